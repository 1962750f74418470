"""The values that a document gives to η0, ε0 and μ0, where they are not those of these constants."""

import math
import re
from collections import defaultdict
from collections.abc import Sequence

from coplanar.conformal.symbols import CONSTANTS, eps0, eta0, mu0
from coplanar.documents.equations import Equation
from coplanar.documents.prose import sentence_at
from coplanar.documents.screen import evaluated, expression_of

_SYMBOLS = {
    "eta0": (eta0, r"η(?:_[0o])?|Z_(?:F0?|f0?|0f|00|vac|vacuum|fs)", "Ω|\\\\Omega|[Oo]hm"),
    "eps0": (eps0, r"ε_[0o]", "F/m"),
    "mu0": (mu0, r"μ_[0o]", "H/m"),
}
"""Each with its names in documents, and its unit."""
_OF_ANY_MEDIUM = ("η", "Z_F")
_FREE_SPACE = re.compile(r"(?i)free[ -]space|vacuum|freien Raum|\bvide\b|真空|自由空间")
_LOST_POWER = re.compile(r"10 ?[-−–]? ?\d")
"""As text from a PDF has it."""
_ROUNDED, _ALIKE = 0.02, 5
_IN_CONSTANTS = re.compile("[εμ]|eps|mu")
_GOES_ON = re.compile(r" ?(?:[×x·*/^]|\\times|\\cdot|10\b|π|\\?pi\b|[eE][-−]?\d)")


def constant_named(name: str) -> str | None:
    return next((constant for constant, (_, names, _) in _SYMBOLS.items() if re.fullmatch(names, name)), None)


def misvalued(equations: Sequence[Equation]) -> dict[str, Equation]:
    """For each name of a constant that is given values, all of them wrong, the first."""
    found = defaultdict(list)
    for equation in equations:
        constant = constant_named(equation.name or "") if len(equation.sides) == 2 else None
        if constant and (is_right := _is_right(equation, constant)) is not None:
            found[equation.name or ""].append(None if is_right else equation)
    return {name: wrong[0] for name, wrong in found.items() if wrong[0] and all(wrong)}


def is_surely_constant(equation: Equation) -> bool:
    """Some names serve for the wave impedance of any medium, unless their sentence speaks of free space."""
    sentence = sentence_at(equation.section, equation.at)
    is_of_free_space = _FREE_SPACE.search(equation.section.prose, sentence.start, sentence.stop)
    return equation.name not in _OF_ANY_MEDIUM or bool(is_of_free_space)


def _is_right(equation: Equation, constant: str) -> bool | None:
    """None if it gives no value, or one that may be in other units, as ε0 = 1 is."""
    symbol, _, unit = _SYMBOLS[constant]
    side, after = equation.sides[1], equation.section.prose[equation.end :][:20]
    if side.names or _GOES_ON.match(after) or _LOST_POWER.search(side.text.text):
        return None
    value = float(evaluated(expression_of(side), {}))
    share = value / float(CONSTANTS[symbol])
    si_unit = rf"(?<![^\W\d])(?:{unit})(?![^\W\d])"
    is_si = (
        re.search(si_unit, equation.text.text)
        or re.match(f" ?{si_unit}", after)
        or _IN_CONSTANTS.search(side.text.text)
    )
    if not 0 < share < math.inf or not (is_si or 1 / _ALIKE < share < _ALIKE):
        return None
    return abs(share - 1) < _ROUNDED
