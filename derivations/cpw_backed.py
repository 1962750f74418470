"""Conductor-backed coplanar waveguide: the back of the substrate is a third ground."""

from sympy import I, oo

from coplanar.conformal import Cavity, CrossSection, HalfStrip, Line, Quadrant, Quadrilateral, Tends, Thickness
from coplanar.conformal.line import THICK_SUBSTRATE
from coplanar.conformal.symbols import eps0, eps_r, h, s, w

a, b = w / 2, w / 2 + s

# The gaps are taken as magnetic walls. Below them the ground runs through infinity and back along the floor.
above = Quadrilateral(Quadrant(), signal=(0, a), ground=(b, oo))
below = Quadrilateral(HalfStrip(h), signal=(0, a), ground=(b, -I * h), name="substrate")

cpw_backed = Line(
    name="cpw_backed",
    title="Conductor-backed coplanar waveguide",
    lengths=(w, s),
    air=2 * above.capacitance + 2 * below.capacitance,
    substrate=2 * below.capacitance,
    section=CrossSection(signal=((-a, a),), ground=((-oo, -b), (b, oo)), lower=Cavity(height=h)),
    thickness=Thickness(4 * above.capacitance, strips=(w,), gap=s, gaps=2, floor=h),
    limits=[
        THICK_SUBSTRATE,
        Tends(
            "A thin substrate makes a plate capacitor",
            when={h: 0},
            to={"eps_eff": eps_r},
            like={"capacitance": eps0 * eps_r * w / h},
        ),
    ],
)
