"""Which of a line's quantities a worked number may be a value of."""

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from coplanar.audit.dimensions import of_unit
from coplanar.documents import prose, sources
from coplanar.documents.equations import Equation, Term, of_parameter
from coplanar.documents.givens import Given
from coplanar.documents.inputs import Inputs
from coplanar.documents.mentions import UNITS, is_length
from coplanar.documents.miscomputed import Miscomputation
from coplanar.documents.passage import formulas_of
from coplanar.documents.roles import DOUBTFUL, Role, Variant
from coplanar.documents.thickness import corrections

_BY_KIND = {
    "impedance": "z0",
    "index": "sqrt(eps_eff)",
    "delay": "1/velocity",
    **{kind: kind for kind in ("capacitance", "inductance", "velocity", "eps_eff")},
}
_OF_MODULI = ("k_air", "k_substrate", "ratio_air", "1/ratio_air", "ratio_substrate", "K(k_air)", "K(k_prime_air)")
_FINER = (*_OF_MODULI, "sqrt(eps_eff)")
_PER_LENGTH = ("capacitance", "inductance")
_FACTOR = re.compile(r"(?<=[*(])[^\W\d]\w*")
_MEAN = re.compile(r"(?i)half[ -]?space|(?:infinite\w*(?: thick)?|\ba thick)[ -]substrate|equal[ -]filling")
_OF_AIR = ("z0*sqrt(eps_eff)", "air_capacitance")
_IN_AIR = re.compile(r" (?:in (?:air|vacuum|free space)|without (?:it|the substrate))\b")
_ON_SUBSTRATE = re.compile(
    rf"(?i) (?:on|with) (?:the )?(?:substrate|dielectric|{prose.MATERIAL.pattern})\w*(?! \w+ed\b)"
)
_FLAT = re.compile(r"(?i)(?:zero|no|negligible|vanishing)[ -](?:\w+ )?thickness|\bt ?(?:=|→) ?0(?!\.?\d)|uncorrected")
_NO_WAFER = re.compile(
    rf"(?i){prose.THIN.pattern}|membran|suspend|thinned|oxid|SiO|SiN|nitride|\bSOI\b|polyimide|layer|trench|etch|coat"
)
_NARROW = 5e-5
"""In metres."""
_DEEPEST = 6


class Quantity(NamedTuple):
    variant: Variant
    text: str
    is_sure: bool = False
    """Whether the document's own formulas are for this one, so that a number which misses it is wrong."""
    assumed: tuple[str, ...] = ()
    cause: Miscomputation | None = None
    """If it is sought as it comes out when it is miscomputed."""


@dataclass
class Quantities:
    inputs: Inputs

    def __post_init__(self) -> None:
        self.formulas = self.inputs.formulas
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
        if term and (term.has_integral or given.left) and not own and kind not in _BY_KIND:
            yield from self._of_term(given, term)
        elif kind in ("modulus", "pure") and not definition and not own:
            # With no formula to say which modulus it is, only its own steps can be wrong.
            usual = (role for role, cost in self.symbols.options(name or "").items() if cost == 0)
            for role in usual if given.has_steps or is_fine else ():
                variant = min(role.texts, key=lambda variant: variant.cost(self.passage.cues))
                yield Quantity(variant, role.texts[variant])
        elif own or (kind in _BY_KIND and (is_fine or not name or self.symbols.is_plain(name))):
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
        if given.number.significant_digits < 3 or not is_open:
            return []
        by_unit = [_BY_KIND[kind] for kind, unit in UNITS.items() if of_unit(unit) == of_unit(given.number.unit)]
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

    @cached_property
    def _printed(self) -> list[Role]:
        """What the document has formulas for, right or wrong."""
        holding = (match for term, match in self.formulas.reading.matches.items() if term in self.formulas.anchored)
        roles = [match.target for match in (*holding, *self.formulas.meant.values())]
        if any(role.kind == "eps_eff" for role in roles) or not any(map(self.is_mean, self.inputs.results)):
            return roles
        return roles + [role for role in self.symbols.roles if role.kind == "eps_eff" and role.is_of_half_space][:1]

    @cached_property
    def _has_only_finite_grounds(self) -> bool:
        moduli = [role for role in self._printed if role.text == "k_air"]
        return bool(moduli) and all(variant.line == "cpw_finite_ground" for role in moduli for variant in role.texts)

    def is_mean(self, given: Given) -> bool:
        """Whether it is a value of ε_eff that shows the formula (ε_r + 1)/2."""
        if self.inputs.kind(given) != "eps_eff" or given.is_guess:
            return False
        permittivities = (one for role, one in self.inputs.nearest(given).items() if role.text == "eps_r")
        return any(math.isclose((one.value + 1) / 2, given.value, rel_tol=1e-3) for one in permittivities)

    def _of_variants(
        self, given: Given, kind: str, own: Role | None, definition: Equation | None
    ) -> Iterator[Quantity]:
        section = given.equation.section
        cues = self.passage.cues_of(section)
        own_cues = prose.cues_in(section.prose[given.sentence.start : given.sentence.stop])
        is_said_backed = prose.names_only_backed(section.prose[given.sentence.start : given.equation.at])
        # Either says which substrate the formulas are for.
        totals = [role for role in self._printed if role.kind == "capacitance" and not role.noun]
        slabs = [role for role in self._printed if role.text == "k_substrate" and "backed" in cues]
        permittivities = [role for role in self._printed if role.kind == "eps_eff"] or totals or slabs
        is_foreign = not own and given.name and (definition or not self.symbols.is_plain(given.name))
        kinds = (kind, "eps_eff") if kind in ("velocity", "index") else (kind,)
        has_formula = not is_foreign and any(x.kind in kinds and (x is own or x.noun != "part") for x in self._printed)
        # Words may stand for the formula, if they leave no doubt of the substrate.
        is_cited = not permittivities and not is_foreign and self._cites_method(given)
        has_formula, is_cited_slab = has_formula or is_cited, is_cited and self._has_thickness(given)
        # The modulus, with what gives the substrate, is printed for no other end than Z0.
        if permittivities and not is_foreign and kind == "impedance":
            has_formula = has_formula or self.formulas.has_modulus
        is_thick = "thick" in own_cues or (is_cited and not is_cited_slab)
        is_thick = is_thick or (not permittivities and self.is_on_wafer(given))
        text = own.text if own else _BY_KIND[kind]
        texts = [text, *(role.text for role in self._printed if given.is_guess or given.number.significant_digits > 2)]
        texts += _OF_AIR * ("air" in own_cues)
        texts += (
            [_BY_KIND[kind]] if text in _OF_AIR and definition is not given.equation and kind == "impedance" else []
        )
        others = [role for role in self.symbols.roles if role.kind == kind and role.text in texts and role is not own]
        # A total is that of any substrate, times its factors.
        if own and (factors := re.fullmatch(r"capacitance(\*.+)", own.text)):
            wholes = (role for role in self.symbols.roles if role.text == "capacitance")
            others += [replace(x, texts={v: text + factors[1] for v, text in x.texts.items()}) for x in wholes]
        # A formula for Z0 or C in terms of ε_eff is the same for a thick substrate; one for ε_eff or k is not.
        others = others if kind in UNITS or definition is not given.equation else []
        # A modulus that is defined with sinh does not pass as that with tanh.
        others = [role for role in others if role in self._printed or not (own and kind == "modulus")]
        # Nor does one part of the capacitance, with a single formula, pass as another.
        if own and own.noun == "part" and len(self.passage.definitions.get(given.name or "", ())) == 1:
            others = [role for role in others if role.text == own.text]
        roles = [role for role in (own, *others) if role and self._fits_medium(given, role)]
        for role in sorted(roles, key=lambda role: not ("air" in own_cues and role.noun == "air")):
            used = [v for v in role.texts if v.cost(cues) < DOUBTFUL and any(v in x.texts for x in permittivities)]
            read = (x.variant for x in self.formulas.reading.matches.values() if x.target is role)
            variant = min(
                used or [x for x in read if x.cue == "uniform"] or role.texts, key=lambda variant: variant.cost(cues)
            )
            is_plain = not variant.keys and variant.cost(cues) < 0.1
            is_announced = variant.cue in ("uniform", "backed") and variant.cue in cues
            # With no formula to show it, a board's ground plane may go unsaid.
            is_tried = role is own or used or is_plain or is_announced or (is_cited_slab and variant.cue == "backed")
            if variant.cost(cues) >= DOUBTFUL or not is_tried:
                continue
            if variant.line == "cpw" and self._has_only_finite_grounds and kind != "eps_eff":
                continue
            if is_said_backed and variant.line == "cpw" and not variant.where and kind in _BY_KIND and role is not own:
                continue
            is_of_all = len(role.texts) > 2 * len(variant.where) + 2
            is_meant = used or is_of_all or (variant.where and is_thick)
            is_meant = is_meant or (is_cited and is_announced) or (is_cited_slab and is_plain)
            is_meant = is_meant or (role is own and (not permittivities or kind not in UNITS))
            fits_words = "backed" not in cues or used or is_cited or any(other.cue == "backed" for other in role.texts)
            is_same_line = not own or any((x.line, x.keys) == (variant.line, variant.keys) for x in own.texts)
            is_sure = bool(is_meant and fits_words and has_formula and role.text == text and is_same_line)
            yield self._with_factors(Quantity(variant, role.texts[variant], is_sure), given)

    def _fits_medium(self, given: Given, role: Role) -> bool:
        """A line on a substrate is "in air" too, unless the sentence sets one against the other."""
        if role.text in _OF_AIR:
            return not _is_said(_ON_SUBSTRATE, given)
        is_opposed = any(_is_said(_ON_SUBSTRATE, one) for one in self.inputs.designs.peers(given))
        return not (is_opposed and _is_said(_IN_AIR, given) and role.text in ("z0", "capacitance"))

    def _cites_method(self, given: Given) -> bool:
        """And leaves no doubt of the substrate, or gives all that each kind of substrate needs."""
        words = given.equation.section.prose[given.sentence.start : given.equation.at]
        if given.has_steps and not given.arithmetic:
            return False
        if self.inputs.kind(given) == "eps_eff" and _MEAN.search(words):
            return True
        is_thin = "backed" in self.passage.cues or self.passage.has_words(prose.THIN)
        is_open = self._has_guessed_slab or (is_thin and not self._has_thickness(given))
        is_backed = "only backed" in self.passage.cues_of(given.equation.section)
        return sources.cites_method(given) and (is_backed or not is_open)

    def is_on_wafer(self, given: Given) -> bool:
        """Whether the line is so narrow that any wafer is a half-space, and nothing says what else it lies on."""
        widths = [one for role, one in self.inputs.nearest(given).items() if role.is_width]
        is_narrow = len(widths) > 1 and all(one.number.unit and one.value <= _NARROW for one in widths)
        return is_narrow and self._has_plain_substrate

    @cached_property
    def _has_guessed_slab(self) -> bool:
        return any(role.noun == "h" and ones for role, ones in self.inputs.guesses.items())

    @cached_property
    def _has_plain_substrate(self) -> bool:
        """Whether the passage gives it no thickness, formula, layer or ground plane."""
        has_slab = any(role.noun == "h" for role in (*self.inputs.by_role, *self.formulas.reading.roles.values()))
        if has_slab or self._has_guessed_slab or any(role.kind == "eps_eff" for role in self._printed):
            return False
        materials = {name.lower()[:2] for x in self.passage.sections for name in prose.MATERIAL.findall(x.prose)}
        return len(materials) < 2 and "backed" not in self.passage.cues and not self.passage.has_words(_NO_WAFER)

    def _has_thickness(self, given: Given) -> bool:
        return any(role.text == "h" for role in self.inputs.nearest(given))

    def _with_factors(self, quantity: Quantity, given: Given) -> Quantity:
        """With the line's length and the count of its fingers put in. What only words give is no ground to refute."""
        variant, text, is_sure = quantity[:3]
        names = {name for name in _FACTOR.findall(text) if self.symbols.is_factor(name)} if given.number.unit else set()
        for name in names:
            if not (factor := self._factor(name, given)):
                break
            text = re.sub(rf"(?<=[*(]){re.escape(name)}(?!\w)", f"({factor[0]})", text)
            is_sure = is_sure and factor[1]
        return Quantity(variant, text, is_sure)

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
        alike = (one for one in around if self.inputs.is_factor(one) and is_length(one.number) != is_count)
        return next(((str(one.number), False) for one in alike), None)

    def _substituted(self, term: Term, given: Given, variant: Variant, depth: int = 0) -> str | None:
        """A formula with each symbol replaced by the text of its role, or else by its definition or usual meaning."""

        def value(name: str) -> str | None:
            definition, role = self.inputs.definition(given, name), self.inputs.role(given, name)
            if self.symbols.is_factor(name) and not (role or definition):
                return name
            if role and (variant in role.texts or role.text != _BY_KIND.get(role.kind)):
                return role.texts.get(variant)
            if definition and not role:
                is_formula = not definition.error and depth < _DEEPEST
                return self._substituted(formulas_of(definition)[0], given, variant, depth + 1) if is_formula else None
            if (kind := self.symbols.kind(name)) == "modulus":
                stem = "k_prime" if name.endswith("'") else "k"
                return f"{stem}_air" if name.rstrip("'") in ("k", "k_0") else f"{stem}_substrate"
            usual = (role for role, cost in self.symbols.options(name).items() if cost == 0 and kind == "length")
            return _BY_KIND.get(kind) or next((role.texts.get(variant) for role in usual), None)

        return term.with_values(value)


def _is_said(medium: re.Pattern[str], given: Given) -> bool:
    """Right after the number, or right before it."""
    return bool(medium.match(given.words_after) or re.search(rf"{medium.pattern}(?: is)? $", given.own_words))
