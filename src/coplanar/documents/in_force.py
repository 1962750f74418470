"""Whether a set of inputs is still the one in force where a number stands."""

import math
import re
from collections import defaultdict
from collections.abc import Mapping

from coplanar.audit.quantities import read_number
from coplanar.documents.givens import Given
from coplanar.documents.inputs import Inputs
from coplanar.documents.mentions import CHANGED, is_length
from coplanar.documents.passage import formulas_of
from coplanar.documents.roles import Variant
from coplanar.documents.substrates import PREPREG

_OTHER_MEASURE = re.compile(
    r"(?i)\bapart\b|separation|(?:total|overall|half)[ -]width|\b(?:pitch|period|span|ratio of)\b|\bas (?:wide|narrow)"
)
"""Words by which a sentence may give the width that it seems to lack."""
_CHANGED_TO = re.compile(rf"{CHANGED} (?:down )?to $")
_HALF_SPACE = 10
"""A substrate of so many widths counts as one."""


def literal(given: Given, inputs: Inputs) -> dict[str, Given]:
    """Those that the very symbols of the formulas name in its sentence, or once only, in a section with no other."""
    found = {}
    others = (x for x in given.among(inputs.givens) if is_length(x.number) and x.name not in inputs.used)
    has_others = any(given.distance(x)[0] < 4 and not x.is_metal for x in others)
    for role, one in inputs.nearest(given).items():
        around = given.among(inputs.by_role[role])
        values = {x.value for x in around if given.distance(x)[0] < 4} or {x.value for x in around}
        is_sole = len(values) == 1 and (inputs.kind(given) == "modulus" or bool(given.left) or not has_others)
        if (
            role.text in ("w", "s", "h", "eps_r")
            and one.name in inputs.used
            and (given.distance(one)[0] == 0 or is_sole)
        ):
            found[role.text] = one
    return found


def is_ruled_out(given: Given, inputs: Inputs, at: Mapping[str, str]) -> bool:
    """Whether its own sentence gives a width by the formulas' symbol, and has no such length as this."""
    own = [x for x in given.beside(inputs.givens) if is_length(x.number)]
    named = {role.text for x in own if x.name in inputs.used and (role := inputs.measured(x))} & {"w", "s"} & at.keys()
    sizes = [read_number(at[name]) for name in named]
    return any(size.unit and not any(math.isclose(x.value, size.value) for x in own) for size in sizes)


def has_unused(given: Given, inputs: Inputs, variant: Variant) -> bool:
    """Whether its sentence gives a lid, a layer or a ground strip that the formulas have and this variant lacks."""
    own = (role for role, one in inputs.nearest(given).items() if given.distance(one)[0] == 0)
    used = set(inputs.formulas.reading.roles.values())
    return any(x in used and variant not in x.texts and re.search(r"cover|ground|\d$", x.text) for x in own)


def named_among(given: Given, inputs: Inputs, at: Mapping[str, str]) -> dict[str, str]:
    """Those of these inputs that words name so, somewhere."""
    named = ((role.text, one) for role, givens in inputs.by_role.items() for one in given.among(givens))
    return {x: at[x] for x, one in named if x in at and _is_value(one, at[x])}


def is_stale(given: Given, inputs: Inputs, at: Mapping[str, str]) -> bool:
    tests = (is_superseded, is_overwritten, is_of_other_layer, _lacks_new_length)
    return any(test(given, inputs, at) for test in tests)


def _lacks_new_length(given: Given, inputs: Inputs, at: Mapping[str, str]) -> bool:
    """Whether its sentence has changed something to a length that is none of these, as in "tapered to 0.3 mm"."""
    text, before = given.equation.section.prose, (x for x in given.beside(inputs.givens) if x.position < given.position)
    new = (x for x in before if is_length(x.number) and _CHANGED_TO.search(text, given.sentence.start, x.equation.at))
    unused = (x for x in new if not x.is_metal and not any(_is_value(x, one) for one in at.values()))
    return {"w", "s"} <= at.keys() and any(unused)


def is_of_other_layer(given: Given, inputs: Inputs, at: Mapping[str, str]) -> bool:
    return _is_too_deep(given, inputs, at) or _mixes_layers(given, inputs, at)


def _mixes_layers(given: Given, inputs: Inputs, at: Mapping[str, str]) -> bool:
    """Whether the text gives this permittivity with another thickness, in a stack of several layers."""
    if not {"h", "eps_r"} <= at.keys():
        return False
    clauses = defaultdict(list)
    for one in (x for x in given.among(inputs.givens) if not x.is_in_table):
        clause = one.equation.section.prose.count(";", one.sentence.start, one.equation.at)
        clauses[one.equation.section, one.sentence, clause].append(one)
    layers = []
    for numbers in clauses.values():
        lengths = [x for x in numbers if is_length(x.number) and not x.is_metal]
        permittivities = [x for x in numbers if inputs.kind(x) == "eps_r"]
        if len(lengths) == len(permittivities) == 1:
            layers.append((_is_value(lengths[0], at["h"]), _is_value(permittivities[0], at["eps_r"])))
    is_stack = (True, False) in layers or inputs.formulas.solver.passage.has_words(PREPREG)
    return is_stack and (False, True) in layers and (True, True) not in layers


def _is_too_deep(given: Given, inputs: Inputs, at: Mapping[str, str]) -> bool:
    """Whether the substrate is one that only a deeper layer of the board has."""
    texts = (at[name] for name in ("h", "eps_r") if name in at and inputs.deeper)
    sources = ({x for x in given.among(inputs.givens) if _is_value(x, text)} for text in texts)
    return any(ones and ones <= inputs.deeper for ones in sources)


def is_superseded(given: Given, inputs: Inputs, at: Mapping[str, str]) -> bool:
    """Whether its paragraph, or else its section, has given an input anew, and nowhere with this value."""
    here = given.equation.at
    for role, givens in inputs.by_role.items():
        section = [x for x in given.among(givens) if given.distance(x)[0] < 4] if role.text in at else []
        for near in ([x for x in section if x.equation.at in given.paragraph], section):
            if any(x.equation.at < here for x in near) and not any(_is_value(x, at[role.text]) for x in near):
                return True
    return False


def is_overwritten(given: Given, inputs: Inputs, at: Mapping[str, str]) -> bool:
    """Whether it is a cell's output, and these are not the values that the cells so far have last given each input."""
    if given.listing != "output":
        return False
    here = _cell(given)
    latest: dict[str, list[Given]] = {}
    for role, ones in inputs.guesses.items():
        cells = {x: _cell(x) for x in ones if x.listing}
        last = max((cell for cell in cells.values() if cell <= here), default=None)
        latest[role.text] = [x for x, cell in cells.items() if cell == last]
    if any(ones and name in at and not any(_is_value(x, at[name]) for x in ones) for name, ones in latest.items()):
        return True
    widths = [x.value for name in ("w", "s") for x in latest.get(name, ())]
    return "h" not in at and any(x.value < _HALF_SPACE * max(widths, default=0) for x in latest.get("h", ()))


def _cell(given: Given) -> int:
    return given.text.place.cell or 0


def has_nearer_guess(given: Given, inputs: Inputs) -> bool:
    """Whether what may be the number's own inputs stands nearer to it than those that are named."""
    nearest = inputs.nearest(given)
    ranks = {role: given.distance(one)[0] for role, one in nearest.items()}
    if _has_unsure_medium(given, inputs):
        return True
    guesses = ((role, one) for role, ones in inputs.guesses.items() for one in given.among(ones))
    nearer = ((role, one) for role, one in guesses if given.distance(one)[0] < ranks.get(role, 0))
    # Code may only say the same again, in whatever unit.
    if any(one.number.unit or float(one.number.digits) != float(nearest[x].number.digits) for x, one in nearer):
        return True
    own = given.beside(inputs.givens)
    spare = [one for one in own if is_length(one.number) and not one.is_metal and not inputs.measured(one)]
    spare = [one for one in spare if not inputs.is_factor(one)]
    # One length with no name may be any. Two may be another line's widths, and one with a symbol is meant for use.
    is_borrowed = any(rank for role, rank in ranks.items() if role.kind == "length")
    has_words = _OTHER_MEASURE.search(given.equation.section.prose, given.sentence.start, given.equation.at)
    is_open = has_words and any(rank for role, rank in ranks.items() if role.text in ("w", "s"))
    return bool(is_open) or (is_borrowed and (len(spare) > 1 or any(one.name for one in spare)))


def _has_unsure_medium(given: Given, inputs: Inputs) -> bool:
    """Whether the substrate that was found may be another layer, or the air of an aside."""
    for role, one in inputs.nearest(given).items():
        if role.text == "eps_r" and one.value == 1 and given.distance(one)[0]:
            return True
        # Two layers' symbols may both have been read as the substrate's.
        names = (x.name for x in inputs.by_role[role] if x.equation.section is one.equation.section)
        if role.text in ("h", "eps_r") and len(inputs.used.intersection(names)) > 1:
            return True
    # A second dielectric may be that of a formula which is none of ours.
    dielectrics = {one.name for one in given.beside(inputs.givens) if one.name and inputs.kind(one) == "eps_r"}
    printed = (name for x in inputs.formulas.solver.passage.equations for term in formulas_of(x) for name in term.names)
    return len(dielectrics) > 1 and not (dielectrics - inputs.used).isdisjoint(printed)


def _is_value(given: Given, text: str) -> bool:
    """A length with no unit may be in any of the usual ones."""
    scales = (1,) if given.number.unit else (1, 1e-3, 1e-6, 25.4e-6)
    return any(math.isclose(given.value * scale, read_number(text).value) for scale in scales)
