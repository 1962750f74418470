"""Which of the formulas that do not hold are surely slips, and what each was meant to be."""

import itertools
import re
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from coplanar.documents import doubts, prose
from coplanar.documents.descriptions import Descriptions
from coplanar.documents.draft import Entry, factor_of
from coplanar.documents.equations import Equation, Term
from coplanar.documents.formulas import LIKELY, NOT_OURS, Formulas
from coplanar.documents.passage import formulas_of
from coplanar.documents.roles import DOUBTFUL, Role, sample
from coplanar.documents.screen import evaluated, expression_of
from coplanar.documents.solve import APPROXIMATE, ROUNDED, Match, Reading, Solver, Variable, multiplied
from coplanar.documents.text import FORMULA
from coplanar.repair.search import find_repair
from coplanar.verify.verdicts import Verdict

_MOST_SUSPECTS = 6
_NO_APPROXIMATION = 0.15
_SINH_FOR_STRIPS = (
    "Books print sinh for strips too, but it solves a slab with a grounded back: see `coplanar compare cps`."
)
_EVERY_MODULUS = re.compile(r"(?:0 ?(?:<|≤|\\leq?) ?)?k(?:_\S+)? ?(?:<|≤|\\leq?) ?1")
_OF_CAPACITANCES = ("eps_eff", "impedance", "velocity")
# A fitted formula has numbers of its own. These come from the maps and from the constants.
_OWN_NUMBER = re.compile(
    r"(?<![\d._kεμsuZ])(?!(?:[1248]|0?\.(?:5|25)|[136]0|15|120|240|37[67][\d.]*|94\.\d*|188\.\d*|8\.85\d*)(?![\d.]))\d[\d.]*"
)


@dataclass
class Slips:
    formulas: Formulas

    @property
    def solver(self) -> Solver:
        return self.formulas.solver

    @property
    def reading(self) -> Reading:
        return self.formulas.reading

    def failing(self, equation: Equation, term: Term) -> Entry | str:
        """A claim that is refuted or in doubt; or else why the formula draws no verdict."""
        solver, name = self.solver, equation.name or ""
        if isinstance(reason := expression_of(term), str):
            return reason
        used_as = self.reading.roles.get(Variable(name, equation))
        is_ratio = used_as is not None and used_as.kind == "pure" and term.text.text.count("K") == 4
        if (
            not self.formulas.is_certain_of_line
            or term in self.reading.matches
            or not (is_ratio or solver.symbols.is_plain(name))
        ):
            return NOT_OURS
        if equation in self.reading.written_out and not self._is_suspect_helper(equation, term):
            return "it only abbreviates, or gives a part that we have no name for"
        inputs, helpers = solver.inputs(equation, term, self.reading)
        terms = [term, *(formulas_of(helper)[0] for helper in helpers)]
        kind = solver.symbols.kind(name)
        is_used = name.removesuffix("'") in solver.passage.moduli or name in ("k", "k_0")
        is_typical = any(one.has_ratio for one in terms) or (
            kind == "modulus" and is_used and self.formulas.has_integrals
        )
        is_typical = is_typical or (kind == "modulus" and term.is_hyperbolic_ratio)
        is_typical = is_typical or (solver.symbols.is_comb and bool(re.match("(?i)k_[IE]", name)) and "η" in term.names)
        # So is one that has a name for K/K'.
        named = (self.reading.roles.get(one) for one in inputs.values() if self.formulas.is_derived(one))
        is_typical = is_typical or any(role and role.is_ratio for role in named)
        is_derived = kind in _OF_CAPACITANCES and self._rests_on_capacitances(inputs)
        kinds = {kind, *map(solver.symbols.kind, term.names)}
        is_relation = (
            kind != "eps_eff" and bool(kinds & {"impedance", "velocity"}) and self.formulas.is_textbook(equation, term)
        )
        is_typical = is_typical or is_derived
        if (
            not is_typical
            and not is_relation
            and not (kind == "eps_eff" and self.formulas.is_about_line(equation, [name]))
        ):
            return NOT_OURS
        if is_relation and not is_derived and (holding := solver.matches(equation, term, Reading())):
            return self.formulas.entry(equation, holding[0])
        if not term.has_operation:
            return NOT_OURS
        if not is_typical and any(solver.symbols.kind(other) == "length" for other in inputs):
            return NOT_OURS
        if doubt := self._doubt(equation, kind, inputs):
            return doubt
        if excuse := self._excuse(equation, term, inputs) or self._against_few_words(equation, term, inputs):
            return self.formulas.entry(equation, excuse)
        if kind == "modulus" and self._may_have_new_letters(equation, term):
            return "its section may give its letters another meaning"
        if kind == "modulus" and self._has_stray_width(term, helpers):
            return "one of its widths is defined by others, and another is not"
        ranked = self._suspects(equation, term, inputs, helpers)
        suspects = ranked[:_MOST_SUSPECTS]
        if not suspects:
            unknown = [name for name, variable in inputs.items() if not solver.choices(variable, self.reading)]
            return f"it holds {unknown[0]}, which none of our formulas does" if unknown else NOT_OURS
        definitions = (*helpers, *filter(None, (one.definition for one in inputs.values())))
        slabs = (x for x in definitions if any(one.is_hyperbolic_ratio for one in formulas_of(x)))
        if not all(map(self.formulas.is_accounted_for, slabs)):
            return "it rests on a modulus that is not judged"
        if term.is_hyperbolic_ratio and any(self._has_twin(equation, match) for match in suspects):
            return "its section has the modulus that it would be, so it may be for another case"
        if kind != "modulus" and self._is_a_share(equation, ranked):
            return "its words may mean another quantity than ours"
        is_exact = "≈" not in equation.relations[: equation.sides.index(term)] or term.has_integral
        if kind == "modulus" and not is_exact and not term.is_hyperbolic_ratio:
            return "it may be meant for a limit only"
        is_ours = is_typical and not any(_OWN_NUMBER.search(re.sub(r"_\{?\w+", "", one.text.text)) for one in terms)
        is_ours = is_ours and all(self._is_known(variable) for variable in inputs.values())
        # There are more ways to stack two dielectrics than we have variants.
        if len({x for one in terms for x in one.names if solver.symbols.kind(x) == "eps_r"} - {"ε_0"}) > 1:
            is_ours = False
            if any(
                solver.symbols.kind(x) == "modulus" and not one.definition for x, one in inputs.items() if "'" not in x
            ):
                return "it may be for other layers than ours"
        for slips in (1, 2) if is_ours else (1,):
            for match in suspects if slips == 1 else suspects[:2]:
                if entry := self._repairable(equation, match, slips):
                    return entry
        # With nothing in it but the line's own symbols and K, no other formula can have been meant.
        unmixed = next(filter(_lacks_the_air, suspects), None)
        is_sure = is_derived or unmixed or self._is_beyond_doubt(equation, term, suspects[0])
        if is_ours and is_exact and _has_clear_end(equation) and is_sure:
            entry = self._repairable(equation, unmixed or suspects[0], 0)
            if entry and unmixed:
                entry.keys["note"] = "It has the substrate's permittivity where the effective one belongs."
            return entry or NOT_OURS
        return "it is none of our formulas, nor one slip away from one"

    def _doubt(self, equation: Equation, kind: str, inputs: dict[str, Variable]) -> str | None:
        """Why its words leave room for another formula than ours."""
        solver = self.solver
        if equation.conditions and not (self._has_range_of_modulus(equation) or doubts.is_for_a_half_space(equation)):
            return "it does not hold everywhere, and its range is not one that is read"
        if doubts.runs_on(equation):
            return "it goes on in the next display"
        if kind == "modulus" and any(name[0] == "Z" for name in inputs):
            return "it may be an approximation that is solved for the modulus"
        if doubts.is_disowned(equation):
            return "its own words call it a mistake"
        has_length = solver.family == "cpw" and any(solver.is_factor(name, equation) for name in inputs)
        is_of_mode = kind != "modulus" and doubts.may_be_of_a_resonator(equation, has_length)
        is_other = kind != "eps_eff" and (is_of_mode or doubts.may_be_another_quantity(equation, kind == "modulus"))
        if is_other or doubts.may_be_for_another_line(equation):
            return "its words may mean another quantity than ours"
        # One letter may serve for each part in turn, and then for their sum.
        parts = (
            self.reading.roles.get(x) for name, x in inputs.items() if len(solver.passage.definitions.get(name, ())) > 1
        )
        if any(role and role.noun == "part" for role in parts):
            return "its words may mean another quantity than ours"
        if kind in ("impedance", "capacitance") and doubts.may_hold_a_permittivity(equation):
            return "a value for the permittivity may have been put in"
        is_of_half_space = kind == "eps_eff" and "thick" in solver.passage.cues_of(equation.section)
        return "it may be meant for a limit only" if doubts.is_for_a_limit(equation, is_of_half_space) else None

    def _has_range_of_modulus(self, equation: Equation) -> bool:
        """Whether it is for every k, or is Hilberg's on some. Anything else with a range may be an approximation."""
        names = [name for condition in equation.conditions for name in condition.names]
        roles = (self.reading.roles.get(self.solver.variable(name, equation)) for name in names)
        is_whole = all(_EVERY_MODULUS.fullmatch(condition.text.text) for condition in equation.conditions)
        is_hilberg = any(side.is_hilberg for side in equation.sides)
        return bool(names) and (is_whole or (is_hilberg and all(role and role.text == "k_air" for role in roles)))

    def _has_twin(self, equation: Equation, meant: Match) -> bool:
        """Whether a formula beside it, under another name, holds as just that in the same lengths."""
        beside = (
            x for user, x in self.solver.formulas if user.section is equation.section and user.name != equation.name
        )
        holding = filter(None, map(self.reading.matches.get, beside))
        return any(one.target is meant.target and one.roles == meant.roles for one in holding)

    def _is_a_share(self, equation: Equation, suspects: list[Match]) -> bool:
        """Whether it is off from one of them by just the factor that its words suggest."""
        shares = doubts.shares_named(equation)
        tried = suspects[: 4 * _MOST_SUSPECTS] if shares else []
        findings = filter(None, (self.formulas.entry(equation, match).finding() for match in tried))
        return any(abs(factor_of(finding) / share - 1) < ROUNDED for finding in findings for share in shares)

    def _rests_on_capacitances(self, inputs: dict[str, Variable]) -> bool:
        """Whether it only joins quantities whose own formulas hold, as ε_eff = C/C_air does."""
        kinds = {self.solver.symbols.kind(name) for name in inputs}
        are_quantities = "capacitance" in kinds and kinds <= {"capacitance", "inductance", *_OF_CAPACITANCES}
        return are_quantities and all(map(self.formulas.is_derived, inputs.values()))

    def _is_suspect_helper(self, equation: Equation, term: Term) -> bool:
        """Whether it is written out only for want of anything better: nothing that holds uses it."""
        return not any(equation in match.helpers for match in self.reading.matches.values())

    def _has_stray_width(self, term: Term, helpers: list[Equation]) -> bool:
        """As a is in k = a/b with b = w + 2s. Words may say that it is w."""
        symbols, defined = self.solver.symbols, {helper.name for helper in helpers}
        inner = {name for helper in helpers for name in formulas_of(helper)[0].names}
        widths = (x for x in term.names if symbols.kind(x) == "length" and x[0] not in "hHdt" and x not in defined)
        return bool(inner) and any(x not in inner and not symbols.is_settled(x) for x in widths)

    def _is_known(self, variable: Variable) -> bool:
        symbols, name = self.solver.symbols, variable.name
        is_usual = symbols.kind(name) in ("eps_eff", "modulus") or name in ("h", "H") or symbols.is_factor(name)
        return variable in self.reading.roles or symbols.is_settled(name) or is_usual

    def _is_beyond_doubt(self, equation: Equation, term: Term, match: Match) -> bool:
        """Whether no formula for a variant that we lack could look like this one."""
        solver, text = self.solver, term.text.text
        has_other_function = re.search(r"(?<![a-z])(?:ln|log|int|sn)|F[(\[]", text)
        if solver.family not in ("cpw", "cps") or (has_other_function and not _is_far_from_hilberg(match)):
            return False
        if match.target.kind == "modulus":
            return Variable(equation.name or "", equation) in self.reading.roles or term.is_hyperbolic_ratio
        names = (name for name, role in match.roles.items() if role.kind == "modulus" or role.is_ratio)
        variables = [solver.variable(name, equation) for name in names]
        moduli = [self._settled_role(one) if one.definition else match.roles[one.name] for one in variables]
        count = len({role.text.rpartition("_")[2] for role in moduli if role})
        has_more = bool({"cover", "layers", "finite"} & solver.passage.cues_of(equation.section))
        is_settled = count == 1 or (count == 2 and (not has_more or match.variant.cue == "backed"))
        is_whole = match.target.kind in ("impedance", "eps_eff", "inductance")
        # A part of the capacitance has a permittivity of its own.
        is_whole |= match.target.text == "capacitance" and any(x.kind == "eps_eff" for x in match.roles.values())
        is_named_by_use = match.target.kind == "pure" and Variable(equation.name or "", equation) in self.reading.roles
        return (is_whole or is_named_by_use) and all(moduli) and is_settled

    def _settled_role(self, variable: Variable) -> Role | None:
        if not self.formulas.is_derived(variable):
            return None
        meant = self.formulas.meant.get(variable.definition) if variable.definition else None
        return meant.target if meant else self.reading.roles.get(variable)

    def _excuse(self, equation: Equation, term: Term, inputs: dict[str, Variable]) -> Match | None:
        """A reading that the text allows, though the other formulas speak against it."""
        symbols = self.solver.symbols
        loose = {v for v in inputs.values() if v.definition is None and symbols.kind(v.name) not in ("length", "eps_r")}
        # Some write Z_0 for the line in one formula, and for free space in the next.
        loose |= {v for v in inputs.values() if symbols.kind(v.name) == "impedance" and term.has_integral}
        left = Variable(equation.name or "", equation)
        loose |= set() if symbols.kind(left.name) == "modulus" else {left}
        roles = {variable: role for variable, role in self.reading.roles.items() if variable not in loose}
        for match in self.solver.matches(equation, term, replace(self.reading, roles=roles)):
            changed = [
                name for name, role in match.roles.items() if self.reading.roles.get(inputs[name], role) is not role
            ]
            if changed or match.doubts or match.cost >= DOUBTFUL:
                return replace(match, doubts=(*match.doubts, *changed))
        return None

    def _against_few_words(self, equation: Equation, term: Term, inputs: dict[str, Variable]) -> Match | None:
        """Words that settle only one of a formula's widths may have been misread, and do not refute it alone."""
        solver, symbols = self.solver, self.solver.symbols
        widths = [name for name in inputs if symbols.kind(name) == "length" and name not in symbols.given]
        if sum(symbols.nouns.get(name) not in (None, "h", "half") for name in widths) != 1:
            return None
        wordless = replace(symbols, descriptions=Descriptions())
        matches = Solver(solver.passage, solver.family, wordless).matches(equation, term, self.reading)
        return next((replace(match, doubts=tuple(widths)) for match in matches if not match.doubts), None)

    def _may_have_new_letters(self, equation: Equation, term: Term) -> bool:
        """Whether it holds by the words of its own section alone, where another's formula has settled its letters."""
        solver, section = self.solver, equation.section
        elsewhere = (x for user, x in solver.formulas if user.section is not section and x in self.reading.matches)
        settled = {name for other in elsewhere for name in other.names} & set(term.names)
        words = prose.lead_in(section, equation.at) + section.prose[: equation.at].partition(FORMULA)[0]
        if not any(re.search(rf"(?<![\w\\']){re.escape(name)}(?![\w'])", words) for name in settled):
            return False
        alone = replace(
            solver.passage, sections=[section], equations=[x for x in solver.passage.equations if x.section is section]
        )
        symbols = replace(solver.symbols, descriptions=alone.descriptions)
        return any(
            not match.doubts for match in Solver(alone, solver.family, symbols).matches(equation, term, Reading())
        )

    def _suspects(
        self, equation: Equation, term: Term, inputs: dict[str, Variable], helpers: list[Equation]
    ) -> list[Match]:
        """What a formula that fails may have been meant as, the likeliest first."""
        solver = self.solver
        known = self.reading.roles.get(Variable(equation.name or "", equation))
        targets = solver.targets(equation)
        if known:
            # A formula such as Z = √(L/C) says which quantity C is, but not of which variant.
            is_loose = known.kind not in ("modulus", "pure") or known.text in ("k_air", "k_prime_air")
            targets = {role: 0.05 for role in targets if is_loose and role.text == known.text} | {known: 0.0}
        factors = [name for name in inputs if solver.is_factor(name, equation)]
        targets = multiplied(targets, factors, equation)
        inputs = {name: variable for name, variable in inputs.items() if name not in factors}
        choices = [
            [pair for pair in solver.choices(variable, self.reading).items() if pair[1] < LIKELY][:3]
            for variable in inputs.values()
        ]
        # The nearest formula for ε_eff may be that of another variant.
        for name, options in zip(inputs, choices, strict=True):
            if solver.symbols.kind(name) == "eps_eff":
                options += [(role, 0.15) for role in solver.symbols.options(name) if role not in dict(options)]
            # Beside K, an impedance is that of free space.
            if solver.symbols.kind(name) == "impedance" and term.has_integral and not inputs[name].definition:
                options += [(role, 0.15) for role in solver.symbols.options(name) if role.noun == "vacuum"]
        elliptic = "parameter" if term.has_integral and self.formulas.conventions == {"parameter"} else "modulus"
        # A range is held as printed, with what Hilberg's form needs there.
        where = ("as printed",) * (term.is_hilberg and self._has_range_of_modulus(equation))
        tolerance = APPROXIMATE if where else None
        found = []
        for chosen in itertools.islice(itertools.product(*choices), 300):
            roles = dict(zip(inputs, (role for role, _ in chosen), strict=True))
            if len(set(roles.values())) < len(roles):
                continue
            for target, cost in targets.items():
                match = solver.read_as(equation, term, roles, target, helpers)
                if match and match.cost < DOUBTFUL and cost < DOUBTFUL and target not in roles.values():
                    cost += match.cost + sum(cost for _, cost in chosen) + _unlikeness(roles, target)
                    found.append(replace(match, cost=cost, elliptic=elliptic, where=where, tolerance=tolerance))
        return sorted(found, key=lambda match: match.cost)

    def _repairable(self, equation: Equation, match: Match, slips: int) -> Entry | None:
        """The claim, if it is refuted and so many slips put it right; or if it holds in another reading of its text."""
        entry = self.formulas.entry(equation, match)
        with suppress(ValueError):
            judge = entry.judge()
            finding = judge.finding("it")
            if finding and finding.verdict.holds:
                return entry
            if finding and finding.verdict is Verdict.REFUTED and (not slips or find_repair(judge, "it", slips)):
                self.formulas.refute(equation, match)
                if match.variant.line == "cps" and match.target.kind == "modulus" and "sinh" in match.term.text.text:
                    entry.keys["note"] = _SINH_FOR_STRIPS
                return entry
        return None


def _lacks_the_air(match: Match) -> bool:
    """Whether it would hold on a half-space with (ε_r + 1)/2 for its ε_r."""
    values = {name: (x.values + 1) / 2 if x.kind == "eps_r" else x.values for name, x in match.roles.items()}
    values |= {name: sample(name) for name in match.term.names if name not in values}
    mixed = evaluated(expression_of(match.term, match.elliptic), values)
    return match.target.is_of_half_space and np.allclose(mixed, match.target.values, rtol=ROUNDED, atol=0)


def _is_far_from_hilberg(match: Match) -> bool:
    """Whether it has his logarithm, and is no approximation for wide strips nor for narrow ones."""
    if not match.term.is_hilberg or match.helpers:
        return False
    values = evaluated(expression_of(match.term), {name: role.values for name, role in match.roles.items()})
    return bool(np.all(np.abs(values / match.target.values - 1) > _NO_APPROXIMATION))


def _has_clear_end(equation: Equation) -> bool:
    """Bare text may have run on into what is no part of the formula, unless a sign joins its last word or ends it."""
    text, end = equation.text.text, equation.at + len(equation.text.text)
    is_stopped = re.match(r" ?(?:[;.,\n]|\([a-z]{3})", equation.section.prose[end : end + 6])
    return not equation.is_in_prose or bool(is_stopped or not re.search(r"[^-−+*/×·=(\s] +[^-−+*/×·\s]\S*$", text))


def _unlikeness(roles: dict[str, Role], target: Role) -> float:
    """A formula that names the substrate's thickness is no formula for a half-space, and the reverse."""
    is_finite = any(all(not variant.where for variant in role.texts) for role in roles.values())
    return 0.2 * (is_finite != all(not variant.where for variant in target.texts))
