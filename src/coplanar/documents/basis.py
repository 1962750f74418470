"""What a passage's formulas and words say that its worked numbers rest on: which method, and which substrate."""

import math
import re
from dataclasses import dataclass
from functools import cached_property

from coplanar.documents import prose, sources
from coplanar.documents.givens import Given
from coplanar.documents.inputs import Inputs
from coplanar.documents.roles import Role

_MEAN = re.compile(r"(?i)half[ -]?space|(?:infinite\w*(?: thick)?|\ba thick)[ -]substrate|equal[ -]filling")
_NO_WAFER = re.compile(
    rf"(?i){prose.THIN.pattern}|membran|suspend|thinned|oxid|SiO|SiN|nitride|\bSOI\b|polyimide|layer|trench|etch|coat"
    r"|immers|liquid|niobate|anisotrop|\bindex|dünn|\bfoil|folie|mince"
)
_THICK = re.compile(rf"(?i)\b(?:on|a) thick (?:substrate|wafer|{prose.MATERIAL.pattern})|(?:semi-?)?infinite substrate")
_NARROW = 5e-5
"""In metres."""


@dataclass
class Basis:
    inputs: Inputs

    def __post_init__(self) -> None:
        self.formulas = self.inputs.formulas
        self.passage, self.symbols = self.formulas.solver.passage, self.formulas.solver.symbols

    @cached_property
    def printed(self) -> list[Role]:
        """What the document has formulas for, right or wrong."""
        holding = (match for term, match in self.formulas.reading.matches.items() if term in self.formulas.anchored)
        roles = [match.target for match in (*holding, *self.formulas.meant.values())]
        if any(role.kind == "eps_eff" for role in roles) or not any(map(self.is_mean, self.inputs.results)):
            return roles
        return roles + [role for role in self.symbols.roles if role.kind == "eps_eff" and role.is_of_half_space][:1]

    @cached_property
    def has_only_finite_grounds(self) -> bool:
        moduli = [role for role in self.printed if role.text == "k_air"]
        return bool(moduli) and all(variant.line == "cpw_finite_ground" for role in moduli for variant in role.texts)

    def is_mean(self, given: Given) -> bool:
        """Whether it is a value of ε_eff that shows the formula (ε_r + 1)/2."""
        if self.inputs.kind(given) != "eps_eff" or given.is_guess:
            return False
        permittivities = (one for role, one in self.inputs.nearest(given).items() if role.text == "eps_r")
        return any(math.isclose((one.value + 1) / 2, given.value, rel_tol=1e-3) for one in permittivities)

    def showing_substrate(self, cues: frozenset[str]) -> list[Role]:
        """Those of the formulas that say which substrate they are for."""
        totals = [role for role in self.printed if role.kind == "capacitance" and not role.noun]
        slabs = [role for role in self.printed if role.text == "k_substrate" and "backed" in cues]
        return [role for role in self.printed if role.kind == "eps_eff"] or totals or slabs

    def cites_method(self, given: Given) -> bool:
        """And leaves no doubt of the substrate, or gives all that each kind of substrate needs."""
        words = given.equation.section.prose[given.sentence.start : given.equation.at]
        if given.has_steps and not given.arithmetic:
            return False
        if self.inputs.kind(given) == "eps_eff" and _MEAN.search(words):
            return True
        is_thin = "backed" in self.passage.cues or self.passage.has_words(prose.THIN)
        is_open = self._has_guessed_slab or (is_thin and not self.has_thickness(given))
        is_backed = "only backed" in self.passage.cues_of(given.equation.section)
        return sources.cites_method(given) and (is_backed or not is_open)

    def is_on_wafer(self, given: Given) -> bool:
        """Whether the line is so narrow that any wafer is a half-space, and nothing says what else it lies on."""
        widths = [one for role, one in self.inputs.nearest(given).items() if role.is_width]
        is_narrow = len(widths) > 1 and all(one.number.unit and one.value <= _NARROW for one in widths)
        return is_narrow and self._has_plain_substrate

    def is_on_half_space(self, given: Given) -> bool:
        """Whether its paragraph calls the substrate thick, and nothing says what else it lies on."""
        words = _THICK.search(given.equation.section.prose, given.paragraph.start, given.sentence.stop)
        return bool(words) and self._has_plain_substrate

    @cached_property
    def _has_guessed_slab(self) -> bool:
        return any(role.noun == "h" and ones for role, ones in self.inputs.guesses.items())

    @cached_property
    def _has_plain_substrate(self) -> bool:
        """Whether the passage gives it no thickness, formula, layer or ground plane."""
        has_slab = any(role.noun == "h" for role in (*self.inputs.by_role, *self.formulas.reading.roles.values()))
        if has_slab or self._has_guessed_slab or any(role.kind == "eps_eff" for role in self.printed):
            return False
        materials = {name.lower()[:2] for x in self.passage.sections for name in prose.MATERIAL.findall(x.prose)}
        return len(materials) < 2 and "backed" not in self.passage.cues and not self.passage.has_words(_NO_WAFER)

    def has_thickness(self, given: Given) -> bool:
        return any(role.text == "h" for role in self.inputs.nearest(given))
