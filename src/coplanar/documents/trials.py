"""One worked number, tried with each set of inputs that the text allows."""

import itertools
from dataclasses import dataclass
from typing import NamedTuple

from coplanar.audit.quantities import read_number
from coplanar.audit.worked import COARSEST_STEP
from coplanar.documents import excuses, in_force, sources, substrates
from coplanar.documents.draft import Entry, error_of, keys_of
from coplanar.documents.formulas import NOT_OURS
from coplanar.documents.givens import Given
from coplanar.documents.inputs import Inputs
from coplanar.documents.quantities import Quantities, Quantity
from coplanar.documents.roles import Variant
from coplanar.documents.search import Fit, Search
from coplanar.documents.steps import Steps, rounding
from coplanar.verify.verdicts import Finding, Verdict

_MOST_TRIALS = 24
_COARSEST_GUESS = 0.025
"""A number as coarse as 1 pF, or 50 Ω, fits by chance, unless words say what it is."""
_COVERED = 0.015
"""The share of all values that further sets of named inputs may cover, each with the width of the last digit."""
# The chances up to which a fit that was searched for withholds a refutation; and gives a pass to a number that words
# name, to one that misses with the inputs that words name, and to one that nothing names.
_WITHHOLDS, _NAMED, _CONTESTED, _UNNAMED = 0.05, 0.015, 0.002, 0.002
MAY_BE_CHANCE = "it fits one of many sets of inputs, which may be chance"


class Miss(NamedTuple):
    entry: Entry
    finding: Finding
    is_sure: bool
    """Whether the document's formulas are for this quantity, and these are surely its inputs."""
    has_sure_inputs: bool


class Missed(NamedTuple):
    """A number that holds with none of the inputs that were found."""

    variant: Variant
    misses: list[Miss]


@dataclass
class Trials:
    inputs: Inputs

    def __post_init__(self) -> None:
        self.formulas, self.passage = self.inputs.formulas, self.inputs.formulas.solver.passage
        self.quantities, self.search = Quantities(self.inputs), Search(self.inputs)

    def of(self, given: Given) -> Entry | Missed | str:
        """Inputs that had to be chosen do not outweigh the number's own arithmetic."""
        trial = self._tried(given) if self.formulas.is_certain_of_line else NOT_OURS
        if isinstance(trial, Entry) and given.arithmetic and trial.has_chosen_inputs:
            following, not_following = Steps(self.inputs).tried(given, trial.keys["line"])
            if not_following and not following:
                return Missed(Variant(trial.keys["line"]), [])
        return trial

    def _tried(self, given: Given) -> Entry | Missed | str:
        is_guess = given.is_guess and not (given.noun == "impedance" and sources.is_solved_for(given))
        is_aim = is_guess and excuses.is_round(given.number)
        if (is_guess and rounding(given.number) > _COARSEST_GUESS) or (is_aim and not self._is_shown(given)):
            return NOT_OURS
        quantities = list(self.quantities.named(given))
        # Some substrate or other fits a round number.
        quantities = [one for one in quantities if one.is_sure or not is_aim] or quantities
        misses: list[Miss] = []
        lacks_inputs = False
        for quantity in quantities:
            variant, text, is_sure = quantity[:3]
            earlier = len(misses)
            geometries = list(itertools.islice(self.inputs.geometries(given, variant, text), _MOST_TRIALS + 1))
            is_complete = len(geometries) <= _MOST_TRIALS and not in_force.has_unused(given, self.inputs, variant)
            for at in (at for at in geometries if not in_force.is_ruled_out(given, self.inputs, at)):
                entry = self.entry(given, quantity, at, is_nearest=at is geometries[0])
                finding = entry.finding()
                if finding and finding.verdict.holds:
                    return self._against_pass(given, quantity, at, misses) or entry
                if finding and finding.verdict is Verdict.REFUTED:
                    misses.append(Miss(entry, finding, is_sure and is_complete and not is_guess, is_complete))
            lacks_inputs |= is_sure and len(misses) == earlier == 0
        # It may be the value on a substrate whose thickness was not found.
        lacks_inputs &= "thick" not in self.passage.cues_of(given.equation.section)
        lacks_inputs = lacks_inputs and not self.quantities.basis.is_on_wafer(given)
        if misses and in_force.has_nearer_guess(given, self.inputs):
            misses = [miss._replace(is_sure=False, has_sure_inputs=False) for miss in misses]
        elif lacks_inputs:
            misses = [miss._replace(is_sure=False) for miss in misses]
        if is_aim:
            return NOT_OURS
        if quantities and (corrected := self._for_thick_metal(given, quantities[0])):
            return corrected
        is_contested = any(miss.is_sure for miss in misses)
        found = self.searched(given, quantities, is_contested)
        if isinstance(found, Entry) or (found and not given.arithmetic):
            return found
        if found:
            # Its own arithmetic may still be wrong.
            misses = [miss._replace(is_sure=False, has_sure_inputs=False) for miss in misses]
        return Missed(quantities[0].variant, misses) if quantities else NOT_OURS

    def _against_pass(
        self, given: Given, holding: Quantity, at: dict[str, str], misses: list[Miss]
    ) -> Missed | str | None:
        """It holds as this quantity with these inputs, after the `misses` with likelier ones."""
        sure = [x for x in misses if x.is_sure and not holding.is_sure and x.entry.keys["equals"] == holding.text]
        if any(error_of(x.finding) > COARSEST_STEP for x in sure):
            if self._is_for_its_slab(given, holding.variant):
                return Missed(holding.variant, sure)
            return "it is the value for another substrate than that of the document's formulas"
        if in_force.is_stale(given, self.inputs, at):
            return "it holds only with inputs that are not the ones in force"
        if self._drops_input(given, holding):
            return "it holds only without one of the inputs in its sentence"
        if reason := self._against_substrate(given, holding, at):
            return reason
        low, high = given.number.bounds
        return MAY_BE_CHANCE if len(misses) * (high - low) > _COVERED * high else None

    def _drops_input(self, given: Given, quantity: Quantity) -> bool:
        """A modulus or a part of the capacitance needs only some of them."""
        is_whole = quantity.text in ("z0", "eps_eff", "capacitance", "velocity")
        return is_whole and in_force.has_unused(given, self.inputs, quantity.variant)

    def _against_substrate(self, given: Given, quantity: Quantity, at: dict[str, str]) -> str | None:
        is_open = quantity.variant.line == "cpw" and "eps_r" in at and not quantity.variant.keys
        if is_open and substrates.is_over_a_plane(given) and not excuses.may_be_an_estimate(given):
            return "it holds only without the ground plane that its paragraph names"
        is_thin = self._is_too_thin(given, quantity, at)
        return "it holds only on a thick substrate, and this one is thin" if is_thin else None

    def _is_too_thin(self, given: Given, quantity: Quantity, at: dict[str, str]) -> bool:
        """For a half-space, which neither the document's formulas nor its words put in the substrate's place."""
        if "h = inf" not in quantity.variant.where or "eps_r" not in at or excuses.may_be_an_estimate(given):
            return False
        if any(role.is_of_half_space for role in self.quantities.basis.printed):
            return False
        slabs = (x for role, x in self.inputs.nearest(given).items() if role.text == "h" and given.distance(x)[0] < 2)
        return substrates.is_thin(given, next(slabs, None), at)

    def _for_thick_metal(self, given: Given, flat: Quantity) -> Entry | None:
        """With the nearest inputs only."""
        for quantity in self.quantities.of_thick_metal(given, flat):
            for at in itertools.islice(self.inputs.geometries(given, flat.variant, quantity.text), 1):
                entry = self.entry(given, quantity, at, is_nearest=True)
                if entry.holds():
                    return entry
        return None

    def _is_for_its_slab(self, given: Given, holding: Variant) -> bool:
        """Whether the slab's thickness or modulus is given with it, and no words allow for the variant that holds."""
        is_backed = "only backed" in self.passage.cues_of(given.equation.section)
        start = given.paragraph.start
        steps = (x for x in self.inputs.around(given) if given.distance(x)[0] < 2 and start <= x.equation.at)
        roles = (self.inputs.role(x, x.name) for x in steps if x.name)
        has_modulus = any(role and role.text == "k_substrate" for role in roles)
        is_own = (has_modulus or "h" in self.inputs.in_sentence(given)) and not excuses.may_be_an_estimate(given)
        return is_own and (bool(holding.where) or is_backed)

    def _is_shown(self, given: Given) -> bool:
        """Whether its own sentence gives the widths, and does not call it a target."""
        return {"w", "s"} <= self.inputs.in_sentence(given) and not sources.may_be_another(given, [])

    def entry(self, given: Given, quantity: Quantity, at: dict[str, str], is_nearest: bool) -> Entry:
        variant, text = quantity[:2]
        cues = self.passage.cues_of(given.equation.section)
        assumed = [variant.assumption] * bool(
            at and variant.assumption and variant.cue not in cues and "air" not in text
        )
        assumed += quantity.assumed
        are_chosen = not is_nearest or any(str(one.number) in at.values() for one in self.inputs.settled)
        if are_chosen:
            assumed.append("its inputs are " + ", ".join(f"{name} = {value}" for name, value in at.items()))
        keys = {"number": str(given.number), "equals": text, **keys_of(variant), "at": at, "assumed": assumed}
        return Entry(given.text, keys, has_chosen_inputs=are_chosen)

    def searched(self, given: Given, named: list[Quantity], is_contested: bool) -> Entry | str | None:
        """With any of the passage's numbers as inputs; and as any quantity, if nothing says which it is."""
        is_prediction = bool(named) and not given.is_guess and not is_contested
        fit = self.search.fit(given, named or self.quantities.unnamed(given), is_prediction, is_contested)
        if not fit or fit.chance > (_CONTESTED if is_contested else _NAMED if named else _UNNAMED):
            return MAY_BE_CHANCE if is_contested and fit and fit.chance <= _WITHHOLDS else None
        if not self.allows(given, fit):
            return MAY_BE_CHANCE if is_contested else None
        if self._drops_input(given, fit.quantity) or self._against_substrate(given, fit.quantity, fit.at):
            return None
        entry = self.entry(given, fit.quantity, fit.at, is_nearest=False)
        if not entry.holds():
            return None
        self.search.confirm(fit.at)
        return entry

    def allows(self, given: Given, fit: Fit) -> bool:
        """Whether the text leaves room for the inputs that a search has found."""
        nearest, used = self.inputs.nearest(given).items(), self.inputs.used
        own = {role.text: x for role, x in nearest if not x.name or x.name in used or given.distance(x)[0] == 0}
        return not (
            fit.departs
            or _are_exchanged(fit.at, own)
            or in_force.is_ruled_out(given, self.inputs, fit.at)
            or in_force.is_overwritten(given, self.inputs, fit.at)
            or in_force.is_of_other_layer(given, self.inputs, fit.at)
            or in_force.is_superseded(given, self.inputs, in_force.named_among(given, self.inputs, fit.at))
        )


def _are_exchanged(at: dict[str, str], named: dict[str, Given]) -> bool:
    """Whether a fit takes for the strip what words call the gap."""
    is_gap = "w" in at and "s" in named and read_number(at["w"]).value == named["s"].number.value
    return is_gap and ("w" not in named or named["w"].value != named["s"].value)
