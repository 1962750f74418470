"""The paper that a document is read as, in the keys of a paper file."""

import json
import math
import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from coplanar.audit import loader
from coplanar.audit.judge import Judge
from coplanar.audit.paper import FORMAT, Paper
from coplanar.audit.quantities import read_number
from coplanar.documents.roles import Variant
from coplanar.documents.text import Snippet
from coplanar.notation import name_latex
from coplanar.verify.verdicts import Finding


@dataclass(eq=False)
class Entry:
    """One claim."""

    text: Snippet
    keys: dict[str, Any]
    helpers: dict[str, "Entry"] = field(default_factory=dict)
    """The definitions that it uses, by name."""
    has_chosen_inputs: bool = False
    """Whether those of a number are not simply the nearest that words name."""

    def judge(self) -> Judge:
        """Of a paper that has only this claim, which is called "it", and its helpers."""
        ids = {self: "it"} | {helper: f"for {name}" for name, helper in self.helpers.items()}
        return Judge(paper_of(tables("", ids)))

    def finding(self) -> Finding | None:
        """None too if it cannot be read as a claim."""
        with suppress(ValueError):
            return self.judge().finding("it")
        return None

    def holds(self) -> bool:
        return bool((finding := self.finding()) and finding.verdict.holds)


def error_of(finding: Finding) -> float:
    return finding.worst.error if finding.worst and finding.worst.error is not None else math.inf


def factor_of(finding: Finding) -> float:
    """The right value over the printed one; infinite if either is zero or not real."""
    with suppress(ValueError, ZeroDivisionError):
        if finding.worst:
            right, printed = (float(read_number(x).value) for x in (finding.worst.right, finding.worst.printed))
            return right / printed or math.inf
    return math.inf


def keys_of(variant: Variant, *where: str) -> dict[str, Any]:
    return {"line": variant.line, **dict(variant.keys), "where": [*variant.where, *where]}


def named(entries: Sequence[Entry]) -> dict[Entry, str]:
    """Each claim is called after its line, in the document's order."""
    every = dict.fromkeys(one for entry in entries for one in (*entry.helpers.values(), entry))
    has_files = len({entry.text.place.file for entry in every}) > 1
    ids: dict[Entry, str] = {}
    counts: dict[str, int] = {}
    for entry in sorted(every, key=lambda entry: (entry.text.stream.number, min(entry.text.places))):
        place = entry.text.place
        stem = f"{Path(place.file).stem}-" * has_files + f"cell{place.cell}-" * bool(place.cell) + f"line{place.line}"
        counts[stem] = counts.get(stem, 0) + 1
        ids[entry] = stem if counts[stem] == 1 else f"{stem}-{counts[stem]}"
    return ids


def tables(title: str, ids: dict[Entry, str]) -> dict[str, Any]:
    claims = []
    widths = {entry.helpers["c"] for entry in ids if "c" in entry.helpers}
    for entry, name in ids.items():
        keys = {"id": name, **entry.keys, "uses": {symbol: ids[helper] for symbol, helper in entry.helpers.items()}}
        # Where one claim defines a width c, the others must say that theirs is the speed of light.
        has_c = re.search(r"(?<![A-Za-z\\_])c(?![a-z_])", f"{keys.get('printed')} {keys.get('equals')}")
        if widths and has_c and entry not in widths and "c" not in (*entry.helpers, *keys.get("variables", ())):
            keys["symbols"] = {"c": "1/sqrt(eps0*mu0)", **keys.get("symbols", {})}
        for table in {"symbols", "variables", "uses"} & keys.keys():
            keys[table] = {_spelled(symbol): value for symbol, value in keys[table].items()}
        keys["source"] = entry.text.place.as_keys()
        claims.append({key: value for key, value in keys.items() if value not in (None, [], {}, "")})
    return {"format": FORMAT, "title": title, "line": claims[0]["line"] if claims else "cpw", "claim": claims}


def _spelled(name: str) -> str:
    return name if re.fullmatch(r"\w[\w'^]*", name) and name[1:].isascii() else name_latex(name)


def paper_of(top: dict[str, Any], paper_id: str = "draft") -> Paper:
    return loader.from_tables(top, paper_id)


def toml_text(top: dict[str, Any]) -> str:
    """With each claim's tables inline, and LaTeX in single quotes, as one would type it."""

    def quoted(value: Any) -> str:
        return json.dumps(value, ensure_ascii=False).replace("\x7f", "\\u007f")

    def written(value: Any) -> str:
        if isinstance(value, dict):
            return "{ " + ", ".join(f"{quoted(key)} = {written(item)}" for key, item in value.items()) + " }"
        if isinstance(value, list):
            return f"[{', '.join(map(written, value))}]"
        is_literal = isinstance(value, str) and "\\" in value and value.isprintable() and "''" not in value
        return f"'''{value}'''" if is_literal else quoted(value)

    def lines(table: dict[str, Any]) -> str:
        return "".join(f"{key} = {written(value)}\n" for key, value in table.items() if key != "claim")

    return lines(top) + "".join(f"\n[[claim]]\n{lines(claim)}" for claim in top["claim"])
