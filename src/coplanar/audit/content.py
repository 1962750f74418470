"""What each claim asserts, under one reading of the paper's ambiguous forms."""

import math
import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

import sympy as sp

from coplanar.audit import dimensions, statements
from coplanar.audit.definers import Definers
from coplanar.audit.meaning import NO_CAVEATS, Caveats, Meaning, View, built_from
from coplanar.audit.measured import Meter, inputs_of, is_measured
from coplanar.audit.paper import Claim, in_claim
from coplanar.audit.quantities import PrintedNumber, read_number, unit_scale
from coplanar.audit.recomputation import Input, Recomputation, input_symbols
from coplanar.audit.scope import Scope, line_of, tolerance_of
from coplanar.audit.solution import Solution, is_solved_by
from coplanar.conformal.domain import Domain
from coplanar.conformal.symbols import Parameter, t
from coplanar.notation import Equation, Name, Side
from coplanar.notation.choices import Chosen, Doubt, Fork
from coplanar.notation.errors import quote
from coplanar.notation.meaning import MuchLess
from coplanar.notation.reader import read_statement
from coplanar.verify.compare import Comparison
from coplanar.verify.sampling import Range, range_of
from coplanar.verify.unevaluated import symbols_in
from coplanar.verify.verdicts import Finding

_RELATIONS = {"=": sp.Eq, "≈": sp.Eq, "<": sp.Lt, "≤": sp.Le, ">": sp.Gt, "≥": sp.Ge}
_WRITTEN_LENGTH = re.compile(r"\d\s*(?:[nuμµmc]m|mils?)\b")


@dataclass(frozen=True)
class Assertion:
    """One relation that a claim asserts, in the line's arguments."""

    label: str
    comparison: Comparison
    printed: Side
    right: Side | None = None
    """None where `equals` gives the right-hand value."""
    relation: type[sp.Rel] = sp.Eq
    target: str | None = None
    scale: sp.Expr = sp.S.One
    """By which the printed side is multiplied, for its unit."""
    number: PrintedNumber | None = None
    """The printed side, where it is nothing but a number."""
    misfit: Finding | None = None
    """What is wrong with its unit."""
    limits: tuple[MuchLess, ...] = ()
    before: sp.Expr | None = None
    """The side that the printed one follows, in a chain."""
    is_example: bool = False
    """Whether it gives a number for what the paper has a formula for."""


@dataclass(frozen=True)
class Content:
    """All that a claim asserts. A mere definition asserts nothing."""

    assertions: tuple[Assertion, ...] = ()
    behind: frozenset[str] = frozenset()
    caveats: Caveats = NO_CAVEATS
    notes: tuple[str, ...] = ()
    definitions: tuple[str, ...] = ()
    """The names that it defines, and says no more about."""
    recomputation: Recomputation | None = None
    misfit: Finding | None = None
    """Those two are of a claim that is a number."""


class Reading:
    def __init__(self, definers: Definers, chosen: Chosen = frozenset()) -> None:
        self.paper, self.definers, self.chosen = definers.paper, definers, chosen
        self.claims = {claim.id: claim for claim in self.paper.claims}
        self.scope = Scope(definers, self.target, chosen)
        self._contents: dict[tuple[str, View], Content] = {}
        self._targets: dict[str, Sequence[str | None]] = {}

    def view(self, claim: Claim) -> View:
        if claim.as_printed:
            return View(claim.setting, None, "parameter" if claim.setting.elliptic == "parameter" else None)
        return View(claim.setting)

    def content(self, claim_id: str, view: View | None = None) -> Content:
        claim = self.claims[claim_id]
        view = view or self.view(claim)
        if (claim_id, view) not in self._contents:
            with in_claim(claim):
                read = self._formula if claim.formula else self._statement if claim.statement else self._number
                self._contents[claim_id, view] = read(claim, view)
        return self._contents[claim_id, view]

    def comparisons(self, claim_id: str) -> list[Comparison]:
        """Without judging them: enough to screen a claim at a few points."""
        return [assertion.comparison for assertion in self.content(claim_id).assertions]

    def behind(self, claim_id: str) -> list[str]:
        """The claims whose left sides this one rests on, directly or not, in the file's order."""
        behind = self.content(claim_id).behind - {claim_id}
        return [other for other in self.claims if other in behind] if behind else []

    def recomputation(self, claim_id: str, view: View | None = None) -> Recomputation:
        found = self.content(claim_id, view).recomputation
        assert found
        return found

    def approach(self, claim: Claim) -> tuple[sp.Symbol, sp.Expr]:
        """The argument that a limit moves, and where to."""
        name, arrow, target = (claim.limit or "").replace("→", "->").partition("->")
        symbol = line_of(claim.setting).get(name.strip())
        if not arrow or not isinstance(symbol, Parameter):
            raise ValueError(f'limit is {claim.limit!r}; it must move one of the line\'s arguments, like "h -> inf"')
        return symbol, self.scope.expression(target, claim, View(claim.setting)).value

    def range(
        self,
        claim: Claim,
        view: View,
        expressions: Sequence[sp.Basic],
        printed: Sequence[sp.Basic] = (),
        more: Mapping[str, sp.Expr] | None = None,
    ) -> Range:
        """The range over which a claim is made. `printed` holds the conditions that are printed with it."""
        conditions = [c for c in (*self._stated(claim, view, more), *printed) if not isinstance(c, MuchLess)]
        domain = line_of(claim.setting).model.domain
        needed = inputs_of(*expressions)
        for symbol in (*needed, *symbols_in(*conditions)):
            if isinstance(symbol, Parameter) and symbol not in (*domain.arguments, t):
                raise ValueError(f"it depends on {symbol}, which is not an argument of its line with these layers")
        if is_measured(*conditions):
            raise ValueError("a range cannot depend on the field solution or on a circuit")
        return range_of(needed, domain, conditions)

    def _stated(self, claim: Claim, view: View, more: Mapping[str, sp.Expr] | None = None) -> list[sp.Basic]:
        """The conditions in `at` and `where`."""
        for name, text in claim.setting.at:
            _check_unit(name, text, line_of(claim.setting).get(name))
        texts = [*(f"{name} = {value}" for name, value in claim.setting.at), *claim.setting.where]
        return [meaning.value for text in texts for meaning in self.scope.conditions(text, claim, view, more)]

    def _limits(self, claim: Claim, view: View, printed: Sequence[sp.Basic] = ()) -> tuple[MuchLess, ...]:
        return tuple(c for c in (*self._stated(claim, view), *printed) if isinstance(c, MuchLess))

    def _number(self, claim: Claim, view: View) -> Content:
        assert claim.number
        if claim.missing is not None:
            return Content(recomputation=Recomputation(claim, None, Range(Domain(()))))
        inputs = input_symbols(claim, self.paper.unknowns)
        if any(isinstance(condition, MuchLess) for condition in self._stated(claim, view, inputs)):
            raise ValueError("a number needs definite inputs, and ≪ gives none: use at or limit")
        meaning = self.scope.expression(claim.equals[0], claim, view, inputs)
        if solved := self._solved(claim, view, meaning.value, inputs):
            return solved
        within = self.range(claim, view, [meaning.value], more=inputs)
        value = statements.limit(meaning.value, self.approach(claim), within).value if claim.limit else meaning.value
        # Even an exact cell must stay a symbol here, to keep its unit.
        given = {**dict(claim.cells), **{unknown.name: unknown.start for unknown in self.paper.unknowns}}
        quantity = self.scope.expression(claim.equals[0], claim, view, {name: Input(name) for name in given}).value
        units = {Input(name): number.unit for name, number in given.items() if number.unit}
        misfit = dimensions.misfit(claim.number.unit, quantity, units, self._may_hide_length(claim, meaning))
        number = Recomputation(claim, value, within)
        return Content((), meaning.behind, meaning.caveats, recomputation=number, misfit=misfit)

    def _solved(self, claim: Claim, view: View, argument: sp.Expr, inputs: Mapping[str, sp.Expr]) -> Content | None:
        """If the number is an argument of the line, and `at` gives the quantity that it is solved for."""
        assert claim.number
        if not isinstance(argument, Parameter) or claim.limit or argument.name in dict(claim.setting.at):
            return None
        for pair in claim.setting.at:
            aim = self.scope.conditions(" = ".join(pair), claim, view, inputs)[0]
            if is_solved_by(aim.value, argument) and not is_measured(aim.value):
                others = replace(claim.setting, at=tuple(other for other in claim.setting.at if other != pair))
                share = sp.Mul(aim.value.lhs, 1 / aim.value.rhs, evaluate=False)
                within = self.range(replace(claim, setting=others), view, [share], more=inputs)
                if argument in within.fixed:
                    return None
                number = Solution(claim, share, within, argument)
                misfit = dimensions.misfit(claim.number.unit, argument)
                return Content((), aim.behind, aim.caveats, recomputation=number, misfit=misfit)
        return None

    def _may_hide_length(self, claim: Claim, meaning: Meaning) -> bool:
        texts = [*claim.equals, *(text for _, text in (*self.paper.symbols, *claim.setting.symbols))]
        equations = (e for other in meaning.behind for e in self.scope.display(self.claims[other]).equations)
        return any(map(_WRITTEN_LENGTH.search, texts)) or any(
            equation.unit and dimensions.of_unit(equation.unit) == dimensions.of_unit("m") for equation in equations
        )

    def _statement(self, claim: Claim, view: View) -> Content:
        assert claim.statement
        display = read_statement(claim.statement, self.scope.plain_names(claim.setting), self.chosen)
        assertions, meanings = [], []
        for equation in display.equations:
            sign, sides = equation.relations[0], equation.sides
            if sign not in _RELATIONS:
                raise ValueError("a statement is a chain of =, ≈, <, <=, > and >=")
            label = quote(claim.statement, (sides[0].span[0], sides[1].span[1]))
            values = [self.scope.side(side, claim, view) for side in sides]
            meanings += values
            within = self.range(claim, view, [meaning.value for meaning in values])
            comparison = Comparison(values[0].value, values[1].value, within, tolerance_of(claim, (sign,)))
            numeral, quantity = (sides[0].numeral, values[1]) if sides[0].numeral else (sides[1].numeral, values[0])
            misfit = dimensions.misfit(numeral.unit if numeral else "", quantity.value, may_hide_length=True)
            assertion = Assertion(label, comparison, sides[0], sides[1], _RELATIONS[sign], misfit=misfit)
            number = PrintedNumber(*numeral) if numeral and sign in "=≈" else None
            assertions.append(replace(assertion, number=number, limits=self._limits(claim, view)))
        whole = built_from(sp.true, meanings, Caveats(display.forks, display.assumed, display.doubts))
        return Content(tuple(assertions), whole.behind, whole.caveats, display.notes)

    def _formula(self, claim: Claim, view: View) -> Content:
        display = self.scope.display(claim)
        notes, caveats = list(display.notes), self.scope.caveats(claim)
        targets = [self.target(claim, place) for place in range(len(display.equations))]
        if len(claim.equals) == 1 and None in targets and any(targets):
            chosen = next(equation for equation, text in zip(display.equations, targets, strict=True) if text)
            words = f"equals is taken to be about {chosen.sides[0].name or 'the equation'}"
            notes.append(f"{words}, whose value is nearest")
            caveats |= Caveats(assumed=(words,))
        if name := self.definers.unsure_left_side(claim):
            caveats |= Caveats(doubts=(Doubt(f"its left side may be a new symbol, {name}, that nothing uses"),))
        forks: list[Fork] = []
        given = dict(self._given(claim, display.equations, targets, forks))
        notes += [f"{_label(claim, display.equations[place])} is read as a condition" for place in given]
        assertions: list[Assertion] = []
        meanings: list[Meaning] = []
        definitions = []
        for place, equation in enumerate(display.equations):
            if place not in given:
                found = list(self._equation(claim, view, place, list(given.values()), meanings, notes))
                assertions += found
                definitions += [] if found else [equation.sides[0].name or ""]
        whole = built_from(sp.true, meanings, caveats | Caveats(tuple(forks)))
        return Content(tuple(assertions), whole.behind, whole.caveats, tuple(dict.fromkeys(notes)), tuple(definitions))

    def _given(
        self, claim: Claim, equations: Sequence[Equation], targets: Sequence[str | None], forks: list[Fork]
    ) -> Iterator[tuple[int, sp.Basic]]:
        """The equations that are conditions on the others, as w = 10 μm is beside Z = 50.9 Ω."""
        places = [
            place
            for place, (equation, target) in enumerate(zip(equations, targets, strict=True))
            if self.definers.is_declared(equation.sides[0].name, claim.setting) and len(equation.sides) == 2
            if not target and not equation.conditions
        ]
        view = self.view(claim)
        for place in places if len(places) < len(equations) else places[1:]:
            equation = equations[place]
            name, value = (self.scope.side(side, claim, view).value for side in equation.sides)
            condition = sp.Eq(name, unit_scale(equation.unit) * value if equation.unit else value, evaluate=False)
            if not equation.sides[1].numeral:
                label = _label(claim, equation)
                forks.append(Fork(f"{label} is read as a claim", f"{label} is read as a condition", equation.is_aside))
                yield from [(place, condition)] if forks[-1] in self.chosen else ()
            elif not dimensions.misfit(equation.unit or "", name):
                # A value that `at` has given already, or that the line cannot take, is a claim.
                with suppress(ValueError):
                    before, after = (self.range(claim, view, [name], more) for more in ([], [condition]))
                    if len(after.fixed) > len(before.fixed) and after.ordinary(1):
                        yield place, condition

    def _equation(
        self, claim: Claim, view: View, place: int, given: list[sp.Basic], meanings: list[Meaning], notes: list[str]
    ) -> Iterator[Assertion]:
        equation, target = self.scope.display(claim).equations[place], self.target(claim, place)
        name, defines = equation.sides[0].name, self.scope.defines(claim, place)
        sides = [s for s in equation.sides[:-1] if not self.definers.is_second_name(s.name, claim)] + [
            equation.sides[-1]
        ]
        if defines or (name and target and len(sides) > 1):
            del sides[0]
        if len(sides) == 1 and not target:
            if not defines:
                raise ValueError("it has no = sign, so it needs the key equals")
            # A generic k' = √(1 − k²) needs no k of its own.
            is_generic = name and name.endswith("'") and symbols_in(sides[0].expression) == [Name(name[:-1])]
            if is_generic and name and len(self.definers.of(name[:-1])) > 1:
                return
        with self.scope.defining(claim.id, name if defines and name else ""):
            values = [self.scope.side(side, claim, view) for side in sides]
            right_side = None if target else sides.pop(0)
            right = self.scope.expression(target, claim, view) if target else values.pop(0)
            own = {name: right} if defines and name else {}
            conditions = [self.scope.expand(condition, claim, view, own) for condition in equation.conditions]
        meanings += [right, *values, *conditions]
        before = right.value if right_side else None
        is_indexed = sum(e.sides[0].span == equation.sides[0].span for e in self.scope.display(claim).equations) > 1
        exact_steps, earlier = [], right_side
        for side, meaning in zip(sides, values, strict=True):
            printed = [*given, *(c.value for c in conditions), *meaning.caveats.conditions, *right.caveats.conditions]
            limits = self._limits(claim, view, printed)
            within = self.range(claim, view, [meaning.value, right.value, *limits], printed)
            tolerance = tolerance_of(claim, equation.relations[: max(1, equation.sides.index(side))])
            if tolerance is None and (tolerance := meaning.tolerance or right.tolerance):
                notes.append(f"a tolerance of {tolerance:g} is inherited from an approximate definition")
            label = _label(claim, equation if len(sides) == 1 else replace(equation, sides=(side,)))
            label += f" for {name}" if is_indexed and name else ""
            comparison = Comparison(meaning.value, right.value, within, tolerance)
            assertion = Assertion(label, comparison, side, right_side, target=target, limits=limits, before=before)
            is_last = side is equation.sides[-1]
            unit = (side.numeral and side.numeral.unit) or (is_last and equation.unit) or ""
            if is_last and equation.unit and unit_scale(equation.unit) != 1:
                assertion = self._in_unit(assertion, equation, meanings, notes)
            has_formula = len(equation.sides) > 2 or (name and not defines and self.definers.of(name) and not target)
            assertion = replace(
                assertion,
                number=PrintedNumber(side.numeral.digits, unit, side.numeral.margin) if side.numeral else None,
                misfit=self._misfit(claim, view, side, equation.unit if is_last else None, right),
                is_example=bool(has_formula) and not any(isinstance(s, Name) for s in symbols_in(side.expression)),
            )
            yield assertion
            # In Z ≈ x = y, that x is only near Z does not excuse a slip from x to y.
            is_exact_step = equation.relations[: equation.sides.index(side)][-1:] == ("=",) and claim.tolerance is None
            is_loose = tolerance is not None and not meaning.tolerance and not right.tolerance
            if is_exact_step and is_loose and before is not None and earlier and not earlier.numeral:
                step = replace(assertion.comparison, right=before, tolerance=None)
                label = _label(claim, replace(equation, sides=(earlier, side)))
                exact_steps.append(
                    replace(assertion, label=label, comparison=step, right=earlier, target=None, before=None)
                )
            before, earlier = meaning.value, side
        yield from exact_steps

    def _misfit(self, claim: Claim, view: View, side: Side, trailing: str | None, right: Meaning) -> Finding | None:
        """What is wrong with the units in one side, or with the one that trails it."""
        if not symbols_in(right.value):
            return None
        may_hide_length = self._may_hide_length(claim, right)
        units = filter(None, (side.numeral and side.numeral.unit, trailing))
        found = (dimensions.misfit(unit, right.value, may_hide_length=may_hide_length) for unit in units)
        if trailing or side.numeral or may_hide_length:
            return next(filter(None, found), None)
        return dimensions.inner_misfit(side, lambda x: self.scope.expand(x, claim, view).value, right.value)

    def _in_unit(
        self, assertion: Assertion, equation: Equation, meanings: list[Meaning], notes: list[str]
    ) -> Assertion:
        """A unit with a prefix scales a formula, or only says how its result is to be written down."""
        assert equation.unit
        scale, plain = unit_scale(equation.unit), assertion.comparison
        scaled = replace(plain, printed=sp.Mul(scale, plain.printed, evaluate=False))
        is_scaled = True
        if symbols_in(assertion.printed.expression):
            ways = [
                f"the formula is read as giving its result in {equation.unit}",
                f"{equation.unit} is read as a label",
            ]
            # Its brackets mark a label, and so does a formula that has the dimension already.
            has_dimension = dimensions.dimension_of(plain.printed) == dimensions.of_unit(equation.unit)
            is_scaled = not (has_dimension and equation.is_unit_bracketed)
            fork = Fork(ways[not is_scaled], ways[is_scaled], equation.is_unit_bracketed and has_dimension)
            is_scaled ^= fork in self.chosen
            meanings.append(Meaning(sp.true, caveats=Caveats((fork,))))
            notes.append(ways[not is_scaled])
        return replace(assertion, comparison=scaled, scale=scale) if is_scaled else assertion

    def target(self, claim: Claim, place: int) -> str | None:
        """The text of `equals` that applies to one equation of a claim."""
        if claim.id not in self._targets:
            equations = self.scope.display(claim).equations
            if len(claim.equals) > 1 and len(claim.equals) != len(equations):
                raise ValueError(f"equals lists {len(claim.equals)} values for {len(equations)} equation(s)")
            texts = [text.strip() or None for text in claim.equals]
            self._targets[claim.id] = texts if len(texts) == len(equations) else [None] * len(equations)
            if len(texts) == 1 < len(equations) and texts[0]:
                self._targets[claim.id] = self._nearest_equations(claim, equations, texts[0])
        return self._targets[claim.id][place]

    def _nearest_equations(self, claim: Claim, equations: Sequence[Equation], target: str) -> list[str | None]:
        """One `equals` on several equations is about the left side whose value comes nearest to it."""
        # A scope of its own, so that what is worked out before the choice is made is not kept.
        scope, view = Scope(self.definers, self.target, self.chosen), View(claim.setting)
        right = scope.expression(target, claim, view).value

        def distance(equation: Equation) -> tuple[bool, float]:
            value = scope.side(equation.sides[-1], claim, view).value
            meter = Meter(sp.Mul(unit_scale(equation.unit or ""), value, evaluate=False), value, right)
            values = list(map(meter.at, self.range(claim, view, [value, right]).ordinary(3)))
            totals = (sum(float(abs((row[i] / row[2]).log())) for row in values) for i in (0, 1))
            is_input = self.definers.is_declared(equation.sides[0].name, claim.setting)
            return is_input, min(total if math.isfinite(total) else math.inf for total in totals)

        left = min(equations, key=distance).sides[0].expression
        return [target if equation.sides[0].expression == left else None for equation in equations]


def _label(claim: Claim, equation: Equation) -> str:
    return quote(claim.formula or "", (equation.sides[0].span[0], equation.sides[-1].span[1]))


def _check_unit(name: str, text: str, argument: sp.Expr | None) -> None:
    try:
        unit = read_number(text).unit
    except ValueError:
        return
    if argument is not None and (misfit := dimensions.misfit(unit, argument)):
        raise ValueError(f"at gives {name} as {text}: {misfit.evidence}")
