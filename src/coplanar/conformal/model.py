"""One model of a line, worked out: its parts, and every step from the maps to Z0."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import sympy as sp

from coplanar.conformal.domain import Domain
from coplanar.conformal.elliptic import BoxModulus, BoxSn
from coplanar.conformal.evaluate import evaluate
from coplanar.conformal.quadrilateral import Part
from coplanar.conformal.symbols import c0, eps0
from coplanar.geometry.section import Layer

QUANTITIES = ("z0", "eps_eff", "capacitance", "air_capacitance", "inductance", "velocity")


@dataclass(frozen=True)
class Step:
    """A named result. `formula` is written in earlier steps, and `expression` in the line's arguments alone."""

    name: str
    meaning: str
    formula: sp.Expr
    expression: sp.Expr


@dataclass(frozen=True)
class Model:
    """C/ε0 = air + Σ (ε of a layer − ε below it) × that layer's partial capacitance."""

    line: str
    name: str
    domain: Domain
    parts: tuple[Part, ...]
    air: sp.Expr
    """C/ε0 with no dielectric, in the parts' symbols."""
    layers: tuple[Layer, ...]
    partials: tuple[sp.Expr, ...]
    """For each layer, C/ε of a slab from the metal down to that layer's bottom, in the parts' symbols."""

    @cached_property
    def steps(self) -> dict[str, Step]:
        steps: dict[str, Step] = {}
        expanded: dict[sp.Symbol, sp.Expr] = {}

        def add(name: str, meaning: str, formula: sp.Expr) -> sp.Symbol:
            symbol = sp.Symbol(name, positive=True)
            expanded[symbol] = formula.xreplace(expanded)
            steps[name] = Step(name, meaning, formula, expanded[symbol])
            return symbol

        for part in self.parts:
            region = part.quadrilateral.region
            add(f"t_{part.name}", f"the map of the {region.shape}", region.map)
            if region.map.has(BoxSn):
                add(f"gamma_{part.name}", "the modulus of that map", BoxModulus(region.depth / region.right))
            for number, end in enumerate(part.quadrilateral.ends, 1):
                add(f"t{number}_{part.name}", f"the image of z = {end}", region.image(end))
            k, k_prime = part.moduli(self.domain)
            add(f"k_{part.name}", "the modulus", k)
            add(f"k_prime_{part.name}", "the complementary modulus", k_prime)
            add(part.symbol.name, "C/ε of the quadrilateral", part.capacitance)

        air = add("air_capacitance", "the capacitance with no dielectric", eps0 * self.air)
        below = [*(layer.eps_r for layer in self.layers[1:]), 1]
        labels = [f"layer{i}" for i in range(1, len(self.layers) + 1)] if len(self.layers) > 1 else ["substrate"]
        total = air
        for label, layer, under, partial in zip(labels, self.layers, below, self.partials, strict=True):
            suffix = "" if label == "substrate" else f"_{label}"
            words = "the substrate" if label == "substrate" else label.replace("layer", "layer ")
            add(f"filling_factor{suffix}", f"the share of the field down to the back of {words}", partial / self.air)
            excess = sp.Mul(eps0, layer.eps_r - under, partial)
            total += add(f"{label}_capacitance", f"the partial capacitance of {words}", excess)
        capacitance = add("capacitance", "the capacitance per metre", total)
        eps_eff = add("eps_eff", "the effective permittivity", capacitance / air)
        add("z0", "the characteristic impedance", 1 / (c0 * air * sp.sqrt(eps_eff)))
        add("inductance", "the inductance per metre", 1 / (c0**2 * air))
        add("velocity", "the phase velocity", c0 / sp.sqrt(eps_eff))
        return steps

    def __getitem__(self, step: str) -> sp.Expr:
        """A step's expression in the line's arguments."""
        if step not in self.steps:
            raise ValueError(f"{self.line} has no step {step!r}; it has {', '.join(self.steps)}")
        return self.steps[step].expression

    def evaluate(self, step: str, values: Mapping[str, Any], digits: int = 50) -> Any:
        """A step's value in mpmath."""
        return evaluate(self[step], values, digits)
