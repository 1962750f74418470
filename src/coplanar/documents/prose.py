"""What the words round a formula say: which line is meant, and what a phrase measures.

Words only narrow the readings. Where none is recognised, the formulas must carry the reading alone.
"""

import re

from coplanar.documents.sections import Section
from coplanar.documents.text import FORMULA


def _any(words: str) -> re.Pattern[str]:
    return re.compile(words, re.IGNORECASE)


_COPLANAR = r"(?:co-?planar|coplanaire|koplanar|complanar|копланарн|компланарн)"
_CPW = rf"(?:{_COPLANAR}(?:[ -]*wave[ -]?guides?)?+|(?<![a-z])CPWs?(?![a-z])|共面波导)"
_BACKED_CPW = _any(
    rf"(?:(?<!un)(?:grounded|backed)[ -]+{_CPW}|{_CPW}[ -]+with[ -]+(?:(?:a|lower|bottom|back)[ -]+)*ground|GCPW|CPWG"
    r"|CB-?CPW|[接带]地共面波导)(?: ?\(\w+\))?"
)
# Neither the title of Simons's book nor the grounds beside the strip say which line is meant.
_PLAIN_CPW = _any(rf"{_CPW}(?! Circuits| ground| gaps?\b| spacing| pour)")
FAMILIES = {
    "cps": _any(
        rf"{_COPLANAR}\w*[ -]+(?:strips?\b|strip-?lines?|streifen|electrodes|traces)|(?<![a-z])CPS(?![a-z])"
        r"|共面带|rubans coplanaires"
    ),
    "interdigital": _any(
        rf"inter-?digit|(?<![a-z])ID[CE]s?(?![a-z])|(?:finger|comb) cap|finger ?(?:width|breite|zahl)"
        rf"|number of fingers|[\d{FORMULA}] fingers|periodic comb|叉指|встречно-штыр"
    ),
    "cpw_coupled": _any(rf"(?:coupled|differential)[ -]+(?:{_COPLANAR}|G?CPW)|even[ -]mode|odd[ -]mode"),
    "cpw": _any(
        rf"{_COPLANAR}\w*[ -]*(?:wave|wellen|волнов|with ground|CPW|resonator)|(?<![a-z])\w{{0,3}}CPW"
        r"|ground-signal-ground|finite-ground lines?|(?<![a-z])FGC(?![a-z])|共面波[导導]|コプレーナ"
    ),
}
_DUALS = {"cpw": "cps", "cps": "cpw"}
_DUAL_OF = _any(
    rf"\b(?:complement(?:ary \w+)?|dual) (?:of|to) (?:an? |the )?(?:{_COPLANAR}|CP[WS])|complementary structure"
)
_NOT_COPLANAR = _any(rf"\b(?:no|non|not|without)[ -]{_COPLANAR}")
OTHER_LINES = _any(
    r"(?:micro-?strip|slot-?line)(?!(?:-like)?[ -]modes?)|(?<!coplanar )(?<!coplanar-)strip-?line"
    r"|coax(?!\w*[ -](?:connector|cable))"
    r"|twin-?lead|マイクロストリップ|微带|带状线|同轴|микрополос|симметричн\w+ полосков"
)
CUES = {
    "backed": _any(
        r"backed|backing|grounded[ -]+(?:co-?planar|CPW)|GCPW|CPWG|CB-?CPW|back-?side (?:metal|ground)"
        r"|metall?i[sz]ed (?:on (?:its|the) )?back|\bback (?:metal|(?:\w+ )?plated)|带地共面|グラウ?ンド付き"
        r"|(?:lower|bottom|back) ground|with (?:a )?ground|ground plane (?:\S+ \S+ )?(?:below|beneath|under|at depth)"
        r"|(?:bottom|back|lower) (?:\w+ ){0,7}is (?:a |the )?(?:\w+ )?ground plane|avec (?:un )?plan de masse"
        r"|con (?:un )?plano de (?:masa|tierra)|接地共面"
        r"|背[面部]|rückseit\w*[ -]?(?:ist )?(?:metall|masse)"
    ),
    "open": _any(
        rf"(?:conventional|ordinary|standard|plain|regular|classical|normal|basic)[ -]+{_CPW}(?![ -]+with\b)"
        r"|ground(?: plane)? is (?:so |very )?far|\(conventional|ungrounded|unbacked|无[底背接地]|普通"
        rf"|\b(?:versus|vs|unlike|compared|than)\W+(?:\w+\W+){{0,3}}(?:{_CPW}|GCPW|CPWG)"
    ),
    "cover": _any(r"\bcover|\blid\b|shield|top ground|upper ground|flip[ -]?chip|enclos|屏蔽"),
    "facing": _any(r"flip[ -]?chip|(?:opposi|fac)\w+ chip"),
    "finite": _any(
        r"finite[ -]+(?:\w+[ -]+)?ground|ground\w*[ -]+(?:\w+[ -]+){0,4}widths?|FG-?CPW|FGC\b|x_c"
        r"|narrow ground|m wide ground|[ab](?:\^\{?2\}?|²)(?:/|\}\{)c(?:\^|²)"
        r"|\bc(?:\^2|²) ?[-−] ?b(?:\^2|²)"
    ),
    "uniform": _any(r"(?<!in)homogen|uniform|embedded|immersed|buried|均匀"),
    "air": _any(
        r"in (?:the )?air|air-filled|vacuum|free[ -]space|without (?:a |the |any )?(?:dielectric|substrate)|真空"
        r"|(?:ε|eps|\be)_?r *= *1(?![\d.]*[1-9])"
    ),
    "layers": _any(r"layer(?! (?:board|PCB))|film|_\{?r[_,]?\{?2|多层|層|schicht|couche|capa\b|strat[oi]\b|сло[йея]"),
    "above": _any(r"superstrate|above|cladding|overlay|ambient|surround|medium|media|liquid|covered|water|_\{?[12]"),
    "superstrate": _any(
        r"superstra|(?:above(?= \w)|\btop\b)(?!(?: of)? (?:the|a) (?:\w+ )?(?:wafer|substrate))"
        r"|overl[ay][yi]|upper|\bcover|coat|cladding|passivat|solder ?mask|liquid|sandwich"
        r"|oberhalb|dessus|上[方层]|覆"
    ),
    "overlay": _any(
        r"on top of the (?:metal|conductor|electrode|line)|passivat|overlay|superstrat|\w-covered|covered (?:by|with)"
    ),
    "underlayer": _any(
        r"(?:under(?:neath)?|beneath|below) (?:the|it)|buried|(?:two|double|multi|bi)[ -]?layer|layered|buffer|\bSOI\b"
        r"|(?:film|layer|oxide)\b[^.]{0,60}\bon (?!top of the (?:metal|conductor|electrode|line))"
    ),
    "thick": _any(
        r"(?<!mm[ -])(?<!mil[ -])thick(?:er)?\b(?!\s*(?:metal|film|cond))"
        r"|infinit|half[ -]?space|\\gg|≫|>>|\\infty|∞|无限|远[大厚]"
        r"|(?<!m )(?-i:\bdick)|épais(?!seur)"
    ),
}
_NOT_BACKED = _any(
    r"(?<!with and )(?<!with or )\b(?:no|without|not|un-?|ignor\w+|neglect\w*)(?: a| any| the)? ?"
    r"(?:back\w*|(?:lower|bottom) ground|ground(?:ed| plane))(?: \w+)?|背面[无没不]|无背面|sans plan|ohne Rück\w+"
)
_IF_NOT_BACKED = _any(
    r"\b(?:without|sans|ohne|sin) [^.]{0,30}(?:ground|back|masse|masa|tierra|Rück)[^.]{0,60}"
    r"\b(?:would|[as][eu]rait|wäre|hätte|würde|sería|tendría)\b"
)
"""What a line would be without its ground plane shows that it has one."""
MATERIAL = _any(
    r"silicon|(?<=[^.\n][ (/-])(?-i:Si)\b|sapphire|alumina|quartz|silica|glass|gaas|fr-?4|rogers"
    r"|\bro[34]\d{3}|duroid|ptfe|kapton|diamond|niobate|quarz|saphir|sili[zc]ium|кварц|сапфир|кремни|石英|蓝宝石"
)
VIA = (
    r"\bvias\b|\bvia(?= ?(?:[:=(,;]|$)|[ -](?:pad|hole|dia|fenc|spac|pitch|size|dri|stitch|row|wall|to\b|gap|clear|\d))"
)
"""The plated hole, and not the preposition."""
# Many leave out the stop after a display.
_FULL_STOP = re.compile(
    rf"[.!?](?= [A-ZÀ-ÖА-Я])|。|{FORMULA}(?= (?:For|With|The|This|In|On|We|Taking|Using) )"
    r"|(?:(?<=\.\d ohm)|(?<=\.\d Ω)) (?=[A-Z][a-z]+ [a-z])"
)
PAIRS = _any(r"pairs?\b|period|\bcells?\b|(?:per|each) (?:comb|electrode|side)|paar|paire|[对対]")
"""Words by which a comb's count may not be that of all its fingers."""
SLOTS = _any(r"\b(?:gap|slot)s?\b")
THIN = _any(r"\bthin (?:substrate|dielectric|membrane|slab)|薄[基衬]|dünne\w* Substrat")

_METAL = r"(?:metal\w*|film|copper|conductor|trace|strip|gold|electrode|\b(?:Nb|Al|Au|Cu)|niobium|alumini?um)"
_NOUNS = {
    "metal": rf"{_METAL}[ -]+(?:(?:of|has) (?:a )?)?thickness"
    rf"|thickness of (?:the |a )?(?:\w+ )?{_METAL}|膜厚|金属厚"
    r"|solder ?mask|mask(?= (?:thick|perm|layer))|oxide|coating",
    "between": (
        r"ground[- ]to[- ]ground|between (?:the )?(?:two )?ground|total (?:width|gap)|\btogether\b|\bplus\b|\bsum of"
        r"|ground(?: plane)? separation|pitch|period|cent(?:er|re)[- ]to|length|masseabstand"
        r"|(?:opening|aperture|window) in the ground"
    ),
    "ground": r"ground(?:[ -]+(?:planes?|strips?|conductors?|bars?))?[ -]+widths?|width of (?:the |each )?ground"
    r"|ground(?:s| planes?| strips?) (?:of|with|have|has) (?:a |finite )*width",
    "half": r"half[ -]?(?:[\w-]+[ -])??(?:widths?|distance|spacing|separation|gap|slot|span)|half (?:of )?the|半宽"
    r"|semi-?(?:width|gap|spac)|halbe[nr]? \w+|demi-\w+|полу(?:шир|зазор|расст)\w+"
    r"|from the (?:(?:plane|axis) of symmetry|symmetry|cent(?:er|re) ?line|origin)",
    "gap": r"(?:widths? of (?:the |each |both )?(?:two )?)?(?:gaps?|slots?)(?:[ -]+(?:of )?widths?)?|spacing|separat\w+"
    r"|distance|clearance|apart|spalt\w*|schlitz\w*|abstand|fentes?|ranuras?|fessur[ae]|fendas?|szczelin\w*|spleten"
    r"|separad[ao]s|separa[çc]\w+"
    r"|间[隙距]\w?度?|缝\w{0,3}"
    r"|ギャップ|溝(?:の幅)?|간격|[槽沟]宽|距离|зазор\w*|щел\w+",
    "eps_eff": r"effective (?:relative )?(?:permittivity|dielectric constant)|[有等]效(?:相对)?介电常数"
    r"|実効比?誘電率|effektive\w* (?:Permittivität|Dielektrizität\w+)|permittivité effective"
    r"|permi[st]+ivi\w+ (?:efe[ct]+iva|effi?[ce]\w+)|유효 ?유전율"
    r"|эффективн\w+ (?:\w+ )?проницаемост\w+",
    "eps_r": r"permittivity|dielectric constant|\bDk\b|介电常数|誘電率|permi[st]+ivi[td]\w+|проницаемост\w+"
    r"|przenikalno\w+|유전율|Dielektrizitäts\w+",
    "impedance": r"impedance|阻抗|wellenwiderstand|impédance",
    "h": r"thickness|height|\bthick\b|厚度?|dicke|épaisseur|espes+(?:or|ura)|spess(?:o|ore)\b|grubość|두께|толщин\w+",
    "strip": r"(?:cent(?:er|re|ral)|signal|inner)[ -]+(?:conductor|strip|trace|line|pin)|(?:strip|trace|track|line"
    r"|conductor"
    r"|finger|signal|cent(?:er|re))s?[ -]+(?:(?:of|has|have|with) (?:a )?)?widths?"
    r"|widths? of (?:the |each )?(?:\w+ )?(?:strip"
    r"|trace|track|conductor|finger)s?"
    r"|中心导[体带]|線の?幅|线宽|innenleiter|mittelleiter|leiterbreite|ruban central|condu[ct]+ore? centrale?|신호선"
    r"|(?:largura|ancho) d[ae] (?:cada |la )?(?:fita|tira|pista)",
    "width": r"\bwidths?\b|\bwide\b|宽度?|幅|breite?\b|largeur"
    r"|anch(?:o|ura)\b|larg(?:hezza|ura)|szeroko\w+|폭|ширин\w+",
}
NOUN = _any("|".join(f"(?P<{name}>{pattern})" for name, pattern in _NOUNS.items()))


def families_in(text: str) -> list[str]:
    """The one that is named most often comes first."""
    counts: dict[str, float] = {family: len(pattern.findall(text)) for family, pattern in FAMILIES.items()}
    if not counts["cpw"] and not re.search(f"(?i)coupled[ -]+{_COPLANAR} lines", text):
        counts["cpw_coupled"] = 0
    # A single line has an odd mode too.
    if not re.search("(?i)coupled|differential", text):
        counts["cpw_coupled"] = min(counts["cpw_coupled"], counts["cpw"] - 0.5 * bool(counts["cpw"]))
    named = sorted(filter(counts.__getitem__, counts), key=lambda family: -counts[family])
    if len(named) == 1 and named[0] in _DUALS and _DUAL_OF.search(text):
        named.append(_DUALS[named[0]])
    # A count of fingers may be that of a coupler on another line.
    if named == ["interdigital"] and all(
        x.lower().endswith(" fingers") for x in FAMILIES["interdigital"].findall(text)
    ):
        named.append("cpw")
    return named or (["cpw", "cps"] if re.search(f"{_COPLANAR}|共面", text, re.I) else [])


def family_before(section: Section, at: int, name: str) -> str | None:
    """The line that a formula's own name has in it, or else the last that its paragraph names before it."""
    text = f"{section.prose[paragraph_at(section, at)[0] : at]} {name.replace('_', ' ')}"
    named = [
        (found.start(), family)
        for family in ("cpw", "cps", "interdigital")
        for found in FAMILIES[family].finditer(text)
    ]
    return max(named)[1] if named else None


def cues_in(text: str) -> frozenset[str]:
    affirmed, denials = _NOT_BACKED.subn(" ", text)
    cues = frozenset(cue for cue, pattern in CUES.items() if pattern.search(affirmed))
    if _IF_NOT_BACKED.search(text):
        return cues | {"open", "backed"}
    return cues | {"open", *["only open"] * ("backed" not in cues)} if denials else cues


def names_only_backed(text: str) -> bool | None:
    """Whether every name of the line is that of the backed one. None if there is no name."""
    rest, count = _BACKED_CPW.subn(" ", _NOT_BACKED.sub(" ", text))
    return False if _PLAIN_CPW.search(rest) else count > 0 or None


def is_labelled_backed(section: Section, at: int) -> bool:
    """Whether nothing but the backed line's name leads to a formula, as in a list of lines."""
    label = re.split(rf"[;.\n){FORMULA}]", section.prose[max(0, at - 60) : at])[-1]
    return bool(_BACKED_CPW.fullmatch(label.strip(" :-")))


def paragraph_at(section: Section, at: int) -> tuple[int, int]:
    return section.prose.rfind("\n", 0, at) + 1, section.prose.index("\n", at)


def sentence_at(section: Section, at: int) -> range:
    start, end = paragraph_at(section, at)
    for stop in _FULL_STOP.finditer(section.prose, start, end):
        start, end = (stop.end(), end) if stop.start() < at else (start, min(end, stop.end()))
    return range(start, end)


def lead_in(section: Section, at: int) -> str:
    """The words that bring in a formula: its sentence so far, which may begin in the paragraph before a display."""
    start = sentence_at(section, at).start
    if not section.prose[start:at].strip() and re.search(
        r"[\w:：,]$", section.prose[max(0, start - 9) : start].rstrip()
    ):
        start = sentence_at(section, len(section.prose[:start].rstrip()) - 1).start
    return section.prose[start:at]


def is_about_other_line(section: Section, at: int) -> bool:
    """Whether the sentence, or the opening of the paragraph or of the one that leads to it, names only another line."""
    sentence, start = sentence_at(section, at), paragraph_at(section, at)[0]
    leading = section.prose.rfind("\n", 0, max(start - 1, 0)) + 1 if at - start < 8 else start
    for first, end in ((sentence.start, at), (leading, min(at, leading + 50))):
        is_named = OTHER_LINES.search(section.prose, first, end)
        if is_named and not families_in(_NOT_COPLANAR.sub("", section.prose[first:at])):
            return True
    return False


def is_near_other_line(section: Section, at: int) -> bool:
    """Whether the last line that is named before this place, or the only one in its paragraph, is none of ours."""
    start, end = paragraph_at(section, at)
    others = [*OTHER_LINES.finditer(section.prose, 0, at)]
    # Under a heading that names our line, a later sentence is a remark.
    end = sentence_at(section, at).stop if families_in("".join(section.headings[-1:])) else end
    if OTHER_LINES.search(section.prose, start, end) and not families_in(section.prose[start:end]):
        return True
    return bool(others) and others[-1].end() > start and not families_in(section.prose[others[-1].end() : at])


def noun_in(words: str) -> str | None:
    """What a phrase measures, if it names one thing."""
    nouns = {found.lastgroup for found in NOUN.finditer(words)}
    for leading in ("between", "metal", "half"):
        if leading in nouns:
            return leading
    if re.search(r"(?:distance|width) between (?:the )?(?:two )?(?:gaps|slots)", words):
        return "strip"
    if re.search(r"distance|spacing|separation|gap|slot", words, re.I) and re.search(r"between|from|\bto\b", words):
        nouns -= {"strip"}
    nouns = nouns - {"width"} or nouns
    return nouns.pop() if len(nouns) == 1 else None
