"""Heindl et al.'s coplanar strips, 35 cm long and ended in 51 Ω: how much does the tin matter?

    python examples/circuits/heindl.py [PLOT]

The paper gives the geometry, and 50 µm of copper under 20 µm of tin. Its printed resistances give the copper's
57 MS/m. Assumed here: tin of 1.15e-7 Ω·m, a trapezoid whose top stands back by t/2, and a loss tangent of 0.02 for FR4.
The substrate is thin for so wide a gap, where the closed forms are poor, so this solves the field.
"""

import sys

import numpy as np
from matplotlib.figure import Figure

import coplanar as cp

STRIPS = {"w": 1e-3, "s": 4e-3, "t": 70e-6, "h": 1.5e-3, "eps_r": 5.0, "model": "field"}
LENGTH, LOAD, PORT = 0.35, 51.0, 50.0
COPPER, TIN, COAT = 1 / 57e6, 1.15e-7, 20e-6
FREQUENCY = np.linspace(0.5e9, 2e9, 3001)


def reflection(z0, gamma):
    """The paper's (11) and (10)."""
    tangent = np.tanh(gamma * LENGTH)
    z_in = z0 * (LOAD + z0 * tangent) / (z0 + LOAD * tangent)
    return (z_in - PORT) / (z_in + PORT)


def cases():
    """For each case: R at 500 MHz, and S11 over the band."""
    results = {}
    for shape, inset in (("rectangle", 0.0), ("trapezoid", STRIPS["t"] / 2)):
        # Materials broadcast, so one field solution serves all three metals. As an etch resist, tin covers the top.
        metals = cp.loss(
            cp.cps,
            frequency=FREQUENCY,
            resistivity=np.array([[COPPER], [TIN], [COPPER]]),
            plating=[(np.array([[0], [0], [COAT]]), TIN)],
            plated="top",
            inset=inset,
            **STRIPS,
        )
        rows = zip(metals.resistance[:, 0], reflection(metals.z0, metals.gamma), strict=True)
        results |= {f"{name}, {shape}": row for name, row in zip(("copper", "tin", "tin on top"), rows, strict=True)}
    reflowed = cp.loss(cp.cps, frequency=FREQUENCY, resistivity=COPPER, plating=[(COAT, TIN)], **STRIPS)
    lossy = cp.loss(cp.cps, frequency=FREQUENCY, resistivity=COPPER, tan_delta=0.02, **STRIPS)
    for name, line in (("tin on top and sides, rectangle", reflowed), ("copper on lossy FR4, rectangle", lossy)):
        results[name] = line.resistance[0], reflection(line.z0, line.gamma)
    return results


def main(plot):
    results = cases()
    copper = abs(results["copper, rectangle"][1])
    figure = Figure(figsize=(8, 7), layout="constrained")
    level, change = figure.subplots(2, sharex=True)
    print(f"{'':32}  R at 500 MHz  median |S11|  largest change in |S11|")
    for name, (resistance, s11) in results.items():
        decibels = 20 * np.log10(abs(s11))
        print(f"{name:32}  {resistance:6.2f} ohm/m  {np.median(decibels):9.2f} dB  {abs(abs(s11) - copper).max():.3f}")
        style = {"linestyle": "--" if "trapezoid" in name else "-", "linewidth": 1}
        level.plot(FREQUENCY / 1e9, decibels, label=name, **style)
        change.plot(FREQUENCY / 1e9, abs(s11) - copper, **style)
    level.set(ylabel="|S11| [dB]", title="35 cm of coplanar strips ended in 51 Ω")
    change.set(xlabel="frequency [GHz]", ylabel="|S11| less that of the copper rectangle")
    figure.legend(loc="outside lower center", ncols=3, fontsize="small")
    figure.savefig(plot, dpi=110)
    return results


if __name__ == "__main__":
    main(sys.argv[1] if sys.argv[1:] else "heindl.png")
