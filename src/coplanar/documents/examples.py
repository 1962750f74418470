"""Worked examples: whether the numbers that a document gives follow from its inputs."""

import itertools
import re
from collections.abc import Iterator
from dataclasses import dataclass, field

from coplanar.audit.quantities import read_number
from coplanar.audit.worked import COARSEST_STEP
from coplanar.documents import excuses, in_force, margins, sources
from coplanar.documents.draft import Entry, error_of, keys_of
from coplanar.documents.equations import Equation
from coplanar.documents.formulas import NOT_OURS, Formulas
from coplanar.documents.givens import Given, givens_of
from coplanar.documents.inputs import Inputs
from coplanar.documents.neighbours import Miss, Missed, Neighbours, are_rivals
from coplanar.documents.passage import formulas_of
from coplanar.documents.quantities import Quantities, Quantity
from coplanar.documents.roles import Variant
from coplanar.documents.search import Search
from coplanar.documents.steps import Steps, rounding
from coplanar.verify.verdicts import Verdict

_MOST_TRIALS = 24
_COARSEST_GUESS = 0.025
"""A number as coarse as 1 pF, or 50 Ω, fits by chance, unless words say what it is."""
_COVERED = 0.015
"""The share of all values that further sets of named inputs may cover, each with the width of the last digit."""
# The chances up to which a fit that was searched for withholds a refutation; and gives a pass to a number that words
# name, to one that misses with the inputs that words name, and to one that nothing names.
_WITHHOLDS, _NAMED, _CONTESTED, _UNNAMED = 0.05, 0.015, 0.002, 0.002
_BY_WAFER = 0.02
"""What a wafer of 200 μm changes in the widest line that is taken to need no thickness."""
_MAY_BE_CHANCE = "it fits one of many sets of inputs, which may be chance"


@dataclass
class Examples:
    inputs: Inputs
    wrong: dict[Given, Entry] = field(default_factory=dict)

    @classmethod
    def of(cls, formulas: Formulas) -> "Examples":
        """Tried a second time if some results show which unnamed numbers are the inputs of the others."""
        first = cls(Inputs(formulas, givens_of(formulas.solver.passage)))
        settled = first.inputs.with_settled(first.search.settled())
        return cls(settled) if settled else first

    def __post_init__(self) -> None:
        self.formulas, self.passage = self.inputs.formulas, self.inputs.formulas.solver.passage
        self.quantities, self.search = Quantities(self.inputs), Search(self.inputs)
        results = (one for one in self.inputs.results if not one.number.is_exact)
        self._trials = {one: self._checked(one) if self.formulas.is_certain_of_line else NOT_OURS for one in results}
        self.neighbours = Neighbours(self.quantities, self._trials)
        missed = ((one, trial.misses) for one, trial in self._trials.items() if isinstance(trial, Missed))
        self._inexact = [one for one, misses in missed if any(miss.is_sure for miss in misses)]

    def claims(self) -> Iterator[tuple[Given, Entry | str]]:
        """For each number that is no input, its claim or why it has none."""
        results = list(self._trials)
        found = {one: self._by_own_steps(one, *x) if isinstance(x, Missed) else x for one, x in self._trials.items()}
        for given, outcome in found.items():
            outcome = (self.neighbours.repeated(given) or outcome) if isinstance(outcome, str) else outcome
            if isinstance(outcome, Entry) and given not in self.wrong and self.neighbours.is_at_odds(given, outcome):
                outcome = "it holds for another substrate than the ε_eff beside it"
            is_contested = given in self.wrong and not given.has_steps and not sources.is_called_computed(given)
            is_contested = is_contested and any(are_rivals(given, outcome, x, found[x]) for x in given.among(results))
            yield given, "the document gives another value for it too" if is_contested else outcome

    def _checked(self, given: Given) -> Entry | Missed | str:
        """Inputs that had to be chosen do not outweigh the number's own arithmetic."""
        trial = self._tried(given)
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
            variant, text, is_sure, _ = quantity
            earlier = len(misses)
            geometries = list(itertools.islice(self.inputs.geometries(given, variant, text), _MOST_TRIALS + 1))
            is_complete = len(geometries) <= _MOST_TRIALS and not in_force.has_unused(given, self.inputs, variant)
            for at in (at for at in geometries if not in_force.is_ruled_out(given, self.inputs, at)):
                entry = self._entry(given, quantity, at, is_nearest=at is geometries[0])
                finding = entry.finding()
                if finding and finding.verdict.holds:
                    return self._against_pass(given, quantity, at, misses) or entry
                if finding and finding.verdict is Verdict.REFUTED:
                    misses.append(Miss(entry, finding, is_sure and is_complete and not is_guess, is_complete))
            lacks_inputs |= is_sure and len(misses) == earlier == 0
        # It may be the value on a substrate whose thickness was not found.
        lacks_inputs &= "thick" not in self.passage.cues_of(given.equation.section)
        lacks_inputs = lacks_inputs and not self.quantities.is_on_wafer(given)
        if misses and in_force.has_nearer_guess(given, self.inputs):
            misses = [miss._replace(is_sure=False, has_sure_inputs=False) for miss in misses]
        elif lacks_inputs:
            misses = [miss._replace(is_sure=False) for miss in misses]
        if is_aim:
            return NOT_OURS
        if quantities and (corrected := self._for_thick_metal(given, quantities[0])):
            return corrected
        is_contested = any(miss.is_sure for miss in misses)
        found = self._searched(given, quantities, is_contested)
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
        if in_force.is_superseded(given, self.inputs, at):
            return "it holds with the inputs of an earlier paragraph, and not with those of its own"
        if self._drops_input(given, holding):
            return "it holds only without one of the inputs in its sentence"
        low, high = given.number.bounds
        return _MAY_BE_CHANCE if len(misses) * (high - low) > _COVERED * high else None

    def _drops_input(self, given: Given, quantity: Quantity) -> bool:
        """A modulus or a part of the capacitance needs only some of them."""
        is_whole = quantity.text in ("z0", "eps_eff", "capacitance", "velocity")
        return is_whole and in_force.has_unused(given, self.inputs, quantity.variant)

    def _for_thick_metal(self, given: Given, flat: Quantity) -> Entry | None:
        """With the nearest inputs only."""
        for quantity in self.quantities.of_thick_metal(given, flat):
            for at in itertools.islice(self.inputs.geometries(given, flat.variant, quantity.text), 1):
                entry = self._entry(given, quantity, at, is_nearest=True)
                if entry.holds():
                    return entry
        return None

    def _is_for_its_slab(self, given: Given, holding: Variant) -> bool:
        """Whether its own sentence gives the slab's thickness, and no words allow for the variant that holds."""
        is_backed = "only backed" in self.passage.cues_of(given.equation.section)
        is_own = "h" in self.inputs.in_sentence(given) and not excuses.may_be_an_estimate(given)
        return is_own and (bool(holding.where) or is_backed)

    def _is_shown(self, given: Given) -> bool:
        """Whether its own sentence gives the widths, and does not call it a target."""
        return {"w", "s"} <= self.inputs.in_sentence(given) and not sources.may_be_another(given, [])

    def _entry(self, given: Given, quantity: Quantity, at: dict[str, str], is_nearest: bool) -> Entry:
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

    def _searched(self, given: Given, named: list[Quantity], is_contested: bool) -> Entry | str | None:
        """With any of the passage's numbers as inputs; and as any quantity, if nothing says which it is."""
        is_prediction = bool(named) and not given.is_guess and not is_contested
        fit = self.search.fit(given, named or self.quantities.unnamed(given), is_prediction, is_contested)
        if not fit or fit.chance > (_CONTESTED if is_contested else _NAMED if named else _UNNAMED):
            return _MAY_BE_CHANCE if is_contested and fit and fit.chance <= _WITHHOLDS else None
        nearest, used = self.inputs.nearest(given).items(), self.inputs.used
        own = {role.text: x for role, x in nearest if not x.name or x.name in used or given.distance(x)[0] == 0}
        if (
            fit.departs
            or _are_exchanged(fit.at, own)
            or in_force.is_ruled_out(given, self.inputs, fit.at)
            or in_force.is_superseded(given, self.inputs, in_force.named_among(given, self.inputs, fit.at))
        ):
            return _MAY_BE_CHANCE if is_contested else None
        if self._drops_input(given, fit.quantity):
            return None
        entry = self._entry(given, fit.quantity, fit.at, is_nearest=False)
        if not entry.holds():
            return None
        self.search.confirm(fit.at)
        return entry

    def _by_own_steps(self, given: Given, variant: Variant, misses: list[Miss]) -> Entry | str:
        """The number is not the line's, or the line's inputs are not given. It may follow from the document's own."""
        sure = [miss for miss in misses if miss.is_sure] or self.neighbours.shown(given, misses)
        if given.is_guess and not given.left and not sure:
            return NOT_OURS
        following, not_following = Steps(self.inputs).tried(given, variant.line)
        behind = self._behind(given)
        slips = [one for one in behind if one in self.formulas.meant] + self._rested_on(given, behind, [*self.wrong])
        if slips and (following or self._follows_own_slip(given, sure)):
            return f"it follows from the slip in line {slips[0].text.place.line}"
        matches = (self.formulas.reading.matches.get(x) for one in behind for x in formulas_of(one))
        if following and not sure and any(match and match.doubts for match in matches):
            return "it follows from a formula that is undecided"
        if following and (not sure or error_of(sure[0].finding) <= following[0][1]) and (sure or not misses):
            entry = sure[0].entry if sure else following[0][0]
            entry.keys |= {"tolerance": following[0][1], "note": "It follows from rounded steps."}
            return entry
        inexact = self._rested_on(given, behind, self._inexact) if following else []
        if rough := [one for one in inexact if one.at <= given.equation.at]:
            return f"it follows from the inexact number in line {rough[0].text.place.line}"
        # Arithmetic that is written out can be wrong whatever the inputs are.
        is_shown = given.has_steps or (sources.is_only_computed(given) and given.left and not given.is_guess)
        is_open = bool((misses or given.is_guess) and (following or not is_shown))
        is_open = is_open or bool(slips and not given.arithmetic)
        refuted = [miss.entry for miss in sure] or ([] if is_open else not_following)
        if sure and not_following and excuses.is_for_another_example(given, self.inputs):
            refuted = not_following
        if not refuted:
            return "the document does not say how it was computed" if misses else "not all of its inputs were found"
        # A step that gives the number may hold other inputs than were found, unless the miss is slight.
        is_far = bool(sure) and error_of(sure[0].finding) > COARSEST_STEP and not _shows_inputs(given, sure[0].entry)
        if following and sure and (is_far or excuses.has_more_physics(given, self.inputs)):
            return "it follows from its own steps, whose inputs are not those that were found"
        findings = [miss.finding for miss in misses] or [finding for one in refuted if (finding := one.finding())]
        drift = self.neighbours.drift(given) + _BY_WAFER * self.quantities.is_on_wafer(given) if sure else 0.0
        reason = margins.by_size(given, findings, self.inputs, drift, self.neighbours.is_in_flat_column(given))
        if reason := reason or self._excuse(given, refuted[0], behind):
            return reason
        self.wrong[given] = refuted[0]
        return refuted[0]

    def _follows_own_slip(self, given: Given, misses: list[Miss]) -> bool:
        """Whether it is what its refuted formula gives, with the line's values for that formula's symbols."""
        definition = self.inputs.definition(given, given.name)
        meant = self.formulas.meant.get(definition) if definition else None
        if not meant or not misses:
            return False
        text = meant.term.with_values(lambda name: role.text if (role := meant.roles.get(name)) else None)
        # 30π has lost its unit.
        keys = (misses[0].entry.keys | {"equals": text, "number": x} for x in (str(given.number), given.number.digits))
        return bool(text) and any(Entry(given.text, x).holds() for x in keys)

    def _excuse(self, given: Given, claim: Entry, behind: list[Equation]) -> str | None:
        rivals = [] if given.has_steps else self.passage.definitions.get(given.name or "", [])
        rivals = [one for one in rivals if one.section is given.equation.section] or rivals
        # What has a value of its own needs no formula, and any sum of our parts is worked out as it stands.
        valued = {one.name for role, one in self.inputs.nearest(given).items() if role.kind == "eps_r"}
        definitions = (*rivals, *behind)
        own = self.inputs.definition(given, given.name) if self.quantities.is_sum_of_parts(given) else None
        if not all(x is own or x.name in valued or self.formulas.is_accounted_for(x) for x in definitions):
            return "it may come from a formula that is none of ours"
        if excuses.is_of_an_approximation(given, self.inputs):
            return "it may come from a formula that is none of ours"
        if ("at" in claim.keys or not given.arithmetic) and excuses.is_of_another_line(given, self.inputs):
            return "it may be that of another kind of line"
        if other := self.neighbours.permittivity_behind(given, claim):
            return f"it follows from the inexact number in line {other.text.place.line}"
        if given.has_steps:
            is_general = not given.arithmetic and not any(side.has_integral for side in given.equation.sides)
            has_more = is_general and excuses.has_more_physics(given, self.inputs)
            return "it may hold an effect that the formulas leave out" if has_more else None
        beside = given.beside(self.inputs.results)
        if "at" in claim.keys and any(self._trials.get(x) == _MAY_BE_CHANCE and not x.is_guess for x in beside):
            return "another number in its sentence may have other inputs"
        if "at" in claim.keys and excuses.is_for_another_example(given, self.inputs):
            return "it may be an input, or follow from one"
        if "at" in claim.keys and excuses.leads_to_widths(given, self.inputs):
            return "it may be solved for, and the widths chosen from it"
        same = (one for one in given.among(self.inputs.givens) if one.value == given.value)
        if first := next((one for one in same if one.has_steps or one in self.wrong), None):
            return f"it repeats the number in line {first.text.place.line}"
        is_coarse = given.number.significant_digits < 3 and "'" not in (given.name or "")
        if self.inputs.kind(given) == "modulus" and is_coarse and not sources.is_yielded(given):
            return "it may be an input"
        return excuses.by_words(given, self.inputs, self.neighbours.siblings(given, claim))

    def _behind(self, given: Given) -> list[Equation]:
        """The definitions that a number rests on, its own first."""
        own = self.inputs.definition(given, given.name)
        found, waiting = [own] if own else [], [*(formulas_of(own) if own else given.equation.sides[:1])]
        while waiting:
            for name in waiting.pop().names:
                if (other := self.inputs.definition(given, name)) and other not in found:
                    found.append(other)
                    waiting += formulas_of(other)
        return found

    def _rested_on(self, given: Given, behind: list[Equation], numbers: list[Given]) -> list[Equation]:
        """Of those among `numbers` that may have gone into this one."""
        terms = [term for equation in behind for term in formulas_of(equation)] + given.equation.sides[:1]
        names = {name for term in terms for name in term.names} - {given.name}
        # A row with a modulus of its own does not rest on the rows above.
        around = given.among(self.inputs.results)
        is_anew = given.left and any(self.inputs.kind(x) == "modulus" and given.distance(x)[0] == 0 for x in around)
        earlier = given.beside(numbers) if is_anew else filter(given.may_go_on_from, given.among(numbers))
        is_lone = bool(given.left and given.left.text.text.count("K") == 1)
        return [one.equation for one in earlier if one.name in names or not (one.name or is_lone)]


def _shows_inputs(given: Given, entry: Entry) -> bool:
    """Whether the example's steps show the very lengths that were found."""
    shown = {float(x) for term in given.equation.sides[1:-1] for x in re.findall(r"\d+(?:\.\d+)?", term.text.text)}
    return all(float(entry.keys["at"].get(name, "nan").split()[0]) in shown for name in ("w", "s"))


def _are_exchanged(at: dict[str, str], named: dict[str, Given]) -> bool:
    """Whether a fit takes for the strip what words call the gap."""
    is_gap = "w" in at and "s" in named and read_number(at["w"]).value == named["s"].number.value
    return is_gap and ("w" not in named or named["w"].value != named["s"].value)
