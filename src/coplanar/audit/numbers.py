"""The verdict on a printed number: whether it matches to its last digit."""

import itertools
import math
from collections.abc import Mapping, Sequence
from dataclasses import replace

import sympy as sp

from coplanar.audit.fits import Fit, fitted_values
from coplanar.audit.recomputation import Input, Recomputation
from coplanar.verify.sampling import rounded
from coplanar.verify.verdicts import Finding, Verdict, Witness

_MOST_UNCERTAIN = 8
# A whole number that is further off may be a claim of its own and no rounding: 1 for 1.4.
_COARSEST, _NEAR = 0.1, 0.01


def judge(number: Recomputation, fits: Mapping[str, Fit], follows_paper: bool = False) -> Finding:
    """`follows_paper` says that the number is worked out by the paper's own formulas."""
    if number.claim.missing is not None:
        return Finding(Verdict.UNDECIDED, f"it needs {number.claim.missing}")
    if number.expression is None:
        return Finding(Verdict.UNDECIDED, "the limit could not be both derived and confirmed")
    if number.missing:
        return Finding(Verdict.UNDECIDED, f"it needs a value for {', '.join(number.missing)}")
    centre, cells = number.centre(fitted_values(fits)), dict(number.claim.cells)
    point = number.point(centre)
    if all(symbol in point for symbol in number.within.symbols) and not number.within.contains(point):
        raise ValueError("its inputs lie outside the line's domain, or outside its own `where`")
    used = list({id(fits[name]): fits[name] for name in number.inputs if name not in cells}.values())
    finding = _match(number, centre, used, follows_paper)
    if any(number.claim.id in fit.claims and len(fit.claims) <= len(fit.values) for fit in used):
        finding = Finding(Verdict.UNDECIDED, "it is used up in fitting an input that the paper does not give")
    return replace(finding, evidence="; ".join([finding.evidence, *(f"with {fit}" for fit in used)]))


def _span(
    number: Recomputation, centre: Mapping[str, float], ranges: Mapping[str, Sequence[float]]
) -> tuple[float, float]:
    """The least and the greatest value at the corners of the inputs' ranges."""
    if len(ranges) > _MOST_UNCERTAIN:
        raise ValueError(f"a number may rest on {_MOST_UNCERTAIN} rounded or fitted inputs at most")
    corners = (dict(zip(ranges, corner, strict=True)) for corner in itertools.product(*ranges.values()))
    values = [number.value({**centre, **corner})[0] for corner in ({}, *corners)]
    return min(values), max(values)


def _match(number: Recomputation, centre: Mapping[str, float], fits: Sequence[Fit], follows_paper: bool) -> Finding:
    printed, tolerance = number.number, number.claim.tolerance
    value, uncertainty = number.value(centre)
    if number.expression in (sp.oo, -sp.oo):
        value, uncertainty = float(number.expression), 0.0
        if number.expression == printed.value:
            return Finding(Verdict.CONFIRMED, "it is infinite", 1)
    if math.isnan(value):
        return Finding(Verdict.UNDECIDED, "it has no real value at these inputs")
    low, high = map(float, printed.bounds)
    error = abs(float(printed.value) / value - 1) if value and math.isfinite(value) else math.inf
    error = 0.0 if value == float(printed.value) else error
    shown = f"{value / float(printed.scale):.{max(printed.significant_digits + 2, 4)}g} {printed.unit}".strip()
    point = {s: rounded(v, 4) if centre else v for s, v in number.point(centre).items() if not isinstance(s, Input)}
    is_certain = uncertainty < 1e-12 * abs(value) and not fits
    witness = Witness(point, str(printed), shown, error if math.isfinite(error) else None, is_certain)

    def meets(span: Sequence[float], factor: float = 1.0, slack: float = 0.0, high: float = high) -> bool:
        least, greatest = sorted(end * factor for end in span)
        return greatest + slack >= low and least - slack <= high

    cells = {name: [float(end) for end in cell.bounds] for name, cell in number.claim.cells if name in centre}
    fitted = {n: [v - fit.spreads[n], v + fit.spreads[n]] for fit in fits for n, v in fit.values.items() if n in centre}
    firm = _span(number, centre, cells)
    if meets((value, value)) and "." not in printed.digits and error > _COARSEST and not printed.margin:
        return Finding(Verdict.UNDECIDED, f"the value is {shown}, which only rounds to it", 1, worst=witness)
    if meets(firm) and uncertainty <= (high - low) / 2:
        how = "to its last digit" if meets((value, value)) else "within the rounding of the numbers that it rests on"
        return Finding(Verdict.CONFIRMED, f"it matches {shown} {how}", 1, worst=witness)
    margin = float(printed.margin or 0) * float(printed.scale)
    if margin and abs(float(printed.value) - value) + uncertainty <= margin * (1 + 1e-12):
        # As with a tolerance of 100%, nearly anything would pass.
        verdict = Verdict.UNDECIDED if margin >= abs(value) > 0 else Verdict.APPROXIMATE
        evidence = f"{shown} lies within its ± {printed.margin}" + ", which is larger" * (not verdict.holds)
        return Finding(verdict, evidence, 1, worst=witness)
    cut_off = None
    if meets(firm, slack=number.most_by_constants * abs(value)) and uncertainty <= (high - low) / 2:
        for words, factor in number.roundings(centre):
            if meets(firm, factor):
                by_constant = Finding(Verdict.APPROXIMATE, f"it matches {shown} once {words}", 1, worst=witness)
                if follows_paper or meets(firm, factor, high=2 * float(printed.value) - low):
                    return by_constant
                # Where the author's way is not known, two excuses together would cover a wrong last digit.
                cut_off = replace(
                    by_constant, verdict=Verdict.UNDECIDED, evidence=f"{by_constant.evidence}, if cut off"
                )
    doubt = uncertainty / abs(value) if uncertainty and value else 0.0
    if tolerance is not None and error + doubt <= tolerance:
        evidence = f"it is {100 * error:.2g}% from {shown}, within the {100 * tolerance:g}% allowed"
        return Finding(Verdict.APPROXIMATE, evidence, 1, worst=witness)
    if (coarse := printed.without_trailing_zeros) and coarse.bounds[0] <= value <= coarse.value * 2 - coarse.bounds[0]:
        verdict = Verdict.APPROXIMATE if error <= _NEAR else Verdict.UNDECIDED
        return Finding(verdict, f"it matches {shown} if its last zeros only hold places", 1, worst=witness)
    loose = _span(number, centre, cells | fitted)
    if meets(loose, slack=margin + uncertainty + abs(value) * (tolerance or 0)) and (fitted or uncertainty):
        return Finding(
            Verdict.UNDECIDED, f"it misses {shown}, but by less than that value is known to", 1, worst=witness
        )
    return cut_off or Finding(Verdict.REFUTED, f"the value is {shown}", 1, worst=witness)
