"""`coplanar derive`: a line's maps and every step from them to Z0, with checks of the maps."""

import argparse

from coplanar.conformal.boundary import WrongMap
from coplanar.conformal.model import Model
from coplanar.conformal.quadrilateral import Part
from coplanar.derivations import BUILT_IN, load
from coplanar.report.derivation import METHOD, model_title, section_lines, sections
from coplanar.verify.maps import check_part

_MOST_LAYERS = 20


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("line", metavar="LINE", help=f"{', '.join(BUILT_IN)}, or your own FILE.py, which is run")
    parser.add_argument("--model", help="only this model; every model by default")
    parser.add_argument("--layers", type=int, default=1, metavar="N", help="the number of dielectric layers (1)")
    parser.epilog = "A paper file's `equals` takes the step names shown. Exit status 1 means that a map failed a check."


def run(arguments: argparse.Namespace) -> int:
    if not 1 <= arguments.layers <= _MOST_LAYERS:
        raise ValueError(f"--layers must be from 1 to {_MOST_LAYERS}, not {arguments.layers}")
    try:
        line = load(arguments.line)
    except WrongMap as error:
        print(f"FAILED: boundary: {error}")
        return 1
    names = line.model_names if arguments.model is None else [arguments.model]
    models = [line.model(name, arguments.layers) for name in names]

    print(f"{line.title} ({line.name})\n")
    _print_arguments(models[0])
    print(f"\n{METHOD}")
    shown: dict[Part, str] = {}
    failures = 0
    for model in models:
        print(f"\n== Model {model.name}: {model_title(line, model.name)}")
        for section in sections(model):
            if section.part in shown:
                print(f"\n{section.title}\n  As in the model {shown[section.part]}.")
                continue
            checks = []
            if section.part:
                shown[section.part], checks = model.name, check_part(section.part, model.domain)
            failures += sum(not check.passed for check in checks)
            print("", *section_lines(section, checks), sep="\n", flush=True)
    print(f"\nChecks of the maps that FAILED: {failures}." if failures else "\nEvery check of the maps passed.")
    return 1 if failures else 0


def _print_arguments(model: Model) -> None:
    width = max(len(argument.name) for argument in model.domain.arguments)
    for argument in model.domain.arguments:
        print(f"  {argument.name:{width}}  {argument.argument.meaning}")
    if model.domain.constraints:
        print(f"  where {', '.join(map(str, model.domain.constraints))}")
