"""Zhang et al.'s extraction of a slotted waveguide's impedance from its input impedance, with the right root.

    python examples/circuits/zhang.py [PLOT]

The paper gives the board, the 50 Ω load, 50 cm and 0.675 GHz. Its table fits w = 15.6 mm and s = 1 mm best. The input
impedance comes from `cp.network` here, where the paper has a full-wave simulation. Assumed: no loss.
"""

import sys

import numpy as np
from matplotlib.figure import Figure

import coplanar as cp

BOARD = {"w": 15.6e-3, "s": 1e-3, "h": 1.6e-3, "eps_r": 4.8}
LENGTH, LOAD, FREQUENCY = 0.5, 50.0, 0.675e9
SLOTS = np.array([4, 8, 10, 12, 13, 13.6, 14, 14.4, 15]) * 1e-3
PRINTED_ANGLE = 9 * np.pi / 4


def roots(z_in, angle):
    """Both impedances of a line that turns the load into z_in. The first is the paper's (15)."""
    tangent = np.tan(angle)
    radical = np.sqrt((z_in - LOAD) ** 2 - 4 * LOAD * z_in * tangent**2)
    return np.array([z_in - LOAD + radical, z_in - LOAD - radical]) / (2j * tangent)


def impedance(z_in, angle):
    """The roots' product is −LOAD z_in, so beside a real impedance the other root has a negative real part."""
    first, second = roots(z_in, angle)
    return np.where(first.real > second.real, first, second)


def main(plot):
    line = cp.cpw_slotted(slot=SLOTS, **BOARD)
    networks = [cp.network(cp.cpw_slotted, frequency=FREQUENCY, length=LENGTH, slot=slot, **BOARD) for slot in SLOTS]
    s11 = np.array([network.s[0, 0, 0] for network in networks])
    z_in = LOAD * (1 + s11) / (1 - s11)
    angle = 2 * np.pi * FREQUENCY * LENGTH / line.velocity
    found = {
        "the right root": impedance(z_in, angle),
        "(15) as printed": roots(z_in, angle)[0],
        "the right root, θ = 9π/4": impedance(z_in, PRINTED_ANGLE),
    }
    print(f"slot [mm]  Z0 [ohm]  angle/pi  {'right root':>14}  {'(15)':>14}  {'angle = 9 pi/4':>14}")
    for row, slot in enumerate(SLOTS):
        cells = "  ".join(f"{values[row]:14.2f}" for values in found.values())
        print(f"{slot * 1e3:9.1f}  {line.z0[row]:8.2f}  {angle[row] / np.pi:8.3f}  {cells}")
    figure = Figure(figsize=(8, 4.5), layout="constrained")
    axes = figure.subplots()
    axes.plot(SLOTS * 1e3, line.z0, "k", label="Z0 of the line")
    for (name, values), marker in zip(found.items(), "ox^", strict=True):
        axes.plot(SLOTS * 1e3, values.real, marker, fillstyle="none", label=name)
    axes.set(xlabel="slot [mm]", ylabel="real part [Ω]", title="The impedance, extracted from Z_in")
    axes.legend()
    figure.savefig(plot, dpi=110)
    return line.z0, found


if __name__ == "__main__":
    main(sys.argv[1] if sys.argv[1:] else "zhang.png")
