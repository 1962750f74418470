"""The numbers that a document gives: as the last side of an equation, or in its prose."""

import bisect
import itertools
import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from coplanar.audit.quantities import PrintedNumber
from coplanar.documents import prose
from coplanar.documents.equations import Equation, Term
from coplanar.documents.mentions import RANGE, SLAB, meaning_of, mentions_in, number_at
from coplanar.documents.passage import Passage, formulas_of
from coplanar.documents.screen import evaluated, expression_of
from coplanar.documents.settings import arguments_in, printed_in, settings_in
from coplanar.documents.text import FORMULA, Snippet

_WORD = re.compile(r"(?:\\(?:text|mathrm)\{)?(?!eps|eef|ere|Z|K)(?P<word>[^\W\d_εϵ]{3,}[\w }\\]*)")
_WITH_INDEX = re.compile(r"[CLvk][a-z]{,3}\b")
"""Such as Cair and vph."""
_OTHER_K = re.compile(r"(?i)(?:coefficient|coupling|constant|factor|number|conductivity|stiffness)(?: of| is)? ?$")
_UNIT = re.compile(r" ?(?:[uμµm]m|mils?|Ω|\\Omega|[Oo]hms?|[fpn][FH]/m)(?![A-Za-z])")
_THAT_IS = re.compile(r",? (?:which (?:is|gives|equals)|that is|i\.e\.|here|soit|d\. ?h\.|es decir),? (?:about )?")
_ENDS_CLAUSE = re.compile(rf" ?(?:[.;)\n]|,(?! ?\d)|here|for [ε{FORMULA}])")
_AROUND = 60
"""So that the time for a long table grows only as its length does."""
_MOST_OUTPUT = 200
"""Each number takes some 20 ms, and a notebook may print thousands."""


@dataclass(frozen=True, eq=False)
class Given:
    equation: Equation
    number: PrintedNumber
    text: Snippet
    name: str | None
    noun: str = ""
    section_number: int = 0
    is_guess: bool = False
    """Whether no words say what it is. It then counts only where it fits."""
    listing: str = ""
    """The kind of its block, if that is code or output."""

    @property
    def left(self) -> Term | None:
        """What it is the value of, if that is neither a name nor a noun, as in K(k)/K(k') = 0.74."""
        return None if self.name or self.noun else self.equation.sides[0]

    @property
    def is_metal(self) -> bool:
        return self.noun == "metal" or self.name in ("t", "T")

    @cached_property
    def value(self) -> float:
        return float(self.number.value)

    @property
    def position(self) -> tuple[int, int]:
        return self.section_number, self.equation.at

    def among(self, givens: Sequence["Given"]) -> list["Given"]:
        """Those of the others that stand round it, the nearest first. They must be in the document's order."""
        middle = bisect.bisect(givens, self.position, key=lambda one: one.position)
        around = givens[max(0, middle - _AROUND) : middle + _AROUND]
        return sorted((one for one in around if one is not self), key=self.distance)

    def beside(self, givens: Sequence["Given"]) -> list["Given"]:
        """Those of them in its own sentence."""
        return list(itertools.takewhile(lambda one: self.distance(one)[0] == 0, self.among(givens)))

    @cached_property
    def sentence(self) -> range:
        return prose.sentence_at(self.equation.section, self.equation.at)

    @cached_property
    def paragraph(self) -> range:
        return range(*prose.paragraph_at(self.equation.section, self.equation.at))

    @property
    def is_in_table(self) -> bool:
        return self.equation.section.prose.endswith("; ", 0, self.sentence.stop)

    @property
    def own_words(self) -> str:
        """Those of its clause or its cell that lead to it."""
        words = self.equation.section.prose[self.sentence.start : self.equation.at]
        return re.split(rf"[,;，；{FORMULA}]|\d (?=[^\W\d])", words)[-1]

    @property
    def end(self) -> int:
        """In its section's prose, with a unit that stands outside the mathematics."""
        end = self.equation.end if self.equation.sides else self.equation.at + len(self.text.text)
        unit = _UNIT.match(self.equation.section.prose, end)
        return unit.end() if unit else end

    @property
    def words_after(self) -> str:
        """Those of its clause that follow it."""
        return re.split(rf"[,;，；{FORMULA}]|\band\b", self.equation.section.prose[self.end : self.sentence.stop])[0]

    @property
    def material_after(self) -> str | None:
        return _material(prose.MATERIAL.match(re.sub(r"^ (?:on|for) ", "", self.words_after)))

    @cached_property
    def material(self) -> str | None:
        """That which follows it, or else the last that its sentence names before it."""
        *_, last = None, *prose.MATERIAL.finditer(self.equation.section.prose, self.sentence.start, self.equation.at)
        return self.material_after or _material(last)

    @property
    def has_steps(self) -> bool:
        return any(not _is_name(side) for side in self.equation.sides[1:-1])

    @property
    def arithmetic(self) -> str | None:
        """The last of its steps that is in numbers alone."""
        steps = (side for side in reversed(self.equation.sides[:-1]) if not side.names and not side.numeral)
        return next((side.text.text for side in steps), None)

    def rounds(self, other: "Given") -> bool:
        """Whether it is that number, to its own digits."""
        low, high = self.number.bounds
        return bool(low <= other.number.value <= high)

    def may_go_on_from(self, other: "Given") -> bool:
        """Whether that stands before it in its section, or in one of the two before, as an example's steps may."""
        return self.distance(other)[0] < 2 or 0 < self.section_number - other.section_number <= 2

    def distance(self, other: "Given") -> tuple[int, int]:
        """In the same sentence; before it in its section; after it in its paragraph or section; or further off."""
        here, there = self.equation, other.equation
        if here.section is not there.section:
            steps = other.section_number - self.section_number
            return 4 + (steps > 0), abs(steps) * 10**6 + (there.at if steps > 0 else -there.at)
        steps = there.at - here.at
        if there.at in self.sentence:
            return 0, abs(steps) + 10**4 * (steps > 0)
        return (1 if steps <= 0 else 2 + ("\n" in here.section.prose[here.at : there.at])), abs(steps)


def _material(found: re.Match[str] | None) -> str | None:
    return re.sub(r"^si$", "silicon", found[0].lower()) if found else None


def givens_of(passage: Passage) -> list[Given]:
    numbers = {section: number for number, section in enumerate(passage.sections)}
    used = {name for equation in passage.equations for term in formulas_of(equation) for name in term.names}
    found, taken = [], set()
    for equation in passage.equations:
        is_word = bool(equation.sides) and _is_word(equation.sides[0].text.text) and equation.name not in used
        is_word = is_word and not any(side.has_integral for side in equation.sides)
        # A word before a bare = sign is read with the rest of its phrase.
        if not (is_word and equation.is_in_prose and len(equation.sides) == 2):
            given = _ending(equation, is_word)
            found += [replace(one, section_number=numbers[equation.section]) for one in given]
            taken |= {(equation.section, at) for at in range(equation.at, equation.end)}
    for section, place in numbers.items():
        mentions = [
            (one.start, section.snippet(one.start, one.end), one, "")
            for one in {x.start: x for x in (*mentions_in(section.prose), *arguments_in(section.prose))}.values()
            if (section, one.start) not in taken and not prose.is_about_other_line(section, one.start)
            if one.meaning.noun != "ground" or "finite" in passage.cues
        ]
        for at, (kind, code, _) in section.code:
            numbers_in = printed_in if kind == "output" else settings_in
            mentions += [(at, code[one.start : one.end], one, kind) for one in numbers_in(code.text)]
        formulas = [x for x in passage.equations if x.section is section and x.name and formulas_of(x)]
        for at, text, (_, _, number, (noun, is_guess)), listing in mentions:
            one = Given(Equation(section, at, text), number, text, None, noun, place, is_guess, listing)
            name = _name_before(one, formulas) if is_guess else None
            found.append(replace(one, name=name, noun="", is_guess=False) if name else one)
    found += [replace(one, section_number=-1, is_guess=True) for x in passage.board for one in _ending(x, False)]
    surplus = set([one for one in found if one.listing == "output"][_MOST_OUTPUT:])
    return sorted((one for one in found if one not in surplus), key=lambda given: given.position)


def _is_word(left: str) -> bool:
    """Rather than a symbol."""
    found = _WORD.fullmatch(left)
    return bool(found and (SLAB.match(found["word"]) or not _WITH_INDEX.match(found["word"])))


def _name_before(given: Given, formulas: list[Equation]) -> str | None:
    """As in "ε_eff = (ε_r + 1)/2, which is 5.6"."""
    text, at = given.equation.section.prose, given.equation.at
    before = [x for x in formulas if 0 <= at - x.end < 20 and _THAT_IS.fullmatch(text, x.end, at)]
    is_whole = before and not before[-1].sides[-1].numeral and _ENDS_CLAUSE.match(text, given.end)
    return before[-1].name if is_whole else None


def _ending(equation: Equation, is_word: bool) -> Iterator[Given]:
    """The number that an equation ends in, once for each name that it has there."""
    numeral = equation.sides[-1].numeral if len(equation.sides) > 1 else None
    if numeral is None:
        yield from (*_worked_out(equation), *_on_the_way(equation))
        return
    left, text, after = equation.sides[0], equation.sides[-1].text, equation.section.prose[equation.end :][:50]
    # The unit may stand outside the mathematics.
    longer = None if numeral.unit else number_at(f"{numeral.digits} {after}")
    number = PrintedNumber(numeral.digits, longer[0].unit if longer else numeral.unit, numeral.margin)
    is_borrowed = prose.is_about_other_line(equation.section, equation.at) or bool(RANGE.match(after))
    is_borrowed |= equation.name == "k" and bool(_OTHER_K.search(equation.section.prose[: equation.at][-30:]))
    if is_word:
        if meaning := meaning_of(f"{left.text.text} = ", number):
            yield Given(equation, number, text, None, meaning.noun, is_guess=meaning.is_guess or is_borrowed)
    elif equation.name in ("K", "K'"):
        yield Given(_with_left(equation, f"{equation.name}(k)", ("k",)), number, text, None, is_guess=True)
    elif equation.name or left.names or left.has_integral:
        name = None if re.search(r"\^\d$", equation.name or "") and equation.name not in left.names else equation.name
        yield Given(equation, number, text, name, is_guess=is_borrowed)
    yield from () if is_word else _on_the_way(equation)
    for ratio in _worked_out(equation) if equation.is_special_case and equation.sides[1].has_operation else ():
        # In h = 2w = 20 μm.
        other = PrintedNumber(f"{float(number.digits) / ratio.value:.12g}", number.unit)
        yield Given(equation, other, text, equation.sides[1].names[0], is_guess=is_borrowed)
    for side in filter(_is_name, equation.sides[1:-1]):
        yield Given(equation, number, text, side.names[0], is_guess=is_borrowed)


def _on_the_way(equation: Equation) -> Iterator[Given]:
    """Those before its last side. In v = 0.401 c ≈ 1.20e8 m/s, only the last may be called wrong."""
    for side in equation.sides[1:-1]:
        is_fine = side.numeral and (number := PrintedNumber(*side.numeral)).significant_digits > 2
        if is_fine and (equation.sides[0].names or equation.sides[0].has_integral):
            yield Given(equation, number, side.text, equation.name, is_guess=True)


def _with_left(equation: Equation, text: str, names: tuple[str, ...]) -> Equation:
    return replace(equation, name=None, sides=[Term(equation.text.words(text), names), *equation.sides[1:]])


def _is_name(side: Term) -> bool:
    return len(side.names) == 1 and not side.has_operation


def _worked_out(equation: Equation) -> list[Given]:
    """k = 1/√2 and w = 2s give values, though they print no number to check."""
    if equation.is_special_case:
        (other,) = equation.sides[1].names
        ratio, doubled = (float(evaluated(expression_of(equation.sides[1]), {other: x})) for x in (1.0, 2.0))
        relation = _with_left(equation, f"{equation.name}/{other}", (equation.name or "", other))
        given = Given(relation, PrintedNumber(f"{ratio:.15g}", is_exact=True), equation.text, None)
        return [given] * (ratio > 0 and math.isclose(doubled, 2 * ratio))
    if not equation.name or len(equation.sides) != 2 or equation.sides[1].names:
        return []
    value = float(evaluated(expression_of(equation.sides[1]), {}))
    number = PrintedNumber(f"{value:.15g}", is_exact=True)
    return [Given(equation, number, equation.text, equation.name)] if 0 < value < math.inf else []
