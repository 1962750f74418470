"""The reading of a passage: a role for each symbol, under which as many of its formulas hold as can.

A formula that holds gives its left side a role. One that does not is dropped, and those that use its left side may then
say what it should have been, so that a slip stays where it was made.
"""

import itertools
import math
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from coplanar.audit.quantities import unit_scale
from coplanar.documents.descriptions import cost_by_words
from coplanar.documents.equations import Equation, Term
from coplanar.documents.passage import Passage, formulas_of
from coplanar.documents.roles import DOUBTFUL, POINTS, Role, Variant, sample
from coplanar.documents.screen import evaluated, expression_of
from coplanar.documents.symbols import EITHER_PERMITTIVITY, Symbols
from coplanar.documents.variants import Variants
from coplanar.notation.numerals import unit_in
from coplanar.notation.tokens import tokenize

_BEAM, _MOST_READINGS, _MOST_MATCHES, _DEEPEST = 64, 30_000, 16, 8
ROUNDED, APPROXIMATE = 0.002, 0.01
_LESS_ONE = re.compile(r"\d\}? ?[-−] ?1 ?(?:\\right)?[)}]")
_OF_A_LAYER = re.compile(r"[_^](?:\D?[1-9]|[dsεr]'?$|sub|diel|eps|low|bot|below)")
QUANTITIES = ("modulus", "eps_eff", "impedance", "capacitance", "inductance", "velocity", "index", "pure")


class Variable(NamedTuple):
    name: str
    definition: Equation | None


@dataclass(frozen=True)
class Match:
    """One reading of one formula."""

    term: Term
    roles: Mapping[str, Role]
    target: Role
    variant: Variant
    helpers: tuple[Equation, ...]
    """The definitions that are written out in it, as that of a in k = a/b."""
    cost: float = 0.0
    elliptic: str = "modulus"
    tolerance: float | None = None
    where: tuple[str, ...] = ()
    doubts: tuple[str, ...] = ()
    """The names whose roles are doubtful."""


@dataclass(frozen=True)
class Reading:
    roles: Mapping[Variable, Role] = field(default_factory=dict)
    matches: Mapping[Term, Match] = field(default_factory=dict)
    written_out: frozenset[Equation] = frozenset()
    cost: float = 0.0


class Solver:
    def __init__(self, passage: Passage, family: str, symbols: Symbols) -> None:
        self.passage, self.family, self.symbols = passage, family, symbols
        self._variants = Variants(passage, family, symbols)
        self._matches: dict[object, list[Match]] = {}
        self._variables: dict[tuple[str, Equation], Variable] = {}
        self._open: frozenset[Equation] = frozenset()

    def variable(self, name: str, user: Equation) -> Variable:
        if (name, user) not in self._variables:
            definition = None if name in self.symbols.given else self.passage.definition(name, user)
            self._variables[name, user] = Variable(name, definition)
        return self._variables[name, user]

    def targets(self, equation: Equation) -> dict[Role, float]:
        """What an equation's left side may be. None are for a name that only abbreviates."""
        name = equation.name or ""
        if self.symbols.kind(name) in QUANTITIES or name in EITHER_PERMITTIVITY:
            options = ((role, cost) for role, cost in self.symbols.options(name).items() if role.kind in QUANTITIES)
            costs = {role: max(cost, cost_by_words(equation, role)) for role, cost in options}
            return {role: cost for role, cost in costs.items() if not self._is_of_other_finger(name, role)}
        terms = formulas_of(equation)
        if any(term.has_integral or any(self.symbols.kind(x) == "modulus" for x in term.names) for term in terms):
            # Any letter may name a quantity per length, as c and l often do.
            has_units = any(term.has_integral for term in terms)
            kinds = (
                "pure",
                *("capacitance", "inductance") * has_units,
                *["impedance"] * (has_units and name[0] != "Y"),
            )
            return {role: 0.1 for role in self.symbols.roles if role.kind in kinds and not role.noun}
        return {}

    def _is_of_other_finger(self, name: str, role: Role) -> bool:
        """Where both are defined, the index I is for an inner one and E for an outer one."""
        found = re.fullmatch(r"([kC]_)([IiEe])(\W*)", name) if self.symbols.is_comb else None
        if not found:
            return False
        stem, index, rest = found.groups()
        sibling = stem + {"I": "E", "i": "e", "E": "I", "e": "i"}[index] + rest
        return sibling in self.passage.definitions and (index in "Ee") != ("outer" in role.text)

    @cached_property
    def formulas(self) -> list[tuple[Equation, Term]]:
        """Those that may be ours, each after the definitions that it uses."""
        ordered: dict[Equation, None] = {}

        def visit(equation: Equation, path: tuple[Equation, ...]) -> None:
            if equation not in ordered and equation not in path and len(path) < 4 * _DEEPEST:
                for name in (name for term in formulas_of(equation) for name in term.names):
                    if definition := self.variable(name, equation).definition:
                        visit(definition, (*path, equation))
                ordered[equation] = None

        # Those with K settle the most, and come first.
        for equation in sorted(self.passage.equations, key=lambda e: not any(side.has_integral for side in e.sides)):
            if equation.name:
                visit(equation, ())
        return [(equation, term) for equation in ordered if self.targets(equation) for term in formulas_of(equation)]

    def best(self) -> Reading:
        """By a beam search. Readings that differ only in what no later formula uses are one, and the cheapest stays."""
        needed: list[set[str]] = [set()]
        for equation, term in reversed(self.formulas):
            every = Reading(written_out=frozenset(self.passage.equations))
            names = {equation.name or "", *term.names, *self.inputs(equation, term, every)[0]}
            needed.append(needed[-1] | names | {helper.name or "" for helper in self.inputs(equation, term, every)[1]})
        beam = [Reading()]
        for (equation, term), later in zip(self.formulas, reversed(needed[:-1]), strict=True):
            distinct: dict[object, Reading] = {}
            for new in sorted(
                (new for old in beam for new in self._extended(old, equation, term)), key=lambda r: r.cost
            ):
                roles = frozenset(pair for pair in new.roles.items() if pair[0].name in later)
                distinct.setdefault((roles, frozenset(e for e in new.written_out if e.name in later)), new)
            beam = list(distinct.values())[:_BEAM]
        used = {helper for match in beam[0].matches.values() for helper in match.helpers}
        # An ε_eff that is none of ours still stands for the line's in other formulas.
        idle = {e for e in beam[0].written_out - used if self.symbols.kind(e.name or "") == "eps_eff"}
        return replace(beam[0], written_out=beam[0].written_out - idle)

    def _extended(self, reading: Reading, equation: Equation, term: Term) -> Iterator[Reading]:
        assert equation.name
        left = Variable(equation.name, equation)
        inputs = self.inputs(equation, term, reading)[0]
        matches = self.matches(equation, term, reading)
        for match in matches:
            roles = {inputs[name]: role for name, role in match.roles.items()} | {**reading.roles, left: match.target}
            # A modulus in the widths alone is the surest sign of what the widths are.
            worth = 3.0 if match.target.text in ("k_air", "k_prime_air") and len(match.roles) > 1 else 1.0
            worth = 1.0 if match.doubts else worth
            # Of sinh for tanh and a whole formula for another line, the first is the likelier slip.
            worth -= 0.05 * bool(re.search("sinh|tanh", term.text.text))
            worth = worth if term.has_integral or match.target.kind in ("modulus", "eps_eff") else 0.7
            # Only the line's own quantities can be refuted, so a reading in which they hold comes first.
            worth *= 1 if self.symbols.is_plain(equation.name) else 0.9
            # A letter that only stands for K/K' is what its author says.
            worth += match.target.is_ratio and term.has_integral and not self.symbols.is_plain(equation.name)
            matches_so_far = {**reading.matches, term: match}
            yield replace(reading, roles=roles, matches=matches_so_far, cost=reading.cost + match.cost - worth)
        yield reading
        # It may only abbreviate, as a modulus does that Landen's transformation has changed.
        if left not in reading.roles and not matches and term is formulas_of(equation)[0]:
            yield replace(reading, written_out=reading.written_out | {equation}, cost=reading.cost - 0.01)

    def inputs(self, equation: Equation, term: Term, reading: Reading) -> tuple[dict[str, Variable], list[Equation]]:
        """The symbols that need roles, and the definitions that are written out, the innermost first."""
        inputs: dict[str, Variable] = {}
        helpers: list[Equation] = []

        def gather(names: tuple[str, ...], user: Equation, path: tuple[Equation, ...]) -> None:
            for name in names:
                variable = self.variable(name, user)
                other = variable.definition
                # A modulus that K takes in a product, as in K(δ k_1), need not be the same line's.
                is_factor = name in term.factors_of_moduli and other and not other.error and other not in path
                if other and other not in helpers and (is_factor or self._is_helper(other, reading, path)):
                    gather(formulas_of(other)[0].names, other, (*path, other))
                    helpers.append(other)
                elif other not in helpers:
                    inputs.setdefault(name, variable)

        gather(term.names, equation, (equation,))
        return inputs, helpers

    def _is_helper(self, other: Equation, reading: Reading, path: tuple[Equation, ...]) -> bool:
        if self.is_factor(other.name or "", path[0]):
            return False
        if other.error or other in path or len(path) > _DEEPEST or other.conditions:
            return False
        if other in reading.written_out:
            return True
        names, kind = formulas_of(other)[0].names, self.symbols.kind(other.name or "")
        # s = w(1 − k)/2k is a design formula, and no definition of s.
        is_solved_for = any(self.symbols.kind(name) in QUANTITIES for name in names) or any(
            e.name in names for e in path
        )
        is_elsewhere = other.section is not path[-1].section and not all(map(self.symbols.options, names))
        is_elsewhere = is_elsewhere or (kind == "length" and self.passage.is_remote(other, path[-1]))
        return kind in ("length", "foreign") and not (self.targets(other) or is_solved_for or is_elsewhere)

    def choices(self, variable: Variable, reading: Reading) -> dict[Role, float]:
        name, definition = variable
        if variable in reading.roles:
            # A name that is defined more than once may mean another of its definitions.
            others = (reading.roles.get(Variable(name, other)) for other in self.passage.definitions.get(name, ()))
            return {reading.roles[variable]: 0.0} | {r: 0.25 for r in others if r and r is not reading.roles[variable]}
        options = (self.targets(definition) if definition else None) or self.symbols.options(name)
        if definition is None and self.symbols.kind(name) == "capacitance" and not _OF_A_LAYER.search(name):
            # Or a load's C_L would be the substrate's part.
            return {x: cost for x, cost in options.items() if not (x.noun and re.search("sub|layer|above", x.text))}
        if definition is None and name[0] != "m" and "^2" not in name:
            # Or k' = √(1 − k) would hold, with k for k².
            return {role: cost for role, cost in options.items() if "square" not in role.noun or len(options) == 1}
        if definition and self.symbols.kind(name) == "eps_eff" and any(x.has_integral for x in formulas_of(definition)):
            # One that has K in it is not meant for a half-space.
            return {role: DOUBTFUL if role.is_of_half_space else cost for role, cost in options.items()}
        if definition is None or definition.error or self.symbols.kind(name) != "modulus" or definition in self._open:
            return options
        # A dropped modulus may be wrong, but it is not its own complement, and a slab's is not that of the air.
        terms = formulas_of(definition)
        would_fit = [match.target for term in terms for match in self.matches(definition, term, Reading())]
        # But k_I is Igreja and Dias's name, and cos for their sin is a slip.
        would_fit = [] if self.symbols.is_comb and re.fullmatch("(?i)k_i∞?", name) else would_fit
        is_slab = any(re.search("sinh|cosh|tanh", term.text.text) for term in terms)
        return {
            role: cost
            for role, cost in options.items()
            if (not would_fit or role.is_complement == would_fit[0].is_complement)
            and not (is_slab and "air" in role.text)
        }

    def matches(self, equation: Equation, term: Term, reading: Reading) -> list[Match]:
        """The likeliest readings under which a formula holds."""
        inputs, helpers = self.inputs(equation, term, reading)
        known = reading.roles.get(Variable(equation.name or "", equation))
        targets = {known: 0.0} if known else self.targets(equation)
        outer, self._open = self._open, self._open | {equation}
        choices = {
            name: self.choices(variable, reading)
            for name, variable in inputs.items()
            if not self.is_factor(name, equation)
        }
        self._open = outer
        key = term, known, tuple(helpers), tuple((name, tuple(options.items())) for name, options in choices.items())
        if key not in self._matches:
            factors = [name for name in inputs if name not in choices]
            targets = multiplied(targets, factors, equation)
            found = list(self._screened(equation, term, choices, targets, helpers, "modulus", factors))
            squares = sum("square" in reading.roles[one].noun for one in inputs.values() if one in reading.roles)
            if not found and (squares > 1 or re.search(r"K.{0,12}(\^|²|\*\*|m)", term.text.text)):
                found = list(self._screened(equation, term, choices, targets, helpers, "parameter", factors))
            self._matches[key] = sorted(found, key=lambda match: match.cost)[:_MOST_MATCHES]
        return self._matches[key]

    def is_factor(self, name: str, equation: Equation) -> bool:
        kind = self.symbols.kind(equation.name or "")
        if kind not in ("capacitance", "inductance") or not self.symbols.is_factor(name):
            return False
        terms = formulas_of(equation)
        others = (other for term in terms for other in term.names if not self.symbols.is_factor(other))
        return any(term.has_integral for term in terms) or kind in map(self.symbols.kind, others)

    def _screened(
        self,
        equation: Equation,
        term: Term,
        choices: dict[str, dict[Role, float]],
        targets: dict[Role, float],
        helpers: list[Equation],
        elliptic: str,
        factors: list[str],
    ) -> Iterator[Match]:
        options = {name: list(roles) for name, roles in choices.items()}
        while math.prod(map(len, options.values())) > _MOST_READINGS:
            max(options.values(), key=len).pop()
        if not options or not all(options.values()) or not targets or not term.has_operation:
            return
        places = np.indices([len(roles) for roles in options.values()]).reshape(len(options), -1)
        values = {
            name: np.array([r.values for r in roles])[place]
            for (name, roles), place in zip(options.items(), places, strict=True)
        }
        values |= {name: sample(name) for name in factors}
        for helper in helpers:
            values[helper.name or ""] = evaluated(expression_of(formulas_of(helper)[0], elliptic), values)
        result = np.broadcast_to(evaluated(expression_of(term, elliptic), values), (places.shape[1], POINTS))
        terms = (term, *(formulas_of(helper)[0] for helper in helpers))
        logarithms = [one for one in terms if re.search(r"ln|log", one.text.text)]
        for target, (row, tolerance, where) in (
            (t, fit) for t in targets for fit in self._fits(result, t, equation, logarithms)
        ):
            roles = {name: options[name][place[row]] for name, place in zip(options, places, strict=True)}
            match = (
                self.read_as(equation, term, roles, target, helpers) if len(set(roles.values())) == len(roles) else None
            )
            if match:
                costs = {name: choices[name][role] for name, role in roles.items()} | {
                    equation.name or "": targets[target]
                }
                doubts = tuple(name for name, cost in costs.items() if cost >= DOUBTFUL)
                cost = match.cost + sum(costs.values())
                yield replace(match, cost=cost, elliptic=elliptic, tolerance=tolerance, where=where, doubts=doubts)

    def _fits(
        self, result: np.ndarray, target: Role, equation: Equation, logarithms: list[Term]
    ) -> Iterator[tuple[int, float | None, tuple[str, ...]]]:
        """The rows of `result` that are the target, each with the tolerance and the range that this takes."""
        scale = float(unit_scale(unit_in(tokenize(equation.unit.text)[0]) or "")) if equation.unit else 1.0
        with np.errstate(all="ignore"):
            # Few are near at the first wide strip or the first narrow one, and the others need no closer look.
            wide, narrow = (result[:, place] / target.values[place] for place in (0, POINTS // 2))
            rows = np.flatnonzero(np.any([abs(x * y - 1) < APPROXIMATE for x in (wide, narrow) for y in {1, scale}], 0))
            errors = result[rows] / target.values - 1
            errors = np.where(np.abs(errors) < 0.5, errors, scale * (errors + 1) - 1) if scale != 1 else errors
            sizes = np.abs(errors)
            has_constants = target.kind in ("impedance", "capacitance", "inductance", "velocity")
            is_exact = (sizes.max(axis=1) < (ROUNDED if has_constants else 1e-8)) & (np.ptp(errors, axis=1) < 1e-8)
        yield from (
            (rows[row], ROUNDED if sizes[row, 0] > 1e-8 else None, ()) for row in np.flatnonzero(is_exact)[:200]
        )
        if logarithms and target.kind != "modulus":
            modulus = next(role.values for role in self.symbols.roles if role.text == "k_air")
            # Each of Hilberg's forms is near on the other half of the range too, but only cases hold on all of it.
            has_cases = any(term.has_cases for term in logarithms)
            for row in np.flatnonzero(~is_exact & (np.sort(sizes, axis=1)[:, 1] < APPROXIMATE / 2))[:200]:
                halves = {">=": modulus > 0.7071, "<=": modulus < 0.7071}
                sign = min(halves, key=lambda sign: np.ptp(errors[row, halves[sign]]))
                if has_cases and sizes[row].max() < ROUNDED:
                    yield rows[row], APPROXIMATE, ()
                elif sizes[row, halves[sign]].max() < APPROXIMATE / 2:
                    yield rows[row], APPROXIMATE, (f"k_air {sign} 0.7071",)

    def read_as(
        self, equation: Equation, term: Term, roles: Mapping[str, Role], target: Role, helpers: list[Equation]
    ) -> Match | None:
        """With the likeliest variant that has all these roles."""
        # Or k' = 1 − k² would hold, with k' for k'².
        base = roles.get((equation.name or "")[:-1]) if (equation.name or "").endswith("'") else None
        if base and base.kind == target.kind == "modulus" and ("square" in base.noun) != ("square" in target.noun):
            return None
        # Air for ε_2 would make any term with ε_2 − 1 vanish.
        airs = [name for name, role in roles.items() if role.kind == "one"]
        if any(name[-1].isdigit() for name in airs) and _LESS_ONE.search(term.text.text):
            return None
        if not self.passage.above_one.isdisjoint(airs):
            return None
        found = self._variants.likeliest(equation, roles, target)
        return Match(term, roles, target, found[0], tuple(helpers), found[1]) if found else None


def multiplied(targets: dict[Role, float], factors: list[str], equation: Equation) -> dict[Role, float]:
    """A total is ours times the line's length, or a count of fingers or of gaps."""
    if not factors or len(factors) > 2:
        return targets if not factors else {}

    def ways(name: str) -> Iterator[tuple[str, np.ndarray]]:
        yield name, sample(name)
        if name[0] in "Nn":
            yield f"({name} - 1)", sample(name) - 1
            yield f"(2*{name} - 1)", 2 * sample(name) - 1
        elif equation.unit:
            # A formula in pF may take its length in mm or μm.
            yield from ((f"{name}/10^{power}", sample(name) / 10**power) for power in (3, 6))

    return {
        Role(
            role.kind,
            role.noun,
            role.values * math.prod(values for _, values in way),
            {variant: "*".join([text, *(written for written, _ in way)]) for variant, text in role.texts.items()},
        ): cost
        for role, cost in targets.items()
        for way in itertools.product(*map(ways, factors))
    }
