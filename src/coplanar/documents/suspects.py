"""What a formula that fails may have been meant as, and whether it can have been meant as anything else."""

import itertools
import re
from dataclasses import dataclass, replace

import numpy as np

from coplanar.documents.equations import Equation, Term
from coplanar.documents.formulas import LIKELY, Formulas
from coplanar.documents.roles import DOUBTFUL, Role
from coplanar.documents.screen import evaluated, expression_of
from coplanar.documents.solve import APPROXIMATE, Match, Variable, multiplied

_NO_APPROXIMATION = 0.15
_EVERY_MODULUS = re.compile(r"(?:0 ?(?:<|≤|\\leq?) ?)?k(?:_\S+)? ?(?:<|≤|\\leq?) ?1")


@dataclass
class Suspects:
    formulas: Formulas

    def __post_init__(self) -> None:
        self.solver = self.formulas.solver

    def ranked(
        self, equation: Equation, term: Term, inputs: dict[str, Variable], helpers: list[Equation]
    ) -> list[Match]:
        """The likeliest first."""
        solver = self.solver
        known = self.formulas.reading.roles.get(Variable(equation.name or "", equation))
        targets = solver.targets(equation)
        if known:
            # A formula such as Z = √(L/C) says which quantity C is, but not of which variant.
            is_loose = known.kind not in ("modulus", "pure") or known.text in ("k_air", "k_prime_air")
            targets = {role: 0.05 for role in targets if is_loose and role.text == known.text} | {known: 0.0}
        factors = [name for name in inputs if solver.is_factor(name, equation)]
        targets = multiplied(targets, factors, equation)
        inputs = {name: variable for name, variable in inputs.items() if name not in factors}
        choices = [
            [pair for pair in solver.choices(variable, self.formulas.reading).items() if pair[1] < LIKELY][:3]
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
        where = ("as printed",) * (term.is_hilberg and self.has_range_of_modulus(equation))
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

    def has_range_of_modulus(self, equation: Equation) -> bool:
        """Whether it is for every k, or is Hilberg's on some. Anything else with a range may be an approximation."""
        names = [name for condition in equation.conditions for name in condition.names]
        roles = (self.formulas.reading.roles.get(self.solver.variable(name, equation)) for name in names)
        is_whole = all(_EVERY_MODULUS.fullmatch(condition.text.text) for condition in equation.conditions)
        is_hilberg = any(side.is_hilberg for side in equation.sides)
        return bool(names) and (is_whole or (is_hilberg and all(role and role.text == "k_air" for role in roles)))

    def is_known(self, variable: Variable) -> bool:
        symbols, name = self.solver.symbols, variable.name
        is_usual = symbols.kind(name) in ("eps_eff", "modulus") or name in ("h", "H") or symbols.is_factor(name)
        return variable in self.formulas.reading.roles or symbols.is_settled(name) or is_usual

    def is_beyond_doubt(self, equation: Equation, term: Term, match: Match) -> bool:
        """Whether no formula for a variant that we lack could look like this one."""
        solver, text = self.solver, term.text.text
        has_other_function = re.search(r"(?<![a-z])(?:ln|log|int|sn)|F[(\[]", text)
        if solver.family not in ("cpw", "cps") or (has_other_function and not _is_far_from_hilberg(match)):
            return False
        if match.target.kind == "modulus":
            return Variable(equation.name or "", equation) in self.formulas.reading.roles or term.is_hyperbolic_ratio
        names = (name for name, role in match.roles.items() if role.kind == "modulus" or role.is_ratio)
        variables = [solver.variable(name, equation) for name in names]
        moduli = [self._settled_role(one) if one.definition else match.roles[one.name] for one in variables]
        count = len({role.text.rpartition("_")[2] for role in moduli if role})
        has_more = bool({"cover", "layers", "finite"} & solver.passage.cues_of(equation.section))
        is_settled = count == 1 or (count == 2 and (not has_more or match.variant.cue == "backed"))
        is_whole = match.target.kind in ("impedance", "eps_eff", "inductance")
        # A part of the capacitance has a permittivity of its own.
        is_whole |= match.target.text == "capacitance" and any(x.kind == "eps_eff" for x in match.roles.values())
        is_named_by_use = (
            match.target.kind == "pure" and Variable(equation.name or "", equation) in self.formulas.reading.roles
        )
        return (is_whole or is_named_by_use) and all(moduli) and is_settled

    def _settled_role(self, variable: Variable) -> Role | None:
        if not self.formulas.is_derived(variable):
            return None
        meant = self.formulas.meant.get(variable.definition) if variable.definition else None
        return meant.target if meant else self.formulas.reading.roles.get(variable)


def _is_far_from_hilberg(match: Match) -> bool:
    """Whether it has his logarithm, and is no approximation for wide strips nor for narrow ones."""
    if not match.term.is_hilberg or match.helpers:
        return False
    values = evaluated(expression_of(match.term), {name: role.values for name, role in match.roles.items()})
    return bool(np.all(np.abs(values / match.target.values - 1) > _NO_APPROXIMATION))


def _unlikeness(roles: dict[str, Role], target: Role) -> float:
    """A formula that names the substrate's thickness is no formula for a half-space, and the reverse."""
    is_finite = any(all(not variant.where for variant in role.texts) for role in roles.values())
    return 0.2 * (is_finite != all(not variant.where for variant in target.texts))
