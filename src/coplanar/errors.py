"""Saying what an error is about."""

from collections.abc import Iterator
from contextlib import contextmanager


@contextmanager
def naming(subject: str) -> Iterator[None]:
    """Put a file's, a table's or a value's name in front of any ValueError."""
    try:
        yield
    except ValueError as error:
        raise ValueError(f"{subject}: {error}") from None
