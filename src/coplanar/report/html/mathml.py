"""LaTeX as MathML, which browsers typeset with no script and no network.

The LaTeX may come from anyone. So the converter's tree is copied, element by element, into one that holds only
known tags and attributes, and whose text is escaped.
"""

import html
import re
from collections.abc import Iterator
from difflib import SequenceMatcher
from typing import Any
from xml.etree.ElementTree import Element, tostring

from latex2mathml.converter import convert_to_element
from markupsafe import Markup

from coplanar.audit.notation.errors import printable
from coplanar.report.formulas import latex

_LONGEST = 10_000
_LEAVES = {"mi", "mn", "mo", "mtext"}
_TAGS = _LEAVES | {"mrow", "mfrac", "msqrt", "mroot", "msub", "msup", "msubsup", "munder", "mover", "munderover"}
_TAGS |= {"mtable", "mtr", "mtd", "mspace", "mstyle", "mphantom"}
_SIZE = r"\d(\.\d+)?(em|pt|px)?"
_ATTRIBUTES = dict.fromkeys(("stretchy", "fence", "accent", "displaystyle", "largeop"), "true|false")
_ATTRIBUTES |= dict.fromkeys(("width", "minsize", "maxsize", "linethickness"), _SIZE)
_ATTRIBUTES |= {"mathvariant": "normal", "form": "prefix|infix|postfix"}
_BREAKS_BEFORE = set("=≈+−")

_FUNCTIONS = "(?:sin|cos|tan|cot)h?|ln|log|exp"
_TIDYING = {
    # Only what a line's own comment or wrapper holds is dropped.
    r"(?<![\\\d])%.*": "",
    r"\\(?:begin|end)\{(?:equation|displaymath|align|aligned|eqnarray|gather|gathered|split|multline)\*?\}": "",
    r"\$|(?<!\\)\\[()\[\]]|\\(?:label|cite)\{[^{}]*\}|\\(?:nonumber|notag|displaystyle)\b": "",
    r"\\tag\*?\{([^{}]*)\}": r"\\quad(\1)",
    r"\\[dt]frac": r"\\frac",
    rf"(?<![\\A-Za-z])({_FUNCTIONS})(?![A-Za-z])": r"\\\1 ",
    r"\\(?:operatorname|mathrm|text)\{\\([a-z]+) \}": r"\\\1 ",
}


def formula(expression: Any) -> Markup:
    return typeset(latex(expression))


def typeset(text: str, marked_words: str = "") -> Markup:
    """Typeset LaTeX, or show it as it stands where that fails. Numbers that `marked_words` names are marked."""
    tree = _tree(text)
    if tree is None:
        return _as_text(text)
    numbers = re.findall(r"\d[\d.]*", marked_words)
    for number in tree.iter("mn"):
        if number.text in numbers and len(number.text or "") > 1:
            number.set("class", "differs")
    return _markup(tree)


def typeset_pair(first: str, second: str) -> tuple[Markup, Markup]:
    """Two versions of a formula, each with the symbols marked that the other lacks."""
    one, other = _tree(first), _tree(second)
    if one is None or other is None:
        return typeset(first), typeset(second)
    symbols = list(_symbols(one)), list(_symbols(other))
    keys = [[(node.tag, node.tag == "msqrt" or "".join(node.itertext())) for node in nodes] for nodes in symbols]
    matcher = SequenceMatcher(None, keys[0], keys[1], autojunk=False)
    for kind, start, end, other_start, other_end in matcher.get_opcodes():
        for node in (*symbols[0][start:end], *symbols[1][other_start:other_end]) if kind != "equal" else ():
            node.set("class", "differs")
    return _markup(one), _markup(other)


def _symbols(node: Element) -> Iterator[Element]:
    """A letter counts as one symbol with its scripts, since a marked prime alone is too small to see."""
    is_letter = node.tag in ("msub", "msup", "msubsup") and node[0].tag == "mi" and not node.findall(".//mfrac")
    if is_letter or node.tag in (*_LEAVES, "msqrt"):
        yield node
    for child in () if is_letter else node:
        yield from _symbols(child)


def _as_text(text: str) -> Markup:
    return Markup("<code>{}</code>").format(printable(text))


def _tree(text: str) -> Element | None:
    # A macro could expand without end.
    if len(text) > _LONGEST or re.search(r"\\(?:(?:re)?new|[ge]?def|Declare)", text):
        return None
    for pattern, replacement in _TIDYING.items():
        text = re.sub(pattern, replacement, text)
    if r"\begin" not in text:
        text = text.replace("\\\\", r"\quad ").replace("&", "")
    try:
        return _copied(convert_to_element(printable(text), display="block")[0])
    except Exception:  # The converter has no common base for its errors.
        return None


def _copied(node: Element) -> Element:
    copy = Element(node.tag if node.tag in _TAGS else "mrow")
    for name, value in node.attrib.items():
        if name in _ATTRIBUTES and re.fullmatch(_ATTRIBUTES[name], value):
            copy.set(name, value)
    if node.tag in _LEAVES:
        copy.text = html.unescape("".join(node.itertext()))
        if node.tag == "mo" and copy.text in ("(", ")", "[", "]", "|", "/") and not copy.attrib:
            copy.set("stretchy", "false")
        if copy.text in ("′", "″"):
            copy.set("class", "prime")
    else:
        copy.extend(map(_copied, node))
    return copy


def _markup(tree: Element) -> Markup:
    """Browsers do not break a formula over lines, so each piece between two signs is a formula of its own."""
    pieces = (tostring(piece, encoding="unicode", method="html") for piece in _pieces(tree))
    return Markup('<span class="formula">{}</span>').format(Markup("<wbr>".join(pieces)))


def _pieces(tree: Element) -> Iterator[Element]:
    piece = Element("math", displaystyle="true")
    for node in tree:
        is_sign = node.tag == "mo" and node.text in _BREAKS_BEFORE
        if len(piece) and (is_sign or node.tag == "mspace") and piece[-1].text not in {*_BREAKS_BEFORE, "(", "["}:
            yield piece
            piece = Element("math", displaystyle="true")
            if is_sign:
                node.set("form", "infix")
        piece.append(node)
    yield piece
