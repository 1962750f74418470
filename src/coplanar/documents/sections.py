"""Blocks to sections: running prose, and the mathematics that stands in it, marked up or not."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace

from coplanar.documents import phrases
from coplanar.documents.spelling import as_typed, undecorated, unspaced
from coplanar.documents.text import FORMULA, NAME, RELATION, Block, Snippet, joined
from coplanar.notation import vocabulary

_ENVIRONMENTS = "equation|align|alignat|flalign|gather|multline|eqnarray|IEEEeqnarray|displaymath|dmath|math"
_MATH = re.compile(
    rf"""\$\$(?P<a>.+?)\$\$ | \$`(?P<b>[^`]+)`\$ | :math:`(?P<c>[^`]+)` | \{{math\}}`(?P<d>[^`]+)`
    | (?<!\\)\\\\?\[(?P<e>.+?)\\\\?\] | (?<!\\)\\\\?\((?P<f>.+?)\\\\?\) | <math[^>]*>(?P<g>.+?)</math>
    | (?P<h>\\begin\{{(?P<environment>(?:{_ENVIRONMENTS})\*?)\}}.*?\\end\{{(?P=environment)\}})
    | (?P<ticks>`+)(?P<code>[^`]+)(?P=ticks) | \\f[$\[](?P<i>.+?)\\f[$\]]
    | \\\$(?P<k>(?=[^$]{{0,300}}?(?:[=_]|\\[a-z]))[^$\s\d][^$]{{0,300}}?)\\\$
    | (?<!\\)\$(?P<j>(?!\d[\d.,]*\s+[a-z]{{2,}}\s)(?:[^$`\\]|\\.){{1,600}}?)\$""",
    re.VERBOSE | re.S,
)
_MARKUP = re.compile(
    r"\\(?:label|[a-z]*ref|cite[a-z]*|includegraphics|begin|end|url|[vh]space)\*?(?:\[[^\]]*\])?\{[^{}]*\}"
    r"|\\(?:textbf|textit|emph|caption|footnote|centering|noindent|newline)\b|</?(?:b|i|em|strong|p|br"
    r"|div|span|[ou]l|code|center)\b[^<>]*>"
    # What is struck out is no longer claimed.
    r"|(?<![^\s(])~~(?=\S)[^~]{1,300}(?<=\S)~~|<del>[^<>]{1,300}</del>|\\sout\{[^{}]*\}"
    r"|(?<![\w)])\*\*(?=[^\s=])|(?<=\S)\*\*(?![\w(]|[-.]\d)"
)
_SHORT = r"(?<![\w\\])\d?[A-Za-z](?:_\w+|\d)?"
_LEFT = re.compile(
    rf"(?:(?:K['′]?\([^()]*\)\s*/\s*)?K['′]?\([^()]*\)|K['′]?/K['′]?(?:\([^()]*\))?|(?<!\w)[fRr]\(k\)"
    rf"|sqrt\({NAME}\)|√{NAME}"
    rf"|{_SHORT}(?: ?\+ ?|/)(?:{_SHORT}|\({_SHORT} ?\+ ?{_SHORT}\))|(?<![\w.])2[A-Za-z]|{NAME}(?:\^2|\(k\))?)\s*$"
)
_SHORT_WORD = re.compile(
    r"a[nst]?|b[ey]|i[fmnst]?|o[fnr]?|[st]o|we|d[aáeu]|e[nst]?|l[ae]|y|um|zu|vs|se|ce|si|il|ed|na|do|ou|am"
)
_MATH_WORDS = {*vocabulary.FUNCTIONS, *vocabulary.SPELLED_LETTERS, "ohm", "ohms", "mil", "mils", "eff"}
_OPERATOR = re.compile(rf"{RELATION}|[-+*/^×·⋅∙∗−÷]|\\(?:times|cdot)(?![a-z])")
_QUANTITY = re.compile(r"\s*[\d.]+\s*(?:[nuμµmc]m|mils?|Ω|[Oo]hms?)")
_UNIT = re.compile(r"[fpn][FH]")
_PREFACTOR = re.compile(r"(?=.*(?:[επ√]|eps|pi|[μu]_?[0₀]))[^K=]*")
_FULL_STOP = re.compile(r"(?<!\\right)(?<!\\right )\.(?:\s|\\(?:end|label)\{[^{}]*\})*$")
_CUT_NUMBER = re.compile(r"(?<=\d)(?<![$]\d)\$(\.\d+)(?![\d$])")
_HOLDS_INPUTS = re.compile(r"= ?\d|\d ?(?:[uμµm]m|mil)\b")
_DESCRIBES = re.compile(r"\s*(?:[a-z]{3,}-)?[^\W\d_]{2,} [^\W\d_]{2,}\b(?! ?[(*/])")
_ENDS_IN_WORDS = re.compile(r" (?:the|both|two|twice|one|each|its|half)$")
"""As "b = a + both gaps" does."""
_FAR_EAST = r"\u2e80-\ud7ff\uff00-\uff0c\uff1a\uff1b"
_WORD = re.compile(rf'[^\s{_FAR_EAST}{FORMULA}"“”]+|\S')
_REMARK = re.compile(rf"\((?i:eqs?|eqn|ref|cf|ch|pp?)\. |\([^)]*[{_FAR_EAST}]|\[[^\[\]]*(?:[{_FAR_EAST}=]|[a-z]{{5}})")


@dataclass(frozen=True, eq=False)
class Math:
    text: Snippet
    at: int
    """Its place in the section's prose; until it has one, in the stream."""
    is_tex: bool
    is_in_prose: bool = False
    """Whether nothing marked it as mathematics."""


@dataclass(eq=False)
class Section:
    headings: tuple[str, ...]
    """Its own comes last."""
    parts: list[Snippet] = field(default_factory=list)
    starts: list[int] = field(default_factory=list)
    prose: str = ""
    """Paragraphs have a newline between them, and none inside."""
    maths: list[Math] = field(default_factory=list)
    code: list[tuple[int, Block]] = field(default_factory=list)
    """Each piece with the place in the prose that it follows."""

    @property
    def listed(self) -> str:
        return "\n".join(block.text.text for _, block in self.code)

    def snippet(self, start: int, end: int) -> Snippet:
        place = max(place for place, first in enumerate(self.starts) if first <= start)
        return self.parts[place][start - self.starts[place] : end - self.starts[place]]

    def add_code(self, block: Block) -> None:
        self.prose = self.prose or "\n"
        self.code.append((len(self.prose) - 1, block))

    def add(self, block: Block) -> None:
        found: list[Math] = []
        text = phrases.with_left_side(undecorated(block.text), self.prose[-100:])
        if block.kind == "math":
            found, text = [Math(text, text.places[0], is_tex=True)], text.words(FORMULA)
        else:
            text = _without_math(text, found)
        # A formula that stood inside markup, such as a label, has gone with it.
        waiting = iter(found)
        marked = [
            replace(
                next(math for math in waiting if math.at == text.places[mark.start()]),
                at=len(self.prose) + mark.start(),
            )
            for mark in re.finditer(FORMULA, text.text)
        ]
        plain = [
            Math(text[start:end], len(self.prose) + start, "\\" in text.text[start:end], is_in_prose=True)
            for start, end in _unmarked(text.text)
        ]
        self.maths += sorted([*marked, *plain], key=lambda math: math.at)
        self.parts.append(text)
        self.starts.append(len(self.prose))
        self.prose += text.text + "\n"


def sections(blocks: Sequence[Block]) -> list[Section]:
    found, open_headings = [Section(())], dict[int, str]()
    for block in blocks:
        if block.kind == "heading":
            open_headings = {level: text for level, text in open_headings.items() if level < block.level}
            open_headings[block.level] = " ".join(block.text.text.split())
            found.append(Section(tuple(open_headings.values())))
            if _HOLDS_INPUTS.search(block.text.text):
                found[-1].add(block._replace(kind="prose"))
        elif block.kind in ("code", "output"):
            found[-1].add_code(block)
        else:
            found[-1].add(block)
    return found


def _without_math(text: Snippet, found: list[Math]) -> Snippet:
    """Equations leave a mark. A lone symbol or number stays, without its delimiters."""

    def replaced(match: re.Match[str]) -> Snippet | str:
        name = next(name for name in (*"abcdefghijk", "code") if match[name] is not None)
        inside = unspaced(text.group(match, name))
        is_equation = re.search(RELATION, inside.text) and not re.match(rf"\s*(?:{RELATION})", inside.text)
        # Backticks may hold a sentence, with several equations among its words.
        is_equation = is_equation and not (
            name == "code" and len(re.findall(r"(?<!\S)[a-z-]{4,}(?= [a-z])", inside.text)) > 1
        )
        is_equation = is_equation and not phrases.SLASH_BETWEEN_VALUES.search(inside.text)
        with_unit = inside.text + text.text[match.end() :][:12].replace("$", "")
        if is_equation and not any(x.match(with_unit) for x in (phrases.TWO_WIDTHS, phrases.LIST, phrases.FROM_TO)):
            found.append(Math(inside, text.places[match.start()], is_tex=name != "code" or "\\" in inside.text))
            return FORMULA + "." * bool(_FULL_STOP.search(inside.text))
        runs_on = re.search(r"\\[a-zA-Z]+$", inside.text) and text.text[match.end() : match.end() + 1].isalpha()
        return joined([inside, " "]) if runs_on else inside

    # The m of a micron is often typed outside the mathematics.
    text = text.sub(FORMULA, " ").sub(r"(?<=mu)\s?\$(m|[HF](?:/m)?)(?![a-z])", lambda found: f" {found[1]}$")
    # So are the last digits of a number, and its power of ten.
    text = text.rewritten(_CUT_NUMBER, 1, "$")
    text = text.sub(r"(?<=\d)\$[ ~]?\$(?=\\(?:times|cdot) ?10)", " ")
    prose = text.sub(_MATH, replaced).sub(_MARKUP, " ").sub("</?li>", "; ").sub(r"(?<=eff) ~ (?=\()", " ≈ ")
    prose = as_typed(prose)
    # A line that holds a bare formula and stops short of the margin was ended on purpose.
    margin = max(map(len, prose.text.split("\n")))
    prose = prose.sub(
        r"(?m)^(?=.*[=≈])(.*[^-−+*/×·=≈(,\s])[ \t]*\n(?=[ \t]*([^-−+*/×·=≈)\s]\S*))",
        lambda x: joined([prose.group(x, 1), "; "]) if len(x[1] + x[2]) < 0.8 * margin else prose.group(x),
    )
    # Where any other line ends matters nowhere, so that another wrapping reads the same.
    prose = prose.sub(r"(?<![\w$}.\ue000])~ ?(?=\d)", "about ")
    return phrases.with_signs(prose.sub(r"[\s~\u00a0]{2,}|[\t\n~\u00a0]", " "))


def _is_symbolic(word: str) -> bool:
    bare = re.sub(r"\\[A-Za-z]+|_\{[^}]*\}|_\w+|\{[a-z/]+\}", "", word)
    has_prose = any(run.lower() not in _MATH_WORDS and run[0] not in "εϵ" for run in re.findall(r"[^\W\d_]{3,}", bare))
    return (
        (not has_prose or bool(re.search(r"(?i)/sqrt[(\[]", word)))
        and not _SHORT_WORD.fullmatch(word.strip(".,;:()"))
        and not re.match(rf'(?!√)[{FORMULA}\u0400-\u2e7f{_FAR_EAST}|#—–"“”]', word)
    )


def _unmarked(prose: str) -> Iterator[tuple[int, int]]:
    """The spans of formulas that stand bare: from the word before a relation, for as long as the words are symbols."""
    position = 0
    while relation := re.compile(RELATION).search(prose, position):
        before = prose[max(position, relation.start() - 60) : relation.start()]
        left = _LEFT.search(before)
        position = relation.end()
        end, depth, awaits = position, 0, True
        words = list(_WORD.finditer(prose, position, position + 600))
        for word, following in zip(words, [*(other[0] for other in words[1:]), ""], strict=False):
            text = word[0]
            is_joined = awaits or depth > 0 or _OPERATOR.match(text)
            is_number = re.fullmatch(
                r"(?!.*(?:π|pi|(?:[εeμ]|eps|ilon|mu)_?\{?[0₀]))\s*[\d.]+[^-+*/=()]*", prose[position:end]
            )
            is_aside = text[0] == "(" and (is_number or not _is_symbolic(f"{text} {following}"))
            is_aside = is_aside or bool(_REMARK.match(prose, word.start(), word.start() + 80))
            is_dash = text in ("-", "–", "--") and depth == 0 and following.isalpha() and not _is_symbolic(following)
            if is_dash or text in (FORMULA, "->", "→") or (not is_joined and _QUANTITY.fullmatch(prose, position, end)):
                break
            if not (is_joined or (_is_symbolic(text) and not is_aside)):
                break
            # In "C = 4 ε0 K(k)/K(k') = 40 pF/m" the ratio begins no equation of its own.
            is_factor = "/" in text and "K" in text and left and left[0][0] in "ZCL"
            is_joined = is_joined or (_PREFACTOR.fullmatch(prose, position, end) if is_factor else None)
            # Nor does the unit in "0.015 pF = 15 fF".
            is_joined = is_joined or (_UNIT.fullmatch(text) if prose[end - 1].isdigit() else None)
            if not is_joined and (re.match(RELATION, following) or re.match(NAME + RELATION, text)):
                break
            for cut, letter in enumerate(text):
                depth += (letter in "([{") - (letter in ")]}")
                is_stop = letter in ",;:." and text[cut - 1 : cut] != "\\" and not text[cut + 1 : cut + 2].isalnum()
                is_list = letter in ",;" and text[cut - 1 : cut] != "\\" and text[cut + 1 : cut + 2].isalpha()
                if depth < 0 or (depth == 0 and (is_stop or is_list)):
                    text = text[:cut]
                    break
            end = word.start() + len(text) if text else end
            if text != word[0]:
                break
            awaits = bool(re.search(rf"(?:{_OPERATOR.pattern})$", text))
        is_whole = left and not re.search(
            r"(?:[*/·×^]|\\cdot|\\times|\w\.) ?$" if left[0][0] == "K" else r"(?:[/·×^]|(?<![\w.])(?<![Ss]tep )[24] )$",
            before[: left.start()],
        )
        # "W = trace width" describes a symbol, and is no formula.
        is_formula = re.search(r"[-−+*/×·(√\\\d]|^ ?[A-Za-z](?:_\w+)?$|=", prose[position:end])
        is_words = _DESCRIBES.match(prose, position) or _ENDS_IN_WORDS.search(prose, position, end)
        if left and is_whole and is_formula and not is_words:
            yield relation.start() - len(before) + left.start(), end
            position = end
