"""Thick and trapezoidal metal: finite elements on a grid that is graded towards every corner."""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import pairwise
from math import ceil, hypot, inf, log

import numpy as np
import skfem
from numpy.typing import NDArray
from scipy.sparse.linalg import splu
from skfem.helpers import dot, grad

from coplanar.field.layout import Layout, Side
from coplanar.field.solution import LossFactors, OutOfReach, Solution
from coplanar.geometry.constants import EPS0

TOLERANCE = 2e-4

_ELEMENTS = {2: skfem.ElementTriP2, 3: skfem.ElementTriP3, 4: skfem.ElementTriP4}
_GRADING = 3.0
_MOST_UNKNOWNS = 250_000
# Cells more slender than this lose the energy in rounding.
_SAFE_ASPECT, _MOST_ASPECT = 1e10, 1e14
_LOSS_TOLERANCE = 2e-3


@dataclass(frozen=True)
class _Grid:
    """A mesh of all that is not metal. Its vertical lines lean with the metal's sides between y = 0 and the top."""

    mesh: skfem.MeshTri
    upright: NDArray
    """Each vertex's x before the leaning, in which every conductor is a rectangle."""
    eps_r: NDArray
    """Of each triangle."""
    facets: NDArray
    """Those on metal or on an electric wall."""
    potentials: NDArray
    """Of each of those facets."""


def solve(layout: Layout, tolerance: float) -> Solution:
    grid = _grid(layout, min(layout.narrowest, layout.lid, layout.lower.layers[0][0] * layout.contrast), tolerance)
    media = [grid.eps_r, np.ones_like(grid.eps_r)] if layout.contrast > 1 else [grid.eps_r]
    previous, error = None, inf
    for degree in _ELEMENTS:
        basis = _basis(grid, degree)
        energies = np.array([_energy(basis, _potential(grid, basis, eps_r), eps_r) for eps_r in media])
        if previous is not None:
            # Each degree takes off more than three quarters of the error; the last term is for the far boundary.
            error = float(np.abs(previous / energies - 1).max()) / 3 + tolerance / 20
        if error <= tolerance:
            capacitances = EPS0 * (2 if layout.mirror else 1) * energies
            return Solution(float(capacitances[0]), float(capacitances[-1]), error, "finite elements")
        previous = energies
    raise OutOfReach(f"the finite elements reach only {error:.1g} on this cross-section, not {tolerance:g}")


def loss_factors(layout: Layout) -> LossFactors:
    grid = _grid(layout, min(layout.narrowest, layout.lid, 10 * layout.thickness), TOLERANCE)
    velocities = _recessions(layout, grid)
    air = np.ones_like(grid.eps_r)
    previous = np.full(len(velocities), inf)
    for degree in _ELEMENTS:
        basis = _basis(grid, degree)
        potential = _potential(grid, basis, air)
        # The energy is stationary in the potential, so only the mesh's own motion changes it: by Maxwell's stress.
        field = basis.interpolate(potential).grad
        products = np.einsum("ieq,jeq,eq->ije", field, field, basis.dx)
        stress = 2 * products - np.eye(2)[:, :, None] * np.trace(products)
        linear = skfem.Basis(grid.mesh, skfem.ElementTriP1(), intorder=1)
        strains = np.array([[linear.interpolate(part).grad[..., 0] for part in velocity] for velocity in velocities])
        slopes = np.einsum("fije,ije->f", strains, stress) / np.trace(products).sum() ** 2
        if np.abs(previous - slopes).max() <= 3 * _LOSS_TOLERANCE * slopes.sum():
            return LossFactors(*map(float, slopes / (2 if layout.mirror else 1) / layout.span))
        previous = slopes
    raise OutOfReach("the finite elements do not converge on this cross-section's loss")


def _basis(grid: _Grid, degree: int) -> skfem.Basis:
    unknowns = grid.mesh.nvertices * degree**2
    if unknowns > _MOST_UNKNOWNS:
        raise OutOfReach(f"the finite elements would need {unknowns} unknowns, and stop at {_MOST_UNKNOWNS}")
    return skfem.Basis(grid.mesh, _ELEMENTS[degree](), intorder=2 * degree - 2)


def _potential(grid: _Grid, basis: skfem.Basis, eps_r: NDArray) -> NDArray:
    stiffness = skfem.BilinearForm(lambda u, v, _: eps_r[:, None] * dot(grad(u), grad(v))).assemble(basis)
    potential = np.full(basis.N, np.nan)
    for value in np.unique(grid.potentials):
        potential[basis.get_dofs(grid.facets[grid.potentials == value]).all()] = value
    free = np.isnan(potential)
    potential[free] = 0
    rows = stiffness[free]
    factors = splu(
        rows[:, free].tocsc(), permc_spec="MMD_AT_PLUS_A", diag_pivot_thresh=0, options={"SymmetricMode": True}
    )
    potential[free] = factors.solve(-rows @ potential)
    # Rounding in a slender cell's matrix leaks charge. A residual taken from the gradients does not.
    flux = skfem.LinearForm(lambda v, known: eps_r[:, None] * dot(grad(known.potential), grad(v)))
    if eps_r.max() * np.ptp(grid.mesh.p) > _SAFE_ASPECT * np.diff(np.unique(grid.mesh.p[1])).min():
        for _ in range(2):
            potential[free] -= factors.solve(flux.assemble(basis, potential=potential)[free])
    return potential


def _energy(basis: skfem.Basis, potential: NDArray, eps_r: NDArray) -> float:
    # From the gradients: the matrix's quadratic form would cancel badly in slender cells.
    field = basis.interpolate(potential).grad
    return float(np.sum(eps_r[:, None] * dot(field, field) * basis.dx))


def _grid(layout: Layout, near: float, tolerance: float) -> _Grid:
    """`near` is the distance within which the field has its corner's singular form."""
    reach, power = layout.far_field()
    far = max(reach * (20 / tolerance) ** (1 / min(power, 2)), 10 * layout.thickness)
    finest = min(near, layout.upper.height - layout.thickness) * tolerance
    right = min(max(layout.upper.wall, layout.lower.wall), far)
    left = 0.0 if layout.mirror else -right
    bottom, top = -min(layout.lower.height, far), min(layout.upper.height, far)
    thinnest = min(finest, layout.thickness or inf, *(thickness for thickness, _ in layout.lower.layers))
    if max(right, top, -bottom) > _MOST_ASPECT * thinnest:
        raise OutOfReach("the lengths of this cross-section lie too far apart for the finite elements")

    walls = [sign * side.wall for side in (layout.upper, layout.lower) for sign in (-1, 1)]
    grounds_run_out = layout.conductors[0].left == -inf and layout.conductors[-1].right == inf
    bare_step = layout.upper.wall != layout.lower.wall and not grounds_run_out
    corners = [*layout.edges, -layout.wall, layout.wall] if bare_step else layout.edges
    depths = np.cumsum([thickness for thickness, _ in layout.lower.layers])
    xs = _lines(left, right, corners, walls, finest)
    ys = _lines(bottom, top, [0.0, layout.thickness], list(-depths), finest)
    if 4 * len(xs) * len(ys) > _MOST_UNKNOWNS:
        raise OutOfReach(f"the finite elements would need more than {_MOST_UNKNOWNS} unknowns")

    whole = skfem.MeshTri.init_tensor(xs, ys)
    x, y = whole.p[:, whole.t].mean(axis=1)
    solid = np.abs(x) > np.where(y > 0, layout.upper.wall, layout.lower.wall)
    for conductor in layout.conductors:
        solid |= (conductor.left < x) & (x < conductor.right) & (y > 0) & (y < layout.thickness)
    upright = whole.restrict(np.flatnonzero(~solid))
    permittivities = np.array([eps_r for _, eps_r in layout.lower.layers])
    eps_r = np.where(y > 0, 1.0, permittivities[np.searchsorted(depths, -y)])[~solid]

    potentials = _facet_potentials(layout, upright)
    facets = np.flatnonzero(~np.isnan(potentials))
    x, y = upright.p
    lean = _moving(_walls(layout.upper, 0.0) | _edges(layout, layout.inset))
    if layout.inset and np.any(np.diff(xs + lean(xs)) <= 0):
        raise OutOfReach("the metal's sloping side runs into a side wall")
    leaning = x + _height_fraction(layout, y) * lean(x)
    return _Grid(skfem.MeshTri(np.array([leaning, y]), upright.t), x, eps_r, facets, potentials[facets])


def _lines(start: float, stop: float, corners: list[float], faces: list[float], finest: float) -> NDArray:
    """Grid lines through every corner and face, whose spacing grows with the distance from the nearest corner."""
    corners = sorted({corner for corner in corners if start <= corner <= stop})
    midpoints = [(a + b) / 2 for a, b in pairwise(corners) if b - a > finest]
    fixed = sorted({start, stop, *corners, *midpoints, *(face for face in faces if start < face < stop)})
    lines = list(fixed)
    for a, b in pairwise(fixed):
        corner = min(corners, key=lambda corner: abs(corner - (a + b) / 2))
        inner, outer = sorted((abs(a - corner), abs(b - corner)))
        cells = max(ceil(log(outer / max(inner, finest)) / log(_GRADING)), 0)
        distances = np.geomspace(outer, max(inner, finest), cells + 1)[1 : cells + (inner < finest / 2)]
        lines += list(corner + (distances if a >= corner else -distances))
    return np.unique(lines)


def _facet_potentials(layout: Layout, upright: skfem.MeshTri) -> NDArray:
    """NaN for the facets that are free. The far boundary is left free, so that no charge escapes to it."""
    x, y = upright.p[:, upright.facets].mean(axis=1)
    potentials = np.full(len(x), np.nan)
    walls = np.abs(x) >= np.select([y > 0, y < 0], [layout.upper.wall, layout.lower.wall], layout.wall)
    depth = np.cumsum([thickness for thickness, _ in layout.lower.layers])[-1]
    potentials[walls | (y >= layout.upper.height) | (y <= -min(depth, layout.lower.height))] = 0
    if layout.mirror == "odd":
        potentials[x == 0] = 0.5
    for conductor in layout.conductors:
        within = (conductor.left <= x) & (x <= conductor.right) & (y >= 0) & (y <= layout.thickness)
        potentials[within] = conductor.potential
    return potentials


def _height_fraction(layout: Layout, y: NDArray) -> NDArray:
    return np.clip(y / layout.thickness, 0, 1) if layout.thickness else np.zeros_like(y)


def _edges(layout: Layout, inwards: float) -> dict[float, float]:
    return {x: sign * inwards for c in layout.conductors for x, sign in ((c.left, 1), (c.right, -1))}


def _walls(side: Side, outwards: float) -> dict[float, float]:
    return {-side.wall: -outwards, side.wall: outwards}


def _moving(anchors: dict[float, float]) -> Callable[[NDArray], NDArray]:
    """The displacement along one axis that is linear between the given ones."""
    places = sorted(place for place in anchors if abs(place) < inf)
    return lambda along: np.interp(along, places, [anchors[place] for place in places])


def _recessions(layout: Layout, grid: _Grid) -> list[NDArray]:
    """Velocities of the vertices, smooth round every corner, with which the top, sides, bottom or walls recede."""
    first, last = layout.conductors[0], layout.conductors[-1]
    step_is_covered = first.left == -inf and last.right == inf and max(-first.right, last.left) <= layout.wall
    on_a_corner = layout.inset and layout.lower.wall in map(abs, layout.edges)
    if on_a_corner or (layout.upper.wall > layout.lower.wall and not step_is_covered):
        raise OutOfReach("the loss needs ground metal that covers the step between the cavities, and overhangs it")
    x, y = grid.upright, grid.mesh.p[1]
    slope = layout.inset / layout.thickness

    def velocity(top: float, sides: float, bottom: float, walls: float) -> NDArray:
        side_walls = _walls(layout.upper, walls) | _walls(layout.lower, walls)
        base_edges = _edges(layout, sides * hypot(1, slope) + bottom * slope)
        top_edges = _edges(layout, sides * hypot(1, slope) - top * slope)
        # Where a ground's edge stands flush with the lower wall, each keeps its own motion.
        base = np.where(y < 0, _moving(base_edges | side_walls)(x), _moving(side_walls | base_edges)(x))
        above = _moving(_walls(layout.upper, walls) | top_edges)(x)
        levels = {-layout.lower.height: -walls, 0.0: bottom, layout.thickness: -top, layout.upper.height: walls}
        return np.array([base + _height_fraction(layout, y) * (above - base), _moving(levels)(y)])

    return [velocity(*face) for face in np.eye(4)]
