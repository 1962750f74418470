"""From a file of any format to its blocks."""

import codecs
import os
import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from coplanar.documents import latex, markup, notebook, python
from coplanar.documents.text import Block, Source

SUFFIXES = (".tex", ".md", ".markdown", ".rst", ".ipynb", ".py", ".txt")
MOST_BYTES = 50_000_000

_MARKS = {codecs.BOM_UTF32_LE: "utf-32", codecs.BOM_UTF32_BE: "utf-32", b"\xff\xfe": "utf-16", b"\xfe\xff": "utf-16"}
_NOT_SEARCHED = re.compile(r"\..*|__pycache__|node_modules|site-packages|venv|_?build")


@dataclass(frozen=True)
class Document:
    blocks: list[Block]
    remarks: list[str]
    """What could not be read, such as an include."""
    included: set[Path]


def is_document(path: Path) -> bool:
    """A paper file may have any suffix, so one that holds claims in TOML stays a paper file."""
    if path.suffix.lower() == ".txt" and path.is_file():
        with path.open("rb") as file:
            data = file.read(100_000)
        return not re.search(r"(?m)^\s*\[\[claim\]\]", data.decode(encoding_of(data), errors="replace"))
    return path.is_dir() or path.suffix.lower() in SUFFIXES


def encoding_of(data: bytes) -> str:
    if marked := next((name for mark, name in _MARKS.items() if data.startswith(mark)), None):
        return marked
    if data[:400].count(0) > 50:
        return "utf-16-le" if data[1:400:2].count(0) > data[:400:2].count(0) else "utf-16-be"
    for name in ("utf-8", "cp1252"):
        try:
            data.decode(name)
            return name
        except UnicodeDecodeError:
            pass
    return "latin-1"


def read_source(path: Path) -> Source:
    with path.open("rb") as file:
        data = file.read(MOST_BYTES + 1)
    if len(data) > MOST_BYTES:
        raise ValueError(f"the file is larger than the {MOST_BYTES:,} bytes allowed")
    text = data.decode(encoding_of(data), errors="replace")
    if "\0" in text or text.startswith("%PDF"):
        raise ValueError("this is not a text file")
    return Source(os.path.normpath(path), text)


def documents_at(path: Path) -> Iterator[Document]:
    """In a folder, a file that cannot be read costs only itself, and one that another includes is read there."""
    if not path.is_dir():
        yield _document(path)
        return
    included: set[Path] = set()
    for file in _files_in(path):
        if file.resolve() not in included:
            try:
                document = _document(file)
            except (OSError, ValueError) as error:
                document = Document([], [f"{file} is not read: {error}"], set())
            included |= document.included
            yield document


def _files_in(folder: Path) -> list[Path]:
    """Those that may include others come first. Hidden folders and installed packages are left out."""
    found = []
    for parent, folders, names in os.walk(folder):
        folders[:] = [name for name in folders if not _NOT_SEARCHED.fullmatch(name)]
        found += [
            Path(parent, name) for name in names if name.lower().endswith(SUFFIXES) and Path(parent, name).is_file()
        ]

    def is_main(path: Path) -> bool:
        with path.open("rb") as file:
            return path.suffix.lower() == ".tex" and b"\\documentclass" in file.read(20_000)

    return sorted(found, key=lambda path: (not is_main(path), path))


def _document(path: Path) -> Document:
    source, suffix = read_source(path), path.suffix.lower()
    expander = latex.Expander(read_source, path.parent, included={path.resolve()})
    if suffix == ".tex":
        blocks = latex.blocks(expander.stream(source))
    elif suffix == ".ipynb":
        blocks = notebook.blocks(source, expander)
    elif suffix == ".py":
        blocks = python.blocks(source)
    elif suffix in (".md", ".markdown"):
        blocks = markup.markdown_blocks(expander.stream(source, is_tex=False))
    else:
        blocks = markup.plain_blocks(expander.stream(source, is_tex=False).whole)
    return Document([block for block in blocks if block.text.text.strip()], expander.remarks, expander.included)
