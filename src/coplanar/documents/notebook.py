"""A Jupyter notebook to blocks. Nothing is run."""

import json
from collections.abc import Iterator
from typing import Any

from coplanar.documents import latex, markup
from coplanar.documents.text import Block, Source, Stream

_LONGEST_OUTPUT = 10_000
"""In characters, for one cell. What is longer is a log or an array."""


def blocks(source: Source, expander: latex.Expander) -> Iterator[Block]:
    """The lines of a cell's output are counted on from those of its code."""
    try:
        cells = json.loads(source.text.removeprefix("\ufeff"))["cells"]
        parts = [("".join(cell["source"]), cell["cell_type"] == "markdown", _output(cell)) for cell in cells]
    except (ValueError, KeyError, TypeError, RecursionError):
        raise ValueError("this is not a Jupyter notebook of format 4") from None
    for number, (text, is_markdown, output) in enumerate(parts, 1):
        if text and is_markdown:
            yield from markup.markdown_blocks(expander.stream(Source(source.file, text, number), is_tex=False))
        elif text:
            cell = Source(source.file, f"{text.rstrip()}\n{output}", number)
            end = len(cell.text) - len(output)
            yield Block("code", Stream.of(cell, 0, end).whole)
            yield Block("output", Stream.of(cell, end, len(cell.text)).whole)


def _output(cell: dict[str, Any]) -> str:
    """One that is malformed costs only itself."""
    try:
        printed = (one for one in cell.get("outputs", ()) if one.get("name") != "stderr")
        texts = ("".join(one.get("text") or one.get("data", {}).get("text/plain", "")) for one in printed)
        output = "\n".join(text.rstrip() for text in texts if text)
    except (TypeError, AttributeError):
        return ""
    return output if len(output) <= _LONGEST_OUTPUT else ""
