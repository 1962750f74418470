"""How each function behaves where its Taylor series fails: K near k = 1, a theta function in a long box, and so on.

A rule rewrites one call in simpler functions, with a `Remainder` for what it leaves out.
"""

from typing import Protocol

import sympy as sp
from sympy import Rational, pi

from coplanar.conformal import elliptic
from coplanar.conformal.elliptic import EllipticF, EllipticK, Theta
from coplanar.verify.limits.coefficients import X, exponentials_merged
from coplanar.verify.limits.series import Undecided

HYPERBOLIC = (sp.sinh, sp.cosh, sp.tanh, sp.coth, sp.sech, sp.csch)
_THETA_TERMS = 2


class Remainder(sp.Function):
    """Something no larger than its argument, but for a factor that changes more slowly."""


class Probe(Protocol):
    """What a rule may ask about the arguments of its call."""

    def decay(self, expression: sp.Expr) -> int:
        """1 if it vanishes exponentially, −1 if it grows exponentially, and otherwise 0."""

    def growth(self, expression: sp.Expr) -> sp.Expr:
        """The limit of expression/x."""

    def limit(self, expression: sp.Expr) -> sp.Expr: ...

    def sign(self, expression: sp.Expr) -> int:
        """The sign that it ends up with."""


def rewrite(call: sp.Expr, probe: Probe) -> sp.Expr | None:
    """The call in other terms, or None where its Taylor series serves."""
    if isinstance(call, elliptic.KRatio):
        return _k_ratio(call.args[0], probe)
    if isinstance(call, elliptic.FRatio):
        return _f_ratio(call.args[0], call.args[1], probe)
    if isinstance(call, Theta):
        return _theta(call, probe)
    if isinstance(call, elliptic.BoxModulus):
        return (Theta(1, 1, 1, call.args[0]) / Theta(4, 1, 1, call.args[0])) ** 2
    if isinstance(call, elliptic.BoxSn):
        _, width, height = call.args
        return Theta(1, *call.args) / Theta(4, *call.args) / sp.sqrt(elliptic.BoxModulus(height / width))
    if isinstance(call, elliptic.WithModulus):
        m = call.args[-1]
        return _near_zero(call, m) if probe.decay(m) == 1 else _near_one(call, 1 - m, probe)
    if isinstance(call, sp.Abs | sp.Min | sp.Max | sp.Piecewise):
        return _branch(call, probe)
    return _elementary(call, probe)


def with_thetas_opened(product: sp.Expr, probe: Probe) -> sp.Expr:
    """A product's theta functions in exponentials, all at once: in a cross-ratio their Gaussian factors cancel."""
    factors = []
    for factor in product.args:
        base, power = factor.as_base_exp()
        opened = _theta(base, probe) if isinstance(base, Theta) and base.has(X) else None
        factors.append(factor if opened is None else opened**power)
    return product if tuple(factors) == product.args else exponentials_merged(sp.Mul(*factors))


def _k_ratio(rho: sp.Expr, probe: Probe) -> sp.Expr | None:
    """π K'/K is the logarithm of the reciprocal nome."""
    decay = probe.decay(rho)
    if decay == 0:
        return None
    small = rho**decay
    return (pi / (sp.log(16 / small) + small / 2 - 13 * small**2 / 64 + Remainder(small**3))) ** decay


def _f_ratio(cot_squared: sp.Expr, rho: sp.Expr, probe: Probe) -> sp.Expr | None:
    if probe.decay(cot_squared) == probe.decay(rho) == 0:
        return None
    m, k_prime = rho / (1 + rho), EllipticK(1 / (1 + rho))
    # Of the two complementary amplitudes, take the one that stays away from π/2.
    tan_squared = cot_squared * (1 + rho)
    if probe.decay(cot_squared) != 1 or probe.decay(tan_squared) == -1:
        return EllipticF(sp.atan(1 / sp.sqrt(cot_squared)), m) / k_prime
    return elliptic.KRatio(rho) - EllipticF(sp.atan(sp.sqrt(tan_squared)), m) / k_prime


def _near_zero(call: sp.Expr, m: sp.Expr) -> sp.Expr:
    u = call.args[0]
    if isinstance(call, EllipticK):
        return pi / 2 * (1 + m / 4 + 9 * m**2 / 64 + Remainder(m**3))
    if isinstance(call, elliptic.EllipticE):
        return pi / 2 * (1 - m / 4 - 3 * m**2 / 64 + Remainder(m**3))
    if isinstance(call, EllipticF):
        return u + m / 4 * (u - sp.sin(u) * sp.cos(u)) + Remainder(m**2 * u)
    circular = {elliptic.JacobiSn: sp.sin(u), elliptic.JacobiCn: sp.cos(u), elliptic.JacobiDn: 1}
    return circular[call.func] + Remainder(m * u)


def _near_one(call: sp.Expr, rest: sp.Expr, probe: Probe) -> sp.Expr | None:
    """`rest` is k'² = 1 − m."""
    u = call.args[0]
    if probe.decay(rest) != 1:
        if isinstance(call, EllipticF) and probe.decay(u) == 1:
            return u + call.args[1] * u**3 / 6 + Remainder(u**5)
        return None
    log = sp.log(16 / rest) / 2
    if isinstance(call, EllipticK):
        return log + rest / 4 * (log - 1) + 9 * rest**2 / 64 * (log - Rational(7, 6)) + Remainder(rest**3)
    if isinstance(call, elliptic.EllipticE):
        return 1 + rest / 2 * (log - sp.S.Half) + Remainder(rest**2)
    if isinstance(call, EllipticF):
        first, secant_squared = sp.asinh(sp.tan(u)), 1 / sp.cos(u) ** 2
        return first - rest / 4 * (sp.sin(u) * secant_squared - first) + Remainder(u * (rest * secant_squared) ** 2)
    hyperbolic = sp.tanh(u) if isinstance(call, elliptic.JacobiSn) else 1 / sp.cosh(u)
    return hyperbolic + Remainder(rest * sp.sinh(u) * sp.cosh(u))


def _theta(call: Theta, probe: Probe) -> sp.Expr | None:
    """A tall box has a small nome, and a wide box a small complementary nome."""
    j, position, width, height = call.args
    sign, terms = -1 if j == 1 else 1, range(_THETA_TERMS)
    if probe.growth(height / width) != 0:
        angle, log_nome = pi * position / (2 * width), -pi * height / width
        if j == 4:
            return 1 - 2 * sp.exp(log_nome) * sp.cos(2 * angle) + Remainder(sp.exp(4 * log_nome))
        waves = sp.sin(angle) - sp.exp(2 * log_nome) * sp.sin(3 * angle) + Remainder(sp.exp(6 * log_nome))
        return 2 * sp.exp(log_nome / 4) * waves
    if probe.growth(width / height) != 0:
        wave, rate = sp.sinh if j == 1 else sp.cosh, pi / (2 * height)
        images = sum(
            sign**n * sp.exp(-2 * n * (n + 1) * rate * width) * wave((2 * n + 1) * rate * position) for n in terms
        )
        n = _THETA_TERMS
        next_image = sp.exp(rate * ((2 * n + 1) * position - 2 * n * (n + 1) * width))
        gaussian = sp.exp(-rate * (position**2 + width**2) / (2 * width))
        return 2 * sp.sqrt(width / height) * gaussian * (images + Remainder(next_image))
    # Only ratios matter, and they may settle while the lengths do not.
    return Theta(j, position / width, 1, height / width) if probe.decay(width) else None


def _branch(call: sp.Expr, probe: Probe) -> sp.Expr:
    def holds(condition: sp.Basic) -> bool:
        if isinstance(condition, sp.And | sp.Or):
            return (all if isinstance(condition, sp.And) else any)(map(holds, condition.args))
        if condition.is_Relational:
            return bool(condition.func(probe.sign(condition.lhs - condition.rhs), 0))
        return bool(condition)

    if isinstance(call, sp.Abs):
        return probe.sign(call.args[0]) * call.args[0]
    if isinstance(call, sp.Piecewise):
        for piece, condition in call.args:
            if holds(condition):
                return piece
        raise Undecided("none of its cases applies there")
    first, others = call.args[0], call.func(*call.args[1:])
    return first if (probe.sign(first - others) > 0) == isinstance(call, sp.Max) else others


def _elementary(call: sp.Expr, probe: Probe) -> sp.Expr | None:
    function, u = call.func, call.args[0]
    if function in HYPERBOLIC:
        return function(sp.Symbol("u")).rewrite(sp.exp).xreplace({sp.Symbol("u"): u}) if probe.growth(u) != 0 else None
    if function in (sp.sin, sp.cos) and probe.limit(u).is_infinite:
        raise Undecided("it oscillates")
    if function in (sp.tan, sp.cot, sp.sec, sp.csc):
        sine, cosine = sp.sin(u), sp.cos(u)
        return {sp.tan: sine / cosine, sp.cot: cosine / sine, sp.sec: 1 / cosine, sp.csc: 1 / sine}[function]
    if function == sp.atanh:
        return (sp.log(1 + u) - sp.log(1 - u)) / 2
    if function == sp.acosh:
        return sp.log(u + sp.sqrt(u**2 - 1))
    if function == sp.acos:
        return pi / 2 - sp.asin(u)
    if function == sp.asin and probe.decay(1 - u**2) == 1:
        return probe.sign(u) * (pi / 2 - sp.asin(sp.sqrt(1 - u**2)))
    if function == sp.atan and probe.decay(u) == -1:
        return probe.sign(u) * pi / 2 - sp.atan(1 / u)
    if function == sp.asinh and probe.decay(u) == -1:
        return probe.sign(u) * sp.log(probe.sign(u) * u + sp.sqrt(u**2 + 1))
    return None
