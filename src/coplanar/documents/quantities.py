"""Which of a line's quantities a worked number may be a value of."""

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from coplanar.audit.dimensions import of_unit
from coplanar.documents import prose, ties
from coplanar.documents.basis import Basis
from coplanar.documents.candidates import BY_KIND, Candidates
from coplanar.documents.equations import Equation, Term, of_parameter
from coplanar.documents.givens import Given
from coplanar.documents.inputs import Inputs
from coplanar.documents.mentions import UNITS, is_length
from coplanar.documents.miscomputed import Miscomputation
from coplanar.documents.passage import formulas_of
from coplanar.documents.roles import Role, Variant
from coplanar.documents.screen import LIGHT
from coplanar.documents.thickness import corrections

_OF_MODULI = ("k_air", "k_substrate", "ratio_air", "1/ratio_air", "ratio_substrate", "K(k_air)", "K(k_prime_air)")
_FINER = (*_OF_MODULI, "sqrt(eps_eff)")
_PER_LENGTH = ("capacitance", "inductance")
_FACTOR = re.compile(r"(?<=[*(])[^\W\d]\w*")
_FLAT = re.compile(r"(?i)(?:zero|no|negligible|vanishing)[ -](?:\w+ )?thickness|\bt ?(?:=|→) ?0(?!\.?\d)|uncorrected")
_DEEPEST = 6


class Quantity(NamedTuple):
    variant: Variant
    text: str
    is_sure: bool = False
    """Whether the document's own formulas are for this one, so that a number which misses it is wrong."""
    assumed: tuple[str, ...] = ()
    cause: Miscomputation | None = None
    """If it is sought as it comes out when it is miscomputed."""
    aim: float | None = None
    """If it is a width, the impedance that it is solved for."""


@dataclass
class Quantities:
    inputs: Inputs

    def __post_init__(self) -> None:
        self.formulas, self.basis = self.inputs.formulas, Basis(self.inputs)
        self.passage, self.symbols = self.formulas.solver.passage, self.formulas.solver.symbols

    def named(self, given: Given) -> Iterator[Quantity]:
        """By its symbol, its words or its unit; the likeliest first."""
        name, definition, kind = given.name, self.inputs.definition(given, given.name), self.inputs.kind(given)
        own = self.inputs.role(given, name or definition.name or "") if definition else self._complement(given)
        kind = own.kind if own else kind
        if definition and self.is_sum_of_parts(given):
            yield from self._of_term(given, formulas_of(definition)[0])
            return
        if kind == "delay":
            yield from (x._replace(text="1/velocity") for x in self._of_variants(given, "velocity", None, None))
            return
        is_total = own and own not in self.symbols.roles
        units = [UNITS.get(kind, ""), *[UNITS.get(kind, "").removesuffix("/m")] * bool(is_total)]
        if given.number.unit and of_unit(given.number.unit) not in map(of_unit, units):
            if of_unit(given.number.unit) == of_unit(UNITS.get(kind, "").removesuffix("/m")) and kind in _PER_LENGTH:
                for one in self._of_variants(given, kind, own, definition):
                    yield self._with_factors(Quantity(one.variant, f"({one.text})*l"), given)
            return
        term = formulas_of(definition)[0] if definition and not definition.error else given.left
        is_fine = given.number.significant_digits > 2
        if term and (term.has_integral or given.left) and not own and kind not in BY_KIND:
            yield from self._of_term(given, term)
        elif kind in ("modulus", "pure") and not definition and not own:
            # With no formula to say which modulus it is, only its own steps can be wrong.
            usual = (role for role, cost in self.symbols.options(name or "").items() if cost == 0)
            for role in usual if given.has_steps or is_fine else ():
                variant = min(role.texts, key=lambda variant: variant.cost(self.passage.cues))
                yield Quantity(variant, role.texts[variant])
        elif own or (kind in BY_KIND and (is_fine or not name or self.symbols.is_plain(name))):
            yield from self._of_variants(given, kind, own, definition)

    def of_thick_metal(self, given: Given, flat: Quantity) -> Iterator[Quantity]:
        is_flat = _FLAT.search(f"{given.own_words} {given.words_after}")
        if given.number.significant_digits > 2 and not is_flat and (t := self.inputs.metal(given)):
            for text, words in corrections(flat.variant, flat.text, t, self.passage):
                yield Quantity(flat.variant, text, assumed=(words,))

    def is_sum_of_parts(self, given: Given) -> bool:
        """Whether it is a total that the document builds from our capacitances, lengths and counts, as a comb's is."""
        definition = self.inputs.definition(given, given.name)
        if not definition or definition.error or of_unit(given.number.unit) != of_unit("F"):
            return False
        parts = [name for name in formulas_of(definition)[0].names if not self.symbols.is_factor(name)]
        roles = [self.inputs.role(given, name) if self.inputs.definition(given, name) else None for name in parts]
        return bool(roles) and all(role and role.kind == "capacitance" for role in roles)

    def unnamed(self, given: Given) -> list[Quantity]:
        """Any that has its unit, for a number that nothing names."""
        is_open = self.inputs.kind(given) in ("number", "length", "foreign", "delay", "pure") and not given.left
        # The speed of light is that of any line in air.
        if given.number.significant_digits < 3 or not is_open or math.isclose(given.value, LIGHT, rel_tol=1e-3):
            return []
        by_unit = [BY_KIND[kind] for kind, unit in UNITS.items() if of_unit(unit) == of_unit(given.number.unit)]
        cues = self.passage.cues_of(given.equation.section)
        variants = [one for one in self.symbols.roles[0].texts if not one.keys and one.cost(cues) < 0.1]
        texts = by_unit if given.number.unit else ("eps_eff", "z0", *_FINER * (given.number.significant_digits > 3))
        return [Quantity(variant, text, assumed=(f"it is {text}",)) for text in texts for variant in variants]

    def _complement(self, given: Given) -> Role | None:
        """The role of a k' that is not defined, where k is."""
        if not given.name or not given.name.endswith("'") or self.inputs.kind(given) != "modulus":
            return None
        plain, options = self.inputs.role(given, given.name[:-1]), self.symbols.options(given.name)
        return next((role for role in options if plain and np.allclose(role.values**2 + plain.values**2, 1)), None)

    def _of_term(self, given: Given, term: Term) -> Iterator[Quantity]:
        used = list(dict.fromkeys(match.variant for match in self.formulas.reading.matches.values()))
        is_defined = all(any(self.inputs.definition(given, x) for x in (name, name.rstrip("'"))) for name in term.names)
        is_sure = bool(used) and ((term.has_integral and is_defined) or self.is_sum_of_parts(given))
        for variant in used or [one for one in self.symbols.roles[0].texts if not one.keys]:
            if text := self._substituted(term, given, variant):
                text = of_parameter(text) if self.inputs.takes_parameter(given, term) else text
                yield self._with_factors(Quantity(variant, text, is_sure), given)

    def _of_variants(
        self, given: Given, kind: str, own: Role | None, definition: Equation | None
    ) -> Iterator[Quantity]:
        for variant, text, is_sure in Candidates(self.basis, given, kind, own, definition):
            yield self._with_factors(Quantity(variant, text, is_sure), given)

    def _with_factors(self, quantity: Quantity, given: Given) -> Quantity:
        """With the line's length and the count of its fingers put in."""
        variant, text, is_sure = quantity[:3]
        names = {name for name in _FACTOR.findall(text) if self.symbols.is_factor(name)} if given.number.unit else set()
        for name in names:
            if not (factor := self._factor(name, given)):
                break
            text = re.sub(rf"(?<=[*(]){re.escape(name)}(?!\w)", f"({factor[0]})", text)
            # A chip has many capacitances, so one with no symbol must stand plainly beside its inputs.
            is_sure = is_sure and factor[1] and (bool(given.name) or self._is_beside_widths(given))
        return Quantity(variant, text, is_sure)

    def _is_beside_widths(self, given: Given) -> bool:
        return {"w", "s"} <= self.inputs.in_sentence(given) and ties.is_stated_plainly(given)

    @cached_property
    def _lengths(self) -> list[Given]:
        return [one for one in self.inputs.givens if is_length(one.number)]

    def _factor(self, name: str, given: Given) -> tuple[str, bool] | None:
        """Its value, and whether that is sure. A length with no unit is taken to have that of the nearest with one."""
        around, is_count = given.among(self.inputs.givens), name[0] in "Nn"
        unit = "" if is_count else next((one.number.unit for one in given.among(self._lengths)), "")

        def value(other: str) -> str | None:
            number = next((one.number for one in around if one.name == other), None)
            return f"{number.digits} {number.unit or unit}".strip() if number else None

        if own := next((one for one in around if one.name == name), None):
            # Its own sentence may give another in words, as "15 finger pairs" does.
            noun = "count" if is_count else "along"
            is_stale = given.distance(own)[0] and any(x.noun == noun and not given.distance(x)[0] for x in around)
            return value(name) or "", (is_count or bool(own.number.unit)) and not is_stale
        definition = self.inputs.definition(given, name)
        if definition and not definition.error and (text := formulas_of(definition)[0].with_values(value)):
            return text, False
        alike = [one for one in around if self.inputs.is_factor(one) and is_length(one.number) != is_count]
        if not alike or prose.PAIRS.search(alike[0].own_words):
            return None
        # Words leave no doubt if they give one value only, in the number's own sentence, and speak of no pairs.
        is_sole = self.symbols.is_comb and len({one.value for one in alike}) == 1 and not given.distance(alike[0])[0]
        is_sure = is_sole and ties.is_stated_plainly(given) and not self.passage.has_words(prose.PAIRS)
        return str(alike[0].number), is_sure

    def _substituted(self, term: Term, given: Given, variant: Variant, depth: int = 0) -> str | None:
        """A formula with each symbol replaced by the text of its role, or else by its definition or usual meaning."""

        def value(name: str) -> str | None:
            definition, role = self.inputs.definition(given, name), self.inputs.role(given, name)
            if self.symbols.is_factor(name) and not (role or definition):
                return name
            if role and (variant in role.texts or role.text != BY_KIND.get(role.kind)):
                return role.texts.get(variant)
            if definition and not role:
                is_formula = not definition.error and depth < _DEEPEST
                return self._substituted(formulas_of(definition)[0], given, variant, depth + 1) if is_formula else None
            if (kind := self.symbols.kind(name)) == "modulus":
                stem = "k_prime" if name.endswith("'") else "k"
                return f"{stem}_air" if name.rstrip("'") in ("k", "k_0") else f"{stem}_substrate"
            usual = (role for role, cost in self.symbols.options(name).items() if cost == 0 and kind == "length")
            return BY_KIND.get(kind) or next((role.texts.get(variant) for role in usual), None)

        return term.with_values(value)
