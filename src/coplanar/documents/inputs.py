"""Which of a document's numbers are the inputs of its examples, and the geometries that they can make."""

import itertools
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property, lru_cache

import numpy as np

from coplanar.audit.dimensions import of_unit
from coplanar.documents import prose, stack_ups
from coplanar.documents.designs import Designs
from coplanar.documents.equations import Equation, Term
from coplanar.documents.formulas import Formulas
from coplanar.documents.givens import Given
from coplanar.documents.mentions import RANGE, UNITS, is_length
from coplanar.documents.passage import formulas_of
from coplanar.documents.roles import DOUBTFUL, POINTS, VARIANTS, Role, Variant, sample
from coplanar.documents.screen import evaluated, expression_of
from coplanar.documents.solve import Variable
from coplanar.documents.substrates import THICKEST_FILM
from coplanar.notation import read_expression

_OTHER_LAYER = re.compile(
    r"(?i)\b(?:oxides?|solder ?mask|mask(?= (?:thick|perm|layer))|coat\w*|junctions?|connectors?|bridges?)\b"
)
_OTHER_PART = re.compile(
    rf"{_OTHER_LAYER.pattern}|{prose.VIA}|\b(?:pads?|trench(?:es)?|launch\w*|taper\w*"
    r"|(?:chip|die|box) (?:is|size|measures)(?! [a-z]{2}))\b"
)
_STACK = re.compile(r"(?i)(?<!\b2[ -])(?<!two[ -])(?<!metal )layer|stack|prepreg|membrane|层")
_K_OF_PARAMETER = re.compile(r"K\b[^.]{0,40}\b(?:of|takes) the parameter|1 ?[-−] ?k(?:\\,| )?\\?sin")
_ONE_OUNCE = re.compile(r"(?<![\d./])1 ?oz\b")
_SPAN_OF_VALUES = re.compile(rf"\d{RANGE.pattern}")
_LIKE_SIZE = 12


@dataclass
class Inputs:
    formulas: Formulas
    givens: list[Given]
    settled: dict[Given, str] = field(default_factory=dict)
    """Those that no words name, but that the document's own results show to be these arguments."""
    _combined: dict[tuple[str, ...], Role] = field(default_factory=dict)
    _nearest: dict[Given, dict[Role, Given]] = field(default_factory=dict)

    @cached_property
    def designs(self) -> Designs:
        return Designs(self.givens, self.kind)

    def around(self, given: Given) -> list[Given]:
        """The numbers that may go into it, the nearest first."""
        return self.designs.own(given, given.among(self.givens))

    @cached_property
    def _all(self) -> dict[Role, list[Given]]:
        found: dict[Role, list[Given]] = {}
        for given in self.givens:
            if role := self.measured(given):
                unit, least = "m" * (role.kind == "length"), int(role.kind == "eps_r")
                if of_unit(given.number.unit or unit) == of_unit(unit) and given.value >= least and given.value:
                    found.setdefault(role, []).append(given)
        return found

    @cached_property
    def used(self) -> set[str]:
        """The symbols that have a role in the formulas."""
        return {variable.name for variable in self.formulas.reading.roles}

    @cached_property
    def set_aside(self) -> set[Given]:
        """Those of another part; and beside a symbol of the formulas, another such as ε_mask, or a bare thickness."""
        found = set()
        for role, givens in self._all.items():
            sections = {one.equation.section for one in givens if one.name in self.used}
            for one in givens:
                is_rival = sections if one.name else role.noun == "h" and one.equation.section in sections
                if (is_rival and one.name not in self.used) or _is_of_other_part(one, role):
                    found.add(one)
        return found

    @cached_property
    def deeper(self) -> set[Given]:
        return stack_ups.of_deeper_layers(self.givens, self.formulas.solver.passage)

    @cached_property
    def guesses(self) -> dict[Role, list[Given]]:
        """Those that may be something else, and so give no ground to refute."""
        options = self.formulas.solver.symbols.options
        doubtful = {x for (x, _), role in self.formulas.reading.roles.items() if options(x).get(role, 0) >= DOUBTFUL}
        is_stack = self.formulas.solver.passage.has_words(_STACK)

        def is_guess(one: Given, role: Role, values: set[float]) -> bool:
            if one in self.settled:
                return False
            if one in self.set_aside or (one.name in doubtful and role.kind == "length"):
                return True
            if one.is_guess and role.noun == "strip" and one.number.unit and self._is_beside_its_gap(one):
                return False
            # A table's widths may all lack their unit.
            if one.is_in_table and role.is_width and not one.number.unit:
                beside = (x for x in one.beside(self.givens) if x.name and not x.number.unit and self.measured(x))
                return one.is_guess and not any(self.kind(x) == "length" for x in beside)
            # A plate of one layer has one thickness.
            is_sole = role.noun == "h" and len(values) == 1
            is_sole = is_sole and (not is_stack or stack_ups.is_only_dielectric(one, self.givens))
            return one.is_guess and not (is_sole and one.number.unit and one.value > THICKEST_FILM)

        found = {}
        for role, givens in self._all.items():
            values = {one.value for one in givens}
            found[role] = [one for one in givens if is_guess(one, role, values)]
        return found

    @cached_property
    def by_role(self) -> dict[Role, list[Given]]:
        """The lengths, their ratios and the permittivities that words or symbols name."""
        found = {role: [one for one in givens if one not in self.guesses[role]] for role, givens in self._all.items()}
        if not any(role.kind == "eps_r" for role in found):
            # On a half-space, ε_eff says what ε_r is.
            named = (one for one in self.givens if self.kind(one) == "eps_eff" and not one.is_guess)
            thick = (variant for variant in VARIANTS[self.formulas.solver.family] if variant.where and not variant.keys)
            role = Role("eps_eff", "", sample("eps_r"), dict.fromkeys(thick, "(eps_r + 1)/2"))
            found[role] = [one for one in named if one.value > 1 and one.number.significant_digits > 2]
        return {role: givens for role, givens in found.items() if givens}

    @cached_property
    def results(self) -> list[Given]:
        """A ratio of the widths may be an input and a result at once."""
        inputs = {one for role, givens in self._all.items() for one in givens if role.kind != "pure"}
        inputs |= {one for one in self.givens if one.is_metal or one.noun in ("length", "along", "count")}
        return [one for one in self.givens if one not in inputs]

    def with_settled(self, found: dict[Given, str]) -> "Inputs | None":
        """None if that adds nothing. A length with no unit stays a guess, and what words name stays what it is."""
        named = {one for givens in self.by_role.values() for one in givens}
        texts = {role.text for role in self.formulas.solver.symbols.roles}
        new = {
            one: name
            for one, name in found.items()
            if one not in named and name in texts and bool(one.number.unit) != (name == "eps_r")
        }
        return Inputs(self.formulas, self.givens, new) if new else None

    def _is_beside_its_gap(self, width: Given) -> bool:
        """As in "10 μm wide, with 5 μm gaps": it is the one width in a sentence that names a gap of like size."""
        roles = [(one, role.noun) for one in width.beside(self.givens) if (role := self.measured(one))]
        gaps = (one for one, noun in roles if noun == "gap" and not one.is_guess and one.value > 0)
        is_alone = all(noun != "strip" for _, noun in roles)
        is_alone &= not _SPAN_OF_VALUES.search(width.equation.section.prose, width.sentence.start, width.end + 9)
        return is_alone and any(1 / _LIKE_SIZE < width.value / gap.value < _LIKE_SIZE for gap in gaps)

    def is_guess(self, given: Given) -> bool:
        is_guess = given.is_guess and given not in self.settled
        return is_guess or any(given in givens for givens in self.guesses.values())

    def definition(self, given: Given, name: str | None) -> Equation | None:
        """That of a name, as it is meant where the number stands."""
        passage = self.formulas.solver.passage
        if name and given.name == name and formulas_of(given.equation):
            return given.equation
        symbols = self.formulas.solver.symbols
        if not name and given.noun in ("eps_eff", *UNITS):
            # "The capacitance" is that of the nearest formula for a whole one.
            names = (x for x in passage.definitions if symbols.kind(x) == given.noun and symbols.is_plain(x))
            found = [one for x in names if (one := passage.definition(x, given.equation))]
            roles = (self.formulas.reading.roles.get(Variable(one.name or "", one)) for one in found)
            return found[0] if len(found) == 1 and not any(role and role.noun for role in roles) else None
        return passage.definition(name, given.equation) if name else None

    def role(self, given: Given, name: str) -> Role | None:
        """That which the formulas give a name, or should have."""
        definition = self.definition(given, name)
        meant = self.formulas.meant.get(definition) if definition else None
        return meant.target if meant else self.formulas.reading.roles.get(Variable(name, definition))

    def is_factor(self, given: Given) -> bool:
        """Whether it is the line's length, or a count of fingers."""
        return given.noun in ("along", "count") or self.formulas.solver.symbols.is_factor(given.name or "")

    def takes_parameter(self, given: Given, term: Term) -> bool:
        """Whether its K is that of m = k², as in K(1 − m) and K(k²)."""
        if not term.has_integral:
            return False
        roles = (self.role(given, name) for name in term.moduli)
        is_square = any(role and "square" in role.noun for role in roles) or "m" in term.names
        is_square = is_square or bool(re.search(r"K\W+(?:left\W+)?(?:1 ?[-−] ?)?k[\w'{}]*(?:\^\{?2|²)", term.text.text))
        conventions = self.formulas.conventions
        is_declared = not conventions and self.formulas.solver.passage.has_words(_K_OF_PARAMETER)
        return is_square or is_declared or conventions == {"parameter"}

    def kind(self, given: Given) -> str:
        kind = self.formulas.solver.symbols.kind(given.name) if given.name else given.noun
        # Some write c and l for the capacitance and the inductance.
        by_unit = (x for x in ("capacitance", "inductance") if of_unit(UNITS[x]) == of_unit(given.number.unit))
        return next(by_unit, kind) if kind == "length" else kind

    def metal(self, given: Given) -> str | None:
        """The nearest thickness that is given for it."""
        named = (one for one in given.among(self.givens) if one.is_metal and is_length(one.number) and one.value > 0)
        return next(map(_as_value, named), "35 μm" if self.formulas.solver.passage.has_words(_ONE_OUNCE) else None)

    def nearest(self, given: Given) -> dict[Role, Given]:
        if given not in self._nearest:
            near = ((role, self.designs.own(given, given.among(givens))) for role, givens in self.by_role.items())
            self._nearest[given] = {role: givens[0] for role, givens in near if givens}
        return self._nearest[given]

    def in_sentence(self, given: Given) -> set[str]:
        """The inputs that its own sentence gives."""
        return {role.text for role, one in self.nearest(given).items() if not given.distance(one)[0]}

    def measured(self, given: Given) -> Role | None:
        """The argument, or the sum or ratio of arguments, that it is a value of."""
        if given in self.settled:
            return next(role for role in self.formulas.solver.symbols.roles if role.text == self.settled[given])
        if given.left:
            return self._combination(given.left)
        if given.name:
            return self._named(given.name)
        inputs = (role for role in self.formulas.solver.symbols.roles if role.kind in ("length", "eps_r"))
        return next((role for role in inputs if given.noun in (role.noun, role.text)), None)

    def _named(self, name: str, within: tuple[str, ...] = ()) -> Role | None:
        options = self.formulas.solver.symbols.options(name)
        used = [role for (other, _), role in self.formulas.reading.roles.items() if other == name]
        used = [role for role in used if options.get(role, 0) < DOUBTFUL]
        used += [match.roles[name] for match in self.formulas.meant.values() if name in match.roles]
        # One that the formulas write out, such as b = a + 2s, is what that makes it, whatever its letter suggests.
        matches = (*self.formulas.reading.matches.values(), *self.formulas.meant.values())
        terms = (formulas_of(x)[0] for match in matches for x in match.helpers if x.name == name and not used)
        kind = self.formulas.solver.symbols.kind
        if term := next((term for term in terms if all(kind(x) == "length" for x in term.names)), None):
            return None if name in within else self._combination(term, (*within, name))
        # A formula in h_i stands for each layer's, whose depth goes with the permittivity of that index.
        layers = (
            {"eps_r1": "h1", "eps_r2": "h1 + h2"}.get(role.text)
            for (other, _), role in self.formulas.reading.roles.items()
            if name[-1].isdigit() and other[-1] == name[-1]
        )
        used += [role for text in layers for role in options if role.text == text and not options[role]]
        likely = [role for role, cost in options.items() if cost <= 0.02]
        # A word may begin with the letter of a coordinate, and a capital may label a design.
        likely = [
            role
            for role in likely
            if (len(name) < 4 and name.islower()) or role.noun in ("", "strip", "gap", "h", "ground")
        ]
        return next((role for role in (used + likely)[:1] if role.kind in ("length", "eps_r")), None)

    def _combination(self, term: Term, within: tuple[str, ...] = ()) -> Role | None:
        """Such as 2a, w + 2s or s/w."""
        roles = {name: role for name in term.names if (role := self._named(name, within)) and role.kind == "length"}
        if len(roles) < max(len(term.names), 1) or any(role.noun == "h" for role in roles.values()):
            return None
        values, doubled = (
            evaluated(expression_of(term), {name: factor * role.values for name, role in roles.items()})
            for factor in (1, 2)
        )
        kind = "pure" if np.allclose(doubled, values) else "length" if np.allclose(doubled, 2 * values) else None
        if not kind or term.has_integral:
            return None
        lengths = (role for role in self.formulas.solver.symbols.roles if role.kind == "length")
        if same := [role for role in lengths if np.allclose(role.values, values)]:
            return same[0]
        variants = set.intersection(*(set(role.texts) for role in roles.values()))
        texts = {v: text for v in variants if (text := term.with_values(lambda name, v=v: roles[name].texts[v]))}  # type: ignore[misc]
        # A ratio fixes the widths as one linear relation between them does.
        role = Role(kind, "", values if kind == "length" else sample("w") - np.pi * sample("s"), texts)
        return self._combined.setdefault(tuple(f"{value:.8g}" for value in values), role)

    def geometries(self, given: Given, variant: Variant, quantity: str) -> Iterator[dict[str, str]]:
        """The values of `at` that the text allows for the arguments of a quantity, the nearest first."""
        idle = _idle_arguments(variant, quantity)
        known = (role for role in self.by_role if variant in role.texts and role.texts[variant] not in idle)
        known = (role for role in known if role.kind != "eps_eff" or ("eps_r" not in idle and quantity != "eps_eff"))
        options = {role: values for role in known if (values := self._options(given, role))}
        roles: list[Role] = []
        # A step such as a = w/2 = 0.18 may leave out the unit that the inputs have.
        has_units = any(ones[0].number.unit for ones in options.values())
        is_bare = {role: has_units and role.kind == "length" and not x[0].number.unit for role, x in options.items()}
        for role in sorted(options, key=lambda role: (is_bare[role], given.distance(options[role][0]))):
            # w, s and w + 2s cannot all be set.
            if np.linalg.matrix_rank(np.array([other.values for other in (*roles, role)][-6:])) > min(len(roles), 5):
                roles.append(role)
        for chosen in itertools.product(*map(options.__getitem__, roles)):
            units = {one.number.unit for role, one in zip(roles, chosen, strict=True) if role.kind == "length"}
            if ("" not in units or len(units) == 1) and _has_positive_widths(roles, chosen):
                yield {role.texts[variant]: _as_value(one) for role, one in zip(roles, chosen, strict=True)}

    def _options(self, given: Given, role: Role) -> list[Given]:
        """Its values in the number's sentence, or else in its section, or else in the nearest ones before or after."""
        givens = given.among(self.by_role[role])
        is_apart = not any(given.distance(x)[0] == 0 for x in givens[:1])
        if role.kind == "eps_r" and (given.material_after or (given.material and is_apart)):
            givens = [one for one in givens if one.material == given.material] or givens
        givens = self.designs.own(given, givens)
        nearest = given.distance(givens[0])[0] if givens else 0
        # What only a later paragraph gives may be a further example's.
        furthest = 4 if nearest == 3 else nearest and max(nearest, 3)
        distinct: dict[object, Given] = {}
        for one in itertools.takewhile(lambda one: given.distance(one)[0] <= furthest, givens):
            distinct.setdefault(one.value, one)
        return list(distinct.values())


def _as_value(given: Given) -> str:
    """A lone m would be read as a symbol."""
    number = given.number
    return f"{1e6 * given.value:.12g} μm" if number.unit == "m" else f"{number.digits} {number.unit}".strip()


def _is_of_other_part(given: Given, role: Role) -> bool:
    """A pad has widths of its own, but the line's substrate."""
    words = re.split("[;；]", given.equation.section.prose[given.sentence.start : given.equation.at])[-1]
    return bool((_OTHER_LAYER if role.kind == "eps_r" else _OTHER_PART).search(words))


@lru_cache(maxsize=1024)
def _idle_arguments(variant: Variant, quantity: str) -> set[str]:
    """Those that a quantity does not depend on, as k does not on ε_r."""
    arguments = {symbol.name for symbol in variant.names.model.domain.arguments}
    try:
        used = {symbol.name for symbol in read_expression(quantity, variant.names).free_symbols}
    except ValueError:
        return set()
    return arguments - used


def _has_positive_widths(roles: list[Role], chosen: Sequence[Given]) -> bool:
    """They may be given by way of others, such as a and b."""
    lengths = [(role, one.number) for role, one in zip(roles, chosen, strict=True) if role.kind == "length"]
    sizes = [float(number.value) for _, number in lengths]
    basis = np.array([role.values for role, _ in lengths]).reshape(-1, POINTS).T
    for name in ("w", "s") if lengths else ():
        weights = np.linalg.lstsq(basis, sample(name), rcond=None)[0]
        if np.allclose(basis @ weights, sample(name)) and weights @ sizes <= 1e-9 * max(sizes):
            return False
    return True
