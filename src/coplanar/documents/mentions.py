"""The numbers in running prose, each with what its unit and the words beside it say that it is."""

import re
from collections.abc import Iterator
from contextlib import suppress
from functools import lru_cache
from typing import NamedTuple

from coplanar.audit.dimensions import of_unit
from coplanar.audit.quantities import PrintedNumber
from coplanar.documents import prose
from coplanar.documents.text import FORMULA
from coplanar.notation import NotationError
from coplanar.notation.reader import read_numeral

UNITS = {"impedance": "Ω", "capacitance": "F/m", "inductance": "H/m", "velocity": "m/s", "delay": "s/m"}
YIELDS = (
    r"gives?|giving|yield(?:s|ing)?|result(?:s|ing)? in|(?:we|one|I) (?:get|find|obtain)s?|predicts"
    r"|(?:evaluates|computes|works out|comes(?: out)?) (?:to|at|as)|puts it at|comes? out"
)

CHANGED = r"(?:reduc|increas|decreas|widen|narrow|open|taper|chang|thinn)ed"
_START = re.compile(
    r"(?<![A-Za-z0-9α-ω^_{\\])(?<!(?<!\.)\.)(?<!\d,)(?<![A-Za-z^]-)(?:\\(?:SI|qty|num|mathbf|boxed)\{|\d)"
)
_WORDS_NOT_UNITS = ("in", "as", "am", "A", "a", "s", "S", "V", "W", "H", "F", "dBm")
_CLAUSE = re.compile(rf"[;\n，；。、{FORMULA}]|[,.](?!\S)")
RANGE = re.compile(r"\s?(?:[-–~…]|\.\.\.?|to|bis|\\sim|\\l?dots)\s?(?=\d)")
_SLASH = re.compile(r" ?/ ?(?=\d)")
_OPERAND = re.compile(r" ?[+*×·] ?\d+(?:\.\d+)?\)")
_FACTOR_OF_PI = re.compile(r" ?[*·]? ?(?:π|\\?pi\b)")
_FACTOR_BEFORE = re.compile(r"\d ?[×x] ?$")
_LINK = (
    r"(?:[ :：=≈*(]|\b(?:of|is|are|was|were|about|the|substrate|width|set|fixed|chosen|equal|to|be|at|approximately"
    rf"|roughly|around|then|thus|each|both|held|kept|measures|between them|{CHANGED}(?= to)"
    r"|(?:to|from)(?: the)?(?: ground| side| copper| top| coplanar| GND)?"
    r" (?:ground|pour|plane|fill|GND|In\d|L\d)s?(?: by)?"
    r"|relativ[ae]|von|ist|sind|je|beträgt"
    r"|damit|larg[aoe]|de|est|mesure|di|es|vale|wynosi|względnej)\b|[为是约約はが度]|\\approx|\\sim)*"
)
_METHOD = r"(?i:formula|conformal mapping|closed[ -]form)(?= ?[:=≈]| is )"
_VERB = rf"(?:\b(?:{YIELDS}|[Cc]alculated:?|{_METHOD}|[Tt]h(?:at|is) (?:is|makes)(?: an?)?)|→|->|⇒|\\Rightarrow|得到?)"
_RESULTS = {
    "impedance": r"impedan|阻抗|wellenwiderstand|impédance|インピーダンス|임피던스|сопротивлени",
    "capacitance": r"capacitan|kapazität|电容|[её]мкост",
    "inductance": r"inductan|induktivität|电感|индуктивност",
    "delay": r"delay",
    "velocity": r"velocity|geschwindigkeit|相速|скорост",
}
RESULT_WORDS = re.compile("|".join(_RESULTS.values()))
_CONDUCTOR = re.compile(
    r"(?i)\b(?:trace|track|strip|conductor|finger|electrode|cent(?:er|re)|signal|(?:leiter)?bahn|ruban|pista|tira|pas[ek]+a?)s?\b|导体|導体"
)
SLAB = re.compile(
    rf"(?i)substrat|prepreg|wafer|\bslab\b|\bcore\b|laminate|dielectric|board|chip|基板|衬底|介质|板厚|{prose.MATERIAL.pattern}"
)
_ALONG = re.compile(r"(?i)\blong\b|(?<!wave)length|overlap|长")
_OTHER_LENGTH = re.compile(r"(?i)radius|diameter|\bvias?\b|\bpads?\b|depth|\bdeep\b|rough|mesh|\bedge\b")
_METAL = re.compile(r"(?i)metal|film|copper|gold|(?<!\w\.)\b(?-i:C[uU]|Nb|Al|Au)\b|niobium|alumin[iu]|plating|铜")
_AFTER_LENGTH = re.compile(
    r"[ -]?(?:(?:wide|thick)[ -]?)?(?:of )?(?:high[ -]resistivity |semi-insulating )?"
    r"(?:(?!(?:and|with|on|in|for|to|from|by|e|y|et|und|и|con|com|mit|avec)\b)[\w-]+ ?){0,2}"
)
_OTHER_EXTENT = re.compile(r"[ -](?:(?P<along>long|in length)|(?P<metal>thick|high|tall|deep))(?![\w-])")
_FINGERS = re.compile(r"[ -](?:\w+ )?(?:finger|electrode|digit)")
_COUNTS = "three|four|five|six|seven|eight|nine|ten|eleven|twelve|thirteen|fourteen|fifteen|sixteen"
_COUNT_IN_WORDS = re.compile(rf"(?i)(?<![\w-])(?:{_COUNTS})(?={_FINGERS.pattern})")
_GROUND = re.compile(r"(?i)\bground (?:strip|conductor|electrode|trace)s?|(?<=wide )ground(?:s| planes)\b")
_OTHER_SUBJECT = re.compile(
    r".* on (?:an? )?$|.* (?:fix|set|limit|restrict|determin)e?[sd] (?=the (?:\w+ )?(?:strip|trace|track|gap|slot))"
)
"""What lies on a substrate is not that substrate, and what fixes a width is not that width."""
_GROUND_TO_GROUND = re.compile(r"(?i)ground[ -]to[ -]ground|between (?:the )?(?:two )?ground(?:s| planes)(?! and)")
_SPAN = re.compile(
    rf"{_GROUND_TO_GROUND.pattern}|grounds? (?:planes? )?(?:spacing|separation|are)|between (?:the )?(?:two )?ground"
    r"|\b(?:and|with) (?:the )?(?:grounds|ground planes) $"
)
_OF_RESULT = re.compile(
    r"(?i)(?:eff|\bz ?\W?[0₀]|impedan|\bohm|conformal|formula|analytic|closed|calc|theor|predict|expect).*[=:] $"
)


class Meaning(NamedTuple):
    noun: str
    """A "length" or a "number" may be any. The line's own length is "along", and its fingers have a "count"."""
    is_guess: bool


_ANY_LENGTH = Meaning("length", is_guess=True)


class Mention(NamedTuple):
    start: int
    end: int
    number: PrintedNumber
    meaning: Meaning


def mentions_in(text: str) -> Iterator[Mention]:
    for word in _COUNT_IN_WORDS.finditer(text):
        count = PrintedNumber(str(_COUNTS.split("|").index(word[0].lower()) + 3))
        yield Mention(*word.span(), count, Meaning("count", is_guess=False))
    taken, range_goes_on = 0, -1
    for found in _START.finditer(text):
        start = found.start()
        if start < taken or not (quantity := number_at(text[start : start + 60])):
            continue
        number, end = quantity[0], start + quantity[1]
        if _FACTOR_OF_PI.match(text, end):
            continue
        span = RANGE.match(text, end)
        if not number.unit and (pair := span or _SLASH.match(text, end)):
            # In "a 10/6 μm line" the unit is that of both.
            second = number_at(text[pair.end() :][:60])
            number = PrintedNumber(number.digits, second[0].unit if second else "")
        meaning, taken = meaning_of(_CLAUSE.split(text[max(taken, start - 90) : start])[-1], number), end
        if (
            meaning
            and meaning.noun in UNITS
            and meaning.is_guess
            and _is_subject(meaning.noun, text[max(0, start - 200) : start])
        ):
            meaning = meaning._replace(is_guess=False)
        elif is_length(number) and meaning and meaning.is_guess and meaning.noun != "span":
            meaning, taken = _by_what_follows(text, start, end, meaning)
        elif meaning and meaning.noun == "span" and text.startswith(" apart", end):
            meaning = Meaning("span", is_guess=False)
        elif is_length(number) and meaning and meaning.noun in ("strip", "gap"):
            # As in "the strip is 2 mm long".
            other = _OTHER_EXTENT.match(text, end)
            meaning = Meaning(other.lastgroup or "", is_guess=False) if other else meaning
        if _OPERAND.match(text, end):
            meaning = Meaning("number", is_guess=True)
        if number.digits.isdigit() and _FINGERS.match(text, end):
            meaning = Meaning("count", is_guess=False)
        is_end, range_goes_on = bool(span) or start == range_goes_on, span.end() if span else -1
        is_idle = _FACTOR_BEFORE.search(text, max(0, start - 9), start) or (is_end and not _has_two_ranges(text, start))
        if meaning and not is_idle:
            # Any value in a range may be meant, so its ends count only where they fit.
            is_listed = is_end or "respectively" in text[end : end + 80].partition(". ")[0]
            number = PrintedNumber(number.digits, "c") if meaning.noun == "velocity" and not number.unit else number
            yield Mention(start, end, number, Meaning(meaning.noun, meaning.is_guess or is_listed))


def _has_two_ranges(text: str, at: int) -> bool:
    """Whether the sentence may give results for the ends of an input's range."""
    before, after = re.split(r"\. |\n", text[max(0, at - 100) : at])[-1], re.split(r"\. |\n", text[at : at + 100])[0]
    return len(re.findall(rf"\d{RANGE.pattern}", before + after)) > 1


def _is_subject(noun: str, before: str) -> bool:
    """As in "the impedance for w = 10 μm and s = 6 μm is"."""
    sentence = re.split(r"\. |\n", before)[-1]
    return bool(
        re.fullmatch(rf"\W*The (?:\w+ )?(?:{_RESULTS[noun]})\w* (?:for|with|of|at) (?:(?! is ).)* is{_LINK}", sentence)
    )


def _by_what_follows(text: str, start: int, end: int, guess: Meaning) -> tuple[Meaning | None, int]:
    """As in "a 6 μm gap". With the end of the words, which are then not free to name the next number."""
    after = re.split(rf"{_CLAUSE.pattern}|(?<![\w-])\d", text[end : end + 50])[0]
    words = _AFTER_LENGTH.match(after)
    assert words
    if (named := _length_in(after if _SPAN.search(after) else words[0])) != _ANY_LENGTH:
        return named, end + words.end()
    is_of_slab = guess == _ANY_LENGTH and re.match(r"\W*Substrate\W*[:=]", text[text.rfind("\n", 0, start) + 1 : start])
    return Meaning("h", is_guess=True) if is_of_slab else guess, end


def meaning_of(before: str, number: PrintedNumber) -> Meaning | None:
    """By its unit, and the words of its clause that lead to it."""
    before = _OTHER_SUBJECT.sub("", before.replace("_", " "))
    if not re.search(r"(?i)cent(?:er|re)s|axes|middles|ground", before):
        before = before.replace("separated by", "separation")
    if is_length(number):
        named = _length_in(before)
        last = max((x.end() for p in (prose.NOUN, _CONDUCTOR, SLAB, _GROUND) for x in p.finditer(before)), default=0)
        is_joined = not named or named.noun in ("metal", "span", "along") or re.fullmatch(_LINK, before[last:])
        return named if is_joined else _ANY_LENGTH
    if not number.unit:
        return _without_unit(re.sub(r"\b(?:of|for) (?:[\w-]+ ){1,3}(?=is\b)", "", before), number)
    units = (*UNITS.items(), ("capacitance", "F"))
    if noun := next((noun for noun, unit in units if of_unit(unit) == of_unit(number.unit)), None):
        stated = rf"(?i:{_RESULTS[noun]})[^=:]{{0,40}}?(?:\b(?:is|of|von|de)\b|[:：=≈为はが])|^ ?impedance"
        return Meaning(noun, is_guess=not re.search(rf"(?:{stated}|{_VERB}){_LINK}$", before))
    return None


def _without_unit(words: str, number: PrintedNumber) -> Meaning:
    last = [*prose.NOUN.finditer(words)][-1:]
    if last and re.fullmatch(_LINK, words[last[0].end() :]):
        if last[0].lastgroup in ("eps_r", "eps_eff"):
            return Meaning(last[0].lastgroup, is_guess=False)
        if (named := _length_in(words)) and named != _ANY_LENGTH and re.search("[=:] ?$", words):
            return named._replace(is_guess=True)
    if re.search(rf"(?i)velocity factor{_LINK}$", words):
        return Meaning("velocity", is_guess=False)
    if re.search(r"\bsub(?:strate)? (?:eps|er|epsr|epsilon)(?: r)? = $", words):
        return Meaning("eps_r", is_guess=False)
    if re.search(rf"(?i:{prose.MATERIAL.pattern})\w* ?\((?:eps |ε )?$", words):
        # The usual substrates lie between PTFE and GaAs. Another number may be a thickness, or a crystal's cut.
        is_usual = 2 < number.value < 13.5 and "." in number.digits
        return Meaning(
            "eps_r", is_guess=not is_usual or bool(re.search("(?i)effective|equation|expression|that on", words))
        )
    if re.search(r"\b(?:eps|er|epsr|epsilon)(?: r)? = $", words):
        return Meaning("eps_r", is_guess=True)
    # Its size says which of the two it may be.
    is_result = _OF_RESULT.search(words) and 1 < number.value < 300
    return Meaning(("eps_eff" if number.value < 20 else "impedance") if is_result else "number", is_guess=True)


def is_length(number: PrintedNumber) -> bool:
    return bool(number.unit) and of_unit(number.unit) == of_unit("m")


def _length_in(words: str) -> Meaning | None:
    """None if they name one that no formula of ours has."""
    noun = prose.noun_in(words)
    if noun == "metal" or (noun in (None, "h") and _METAL.search(words)):
        return Meaning("metal", is_guess=False)
    if noun != "strip" and _ALONG.search(words):
        return Meaning("along", is_guess=False)
    if _SPAN.search(words):
        return Meaning("span", is_guess=not _GROUND_TO_GROUND.search(words))
    if noun == "ground" or (noun in (None, "width", "strip") and _GROUND.search(words)):
        return Meaning("ground", is_guess=False)
    if noun in ("between", "half") or (noun != "strip" and _OTHER_LENGTH.search(words)):
        return None
    if noun == "h" or (noun is None and SLAB.search(words) and not _CONDUCTOR.search(words)):
        # A board's thickness need not be that of the layer under the line, nor a bare thickness that of either.
        return Meaning("h", is_guess=noun is None or not (SLAB.search(words) or re.search("(?i)height", words)))
    if noun in ("strip", "gap"):
        return Meaning(noun, is_guess=False)
    if noun in (None, "width") and _CONDUCTOR.search(words):
        return Meaning("strip", is_guess=False)
    if noun == "width":
        return Meaning("strip", is_guess=not re.fullmatch(r"(?i)\W*(?:\w+ )?width\W*(?:of )?", words))
    return _ANY_LENGTH


@lru_cache(maxsize=4096)
def number_at(text: str) -> tuple[PrintedNumber, int] | None:
    """The longest number with its unit that begins `text`, and its length."""
    text = re.sub(r"^(\d+),(\d+)", r"\1.\2", re.split(f"[\n;{FORMULA}]|\\. ", text)[0])
    text = re.sub(r"(?<=\d)-(?=[uμµm]m\b|\\mu|mil|[Oo]hm|Ω)", " ", text)
    ends = [found.start() for found in re.finditer(r"(?<=[^\s\d])(?![A-Za-z])|(?<=\d)(?![\d]|\.\d)", text[:56])]
    for end in reversed(ends):
        with suppress(NotationError):
            numeral = read_numeral(text[:end])
            is_word = numeral and (numeral.unit in _WORDS_NOT_UNITS or numeral.unit.endswith(" in"))
            if numeral and not is_word and not numeral.digits.endswith("."):
                return PrintedNumber(*numeral), len(text[:end].rstrip(".,:; "))
    return None
