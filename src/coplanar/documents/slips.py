"""Which of the formulas that do not hold are surely slips, and what each was meant to be."""

import re
from contextlib import suppress
from dataclasses import dataclass, replace

from coplanar.documents import doubts, prose
from coplanar.documents.descriptions import Descriptions
from coplanar.documents.draft import Entry, factor_of
from coplanar.documents.equations import Equation, Term
from coplanar.documents.formulas import NOT_OURS, Formulas
from coplanar.documents.passage import formulas_of
from coplanar.documents.roles import DOUBTFUL
from coplanar.documents.screen import expression_of
from coplanar.documents.solve import ROUNDED, Match, Reading, Solver, Variable
from coplanar.documents.suspects import Suspects
from coplanar.documents.text import FORMULA
from coplanar.repair.search import find_repair
from coplanar.verify.verdicts import Verdict

_MOST_SUSPECTS = 6
_BESIDE = 20
_TWO_PARTS = re.compile(r"C[^-−+*/(]*\+\s*C[^-−+*/(]*")
_LESS_AIR = re.compile(r"[-−+]")
_SINH_FOR_STRIPS = (
    "Books print sinh for strips too, but it solves a slab with a grounded back: see `coplanar compare cps`."
)
_OF_CAPACITANCES = ("eps_eff", "impedance", "velocity")
# A fitted formula has numbers of its own. These come from the maps and from the constants.
_OWN_NUMBER = re.compile(
    r"(?<![\d._kεμsuZ])(?!(?:[1248]|0?\.(?:5|25)|[136]0|15|120|240|37[67][\d.]*|94\.\d*|188\.\d*|8\.85\d*)(?![\d.]))\d[\d.]*"
)


@dataclass
class Slips:
    formulas: Formulas

    def __post_init__(self) -> None:
        self.suspects = Suspects(self.formulas)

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
        # Some write c and l for the quantities per length, which their constants then show.
        is_per_length = term.has_integral and re.search({"c": "ε|eps", "l": "μ|mu"}.get(name, "(?!)"), term.text.text)
        if (
            not self.formulas.is_certain_of_line
            or term in self.reading.matches
            or not (is_ratio or is_per_length or solver.symbols.is_plain(name))
        ):
            return NOT_OURS
        if equation in self.reading.written_out and not self._is_suspect_helper(equation, term):
            return "it only abbreviates, or gives a part that we have no name for"
        inputs, helpers = solver.inputs(equation, term, self.reading)
        if refuted := next((helper for helper in helpers if helper in self.formulas.meant), None):
            return f"it rests on the slip in line {refuted.text.place.line}"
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
        is_sum = name in ("C", "C'") and _TWO_PARTS.fullmatch(term.text.text)
        is_derived = bool(kind in _OF_CAPACITANCES or is_sum) and self._rests_on_capacitances(inputs)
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
        if is_relation and not is_derived:
            defined = Reading({x: role for x, role in self.reading.roles.items() if self.formulas.is_derived(x)})
            if holding := solver.matches(equation, term, defined):
                return self.formulas.entry(equation, holding[0])
        if not term.has_operation:
            return NOT_OURS
        if not is_typical and any(solver.symbols.kind(other) == "length" for other in inputs):
            return NOT_OURS
        if solver.passage.is_updated({name, *(x for one in terms for x in one.names)}, equation.section):
            return "one of its symbols changes its value in steps"
        if doubt := self._doubt(equation, kind, inputs):
            return doubt
        if excuse := self._excuse(equation, term, inputs) or self._against_few_words(equation, term, inputs):
            return self.formulas.entry(equation, excuse)
        if kind == "modulus" and self._may_have_new_letters(equation, term):
            return "its section may give its letters another meaning"
        if kind == "modulus" and self._has_stray_width(term, helpers):
            return "one of its widths is defined by others, and another is not"
        ranked = self.suspects.ranked(equation, term, inputs, helpers)
        suspects = ranked[:_MOST_SUSPECTS]
        if not suspects:
            unknown = [name for name, variable in inputs.items() if not solver.choices(variable, self.reading)]
            return f"it holds {unknown[0]}, which none of our formulas does" if unknown else NOT_OURS
        definitions = (*helpers, *filter(None, (one.definition for one in inputs.values())))
        slabs = (x for x in definitions if any(one.is_hyperbolic_ratio for one in formulas_of(x)))
        squares = (solver.passage.definition(f"{x}^2", equation) for x in term.moduli)
        near = (x for x in squares if x and x.section is equation.section and abs(x.at - equation.end) < _BESIDE)
        if not all(map(self.formulas.is_accounted_for, (*slabs, *near))):
            return "it rests on a modulus that is not judged"
        if term.is_hyperbolic_ratio and any(self._has_twin(equation, match) for match in suspects):
            return "its section has the modulus that it would be, so it may be for another case"
        # Unless a sum shows otherwise, a slab's part with ε_r may be that of its own field, as loss needs it.
        is_of_slab = suspects[0].target.noun == "part" and "eps_r" in map(solver.symbols.kind, term.names)
        if is_of_slab and not used_as and not _LESS_AIR.search(term.text.text):
            return "its words may mean another quantity than ours"
        if kind != "modulus" and self._is_a_share(equation, ranked):
            return "its words may mean another quantity than ours"
        is_exact = "≈" not in equation.relations[: equation.sides.index(term)] or term.has_integral
        if kind == "modulus" and not is_exact and not term.is_hyperbolic_ratio:
            return "it may be meant for a limit only"
        is_ours = is_typical and not any(_OWN_NUMBER.search(re.sub(r"_\{?\w+", "", one.text.text)) for one in terms)
        is_ours = is_ours and all(self.suspects.is_known(variable) for variable in inputs.values())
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
        is_sure = is_derived or self.suspects.is_beyond_doubt(equation, term, suspects[0])
        if is_ours and is_exact and _has_clear_end(equation) and is_sure:
            return self._repairable(equation, suspects[0], 0) or NOT_OURS
        return "it is none of our formulas, nor one slip away from one"

    def _doubt(self, equation: Equation, kind: str, inputs: dict[str, Variable]) -> str | None:
        """Why its words leave room for another formula than ours."""
        solver = self.solver
        if equation.conditions and not (
            self.suspects.has_range_of_modulus(equation) or doubts.is_for_a_half_space(equation)
        ):
            return "it does not hold everywhere, and its range is not one that is read"
        if doubts.runs_on(equation):
            return "it goes on after its mathematics"
        if doubts.is_grouped_by_spaces(equation):
            return "only its spaces say what is divided by what"
        if doubts.has_scaled_lengths(equation):
            return "its lengths may be in units of one of them"
        if kind == "modulus" and any(name[0] == "Z" for name in inputs):
            return "it may be an approximation that is solved for the modulus"
        if doubts.is_disowned(equation):
            return "its own words call it a mistake"
        has_length = solver.family == "cpw" and any(solver.is_factor(name, equation) for name in inputs)
        is_of_mode = kind != "modulus" and doubts.may_be_of_a_resonator(equation, has_length)
        is_other = kind != "eps_eff" and (is_of_mode or doubts.may_be_another_quantity(equation, kind == "modulus"))
        if is_other or doubts.may_be_for_another_line(equation, solver.family):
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
        is_usual = {
            name for name, x in inputs.items() if self.solver.symbols.kind(name) == "eps_eff" and not x.definition
        }
        return are_quantities and all(name in is_usual or self.formulas.is_derived(x) for name, x in inputs.items())

    def _is_suspect_helper(self, equation: Equation, term: Term) -> bool:
        """Whether it is written out only for want of anything better: nothing that holds uses it."""
        return not any(equation in match.helpers for match in self.reading.matches.values())

    def _has_stray_width(self, term: Term, helpers: list[Equation]) -> bool:
        """As a is in k = a/b with b = w + 2s. Words may say that it is w."""
        symbols, defined = self.solver.symbols, {helper.name for helper in helpers}
        inner = {name for helper in helpers for name in formulas_of(helper)[0].names}
        widths = (x for x in term.names if symbols.kind(x) == "length" and x[0] not in "hHdt" and x not in defined)
        return bool(inner) and any(x not in inner and not symbols.is_settled(x) for x in widths)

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


def _has_clear_end(equation: Equation) -> bool:
    """Bare text may have run on into what is no part of the formula, unless a sign joins its last word or ends it."""
    text, end = equation.text.text, equation.at + len(equation.text.text)
    is_stopped = re.match(r" ?(?:[;.,\n]|\([a-z]{3})", equation.section.prose[end : end + 6])
    return not equation.is_in_prose or bool(is_stopped or not re.search(r"[^-−+*/×·=(\s] +[^-−+*/×·\s]\S*$", text))
