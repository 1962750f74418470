"""Integrals of Legendre polynomials against decaying exponentials, on a panel 0 < u < 1."""

from functools import cache
from math import comb, factorial, perm

import numpy as np
from numpy.polynomial.legendre import leggauss, legvander
from numpy.typing import NDArray

MOST_TERMS = 20
"""The most polynomials that one panel may carry."""

# Taylor's series serves below the first |z|. Above the second, exp(−z) is lost in rounding.
_SMALL, _LARGE = 0.5, 60.0
_TAYLOR_TERMS, _GAUSS_POINTS = 15, 48


def _gauss(points: int) -> tuple[NDArray, NDArray]:
    nodes, weights = leggauss(points)
    return (nodes + 1) / 2, weights / 2


@cache
def _tables() -> tuple[NDArray, NDArray, NDArray, NDArray]:
    degrees = range(2 * MOST_TERMS)
    nodes, weights = _gauss(_GAUSS_POINTS)
    quadrature = legvander(2 * nodes - 1, degrees[-1]).T * weights
    taylor = [[(-1) ** k * perm(k, n) / factorial(k + n + 1) for k in range(_TAYLOR_TERMS)] for n in degrees]
    by_parts = [[float((-1) ** (n + k) * comb(n, k) * perm(n + k, k)) for k in degrees] for n in degrees]
    return nodes, quadrature, np.array(taylor), np.array(by_parts)


def _powers(z: NDArray, count: int) -> NDArray:
    powers = np.empty((count, len(z)), complex)
    powers[0], powers[1:] = 1, z
    return np.cumprod(powers, axis=0, out=powers)


def moments(z: NDArray, count: int) -> NDArray:
    """∫ Pₙ(2u − 1) exp(−zu) du for n < count, a row for each n. |z| rises, and large z lie 45° off the real axis."""
    nodes, quadrature, taylor, by_parts = _tables()
    small, large = np.searchsorted(np.abs(z), (_SMALL, _LARGE))
    # The tables are real, so the products run over real and imaginary parts side by side.
    parts = (
        taylor[:count] @ _powers(z[:small], _TAYLOR_TERMS).view(float),
        quadrature[:count] @ np.exp(-nodes[:, None] * z[small:large]).view(float),
        by_parts[:count, :count] @ _powers(1 / z[large:], count + 1)[1:].view(float),
    )
    return np.concatenate(parts, axis=1).view(complex)


@cache
def overlaps(count: int) -> NDArray:
    """Q[m, n, k], with which ∬ Pₘ Pₙ exp(−z|u − v|) du dv = Σₖ Q[m, n, k] × the k-th moment, for k < 2 count."""
    nodes, weights = _gauss(2 * count)
    distance = nodes[:, None]
    behind = legvander(2 * (1 - distance) * nodes - 1, count - 1)
    ahead = legvander(2 * ((1 - distance) * nodes + distance) - 1, count - 1)
    correlation = np.einsum("dq,dqm,dqn->mnd", (1 - distance) * weights, behind, ahead)
    projection = legvander(2 * nodes - 1, 2 * count - 1) * weights[:, None] * (2 * np.arange(2 * count) + 1)
    return (correlation + correlation.transpose(1, 0, 2)) @ projection
