"""Plain data: a line's cross-section, the constraints on its arguments, and the physical constants."""
