"""Nataraj and Porkumaran's uniform, bow-tie and ground-tapered waveguides on silicon, up to 40 GHz.

    python examples/circuits/nataraj.py [PLOT]

The paper gives the substrate, w = 80 to 30 µm, s = 45 µm, and eleven sections in 7940 µm. Its printed capacitances give
grounds of about 167 µm. Assumed here: straight tapers that are narrowest in the middle of a section, and 2 µm of gold,
which is the round thickness that gives the uniform line its printed return loss at 1 GHz.
"""

import sys

import numpy as np
from matplotlib.figure import Figure

import coplanar as cp

LINE = {"w": 80e-6, "s": 45e-6, "ground": 167e-6, "h": 425e-6, "eps_r": 11.7, "t": 2e-6}
MATERIALS = {"resistivity": 2.44e-8, "tan_delta": 0.008}
LENGTH, SECTIONS = 7940e-6, 11
FREQUENCY = np.linspace(1e9, 40e9, 391)

STRIP = cp.taper(80e-6, 30e-6, 80e-6)
SHAPES = {
    "uniform": {},
    # The grounds stay straight, so the gaps open as the strip narrows.
    "bow-tie": {"w": STRIP, "s": cp.taper(45e-6, 70e-6, 45e-6)},
    # The grounds follow the strip, so the gaps stay as they are.
    "ground-tapered": {"w": STRIP, "ground": cp.taper(167e-6, 192e-6, 167e-6)},
}


def main(plot):
    common = {"frequency": FREQUENCY, "length": LENGTH / SECTIONS, **LINE, **MATERIALS}
    networks = {
        name: cp.network(cp.cpw_finite_ground, sections=[shape] * SECTIONS, **common) for name, shape in SHAPES.items()
    }
    figure = Figure(figsize=(8, 6), layout="constrained")
    reflected, passed = figure.subplots(2, sharex=True)
    print(f"{'':14}  return loss at 1, 32, 40 GHz  worst  insertion loss at 30 GHz")
    for name, network in networks.items():
        back, through = -network.s_db[:, 0, 0], -network.s_db[:, 1, 0]
        marks = "".join(f"{value:7.1f}" for value in np.interp([1e9, 32e9, 40e9], FREQUENCY, back))
        print(f"{name:14}  {marks:>28}  {back.min():5.1f}  {np.interp(30e9, FREQUENCY, through):.2f} dB")
        reflected.plot(FREQUENCY / 1e9, -back, label=name)
        passed.plot(FREQUENCY / 1e9, -through)
    reflected.plot([1, 40], [-32, -52], "ko", label="printed, uniform")
    reflected.plot([1, 32], [-29, -39], "kv", label="printed bound, tapered")
    reflected.set(ylabel="|S11| [dB]", title="7940 µm of finite-ground CPW between 50 Ω ports")
    passed.set(xlabel="frequency [GHz]", ylabel="|S21| [dB]")
    figure.legend(loc="outside lower center", ncols=5, fontsize="small")
    figure.savefig(plot, dpi=110)
    return networks


if __name__ == "__main__":
    main(sys.argv[1] if sys.argv[1:] else "nataraj.png")
