"""The audit of a document, as a linter prints it: a place, one sentence, and the fix."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence

from rich.console import Console
from rich.text import Text

from coplanar.audit.results import Audit, ClaimResult
from coplanar.notation.errors import printable
from coplanar.report import audit_words as words
from coplanar.report.formulas import plain
from coplanar.verify.verdicts import Verdict

_HEADS = {Verdict.REFUTED: ("wrong", "bold red"), Verdict.UNDECIDED: ("undecided", "magenta")}

_LONGEST_QUANTITY = 100
"""What is longer is left to --full."""


def _line(console: Console, *parts: str | tuple[str, str]) -> None:
    styled = ((part, "") if isinstance(part, str) else part for part in parts)
    console.print(Text.assemble(*((printable(text), style) for text, style in styled)), soft_wrap=True)


def print_document(audit: Audit, console: Console) -> None:
    paper, claims = audit.paper, {claim.id: claim for claim in audit.paper.claims}
    for remark in paper.remarks:
        _line(console, (remark, "yellow"))
    reported = set()
    for result in audit.claims:
        if result.verdict not in _HEADS or (result.repair and result.repair in reported):
            continue
        reported.add(result.repair)
        place = claims[result.repair.claim].source if result.repair else result.claim.source
        _line(console, (f"{place}: ", "bold"), _HEADS[result.verdict], f": {_finding(result)}")
        for detail in (_reading([result]), *_details(result)):
            _line(console, f"    {detail}")
    holding = defaultdict(list)
    for result in audit.claims:
        if result.verdict and result.verdict.holds and result.claim.source:
            holding[result.claim.source[::3], result.claim.setting.line, result.assumed].append(result)
    for (_, _, assumed), results in holding.items():
        first, *others = dict.fromkeys(result.claim.source for result in results if result.claim.source)
        lines = "".join(f", {line}" for line in dict.fromkeys(place.line for place in others) if line != first.line)
        condition = f" if {' and '.join(assumed)}" if assumed else ""
        _line(console, f"{first}{lines}: ", ("holds", "green"), f"{condition}; ", (_reading(results), "dim"))
    if set_aside := words.set_aside_words(audit.claims):
        _line(console, (f"Set aside: {set_aside}.", "dim"))
    _line(console, _total(audit))


def print_unjudged(audit: Audit, console: Console) -> None:
    for place, text, reason in audit.paper.unjudged or ():
        shown = text if len(text) < 70 else f"{text[:67]}..."
        _line(console, f"{place}: ", ("not judged", "dim"), f": {shown}: {reason}")


def _total(audit: Audit) -> str:
    counts, left = audit.counts, len(audit.paper.unjudged or ())
    unjudged = f" {left} equation{'s were' if left > 1 else ' was'} not judged; --full says why." if left else ""
    if not sum(counts.values()):
        return f"{audit.paper.id}: nothing was judged, since nothing in it could be tied to our lines.{unjudged}"
    holding = sum(count for verdict, count in counts.items() if verdict.holds)
    undecided = f", {counts[Verdict.UNDECIDED]} undecided" * bool(counts[Verdict.UNDECIDED])
    return f"{audit.paper.id}: {counts[Verdict.REFUTED]} wrong{undecided}, {holding} hold.{unjudged}"


def _finding(result: ClaimResult) -> str:
    claim, witness = result.claim, result.witness
    assert result.finding
    if claim.number:
        return f"{claim.number} should be {witness.right}" if witness else f"{claim.number}: {result.finding.evidence}"
    left = plain(result.read[0].args[0]) if result.read and result.read[0].args else "the formula"
    if result.repair:
        return f"in {left}, " + "; and ".join(edit.slip for edit in (result.repair, *result.repair.also))
    if witness and result.derived:
        return f"{left} should be {plain(result.derived[0][1])}"
    return f"{left} does not hold over its range" if witness else f"{left}: {result.finding.evidence}"


def _details(result: ClaimResult) -> Iterator[str]:
    if result.assumed:
        yield f"assuming that {' and '.join(result.assumed)}"
    if result.witness and result.claim.formula:
        yield words.witness_words(result.witness)
    if result.witness and result.claim.note:
        yield f"note: {result.claim.note}"
    if result.repair:
        yield from (f"fix: {edit.printed}" for edit in (result.repair, *result.repair.also))


def _reading(results: Sequence[ClaimResult]) -> str:
    """The line, and what the document's own lengths are; for one number, its inputs."""
    claim, setting = results[0].claim, results[0].claim.setting
    if not setting.symbols and not setting.at:
        return f"read as it stands, with K of the {setting.elliptic}"
    arguments = {symbol.name for symbol in setting.line.model(setting.model, setting.layers).domain.arguments}
    symbols = dict.fromkeys(pair for result in results for pair in result.claim.setting.symbols)
    own = [pair for pair in symbols if arguments & set(re.findall(r"\w+", pair[1]))]
    pairs = [f"{name} = {text}" for name, text in own or symbols or setting.at]
    pairs += setting.where if len(results) == 1 else ()
    is_named = len(results) == 1 and claim.number and len(claim.equals[0]) <= _LONGEST_QUANTITY
    about = f"{claim.equals[0]} of " if is_named else ""
    model = f" in the {setting.model} model" if setting.model in setting.line.rivals else ""
    return f"read as {about}{setting.line.label}{model}, with {', '.join(pairs)}"
