"""Whether words say that a number has another source than the formulas: a measurement, a solver, a book or a wish."""

import re
from collections.abc import Sequence

from coplanar.documents import prose
from coplanar.documents.givens import Given
from coplanar.documents.mentions import YIELDS
from coplanar.documents.passage import Passage
from coplanar.documents.text import FORMULA

_LONGEST_LIST, _FEW_PARAGRAPHS = 400, 1500
_BY_FORMULA = re.compile(r"(?i)analytic|closed[ -]form|conformal|formula|\bcalc(?:ulated)?\b|theor|解析")
_BY_MAPS = re.compile(r"(?i)conformal|elliptic")
_OBSERVED = (
    r"(?i:measur|simul|experiment|solver|extract|gemessen|\bmess(?:ung|wert)|mesur|medid|misur|gemeten|mierz|pomiar"
    r"|midi[óe]|relevé|r[eé]fle[ck]tom[eé]t|éléments finis|finite[ -](?:element|differ)|analy[sz]er"
    r"|elementos finitos|method of moments|\bmeshed"
    r"|(?<!application )(?<!exemple )(?<!esempio )num[eé]ri[csq]"
    rf"(?!\w* (?:example|value|appl|illustr|Beispiel|Wert)|ally,? (?:{FORMULA}|$))"
    r"|измер|моделиров|测[量得试]|软件|实测|仿真|模拟|測定|実測|シミュレ|측정|시뮬)"
    r"|HFSS|Sonnet|COMSOL|\b(?:CST|FEM|ADS|TDR|\w*VNA)\b|TX-?Line|LineCalc|AppCAD|Saturn|Polar|Palace|openEMS|Q3D"
)
_NOT_COMPUTED = re.compile(
    rf"{_OBSERVED}|KiCad|\[\d+\]|(?i:target|desired|requir|nominal|typical|\bfit|datasheet|\bspec\b|limit|tends"
    r"|\bmesh|\bneeds?\b|\bbug|wrong|mistak|range|report|literature"
    r"|empirical|interpolat|(?:approximate|simplified) (?:formula|expr|model)|rule of thumb|Wheeler|Hammerstad|\bIPC"
    r"|\bRefs?\b|quote|observ|infer|resonan(?:ce|t) freq|calculator|software"
    r"|\btoo (?:high|low|large|small)|(?:over|under)-?estimat"
    r"|assum(?:e|ing) an?\b|\bziel|\bcible|objetivo|obiettivo|требу|目[标標]|목표)"
)
_NAMED_SOURCE = re.compile(
    r"\W*(?!(?:This|That|It|Which|Eq\w*|Formula|Theory|\w+(?:ing|tion))\b)[^\W\d][\w.-]+"
    r" (?:gives|yields|predicts|returns) "
)
"""No list has every program."""
_AUTHOR_AND_YEAR = re.compile(r"[^\W\d]{3}(?: et al\.?)?,? \(?(?:19|20)\d\d\b")
_CITATION = re.compile(r"[^.,;\n]{0,24}?(?:\\\w*cite|\[@)")
_YIELDS = re.compile(
    rf"(?i)(?:\b(?:{YIELDS}|"
    r"folgt|ergibt(?: sich)?|donne|on (?:trouve|obtient)|obtenons|obtém-se|resulta|получ\w+)|得到?)\s*$"
)
_METHOD = re.compile(
    r"(?i)conformal[ -]map|elliptic[ -]integral|closed[ -]form|(?:CPWG?|Wadell\S*|Ghione\S*|Simons\S*) (?:\w+ )?formula"
    r"|konforme\w* Abbildung|transformation conforme|transformación conforme|конформн|保角|共形|等角写像|椭圆积分"
)
_SET_ASIDE = re.compile(
    rf"{_OBSERVED}|(?i:\b(?:no|not|cannot|only|first|then|but|instead|fails?|nicht|kein\w*|pas)\b|n't|ignor|不|无法)"
)
_ATTRIBUTION = re.compile(
    rf"(?i)(?:(?!differ|than|\b(?:off|away|vs)\b|\b(?:below|above|within|close|but|while|whereas|against|compar))[^.;])*?"
    rf"(?:\(|\b(?:from|by|per|using|via|according to) )(?:\S+ ){{0,2}}(?:{_METHOD.pattern[4:]})(?![^.;]*\d ?(?:Ω|ohm))"
)
_SOLVING = re.compile(
    r"(?i)\b(?:solv(?:ing|ed?)|invert(?:ing|ed)|(?:formulas?|equations?|eqs?\.) (?:gives?|yields?))\b"
)
_COMPARISON = re.compile(
    r"(?i)[,(] ?(?:which (?:is|was) (?:deemed |judged |considered )?|very |i\.e\. )*"
    r"(?:close(?: enough)? to|near|within|matching|in agreement|(?:target|spec):? (?=\d))\b.*"
)
_OTHER_CELL = re.compile(r";[^;]*\d\W*(?:Ω|[Oo]hm|Omega)[^;]*")
_THEIR_VALUE = re.compile(r"\(\w+ ?[:=] ?[\d.]+ ?\S{0,5}\)")
"""As in "(Q3D: 0.159)"."""
_LATER_CLAUSE = re.compile(r" and (?:needs|requires) .*|,? (?:while|whereas|but|versus|against) .*\d.*")
_LATER_CELL = re.compile(r";[^;]*= \d[^;a-z]*(?=;)")
FROM_THE_ABOVE = re.compile(
    r"(?i)\b(?:these|those|above|our) (?:values|numbers|dimensions|parameters|inputs|equations|formulas|expressions)"
    r"|\b(?:geometry|values|dimensions|parameters) (?:given |listed )?above|\bfor this geometry"
    r"|substitut|insert|plugg|\beqs?\b|\bequations?\b|\bformulas?\b|conformal|closed[ -]form|analytic|代入"
)
_OPENING = re.compile(r"(?m)[^\n.。]*[:：] ?$")
_CAPTION = re.compile(r"(?m)^\W*(?:\[\w+\] )?(?:Tab(?:le|\.) ?[\dIV]|(?<=\{)).*")
_BY_SOLVER = re.compile(
    rf"(?i:calculated|computed) (?:\w+ )?(?:with|in|by|using|from) (?:\w+ ){{0,2}}"
    rf"(?:{_OBSERVED}|resonan|reflect|S-param)"
)
_ALL_OBSERVED = re.compile(
    rf"(?:All|The) (?:\w+ )?(?:impedances|results|values)\b[^.\n]{{0,40}}(?:{_OBSERVED})"
    r"|[Ww]e (?:measured|simulated) the (?:\w+ )?impedance"
)
OF_PAST_SLIPS = re.compile(r"(?i:errat(?:um|a)|corrigend|known issue|pitfall|common mistake|^Fixed$)")
_OF_THEORY = re.compile(r"(?i)calcul|comput|theor|predict|analytic|formula")


def may_be_another(given: Given, siblings: Sequence[Given]) -> bool:
    """One of the `siblings`, which do follow from the formulas, outweighs distant words if it shares the sentence."""
    if any(map(OF_PAST_SLIPS.search, given.equation.section.headings)):
        return True
    if _NOT_COMPUTED.search(sentence_of(given)):
        return not is_called_computed(given)
    words = given.equation.section.prose[given.sentence.start : given.equation.at]
    if is_called_computed(given) or (";" not in words and _BY_MAPS.search(words)):
        return False
    if given.is_in_table and _AUTHOR_AND_YEAR.search(sentence_of(given)):
        return True
    if _NAMED_SOURCE.match(words) or (_CITATION.match(given.text.following(60)) and not is_yielded(given)):
        return True
    return _follows_other_source(given) or (
        _is_under_other_source(given) and all(given.distance(x)[0] for x in siblings)
    )


def is_of_observed_kind(given: Given, passage: Passage) -> bool:
    """Whether another section says that the impedances are measured, and its own says nothing of formulas."""
    section = given.equation.section
    is_computed = is_yielded(given) or _OF_THEORY.search(" ".join([*section.headings[-1:], section.prose]))
    return passage.has_words(_ALL_OBSERVED) and not (is_computed or any("K" in x.text.text for x in section.maths))


def is_yielded(given: Given) -> bool:
    return bool(_YIELDS.search(given.own_words))


def cites_method(given: Given) -> bool:
    """Whether its heading or the words that lead to it name the maps, or those after it say that it is from them."""
    section, at = given.equation.section, given.equation.at
    if _METHOD.search(section.prose, given.sentence.start, at):
        return True
    before = " ".join([*section.headings[-1:], section.prose[max(0, at - _LONGEST_LIST) : at]])
    is_in_force = _METHOD.search(before) and not _SET_ASIDE.search(before)
    return bool(is_in_force or _ATTRIBUTION.match(section.prose, given.end, given.sentence.stop))


def is_solved_for(given: Given) -> bool:
    """Whether its sentence says that the formulas are solved for a width that gives it."""
    sentence = given.equation.section.prose[given.sentence.start : given.sentence.stop]
    return bool(_SOLVING.search(sentence)) and not re.search(_OBSERVED, sentence)


def is_called_computed(given: Given) -> bool:
    words = given.own_words
    return bool(_BY_FORMULA.search(words)) and not _NOT_COMPUTED.search(words)


def _follows_other_source(given: Given) -> bool:
    """Whether its heading, the sentence before it, or what opens its list or titles its table names another source."""
    section, at = given.equation.section, given.equation.at
    if is_only_computed(given):
        return False
    around = [*section.headings[-1:], *_OPENING.findall(section.prose, max(0, at - _LONGEST_LIST), at)[-1:]]
    if given.is_in_table:
        around += [found[0] for found in _CAPTION.finditer(section.prose)]
    elif given.sentence.start and section.prose[given.sentence.start - 1] != "\n":
        earlier = prose.sentence_at(section, given.sentence.start - 1)
        around.append(section.prose[earlier.start : earlier.stop])
    return any(re.search(rf"{_OBSERVED}|resonance", x) and not _is_of_theory(x) for x in around)


def _is_of_theory(words: str) -> bool:
    """What is computed with a solver is not."""
    return bool(_OF_THEORY.search(_BY_SOLVER.sub("", words)))


def _is_under_other_source(given: Given) -> bool:
    """Whether the last words on where numbers come from name another source: in its section, or a heading above.

    A number that is yielded after formulas comes from them. A sentence with a result of its own speaks for that alone.
    A table's note, or a footnote, may follow it.
    """
    section = given.equation.section
    has_note = ";" in section.prose[given.sentence.start : given.equation.at]
    maths = section.maths if is_yielded(given) else []
    formulas = [math.at for math in maths if "K" in math.text.text and math.at < given.sentence.start]
    earlier = section.prose[max(0, given.sentence.start - _FEW_PARAGRAPHS, *formulas) : given.sentence.stop]
    later = section.prose[given.sentence.stop : given.sentence.stop + _FEW_PARAGRAPHS]
    notes = [x for x in later.split("\n") if has_note or x.startswith("[^")]
    titles = [x for x in section.headings if len(x.split()) < 4 and not re.search(r"(?i)\band\b|design", x)]
    for words in reversed([*titles * (not formulas), *notes, *re.split(r"\n|(?<=[.。]) ", earlier)]):
        if _is_of_theory(words) or FROM_THE_ABOVE.search(words) or words.strip() == FORMULA:
            return False
        if re.search(_OBSERVED, words) and not re.search(rf"{FORMULA}|;|\d ?(?:Ω|[Oo]hm)|= ?\d", words):
            return not is_only_computed(given)
    return False


def sentence_of(given: Given) -> str:
    """Without what the number is then compared to, as in ", close to the 50 Ω target"."""
    span = prose.sentence_at(given.equation.section, given.equation.at)
    text, at = given.equation.section.prose, given.equation.at
    after = _OTHER_CELL.sub("", _COMPARISON.sub("", text[at : span.stop]))
    after = _LATER_CELL.sub("", after) if given.is_in_table else after
    after = _THEIR_VALUE.sub("", after)
    after = _LATER_CLAUSE.sub("", after) if is_yielded(given) else after
    # Nothing measures a modulus or a K, so what follows one is about something else.
    return text[span.start : at] + ("" if is_only_computed(given) else after)


def is_only_computed(given: Given) -> bool:
    return bool(given.left and given.left.has_integral) or (given.name or "").startswith("k")
