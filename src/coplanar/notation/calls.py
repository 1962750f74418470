"""The grammar of functions: their powers, inverses and arguments, with or without brackets."""

from __future__ import annotations

import re
from fractions import Fraction
from typing import TYPE_CHECKING

from coplanar.notation import vocabulary as words
from coplanar.notation.names import closing
from coplanar.notation.tokens import GLUED, Token, shape
from coplanar.notation.tree import Node, joined

if TYPE_CHECKING:
    from coplanar.notation.grammar import Parser

_LATER_ARGUMENT = re.compile(r"(?:(?:/|\}\{)K'?)?[})]*\([^-+()]*\)")
_AFTER_NAME = (*words.GROUPS, "frac", "^")
_ARGUMENT_COUNTS = {"F": 2, "agm": 2, "min": 2, "max": 2} | dict.fromkeys(words.JACOBI, 2)


def _after_primes(parser: Parser) -> tuple[str, int]:
    """K, E or F with its prime, and the place after them."""
    is_primed = parser.tokens[parser.place + 1].kind == "'"
    return parser.token.text + "'" * is_primed, parser.place + 1 + is_primed


def elliptic_integral(parser: Parser) -> Node | None:
    first, (function, end) = parser.token, _after_primes(parser)
    bracket = closing(parser.tokens, end + 1) + 1 if parser.tokens[end].kind == "^" else end
    if parser.tokens[min(bracket, len(parser.tokens) - 1)].kind == "{":
        bracket += 1  # K{\left(k\right)}
    opens = parser.tokens[min(bracket, len(parser.tokens) - 1)].kind in ("(", "[", "⦃")
    if not opens or function == "F'" or (first.text != "K" and first.text in parser.names):
        return None
    if function in parser.names:
        parser.notes.append(f"{function} before a bracket is read as the elliptic integral, not as the symbol")
    parser.place = end
    return call(parser, function, first)


def ratio_of_integrals(parser: Parser, first: Token) -> Node | None:
    r"""\frac{K}{K'}(k), with one argument for both."""
    ahead = parser.tokens[parser.place : parser.place + 8]
    written = "".join(token.text for token in ahead)
    if written not in ("{K}{K'}(", "{K'}{K}(") or "K" in parser.names:
        return None
    parser.place += len(ahead) - 1
    argument = parser.group().children
    middle = written.index("}")
    spans = (ahead[1].start, ahead[middle - 1].end), (ahead[middle + 2].start, ahead[-3].end)
    functions = written[1:-2].split("}{")
    parts = tuple(Node("call", span, argument, name, span) for span, name in zip(spans, functions, strict=True))
    return Node("quotient", parser.since(first), parts, "frac", (first.start, first.end))


def bare_elliptic_integral(parser: Parser) -> Node:
    """K and K' with no argument, as in a range beside K(k)/K'(k)."""
    first, (function, end) = parser.token, _after_primes(parser)
    following = parser.tokens[end]
    if first.text != "K" or following.kind == "_" or (following.kind in ("letter", "digit") and not following.gap):
        raise parser.undeclared()
    span = first.start, parser.tokens[end - 1].end
    if _LATER_ARGUMENT.match("".join(token.text for token in parser.tokens[end : end + 16])):
        raise parser.error("give each integral its modulus, as in K(k)/K'(k)", span)
    moduli = {node.value.rstrip("'") if isinstance(node.value, str) else None for node in parser.moduli} or {"k"}
    modulus = moduli.pop()
    if moduli or modulus not in parser.names:
        raise parser.error(f"{function} has no modulus here: write it, as in {function}(k)", span)
    parser.place = end
    parser.notes.append(f"{function} with no argument is read as {function}({modulus})")
    parser.choices.assumed.append(parser.notes[-1])
    return Node("call", span, (Node("name", (span[1], span[1]), value=modulus),), function, span)


def call(parser: Parser, function: str, first: Token) -> Node:
    if function in words.CIRCULAR and parser.token.text == "h" and parser.tokens[parser.place + 1].kind in _AFTER_NAME:
        shown = parser.quote((first.start, parser.token.end))
        if not parser.choices.takes_noted(
            f"{shown} is read as {function}h", f"{shown} is read as {function} of h", False
        ):
            parser.place += 1
            function += "h"
    mark = parser.since(first)
    base = _logarithm_base(parser) if function == "log" else None
    caret = parser.take("^")
    power = None
    if caret:
        sign = parser.take("-")
        power = parser.signed(sign, parser.tex_argument())
    is_inverse = bool(power and power.bare.kind == "minus" and power.bare.children[0].value == 1)
    if is_inverse and function not in (*words.INVERTIBLE, "sn"):
        raise parser.error(f"{function} to the power −1 may be an inverse or a reciprocal", parser.since(first))
    if is_inverse and function != "sn":
        ways = (
            f"{function} to the power −1 is read as the inverse",
            f"{function} to the power −1 is read as 1/{function}",
        )
        is_inverse = not parser.choices.takes_other(*ways, is_plausible=False)
    arguments, separator = _arguments(parser, function, first)
    span = parser.since(first)
    if len(arguments) != _ARGUMENT_COUNTS.get(function, 1):
        if function in (*words.JACOBI, "F") and len(arguments) == 1:
            raise parser.error(f"{function} has no modulus here: write it, as in {function}(u, k)", span)
        raise parser.error(f"{function} cannot take {len(arguments)} argument{'s' * (len(arguments) > 1)}", span)
    if function in ("K", "K'"):
        parser.moduli.append(arguments[0].bare)
    if function == "sqrt":
        node = Node("root", span, (Node("group", (mark[1], span[1]), tuple(arguments), "("),), mark=mark)
    else:
        name = f"a{function}" if is_inverse else function
        node = Node("call", span, (*arguments, *filter(None, [base])), name + "|" * (separator == "|"), mark)
    if caret and power and not is_inverse:
        return Node("power", span, (node, power), mark=(caret.start, caret.end))
    return node


def _logarithm_base(parser: Parser) -> Node | None:
    if parser.take("_"):
        return parser.number() if parser.token.kind == "digit" else parser.tex_argument()
    if parser.token.gap == GLUED and shape(parser.tokens[parser.place : parser.place + 2]) == "0(":
        is_command = parser.text[parser.tokens[parser.place - 1].start] == "\\"
        usual = f"log{parser.token.text} is read as the logarithm to that base"
        if not parser.choices.takes_noted(usual, f"log{parser.token.text} is read as the logarithm of it", is_command):
            return parser.number()
    if parser.choices.takes_noted("log is read as the natural logarithm", "log is read as the logarithm to base 10"):
        return Node("number", (parser.token.start, parser.token.start), value=Fraction(10))
    return None


def _arguments(parser: Parser, function: str, first: Token) -> tuple[list[Node], str]:
    opener = parser.token
    is_wrapped = opener.kind == "{" and parser.tokens[parser.place + 1].kind in words.GROUPS
    if is_wrapped and closing(parser.tokens, parser.place + 1) + 1 == closing(parser.tokens, parser.place):
        parser.place += 1
        found = _arguments(parser, function, first)
        parser.expect("}")
        return found
    if _runs_past_braces(parser, function) or not parser.take(*words.GROUPS):
        return [_unbracketed_argument(parser, function, first)], ""
    outer, parser.bar_closes = parser.bar_closes, function in (*words.JACOBI, "F")
    arguments, separator = [parser.sum()], ""
    if over := parser.take("over"):
        parts = arguments[0], parser.sum()
        arguments = [Node("quotient", (parts[0].span[0], parts[1].span[1]), parts, "over", (over.start, over.end))]
    while function in _ARGUMENT_COUNTS and (mark := parser.take(",", ";", "|")):
        separator = mark.kind
        arguments.append(parser.sum())
    parser.expect(words.BRACKETS[opener.kind])
    parser.bar_closes = outer
    return arguments, separator


def _runs_past_braces(parser: Parser, function: str) -> bool:
    """Braces are not printed, so the reader of \\sinh{\\pi}x sees sinh πx."""
    start = parser.place
    if parser.token.kind != "{" or function[0] in "KEF" or function in _ARGUMENT_COUNTS:
        return False
    parser.place = closing(parser.tokens, start) + 1
    is_followed = parser.token.kind in ("/", "*", "^") or (parser.starts_factor() and not _starts_function(parser))
    parser.place = start
    usual = f"the argument of {function} is read as ending with its braces"
    return is_followed and parser.choices.takes_noted(usual, f"the argument of {function} is read as running past them")


def _starts_function(parser: Parser) -> bool:
    is_integral = parser.token.text == "K" and parser.tokens[_after_primes(parser)[1]].kind in words.GROUPS
    return is_integral or parser.token.kind in ("int", "sum", "prod") or bool(parser.function_word())


def _is_coefficient(node: Node) -> bool:
    """Whether `node` is π, 2 or π/2h, which cannot be all of an argument that a bracket follows."""
    above = node.children[0] if node.kind == "quotient" else node
    return all(part.kind in ("constant", "number", "group", "product") for part in above.walk())


def _divides_by_function(parser: Parser) -> bool:
    """Whether the slash here has a function under it, as in sinh a/sinh b and sinh a/(2 sinh b)."""
    slash = parser.place
    start = slash + 1 + (parser.tokens[slash + 1].kind in ("root", "√", "digit"))
    end, found = closing(parser.tokens, start), False
    while parser.place < end and not found:
        parser.place += 1
        found = parser.token.kind != "stop" and _starts_function(parser)
    parser.place = slash
    return found


def _unbracketed_argument(parser: Parser, function: str, first: Token) -> Node:
    """sinh πa/2h takes all of πa/2h. The argument ends at a sign or another function, and most often at a bracket."""

    def runs_on(what: str, usually: bool, is_plausible: bool = True) -> bool:
        place = f"{what} after {parser.quote((factors[0].span[0], factors[-1].span[1]))}"
        ways = [f"the argument of {function} is read as {way} {place}" for way in ("running on over", "ending before")]
        return usually != parser.choices.takes_other(
            ways[not usually], ways[usually], is_plausible, is_convention=usually
        )

    factors = [parser.signed(parser.take("-"), parser.factor())]
    is_plain = True
    while parser.place not in parser.differentials:
        token = parser.token
        if token.kind in words.GROUPS:
            is_usual = token.kind in ("(", "[") and _is_coefficient(factors[-1]) and function != "ln"
            if not runs_on("the bracket", is_usual, _is_coefficient(factors[-1])):
                break
            factors.append(parser.juxtaposed(factors[-1]))
        elif parser.starts_factor() and not _starts_function(parser):
            if not runs_on("the factor", True, token.gap != GLUED and factors[-1].value != "π"):
                break
            factors.append(parser.juxtaposed(factors[-1]))
        elif token.kind == "/" and not _divides_by_function(parser):
            if not runs_on("the slash", function not in ("ln", "log", "log10", "sqrt") and factors[-1].value != "frac"):
                break
            factors = parser.divided(factors)
            # What follows the denominator is read again, as it may lie outside the argument.
            while factors[-1].value != "/" or factors[-1].mark[0] != token.start:
                start = factors.pop().span[0]
                parser.place = next(place for place, other in enumerate(parser.tokens) if other.start >= start)
        elif token.kind == "*":
            parser.place += 1
            if _starts_function(parser) or not runs_on("the product sign", False, _is_coefficient(factors[-1])):
                parser.place -= 1
                break
            factors.append(parser.factor())
        else:
            break
        is_plain = False
    argument = joined("product", factors)
    if not is_plain or parser.token.kind in ("/", "*", *words.GROUPS):
        parser.notes.append(f"the argument of {function} is read as {parser.quote(argument.span)}")
    return argument
