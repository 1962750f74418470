"""What documents write around and inside their formulas, put into the notation that the reader takes."""

import html
import re
import unicodedata
from collections.abc import Iterable, Mapping
from contextlib import suppress
from operator import methodcaller

from coplanar.documents.text import NAME, RELATION, Snippet, joined
from coplanar.notation import NotationError, vocabulary
from coplanar.notation.reader import read_numeral

_UNSEEN = re.compile(
    r"\\(?:label|tag\*?|(?:short)?intertext)\s*\{[^{}]*\}|\\(?:nonumber|IEEE(?:yes|no)number|notag|displaystyle|xspace)\b"
    r"|\b(?:np|numpy|math|scipy\.special)\.(?=[a-z])"
    r"|\\(?:begin|end)\{(?:equation|align|aligned|gather|gathered|multline|eqnarray|split|dmath|displaymath)\*?\}"
    r"|(?m:^[ \t]*>(?= ))"
)
_PER_LENGTH = re.compile(
    r"\A\s*(?:\\(?:begin|label)\{[^{}]*\}\s*)*(?:(?P<beside>[CL])\s*/\s*(?:[lLℓ]|\\ell)"
    r"|\\d?frac\s*\{?(?P<over>[CL])\}?\s*\{?(?:[lLℓ]|\\ell)\}?)(?=[\s&]*=)"
)
_DECIMAL_COMMA = re.compile(
    r"(?<=\d)\{,\}(?=\d)|(?<![_^\d]\d)(?<!\b[ijmn]=\d)(?<=\d),(?=\d)(?!(?<==\d,)\d+,\S)"
    r"|(?<=(?<![_^{,=])\d\d),(?=\d\d?(?![\d]|,\d))|(?<=[\w}][\w}]=\d\d),(?=\d\d?\s*$)"
)
# The Ω of 30π Ω is part of the constant.
_OHMS_INSIDE = re.compile(
    r"(?:(?<=\\pi)|(?<=[π\d]))(?:\s|\\[,;: ]|\\cdot|·)*(?:\\Omega|Ω|\\(?:mathrm|text|si)\{\s*(?:\\Omega|\\ohm|Ω)\})"
    r"(?=\s*(?:\}\s*\{|/\s*(?:\\?sqrt|√)|\\cdot|·|\\d?frac))"
)
# K/K'(k) is K(k)/K'(k), but not where something is divided by it.
_RATIO_OF = re.compile(r"(?<![\w/])(?<!/ )(K['′]?)/(K['′]?)(\([^()]+\))")
_SHAPES = "square|Box|diamond|circ|uparrow|downarrow|parallel|perp"
_SHAPE_AS_INDEX = re.compile(rf"_(?:\\({_SHAPES})\b|\{{\\({_SHAPES})\}})")
_JOINING_WORD = re.compile(
    r"(?:\\q?quad|\\[;,]|[\s,])*\\(?:text|mbox|textrm)"
    r"\{ ?(?:avec|et|où|mit|und|wobei|con|donde|y|где|и|其中) ?\}(?:\\q?quad)?"
)
_RANGE_WORD = re.compile(
    r"\\(?:text|mbox|textrm)\{ ?(?:si|se|pour|para|per|f(?:ü|\\\"u)r|falls|wenn|dla|при|если|当) ?\}"
)
_ALONG_THE_LINE = re.compile(r"(?:\s|\\begin\{\w+\*?\})*(?:[kZCL]|\\(?:var)?epsilon)[^\s=(]*\([xyz]\)[\s&]*=")
_UNIT_ON_LEFT = re.compile(
    r"(?<=[\w}'′])(?:\s|\\[,; ]|\\left)*[\[(](?:\\(?:mathrm|text)\{)?"
    r"(?:(?P<scaled>[fpnμ][FH](?:/[cm]?m)?)|[FH]/m|Ω|\\Omega)\}?(?:\\right)?[\])](?=[\s&]*=)"
)
# Any other words beside a row may change what it is meant to be.
_HARMLESS_REMARK = re.compile(
    r"&(?:[\s&]|\\q?quad)*\\text\{\s*\(?(?i:(?:per|unit|length|the|line|geometric|characteristic|effective|modulus"
    r"|capacitance|inductance|impedance|permittivity|phase|velocity) ?)+\)?\s*\}"
)
_DOT_FOR_PRODUCT = re.compile(
    r"(?<=[\w)}])(?<!\\left)(?<!\\right)\.(?=K['′]?\(|\\(?:pi|sqrt|d?frac|mu|(?:var)?epsilon)|[(πεμ√])"
)
_DEGREES = re.compile(r"(?<=\d)(?:°|\^\{?\\circ\}?)(?=\s*(?:\\right)?\))")
_GROUP = r"\{(?:[^{}]|\{(?:[^{}]|\{[^{}]*\})*\})*\}"
_DECORATIONS: dict[str, tuple[str | int, ...]] = {
    r"\\!(?==)": (" ",),
    r"(\\math(?:bb|cal|scr|frak)) (K)": (1, "{", 2, "}"),
    r"<sup>\[[\d, –-]+\]</sup>": (),
    # A remark or an ellipsis may end a line whose formula goes on.
    r"(?: +#[^\n]*| *\.\.\.) *(?=\n[ \t]+[*/+] )": (),
    r"(?<=[\w)]) -- (?=\d+ [a-z]{3})": ("; ",),
    r"≒|\\fallingdotseq": ("≈",),
    rf"\\(?:stackrel|overset|underset)(?!\{{[!?]){_GROUP}\{{(=|\\approx|\\simeq)\}}": (" ", 1, " "),
    r"\\(?:textcolor|colorbox)(?:\[\w+\])?\{[^{}]*\}|(?<=\\smash)\[\w\]|\\(?:footnotemark|IEEEeqnarraynumspace)\b": (),
    r"\\(?:resizebox\{[^{}]*\}|scalebox)\{[^{}]*\}\{\s*\$([^$]*)\$\s*\}(?=[^$]*\\end\{(?:equation|align))": (1,),
    r"\\(?:text|mbox)\{ ?\$(\\mu|\\Omega)\$ ?(m?)\}": (r"\,\mathrm{", 1, " ", 2, "}"),
    r"\\unit\[([\d.]+)\]\{\$\\mu\$ ?m\}|(?<=[\d$])(?:\\,|[ ~])?\\textmu ?m\b": (1, " μm"),
    r"\\unit\[([\d.]+)\]\{": (1, r"\,\mathrm{"),
    r"\\(?:SI|qty)\{(\d+ ?\\pi)\}\{\\ohm\}": (1, " "),
    r"\\(?:SI|qty)\{(\d+)\}\{\\ohm\}(?= ?(?:\\cdot ?)?\\pi)": (1, " "),
    r"\\(?:SI|qty)\{([\d.]+)\}\{\\ohm\}(?=\}\s*\{)": (1,),
    r"\\qc(?:omma)?\b": (r", \quad",),
    r"(?<=\^\{)\\,(?=\\prime)": (),
    r"\\pqty\{([^{}]*)\}": ("(", 1, ")"),
    r"(?s)(?<=\{equation\})\s*\\left\\\{\s*(\\begin\{aligned\}.{1,3000}?\\end\{aligned\})\s*\\right\.": (1,),
}
"""Each with what stands for it: text, or the number of a group."""
_SI_UNIT = r"(?:\{([^{}]*)\})?"
_SI_LIST = re.compile(rf"\\(?:SI|qty|num)list(?:\[[^\[\]]*\])?\{{([\d.;\s]+)\}}{_SI_UNIT}")
_SI_LENGTH = re.compile(r"\\(?:SI|qty)\{([\d.]+)\}\{(\\?[um]m|\\(?:micro|milli)\\met(?:er|re))\}")
_SI_RANGE = re.compile(rf"\\(?:SI|qty|num)range(?:\[[^\[\]]*\])?\{{([\d.]+)\}}\{{([\d.]+)\}}{_SI_UNIT}")
_BRACED = re.compile(rf"\\(?:under|over)brace\s*({_GROUP})\s*(?:[_^]\s*(?:{_GROUP}|\\?\w+))?")
_ARRAY = re.compile(r"(?s)\s*\\begin\{array\}\{[lcr]+\}(.*)\\end\{array\}(?:\s|\\tag\{[^{}]*\})*")
_BRACED_ROW = re.compile(r"(?:^|(?<=\\\\))\s*(?:\{\{(.*?=.*?)\}\}|\{(.*?=.*?)\})\s*(?=\\\\|$)")
_PLAIN = r"K\((?P=k)\)"
_PRIMED = r"(?:K'\((?P=k)\)|K\((?P=k)(?:'|_?p(?:rime)?)\)|K\(\\?sqrt[{(]1-(?P=k)\^2[})]\))"
_NAMED_RATIO = re.compile(
    rf"(?<![\w\\])(?P<name>(?!K\(|K'){NAME}|[A-Za-z]_)\((?P<k>[a-z])\)=(?:\\d?frac\{{)?"
    rf"(?:{_PLAIN}(?:/|\}}\{{){_PRIMED}|(?P<inverted>{_PRIMED})(?:/|\}}\{{){_PLAIN})\}}?(?![\w(*/^+-]|\\[cdf])"
)
_ARGUMENT = r"(?:[^(),]|\([^()]*\)){1,80}?"
_INDEXED_RATIO = re.compile(r"(?<![\w\\])([A-Za-z])_\{?([ijn])\}?=([^=,]{9,40})")
_TWO_INDICES = re.compile(
    r"(?:\s|\\begin\{\w+\*?\})*[CZk]'?_(?P<both>\{(?P<first>[A-Za-z]), ?(?P<second>[A-Za-z])\})[\s&]*="
)
_SCRIPTS = re.compile(r"<(su[bp])>([^<>]*)</\1>|\\text(su[bp])(?:er)?script\{([^{}]*)\}")
_EQUATION_NUMBER = re.compile(
    r"(?m)(?<=\S)[ \t]{2,}(?:\.{3,} *)?\((?:[A-Z][.-]?)?\d+(?:[.-]\d+)*[a-z]?\)[ \t]*$|(?<=\)) +\([a-f]\)$"
)
_ACCENTS = {"'": "\u0301", "`": "\u0300", "^": "\u0302", '"': "\u0308"}
_ACCENTED = re.compile(r"""\\(['`^"])(?:([aeiouAEOU])|\{([aeiouAEOU])\})""")
_LETTERS = {"impedance": "Z_0", "capacitance": "C", "inductance": "L"}
_STRESSED = re.compile(r"(?<![^\s(])(\*|__?)(\w[^*=≈\n]{0,20}[=≈] ?[\d.]+(?: ?[^\W\d_]+)?)\1(?![\w*(])")
_STRESSED_WORDS = re.compile(r"(?<![^\s(])\*((?=[a-z ]{5})[a-z]{2,}(?: [a-z]+){0,5})\*(?![\w*(\\])")
_ITALIC = re.compile(r"\*([^\W\d_])\*")


def undecorated(text: Snippet) -> Snippet:
    """Without the decorations that would hide a relation, or end the mathematics too early."""
    for pattern, parts in _DECORATIONS.items():
        text = text.rewritten(pattern, *parts)
    plain = text.sub(_SI_LIST, lambda found: joined([text.group(found, 1).sub(r"\s*;\s*", ", "), _unit(found[2])]))
    return plain.sub(_SI_RANGE, lambda x: joined([plain.group(x, 1), " to ", plain.group(x, 2), _unit(x[3])]))


def _unit(macros: str | None) -> str:
    with suppress(NotationError):
        if macros and (numeral := read_numeral(rf"\SI{{1}}{{{macros}}}")):
            return f" {numeral.unit}"
    return f" {macros}" if macros else ""


def as_typed(prose: Snippet) -> Snippet:
    """Prose whose bare formulas have lost their markup, their numbers and their layout."""
    prose = prose.sub(_SCRIPTS, lambda x: f"{'_' if (x[1] or x[3]) == 'sub' else '^'}{{{x[2] or x[4] or ''}}}")
    prose = prose.sub(_SI_LENGTH, lambda x: joined([prose.group(x, 1), _unit(x[2])]))
    prose = prose.sub(r"&#?\w{2,8};", lambda x: html.unescape(x[0]))
    prose = prose.sub(_ACCENTED, lambda x: unicodedata.normalize("NFC", (x[2] or x[3]) + _ACCENTS[x[1]]))
    prose = prose.sub("[＝＋－／]", lambda x: unicodedata.normalize("NFKC", x[0]))
    prose = prose.sub(_EQUATION_NUMBER, ";").sub(r" ?\.{4,} ?(?=\d)", ": ")
    # Some repeat the sign on the next line. A range or a value may stand beside a formula.
    prose = prose.sub(r"([-+*×·]) *\n *(?=\1)").sub(r"(?:(?<=[)\]π])|(?<=pi)) {2,}(?=[\d./√]+ ?[<≤])", ", for ")
    prose = prose.sub(r"(?m)(?<=\)) +(?:->|→) *(?=[\d.]+ ?\S{0,5} *$)", " ≈ ")
    prose = prose.sub(r"(?<=\d)(?:->|→)", " → ").sub(r"(?<=\d) ?x ?(?=10\^|c\b)", " × ")
    prose = prose.sub(r"(?:(?<=ε_r)|(?<=εr)),(?=eff\b)").sub("ₑ(?=ff)", "_e")
    prose = prose.sub(rf"(?<=[\w.]) {{2,}}(?={NAME} ?= ?\d)", ", ").sub(
        r"(?<=[Zεk])~(\w{1,4})~", lambda x: f"_{{{x[1]}}}"
    )
    prose = prose.rewritten(_STRESSED, 2).rewritten(_STRESSED_WORDS, 1)
    is_italic = re.search(rf"(?<!\S){_ITALIC.pattern}", prose.text)
    return prose.rewritten(_ITALIC, 1) if is_italic else prose


def unspaced(text: Snippet) -> Snippet:
    """Programs that read a PDF put a space after every token, as in 3 0 \\pi and t a n h."""
    if not re.search(r"\w [_^] \{ |\\[a-z]+ \{ \S \S |\d \. \d|= \d \d|\\mathrm \{ ", " ".join(text.text.split())):
        return text
    return text.sub(r"(\\[A-Za-z]+\s(?=[A-Za-z])|\\.)|\s", lambda found: text.group(found, 1) if found[1] else "")


def tidied(text: Snippet) -> Snippet:
    if rows := _ARRAY.fullmatch(text.text):
        inside = text.group(rows, 1)
        text = inside.sub(_BRACED_ROW, lambda found: inside.group(found, found.lastindex or 0))
    if re.match(r"\s*K\W", text.text):
        text = text.sub(r"\bk_?p(?:rime)?\b", "k'")
    if "\\frac" not in text.text.replace("\\\\frac", "") and re.search(r"\\\\(?:frac|sqrt|pi|(?:var)?eps)", text.text):
        text = text.sub(r"\\\\(?=[A-Za-z,;{}])", "\\")  # Markdown's escapes.
    # Maple's takes the modulus, and Mathematica's and MATLAB's the parameter.
    named = r"\\(?:text|mathrm|operatorname)\{EllipticK\}|\bEllipticK\b"
    text = text.sub(named, "K" if re.search(r"EllipticK\}?\(k\)", text.text) else "ellipk").sub(
        r"\bellipke\b", "ellipk"
    )
    text = text.sub(r"\\(?:the|my|text)?[oO]hms?\b", r"\ohm").sub(r"(?<=[εμ]_0)(?=K)", " ")
    text = _as_code_spells_it(text)
    text = text.sub(r"(?:∈|\\in\b)\s*[(\[]\s*0\s*,\s*1\s*[)\]]")
    text = text.sub(_RATIO_OF, methodcaller("expand", r"\1\3/\2\3"))
    text = text.rewritten(r"(\\[dt]?frac) *([A-Za-z])(\d)", 1, "{", 2, "}{", 3, "}")
    text = text.sub(r"\\(?:textsc|textsf|texttt)\b", r"\text").sub(r"\\(?:underline|uu?line)\b", r"\mathbf")
    if _ALONG_THE_LINE.match(text.text):
        text = text.sub(r"(?<=[\w'}])\([xyz]\)")
    text = _with_unit_last(text.sub(r"\\m(?=left|right)", "\\")).sub(_HARMLESS_REMARK)
    text = text.sub(_SHAPE_AS_INDEX, lambda found: f"_{{{found[1] or found[2]}}}")
    text = text.sub(_JOINING_WORD, r", \quad ").sub(_RANGE_WORD, r"\text{for }")
    text = text.sub(_DOT_FOR_PRODUCT, r" \cdot ") if "K" in text.text else text
    text = text.rewritten(_BRACED, 1).sub(_DEGREES, " π/180")
    text = text.sub(_PER_LENGTH, lambda found: f"{found['over'] or found['beside']}'")
    text = text.sub(r"\bK(k\d?['′]?)(?![\w'′]|\s*=)", lambda found: f"K({found[1]})")
    text = text.sub(r"(?<!\\)\\(?=[_*])").sub(_UNSEEN).sub(_DECIMAL_COMMA, ".").sub(_OHMS_INSIDE)
    return text.sub(r"(?<=\S)\n(?=\s*[A-Za-z\\][^\n=]{0,24}=)", "  ").sub(r"\s*\n\s*", " ").strip()


def _with_unit_last(text: Snippet) -> Snippet:
    """C [pF/m] = … is C = … pF/m. Among several equations only an SI unit can be left out."""
    found = _UNIT_ON_LEFT.search(text.text)
    if found and found["scaled"] and len(re.findall(RELATION, text.text)) == 1:
        return joined([text.sub(_UNIT_ON_LEFT).sub(_UNSEEN).sub(r"[\s.,]+$"), rf" \quad \mathrm{{{found['scaled']}}}"])
    return text.sub(_UNIT_ON_LEFT, lambda one: text.group(one) if one["scaled"] else "")


def _as_code_spells_it(text: Snippet) -> Snippet:
    text = text.sub(r"\b(?:SQRT|(?:SIN|COS|TAN)H?|LN|PI|EEFF)\b", lambda found: found[0].lower())
    text = text.sub(r"(?<![\w\\{])([sct]h)(?=\((?:pi|π))", lambda found: vocabulary.UPRIGHT_FUNCTIONS[found[1]])
    text = text.rewritten(r"\bellipkm1\(([\w*^]+)\)", "ellipk(1 - ", 1, ")")
    text = text.sub(r"(?<![\w\\])(?:(?:Sqrt|Sinh|Tanh|Log)(?=\[)|Pi\b)", lambda found: found[0].lower())
    text = text.sub(r"\b(?:Wurzel|racine|ra[ií]z)(?=\()", "sqrt")
    text = text.sub(r"(?<=sqrt\()ee(?=\))|\A\s*ee(?= ?=)", "eeff")
    text = text.sub(r"\b(\w+'?)\.sqrt\(\)", lambda found: f"sqrt({found[1]})").sub(r" +# .*")
    text = text.sub(r"\A\s*(impedance|capacitance|inductance)(?= ?=)", lambda found: _LETTERS[found[1]])
    if "K" not in text.text or "\\" in text.text:
        return text
    text = text.sub(r"(?<![\w.])[eE]_?0(?=[ *·x]+[(eEεK])", "ε_0").sub(r"\bu_?0\b", "μ_0")
    text = text.sub(r"(?<=[\w)]) x (?=[\w(])", " * ").sub(r"\bKp(?= ?/ ?K\b)", "K'")
    return text if "K(" in text.text else text.sub(r"(?<=[ (/])K(?= (?:sqrt|√))", "K *")


def for_each_index(text: Snippet) -> list[Snippet]:
    """C_{I,E} = f(k_{I,E}) is two formulas."""
    found = _TWO_INDICES.match(text.text)
    if not found or text.text.count(found["both"]) < 2 or re.search(r"\\(?:pm|mp)|[±∓]", text.text):
        return [text]
    return [text.sub(re.escape(found["both"]), f"{{{index}}}") for index in (found["first"], found["second"])]


def named_ratios(formulas: Iterable[str]) -> dict[str, bool]:
    """What a document defines as K/K': f for f(k) = K(k)/K(k'), and r_ for r_i. True for those that are K'/K."""
    equations = (re.sub(RELATION, "=", text) for text in formulas if "K" in text)
    bare = [re.sub(r"\\(?:left|right)|\\[,;!]|[\s&]", "", text) for text in equations]
    bare += [
        f"{one[1]}_(k)=" + re.sub(rf"k('?)_\{{?{one[2]}(?:\}}(?=['\)]))?", r"k\1", one[3])
        for text in bare
        for one in _INDEXED_RATIO.finditer(text)
    ]
    found = {(one["name"], bool(one["inverted"])) for text in bare for one in _NAMED_RATIO.finditer(text)}
    return {name: is_inverted for name, is_inverted in found if (name, not is_inverted) not in found}


def written_out(text: Snippet, ratios: Mapping[str, bool]) -> Snippet:
    for name, is_inverted in ratios.items():
        call = rf"(?<![A-Za-z_\\]){re.escape(name)}(?:\\left)?\(\s*({_ARGUMENT})\s*(?:\\right)?\)"
        ratio = r"\\frac{K'(\1)}{K(\1)}" if is_inverted else r"\\frac{K(\1)}{K'(\1)}"
        if name.endswith("_"):
            call, ratio = rf"(?<![\w\\]){name}(\d|\{{\d\}})(?!\s*{RELATION})", ratio.replace("(", "(k_")
        text = text.sub(call, methodcaller("expand", ratio))
    return text
