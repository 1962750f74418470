"""The words at the head of a generated file and of each function in it."""

import re
import textwrap
import unicodedata

import sympy as sp

from coplanar.codegen import admission
from coplanar.codegen.kernels import Kernel
from coplanar.conformal import Line
from coplanar.conformal.line import DEFAULT_MODEL

_WIDTH = 112


def plain(text: str) -> str:
    """An author's words, with nothing in them that could end a comment or a string."""
    text = unicodedata.normalize("NFKD", " ".join(text.split())).encode("ascii", "ignore").decode()
    text = re.sub(r"[^ -~]|[\\\"]", " ", text)
    return re.sub(r"(?<=\*)(?=/)|(?<=/)(?=\*)|(?<=\?)(?=\?)", " ", text)


def _paragraph(text: str, indent: str = "") -> list[str]:
    further = indent + "    " if indent else ""
    return textwrap.wrap(plain(text), _WIDTH, initial_indent=indent, subsequent_indent=further, break_long_words=False)


def _formula(expression: sp.Expr) -> str:
    return str(sp.sstr(expression)).replace("**", "^")


def about_line(line: Line, source: str) -> list[str]:
    lines = [*_paragraph(f"{line.title}, from the derivation {source}."), "", "Arguments:"]
    for argument in admission.arguments_of(line):
        notes = "; may be 0" * argument.may_be_zero + "; may be infinite" * argument.may_be_infinite
        lines += _paragraph(f"{argument.name}: {argument.meaning}{', in metres' * argument.is_length}{notes}", "  ")
    if line.thickness:
        lines.append("  t: the thickness of the metal, in metres; may be 0 (in the _thick forms)")
    lines += ["Results: z0 in ohms, and eps_eff.", "", *_paragraph(f"Valid range: {valid_range(line)}.")]
    for name in line.model_names:
        model = line.model(name)
        title = "The formula" if name == DEFAULT_MODEL else f"The _{name} forms, {line.rivals[name].title}"
        lines += ["", *_paragraph(f"{title}:")]
        lines += _paragraph(f"air_capacitance = {_formula(model.air)}, in units of eps0", "  ")
        lines += _paragraph(f"filling_factor = {_formula(model.partials[0] / model.air)}", "  ")
        for part in model.parts:
            integral = "K(k)/K(k')" if part.cot_squared is None else "F(psi, k)/K(k')"
            lines += _paragraph(f"{part.symbol} = {integral}, k^2/k'^2 = {_formula(part.rho.expression)}", "  ")
            if part.cot_squared is not None:
                lines += _paragraph(f"cot(psi)^2 = {_formula(part.cot_squared.expression)}", "      ")
    if any("Theta(" in text for text in lines):
        lines += [
            "",
            "Theta(j, x, width, height) is Jacobi's theta_j(pi x/(2 width)) in the nome exp(-pi height/width).",
        ]
    return [
        *lines,
        "",
        "eps_eff = 1 + (eps_r - 1) filling_factor, and z0 = eta0/(air_capacitance sqrt(eps_eff)).",
        "k^2 : k'^2 is carried as above : below. Each sinh(u) is written exp(u) (1 - exp(-2u))/2 and the growing",
        "exponents are collected, so nothing cancels or overflows. A decay is exp(-u), and a rise is 1 - exp(-u).",
    ]


def valid_range(line: Line) -> str:
    return "; ".join(
        [
            f"lengths from {admission.SHORTEST:g} to {admission.LONGEST:g}",
            f"none under {admission.SMALLEST_RATIO:g} of the longest",
            f"1 <= eps_r <= {admission.LARGEST_PERMITTIVITY:g}",
            *map(str, line.domain.constraints),
        ]
    )


def about_kernel(kernel: Kernel, layers: bool = False) -> str:
    what = {
        "value": "z0 and eps_eff",
        "gradient": "z0, eps_eff and their derivatives with respect to each argument, in order",
        "slab": "z0 in air, and the filling factor of a slab h deep",
        "interface": "what one interface between layers adds to the doubt in the model",
    }[kernel.form]
    if layers:
        what = "z0 and eps_eff on layers, each with its own thickness, from the metal down"
    model = "" if kernel.model.name == DEFAULT_MODEL else f", by the {kernel.model.name} model"
    return f"{what}{model}{', for metal t thick' * kernel.thick}."
