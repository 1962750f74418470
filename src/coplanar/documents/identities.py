"""Equations about K itself: its integral, its complement, and Hilberg's approximation and its inverse."""

import re
from collections.abc import Collection
from contextlib import suppress
from typing import Any

import numpy as np

from coplanar.documents.draft import Entry
from coplanar.documents.equations import Equation, Term
from coplanar.documents.prose import lead_in, sentence_at
from coplanar.documents.screen import evaluated, expression_of
from coplanar.documents.text import Snippet, joined
from coplanar.notation import name_latex
from coplanar.repair.search import find_repair
from coplanar.verify.verdicts import Verdict

# Hilberg's usual form is good to 3e-6 on its half of the range and 0.7% off on the other. His first is good to 0.3%.
_FINE, _COARSE, _FAR = 1e-3, 1e-2, 0.25
_HALVES = {">= 0.7071": np.array([0.71, 0.9, 0.99]), "<= 0.7071": np.array([0.1, 0.4, 0.7])}
_PERCENT = re.compile(r"(?<![\d.,])(\d(?:[.,]\d+)?) ?(?:\\?%|per ?cent)")
_ROUGH = re.compile(r"(?i)\b(?:rough|crude|coarse)")
_LONE_K = re.compile(r"K\W*(\\\w+\W*)*\w\W*(\\right\))?")
_INVERSE = re.compile(r"e\^\{(?P<a>[^{}]+)\}\s*-\s*2\b.{1,24}?e\^\{(?P<b>[^{}]+)\}\s*\+\s*2\b")


def identity(equation: Equation, line: str, is_about_line: bool, conventions: Collection[str]) -> Entry | None:
    """Hilberg's approximation is ours wherever it stands. The rest counts only beside one of our lines.

    `conventions` has what the document's formulas give K: "modulus", "parameter", both or neither.
    """
    if is_about_line and equation.name and equation.sides[1:] and (inverse := _inverse(equation, line)):
        return inverse
    if is_about_line and line == "interdigital" and (total := _whole_comb(equation)):
        return total
    if equation.name or len(equation.sides) < 2 or not equation.sides[0].has_integral or equation.sides[1].numeral:
        return None
    left, right = equation.sides[:2]
    if right.is_hilberg and not left.moduli and set(left.names) <= {"K", "K'"}:
        left = Term(left.text.sub("K('?)", lambda found: f"K(k{found[1]})"), ("k",))
    moduli = left.moduli or set(left.names)
    if len(names := {name.removesuffix("'") for name in moduli}) != 1:
        return None
    (k,) = names
    text = joined([left.text, f" {equation.relations[0]} ", right.text])
    keys: dict[str, Any] = {"line": line, "variables": {k: "modulus"}}
    if right.is_hilberg:
        return _hilberg(equation, text, keys, k)
    if not is_about_line:
        return None
    is_integral = re.search(r"\\int|∫", right.text.text) and _LONE_K.fullmatch(left.text.text)
    plain, as_parameter = (Entry(text, {"printed": text.text, **keys, "elliptic": x}) for x in (None, "parameter"))
    if not equation.conditions and _verdict(plain).holds:
        return plain
    # An integral in m, with k for m, is a slip only where the document's formulas give K the modulus.
    if (
        not equation.conditions
        and not (is_integral and k[0] != "m" and set(conventions) == {"modulus"})
        and _verdict(as_parameter).holds
    ):
        is_open = k[0] == "k" and "parameter" not in conventions
        as_parameter.keys["doubt"] = f"it holds only if {k} is the square of the modulus" if is_open else None
        return as_parameter
    return plain if (is_integral or _is_nowhere_near(equation, k)) and _verdict(plain) is Verdict.REFUTED else None


def _verdict(entry: Entry) -> Verdict:
    return finding.verdict if (finding := entry.finding()) else Verdict.UNDECIDED


def _is_nowhere_near(equation: Equation, k: str) -> bool:
    """Whether K/K' is set equal to something algebraic in k, which it is near on neither half of the range."""
    left, right = equation.sides[:2]
    is_ratio = len(re.findall("K", left.text.text)) == 2 and re.search("/|frac", left.text.text)
    is_algebraic = not re.search(r"[KE]|ln|log|\d\.\d|tan|sin|cos", right.text.text) and set(right.names) == {k}
    if not is_ratio or not is_algebraic or equation.conditions or equation.relations[0] != "=":
        return False
    ratios = [_ratio(equation, k, moduli) for moduli in _HALVES.values()]
    return all(np.isfinite(ratio).all() and np.abs(ratio - 1).max() > _FAR for ratio in ratios)


def _ratio(equation: Equation, k: str, moduli: np.ndarray) -> np.ndarray:
    left, right = (evaluated(expression_of(Term(side.text, (k,))), {k: moduli}) for side in equation.sides[:2])
    with np.errstate(all="ignore"):
        return np.divide(right, left)


def _hilberg(equation: Equation, text: Snippet, keys: dict[str, Any], k: str) -> Entry | None:
    ratios = {half: _ratio(equation, k, moduli) for half, moduli in _HALVES.items()}
    errors = {half: np.nan_to_num(np.max(np.abs(ratio - 1)), nan=np.inf) for half, ratio in ratios.items()}
    is_fine = min(errors.values()) < _FINE / 10 or bool(re.search(r"1\s*\+\s*(?:\\sqrt|√|sqrt)", text.text))
    keys["tolerance"] = max(_FINE if is_fine else _COARSE, _stated_error(equation))
    ranges = [condition.text.text for condition in equation.conditions]
    if ranges or equation.sides[1].has_cases:
        text = joined([text, r" \quad ", ", ".join(ranges)]) if ranges else text
        entry = Entry(text, {"printed": text.text, **keys})
        finding = entry.finding()
        # No error is stated for one that is called rough, so none is too large.
        return entry if finding and (finding.verdict.holds or not _ROUGH.search(_words_at(equation))) else None
    for half in sorted(errors, key=errors.__getitem__):
        where = f"{k} {half}"
        entry = Entry(text, {"printed": text.text, **keys, "where": [where], "assumed": [f"it is meant for {where}"]})
        finding = entry.finding()
        if finding and (finding.verdict.holds or find_repair(entry.judge(), "it")):
            return entry
    return None


def _stated_error(equation: Equation) -> float:
    """As in "to within 1%", in its sentence."""
    return max((float(x.replace(",", ".")) / 100 for x in _PERCENT.findall(_words_at(equation))), default=0.0)


def _words_at(equation: Equation) -> str:
    """Its sentence, which may run on in the paragraph after a display."""
    section = equation.section
    stop = sentence_at(section, equation.at).stop
    if re.match(r"\n[a-z]", section.prose[stop : stop + 2]):
        stop = sentence_at(section, stop + 1).stop
    return lead_in(section, equation.at) + section.prose[equation.at : stop]


def _whole_comb(equation: Equation) -> Entry | None:
    """N fingers have N − 3 gaps between two inner cells, and two between an inner and an outer one."""
    names = equation.sides[1].names if equation.name and equation.sides[1:] else ()
    roles = {"N": "[Nn](?:_.+)?", "inner": "C_[Ii].*", "outer": "C_[EeOo].*"}
    found = {role: [name_latex(x) for x in names if re.fullmatch(pattern, x)] for role, pattern in roles.items()}
    if len(names) != 3 or not all(found.values()):
        return None
    (count,), (inner,), (outer,) = found.values()
    text = joined([equation.sides[0].text, " = ", equation.sides[1].text])
    right = f"({count} - 3)*{inner}/2 + 2*{inner}*{outer}/({inner} + {outer})"
    keys: dict[str, Any] = {"printed": text.text, "equals": right, "line": "interdigital"}
    keys |= {"where": [f"{count} >= 3"]}
    keys |= {"variables": dict.fromkeys(names, "positive"), "assumed": ["it is for three fingers or more"]}
    entry = Entry(text, keys)
    finding = entry.finding()
    return entry if finding and (finding.verdict.holds or find_repair(entry.judge(), "it", 1)) else None


def _inverse(equation: Equation, line: str) -> Entry | None:
    """k = ((e^x − 2)/(e^x + 2))², whatever x is, must have the same x twice."""
    term = equation.sides[1]
    found = _INVERSE.search(term.text.text)
    if not found or found["a"].split() == found["b"].split():
        return None
    text = joined([equation.sides[0].text, " = ", term.text])
    variables = dict.fromkeys(term.names, "positive")
    for exponent in (found["a"], found["b"]):
        right = f"((e^{{{exponent}}} - 2)/(e^{{{exponent}}} + 2))^2"
        entry = Entry(text, {"printed": text.text, "equals": right, "line": line, "variables": variables})
        entry.keys["assumed"] = ["it is the inverse of Hilberg's approximation, with the first exponent right"]
        with suppress(ValueError):
            if find_repair(entry.judge(), "it", 1):
                return entry
        break
    return None
