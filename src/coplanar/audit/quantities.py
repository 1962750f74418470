"""Numbers as papers print them: with a unit, and with a last digit that says how well they are known."""

import re
import unicodedata
from dataclasses import dataclass
from decimal import Decimal

import sympy as sp

_PREFIXES = {"f": -15, "p": -12, "n": -9, "u": -6, "μ": -6, "m": -3, "c": -2, "": 0, "k": 3, "M": 6, "G": 9, "T": 12}
_BASES = ("m", "F", "H", "ohm", "Ohm", "Ω", "S", "Hz", "s")
_UNITS = {prefix + base: sp.Integer(10) ** power for prefix, power in _PREFIXES.items() for base in _BASES}
_UNITS |= {"": sp.S.One, "dB": sp.S.One, "rad": sp.S.One, "%": sp.Rational(1, 100), "mil": sp.Rational(254, 10**7)}
_NUMBER = re.compile(
    r"([-+]?(?:inf|(?:\d{1,60}\.?\d{0,60}|\.\d{1,60})(?:[eE][-+]?\d{1,3})?))\s*([^\d\s.,]\S*)?", re.ASCII
)


@dataclass(frozen=True)
class PrintedNumber:
    digits: str
    unit: str = ""
    is_exact: bool = False
    """An input, such as a table's first column, rather than a rounded result."""

    def __str__(self) -> str:
        return f"{self.digits} {self.unit}".strip()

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
    def bounds(self) -> tuple[sp.Expr, sp.Expr]:
        """The values that print as this number when they are rounded or truncated."""
        if self.is_exact or self.value.is_infinite:
            return self.value, self.value
        last_digit = sp.Integer(10) ** int(Decimal(self.digits).as_tuple().exponent) * self.scale
        below = last_digit if self.value <= 0 else last_digit / 2
        return self.value - below, self.value + (last_digit if self.value >= 0 else last_digit / 2)


def unit_scale(unit: str) -> sp.Rational:
    top, _, bottom = unicodedata.normalize("NFKC", unit).partition("/")
    if top not in _UNITS or bottom not in _UNITS:
        raise ValueError(f"{unit!r} is not a unit; the units are {', '.join(_BASES)} with SI prefixes, dB, % and mil")
    return _UNITS[top] / _UNITS[bottom]


def read_number(text: str) -> PrintedNumber:
    match = _NUMBER.fullmatch(text.strip().replace("−", "-").replace("∞", "inf"))
    if match is None:
        hint = "write a decimal point, not a comma" if "," in text else 'write it like "50.7 ohm" or "119.1e6 m/s"'
        raise ValueError(f"{text!r} is not a number: {hint}")
    number = PrintedNumber(match[1], match[2] or "")
    unit_scale(number.unit)
    return number
