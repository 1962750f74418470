"""How far a number must miss its formula to be taken for a slip, and how far it may."""

import math
import re
from collections.abc import Sequence
from decimal import Decimal

from coplanar.audit.quantities import PrintedNumber, read_number
from coplanar.documents.draft import factor_of
from coplanar.documents.excuses import is_round
from coplanar.documents.givens import Given
from coplanar.documents.inputs import Inputs
from coplanar.documents.mentions import UNITS
from coplanar.documents.sources import FROM_THE_ABOVE, cites_method, is_called_computed, is_solved_for
from coplanar.documents.steps import rounding
from coplanar.documents.thickness import names_calculator
from coplanar.verify.verdicts import Finding

# A slip in a modulus or an inverted ratio stays within this factor. What lies beyond is a misreading, or another unit.
_FURTHEST = 2.5
_ROUGHLY, _SLIGHT, _BY_THICK_METAL = 0.05, 0.02, 0.12
BY_CONSTANTS, _BY_HILBERG = 0.0015, 1e-5
_WITH_THICKNESS = {"capacitance": 1, "velocity": 1} | dict.fromkeys(
    ("impedance", "inductance", "eps_eff", "index", "delay"), -1
)
"""Which way each goes."""
_ROUGH = re.compile(r"(?i)\b(?:about|roughly|around|near|close to|some|etwa|environ)\b|[约約]")
_THICKNESS_COUNTS = re.compile(r"(?i)thick|\bt ?=|calculator|\btool")
_OUNCES = re.compile(r"\d ?oz\b")


def by_size(given: Given, findings: Sequence[Finding], inputs: Inputs, drift: float, is_flat: bool) -> str | None:
    """The miss may be too small, or too large, to be taken for a slip."""
    printed = given.value
    values = [printed * factor for finding in findings if math.isfinite(factor := factor_of(finding))]
    last_digit = 2 * (printed - float(given.number.bounds[0]))
    if any(abs(value - printed) < min(last_digit, _SLIGHT * value) for value in values):
        return "it is off by less than one in its last digit"
    if any(abs(value - printed) < (_blur(given, inputs) + drift) * value for value in values):
        return "it is off by no more than rounded constants, inputs and steps allow"
    if given.has_steps or not values:
        return None
    if is_round(given.number) and any(
        abs(value - printed) < _of_round_number(given, inputs) * value for value in values
    ):
        return "it may be a nominal value"
    if _ROUGH.search(given.own_words) and any(abs(value - printed) < _ROUGHLY * value for value in values):
        return "it is given only roughly"
    shifts = (_WITH_THICKNESS.get(inputs.kind(given), 0) * (printed / value - 1) for value in values)
    most = _most_by_metal(given, inputs)
    if any(0 < shift < most for shift in shifts) and not is_flat and _may_allow_for_metal(given, inputs):
        return "it may allow for the metal's thickness"
    # Its digits show what is meant if only the prefix of its unit is wrong, or a 4 is lost.
    has_prefix = given.number.significant_digits > 2 and re.match("[fpnμ][FH]", given.number.unit)
    if has_prefix and any(abs(value * x - printed) < last_digit for value in values for x in (1e-3, 1e3, 1 / 4, 4)):
        return None
    if not any(value / _FURTHEST < printed < value * _FURTHEST for value in values):
        return "it is too far off to be meant as this quantity"
    return None


def _of_round_number(given: Given, inputs: Inputs) -> float:
    """A width that is solved for 50 Ω is then rounded, and 200 pF/m may have one digit only."""
    if inputs.kind(given) != "impedance":
        return max(_BY_THICK_METAL, 0.5 / (int(given.number.digits[0]) - 0.5))
    widths = (one.number for role, one in inputs.nearest(given).items() if role.is_width)
    return _ROUGHLY + max(map(rounding, widths), default=0) / 2 if is_solved_for(given) else _BY_THICK_METAL


def _most_by_metal(given: Given, inputs: Inputs) -> float:
    """Gupta's correction stays below 2.5 t over the narrower width."""
    widths = [one.value for role, one in inputs.nearest(given).items() if role.text in ("w", "s") and one.number.unit]
    t = inputs.metal(given)
    if not t or len(widths) < 2 or min(widths) <= 0:
        return _BY_THICK_METAL
    return min(_BY_THICK_METAL, 2.5 * float(read_number(t).value) / min(widths))


def _may_allow_for_metal(given: Given, inputs: Inputs) -> bool:
    passage = inputs.formulas.solver.passage
    has_metal = any(x.is_metal for x in given.among(inputs.givens) if given.distance(x)[0] < 4)
    has_metal = has_metal or passage.has_words(_OUNCES)
    # A formula that is only named may be a calculator's, which has a thickness of its own for boards.
    is_only_named = not inputs.formulas.has_integrals and (is_called_computed(given) or cites_method(given))
    if is_only_named or names_calculator(passage):
        return has_metal or bool(inputs.metal(given)) or "backed" in passage.cues
    section, at = given.equation.section, given.equation.at
    is_put_in = bool(FROM_THE_ABOVE.search(section.prose, given.sentence.start, at))
    is_put_in = is_put_in and not _THICKNESS_COUNTS.search(section.prose, given.paragraph.start, given.paragraph.stop)
    return has_metal and not (is_called_computed(given) or is_put_in)


def _blur(given: Given, inputs: Inputs) -> float:
    lengths = (one.number for role, one in inputs.nearest(given).items() if role.kind == "length")
    of_constants = BY_CONSTANTS if given.number.unit or inputs.kind(given) in UNITS else _BY_HILBERG
    return of_constants + sum(map(rounding, filter(may_be_solved_for, lengths))) / 2


def may_be_solved_for(length: PrintedNumber) -> bool:
    """1.43 mm may have been, and then rounded, while 0.2 mm and 0.200 mm were chosen."""
    return len(Decimal(length.digits).normalize().as_tuple().digits) > 2
