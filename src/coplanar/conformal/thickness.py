"""The capacitance that the metal's thickness adds. Its constants are fitted to the field."""

from dataclasses import dataclass

import sympy as sp

from coplanar.conformal.symbols import Parameter, t

_EDGE_SCALE = 67
_SIDE_WALL_WEIGHT = sp.Rational(19, 100)


@dataclass(frozen=True)
class Thickness:
    """Thick metal acts as flat metal whose every edge has moved outwards, plus a term for the facing side walls."""

    open_air: sp.Expr
    """C/ε0 of the flat line in air, with no wall near it."""
    strips: tuple[Parameter, ...]
    gap: Parameter
    gaps: int

    @property
    def edge_shift(self) -> sp.Expr:
        shortest = 1 / sum(1 / length for length in (*self.strips, self.gap))
        return t / (2 * sp.pi) * sp.log(1 + _EDGE_SCALE * shortest / t)

    @property
    def shifted(self) -> dict[Parameter, sp.Expr]:
        """The flat line that stands for the thick one. The gap shrinks exponentially, so it never closes."""
        grown = {strip: strip + 2 * self.edge_shift for strip in self.strips}
        return grown | {self.gap: self.gap * sp.exp(-2 * self.edge_shift / self.gap)}

    @property
    def side_walls(self) -> sp.Expr:
        return _SIDE_WALL_WEIGHT * self.gaps * (t / self.gap) ** 2

    @property
    def trusted(self) -> tuple[sp.Expr, ...]:
        """The fit holds while t exceeds none of these."""
        return (self.gap, *(strip / 5 for strip in self.strips))
