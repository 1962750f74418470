"""What a line's arguments are, and the bounds that tie them together."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Argument:
    """A length in metres, which is positive and finite unless it says otherwise, or a permittivity of 1 or more."""

    name: str
    meaning: str
    is_length: bool = True
    may_be_zero: bool = False
    may_be_infinite: bool = False


@dataclass(frozen=True)
class Constraint:
    """The argument `larger` exceeds a weighted sum of other arguments, or equals it where that is allowed."""

    larger: str
    smaller: tuple[tuple[str, float], ...]
    strict: bool

    def __str__(self) -> str:
        terms = " + ".join(name if weight == 1 else f"{weight:g} {name}" for name, weight in self.smaller)
        return f"{terms} {'<' if self.strict else '<='} {self.larger}"
