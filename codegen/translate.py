"""Elementary sympy expressions as nodes."""

from collections.abc import Mapping

import sympy as sp

from coplanar.codegen.graph import Graph, Node

_EXP_RANGE = 700


def translate(expression: sp.Expr, graph: Graph, values: Mapping[sp.Expr, Node]) -> Node:
    """`expression`, term by term as it stands, with `values` in place of its symbols or of larger pieces."""

    def visit(term: sp.Expr) -> Node:
        if term in values:
            return values[term]
        if term.is_number:
            return graph.node(float(term.evalf(30)))
        if term.is_Add:
            terms = sorted(term.as_ordered_terms(), key=lambda each: each.could_extract_minus_sign())
            return graph.sum(-visit(-each) if each.could_extract_minus_sign() else visit(each) for each in terms)
        if term.is_Mul or (term.is_Pow and term.exp.is_negative):
            constant, rest = term.as_independent(*term.free_symbols, as_Add=False)
            factors = rest.as_ordered_factors()
            below = [1 / factor for factor in factors if factor.is_Pow and factor.exp.is_negative]
            above = [factor for factor in factors if not (factor.is_Pow and factor.exp.is_negative)]
            return graph.product(map(visit, [constant, *above])) / graph.product(map(visit, below))
        if term.is_Pow and (2 * term.exp).is_Integer:
            base = visit(term.base)
            return base ** int(term.exp) * (1 if term.exp.is_Integer else graph.apply("sqrt", base))
        if term.func == sp.exp:
            return graph.apply("decay", graph.max(graph.min(visit(-term.args[0]), _EXP_RANGE), -_EXP_RANGE))
        if term.func == sp.log:
            if term.args[0].as_coeff_Add()[0] == 1:
                return graph.apply("log1p", visit(term.args[0] - 1))
            return graph.apply("log", visit(term.args[0]))
        if term.func in (sp.Min, sp.Max):
            operands = map(visit, sorted(term.args, key=lambda each: (each.is_number, sp.default_sort_key(each))))
            return graph.min(*operands) if term.func == sp.Min else graph.max(*operands)
        if term.is_Symbol:
            raise ValueError(f"{term} must be among the line's lengths")
        raise ValueError(f"no kernel can be generated for {term.func.__name__} in {term}")

    return visit(sp.sympify(expression, strict=True))
