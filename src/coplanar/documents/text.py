"""Text that remembers where each character came from, through macros, includes and tidying."""

import bisect
import itertools
import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal, NamedTuple

from coplanar.audit.paper import Place

FORMULA = "\ue000"
"""Stands in the prose for a formula."""
RELATION = (
    r"(?<![<>!=\\])(?::?=|[≈≃≅≐≡≜]|\\(?:approx(?:eq)?|simeq|doteq|triangleq|coloneqq|cong|equiv)(?![a-zA-Z]))(?![=>])"
)
NAME = (
    r"\{?(?:\\(?:math[a-z]+|text[a-z]*)\{\\?[A-Za-z]+\}|\\[A-Za-z]+|[^\W\d_\u2e80-\ud7ff][^\W_\u2e80-\ud7ff]*)\}?['′]?"
    r"(?:_(?:\{(?:[^{}]|\{[^{}]*\})*\}|\\[a-z]+\s?\{[^{}]*\}|\\ell\b|\w+))?['′]?\}?"
)


@dataclass(frozen=True, eq=False)
class Source:
    """A file, or one cell of a notebook. Its line ends are those of the file."""

    file: str
    text: str
    cell: int | None = None

    @cached_property
    def _line_starts(self) -> list[int]:
        return [0, *(found.end() for found in re.finditer(r"\r\n?|\n", self.text))]

    def line(self, offset: int) -> int:
        return bisect.bisect_right(self._line_starts, offset)


class Origin(NamedTuple):
    source: Source
    start: int
    end: int
    is_verbatim: bool = True
    """If not, all of the text stands for all of this span, as a macro's expansion does for its call."""


@dataclass(eq=False)
class Stream:
    """What a reader sees of a source, piece by piece."""

    pieces: list[str] = field(default_factory=list)
    origins: list[Origin] = field(default_factory=list)
    starts: list[int] = field(default_factory=lambda: [0])
    expand: Callable[[str], str] = str
    """What a piece of the source would become."""
    fold: Callable[[str], str] = str
    """The reverse, as far as it goes: new text in the source's own macros or escapes."""

    number: int = field(default_factory=itertools.count().__next__)
    """Streams are made in the order in which they are read."""

    @classmethod
    def of(cls, source: Source, start: int, end: int) -> "Stream":
        stream = cls()
        stream.copy(source, start, end)
        return stream

    def add(self, text: str, origin: Origin) -> None:
        if text:
            self.pieces.append(text)
            self.origins.append(origin)
            self.starts.append(self.starts[-1] + len(text))

    def copy(self, source: Source, start: int, end: int) -> None:
        """With every kind of line end as one newline."""
        for found in re.finditer(r"\r\n?|[^\r]+", source.text[start:end]):
            is_plain = found[0][0] != "\r"
            self.add(
                found[0] if is_plain else "\n", Origin(source, start + found.start(), start + found.end(), is_plain)
            )

    def atom(self, place: int) -> tuple[Origin, range]:
        """The least span of the source that gives the character at `place`, and all the places that it gives."""
        index = bisect.bisect_right(self.starts, place) - 1
        origin, first = self.origins[index], self.starts[index]
        if not origin.is_verbatim:
            return origin, range(first, self.starts[index + 1])
        start = origin.start + place - first
        return Origin(origin.source, start, start + 1), range(place, place + 1)

    @cached_property
    def whole(self) -> "Snippet":
        return Snippet(self, "".join(self.pieces), range(self.starts[-1]))


@dataclass(frozen=True, eq=False)
class Snippet:
    stream: Stream
    text: str
    places: Sequence[int]
    """In the stream, for each character."""

    def __getitem__(self, part: slice) -> "Snippet":
        return Snippet(self.stream, self.text[part], self.places[part])

    def __bool__(self) -> bool:
        return bool(self.text)

    def words(self, text: str, at: int = 0) -> "Snippet":
        """New text, which is taken to stand where the character `at` does."""
        return Snippet(self.stream, text, [self.places[at]] * len(text))

    def sub(
        self, pattern: str | re.Pattern[str], new: str | Callable[[re.Match[str]], "str | Snippet"] = ""
    ) -> "Snippet":
        parts, position = [], 0
        for found in re.finditer(pattern, self.text):
            other = new(found) if callable(new) else new
            at = min(found.start(), len(self.text) - 1)
            parts += [self[position : found.start()], self.words(other, at) if isinstance(other, str) else other]
            position = found.end()
        return joined([*parts, self[position:]]) if parts else self

    def rewritten(self, pattern: str | re.Pattern[str], *parts: str | int) -> "Snippet":
        """Each match becomes these parts: new text, or the groups of these numbers, which keep their places."""

        def new(found: re.Match[str]) -> Snippet:
            pieces = (self.group(found, x) if isinstance(x, int) else self.words(x, found.start()) for x in parts)
            return joined([self[:0], *pieces])

        return self.sub(pattern, new)

    def split(self, pattern: str | re.Pattern[str]) -> list["Snippet"]:
        ends = [0, *(end for found in re.finditer(pattern, self.text) for end in found.span()), len(self.text)]
        return [self[start:end] for start, end in zip(ends[::2], ends[1::2], strict=True)]

    def group(self, found: re.Match[str], name: int | str = 0) -> "Snippet":
        return self[slice(*found.span(name))]

    def strip(self) -> "Snippet":
        start = len(self.text) - len(self.text.lstrip())
        return self[start : start + len(self.text.strip())]

    def following(self, length: int) -> str:
        """So much of its stream after it, with all markup."""
        end = max(self.places) + 1
        return self.stream.whole.text[end : end + length]

    @property
    def place(self) -> Place:
        first, last = (self.stream.atom(place)[0] for place in (min(self.places), max(self.places)))
        source = first.source
        end = last.end - 1 if last.source is source else first.start
        return Place(source.file, source.line(first.start), source.line(max(end, first.start)), source.cell)


def joined(parts: Iterable[Snippet | str]) -> Snippet:
    """Plain text among the parts is taken to stand where the snippet before it ends. One must be a snippet."""
    given = list(parts)
    first = next((part for part in given if isinstance(part, Snippet) and part), None)
    if first is None:
        return next(part for part in given if isinstance(part, Snippet))
    places: list[int] = []
    for part in given:
        places += part.places if isinstance(part, Snippet) else [places[-1] if places else first.places[0]] * len(part)
    return Snippet(first.stream, "".join(part.text if isinstance(part, Snippet) else part for part in given), places)


class Block(NamedTuple):
    kind: Literal["heading", "prose", "math", "line", "code", "output"]
    """A line is one of preformatted text, where a formula cannot run on to the next.

    Code, and a notebook's output, only hold numbers: their words have no bearing on the prose.
    """
    text: Snippet
    level: int = 0
