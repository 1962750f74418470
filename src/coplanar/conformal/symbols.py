"""The symbols that derivations are written in."""

import keyword
from typing import Any

import sympy as sp

from coplanar.geometry import constants
from coplanar.geometry.arguments import Argument


class Parameter(sp.Symbol):
    """A symbol that stands for one argument of a line, and knows which values it may take."""

    __slots__ = ("argument",)
    argument: Argument

    def __new__(cls, argument: Argument) -> "Parameter":
        sign = {"nonnegative": True} if argument.may_be_zero else {"positive": True}
        # The uncached constructor: two lines may use one name for different things.
        symbol: Parameter = sp.Symbol.__xnew__(cls, argument.name, **sign)
        symbol.argument = argument
        return symbol

    def __getnewargs_ex__(self) -> tuple[tuple[Argument], dict[str, Any]]:
        return (self.argument,), {}

    def _hashable_content(self) -> tuple[Any, ...]:
        return (*super()._hashable_content(), self.argument.meaning, self.argument.may_be_infinite)


def length(name: str, meaning: str, *, may_be_zero: bool = False, may_be_infinite: bool = False) -> Parameter:
    """A new length argument. Its name becomes the keyword of the numeric function and of the kernels."""
    if not (name.isascii() and name.isidentifier()) or keyword.iskeyword(name):
        raise ValueError(f"{name!r} cannot name an argument: use letters, digits and underscores")
    return Parameter(Argument(name, meaning, may_be_zero=may_be_zero, may_be_infinite=may_be_infinite))


def permittivity(name: str, meaning: str) -> Parameter:
    return Parameter(Argument(name, meaning, is_length=False))


w = length("w", "the full width of a strip")
s = length("s", "the gap, from edge to edge")
h = length("h", "the thickness of the substrate", may_be_infinite=True)
t = length("t", "the thickness of the metal", may_be_zero=True)
eps_r = permittivity("eps_r", "the relative permittivity of the substrate")

z = sp.Symbol("z")
"""The position x + iy in the cross-section."""

c0, mu0, eps0, eta0 = sp.symbols("c mu_0 epsilon_0 eta_0", positive=True)
_C0, _MU0 = sp.Rational(repr(constants.C0)), sp.Rational(repr(constants.MU0))
CONSTANTS = {c0: _C0, mu0: _MU0, eps0: 1 / (_MU0 * _C0**2), eta0: _MU0 * _C0}
