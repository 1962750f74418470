"""What a field solver returns, and how it refuses."""

from dataclasses import dataclass
from math import sqrt

from coplanar.geometry.constants import C0


class OutOfReach(ValueError):
    """The cross-section is a valid one, but the solvers cannot converge on it."""


@dataclass(frozen=True)
class Solution:
    """The capacitances per metre of one cross-section, with its dielectric and without."""

    capacitance: float
    air_capacitance: float
    error: float
    """An estimate, on the safe side, of the relative error of either capacitance."""
    method: str
    """Either "galerkin" or "finite elements"."""

    @property
    def eps_eff(self) -> float:
        return self.capacitance / self.air_capacitance

    @property
    def z0(self) -> float:
        return 1 / (C0 * sqrt(self.capacitance * self.air_capacitance))

    @property
    def inductance(self) -> float:
        return 1 / (C0**2 * self.air_capacitance)

    @property
    def velocity(self) -> float:
        return C0 / sqrt(self.eps_eff)


@dataclass(frozen=True)
class LossFactors:
    """Wheeler's (1/μ0) dL/dn in 1/m, as each kind of face recedes by n. Times its surface resistance, each is Ω/m."""

    top: float
    sides: float
    bottom: float
    walls: float
    """Side walls, lid and floor."""

    @property
    def total(self) -> float:
        return self.top + self.sides + self.bottom + self.walls
