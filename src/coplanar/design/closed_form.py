"""A request through the generated kernels, with the refusals and warnings that they call for."""

from dataclasses import replace
from functools import partial
from typing import NoReturn

import numpy as np

from coplanar.design import backend
from coplanar.design.backend import Array, Tally
from coplanar.design.request import Request, check
from coplanar.design.results import LineProperties, warn
from coplanar.generated.catalogue import LARGEST_PERMITTIVITY


def evaluate(request: Request, warnings: bool) -> LineProperties:
    request = for_kernels(request)
    entry, thick = request.entry, "t" in request.values
    layered = len(request.stack) > 1
    kernel = backend.kernel(entry.name, request.model, "slab" if layered else "value", thick)
    fill = partial(_fill_layers, request, kernel) if layered else kernel.fill
    (z0, eps_eff), tallies = backend.sweep(fill, list(request.values.values()), 2, warnings, small_blocks=layered)
    refuse_bad(request, tallies)
    for alarm, (count, first) in zip(kernel.alarms, tallies[1:], strict=False):
        if count:
            warn(_words(request, alarm, count, first))
    return LineProperties(z0, eps_eff)


def for_kernels(request: Request, keep_zero_thickness: bool = False) -> Request:
    """Without an inset, and without t where the metal is flat; or a refusal, if they are not zero."""
    entry, shape, values = request.entry, request.shape, dict(request.values)
    for name, lacking in (("inset", True), ("t", not entry.thick)):
        if name not in values:
            continue
        if not values[name].any():
            if lacking or not keep_zero_thickness:
                del values[name]
        elif lacking:
            check(request)
            what = "sloping edges" if name == "inset" else "thick metal"
            raise ValueError(f'{entry.name} has no closed form for {what}: {name} needs model="field"')
    if len(values) < len(request.values) and shape:
        first = entry.lengths[0]
        if np.broadcast_shapes(*(value.shape for value in values.values())) != shape:
            values[first] = np.broadcast_to(values[first], shape)
    return replace(request, values=values)


def refuse_bad(request: Request, tallies: list[Tally]) -> None:
    if not tallies:
        # An empty array leaves the other arguments unseen by the kernels.
        check(request)
    elif tallies[0][0]:
        _refuse(request, tallies[0][1])


def _refuse(request: Request, first: int) -> NoReturn:
    check(request)
    raise ValueError(
        f"the {request.model} model of {request.entry.name} has no real answer for {request.describe(first)}: "
        'its eps_eff is not positive. Use model="field"'
    )


def split(
    request: Request, arrays: tuple[Array, ...]
) -> tuple[tuple[Array, ...], list[Array], list[Array], tuple[Array, ...]]:
    """Blocks of a layered request as the lengths; each layer's depth; its permittivity, then the air's; and t, if any.

    The depth is NaN from a bad layer on, so that the kernel refuses it.
    """
    start, stop = len(request.entry.lengths), len(request.entry.lengths) + 2 * len(request.stack)
    permittivities = list(arrays[start + 1 : stop : 2])
    depth, depths = np.zeros_like(arrays[0]), []
    for thickness, eps_r in zip(arrays[start:stop:2], permittivities, strict=True):
        good = (depth < np.inf) & (thickness > 0) & (eps_r >= 1) & (eps_r <= LARGEST_PERMITTIVITY)
        depth = depth + (thickness if good.all() else np.where(good, thickness, np.nan))
        depths.append(depth)
    return arrays[:start], depths, [*permittivities, np.ones(1)], arrays[stop : len(request.values)]


@np.errstate(all="ignore")
def _fill_layers(request: Request, slab: backend.Kernel, arrays: tuple[Array, ...], alarms: bool) -> list[Tally]:
    """Partial capacitances: each layer adds (its eps_r − the eps_r below it) × the filling factor down to its back."""
    lengths, depths, permittivities, thickness = split(request, arrays)
    z0, eps_eff = arrays[-2:]
    air_z0, filling = np.empty((2, len(z0)))
    eps_eff[...] = 1
    for depth, own, below in zip(depths, permittivities, permittivities[1:], strict=False):
        _, *raised = slab.fill((*lengths, depth, *thickness, air_z0, filling), alarms)
        # A kernel marks a bad element in its first result.
        eps_eff += (own - below) * filling + 0 * air_z0
    z0[...] = air_z0 / np.sqrt(eps_eff)
    return [backend.tally(~(eps_eff > 0)), *raised]


def _words(request: Request, alarm: str, count: int, first: int) -> str:
    entry = request.entry
    others = f" (and at {count - 1} more)" if count > 1 else ""
    return (
        f"{entry.name}'s correction for thick metal holds for {entry.trusted_thickness}, "
        f'not for {request.describe(first)}{others}; use model="field"'
    )
