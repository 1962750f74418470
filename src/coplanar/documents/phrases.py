"""Equations that prose gives without an = sign, written with one."""

import re

from coplanar.documents.text import NAME, RELATION, Snippet, joined

_LENGTH_UNIT = r"(?:\s|\\[,; ])*(?:\\(?!mu)[a-z]+\{)?(?:[uμµnm]|\\mu\b[ }]*(?:\\[a-z]+\{)?)(?:m|ils?)\b\}?"

_FOREIGN_UNITS = {
    "мкм|微米|micromet(?:er|re)s?|microns?|ums": "μm",
    "мм|毫米|millimet(?:er|re)s?": "mm",
    "thou": "mil",
    "м/с": "m/s",
    "пФ/м": "pF/m",
    "нГн/м": "nH/m",
    "пФ": "pF",
    "фФ": "fF",
    "Ом|欧姆?|オーム": "Ω",
}
_WIDTH = (
    r"(?:[wWsSgG]|(?i:trace|track|strip|conductor|cent(?:er|re)|width|gap|spacing|separation|slot|clearance)s?"
    r"(?: widths?)?)"
    r"(?![\w'])"
)
_AND = r"(?: ?[/,] ?| and (?:the )?)"
TWO_WIDTHS = re.compile(
    rf"\(?(?<![\w/\\])(?P<first>{_WIDTH}){_AND}(?P<second>(?:[a-z]{{3,}} ){{0,2}}?{_WIDTH})\)?"
    rf" ?(?:[=:]|are|of|to be)? ?\(?"
    rf"(?P<one>\d+(?:\.\d+)?)(?P<own>{_LENGTH_UNIT})?{_AND}(?P<other>\d+(?:\.\d+)?)\)?(?P<unit>{_LENGTH_UNIT})"
    r"(?:(?: wide)?,? respectively)?"
)
_EQUAL_WIDTHS = re.compile(
    r"(?i:(?:cent(?:er|re) )?(?:strip|trace|track|line|conductor|finger)s? and (?:the )?(?:gap|slot|space)s?)"
    rf"(?: widths)? (?:are )?(?:both|each|all) (\d+(?:\.\d+)?{_LENGTH_UNIT})(?! (?:long|thick|deep))"
)
_SHARED_UNIT = re.compile(
    rf"(?<![\w/\\]){_WIDTH} ?= ?\d+(?:\.\d+)?(?=(?:, | and ){_WIDTH} ?= ?\d+(?:\.\d+)?(?P<unit>{_LENGTH_UNIT}))"
)
_NUMBER, _NEXT = r"\d+(?:\.\d+)?", r"(?:,? (?:and|or) |,(?: |\\,)| ?/ ?)"
_OHMS = r"(?:\s|\\[,; ])*(?:Ω|\\Omega\b|[Oo]hms?\b)"
_PURE = r"(?:k|(?:ε|\\(?:var)?epsilon|eps|e)_?\{?r\}?)(?! ?= ?[\d.]+ ?/)"
LIST = re.compile(
    rf"(?:(?<![\w/\\])(?P<name>(?P<width>{_WIDTH}|h)|(?P<pure>{_PURE})|Z_?\{{?[0₀]\}}?|impedances)"
    r"(?: ?[=≈] ?| of | are |(?(width) |(?!)))|\b(?:gives?|yields?) )"
    rf"(?P<items>{_NUMBER}(?P<own>{_LENGTH_UNIT}|{_OHMS})?(?:{_NEXT}{_NUMBER}(?P=own)?)*{_NEXT}{_NUMBER})"
    rf"(?P<unit>(?(width){_LENGTH_UNIT}|(?(pure)|{_OHMS})))(?![.,]?\d)"
    r"(?= ?[,.;:)$]|\s*$| (?:gives?|yields?|respectively|and|at|on|with|for)\b)"
)
_TWO_GAPS = re.compile(rf"\b(?:gaps|slots)(?: of)? {_NUMBER} ?/ ?\d")
FROM_TO = re.compile(rf"{NAME} ?[=≈] ?{_NUMBER} to {_NUMBER}")
# In "w=10/s=6" nothing is divided, while in "k = 10/b = 0.45" something is.
SLASH_BETWEEN_VALUES = re.compile(
    rf"(?P<value>(?<![A-Za-z_\\])(?:{_WIDTH}|[hHt]|Z_?[0₀]|(?:ε|eps|e)_?(?:r|eff)) ?= ?\d[\d.]*"
    rf"(?: ?(?:[uμµm]m|mil|Ω))?) ?/ ?(?=(?:\w+ )?{NAME} ?= ?\d)"
)
_UNIT_IN_NAME = re.compile(r"\b([A-Za-z]\w*)_([um]m|mil|ohm)s? ?[=:] ?(\d+(?:\.\d+)?)(?![\w.]\w| ?[-+*/])")
_RATIO = r"K['′]?(?:\([^()]{1,12}\))? ?/ ?K['′]?(?:\([^()]{1,12}\))?|K['′]?\([^()]{1,12}\)"
_SYMBOL = rf"(?<![\w\\.'’/-])(?<![\d.] )(?P<symbol>{_RATIO}|(?=[b-zB-HJ-Z][^A-Za-z]|\\|ε|eps|[eE]r\b|Dk|Zo){NAME})"
_ABOUT = r"(?:about|approximately|approx\.?|roughly|around|约|約)"
_VALUE = r"(?=\d|\\(?:SI|qty|num)\{)"
_NAMED_VALUE = re.compile(
    rf"(?<![A-Za-z'′}}0-9])\((?P<aside>(?![nuμµmc]m\b|mil|[Oo]hm|Ω|\\O){NAME})\)[\s*]*(?::|=| is| of)[\s*]*{_VALUE}"
    rf"|{_SYMBOL}(?:(?<!K)(?<!K['′]) ?[(\[](?P<remark>(?:[^()\[\]=\d]{{4,30}}|Ω|[uμµm]m|[Oo]hm|mil))[)\]](?= ?[:=≈]))?"
    rf"(?:[\s*]*:[\s*]+| (?:is|of|equals|becomes|comes to|comes out (?:at|as)|ist|est|vaut) "
    rf"| ?[为是は] ?| ?\\sim\b ?| ?== ?"
    rf"| ?[=≈]? ?(?={_ABOUT})|(?(remark) ?[=≈] ?|(?!)))"
    rf"(?P<about>{_ABOUT}[ 为]?)?{_VALUE}(?P<digits>[\d.]+(?= ?(?:[,;]|$)))?"
    r"|(?<![\w\\.'’-])(?<!\d )(?P<bare>(?:ε|eps|[eE])_?(?:[rᵣ]['′]?|eff)|Dk|Z_?[0₀]|[wWsSgh]"
    r"|[CL]['′]?(?=\s[\d.]+ ?[fpn][FH]/))\s(?=\d)"
)
_IN_WORDS = (
    r"(?:(?P<C>capacitance)|(?P<L>inductance)|(?P<Z_0>impedance)"
    r"|(?P<ε_eff>effective (?:permittivity|dielectric constant)))"
    r"[^.,;:=\n\ue000]{0,40}? (?:is(?: given by| then)?|equals)"
)
_BARE_FORMULA = (
    r"(?:[\d(\[]|\\d?frac)(?:[^=≈;]{0,60}?(?:K[('′]|(?:ε|eps(?:ilon)?|\be)_?\{?[rᵣ])"
    r"|[\d. ]+[-+*/×][-+*/×√π\d.() ]+[=≈] ?\d)"
)
# Where a formula has no left side, the words before it name it: "Z0 (backed): 60π/...", "the capacitance is 4ε0...".
_UNNAMED = re.compile(
    r"(?:(?<![A-Za-z0-9α-ω_\\(/√{*·])(?P<name>Z_?\{?[0₀]\}?|[CL](?:_[gl])?['′]?(?=:)"
    r"|(?:ε|\\(?:var)?epsilon|eps)_?\{?(?:\\\w+\{)?r?eff?\}*)"
    r"(?: \([^()=]{3,30}\))?(?:\s*(?:→|->|\\to\b|\\rightarrow|:)\s*|(?<=\)) )"
    rf"|{_IN_WORDS} )(?={_BARE_FORMULA})(?![\d.]+ ?(?:[^\W\dεπμ]|Ω|[,;]))"
)
# Or its value's unit does, as in "30π K(k')/K(k) = 120.6 Ω". A name that is not the line's own draws no alarm.
_BY_UNIT = re.compile(
    r"(?:^|(?<=[,;:] )|(?<=[a-z]{2} ))(?=(?:\d{1,3} ?[πε]|[με]_?[0₀])[^=≈;,]{0,20}K['′]?\([^=≈;,]{5,30}[=≈] ?[\d.,]+ ?"
    r"(?:(?P<Z>Ω|[Oo]hm)|(?P<C>[fpn]F/)|(?P<L>[pnμµ]H/)))"
)


def with_left_side(block: Snippet, before: str) -> Snippet:
    """Of a display that has none, and that the paragraph before it leads to."""
    words = re.search(rf"{_IN_WORDS}:?\s*$", before)
    opening = re.match(rf"\s*(?:\$\$|\\\[)?\s*(?={_BARE_FORMULA})", block.text)
    if (
        not words
        or not opening
        or _is_of_a_function(words)
        or re.search(RELATION, block.text[opening.end() :].partition("$$")[0])
    ):
        return block
    return joined([block[: opening.end()], block.words(f"{words.lastgroup} = ", opening.end()), block[opening.end() :]])


def with_signs(prose: Snippet) -> Snippet:
    """Of a paragraph in one line."""
    for words, unit in _FOREIGN_UNITS.items():
        prose = prose.sub(rf"(?:(?<=[\d\ue000])|(?<=[\d\ue000][ -]))(?:{words})(?![a-zа-я])", unit)
    # The name of a net is no symbol.
    prose = prose.sub(r"\bpicofarads?", "pF").sub(r" \([AD]?GND\)")
    prose = prose.sub(r"\bEeff\b", "ε_eff").sub(r"\b[Ee]ffective (?:[eEε]_?[rᵣ]|Dk|eps_r)\b", "effective ε_eff")
    prose = prose.sub(r"(?<=\b[Tt]he modulus) (?:is|of|equals) (?=0[.,]\d)", " k = ")
    prose = prose.sub(rf"[=≈] ?{_NUMBER}–(?=\d)", lambda found: joined([prose.group(found)[:-1], " to "]))
    prose = prose.rewritten(_UNIT_IN_NAME, 1, " = ", 3, " ", 2)
    prose = prose.sub(_SHARED_UNIT, lambda found: joined([prose.group(found), found["unit"]]))
    prose = prose.rewritten(_EQUAL_WIDTHS, "strip = ", 1, ", gap = ", 1)
    paired = prose.sub(TWO_WIDTHS, lambda found: _apart(prose, found))
    listed = paired.sub(LIST, lambda found: _one_by_one(paired, found))
    named = listed.sub(_NAMED_VALUE, lambda found: _equated(listed, found))
    named = named.sub(r"(?<=\S) @ ?", ", at ")
    # In "W = 0.3 / S = 0.2 mm" nothing is divided.
    named = named.sub(rf"(?:(?<=[\d.]\d)|(?<=[ \d][uμµm]m)|(?<=mil)) / (?={_WIDTH} =? ?\d|[a-z]{{5}})", ", ")
    named = named.sub(SLASH_BETWEEN_VALUES, lambda found: joined([named.group(found, "value"), ", "]))
    whole = named.sub(_UNNAMED, lambda found: _with_name(named, found))
    return whole.sub(_BY_UNIT, lambda found: f"{found.lastgroup}_x = ")


def _with_name(text: Snippet, found: re.Match[str]) -> Snippet:
    if found["name"]:
        return joined([text.group(found, "name"), " = "])
    return joined([text.group(found), "" if _is_of_a_function(found) else f"{found.lastgroup} = "])


def _is_of_a_function(words: re.Match[str]) -> bool:
    """As in "the square of the impedance is"."""
    return bool(re.search(r"\b(?:of|in|to|twice|half) the (?:\w+ ){0,2}$", words.string[: words.start()][-50:]))


def _apart(text: Snippet, found: re.Match[str]) -> Snippet:
    """In "w/s = 10/6 μm" and "the strip and the gaps are 10 and 6 μm"."""
    first, one, second, other, unit = (text.group(found, x) for x in ("first", "one", "second", "other", "unit"))
    return joined([first, " = ", one, found["own"] or unit.text, ", ", second, " = ", other, unit])


def _one_by_one(text: Snippet, found: re.Match[str]) -> Snippet:
    """In "gaps of 3, 6 and 9 μm", each has the name and the unit. "Width 10/6 μm" may be a strip and its gaps."""
    start, end = found.span("items")
    numbers = [text[x.start() : x.end()] for x in re.compile(_NUMBER).finditer(text.text, start, end)]
    is_pair = found["width"] and len(numbers) == 2 and "/" in found["items"]
    is_pair = is_pair and not _TWO_GAPS.search(text.text, found.start(), found.end() + 30)
    if is_pair or (found["pure"] and found["own"]):
        return text.group(found)
    lead = text.text[found.start() : start]
    parts = (part for number in numbers for part in (", ", number.words(lead), number, found["unit"]))
    return joined(list(parts)[1:])


def _equated(text: Snippet, found: re.Match[str]) -> Snippet:
    """In "gap (s): 6 μm", "Z0 is about 51 Ω" and "Z0 (Ω): 50.9". The words that qualify it go before it."""
    symbol = text.group(found, next(name for name in ("aside", "symbol", "bare") if found[name]))
    remark, digits = found["remark"] or "", text.group(found, "digits") if found["digits"] else ""
    is_unit = re.fullmatch(r"Ω|[uμµm]m|[Oo]hms?|mils?|\w+/[uμµmc]?m", remark)
    words = f"{'' if is_unit else remark} {'about' * bool(found['about'] or 'sim' in found[0])} ".lstrip()
    return joined([words, symbol, " = ", digits, f" {remark}" if is_unit and digits else ""])
