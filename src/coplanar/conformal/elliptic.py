"""Elliptic functions as inert sympy functions. `evaluate` gives them their values.

sympy's own `elliptic_k` rounds its argument before it subtracts it from 1, and it has no Jacobi functions.
"""

from functools import cache
from typing import Any

import sympy as sp


class WithModulus(sp.Function):
    """Shown with the modulus k, as the literature does, though the last argument is the parameter m = k²."""

    plain_name = ""

    @property
    def modulus(self) -> sp.Expr:
        return sp.powdenest(sp.sqrt(self.args[-1]), force=True)

    def _latex(self, printer: Any, exp: str | None = None) -> str:
        name = self.plain_name if len(self.plain_name) == 1 else rf"\operatorname{{{self.plain_name}}}"
        arguments = map(printer._print, [*self.args[:-1], self.modulus])
        power = f"^{{{exp}}}" if exp else ""
        return rf"{name}{power}\left({', '.join(arguments)}\right)"

    def _eval_evalf(self, prec: int) -> sp.Expr | None:
        return None


class EllipticK(WithModulus):
    """K as a function of m."""

    nargs, plain_name = 1, "K"

    def fdiff(self, argindex: int = 1) -> sp.Expr:
        (m,) = self.args
        return (EllipticE(m) - (1 - m) * self) / (2 * m * (1 - m))


class EllipticE(WithModulus):
    """The complete integral of the second kind, as a function of m."""

    nargs, plain_name = 1, "E"

    def fdiff(self, argindex: int = 1) -> sp.Expr:
        (m,) = self.args
        return (self - EllipticK(m)) / (2 * m)


class EllipticF(WithModulus):
    """F(φ | m)."""

    nargs, plain_name = 2, "F"


class JacobiSn(WithModulus):
    """sn(u | m)."""

    nargs, plain_name = 2, "sn"


class JacobiCn(WithModulus):
    """cn(u | m)."""

    nargs, plain_name = 2, "cn"


class JacobiDn(WithModulus):
    """dn(u | m)."""

    nargs, plain_name = 2, "dn"


class KRatio(sp.Function):
    """K(k)/K(k') as a function of ρ = k²/k'², from which neither modulus is found by subtraction."""

    nargs = 1

    def fdiff(self, argindex: int = 1) -> sp.Expr:
        """By Legendre's relation."""
        (rho,) = self.args
        return sp.pi / (4 * rho * EllipticK(1 / (1 + rho)) ** 2)

    def as_integrals(self) -> sp.Expr:
        (rho,) = self.args
        return EllipticK(rho / (1 + rho)) / EllipticK(1 / (1 + rho))

    def _latex(self, printer: Any, exp: str | None = None) -> str:
        text = rf"\frac{{K}}{{K'}}\left[\frac{{k^2}}{{k'^2}} = {printer._print(self.args[0])}\right]"
        return rf"\left({text}\right)^{{{exp}}}" if exp else text


class FRatio(sp.Function):
    """F(ψ, k)/K(k') as a function of cot²ψ and ρ = k²/k'². It is KRatio(ρ) where cot²ψ = 0."""

    nargs = 2

    @classmethod
    def eval(cls, cot_squared: sp.Expr, rho: sp.Expr) -> sp.Expr | None:
        return KRatio(rho) if cot_squared == 0 else None

    def as_integrals(self) -> sp.Expr:
        """Through the complementary amplitude, F(ψ) = K − F(φ), which is how papers write it."""
        cot_squared, rho = self.args
        m, sin_squared = rho / (1 + rho), cot_squared * (1 + rho) / (1 + cot_squared * (1 + rho))
        return (EllipticK(m) - EllipticF(sp.asin(sp.sqrt(sin_squared)), m)) / EllipticK(1 / (1 + rho))

    def _latex(self, printer: Any, exp: str | None = None) -> str:
        cot_squared, rho = map(printer._print, self.args)
        text = rf"\frac{{F}}{{K'}}\left[\cot^2\psi = {cot_squared}, \frac{{k^2}}{{k'^2}} = {rho}\right]"
        return rf"\left({text}\right)^{{{exp}}}" if exp else text


class Theta(sp.Function):
    """Theta(j, x, width, height) = θ_j(πx / 2·width) in the nome exp(−π·height/width), for j = 1 or 4."""

    nargs = 4

    def _latex(self, printer: Any, exp: str | None = None) -> str:
        j, x, width, height = self.args
        power = f"^{{{exp}}}" if exp else ""
        angle, nome = printer._print(sp.pi * x / (2 * width)), printer._print(sp.exp(-sp.pi * height / width))
        return rf"\theta_{j}{power}\left({angle}, {nome}\right)"


class BoxModulus(sp.Function):
    """The modulus k for which K(k')/K(k) has the given value."""

    nargs = 1

    def _latex(self, printer: Any, exp: str | None = None) -> str:
        power = f"^{{{exp}}}" if exp else ""
        return rf"\gamma{power}\left[{printer._print(self.args[0])}\right]"


class BoxSn(sp.Function):
    """BoxSn(z, width, height) = sn(K z/width, γ), where K'(γ)/K(γ) = height/width."""

    nargs = 3

    @property
    def angle_and_modulus(self) -> tuple[sp.Expr, sp.Expr]:
        position, width, height = self.args
        gamma = BoxModulus(height / width)
        return EllipticK(gamma**2) * position / width, gamma

    def _latex(self, printer: Any, exp: str | None = None) -> str:
        power = f"^{{{exp}}}" if exp else ""
        return rf"\operatorname{{sn}}{power}\left({', '.join(map(printer._print, self.angle_and_modulus))}\right)"


class Slope(sp.Function):
    """A partial derivative of one of these functions, where a closed form would tell the reader nothing."""

    function: Any
    orders: tuple[int, ...]


@cache
def slope(function: Any, orders: tuple[int, ...]) -> type[Slope]:
    """The derivative of `function` that has these orders in its arguments."""
    name = f"d{''.join(map(str, orders))}{function.__name__}"
    return type(name, (Slope,), {"function": function, "orders": orders, "__module__": __name__})
