"""Holding any Python function against a line's derivation."""

from coplanar.audit.check.judge import Check, check

__all__ = ["Check", "check"]
