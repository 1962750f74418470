"""From a document to the paper that it is read as."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np

from coplanar.audit.paper import Paper, Unjudged
from coplanar.documents import draft, prose
from coplanar.documents.draft import Entry
from coplanar.documents.equations import Equation, equations_of
from coplanar.documents.examples import Examples
from coplanar.documents.files import Document, documents_at
from coplanar.documents.formulas import NOT_OURS, Formulas
from coplanar.documents.identities import identity
from coplanar.documents.passage import Passage, formulas_of, passages
from coplanar.documents.roles import VARIANTS, Role, roles_of, sample
from coplanar.documents.screen import evaluated
from coplanar.documents.sections import sections
from coplanar.documents.slips import Slip
from coplanar.documents.solve import Solver
from coplanar.documents.symbols import Symbols
from coplanar.documents.text import Snippet
from coplanar.notation import canonical_name, read_expression
from coplanar.precision import guarded

_CUES_OF_LINES = {"cpw_backed": "backed", "cpw_finite_ground": "finite"}


@dataclass(frozen=True)
class Advice:
    """What the user says of a document: the line that it is about, and what its symbols are."""

    about: str | None = None
    symbols: Mapping[str, str] = field(default_factory=dict)

    def __post_init__(self) -> None:
        object.__setattr__(self, "about", self.about and self.about.strip().lower())
        if self.about not in (None, *VARIANTS, *_CUES_OF_LINES):
            raise ValueError(
                f"a document can be read as {', '.join([*VARIANTS, *_CUES_OF_LINES])}; not as {self.about}"
            )


@dataclass(frozen=True)
class Manuscript:
    tables: dict[str, Any]
    """Of its paper file."""
    paper: Paper
    texts: dict[str, Snippet]
    """Of each claim, by its id."""


@guarded()
def manuscript(path: Path, advice: Advice | None = None) -> Manuscript:
    """Of one document, or of all those in a folder."""
    entries: list[Entry] = []
    unjudged: list[Unjudged] = []
    remarks: list[str] = []
    for document in documents_at(path):
        found, reasons = _claims(document, advice or Advice())
        entries += found
        unjudged += [Unjudged(e.text.place, e.text.text, why) for e, why in reasons.items() if why and e.text]
        remarks += document.remarks
    ids = draft.named(entries)
    tables = draft.tables(str(path), ids)
    paper = replace(draft.paper_of(tables, str(path)), unjudged=tuple(unjudged), remarks=tuple(remarks))
    return Manuscript(tables, paper, {name: entry.text for entry, name in ids.items()})


def _claims(document: Document, advice: Advice) -> tuple[list[Entry], dict[Equation, str | None]]:
    """The claims, and for each equation why it has none."""
    given = {canonical_name(name): text for name, text in advice.symbols.items()}
    parts = sections(document.blocks)
    equations = equations_of(parts, given)
    entries: list[Entry] = []
    reasons: dict[Equation, str | None] = {equation: equation.error or NOT_OURS for equation in equations}
    for passage in passages(parts, equations, "cpw" if advice.about in _CUES_OF_LINES else advice.about):
        if advice.about in _CUES_OF_LINES:
            passage.announce(_CUES_OF_LINES[advice.about])
        for equation, outcome in _outcomes(passage, given):
            entries += [outcome] if isinstance(outcome, Entry) else []
            if not isinstance(outcome, str):
                reasons[equation] = None
            elif outcome != NOT_OURS:
                reasons[equation] = equation.error or outcome
    return entries, reasons


def _outcomes(passage: Passage, given: Mapping[str, str]) -> Iterator[tuple[Equation, Entry | str | None]]:
    """For equations: a claim, or why there is none; or None for an input or a definition that claims use."""
    if not passage.equations and not passage.named:
        return
    readings = []
    for family in passage.families:
        roles = roles_of(family, passage.cues)
        meanings = {name: role for name, text in given.items() if (role := _role_of(name, text, roles))}
        symbols = Symbols(roles, passage.moduli, passage.descriptions, meanings, "air" in passage.cues)
        solver = Solver(passage, family, symbols)
        readings.append(Formulas(solver, solver.best()))
    # A line that is named less often must fit clearly better, or have formulas of its own.
    main = min(readings, key=lambda one: one.reading.cost + 0.5 * (one is not readings[0]))
    others = [one for one in readings if one is not main and passage.named and one.has_own_quantity]
    owners: dict[Equation, Formulas] = {}
    for equation, term in main.solver.formulas:
        sole = passage.sole_line_at(equation)
        named = sole or prose.family_before(equation.section, equation.at, equation.name or "")
        asides = [one for one in readings if one.solver.family == named]
        own = asides if named in ("cpw", "cps") and main.solver.family in ("cpw", "cps") else [main]
        # A modulus that holds for one line does not turn into that of another.
        rivals = (one for one in (main, *asides, *others) if not one.drops_modulus_of(main, equation, term))
        # A line that the text only turns to later is no excuse for a formula that fails for the first.
        allowed = asides if sole and not main.has_own_quantity else rivals
        holding = ((one, entry) for one in allowed if (entry := one.passing(equation, term)))
        owner, entry = next(holding, (own[0] if own else main, None))
        yield equation, entry or (Slip(owner, equation, term).outcome() if own else NOT_OURS)
        if term.has_integral and (entry or equation in owner.meant):
            owners[equation] = owner
        yield from ((helper, None) for helper in main.solver.inputs(equation, term, main.reading)[1] if entry)
    for equation in passage.equations:
        if entry := identity(equation, main.solver.family, main.is_certain_of_line, main.conventions) or main.relation(
            equation
        ):
            yield equation, entry
    yield from dict(main.wrong_constants()).items()
    # A bare "coplanar" names both lines, but the formulas then say which is meant.
    named_too = (one for one in readings if passage.has_words(prose.FAMILIES[one.solver.family]))
    further = dict.fromkeys([*others, *named_too, *owners.values()] if main.has_own_quantity else readings)
    yield from _numbers(main, [one for one in further if one is not main and passage.named], owners)


def _numbers(
    main: Formulas, others: list[Formulas], owners: Mapping[Equation, Formulas]
) -> Iterator[tuple[Equation, Entry | str | None]]:
    """A number that does not hold for the main line may be that of another that the text names.

    One that ends a formula is of that formula's line, which `owners` has.
    """
    examples = Examples.of(main)
    results = dict(examples.claims())
    foreign = [one for one in results if owners.get(one.equation, main) is not main]
    failing = (one for one, outcome in results.items() if one in examples.wrong or isinstance(outcome, str))
    free = (one for one in failing if one.equation not in owners and one.number.significant_digits > 2)
    waiting = {(one.position, one.number): one for one in (*foreign, *free)}
    results |= dict.fromkeys(foreign, NOT_OURS)
    for aside in map(Examples.of, others if waiting else ()):
        for number, outcome in aside.claims():
            is_held = isinstance(outcome, Entry) and number not in aside.wrong and number.equation not in owners
            is_own = owners.get(number.equation) is aside.formulas
            if (is_held or is_own) and (number.position, number.number) in waiting:
                results[waiting[number.position, number.number]] = outcome
    for number in examples.inputs.givens:
        is_idle = (number.is_guess or not number.equation.sides) and results.get(number) in (None, NOT_OURS)
        if not is_idle and (number in results or not formulas_of(number.equation)):
            yield number.equation, results.get(number)


def _role_of(name: str, text: str, roles: list[Role]) -> Role:
    """The one that a user's expression in the line's names is."""
    for role in roles:
        if "".join(text.split()) in ("".join(written.split()) for written in role.texts.values()):
            return role
    for variant in roles[0].texts:
        with suppress(ValueError):
            arguments = {symbol.name: symbol for symbol in variant.names.model.domain.arguments}
            values = evaluated(read_expression(text, arguments), {name: sample(name) for name in arguments})
            is_length = any(symbol.argument.is_length for symbol in read_expression(text, arguments).free_symbols)
            same = (role for role in roles if np.allclose(role.values, values, rtol=1e-9, atol=0))
            texts = {other: text for other in roles[0].texts if set(arguments) <= set(other.names)}
            return next(
                same, Role("length" if is_length else "eps_r", "", values * np.ones_like(roles[0].values), texts)
            )
    raise ValueError(f"{name} cannot be {text!r}: give an argument or a step of the line, such as w, w/2 + s or k_air")
