"""The plain numbers that code assigns, as in gap_um = 6, and those that it prints.

Nothing says what the code does with them, so each counts only where it fits.
"""

import itertools
import re
from collections.abc import Iterator

from coplanar.audit.quantities import PrintedNumber
from coplanar.documents.mentions import Meaning, Mention, mentions_in

_SETTING = re.compile(
    r"""\b(?P<name>[A-Za-z]\w{0,30}?)(?:_(?P<suffix>(?i:[um]m|mil|ohm)))?(?:["']? *(?:: *float *)?[=:] *["'[]?| )"""
    r"""(?P<digits>\d{1,9}(?:\.\d{0,9})?(?:[eE]-?\d)?)(?: *\*? *(?P<unit>[um]m|mil))?(?=["']? *(?:[,;)}#\]]|--|$))""",
    re.M,
)
_SETTING_NOUNS = {
    "impedance": r"(?:^|_)z_?[0o₀]$|characteristic_?impedance",
    "eps_eff": r"(?:^|_)(?:e|ε|eps(?:ilon)?)_?r?_?eff$|effective_?(?:permittivity|dielectric)",
    "eps_r": r"(?:^|_)(?:[eε]_?[rᵣ]|eps(?:ilon)?(?:_?r|_sub\w*)?|dk|permittivity)$",
    "gap": "gap|slot|spac|^[sg]$",
    "h": r"height|sub\w*_(?:h|t|thick\w*)$|^h(?:$|_sub)",
    "strip": r"width|trace|(?:^|_)w$|^w_(?:cent|sig|strip)",
}
_NO_SETTING = r"ground|gnd|pad|coupl|box|fig|line_?width|via|chip"
_CALL = re.compile(r"(?i)\b\w*(?:cpw|cps|coplanar)\w*\(((?:\d[\d.]*(?:e-\d)?, ?){2,3}\d[\d.]*)\)")
_LABEL = re.compile(r"([^\W\d]\w*(?: [^\W\d]\w*)*)(?: \([^()]*\))?['\" ]*[=: ] *(?:np\.float64\()?\Z")
_OF_MODULI = re.compile(r"\b[kK](?:p|\d|_\w+)?\b[^=:\n]*[=:] *\Z")
_MOST_SETTINGS, _MOST_PRINTED, _MOST_BARE = 200, 30, 6


def arguments_in(text: str) -> Iterator[Mention]:
    """Those of a call such as cpw(10, 6, 500, 11.45), in their usual order."""
    for call in itertools.islice(_CALL.finditer(text), _MOST_SETTINGS):
        numbers = list(re.compile(r"\d+(?:\.\d+)?(?:e-\d)?").finditer(text, *call.span(1)))
        for found, noun in zip(numbers, ["strip", "gap", *["h"] * (len(numbers) > 3), "eps_r"], strict=False):
            yield Mention(*found.span(), PrintedNumber(found[0]), Meaning(noun, is_guess=True))


def settings_in(code: str) -> Iterator[Mention]:
    yield from arguments_in(code)
    for found in itertools.islice(_SETTING.finditer(re.sub(r"(?<=--eps)-", "_", code)), _MOST_SETTINGS):
        unit = (found["suffix"] or found["unit"] or "").lower()
        if noun := _noun_of(found["name"]):
            number = PrintedNumber(found["digits"], unit.replace("u", "μ").replace("ohm", "Ω"))
            yield Mention(*found.span("digits"), number, Meaning(noun, is_guess=True))


def printed_in(output: str) -> list[Mention]:
    """By its label, or else by its words and its unit, as in prose. Many bare numbers are an array, and say nothing."""
    found = []
    for start, end, number, meaning in itertools.islice(mentions_in(output), _MOST_SETTINGS):
        label = _LABEL.search(output, max(0, start - 80), start)
        noun = _noun_of(label[1].replace(" ", "_")) if label else None
        # A modulus or a K would pass as any other.
        if not _OF_MODULI.search(output, max(0, start - 30), start):
            found.append(Mention(start, end, number, Meaning(noun or meaning.noun, is_guess=True)))
    named = [one for one in found if one.meaning.noun != "number"]
    return (named if len(found) - len(named) > _MOST_BARE else found)[:_MOST_PRINTED]


def _noun_of(name: str) -> str | None:
    nouns = (noun for noun, words in _SETTING_NOUNS.items() if re.search(words, name.lower()))
    return None if re.search(_NO_SETTING, name.lower()) else next(nouns, None)
