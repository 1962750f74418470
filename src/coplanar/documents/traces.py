"""Numbers whose own digits show how they were miscomputed, and so that they were meant to come from our formulas.

No words are needed for that. The more digits agree, the less the words round a number count.
"""

import math
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from coplanar.audit.quantities import read_number
from coplanar.documents import excuses, sources, ties
from coplanar.documents.draft import Entry, error_of, factor_of
from coplanar.documents.givens import Given
from coplanar.documents.margins import BY_CONSTANTS
from coplanar.documents.miscomputed import MISCOMPUTATIONS, Miscomputation
from coplanar.documents.quantities import Quantity
from coplanar.documents.search import Search
from coplanar.documents.steps import rounding
from coplanar.documents.trials import Missed, Trials
from coplanar.verify.verdicts import Verdict

# The chances up to which a cause is noted; refutes a number; and does so against words that give it another source.
_WORTH_A_NOTE, _TELLING, _CERTAIN = 0.05, 0.002, 3e-5
_WHOLE = re.compile(r"\(?(?:z0|eps_eff|capacitance|inductance|velocity)\b")
_LOOKS_BACK = re.compile(
    rf"(?i){sources.OF_PAST_SLIPS.pattern}|wrong|incorrect|mistak|erron|bug|\btrap\b|gotcha|misprint|typo|accident|forg[eo]t"
    r"|\bfix(?:es)?\b|(?-i:Fixed)|swapp|upside|unsquared|warning|legacy|deprecat|\bold\b|affected|attempt|reproduc|xfail"
    r"|regression|changelog|falsch|fehler|\bnicht\b[ :]*$|erreur|fausse?\b|erróne|errad|ошиб|[错錯誤]|잘못",
    re.M,
)
"""Words of a document that may show a miscomputed value on purpose."""


class Trace(NamedTuple):
    claim: Entry
    """That the number is the line's own value for the inputs that were found."""
    cause: Miscomputation
    chance: float
    factor: float
    """The right value over the printed one."""

    @property
    def shape(self) -> str:
        w, s = (float(read_number(self.claim.keys["at"].get(name, "1")).value) for name in ("w", "s"))
        return f"{w / s:.2g}"

    @property
    def note(self) -> str:
        return f"That is the value if {self.cause.words}."

    def explains(self, claim: Entry) -> bool:
        """Whether another claim that refutes the number has the same right value."""
        finding = claim.finding()
        return bool(finding and math.isclose(self.factor, factor_of(finding), rel_tol=BY_CONSTANTS))


@dataclass
class Traces:
    trials: Trials
    tried: Mapping[Given, Entry | Missed | str]

    def __post_init__(self) -> None:
        self.inputs, self._search = self.trials.inputs, Search(self.trials.inputs)
        missing = (one for one, trial in self.tried.items() if not isinstance(trial, Entry))
        open_ones = {one: quantities for one in missing if (quantities := list(self._quantities(one)))}
        self.found = {one: trace for one, x in open_ones.items() if (trace := self._trace(one, x))}
        self._values = len({one.value for one in open_ones})

    def refutes(self, given: Given) -> bool:
        if given not in self.found or self._may_be_shown_on_purpose(given):
            return False
        chance = self._joint_chance(given)
        has_other_source = sources.may_be_another(given, []) or excuses.has_more_physics(given, self.inputs)
        return chance <= (_CERTAIN if has_other_source else _TELLING)

    def _quantities(self, given: Given) -> Iterator[Quantity]:
        if given.number.significant_digits < 3 or excuses.is_nominal(given.number):
            return
        if not self.inputs.formulas.is_certain_of_line:
            return
        named = list(self.trials.quantities.named(given))
        is_fine = given.number.significant_digits > 4
        wholes = [x for x in named or self.trials.quantities.unnamed(given) * is_fine if _WHOLE.match(x.text)]
        for cause in MISCOMPUTATIONS:
            yield from (one._replace(cause=cause) for one in wholes if one.variant.line in cause.lines)

    def _trace(self, given: Given, quantities: list[Quantity]) -> Trace | None:
        fit = self._search.fit(given, quantities, is_prediction=False, is_contested=True)
        if not fit or not fit.quantity.cause or fit.chance > _WORTH_A_NOTE or not self.trials.allows(given, fit):
            return None
        if fit.quantity.cause.is_another_line(fit.quantity.variant, fit.at):
            return None
        claim = self.trials.entry(given, fit.quantity._replace(assumed=()), fit.at, is_nearest=False)
        finding = claim.finding()
        # Where the slip changes next to nothing, the number is only inexact.
        if not finding or finding.verdict is not Verdict.REFUTED or error_of(finding) < 2 * _blur(given):
            return None
        return Trace(claim, fit.quantity.cause, fit.chance, factor_of(finding))

    def _joint_chance(self, given: Given) -> float:
        """That so many of the passage's open numbers have this one cause by accident."""
        alike = sorted((x for x in self.found.values() if x.cause is self.found[given].cause), key=lambda x: -x.chance)
        # The quantities of one line, and of lines of one shape, fit or miss together.
        chances = {trace.shape: trace.chance for trace in alike}
        return math.comb(self._values, len(chances)) * math.prod(chances.values())

    def _may_be_shown_on_purpose(self, given: Given) -> bool:
        """Unless it is stated plainly, with no right value near, in a passage that does not look back on a slip."""
        right = given.value * self.found[given].factor
        if self._looks_back or not (given.listing or ties.is_stated_plainly(given)):
            return True
        others = (x for x in given.among(self.inputs.givens) if x.number.significant_digits > 2)
        return any(abs(x.value / right - 1) < _blur(x) for x in others if not excuses.is_nominal(x.number))

    @cached_property
    def _looks_back(self) -> bool:
        texts = (x for one in self.trials.passage.sections for x in (*one.headings, one.prose, one.listed))
        return any(map(_LOOKS_BACK.search, texts))


def _blur(given: Given) -> float:
    return BY_CONSTANTS + rounding(given.number)
