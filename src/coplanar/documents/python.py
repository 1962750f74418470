"""The docstrings and comments of a Python file, to blocks. Nothing is run."""

import io
import itertools
import re
import tokenize
from collections.abc import Iterator
from pathlib import Path

from coplanar.documents import markup, prose
from coplanar.documents.text import Block, Origin, Source, Stream

_LAYOUT = (tokenize.COMMENT, tokenize.NL, tokenize.INDENT, tokenize.DEDENT, tokenize.ENDMARKER)
_OPENING = re.compile(r"(?:async )?(?:def|class) (\w+)")
_TRIPLE = re.compile(r"""([a-zA-Z]*)("{3}|'{3})""")


def blocks(source: Source) -> Iterator[Block]:
    """What is said inside one function or class is a section, under its name."""
    tokens = _tokens(source)
    owners = _owners(tokens)
    latest = None
    for line, stream, is_code in _parts(source, tokens):
        name, level = owner = owners.get(line, (Path(source.file).stem, 0))
        if is_code:
            yield Block("code", stream.whole)
        elif stream.whole:
            yield from [Block("heading", stream.whole.words(name.replace("_", " ")), level)] * (owner != latest)
            latest = owner
            for block in markup.plain_blocks(stream.whole):
                # "Parameters" and "Returns" divide no subject, as the name of a line does.
                if block.kind != "heading":
                    yield block
                elif prose.families_in(block.text.text) or prose.OTHER_LINES.search(block.text.text):
                    yield block._replace(level=3)


def _tokens(source: Source) -> list[tokenize.TokenInfo]:
    """No tree is built, so that Python 2 and newer grammars than ours are read too."""
    try:
        return list(tokenize.generate_tokens(io.StringIO(source.text.removeprefix("\ufeff"), newline=None).readline))
    except (tokenize.TokenError, SyntaxError) as error:
        raise ValueError(f"this is not valid Python: {error.args[0]}") from None


def _owners(tokens: list[tokenize.TokenInfo]) -> dict[int, tuple[str, int]]:
    """For each line of a function or a class, the innermost one's name and its level as a heading."""
    owners: dict[int, tuple[str, int]] = {}
    nested: list[tuple[int, str]] = []
    last_line = 0
    code = (token for token in tokens if token.type not in _LAYOUT)
    for is_end, group in itertools.groupby(code, key=lambda token: token.type == tokenize.NEWLINE):
        if is_end:
            continue
        statement = list(group)
        (first, column), last = statement[0].start, statement[-1].end[0]
        nested = [(indent, name) for indent, name in nested if indent < column]
        # The comments before a statement belong to what goes on in it.
        owners |= _lines_of(nested, range(last_line + 1, first))
        if found := _OPENING.match(" ".join(token.string for token in statement[:3])):
            nested.append((column, found[1]))
        owners |= _lines_of(nested, range(first, last + 1))
        last_line = last
    return owners


def _lines_of(nested: list[tuple[int, str]], lines: range) -> dict[int, tuple[str, int]]:
    return dict.fromkeys(lines, (nested[-1][1], min(len(nested), 2))) if nested else {}


def _parts(source: Source, tokens: list[tokenize.TokenInfo]) -> Iterator[tuple[int, Stream, bool]]:
    """Strings in triple quotes, runs of comments and the code between: each with its line, and whether it is code."""
    starts = [int(source.text.startswith("\ufeff")), *(found.end() for found in re.finditer(r"\r\n?|\n", source.text))]
    comments: list[tuple[int, int, int]] = []
    position = 0
    for token in tokens:
        if token.type not in (tokenize.COMMENT, tokenize.STRING):
            continue
        start, end = (starts[line - 1] + column for line, column in (token.start, token.end))
        opening = _TRIPLE.match(source.text, start)
        if token.type == tokenize.STRING and (not opening or "f" in opening[1].lower()):
            continue
        between = source.text[position:start]
        if comments and (opening or between.strip() or token.start[0] > comments[-1][0] + 1):
            yield comments[0][0], _commented(source, comments), False
            comments = []
        if between.strip():
            yield token.start[0], Stream.of(source, position, start), True
        if opening:
            yield token.start[0], _quoted(source, opening.end(), end - 3, "r" in opening[1].lower()), False
        else:
            comments.append((token.start[0], end - len(token.string.lstrip("#")), end))
        position = end
    if comments:
        yield comments[0][0], _commented(source, comments), False
    yield len(starts), Stream.of(source, position, len(source.text)), True


def _commented(source: Source, comments: list[tuple[int, int, int]]) -> Stream:
    stream = Stream()
    for _, start, end in comments:
        stream.copy(source, start, end)
        stream.add("\n", Origin(source, end, end + 1, is_verbatim=False))
    return stream


def _quoted(source: Source, start: int, end: int, is_raw: bool) -> Stream:
    stream = Stream()
    for escape in re.compile(r"\\\\").finditer(source.text, start, end) if not is_raw else ():
        stream.copy(source, start, escape.start())
        stream.add("\\", Origin(source, *escape.span(), is_verbatim=False))
        start = escape.end()
        stream.fold = lambda text: text.replace("\\", "\\\\")
    stream.copy(source, start, end)
    return stream
