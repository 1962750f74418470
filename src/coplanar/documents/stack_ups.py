"""A table of a board's layers: which of them lies under the line."""

import re
from collections import defaultdict
from collections.abc import Sequence

from coplanar.documents.givens import Given
from coplanar.documents.mentions import is_length
from coplanar.documents.passage import Passage

_THICKEST_FOIL = 7.5e-5
"""In metres."""
_TOTAL = re.compile(r"(?i)\W*total")
_OTHER_PLANE = re.compile(r"(?i)cut[ -]?(?:out|away)|void|keep-?out|remov|clear(?:ed|ance) (?:in|on)|refer|bottom side")


def is_only_dielectric(thickness: Given, givens: Sequence[Given]) -> bool:
    """Whether it lies between two layers of metal, with no more than their masks."""
    others = [x for x in _layers_with(thickness, givens) if not _TOTAL.match(x.own_words)]
    return 1 < len(others) < 5 and all(x.value < _THICKEST_FOIL for x in others)


def of_deeper_layers(givens: Sequence[Given], passage: Passage) -> set[Given]:
    """The numbers of the dielectrics behind the first plane, unless words may open that plane."""
    if passage.has_words(_OTHER_PLANE):
        return set()
    dielectrics = defaultdict(list)
    for one in givens:
        if one.noun == "h" and one.is_in_table and is_length(one.number):
            dielectrics[one.equation.section].append(one)
    deeper: set[Given] = set()
    for first, *others in dielectrics.values():
        foils = [x for x in _layers_with(first, givens) if x.value < _THICKEST_FOIL]
        if plane := min((x.position for x in foils if x.position > first.position), default=None):
            table = (x for x in first.among(givens) if x.is_in_table and x.equation.section is first.equation.section)
            end = max((one.sentence.stop for one in others), default=0)
            deeper |= {x for x in table if x.position > plane and x.equation.at < end}
    return deeper


def _layers_with(thickness: Given, givens: Sequence[Given]) -> list[Given]:
    near = (x for x in thickness.among(givens) if x.equation.section is thickness.equation.section)
    return [x for x in near if thickness.is_in_table and x.is_in_table and is_length(x.number)]
