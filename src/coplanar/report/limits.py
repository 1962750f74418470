"""A line's limits in few enough symbols to read: as formulas for any medium, and as text for a terminal."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import sympy as sp

from coplanar.conformal.elliptic import EllipticK, FRatio, KRatio
from coplanar.conformal.line import Line, Tends
from coplanar.conformal.model import Model
from coplanar.report.formulas import latex, plain
from coplanar.verify.limits import Limit
from coplanar.verify.limits.coefficients import factored
from coplanar.verify.limits.survey import Edge, Tie
from coplanar.verify.normal_form import prove_equal

_LONGEST_FORMULA, _WIDEST_CELL = 110, 22


@dataclass(frozen=True)
class Notation:
    """How one medium writes formulas, and the words between them."""

    formula: Callable[[Any], str]
    tends: str
    like: str
    order: str
    finite: str
    more: str


PLAIN = Notation(plain, "->", "~", "O(%s)", "finite", "...")
LATEX = Notation(latex, r"\to", r"\sim", r"O\left(%s\right)", r"\text{finite}", r"\cdots")


@dataclass(frozen=True)
class Approach:
    """What one step does at an edge, in the models that agree on it."""

    step: str
    models: tuple[str, ...]
    value: str
    text: str
    """The relation and the right-hand side, such as `= 1 + h/s + ...`."""
    doubt: str
    """Empty, unless the limit is undecided or unconfirmed."""


def approaches_at(line: Line, edge: Edge, notation: Notation, full: bool = False) -> Iterator[Approach]:
    moving = (edge.symbol, *edge.followers)
    for step, limits in edge.limits.items():
        alike = defaultdict(list)
        for name, limit in limits.items():
            doubt = "" if limit.confirmed else limit.method
            alike[*_written(limit, line.model(name), moving, notation, full), doubt].append(name)
        for (value, text, doubt), names in alike.items():
            yield Approach(step, tuple(names), value, text, doubt)


def _written(
    limit: Limit, model: Model, moving: tuple[sp.Symbol, ...], notation: Notation, full: bool
) -> tuple[str, str]:
    if limit.value is None:
        return "?", f"{notation.tends} ?"
    short = in_steps(limit.value, model, moving)
    value = notation.formula(short) if full or len(plain(short)) <= _LONGEST_FORMULA else notation.finite
    if limit.asymptote is None:
        return value, f"{notation.tends} {value}"
    if limit.asymptote == 0:
        return value, f"= {value}"
    asymptote = in_steps(limit.asymptote, model, moving)
    is_whole = full or len(plain(asymptote)) <= _LONGEST_FORMULA
    term = notation.formula(asymptote) if is_whole else notation.order % notation.formula(limit.order)
    if limit.value == 0 or limit.value.is_infinite:
        return value, f"{notation.like if is_whole else '='} {term}"
    correction = f"- {term[1:]}" if term[0] == "-" else f"+ {term}"
    return value, f"= {value} {correction}" + (f" + {notation.more}" if is_whole else "")


def _with_tanh(product: sp.Expr) -> sp.Expr:
    powers = product.as_powers_dict()
    for call in [base for base in powers if base.func == sp.sinh]:
        if powers.get(sp.cosh(*call.args)) == -powers[call]:
            product *= (sp.tanh(*call.args) * sp.cosh(*call.args) / call) ** powers[call]
    return product


def in_steps(expression: sp.Expr, model: Model, moving: Iterable[sp.Symbol]) -> sp.Expr:
    """With the moduli and ratios that do not move written by their step names."""
    for part in model.parts:
        if part.capacitance.has(*moving):
            continue
        k = sp.Symbol(f"k_{part.name}", positive=True)
        rho, modulus = part.rho.expression, model[k.name]
        if expression.free_symbols == modulus.free_symbols and prove_equal(expression, modulus, model.domain):
            return k
        names = {part.capacitance: part.symbol}
        if part.start is None:
            # K(k') is written through K(k), so that the models' corrections can be compared at a glance.
            other = EllipticK(k**2) * part.symbol ** (1 if part.quadrilateral.complementary else -1)
            names |= {KRatio(1 / rho): 1 / part.symbol, EllipticK(modulus**2): EllipticK(k**2)}
            names[EllipticK(1 - modulus**2)] = other
        expression = expression.xreplace(
            {
                call: name
                for call in expression.atoms(KRatio, FRatio, EllipticK)
                for known, name in names.items()
                if (call.func, call.free_symbols) == (known.func, known.free_symbols)
                and prove_equal(call, known, model.domain)
            }
        )
    return factored(expression).replace(lambda node: node.is_Mul, _with_tanh)


def heading(when: Mapping[Any, Any], notation: Notation) -> str:
    return ", ".join(f"{notation.formula(name)} {notation.tends} {notation.formula(to)}" for name, to in when.items())


def statement(tie: Tie, notation: Notation) -> str:
    """What a tie claims, such as `eps_eff -> 1`. A long right-hand side is left to the claim's title."""
    step = notation.formula(sp.Symbol(tie.step))
    if len(plain(tie.expected)) > _LONGEST_FORMULA or isinstance(tie.claim.to, Line) and not tie.is_asymptote:
        return step
    return f"{step} {notation.like if tie.is_asymptote else notation.tends} {notation.formula(factored(tie.expected))}"


def edge_text(line: Line, edge: Edge, full: bool = False) -> str:
    title = heading({edge.symbol: edge.target}, PLAIN)
    if edge.followers:
        title += f", with {' and '.join(map(str, edge.followers))} following"
    approaches = list(approaches_at(line, edge, PLAIN, full))
    if not line.rivals:
        return "\n".join([title, *_columns([a.step, _with_doubt(a)] for a in approaches)])
    cells = {(a.step, name): a.value for a in approaches for name in a.models}
    cells = {key: value if len(value) <= _WIDEST_CELL else PLAIN.finite for key, value in cells.items()}
    table = [[step, *(cells.get((step, name), "") for name in line.model_names)] for step in edge.limits]
    details = [[a.step, _models(line, a.models), _with_doubt(a)] for a in approaches]
    return "\n".join([title, *_columns([["", *line.model_names], *table]), "", *_columns(details)])


def ties_text(line: Line, claim: Tends, ties: Iterable[Tie]) -> str:
    alike = defaultdict(list)
    for tie in ties:
        finding, why = tie.finding, ""
        if not finding.verdict.holds:
            why = f": {finding.evidence}"
        if finding.worst:
            where = ", ".join(f"{symbol} = {plain(value)}" for symbol, value in finding.worst.point.items())
            kind = "the ratio tends to" if tie.is_asymptote else "the limit is"
            why = f": {kind} {finding.worst.right}, not {finding.worst.printed}" + (f", at {where}" if where else "")
        alike[str(finding.verdict), statement(tie, PLAIN) + why].append(tie.model)
    rows = (
        [verdict, *([_models(line, names)] if line.rivals else []), text] for (verdict, text), names in alike.items()
    )
    return "\n".join([f"{claim.title} ({heading(claim.when, PLAIN)})", *_columns(rows)])


def _with_doubt(approach: Approach) -> str:
    return f"{approach.text}  [{approach.doubt}]" if approach.doubt else approach.text


def _models(line: Line, names: Iterable[str]) -> str:
    return "all" if tuple(names) == line.model_names else ", ".join(names)


def _columns(rows: Iterable[list[str]]) -> list[str]:
    rows = list(rows)
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return ["  " + "  ".join(map(str.ljust, row, widths)).rstrip() for row in rows]
