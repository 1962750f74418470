"""Every model from a thin film to a half-space, with its derived asymptotes and the field's own answer."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import sympy as sp
from matplotlib.figure import Figure

from coplanar import field
from coplanar.conformal.evaluate import evaluate
from coplanar.conformal.line import Line
from coplanar.conformal.numeric import section_at
from coplanar.conformal.symbols import eps_r, h
from coplanar.report.formulas import latex
from coplanar.verify.limits.survey import Edge, edge_of

_DECADES, _CURVE_POINTS, _FIELD_POINTS = (-2, 1.5), 50, 12
_MODEL_STYLES = (("#0072b2", "-"), ("#009e73", "--"), ("#d55e00", "-."), ("#cc79a7", (0, (6, 1, 1, 1, 1, 1))))


def limit_figures(line: Line, edges: Sequence[Edge] = ()) -> dict[str, Figure]:
    """The substrate's modulus and eps_eff against its thickness, by step, at the domain's example.

    `edges` are the limits h → 0 and h → ∞, for a caller that has them already.
    """
    edges = edges or [edge_of(line, h, target) for target in (sp.S.Zero, sp.oo)]
    steps = [step for step in ("k_substrate", "eps_eff") if step in line.model().steps]
    return {step: _figure(line, step, edges) for step in steps}


def _figure(line: Line, step: str, edges: Sequence[Edge]) -> Figure:
    figure = Figure(figsize=(4.4, 3.5), layout="constrained")
    axes = figure.subplots()
    unit = line.lengths[0]
    ratios = np.logspace(*_DECADES, _CURVE_POINTS)
    points = [_geometry(line, ratio) for ratio in ratios]

    def values(expression: sp.Expr) -> Any:
        return np.array([float(evaluate(expression, point, 6)) for point in points])

    models = [model for model in map(line.model, line.model_names) if step in model.steps]
    curves = {model.name: values(model[step]) for model in models}
    for count, model in enumerate(models):
        colour, dashes = _MODEL_STYLES[count % len(_MODEL_STYLES)]
        axes.plot(ratios, curves[model.name], color=colour, linestyle=dashes, label=_label(line, model.name))
    if step == "eps_eff":
        if line.section is not None:
            samples = np.logspace(*_DECADES, _FIELD_POINTS)
            solved = [_field(line, _geometry(line, ratio)) for ratio in samples]
            axes.plot(samples, solved, "o", color="black", markerfacecolor="white", markersize=4.5, label="field")
        ceiling = points[0][eps_r.name]
        axes.set_ylim(0, min(1.6 * ceiling, max(axes.get_ylim()[1], 0.7 * ceiling)))
    else:
        axes.set_ylim(-0.03, 1.03)
    label = "derived asymptotes"
    for model in models:
        for edge in edges:
            limit = edge.limits.get(step, {}).get(model.name)
            near = ratios < 0.5 if edge.target == 0 else ratios > 1.5
            if limit and limit.confirmed and limit.value is not None and limit.asymptote is not None:
                curve = values(limit.asymptote + (0 if limit.value.is_infinite else limit.value))
                near &= abs(curve - curves[model.name]) < 0.25 * curves[model.name]
                axes.plot(ratios[near], curve[near], ":", color="black", linewidth=1, label=label)
                label = ""
    axes.set(xscale="log", xlabel=f"$h/{latex(unit)}$", ylabel=f"${latex(sp.Symbol(step))}$")
    axes.grid(alpha=0.25)
    axes.legend(fontsize="small")
    return figure


def _label(line: Line, name: str) -> str:
    """With the function that its modulus is made of, where the models differ in that."""
    kinds = {
        other: {call.func.__name__ for call in line.model(other)["k_substrate"].atoms(sp.tanh, sp.sinh)}
        for other in line.model_names
        if "k_substrate" in line.model(other).steps
    }
    tells_apart = len(set(map(frozenset, kinds.values()))) > 1 and len(kinds.get(name, ())) == 1
    return f"{name} ({min(kinds[name])} modulus)" if tells_apart else name


def _geometry(line: Line, ratio: float) -> dict[str, float]:
    example = line.domain.example(given={h: ratio * float(line.domain.example()[line.lengths[0]])})
    return {symbol.name: float(value) for symbol, value in example.items()}


def _field(line: Line, values: Mapping[str, float]) -> float:
    try:
        return field.solve(section_at(line, values), tolerance=1e-4).eps_eff
    except field.OutOfReach:
        return np.nan
