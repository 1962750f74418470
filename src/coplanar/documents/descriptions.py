"""What the prose says that a symbol is: a width, the height of a lid, a part of the capacitance, or a mode's."""

import re
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping
from contextlib import suppress
from functools import lru_cache
from typing import NamedTuple

from coplanar.documents.equations import Equation
from coplanar.documents.prose import NOUN, lead_in, noun_in, sentence_at
from coplanar.documents.roles import DOUBTFUL, Role
from coplanar.documents.sections import Section
from coplanar.documents.text import FORMULA
from coplanar.notation import NotationError, canonical_name

_SYMBOL = r"(?:\\[a-z]+|[A-Za-zα-ω]\d?)(?:_(?:\{(?:[^{}]|\{[^{}]*\})*\}|\\[a-z]+\{[^{}]*\}|[A-Za-z0-9]+))?"
_MENTION = re.compile(
    rf"(?<![A-Za-zÀ-ÖØ-öø-ž0-9\\'’_.{{/])(?P<twice>2 ?)?(?P<name>{_SYMBOL})(?![A-Za-zÀ-ÖØ-öø-ž0-9'’/<]|\.\w)|{FORMULA}"
)
_CLAUSE_END = re.compile(r"[,;.\n，；。、]|\b(?:and|und|et|with|while|where)\b|[与和]")
_LEADS_ON = re.compile(
    r"\s*(?:\([^()]{0,12}\)\s*)?(?:(?:is|be|denotes|being|represents|the|ist|est)\b|[:：—–是为]|-+ "
    r"|for the (?=width|thickness)"
    r"|= [a-z]{3}|\((?=\w{3})(?!not\b))"
)
_PASSIVE = re.compile(r"\s*is (?!defined|called|termed|named)(?:\w+ed|set|kept|cut|\w+er than|in|on|at|within)\b")
_BEFORE_SYMBOL = re.compile(
    r"\W*(?:(?:of|is|by|the|between|them|denoted|as|to(?: the)? grounds?|strips?|substrate|为|是)\W*){0,3}"
)
# A coordinate is measured from the middle of the line.
_POSITIONS = re.compile(r"\b(?:coordinates|abscissae)\b(?=([^.=]{0,70}))")
_OPERAND_AFTER = re.compile(r" ?[-−+] ?\d?[A-Za-z](?![A-Za-z])")
_OPERAND_BEFORE = re.compile(r"^ ?[-−+] ?$|[\d)] ?[+*] ?$")
_IN_CELL = re.compile(r" = [\d.,]+ ?[^;=]{0,12} ; ")
_LISTED = re.compile(r"\s*(?:,|,? ?and|und|et|和|与|、)\s*")
_AND = r",? and |, "
_PAIRING = re.compile(
    rf"(?<![\w\\])((?:{_SYMBOL}, ){{0,3}}{_SYMBOL},? and {_SYMBOL}) (?:are|denote|represent|being|stand for),? "
    r"(?:respectively,? )?(the [a-z ,-]{8,150}?)(?=,? respectively|[.;\n])"
)
_IS_SO_WIDE = re.compile(
    r"\b(?:(?P<gap>gap|slot)|(?<!ground )(?:strip|trace|finger|conductor))s? (?:is|are) (?:each )?$"
)
_BARE_STRIP = re.compile(r"(?:\(|^ ?)(?:strip|trace|track|cent(?:er|re)|signal) $")
_LID = re.compile(r"(?i)\blid\b|\bcover\b|shield|(?:top|upper|opposi\w+) (?:ground|plate|wall|chip)|Deckel|盖板")
_SLAB = re.compile(r"(?i)substrat|wafer|slab|dielectric|layer|film|oxide|衬底|基板")
_IN_AIR = re.compile(
    r"(?i)\b(?:line|guide|CPW|structure) (?:\w+ )?in (?:air|vacuum|free space)|air-filled|(?:absence of|without) "
    r"(?:\w+ ){0,2}(?:dielectric|substrate)|(?:dielectric|substrate)s? (?:is |are )?(?:removed|replaced)"
)
_ONE_SIDE = re.compile(r"(?i)\b(?:upper|lower|top|bottom) half|\bair (?:half|above|side)")
_PART = re.compile(r"(?i)\b(?:half|each|part\w*|region|side|contribut\w+|due|upper|lower|above|below|one|single)\b")
_PART_BY_NAME = re.compile(r"[_^](?:[adsIE]$|air|vac|sub|diel)")
_MODE = re.compile(r"(?!Z_o$)[ZCk]_(?:0,?)?(?P<short>[eo])'?|\S+?(?P<long>even|odd)\S*")


@lru_cache(maxsize=4096)
def _canonical(written: str) -> str | None:
    with suppress(NotationError):
        return canonical_name(written)
    return None


class Descriptions(NamedTuple):
    nouns: Mapping[str, str] = {}
    """For each symbol, the one noun that the prose gives it. "half gap" is a symbol whose double is the gap."""
    is_lid: Mapping[str, bool] = {}
    """For each thickness that is said to be a lid's height or a dielectric's, which it is."""
    substrates: Collection[str] = ()
    """The permittivities that are said to be a substrate's."""


def descriptions_in(sections: Iterable[Section], named_at: dict[tuple[Section, int], str]) -> Descriptions:
    """`named_at` has the left sides of formulas."""
    found: dict[str, set[str]] = defaultdict(set)
    lids: dict[str, set[bool]] = defaultdict(set)
    substrates = set()
    for section in sections:
        for name, noun, phrase in _described(section, named_at):
            found[name].add(noun)
            substrates |= {name} if noun == "eps_r" and re.search("(?i)substrat|衬底|基板|подложк", phrase) else set()
            is_lid, is_slab = bool(_LID.search(phrase)), bool(_SLAB.search(phrase))
            is_thickness = noun == "h" or (noun == "metal" and not re.search("(?i)metal|conduct|copper|gold", phrase))
            if is_thickness and is_lid != is_slab and (is_lid or "thick" in phrase):
                lids[name].add(is_lid)
    telling = {name: nouns - {"width"} or nouns for name, nouns in found.items()}
    nouns = {name: min(nouns) for name, nouns in telling.items() if len(nouns) == 1}
    return Descriptions(nouns, {name: min(said) for name, said in lids.items() if len(said) == 1}, substrates)


def _described(section: Section, named_at: dict[tuple[Section, int], str]) -> Iterator[tuple[str, str, str]]:
    """A symbol, its noun, and the phrase that has them."""
    prose = section.prose
    mentions = [
        (found, name)
        for found in _MENTION.finditer(prose)
        if (name := _canonical(found["name"]) if found["name"] else named_at.get((section, found.start()), FORMULA))
        # The article is a symbol only where a verb or a sign follows it.
        and not (
            found[0] in ("a", "A", "I") and re.match(r" (?!is\b|and\b|denotes|for the)\w", prose[found.end() :][:12])
        )
    ]
    starts = [*(found.start() for found, _ in mentions[1:]), len(prose)]
    taken = 0
    for place, ((found, name), following) in enumerate(zip(mentions, starts, strict=False)):
        before, after = prose[taken : found.start()][-60:], prose[found.end() : following][:120]
        taken = found.end()
        is_listed = _LISTED.fullmatch(after) and place + 1 < len(mentions) and found[0] != FORMULA
        # In "the strip has width a, and b is the span", a is no item of a list.
        is_listed = is_listed and not (after == ", and " and _LEADS_ON.match(prose, mentions[place + 1][0].end()))
        has_own_words = _LEADS_ON.match(after) and not after.startswith(" : ")
        is_listed = is_listed or (place > 0 and bool(_LISTED.fullmatch(before)) and not has_own_words)
        # In "gaps of width b − a", neither is the gap.
        is_operand = _OPERAND_AFTER.match(prose, found.end()) or (place > 0 and _OPERAND_BEFORE.search(before))
        if is_listed or is_operand or "respectively" in prose[found.end() : sentence_at(section, found.start()).stop]:
            continue
        # Commas may set it off, as in "the gap, S, is".
        is_set_off = before.endswith(", ") and (after[:1] in (",", ".") or _IN_CELL.match(prose, found.end()))
        noun, words = None, _CLAUSE_END.split(before.removesuffix(", ") if is_set_off else before)[-1]
        last = [*NOUN.finditer(words)][-1:]
        # The noun must stand right before the symbol, as in "slots of width W".
        if last and _BEFORE_SYMBOL.fullmatch(words, last[0].end()):
            noun = noun_in(" ".join(words.split(" ")[-8:]))
        if not last and _BARE_STRIP.search(words):
            noun = "strip"
        if subject := re.match(r" wide\b", after) and _IS_SO_WIDE.search(words):
            noun = "gap" if subject["gap"] else "strip"
        # In "a strip of width w is flanked by gaps", what follows is no description of w.
        if _LEADS_ON.match(after) and not (_PASSIVE.match(after) or (noun not in (None, "width") and " of " in words)):
            clause = _CLAUSE_END.split(after)[0]
            noun, taken, words = noun_in(clause) or noun, taken + len(clause), words * bool(noun) + clause
        # The distance h is that to a plane above or below.
        noun = (
            {"gap": "h", "strip": None, "metal": None}.get(noun or "", noun)
            if name in ("h", "H") or name[:2] in ("h_", "H_")
            else noun
        )
        if noun:
            yield name, f"half {noun}" if found["twice"] else noun, words
    for pairing in _PAIRING.finditer(prose):
        names = [name for found, name in mentions if pairing.start() <= found.start() < pairing.end(1)]
        phrases = re.split(_AND, pairing[2])
        if len(names) == len(phrases) == len(re.split(_AND, pairing[1])):
            nouns = (noun_in(x) or noun_in(f"{x} width") for x in phrases)
            yield from ((name, noun, x) for name, noun, x in zip(names, nouns, phrases, strict=True) if noun)
    for listing in _POSITIONS.finditer(prose):
        yield from ((name, "half", "") for found, name in mentions if listing.start() < found.start() < listing.end(1))


def cost_by_words(formula: Equation, role: Role) -> float:
    """Of reading a formula as this part of the capacitance, after the words that bring it in."""
    if role.kind != "capacitance":
        return 0
    words = lead_in(formula.section, formula.at).rpartition(FORMULA)[2]
    # A half that nothing announces gives way to a formula that uses it as the whole.
    is_half = re.fullmatch(r"(?:2|0\.5)\*eps0\*ratio_air", role.text)
    return DOUBTFUL if _is_ruled_out(formula, words, role) else 0.35 * bool(is_half and not _PART.search(words))


def _is_ruled_out(formula: Equation, words: str, role: Role) -> bool:
    is_in_air = role.text.startswith("air_capacitance")
    if _PART.search(words) or re.search(r"\bper (?!unit|met|length)", words):
        return is_in_air and bool(_ONE_SIDE.search(words)) and not re.search(r"(?i)\b(?:and|both|plus|twice)\b", words)
    if _IN_AIR.search(words):
        return role.text.endswith("eps0*ratio_air") and not is_in_air
    is_whole = re.search(r"(?i)\btotal capacitance|\bcapacitance per (?:unit )?(?:length|met\w+)(?: is)?\W*$", words)
    # With no word of air, only its name can say that it is without the dielectric.
    may_be_air = is_in_air and (
        formula.name not in ("C", "C'") or not _SLAB.search(lead_in(formula.section, formula.at))
    )
    is_whole_of_some = "capacitance" in role.texts.values()
    return bool(role.noun and is_whole and not may_be_air and not is_whole_of_some)


def is_unsaid_part(formula: Equation, role: Role) -> bool:
    """Whether only the formula itself says that it gives a part of the capacitance."""
    if role.kind != "capacitance" or not role.noun:
        return False
    words = lead_in(formula.section, formula.at).rpartition(FORMULA)[2]
    return not (_PART.search(words) or _IN_AIR.search(words) or _PART_BY_NAME.search(formula.name or ""))


def mode_of(name: str) -> str | None:
    """That of coupled lines which a name such as Z_0e is for."""
    found = _MODE.fullmatch(name)
    return found and {"e": "even", "o": "odd"}[(found["short"] or found["long"])[0]]
