"""Turns a derivation into Python and C kernels."""
