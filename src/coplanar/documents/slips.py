"""Whether a formula that does not hold is surely a slip, and what it was meant to be."""

import re
from contextlib import suppress
from dataclasses import replace
from functools import cached_property

from coplanar.documents import doubts, prose
from coplanar.documents.descriptions import Descriptions
from coplanar.documents.draft import Entry, factor_of
from coplanar.documents.failing import Failing
from coplanar.documents.formulas import NOT_OURS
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
_LESS_AIR = re.compile(r"[-−+]")
_SINH_FOR_STRIPS = (
    "Books print sinh for strips too, but it solves a slab with a grounded back: see `coplanar compare cps`."
)
_BOTH_WIDTHS = "It goes the same way with both widths. An impedance falls with the strip and rises with the gap."
_OTHER_QUANTITY = "its words may mean another quantity than ours"
_FOR_A_LIMIT = "it may be meant for a limit only"


class Slip(Failing):
    def outcome(self) -> Entry | str:
        """A claim that is refuted or in doubt; or else why the formula draws no verdict."""
        return (
            self._why_not_ours()
            or self._with_own_definitions()
            or (None if self.has_our_form else NOT_OURS)
            or self._why_doubted()
            or self._in_another_reading()
            or self._why_letters_are_open()
            or self._why_target_is_open()
            or self._refuted()
        )

    @cached_property
    def _suspects(self) -> Suspects:
        return Suspects(self.formulas)

    @cached_property
    def _ranked(self) -> list[Match]:
        return self._suspects.ranked(self.equation, self.term, self.inputs, self.helpers)

    def _why_not_ours(self) -> str | None:
        if isinstance(reason := expression_of(self.term), str):
            return reason
        if not self.formulas.is_certain_of_line or self.term in self.reading.matches or not self.has_our_name:
            return NOT_OURS
        if self.is_abbreviation:
            return "it only abbreviates, or gives a part that we have no name for"
        refuted = next((helper for helper in self.helpers if helper in self.formulas.meant), None)
        return f"it rests on the slip in line {refuted.text.place.line}" if refuted else None

    def _with_own_definitions(self) -> Entry | None:
        """A general relation may hold once its undefined symbols are free of their roles in other formulas."""
        if not self.is_relation or self.is_derived:
            return None
        defined = Reading({x: role for x, role in self.reading.roles.items() if self.formulas.is_derived(x)})
        holding = self.solver.matches(self.equation, self.term, defined)
        return self.formulas.entry(self.equation, holding[0]) if holding else None

    def _why_doubted(self) -> str | None:
        """Why its words leave room for another formula than ours."""
        equation, kind, passage = self.equation, self.kind, self.solver.passage
        if passage.is_updated({self.name, *(x for term in self.terms for x in term.names)}, equation.section):
            return "one of its symbols changes its value in steps"
        if self.term.has_integral and passage.has_words(doubts.K_AS_RATIO):
            return "its K may stand for the ratio of two integrals"
        if name := next(iter(self.formulas.misvalued_in(self.terms)), None):
            return f"the document gives {name} another value than the constant has"
        has_known_range = self._suspects.has_range_of_modulus(equation) or doubts.is_for_a_half_space(equation)
        if equation.conditions and not has_known_range:
            return "it does not hold everywhere, and its range is not one that is read"
        if reason := doubts.why_misread(equation):
            return reason
        if kind == "modulus" and any(name[0] == "Z" for name in self.inputs):
            return "it may be an approximation that is solved for the modulus"
        if doubts.is_disowned(equation):
            return "its own words call it a mistake"
        if self._may_be_another_quantity():
            return _OTHER_QUANTITY
        if kind in ("impedance", "capacitance") and doubts.may_hold_a_permittivity(equation):
            return "a value for the permittivity may have been put in"
        is_of_half_space = kind == "eps_eff" and "thick" in passage.cues_of(equation.section)
        return _FOR_A_LIMIT if doubts.is_for_a_limit(equation, is_of_half_space) else None

    def _may_be_another_quantity(self) -> bool:
        solver, equation, kind = self.solver, self.equation, self.kind
        has_length = solver.family == "cpw" and any(solver.is_factor(name, equation) for name in self.inputs)
        is_of_mode = kind != "modulus" and doubts.may_be_of_a_resonator(equation, has_length)
        if kind != "eps_eff" and (is_of_mode or doubts.may_be_another_quantity(equation, kind == "modulus")):
            return True
        # One letter may serve for each part in turn, and then for their sum.
        reused = (x for name, x in self.inputs.items() if len(solver.passage.definitions.get(name, ())) > 1)
        has_part = any(role and role.noun == "part" for role in map(self.reading.roles.get, reused))
        return has_part or doubts.may_be_for_another_line(equation, solver.family)

    def _in_another_reading(self) -> Entry | None:
        match = self._against_other_formulas() or self._against_few_words()
        return self.formulas.entry(self.equation, match) if match else None

    def _against_other_formulas(self) -> Match | None:
        """A reading that the text allows, though the other formulas speak against it."""
        kind, inputs, known = self.symbols.kind, self.inputs, self.reading.roles
        loose = {v for v in inputs.values() if v.definition is None and kind(v.name) not in ("length", "eps_r")}
        # Some write Z_0 for the line in one formula, and for free space in the next.
        loose |= {v for v in inputs.values() if kind(v.name) == "impedance" and self.term.has_integral}
        loose |= set() if self.kind == "modulus" else {Variable(self.name, self.equation)}
        roles = {variable: role for variable, role in known.items() if variable not in loose}
        for match in self.solver.matches(self.equation, self.term, replace(self.reading, roles=roles)):
            changed = [name for name, role in match.roles.items() if known.get(inputs[name], role) is not role]
            if changed or match.doubts or match.cost >= DOUBTFUL:
                return replace(match, doubts=(*match.doubts, *changed))
        return None

    def _against_few_words(self) -> Match | None:
        """Words that settle only one of a formula's widths may have been misread, and do not refute it alone."""
        solver, symbols = self.solver, self.symbols
        widths = [name for name in self.inputs if symbols.kind(name) == "length" and name not in symbols.given]
        if sum(symbols.nouns.get(name) not in (None, "h", "half") for name in widths) != 1:
            return None
        wordless = Solver(solver.passage, solver.family, replace(symbols, descriptions=Descriptions()))
        matches = wordless.matches(self.equation, self.term, self.reading)
        return next((replace(match, doubts=tuple(widths)) for match in matches if not match.doubts), None)

    def _why_letters_are_open(self) -> str | None:
        if self.kind == "modulus" and self._may_have_new_letters():
            return "its section may give its letters another meaning"
        if self.kind == "modulus" and self.has_stray_width:
            return "one of its widths is defined by others, and another is not"
        if not self._ranked:
            unknown = [
                name for name, variable in self.inputs.items() if not self.solver.choices(variable, self.reading)
            ]
            return f"it holds {unknown[0]}, which none of our formulas does" if unknown else NOT_OURS
        return None if self._has_judged_moduli() else "it rests on a modulus that is not judged"

    def _may_have_new_letters(self) -> bool:
        """Whether it holds by the words of its own section alone, where another's formula has settled its letters."""
        solver, equation, section = self.solver, self.equation, self.equation.section
        elsewhere = (x for user, x in solver.formulas if user.section is not section and x in self.reading.matches)
        settled = {name for other in elsewhere for name in other.names} & set(self.term.names)
        words = prose.lead_in(section, equation.at) + section.prose[: equation.at].partition(FORMULA)[0]
        if not any(re.search(rf"(?<![\w\\']){re.escape(name)}(?![\w'])", words) for name in settled):
            return False
        own = [x for x in solver.passage.equations if x.section is section]
        alone = replace(solver.passage, sections=[section], equations=own)
        symbols = replace(self.symbols, descriptions=alone.descriptions)
        return any(not x.doubts for x in Solver(alone, solver.family, symbols).matches(equation, self.term, Reading()))

    def _has_judged_moduli(self) -> bool:
        """Those of a slab, and the squares that are defined right after it."""
        equation = self.equation
        definitions = (*self.helpers, *filter(None, (one.definition for one in self.inputs.values())))
        slabs = (x for x in definitions if any(one.is_hyperbolic_ratio for one in formulas_of(x)))
        squares = (self.solver.passage.definition(f"{x}^2", equation) for x in self.term.moduli)
        near = (x for x in squares if x and x.section is equation.section and abs(x.at - equation.end) < _BESIDE)
        return all(map(self.formulas.is_accounted_for, (*slabs, *near)))

    def _why_target_is_open(self) -> str | None:
        term, kind = self.term, self.symbols.kind
        if term.is_hyperbolic_ratio and any(map(self._has_twin, self._ranked[:_MOST_SUSPECTS])):
            return "its section has the modulus that it would be, so it may be for another case"
        # Unless a sum shows otherwise, a slab's part with ε_r may be that of its own field, as loss needs it.
        is_of_slab = self._ranked[0].target.noun == "part" and "eps_r" in map(kind, term.names)
        if is_of_slab and not self.used_as and not _LESS_AIR.search(term.text.text):
            return _OTHER_QUANTITY
        if self.kind == "modulus":
            return None if self.is_exact or term.is_hyperbolic_ratio else _FOR_A_LIMIT
        return _OTHER_QUANTITY if self._is_a_share() else None

    def _has_twin(self, meant: Match) -> bool:
        """Whether a formula beside it, under another name, holds as just that in the same lengths."""
        section = self.equation.section
        beside = (x for user, x in self.solver.formulas if user.section is section and user.name != self.name)
        holding = filter(None, map(self.reading.matches.get, beside))
        return any(one.target is meant.target and one.roles == meant.roles for one in holding)

    def _is_a_share(self) -> bool:
        """Whether it is off from one of ours by just the factor that its words suggest."""
        shares = doubts.shares_named(self.equation)
        tried = self._ranked[: 4 * _MOST_SUSPECTS] if shares else []
        findings = filter(None, (self.formulas.entry(self.equation, match).finding() for match in tried))
        return any(abs(factor_of(finding) / share - 1) < ROUNDED for finding in findings for share in shares)

    def _refuted(self) -> Entry | str:
        if self.is_impossible and self.has_clear_end and (entry := self._repairable(self._ranked[0], 0)):
            entry.keys["note"] = _BOTH_WIDTHS
            return entry
        undefined = (name for name, variable in self.inputs.items() if not variable.definition and "'" not in name)
        if self.has_two_dielectrics and "modulus" in map(self.symbols.kind, undefined):
            return "it may be for other layers than ours"
        is_ours = self.is_typical and not (self.has_own_numbers or self.has_two_dielectrics)
        is_ours = is_ours and all(map(self._suspects.is_known, self.inputs.values()))
        tries = [(x, 1) for x in self._ranked[:_MOST_SUSPECTS]] + [(x, 2) for x in self._ranked[:2] if is_ours]
        if entry := next(filter(None, (self._repairable(match, slips) for match, slips in tries)), None):
            return entry
        # With nothing in it but the line's own symbols and K, no other formula can have been meant.
        is_sure = self.is_derived or self._suspects.is_beyond_doubt(self.equation, self.term, self._ranked[0])
        if is_ours and self.is_exact and self.has_clear_end and is_sure:
            return self._repairable(self._ranked[0], 0) or NOT_OURS
        return "it is none of our formulas, nor one slip away from one"

    def _repairable(self, match: Match, slips: int) -> Entry | None:
        """The claim, if it is refuted and so many slips put it right; or if it holds in another reading of its text."""
        entry = self.formulas.entry(self.equation, match)
        with suppress(ValueError):
            judge = entry.judge()
            finding = judge.finding("it")
            if finding and finding.verdict.holds:
                return entry
            if finding and finding.verdict is Verdict.REFUTED and (not slips or find_repair(judge, "it", slips)):
                self.formulas.refute(self.equation, match)
                if match.variant.line == "cps" and match.target.kind == "modulus" and "sinh" in match.term.text.text:
                    entry.keys["note"] = _SINH_FOR_STRIPS
                return entry
        return None
