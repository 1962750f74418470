"""The `coplanar` command. Each subcommand is a module with `configure(parser)` and `run(arguments) -> int`."""

import argparse
import os
import sys
import warnings
from collections.abc import Sequence
from importlib import import_module

COMMANDS = {
    "audit": "judge a paper's formulas and numbers",
    "new": "print a commented paper file to start from",
    "derive": "show a line's maps, step by step",
    "limits": "show every model's limits, side by side",
    "generate": "write the Python and C kernels",
    "calc": "compute a line's impedance, or sweep it",
    "synthesize": "find the dimension that gives an impedance",
    "compare": "hold the models against the field",
    "network": "write a line's S-parameters as a Touchstone file",
}
BAD_INPUT = 2
_INTERRUPTED, _BROKEN_PIPE = 130, 141


def main(argv: Sequence[str] | None = None) -> int:
    words = list(sys.argv[1:] if argv is None else argv)
    parser = argparse.ArgumentParser(
        prog="coplanar",
        description="Derive, audit and generate the formulas of coplanar transmission lines.",
        epilog="Exit status: 0 done; 1 a claim or a check failed; 2 bad input.",
    )
    parser.add_argument("--version", action="store_true", help="print the version and the kernels in use")
    commands = parser.add_subparsers(dest="command", metavar="COMMAND")
    for name, summary in COMMANDS.items():
        command = commands.add_parser(name, help=summary, description=f"{summary[0].upper()}{summary[1:]}.")
        # Only the chosen command is imported: sympy alone takes longer to load than `calc` takes to answer.
        if words[:1] == [name]:
            module = import_module(f"coplanar.cli.{name}")
            module.configure(command)
            command.set_defaults(run=module.run)
    arguments = parser.parse_args(words)
    if arguments.version:
        return int(import_module("coplanar.cli.version").run())
    if arguments.command is None:
        parser.print_help(sys.stderr)
        return BAD_INPUT
    return _run(arguments)


def _run(arguments: argparse.Namespace) -> int:
    try:
        with warnings.catch_warnings():
            warnings.showwarning = lambda message, *_, **__: print(f"warning: {message}", file=sys.stderr)
            status = int(arguments.run(arguments))
        sys.stdout.flush()
        return status
    except BrokenPipeError:
        # Python flushes once more on exit, and would report the closed pipe then.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return _BROKEN_PIPE
    except KeyboardInterrupt:
        return _INTERRUPTED
    except (ValueError, ModuleNotFoundError) as error:
        cause = str(error)
    except OSError as error:
        cause = f"{error.filename}: {error.strerror}" if error.filename else str(error)
    print(f"coplanar {arguments.command}: error: {cause}", file=sys.stderr)
    return BAD_INPUT
