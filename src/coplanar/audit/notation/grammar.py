"""Tokens to a tree, by recursive descent. Where a form has two readings, a note says which was taken."""

from collections.abc import Collection
from fractions import Fraction

from coplanar.audit.notation import vocabulary as words
from coplanar.audit.notation.cursor import Cursor
from coplanar.audit.notation.layout import MAX_INDICES
from coplanar.audit.notation.names import closing, spellings
from coplanar.audit.notation.tokens import GLUED, MAX_NESTING, Token
from coplanar.audit.notation.tree import Node, joined

_GROUPS = ("(", "[", "{", "⦃")
_STARTS_FACTOR = frozenset(
    [*_GROUPS, "letter", "digit", "word", "function", "accent", "frac", "root", "√", "⌊", "⟨", "int", "sum", "prod"]
    + ["cases"]
)
_ARGUMENT_COUNTS = {"F": 2, "min": 2, "max": 2} | dict.fromkeys(words.JACOBI, 2)


class Parser(Cursor):
    def __init__(self, text: str, tokens: list[Token], names: Collection[str], notes: list[str]) -> None:
        super().__init__(text, tokens, names, notes)
        self.depth = 0
        self.bar_closes = False
        self.differentials: dict[int, int] = {}  # from the place of each integral's d to the end of its variable
        self.moduli: list[Node] = []  # the arguments of K so far, for a K that is written without one
        self.terms = 0

    def chain(self) -> tuple[list[Node], list[Token]]:
        """Sides, and the relations between them."""
        sides, relations = [self.sum()], []
        while relation := self.take(*words.RELATIONS):
            relations.append(relation)
            sides.append(self.sum())
        return sides, relations

    def conditions(self) -> list[Node]:
        """Relations joined by commas or by "and", with each chain split."""
        found = []
        took_units, self.takes_units = self.takes_units, True
        while True:
            sides, relations = self.chain()
            if not relations:
                raise self.error("a range needs a relation, such as < or =", sides[0].span)
            for left, relation, right in zip(sides, relations, sides[1:], strict=False):
                span = left.span[0], right.span[1]
                found.append(Node("relation", span, (left, right), relation.kind, (relation.start, relation.end)))
            start = self.place
            while self.token.kind == "," or self.token.text == "and":
                self.place += 1
            if self.place == start or self.token.kind in ("stop", "break", "end"):
                self.takes_units = took_units
                return found

    def sum(self) -> Node:
        terms = [self.signed_term()]
        while self.token.kind in ("+", "-"):
            terms.append(self.signed_term())
        whole = joined("sum", terms)
        if self.token.kind == "|" and self.tokens[self.place + 1].kind == "_" and not self.bar_closes:
            self.place += 1
            if len(terms) > 1:
                self.notes.append(f"the bar is taken to apply to all of {self.quote(whole.span)}")
            return self.evaluated_at(whole)
        return whole

    def signed_term(self) -> Node:
        sign = self.take("+", "-")
        if sign and self.token.kind == sign.kind == "+":  # repeated at the start of a continued line
            self.place += 1
        return self.signed(sign, self.term())

    @staticmethod
    def signed(sign: Token | None, node: Node) -> Node:
        if not sign:
            return node
        kind = "plus" if sign.kind == "+" else "minus"
        return Node(kind, (sign.start, node.span[1]), (node,), mark=(sign.start, sign.end))

    def term(self) -> Node:
        factors = [self.factor()]
        for _ in range(len(self.tokens)):
            if self.ends_integrand():
                break
            if self.take("*"):
                factors.append(self.signed(self.take("+", "-"), self.factor()))
            elif self.token.kind == "/":
                factors = self.divided(factors)
            elif self.starts_factor():
                factors.append(self.juxtaposed(factors[-1]))
            else:
                break
        return joined("product", factors)

    def ends_integrand(self) -> bool:
        following = self.tokens[self.place + (self.token.kind in ("*", "/"))]
        return following.kind == "int" and bool(self.differentials) and max(self.differentials) < self.place

    def starts_factor(self) -> bool:
        if self.token.kind == "|":
            return not self.bar_closes and self.tokens[self.place + 1].kind != "_"
        return self.token.kind in _STARTS_FACTOR

    def juxtaposed(self, previous: Node) -> Node:
        """The next factor of a product that has no sign."""
        token, before = self.token, self.tokens[self.place - 1]
        if token.kind == "digit":
            is_symbol = before.kind in ("letter", "word", "'") and before.text != "π"
            if previous.kind == "number" or is_symbol or (token.gap == GLUED and before.kind in ("digit", ")", "]")):
                if before.kind == "letter" and token.gap == GLUED:
                    self.place -= 1
                    raise self.undeclared()
                raise self.error(r"this number may be a subscript, a power or a factor: write _, ^ or \cdot before it")
        factor = self.factor()
        span = previous.span[0], factor.span[1]
        if previous.kind == "name" and token.kind == "(" and factor.bare.kind in ("name", "number", "complement"):
            self.notes.append(f"{self.quote(span)} is read as a product, not as a function")
        elif previous.kind == "number" and factor.kind == "quotient":
            if all(part.bare.kind == "number" for part in factor.children):
                self.notes.append(f"{self.quote(span)} is read as a product, not as a mixed number")
        elif previous.kind == "root" and previous.children[0].kind != "group":
            self.notes.append(f"in {self.quote(span)}, the root covers only {self.quote(previous.children[0].span)}")
        return factor

    def divided(self, factors: list[Node]) -> list[Node]:
        """`factors` over what follows a slash: a/2b is a/(2b), but a/b c/d is two fractions."""
        slash = self.token
        self.place += 1
        is_tight = self.token.gap == GLUED
        below, gaps = [self.signed(self.take("+", "-"), self.factor())], [False]
        while self.starts_factor() and self.token.kind not in ("frac", "int", "sum", "prod"):
            gaps.append(self.token.gap != GLUED)
            below.append(self.juxtaposed(below[-1]))
        count = len(below)
        large = [place for place in range(1, count) if below[place].kind in ("call", "group")]
        if self.token.kind == "/" and (large or any(gaps)):
            count = large[0] if large else max(place for place in range(count) if gaps[place])
        elif is_tight:
            count = next((place for place in large if gaps[place]), count)
        # In a/b c/d the second fraction is c/d alone, so that a repair can invert it.
        first = max((place + 1 for place, part in enumerate(factors[:-1]) if part.kind == "quotient"), default=0)
        above, denominator = joined("product", factors[first:]), joined("product", below[:count])
        span = above.span[0], denominator.span[1]
        if len(below) > 1 or self.token.kind == "frac":
            whole = self.quote((span[0], below[-1].span[1]))
            self.notes.append(f"in {whole}, the denominator is read as {self.quote(denominator.span)}")
        if sum(part.kind == "quotient" for part in above.walk()) > 10 * MAX_NESTING or _spine(above) > MAX_NESTING:
            raise self.error(f"fractions are nested more than {MAX_NESTING} deep", span)
        quotient = Node("quotient", span, (above, denominator), "/", (slash.start, slash.end))
        return [*factors[:first], quotient, *below[count:]]

    def factor(self) -> Node:
        self.depth += 1
        if self.depth > MAX_NESTING:
            raise self.error(f"the formula is nested more than {MAX_NESTING} deep")
        node = self.atom()
        if caret := self.take("^"):
            exponent = self.exponent()
            if node.kind == "call" and node.value in ("ln", "log"):
                self.notes.append(f"the power after {self.quote(node.span)} is read as a power of the logarithm")
            if exponent.kind != "group" and node.value == "e" and self.starts_factor() and self.token.gap == GLUED:
                self.notes.append(f"the exponent of e is read as {self.quote(exponent.span)} alone")
            span = node.span[0], exponent.span[1]
            node = Node("power", span, (node, exponent), mark=(caret.start, caret.end))
        self.depth -= 1
        return node

    def exponent(self) -> Node:
        if self.token.kind == "{":
            return self.group()
        took_units, self.takes_units = self.takes_units, False
        is_tex = self.text[self.tokens[self.place - 1].start] == "^" and "\\" in self.text
        exponent = self.signed(self.take("+", "-"), self.factor())
        self.takes_units = took_units
        if is_tex and exponent.kind in ("number", "minus") and exponent.span[1] - exponent.span[0] > 1:
            self.notes.append(f"all of {self.quote(exponent.span)} is read as the exponent, though it has no braces")
        if exponent.kind == "number" and self.token.kind == "/" and exponent.value == 1:
            raise self.error("put this exponent in brackets", (exponent.span[0], self.tokens[self.place + 1].end))
        return exponent

    def atom(self) -> Node:
        token = self.token
        if self.place in self.differentials:
            self.place = self.differentials[self.place]
            return Node("differential", self.since(token))
        match token.kind:
            case "digit" | ".":
                return self.number()
            case "letter" | "function" | "accent":
                return self.named()
            case "word":
                self.place += 1
                return Node("name", self.since(token), value=token.text)
            case "(" | "[" | "{" | "⦃":
                return self.group()
            case "frac":
                self.place += 1
                parts = self.tex_argument(), self.tex_argument()
                return Node("quotient", self.since(token), parts, "frac", (token.start, token.end))
            case "root" | "√":
                return self.root()
            case "|" | "⌊":
                self.place += 1
                inside = self.enclosed("|" if token.kind == "|" else "⌋")
                return Node("call", self.since(token), (inside,), "abs", (token.start, token.end))
            case "⟨":
                self.place += 1
                return self.evaluated_at(self.enclosed("⟩"))
            case "cases":
                return self.cases()
            case "int":
                return self.integral()
            case "sum" | "prod":
                return self.series()
        raise self.unexpected()

    def enclosed(self, closer: str) -> Node:
        outer, self.bar_closes = self.bar_closes, closer == "|"
        inside = self.sum()
        if over := self.take("over"):
            below = self.sum()
            inside = Node("quotient", (inside.span[0], below.span[1]), (inside, below), "over", (over.start, over.end))
        self.expect(closer)
        self.bar_closes = outer
        return inside

    def group(self) -> Node:
        opener = self.token
        self.place += 1
        inside = self.enclosed(words.BRACKETS[opener.kind])
        return Node("group", self.since(opener), (inside,), opener.kind)

    def tex_argument(self) -> Node:
        """Braces, or the one token that TeX would take."""
        token = self.token
        if self.take("digit"):
            return Node("number", self.since(token), value=Fraction(token.text))
        if token.kind == "letter" and self.tokens[self.place + 1].kind not in ("_", "'"):
            node = self.meaning(spellings([token, self.tokens[-1]], 0)[0], (token.start, token.end))
            if not node:
                raise self.undeclared()
            self.place += 1
            return node
        return self.group() if token.kind == "{" else self.factor()

    def root(self) -> Node:
        sign = self.token
        self.place += 1
        degree = (self.group(),) if sign.kind == "root" and self.token.kind == "[" else ()
        if self.token.kind in _GROUPS:
            radicand = self.group()
        elif self.token.kind == "digit":
            radicand = self.number()
        else:
            radicand = self.factor()
        if radicand.kind != "group" and self.token.kind in ("+", "-") and radicand.value == 1:
            raise self.error("the end of this root is not marked: put brackets round what it covers", self.since(sign))
        return Node("root", self.since(sign), (radicand, *degree), mark=(sign.start, sign.end))

    def named(self) -> Node:
        first = self.token
        if function := self.function_word():
            self.place = function[1]
            return self.call(function[0], first)
        if first.text in ("K", "F", "E") and (integral := self.elliptic_integral()):
            return integral
        found = self.name()
        if not found:
            return self.bare_elliptic_integral()
        node, spelling = found
        if spelling.exponent is None:
            return node
        self.place = spelling.exponent
        exponent = self.tex_argument()
        self.place = spelling.end
        return Node("power", node.span, (node, exponent))

    def after_primes(self) -> tuple[str, int]:
        """K, E or F with its prime, and the place after them."""
        is_primed = self.tokens[self.place + 1].kind == "'"
        return self.token.text + "'" * is_primed, self.place + 1 + is_primed

    def elliptic_integral(self) -> Node | None:
        first, (function, end) = self.token, self.after_primes()
        bracket = closing(self.tokens, end + 1) + 1 if self.tokens[end].kind == "^" else end
        if self.tokens[min(bracket, len(self.tokens) - 1)].kind == "{":
            bracket += 1  # K{\left(k\right)}
        opens = self.tokens[min(bracket, len(self.tokens) - 1)].kind in ("(", "[", "⦃")
        if not opens or function == "F'" or (first.text != "K" and first.text in self.names):
            return None
        if function in self.names:
            self.notes.append(f"{function} before a bracket is read as the elliptic integral, not as the symbol")
        self.place = end
        return self.call(function, first)

    def bare_elliptic_integral(self) -> Node:
        """K and K' with no argument, as in a range beside K(k)/K'(k)."""
        first, (function, end) = self.token, self.after_primes()
        following = self.tokens[end]
        if first.text != "K" or following.kind == "_" or (following.kind in ("letter", "digit") and not following.gap):
            raise self.undeclared()
        span = first.start, self.tokens[end - 1].end
        moduli = {node.value.rstrip("'") if isinstance(node.value, str) else None for node in self.moduli} or {"k"}
        modulus = moduli.pop()
        if moduli or modulus not in self.names:
            raise self.error(f"{function} has no modulus here: write it, as in {function}(k)", span)
        self.place = end
        self.notes.append(f"{function} with no argument is read as {function}({modulus})")
        return Node("call", span, (Node("name", (span[1], span[1]), value=modulus),), function, span)

    def call(self, function: str, first: Token) -> Node:
        mark = self.since(first)
        base = self.logarithm_base() if function == "log" else None
        caret = self.take("^")
        power = None
        if caret:
            sign = self.take("-")
            power = self.signed(sign, self.tex_argument())
        is_inverse = bool(power and power.bare.kind == "minus" and power.bare.children[0].value == 1)
        if is_inverse and function not in (*words.INVERTIBLE, "sn"):
            raise self.error(f"{function} to the power −1 may be an inverse or a reciprocal", self.since(first))
        arguments, separator = self.arguments(function, first)
        span = self.since(first)
        if len(arguments) != _ARGUMENT_COUNTS.get(function, 1):
            if function in (*words.JACOBI, "F") and len(arguments) == 1:
                raise self.error(f"{function} has no modulus here: write it, as in {function}(u, k)", span)
            raise self.error(f"{function} cannot take {len(arguments)} argument{'s' * (len(arguments) > 1)}", span)
        if function in ("K", "K'"):
            self.moduli.append(arguments[0].bare)
        if function == "sqrt":
            node = Node("root", span, (Node("group", (mark[1], span[1]), tuple(arguments), "("),), mark=mark)
        else:
            name = f"a{function}" if is_inverse else function
            node = Node("call", span, (*arguments, *filter(None, [base])), name + "|" * (separator == "|"), mark)
        if caret and power and not is_inverse:
            return Node("power", span, (node, power), mark=(caret.start, caret.end))
        return node

    def logarithm_base(self) -> Node | None:
        if self.take("_"):
            return self.number() if self.token.kind == "digit" else self.tex_argument()
        self.notes.append("log is read as the natural logarithm")
        return None

    def arguments(self, function: str, first: Token) -> tuple[list[Node], str]:
        opener = self.token
        is_wrapped = opener.kind == "{" and self.tokens[self.place + 1].kind in _GROUPS
        if is_wrapped and closing(self.tokens, self.place + 1) + 1 == closing(self.tokens, self.place):
            self.place += 1
            found = self.arguments(function, first)
            self.expect("}")
            return found
        if not self.take(*_GROUPS):
            return [self.unbracketed_argument(function, first)], ""
        outer, self.bar_closes = self.bar_closes, function in (*words.JACOBI, "F")
        arguments, separator = [self.sum()], ""
        if over := self.take("over"):
            parts = arguments[0], self.sum()
            arguments = [Node("quotient", (parts[0].span[0], parts[1].span[1]), parts, "over", (over.start, over.end))]
        while function in _ARGUMENT_COUNTS and (mark := self.take(",", ";", "|")):
            separator = mark.kind
            arguments.append(self.sum())
        self.expect(words.BRACKETS[opener.kind])
        self.bar_closes = outer
        return arguments, separator

    def starts_function(self) -> bool:
        is_integral = self.token.text == "K" and self.tokens[self.after_primes()[1]].kind in _GROUPS
        return is_integral or self.token.kind in ("int", "sum", "prod") or bool(self.function_word())

    def unbracketed_argument(self, function: str, first: Token) -> Node:
        """sinh πa/2h takes all of πa/2h. The argument ends at a sign, a bracket or another function."""
        factors = [self.signed(self.take("-"), self.factor())]
        is_plain = True
        while True:
            if self.starts_factor() and self.token.kind not in _GROUPS and not self.starts_function():
                if self.place in self.differentials:
                    break
                factors.append(self.juxtaposed(factors[-1]))
            elif self.token.kind in ("(", "[") and factors[-1].kind in ("constant", "number") and function != "ln":
                factors.append(self.juxtaposed(factors[-1]))
            elif self.token.kind == "/" and function not in ("ln", "log", "log10", "sqrt"):
                self.place += 1
                ends = self.starts_function()
                self.place -= 1
                if ends:
                    break
                factors = self.divided(factors)
            else:
                break
            is_plain = False
        argument = joined("product", factors)
        if not is_plain or self.token.kind in ("/", "*", *_GROUPS):
            self.notes.append(f"the argument of {function} is read as {self.quote(argument.span)}")
        return argument

    def evaluated_at(self, expression: Node) -> Node:
        self.expect("_")
        self.expect("{")
        equations = self.conditions()
        self.expect("}")
        for equation in equations:
            if equation.value != "=" or equation.children[0].kind != "name":
                raise self.error("under a bar, give a symbol its value, as in a = 0", equation.span)
        return Node("at", (expression.span[0], self.tokens[self.place - 1].end), (expression, *equations))

    def cases(self) -> Node:
        first, rows = self.token, []
        self.place += 1
        while not self.take("end"):
            self.take("&")
            value = self.sum()
            is_default = False
            while mark := self.take(",", "&", ";", ":", "keyword"):
                is_default |= mark.text in ("otherwise", "else")
            is_bracketed = self.token.kind == "(" and self.tokens[closing(self.tokens, self.place) + 1].kind in (
                "break",
                "end",
                ",",
                ".",
            )
            if not is_default and self.token.kind in ("break", "end"):
                raise self.error("this case has no range", value.span)
            self.place += is_bracketed
            conditions = [] if is_default else self.conditions()
            self.place += is_bracketed
            rows.append(Node("row", (value.span[0], self.tokens[self.place - 1].end), (value, *conditions)))
            self.take(",", ";", ".")
            if self.token.kind != "end":
                self.expect("break")
        if not rows:
            raise self.error("there are no cases here", self.since(first))
        return Node("cases", self.since(first), tuple(rows))

    def integral(self) -> Node:
        first, limits = self.token, {}
        self.place += 1
        while mark := self.take("_", "^"):
            limits[mark.kind] = self.tex_argument()
        if len(limits) < 2:
            raise self.error("an integral needs both of its limits", self.since(first))
        place, variable, end = self.differential(first)
        self.differentials[place] = end
        self.bound.append(variable)
        terms = [self.signed_term()]
        while self.place <= place and self.token.kind in ("+", "-"):
            terms.append(self.signed_term())
        self.bound.pop()
        del self.differentials[place]
        if self.place <= place or not _multiplies(terms[-1]):
            raise self.error(f"d{variable} must multiply the whole integrand", self.since(first))
        bound = Node("bound", (self.tokens[place + 1].start, self.tokens[end - 1].end), value=variable)
        return Node("integral", self.since(first), (joined("sum", terms), bound, limits["_"], limits["^"]))

    def differential(self, first: Token) -> tuple[int, str, int]:
        """The place of the d that belongs to an integral, its variable, and the place after that."""
        found: list[tuple[int, str, int]] = []
        for place in range(self.place, len(self.tokens) - 1):
            token = self.tokens[place]
            if token.kind in words.RELATIONS or (found and token.kind == "int"):
                break
            if token.text == "d" and self.tokens[place - 1].kind != "_" and place not in self.differentials:
                strict = [name for name in spellings(self.tokens, place + 1) if not (name.is_loose or name.superscript)]
                found += [(place, name.name, name.end) for name in strict[:1]]
        if not found:
            raise self.error("this integral has no differential, such as dx", (first.start, first.end))
        return next((candidate for candidate in found if candidate[1] not in self.names), found[-1])

    def series(self) -> Node:
        """A sum or a product between whole numbers, written out."""
        first = self.token
        self.place += 1
        index, limits = self.tokens[min(self.place + 2, len(self.tokens) - 1)], []
        if self.take("_") and self.take("{") and self.take("letter") and self.take("=") and self.token.kind == "digit":
            limits.append(self.number().value)
            if self.take("}") and self.take("^") and shape_is_number(self.tokens, self.place):
                limits.append(self.tex_argument().bare.value)
        if len(limits) < 2 or any(limit.denominator != 1 for limit in limits):
            raise self.error(r"a sum or product needs whole numbers as limits, as in _{i=1}^{3}", self.since(first))
        if not 0 <= limits[1] - limits[0] < MAX_INDICES or self.terms > MAX_INDICES**2:
            raise self.error(f"a sum or product may have from 1 to {MAX_INDICES} terms", self.since(first))
        start, outer, terms = self.place, self.indices, []
        for value in range(int(limits[0]), int(limits[1]) + 1):
            self.place, self.indices = start, outer | {index.text: value}
            self.terms += 1
            terms.append(self.term())
        self.indices = outer
        whole = Node("sum" if first.kind == "sum" else "product", terms[0].span, tuple(terms))
        return Node("group", self.since(first), (whole,), "series")


def shape_is_number(tokens: list[Token], place: int) -> bool:
    end = closing(tokens, place)
    inside = tokens[place + 1 : end] if tokens[place].kind == "{" else [tokens[place]]
    return bool(inside) and all(token.kind == "digit" for token in inside)


def _spine(node: Node) -> int:
    """How many slashes in a row have made this numerator."""
    return 1 + _spine(node.children[0]) if node.kind in ("quotient", "product") else 0


def _multiplies(node: Node) -> bool:
    """Whether the differential is a factor of `node`."""
    if node.kind == "product":
        return any(map(_multiplies, node.children))
    if node.kind in ("quotient", "group", "plus", "minus"):
        return _multiplies(node.children[0])
    return node.kind == "differential"
