"""The neutral description of a kernel: straight-line arithmetic on doubles, recorded as Python operators run."""

from __future__ import annotations

import operator
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from functools import reduce
from typing import Any, TypeAlias

Operand: TypeAlias = "Node | float"

_FOLDED: dict[str, Callable[..., float]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": operator.truediv,
    "negate": operator.neg,
    "min": min,
    "max": max,
}
CONDITIONS = ("<", "<=", "and")


@dataclass(eq=False, repr=False)
class Node:
    """One value. Beside arithmetic and conditions, `op` is one of these, which every emitter knows:

    input, number   `detail` is the name or the value
    copy, min, max, where, sqrt, log, log1p
    decay, rise     exp(−u) and 1 − exp(−u), for |u| ≤ 700
    sin             for angles from 0 to π/2
    rough_log       ln(a/b), good to 2e-3 only; it, and all that is computed from it, may be single precision
    polynomial      `detail` holds the coefficients, lowest first
    call, pick      `detail` is the Function, or which of its several results is taken
    """

    graph: Graph
    op: str
    operands: tuple[Node, ...]
    detail: Any
    section: str
    order: int
    name: str = ""
    slopes: Callable[[], Sequence[tuple[Node, Operand]]] | None = None
    """Derivatives with respect to other nodes, where differentiating the arithmetic itself would cancel."""

    def named(self, name: str) -> Node:
        if self.op != "number":
            self.name = self.name or name
        return self

    def is_number(self, value: float) -> bool:
        return self.op == "number" and self.detail == value

    def __add__(self, other: Operand) -> Node:
        return self.graph.apply("+", self, other)

    def __radd__(self, other: float) -> Node:
        return self.graph.apply("+", other, self)

    def __sub__(self, other: Operand) -> Node:
        return self.graph.apply("-", self, other)

    def __rsub__(self, other: float) -> Node:
        return self.graph.apply("-", other, self)

    def __mul__(self, other: Operand) -> Node:
        return self.graph.apply("*", self, other)

    def __rmul__(self, other: float) -> Node:
        return self.graph.apply("*", other, self)

    def __truediv__(self, other: Operand) -> Node:
        return self.graph.apply("/", self, other)

    def __rtruediv__(self, other: float) -> Node:
        return self.graph.apply("/", other, self)

    def __neg__(self) -> Node:
        return self.graph.apply("negate", self)

    def __lt__(self, other: Operand) -> Node:
        return self.graph.apply("<", self, other)

    def __le__(self, other: Operand) -> Node:
        return self.graph.apply("<=", self, other)

    def __gt__(self, other: Operand) -> Node:
        return self.graph.apply("<", other, self)

    def __ge__(self, other: Operand) -> Node:
        return self.graph.apply("<=", other, self)

    def __and__(self, other: Node) -> Node:
        return self.graph.apply("and", self, other)

    def __pow__(self, power: int) -> Node:
        return self.graph.product([self] * power)

    def __bool__(self) -> bool:
        raise TypeError("a kernel cannot branch: use Graph.where")


@dataclass(eq=False)
class Graph:
    """Makes nodes, each distinct one once. New nodes join the current `section`, which titles them."""

    section: str = ""
    _known: dict[Any, Node] = field(default_factory=dict)

    def input(self, name: str) -> Node:
        return self._intern("input", (), name).named(name)

    def node(self, value: Operand) -> Node:
        return value if isinstance(value, Node) else self._intern("number", (), float(value))

    def apply(self, op: str, *values: Operand, detail: Any = None) -> Node:
        operands = tuple(map(self.node, values))
        if op in _FOLDED and all(operand.op == "number" for operand in operands):
            return self.node(_FOLDED[op](*(operand.detail for operand in operands)))
        shorter = self._shortened(op, operands)
        return self._intern(op, operands, detail) if shorter is None else shorter

    def where(self, condition: Node, if_true: Operand, if_false: Operand) -> Node:
        return self.apply("where", condition, if_true, if_false)

    def min(self, *values: Operand) -> Node:
        return self._chain("min", values)

    def max(self, *values: Operand) -> Node:
        return self._chain("max", values)

    def all(self, conditions: Iterable[Node]) -> Node:
        return self._chain("and", conditions)

    def sum(self, terms: Iterable[Operand]) -> Node:
        return self._chain("+", [0, *terms])

    def product(self, factors: Iterable[Operand]) -> Node:
        return self._chain("*", [1, *factors])

    def copy(self, value: Node) -> Node:
        """The same value as a node that nothing else shares, so that it can have slopes of its own."""
        duplicate = self._intern("copy", (value,), len(self._known))
        duplicate.slopes = lambda: [(value, 1)]
        return duplicate

    def call(self, function: Function, *values: Operand) -> Node:
        return self.apply("call", *values, detail=function)

    def _chain(self, op: str, values: Iterable[Operand]) -> Node:
        return reduce(lambda first, second: self.apply(op, first, second), map(self.node, values))

    def _shortened(self, op: str, operands: tuple[Node, ...]) -> Node | None:
        """The same value with less arithmetic, by rules that change no rounding."""
        if op == "negate" and operands[0].op == "negate":
            return operands[0].operands[0]
        if op == "where" and operands[1] is operands[2]:
            return operands[1]
        if op not in ("+", "-", "*", "/", "min", "max", "and"):
            return None
        left, right = operands
        if op in ("min", "max", "and"):
            return left if left is right else None
        if op in "+-":
            if right.is_number(0):
                return left
            if left.is_number(0):
                return right if op == "+" else -right
            if right.op == "negate":
                return self.apply("-" if op == "+" else "+", left, right.operands[0])
            if right.op == "number" and right.detail < 0:
                return self.apply("-" if op == "+" else "+", left, -right)
            return None
        if op == "*" and right.op == "number":
            return right * left
        if left.is_number(0) or right.is_number(1):
            return left
        if op == "*" and left.op == "number" and abs(left.detail) == 1:
            return right if left.detail == 1 else -right
        if left.op == "negate":
            return -self.apply(op, left.operands[0], right)
        if right.op == "negate":
            return -self.apply(op, left, right.operands[0])
        return None

    def _intern(self, op: str, operands: tuple[Node, ...], detail: Any) -> Node:
        key = (op, operands, detail)
        if key not in self._known:
            self._known[key] = Node(self, op, operands, detail, self.section, len(self._known))
        return self._known[key]


@dataclass(frozen=True, eq=False)
class Function:
    """A named piece of arithmetic that kernels share."""

    name: str
    summary: str
    inputs: tuple[Node, ...]
    results: tuple[Node, ...]


def reachable(roots: Iterable[Node]) -> list[Node]:
    """The roots and all that they rest on, in the order in which they were made."""
    found: set[Node] = set()
    waiting = list(roots)
    while waiting:
        node = waiting.pop()
        if node not in found:
            found.add(node)
            waiting += node.operands
    return sorted(found, key=lambda node: node.order)
