"""Suspended coplanar waveguide: a grounded cavity above the metal, and another below that holds the substrate."""

from sympy import I, oo, pi, sinh, tanh

from coplanar.conformal import Cavity, CrossSection, Line, Quadrilateral, Rectangle, Tends, h, length, s, w
from coplanar.derivations.cpw import cpw

upper_width = length("upper_width", "the full width of the upper cavity")
upper_height = length("upper_height", "the height of the lid above the metal")
lower_width = length("lower_width", "the full width of the lower cavity")
lower_height = length("lower_height", "the depth of the floor below the metal")
a, b = w / 2, w / 2 + s

# In a cavity the ground runs from the gap's edge round the side wall and the lid, to the symmetry plane.
upper = Quadrilateral(
    Rectangle(upper_width / 2, upper_height), signal=(0, a), ground=(b, -I * upper_height), name="upper"
)
lower = Quadrilateral(
    Rectangle(lower_width / 2, lower_height), signal=(0, a), ground=(b, -I * lower_height), name="lower"
)
# The substrate has the side wall too, but its back is a magnetic wall.
slab = Quadrilateral(Rectangle(lower_width / 2, h), signal=(0, a), ground=(b, lower_width / 2 - I * h))

cpw_suspended = Line(
    name="cpw_suspended",
    title="Suspended coplanar waveguide",
    lengths=(w, s, upper_width, upper_height, lower_width, lower_height),
    constraints=[w + 2 * s <= upper_width, w + 2 * s <= lower_width, h <= lower_height],
    air=2 * upper.capacitance + 2 * lower.capacitance,
    substrate=2 * slab.capacitance,
    section=CrossSection(
        signal=((-a, a),),
        ground=((-oo, -b), (b, oo)),
        upper=Cavity(upper_width, upper_height),
        lower=Cavity(lower_width, lower_height),
    ),
    limits=[
        Tends(
            "A wide upper cavity gives the tanh modulus",
            when={upper_width: oo},
            to={"k_upper": tanh(pi * a / (2 * upper_height)) / tanh(pi * b / (2 * upper_height))},
        ),
        Tends(
            "A wide lower cavity gives the tanh modulus, and the sinh modulus in the substrate",
            when={lower_width: oo},
            to={
                "k_lower": tanh(pi * a / (2 * lower_height)) / tanh(pi * b / (2 * lower_height)),
                "k_substrate": sinh(pi * a / (2 * h)) / sinh(pi * b / (2 * h)),
            },
        ),
        Tends(
            "A large box gives cpw",
            when={upper_width: oo, upper_height: oo, lower_width: oo, lower_height: oo},
            to=cpw,
        ),
    ],
)
