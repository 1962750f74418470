"""Markdown, reStructuredText and plain text to blocks."""

import re
from collections.abc import Iterator

from markdown_it import MarkdownIt

from coplanar.documents import listings
from coplanar.documents.stacked import unstacked
from coplanar.documents.tables import table_blocks
from coplanar.documents.text import Block, Snippet, Stream, joined

_MARKDOWN = MarkdownIt("commonmark").enable("table").disable(["inline", "lheading"])
_DISPLAY = re.compile(r"\$\$[^$]{1,3000}\$\$|\\\[.{1,3000}?\\\]|\\begin\{(\w+\*?)\}.{1,3000}?\\end\{\1\}", re.S)
_INLINE = re.compile(r"\\\([^$`]{1,300}?\\\)|(?<![\w$])\$(?![\s\d$])[^$`]{1,300}(?<!\s)\$")
_RAISED = r"<sup>\d{1,2}</sup>"
_STARRED_NOTE = re.compile(r"(?m)(?<=\S) {3,}\*(?= ?(?:\d+ )?(?!eps|eta|len)[a-z]{4,}(?: [a-z]+)* *$)")
_UNDERLINE = re.compile(r"\s*([=\-~^*+#\"'`─━═])\1{2,}\s*")
_DIRECTIVE = re.compile(r"(\s*)\.\. +(math|list-table|csv-table|code-block|code|sourcecode|plot|testcode)::")
_TITLE = re.compile(r"(?P<hashes>#{1,6}) |(?P<number>\d+(?:\.\d+)*)\.? +(?=[^\W\d])[^.=:,]{3,80}$|[A-Z][A-Z -]{5,80}$")


def markdown_blocks(stream: Stream) -> Iterator[Block]:
    whole = stream.whole
    # Behind a K, a raised number that also opens a line marks a footnote. Elsewhere it may be a power.
    notes = {found[1] for found in re.finditer(rf"(?m)^[ \t>]*({_RAISED})", whole.text)}
    whole = whole.sub(rf"(K['′]?\([^()]{{1,6}}\))({_RAISED})", lambda x: stream.whole.group(x, int(x[2] in notes)))
    whole = whole.sub(r"\[\^\w{1,20}\](?!:)")
    # A line of a formula may begin as a list or a heading does, so the parser is not shown the inside of a display.
    masked = _DISPLAY.sub(lambda found: re.sub(r"[^\n]", "x", found[0]).replace("\n\n", "x\n"), whole.text)
    masked = _INLINE.sub(lambda found: re.sub(r"(?<=\n)[-+](?= )", "x", found[0]), masked)
    starts = [0, *(found.end() for found in re.finditer("\n", masked)), len(masked) + 1]
    skip_to = 0
    for token in _MARKDOWN.parse(masked):
        if not token.map or token.map[0] < skip_to:
            continue
        first, last = token.map
        text = whole[starts[first] : starts[last] - 1]
        if token.type == "heading_open":
            yield Block("heading", text.sub(r"^[\s>]*#+"), int(token.tag[1]))
        elif token.type == "table_open":
            rows = [row.strip().sub(r"^\||\|$").split(r"(?<!\\)\|") for row in text.split("\n")]
            yield from table_blocks([rows[0], *rows[2:]])
        elif token.type == "fence":
            yield from _listing(text.sub(r"\A.*\n?|\n?.*(?:```|~~~).*\Z"), token.info.strip("{} ").lower())
        elif token.type == "code_block":
            yield from _lines(text)
        elif token.type == "html_block" and "<tr" in text.text:
            yield from _html(text)
        elif token.type in ("paragraph_open", "html_block"):
            yield from _paragraph(text.sub(r"(?m)^[ \t]*(?:> ?)+|\A\s*(?:[-+*]|\d+[.)]) +|(?s:<!--.*?-->)"))
        else:
            continue
        skip_to = last


def _listing(text: Snippet, language: str) -> Iterator[Block]:
    if language in ("math", "latex", "tex", "katex") and "$" not in text.text:
        yield Block("math", text)
    elif language in ("", "text", "txt", "plain", "plaintext", "none", "math", "latex", "tex"):
        yield from _lines(text)
    elif language in listings.CONSOLES or listings.is_session(text) or text.text.startswith("$ "):
        yield from listings.session_blocks(text)
    else:
        yield from listings.code_blocks(text)


def _html(text: Snippet) -> Iterator[Block]:
    for part in text.split("</table>"):
        before, *rows = part.sub(r"</t\w+>|</?t(?:able|body|head)\b[^<>]*>").split(r"<tr\b")
        yield Block("prose", before)
        yield from table_blocks([row.split(r"<t[dh]\b[^<>]*>")[1:] for row in rows]) if rows else ()


def _paragraph(text: Snippet) -> Iterator[Block]:
    lines = text.split("\n")
    if len(lines) > 1 and _UNDERLINE.fullmatch(lines[1].text):
        yield Block("heading", lines[0], 1 if "=" in lines[1].text else 2)
        text = text[len(lines[0].text) + len(lines[1].text) + 1 :]
    yield Block("prose", text)


def _lines(text: Snippet) -> Iterator[Block]:
    if _DISPLAY.search(text.text):
        yield Block("prose", text)
        return
    for part in unstacked(text).split(r"\n[ \t]*\n"):
        if "=" not in re.sub("===+", "", part.text) and (rows := _table(part.split("\n"))):
            yield from table_blocks(rows)
        else:
            # A note may stand well to the right, behind a star. A line that begins or ends with an operator runs on.
            part = part.sub(_STARRED_NOTE, ";")
            yield from (Block("line", line) for line in part.split(r"(?<![-+*/=(×·])\n(?![ \t]*[+*/=≈×·)])"))


def plain_blocks(text: Snippet) -> Iterator[Block]:
    """Plain text and docstrings may use the marks of reStructuredText, which is read in the same way."""
    styles: list[str] = []
    if re.match(r"\s*/[/*]", text.text):
        text = text.sub(r"(?m)^[ \t]*(?:/\*+|\*+/|//+!?|\*)(?= |$)")  # A comment that was copied from a program.
    text = text.sub(_DISPLAY, lambda found: text.group(found).sub(r"\n\s*\n", "\n"))
    lines, place = unstacked(text).split("\n"), 0
    while place < len(lines):
        line = lines[place]
        end = next((end for end in range(place + 1, len(lines)) if _ends_paragraph(lines, end)), len(lines))
        if directive := _DIRECTIVE.match(line.text):
            outside = (n for n in range(place + 1, len(lines)) if lines[n].text[: len(directive[1]) + 1].strip())
            end = next(outside, len(lines))
            body = joined([line[directive.end() :], *(x for other in lines[place + 1 : end] for x in ("\n", other))])
            yield from _directive(directive[2], body)
        elif not line.text.strip() or _UNDERLINE.fullmatch(line.text):
            end = place + 1
        elif place + 1 < len(lines) and (under := _UNDERLINE.fullmatch(lines[place + 1].text)):
            styles += [] if under[1] in styles else [under[1]]
            yield Block("heading", line, styles.index(under[1]) + 1)
            end = place + 2
        elif end == place + 1 and (title := _TITLE.match(line.text)) and "=" not in line.text:
            yield Block("heading", line, len(title["hashes"] or "") or (title["number"] or "").count(".") + 1)
        elif listings.is_session(line):
            yield from listings.session_blocks(joined([part for other in lines[place:end] for part in (other, "\n")]))
        elif rows := _table(lines[place:end]):
            yield from table_blocks(rows)
        else:
            paragraph = joined([part for other in lines[place:end] for part in (other, "\n")])
            yield Block("prose", paragraph.sub(r"\A\s*[-+*•] +"))
        place = end


def _directive(name: str, body: Snippet) -> Iterator[Block]:
    content = body.sub(r"(?m)^[ \t]*:header:").sub(r"(?m)^\s*:[\w-]+:(?!`).*$")
    if name == "math":
        yield from (Block("math", part) for part in content.split(r"\n\s*\n"))
    elif name == "list-table":
        title, *rows = content.split(r"(?m)^\s*\* -")
        yield from (Block("prose", title), *table_blocks([row.split(r"(?m)^\s*-(?= |$)") for row in rows]))
    elif name == "csv-table":
        title, *rows = content.split("\n")
        yield from (Block("prose", title), *table_blocks([row.sub('"').split(r"(?<!\\),") for row in rows]))
    else:
        # With no language named, Sphinx takes it for Python.
        language = content.text.partition("\n")[0].strip().lower()
        yield from _listing(content.sub(r"\A.*\s*"), language or "python")


def _ends_paragraph(lines: list[Snippet], place: int) -> bool:
    text = lines[place].text
    is_item = (
        re.match(r"\s*(?:[-*•] +(?:[^\W\d]|:math:|`)|:(?!math:)\w[\w ]*: |\w+ ?(?:\(\w+\))? ?: )", text)
        and "$$" not in lines[place - 1].text
        and not ("=" in lines[place - 1].text and re.fullmatch(r"\s+[-*] +\w+\([^=]*", text))
    )
    return not text.strip() or bool(_DIRECTIVE.match(text) or (is_item and ("\\" not in text or ":math:" in text)))


def _table(lines: list[Snippet]) -> list[list[Snippet]]:
    rows = [line.strip() for line in lines if not re.fullmatch(r"[-=+|: ]*", line.text)]
    is_ruled = len(rows) < len(lines)
    is_numeric = not any(re.search(r"(?<![\w.])[^\W\d]{4}|=", row.text) for row in rows[1:])
    for divider in (r"\|", r"\t+", *[r"\s{2,}"] * (is_ruled or is_numeric)):
        cells = [row.sub(r"^\||\|$").split(divider) for row in rows]
        if len(rows) > 1 and all(len(row) == len(cells[0]) > 1 for row in cells):
            return cells
    return []
