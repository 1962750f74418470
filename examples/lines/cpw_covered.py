"""Coplanar waveguide under a grounded top cover. Try `coplanar derive cpw_covered.py`."""

from sympy import I, oo

from coplanar.conformal import Cavity, CrossSection, HalfStrip, Line, Quadrant, Quadrilateral, Tends, h, length, s, w
from coplanar.derivations.cpw import cpw

cover = length("cover", "the height of the cover above the metal")
a, b = w / 2, w / 2 + s

# Every region hangs below the metal, so the space under the cover is written upside down.
# There the ground runs from the gap's edge through infinity and back along the cover, to the symmetry plane.
above = Quadrilateral(HalfStrip(cover), signal=(0, a), ground=(b, -I * cover), name="cover")
below = Quadrilateral(Quadrant(), signal=(0, a), ground=(b, oo))
slab = Quadrilateral(HalfStrip(h), signal=(0, a), ground=(b, oo))

# Each quadrilateral is the right half of the line, and the two halves are in parallel.
cpw_covered = Line(
    name="cpw_covered",
    title="Coplanar waveguide under a cover",
    lengths=(w, s, cover),
    air=2 * above.capacitance + 2 * below.capacitance,
    substrate=2 * slab.capacitance,
    layered=True,
    section=CrossSection(signal=((-a, a),), ground=((-oo, -b), (b, oo)), upper=Cavity(height=cover)),
    limits=[Tends("A far cover gives cpw", when={cover: oo}, to=cpw)],
)
