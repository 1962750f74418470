"""Derivatives of Z0 and eps_eff, from the generated gradient kernels."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from coplanar.design import backend, closed_form
from coplanar.design.backend import Array, Tally
from coplanar.design.lines import entry_of
from coplanar.design.request import FIELD, Request, read
from coplanar.design.results import Derivative, LineProperties


def sensitivity(line: Callable[..., LineProperties] | str, /, **arguments: Any) -> dict[str, Derivative]:
    """The derivatives of Z0 and eps_eff with respect to each argument, by its name.

    `arguments` are those of `line`. With `layers`, the names are h1, eps_r1, h2, ... from the metal down, and a layer's
    filling factor is the derivative of eps_eff with respect to its permittivity. `t` is among the names if it is
    given and the line has a closed form for it; at t = 0 its derivatives are −inf, from a term in t ln t.
    """
    request = read(entry_of(line), arguments)
    derivatives = differentiate(request)
    closed_form.evaluate(request, warnings=True)
    return derivatives


def differentiate(request: Request) -> dict[str, Derivative]:
    """As `sensitivity`, without warnings."""
    if request.model == FIELD:
        raise ValueError(f'model="field" has no derivatives; they come from {", ".join(request.entry.models)}')
    request = closed_form.for_kernels(request, keep_zero_thickness=True)
    kernel = backend.kernel(request.entry.name, request.model, "gradient", "t" in request.values)
    layered = len(request.stack) > 1
    fill = partial(_fill_layers, request, kernel) if layered else kernel.fill
    inputs = list(request.values.values())
    results, tallies = backend.sweep(fill, inputs, 2 + 2 * len(inputs), False, small_blocks=layered)
    closed_form.refuse_bad(request, tallies)
    return dict(zip(request.values, map(Derivative, results[2::2], results[3::2]), strict=True))


@np.errstate(all="ignore")
def _fill_layers(request: Request, gradient: backend.Kernel, arrays: tuple[Array, ...], alarms: bool) -> list[Tally]:
    """The chain rule through the sum over layers.

    For one slab with eps_r = 2, the derivatives of eps_eff are those of its filling factor, and the one with respect
    to eps_r is that factor itself. With eps_r = 1, Z0 is that in air.
    """
    lengths, depths, permittivities, thickness = closed_form.split(request, arrays)
    size, first = len(arrays[0]), len(lengths)

    def slab(depth: Array, eps_r: float) -> Array:
        results = np.empty((3 + first + len(thickness), 2, size))
        gradient.fill((*lengths, depth, np.full(size, eps_r), *thickness, *results.reshape(-1, size)), False)
        return results

    # The rows of each are the arguments, in order; a slab's results have the values in front.
    eps_eff, d_eps, d_log_air_z0 = np.ones(size), *np.zeros((2, len(request.values), size))
    shared = [*range(first), *[-1] * len(thickness)]
    above = 0.0
    for number, (depth, own, below) in enumerate(zip(depths, permittivities, permittivities[1:], strict=False)):
        results = slab(depth, 2.0)
        slopes, step = results[1:, 1], own - below
        filling = slopes[first + 1] + 0 * results[0, 0]
        eps_eff += step * filling
        d_eps[shared] += step * slopes[shared]
        # A thicker layer moves every interface from its own back downwards.
        d_eps[first : first + 2 * number + 1 : 2] += step * slopes[first]
        d_eps[first + 2 * number + 1], above = filling - above, filling
    in_air = slab(depths[0], 1.0)[:, 0]
    d_log_air_z0[shared] = in_air[1:][shared] / in_air[0]
    z0 = in_air[0] / np.sqrt(eps_eff)
    d_z0 = z0 * (d_log_air_z0 - 0.5 * d_eps / eps_eff)
    for flat in (t == 0 for t in thickness):
        # Infinite slopes do not add up, but any added capacitance lowers Z0 and draws eps_eff towards 1.
        d_z0[-1, flat], d_eps[-1, flat] = -np.inf, np.where(eps_eff == 1, 0, (1 - eps_eff) * np.inf)[flat]

    values = [z0, eps_eff, *(row for pair in zip(d_z0, d_eps, strict=True) for row in pair)]
    for result, value in zip(arrays[len(request.values) :], values, strict=True):
        result[...] = value
    return [backend.tally(~(eps_eff > 0))]
