"""A formula that does not hold as it is read: what it rests on, and whether it looks like one of ours."""

import re
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from coplanar.documents.equations import Equation, Term
from coplanar.documents.formulas import Formulas
from coplanar.documents.passage import formulas_of
from coplanar.documents.roles import Role, sample
from coplanar.documents.screen import evaluated, expression_of
from coplanar.documents.solve import Variable

_FLAT = 1e-9
_TWO_PARTS = re.compile(r"C[^-−+*/(]*\+\s*C[^-−+*/(]*")
_OF_CAPACITANCES = ("eps_eff", "impedance", "velocity")
# A fitted formula has numbers of its own. These come from the maps and from the constants.
_OWN_NUMBER = re.compile(
    r"(?<![\d._kεμsuZ])(?!(?:[1248]|0?\.(?:5|25)|[136]0|15|120|240|37[67][\d.]*|94\.\d*|188\.\d*|8\.85\d*)(?![\d.]))\d[\d.]*"
)


@dataclass
class Failing:
    formulas: Formulas
    equation: Equation
    term: Term

    def __post_init__(self) -> None:
        self.solver, self.reading = self.formulas.solver, self.formulas.reading
        self.symbols, self.name = self.solver.symbols, self.equation.name or ""
        self.kind = self.symbols.kind(self.name)
        self.inputs, self.helpers = self.solver.inputs(self.equation, self.term, self.reading)
        self.terms = [self.term, *(formulas_of(helper)[0] for helper in self.helpers)]

    @property
    def used_as(self) -> Role | None:
        """What the formulas that hold take its left side for."""
        return self.reading.roles.get(Variable(self.name, self.equation))

    @property
    def has_our_name(self) -> bool:
        text = self.term.text.text
        is_ratio = self.used_as is not None and self.used_as.kind == "pure" and text.count("K") == 4
        # Some write c and l for the quantities per length, which their constants then show.
        is_per_length = self.term.has_integral and re.search({"c": "ε|eps", "l": "μ|mu"}.get(self.name, "(?!)"), text)
        return bool(is_ratio or is_per_length or self.symbols.is_plain(self.name))

    @property
    def is_abbreviation(self) -> bool:
        """Whether a formula that holds has it written out."""
        used = (helper for match in self.reading.matches.values() for helper in match.helpers)
        return self.equation in self.reading.written_out and self.equation in used

    @property
    def has_our_form(self) -> bool:
        is_permittivity = self.kind == "eps_eff" and self.formulas.is_about_line(self.equation, [self.name])
        has_lengths = any(self.symbols.kind(name) == "length" for name in self.inputs)
        is_general = (self.is_relation or is_permittivity) and not has_lengths
        return self.term.has_operation and (self.is_typical or is_general or self.is_impossible)

    @cached_property
    def is_impossible(self) -> bool:
        """Whether it is a Z0 for the line that goes the same way with both widths, as not even a fit can."""
        widths = [name for name in self.term.names if self.symbols.kind(name) == "length" and name[0] not in "hH"]
        # One with no logarithm may be a limit, or that of the plates or the vias beside the line.
        is_fit = bool(re.search("ln|log", self.term.text.text)) and not self.term.has_ratio
        is_plain = self.kind == "impedance" and is_fit and not self.helpers
        is_plain = is_plain and len(widths) == 2 and all(name.lower() in ("w", "s", "g") for name in widths)
        if not is_plain or self.equation.section not in self.solver.passage.named:
            return False
        expression, values = expression_of(self.term), {name: sample(name) for name in self.term.names}
        middle = evaluated(expression, values)
        slopes = np.array([evaluated(expression, values | {x: 1.01 * values[x]}) / middle - 1 for x in widths])
        return bool(np.all(slopes < -_FLAT) or np.all(slopes > _FLAT))

    @cached_property
    def is_typical(self) -> bool:
        """Whether it holds K/K' or a name for it, is a modulus, or is derived from such formulas."""
        named = (self.reading.roles.get(one) for one in self.inputs.values() if self.formulas.is_derived(one))
        has_ratio = any(term.has_ratio for term in self.terms) or any(role and role.is_ratio for role in named)
        return has_ratio or self._is_modulus or self.is_derived

    @property
    def _is_modulus(self) -> bool:
        if self.symbols.is_comb and re.match("(?i)k_[IE]", self.name) and "η" in self.term.names:
            return True
        is_used = self.name.removesuffix("'") in self.solver.passage.moduli or self.name in ("k", "k_0")
        return self.kind == "modulus" and (self.term.is_hyperbolic_ratio or (is_used and self.formulas.has_integrals))

    @cached_property
    def is_derived(self) -> bool:
        """Whether it only joins quantities whose own formulas hold, as ε_eff = C/C_air does."""
        is_sum = self.name in ("C", "C'") and _TWO_PARTS.fullmatch(self.term.text.text)
        kinds = {name: self.symbols.kind(name) for name in self.inputs}
        are_quantities = {"capacitance"} <= {*kinds.values()} <= {"capacitance", "inductance", *_OF_CAPACITANCES}
        if not are_quantities or not (self.kind in _OF_CAPACITANCES or is_sum):
            return False
        defined = (x for name, x in self.inputs.items() if x.definition or kinds[name] != "eps_eff")
        return all(map(self.formulas.is_derived, defined))

    @cached_property
    def is_relation(self) -> bool:
        """As Z0 = √(L/C) is."""
        kinds = {self.kind, *map(self.symbols.kind, self.term.names)}
        has_wave = self.kind != "eps_eff" and not kinds.isdisjoint(("impedance", "velocity"))
        return has_wave and self.formulas.is_textbook(self.equation, self.term)

    @property
    def is_exact(self) -> bool:
        relations = self.equation.relations[: self.equation.sides.index(self.term)]
        return "≈" not in relations or self.term.has_integral

    @property
    def has_own_numbers(self) -> bool:
        return any(_OWN_NUMBER.search(re.sub(r"_\{?\w+", "", term.text.text)) for term in self.terms)

    @property
    def has_two_dielectrics(self) -> bool:
        """There are more ways to stack them than we have variants."""
        names = {name for term in self.terms for name in term.names if self.symbols.kind(name) == "eps_r"}
        return len(names - {"ε_0"}) > 1

    @property
    def has_stray_width(self) -> bool:
        """As a is in k = a/b with b = w + 2s. Words may say that it is w."""
        defined = {helper.name for helper in self.helpers}
        inner = {name for term in self.terms[1:] for name in term.names}
        widths = (x for x in self.term.names if self.symbols.kind(x) == "length" and x[0] not in "hHdt")
        return bool(inner) and any(x not in inner | defined and not self.symbols.is_settled(x) for x in widths)

    @property
    def has_clear_end(self) -> bool:
        """Bare text may have run on beyond the formula, unless a sign joins its last word or ends it."""
        equation = self.equation
        text, end = equation.text.text, equation.at + len(equation.text.text)
        is_stopped = re.match(r" ?(?:[;.,\n]|\([a-z]{3})", equation.section.prose[end : end + 6])
        runs_on = re.search(r"[^-−+*/×·=(\s] +[^-−+*/×·\s]\S*$", text)
        return not equation.is_in_prose or bool(is_stopped) or not runs_on
