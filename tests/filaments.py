"""An independent witness for conductor loss: the current in parallel filaments, by their partial inductances."""

import numpy as np

from coplanar.geometry.constants import MU0


def _graded(start, stop, finest, growth):
    """Cuts that are fine at both ends of an interval."""
    count = max(1, int(np.ceil(np.log1p((stop - start) / 2 / finest * (growth - 1)) / np.log(growth))))
    half = np.cumsum([0.0, *growth ** np.arange(count)])
    half *= (stop - start) / 2 / half[-1]
    return np.concatenate([start + half, (stop - half)[-2::-1]])


def _mean_log_distance(first, second):
    """The mean of ln r between the points of two rectangles, for every pair. Rows are (left, right, bottom, top)."""

    def primitive(x, y):
        x, y = abs(x), abs(y)
        logarithm = np.log(np.where(x + y > 0, x * x + y * y, 1))
        angles = x**3 * y * np.arctan2(y, x) + x * y**3 * np.arctan2(x, y)
        return (6 * x * x * y * y - x**4 - y**4) * logarithm / 48 + angles / 6 - 25 * x * x * y * y / 48

    a, b = first[:, None, :].astype(np.longdouble), second[None, :, :].astype(np.longdouble)
    a, b = np.broadcast_arrays(a, b)
    wa, ha, wb, hb = a[..., 1] - a[..., 0], a[..., 3] - a[..., 2], b[..., 1] - b[..., 0], b[..., 3] - b[..., 2]
    offset = (a[..., 0] + wa / 2 - b[..., 0] - wb / 2) + 1j * (a[..., 2] + ha / 2 - b[..., 2] - hb / 2)
    near = abs(offset) < 3 * np.maximum(np.maximum(wa, ha), np.maximum(wb, hb))
    offset[near] = 1
    # Far apart the exact sum cancels, and the quadrupole term is enough.
    mean = np.log(abs(offset)) - ((wa**2 + wb**2 - ha**2 - hb**2) / (24 * offset**2)).real
    a, b = a[near], b[near]
    corners = [(i, j, (-1) ** (i + j)) for i in (0, 1) for j in (0, 1)]
    total = sum(
        sx * sy * primitive(a[:, i] - b[:, j], a[:, 2 + k] - b[:, 2 + m])
        for i, j, sx in corners
        for k, m, sy in corners
    )
    mean[near] = total / (wa * ha * wb * hb)[near]
    return mean.astype(float)


def series_impedance(signal, ground, frequency, finest, odd=False, growth=1.8):
    """R + jωL per metre at each frequency, of a line that is symmetric about x = 0.

    `signal` and `ground` list the blocks in x >= 0, as (left, right, bottom, top, resistivity). With `odd`, the
    signal's mirror image is its return.
    """
    cells, resistivity, is_signal = [], [], []
    for block in (*signal, *ground):
        xs, ys = _graded(*block[:2], finest, growth), _graded(*block[2:4], finest, growth)
        new = [(*xs[i : i + 2], *ys[j : j + 2]) for i in range(len(xs) - 1) for j in range(len(ys) - 1)]
        cells += new
        resistivity += [block[4]] * len(new)
        is_signal += [block in signal] * len(new)
    cells = np.array(cells)
    resistance = np.diag(resistivity / ((cells[:, 1] - cells[:, 0]) * (cells[:, 3] - cells[:, 2])))
    cells /= cells.max()
    mirrored = cells[:, [1, 0, 2, 3]] * [-1, -1, 1, 1]
    logs = _mean_log_distance(cells, cells) + (-1 if odd else 1) * _mean_log_distance(cells, mirrored)
    member = np.array([is_signal] if odd else [is_signal, np.logical_not(is_signal)], float).T
    currents = np.array([1.0] if odd else [1.0, -1.0])
    impedances = []
    for hertz in frequency:
        admittance = member.T @ np.linalg.solve(resistance - 1j * hertz * MU0 * logs, member)
        impedances.append(currents @ np.linalg.solve(admittance, currents) * (2 if odd else 0.5))
    return np.array(impedances)


def line_impedance(section, resistivity, frequency, finest):
    """The same for a cross-section of one metal. Unbounded grounds are cut off thirty spans from the line."""
    t, floor = section.thickness, -section.lower.height
    span = 2 * max(abs(edge) for pair in (*section.signal, *section.ground) for edge in pair if np.isfinite(edge))

    def blocks(conductors):
        return [(max(left, 0), min(right, 30 * span), 0, t, resistivity) for left, right in conductors if right > 0]

    ground = blocks(section.ground)
    odd = not ground
    if np.isfinite(floor):
        ground += [(0, span, floor - t, floor, resistivity), (span, 30 * span, floor - t, floor, resistivity)]
    return series_impedance(blocks(section.signal), ground, frequency, finest, odd, growth=2)
