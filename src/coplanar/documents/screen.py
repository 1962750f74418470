"""A formula in doubles, for thousands of readings at once. Only what fits here is put before the judge."""

from collections.abc import Callable, Mapping
from functools import cache, lru_cache, reduce
from typing import Any

import numpy as np
import sympy as sp
from scipy import special

from coplanar.conformal.symbols import CONSTANTS, c0
from coplanar.documents.equations import Term
from coplanar.notation import NotationError

LIGHT = float(CONSTANTS[c0])
_FUNCTIONS: dict[str, Callable[..., Any]] = {
    **{name: getattr(np, name) for name in ("exp", "log", "sinh", "cosh", "tanh", "sin", "cos", "tan")},
    **{f"a{name}": getattr(np, f"arc{name}") for name in ("sinh", "cosh", "tanh", "sin", "cos", "tan")},
    "sech": lambda x: 1 / np.cosh(x),
    "coth": lambda x: 1 / np.tanh(x),
    "cot": lambda x: 1 / np.tan(x),
    "Abs": np.abs,
    "Pow": np.power,
    "Add": lambda *terms: reduce(np.add, terms),
    "Mul": lambda *factors: reduce(np.multiply, factors),
    "And": lambda *truths: reduce(np.logical_and, truths),
    "EllipticK": special.ellipk,
    "KRatio": lambda rho: special.ellipkm1(1 / (1 + rho)) / special.ellipkm1(rho / (1 + rho)),
    "JacobiSn": lambda u, m: special.ellipj(u, m)[0],
    "ExprCondPair": lambda value, applies: (value, applies),
    "Piecewise": lambda *rows: np.select([np.asarray(row[1]) == 1 for row in rows], [row[0] for row in rows], np.nan),
    "BooleanTrue": lambda: True,
    **dict.fromkeys(("LessThan", "StrictLessThan"), np.less_equal),
    **dict.fromkeys(("GreaterThan", "StrictGreaterThan"), np.greater_equal),
}


@lru_cache(maxsize=4096)
def expression_of(term: Term, elliptic: str = "modulus") -> sp.Expr | str:
    """Or why it cannot be read."""
    try:
        return term.read(elliptic).expression
    except NotationError as error:
        return error.cause


def evaluated(expression: sp.Basic | str, values: Mapping[str, Any]) -> Any:
    """NaN where it has no real value, or holds what is not screened, such as an integral."""

    # A line's quantity has each of its ratios many times.
    @cache
    def walk(node: sp.Basic) -> Any:
        if node.is_Symbol:
            return float(CONSTANTS[node]) if node in CONSTANTS else values.get(node.name, np.nan)
        if node.is_Number or node.is_NumberSymbol:
            return float(node)
        function = _FUNCTIONS.get(type(node).__name__)
        return function(*map(walk, node.args)) if function else np.nan

    with np.errstate(all="ignore"):
        return np.nan if isinstance(expression, str) else walk(expression)
