"""Mathematics to single equations, each with the names that it uses."""

import re
from collections.abc import Callable, Collection, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cached_property

from coplanar.documents.ranges import range_in
from coplanar.documents.sections import Section
from coplanar.documents.spelling import for_each_index, named_ratios, tidied, written_out
from coplanar.documents.text import NAME, RELATION, Snippet, joined
from coplanar.notation import NotationError, Side, canonical_name, layout, read_display, vocabulary
from coplanar.notation.choices import Choices
from coplanar.notation.cursor import CONSTANTS
from coplanar.notation.meaning import ELLIPTIC
from coplanar.notation.names import Spelling, glued_run, spellings, whole_name
from coplanar.notation.numerals import Numeral
from coplanar.notation.reader import read_numeral
from coplanar.notation.tokens import Token, shape, tokenize

_NEXT_EQUATION = re.compile(rf"(?:\\\\|\\q?quad|\n|[,;])(?=[\s&]*(?:\\q?quad\s*)*{NAME}[\s&]*{RELATION})")
_NEXT_RATIO = re.compile(r"\\\\(?=[\s&]*(?:\\d?frac\s*\{\s*)?K['(][^=\\]*(?:=|\\approx))")
_CASES = re.compile(r"\\begin\{(?:d?cases|array)")
_UNIT_AFTER = re.compile(r" ?(?:[(\[]|in )?([fpnμ][FH](?:/[cmμ]?m)?)\b")
_UNIT_NEAR = re.compile(r"(?:\b(?:[Ii]n|en)|单位为?) ?([fp]F(?:/[cm]?m)?)\b")
_WIDTHS = ("s", "S", "W")
"""In b = w + 2s these are no units."""
_DIMENSIONS = ("gap", "slot", "width", "height")
"""Even in TeX these are no products."""
_OF_CAPACITANCE = re.compile(r"K\W|(?:ε|epsilon|eps|\be)_?\{?(?:r\b|ef)")
_CALL = re.compile(rf"(?P<name>{NAME})(?:\\left)?\(\s*(?P<argument>{NAME})\s*(?:\\right)?\)")
_OTHER_K = re.compile(r"\bellip(?![kef]\()\w+(?=\()|K'?\}?(?:\\right)?[)\]](?:\^\{-1\})?(?=\(k\w*\))|K(?=\\sqrt\{1 ?-)")
"""Such as ellipkp(k), [K'/K](k), and K without the brackets of its argument."""
_NO_BRACKET = re.compile(r"\s*\\right\s*\.")
_FUNCTION = re.compile("|".join(sorted(vocabulary.FUNCTIONS, key=len, reverse=True)))


@dataclass(frozen=True, eq=False)
class Term:
    """One side of an equation, or one condition."""

    text: Snippet
    names: tuple[str, ...]
    numeral: Numeral | None = None

    def read(self, elliptic: str = "modulus") -> Side:
        """Raises NotationError."""
        # With nothing before them, cases would be taken for a list of equations.
        return read_display("+" * self.has_cases + self.text.text, self.names, elliptic=elliptic).equations[0].sides[0]

    @property
    def has_cases(self) -> bool:
        return bool(_CASES.search(self.text.text))

    @property
    def has_operation(self) -> bool:
        """If not, as in k_1 = k, it only gives a second name."""
        return len(self.names) > 1 or bool(re.search(r"[-+*/^(√²]|\\(?:[dt]?frac|sqrt|cdot)|^\d", self.text.text))

    @cached_property
    def moduli(self) -> set[str]:
        """The names that an elliptic function takes, alone or as in K(k²) and K(√(1 − k²))."""
        return {name for names in self._arguments if len(names) == 1 for name in names}

    @cached_property
    def factors_of_moduli(self) -> set[str]:
        """Those that it takes together, as in K(δ k_1)."""
        return {name for names in self._arguments if len(names) > 1 for name in names}

    @cached_property
    def _arguments(self) -> list[set[str]]:
        with suppress(NotationError):
            calls = (n for n in self.read().tree.walk() if n.kind == "call" and n.value.removesuffix("|") in ELLIPTIC)
            # The angle in K(sin θ) is no modulus.
            plain = (x for call in calls if (x := call.children[-1]).value not in ("sin", "cos"))
            return [{n.value for n in argument.walk() if n.kind == "name"} for argument in plain]
        return []

    @cached_property
    def has_integral(self) -> bool:
        return bool(re.search(r"(?<![A-Za-z_])K(?![A-Za-z_])|ellipk", self.text.text))

    @cached_property
    def is_hilberg(self) -> bool:
        return bool(re.search(r"(?:ln|log).*1\s*\+.*[kκ].*(?:1\s*[-−]|[-−].*4\s*).*[kκ]", self.text.text))

    @property
    def is_hyperbolic_ratio(self) -> bool:
        return len(re.findall("sinh|cosh|tanh", self.text.text)) == 2 and not re.search("sqrt|√", self.text.text)

    @property
    def has_ratio(self) -> bool:
        """Whether it holds K/K', as it is or in Hilberg's form."""
        return self.has_integral or self.is_hilberg

    def with_values(self, value: Callable[[str], str | None]) -> str | None:
        """Its text with a value in place of each name. None if one has none."""
        if self.has_cases:
            return None
        forms = {"name": "({})", "complement": "(sqrt(1 - ({})^2))", "root_of_square": "(sqrt({}))"}
        with suppress(NotationError):
            text, position = "", 0
            for node in sorted((x for x in self.read().tree.walk() if x.kind in forms), key=lambda x: x.span[0]):
                if node.span[0] < position:
                    continue
                inner = value(next(part.value for part in node.walk() if part.kind == "name"))
                if inner is None:
                    return None
                # An empty span is the modulus of a K that is written without one.
                text += self.text.text[position : node.span[0]] + forms[node.kind].format(inner)
                position = node.span[1]
            return text + self.text.text[position:]
        return None


@dataclass(eq=False)
class Equation:
    section: Section
    at: int
    text: Snippet
    sides: list[Term] = field(default_factory=list)
    relations: list[str] = field(default_factory=list)
    conditions: list[Term] = field(default_factory=list)
    name: str | None = None
    """That of its left side, if that is a plain symbol."""
    unit: Snippet | None = None
    error: str = ""
    is_in_prose: bool = False

    @property
    def is_special_case(self) -> bool:
        """Such as w = 2s, or h = 2w = 20 μm, which chooses a geometry and says nothing of what a symbol means."""
        if not self.name or len(self.sides) < 2 or len(self.sides[1].names) != 1:
            return False
        letters = {name.lower().partition("_")[0] for name in (self.name, *self.sides[1].names)}
        is_pair = letters <= {"w", "s", "g", "h"} or letters in ({"a", "h"}, {"b", "h"})
        return len(letters) == 2 and is_pair and letters != {"s", "g"}

    @property
    def end(self) -> int:
        """In its section's prose, where marked mathematics takes one character."""
        return self.at + (len(self.text.text) if self.is_in_prose else 1)


def of_parameter(text: str) -> str:
    """An expression in which K takes m = k², in the notation of claims."""
    text = re.sub(r"\bK['′]\s*(?:\\!)?(\(|\\left\()", r"ellipk\g<1>1 - ", text)
    return re.sub(r"\bK(?=\s*(?:\\!)?(?:\(|\\left))", "ellipk", text)


def equations_of(sections: Sequence[Section], declared: Collection[str] = ()) -> list[Equation]:
    ratios = named_ratios(math.text.text for section in sections for math in section.maths)
    maths = [(section, math) for section in sections for math in section.maths]
    texts = [(section, math, x) for section, math in maths for x in _formulas(written_out(math.text, ratios))]
    parts = [(section, math, part) for section, math, text in texts for part in _statements(text)]
    known = {*declared}
    for _, _, (text, statement) in parts:
        if not isinstance(statement, str):
            names = {name.name for side in layout.sides(statement.tokens)[:-1] if (name := _left_name(side))}
            # Elsewhere c is the speed of light, even if it is a width too.
            known |= names if _OF_CAPACITANCE.search(text.text) else names - {"c"}
    found: list[Equation] = []
    for section, math, (text, statement) in parts:
        equation = Equation(section, math.at, text, is_in_prose=math.is_in_prose)
        if isinstance(statement, str):
            equation.error = statement
            with suppress(NotationError):
                equation.name = canonical_name(re.split(RELATION, text.text)[0].replace("&", ""))
        else:
            _fill(equation, statement, known, math.is_tex)
            equation.unit = equation.unit or _unit_in_prose(equation)
            equation.conditions = equation.conditions or _range_in_prose(equation, found[-1] if found else None)
        found += [equation] if equation.error or equation.relations else []
    _refuse_calls(found)
    return found


def _refuse_calls(equations: list[Equation]) -> None:
    """R(k) would be read as R times k. It is a call if it takes a modulus, or if the document defines it as one."""
    functions = {x.name for x in equations if x.name and x.sides and _CALL.fullmatch(x.sides[0].text.text.strip(" &"))}
    functions -= {"K", "K'", "E"}
    for equation in equations:
        for side in equation.sides[1:]:
            if name := _function_in(side, functions):
                del equation.relations[equation.sides.index(side) - 1]
                equation.sides.remove(side)
                if not equation.relations:
                    equation.sides, equation.error = [], f"it calls {name}, a function that is not read"


def _function_in(side: Term, functions: Collection[str | None]) -> str | None:
    if other := _OTHER_K.search(side.text.text):
        return other[0]
    for call in _CALL.finditer(side.text.text):
        with suppress(NotationError):
            name = canonical_name(call["name"])
            if name in functions or (name in side.names and call["argument"][0] == "k"):
                return name
    return None


def _formulas(math: Snippet) -> list[Snippet]:
    """A row for K/K' that follows another's range is no further condition of that."""
    rows = [math] if _CASES.search(math.text) else math.split(_NEXT_RATIO)
    return [text for row in rows for text in for_each_index(row)]


def _unit_in_prose(equation: Equation) -> Snippet | None:
    """That of a formula whose constants are worked out, as in C = 35.4 ε_eff K/K' pF/m."""
    prose, at = equation.section.prose, equation.at
    near = _UNIT_NEAR.search(prose, max(0, at - 80), equation.end + 80) if (equation.name or " ")[0] == "C" else None
    found = _UNIT_AFTER.match(prose, equation.end) or near
    is_scaled = re.search(r"(?:\d\.\d|π|pi).*K", equation.text.text) and not re.search(
        r"(?:ε|μ|ilon|mu)_?\{?[0₀]", equation.text.text
    )
    return (
        equation.text.words(rf"\quad \mathrm{{{found[1]}}}", -1)
        if found and is_scaled and equation.sides[1:] and equation.sides[-1].names
        else None
    )


def _range_in_prose(equation: Equation, previous: Equation | None) -> list[Term]:
    names = [name for side in equation.sides if side.is_hilberg and not side.has_cases for name in side.names]
    if not names:
        return []
    is_second = previous and previous.section is equation.section and any(x.is_hilberg for x in previous.sides)
    other = " ".join(x.text.text for x in previous.conditions) if previous and is_second else ""
    found = range_in(equation.section.prose, range(equation.at, equation.end), names, other)
    return [Term(equation.text.words(found[0], -1), found[1:])] if found else []


def _statements(math: Snippet) -> Iterator[tuple[Snippet, layout.Statement | str]]:
    """Each equation, or why it cannot be read. One that cannot costs only itself."""

    def divided(text: Snippet) -> list[tuple[Snippet, layout.Statement | str]]:
        return [(text, one) for one in layout.statements(text.text, tokenize(text.text)[0], ("",), Choices())]

    try:
        yield from divided(tidied(math))
    except NotationError:
        for part in map(tidied, math.split(_NEXT_EQUATION)):
            # Words may follow a formula inside its display.
            shorter = part.split(r"(?:\\q?quad|\\;|,)?\s*\\(?:text|mbox|textrm)\{\s*\(?[A-Za-z]{2,}[ :,]|\\q?quad")[0]
            try:
                yield from divided(part)
            except NotationError as error:
                try:
                    if not re.search(RELATION, shorter.text) or re.search(r"[<>≤≥]|\\[lg]eq?\b|\\ll|\\gg", part.text):
                        raise
                    found = divided(shorter)
                except NotationError:
                    found = [(part, error.cause)] if re.search(RELATION, part.text) else []
                    # Of a chain, the first formula or the last number may still be read.
                    for link in _ends_of_chain(part):
                        with suppress(NotationError):
                            found += divided(link)
                yield from found


def _ends_of_chain(text: Snippet) -> Iterator[Snippet]:
    signs = list(re.finditer(RELATION, text.text))
    if len(signs) > 1 and not re.search(
        r"[<>≤≥→]|\\(?:[lg]eq?|ll|gg|q?quad|text|to)\b|\\\\", text.text[: signs[-1].start()]
    ):
        yield text[: signs[1].start()].strip()
        if re.match(r"\s*\d", text.text[signs[-1].end() :]):
            yield joined([text[: signs[0].start()], text[signs[-1].start() :]])


def _left_name(tokens: list[Token]) -> Spelling | None:
    if _FUNCTION.match(glued_run(tokens, 0)) and tokens[-1].kind == ")":
        return None
    if shape_is_call := len(tokens) > 3 and tokens[-1].kind == ")" and tokens[0].text not in ("K", "E", "F", "f", "q"):
        # Z_0(k) = ... names Z_0.
        tokens = tokens[: next((place for place, token in enumerate(tokens) if token.kind == "("), 0)]
    name = whole_name(tokens) if tokens else None
    return name if name and name.name not in ("π", "∞") and not (shape_is_call and name.superscript) else None


def _fill(equation: Equation, statement: layout.Statement, known: Collection[str], is_tex: bool) -> None:
    text = equation.text
    bare = re.sub(r"\\[{}]", "  ", text.text)

    def part(tokens: Sequence[Token]) -> Snippet:
        start, end = tokens[0].start, tokens[-1].end
        # The end of a one-sided bracket, and the braces of a font, may reach beyond the tokens.
        if "\\left" in text.text[start:end] and (closing := _NO_BRACKET.match(text.text, end)):
            end = closing.end()
        return joined([text[start:end], "}" * (bare.count("{", start, end) - bare.count("}", start, end))])

    def term(tokens: list[Token]) -> Term:
        numeral = None
        with suppress(NotationError):
            numeral = read_numeral(part(tokens).text) if tokens[0].kind != "letter" else None
        if numeral and numeral.unit and any(token.text in known and not token.upright for token in tokens[-1:]):
            numeral = numeral if len(numeral.unit) > 1 or numeral.unit == "Ω" else None
        numeral = None if numeral and numeral.unit in _WIDTHS else numeral
        return Term(part(tokens), () if numeral else names_in(tokens, known, is_tex), numeral)

    sides = layout.sides(statement.tokens)
    if not all(sides):
        equation.error = "one of its sides is empty"
        return
    if len(sides) > 1 and len(statement.unit) == 1 and statement.unit[0].text in _WIDTHS:
        sides[-1] = [*sides[-1], *statement.unit]
    elif len(sides) > 1 and statement.unit:
        equation.unit = part(statement.unit)
        if term([*sides[-1], *statement.unit]).numeral:
            sides[-1] = [*sides[-1], *statement.unit]
    name = _left_name(sides[0])
    # In a modulus, c is a width.
    known = {*known, "c"} if name and name.base == "k" and re.search(r"\+ ?2 ?c\b", text.text) else known
    equation.name = name.name if name else None
    equation.sides = list(map(term, sides))
    equation.relations = ["≈" if "≈" in _between(statement.tokens, side) else "=" for side in sides[1:]]
    equation.conditions = list(map(term, statement.conditions))
    equation.text = part([*statement.tokens, *statement.unit])


def _between(tokens: list[Token], side: list[Token]) -> str:
    return tokens[tokens.index(side[0]) - 1].kind


def names_in(tokens: list[Token], known: Collection[str], is_tex: bool) -> tuple[str, ...]:
    """Nothing declares them. In TeX a name is one letter and its subscript; elsewhere it may be a whole word."""
    padded, place, names = [*tokens, *[Token("stop", "", 0, 0)] * 2], 0, []
    has_signs = not is_tex and any(token.kind == "*" for token in tokens)
    while place < len(tokens):
        token, run = padded[place], glued_run(padded, place)
        options = spellings(padded, place)
        function = _FUNCTION.match(run) if token.kind == "letter" else None
        if token.text == "K" and _is_integral(padded, place, known) and "(" not in shape(padded[place + 1 : place + 4]):
            names += [] if re.search(r"K'?\(", "".join(x.text for x in tokens[place:])) else ["k"]
        is_exponent = token.text in "eE" and padded[place - 1].kind == "digit" and token.gap == 0
        is_exponent = is_exponent and "digit" in (padded[place + 1].kind, padded[place + 2].kind)
        is_unit = token.upright and padded[place - 1].kind in ("digit", "{") and token.text in "numμcpΩ" and not is_tex
        if function and not any(one.name in known and one.end >= place + function.end() for one in options):
            place += function.end()
        elif not options or is_exponent or is_unit or _is_integral(padded, place, known):
            place += 1
        else:
            is_word = has_signs or (token.upright and len(run) > 1) or run in _DIMENSIONS
            name = _likeliest(options, known, is_word, run, is_tex)
            is_constant = name.name in CONSTANTS and (name.name != "e" or padded[name.end].kind == "^")
            if not is_constant or (name.name == "c" and ("c" in known or any(x.text == "b" for x in tokens))):
                names.append(name.name if name.name in known else _unprimed(name, known))
            place = name.end
    return tuple(dict.fromkeys(names))


def _unprimed(name: Spelling, known: Collection[str]) -> str:
    if name.base in "εCL":
        return name.name  # Its prime marks no complement.
    plain = name._replace(primes=0)
    square = plain._replace(superscript="2").name
    return square if square in known and plain.name not in known else plain.name


def _is_integral(tokens: list[Token], place: int, known: Collection[str]) -> bool:
    following = [token.kind for token in tokens[place + 1 : place + 6] if token.kind != "'"][:2] or ["stop"]
    is_called = (
        following[0] in ("(", "[", "⦃")
        or following == ["{", "("]
        or (following[0] == "^" and tokens[place].text == "K")
    )
    is_bare = tokens[place].text == "K" and "K" not in known and following[0] not in ("_", "letter", "digit")
    return (tokens[place].text in "KEF" and is_called) or is_bare


def _likeliest(options: list[Spelling], known: Collection[str], is_word: bool, run: str, is_tex: bool) -> Spelling:
    """The longest that is known, or that looks like one name rather than a product."""
    for one in options:
        is_square = one.superscript.isdigit() and one.base != "ε" and one._replace(superscript="").name in known
        if one.name in known and not is_square:
            return one
        # Where δ has a definition, δk is a product.
        if one.name[0] in "δΔ" and one.name[0] in known and one.base != one.name[0]:
            continue
        if one.superscript:
            is_name = bool(re.fullmatch(r"[A-Za-z]{3,}|\(\w\)", one.superscript))
        else:
            is_greek = one.base in "εμη" and re.fullmatch(r"r\d?|e|eff?|r?e(ff)?|sub|\d", one.subscript)
            is_numbered = one.subscript.isdigit() or one.subscript == "eff"
            is_spelled = not is_tex and (len(run) != 2 or run in ("er", "Er", "Wg", "wg", "Ws", "Wc"))
            is_name = not one.is_loose or not one.subscript or is_word or one.name in CONSTANTS or bool(is_greek)
            is_name = is_name or (one.base != "π" and (is_numbered or is_spelled))
        if is_name:
            return one
    return options[-1]
