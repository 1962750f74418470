"""Words that show why a number which misses its formula may still be no slip."""

import re
from collections.abc import Sequence

from coplanar.audit.quantities import PrintedNumber
from coplanar.documents import prose, sources, ties
from coplanar.documents.givens import Given
from coplanar.documents.inputs import Inputs
from coplanar.documents.passage import Passage
from coplanar.documents.text import FORMULA
from coplanar.documents.thickness import CORRECTION

# The arms of couplers and dividers have 50 Ω times or over √2.
_NOMINAL = ("35.35", "35.36", "35.4", "50", "70.7", "70.71", "75", "100")
_HAS = re.compile(r"\b(?:has|have) (?:an? (?:\w+ )?impedance (?:of )?)?$")
_QUALIFIED = re.compile(
    r"(?i)differential|\bdiff\b|common[ -]mode|\b(?:odd|even|input|load|source|port|surface|sheet|mutual|coupling|stray"
    r"|parasitic|internal|group|optical|min\w*|max\w*|worst|air|partial|half|contribut\w+|each"
    r"|one slot|per (?:gap|slot|side)|total ind\w+|estimate)\b|差分"
)
_CHOSEN = re.compile(r"(?i)\b(?:(?:we|I) (?:\w+ )?(?:take|assume|adopt|set|choose|fix)|taking|assuming|adopting) $")
_CHANGED = re.compile(
    r"(?i)twice|doubl[ei][dn]|doppelt|удво|两倍|halv[ei][dn]|instead|interchang|cut (?:away|out)"
    r"|geometric mean|referenced to"
    r"|(?:widen|narrow|increas|decreas|reduc|fall|drop|ris|grow|shrink)\w* (?:\w+ ){0,3}by \d"
    r"|(?:mean|average) (?:of|over)|perpendicular|\b[acz][ -](?:axis|cut)|anisotrop"
)
_RELATIVE = re.compile(
    rf"(?i)(?:\d ?(?:[nuμµm]m|mil|Ω|ohms?)|{FORMULA}) (?:\w+ )?"
    r"(?:wider|narrower|larger|smaller|thicker|thinner|more|less|higher|error|bias)\b"
    r"|\b(?:extra|additional|further) \d|\bscal(?:ed|ing)\b|in proportion"
    r"|(?:\b[wsgh]|width|gap) = [+±−-]"
    r"|\b(?:same|fixed|constant) (?:ground|span|total|overall|ratio)"
    r"|\bgrounds? (?:planes )?(?:stay|remain|are (?:kept|held))"
)
"""Words by which a number is a difference, or one width follows from the other."""
_A_SENTENCE, _LONGEST_LIST, _FEW_PARAGRAPHS = 100, 400, 800
_MORE_PHYSICS = re.compile(
    r"trench|(?<!as[ -])etch|oxide|(?<!our )(?<!this )(?<!same )mask(?! has| uses)"
    r"|coat|dispers|helium"
    r"|\bpads\b|per comb|immers|\bfilm|bridge|(?<!un)load(?:ed|ing)|correct(?:ion|ed)|anisotrop"
    r"|\b(?:rais|lower|increas|decreas|reduc|shift|drop|fall|ris|narrow|widen|add|doubl|halv)"
    r"(?:e?s|e[dr]|e|ing)?\b(?! ground)"
    r"|阻焊|修正",
    re.I,
)
_KINETIC = re.compile(r"(?i)kinetic|\bL_?\{?k|动(?:态|力学)电感|cinétique|cin[eé]tica|kinetisch")
_OF_FILM = re.compile(rf"{_KINETIC.pattern}|sheet inductance")
_INCLUDED = re.compile(r"(?i)includ|into account|\badd(?:s|ed)\b|pH ?/ ?(?:sq|□|\\sq)")
_LEFT_OUT = re.compile(r"(?i)negl|ignor|\bnot\b|small|\bonly\b")
_SUBSTRATE = re.compile(rf"(?i){prose.MATERIAL.pattern}|\bPCB\b|interposer|megtron|isola|taconic|polyimide|teflon")
_LIKE_A_MATERIAL = re.compile(r"\b\d*(?:[A-Z][a-z]?\d*){2,}\b")
"""No list has them all, but InP, LaAlO3, LTCC and 370HR are spelled as no word is."""
_KINETIC_FILM = re.compile(r"\b(?:NbTiN|NbN|TiN|grAl)\b")
_SIMPLER = re.compile(
    rf"(?i)(?<!m[ -])(?:{prose.CUES['thick'].pattern})"
    r"|approx|simpl|estimat|rough|limit|neglect|ignor|naive|\babout\b|近似"
)
_LAID_DOWN = re.compile(
    r"\W*(?:For|With|Given|Assuming|Let|Taking|Take|Using|At|The modulus|(?:For a|An?)(?: \w+){0,2}(?: has| with)?) ?"
    rf"(?:(?:{FORMULA}|k ?= ?[\d.]+) and )?"
)
_OWN_KINDS = ("modulus", "eps_eff", "impedance", "capacitance", "inductance")


def by_words(given: Given, inputs: Inputs, siblings: Sequence[Given]) -> str | None:
    """A number that is printed without its steps need not have been computed from these inputs.

    `siblings` are the other quantities in its section that do follow from them.
    """
    passage = inputs.formulas.solver.passage
    if sources.may_be_another(given, siblings) or sources.is_of_observed_kind(given, passage):
        return "it may be measured, simulated, quoted or aimed at"
    if _may_be_nominal(given, inputs, siblings):
        return "it may be a nominal value"
    if _CHOSEN.search(given.own_words):
        return "it may be an input"
    if _QUALIFIED.search(given.own_words):
        return "its words may mean another quantity than ours"
    if _may_be_of_no_line_of_ours(given, passage):
        return "it may be that of another kind of line"
    beside = [x for x in siblings if not given.distance(x)[0]]
    has_modulus = given.left and any(inputs.kind(x) == "modulus" for x in beside)
    if has_more_physics(given, inputs) or (passage.has_words(CORRECTION) and not has_modulus):
        return "it may hold an effect that the formulas leave out"
    return _why_changed(given, inputs, beside) or ties.why_loose(given, inputs, siblings)


def _may_be_nominal(given: Given, inputs: Inputs, siblings: Sequence[Given]) -> bool:
    """A round one is, unless the text states it as a result."""
    if not is_nominal(given.number) or inputs.kind(given) in ("capacitance", "inductance") or sources.is_yielded(given):
        return False
    is_had = _HAS.search(given.own_words) and not given.words_after.strip(" .")
    if (is_had or sources.is_solved_for(given)) and {"w", "s"} <= inputs.in_sentence(given):
        return False
    return not (given.name and ties.is_next_in_list(given, inputs, siblings))


def _may_be_of_no_line_of_ours(given: Given, passage: Passage) -> bool:
    section, at = given.equation.section, given.equation.at
    has_rival = passage.is_one_of_many or prose.OTHER_LINES.search(section.prose, 0, at)
    return prose.is_near_other_line(section, at) or bool(has_rival and section not in passage.named)


def _why_changed(given: Given, inputs: Inputs, beside: Sequence[Given]) -> str | None:
    words, sentence = given.equation.section.prose, given.sentence
    if _RELATIVE.search(words, sentence.start, sentence.stop):
        return "words may have changed its inputs"
    # Another result in its sentence shows that these still are the inputs.
    if given.left and given.left.has_integral and any(inputs.kind(x) == "modulus" for x in beside):
        return None
    if any(inputs.kind(x) in ("impedance", "capacitance") and x.number.significant_digits > 2 for x in beside):
        return None
    if has_changed_inputs(given):
        return "words may have changed its inputs"
    return "it may be for another substrate" if _names_other_material(given, inputs) else None


def has_changed_inputs(given: Given) -> bool:
    start = max(0, given.sentence.start - _A_SENTENCE)
    return bool(_CHANGED.search(given.equation.section.prose, start, given.equation.at))


def has_more_physics(given: Given, inputs: Inputs) -> bool:
    """A superconductor's own inductance leaves the capacitance and the geometric inductance as they are."""
    sentence, headings = sources.sentence_of(given), " ".join(given.equation.section.headings[-2:])
    if ties.WITHOUT_KINETIC.search(given.equation.section.prose, given.sentence.start, given.equation.at):
        return bool(_MORE_PHYSICS.search(sentence))
    is_geometric = inputs.kind(given) in ("capacitance", "modulus") or re.match(r"L_g(?:eom?)?'?$", given.name or "")
    earlier = re.split(r"\. |\n", given.equation.section.prose[: given.equation.at][-_FEW_PARAGRAPHS:])
    is_included = any(_OF_FILM.search(x) and _INCLUDED.search(x) and not _LEFT_OUT.search(x) for x in earlier)
    film_counts = given.is_in_table or inputs.formulas.solver.passage.has_words(_KINETIC)
    has_film = _KINETIC_FILM.search(headings) or (film_counts and _KINETIC_FILM.search(sentence))
    is_kinetic = is_included or _KINETIC.search(sentence) or _KINETIC.search(headings) or has_film
    return bool(_MORE_PHYSICS.search(sentence) or (is_kinetic and not is_geometric))


def may_be_an_estimate(given: Given) -> bool:
    paragraph = given.paragraph
    return given.has_steps or bool(_SIMPLER.search(given.equation.section.prose, paragraph.start, paragraph.stop))


def is_of_another_line(given: Given, inputs: Inputs) -> bool:
    """Whether its words, or the last before it in its paragraph, name strips among a waveguide's formulas, or so."""
    named = prose.families_in(given.words_after)[:1]
    named = named or [prose.family_before(given.equation.section, given.equation.at, given.name or "") or ""]
    return {named[0], inputs.formulas.solver.family} == {"cpw", "cps"}


def is_for_another_example(given: Given, inputs: Inputs) -> bool:
    """Whether it, or a quantity since the widths were given, is laid down, as in "for k = 0.7" or "a line has"."""
    widths = [one for role, one in inputs.nearest(given).items() if role.text in ("w", "s", "w/2", "w/2 + s")]
    widths = widths or [one for role, one in inputs.nearest(given).items() if role.kind == "eps_r"]
    if not widths or any(given.distance(one)[0] == 0 for one in widths):
        return False
    since = max((one.position for one in widths if one.position < given.position), default=(0, 0))
    results = (x for x in (given, *given.among(inputs.results)) if since < x.position <= given.position)
    return any(
        given.distance(x)[0] <= 1
        and inputs.kind(x) in _OWN_KINDS
        and _LAID_DOWN.fullmatch(x.equation.section.prose, x.sentence.start, x.equation.at)
        for x in results
    )


def leads_to_widths(given: Given, inputs: Inputs) -> bool:
    """Whether it is a modulus or a K/K' that an impedance leads to, before any width is chosen."""
    before = [x for x in given.among(inputs.givens) if x.position < given.position and given.distance(x)[0] < 2]
    has_widths = any(x in before for role, x in inputs.nearest(given).items() if role.is_width)
    return sources.is_only_computed(given) and not has_widths and any(inputs.kind(x) == "impedance" for x in before)


def is_of_an_approximation(given: Given, inputs: Inputs) -> bool:
    """Whether it is a K that the document has a rough formula for, as in K(k') ≈ ln(4/k)."""
    left = given.left and given.left.text.text.replace(" ", "")
    rough = (x for x in inputs.formulas.solver.passage.equations if x.relations[:1] == ["≈"] and not x.name)
    return any(
        x.sides[0].text.text.replace(" ", "") == left and not (x.sides[1].numeral or x.sides[1].has_ratio)
        for x in rough
        if x.sides[1].names or "pi" in x.sides[1].text.text or "π" in x.sides[1].text.text
    )


def _names_other_material(given: Given, inputs: Inputs) -> bool:
    """Than the one that was named with its permittivity, in its sentence or on the way there."""
    section = given.equation.section
    permittivities = (one for role, one in inputs.nearest(given).items() if role.kind in ("eps_r", "eps_eff"))
    permittivity = next(permittivities, None)
    if not permittivity or given.distance(permittivity)[0] == 0 or inputs.kind(given) in ("modulus", "inductance"):
        return False
    theirs, start = permittivity.equation.section.prose[: permittivity.sentence.stop].lower(), given.sentence.start
    start = permittivity.sentence.stop if given.distance(permittivity)[0] == 1 else start
    headings = [x for x in section.headings if x not in permittivity.equation.section.headings]
    named = _SUBSTRATE.findall(" ".join([*headings, section.prose[start : given.sentence.stop]]))[-1:]
    named += [name for name in _LIKE_A_MATERIAL.findall(" ".join(headings)) if not prose.families_in(name)]
    return any(material.lower() not in theirs[-_LONGEST_LIST:] for material in named)


def is_round(number: PrintedNumber) -> bool:
    """As 50 is, and 50.0 is not."""
    return is_nominal(number) and "." not in number.digits


def is_nominal(number: PrintedNumber) -> bool:
    return re.sub(r"\.0+$", "", number.digits) in _NOMINAL or bool(re.fullmatch(r"\d0*", number.digits))
