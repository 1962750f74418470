"""`coplanar limits`: what every model does at the ends of each argument's range, and the line's claims about that."""

import argparse

from coplanar.derivations import BUILT_IN, load
from coplanar.report.limits import edge_text, ties_text
from coplanar.verify.limits.survey import claims_of, edge_of, ends_of, ties_of

_KEY = """\
Each limit is derived by series, then confirmed along a numeric sequence, unless a remark in brackets says otherwise.
Names such as k_air and ratio_air are steps of `coplanar derive`. K/K'[r] is K(k)/K(k') where k^2/k'^2 = r."""


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("line", metavar="LINE", help=f"{', '.join(BUILT_IN)}, or your own FILE.py, which is run")
    parser.add_argument(
        "--of", action="append", metavar="ARGUMENT", help="only the limits of this argument, such as h; may be repeated"
    )
    parser.add_argument("--full", action="store_true", help="print long formulas too, in place of `finite` and O(...)")
    parser.epilog = "Exit status 1 means that a limit which the line declares is refuted or undecided."


def run(arguments: argparse.Namespace) -> int:
    line = load(arguments.line)
    names = [argument.name for argument in line.domain.arguments]
    chosen = [name.replace("-", "_") for name in arguments.of or names]
    for name in chosen:
        if name not in names:
            raise ValueError(f"{line.name} has no argument {name!r}; it has {', '.join(names)}")
    claims = [claim for claim in claims_of(line) if not arguments.of or any(s.name in chosen for s in claim.when)]
    # A claim that cannot be read must fail before anything is printed.
    judged = [(claim, list(ties_of(line, claim))) for claim in claims]

    print(f"{line.title} ({line.name})\n{_KEY}", flush=True)
    for symbol, target in ends_of(line.domain):
        if symbol.name in chosen:
            print(f"\n{edge_text(line, edge_of(line, symbol, target), arguments.full)}", flush=True)
    for claim, ties in judged:
        print(f"\n{ties_text(line, claim, ties)}")
    return 0 if all(tie.finding.verdict.holds for _, ties in judged for tie in ties) else 1
