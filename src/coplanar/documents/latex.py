"""LaTeX to blocks. Macros are expanded and files included, within bounds; nothing is run."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from coplanar.documents.tables import table_blocks
from coplanar.documents.text import Block, Origin, Snippet, Source, Stream

MOST_DEPTH, MOST_FILES, LONGEST_EXPANSION, MOST_STEPS = 20, 500, 20_000, 2000

_LONGEST_FLOAT = 1000
_UNREAD = "verbatim|Verbatim|lstlisting|minted|comment|tikzpicture|circuitikz|thebibliography"
_DEFINERS = (
    "newcommand|renewcommand|providecommand|DeclareRobustCommand|DeclareMathOperator|DeclareSIUnit|def|gdef|let"
    "|(?:New|Renew|Declare)DocumentCommand|DeclarePairedDelimiter"
)
_LEXEME = re.compile(
    rf"""(?P<skip>%[^\r\n]*(?:(?:\r\n?|\n)[ \t]*(?![ \t]*[\r\n]))? | \\verb\*?(?P<mark>[^a-zA-Z\s]).*?(?P=mark))
    | (?P<unread>\\begin\{{(?P<environment>{_UNREAD})\*?\}} | \\iffalse\b)
    | \\(?P<definer>{_DEFINERS})(?![a-zA-Z])\*?
    | \\(?:input|include|subfile)(?![a-zA-Z])\s*(?:\{{(?P<file>[^{{}}]*)\}}|(?P<bare>[\w./-]+))
    | \\(?P<name>[a-zA-Z]+|.)""",
    re.VERBOSE,
)
_NAME = re.compile(r"\s*\{?\s*\\([a-zA-Z]+)\s*\}?\s*(?:\[(\d)\]\s*(?:\[([^\]]*)\])?|((?:#\d)+)|=)?")
_ARGUMENT = re.compile(r"\s*(?:(\{)|(\\[a-zA-Z]+|\\.|[^\s}]))")
_BRACES = re.compile(r"\\.|[{}]", re.S)
_LEVELS = ("part", "chapter", "section", "subsection", "subsubsection", "paragraph")
_STRUCTURE = re.compile(
    rf"\\(?P<level>{'|'.join(_LEVELS)}|title|frametitle)\*?\s*(?:\[[^\]]*\])?(?=\s*\{{)"
    r"|\\begin\{(?P<table>tabular[x*]?|longtable)\}|\n[ \t]*\n|\\item\b"
)
_RULES = re.compile(
    r"\\(?:hline|(?:top|mid|bottom)rule|c(?:line|midrule)(?:\(\w*\))?\{[^}]*\}|multirow\{[^}]*\}\{[^}]*\})"
)
_SPAN = re.compile(r"\s*\\multicolumn\s*\{\s*(\d\d?)\s*\}")


class Macro(NamedTuple):
    body: str
    arity: int = 0
    default: str | None = None


class _TooLong(Exception):
    pass


def argument(text: str, start: int) -> tuple[slice, int] | None:
    """Where the argument at `start` lies, without its braces, and where it ends."""
    if not (found := _ARGUMENT.match(text, start)):
        return None
    depth = 0
    for brace in _BRACES.finditer(text, found.end() - 1, found.end() + LONGEST_EXPANSION) if found[1] else ():
        depth += {"{": 1, "}": -1}.get(brace[0], 0)
        if depth == 0:
            return slice(found.end(), brace.start()), brace.end()
    return None if found[1] else (slice(*found.span(2)), found.end())


def _apart(before: str, text: str) -> str:
    """With a space before it, if it would run on from a command as w does in \\pi\\width."""
    return f" {text}" if re.match("[a-zA-Z]", text) and re.search(r"\\[a-zA-Z]+$", before[-40:]) else text


@dataclass
class Expander:
    read: Callable[[Path], Source]
    folder: Path | None = None
    """That of the document, outside which nothing is included."""
    macros: dict[str, Macro] = field(default_factory=dict)
    remarks: list[str] = field(default_factory=list)
    included: set[Path] = field(default_factory=set)
    _steps: int = 0

    def stream(self, source: Source, is_tex: bool = True) -> Stream:
        """Other formats may define macros too, but have no comments or includes of TeX's."""
        stream = Stream(expand=self._expanded_or_kept, fold=self._folded)
        self._scan(source, stream, is_tex, 0)
        return stream

    def _scan(self, source: Source, stream: Stream, is_tex: bool, depth: int) -> None:
        text, copied, position = source.text, 0, 0
        while found := _LEXEME.search(text, position):
            start, position, new = found.start(), found.end(), None
            if found["definer"]:
                position, new = self._define(found["definer"], text, position), ""
            elif found["name"] in self.macros:
                self._steps = 0
                try:
                    new, position = self._call(found["name"], text, position, 0)
                except _TooLong:
                    self.remarks.append(f"{source.file}:{source.line(start)}: \\{found['name']} expands without end")
                    del self.macros[found["name"]]
            elif not is_tex:
                position = start + 1 if found["skip"] else position
            elif found["unread"]:
                end = text.find(f"\\end{{{found['environment']}" if found["environment"] else "\\fi", position)
                position, new = len(text) if end < 0 else end + 3 * (not found["environment"]), ""
            elif not found["name"]:
                new = ""
            if new is not None:
                stream.copy(source, copied, start)
                stream.add(_apart("".join(stream.pieces[-1:]), new), Origin(source, start, position, is_verbatim=False))
                copied = position
            if is_tex and (name := found["file"] or found["bare"]):
                self._include(name.strip(), source, start, stream, depth)
        stream.copy(source, copied, len(text))

    def _include(self, name: str, source: Source, start: int, stream: Stream, depth: int) -> None:
        if self.folder is None:
            return
        reason = "there is no such file"
        bases = dict.fromkeys([self.folder, Path(source.file).parent])
        for path in (base / (name + ending) for base in bases for ending in (".tex", "")):
            try:
                real = path.resolve()
                if not real.is_relative_to(self.folder.resolve()):
                    reason = "it lies outside the document's folder"
                elif real in self.included:
                    return
                elif depth >= MOST_DEPTH or len(self.included) >= MOST_FILES:
                    reason = "there are too many includes"
                elif real.is_file():
                    self.included.add(real)
                    self._scan(self.read(path), stream, True, depth + 1)
                    return
            except (OSError, ValueError, RuntimeError) as error:
                reason = str(error)
        self.remarks.append(f"{source.file}:{source.line(start)}: {name} is not read: {reason}")

    def _define(self, definer: str, text: str, start: int) -> int:
        head = _NAME.match(text, start)
        body = argument(text, head.end()) if head else None
        if not head or not body:
            return start
        written = re.sub(r"(?<!\\)%.*|\\xspace\b", "", text[body[0]])
        if definer.endswith(("DocumentCommand", "Delimiter")):
            if not (second := argument(text, body[1])):
                return start
            if definer.endswith("Delimiter"):
                self.macros[head[1]] = Macro(f"{written}#1{text[second[0]]}", 1)
            elif re.fullmatch(r"[m\s]*", written):  # Optional arguments of xparse are not read.
                self.macros[head[1]] = Macro(text[second[0]], written.count("m"))
            return second[1]
        if definer == "DeclareMathOperator":
            written = written if written.strip() in "KEF" else f"\\operatorname{{{written}}}"
        if definer == "let":
            # \let\epsilon\varepsilon takes the meaning of the moment, so it cannot make a circle.
            written = self._expanded_or_kept(written)
        if f"\\{head[1]}" != written.strip() and not (definer == "providecommand" and head[1] in self.macros):
            self.macros[head[1]] = Macro(written, int(head[2] or 0) or len(head[4] or "") // 2, head[3])
        return body[1]

    def _call(self, name: str, text: str, position: int, depth: int) -> tuple[str, int]:
        macro, arguments = self.macros[name], []
        position += macro.arity > 0 and text[position : position + 1] == "*"
        if macro.default is not None:
            option = re.compile(r"\s*\[([^\]]*)\]").match(text, position)
            arguments, position = [option[1] if option else macro.default], option.end() if option else position
        while len(arguments) < macro.arity and (found := argument(text, position)):
            arguments.append(text[found[0]])
            position = found[1]
        arguments += [""] * 9
        body = ""
        for place, part in enumerate(re.split(r"#(\d)", macro.body)):
            body += _apart(body, arguments[int(part) - 1] if place % 2 else part)
        new = self._expanded(body, depth + 1)
        if whole := re.fullmatch(r"\s*\\ensuremath\s*\{(.*)\}\s*", new, re.S):
            new = f"{{{whole[1]}}}"
        runs_on = re.search(r"[a-zA-Z]$", new) and re.match(r"[a-zA-Z]", text[position : position + 1])
        return new + " " * bool(runs_on), position

    def _expanded(self, text: str, depth: int) -> str:
        result, position = "", 0
        while found := re.compile(r"\\([a-zA-Z]+|.)").search(text, position):
            new, end = found[0], found.end()
            if found[1] in self.macros:
                self._steps += 1
                if depth > MOST_DEPTH or self._steps > MOST_STEPS or len(result) + len(text) > LONGEST_EXPANSION:
                    raise _TooLong
                new, end = self._call(found[1], text, end, depth)
            result += text[position : found.start()]
            result, position = result + _apart(result, new), end
        return result + text[position:]

    def _expanded_or_kept(self, text: str) -> str:
        self._steps = 0
        try:
            return self._expanded(text, 0)
        except _TooLong:
            return text

    def _folded(self, text: str) -> str:
        plain = {name: self._expanded_or_kept(f"\\{name}") for name, macro in self.macros.items() if not macro.arity}
        for name, body in sorted(plain.items(), key=lambda pair: -len(pair[1])):
            if len(body) > len(name) + 1:
                text = re.sub(re.escape(body) + "(?![a-zA-Z])", lambda _, name=name: f"\\{name}", text)  # type: ignore[misc]
        return text


def blocks(stream: Stream) -> Iterator[Block]:
    whole = stream.whole
    text = whole.text
    position = max(text.find("\\begin{document}"), 0)
    while found := _STRUCTURE.search(text, position):
        yield Block("prose", whole[position : found.start()])
        position = found.end()
        if found["level"] and (title := argument(text, position)):
            level = _LEVELS.index(found["level"]) + 1 if found["level"] in _LEVELS else 5 * (found["level"] != "title")
            yield Block("heading", whole[title[0]], level)
            position = title[1]
        elif found["table"] and (end := text.find(f"\\end{{{found['table']}}}", position)) > 0:
            for _ in range(1 + (found["table"][-1] in "x*")):
                position = (argument(text, re.compile(r"\s*(\[\w\])?").match(text, position).end()) or (0, position))[1]  # type: ignore[union-attr]
            yield from table_blocks(_rows(whole[position:end]), _caption(text, found.start(), end))
            position = end
    yield Block("prose", whole[position:])


def _caption(text: str, start: int, end: int) -> str:
    """That of the float round a table, above it or below."""
    above = text[max(0, start - _LONGEST_FLOAT) : start].rpartition("\\begin{table")
    below = text[end : end + _LONGEST_FLOAT].partition("\\end{table")
    around = above[2] * bool(above[1] and "\\end{table" not in above[2]) + below[0] * bool(below[1])
    return around.partition("\\caption")[2]


def _rows(table: Snippet) -> list[list[Snippet]]:
    rows = (row.split(r"(?<!\\)&") for row in table.sub(_RULES).split(r"\\\\(?:\[[^\]]*\])?"))
    return [[part for cell in row for part in _spread(cell, len(row))] for row in rows]


def _spread(cell: Snippet, cells: int) -> list[Snippet]:
    """Words that span some of a row's columns stand in each of them. A number or an equation stands in the first."""
    span = _SPAN.match(cell.text)
    layout = argument(cell.text, span.end()) if span else None
    if not span or not layout:
        return [cell]
    text = cell[layout[1] :]
    is_head = cells > 1 and not re.search(r"=|^\W*\d", text.text)
    return [text, *[text if is_head else text[:0]] * (int(span[1]) - 1)]
