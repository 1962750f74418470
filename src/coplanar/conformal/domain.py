"""The values that a line's arguments may take."""

import random
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import sympy as sp

from coplanar.conformal.symbols import Parameter, length
from coplanar.geometry.arguments import Constraint


@dataclass(frozen=True)
class Domain:
    """Arguments, and bounds of the form (sum of lengths) < (one length)."""

    arguments: tuple[Parameter, ...]
    bounds: tuple[sp.Rel, ...] = ()

    def __post_init__(self) -> None:
        for bound in self.bounds:
            if not (
                isinstance(bound, sp.Lt | sp.Le | sp.Gt | sp.Ge)
                and bound.gts in self.arguments
                and all(
                    term in self.arguments and term != bound.gts and weight > 0
                    for term, weight in bound.lts.as_coefficients_dict().items()
                )
            ):
                raise ValueError(f"the constraint {bound} must bound a sum of arguments by one other argument")
        if len({bound.gts for bound in self.bounds}) < len(self.bounds):
            raise ValueError("an argument may be the larger side of one constraint only")

    @cached_property
    def constraints(self) -> tuple[Constraint, ...]:
        """The bounds as plain data."""
        return tuple(
            Constraint(
                bound.gts.name,
                tuple((a.name, float(bound.lts.coeff(a))) for a in self.arguments if bound.lts.has(a)),
                strict=isinstance(bound, sp.Lt | sp.Gt),
            )
            for bound in self.bounds
        )

    @cached_property
    def margins(self) -> dict[Parameter, sp.Expr]:
        """A symbol for the room that each bound leaves, with its value in the arguments."""
        return {
            length(f"{plain.larger}_margin", f"the room in {plain}", may_be_zero=not plain.strict): bound.gts
            - bound.lts
            for bound, plain in zip(self.bounds, self.constraints, strict=True)
        }

    @cached_property
    def in_primitives(self) -> dict[Parameter, sp.Expr]:
        """Each bounded argument as a sum of primitives."""
        sums = {bound.gts: bound.lts + margin for bound, margin in zip(self.bounds, self.margins, strict=True)}
        for _ in self.bounds:
            sums = {larger: sp.expand(value.xreplace(sums)) for larger, value in sums.items()}
        if any(value.has(*sums) for value in sums.values()):
            raise ValueError("the constraints bound each other in a circle")
        return sums

    @cached_property
    def primitives(self) -> tuple[Parameter, ...]:
        """Symbols that range freely and cover the domain: the arguments, with margins for the bounded ones."""
        margin_of = {bound.gts: margin for bound, margin in zip(self.bounds, self.margins, strict=True)}
        return tuple(margin_of.get(argument, argument) for argument in self.arguments)

    def as_sum(self, combination: sp.Expr) -> sp.Expr:
        """A linear combination of arguments, rewritten in the primitives."""
        return sp.expand(sp.sympify(combination, strict=True).xreplace(self.in_primitives))

    def sign(self, combination: sp.Expr) -> int | None:
        """The sign that a linear combination of lengths has all over the domain, if it has one."""
        total = self.as_sum(combination)
        if total == 0:
            return 0
        signs = {sp.sign(weight) for weight in total.as_coefficients_dict().values()}
        return int(signs.pop()) if len(signs) == 1 else None

    def magnitude(self, combination: sp.Expr) -> sp.Expr:
        sign = self.sign(combination)
        if sign is None:
            raise ValueError(f"the sign of {combination} is not fixed: add a constraint that fixes it")
        return sp.expand(sign * combination)

    def example(self, variant: int = 0, given: Mapping[Parameter, Any] | None = None) -> dict[Parameter, sp.Expr]:
        """Arguments of one size, for drawings and spot checks. Variants after the first are seeded draws.

        `given` fixes some primitives, and the arguments that they bound follow.
        """
        draw, values = random.Random(variant), {}
        for primitive in self.primitives:
            hundredths = draw.randint(60, 160) if variant else _plain_size(primitive, primitive in self.margins)
            values[primitive] = sp.Rational(hundredths, 100) + (0 if primitive.argument.is_length else 9)
        values |= {primitive: sp.Rational(value) for primitive, value in (given or {}).items()}
        return {argument: self.as_sum(argument).xreplace(values) for argument in self.arguments}

    def extended(self, more: Iterable[Parameter]) -> "Domain":
        return Domain((*self.arguments, *more), self.bounds)


def _plain_size(primitive: Parameter, is_margin: bool) -> int:
    """In hundredths. A thick substrate keeps the images of the corners close enough to draw together."""
    if primitive.argument.may_be_infinite or is_margin:
        return 200
    return 100 if primitive.argument.may_be_zero or not primitive.argument.is_length else 125
