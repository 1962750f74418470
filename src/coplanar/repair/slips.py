"""Where in a printed formula each slip of the catalogue may stand, with the edit that undoes it."""

import itertools
import re
from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction

from coplanar.notation.errors import quote
from coplanar.notation.meaning import ELLIPTIC
from coplanar.notation.tree import Node
from coplanar.repair import catalogue
from coplanar.repair.catalogue import COMMON_FACTORS, CONFUSED, FACTORS, Kind, Mistake
from coplanar.repair.edits import Edit, Editor, is_square, made, number

_SYMBOLS = ("name", "complement")
_MOST_SITES = 24
_PERMITTIVITY = re.compile(r"ε_(?:r?[1-9]|r|s|sub)|[eE]_r")


@dataclass(frozen=True, eq=False)
class Slip:
    kind: Kind
    words: str
    """What is wrong in the formula as it stands."""
    edits: tuple[Edit, ...]
    is_rare: bool = False
    """A rare slip is tried alone, and gives way to a common one."""


def moduli_in(sides: Iterable[Node]) -> set[str]:
    """The names, without primes, that an elliptic function takes as its modulus."""
    calls = (node for side in sides for node in side.walk() if _is_elliptic(node))
    return {node.value.rstrip("'") for call in calls for node in call.children[-1].walk() if node.kind in _SYMBOLS}


def slips_in(editor: Editor, sides: Sequence[Node], moduli: Collection[str], others: Sequence[str]) -> Iterator[Slip]:
    """Every slip that `sides` may hold. `others` are the symbols that one of theirs may stand for."""
    for side in sides:
        finder = _Finder(editor, list(editor.nodes(side)))
        yield from finder.primes(moduli)
        yield from finder.ratios()
        yield from finder.parameters()
        yield from finder.functions()
        yield from finder.factors()
        yield from finder.signs()
        yield from finder.powers()
        yield from finder.symbols(others)
        yield from finder.permittivities()


def _is_elliptic(node: Node) -> bool:
    return node.kind == "call" and node.value.removesuffix("|") in ELLIPTIC


def _grouped(nodes: Iterable[Node], key: Callable[[Node], object]) -> list[list[Node]]:
    groups = defaultdict(list)
    for node in nodes:
        groups[key(node)].append(node)
    return list(groups.values())


def _each_and_all(nodes: Iterable[Node], key: Callable[[Node], object]) -> Iterator[list[Node]]:
    """Each node alone, then all that are alike: a slip is often made again wherever it can be."""
    for group in _grouped(nodes, key):
        yield from ([node] for node in group)
        if len(group) > 1:
            yield group


def _count(group: Sequence[Node]) -> str:
    return "" if len(group) == 1 else ", twice" if len(group) == 2 else f", {len(group)} times"


def _slip(mistake: Mistake, edits: Iterable[Edit], *places: object, more: str = "", is_rare: bool = False) -> Slip:
    return Slip(mistake.kind, mistake.words.format(*places) + more, tuple(edits), is_rare)


class _Finder:
    def __init__(self, editor: Editor, nodes: list[Node]) -> None:
        self.editor, self.nodes = editor, nodes
        self.names = [node for node in nodes if node.kind in _SYMBOLS]
        self.calls = [node for node in nodes if node.kind == "call" and node.value != "abs"]

    def shown(self, node: Node) -> str:
        if node.kind in _SYMBOLS and self.editor.is_fused(node):
            return f"`{self.editor.spelled(node.value)}`"
        return quote(self.editor.text, self.editor.inner(node).span)

    def primes(self, moduli: Collection[str]) -> Iterator[Slip]:
        def exchanged(words: str, nodes: Iterable[Node]) -> Slip:
            return Slip("ratio", words, tuple(map(self.editor.prime_toggled, nodes)))

        def modulus_of(call: Node) -> str:
            return self.shown(call.children[0]).translate(dict.fromkeys(map(ord, "'′’")))

        symbols = [node for node in self.names if node.value.rstrip("'") in moduli or node.value.endswith("'")]
        integrals = [node for node in self.calls if node.value in ("K", "K'")]
        for group in (*_each_and_all(symbols, lambda node: node.value), *([node] for node in integrals)):
            fault = ("a prime too many" if "'" in group[0].value else "lost a prime") + _count(group)
            # Nobody writes K'(k').
            is_rare = any("'" not in node.value and self.integral_round(node).value == "K'" for node in group)
            edits = map(self.editor.prime_toggled, group)
            yield _slip(catalogue.PRIME, edits, self.shown(group[0]), fault, is_rare=is_rare)
        by_modulus = [*_grouped(symbols, lambda node: node.value.rstrip("'")), *_grouped(integrals, modulus_of)]
        for group in by_modulus:
            pairs = [(a, b) for a, b in itertools.combinations(group[:_MOST_SITES], 2) if a.value != b.value]
            for one, other in pairs:
                places = " and ".join(self.shown(self.integral_round(node)) for node in (one, other))
                yield exchanged(f"a ratio is inverted: {places} are exchanged", (one, other))
            if len(pairs) > 1:
                yield exchanged(f"{pairs[0][0].value} and {pairs[0][1].value} are exchanged throughout", group)

    def integral_round(self, node: Node) -> Node:
        parent = self.editor.parent(node)
        return parent if parent and _is_elliptic(parent) else node

    def ratios(self) -> Iterator[Slip]:
        for node in self.nodes:
            if node.kind == "quotient":
                yield _slip(catalogue.INVERTED, [self.editor.inverted(node)], self.shown(node))

    def parameters(self) -> Iterator[Slip]:
        arguments = [call.children[-1].bare for call in self.calls if _is_elliptic(call) and call.span != call.mark]

        def modulus_of(argument: Node) -> frozenset[str]:
            return frozenset(node.value.rstrip("'") for node in argument.walk() if node.kind in _SYMBOLS)

        groups = list(_each_and_all(arguments, modulus_of))
        if len(arguments) > max(map(len, groups), default=0):
            groups.append(arguments)
        for group in groups:
            place = f", in {self.shown(self.integral_round(group[0]))}" if len(group) == 1 else _count(group)
            yield _slip(catalogue.K_FOR_M, map(self.editor.squared, group), more=place)
            yield _slip(catalogue.M_FOR_K, map(self.editor.rooted, group), more=place)

    def functions(self) -> Iterator[Slip]:
        for group in _each_and_all(self.calls, lambda node: node.value):
            for right in CONFUSED.get(group[0].value, ()):
                edits = tuple(self.editor.called(node, right) for node in group)
                yield _slip(catalogue.FUNCTION, edits, group[0].value, right, more=_count(group))

    def terms(self) -> list[Node]:
        """The largest runs of factors: a number changes the same thing wherever in one it stands."""
        parts = ("product", "quotient", "group")

        def is_whole(node: Node) -> bool:
            parent = self.editor.parent(node)
            while parent and parent.kind == "group":
                parent = self.editor.parent(parent)
            return not parent or (parent.kind not in parts and not self.editor.is_fused(node))

        return [node for node in self.nodes if node.kind not in ("group", "plus", "minus", "row") and is_whole(node)]

    def numbers_of(self, node: Node, power: int = 1) -> Iterator[tuple[Node, int]]:
        """The numbers that are factors of `node`, each with 1 if it multiplies and −1 if it divides."""
        if node.kind == "number":
            yield node, power
        elif node.kind in ("product", "group", "quotient") and node.value != "series":
            for place, child in enumerate(node.children):
                yield from self.numbers_of(child, -power if node.kind == "quotient" and place else power)

    def scaled(self, term: Node, factor: Fraction) -> list[Edit]:
        """The ways to multiply `term` by `factor`: its own numbers if they serve, or else a new 2."""
        editor = self.editor
        edits = [edit for node, power in self.numbers_of(term) if (edit := editor.renumbered(node, factor**power))]
        if edits or factor not in COMMON_FACTORS:
            return edits
        factors = term.children if term.kind == "product" else (term,)
        fraction = next((node for node in factors if node.kind == "quotient"), None)
        if factor == 2:
            is_inside = factors[0].value == "frac"
            return [editor.multiplied(editor.inner(factors[0].children[0]) if is_inside else term, number(2), "2")]
        if fraction:
            below = fraction.children[1]
            below = below.bare if below.bare.kind == "product" else editor.inner(below)
            return [editor.multiplied(below, number(2), "2")]
        return [editor.halved(term)]

    def factors(self) -> Iterator[Slip]:
        def lost(place: str, factor: Fraction, edits: Iterable[Edit]) -> Slip:
            size, is_rare = max(factor, 1 / factor), factor not in COMMON_FACTORS
            return _slip(catalogue.FACTOR, edits, size, place, FACTORS[factor], is_rare=is_rare)

        terms = [node for node in self.terms() if not self.is_exponent(node) or node.kind != "number"]
        arguments = [call.children[0].bare for call in self.calls if not _is_elliptic(call)]
        arguments += [
            node.children[1].bare for node in self.nodes if node.kind == "power" and node.children[0].value == "e"
        ]
        for factor in FACTORS:
            for term in terms:
                for edit in self.scaled(term, factor):
                    yield lost(self.shown(term), factor, [edit])
            ways = [self.scaled(argument, factor) for argument in arguments]
            if len(ways) > 1 and all(ways):
                yield lost("each argument", factor, (way[-1] for way in ways))
        # Half a width for a full one changes every term that the width is a factor of.
        for group in _grouped(self.names, lambda node: node.value):
            own = [next((t for t in terms if self.is_factor(node, t)), None) for node in group]
            for factor in COMMON_FACTORS if len(group) > 1 else ():
                ways = [self.scaled(term, factor) if term else [] for term in own]
                if all(ways) and len({id(way[0].node) for way in ways}) == len(ways):
                    yield lost(f"{self.shown(group[0])}, wherever it stands,", factor, (way[0] for way in ways))
        yield from self.factors_of_pi(terms, arguments)

    def is_factor(self, node: Node, term: Node) -> bool:
        if term.kind == "product":
            return any(self.is_factor(node, child) for child in term.children)
        return node is term or (term.kind in ("quotient", "group") and self.is_factor(node, term.children[0]))

    def is_exponent(self, node: Node) -> bool:
        parent = self.editor.parent(node)
        if parent and parent.kind == "group":
            return self.is_exponent(parent)
        return bool(parent and parent.kind == "power" and parent.children[1] is node)

    def factors_of_pi(self, terms: list[Node], arguments: list[Node]) -> Iterator[Slip]:
        editor, pi = self.editor, made("constant", value="π")
        written = r"\pi" if editor.is_tex else "pi" if editor.times else "π"
        for group in (*([term] for term in terms), *([arguments] if len(arguments) > 1 else [])):
            tops = [editor.inner(t.children[0]) if t.kind == "quotient" and t.value == "frac" else t for t in group]
            edits = tuple(editor.multiplied(top, pi, written) for top in tops)
            yield Slip("factor", f"{self.shown(group[0])} has lost a factor π{_count(group)}", edits, is_rare=True)
        for node in self.nodes:
            if node.value == "π" and (edit := editor.without_factor(node, lambda _: number(1))):
                yield Slip("factor", "there is a factor π too many", (edit,), is_rare=True)

    def signs(self) -> Iterator[Slip]:
        editor = self.editor
        signed = [node for node in self.nodes if node.kind in ("plus", "minus")]
        for group in _each_and_all(signed, lambda node: node.kind):
            yield _slip(catalogue.SIGN, map(editor.sign_changed, group), self.shown(group[0]), more=_count(group))
        for node in self.terms():
            parent = editor.parent(node)
            if node.kind not in ("sum", "cases") and not (parent and parent.kind in ("plus", "minus")):
                edits = (editor.sign_changed(node),)
                yield Slip("sign", f"{self.shown(node)} has lost a minus sign", edits, not self.is_exponent(node))
        for node in self.nodes:
            kinds = [child.kind for child in node.children] if node.kind == "sum" else []
            if len(kinds) == 2 and kinds[0] not in ("plus", "minus") and kinds[1] == "minus":
                yield _slip(catalogue.REVERSED, [editor.reversed_difference(node)], self.shown(node))

    def powers(self) -> Iterator[Slip]:
        editor = self.editor
        skipped = ("number", "plus", "minus", "row", "cases")
        nodes = [node for node in self.nodes if node.kind not in skipped and not self.is_exponent(node)]
        nodes = [node for node in nodes if node.value != "{" and not self.is_in_brackets(node)]
        nodes = [node for node in nodes if not editor.is_fused(node)]
        nodes += [
            node for node in self.nodes if node.kind == "number" and node.value == 2 and not self.is_exponent(node)
        ]

        def likeness(node: Node) -> object:
            if node.kind in ("call", *_SYMBOLS):
                return node.value
            return (node.kind, is_square(node)) if node.kind in ("root", "power") else id(node)

        for group in _each_and_all(nodes, likeness):
            place, count = self.shown(group[0]), _count(group)
            too_low = catalogue.EXTRA_ROOT if group[0].kind == "root" else catalogue.LOST_SQUARE
            yield _slip(too_low, map(editor.squared, group), place, more=count)
            too_high = catalogue.EXTRA_SQUARE if is_square(group[0]) else catalogue.LOST_ROOT
            yield _slip(too_high, map(editor.rooted, group), place, more=count)
        terms = [node for node in nodes if node.kind != "number" and self.is_term_of_a_sum(node)]
        if len(terms) > 1:
            yield Slip("power", "each term of a sum has lost its square", tuple(map(editor.squared, terms)))
        for node in self.nodes:
            for start in range(1, len(node.children) - 1) if node.kind == "product" else ():
                edit = editor.partly_rooted(node, start)
                yield _slip(catalogue.LOST_ROOT, [edit], quote(editor.text, edit.span), is_rare=True)
            is_higher = node.kind == "number" and self.is_exponent(node) and node.value in (3, 4)
            if is_higher and (square := editor.renumbered(node, 2 / node.value)):
                yield Slip("power", f"the power {node.value} stands for 2", (square,), is_rare=True)

    def is_term_of_a_sum(self, node: Node) -> bool:
        parent = self.editor.parent(node)
        return bool(parent and parent.kind in ("sum", "plus", "minus"))

    def is_in_brackets(self, node: Node) -> bool:
        parent = self.editor.parent(node)
        return bool(parent and parent.kind == "group" and parent.value != "{" and self.editor.parent(parent))

    def permittivities(self) -> Iterator[Slip]:
        """A substrate's stands alone, less that of air, or in their mean."""
        editor, minus = self.editor, "−" if "−" in self.editor.text else "-"
        for node in (node for node in self.names[:_MOST_SITES] if _PERMITTIVITY.fullmatch(node.value)):
            parent, own = editor.parent(node), editor.source(node.span)
            if parent and parent.kind == "sum":
                first, *rest = parent.children
                if first is node and len(rest) == 1 and rest[0].children and rest[0].children[0].value == 1:
                    edits = [editor.unwrapped(parent)]
                    yield _slip(catalogue.SYMBOL, edits, self.shown(parent), self.shown(node), is_rare=True)
                continue
            forms: dict[str, Callable[[Node], Node]] = {
                f"{own} {minus} 1": lambda old: made("sum", old, made("minus", number(1))),
                f"({own} + 1)/2": lambda old: made("quotient", made("sum", old, made("plus", number(1))), number(2)),
            }
            for written, change in forms.items():
                edits = [editor.replace(node, change, [written], 0)]
                yield _slip(catalogue.SYMBOL, edits, self.shown(node), f"`{written}`", is_rare=True)

    def symbols(self, others: Sequence[str]) -> Iterator[Slip]:
        editor = self.editor
        groups = _grouped(self.names[:_MOST_SITES], lambda node: node.value)
        written = {name: editor.spelled(name) for name in others}
        written |= {
            node.value: editor.spelled(node.value) if editor.is_fused(node) else editor.source(node.span)
            for node, *_ in groups
        }

        def renamed(nodes: Iterable[Node], name: str) -> Iterator[Edit]:
            return (editor.renamed(node, name, written[name]) for node in nodes)

        for one, other in itertools.combinations(groups, 2):
            a, b = one[0].value, other[0].value
            choices = [(one, other)] + [([x], [y]) for x in one for y in other if len(one) + len(other) > 2]
            for place, (these, those) in enumerate(choices):
                words = f"{self.shown(one[0])} and {self.shown(other[0])} are swapped"
                yield Slip("symbol", words, (*renamed(these, b), *renamed(those, a)), is_rare=place > 0)
        families = _grouped(self.names[:_MOST_SITES], lambda node: node.value.rstrip("'"))
        for one, other in itertools.combinations(families, 2):
            a, b = one[0].value.rstrip("'"), other[0].value.rstrip("'")
            if any(node.value.endswith("'") for node in one + other):
                exchanged = [
                    (node, new + "'" * node.value.endswith("'"))
                    for nodes, new in ((one, b), (other, a))
                    for node in nodes
                ]
                edits = tuple(
                    editor.renamed(node, name, written.get(name) or editor.spelled(name)) for node, name in exchanged
                )
                yield Slip("symbol", f"{a} and {b} are swapped", edits)
        for group in _each_and_all(self.names[:_MOST_SITES], lambda node: node.value):
            for name in written:
                if name != group[0].value:
                    places = self.shown(group[0]), f"`{written[name]}`"
                    yield _slip(catalogue.SYMBOL, renamed(group, name), *places, more=_count(group), is_rare=True)
