"""Which variant of its line a formula is about, once its symbols have roles."""

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

from coplanar.documents.descriptions import is_unsaid_part, mode_of
from coplanar.documents.equations import Equation
from coplanar.documents.passage import Passage, formulas_of
from coplanar.documents.prose import CUES, lead_in
from coplanar.documents.roles import DOUBTFUL, Role, Variant
from coplanar.documents.symbols import EITHER_PERMITTIVITY, Symbols

_ONE_MEDIUM = re.compile(
    rf"(?i){CUES['uniform'].pattern}|homog[eèé]|omogene|однородн|一様|균일|\bfill(?:s|ed)\b|surround|sandwich"
    r"|potted|encapsul|mou?lded"
    r"|replac|substitut|both (?:sides|half)|everywhere|all (?:of )?space|same (?:dielectric|material|medium)"
    r"|(?:upper|lower) (?:bound|limit)"
)
_ANOTHER_CASE = re.compile(
    r"(?i)\b(?:if|when|once|under|would|inner|second|wenn|falls|si|если)\b|" + CUES["superstrate"].pattern
)


@dataclass
class Variants:
    passage: Passage
    family: str
    symbols: Symbols

    def likeliest(self, equation: Equation, roles: Mapping[str, Role], target: Role) -> tuple[Variant, float] | None:
        """With its cost. None if the text allows none that has all these roles."""
        cues = self.passage.cues_at(equation)
        costs = {variant: variant.cost(cues) for variant in self._allowed(equation, roles, target)}
        # Words in another section count, but for less.
        elsewhere = self.passage.cues - cues
        costs = {x: cost - 0.1 * (x.cue in elsewhere and 0.2 <= cost < DOUBTFUL) for x, cost in costs.items()}
        return min((pair for pair in costs.items() if pair[1] < math.inf), key=lambda pair: pair[1], default=None)

    def _allowed(self, equation: Equation, roles: Mapping[str, Role], target: Role) -> list[Variant]:
        shared = [variant for variant in target.texts if all(variant in role.texts for role in roles.values())]
        # A part for strips is the whole in one medium, which is likelier meant.
        if "capacitance" in target.texts.values() and equation.name in ("C", "C'") and is_unsaid_part(equation, target):
            shared = [variant for variant in shared if target.texts[variant] == "capacitance"]
        dielectrics = [name for name in roles if self.symbols.kind(name) == "eps_r"]
        if len(dielectrics) == 1 and self._fills_one_side(dielectrics[0], equation):
            shared = [x for x in shared if x.cue != "uniform" and roles[dielectrics[0]].kind != "eps_eff"]
        if "cpw_coupled" in (self.family, self.passage.families[0]):
            names = (equation.name or "", *(name for name, role in roles.items() if role.kind == "capacitance"))
            modes = set(filter(None, map(mode_of, names)))
            shared = [variant for variant in shared if modes <= {variant.mode}]
        return shared

    def _fills_one_side(self, name: str, equation: Equation) -> bool:
        """Whether the text makes it the substrate's permittivity, and no formula beside this has ε_eff instead."""
        if name in (*EITHER_PERMITTIVITY, *self.symbols.given) or self._may_have_one_medium:
            return False
        is_of_substrate = name in self._mixed or name in self.passage.descriptions.substrates
        if not is_of_substrate or self.symbols.kind(equation.name or "") in self._kinds_with_eps_eff:
            return False
        section = equation.section
        return not _ANOTHER_CASE.search(" ".join([*section.headings[-1:], lead_in(section, equation.at)]))

    @cached_property
    def _may_have_one_medium(self) -> bool:
        return self.passage.has_words(_ONE_MEDIUM)

    @cached_property
    def _kinds_with_eps_eff(self) -> set[str]:
        kind = self.symbols.kind
        return {kind(left) for left, name in self._uses if kind(name) == "eps_eff"}

    @cached_property
    def _mixed(self) -> set[str]:
        """The names that a formula for ε_eff has."""
        return {name for left, name in self._uses if self.symbols.kind(left) == "eps_eff"}

    @cached_property
    def _uses(self) -> set[tuple[str, str]]:
        """The left side of each formula, with each name on its right."""
        return {(x.name or "", name) for x in self.passage.equations for term in formulas_of(x) for name in term.names}
