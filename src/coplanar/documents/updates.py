"""Symbols that change their value as a section goes on, as in k = k**2 or q += K(k)/K(k')."""

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress

from coplanar.documents.equations import Equation
from coplanar.documents.sections import Section
from coplanar.documents.text import NAME
from coplanar.notation import NotationError, canonical_name

_UPDATE = re.compile(rf"(?<![\w\\])({NAME})\s*(?:(?:\*\*|[-+*/])=|<-|←|\\leftarrow|\\gets)")


def updates_in(section: Section, equations: Sequence[Equation]) -> Iterator[tuple[str, int]]:
    """Each name, with the place in the prose from which its definition no longer gives its value."""
    for one in equations:
        is_own = one.section is section and one.sides[1:] and "(" not in one.sides[0].text.text
        if is_own and one.name and one.name in one.sides[1].names and one.sides[1].has_operation:
            yield one.name, one.at
    for text, start in ((section.prose, None), *((math.text.text, math.at) for math in section.maths)):
        for found in _UPDATE.finditer(text):
            with suppress(NotationError):
                yield canonical_name(found[1]), found.start() if start is None else start
