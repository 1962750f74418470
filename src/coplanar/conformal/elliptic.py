"""Elliptic functions as inert sympy functions. `evaluate` gives them their values.

sympy's own `elliptic_k` rounds its argument before it subtracts it from 1, and it has no Jacobi functions.
"""

from typing import Any

import sympy as sp


def _modulus_latex(printer: Any, parameter: sp.Expr) -> str:
    return str(printer._print(sp.powdenest(sp.sqrt(parameter), force=True)))


class _Inert(sp.Function):
    """Typeset with the modulus k, as the literature does, though the last argument is the parameter m = k²."""

    latex_name = ""

    def _latex(self, printer: Any, exp: str | None = None) -> str:
        arguments = [*map(printer._print, self.args[:-1]), _modulus_latex(printer, self.args[-1])]
        power = f"^{{{exp}}}" if exp else ""
        return rf"{self.latex_name}{power}\left({', '.join(arguments)}\right)"

    def _eval_evalf(self, prec: int) -> sp.Expr | None:
        return None


class EllipticK(_Inert):
    """K as a function of m."""

    nargs, latex_name = 1, "K"


class EllipticE(_Inert):
    """The complete integral of the second kind, as a function of m."""

    nargs, latex_name = 1, "E"


class EllipticF(_Inert):
    """F(φ | m)."""

    nargs, latex_name = 2, "F"


class JacobiSn(_Inert):
    """sn(u | m)."""

    nargs, latex_name = 2, r"\operatorname{sn}"


class JacobiCn(_Inert):
    """cn(u | m)."""

    nargs, latex_name = 2, r"\operatorname{cn}"


class JacobiDn(_Inert):
    """dn(u | m)."""

    nargs, latex_name = 2, r"\operatorname{dn}"


class KRatio(sp.Function):
    """K(k)/K(k') as a function of ρ = k²/k'², from which neither modulus is found by subtraction."""

    nargs = 1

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

    def _latex(self, printer: Any, exp: str | None = None) -> str:
        position, width, height = self.args
        power = f"^{{{exp}}}" if exp else ""
        angle, modulus = printer._print(sp.Symbol("K") * position / width), printer._print(BoxModulus(height / width))
        return rf"\operatorname{{sn}}{power}\left({angle}, {modulus}\right)"
