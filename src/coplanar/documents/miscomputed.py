"""The usual ways in which a right formula is evaluated wrongly, each as a change to the line's own expression."""

import math
from collections.abc import Callable, Mapping
from fractions import Fraction
from typing import NamedTuple

import sympy as sp

from coplanar.audit.quantities import read_number
from coplanar.conformal.elliptic import EllipticK, KRatio
from coplanar.documents.roles import Variant
from coplanar.documents.screen import evaluated
from coplanar.notation import read_expression

_Change = Callable[[sp.Expr], sp.Expr]
_OPEN, _BACKED = Variant("cpw"), Variant("cpw_backed")


class Miscomputation(NamedTuple):
    words: str
    """They follow "that is the value if"."""
    changed: _Change
    lines: tuple[str, ...] = ("cpw", "cpw_backed", "cps", "interdigital")
    as_if: Callable[[float], float] | None = None
    """The modulus whose right value it gives, where that is algebraic in k."""

    def is_another_line(self, variant: Variant, at: Mapping[str, str]) -> bool:
        """Whether it gives the right value for other round widths, as inverting does for k = 0.6 and 0.8."""
        sizes = {name: float(read_number(text).value) for name, text in at.items()}
        k = self.as_if(float(evaluated(read_expression("k_air", variant.names), sizes))) if self.as_if else math.nan
        return math.isfinite(k) and math.isclose(Fraction(k).limit_denominator(100), k)


def _with_parameters(upper: _Change, lower: _Change) -> _Change:
    """Each K(k)/K(k') with other parameters than m = k² and 1 − m, as functions of m."""

    def ratio(rho: sp.Expr) -> sp.Expr:
        return EllipticK(upper(rho / (1 + rho))) / EllipticK(lower(rho / (1 + rho)))

    return lambda expression: expression.replace(KRatio, ratio)


def _with_slab_of(other: Variant, own: Variant) -> _Change:
    return lambda x: x.xreplace({_slab(own): _slab(other)})


def _slab(variant: Variant) -> sp.Expr:
    return read_expression("ratio_substrate", variant.names)


MISCOMPUTATIONS = (
    Miscomputation(
        "k and k' are passed to a K that takes m = k², as scipy's ellipk does",
        _with_parameters(sp.sqrt, lambda m: sp.sqrt(1 - m)),
    ),
    # A comb's inverted ratio is its right one with the fingers and the gaps exchanged, which may be our misreading.
    Miscomputation(
        "K(k)/K(k') is inverted",
        _with_parameters(lambda m: 1 - m, lambda m: m),
        ("cpw", "cpw_backed", "cps"),
        as_if=lambda k: math.sqrt(1 - k**2),
    ),
    Miscomputation("the substrate's modulus has tanh for sinh", _with_slab_of(_BACKED, _OPEN), ("cpw",)),
    Miscomputation("the substrate's modulus has sinh for tanh", _with_slab_of(_OPEN, _BACKED), ("cpw_backed",)),
    Miscomputation(
        "k and 1 − k are passed to a K that takes m = k², as scipy's ellipk does",
        _with_parameters(sp.sqrt, lambda m: 1 - sp.sqrt(m)),
        as_if=math.sqrt,
    ),
    Miscomputation(
        "k² and k'² are passed to a K that takes k", _with_parameters(lambda m: m**2, lambda m: (1 - m) ** 2)
    ),
)
