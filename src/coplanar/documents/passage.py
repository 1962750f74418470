"""The sections of a document that are about one kind of line, and which definition each symbol in them refers to."""

import bisect
import re
from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from math import inf

from coplanar.audit.quantities import PrintedNumber
from coplanar.documents import constants, prose
from coplanar.documents.descriptions import Descriptions, descriptions_in
from coplanar.documents.equations import Equation, Term
from coplanar.documents.sections import Section
from coplanar.documents.updates import updates_in

# The sections of a passage lie within so many of each other, and a "where" within so many characters of its formula.
_NEAR_SECTIONS, _WHERE = 6, 200
_MOST_EQUATIONS = 150
_OF_COMB = re.compile(r"\s*k\S*\s*=\s*\\?(?:tan|tg)(?:\^\{?2|²).*(?:π|pi)")
"""No other line has such a modulus."""
_PARTS_OF_WAVEGUIDE = (
    re.compile(r"(?i)cent(?:er|re|ral) (?:conductor|strip|pin)"),
    prose.SLOTS,
    re.compile(r"(?i)ground planes|(?:either|each) ground"),
)
_WHERE_WORD = re.compile(r"(?i)\W*(?:where|with|wobei|où|其中|式中|где)")


@dataclass(eq=False)
class Passage:
    families: list[str]
    sections: list[Section]
    equations: list[Equation]
    named: set[Section]
    """Those whose own words or headings name the line."""
    is_one_of_many: bool = False
    """Whether other sections of the document are about another of our lines."""
    board: Sequence[Equation] = ()
    """The substrate that the document gives before it names any line, where that is another passage's."""
    _found: dict[re.Pattern[str], bool] = field(default_factory=dict, init=False)

    @cached_property
    def cues(self) -> frozenset[str]:
        return frozenset().union(*map(self.cues_of, self.sections)) - {"only open", "only backed"}

    def cues_of(self, section: Section) -> frozenset[str]:
        return self._cues[section]

    def cues_at(self, equation: Equation) -> frozenset[str]:
        """A ground plane that the text only turns to later has no bearing on what comes before, but a label has."""
        section, cues = equation.section, self._cues[equation.section]
        if prose.is_labelled_backed(section, equation.at):
            return cues | {"only backed"}
        if "backed" not in cues or "only backed" in cues:
            return cues
        so_far = self._words_before(section, section.prose.index("\n", equation.at))
        return cues if prose.CUES["backed"].search(so_far) else cues - {"backed"}

    def sole_line_at(self, equation: Equation) -> str | None:
        """Strips or a waveguide, if the text names just that one until the formula's sentence ends."""
        if not {"cpw", "cps"} <= set(self.families):
            return None
        so_far = self._words_before(equation.section, prose.sentence_at(equation.section, equation.at).stop)
        named = prose.families_in(f"{so_far} {(equation.name or '').replace('_', ' ')}")
        return named[0] if named in (["cpw"], ["cps"]) else None

    def _words_before(self, section: Section, end: int) -> str:
        earlier = (other.prose for other in self.sections[: self.sections.index(section)])
        return " ".join([*earlier, *section.headings, section.prose[:end]])

    def has_words(self, pattern: re.Pattern[str]) -> bool:
        if pattern not in self._found:
            self._found[pattern] = bool(pattern.search(self._text))
        return self._found[pattern]

    @cached_property
    def _text(self) -> str:
        return "\n".join(text for one in self.sections for text in (one.prose, *(x.text.text for x in one.maths)))

    def announce(self, cue: str) -> None:
        """As if every section had words for it."""
        self._cues = {section: cues | {cue, f"only {cue}"} for section, cues in self._cues.items()}

    @cached_property
    def _cues(self) -> dict[Section, frozenset[str]]:
        found = {}
        for section in self.sections:
            text = " ".join([*section.headings, section.prose, *(math.text.text for math in section.maths)])
            found[section] = prose.cues_in(text)
            # A section with both sinh and tanh compares the two.
            found[section] |= {"open"} if "sinh" in text and "tanh" in text else set()
            if "open" not in found[section] and self._is_only_backed(section):
                found[section] |= {"backed", "only backed"}
        return found

    def _is_only_backed(self, section: Section) -> bool:
        """The words that name the line before its substrate's modulus decide, or else the nearest that do."""
        slabs = [math for math in section.maths if re.search("sinh|tanh", math.text.text)]
        heading = "".join(section.headings[-1:])
        if "backed" in prose.cues_in(heading) and not re.search(r"\b(?:and|or)\b|[&/]", heading):
            return True
        before = section.prose[: slabs[0].at if slabs else None]
        answers = map(prose.names_only_backed, (before, *reversed(section.headings)))
        return next((answer for answer in answers if answer is not None), self._names_only_backed)

    @cached_property
    def words(self) -> str:
        """All its headings and prose."""
        return " ".join(text for section in self.sections for text in (*section.headings, section.prose))

    @cached_property
    def _names_only_backed(self) -> bool:
        return bool(prose.names_only_backed(self.words)) and "open" not in prose.cues_in(self.words)

    @cached_property
    def descriptions(self) -> Descriptions:
        named_at = {
            (e.section, e.at): e.name for e in reversed(self.equations) if e.name and e.sides[1:] and e.sides[1].numeral
        }
        said = descriptions_in(self.sections, named_at)
        # A film whose thickness stands in a modulus is no metal.
        slabs = {x for e in self.equations for side in e.sides if side.is_hyperbolic_ratio for x in side.names}
        # A width that is given as 2a makes a the half of one.
        lefts = (x.sides[0].text.text for x in self.equations if x.sides[1:] and x.sides[-1].numeral)
        halves = {left[-1]: "half" for left in lefts if re.fullmatch("2 ?[ab]", left)}
        return said._replace(nouns={**halves, **said.nouns, **{x: "h" for x in slabs if said.is_lid.get(x) is False}})

    @cached_property
    def moduli(self) -> set[str]:
        return {
            name.removesuffix("'")
            for e in self.equations
            for side in e.sides
            if side.has_integral
            for name in side.moduli
        }

    @cached_property
    def misvalued(self) -> dict[str, Equation]:
        return constants.misvalued(self.equations)

    @cached_property
    def above_one(self) -> set[str]:
        """The names whose every value is well above 1, so that none is the permittivity of air."""
        values = defaultdict(list)
        for equation in self.equations:
            if equation.name and equation.sides[1:] and (numeral := equation.sides[-1].numeral):
                values[equation.name].append(PrintedNumber(*numeral).value)
        return {name for name, given in values.items() if min(given) > 1.1}

    @cached_property
    def order(self) -> dict[Equation, int]:
        return {equation: place for place, equation in enumerate(self.equations)}

    @cached_property
    def definitions(self) -> dict[str, list[Equation]]:
        found = defaultdict(list)
        for equation in self.equations:
            if equation.name and (equation.error or formulas_of(equation)) and not self._is_choice(equation):
                found[equation.name].append(equation)
        return dict(found)

    def _is_choice(self, equation: Equation) -> bool:
        """Such as B = S, where words make one the ground's width and the other the strip's."""
        names = (equation.name or "", *(name for side in equation.sides[1:2] for name in side.names))
        nouns = {self.descriptions.nouns.get(name) for name in names}
        return equation.is_special_case or (len(names) == len(nouns) == 2 and nouns <= {"strip", "gap", "ground", "h"})

    def is_updated(self, names: Collection[str], section: Section, until: float = inf) -> bool:
        """Whether the section gives one of them a new value from its old one, before this place."""
        return any(name in names and at < until for name, at in self._updates[section])

    @cached_property
    def _updates(self) -> dict[Section, list[tuple[str, int]]]:
        return {section: list(updates_in(section, self.equations)) for section in self.sections}

    def is_remote(self, length: Equation, user: Equation) -> bool:
        """Whether a formula for a length is a remark elsewhere, such as s = 2h, and not the meaning of its symbol."""
        first, last = sorted((length.at, user.at))
        between = user.section.prose[first:last]
        is_beside = length.section is user.section and (len(between) < _WHERE or "\n" not in between)
        return not is_beside and (self.order[length] > self.order[user] or (length.name or "") in "wWsSgGhH")

    def definition(self, name: str, user: Equation) -> Equation | None:
        """In a "where" or a list after it, or else the nearest before it in its section, or else the nearest."""
        place = self.order.get(user)
        if place is None:
            # It is a number in the prose.
            here = self._position(user)
            return self._nearest(name, user, bisect.bisect(self.equations, here, key=self._position) - 0.5)
        return self._nearest(name, user, place)

    def _position(self, equation: Equation) -> tuple[int, int]:
        return self.sections.index(equation.section), equation.at

    def _nearest(self, name: str, user: Equation, place: float) -> Equation | None:
        def distance(other: Equation) -> tuple[int, float]:
            steps = self.order[other] - place
            if other.section is not user.section:
                return 3 + (steps > 0), abs(steps)
            between = user.section.prose[user.end : other.at]
            is_where = steps > 0 and len(between) < _WHERE and _WHERE_WORD.match(between)
            is_beside = steps == 1 and between.strip() in ("", ",") and any(side.has_ratio for side in user.sides)
            return 0 if is_where or is_beside else 1 + (steps > 0), abs(steps)

        return min((other for other in self.definitions.get(name, ()) if other is not user), key=distance, default=None)


def formulas_of(equation: Equation) -> list[Term]:
    """The sides after the first that are in symbols. One with some numbers put in is a step of an example."""
    is_example = bool(equation.sides) and equation.sides[-1].numeral is not None
    terms = [term for term in equation.sides[1:] if term.names and equation.name not in term.names]
    # w = s = 15 mil gives two inputs.
    terms = [term for term in terms if not is_example or term.has_operation]
    return terms[:1] + [term for term in terms[1:] if not (is_example and re.search(r"\d\.\d", term.text.text))]


def passages(sections: Sequence[Section], equations: Sequence[Equation], about: str | None) -> Iterator[Passage]:
    by_section = defaultdict(list)
    for equation in equations:
        by_section[equation.section].append(equation)
    named = [[about] if about else _named_in(section) for section in sections]
    anywhere = next((families for families in named if families), None)
    # What comes before a comb is first named may be the line that feeds it.
    latest = anywhere if anywhere and anywhere[0] != "interdigital" else ["cpw", "cps", *(anywhere or ())[:1]]
    last_named = None
    is_one_of_many = len({families[0] for families in named if families}) > 1
    opening = sections[: named.index(anywhere)] if anywhere else []
    board = [
        equation for section in opening[-_NEAR_SECTIONS:] for equation in by_section[section] if _is_of_board(equation)
    ]
    first_key = (latest[0],)
    current: dict[tuple[str, ...], tuple[int, Passage]] = {}
    for place, (section, families) in enumerate(zip(sections, named, strict=True)):
        if families:
            latest, last_named = families, place
        elif families is None:
            continue
        else:
            has_integral = any(side.has_integral for equation in by_section[section] for side in equation.sides)
            is_near = any(named[max(0, place - _NEAR_SECTIONS) : place + 3]) or len(sections) < 4 * _NEAR_SECTIONS
            if not (has_integral or is_near):
                continue
        # Sections that name further lines in passing stay with the first.
        key = (latest[0],) if anywhere else ()
        end, passage = current.get(key, (place, None))
        if passage and (place - end > _NEAR_SECTIONS or len(passage.equations) > _MOST_EQUATIONS):
            yield passage
            passage = None
        passage = passage or Passage([], [], [], set(), is_one_of_many, board if key != first_key else ())
        passage.families += [family for family in latest if family not in passage.families]
        passage.sections.append(section)
        passage.equations += [e for e in by_section[section] if _is_of_board(e) or not _is_of_other_line(e)]
        passage.named |= {section} if last_named == place else set()
        current[key] = place, passage
    yield from (passage for _, passage in current.values())


def _is_of_other_line(equation: Equation) -> bool:
    return prose.is_about_other_line(equation.section, equation.at)


def _is_of_board(equation: Equation) -> bool:
    """The substrate that is given for a microstrip may be that of our line too."""
    return equation.name in ("h", "H", "ε_r", "e_r") and bool(equation.sides and equation.sides[-1].numeral)


def _named_in(section: Section) -> list[str] | None:
    """None for a section about another kind of line. The nearest heading that names any decides."""
    # A notebook may have no words but those of its code.
    is_mute = not section.prose.strip() and any(block.kind == "output" for _, block in section.code)
    own = prose.families_in(section.listed if is_mute else section.prose)
    # A symbol such as Z_CPS names a line too.
    symbols = " ".join(math.text.text.partition("=")[0] for math in section.maths)
    own += [family for family in ("cpw", "cps") if own and family not in own and prose.FAMILIES[family].search(symbols)]
    for heading in reversed(section.headings):
        if families := prose.families_in(heading):
            # A bare "coplanar" in a heading leaves it to the text which line is meant.
            families = own if own and not any(p.search(heading) for p in prose.FAMILIES.values()) else families
            is_own = heading == section.headings[-1]
            return families + [
                other for other in own if other not in families and (not is_own or other == "cpw_coupled")
            ]
        if other := prose.OTHER_LINES.search(heading):
            # Coplanar strips are a "stripline" to some.
            return own if own == ["cps"] and other[0].lower().startswith("strip") else None
    integrals = [math for math in section.maths if "K" in math.text.text]
    if integrals and any(_OF_COMB.match(math.text.text) for math in section.maths):
        return own if "interdigital" in own else ["interdigital", *own]
    # A paragraph after the last K, or the last equation, may turn to another line.
    last = max((math.at for math in integrals or section.maths), default=None)
    end = len(section.prose) if last is None else section.prose.index("\n", last)
    if own or prose.OTHER_LINES.search(section.prose, 0, end):
        return own or None
    has_parts = all(part.search(section.prose) for part in _PARTS_OF_WAVEGUIDE)
    is_stripline = any(re.search("sech|cosh", math.text.text) for math in section.maths)
    return ["cpw"] if has_parts and integrals and not is_stripline else []
