"""The range of the modulus that prose gives for one of Hilberg's forms."""

import re
from collections.abc import Collection
from contextlib import suppress

from coplanar.documents.text import FORMULA
from coplanar.notation import Name, NotationError, read_condition

_ORDER = r"(?:<=?|>=?|≤|≥|\\[lg]eq?(?:slant)?(?![a-z])|\\[lg]t)"
_ROOT = r"(?:(?:\\?sqrt|√)\s*(?:\([\d./]+\)|\{[\d./]+\}|\d[\d.]*)|\d+(?:\.\d+)?)"
_BOUND = rf"(?:\\[dt]?frac\s*\{{?{_ROOT}\}}?\s*\{{?{_ROOT}\}}?|{_ROOT}(?:\s*/\s*{_ROOT})?)"
# A range is taken whole or not at all: half of 1/√2 would be another range.
_RANGE = re.compile(
    rf"(?<![A-Za-z0-9_./√^{{])(?:{_BOUND}\s*{_ORDER}\s*)?k(?:_\{{?\w\}}?)?'?(?:\^\{{?2\}}?|²)?\s*{_ORDER}\s*{_BOUND}"
    r"(?!\d|\.\d|\s?[/*^])"
)
_ONE_SIDED = re.compile(
    rf"(?:0\s*{_ORDER}\s*)?(?P<k>k'?(?:\^2|²)?)\s*(?P<order>{_ORDER})\s*(?!1\s*$)(?P<bound>{_BOUND})"
)
_OTHERWISE_BEFORE = re.compile(r"(?i)\b(?:otherwise|else|sinon|sonst)\b[^.;]{0,20}$")
_OTHERWISE_AFTER = re.compile(r"\W*(?:otherwise|sinon|sonst)\b(?: *[.)\n]|$)")
_IN_WORDS = {
    r"(?<=[k']) (?:is )?(?:below|under|up to|(?:less|smaller) than|inférieur à|kleiner als|menor que) (?=\d)": " < ",
    r"(?<=[k']) (?:is )?(?:above|over|(?:greater|larger) than|supérieur à|größer als|mayor que) (?=\d)": " > ",
    r"\bsmall k\b(?!')": "k < 0.7",
    r"\blarge k\b(?!')|\bk (?:close to|near) (?:1|one|unity)\b": "k > 0.71",
    r"(?<=\b0),(?=\d)": ".",
}
_NEAR = 90
_OPENS = re.compile(r"\b(?:For|If|When|(?:and|while) (?:for|if|when)) $")
_LEADS_ON = re.compile(r"(?!.*(?:otherwise|else))[^.;<>≤≥]{0,45}")
_IT_HOLDS = re.compile(r"\W*(?:[Tt]his|It|which) (?:form |one )?(?:holds|is valid|applies) (?:for|if|when) ")


def range_in(prose: str, span: range, names: Collection[str], other: str) -> tuple[str, str] | None:
    """For the formula in `span`, with the name that it is about: in "…, for 0 < k < 0.7", or "For 0 < k < 0.7: …".

    "Otherwise" is what the range of the `other` form leaves.
    """
    after = _with_signs(prose[span.stop : span.stop + _NEAR].partition(FORMULA)[0])
    before = _with_signs(prose[max(0, span.start - _NEAR) : span.start].rpartition(FORMULA)[2])
    following = _RANGE.search(after)
    if following and not _is_attached(after[: following.start()], after[following.end() :]):
        following = None
    leading = next((x for x in _RANGE.finditer(before) if re.fullmatch(r"[\s):,：，时]*", before[x.end() :])), None)
    opening = (x for x in _RANGE.finditer(before) if _OPENS.search(before, 0, x.start()))
    leading = (opened := next((x for x in opening if _LEADS_ON.fullmatch(before, x.end())), None)) or leading
    is_led = opened or (leading and re.search("[:：]", before[leading.end() :]))
    found = leading if is_led else following or leading
    is_rest = _OTHERWISE_BEFORE.search(before) or _OTHERWISE_AFTER.match(after)
    if not (text := found[0] if found else _rest_of(other) if is_rest else None):
        return None
    for name in (name.removesuffix("'") for name in names):
        with suppress(NotationError):
            read_condition(text, {name: Name(name)})
            return text, name
    return None


def _rest_of(other: str) -> str | None:
    found = _ONE_SIDED.fullmatch(other)
    return found and f"{found['k']} {'<' if re.search('[>≥g]', found['order']) else '>'} {found['bound']}"


def _with_signs(words: str) -> str:
    for pattern, sign in _IN_WORDS.items():
        words = re.sub(pattern, sign, words)
    return words


def _is_attached(before: str, after: str) -> bool:
    """Whether a range between these words belongs to the formula before them, and not to the next."""
    is_apart = len(before) > 14 or re.search(r"[.;]|\b(?:[A-Z]|and\b|while\b)", before) or re.match(r"\)?\s*:", after)
    return not is_apart or bool(_IT_HOLDS.fullmatch(before))
