"""Widths that are the results of a design: those that give an impedance such as 50 Ω.

Such a width can only pass. One that misses was as likely drawn to a grid, or taken from a solver.
"""

from collections.abc import Iterator
from dataclasses import replace

from coplanar.documents import excuses
from coplanar.documents.draft import Entry
from coplanar.documents.givens import Given
from coplanar.documents.margins import may_be_solved_for
from coplanar.documents.mentions import is_length
from coplanar.documents.quantities import Quantity
from coplanar.documents.trials import Trials

_MOST_AIMS = 2


def solved_widths(trials: Trials) -> Iterator[tuple[Given, Entry]]:
    inputs = trials.inputs
    for width in inputs.givens if inputs.formulas.is_certain_of_line else ():
        role = inputs.measured(width) if is_length(width.number) and may_be_solved_for(width.number) else None
        if role and role.text in ("w", "s") and not width.listing and width not in inputs.set_aside:
            claim = trials.searched(width, list(_quantities(trials, width, role.text)), is_contested=False)
            yield from [(width, claim)] if isinstance(claim, Entry) else ()


def _quantities(trials: Trials, width: Given, argument: str) -> Iterator[Quantity]:
    """The width for each impedance that its section aims at, on each substrate that the text allows."""
    inputs = trials.inputs
    near = (one for one in width.among(inputs.results) if width.distance(one)[0] < 4)
    aims = (one for one in near if inputs.kind(one) == "impedance" and excuses.is_nominal(one.number))
    for aim in list({one.value: one.number for one in aims}.values())[:_MOST_AIMS]:
        impedances = trials.quantities.named(replace(width, name=None, noun="impedance", number=aim))
        yield from (x._replace(text=argument, aim=float(aim.value)) for x in impedances if x.text == "z0")
