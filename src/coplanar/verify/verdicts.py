"""Verdicts, and the evidence that goes with them."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from enum import StrEnum
from typing import TypeAlias

import sympy as sp

Point: TypeAlias = Mapping[sp.Symbol, sp.Expr]
"""Exact values of symbols: rationals, complex rationals or infinity."""


class Verdict(StrEnum):
    """From the strongest to the worst."""

    PROVED = "proved"
    CONFIRMED = "confirmed"
    APPROXIMATE = "approximate"
    UNDECIDED = "undecided"
    REFUTED = "refuted"

    @property
    def holds(self) -> bool:
        return self not in (Verdict.UNDECIDED, Verdict.REFUTED)


@dataclass(frozen=True)
class Witness:
    """Both values at one point. They are text, since they may be complex or lie beyond the range of doubles."""

    point: Point
    printed: str
    right: str
    error: float | None
    """Relative, where that has a meaning."""
    certified: bool
    """Whether two disjoint balls prove the difference. A field solution or a quadrature only estimates its error."""


@dataclass(frozen=True)
class Finding:
    """A verdict and its evidence."""

    verdict: Verdict
    evidence: str
    points: int = 0
    digits: int | None = None
    worst: Witness | None = None
    """The counterexample of a refuted claim, or where the error of an approximate one is largest."""
    rounded_constant: str | None = None


def weakest(findings: Iterable[Finding]) -> Finding:
    """The finding that decides a claim with several parts."""
    order = list(Verdict)
    return max(findings, key=lambda f: (order.index(f.verdict), (f.worst.error or 0) if f.worst else 0))
