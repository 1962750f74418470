"""A printed number that is solved for, as is the width of a 50 Ω line."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property

import sympy as sp

from coplanar.audit.constants import rounding_factors
from coplanar.audit.measured import inputs_of
from coplanar.audit.recomputation import Recomputation
from coplanar.verify.sampling import rounded
from coplanar.verify.verdicts import Point

# The search widens from 1% to a factor of 1e9 on either side of the printed number.
_REACHES = [0.01 * 2**power for power in range(12)]


@dataclass(frozen=True)
class Solution(Recomputation):
    """The value of `argument` at which `expression`, a quantity over its aim, is 1. Of several, the nearest."""

    argument: sp.Symbol
    most_by_constants = 0.05
    """An impedance changes only as the logarithm of a width."""

    @cached_property
    def _free(self) -> list[sp.Symbol]:
        return [symbol for symbol in super()._free if symbol != self.argument]

    @cached_property
    def _idle(self) -> Point:
        return {}

    def value(self, inputs: Mapping[str, float]) -> tuple[float, float]:
        return self._root(self.point(inputs), 1.0), 0.0

    def roundings(self, inputs: Mapping[str, float]) -> Iterator[tuple[str, float]]:
        point = self.point(inputs)
        exact = self._root(point, 1.0)
        for words, factor in rounding_factors(self.expression, {**point, self.argument: rounded(exact, 15)}):
            yield words, self._root(point, factor) / exact

    def _root(self, point: Point, factor: float) -> float:
        """NaN if there is none. `factor` multiplies the quantity."""
        from scipy.optimize import brentq

        printed = float(self.number.value)

        def miss(logarithm: float) -> float:
            tried = {**point, self.argument: rounded(printed * math.exp(logarithm), 15)}
            is_whole = all(symbol in tried for symbol in self.within.symbols)
            if is_whole and not self.within.contains(tried):
                return math.nan
            (value,) = self._meter.at(tried)
            return factor * float(value.real.mid()) - 1 if value.imag.contains(0) else math.nan

        if not 0 < printed < math.inf:
            return math.nan
        at_printed = miss(0)
        ends = (side * reach for reach in _REACHES for side in (1, -1))
        end = next((end for end in ends if at_printed * miss(end) <= 0), None)
        root = math.nan if end is None else brentq(miss, 0, end, xtol=1e-14)
        # The sign changes at a pole too.
        return printed * math.exp(root) if end and abs(miss(root)) < 1e-9 else math.nan


def is_solved_by(condition: sp.Basic, argument: sp.Basic) -> bool:
    """Whether it sets a quantity from which the argument follows by no algebra, as z0 = 50 Ω does for w."""
    if not isinstance(condition, sp.Eq) or argument not in inputs_of(condition.lhs):
        return False
    return not condition.lhs.is_rational_function(argument)
