"""Truncated series in decaying exponentials: Σ c·exp(−rate·x) as x → ∞.

A coefficient may hold x too, but changes more slowly than any exponential. Rates are expressions in positive
symbols, so two of them need not be comparable: neither of exp(−w·x) and exp(−s·x) then swallows the other.
"""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from functools import lru_cache

import sympy as sp
from sympy.polys.fields import FracField


class Undecided(Exception):
    """The expansion cannot go on; the message says why."""


class TooFewTerms(Undecided):
    """Everything that was kept has cancelled. A longer series may help."""


@lru_cache(maxsize=4096)
def canonical(rate: sp.Expr) -> sp.Expr:
    """One spelling for each rate. `sp.cancel` gives one too, but far more slowly."""
    if rate.is_Rational or not any(power.base.is_Add and power.exp.is_negative for power in rate.atoms(sp.Pow)):
        return sp.expand(rate)
    fraction = _field(frozenset(_generators(rate))).from_expr(rate)
    quotient = fraction.as_expr()
    return sp.expand(quotient) if len(fraction.denom) == 1 else quotient


def _generators(rate: sp.Expr) -> set[sp.Expr]:
    if rate.is_Add or rate.is_Mul or (rate.is_Pow and rate.exp.is_Integer):
        return {generator for part in rate.args for generator in _generators(part)}
    return set() if rate.is_Rational else {rate}


@lru_cache(maxsize=256)
def _field(generators: frozenset[sp.Expr]) -> FracField:
    return FracField(tuple(sp.ordered(generators)), sp.QQ)


@lru_cache(maxsize=4096)
def sign_of(rate: sp.Expr) -> int | None:
    rate = canonical(rate)
    if rate.is_Add:
        signs = set(map(sign_of, rate.args))
        return signs.pop() if len(signs) == 1 else int(sp.sign(rate)) if rate.is_comparable else None
    return 0 if rate == 0 else 1 if rate.is_positive else -1 if rate.is_negative else None


def slowest(rates: Iterable[sp.Expr]) -> frozenset[sp.Expr]:
    """The rates that no other undercuts."""
    distinct = set(map(canonical, rates))
    return frozenset(rate for rate in distinct if not any(sign_of(rate - other) == 1 for other in distinct))


@dataclass(frozen=True)
class Series:
    terms: Mapping[sp.Expr, sp.Expr] = field(default_factory=dict)
    """The coefficient of each rate."""
    errors: frozenset[sp.Expr] = frozenset()
    """The rates of what has been left out."""

    @staticmethod
    def of(terms: Iterable[tuple[sp.Expr, sp.Expr]], errors: Iterable[sp.Expr] = ()) -> "Series":
        """Collect equal rates, and drop the terms that an error swallows."""
        kept_errors = slowest(errors)
        collected = defaultdict(list)
        for rate, coefficient in terms:
            if not any(sign_of(rate - error) in (0, 1) for error in kept_errors):
                collected[canonical(rate)].append(coefficient)
        sums = {rate: sp.Add(*coefficients) for rate, coefficients in collected.items()}
        return Series({rate: total for rate, total in sums.items() if total != 0}, kept_errors)

    @staticmethod
    def term(coefficient: sp.Expr, rate: sp.Expr = sp.S.Zero) -> "Series":
        return Series.of([(rate, coefficient)])

    @property
    def is_zero(self) -> bool:
        return not self.terms and not self.errors

    @property
    def size(self) -> frozenset[sp.Expr]:
        """The rates that bound the whole series."""
        return slowest([*self.terms, *self.errors])

    @property
    def largest(self) -> list[tuple[sp.Expr, sp.Expr]]:
        """The terms that nothing outweighs. Each may be the largest, depending on the symbols."""
        if self.size & self.errors:
            raise TooFewTerms("its first terms all cancel")
        return [(rate, self.terms[rate]) for rate in sorted(self.size, key=sp.default_sort_key)]

    @property
    def leading(self) -> tuple[sp.Expr, sp.Expr]:
        """The rate and the coefficient of the one term that outweighs all others."""
        if len(self.largest) != 1:
            raise Undecided("which term leads depends on the other arguments" if self.terms else "it is 0/0")
        return self.largest[0]

    def without(self, rate: sp.Expr) -> "Series":
        return Series({other: value for other, value in self.terms.items() if other != rate}, self.errors)

    def __add__(self, other: "Series") -> "Series":
        return Series.of([*self.terms.items(), *other.terms.items()], self.errors | other.errors)

    def __mul__(self, other: "Series") -> "Series":
        errors = [
            error + rate for one, two in ((self, other), (other, self)) for error in one.errors for rate in two.size
        ]
        products = ((a + b, c * d) for a, c in self.terms.items() for b, d in other.terms.items())
        return Series.of(products, errors)
