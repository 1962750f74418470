"""A line's derivation, limits and drawings, as fragments of a page."""

from collections.abc import Iterable
from functools import lru_cache
from typing import Any

import sympy as sp
from markupsafe import Markup

from coplanar.conformal.line import Line
from coplanar.conformal.quadrilateral import Part
from coplanar.conformal.symbols import h
from coplanar.report import derivation, limits
from coplanar.report.comparison import CLOSEST, error_map_figure
from coplanar.report.drawings import limit_figures, plane_figures, section_figure
from coplanar.report.error_map import error_map
from coplanar.report.formulas import latex
from coplanar.report.html.rendering import image, render
from coplanar.verify.limits.survey import Edge, claims_of, edge_of, ties_of
from coplanar.verify.maps import check_part


def section_html(line: Line) -> Markup:
    drawing = line.section and image(section_figure(line), f"The cross-section of {line.name}", crop=True)
    return render("section.html", line=line, drawing=drawing)


def derivation_html(line: Line, model_names: Iterable[str], layers: int = 1, only: str | None = None) -> Markup:
    """Each model's chain of maps and its steps. A quadrilateral that models share is shown once.

    `only` names one quadrilateral, or "the line" for the steps after them.
    """
    shown: dict[Part, str] = {}
    models = []
    for name in model_names:
        model, entries = line.model(name, layers), []
        for section in derivation.sections(model):
            if only not in (None, section.part.name if section.part else section.title):
                continue
            entry: dict[str, Any] = {
                "section": section,
                "as_in": section.part and shown.get(section.part),
                "planes": {},
                "checks": [],
            }
            if section.part and section.part not in shown:
                shown[section.part] = name
                entry["checks"] = check_part(section.part, model.domain)
                entry["planes"] = {
                    plane: image(figure, f"The electrodes, walls and field lines of {section.part.name} in the {plane}")
                    for plane, figure in plane_figures(section.part, model.domain).items()
                }
            entries.append(entry)
        models.append({"name": name, "title": derivation.model_title(line, name), "entries": entries})
    return render("derivation.html", models=models, equation=_equation)


def _equation(row: derivation.Row) -> str:
    return " = ".join(map(latex, (sp.Symbol(row.name), *row.formulas)))


def edges_html(line: Line, edges: Iterable[Edge]) -> Markup:
    tables = [
        (
            limits.heading({edge.symbol: edge.target}, limits.LATEX),
            edge.followers,
            [(latex(sp.Symbol(found.step)), found) for found in limits.approaches_at(line, edge, limits.LATEX)],
        )
        for edge in edges
    ]
    return render("edges.html", line=line, tables=tables)


@lru_cache(maxsize=8)
def ties_html(line: Line) -> Markup:
    claims = [
        (claim, limits.heading(claim.when, limits.LATEX), limits.tie_rows(ties_of(line, claim), limits.LATEX))
        for claim in claims_of(line)
    ]
    return render("ties.html", line=line, claims=claims) if claims else Markup()


@lru_cache(maxsize=8)
def thickness_html(line: Line) -> Markup:
    """The plots against the substrate's thickness, and the limits at both of its ends."""
    edges = [edge_of(line, h, target) for target in (sp.S.Zero, sp.oo)]
    figures = limit_figures(line, edges)
    plots = [image(figure, f"{step} against the thickness h") for step, figure in figures.items()]
    example, unit = line.domain.example(), line.lengths[0]
    fixed = [
        f"{latex(name)}/{latex(unit)} = {float(value / example[unit]):.3g}"
        if name.argument.is_length
        else f"{latex(name)} = {value}"
        for name, value in example.items()
        if name not in (h, unit) and not line.domain.as_sum(name).has(h)
    ]
    return render("thickness.html", plots=plots, fixed=fixed, edges=edges_html(line, edges))


@lru_cache(maxsize=8)
def errors_html(line: Line) -> Markup:
    """Each model's error against the field, or why there is no map of it."""
    try:
        found = error_map(line)
    except ValueError as error:
        return render("errors.html", maps=[], cause=str(error))
    rows = {name: f"The error of the {name} model against the field" for name in found.errors}
    if len(rows) > 1:
        rows[CLOSEST] = "The model that is closest to the field"
    maps = [image(error_map_figure(found, [row]), description) for row, description in rows.items()]
    return render("errors.html", maps=maps, cause="")
