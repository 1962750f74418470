"""A path to a limit: every argument as a function of one variable that goes to infinity, and of positive symbols."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import sympy as sp

from coplanar.conformal.domain import Domain
from coplanar.conformal.symbols import Parameter
from coplanar.verify.limits.coefficients import X
from coplanar.verify.limits.series import Undecided


@dataclass(frozen=True)
class Path:
    forward: Mapping[sp.Symbol, sp.Expr]
    """Each argument, in the variable and the free symbols."""
    backward: Mapping[sp.Symbol, sp.Expr]
    """The variable and the free symbols, in the arguments."""
    ratios: tuple[sp.Symbol, ...]
    """The free symbols that set the direction, where several arguments move."""
    followers: tuple[Parameter, ...]
    """Arguments that a constraint carries to infinity too. The room in that constraint stays fixed."""
    end: Domain
    """What is left of the domain at the limit."""


def paths_to(targets: Mapping[Parameter, Any], domain: Domain) -> list[Path]:
    """The ways to reach the targets from inside the domain: one, or two where a target can be met from both sides."""
    targets = {symbol: sp.sympify(target, strict=True) for symbol, target in targets.items()}
    for symbol, target in targets.items():
        if symbol not in domain.arguments:
            raise ValueError(f"{symbol} is not an argument; the arguments are {', '.join(map(str, domain.arguments))}")
        if target.has(*targets) or not target.free_symbols <= set(domain.arguments):
            raise ValueError(f"{symbol} cannot tend to {target}: a target is written in the arguments that stay")
    finite = {symbol: target for symbol, target in targets.items() if target != sp.oo}
    sides: dict[Parameter, int] = {}
    for symbol, target in finite.items():
        room = target if symbol.argument.is_length else target - 1
        if room.is_extended_negative or not target.is_extended_real:
            raise Undecided(f"{symbol} cannot reach {target}")
        if room == 0:
            sides[symbol] = 1
    bounds = []
    for bound in domain.bounds:
        smaller, larger = bound.lts.xreplace(finite), bound.gts.xreplace(finite)
        if targets.get(bound.gts) == sp.oo:
            continue
        if sp.expand(larger - smaller) == 0:
            sides |= {symbol: 1 if symbol == bound.gts else -1 for symbol in finite if bound.has(symbol)}
        elif not (larger - smaller).is_positive:
            bounds.append(sp.Lt(smaller, larger, evaluate=False))
    try:
        # An argument that goes to infinity stays in the domain, so that those it bounds from below can follow it.
        end = Domain(tuple(argument for argument in domain.arguments if argument not in finite), tuple(bounds))
    except ValueError:
        raise Undecided("that limit leaves the domain") from None
    open_sides = [symbol for symbol in finite if symbol not in sides]
    return [_path(targets, sides | dict.fromkeys(open_sides, side), end) for side in (1, -1)[: 1 + bool(open_sides)]]


def _path(targets: Mapping[Parameter, sp.Expr], sides: Mapping[Parameter, int], end: Domain) -> Path:
    forward, backward = {}, {}
    for primitive in end.primitives:
        if primitive not in targets:
            free, least = sp.Symbol(f"free {primitive.name}", positive=True), 0 if primitive.argument.is_length else 1
            forward[primitive] = least + free
            backward[free] = end.margins.get(primitive, primitive) - least
    ratios = []
    for symbol, target in targets.items():
        size = symbol if target == sp.oo else sides[symbol] / (symbol - target)
        if X not in backward:
            far, backward[X] = X, size
        else:
            ratios.append(sp.Symbol(f"ratio {symbol.name}", positive=True))
            far, backward[ratios[-1]] = ratios[-1] * X, size / backward[X]
        forward[symbol] = far if target == sp.oo else end.as_sum(target).xreplace(forward) + sides[symbol] / far
    forward |= {larger: value.xreplace(forward) for larger, value in end.in_primitives.items()}
    followers = tuple(larger for larger in end.in_primitives if forward[larger].has(X))
    return Path(forward, backward, tuple(ratios), followers, end)
