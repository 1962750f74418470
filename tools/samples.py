"""Seeded random geometries of the built-in lines, each solved by the field and by every model, and cached."""

import json
import tempfile
from collections.abc import Callable
from dataclasses import dataclass
from math import inf, log
from pathlib import Path

import numpy as np
from rich.console import Console
from rich.progress import track

from coplanar import field
from coplanar.conformal import Line
from coplanar.conformal.numeric import model_at, section_at
from coplanar.derivations import built_in

CACHE = Path(tempfile.gettempdir()) / "coplanar-samples"

Layers = list[tuple[float, float]]


def log_uniform(random: np.random.Generator, low: float, high: float) -> float:
    return float(np.exp(random.uniform(log(low), log(high))))


def named(line: Line, lengths: dict[str, float], layers: Layers) -> dict[str, float]:
    """The lengths, with each layer's thickness and permittivity under the names that the line's models give them."""
    values = dict(lengths)
    for symbols, (thickness, eps_r) in zip(line.model(layers=len(layers)).layers, layers, strict=True):
        values |= {symbols.thickness.name: thickness, symbols.eps_r.name: eps_r}
    return values


def geometry(line: str, layered: bool, kind: str, random: np.random.Generator) -> tuple[dict[str, float], Layers]:
    """An "ordinary" line, a "wide" one from a range that holds all that can be built, or an "extreme" one."""

    def draw(ordinary: tuple[float, float], wide: tuple[float, float]) -> float:
        extreme = (wide[0] / 100, wide[1] * 100)
        return log_uniform(random, *{"ordinary": ordinary, "wide": wide, "extreme": extreme}[kind])

    def sometimes(share: float, special: float, value: float) -> float:
        return special if random.random() < share else value

    def permittivity() -> float:
        return 1 + draw((0.5, 15) if random.random() < 0.6 else (0.5, 500), (0.02, 2e4))

    w = draw((0.03, 30), (1e-4, 1e4))
    lengths = {"w": w, "s": 1.0}
    span = w + 2
    # Films matter on the scale of the gap, and slabs on the scale of the whole line.
    h = draw((0.005, 5 * span), (1e-5 * min(w, 1), 100 * span))
    if line == "cpw_finite_ground":
        lengths["ground"] = draw((0.1, 100), (1e-4, 1e4))
    if line == "cpw_slotted":
        odds = draw((0.02, 50), (1e-3, 1e4))
        lengths["slot"] = sometimes(0.03, 0, w * odds / (1 + odds))
    if line == "cpw_suspended":
        h = draw((0.01, 2 * span), (1e-4 * min(w, 1), 10 * span))
        upper, lower = (span * (1 + sometimes(0.05, 0, draw((0.03, 10), (1e-3, 1e3)))) for _ in range(2))
        lengths |= {
            "upper_width": sometimes(0.4, lower, upper),
            "upper_height": draw((0.05 * span, 10 * span), (1e-2 * min(w, 1), 100 * span)),
            "lower_width": lower,
            "lower_height": h * (1 + sometimes(0.05, 0, draw((0.03, 100), (1e-3, 1e5)))),
        }
        return lengths, [(h, permittivity())]
    if not layered:
        return lengths, [(sometimes(0.01, inf, h), permittivity())]

    count = random.choice([2, 3, 4, 5, 8], p=[0.55, 0.25, 0.1, 0.05, 0.05])
    thicknesses = [draw((0.003, 5 * span), (1e-5 * min(w, 1), 100 * span)) for _ in range(count)]
    permittivities = [sometimes(0.06, 1, permittivity()) for _ in range(count)]
    if random.random() < 0.5:
        thicknesses.sort()
    if random.random() < 0.3:
        permittivities.sort(reverse=True)
    thicknesses[-1] = sometimes(0.2, inf, thicknesses[-1])
    return lengths, list(zip(thicknesses, permittivities, strict=True))


def cached(path: Path, seed: int, count: int, solve: Callable[[int, np.random.Generator], dict]) -> list[dict]:
    """`count` rows, each drawn with a generator of its own so that a longer run extends a shorter one."""
    path = path.with_name(f"{path.name}.{seed}.jsonl")
    path.parent.mkdir(parents=True, exist_ok=True)
    rows = [json.loads(text) for text in path.read_text().splitlines()] if path.exists() else []
    if len(rows) < count:
        with path.open("a", buffering=1) as file:
            for index in track(range(len(rows), count), path.stem, console=Console(stderr=True), transient=True):
                try:
                    rows.append(solve(index, np.random.default_rng([seed, index])))
                except field.OutOfReach:
                    rows.append({"z0": None})
                print(json.dumps(rows[-1]), file=file)
    return [row for row in rows[:count] if row["z0"] is not None]


@dataclass(frozen=True)
class Draw:
    """A set of geometries: ordinary and wide ones in turn, or only extreme ones."""

    line: str
    layered: bool
    seed: int
    count: int
    extreme: bool = False

    @property
    def name(self) -> str:
        return ("layers" if self.layered else "one") + ("-extreme" if self.extreme else "")


def flat_rows(draw: Draw, folder: Path) -> list[dict]:
    """Lengths, layers and the field's Z0."""

    def solve(index: int, random: np.random.Generator) -> dict:
        kind = "extreme" if draw.extreme else ("ordinary", "wide")[index % 2]
        lengths, layers = geometry(draw.line, draw.layered, kind, random)
        line = built_in(draw.line)
        z0 = field.solve(section_at(line, named(line, lengths, layers), len(layers)), tolerance=3e-3).z0
        return {"lengths": lengths, "layers": layers, "kind": kind, "z0": z0}

    return cached(folder / f"{draw.line}.{draw.name}", draw.seed, draw.count, solve)


def model_rows(draw: Draw, model: str, folder: Path) -> list[dict]:
    """`flat_rows` with the model's eps_eff and the relative error of its Z0, less those where it has no real Z0."""
    rows = flat_rows(draw, folder)

    def solve(index: int, _: np.random.Generator) -> dict:
        line, layers = built_in(draw.line), rows[index]["layers"]
        z0, eps_eff = model_at(line, model, named(line, rows[index]["lengths"], layers), len(layers))
        return {"z0": z0, "eps_eff": eps_eff}

    found = cached(folder / f"{draw.line}.{model}.{draw.name}", draw.seed, len(rows), solve)
    return [
        row | {"eps_eff": own["eps_eff"], "error": own["z0"] / row["z0"] - 1}
        for row, own in zip(rows, found, strict=True)
        if own["eps_eff"] > 0
    ]
