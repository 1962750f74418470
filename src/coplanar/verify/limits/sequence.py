"""Holding a limit or an asymptote against the expression itself, in mpmath, at points ever closer to the target."""

import random
from collections.abc import Iterator, Sequence
from typing import Any

import mpmath as mp
import sympy as sp

from coplanar.conformal.evaluate import walk
from coplanar.conformal.symbols import CONSTANTS
from coplanar.verify.limits.coefficients import X
from coplanar.verify.limits.path import Path

_GEOMETRIES = 2
_STEPS = tuple(2**n for n in (2, 4, 6, 8, 10, 14, 20, 32, 64, 128, 256))
_FEWEST_STEPS = 3
_MOST_DIGITS = 2500
_NO_VALUE = (ArithmeticError, ValueError, TypeError)


def follows(expression: sp.Expr, value: sp.Expr, asymptote: sp.Expr, path: Path) -> bool:
    """Whether (expression − value)/asymptote tends to 1."""
    # An exponential outruns the digits before a 1/x beside it has died away: then a steady fall must do.
    return all(
        _settles(misses, 1e-8) or _falls_steadily(misses)
        for misses in _misses(expression, value, asymptote, asymptote, path, 1e-8)
    )


def approaches(expression: sp.Expr, value: sp.Expr, path: Path, tolerance: float = 1e-30) -> bool:
    """Whether the expression comes within `tolerance` of the value and stays there."""
    if value.is_infinite:
        return approaches(1 / expression, sp.S.Zero, path, tolerance) and approaches(
            expression / abs(expression), sp.sign(value), path, tolerance
        )
    scale = sp.S.One if value == 0 else value
    return all(_settles(misses, tolerance) for misses in _misses(expression, value, sp.S.Zero, scale, path, tolerance))


def leads(term: sp.Expr, whole: sp.Expr) -> bool:
    """Whether whole/term is 1 where even the logarithm of x is huge."""
    with mp.workdps(80):
        known = _geometry((whole * term).free_symbols, 0) | {X: mp.ldexp(1, 10**15)}
        return bool(abs(walk(whole, known) / walk(term, known) - 1) < 1e-10)


def _geometry(symbols: set[sp.Symbol], seed: int) -> dict[sp.Symbol, Any]:
    return {symbol: mp.mpf(random.Random(f"{symbol} {seed}").uniform(0.6, 1.2)) for symbol in symbols - {*CONSTANTS}}


def _settles(misses: Sequence[Any], tolerance: float) -> bool:
    return len(misses) >= _FEWEST_STEPS and max(misses[-2:]) < tolerance


def _falls_steadily(misses: Sequence[Any]) -> bool:
    return len(misses) >= _FEWEST_STEPS and 9 * misses[-1] < 3 * misses[-2] < misses[-3] and misses[-1] < 0.05


def _misses(
    expression: sp.Expr, value: sp.Expr, asymptote: sp.Expr, scale: sp.Expr, path: Path, tolerance: float
) -> Iterator[list[Any]]:
    """For each geometry, |expression − value − asymptote|/|scale| along the path, for as far as the digits reach."""
    symbols = {*path.backward, *sp.Tuple(expression, value, asymptote).free_symbols} - {*path.forward}
    for seed in range(_GEOMETRIES):
        free = _geometry(symbols, seed)
        misses: list[Any] = []
        for x in _STEPS:
            miss = _miss(expression, (value, asymptote, scale), path, free | {X: x}, tolerance)
            if miss is None and misses:
                break
            misses += [] if miss is None else [miss]
            if _settles(misses, tolerance):
                break
        yield misses


def _miss(
    expression: sp.Expr, expected: tuple[sp.Expr, ...], path: Path, point: dict[sp.Symbol, Any], tolerance: float
) -> Any:
    """One miss, with the precision raised until it is sure; None if that takes too many digits."""

    def arguments() -> dict[Any, Any]:
        known = {symbol: mp.mpf(number) for symbol, number in point.items()}
        return known | {argument: walk(formula, dict(known)) for argument, formula in path.forward.items()}

    digits, previous = 30 - int(mp.log10(tolerance)) + 2 * int(mp.log10(point[X])), None
    while digits <= _MOST_DIGITS:
        with mp.workdps(digits):
            try:
                known = arguments()
                value, asymptote, scale = (walk(formula, known) for formula in expected)
                hidden = int(mp.log10(1 + abs(value / scale)))
                known = arguments()
                miss = abs((walk(expression, known) - value - asymptote) / scale)
            except _NO_VALUE:
                hidden, miss = 0, None
            # Two precisions can agree on the same wrong number where 1 − k² has rounded to nothing at both.
            if hidden > digits - 30 or miss is None or not all(_is_informative(node, known) for node in known):
                digits, previous = max(2 * digits, digits + hidden), None
            elif previous is not None and abs(miss - previous) < 1e-3 * max(miss, tolerance):
                return miss
            else:
                digits, previous = digits + 20 if previous is None else 2 * digits, miss
    return None


def _is_informative(node: sp.Basic, known: dict[Any, Any]) -> bool:
    value = known[node]
    if node.func == sp.asin and abs(known[node.args[0]]) == 1:
        return False
    return bool(node.is_Atom or isinstance(value, bool) or (value != 0 and mp.isfinite(value)))
