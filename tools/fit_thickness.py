"""Fit the constants of the correction for thick metal to the field, and score those in use on fresh points.

    python tools/fit_thickness.py [--score] [--cache DIR]

The constants are printed; `conformal/thickness.py` holds them rounded.
"""

import argparse
from dataclasses import replace
from math import inf
from pathlib import Path

import numpy as np
import sympy as sp
from samples import CACHE, cached, log_uniform, named
from scipy.optimize import least_squares

from coplanar import field
from coplanar.conformal.evaluate import evaluate
from coplanar.conformal.numeric import model_at, section_at
from coplanar.conformal.thickness import Constants
from coplanar.derivations import BUILT_IN, built_in
from coplanar.geometry.constants import ETA0

THICK_LINES = [name for name in BUILT_IN if built_in(name).thickness]
FITTING_SEED, FRESH_SEED, POINTS = 1, 2, 120


def solved(line: str, lengths: dict[str, float], layers: list[tuple[float, float]], t: float) -> dict:
    section = section_at(built_in(line), named(built_in(line), lengths, layers))
    flat, thick = field.solve(section, tolerance=1e-5), field.solve(replace(section, thickness=t), tolerance=2e-3)
    return {"lengths": lengths, "layers": layers, "t": t, "flat_z0": flat.z0, "z0": thick.z0}


def thickest(lengths: dict[str, float]) -> float:
    return min(lengths["s"], lengths["w"] / 5, lengths.get("ground", inf) / 5)


def thick_rows(line: str, seed: int, folder: Path) -> list[dict]:
    """Lines within the correction's range, many at its thick end. One in three has extreme proportions."""

    def solve(index: int, random: np.random.Generator) -> dict:
        lengths = {"w": log_uniform(random, *((0.3, 20) if index % 3 else (0.01, 100))), "s": 1.0}
        if line == "cpw_finite_ground":
            lengths["ground"] = log_uniform(random, *((0.5, 30) if index % 3 else (0.03, 100)))
        t = thickest(lengths) * min(1.0, log_uniform(random, 0.003 if index % 2 else 0.3, 2))
        layers = [(log_uniform(random, 0.01, 10 * (lengths["w"] + 2)), 1 + log_uniform(random, 0.1, 100))]
        return solved(line, lengths, layers, t)

    return cached(folder / f"{line}.thick", seed, POINTS, solve)


def floor_rows(seed: int, folder: Path) -> list[dict]:
    """Backed lines in air over a near floor, where the floor's term matters most."""

    def solve(index: int, random: np.random.Generator) -> dict:
        lengths = {"w": log_uniform(random, *((0.01, 100) if index % 5 else (1e-4, 0.01))), "s": 1.0}
        t = thickest(lengths) * min(1.0, log_uniform(random, 0.003 if index % 2 else 0.2, 2))
        h = log_uniform(random, min(lengths["w"], 1) / 30, 3 * (lengths["w"] + 1))
        return solved("cpw_backed", lengths, [(h, 1.0)], t)

    return cached(folder / "cpw_backed.floor", seed, POINTS, solve)


def errors(line: str, rows: list[dict], constants: Constants = Constants()) -> np.ndarray:  # noqa: B008
    """The relative errors of the closed form's Z0: a row for flat metal, and a row for thick."""
    derivation = built_in(line)
    thickness = replace(derivation.thickness, constants=constants)
    in_symbols, parts = derivation.resolve(thickness.open_air, "air")
    open_air = in_symbols.xreplace({part.symbol: part.capacitance for part in parts})
    added = open_air.xreplace(thickness.shifted) - open_air + thickness.side_walls
    found = []
    for row in rows:
        if "model" not in row:
            row["model"] = model_at(derivation, "conformal", named(derivation, row["lengths"], row["layers"]))
        z0, eps_eff = row["model"]
        air = ETA0 / (z0 * np.sqrt(eps_eff))
        more = float(evaluate(added, row["lengths"] | {"h": row["layers"][0][0], "t": row["t"]}, digits=1))
        found.append((z0 / row["flat_z0"] - 1, ETA0 / np.sqrt((air + more) * (air * eps_eff + more)) / row["z0"] - 1))
    return np.array(found).T


def step_errors(flat: np.ndarray, thick: np.ndarray) -> np.ndarray:
    """The error of Z0(t)/Z0(0)."""
    return (1 + thick) / (1 + flat) - 1


def fit(sets: list[tuple[str, list[dict]]], names: list[str]) -> dict[str, float]:
    """Least fourth powers, which is near to the least largest error."""

    def residuals(logarithms: np.ndarray) -> np.ndarray:
        constants = Constants(**dict(zip(names, map(sp.Float, np.exp(logarithms)), strict=True)))
        return np.concatenate([(100 * step_errors(*errors(line, rows, constants))) ** 2 for line, rows in sets])

    start = np.log([float(getattr(Constants(), name)) for name in names])
    return dict(zip(names, np.exp(least_squares(residuals, start, ftol=1e-3).x), strict=True))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--score", action="store_true", help="only score the constants in use")
    parser.add_argument("--cache", type=Path, default=CACHE)
    arguments = parser.parse_args()
    cache = arguments.cache
    if not arguments.score:
        # Where the flat formula is itself off, its error would be fitted instead of the thickness.
        open_sets = []
        for line in (line for line in THICK_LINES if not built_in(line).thickness.floor):
            rows = thick_rows(line, FITTING_SEED, cache)
            open_sets.append(
                (line, [row for row, flat in zip(rows, errors(line, rows)[0], strict=True) if flat < 0.01])
            )
        backed = [("cpw_backed", thick_rows("cpw_backed", FITTING_SEED, cache) + floor_rows(FITTING_SEED, cache))]
        names = list(Constants._fields)
        for name, value in (fit(open_sets, names[:2]) | fit(backed, names[2:])).items():
            print(f"{name:18}{value:8.3g}   in use: {float(getattr(Constants(), name)):g}")
    print("line, fresh points, the most that |error of Z0| grows with thickness, the error of Z0(t)/Z0(0)")
    for line in THICK_LINES:
        rows = thick_rows(line, FRESH_SEED, cache) + (floor_rows(FRESH_SEED, cache) if line == "cpw_backed" else [])
        flat, thick = errors(line, rows)
        step = step_errors(flat, thick)
        print(f"{line:18}{len(rows):4}  {(abs(thick) - abs(flat)).max():+.2%}  {step.min():+.2%} to {step.max():+.2%}")


if __name__ == "__main__":
    main()
