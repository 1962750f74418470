"""The corrections for thick metal that calculators apply, so that a number from one of them can be recognised.

All rest on Gupta, Garg, Bahl and Bhartia, Microstrip Lines and Slotlines (1996), equations 7.98 to 7.100. A number that
holds with one is right as that formula's value, which need not be the field's.
"""

import re
from collections.abc import Iterator

from coplanar.documents.passage import Passage
from coplanar.documents.roles import Variant

_DELTA = r"1[.,]25\W{0,3}(?:cdot ?|times ?)?t\b"
CORRECTION = re.compile(
    r"(?<!no )(?<!without )(?:thickness[ -]correct\w*+|correct\w+ for (?:\w+ ){0,3}thickness)"
    rf"(?! (?:\w+ )?(?:ignor|negl|not))|{_DELTA}|厚度修正|Dickenkorrektur",
    re.I,
)
"""Words that say that a document applies one."""
_WIDER = re.compile(_DELTA)
_KICAD = re.compile(rf"(?i)KiCad\W+(?:\w+\W+)?calcul|calcul\w+ (?:\w+ )?KiCad|Gupta\W+(?:\w+ )?thickness|{_DELTA}")
_SKRF = re.compile("scikit-rf|skrf")


def names_calculator(passage: Passage) -> bool:
    return passage.has_words(_KICAD) or passage.has_words(_SKRF)


def corrections(variant: Variant, quantity: str, t: str, passage: Passage) -> Iterator[tuple[str, str]]:
    """The text of a waveguide's Z0 or ε_eff for metal `t` thick, and what that assumes.

    Only the forms that the passage names are given: they lie close together, so one of all would often fit by chance.
    """
    if variant.line not in ("cpw", "cpw_backed") or variant.keys or quantity not in ("z0", "eps_eff"):
        return
    is_backed = variant.line == "cpw_backed"

    def both_sides(air: str, slab: str) -> str:
        return f"({air} + {slab if is_backed else air})"

    def filled(air: str, slab: str) -> str:
        return f"(1 + (eps_r - 1)*{slab}/{both_sides(air, slab)})"

    def lowered(eps_eff: str) -> str:
        return f"(1 + ({eps_eff} - 1)/(1 + 0.7*({t})/(ratio_air*s)))"

    delta = f"1.25*({t})/pi*(1 + log(4*pi*w/({t})))"
    strip, span = f"(w + {delta})", f"(w + 2*s - {delta})"
    wide, linear = _ratio(f"{strip}/{span}"), _ratio(f"k_air + (1 - k_air^2)*{delta}/(2*s)")
    hyperbolic, flat = "tanh" if is_backed else "sinh", "ratio_substrate"
    deep = wide if variant.where else _ratio(f"{hyperbolic}(pi*{strip}/(4*h))/{hyperbolic}(pi*{span}/(4*h))")
    forms = (
        (_WIDER, "as a wider strip", wide, deep, filled(wide, deep)),
        (_KICAD, "as KiCad applies it", wide, flat, lowered(filled(wide, flat) if is_backed else "eps_eff")),
        (_SKRF, "as scikit-rf applies it", linear, flat, lowered("eps_eff")),
    )
    for words, how, air, slab, eps_eff in forms:
        if passage.has_words(words):
            text = eps_eff if quantity == "eps_eff" else f"eta0/(2*{both_sides(air, slab)}*sqrt({eps_eff}))"
            yield text, f"it has Gupta's correction for {t} of metal, {how}"


def _ratio(modulus: str) -> str:
    return f"(K({modulus})/K'({modulus}))"
