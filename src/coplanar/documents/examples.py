"""Worked examples: whether the numbers that a document gives follow from its inputs."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field

from coplanar.audit.worked import COARSEST_STEP
from coplanar.documents import excuses, margins, sources
from coplanar.documents.draft import Entry, error_of
from coplanar.documents.equations import Equation
from coplanar.documents.formulas import NOT_OURS, Formulas
from coplanar.documents.givens import Given, givens_of
from coplanar.documents.inputs import Inputs
from coplanar.documents.neighbours import Neighbours, are_rivals
from coplanar.documents.passage import formulas_of
from coplanar.documents.roles import Variant
from coplanar.documents.solved import solved_widths
from coplanar.documents.steps import Steps
from coplanar.documents.traces import Traces
from coplanar.documents.trials import MAY_BE_CHANCE, Miss, Missed, Trials

_BY_WAFER = 0.02
"""What a wafer of 200 μm changes in the widest line that is taken to need no thickness."""


@dataclass
class Examples:
    inputs: Inputs
    wrong: dict[Given, Entry] = field(default_factory=dict)

    @classmethod
    def of(cls, formulas: Formulas) -> "Examples":
        """Tried a second time if some results show which unnamed numbers are the inputs of the others."""
        first = cls(Inputs(formulas, givens_of(formulas.solver.passage)))
        settled = first.inputs.with_settled(first.trials.search.settled())
        return cls(settled) if settled else first

    def __post_init__(self) -> None:
        self.formulas, self.passage = self.inputs.formulas, self.inputs.formulas.solver.passage
        self.trials = Trials(self.inputs)
        self.quantities = self.trials.quantities
        self._trials = {one: self.trials.of(one) for one in self.inputs.results if not one.number.is_exact}
        self.neighbours = Neighbours(self.quantities, self._trials)
        missed = ((one, trial.misses) for one, trial in self._trials.items() if isinstance(trial, Missed))
        self._inexact = [one for one, misses in missed if any(miss.is_sure for miss in misses)]

    def claims(self) -> Iterator[tuple[Given, Entry | str]]:
        """For each number that is no input, its claim or why it has none."""
        results = list(self._trials)
        traces = Traces(self.trials, self._trials)
        found = {one: self._outcome(one, traces) for one in results}
        for given, outcome in found.items():
            outcome = (self.neighbours.repeated(given) or outcome) if isinstance(outcome, str) else outcome
            if isinstance(outcome, Entry) and given not in self.wrong and self.neighbours.is_at_odds(given, outcome):
                outcome = "it holds for another substrate than the ε_eff beside it"
            is_contested = given in self.wrong and not given.has_steps and not sources.is_called_computed(given)
            is_contested = is_contested and any(are_rivals(given, outcome, x, found[x]) for x in given.among(results))
            yield given, "the document gives another value for it too" if is_contested else outcome
        for width, claim in solved_widths(self.trials):
            # It is then an input of the result beside it.
            if not any(isinstance(found[x], Entry) and not excuses.is_nominal(x.number) for x in width.beside(results)):
                yield width, claim

    def _outcome(self, given: Given, traces: Traces) -> Entry | str:
        trial, trace = self._trials[given], traces.found.get(given)
        outcome = self._by_own_steps(given, *trial) if isinstance(trial, Missed) else trial
        if trace and isinstance(outcome, str) and traces.refutes(given):
            if earlier := self._reported_before(given):
                return f"it follows from the slip in line {earlier.text.place.line}"
            outcome = self.wrong[given] = trace.claim
        if trace and given in self.wrong and trace.explains(self.wrong[given]):
            self.wrong[given].keys["note"] = trace.note
        return outcome

    def _reported_before(self, given: Given) -> Equation | None:
        """A formula or a number that may hold the slip which this number's digits show."""
        same = (one.equation for one in self.wrong if one.rounds(given) or given.rounds(one))
        steps = self._rested_on(given, self._behind(given), [one for one in self.wrong if one.name or one.left])
        return next(iter([*self.formulas.meant, *same, *steps]), None)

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
        drift = self.neighbours.drift(given) + _BY_WAFER * self.quantities.basis.is_on_wafer(given) if sure else 0.0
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
            is_borrowed = (
                "at" in claim.keys and not given.arithmetic and not self.inputs.in_sentence(given) >= {"w", "s"}
            )
            if is_borrowed and excuses.has_changed_inputs(given):
                return "words may have changed its inputs"
            is_general = not given.arithmetic and not any(side.has_integral for side in given.equation.sides)
            has_more = is_general and excuses.has_more_physics(given, self.inputs)
            return "it may hold an effect that the formulas leave out" if has_more else None
        beside = given.beside(self.inputs.results)
        if "at" in claim.keys and any(self._trials.get(x) == MAY_BE_CHANCE and not x.is_guess for x in beside):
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
