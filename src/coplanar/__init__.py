"""Derive, audit and generate the conformal-mapping formulas of coplanar transmission lines."""

__version__ = "0.1.0"
