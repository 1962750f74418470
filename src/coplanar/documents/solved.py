"""Widths that are the results of a design: those that give an impedance such as 50 Ω.

Such a width can only pass. One that misses was as likely drawn to a grid, or taken from a solver.
"""

import math
from collections.abc import Iterator
from dataclasses import replace

from coplanar.audit.quantities import read_number
from coplanar.documents import excuses
from coplanar.documents.draft import Entry
from coplanar.documents.givens import Given
from coplanar.documents.inputs import Inputs
from coplanar.documents.margins import may_be_solved_for
from coplanar.documents.mentions import is_length
from coplanar.documents.quantities import Quantity
from coplanar.documents.trials import Trials


def solved_widths(trials: Trials) -> Iterator[tuple[Given, Entry]]:
    """One of each line's two widths, since the other is then an input."""
    inputs, used = trials.inputs, set[Given]()
    for width in inputs.givens if inputs.formulas.is_certain_of_line else ():
        role = inputs.measured(width) if is_length(width.number) and may_be_solved_for(width.number) else None
        if role and role.text in ("w", "s") and not (width.listing or width in inputs.set_aside or width in used):
            claim = trials.searched(width, list(_quantities(trials, width, role.text)), is_contested=False)
            if isinstance(claim, Entry) and _has_nearest_width(inputs, width, claim):
                used |= {one for other, one in inputs.nearest(width).items() if other.is_width and other is not role}
                yield width, claim


def _quantities(trials: Trials, width: Given, argument: str) -> Iterator[Quantity]:
    """The width for its aim, on each substrate that the text allows."""
    if aim := _aim(trials.inputs, width):
        impedances = trials.quantities.named(replace(width, name=None, noun="impedance", number=aim.number))
        yield from (x._replace(text=argument, aim=aim.value) for x in impedances if x.text == "z0")


def _aim(inputs: Inputs, width: Given) -> Given | None:
    """The nearest impedance in its section, if that is nominal and its sentence has no other round one."""
    impedances = [x for x in width.among(inputs.results) if inputs.kind(x) == "impedance" and width.distance(x)[0] < 4]
    rounds = [x for x in impedances if excuses.is_nominal(x.number) or x.number.digits.isdigit()]
    if not rounds or not excuses.is_nominal(rounds[0].number):
        return None
    return rounds[0] if all(x.value == rounds[0].value for x in rounds if not rounds[0].distance(x)[0]) else None


def _has_nearest_width(inputs: Inputs, width: Given, claim: Entry) -> bool:
    """Whether the other width is the one that was last given, if words name any."""
    other = "s" if claim.keys["equals"] == "w" else "w"
    named = (one for role, one in inputs.nearest(width).items() if role.text == other and one.number.unit)
    return all(math.isclose(one.value, read_number(claim.keys["at"][other]).value) for one in named)
