"""How a printed number follows from its inputs."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import sympy as sp

from coplanar.audit.constants import rounding_factors
from coplanar.audit.measured import Meter, inputs_of, is_measured
from coplanar.audit.paper import Claim, Unknown
from coplanar.audit.quantities import PrintedNumber
from coplanar.conformal.symbols import CONSTANTS
from coplanar.verify.compare import Comparison, compare
from coplanar.verify.sampling import Range, rounded
from coplanar.verify.unevaluated import substituted, symbols_in, tidied
from coplanar.verify.verdicts import Point, Verdict

_IDLE_TO = 1e-25


class Input(sp.Symbol):
    """Another cell of a table's row, or an unknown that is fitted."""

    __slots__ = ()


def input_symbols(claim: Claim, unknowns: Sequence[Unknown]) -> dict[str, sp.Expr]:
    cells = {name: cell.value if cell.bounds[0] == cell.bounds[1] else Input(name) for name, cell in claim.cells}
    return {unknown.name: Input(unknown.name) for unknown in unknowns} | cells


@dataclass(frozen=True)
class Recomputation:
    claim: Claim
    expression: sp.Expr | None
    """None for a limit that could not be found, and where the paper gives too little."""
    within: Range
    most_by_constants = 0.005
    """No rounded constant moves the value by a greater share."""

    @property
    def number(self) -> PrintedNumber:
        assert self.claim.number
        return self.claim.number

    @cached_property
    def _free(self) -> list[sp.Symbol]:
        if self.expression is None:
            return []
        needed = (self.within.fixed.get(symbol, symbol) for symbol in inputs_of(self.expression))
        return [symbol for symbol in symbols_in(*needed) if symbol not in CONSTANTS]

    @property
    def inputs(self) -> list[str]:
        return [symbol.name for symbol in self._free if isinstance(symbol, Input)]

    @property
    def missing(self) -> list[str]:
        return [symbol.name for symbol in self._free if not isinstance(symbol, Input) and symbol not in self._idle]

    @cached_property
    def _idle(self) -> Point:
        """Values for the arguments that are not given, if none of them matters, as w does not on a half-space."""
        if not self._free or self.inputs or is_measured(self.expression):
            return {}
        points = [*self.within.ordinary(3), *self.within.extreme(6)]
        values = (self._meter.at(point)[0] for point in points)
        first = next(values)
        is_constant = all(abs(value - first) <= _IDLE_TO * abs(first) for value in values)
        held = {symbol: points[0][symbol] for symbol in self._free}
        # A few points miss a narrow dip.
        constancy = Comparison(self.expression, substituted(self.expression, points[0]), self.within, float(_IDLE_TO))
        return held if is_constant and compare(constancy).verdict is not Verdict.REFUTED else {}

    @cached_property
    def _meter(self) -> Meter:
        return Meter(self.expression)

    def point(self, inputs: Mapping[str, float]) -> Point:
        known = {**self._idle, **{Input(name): rounded(value, 15) for name, value in inputs.items()}}
        fixed = {symbol: tidied(substituted(value, known)) for symbol, value in self.within.fixed.items()}
        return {
            symbol: fixed[symbol] for symbol in self.within.symbols if symbol in fixed and not symbols_in(fixed[symbol])
        } | known

    def value(self, inputs: Mapping[str, float]) -> tuple[float, float]:
        """The value and its error, which is zero unless a solver gave it. NaN where there is no real value."""
        (value,) = self._meter.at(self.point(inputs))
        if not value.imag.contains(0):
            return math.nan, 0.0
        return float(value.real.mid()), float(value.real.rad())

    def roundings(self, inputs: Mapping[str, float]) -> Iterator[tuple[str, float]]:
        """Each rounded constant that changes the value, in words, with the factor by which it does."""
        return rounding_factors(self.expression, self.point(inputs))

    def miss(self, inputs: Mapping[str, float]) -> float:
        """The distance from the printed number, on a scale where what prints as it runs from −1 to 1."""
        low, high = map(float, self.number.bounds)
        return (2 * self.value(inputs)[0] - low - high) / (high - low)

    def centre(self, fitted: Mapping[str, float]) -> dict[str, float]:
        cells = dict(self.claim.cells)
        return {name: float(cells[name].value) if name in cells else fitted[name] for name in self.inputs}
