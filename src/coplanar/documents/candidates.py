"""The variants of the line for which one number's quantity is tried, and those for which it is surely meant."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

from coplanar.documents import prose
from coplanar.documents.basis import Basis
from coplanar.documents.equations import Equation
from coplanar.documents.givens import Given
from coplanar.documents.mentions import UNITS
from coplanar.documents.roles import DOUBTFUL, Role, Variant
from coplanar.documents.substrates import may_have_a_plane

BY_KIND = {
    "impedance": "z0",
    "index": "sqrt(eps_eff)",
    "delay": "1/velocity",
    **{kind: kind for kind in ("capacitance", "inductance", "velocity", "eps_eff")},
}
_OF_AIR = ("z0*sqrt(eps_eff)", "air_capacitance")
_IN_AIR = re.compile(r" (?:in (?:air|vacuum|free space)|without (?:it|the substrate))\b")
_ON_SUBSTRATE = re.compile(
    rf"(?i) (?:on|with) (?:the )?(?:substrate|dielectric|{prose.MATERIAL.pattern})\w*(?! \w+ed\b)"
)


@dataclass
class Candidates:
    basis: Basis
    given: Given
    kind: str
    own: Role | None
    """That which the document's formulas give its symbol."""
    definition: Equation | None

    def __post_init__(self) -> None:
        basis, given = self.basis, self.given
        self.cues = basis.passage.cues_of(given.equation.section)
        self.own_cues = prose.cues_in(given.equation.section.prose[given.sentence.start : given.sentence.stop])
        self.text = self.own.text if self.own else BY_KIND[self.kind]
        self.substrates = basis.showing_substrate(self.cues)
        self.is_foreign = not self.own and given.name and (self.definition or not basis.symbols.is_of_whole(given.name))
        # Words may stand for the formula, if they leave no doubt of the substrate.
        self.is_cited = not self.substrates and not self.is_foreign and basis.cites_method(given)
        self.is_cited_slab = self.is_cited and basis.has_thickness(given)

    def __iter__(self) -> Iterator[tuple[Variant, str, bool]]:
        """Each with the quantity's text in it, and whether a number that misses it is wrong. The likeliest first."""
        roles = [role for role in (self.own, *self._other_roles()) if role and self._fits_medium(role)]
        for role in sorted(roles, key=lambda role: not ("air" in self.own_cues and role.noun == "air")):
            shown = [
                v for v in role.texts if v.cost(self.cues) < DOUBTFUL and any(v in x.texts for x in self.substrates)
            ]
            read = (x.variant for x in self.basis.formulas.reading.matches.values() if x.target is role)
            options = shown or [x for x in read if x.cue == "uniform"] or role.texts
            variant = min(options, key=lambda variant: variant.cost(self.cues))
            if (shown or role is self.own or self._is_usual(variant)) and not self._is_ruled_out(role, variant):
                yield variant, role.texts[variant], self._is_sure(role, variant, bool(shown))

    def _other_roles(self) -> list[Role]:
        given, own, kind, every = self.given, self.own, self.kind, self.basis.symbols.roles
        is_with_formula = self.definition is given.equation
        # A formula for Z0 or C in terms of ε_eff is the same for a thick substrate; one for ε_eff or k is not.
        if is_with_formula and kind not in UNITS:
            return []
        texts = {self.text, *_OF_AIR * ("air" in self.own_cues)}
        if given.is_guess or given.number.significant_digits > 2:
            texts |= {role.text for role in self.basis.printed}
        if self.text in _OF_AIR and kind == "impedance" and not is_with_formula:
            texts.add("z0")
        others = [role for role in every if role.kind == kind and role.text in texts and role is not own]
        if not own:
            return others
        # A total is that of any substrate, times its factors.
        if factors := re.fullmatch(r"capacitance(\*.+)", own.text):
            wholes = (role for role in every if role.text == "capacitance")
            others += [replace(x, texts={v: text + factors[1] for v, text in x.texts.items()}) for x in wholes]
        # A modulus that is defined with sinh does not pass as that with tanh.
        if kind == "modulus":
            return [role for role in others if role in self.basis.printed]
        # Nor does one part of the capacitance, with a single formula, pass as another.
        if own.noun == "part" and len(self.basis.passage.definitions.get(given.name or "", ())) == 1:
            return [role for role in others if role.text == own.text]
        return others

    def _fits_medium(self, role: Role) -> bool:
        """A line on a substrate is "in air" too, unless the sentence sets one against the other."""
        if role.text in _OF_AIR:
            return not _is_said(_ON_SUBSTRATE, self.given)
        is_opposed = any(_is_said(_ON_SUBSTRATE, one) for one in self.basis.inputs.designs.peers(self.given))
        return not (is_opposed and _is_said(_IN_AIR, self.given) and role.text in ("z0", "capacitance"))

    def _is_plain(self, variant: Variant) -> bool:
        return not variant.keys and variant.cost(self.cues) < 0.1

    def _is_announced(self, variant: Variant) -> bool:
        return variant.cue in ("uniform", "backed") and variant.cue in self.cues

    def _is_usual(self, variant: Variant) -> bool:
        """With no formula to show it, a board's ground plane may go unsaid."""
        is_on_board = self.is_cited_slab or may_have_a_plane(self.basis.passage)
        return self._is_plain(variant) or self._is_announced(variant) or (is_on_board and variant.cue == "backed")

    def _is_ruled_out(self, role: Role, variant: Variant) -> bool:
        if variant.cost(self.cues) >= DOUBTFUL:
            return True
        if variant.line != "cpw":
            return False
        if self.basis.has_only_finite_grounds and self.kind != "eps_eff":
            return True
        words = self.given.equation.section.prose[self.given.sentence.start : self.given.equation.at]
        is_open_slab = not variant.where and self.kind in BY_KIND and role is not self.own
        return is_open_slab and bool(prose.names_only_backed(words))

    def _is_sure(self, role: Role, variant: Variant, is_shown: bool) -> bool:
        own = self.own
        if role.text != self.text or not self._has_formula:
            return False
        if own and all((x.line, x.keys) != (variant.line, variant.keys) for x in own.texts):
            return False
        if is_shown:
            return True
        if "backed" in self.cues and not self.is_cited and all(other.cue != "backed" for other in role.texts):
            return False
        is_of_every_substrate = len(role.texts) > 2 * len(variant.where) + 2
        return (
            is_of_every_substrate
            or (bool(variant.where) and self._is_thick)
            or (self.is_cited and self._is_announced(variant))
            or (self.is_cited_slab and self._is_plain(variant))
            or (self.is_cited_slab and variant.cue == "backed" and may_have_a_plane(self.basis.passage))
            or (role is own and (not self.substrates or self.kind not in UNITS))
        )

    @cached_property
    def _has_formula(self) -> bool:
        if self.is_foreign:
            return False
        kinds = (self.kind, "eps_eff") if self.kind in ("velocity", "index") else (self.kind,)
        is_printed = any(x.kind in kinds and (x is self.own or x.noun != "part") for x in self.basis.printed)
        # The modulus, with what gives the substrate, is printed for no other end than Z0.
        is_implied = self.kind == "impedance" and bool(self.substrates) and self.basis.formulas.has_modulus
        return is_printed or is_implied or self.is_cited

    @cached_property
    def _is_thick(self) -> bool:
        is_said = "thick" in self.own_cues or (self.is_cited and not self.is_cited_slab)
        return is_said or self.basis.is_on_wafer(self.given) or self.basis.is_on_half_space(self.given)


def _is_said(medium: re.Pattern[str], given: Given) -> bool:
    """Right after the number, or right before it."""
    return bool(medium.match(given.words_after) or re.search(rf"{medium.pattern}(?: is)? $", given.own_words))
