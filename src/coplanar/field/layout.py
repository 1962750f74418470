"""A cross-section checked and made ready for a solver: scaled to its span, merged, and halved if it is symmetric."""

from dataclasses import dataclass, replace
from itertools import pairwise
from math import inf, isfinite
from typing import Literal, NamedTuple

from coplanar.field.solution import OutOfReach
from coplanar.geometry.section import Cavity, CrossSection

# Edges are sums of arguments, so two that should coincide may differ in their last bits.
_ROUNDING = 1e-15
_MOST_CONTRAST = 1e8
_MOST_RATIO = 1e9


class Conductor(NamedTuple):
    left: float
    right: float
    potential: float


@dataclass(frozen=True)
class Side:
    """All that lies above the metal's plane, or all below it."""

    wall: float
    """The distance from x = 0 to either side wall."""
    layers: tuple[tuple[float, float], ...]
    """(thickness, eps_r) from the plane outwards, air included. They end at a lid, or the last is infinite."""

    @property
    def height(self) -> float:
        return sum(thickness for thickness, _ in self.layers)


@dataclass(frozen=True)
class Layout:
    """Lengths are in units of `span`, the distance between the outermost edges."""

    span: float
    conductors: tuple[Conductor, ...]
    """From left to right, in the whole section."""
    upper: Side
    lower: Side
    thickness: float
    inset: float
    mirror: Literal["even", "odd"] | None
    """The potential's symmetry about x = 0."""

    @property
    def wall(self) -> float:
        """The nearer side wall. Beyond it the metal's plane is the face of a grounded block."""
        return min(self.upper.wall, self.lower.wall)

    @property
    def lid(self) -> float:
        """The distance to the nearer of the lid and the floor."""
        return min(self.upper.height, self.lower.height)

    @property
    def edges(self) -> list[float]:
        return [x for conductor in self.conductors for x in conductor[:2] if isfinite(x)]

    @property
    def floating(self) -> bool:
        """Nothing grounded is unbounded, so the charges sum to zero."""
        return min(self.wall, self.lid) == inf and len(self.edges) == 2 * len(self.conductors)

    @property
    def contrast(self) -> float:
        return max(eps_r for _, eps_r in self.lower.layers)

    @property
    def narrowest(self) -> float:
        """The least width of a conductor or a gap."""
        return min(b - a for a, b in pairwise(sorted({-self.wall, *self.edges, self.wall})))

    def far_field(self) -> tuple[float, int]:
        """(reach, power): the share of the energy that lies beyond r falls at least like (reach/r)^power."""
        centre = max(map(abs, self.edges))
        if self.lid < inf:
            return max(centre, self.lid * self.contrast), 3
        if self.wall < inf:
            return self.wall, 3
        one_sided = isfinite(self.conductors[0].left) != isfinite(self.conductors[-1].right)
        # A film of high permittivity carries the strips' potentials far out along itself.
        return (centre * self.contrast, 1) if one_sided else (centre * self.contrast**0.5, 2)


def lay_out(section: CrossSection) -> Layout:
    """Check a section whose values are numbers, and put it in the solvers' terms."""
    upper_wall, upper_height = _cavity(section.upper, "upper")
    lower_wall, lower_height = _cavity(section.lower, "lower")
    wall = min(upper_wall, lower_wall)
    thickness, inset = _number(section.thickness, "the metal's thickness"), _number(section.inset, "the inset")
    conductors = _conductors(section, wall, upper_wall if thickness else wall)
    _check_metal(conductors, thickness, inset, upper_height)

    edges = [x for conductor in conductors for x in conductor[:2] if isfinite(x)]
    if not all(isfinite(x) for c in conductors if c.potential for x in c[:2]):
        raise ValueError("a signal conductor must have a finite width")
    span = max(edges) - min(edges)
    # Without side walls only differences of x matter.
    origin = 0.0 if wall < inf else max(edges) / 2 + min(edges) / 2
    layout = Layout(
        span,
        tuple(Conductor((c.left - origin) / span, (c.right - origin) / span, c.potential) for c in conductors),
        Side(upper_wall / span, ((upper_height / span, 1.0),)),
        Side(lower_wall / span, tuple((depth / span, eps_r) for depth, eps_r in _stack(section, lower_height))),
        thickness / span,
        inset / span,
        mirror=None,
    )
    if layout.floating and all(conductor.potential for conductor in conductors):
        raise ValueError("the cross-section has no ground: give it a ground conductor or a wall")
    _check_reach(layout)
    return replace(layout, mirror=_mirror(layout))


def _number(value: object, name: str) -> float:
    try:
        number = float(value)  # type: ignore[arg-type]
    except (TypeError, ValueError):
        raise ValueError(f"{name} must be a number, not {value}") from None
    if number != number:
        raise ValueError(f"{name} must be a number, not nan")
    return number


def _cavity(cavity: Cavity, name: str) -> tuple[float, float]:
    width = _number(cavity.width, f"the {name} cavity's width")
    height = _number(cavity.height, f"the {name} cavity's height")
    if min(width, height) <= 0:
        raise ValueError(f"the {name} cavity must have a positive size, not {width:g} by {height:g}")
    return width / 2, height


def _conductors(section: CrossSection, wall: float, hidden: float) -> list[Conductor]:
    """Sorted, with those that touch joined. Ground that lies beyond `hidden` is inside the wall."""
    given = []
    for intervals, potential in ((section.signal, 1.0), (section.ground, 0.0)):
        for interval in intervals:
            left, right = (_number(x, "a conductor's edge") for x in interval)
            if left > right:
                raise ValueError(f"a conductor runs from {left:g} to {right:g}: its left edge must come first")
            if left == right:
                raise OutOfReach(f"the conductor at x = {left:g} has no width, or too little for double precision")
            if potential and wall < inf and max(-left, right) >= wall * (1 - _ROUNDING):
                raise ValueError(f"the signal conductor from {left:g} to {right:g} touches a side wall")
            left, right = (_snapped(x, wall) for x in (left, right))
            if left < hidden and right > -hidden:
                given.append(Conductor(-inf if left <= -hidden else left, inf if right >= hidden else right, potential))
    if not any(conductor.potential for conductor in given):
        raise ValueError("the cross-section has no signal conductor")
    given.sort()
    joined = given[:1]
    for conductor in given[1:]:
        last = joined[-1]
        if conductor.left > last.right and conductor.left - last.right > _ROUNDING * abs(last.right):
            joined.append(conductor)
        elif conductor.potential == last.potential:
            joined[-1] = last._replace(right=max(last.right, conductor.right))
        else:
            raise OutOfReach(f"signal and ground touch at x = {conductor.left:g}, to within double precision")
    return joined


def _snapped(x: float, wall: float) -> float:
    return (wall if x > 0 else -wall) if wall < inf and abs(abs(x) - wall) <= _ROUNDING * wall else x


def _check_metal(conductors: list[Conductor], thickness: float, inset: float, lid: float) -> None:
    if not 0 <= thickness < inf:
        raise ValueError(f"the metal's thickness must be finite and not negative, not {thickness:g}")
    if thickness >= lid:
        raise ValueError(f"metal {thickness:g} thick touches the lid, which is {lid:g} above its underside")
    if not isfinite(inset) or (inset and not thickness):
        raise ValueError(f"an inset of {inset:g} needs metal of some thickness, and must be finite")
    if any(conductor.right - conductor.left <= 2 * inset for conductor in conductors):
        raise ValueError(f"an inset of {inset:g} leaves a conductor no top face")
    if any(second.left - first.right <= -2 * inset for first, second in pairwise(conductors)):
        raise ValueError(f"an inset of {inset:g} closes a gap")


def _stack(section: CrossSection, floor: float) -> list[tuple[float, float]]:
    """The layers down to the floor, with the air below them, and equal neighbours joined."""
    given = []
    for number, layer in enumerate(section.layers, 1):
        thickness = _number(layer.thickness, f"the thickness of layer {number}")
        eps_r = _number(layer.eps_r, f"the permittivity of layer {number}")
        if thickness <= 0:
            raise ValueError(f"the thickness of layer {number} must be positive, not {thickness:g}")
        if not 1 <= eps_r < inf:
            raise ValueError(f"the permittivity of layer {number} must be finite and at least 1, not {eps_r:g}")
        if thickness == inf and number < len(section.layers):
            raise ValueError(f"only the last layer may be infinite, not layer {number}")
        given.append((thickness, eps_r))
    depth = sum(thickness for thickness, _ in given)
    if depth > floor * (1 + _ROUNDING):
        raise ValueError(f"the layers are {depth:g} deep, and the floor is only {floor:g} below the metal")
    if depth < floor * (1 - _ROUNDING):
        given.append((floor - depth, 1.0))
    stack = given[:1]
    for thickness, eps_r in given[1:]:
        if eps_r == stack[-1][1]:
            stack[-1] = (stack[-1][0] + thickness, eps_r)
        else:
            stack.append((thickness, eps_r))
    return stack


def _check_reach(layout: Layout) -> None:
    if layout.contrast > _MOST_CONTRAST:
        raise OutOfReach(f"the field solver takes permittivities up to {_MOST_CONTRAST:g}, not {layout.contrast:g}")
    if not min(layout.narrowest, layout.lid) * _MOST_RATIO >= max(map(abs, layout.edges)):
        raise OutOfReach(
            f"the field solver needs every conductor, gap and cavity to be at least {1 / _MOST_RATIO:g}"
            " of the line's half-span"
        )


def _mirror(layout: Layout) -> Literal["even", "odd"] | None:
    pairs = list(zip(layout.conductors, reversed(layout.conductors), strict=True))
    if any(one.left != -other.right for one, other in pairs):
        return None
    if all(one.potential == other.potential for one, other in pairs):
        return "even"
    return "odd" if layout.floating and all(one.potential != other.potential for one, other in pairs) else None
