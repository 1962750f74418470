"""From a paper file's bytes to its TOML tables, with the mistakes that pasted LaTeX invites."""

import re
import tomllib
from typing import Any

MOST_BYTES = 4_000_000

_QUOTING_HELP = (
    "In TOML a backslash between double quotes starts an escape, so \\frac and \\tanh turn into control characters. "
    "Put LaTeX between single quotes: printed = '''k = \\frac{a}{b}'''"
)
# Strings, so that a quote inside one, or a comment, is not taken for the start of another.
_STRINGS = re.compile(r"""#[^\n]*|'''.*?'{3,5}|'[^'\n]*'|\"\"\"(?:\\.|[^\\])*?\"{3,5}|"(?:\\.|[^"\\\n])*\"""", re.S)
_SWALLOWED_COMMAND = re.compile(
    r"\\\\|(\\(?:[fb][A-Za-z]*|t(?:an|au|heta|imes|ext|frac|ag|o\b|ilde)[a-z]*|r(?:ight|ho|m\b|vert|brace|angle)[a-z]*"
    r"|n(?:u\b|eq?\b|onumber|otag|abla)))"
)


def parse(data: bytes | str) -> dict[str, Any]:
    if len(data) > MOST_BYTES:
        raise ValueError(f"the file is larger than the {MOST_BYTES:,} bytes allowed")
    text = (data if isinstance(data, str) else _decoded(data)).removeprefix("\ufeff")
    text = text.replace("\r\n", "\n").replace("\r", "\n")
    try:
        tables = tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        about_escapes = re.search("Unescaped|hex value|Unicode scalar", str(error))
        raise ValueError(f"this is not valid TOML: {error}" + (f". {_QUOTING_HELP}" if about_escapes else "")) from None
    except RecursionError:
        raise ValueError("the file's tables and lists are nested too deeply") from None
    _refuse_swallowed_commands(text)
    return tables


def _decoded(data: bytes) -> str:
    encoding = "utf-16" if data[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8"
    try:
        return data.decode(encoding)
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        raise ValueError(f"line {line} is not UTF-8 text; save the file as UTF-8") from None


def _refuse_swallowed_commands(text: str) -> None:
    for string in _STRINGS.finditer(text):
        if not string[0].startswith('"'):
            continue
        command = next((match[1] for match in _SWALLOWED_COMMAND.finditer(string[0]) if match[1]), None)
        if command:
            line = text.count("\n", 0, string.start()) + 1
            ids = re.findall(
                r"""^\s*id\s*=\s*["']?([^"'\n]*)""", text[: string.start()].rpartition("[[claim]]")[2], re.M
            )
            place = f"line {line}" + (f", claim {ids[-1]}" if ids else "")
            raise ValueError(f"{place}: {command} stands between double quotes. {_QUOTING_HELP}")
