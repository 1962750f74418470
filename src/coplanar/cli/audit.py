"""`coplanar audit`"""

import argparse
import json
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

from rich.console import Console
from rich.progress import BarColumn, MofNCompleteColumn, Progress, TextColumn

from coplanar import derivations
from coplanar.audit import loader
from coplanar.audit import run as auditing
from coplanar.audit.judge import Judge
from coplanar.audit.notation.errors import printable
from coplanar.audit.paper import Claim
from coplanar.audit.results import Audit, as_json
from coplanar.errors import naming
from coplanar.report.audit_terminal import print_audits, print_claims


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "papers", nargs="*", metavar="PAPER", help=f"{', '.join(loader.BUILT_IN)} or a FILE.toml (default: those five)"
    )
    parser.add_argument("--json", action="store_true", help="print JSON in place of the tables")
    parser.add_argument("--html", type=Path, metavar="DIR", help="also write a report, to DIR/index.html")
    parser.add_argument("--claim", metavar="ID", help="judge one claim, and show its full evidence")
    parser.add_argument(
        "--line", type=Path, metavar="FILE.py", help="run your own derivation, which papers may then name"
    )
    parser.add_argument("--echo", action="store_true", help="show each formula as it was read")


def run(arguments: argparse.Namespace) -> int:
    if arguments.claim is not None and len(arguments.papers) != 1:
        raise ValueError("--claim needs exactly one paper")
    own_line = derivations.from_file(arguments.line) if arguments.line else None
    work: list[tuple[str, Judge, list[Claim]]] = []
    for name in arguments.papers or loader.BUILT_IN:
        paper = loader.load(name, own_line)
        with naming(name):
            judge = auditing.prepared(paper)
        work.append((name, judge, auditing.selected(paper, arguments.claim)))
    if own_line and not any(claim.setting.line is own_line for _, judge, _ in work for claim in judge.paper.claims):
        raise ValueError(f'no claim is about the line in {arguments.line}; name it with line = "{own_line.name}"')

    audits: list[Audit] = []
    for name, judge, claims in work:
        with naming(name), _progress(judge.paper.id, len(claims)) as advance:
            audits.append(auditing.audit(judge, claims, advance))

    if arguments.html:
        from coplanar.report.html import write_report

        write_report(audits, arguments.html, lambda line: print(f"drawing {line}", file=sys.stderr))
        print(f"wrote {arguments.html / 'index.html'}", file=sys.stderr)
    console = Console(width=None if sys.stdout.isatty() else 120, highlight=False)
    if arguments.json:
        print(json.dumps(as_json(audits), indent=1, allow_nan=False))
    elif arguments.claim is not None:
        print_claims(audits[0], console)
    else:
        print_audits(audits, console, arguments.echo)
    return 0 if all(audit.is_as_expected for audit in audits) else 1


@contextmanager
def _progress(paper: str, count: int) -> Iterator[Callable[[str], None]]:
    """A bar on a terminal; one line for each paper in a log."""
    console = Console(stderr=True)
    if not console.is_terminal:
        print(f"auditing {printable(paper)}: {count} claim{'s' * (count != 1)}", file=sys.stderr, flush=True)
    columns = (TextColumn("{task.description}", markup=False), BarColumn(), MofNCompleteColumn())
    with Progress(*columns, console=console, transient=True, disable=not console.is_terminal) as bar:
        task = bar.add_task(printable(paper), total=count)
        yield lambda _: bar.advance(task)
