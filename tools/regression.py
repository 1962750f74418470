"""Sparse polynomials whose exponentials, summed over the places where they count, stay within a band."""

from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array

Powers = tuple[int, ...]

_RIDGE = 2e-4
_HIGHEST_DEGREE = 7


@dataclass(frozen=True)
class Places:
    """Where one polynomial is evaluated: the features at each place, and the sample that it belongs to."""

    features: NDArray
    samples: NDArray

    _known: dict[Powers, NDArray] = field(default_factory=dict)

    def columns(self, monomials: list[Powers]) -> NDArray:
        for powers in set(monomials) - self._known.keys():
            self._known[powers] = np.prod([x**power for x, power in zip(self.features.T, powers, strict=True)], axis=0)
        return np.array([self._known[powers] for powers in monomials]).T


@dataclass(frozen=True)
class Band:
    """Each sample's score should lie from `low` to `high`. It pays its weight times the square of what it lacks."""

    low: NDArray
    high: NDArray
    low_weight: NDArray
    high_weight: NDArray

    def residuals(self, scores: NDArray) -> tuple[NDArray, NDArray]:
        """The weighted distance outside the band, and its slope."""
        slopes = np.select([scores < self.low, scores > self.high], [self.low_weight, self.high_weight]) ** 0.5
        return slopes * (scores - np.clip(scores, self.low, self.high)), slopes


def fit(places: list[Places], band: Band, size: int) -> list[tuple[list[Powers], NDArray]]:
    """(monomials, coefficients) of each polynomial, with `size` monomials in all.

    The polynomials grow past their size by the monomials that help most, and then shed those that are missed least.
    Each monomial is another's times one feature, so that in Horner's form it costs one multiplication.
    """
    monomials = [[(0,) * place.features.shape[1]] for place in places]
    weights = [np.zeros(1) for _ in places]
    for _ in range(2):
        while sum(map(len, monomials)) < 1.6 * size:
            weights, jacobian, residuals, shares = _solve(places, band, monomials, weights)
            for which, powers in _best_additions(places, monomials, jacobian, residuals, shares):
                monomials[which].append(powers)
                weights[which] = np.append(weights[which], 0.0)
        while sum(map(len, monomials)) > size:
            weights, jacobian, _, _ = _solve(places, band, monomials, weights)
            which, index = _least_missed(monomials, weights, jacobian)
            del monomials[which][index]
            weights[which] = np.delete(weights[which], index)
    return list(zip(monomials, _solve(places, band, monomials, weights, steps=50)[0], strict=True))


def _slopes(place: Places, columns: NDArray, share: NDArray, residuals: NDArray) -> NDArray:
    """The derivatives of the residuals that are not zero, in the coefficients of these columns."""
    outside = residuals != 0
    felt = np.flatnonzero(outside[place.samples])
    rows = (np.cumsum(outside) - 1)[place.samples[felt]]
    return csr_array((share[felt], (rows, np.arange(len(felt)))), (outside.sum(), len(felt))) @ columns[felt]


def _solve(
    places: list[Places], band: Band, monomials: list[list[Powers]], weights: list[NDArray], steps: int = 3
) -> tuple[list[NDArray], NDArray, NDArray, list[NDArray]]:
    """Gauss and Newton's method. Returns the weights, the Jacobian, the residuals and each place's share in them."""
    count = len(band.low)
    designs = [place.columns(own) for place, own in zip(places, monomials, strict=True)]
    splits = np.cumsum([len(own) for own in monomials])[:-1]

    def state(flat: NDArray) -> tuple[float, NDArray, list[NDArray]]:
        scores = [design @ own for design, own in zip(designs, np.split(flat, splits), strict=True)]
        highest = np.full(count, -1e3)
        for place, score in zip(places, scores, strict=True):
            np.maximum.at(highest, place.samples, score)
        parts = [np.exp(score - highest[place.samples]) for place, score in zip(places, scores, strict=True)]
        total = np.maximum(sum(np.bincount(p.samples, part, count) for p, part in zip(places, parts, strict=True)), 1)
        residuals, slopes = band.residuals(highest + np.log(total))
        shares = [part * (slopes / total)[p.samples] for p, part in zip(places, parts, strict=True)]
        return residuals @ residuals + _RIDGE * flat @ flat, residuals, shares

    flat = np.concatenate(weights)
    loss, residuals, shares = state(flat)

    def linearised() -> NDArray:
        return np.hstack([_slopes(*each, residuals) for each in zip(places, designs, shares, strict=True)])

    for _ in range(steps):
        jacobian = linearised()
        step = -np.linalg.solve(_curvature(jacobian), jacobian.T @ residuals[residuals != 0] + _RIDGE * flat)
        stride = 1.0
        while (trial := state(flat + stride * step))[0] > loss and stride > 1e-6:
            stride /= 2
        flat, gain = flat + stride * step, 1 - trial[0] / loss
        loss, residuals, shares = trial
        if gain < 3e-3 * stride:
            break
    return np.split(flat, splits), linearised(), residuals, shares


def _curvature(jacobian: NDArray) -> NDArray:
    return jacobian.T @ jacobian + _RIDGE * np.eye(jacobian.shape[1])


def _neighbours(powers: Powers, step: int) -> set[Powers]:
    return {(*powers[:i], power + step, *powers[i + 1 :]) for i, power in enumerate(powers) if power + step >= 0}


def _best_additions(
    places: list[Places],
    monomials: list[list[Powers]],
    jacobian: NDArray,
    residuals: NDArray,
    shares: list[NDArray],
) -> list[tuple[int, Powers]]:
    """The best monomial for each polynomial that can gain at least half as much as any."""
    offers = []
    for which, (place, own, share) in enumerate(zip(places, monomials, shares, strict=True)):
        candidates = sorted(set().union(*(_neighbours(powers, 1) for powers in own)) - set(own))
        candidates = [powers for powers in candidates if sum(powers) <= _HIGHEST_DEGREE]
        columns = _slopes(place, place.columns(candidates), share, residuals)
        overlap = jacobian.T @ columns
        novelty = (columns**2).sum(axis=0) + _RIDGE - (overlap * np.linalg.solve(_curvature(jacobian), overlap)).sum(0)
        gains = (residuals[residuals != 0] @ columns) ** 2 / np.maximum(novelty, _RIDGE)
        offers.append((gains.max(), which, candidates[gains.argmax()]))
    return [(which, powers) for gain, which, powers in offers if gain >= max(offers)[0] / 2]


def _least_missed(monomials: list[list[Powers]], weights: list[NDArray], jacobian: NDArray) -> tuple[int, int]:
    losses = iter(np.concatenate(weights) ** 2 / np.diag(np.linalg.inv(_curvature(jacobian))))
    offers = []
    for which, own in enumerate(monomials):
        for index, powers in enumerate(own):
            loss, others = next(losses), set(own) - {powers}
            orphans = any(not _neighbours(child, -1) & others for child in _neighbours(powers, 1) & others)
            if any(powers) and not orphans:
                offers.append((loss, which, index))
    return min(offers)[1:]
