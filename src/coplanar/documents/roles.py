"""What a symbol can stand for: each length, modulus and quantity of a line, with its values at a few points."""

import math
import random
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cache
from typing import Any

import numpy as np
import sympy as sp

from coplanar.audit.line_names import LineNames, line_names
from coplanar.conformal.line import DEFAULT_MODEL
from coplanar.derivations import built_in
from coplanar.notation import read_expression
from coplanar.precision import guarded
from coplanar.verify.balls import Program

# Half of the strips are wide beside their gaps and half are narrow, so that both of Hilberg's forms are tried.
_WIDTHS = {"w": (7.3, 11.9, 9.1, 0.61, 0.83, 0.47), "s": (0.71, 0.53, 0.93, 6.7, 8.3, 5.9)}
POINTS = len(_WIDTHS["w"])
DOUBTFUL = 0.8
"""From this cost on, a reading can prevent a refutation but gives no pass."""


@dataclass(frozen=True)
class Variant:
    """One way to set a paper's keys."""

    line: str
    keys: tuple[tuple[str, Any], ...] = ()
    where: tuple[str, ...] = ()
    cue: str = ""
    """The kind of words that announce it."""
    assumption: str = ""
    """If it is given, the variant is tried without those words too."""
    is_doubtful: bool = False
    """Whether, without those words, a formula that needs it is more likely a slip."""

    @property
    def names(self) -> LineNames:
        keys = dict(self.keys)
        model, layers = keys.pop("model", DEFAULT_MODEL), keys.pop("layers", 1)
        return line_names(built_in(self.line).variant(**keys), model, layers)

    @property
    def mode(self) -> str | None:
        return dict(self.keys).get("mode", "even") if self.line == "cpw_coupled" else None

    def cost(self, cues: frozenset[str]) -> float:
        if "only backed" in cues and self.line != "cpw_backed" and self.line.startswith("cpw"):
            if not self.where or self.cue == "overlay":
                return 0.0 if ("backed", True) in self.keys else math.inf
            if "thick" not in cues:
                return DOUBTFUL
        if "only open" in cues and self.cue == "backed":
            return math.inf
        # The metal of another chip gives the same modulus, with air in the substrate's place.
        if "facing" in cues and "backed" not in cues and self.line == "cpw_backed":
            return DOUBTFUL
        if self.is_doubtful and self.cue not in cues:
            return DOUBTFUL
        # A film under the metal has the formula of one above it, but for one term.
        if self.cue == "above" and not self.where and "superstrate" not in cues:
            return DOUBTFUL
        if ("layers", 2) in self.keys and "overlay" in cues and "underlayer" not in cues:
            return DOUBTFUL
        return 0.01 * len(self.keys + self.where) + 0.2 * (self.cue not in (*cues, "", "thick"))


def _open(line: str, *keys: tuple[str, Any], cue: str = "") -> list[Variant]:
    half_space = "the substrate is thick enough to count as a half-space"
    above = (*keys, ("above", 1))
    return [
        Variant(line, keys, cue=cue),
        Variant(line, keys, ("h = inf",), cue or "thick", "" if cue else half_space),
        Variant(line, (*keys, ("layers", 2)), cue=cue or "layers"),
        Variant(line, (*keys, ("layers", 2)), ("h2 = inf",), cue or "layers"),
        Variant(line, above, cue=cue or "above"),
        Variant(line, above, ("h = inf", "h_above1 = inf"), cue or "above"),
        Variant(line, above, ("h = inf",), cue or "overlay"),
        Variant(line, (*keys, ("uniform", True)), (), "uniform", "one medium fills all space", is_doubtful=True),
    ]


_COVER, _ODD, _BACKED = ("cover", True), ("mode", "odd"), ("backed", True)
VARIANTS = {
    "cpw": [
        *_open("cpw"),
        Variant("cpw_backed", cue="backed", assumption="a ground plane lies behind the substrate"),
        Variant("cpw", (_COVER,), cue="cover"),
        Variant("cpw", (_COVER,), ("h = inf",), "cover"),
        Variant("cpw_backed", (_COVER,), cue="cover"),
        *_open("cpw_finite_ground", cue="finite")[:3],
    ],
    "cps": [
        *_open("cps"),
        Variant("cps", (("model", "duality"),)),
        Variant("cps", (("model", "sinh"),), (), "backed", "the back of the slab is grounded", is_doubtful=True),
    ],
    "interdigital": _open("interdigital"),
    "cpw_coupled": [
        *_open("cpw_coupled")[:2],
        *(Variant("cpw_coupled", keys) for keys in ((_ODD,), (_BACKED,), (_ODD, _BACKED))),
    ],
}
_GAP = {"w": "strip", "s": "gap"}
_EDGES = {"w/2": "half strip", "w/2 + s": "edge", "w + 2*s": "span"}
LENGTHS = {
    "cpw": _GAP | _EDGES | {"ground": "ground", "w/2 + s + ground": "outer", "w + 2*s + 2*ground": "outer"},
    "cps": _GAP | {"s/2": "half gap", "s/2 + w": "edge", "s + 2*w": "span", "s + w": "between"},
    "interdigital": _GAP | {"w + s": "between", "2*(w + s)": "between", "w/2": "half strip", "s/2": "half gap"},
    "cpw_coupled": _GAP
    | {"spacing": "gap", "spacing/2": "half gap", "spacing/2 + w": "edge", "spacing/2 + w + s": "outer"}
    | {"spacing + 2*w": "span", "spacing + 2*w + 2*s": "outer"},
}
"""Each with the noun that prose may have for it."""
_KINDS = {"z0": "impedance", "eps_eff": "eps_eff", "inductance": "inductance", "velocity": "velocity"}


@dataclass(eq=False)
class Role:
    kind: str
    noun: str
    """For a length, what it measures. For a modulus, "complement" or "square"; for a capacitance, "part"."""
    values: np.ndarray
    texts: dict[Variant, str] = field(default_factory=dict)
    """In the names of each variant that has it."""

    @property
    def text(self) -> str:
        return next(iter(self.texts.values()))

    @property
    def is_of_half_space(self) -> bool:
        return all("h = inf" in variant.where and variant.cue != "cover" for variant in self.texts)

    @property
    def is_ratio(self) -> bool:
        """Whether it is one K/K' or K'/K."""
        return bool(re.fullmatch(r"(?:1/)?ratio_\w+", self.text))

    @property
    def is_width(self) -> bool:
        return self.kind == "length" and self.noun != "h"

    @property
    def is_complement(self) -> bool:
        return "complement" in self.noun


def _written(family: str, variant: Variant) -> Iterator[tuple[str, str, str]]:
    """The kind, the noun and the text of each role."""
    model, endless = variant.names.model, [text.split()[0] for text in variant.where]
    arguments = {symbol.name: symbol.argument.is_length for symbol in model.domain.arguments}
    lengths = {text: noun for text, noun in LENGTHS[family].items() if "ground" in arguments or "ground" not in text}
    lengths |= {name: "h" for name, is_length in arguments.items() if is_length and name not in (*lengths, *endless)}
    lengths |= {"h1 + h2": "h"} if "h2" in lengths else {}
    yield from (("length", noun, text) for text, noun in lengths.items())
    permittivities = [name for name, is_length in arguments.items() if not is_length]
    yield from (("eps_r", "", name) for name in permittivities)
    yield from (("one", "", "1"), ("impedance", "vacuum", "eta0"), ("pure", "", "w/(w + s)"))
    yield "permeability", "", "mu0"
    for step in model.steps:
        if step.startswith("k_"):
            noun = "complement" * step.startswith("k_prime_")
            yield from (("modulus", noun, step), ("modulus", f"{noun} square".strip(), f"{step}^2"))
        elif step.startswith(("ratio_", "filling_factor")):
            yield from (("pure", "", text) for text in (step, f"1/{step}", f"2*{step}"))
        elif step.endswith("capacitance"):
            yield "capacitance", "" if step == "capacitance" else "part", step
        elif step in _KINDS:
            yield _KINDS[step], "", step
    yield from (("impedance", "air", "z0*sqrt(eps_eff)"), ("index", "", "sqrt(eps_eff)"))
    if variant.mode:
        yield ("impedance", "differential", "2*z0") if variant.mode == "odd" else ("impedance", "common", "z0/2")
    if family == "interdigital":
        # A whole period as one cell has the modulus that Landen's transformation gives.
        yield "modulus", "", "(1 - k_prime_air)/(1 + k_prime_air)"
        yield "modulus", "complement", "2*sqrt(k_prime_air)/(1 + k_prime_air)"
    if {"ratio_air", "ratio_substrate"} <= model.steps.keys():
        yield from (("pure", "", f"ratio_{a}/ratio_{b}") for a, b in (("air", "substrate"), ("substrate", "air")))
    # One side of the metal alone; strips are also taken a half at a time.
    for share in ("2*",) if family == "cpw" else ("", "0.5*"):
        yield from [("capacitance", "part", f"{share}eps0*ratio_air")] if "ratio_air" in model.steps else ()
        yield from [("capacitance", "part", f"{share}eps0*ratio_cover")] if "ratio_cover" in model.steps else ()
        if "ratio_substrate" in model.steps:
            is_filled = variant.names.line.is_backed or endless
            if family == "cpw" and not is_filled:
                yield "capacitance", "part", f"{share}eps0*(ratio_air + (eps_r - 1)*ratio_substrate)"
            for factor in ("eps_r", "(eps_r - 1)", "1") if is_filled else ("(eps_r - 1)",):
                yield "capacitance", "part", f"{share}eps0*{factor}*ratio_substrate"


@cache
def sample(name: str) -> np.ndarray:
    """The values of an argument, or of a free variable."""
    generator = random.Random(name)
    drawn = [round(generator.uniform(2, 7) + 9 * (name in ("cover", "ground")), 2) for _ in range(POINTS)]
    return np.array(_WIDTHS.get(name, drawn))


@cache
@guarded()
def _worked_out(family: str, variant: Variant) -> list[tuple[str, str, str, np.ndarray]]:
    names, written = variant.names, list(_written(family, variant))
    program = Program(*(read_expression(text, names) for _, _, text in written))
    columns = []
    for place in range(POINTS):
        point = {symbol: sp.Rational(str(sample(symbol.name)[place])) for symbol in names.model.domain.arguments}
        point |= {names[text.split()[0]]: sp.Integer(10) ** 12 for text in variant.where}
        columns.append([float(value.real) for value in program.at(point, 320)])
    return [(*role, values) for role, values in zip(written, np.array(columns).T, strict=True)]


@cache
def roles_of(family: str, cues: frozenset[str]) -> list[Role]:
    """Those that have the same values in several variants are one."""
    roles: dict[tuple[str, ...], Role] = {}
    for variant in VARIANTS[family]:
        for kind, noun, text, values in (
            _worked_out(family, variant) if variant.cue in (*cues, "") or variant.assumption else ()
        ):
            if np.isfinite(values).all() and values.all() and (kind != "pure" or np.ptp(values) > 1e-6):
                key = (kind, *(f"{value:.8g}" for value in values))
                roles.setdefault(key, Role(kind, noun, values)).texts.setdefault(variant, text)
    return list(roles.values())
