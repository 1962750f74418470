"""Inputs that no words name: any of a passage's numbers, tried in doubles.

Among enough sets of inputs, one fits any number. So each fit comes with the chance that it would have been found for a
number with other digits. Inputs count as named only once that chance is small, over all the numbers that they give.
"""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np
import sympy as sp

from coplanar.audit.quantities import read_number
from coplanar.conformal.symbols import CONSTANTS, eps0
from coplanar.documents import in_force, prose
from coplanar.documents.givens import Given
from coplanar.documents.inputs import Inputs
from coplanar.documents.mentions import is_length
from coplanar.documents.miscomputed import Miscomputation
from coplanar.documents.quantities import Quantity
from coplanar.documents.roles import Variant
from coplanar.documents.screen import LIGHT, evaluated
from coplanar.documents.substrates import usual_permittivities
from coplanar.notation import read_expression
from coplanar.verify.unevaluated import substituted

_MOST_VALUES, _MOST_ARGUMENTS = 10, 5
_SETTLES = 0.005
_STEP = 1e-4
_NEIGHBOURS = 0.1
"""The values within this share of a number say how densely they lie there."""
_ROUNDED_CONSTANTS = (1.0, 1.000692)
"""120π stands for η0, and 3e8 for c, this much too high."""
_BY_ROUNDED_EPS0 = 8.85e-12 / float(CONSTANTS[eps0])
_BY_MEASURED_CONSTANTS, _BY_SHORT_CONSTANTS = 2e-9, 3e-5
"""A program prints all its digits, though it has an older ε0, or 8.854e-12 for it."""
_INNER = {"cpw": "w", "cpw_backed": "w", "cps": "s"}
"""The width that is k times the whole span."""
_OF_PERMITTIVITY = ("eps_eff", "sqrt(eps_eff)", "velocity", "1/velocity")


class Fit(NamedTuple):
    quantity: Quantity
    at: dict[str, str]
    chance: float
    departs: bool
    """Whether it passes over a named input, for a bare number or another sentence's that is not named so."""


Setting = tuple[str, Given]
"""An argument, and the number that is tried for it."""


class _Trials(NamedTuple):
    quantity: Quantity
    arguments: dict[str, np.ndarray]
    values: np.ndarray
    ranks: np.ndarray
    """1 for the likeliest."""

    def at(self, index: tuple[int, ...]) -> dict[str, float]:
        return {name: float(np.broadcast_to(x, self.values.shape)[index]) for name, x in self.arguments.items()}


@dataclass
class Search:
    inputs: Inputs
    _confirmed: dict[str, set[float]] = field(default_factory=dict)
    _chances: dict[tuple[Setting, ...], dict[float, float]] = field(default_factory=dict)
    """For each set of inputs, the numbers that it gives, each with the chance that it does so by accident."""

    def fit(self, given: Given, quantities: Sequence[Quantity], is_prediction: bool, is_contested: bool) -> Fit | None:
        """The likeliest. For a prediction, the first set of inputs is no search, and so no matter of chance.

        It is contested if it misses with the inputs that words name.
        """
        printed = given.value
        half = max(printed - float(given.number.bounds[0]), _BY_MEASURED_CONSTANTS * printed)
        if not quantities or not 0 < half < printed:
            return None
        sources = self._candidates(given, in_force.literal(given, self.inputs) if is_contested else {})
        sources["k_air"] = {} if is_contested else self._moduli(given)
        candidates = {name: list(sizes) for name, sizes in sources.items()}
        is_in_air = "air" in prose.cues_in(given.equation.section.prose[given.sentence.start : given.equation.at])
        candidates["eps_r"] = [*self._implied(given), *candidates["eps_r"]] or [1.0] * is_in_air
        is_open = not (is_contested or is_in_air or "eps_r" in self._named)
        usual = usual_permittivities(given, self.inputs.formulas.solver.passage) if is_open else []
        is_prediction = is_prediction and (bool(candidates["eps_r"]) or not usual)
        candidates["eps_r"] += usual
        if quantities[0].aim:
            candidates[quantities[0].text] = [printed]
        trials = [
            trial._replace(ranks=trial.ranks * (1 + place / 4))
            for place, quantity in enumerate(quantities)
            for trial in _trials(quantity, candidates)
        ]
        factors: tuple[float, ...] = (
            _ROUNDED_CONSTANTS if (given.number.unit or printed > 20) and not quantities[0].aim else (1.0,)
        )
        factors += (_BY_ROUNDED_EPS0,) * ("F" in given.number.unit)
        window = max(1.0001 * half, _BY_SHORT_CONSTANTS * printed)
        errors = [np.min([abs(trial.values * x - printed) for x in factors], 0) for trial in trials]
        fits = [
            (trial.ranks[index], trial, index, error[index])
            for trial, error in zip(trials, errors, strict=True)
            for index in zip(*np.nonzero(error <= window), strict=True)
        ]
        if not fits:
            return None
        # Where the number has more digits than the window, the first fit need not be the one that has them all.
        rank, best, index, error = min(fits, key=lambda fit: (fit[3] > 1.0001 * half, fit[0]))
        half = max(half, error)
        near = [x.values[(x.ranks <= rank) & (abs(x.values / printed - 1) < _NEIGHBOURS)] for x in trials]
        # Sets of inputs that give the same digits are one chance.
        count = len(np.unique(np.round(np.concatenate(near) / (2 * half))))
        sizes, each = best.at(index), half / printed / _NEIGHBOURS
        used = {name: sources[name][size] for name, size in sizes.items() if size in sources.get(name, ())}
        is_first = (
            is_prediction and given.number.significant_digits > 2 and rank <= min(trial.ranks.min() for trial in trials)
        )
        # Nor is it a search if each input is the nearest that is named so.
        is_first |= not (is_contested or any(index)) and all(self._numbers.get(used.get(x, given)) == x for x in sizes)
        # The fit is among its own neighbours only because it fits. What other fits leave open is not settled.
        others = [trial.at(other) for place, trial, other, _ in fits if place <= 2 * rank]
        fixed = (name for name, size in sizes.items() if all(x.get(name, size) == size for x in others))
        settings = tuple((name, used[name]) for name in fixed if name in used and name != "k_air")
        departs = self._departs(given, settings)
        if settings and not departs:
            self._chances.setdefault(settings, {})[printed] = min(1.0, (count - 0.8) * each)
        at = {name: _written(name, size) for name, size in sizes.items()}
        at |= {"z0": f"{best.quantity.aim:g} Ω"} if best.quantity.aim else {}
        return Fit(best.quantity, at, 0.0 if is_first else count * each, departs)

    def settled(self) -> dict[Given, str]:
        """The numbers that the fits so far show to be inputs, each with its argument."""
        found: dict[Given, set[str]] = {}
        for settings in self._chances:
            for name, given in settings:
                sharing = (x for other, x in self._chances.items() if (name, given) in other and _nest(settings, other))
                if math.prod({number: chance for x in sharing for number, chance in x.items()}.values()) <= _SETTLES:
                    found.setdefault(given, set()).add(name)
        return {given: min(names) for given, names in found.items() if len(names) == 1}

    def _departs(self, given: Given, settings: Sequence[Setting]) -> bool:
        named = {self._numbers.get(one) for givens in self.inputs.by_role.values() for one in givens}
        # A letter alone says little: S is the strip as often as the gap.
        unlettered = ((name, one) for name, one in settings if not (one.name and self._numbers[one]))
        strays = ((name, one) for name, one in unlettered if self._numbers[one] != name)
        # Nor is one bare number both widths, as a table's ε_eff might be taken for.
        bare = [one for _, one in settings if not one.number.unit and not self._numbers[one]]
        # One of those may be anything, such as a row's frequency, even in the number's own sentence.
        others = [(name, one) for name, one in settings if name in ("h", "eps_r") and one in self.inputs.set_aside]
        replacing = (one for name, one in (*strays, *others) if name in named)
        return len(set(bare)) < len(bare) or any(one in bare or given.distance(one)[0] for one in replacing)

    def confirm(self, at: Mapping[str, str]) -> None:
        """Inputs that have given one number are the likeliest for the next."""
        for name, text in at.items():
            self._confirmed.setdefault(name, set()).add(_key(float(read_number(text).value)))

    @cached_property
    def _numbers(self) -> dict[Given, str]:
        """Each that may be an input, with the argument that its words suggest."""
        numbers = (one for one in self.inputs.givens if one.noun == "number" or is_length(one.number))
        found = {one: "" for one in numbers if one.noun != "along"}
        for role, givens in (*self.inputs.by_role.items(), *self.inputs.guesses.items()):
            name = "eps_r" if role.kind == "eps_r" else "h" if role.noun == "h" else role.text
            found |= dict.fromkeys(givens if role.kind in ("length", "eps_r") else (), name)
        return {one: name for one, name in found.items() if 0 < one.value < 1e4}

    @cached_property
    def _groups(self) -> list[list[Given]]:
        """So that a table's many numbers do not crowd out the one permittivity before it."""
        groups: dict[object, list[Given]] = {}
        for one in sorted(self._numbers, key=lambda one: one.position):
            groups.setdefault((self._numbers[one], bool(one.number.unit)), []).append(one)
        return list(groups.values())

    def _candidates(self, given: Given, literal: Mapping[str, Given]) -> dict[str, dict[float, Given]]:
        """For each argument, its values in SI units and where they stand, the likeliest first.

        Beside an input that is `literal`, only the unnamed numbers of the sentence are tried for it. A table's record
        takes from no other what it has itself.
        """
        around = [one for group in self._groups for one in given.among(group) if one.text is not given.text]
        distances = {one: given.distance(one) for one in self.inputs.designs.own(given, around)}
        nearest = sorted(distances, key=distances.__getitem__)
        own = self.inputs.in_sentence(given)
        # A length with no unit has that of the nearest with one, unless it is small enough to be in metres.
        scale = next((float(one.number.scale) for one in nearest if is_length(one.number)), 1e-3)

        def ranked(name: str) -> dict[float, Given]:
            places: dict[float, tuple[float, Given]] = {}
            for one in nearest:
                said, number, rank = self._numbers[one], one.number, min(distances[one][0], 4)
                # A whole number that nothing names is likelier a count, unless it is small or stands beside it.
                is_permittivity = not number.unit and 1 <= one.value < (130 if "." in number.digits or not rank else 14)
                is_swapped = {said, name} == {"w", "s"}
                # As in "ε_r = 3.48, and 3.66 for design".
                is_rival = name == "eps_r" and name in literal and not literal[name].distance(one)[0]
                if name in literal and one is not literal[name] and (rank or is_swapped) and not is_rival:
                    continue
                if given.is_in_table and one.is_in_table and rank and said in own:
                    continue
                if said == name or is_swapped or (not said and (is_permittivity or name != "eps_r")):
                    is_si = name == "eps_r" or number.unit or one.value < 1e-3 or "e-" in number.digits.lower()
                    size = _key(one.value * (1 if is_si else scale))
                    is_likely = not one.is_metal and (is_swapped or number.unit or rank == 0)
                    place = rank + (0 if said == name else 2.5 if is_likely else 9)
                    place = min(place, 0.5) if size in self._confirmed.get(name, ()) else place
                    if size not in places or place < places[size][0]:
                        places[size] = place, one
            return {size: places[size][1] for size in sorted(places, key=lambda size: places[size][0])[:_MOST_VALUES]}

        return {name: ranked(name) for name in ("w", "s", "h", "eps_r")}

    def _implied(self, given: Given) -> list[float]:
        """Where no ε_r is printed, a half-space's follows from an ε_eff or a velocity in the number's sentence."""
        kind = self.inputs.kind
        if "eps_r" in self._named or kind(given) not in ("impedance", "capacitance"):
            return []
        fine = [x for x in given.beside(self.inputs.givens) if x.number.significant_digits > 2]
        found = [x.value for x in fine if kind(x) == "eps_eff"]
        found += [(LIGHT / x.value) ** 2 for x in fine if kind(x) == "velocity" and x.number.unit and x.value > 0]
        return [_key(2 * eps_eff - 1) for eps_eff in found if eps_eff > 1]

    @cached_property
    def _named(self) -> set[str]:
        found = (*self.inputs.by_role.items(), *self.inputs.guesses.items())
        return {role.text for role, givens in found if givens}

    def _moduli(self, given: Given) -> dict[float, Given]:
        """Those that stand before it, unless widths do too."""
        before = [one for one in self.inputs.around(given) if given.distance(one)[0] < 2]
        if any(self._numbers.get(one) in ("w", "s") for one in before):
            return {}
        return {one.value: one for one in before if one.name in ("k", "k_0") and 0 < one.value < 1}


def _trials(quantity: Quantity, candidates: dict[str, list[float]]) -> Iterator[_Trials]:
    endless = {text.split()[0]: 1e9 for text in quantity.variant.where}
    for expression, names in _forms(quantity.variant, "z0" if quantity.aim else quantity.text, quantity.cause):
        alike = ("eps_r" if x.startswith("eps") else "h" if x.startswith(("h", "cover")) else "s" for x in names)
        lists = [candidates.get(name, candidates[other]) for name, other in zip(names, alike, strict=True)]
        if 0 < len(names) <= _MOST_ARGUMENTS and all(lists):
            arguments = dict(zip(names, np.ix_(*lists), strict=True))
            ranks = np.prod(np.broadcast_arrays(*np.ix_(*(np.arange(1, len(x) + 1) for x in lists))), axis=0)
            values = np.broadcast_to(evaluated(expression, arguments | endless), ranks.shape)
            if not quantity.aim:
                yield _Trials(quantity, arguments, values, ranks)
            elif quantity.text in arguments:
                width = arguments.pop(quantity.text)
                wider = evaluated(expression, arguments | endless | {quantity.text: width * (1 + _STEP)})
                for aim in (quantity.aim / factor for factor in _ROUNDED_CONSTANTS):
                    yield _Trials(quantity, arguments, width * _newton_factor(values, wider, aim), ranks)


def _newton_factor(impedances: np.ndarray, wider: np.ndarray, aim: float) -> np.ndarray:
    """By which a width must change to give the aim. One step in the logarithms is exact where the width is near."""
    with np.errstate(all="ignore"):
        return np.asarray((aim / impedances) ** (math.log1p(_STEP) / np.log(wider / impedances)))


def _nest(first: tuple[Setting, ...], second: tuple[Setting, ...]) -> bool:
    """As the inputs of k do in those of Z0."""
    return set(first) <= set(second) or set(second) <= set(first)


def _key(size: float) -> float:
    return float(f"{size:.9g}")


@lru_cache(maxsize=1024)
def _forms(variant: Variant, quantity: str, cause: Miscomputation | None) -> list[tuple[sp.Expr, list[str]]]:
    """With the arguments that need values. Where the widths are the only lengths, the modulus may stand for them."""
    try:
        expression = read_expression(quantity, variant.names)
    except ValueError:
        return []
    expression = cause.changed(expression) if cause else expression
    endless = [text.split()[0] for text in variant.where]
    arguments = (symbol for symbol in variant.names.model.domain.arguments if symbol in expression.free_symbols)
    names = [symbol.name for symbol in arguments if symbol.name not in endless]
    # On a half-space, ε_eff and the velocity do not depend on the widths.
    if quantity in _OF_PERMITTIVITY and endless and not variant.keys:
        return [(expression.subs({variant.names[x]: 1 for x in names if x != "eps_r"}), ["eps_r"])]
    if variant.line not in _INNER or set(names) - {"eps_r"} != {"w", "s"} or quantity == "k_air":
        return [(expression, names)]
    k = sp.Symbol("k_air", positive=True)
    widths = {variant.names[x]: k if x == _INNER[variant.line] else (1 - k) / 2 for x in ("w", "s")}
    return [(expression, names), (substituted(expression, widths), ["k_air", *{"eps_r"} & {*names}])]


def _written(name: str, value: float) -> str:
    return f"{value:.9g}" if name.startswith(("eps", "k")) else f"{1e6 * value:.9g} μm"
