"""Derivatives of the neutral description, by the chain rule taken backwards."""

from collections.abc import Sequence
from functools import cache
from math import pi

from coplanar.codegen.graph import CONDITIONS, Function, Node, Operand


def gradient(result: Node, variables: Sequence[Node], label: str) -> list[Node]:
    """The derivative of `result` with respect to each variable. `label` names the result in the temporaries."""
    graph = result.graph
    weights = {result: graph.node(1)}
    found = {}
    # A node is made after all that it rests on, so the latest has its whole weight.
    while weights:
        node = max(weights, key=lambda each: each.order)
        weight = weights.pop(node)
        if node.name:
            weight.named(f"d_{label}_d_{node.name.removeprefix(f'{label}_')}")
        if node in variables:
            found[node] = weight
            continue
        for operand, share in _shares(node, weight):
            if operand.op != "number" and operand.op not in CONDITIONS:
                weights[operand] = weights[operand] + share if operand in weights else graph.node(share)
    return [found.get(variable, graph.node(0)) for variable in variables]


@cache
def slopes_of(function: Function) -> Function:
    """The function that gives all the derivatives of a shared function."""
    names = ", ".join(node.name for node in function.inputs)
    results = gradient(function.results[0], function.inputs, "result")
    summary = f"The derivatives of {function.name} with respect to {names}."
    return Function(f"{function.name}_slopes", summary, function.inputs, tuple(results))


def _shares(node: Node, weight: Node) -> Sequence[tuple[Node, Operand]]:
    """What each operand gains, when `weight` is the derivative with respect to the node."""
    graph = node.graph
    if node.slopes is not None:
        return [(other, weight * slope) for other, slope in node.slopes()]
    if not node.operands:
        return []
    first, last = node.operands[0], node.operands[-1]
    match node.op:
        case "+":
            return [(first, weight), (last, weight)]
        case "-":
            return [(first, weight), (last, -weight)]
        case "negate":
            return [(first, -weight)]
        case "*":
            return [(first, weight * last), (last, weight * first)]
        case "/":
            return [(first, weight / last), (last, -(weight / last) * node)]
        case "min" | "max" | "where":
            # min and max test the same condition, so that a tie sends them to different operands.
            condition = first if node.op == "where" else first < last
            chosen, other = (last, first) if node.op == "max" else node.operands[-2:]
            return [(chosen, graph.where(condition, weight, 0)), (other, graph.where(condition, 0, weight))]
        case "sqrt":
            return [(first, 0.5 * weight / node)]
        case "log":
            return [(first, weight / first)]
        case "log1p":
            return [(first, weight / (1 + first))]
        case "decay":
            return [(first, -(weight * node))]
        case "rise":
            return [(first, weight * graph.apply("decay", first))]
        case "sin":
            return [(first, weight * graph.apply("sin", pi / 2 - first))]
        case "polynomial":
            derived = tuple(power * coefficient for power, coefficient in enumerate(node.detail))[1:]
            return [(first, weight * graph.apply("polynomial", first, detail=derived).named(f"{node.name}_slope"))]
        case "call":
            slopes = graph.call(slopes_of(node.detail), *node.operands).named(f"{node.name or node.detail.name}_slopes")
            if len(node.operands) == 1:
                return [(first, weight * slopes)]
            return [
                (operand, weight * graph.apply("pick", slopes, detail=i)) for i, operand in enumerate(node.operands)
            ]
    raise ValueError(f"{node.op} has no derivative")
