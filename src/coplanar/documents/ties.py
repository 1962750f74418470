"""Whether a number that is printed without its steps is tied to the inputs that were found for it.

No list of other sources could be complete. So the inputs must stand in its own sentence, or another result of theirs
does, and that sentence says little else; or it says only that this is the result.
"""

import re
from collections.abc import Sequence

from coplanar.documents import prose, sources
from coplanar.documents.givens import Given
from coplanar.documents.inputs import Inputs
from coplanar.documents.mentions import RESULT_WORDS
from coplanar.documents.text import FORMULA

WITHOUT_KINETIC = re.compile(r"(?i)(?:neglecting|ignoring|without|excluding) (?:\w+ ){0,5}kinetic(?: \w+)?(?![^.]*\d)")
_OF_DIELECTRIC = ("eps_eff", "impedance", "capacitance")
_AND = re.compile(r",? and ")
_HAS_VALUE = re.compile(rf"[\d{FORMULA}]")
_IF = re.compile(r"(?i)\bif\b")
_HENCE = re.compile(r" ?(?:and )?(?:hence|thus|so|so that|therefore) ")
_COMPUTED = re.compile(
    r"giv(?:es?|ing)|yield|result|obtain|\b(?:get|find|so|thus|hence|then|therefore|eqs?|equations?|formulas?)\b"
    r"|analytic|calcul|comput|example|evaluat|ergibt|ergebnis|rechn|folgt|donne|obtient|trouve|résultat|obti?[eé][nm]"
    r"|ottien|risult|calcol|cálcul|wynik|oblicz|получ|результат|расч[её]т|得|计算|計算|[结結]果|결과|계산|->|→",
    re.I,
)
_NEUTRAL = re.compile(
    r"(?i)(?<![^\W\d])(?:the|this|that|these|its|our|and|for|with|from|are|has|have|was|one|now|here|step|final\w*|which"
    r"|quantity|aspect|value|answer|solution|output|about|approx\w*|equals?|becomes?|comes?|out"
    r"|defaults?|numbers|values|corresponding|characteristic|effective"
    r"|relative|phase|geometric\w*|per|unit|length|line|modul\w+|complement\w+|ratio|elliptic|integrals?|tables?|ohms?"
    r"|sich|ein\w{0,2}|der|die|das|und|von|damit|somit|une|donc|eff|eps\w*|sqrt)(?![^\W\d])"
    r"|特[征性]|单位长度|因此|所以|[则可到为是约的和]"
)
_ENGLISH = re.compile(r"(?i)\b(?:the|with|and|for|gives?)\b")
_OF_INPUTS = re.compile(
    r"(?i)\b(?:substrate|wafer|board|slab|laminate|dielectric|chip|device|design|layout|geometry|dimension|parameter|case"
    r"|feed(?:line)?|resonator|strip|trace|track|conductor|electrode|finger|cent(?:er|re|ral)|signal|ground|metal|high"
    r"|resistivity|fused|us(?:e|ed|ing)|tak(?:e|ing)|cho(?:ose|sen)|set(?:ting)?|consider|let|model|expression|predict"
    r"|half-space|your?|should|expect|make|see|check"
    r"|would|will|can|where|when|both|same|standard|instance|drawn|mask|lead|arrive|read|work|turn|having|mil|micro\w*"
    r"|meter|metre)s?\b"
)
_SYMBOLS = re.compile(r"\\(?:text|mathrm)\{[^{}]*\}|\\[A-Za-z]+|_\{[^{}]*\}|_\w+|ε\w*")
_GRADE = re.compile(rf"(?i)(?<=\bon )(?:an? )?[\w-]+ (?={prose.MATERIAL.pattern})")
"""As in "on semi-insulating GaAs"."""
_WORD = re.compile(r"[^\W\d_]{3,}|[\u2e80-\ud7ff]{2}")


def why_loose(given: Given, inputs: Inputs, siblings: Sequence[Given]) -> str | None:
    """`siblings` are the other quantities in its section that do follow from its inputs."""
    section, nearest = given.equation.section, list(inputs.nearest(given).values())
    if any(given.distance(other)[0] == 0 for other in (*nearest, *siblings)):
        # Inputs that are said to give one result that holds are said to give the next.
        beside = (x for x in siblings if given.distance(x)[0] == 0)
        is_second = any(sources.is_yielded(x) or _HENCE.fullmatch(x.own_words) for x in beside)
        if is_second or is_next_in_list(given, inputs, siblings) or not _says_more(given):
            return None
        return "its sentence speaks of more than the line's inputs"
    is_apart = nearest and all(other.equation.section is not section for other in nearest)
    if is_apart and not siblings and not (given.left and given.left.has_integral):
        words = " ".join([*section.headings[-1:], prose.lead_in(section, given.equation.at)])
        if not _COMPUTED.search(words):
            return "its section gives no inputs, and does not say that it was computed"
    # Nothing but the formulas gives a value of K.
    if given.left or (inputs.kind(given) == "modulus" and given.name != "k") or _is_bare_result(given, inputs):
        return None
    return "its sentence gives no inputs, and speaks of something else"


def is_next_in_list(given: Given, inputs: Inputs, siblings: Sequence[Given]) -> bool:
    """What is said of a result that needs the dielectric is said of the next."""
    before = (x for x in siblings if inputs.kind(x) in _OF_DIELECTRIC)
    return any(_AND.fullmatch(given.equation.section.prose, x.end, given.equation.at) for x in before)


def is_stated_plainly(given: Given) -> bool:
    """Whether its sentence has at most one word, in any language, beside those that every example does."""
    sentence = given.equation.section.prose[given.sentence.start : given.sentence.stop]
    return not _has_other_words(sentence) and not _IF.search(sentence)


def _says_more(given: Given) -> bool:
    """Whether words such as "potted in epoxy" lead to it. Only English ones can be told from those that do no harm."""
    words = given.equation.section.prose[given.sentence.start : given.equation.at]
    if (
        ";" in words
        or sources.is_only_computed(given)
        or sources.FROM_THE_ABOVE.search(words)
        or not _ENGLISH.search(words)
    ):
        return False
    return _has_other_words(words)


def _has_other_words(words: str) -> bool:
    """Two or more, beside those for the inputs and the result."""
    return len(_WORD.findall(_OF_INPUTS.sub(" ", _unexplained(words)))) > 1


def _unexplained(words: str) -> str:
    """Without symbols, and the words that any example has."""
    words = _GRADE.sub(" ", _SYMBOLS.sub(" ", WITHOUT_KINETIC.sub(" ", words)))
    for known in (prose.FAMILIES["cpw"], prose.FAMILIES["cps"], prose.MATERIAL, _COMPUTED, RESULT_WORDS, prose.NOUN):
        words = re.sub(rf"(?i)[a-zà-я]*(?:{known.pattern})[a-zà-я]*", " ", words)
    return _NEUTRAL.sub(" ", words)


def _is_bare_result(given: Given, inputs: Inputs) -> bool:
    section, at = given.equation.section, given.equation.at
    sentence = given.sentence
    others = (
        x for x in given.among(inputs.givens) if x.equation.section is section and sentence.start <= x.equation.at < at
    )
    if any(x.name and inputs.kind(x) in ("foreign", "length") for x in others):
        return False
    # Of a table's record, only its name and the number's own cell count.
    first, *cells = section.prose[sentence.start : at].split(";")
    lead = f"{first.partition(':')[0] if '=' in first or FORMULA in first else first} {cells[-1]}" if cells else first
    end = given.equation.end if given.equation.sides else at
    words = lead + re.split(r"[,;，；(—]", section.prose[end : sentence.stop])[0]
    if sources.FROM_THE_ABOVE.search(words):
        return True
    # "That" must point back to inputs or a result.
    earlier = prose.sentence_at(section, max(sentence.start - 1, 0))
    if re.match(r"\W*Th(?:at|is) (?:is|makes)", words) and not _HAS_VALUE.search(section.prose, earlier.start, at):
        return False
    if subject := inputs.designs.subject_with_widths(given):
        words = re.sub(f"(?i){re.escape(subject)}", " ", words)
    return not _WORD.search(_unexplained(words)) and not _IF.search(words)
