"""What the numbers round a worked number show: that it is said again, or which formulas and inputs it comes from."""

import itertools
import math
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

from coplanar.audit.quantities import read_number
from coplanar.documents import excuses, in_force
from coplanar.documents.draft import Entry, error_of, factor_of, keys_of
from coplanar.documents.givens import Given
from coplanar.documents.margins import BY_CONSTANTS
from coplanar.documents.mentions import is_length
from coplanar.documents.quantities import Quantities
from coplanar.documents.steps import rounding
from coplanar.documents.trials import Miss, Missed

_MOST_STEPS, _MOST_DRIFT = 6, 0.03
_POWERS_OF_EPS_EFF = {"z0": -0.5, "velocity": -0.5, "capacitance": 1}


@dataclass
class Neighbours:
    quantities: Quantities
    trials: Mapping[Given, Entry | Missed | str]
    """For each result: the claim that holds, how it misses, or why it was not tried."""

    def __post_init__(self) -> None:
        self.inputs = self.quantities.inputs

    def repeated(self, given: Given) -> Entry | None:
        """The claim of a number that holds, for one that says it again, perhaps rounded, and has no other inputs."""
        trial, kind = self.trials[given], self.inputs.kind(given)
        if excuses.is_nominal(given.number) or not isinstance(trial, Missed) or any(x.is_sure for x in trial.misses):
            return None
        own = [x for x in given.beside(self.inputs.givens) if is_length(x.number) or x not in self.trials]
        allowed = [keys_of(variant) | {"equals": text} for variant, text, *_ in self.quantities.named(given)]
        for other in given.among(self.inputs.givens):
            claim = self.trials.get(other)
            is_alike = self.inputs.kind(other) == kind != "number"
            if is_alike and isinstance(claim, Entry) and "at" in claim.keys and given.rounds(other):
                used = {read_number(text).value for text in claim.keys["at"].values()}
                is_allowed = _line_of(claim.keys) | {"equals": claim.keys["equals"]} in allowed
                is_allowed = is_allowed and not in_force.is_stale(given, self.inputs, claim.keys["at"])
                if is_allowed and all(x.number.value in used for x in own):
                    assumed = [*claim.keys["assumed"], f"it repeats the number in line {other.text.place.line}"]
                    entry = Entry(given.text, claim.keys | {"number": str(given.number), "assumed": assumed})
                    return entry if entry.holds() else None
        return None

    def shown(self, given: Given, misses: list[Miss]) -> list[Miss]:
        """A number needs no formula of its own if its neighbours show that ours are used, and for which substrate.

        They are a result that rests on it, in its sentence or, after formulas, in its section; or
        the same quantity in two other rows of its table.
        """
        formulas, definition = self.inputs.formulas, given.name and self.inputs.definition(given, given.name)
        is_foreign = given.name and not formulas.solver.symbols.is_of_whole(given.name)
        if is_foreign or (definition and not formulas.is_accounted_for(definition)):
            return []
        holding = {x: claim.keys for x, claim in self._holding(given).items() if x.number.significant_digits > 2}
        for miss in (miss for miss in misses if miss.has_sure_inputs):
            keys = miss.entry.keys
            alike = {x: other for x, other in holding.items() if _line_of(other) == _line_of(keys)}
            same = {
                x: other["equals"] for x, other in alike.items() if other["at"] == keys["at"] and not given.is_guess
            }
            reach = int(formulas.has_integrals)
            beside = {text for x, text in same.items() if given.distance(x)[0] <= reach} - {keys["equals"]}
            # Its own formula may lack only an ε_eff, whose value then shows the substrate.
            if beside & {"z0", "capacitance"} or (definition and "eps_eff" in same.values()):
                return [miss]
            # An ε_eff that is not the half-space's can only have come from the maps.
            permittivities = (x for x, text in same.items() if text == "eps_eff" and not given.distance(x)[0])
            if not keys["where"] and any(not self.quantities.basis.is_mean(x) for x in permittivities):
                return [miss]
            if _has_two_in_column(given, (x for x, other in alike.items() if other["equals"] == keys["equals"])):
                return [miss]
        return []

    def permittivity_behind(self, given: Given, claim: Entry) -> Given | None:
        """An ε_eff before it that is not the line's, if that accounts for all of its miss."""
        if not (power := _POWERS_OF_EPS_EFF.get(claim.keys["equals"])) or not (finding := claim.finding()):
            return None
        for other in given.among(self.inputs.results):
            trial = self.trials.get(other)
            if given.distance(other)[0] < 2 and self.inputs.kind(other) == "eps_eff" and isinstance(trial, Missed):
                factors = (factor_of(miss.finding) ** power for miss in trial.misses)
                allowed = BY_CONSTANTS + rounding(given.number) + rounding(other.number)
                if any(abs(factor_of(finding) - factor) < allowed * factor for factor in factors):
                    return other
        return None

    def is_at_odds(self, given: Given, claim: Entry) -> bool:
        """Whether it holds on another substrate than the one ε_eff in its sentence does."""
        beside = {x: other for x, other in self._holding(given).items() if not given.distance(x)[0]}
        others = [
            other.keys.get("at", {}).get("eps_r") for other in beside.values() if other.keys["equals"] == "eps_eff"
        ]
        own = claim.keys.get("at", {}).get("eps_r") if claim.keys["equals"] in _POWERS_OF_EPS_EFF else None
        is_alone = len(others) == len(self.inputs.designs.peers(given)) == 1
        return bool(is_alone and own and others[0] and read_number(own).value != read_number(others[0]).value)

    def is_in_flat_column(self, given: Given) -> bool:
        """Whether two other cells of its column hold, and so show that the metal has no thickness there."""
        cells = (x for x, claim in self._holding(given).items() if claim.keys["equals"].isidentifier())
        return _has_two_in_column(given, cells)

    def siblings(self, given: Given, claim: Entry) -> list[Given]:
        """The other quantities in its section that do follow from its inputs."""
        return [one for one, other in self._holding(given).items() if _share_inputs(claim, other)]

    def drift(self, given: Given) -> float:
        """The share by which it may be off, if it was computed from the rounded results before it."""
        steps = ((one, claim) for one, claim in self._holding(given).items() if one.position < given.position)
        earlier = (claim for one, claim in steps if not claim.keys["equals"].startswith(("z0", "velocity")))
        errors = (error_of(finding) for claim in itertools.islice(earlier, _MOST_STEPS) if (finding := claim.finding()))
        total = sum(filter(math.isfinite, errors))
        return total and min(_MOST_DRIFT, total + rounding(given.number))

    def _holding(self, given: Given) -> dict[Given, Entry]:
        near = (one for one in given.among(self.inputs.results) if given.distance(one)[0] < 4)
        return {one: trial for one in near if isinstance(trial := self.trials.get(one), Entry)}


def _line_of(keys: Mapping[str, Any]) -> dict[str, Any]:
    return {key: value for key, value in keys.items() if key not in ("number", "equals", "at", "assumed")}


def _has_two_in_column(given: Given, others: Iterable[Given]) -> bool:
    """Two values that are too fine to hold by chance."""
    return len({x.value for x in others if x.number.significant_digits > 2 and _share_column(given, x)}) > 1


def _share_column(given: Given, other: Given) -> bool:
    """A table's records are sentences of one form, with "; " between their cells."""
    first, second = (
        re.sub(r"[\d.]", "", x.equation.section.prose[x.sentence.start : x.equation.at]).split(";")
        for x in (given, other)
    )
    # Where both heads are inputs, a cell's own head stands before its "value".
    heads = slice(-1 - ("value" in first[-1]), None)
    is_alike = len(first) == len(second) > 1 and first[heads] == second[heads]
    return is_alike and given.name == other.name and given.sentence != other.sentence


def _share_inputs(claim: Entry, other: Entry) -> bool:
    """Whether both are for one line, though one may need more of its inputs than the other."""
    if "at" not in claim.keys or "at" not in other.keys:
        return False
    if claim.keys["equals"] == other.keys["equals"]:
        return False
    first, second = ({name: read_number(text).value for name, text in x.keys["at"].items()} for x in (claim, other))
    shared = first.keys() & second.keys()
    return len(shared) > 1 and all(first[name] == second[name] for name in shared)


def are_rivals(given: Given, claim: Entry | str, other: Given, other_claim: Entry | str) -> bool:
    """Of two values for one quantity of one line, at least one has another source than the formula."""
    if isinstance(claim, str) or isinstance(other_claim, str) or excuses.is_nominal(other.number):
        return False
    is_same = all(claim.keys.get(key) == other_claim.keys.get(key) for key in ("equals", "at", "line"))
    (low, high), (other_low, other_high) = given.number.bounds, other.number.bounds
    if "at" not in claim.keys and not is_same and given.name == other.name and (finding := claim.finding()):
        # Its inputs are then known only as the numbers in its formula, which give the other value.
        is_same = other_low <= given.value * factor_of(finding) <= other_high and other_claim.holds()
    return is_same and bool(high < other_low or other_high < low)
