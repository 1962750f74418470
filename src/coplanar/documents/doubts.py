"""Words that show why a formula which is not ours may still be no slip."""

import math
import re

from coplanar.documents import prose
from coplanar.documents.descriptions import mode_of
from coplanar.documents.equations import Equation

_LIMIT = re.compile(
    r"\\(?:gg|ll|to|rightarrow)\b|[≫≪→]|<<|>>|(?<!static )(?<!TEM )(?<!frequency )\blimit|asympto"
    r"|\bfor (?:very )?(?:large|small|narrow|wide)|极限|極限",
    re.I,
)
_THICK_LIMIT = re.compile(r"thick substrate|\b[hH] ?(?:\\(?:gg|to|rightarrow)\b|[≫→]|>>)|(?:\\ll|≪|<<) ?[hH]\b")
_OF_PERMITTIVITY = re.compile(r"(?:ε|eps)\S* ?(?:\\gg|≫|>>)|(?:large|high)[ -](?:permittivity|dielectric)")
_RESONATOR = re.compile(r"(?i)resonat|\bmodes?\b|谐振")
_PERMITTIVITY = re.compile(r"\s*(?:ε|\\?(?:var)?eps|[eE]_?r)[^=≈]*(?:[=≈]|\\approx)\s*\d[\d.]*\s*$")
_OTHER_LINE = re.compile(
    r"(?i)\bdual\b|complementary (?:line|structure)|sandwich|between two (?:\w+ )?(?:planes|plates|slabs)"
    r"|(?:neglect|ignor)\w* the air|trench|undercut|(?:single|only one) ground"
    r"|one ground (?:plane )?is removed|(?:gaps|slots) (?:differ|are different)"
)
_LAYER_ON_TOP = re.compile(r"(?i)(?:second|identical|another) (?:\w+ ){1,4}on top\b")
_HALF = re.compile(
    r"(?i)half of the (?:cross|structure|line|geometry)|(?:right|left)[ -](?:hand )?(?:half|ground|slot)"
    r"|(?:impedance|capacitance) (?:per |of\W{1,3}(?:each|one|a single)\W{1,2})slot|symmetry plane|plane of symmetry"
    r"|(?:each|one|either) (?:of the )?(?:two )?ground|(?:eines|pro|je) (?:Schlitz|Spalt)"
    r"|(?:une|par|chaque) fente|[单每一]个?(?:缝|槽)"
    r"|virtual ground|Hälfte|moitié|mitad|metà|половин|一侧|单侧|一半|片側"
)
_GOES_ON = re.compile(
    r"[\s;:]*(?:\\(?:times|cdot)(?![a-z])|[×·]|[-+] ?\\)|/\S*K|,? ?(?:(?:divided|multiplied) by|in units of \d)"
)
"""The next display or row begins with an operator, or words stand for one."""
_SPACED_FRACTIONS = re.compile(r"\)/K\S* / K\S*/")
K_AS_RATIO = re.compile(
    r"(?m)^[\s&]*K\(\w\)[\s&]*(?:[=≈≡]|:=|\\approx|\\equiv)"
    r"(?:[^=\n]*K[^=/\n]*(?:/|\}\{)[^=\n]*K|[^=\n]*(?:ln|log).*1 ?\+.*k.*1 ?[-−].*k)"
    r"|(?<![/'])K(?:\(k\))? (?:is|denotes|stands for|be|as) the (?:ratio|quotient)\b"
)
"""K(k) is set equal to two integrals or to Hilberg's logarithm, or words call it their ratio."""
_SCALED = re.compile(
    r"(?i)(?:lengths|dimensions|widths) (?:\w+ ){0,2}(?:in units of|normali[sz]ed|scaled) (?:to |by )?[hHt]"
)
_A_FEW_SENTENCES = 200
_DISOWNED = re.compile(
    r"(?i)\b(?:do not|don't|never) (?:write|use)|wrong|incorrect|mistake|erroneous|which was|used to be"
)
_OTHER_QUANTITY = re.compile(
    r"(?i)(?:lines|guides|CPWs) in (?:parallel|series)|lumped|Gaussian|\bcgs\b|contribut|\badds\b|each with|units of"
    r"|^\W*in [fpnμ][FH]/|\bshunt"
)
_GAUSSIAN = re.compile(r"(?i)Gaussian (?:units|system)|\bcgs\b|\bСГС")
_OTHER_SHAPE = re.compile(
    r"asymmetri|unequal|differential|common[ -]mode|非对称|semi-infinite ground(?! planes)|doubled|halved"
    r"|quadrant|normali[sz]|\bwe set\b"
    r"|(?<!width of )\b(?:each|per|one|single) (?:slot|gap|side|half)\b(?![ -]*(?:of )?width| is| has|-space)",
    re.I,
)


def is_for_a_limit(formula: Equation, is_of_half_space: bool) -> bool:
    words = prose.lead_in(formula.section, formula.at)
    if _OF_PERMITTIVITY.search(words):
        return True
    # One that keeps its K/K' on a thick substrate is exact there.
    is_exact = any(side.has_integral for side in formula.sides) and _THICK_LIMIT.search(words)
    return bool(_LIMIT.search(words)) and not is_exact and not is_of_half_space


def is_for_a_half_space(formula: Equation) -> bool:
    """Whether it has K, and no other range than a thick substrate, where it is then exact."""
    has_integral = any(side.has_integral for side in formula.sides)
    return has_integral and all(_THICK_LIMIT.search(condition.text.text) for condition in formula.conditions)


def may_be_of_a_resonator(formula: Equation, has_length: bool) -> bool:
    """The capacitance, inductance and impedance of a mode are the line's times 1/2, 2/π and the like."""
    text = formula.text.text
    has_factor = has_length or ("K" not in text and bool(re.search(r"π|pi", text)))
    return has_factor and bool(_RESONATOR.search(" ".join([*formula.section.headings, formula.section.prose])))


def may_hold_a_permittivity(formula: Equation) -> bool:
    """Whether its sentence gives a permittivity that may have been put in, as in Z0 = 15π K'/K for ε_eff = 4."""
    sentence = prose.sentence_at(formula.section, formula.at)
    texts = [math.text.text for math in formula.section.maths if math.at in sentence]
    return not re.search(r"(?:ε|eps|\be)(?!\w*_?\{?0)", formula.text.text) and any(map(_PERMITTIVITY.match, texts))


def may_be_another_quantity(formula: Equation, is_modulus: bool) -> bool:
    """Such as that of two lines in parallel, of one slot, or of a line with unequal sides."""
    section = formula.section
    words = prose.lead_in(section, formula.at)
    after = section.prose[formula.at : prose.sentence_at(section, formula.at).stop]
    is_in_air = "K" not in formula.text.text and re.match(r",? ?in (?:air|vacuum)", section.prose[formula.end :][:12])
    is_kinetic = formula.name in ("L", "L'", "L_tot", "L_total") and re.search(r"(?i)kinetic", words)
    if is_kinetic and not re.search(r"(?i)negl|ignor|without|\bno\b", words):
        return True
    is_uneven = re.search(r"(?i)asymmetri|非对称", " ".join(section.headings[-1:]))
    is_gaussian = not is_modulus and _GAUSSIAN.search(" ".join([*section.headings[-1:], section.prose]))
    # A part's own name says which part it is, and one with ε_eff is no part.
    words = words.replace("substrate adds", "") if re.fullmatch(r"C_(?:[1ds]|sub)", formula.name or "") else words
    words = words.replace("contributions", "") if "eff" in formula.text.text else words
    words = words.replace("geometric contribution", "")
    is_scaled = not is_modulus and (_OTHER_QUANTITY.search(words) or "lumped" in after)
    return bool(is_scaled or _OTHER_SHAPE.search(words) or is_uneven or is_gaussian or is_in_air)


def shares_named(formula: Equation) -> list[float]:
    """The factors by which the words before it may mean it to differ from ours: for a half, or a resonator's mode."""
    section = formula.section
    words = section.prose[max(0, formula.at - _A_FEW_SENTENCES) : formula.at]
    is_of_mode = _RESONATOR.search(" ".join([*section.headings, words]))
    # A pair's mode has one impedance for each strip, and another for the two together.
    is_half = _HALF.search(words) or mode_of(formula.name or "")
    return [2.0, 0.5] * bool(is_half) + [math.pi / 2, math.pi / 4] * bool(is_of_mode)


def why_misread(formula: Equation) -> str | None:
    """Why its text, as it stands, may not be the formula that the author meant."""
    if _GOES_ON.match(formula.section.prose, formula.end):
        return "it goes on after its mathematics"
    if _SPACED_FRACTIONS.search(formula.text.text):
        return "only its spaces say what is divided by what"
    return "its lengths may be in units of one of them" if _SCALED.search(formula.section.prose) else None


def is_disowned(formula: Equation) -> bool:
    """Whether it is quoted as a mistake, in its sentence or by a "That is wrong" after it."""
    sentence = prose.sentence_at(formula.section, formula.at)
    words = formula.section.prose[max(sentence.start, formula.at - 80) : min(sentence.stop + 20, formula.end + 40)]
    return bool(_DISOWNED.search(words))


def may_be_for_another_line(formula: Equation, family: str) -> bool:
    """Such as the dual of ours, one between two slabs, or that which a remark behind it names."""
    remark = re.match(r" ?\([^()]*", formula.section.prose[formula.end :][:60])
    if remark and (named := prose.families_in(remark[0])) and family not in named:
        return True
    # Typed columns put the same quantity of two lines side by side.
    before = [x for x in formula.section.maths if x.is_in_prose and 0 < formula.at - x.at - len(x.text.text) < 2]
    if any(x.text.text.partition("=")[0] == formula.text.text.partition("=")[0] for x in before):
        return True
    words = [*formula.section.headings[-1:], prose.lead_in(formula.section, formula.at)]
    if _LAYER_ON_TOP.search(formula.section.prose, max(0, formula.at - _A_FEW_SENTENCES), formula.at):
        return True
    return any(map(_OTHER_LINE.search, words)) or prose.is_near_other_line(formula.section, formula.at)
