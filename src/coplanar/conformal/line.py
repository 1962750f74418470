"""A line as its author writes it down, and the models that follow from that."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import sympy as sp

from coplanar.conformal.domain import Domain
from coplanar.conformal.model import Model
from coplanar.conformal.quadrilateral import Flux, Part
from coplanar.conformal.regions import Region
from coplanar.conformal.symbols import Parameter, eps_r, h, length, permittivity
from coplanar.conformal.thickness import Thickness
from coplanar.geometry.section import CrossSection, Layer

DEFAULT_MODEL = "conformal"


@dataclass(frozen=True)
class Rival:
    """Another model of the same line. What it leaves out, it shares with the default."""

    title: str
    substrate: sp.Expr
    air: sp.Expr | None = None


@dataclass(frozen=True)
class Tends:
    """A claim about a limit, which `coplanar limits` judges: Tends("...", when={h: oo}, to={"eps_eff": ...})."""

    title: str
    when: Mapping[Parameter, Any]
    """The arguments that move, and where to. Several move together, in any fixed ratio."""
    to: "Mapping[str, Any] | Line" = field(default_factory=dict)
    """What steps tend to. A line stands for its own capacitance and air capacitance, which fix all else."""
    like: Mapping[str, Any] = field(default_factory=dict)
    """Asymptotes of steps: the ratio of the two tends to 1."""
    models: Sequence[str] = ()
    """The models that it holds for: all of them by default."""
    layers: int = 1

    def __post_init__(self) -> None:
        if not self.when or not (self.to or self.like):
            raise ValueError(f"the limit {self.title!r} needs `when`, and `to` or `like`")


THICK_SUBSTRATE = Tends("A thick substrate holds half the field", when={h: sp.oo}, to={"eps_eff": (eps_r + 1) / 2})
"""The claim that every line makes that is open above and below."""


@dataclass(frozen=True, eq=False)
class Line:
    """C/ε0 = air + (eps_r − 1) × substrate, where both are written in quadrilaterals' capacitances."""

    name: str
    title: str
    lengths: Sequence[Parameter]
    """The arguments that come before h and eps_r, in order."""
    air: sp.Expr
    substrate: sp.Expr
    constraints: Sequence[sp.Rel] = ()
    layered: bool = False
    """Whether `layers=` may take the place of h and eps_r."""
    rivals: Mapping[str, Rival] = field(default_factory=dict)
    section: CrossSection | None = None
    """The conductors and walls, for the field solvers and the drawings. The layers are added to it."""
    thickness: Thickness | None = None
    limits: Sequence[Tends] = ()
    """Claims that tie the line to others and to known values."""
    _worked_out: dict[tuple[str, int], Model] = field(default_factory=dict, init=False, repr=False)

    def __post_init__(self) -> None:
        for name in (self.name, *self.rivals):
            if not (name.isascii() and name.isidentifier()):
                raise ValueError(f"{name!r} cannot name a line or a model: use letters, digits and underscores")
        if DEFAULT_MODEL in self.rivals or "field" in self.rivals:
            raise ValueError(f"a rival cannot be called {DEFAULT_MODEL!r} or 'field': those models exist already")
        if not all(isinstance(argument, Parameter) for argument in self.lengths):
            raise ValueError("each of a line's lengths must be w, s or a symbol made by `length`")
        names = [argument.name for argument in (*self.lengths, h, eps_r)]
        if len(set(names)) < len(names):
            raise ValueError(f"the arguments {', '.join(names)} repeat a name: h and eps_r are added to every line")

    @property
    def domain(self) -> Domain:
        return Domain((*self.lengths, h, eps_r), tuple(self.constraints))

    @property
    def model_names(self) -> tuple[str, ...]:
        return (DEFAULT_MODEL, *self.rivals)

    def model(self, name: str = DEFAULT_MODEL, layers: int = 1) -> Model:
        """One model, worked out. With several layers the arguments are h1, eps_r1, h2, ... from the metal down."""
        if name not in self.model_names:
            raise ValueError(f"{self.name} has no model {name!r}; it has {', '.join(self.model_names)}")
        if layers < 1 or (layers > 1 and not self.layered):
            raise ValueError(f"{self.name} cannot have {layers} layers")
        if (name, layers) not in self._worked_out:
            self._worked_out[name, layers] = self._work_out(name, _stack(layers))
        return self._worked_out[name, layers]

    @property
    def regions(self) -> tuple[Region, ...]:
        """Of every model, as they are written down."""
        sums = [self.air, self.substrate, *(s for rival in self.rivals.values() for s in (rival.air, rival.substrate))]
        fluxes = {flux for total in sums if isinstance(total, sp.Expr) for flux in total.atoms(Flux)}
        return tuple(dict.fromkeys(flux.quadrilateral.region for flux in sorted(fluxes, key=lambda f: f.dummy_index)))

    def cross_section(self, layers: int = 1) -> CrossSection:
        """The cross-section with its dielectric, in the arguments of a model with that many layers."""
        if self.section is None:
            raise ValueError(f"{self.name} does not give its cross-section")
        return replace(self.section, layers=_stack(layers))

    def resolve(self, capacitance: sp.Expr, role: str) -> tuple[sp.Expr, tuple[Part, ...]]:
        """A sum of quadrilaterals' capacitances in the symbols of its parts, and those parts."""
        parts: dict[Any, Part] = {}
        return _name_parts(capacitance, role, {}, self.domain, parts), tuple(parts.values())

    def _work_out(self, name: str, stack: tuple[Layer, ...]) -> Model:
        rival = self.rivals.get(name, Rival(self.title, self.substrate))
        stack_arguments = [argument for layer in stack for argument in (layer.thickness, layer.eps_r)]
        domain = Domain((*self.lengths, *stack_arguments), tuple(self.constraints))
        parts: dict[Any, Part] = {}
        air = _name_parts(self.air if rival.air is None else rival.air, "air", {}, domain, parts)
        partials = []
        for number in range(1, len(stack) + 1):
            depth = sum(layer.thickness for layer in stack[:number])
            role = f"layer{number}" if len(stack) > 1 else "substrate"
            partials.append(_name_parts(rival.substrate, role, {h: depth}, domain, parts))
        return Model(self.name, name, domain, tuple(parts.values()), air, stack, tuple(partials))


def _stack(count: int) -> tuple[Layer, ...]:
    if count == 1:
        return (Layer(h, eps_r),)
    return tuple(
        Layer(
            length(f"h{i}", f"the thickness of layer {i}", may_be_infinite=i == count),
            permittivity(f"eps_r{i}", f"the relative permittivity of layer {i}"),
        )
        for i in range(1, count + 1)
    )


def _name_parts(
    capacitance: sp.Expr, role: str, values: dict[sp.Symbol, sp.Expr], domain: Domain, parts: dict[Any, Part]
) -> sp.Expr:
    """Work out the quadrilaterals in `capacitance` that `parts` lacks, and write it in their symbols."""
    if not isinstance(capacitance, sp.Expr) or not capacitance.has(Flux):
        raise ValueError(f"the line's {role} must be written in quadrilaterals' capacitances, not {capacitance!r}")
    symbols = {}
    for flux in sorted(capacitance.atoms(Flux), key=lambda flux: flux.dummy_index):
        quadrilateral = flux.quadrilateral.substituted(values)
        if (quadrilateral, flux.start) not in parts:
            used = sp.Tuple(quadrilateral.region.map, *quadrilateral.ends).atoms(Parameter) - set(domain.arguments)
            if used:
                raise ValueError(f"{', '.join(sorted(map(str, used)))} must be among the line's lengths")
            name = quadrilateral.name or role
            if quadrilateral.name and quadrilateral != flux.quadrilateral:
                name = f"{name}_{role}"
            while any(part.name == name for part in parts.values()):
                name = f"{name}_{len(parts) + 1}"
            parts[quadrilateral, flux.start] = Part.of(name, quadrilateral, flux.start, domain)
        symbols[flux] = parts[quadrilateral, flux.start].symbol
    return capacitance.xreplace(symbols | values)
