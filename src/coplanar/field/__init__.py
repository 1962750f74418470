"""Field solvers for the real cross-section. They use no conformal map and no elliptic integral."""

from math import inf, pi, sqrt

from coplanar.field import galerkin
from coplanar.field.layout import lay_out
from coplanar.field.solution import LossFactors, OutOfReach, Solution
from coplanar.geometry.constants import MU0
from coplanar.geometry.section import CrossSection

__all__ = ["LossFactors", "OutOfReach", "Solution", "loss_factors", "resistance", "solve"]


def solve(section: CrossSection, *, tolerance: float | None = None) -> Solution:
    """Solve Laplace's equation on a cross-section whose values are numbers, refining until it converges.

    The relative `tolerance` is 1e-9 by default for flat metal, and 2e-4 for thick metal; a looser one is quicker.
    A section on which it cannot be met raises `OutOfReach`.
    """
    if tolerance is not None and not 1e-13 <= tolerance <= 1e-2:
        raise ValueError(f"tolerance must lie between 1e-13 and 0.01, not {tolerance}")
    layout = lay_out(section)
    if not layout.thickness:
        return galerkin.solve(layout, tolerance or galerkin.TOLERANCE)
    # scikit-fem takes longer to import than a flat line takes to solve.
    from coplanar.field import elements

    return elements.solve(layout, tolerance or elements.TOLERANCE)


def loss_factors(section: CrossSection) -> LossFactors:
    """The geometry's part in Wheeler's rule, face by face, to 0.2% of the total."""
    layout = lay_out(section)
    if not layout.thickness:
        raise ValueError("Wheeler's rule needs the metal's thickness: the loss of flat metal is infinite")
    from coplanar.field import elements

    return elements.loss_factors(layout)


def resistance(section: CrossSection, *, frequency: float, resistivity: float) -> float:
    """The series resistance in Ω/m by Wheeler's rule, which holds where the metal is several skin depths thick."""
    for name, value in (("frequency", frequency), ("resistivity", resistivity)):
        if not 0 <= value < inf:
            raise ValueError(f"{name} must be finite and not negative, not {value}")
    return sqrt(pi * frequency * MU0 * resistivity) * loss_factors(section).total
