"""Repairs, written back into the author's own source as a diff."""

import difflib
import json
import re
from collections import defaultdict
from collections.abc import Iterator, Mapping
from pathlib import Path

from coplanar.audit.results import Audit
from coplanar.documents.files import encoding_of, read_source
from coplanar.documents.text import Origin, Snippet, Source

_TOKEN = re.compile(r"\\[A-Za-z]+|[A-Za-z]+|\S")

Edit = tuple[int, int, str]


def diff(audit: Audit, texts: Mapping[str, Snippet]) -> tuple[bytes, list[str]]:
    """A unified diff in each file's own encoding, and what could not be written into it."""
    repairs = [edit for result in audit.claims if result.repair for edit in (result.repair, *result.repair.also)]
    edits: dict[Source, list[Edit]] = defaultdict(list)
    left_out = []
    for claim, printed in {repair.claim: repair.printed for repair in reversed(repairs)}.items():
        found = list(_edits(texts[claim], printed))
        if not found or any(
            a < origin.end and origin.start < b for origin, _ in found for a, b, _ in edits[origin.source]
        ):
            left_out.append(f"{texts[claim].place}: this repair must be made by hand: {printed}")
            continue
        for origin, text in found:
            edits[origin.source].append((origin.start, origin.end, text))
    patch = b""
    for file in sorted({source.file for source in edits}):
        old = new = read_source(Path(file)).text
        for source in (source for source in edits if source.file == file):
            changed = _applied(source.text, edits[source])
            new = _in_notebook(new, source, changed) if source.cell else changed
        encoding = encoding_of(Path(file).read_bytes())
        if encoding.startswith(("utf-16", "utf-32")):
            left_out.append(f"{file}: patch cannot change {encoding.upper()} text; save the file as UTF-8")
            continue
        lines = [re.findall(r"[^\n]*\n|[^\n]+", text) for text in (old, new)]
        for line in difflib.unified_diff(lines[0], lines[1], f"{file}\t", f"{file}\t"):
            ending = "" if line.endswith("\n") else "\n\\ No newline at end of file\n"
            patch += (line + ending).encode("utf-8" if line.startswith(("--- ", "+++ ")) else encoding, "replace")
    return patch, left_out


def _applied(text: str, edits: list[Edit]) -> str:
    for start, end, new in sorted(edits, reverse=True):
        runs_on = re.search(r"\\[A-Za-z]+$", text[max(0, start - 30) : start] + new) and text[end : end + 1].isalpha()
        text = text[:start] + new + " " * bool(runs_on) + text[end:]
    return text


def _edits(old: Snippet, new: str) -> Iterator[tuple[Origin, str]]:
    """Only the stretch between the first and the last difference is looked at, and in it only what differs."""
    if re.search(r"[\w)]\*\*\d", old.stream.whole.text) and not re.search(r"[\^\\]", old.text):
        new = new.replace("^", "**")
    before, after = list(_TOKEN.finditer(old.text)), list(_TOKEN.finditer(new))
    matcher = difflib.SequenceMatcher(None, [t[0] for t in before], [t[0] for t in after], autojunk=False)
    stream = old.stream
    changes: list[Edit] = []
    for kind, i, i_end, j, j_end in matcher.get_opcodes():
        if kind != "equal":
            text = new[after[j].start() : after[j_end - 1].end()] if j_end > j else ""
            # Words that were put in for the reader, such as a function written out, have no place in the source.
            touched = [at for token in before[i:i_end] or before[i - 1 : i] for at in range(*token.span())]
            if any(old.text[at] not in ("=", "≈", stream.whole.text[old.places[at]]) for at in touched):
                return
            if i_end > i:
                changes.append((old.places[before[i].start()], old.places[before[i_end - 1].end() - 1] + 1, text))
            else:
                # New text goes with the token before it, unless that is a sign which the claim only joins sides with.
                is_after = i > 0 and (before[i - 1][0] not in "=≈" or i == len(before))
                # An opening bracket goes with what it opens.
                is_after &= not (text == "(" and i < len(before) and before[i].start() > before[i - 1].end())
                place = old.places[before[i - 1].end() - 1] + 1 if is_after else old.places[before[i].start()]
                kept = slice(place - 1, place) if is_after else slice(place, place + 1)
                gap = " " * (is_after and j > 0 and after[j].start() > after[j - 1].end())
                own = stream.whole.text[kept]
                changes.append((kept.start, kept.stop, own + gap + text if is_after else text + own))
    groups: list[tuple[int, int, list[Edit]]] = []
    for change in sorted(changes, key=lambda change: change[0]):
        start, end = stream.atom(change[0])[1].start, stream.atom(change[1] - 1)[1].stop
        if groups and start < groups[-1][1]:
            first, _, earlier = groups.pop()
            groups.append((first, end, [*earlier, change]))
        else:
            groups.append((start, end, [change]))
    for start, end, inside in groups:
        head, tail = stream.atom(start)[0], stream.atom(end - 1)[0]
        seen = stream.whole.text[start:end]
        wanted = _applied(seen, [(a - start, b - start, text) for a, b, text in inside])
        written = head.source.text[head.start : tail.end]
        # A slip in a macro's argument is mended there. One in its body takes the place of that one call.
        pairs = [(seen[a - start : b - start], text) for a, b, text in inside]
        places = ((found.span(), new) for old, new in pairs for found in re.finditer(re.escape(old), written))
        tries = (written[:a] + new + written[b:] for (a, b), new in places)
        kept_call = next(
            (text for text in tries if stream.expand(text).split() == wanted.split() != text.split()), None
        )
        yield Origin(head.source, head.start, tail.end), kept_call or stream.fold(wanted)


def _in_notebook(text: str, cell: Source, changed: str) -> str:
    """Each changed line is replaced where it stands in the JSON, so that nothing else is laid out anew."""
    start = [found.end() for found in re.finditer(r'(?<!\\)"source"\s*:\s*', text)][(cell.cell or 1) - 1]
    lines, end = json.JSONDecoder().raw_decode(text, start)
    is_ascii, part = text[start:end].isascii(), text[start:end]
    if isinstance(lines, list) and len(new := changed.splitlines(keepends=True)) == len(lines):
        replacements = iter(zip(lines, new, strict=True))

        def replaced(found: re.Match[str]) -> str:
            before, after = next(replacements)
            return found[0] if before == after else json.dumps(after, ensure_ascii=is_ascii)

        return text[:start] + re.sub(r'"(?:[^"\\]|\\.)*"', replaced, part) + text[end:]
    return text[:start] + json.dumps(changed, ensure_ascii=is_ascii) + text[end:]
