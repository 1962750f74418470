"""From the reading of a passage to claims: each formula as it is read, and which of them hold."""

import itertools
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from coplanar.documents import prose
from coplanar.documents.constants import constant_named, is_surely_constant
from coplanar.documents.descriptions import is_unsaid_part
from coplanar.documents.draft import Entry, keys_of
from coplanar.documents.equations import Equation, Term
from coplanar.documents.passage import formulas_of
from coplanar.documents.roles import DOUBTFUL, Role
from coplanar.documents.screen import evaluated, expression_of
from coplanar.documents.solve import ROUNDED, Match, Reading, Solver, Variable
from coplanar.documents.text import FORMULA, Snippet, joined
from coplanar.notation import name_latex
from coplanar.verify.verdicts import Verdict

NOT_OURS = "it is not about one of our lines"
_MOST_RELATIONS = 200
LIKELY = 0.19
"""A refutation takes no role that costs more, such as any of an unknown letter."""
_WHOLE_COMB = re.compile(r"(?i:capacitance of) (?:the |all )?(?:\w+ with )?[Nn] (?:fingers|electrodes)")
_BY_MODULUS = re.compile(r"K\(k\)\s*=\s*(?:\\int|∫)[^=\n]*k(?:\^\{?2|²)")
_BY_PARAMETER = re.compile(r"K\}?\(m\)\s*=\s*(?:\\int|∫)")
_TAKES_PARAMETER = re.compile(r"\b(?:[Hh]ere|where|[Oo]ur) K takes the parameter")
_LIBRARY = re.compile(r"(?i)scipy|matlab|mathematica\b|mpmath|ellipk")
_OF_STRIPLINE = re.compile(rf"(?i)sech|cosh|{prose.OTHER_LINES.pattern}")
_WORDS = {"strip": "the width of a strip", "gap": "the width of a gap", "h": "a thickness"}


@dataclass(eq=False)
class Formulas:
    solver: Solver
    reading: Reading
    _helpers: dict[Equation, Entry] = field(default_factory=dict)
    meant: dict[Equation, Match] = field(default_factory=dict)
    """For each formula that is refuted, what it should have been."""

    @cached_property
    def anchored(self) -> set[Term]:
        """The formulas that hold and are surely about this line. Z = √(L/C) is so only if L or C is."""
        matches, found = self.reading.matches, set[Term]()
        is_sure = self.is_certain_of_line
        for equation, term in self.solver.formulas * 2 if is_sure else ():
            if match := matches.get(term):
                inputs = self.solver.inputs(equation, term, self.reading)[0].values()
                definitions = [x for one in inputs for x in self.solver.passage.definitions.get(one.name, ())]
                is_direct = term.has_ratio or all(
                    role.kind in ("length", "eps_r", "one", "pure") for role in match.roles.values()
                )
                is_direct = is_direct and (self.has_integrals or equation.section in self.solver.passage.named)
                if (
                    is_direct
                    or self.is_textbook(equation, term)
                    or any(other in found for one in definitions for other in formulas_of(one))
                    or (match.target.kind == "modulus" and (self.has_integrals or self._has_slab))
                ):
                    found.add(term)
        return found

    @cached_property
    def _has_slab(self) -> bool:
        """A ratio of sinh or tanh that holds is as sure a sign of the maps as K is."""
        return any(term.is_hyperbolic_ratio for term in self.reading.matches)

    def is_textbook(self, equation: Equation, term: Term) -> bool:
        """Whether it only relates the line's own quantities, as Z0 = √(L/C) does, and is about the line."""
        symbols, names = self.solver.symbols, (equation.name or "", *term.names)
        are_plain = all(symbols.is_plain(name) and symbols.kind(name) not in ("modulus", "pure") for name in names)
        return are_plain and equation.name not in ("Z", "z") and self.is_about_line(equation, names)

    def is_about_line(self, equation: Equation, names: Iterable[str]) -> bool:
        """Whether its section names the line, or it has the very ε_eff of a formula with K that holds."""
        solver = self.solver
        own = {Variable(x, equation) if x == equation.name else solver.variable(x, equation) for x in names}
        return equation.section in solver.passage.named or not own.isdisjoint(self._permittivities)

    @cached_property
    def _permittivities(self) -> set[Variable]:
        holding = ((user, term) for user, term in self.solver.formulas if term in self.reading.matches)
        used = (self.solver.variable(name, user) for user, term in holding if term.has_integral for name in term.names)
        return {variable for variable in used if self.solver.symbols.kind(variable.name) == "eps_eff"}

    @property
    def has_own_quantity(self) -> bool:
        """Whether a formula for Z0, C or L holds that could not be another line's."""
        kinds = (self.reading.matches[term].target.kind for term in self.anchored if term.has_integral)
        return any(kind in ("impedance", "capacitance", "inductance") for kind in kinds)

    @cached_property
    def conventions(self) -> set[str]:
        """Whether the formulas that hold give K a modulus that they define, or the parameter."""
        matches = [self.reading.matches[term] for term in self.anchored if term.has_integral]
        defined = {match.target for match in self.reading.matches.values() if match.target.text == "k_air"}
        return {x.elliptic for x in matches if x.elliptic == "parameter" or defined & set(x.roles.values())}

    @cached_property
    def has_integrals(self) -> bool:
        return any(side.has_ratio for equation in self.solver.passage.equations for side in equation.sides)

    @cached_property
    def is_certain_of_line(self) -> bool:
        """Where no word names it, a modulus in the widths must; or a Z0 in ε_eff, with no stripline's modulus."""
        passage = self.solver.passage
        if passage.named or (self.has_modulus and self.has_integrals):
            return True
        impedances = (x for x in self.reading.matches.values() if x.target.text == "z0" and x.term.has_integral)
        has_own = any(role.kind == "eps_eff" for x in impedances if not x.doubts for role in x.roles.values())
        return has_own and passage.has_words(prose.SLOTS) and not passage.has_words(_OF_STRIPLINE)

    @cached_property
    def has_modulus(self) -> bool:
        """Whether a formula for one in the widths holds."""
        moduli = (one for one in self.reading.matches.values() if one.target.kind == "modulus" and not one.doubts)
        return any(all(role.kind == "length" for role in one.roles.values()) for one in moduli)

    def passing(self, equation: Equation, term: Term) -> Entry | None:
        match = self.reading.matches.get(term)
        if not match or term not in self.anchored:
            return None
        if self.solver.passage.is_updated(term.names, equation.section, equation.at):
            return None
        if any(re.match(r"[hHd]\S*\s*(\\ll|≪|<<)", condition.text.text) for condition in equation.conditions):
            return None
        entry = self.entry(equation, match)
        finding = entry.finding()
        # One of Hilberg's forms may be printed with the range of the other.
        if not finding or (finding.verdict is Verdict.REFUTED and not (match.where and equation.conditions)):
            return None
        if match.variant.where == ("h = inf",) and _is_for_thin_substrate(equation):
            entry.keys |= {"where": [], "limit": "h -> 0", "assumed": []}
        return entry

    def relation(self, equation: Equation) -> Entry | None:
        """One with no lone symbol on its left, such as K(k')/K(k) = Z0 √ε_eff/(30π), if it holds."""
        sides, solver = equation.sides[:2], self.solver
        names = list(dict.fromkeys(name for side in sides for name in side.names))
        is_about_quantity = any(solver.symbols.kind(name) in ("impedance", "capacitance") for name in names)
        if equation.name or not (self.is_certain_of_line and is_about_quantity and any(s.has_integral for s in sides)):
            return None
        choices = [solver.choices(solver.variable(name, equation), self.reading) for name in names]
        likely = ([role for role, cost in options.items() if cost < LIKELY] for options in choices)
        for chosen in itertools.islice(itertools.product(*likely), _MOST_RELATIONS):
            roles = dict(zip(names, chosen, strict=True))
            left, right = (
                evaluated(expression_of(side), {x: role.values for x, role in roles.items()}) for side in sides
            )
            fits = np.allclose(left, right, rtol=ROUNDED, atol=0)
            if fits and (match := solver.read_as(equation, sides[1], roles, chosen[0], [])) and match.cost < DOUBTFUL:
                text = joined([sides[0].text, " = ", sides[1].text])
                symbols = {name: role.texts[match.variant] for name, role in roles.items()}
                undefined = (x for x in names if not self.is_derived(solver.variable(x, equation)))
                assumed = [f"{x} is {symbols[x]}" for x in undefined if not solver.symbols.is_settled(x)]
                keys = {"printed": text.text, **keys_of(match.variant), "symbols": symbols, "assumed": assumed}
                entry = Entry(text, keys)
                return entry if entry.holds() else None
        return None

    def misvalued_in(self, terms: Iterable[Term]) -> list[str]:
        """The names of constants that they hold, and that the document gives another value."""
        wrong = self.solver.passage.misvalued
        trees = (term.read().tree for term in terms if wrong and not isinstance(expression_of(term), str))
        held = {node.value for tree in trees for node in tree.walk() if node.kind in ("name", "constant")}
        return [name for name in wrong if name in held]

    def wrong_constants(self) -> Iterator[tuple[Equation, Entry]]:
        """Each value for a constant with which a formula would fail that holds with the true one."""
        for term, match in self.reading.matches.items():
            for name in self.misvalued_in([term]) if term in self.anchored else ():
                constant, equation = constant_named(name), self.solver.passage.misvalued[name]
                if is_surely_constant(equation) and (name not in match.roles or match.roles[name].text == constant):
                    keys = {"printed": equation.text.text, "equals": constant, "line": match.variant.line}
                    yield equation, Entry(equation.text, keys | {"symbols": {name: constant}})

    def refute(self, equation: Equation, meant: Match) -> None:
        """Later formulas then take its left side for what it should have been."""
        self.meant[equation] = meant
        self.reading = replace(self.reading, written_out=self.reading.written_out - {equation})

    def entry(self, equation: Equation, match: Match) -> Entry:
        solver, variant = self.solver, match.variant
        inputs = solver.inputs(equation, match.term, Reading(written_out=frozenset(match.helpers)))[0]
        symbols = {name: role.texts[variant] for name, role in match.roles.items()}
        ranges = equation.conditions if match.where else []
        in_ranges = {x: self.reading.roles.get(solver.variable(x, equation)) for one in ranges for x in one.names}
        symbols |= {name: role.texts[variant] for name, role in in_ranges.items() if role and variant in role.texts}
        keys = keys_of(variant, *(() if ranges else match.where)) | {"symbols": symbols}
        keys["variables"] = {name: "positive" for name in inputs if name not in symbols}
        keys["elliptic"] = match.elliptic if match.elliptic != "modulus" else None
        helpers: dict[str, Entry] = {}
        for helper in match.helpers:
            text = _printed(helper, formulas_of(helper)[0])
            if helper not in self._helpers:
                self._helpers[helper] = Entry(text, {"printed": text.text, **keys}, dict(helpers))
            helpers |= {**self._helpers[helper].helpers, helper.name or "": self._helpers[helper]}
        assumed = [
            f"{name} is {_WORDS.get(role.noun) or symbols[name]}"
            for name, role in match.roles.items()
            if not (solver.symbols.is_settled(name) or self.is_derived(inputs[name]))
            or role.kind == "one" != solver.symbols.kind(name)
        ]
        own = solver.passage.cues_at(equation)
        is_announced = variant.cue in own or not variant.assumption
        assumed += [] if is_announced else [variant.assumption]
        assumed += [f"it is meant for {condition}" for condition in match.where if not equation.conditions]
        is_part = match.target.texts[variant] != "capacitance" and is_unsaid_part(equation, match.target)
        assumed += [f"{equation.name} is only {match.target.texts[variant]}"] * is_part
        assumed += ["K takes the parameter m = k²"] if keys["elliptic"] else []
        caveats = [f"{name} is {symbols.get(name) or match.target.texts[variant]}" for name in match.doubts]
        unsaid = "a layer lies above the metal" if variant.cue == "above" else "no ground plane is near"
        caveats += [variant.assumption or unsaid] if variant.cost(own) >= DOUBTFUL else []
        caveats += [f"{x} is {symbols[x]}" for x, role in match.roles.items() if self._is_overruled(inputs[x], role)]
        misprinted = (x for x in match.roles if x[0] == "K" and f"k{x[1:]}" in solver.passage.definitions)
        caveats += [f"{name} means k{name[1:]}" for name in misprinted if not inputs[name].definition]
        others = (x for x, given in solver.passage.misvalued.items() if not is_surely_constant(given))
        caveats += [f"{x} is eta0, though it is given another value" for x in others if symbols.get(x) == "eta0"]
        caveats += self._against_words(equation, match)
        cues = solver.passage.cues
        if (
            "backed" in cues
            and "open" not in cues
            and variant.line == "cpw"
            and match.target.text == "k_substrate"
            and not self._is_used(equation)
        ):
            caveats.append("there is no ground plane behind the substrate, though the text speaks of one")
        text = joined([_printed(equation, match.term), *(part for one in ranges for part in (r" \quad ", one.text))])
        keys = {"printed": text.text, "equals": match.target.texts[variant], **keys, "tolerance": match.tolerance}
        # With its left side declared, a claim defines nothing that another could come to use.
        keys["symbols"] = {equation.name: keys["equals"], **symbols}
        keys |= {"assumed": assumed, "doubt": f"it holds only if {' and '.join(caveats)}" if caveats else None}
        return Entry(text, keys, helpers)

    def _is_overruled(self, variable: Variable, role: Role) -> bool:
        """Whether a modulus or a ratio that is defined as none of ours is read against that definition."""
        if not variable.definition or variable.definition.error or self.is_derived(variable):
            return False
        term = formulas_of(variable.definition)[0]
        if role.kind != "modulus" or variable.name.endswith("'"):
            return role.is_ratio and term.has_integral
        is_transform = term.has_operation and all(self.solver.symbols.kind(name) == "modulus" for name in term.names)
        return role.is_complement or is_transform

    def _against_words(self, equation: Equation, match: Match) -> list[str]:
        """What it must be read as, though the text says otherwise."""
        target = match.target
        if pair := self._from_two_layers(match):
            return [f"{pair[0]} and {pair[1]} belong to different layers"]
        if target.is_complement and re.fullmatch("k_[IE]", equation.name or "") and not self._is_used(equation):
            return [f"{equation.name} is the complement of the usual modulus"]
        has_words = self.solver.passage.has_words
        if match.elliptic == "parameter" and has_words(_BY_MODULUS):
            return ["K takes the parameter, though its integral is written for the modulus"]
        takes_modulus = match.elliptic == "modulus" and "K" in match.term.text.text
        if takes_modulus and has_words(_BY_PARAMETER) and not (has_words(_BY_MODULUS) or has_words(_LIBRARY)):
            return ["K takes the modulus, though its integral is written for the parameter"]
        if takes_modulus and has_words(_TAKES_PARAMETER) and re.search(r"sqrt|√|'", match.term.text.text):
            return ["K takes the modulus, though the text says that it takes the parameter"]
        has_count = any(name[0] in "Nn" for name in match.term.names)
        words = prose.lead_in(equation.section, equation.at).rpartition(FORMULA)[2]
        if (
            target.kind == "capacitance"
            and not has_count
            and _WHOLE_COMB.search(words)
            and not prose.PAIRS.search(words)
        ):
            return ["it is the capacitance of one gap, though the text calls it that of all the fingers"]
        # A finger has the capacitance of two gaps.
        is_doubled = re.match(r"inner_capacitance.*\*\(?(?:2\*)?[Nn]", target.text)
        return ["its count is of pairs of fingers"] * bool(is_doubled and not has_words(prose.PAIRS))

    def _from_two_layers(self, match: Match) -> tuple[str, str] | None:
        """A permittivity and a thickness with one index, such as ε_2 and h_2, that are read as two layers'."""
        thicknesses = {one.name: role.text for one, role in self.reading.roles.items() if role.noun == "h"}
        for name, role in match.roles.items():
            index, layer = (re.search(r"\d$", text) for text in (name, role.text))
            if role.kind == "eps_r" and index and layer:
                for other, text in thicknesses.items():
                    is_apart = text[-1] != layer[0] or ("above" in text) != ("above" in role.text)
                    if other.endswith(index[0]) and text[-1].isdigit() and is_apart:
                        return name, other
        return None

    def _is_used(self, equation: Equation) -> bool:
        """Whether a formula with K that holds rests on this one."""
        users = ((user, term) for user, term in self.solver.formulas if term.has_integral and term in self.anchored)
        inputs = (self.solver.inputs(user, term, self.reading)[0].values() for user, term in users)
        return any(variable.definition is equation for variables in inputs for variable in variables)

    def is_accounted_for(self, definition: Equation) -> bool:
        """Whether it holds, is reported, or is written out in a formula that holds."""
        is_helper = any(definition in match.helpers for match in (*self.reading.matches.values(), *self.meant.values()))
        return is_helper or self.is_derived(Variable(definition.name or "", definition))

    def drops_modulus_of(self, other: "Formulas", equation: Equation, term: Term) -> bool:
        """Whether a formula uses a modulus whose definition holds in the other reading, and not in this one."""
        moduli = (self.solver.variable(name, equation) for name in term.moduli)
        return any(other.is_derived(one) and not self.is_derived(one) for one in moduli)

    def is_derived(self, variable: Variable) -> bool:
        """Whether its own definition holds, or is reported where it fails."""
        definition = variable.definition
        if definition is None or definition.error:
            return False
        return definition in self.meant or any(term in self.reading.matches for term in formulas_of(definition))


def _is_for_thin_substrate(equation: Equation) -> bool:
    words = prose.lead_in(equation.section, equation.at).rpartition(FORMULA)[2]
    return bool(prose.THIN.search(words)) and not re.search(r"thick|\b(?:not|unless|except|but)\b|[=≈]", words)


def _printed(equation: Equation, term: Term) -> Snippet:
    left, place = equation.sides[0].text, equation.sides.index(term)
    if "(" in left.text and not left.text.endswith("}"):
        left = left.words(name_latex(equation.name or ""))
    sign = " ≈ " if "≈" in equation.relations[:place] else " = "
    text = joined([left, sign, term.text])
    return joined([text, " ", equation.unit]) if equation.unit and term is equation.sides[-1] else text
