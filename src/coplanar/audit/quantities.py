"""Numbers as papers print them: with a unit, and with a last digit that says how well they are known."""

import re
from dataclasses import dataclass
from decimal import Decimal
from functools import lru_cache

import sympy as sp

from coplanar.conformal.symbols import CONSTANTS
from coplanar.notation import NotationError
from coplanar.notation.meaning import size_of
from coplanar.notation.reader import read_numeral

# Beyond this share of the number, a cut-off tail is an error and no truncation: 1.95 is not 1.
_LONGEST_TAIL = sp.Rational(1, 20)
_PLAIN = re.compile(
    r"([-+]?(?:inf|(?:\d{1,60}\.?\d{0,60}|\.\d{1,60})(?:[eE][-+]?\d{1,3})?))\s*([^\d\s.,±]\S*)?", re.ASCII
)


@dataclass(frozen=True)
class PrintedNumber:
    digits: str
    unit: str = ""
    margin: str = ""
    """What follows ±, in the same unit."""
    is_exact: bool = False
    """An input, such as a table's first column, rather than a rounded result."""

    def __str__(self) -> str:
        return f"{self.digits}{self.margin and ' ± '}{self.margin} {self.unit}".strip()

    @property
    def scale(self) -> sp.Rational:
        """One unit, in SI."""
        return unit_scale(self.unit)

    @property
    def value(self) -> sp.Expr:
        number = Decimal(self.digits)
        if number.is_infinite():
            return sp.oo if number > 0 else -sp.oo
        return sp.Rational(*number.as_integer_ratio()) * self.scale

    @property
    def significant_digits(self) -> int:
        return len(Decimal(self.digits).as_tuple().digits)

    @property
    def without_trailing_zeros(self) -> "PrintedNumber | None":
        """160 as 16e1. A round 50 or 300 would stand for too much that way."""
        found = re.fullmatch(r"([1-9]\d*[1-9])(0+)", self.digits)
        return PrintedNumber(f"{found[1]}e{len(found[2])}", self.unit) if found and not self.margin else None

    @property
    def bounds(self) -> tuple[sp.Expr, sp.Expr]:
        """The values that print as this number when they are rounded or truncated."""
        if self.is_exact or self.value.is_infinite:
            return self.value, self.value
        last_digit = sp.Integer(10) ** int(Decimal(self.digits).as_tuple().exponent) * self.scale
        inward, outward = last_digit / 2, min(last_digit, max(last_digit / 2, _LONGEST_TAIL * abs(self.value)))
        below, above = (inward, outward) if self.value > 0 else (outward, inward)
        return self.value - below, self.value + above


@lru_cache(maxsize=256)
def unit_scale(unit: str) -> sp.Rational:
    return size_of(unit).xreplace(CONSTANTS)


def read_number(text: str) -> PrintedNumber:
    """Plain text keeps its own spelling; any other notation goes through the reader of formulas."""
    plain = _PLAIN.fullmatch(text.strip().replace("−", "-").replace("∞", "inf"))
    hint = "write a decimal point, not a comma" if "," in text else 'write it like "50.7 ohm" or "119.1e6 m/s"'
    complaint = f"{text!r} is not a number: {hint}"
    if plain:
        try:
            unit_scale(plain[2] or "")
            return PrintedNumber(plain[1], plain[2] or "")
        except ValueError as error:
            complaint = str(error)
    try:
        numeral = read_numeral(text)
    except NotationError:
        numeral = None
    if numeral is None:
        raise ValueError(complaint)
    return PrintedNumber(*numeral)
