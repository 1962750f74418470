"""Whether a worked number follows from the document's own steps, formulas and earlier numbers."""

import itertools
import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from coplanar.audit.quantities import PrintedNumber
from coplanar.audit.worked import COARSEST_STEP
from coplanar.documents.draft import Entry, error_of, factor_of
from coplanar.documents.equations import Term, of_parameter
from coplanar.documents.givens import Given
from coplanar.documents.inputs import Inputs
from coplanar.documents.passage import formulas_of
from coplanar.documents.screen import evaluated, expression_of
from coplanar.documents.text import NAME, Snippet, joined
from coplanar.verify.verdicts import Verdict

_LENGTHS = ("nm", "μm", "mm", "cm", "mil")
_DEEPEST = 6
_SHARE = re.compile(r"(?i)\b(?:each|half|one|per) (?:slot|gap|side|plane)|half-(?:plane|space)")
_DECIMAL = re.compile(r"\d*\.\d+")
_INTEGRAL = re.compile(rf"(?<![\\_])K(?![A-Za-z_])['′]?(?:\s*(?:\\left)?\(\s*(?P<modulus>{NAME})\s*(?:\\right)?\))?")
_RATIO_OR_LONE = re.compile(r"\s*(?:K(?:\s*/\s*K)?|\\[dt]?frac\s*\{K\}\s*\{K\})\s*")

Integral = tuple[str, bool]
"""The name of a modulus, and whether K takes its complement."""


class Route(NamedTuple):
    text: str
    """An expression in numbers alone."""
    is_firm: bool = False
    """Whether the author surely computed just that."""
    slack: float = 0.0
    """What the rounding of its numbers may hide."""


@dataclass
class Steps:
    inputs: Inputs

    def tried(self, given: Given, line: str) -> tuple[list[tuple[Entry, float]], list[Entry]]:
        """The claims that it follows, each with the error that rounding allows; and those that it surely does not."""
        following, not_following = [], []
        exact = {one.number.value for givens in self.inputs.by_role.values() for one in given.among(givens)}
        exact |= {one.number.value for one in given.among(self.inputs.givens) if self._is_chosen(one)}
        # Numbers alone have no dimension, and may give the result in SI, in its own unit or in one on the way to it.
        units = [1, *(PrintedNumber(*side.numeral).scale for side in given.equation.sides[1:-1] if side.numeral)]
        scales = dict.fromkeys([*(f"/{float(given.number.scale / x):.12g}".removesuffix("/1") for x in units), ""])
        for route in dict.fromkeys(self._routes(given)):
            keys = ({"number": given.number.digits, "equals": f"({route.text}){x}", "line": line} for x in scales)
            entries = (Entry(given.text, one) for one in keys)
            judged = [(finding, entry) for entry in entries if (finding := entry.finding()) and finding.worst]
            if judged:
                finding, entry = min(judged, key=lambda pair: abs(np.log(abs(factor_of(pair[0])))))
                earlier = _earlier_steps(given) if route.text == given.arithmetic else []
                numbers = map(PrintedNumber, dict.fromkeys(_DECIMAL.findall(" ".join([route.text, *earlier]))))
                rounded = [n for n in numbers if not any(n.value / 1000**power in exact for power in range(4))]
                allowed = float(f"{min(COARSEST_STEP, sum(map(rounding, (*rounded, given.number)))):.2g}")
                if finding.verdict.holds or error_of(finding) <= allowed:
                    following.append((entry, allowed))
                elif route.is_firm and finding.verdict is Verdict.REFUTED and error_of(finding) > route.slack:
                    not_following.append(entry)
        return following, not_following

    def _routes(self, given: Given) -> Iterator[Route]:
        equation, definition = given.equation, self.inputs.definition(given, given.name)
        if step := given.arithmetic:
            yield Route(step, is_firm=True)
            if "K" in step:
                yield Route(of_parameter(step))
        term = formulas_of(definition)[0] if definition and not definition.error else given.left
        used: list[Given] = []
        if term and (text := self._as_printed(term, given, used, reach=1)):
            is_near = all(given.distance(one)[0] <= 1 and not self.inputs.is_guess(one) for one in used)
            is_near = is_near and not any(
                self.inputs.kind(x) == "capacitance" and _SHARE.search(x.own_words) for x in used
            )
            # A length with no unit, beside others that have one, has lost it.
            units = {bool(one.number.unit) for one in used if self.inputs.kind(one) == "length"}
            is_near = is_near and len(units) < 2
            if definition in (None, equation):
                yield Route(text, is_near and all(self._has_value(name, used, given) for name in term.names))
            else:
                # A formula that stands apart is surely the one used only if it holds, and the sentence has inputs.
                is_firm = is_near and term in self.inputs.formulas.anchored
                is_firm = is_firm and any(given.distance(one)[0] == 0 for one in used)
                is_firm = is_firm and all(self._is_value(one.name or "", used, given) for one in used)
                rounded = (x.number for x in used if x.number.unit not in _LENGTHS and not self._is_chosen(x))
                yield Route(text, is_firm, sum(map(rounding, rounded)))
        worked = self._with_own_integrals(term, given) if term and not given.left else None
        substrates = (one.value for role, one in self.inputs.nearest(given).items() if role.text == "eps_r")
        mean = next((f"({value:.15g} + 1)/2" for value in substrates), None)
        if worked and (text := self._as_printed(worked, given, [], reach=1, mean=mean)):
            yield Route(text)
        # An example may go on from the numbers of an earlier section.
        if term and given.number.significant_digits > 2 and (text := self._as_printed(term, given, [], reach=4)):
            yield Route(text)

    def _with_own_integrals(self, term: Term, given: Given) -> Term | None:
        """With the values of K, or of its ratios, that the example has printed so far. None if it has none."""
        values: dict[Integral, float] = {}
        earlier = (x for x in given.among(self.inputs.givens) if given.may_go_on_from(x))
        for one in earlier:
            left = one.left.text.text if one.left else ""
            calls = [_integral(found) for found in _INTEGRAL.finditer(left)]
            # A ratio is put in as its value over 1.
            if _RATIO_OR_LONE.fullmatch(_INTEGRAL.sub("K", left)) and values.keys().isdisjoint(calls):
                values |= dict(zip(calls, (one.value, 1.0), strict=False))
        text = term.text.sub(
            _INTEGRAL, lambda x: f"({values[_integral(x)]:.15g})" if _integral(x) in values else term.text.group(x)
        )
        return Term(text, term.names) if text.text != term.text.text else None

    def _as_printed(
        self, term: Term, given: Given, used: list[Given], reach: int, depth: int = 0, mean: str | None = None
    ) -> str | None:
        """A formula with the document's own numbers in it, as far as it gives them, and else its own formulas.

        `mean` stands for an ε_eff that has neither.
        """
        inputs, around = self.inputs, self.inputs.around(given)

        def value(name: str) -> str | None:
            definition, role = inputs.definition(given, name), inputs.role(given, name)
            is_effective = inputs.formulas.solver.symbols.kind(name) == "eps_eff"
            named = (x for x in around if x.name == name or (is_effective and inputs.kind(x) == "eps_eff"))
            nearest = next(named, None)
            if not nearest or (definition and (given.distance(nearest)[0] > reach or self._is_stale(nearest, given))):
                if definition and not definition.error and depth < _DEEPEST and definition is not given.equation:
                    return self._as_printed(formulas_of(definition)[0], given, used, reach, depth + 1)
                nearest = None if definition or not role else inputs.nearest(given).get(role)
            if not nearest:
                return mean if is_effective and not definition else None
            used.append(nearest)
            return str(nearest.number) if nearest.number.unit in _LENGTHS else f"{nearest.value:.15g}"

        text = term.with_values(value)
        return of_parameter(text) if text and not depth and inputs.takes_parameter(given, term) else text

    def _is_chosen(self, given: Given) -> bool:
        """Whether it is a modulus such as k = 0.4, which was not rounded: no widths stand near that could give it."""
        if (
            self.inputs.kind(given) != "modulus"
            or given.number.significant_digits > 1
            or given.equation.relations != ["="]
        ):
            return False
        widths = (one for role, one in self.inputs.nearest(given).items() if role.is_width)
        return not any(given.distance(one)[0] < 2 for one in widths)

    def _is_stale(self, result: Given, given: Given) -> bool:
        """Whether new widths stand in the number's sentence, and an earlier result is for those before them."""
        widths = [one for role, one in self.inputs.nearest(given).items() if role.text in ("w", "s")]
        is_new = len(widths) == 2 and all(given.distance(one)[0] == 0 for one in widths)
        return is_new and given.distance(result)[0] > 0 and self.inputs.kind(result) != "eps_eff"

    def _has_value(self, name: str, used: list[Given], given: Given) -> bool:
        """That of k' may be given by way of k."""
        return any(self._is_value(x, used, given) for x in (name, name.removesuffix("'")))

    def _is_value(self, name: str, used: list[Given], given: Given) -> bool:
        """Whether `name` has one number, in the words that lead to this one or else in the section; and it was used."""
        near = sorted((g for g in self.inputs.around(given) if given.distance(g)[0] < 4), key=lambda g: g.position)
        before = [g for g in near if given.distance(g)[0] == 0 and g.equation.at < given.equation.at]
        leading = itertools.takewhile(lambda g: g.name != given.name, reversed(before))
        values = {g.value for g in leading if g.name == name} or {g.value for g in near if g.name == name}
        return len(values) == 1 and any(one.name == name for one in used)


def _integral(call: re.Match[str]) -> Integral:
    return re.sub(r"[\s{}'′]", "", call["modulus"] or "k"), len(re.findall("['′]", call[0])) % 2 == 1


def _earlier_steps(given: Given) -> list[str]:
    """Their rounding may explain a miss; but not if one of them does not lead to the next."""
    steps = [side.text for side in given.equation.sides[1:-1] if not side.names and not side.numeral]
    for step, following in itertools.pairwise(steps):
        value = _value(following)
        # Digits may have been cut off, and not rounded.
        spread = sum(2 * abs(_value(x) - value) for x in _nudged(following))
        if spread and abs(_value(step) - value) > spread:
            return []
    return [side.text.text for side in given.equation.sides[1:-2]]


def _nudged(step: Snippet) -> Iterator[Snippet]:
    """With each of its numbers in turn higher by half of its last digit."""
    for found in _DECIMAL.finditer(step.text):
        yield joined([step[: found.end()], "5", step[found.end() :]])


def _value(step: Snippet) -> float:
    return float(np.real(evaluated(expression_of(Term(step, ())), {})))


def rounding(number: PrintedNumber) -> float:
    """Half of the last digit, as a share of the number."""
    return float((number.value - number.bounds[0]) / number.value) if number.value > 0 else 0.0
