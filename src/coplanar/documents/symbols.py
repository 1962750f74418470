"""What a symbol's name and the prose allow it to be, and how likely each is."""

import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from functools import lru_cache

from coplanar.documents.descriptions import Descriptions, mode_of
from coplanar.documents.roles import DOUBTFUL, Role

EITHER_PERMITTIVITY = ("ε", "ε_r'", "e_r'")
"""Names that some give to the substrate's permittivity, and others to the effective one."""
_EPSILON = r"(?:ε|[eE](?=_)|e_psilon_?)"
_KINDS = {
    "eps_eff": (
        rf"{_EPSILON}_?[r0]?(?:[eE](?:ff?\w*|q)?\d?|r?[eE]ff?\w*|cpw|CPW|avg|c|qs|r?эф+)(?:\^\S+)?'?|ε(?:_r)?\^(?:eff?"
        r"|\(?e\)?)\S*|D_keff"
    ),
    "eps_r": r"ε(?:[_^]\S+)?'?|[eE]_[rR]\w*'?|D_k|e_psilon\w*|κ_[rs]|\w+epsr",
    "modulus": r"[kκζ](?:[_^]\S+?)?'?",
    "impedance": r"[Zz]_[0o]\S*|Z\S*|η(?:_\S+)?",
    "capacitance": r"C(?:[_^]\S+?)?'?|c_(?:l|a|air)|bar\(C\)",
    "inductance": r"L(?:[_^]\S+?)?'?|bar\(L\)",
    "velocity": r"[vυu](?:_(?:p|ph|phase|φ|e|eff))?|V_ph?|c_(?:eff|p|ph)",
    "index": r"[nN]_(?:eff|m|RF|rf|μ|mw|MW)",
    "one": r"μ_r|ε_(?:r,?)?(?:air|vac|vacuum)",
    "permeability": "μ",
    "pure": r"q(?:_\S+)?",
    "foreign": r"[ωσρδΔβαθφτπ∞ħTQUVIEFfGγ]_\S+|[ωσρδΔβαθφτfTQUVIEF]\S?|t(?:_(?![sd]|rac[ek])\S+)?|Δ\S+",
}
# Only these are surely the line's own quantity. Z_even, L_k and C_c are something else, and draw no alarm.
_PLAIN = {
    "impedance": (
        r"[Zz](?:_[0oOc]?(?:cpw|CPW|cps|CPS|G?CPWG?|cp|cs|[LlWwr]|line|TL|theo\w*|calc|analytic|c?har|c?h|circ|в)?)?"
        r"(?:\^(?i:cp[ws]))?"
    ),
    "capacitance": (
        r"(?:C|c(?=_l))(?:_(?:[lLg0asd12IE]|cpw|CPW|cps|CPS|tot|total|geo|geom|line|air|sub|pul|IDC|idc|IDE"
        r"|unit|per(?:m|length)|diel|dielectric|substrate|vac|vacuum|geometric))?(?:\^a(?:ir)?)?'?"
    ),
    "inductance": r"L(?:_(?:[lLg0m]|cpw|CPW|cps|CPS|geo|geom|line|ext|pul|unit|per(?:m|length)))?(?:\^(?:g|geo|m))?'?",
    "velocity": r"[vυ](?:_(?:p|ph|phase))?",
}
_TOTAL = r"C(?:_(?:[lLg]|cpw|CPW|cps|CPS|tot|total|geo|geom|line|pul|unit|IDC|idc|IDE))?'?"
_PART = r"C_(?:[0asd12IE]|air|sub\w*|diel\w*|vac\w*)\b|C\^a"
_BY_LETTER: dict[str, Mapping[str, float]] = {
    "w": {"strip": 0, "gap": 0.1, "ground": 0.2},
    "s": {"gap": 0, "strip": 0.1},
    "g": {"gap": 0, "ground": 0.2},
    "a": {"half strip": 0, "half gap": 0, "strip": 0.1, "gap": 0.15},
    "b": {"edge": 0, "span": 0.1, "gap": 0.3, "strip": 0.3},
    "c": {"outer": 0, "edge": 0.3, "strip": 0.3},
    "h": {"h": 0},
    "t": {"h": 0.3},
    "d": {"h": 0.1, "gap": 0.1, "span": 0.1, "between": 0.1, "strip": 0.3},
}
_ALLOWED = {
    "strip": {"strip"},
    "gap": {"gap"},
    "ground": {"ground"},
    "h": {"h"},
    "width": {"strip", "gap", "ground", "span"},
    "half": {"half strip", "half gap", "edge", "outer"},
    "half strip": {"half strip"},
    "half width": {"half strip", "half gap", "edge"},
    "half gap": {"half gap", "edge"},
    "metal": set(),
}
_OF_PAIR = {"differential": r"Z_(?:0,?)?(?:d|diff?\w*)", "common": r"Z_(?:0,?)?(?:cm?|com\w*)"}
_COUNTS_OR_SPANS = re.compile(r"[lLℓ](?:_(?![lgkm]$)\w+)?|[Nn](?:_\w+)?|o_verlap")


@lru_cache(maxsize=4096)
def _kind_by_spelling(name: str) -> str:
    return next((kind for kind in ("one", *_KINDS) if re.fullmatch(_KINDS[kind], name)), "length")


@dataclass
class Symbols:
    roles: Sequence[Role]
    moduli: Collection[str]
    """The names that elliptic functions take."""
    descriptions: Descriptions
    given: Mapping[str, Role]
    """By the user."""
    speaks_of_air: bool = False
    _options: dict[str, dict[Role, float]] = field(default_factory=dict, init=False)

    @property
    def nouns(self) -> Mapping[str, str]:
        return self.descriptions.nouns

    @property
    def line(self) -> str:
        return next(iter(self.roles[0].texts)).line

    @property
    def is_comb(self) -> bool:
        return self.line == "interdigital"

    def kind(self, name: str) -> str:
        if name in self.given:
            return self.given[name].kind
        if name in self.moduli or name.removesuffix("'") in self.moduli:
            return "modulus"
        if self.nouns.get(name) in ("strip", "gap", "h") and name[0] not in "εkZC":
            return "length"
        if self.nouns.get(name) == "eps_eff" and name[0] in "εeE" and name not in ("ε_r", "ε_0"):
            return "eps_eff"
        if name == "ε_c" and self.nouns.get(name) in ("eps_r", "metal"):
            return "eps_r"  # A coating's.
        return _kind_by_spelling(name)

    def is_plain(self, name: str) -> bool:
        """Whether a formula for it is surely meant as one of the line's own."""
        kind, name = self.kind(name), re.sub(r"^bar\(([CL])\)$", r"\1", name)
        is_of_mode = mode_of(name) or re.fullmatch(_OF_PAIR["differential"], name)
        if kind == "impedance" and self.line == "cpw_coupled" and is_of_mode:
            return True
        return bool(re.fullmatch(_PLAIN[kind], name)) if kind in _PLAIN else kind in ("modulus", "eps_eff", "pure")

    def is_of_whole(self, name: str) -> bool:
        """Whether its name alone makes it the line's quantity. C_d and C_1 may be any part."""
        return self.is_plain(name) and (self.kind(name) != "capacitance" or not re.match(_PART, name))

    def is_settled(self, name: str) -> bool:
        """Whether the text says what an undefined symbol is, by its words or by a usual name."""
        return (
            name in self.given
            or self.nouns.get(name) in _ALLOWED.keys() - {"width"}
            or self.kind(name) in ("eps_r", "one")
        )

    def is_factor(self, name: str) -> bool:
        """Whether it may be the line's length or a count, by which a total is multiplied."""
        return (
            name not in self.given and self.nouns.get(name) not in _ALLOWED and bool(_COUNTS_OR_SPANS.fullmatch(name))
        )

    def options(self, name: str) -> dict[Role, float]:
        """The roles that it may have, each with its cost, the likeliest first."""
        if name not in self._options:
            costs = (
                {role: self._cost(name, role) for role in self.roles}
                if name not in self.given
                else {self.given[name]: 0}
            )
            allowed = [(role, cost) for role, cost in costs.items() if cost is not None]
            self._options[name] = dict(sorted(allowed, key=lambda pair: pair[1]))
        return self._options[name]

    def _cost(self, name: str, role: Role) -> float | None:
        kind = self.kind(name)
        if role.text == "cover" and kind == "length" and self.nouns.get(name) == "gap" and name[0] in "dDt":
            return 0.1  # The gap between two chips.
        if role.noun == "h" and self.descriptions.is_lid.get(name) == (role.text != "cover"):
            return DOUBTFUL
        if kind == "length" == role.kind:
            return self._length_cost(name, role.noun)
        if kind == "length" and role.kind == "pure" and name[0] in "rRp" and name not in self.nouns:
            return 0.1
        if kind == "modulus" == role.kind:
            is_square = name[0] == "m" or "^2" in name
            is_complement = name.endswith("'") or bool(re.search(r"_\w*(?:p|prime)\d?$", name))
            is_misplaced = self.is_comb and bool(re.match("k_[Ee]", name)) != ("outer" in role.text)
            cost = 0.15 * (is_complement != role.is_complement) + 0.3 * (is_square != ("square" in role.noun))
            return cost + 0.01 * is_misplaced
        if kind == "pure" == role.kind:
            return 0.1 * (not role.text.startswith("filling_factor"))
        if kind == "capacitance" == role.kind:
            # ε_r − 1 in a total is a slip for ε_r + 1, unless the slab has a modulus of its own.
            if re.search(r"(?:substrate|layer\d|above\d)_capacitance|eps_r - 1", role.text) and re.fullmatch(
                rf"{_TOTAL}|C_[0IiEe]", name
            ):
                return None if any(variant.where for variant in role.texts) else 0.3
            return 0.3 * (bool(re.fullmatch(_TOTAL, name)) == bool(role.noun))
        if kind == "impedance" and role.text == "w/(w + s)":
            return 0.1 if name == "η" else None
        if kind == "impedance" == role.kind and self.line == "cpw_coupled":
            pair = next((noun for noun, names in _OF_PAIR.items() if re.fullmatch(names, name)), "")
            # Some call the even mode's impedance the common one.
            if role.noun in _OF_PAIR or pair == "differential":
                return 0 if role.noun == pair else None
        if kind == "impedance" == role.kind:
            if role.noun == "air" and not (self.speaks_of_air or re.search(r"air|[_^]0?a$|00|01|vac", name)):
                return DOUBTFUL
            return (0 if role.noun == "vacuum" else None) if name[0] == "η" else 0.2 * bool(role.noun)
        if kind == "eps_r" and role.kind == "eps_eff":
            # ε_r in place of ε_eff is a common slip.
            return 0.1 if name in EITHER_PERMITTIVITY and self.nouns.get(name) != "eps_r" else DOUBTFUL
        if kind == "eps_r" and role.kind == "one":
            return 0.3 if re.search(r"\d|air|_a$|top|up", name) else None
        return 0.02 * (role.text != "eps_r" and kind == "eps_r") if kind == role.kind else None

    def _length_cost(self, name: str, noun: str) -> float | None:
        said, usual = self.nouns.get(name, ""), _BY_LETTER.get(name[0].lower())
        if said in _ALLOWED and noun not in _ALLOWED[said]:
            # A distance d may be that between centres, or between the grounds.
            return DOUBTFUL if said == "gap" and name[0] in "dDpb" and noun in ("between", "span") else None
        if said in _ALLOWED and said != "width":
            return 0
        # A comb's fingers and gaps can change places, which would mend any inverted ratio.
        if self.is_comb and (name[0].lower(), noun) in (("w", "gap"), ("s", "strip")):
            return DOUBTFUL
        for word, meant in (
            ("gap|slot|spac|sep", "gap"),
            ("w_idth|trac[ek]|strip|cent|sig|cond", "strip"),
            ("eight|hick|sub", "h"),
        ):
            if re.search(word, name.lower() + name.lower().replace("_", "")):
                return 0 if noun == meant else DOUBTFUL
        return (
            0.2
            if usual is None or (name[2:].isalpha() and len(name) > 6) or said == "between"
            else usual.get(noun, DOUBTFUL)
        )
