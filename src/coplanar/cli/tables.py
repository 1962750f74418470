"""Results on standard output: a list for one geometry, a table for a sweep, CSV or JSON."""

import argparse
import json
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from coplanar.cli.geometry import Geometry
from coplanar.cli.units import Kind, unit_for


@dataclass(frozen=True)
class Column:
    """Values in SI units, and the unit that people read them in."""

    name: str
    values: Any
    unit: str = ""
    size: float = 1.0
    """Of that unit, in SI units."""
    digits: int = 6

    @classmethod
    def of(cls, name: str, values: Any, kind: Kind, digits: int = 6) -> "Column":
        usable = [value for value in np.ravel(values) if 0 < value < math.inf]
        return cls(name, values, *unit_for(usable[len(usable) // 2] if usable else 0.0, kind), digits)

    @property
    def heading(self) -> str:
        return f"{self.name} [{self.unit}]" if self.unit else self.name

    def cells(self, count: int) -> list[str]:
        return [f"{value / self.size:.{self.digits}g}" for value in np.broadcast_to(self.values, count)]


def add_formats(parser: argparse.ArgumentParser) -> Any:
    group = parser.add_argument_group("output")
    formats = group.add_mutually_exclusive_group()
    formats.add_argument("--json", action="store_true", help="an object in SI units; for a sweep, a list of them")
    formats.add_argument("--csv", action="store_true", help="one row for each geometry, in SI units")
    group.add_argument("--plot", type=Path, metavar="FILE", help="also draw the sweep, as .png, .svg or .pdf")
    return group


def require_sweep(geometry: Geometry) -> None:
    if not 1 <= len(geometry.swept) <= 2:
        raise ValueError("--plot needs one or two swept values, such as --w 5um:50um:46")


def plot(arguments: argparse.Namespace, geometry: Geometry, results: Sequence[Column]) -> None:
    """One panel for each result, along the longer sweep, with one curve for each value of the other."""
    from coplanar.report.sweeps import sweep_figure, write_figure

    along = int(np.argmax(geometry.shape))

    def curves(column: Column) -> Any:
        grid = np.broadcast_to(column.values, math.prod(geometry.shape)).reshape(geometry.shape) / column.size
        return np.moveaxis(grid, along, -1).reshape(-1, geometry.shape[along])

    swept = swept_columns(geometry)
    axis = swept.pop(along)
    labels = [f"{other.name} = {value:.4g} {other.unit}" for other in swept for value in curves(other)[:, 0]]
    panels = {column.heading: curves(column) for column in results}
    write_figure(
        sweep_figure(axis.heading, curves(axis)[0], panels, labels, _title(arguments, geometry)), arguments.plot
    )


def _title(arguments: argparse.Namespace, geometry: Geometry) -> str:
    return f"{geometry.line}, {arguments.model} model: {geometry.describe()}".rstrip(": ")


def swept_columns(geometry: Geometry) -> list[Column]:
    return [Column.of(name, geometry.values[name], geometry.kinds[name]) for name in geometry.swept]


def print_results(arguments: argparse.Namespace, geometry: Geometry, results: Sequence[Column]) -> None:
    count = math.prod(geometry.shape)
    if arguments.json or arguments.csv:
        named = geometry.values | {column.name: column.values for column in results}
        rows = zip(*(np.broadcast_to(values, count).tolist() for values in named.values()), strict=True)
        if arguments.csv:
            print(",".join(named), *(",".join(map(repr, row)) for row in rows), sep="\n")
            return
        source = {"line": geometry.line, "model": arguments.model}
        objects = [source | _as_json(dict(zip(named, row, strict=True))) for row in rows]
        print(json.dumps(objects if geometry.swept else objects[0], indent=2))
        return
    print(_title(arguments, geometry))
    if geometry.swept:
        _print_table([*swept_columns(geometry), *results], count)
        return
    width = max(len(column.name) for column in results)
    for column in results:
        print(f"  {column.name:{width}}  {column.cells(1)[0]} {column.unit}".rstrip())


def _print_table(columns: Sequence[Column], count: int) -> None:
    texts = [[column.name, column.unit, *column.cells(count)] for column in columns]
    widths = [max(map(len, cells)) for cells in texts]
    for row in zip(*texts, strict=True):
        print("  ".join(cell.rjust(width) for cell, width in zip(row, widths, strict=True)).rstrip())


def _as_json(row: Mapping[str, float]) -> dict[str, float | str]:
    """JSON has no infinity, so it is written as the text that float() reads."""
    return {name: value if math.isfinite(value) else str(value) for name, value in row.items()}
