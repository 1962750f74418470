"""What words suggest of a substrate: its permittivity, that it is thin, or that a plane lies behind it."""

import re
from collections.abc import Mapping

from coplanar.audit.quantities import read_number
from coplanar.documents import prose
from coplanar.documents.givens import Given
from coplanar.documents.passage import Passage

_USUAL = {
    r"silicon(?! (?:di)?oxide| nitride| carbide)|sili[zc]ium|кремни|(?-i:\bSi\b)": (11.45, 11.9, 11.7, 11.68),
    r"sapphire|saphir|сапфир|蓝宝石": (10.0, 9.3, 11.5),
    r"alumina": (9.8, 9.9, 9.6),
    r"gaas": (12.9,),
    r"quartz|quarz|silica\b|кварц|石英": (3.8, 3.78),
    r"fr-?4": (4.4, 4.5, 4.6, 4.3),
    r"ro ?4350": (3.48, 3.66),
    r"ro ?4003": (3.38, 3.55),
}
"""The values that authors put in, the commonest first. Each is only tried, and a pass lists it as assumed."""
_THIN = re.compile(rf"(?i){prose.THIN.pattern}|\bthin (?:board|foil|sheet)|membran|thinned|suspended|\bflex\b")
_THIN_SHARE = 0.25
"""Of the span between the grounds. On alumina, a half-space's ε_eff is then a third too high."""
THICKEST_FILM = 5e-5
"""In metres. What is thinner, and has no name, may lie on the substrate."""
PREPREG, _NO_PLANE = re.compile(r"(?i)pre-?preg"), re.compile(r"(?i)single-sided|keep-?out|no copper")
_OVER_A_PLANE = re.compile(
    r"(?i)\bover an? (?:\w+ )?(?:ground|GND) plane"
    r"|(?:solid|continuous|unbroken) (?:ground|GND)(?: plane)? on (?:L2|In1|layer 2|the bottom)\b"
)


def usual_permittivities(given: Given, passage: Passage) -> list[float]:
    """Of the material that the nearest words name: its sentence, its heading, its section or else the passage.

    None if those words name two.
    """
    section = given.equation.section
    sentence = section.prose[given.sentence.start : given.sentence.stop]
    for words in (sentence, "".join(section.headings[-1:]), section.prose, passage.words):
        if named := [values for name, values in _USUAL.items() if re.search(name, words, re.I)]:
            return list(named[0]) if len(named) == 1 else []
    return []


def may_have_a_plane(passage: Passage) -> bool:
    """A prepreg lies between two layers of copper."""
    return passage.has_words(_OVER_A_PLANE) or (passage.has_words(PREPREG) and not passage.has_words(_NO_PLANE))


def is_over_a_plane(given: Given) -> bool:
    """By its paragraph so far. Other words may cut that plane away, so these withhold a pass and refute nothing."""
    return bool(_OVER_A_PLANE.search(given.equation.section.prose, given.paragraph.start, given.equation.at))


def is_thin(given: Given, thickness: Given | None, at: Mapping[str, str]) -> bool:
    """Whether the substrate is so beside the widths, or the number's heading or paragraph calls it so."""
    widths = [read_number(at[name]) for name in ("w", "s") if name in at]
    if thickness and thickness.number.unit and len(widths) == 2 and all(width.unit for width in widths):
        is_slight = thickness.value < _THIN_SHARE * float(widths[0].value + 2 * widths[1].value)
        if not is_slight or thickness.value > THICKEST_FILM:
            return is_slight
    section = given.equation.section
    so_far = section.prose[given.paragraph.start : given.sentence.stop]
    return bool(_THIN.search(" ".join([*section.headings[-1:], so_far])))
