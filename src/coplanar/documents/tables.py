"""A table as sentences, one for each of its records: "w = 10 um; Z0 = 50.9 Ω"."""

import itertools
import re
import string
from collections.abc import Iterator, Sequence

from coplanar.documents.prose import OTHER_LINES, families_in
from coplanar.documents.text import NAME, RELATION, Block, Snippet, joined

Row = Sequence[Snippet]

_HEAD = re.compile(
    r"(?P<label>.*?)\s*(?:(?<!K)(?<!K['′])[(\[](?P<unit>[^()\[\]]{1,30})[)\]]"
    r"|(?:(?:,|\bin|\s/)\s+|(?<=Z_0)\s*(?=\\Omega)|[/_](?=(?:[uμµm]m|mil|Ω|[Oo]hm)s?\s*$|\$?\\(?:si|unit|mu|Omega)\b))"
    r"(?P<after>\S{1,40}))?\s*",
    re.S,
)
_UNIT = re.compile(r"(?<![A-Za-z])(?:[nuμµmc]?m|[fpn][FH]|mils?|[Oo]hms?)\b|Ω|Omega|ohm|/m|metre|meter")
_QUANTITY = re.compile(
    r"[\\_εΩμµ₀]|\bZ[0o]\b|^\W*[A-Za-z]\W*(?:$|[(\[])|(?i:width|gap|^(?:strip|slot|trace|track)\b|impedance|permittivity|ohm|spacing|\b(?:er|dk)\b)"
)
_NUMERIC = re.compile(r"[\s$*~≈`]*(?:\\(?:approx|sim|SI|qty|num|textbf|mathbf)\s*\{?\s*)*[-+]?\.?\d")
_INPUT_IN_HEAD = re.compile(r"(?:= ?|\w )\d[\d.]*\W{0,3}(?:[uμµm]m|mil|\\mu)|(?:ε|eps|[eE]r).{0,9}= ?\d")
_LEADING_SYMBOL = re.compile(
    r"\s*(Z_?\{?[0₀]\}?|(?:ε|eps|\\)\S*eff\S*|[CL]['′]?|[wWsSgG]|K\S*/K\S*),? ([^\W\d]{3}[\w .@-]*)"
)
_AIM = re.compile(r" (?:[^\W\d]{2,4}|@) ?\$?\d+(?:\\,| )?(?:Ω|[Oo]hms?|\\Omega)\$?")
"""As in "Width for 50 Ω"."""
_OF_LAYER = re.compile(r"(?<=[,(] )(?:Dk|[εeE]_?r) ?=? ?\d+\.\d+(?=\W*$)")
"""As in "core, Dk 4.5"."""
_IN_CAPTION = re.compile(
    r"(?i)(?:\W|the|characteristic|calculated|computed)*"
    r"(?:(?P<Z_0>impedance|Z_\{?0\b)|(?P<ε_eff>effective (?:perm|diel)))"
)
_TWO_INPUTS = re.compile(r"(?P<down>[^\\]{1,24}?) \\{1,2} (?P<across>[^\\]{1,24})")
_FORMULA = re.compile(r"(?i)\W*(?:formula|expression|equation|formel|公式)\W*")
_VALUE = re.compile(r"(?i)\W*(?:value|result|wert|ergebnis|[数结]?[值果])\W*$")
_NO_VALUES = re.compile(r"(?i)\berr|\bdiff(?!erential)|\bdev|toleran|uncertain|residu|\bdelta|Δ|%|\bunits?\b|误差|偏差")


def table_blocks(rows: Sequence[Row], caption: str = "") -> list[Block]:
    rows = [cells for row in rows if (cells := [_bare(cell) for cell in row]) and any(cells)]
    if len(rows) > 2 and _is_grid(rows[0], rows[1]) and (quantity := _IN_CAPTION.match(caption)):
        head = [rows[1][0] or rows[0][0], *map(_labelled, rows[0][1:], rows[1][1:])]
        return [Block("prose", text) for text in _crossed(head, rows[2:], quantity.lastgroup or "")]
    if len(rows) > 1 and (corner := _TWO_INPUTS.fullmatch(rows[0][0].text)) and all(map(_is_number, rows[0][1:])):
        down, across = (rows[0][0].group(corner, side) for side in ("down", "across"))
        head = [down, *(_labelled(across, cell) for cell in rows[0][1:])]
        is_impedance = all(re.search("Ω|[Oo]hm|Omega", cell.text) for cell in rows[1][1:])
        return [Block("prose", text) for text in _crossed(head, rows[1:], "Z_0" * is_impedance)]
    if len(rows) > 2 and _are_groups(rows[0], rows[1]):
        rows = [list(map(_one_head, rows[0], rows[1])), *rows[2:]]
    if len(rows) > 2 and not any(map(_is_number, rows[1])) and _are_units(rows[1]) and len(rows[0]) == len(rows[1]):
        heads = zip(rows[0], rows[1], strict=True)
        rows = [
            [joined([a, " (", b.sub(r"[()\[\]]"), ")"]) if _UNIT.search(b.text) else a for a, b in heads],
            *rows[2:],
        ]
    rows = [*rows[:1], *(_as_equation(rows[0], row) for row in rows[1:])]
    columns = sorted({place for row in rows[1:] for place, cell in enumerate(row) if place and _is_number(cell)})
    if not columns:
        sentences: Iterator[Snippet] = map(_in_words, _with_lines_named(rows))
    elif _has_records_in_rows(rows, columns):
        sentences = _by_rows(rows[0], rows[1:])
    else:
        sentences = _by_columns(rows, columns)
    return [Block("prose", text) for text in sentences]


def _with_lines_named(rows: Sequence[Row]) -> Sequence[Row]:
    """Where the columns are for different lines, each cell is told its own."""
    lines = [
        head if families_in(head.text) or OTHER_LINES.search(head.text) else None for row in rows[:1] for head in row
    ]
    if sum(map(bool, lines)) < 2:
        return rows
    body = (
        [joined([x.words(f"{line.text}: "), x]) if line and x else x for line, x in zip(lines, row, strict=False)]
        for row in rows[1:]
    )
    return [rows[0], *body]


def _as_equation(head: Row, row: Row) -> Row:
    """Under "Quantity, Formula, Value", a row such as "k, a/b, 0.45" says k = a/b = 0.45."""
    place = next((x for x, cell in enumerate(head[: len(row)]) if _FORMULA.fullmatch(cell.text)), None)
    if place is None or not re.search(r"[/√]|\\(?:d?frac|sqrt)|sqrt\(", row[place].text):
        return row
    name, formula, value = (cell.sub(r"[$`]") for cell in (row[max(place - 1, 0)], row[place], row[-1]))
    name = name.sub(r"^[A-Za-z -]{4,} (?=[^\sa-z]\S*$|[a-z]\W*$)")  # The words before a symbol.
    has_left = bool(re.search(RELATION, formula.text))
    has_value = len(head) == len(row) == place + 2 and _VALUE.match(head[-1].text) and _is_number(value)
    if not (has_left or re.fullmatch(NAME, name.text)) or (not has_value and any(map(_is_number, row[place:]))):
        return row
    mark, empty = "$" * ("$" in row[place].text), row[0][:0]
    ending: list[Snippet | str] = [" = ", value.sub(r"^[\s≈~]+|\*\*")] if has_value else []
    equation = joined([mark, *(() if has_left else (name, " = ")), formula, *ending, mark])
    words = [empty if _is_number(cell) or (cell is row[place - 1] and not has_left) else cell for cell in row[:place]]
    return [*words, equation, *([empty] if has_value else row[place + 1 :])]


def _bare(cell: Snippet) -> Snippet:
    """In one line, and without the braces that siunitx wants round words."""
    cell = cell.strip().sub(r"\s*\n\s*", " ")
    return cell[1:-1].strip() if re.fullmatch(r"(?s)\{(?:[^{}]|\{[^{}]*\})*\}", cell.text) else cell


def _is_number(cell: Snippet) -> bool:
    return bool(_NUMERIC.match(cell.text))


def _has_records_in_rows(rows: Sequence[Row], columns: list[int]) -> bool:
    """The labels stand at the left, unless the heads name quantities or the rows open with their inputs."""
    tops = (rows[0][place] for place in columns if place < len(rows[0]))
    heads = [bool(_QUANTITY.search(cell.text)) for cell in tops if not _is_number(cell)]
    labels = [bool(_QUANTITY.search(row[0].text)) for row in rows[1:]]
    # Capitals in the alphabet's order number the designs, though C alone would be a capacitance.
    is_lettered = string.ascii_uppercase.startswith("".join(row[0].text for row in rows[1:]))
    has_corner = bool(rows[0][0]) or not any(labels) or is_lettered
    return 2 * sum(map(_opens_with_inputs, rows[1:])) >= len(rows) or (any(heads) and has_corner)


def _opens_with_inputs(row: Row) -> bool:
    return _is_number(row[0]) or bool(re.search(r"\b[wWsSgGab]\W{0,2}=\W{0,2}\d|\d ?/ ?\d", row[0].text))


def _is_unit(cell: Snippet) -> bool:
    return bool(_UNIT.search(cell.text)) and bool(re.fullmatch(r"\\(?:si|unit)\{.*\}|\S{1,5}", cell.text))


def _is_grid(upper: Row, lower: Row) -> bool:
    """Whether one input's name spans all of its values, with another input down the side."""
    is_one = len({cell.text for cell in upper[1:]}) == 1 and bool(_QUANTITY.search(upper[-1].text))
    return is_one and len(upper) == len(lower) > 2 and all(map(_is_number, lower[1:])) and not _is_number(lower[0])


def _are_groups(upper: Row, lower: Row) -> bool:
    """Whether heads such as "Calculated" each span several of the heads below them."""
    has_span = any(a and a.text == b.text for a, b in itertools.pairwise(upper))
    return has_span and len(upper) == len(lower) and not any(map(_is_number, (*upper, *lower)))


def _one_head(upper: Snippet, lower: Snippet) -> Snippet:
    """The words come first, and the quantity last."""
    upper, lower = (cell.sub(r"\.?~?\\(?:\w*ref|cite\w*)\{[^{}]*\}") for cell in (upper, lower))
    is_above = _QUANTITY.search(upper.text) and not _QUANTITY.search(lower.text)
    return joined([lower, " ", upper] if is_above else [upper, " ", lower]).strip()


def _are_units(row: Row) -> bool:
    return all(len(cell.text) < 40 and (_UNIT.search(cell.text) or not cell.text.strip("[(-–—)]")) for cell in row)


def _record(cells: Row) -> Snippet:
    return joined([part for cell in cells for part in (cell, "; ")])


def _in_words(row: Row) -> Snippet:
    return joined([part for cell in row for part in (cell, ": " if cell is row[0] else "; ")])


def _by_rows(head: Row, body: Sequence[Row]) -> Iterator[Snippet]:
    """Each row is a record, and the heads name its numbers."""
    if sum(bool(_INPUT_IN_HEAD.search(label.text)) for label in head[1:]) > 1:
        yield from _crossed(head, body)
        return
    yield _record(head)
    for row in body:
        cells = [
            _labelled(label, cell) if _is_number(cell) else cell
            for label, cell in zip(head, row, strict=False)
            if cell and not (_is_number(cell) and (_NO_VALUES.search(label.text) or not label))
        ]
        if any(map(_is_number, row)) and cells:
            yield _record(cells)
        else:
            yield _in_words(row)


def _crossed(head: Row, body: Sequence[Row], name: str = "") -> Iterator[Snippet]:
    """Each cell is a record, with one input at its left and another above it."""
    for row in body:
        first = _labelled(head[0], row[0]) if head[0] and _is_number(row[0]) else row[0]
        for label, cell in zip(head[1:], row[1:], strict=False):
            if cell:
                yield joined([cell.words(f"{first.text}; {label.text}; {name or _words_of(label)} = "), cell, "; "])


def _words_of(label: Snippet) -> str:
    """Those that come before its input, as in "Conformal (t = 0)"."""
    return " ".join([*re.findall(r"^[A-Za-z]{4,}(?= ?\()", label.text), "value"])


def _by_columns(rows: Sequence[Row], columns: list[int]) -> Iterator[Snippet]:
    """Each column is a record, and the cells at the left name its numbers."""
    heads = {} if any(map(_is_number, rows[0])) else dict(enumerate(cell.text for cell in rows[0]))
    records: dict[int, list[Snippet]] = {place: [] for place in columns if not _NO_VALUES.search(heads.get(place, ""))}
    # A unit in the head of the only column is that of its bare numbers.
    tops = (cell.sub(r"^.*[(\[]|[)\]]$") for cell in rows[0][1:] if heads and len(columns) == 1)
    in_head = [cell for cell in tops if _is_unit(cell)]
    for row in rows:
        places = [place for place in records if place < len(row) and row[place] and not (heads and row is rows[0])]
        numbers = [place for place in places if _is_number(row[place])]
        # The words come first and the symbol last. A formula after them is no part of the name.
        names = [
            cell
            for cell in row[: min(numbers or columns)]
            if cell is row[0] or not (_is_formula(cell) or _is_unit(cell))
        ]
        names.sort(key=lambda cell: not re.search(r"[A-Za-z]{4}|[^\0-\u24ff]", re.sub(r"\\\w+|_\S+", "", cell.text)))
        label = joined([part for cell in names for part in (cell, " ")]).strip()
        units = (cell.split(r"\s\(")[0] for cell in row[max(numbers, default=0) + 1 :] if len(cell.text) < 50)
        unit = next((cell for cell in (*units, *row[1 : columns[0]], *in_head) if _UNIT.search(cell.text)), None)
        kept = [place for place in places if place in numbers or re.search(r"\d", row[place].text)] if label else []
        kept = [place for place in kept if place in numbers or not _is_formula(row[place])]
        for place in kept:
            is_number = place in numbers
            records[place].append(_labelled(label, row[place], unit) if is_number else _in_words([label, row[place]]))
        rest = [cell for place, cell in enumerate(row) if place not in kept]
        if not kept or any("=" in cell.text for cell in rest):
            yield _in_words(rest)
    for place, cells in records.items():
        if cells:
            yield joined([f"{heads.get(place, '')}: ", _record(cells)])


def _is_formula(cell: Snippet) -> bool:
    """K/K' is rather a name."""
    return bool(re.match(r"(?s)(?!\W*(?:frac\{)?K).*(?:\\d?frac|sqrt|√|\) ?/|/ ?\()", cell.text))


def _labelled(label: Snippet, cell: Snippet, unit: Snippet | None = None) -> Snippet:
    if material := _OF_LAYER.search(label.text):
        return joined([label.group(material), "; ", _labelled(label[: material.start()].sub(r"[,( ]+$"), cell, unit)])
    label = label.sub(_AIM)
    found = _HEAD.fullmatch(label.text)
    assert found
    aside = label.group(found, "unit" if found["unit"] else "after") if found["unit"] or found["after"] else None
    if aside and _UNIT.search(aside.text):
        label, unit = label.group(found, "label"), aside
    elif found["unit"]:
        # A symbol in brackets names the number, as in "Width (w)". Words there only qualify it.
        aside = label.group(found, "unit")
        is_symbol = not re.search(r"=|(?<![\\_{A-Za-z])[A-Za-z]{3}(?!_)", aside.text)
        parts = [label.group(found, "label"), aside.sub("=", "is")][:: 1 if is_symbol else -1]
        label = joined([parts[0], " ", parts[1]])
    label = label.split("=|≈")[0].sub(r"[$`]")
    # The words of "Z0 analytic" go first too.
    if leading := _LEADING_SYMBOL.fullmatch(label.text):
        label = joined([label.group(leading, 2).sub(r"[\d.,]+ ?\S*"), " ", label.group(leading, 1)])
    cell = cell.sub(r"\s+\([^()=]*\)$")
    # A cell such as $0.4c = 1.2e8$ goes on from its label.
    cell = cell.sub(r"\$") if re.search(r"=|≈|\d.*\\approx", cell.text) else cell
    is_bare = not re.search(
        r"[A-Za-zΩμµ%]", re.sub(r"\\(?:times|cdot|num|mathbf|textbf)|(?<=\d)[eE](?=[-+\d])", "", cell.text)
    )
    # The label is taken to stand in the row of its number, which is where a finding belongs.
    return joined([cell.words(label.text), " = ", cell, " ", unit.text if unit and is_bare else ""])
