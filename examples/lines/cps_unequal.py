"""Two coplanar strips of unequal width. Try `coplanar derive cps_unequal.py`."""

from coplanar.conformal import CrossSection, HalfPlane, Line, Quadrilateral, Strip, h, length, s, w

ground = length("ground", "the width of the grounded strip")
left, right = (-s / 2 - ground, -s / 2), (s / 2, s / 2 + w)

# There is no symmetry plane, so each region is whole. The gap, the plane beyond the strips and the
# back of the slab are magnetic walls. As in all the literature on strips, C = ε K(k')/K(k).
air = Quadrilateral(HalfPlane(), signal=right, ground=left, complementary=True)
slab = Quadrilateral(Strip(h), signal=right, ground=left, complementary=True)

# There is air both above and below.
cps_unequal = Line(
    name="cps_unequal",
    title="Coplanar strips of unequal width",
    lengths=(w, s, ground),
    air=2 * air.capacitance,
    substrate=slab.capacitance,
    layered=True,
    section=CrossSection(signal=(right,), ground=(left,)),
)
