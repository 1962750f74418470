"""Reading and writing quantities with units: one value, a list (1um,2um), or a sweep (1um:9um:5, 1um:1mm:4:log)."""

import math
import re
import unicodedata
from collections.abc import Mapping
from dataclasses import dataclass, field
from decimal import Context, Decimal

MOST_POINTS = 1_000_000

_QUANTITY = re.compile(r"([+-]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]{1,4})?)\s*(.*)", re.DOTALL)
_DECIMAL_COMMA = re.compile(r"(?:^|[,:\s])[+-]?[0-9]*,[0-9]")
_INFINITY = ("inf", "+inf", "infinity", "∞")
# In any other unit the letter case does not matter; here it turns milli into mega.
_MISLEADING = ("M", "Mm", "mHz")
_EXACT = Context(prec=60)


@dataclass(frozen=True)
class Kind:
    """A kind of quantity. Factors are decimal strings, so that 10um is the very float that 10e-6 is."""

    name: str
    si_unit: str = ""
    factors: Mapping[str, str] = field(default_factory=dict)
    needs_unit: bool = False
    shown_in: tuple[str, ...] = ()
    """The units for output, smallest first."""


LENGTH = Kind(
    "length",
    "m",
    {"nm": "1e-9", "um": "1e-6", "mm": "1e-3", "cm": "1e-2", "m": "1", "mil": "25.4e-6", "in": "25.4e-3"},
    needs_unit=True,
    shown_in=("nm", "um", "mm", "m"),
)
FREQUENCY = Kind(
    "frequency",
    "Hz",
    {"Hz": "1", "kHz": "1e3", "MHz": "1e6", "GHz": "1e9", "THz": "1e12"},
    needs_unit=True,
    shown_in=("Hz", "kHz", "MHz", "GHz", "THz"),
)
IMPEDANCE = Kind("impedance", "ohm", {"ohm": "1", "kohm": "1e3"}, shown_in=("ohm",))
RESISTIVITY = Kind("resistivity", "ohm*m", {"ohm*m": "1", "ohm*cm": "1e-2", "uohm*cm": "1e-8"}, shown_in=("ohm*m",))
NUMBER = Kind("number")


def read_value(text: str, kind: Kind) -> float:
    """One quantity, in SI units."""
    _refuse_decimal_comma(text)
    text = text.strip().replace("\N{MINUS SIGN}", "-")
    if text.lower() in _INFINITY:
        return math.inf
    match = _QUANTITY.fullmatch(text)
    if not match:
        raise ValueError(f"{text!r} is not a number")
    if "," in text or ":" in text:
        raise ValueError(f"{text!r} must be one value, not a list or a sweep")
    number, unit = Decimal(match[1]), match[2]
    if not unit and kind.needs_unit and number:
        raise ValueError(f"{text!r} has no unit; add one of {', '.join(kind.factors)}")
    value = float(_EXACT.multiply(number, _factor(unit, kind) if unit else 1))
    if math.isinf(value) or (number and not value):
        raise ValueError(f"{text!r} is beyond the range of a double")
    return value


def read_values(text: str, kind: Kind) -> list[float]:
    """A value, a sweep START:STOP:COUNT[:log] that includes both ends, or a list of either with commas."""
    _refuse_decimal_comma(text)
    values: list[float] = []
    for item in text.split(","):
        values += _read_sweep(item, kind) if ":" in item else [read_value(item, kind)]
        if len(values) > MOST_POINTS:
            raise ValueError(f"there are more than {MOST_POINTS} points")
    return values


def unit_for(value: float, kind: Kind) -> tuple[str, float]:
    """The unit that suits a value, and its size in SI units."""
    if not kind.shown_in or not value or not math.isfinite(value):
        return kind.si_unit, 1.0
    units = [(unit, float(kind.factors[unit])) for unit in kind.shown_in]
    return next(((unit, size) for unit, size in reversed(units) if abs(value) >= size), units[0])


def show(value: float, kind: Kind, digits: int = 6) -> str:
    """Text that `read_value` reads back."""
    if not math.isfinite(value):
        return str(value)
    unit, size = unit_for(value, kind)
    return f"{value / size:.{digits}g} {unit}".rstrip()


def _refuse_decimal_comma(text: str) -> None:
    if _DECIMAL_COMMA.search(text):
        raise ValueError(
            f"{text!r} seems to have a decimal comma; write a point (4.5), "
            "or for a list give each item its unit or its point (4mm,5mm or 4.0,5.0)"
        )


def _factor(unit: str, kind: Kind) -> Decimal:
    spelled = unicodedata.normalize("NFKC", unit).casefold().replace("μ", "u").replace("ω", "ohm")
    spelled = re.sub(r"\s*[·*.\s-]\s*", "*", spelled)
    spelled = {"mils": "mil", "inch": "in", "ohms": "ohm"}.get(spelled, spelled)
    for name, factor in kind.factors.items():
        if spelled == name.lower() and unit not in _MISLEADING:
            return Decimal(factor)
    if not kind.factors:
        raise ValueError(f"a plain number takes no unit, but {unit!r} follows it")
    raise ValueError(f"{unit!r} is not a unit of {kind.name}; use one of {', '.join(kind.factors)}")


def _read_sweep(text: str, kind: Kind) -> list[float]:
    parts = [part.strip() for part in text.split(":")]
    if len(parts) < 3 or parts[3:] not in ([], ["log"]):
        raise ValueError(f"{text!r} is not a sweep; write START:STOP:COUNT, or START:STOP:COUNT:log")
    start, stop = read_value(parts[0], kind), read_value(parts[1], kind)
    if not re.fullmatch(r"[0-9]{1,9}", parts[2]) or not 2 <= int(parts[2]) <= MOST_POINTS:
        raise ValueError(f"the count of a sweep is a whole number from 2 to {MOST_POINTS}, not {parts[2]!r}")
    if math.isinf(start) or math.isinf(stop):
        raise ValueError(
            f"the sweep {text!r} must have finite ends; add inf as an item of a list: START:STOP:COUNT,inf"
        )
    shares = [step / (int(parts[2]) - 1) for step in range(1, int(parts[2]) - 1)]
    if not parts[3:]:
        inner = [start + (stop - start) * share for share in shares]
    elif start > 0 and stop > 0:
        inner = [start ** (1 - share) * stop**share for share in shares]
    else:
        raise ValueError(f"the logarithmic sweep {text!r} must have positive ends")
    # Fourteen digits drop the rounding of the step, so that 1um:5um:5 holds 3e-6 itself.
    return [start, *(float(f"{value:.14g}") for value in inner), stop]
