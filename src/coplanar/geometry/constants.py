"""The physical constants, in SI units (CODATA 2022)."""

C0 = 299792458.0
MU0 = 1.25663706127e-6
EPS0 = 1 / (MU0 * C0**2)
ETA0 = MU0 * C0
