"""Printed numbers, their units, and the steps of worked examples.

The line has Z0 = 50.9034 Ω, ε_eff = 6.225, C = 163.49 pF/m, v = 1.20158e8 m/s and k = 5/11.
"""

import mpmath
import pytest
from one_claim import WANTS, result_of, verdict_of

AT = {"w": "10um", "s": "6um", "h": "inf", "eps_r": "11.45"}
K = "k = a/b"


def check(want, **keys):
    assert verdict_of(**{"at": AT, **keys}) in WANTS.get(want, {want})


@pytest.mark.parametrize(
    ("written", "equals", "want"),
    [
        (r"\qty{50.9}{\ohm}", "z0", "confirmed"),
        (r"\SI[mode=text]{50,9}{\ohm}", "z0", "confirmed"),
        (r"\SI{50.8}{\ohm}", "z0", "undecided"),
        (r"\SI{50.7}{\ohm}", "z0", "refuted"),
        (r"\SI{50.9}{\kilo\ohm}", "z0", "refuted"),
        (r"\SI{50.9}{\farad}", "z0", "refuted"),
        (r"\SI{163.5}{\pico\farad\per\meter}", "capacitance", "confirmed"),
        (r"\SI{163.5}{pF/m}", "capacitance", "confirmed"),
        (r"\num{1.635e-10}\,\si{\farad\per\metre}", "capacitance", "confirmed"),
        (r"\SI{1.20e8}{\meter\per\second}", "velocity", "confirmed"),
        (r"\SI{50.6(4)}{\ohm}", "z0", "approximate"),
        (r"\SI{50.4(2)}{\ohm}", "z0", "refuted"),
        (r"\SI{50.6 +- 0.4}{\ohm}", "z0", "approximate"),
        (r"\textbf{50.9 ohm}", "z0", "confirmed"),
        (r"\mathbf{50.9}\ \boldsymbol{\Omega}", "z0", "confirmed"),
        (r"\boxed{50.9\,\Omega}", "z0", "confirmed"),
        (r"\mathbf{163.5\ pF/m}", "capacitance", "confirmed"),
        (r"163.5\ \mathbf{pF/m}", "capacitance", "confirmed"),
        (r"163.5\,\frac{\mathrm{pF}}{\mathrm{m}}", "capacitance", "confirmed"),
        (r"163.5\,\mathrm{pF\,m^{-1}}", "capacitance", "confirmed"),
        (r"0.1635\,\mathrm{fF/\mu m}", "capacitance", "confirmed"),
        (r"1.635 \cdot 10^{-10}\ \mathrm{F/m}", "capacitance", "confirmed"),
        (r"1.645 \cdot 10^{-10}\ \mathrm{F/m}", "capacitance", "refuted"),
        (r"18.46\,\varepsilon_0", "capacitance", "confirmed"),
        ("1.20 × 10⁸ m/s", "velocity", "confirmed"),
        (r"1.22\times10^8\,\text{m/s}", "velocity", "refuted"),
        (r"120.2\times10^6", "velocity", "confirmed"),
        ("0.4c", "velocity", "confirmed"),
        ("0.41 c", "velocity", "refuted"),
        (r"45.5\,\%", "k_air", "confirmed"),
        ("45.5 %", "k_air", "confirmed"),
        ("46.5%", "k_air", "refuted"),
        (r"51 \pm 0.5\,\Omega", "z0", "confirmed"),
        (r"(50.5 \pm 0.5)\,\Omega", "z0", "approximate"),
        (r"(50.2 \pm 0.5)\,\Omega", "z0", "refuted"),
        (r"50.2\,\Omega \pm 2\%", "z0", "approximate"),
        (r"50.2\,\Omega \pm 1\%", "z0", "refuted"),
        (r"(1.22 \pm 0.03)\times10^8\,\mathrm{m/s}", "velocity", "approximate"),
        (r"(1.22 \pm 0.01)\times10^8\,\mathrm{m/s}", "velocity", "refuted"),
        ("163.5 pH/m", "capacitance", "refuted"),
        ("163.5 pF", "capacitance", "undecided"),
        ("1.635 pF", "10 mm * capacitance", "confirmed"),
        ("6.225 Ω", "eps_eff", "refuted"),
        ("6.225 dB", "eps_eff", "undecided"),
        ("15.88 dB", "20 log10(eps_eff)", "confirmed"),
        ("50.9 Hz", "field_z0", "refuted"),
        ("19.6 mS", "1/z0", "confirmed"),
        ("50.94 Ω", "z0", "approximate"),
        ("163.4 pF/m", "capacitance", "confirmed"),
        ("6.229", "eps_eff", "refuted"),
        ("1.0007", "z0/z0", "refuted"),
        ("1.2024e8 m/s", "velocity", "approximate"),
        ("1.2007e8 m/s", "velocity", "refuted"),
        ("0.4", "k_air", "refuted"),
        ("0", "k_air", "undecided"),
    ],
)
@pytest.mark.parametrize("as_formula", [False, True])
def test_a_number_in_any_notation(written, equals, want, as_formula):
    check(want, equals=equals, **({"printed": f"X = {written}"} if as_formula else {"number": written}))


@pytest.mark.parametrize(
    ("printed", "keys", "want"),
    [
        (r"k = \frac{w}{w+2s} = \frac{10}{10 + 12} = 0.4545", {}, "confirmed"),
        (r"k = \frac{w}{w+2s} = \frac{10\,\mu\mathrm{m}}{22\,\mu\mathrm{m}} = 0.4545", {}, "confirmed"),
        (r"k = \frac{w}{w+2s} = \frac{10}{10 + 6} = 0.625", {}, "refuted"),
        (r"k = \frac{w}{w+2s} = \frac{10}{22} = 0.4545", {"at": {}}, "undecided"),
        (r"k = \frac{w}{w+2s} = \frac{10}{22} = 0.4645", {"at": {}}, "refuted"),
        (r"k = \frac{10}{22} = 0.4545", {"at": {}}, "confirmed"),
        (r"k' = \sqrt{1 - 0.455^2} = 0.890", {"equals": "k_prime_air"}, "holds"),
        (r"k' = \sqrt{1 - 0.465^2} = 0.885", {"equals": "k_prime_air"}, "refuted"),
        (r"k' = \sqrt{1 - 0.4545} = 0.891", {"equals": "k_prime_air"}, "refuted"),
        (r"Z = \frac{30\pi}{\sqrt{6.225}} \cdot 1.348 = 50.92\,\Omega", {"equals": "z0"}, "approximate"),
        (r"Z = \frac{94.2}{2.495} \cdot 1.35 = 50.97\,\Omega", {"equals": "z0"}, "approximate"),
        (r"Z = \frac{94.2}{2.495} \cdot 1.35 = 51.97\,\Omega", {"equals": "z0"}, "refuted"),
        (r"Z = \frac{94.2}{2.495} \cdot 1.45 = 50.9\,\Omega", {"equals": "z0"}, "refuted"),
        (r"Z = \frac{30\pi}{2.495}\frac{K(k')}{K(k)}", {"equals": "z0", "given": ["k = 0.4545"]}, "approximate"),
        (r"C = 163.5\,\mathrm{pF/m} = 0.1635\,\mathrm{nF/m}", {"equals": "capacitance"}, "confirmed"),
        (r"C = 163.5\,\mathrm{pH/m} = 0.1635\,\mathrm{nF/m}", {"equals": "capacitance"}, "refuted"),
        ("k = 1.01 a/b", {"equals": "k_air"}, "refuted"),
        (r"k = \frac{3}{2.99792458} a/b", {"equals": "k_air", "at": {}}, "no pass"),
        ("k = 0.4545", {"given": [K]}, "confirmed"),
        ("k = 0.4645", {"given": [K]}, "refuted"),
        ("k = 0.4545", {"given": [K], "at": {}}, "undecided"),
        ("E = 6.225", {"equals": "eps_eff", "at": {"h": "inf", "eps_r": "11.45"}}, "holds"),
        ("E = 6.22", {"equals": "eps_eff", "at": {"h": "inf", "eps_r": "11.45"}}, "confirmed"),
        ("E = 6.22", {"equals": "eps_eff", "at": {"eps_r": "11.45"}}, "undecided"),
        ("E = 6", {"equals": "eps_eff", "at": {"h": "inf", "eps_r": "12.8"}}, "refuted"),
        (r"k = 0.4545, \quad w = 10\,\mu m, \quad s = \SI{6}{\um}", {"equals": "k_air", "at": {}}, "confirmed"),
        (r"k = 0.4645, \quad w = 10\,\mu m, \quad s = \SI{6}{\um}", {"equals": "k_air", "at": {}}, "refuted"),
        (r"k = 0.4545, \quad w = 12\,\mu m", {"equals": "k_air"}, "refuted"),
        ("K(0.5) = 1.686", {}, "confirmed"),
        ("K(0.5) = 1.854", {}, "refuted"),
    ],
)
def test_worked_examples(printed, keys, want):
    check(want, printed=printed, **keys)


@pytest.mark.parametrize(
    ("statement", "want"),
    [("z0 = 50.9", "confirmed"), ("50.9 ohm = z0", "confirmed"), ("z0 = 50.7", "refuted"), ("z0 < 60 pF", "no pass")],
)
def test_a_number_in_a_statement(statement, want):
    check(want, statement=statement)


def test_the_evidence_names_the_constant_and_the_unit():
    assert "120π" in result_of(number="50.94 ohm", equals="z0", at=AT).finding.evidence
    evidence = result_of(number="50.9 Hz", equals="z0", at=AT).finding.evidence
    assert evidence == "its unit is Hz, and the quantity is in Ω"


def test_an_input_with_a_wrong_unit_is_refused():
    with pytest.raises(ValueError, match="at gives w as 10 pF"):
        result_of(number="50.9", equals="z0", at={**AT, "w": "10 pF"})


@pytest.mark.parametrize(
    ("written", "equals", "at", "want"),
    [
        ("10 um", "w", {"z0": "50.9022 ohm"}, "confirmed"),
        ("10.000 um", "w", {"z0": "50.9022 ohm"}, "confirmed"),
        ("10.01 um", "w", {"z0": "50.9022 ohm"}, "refuted"),
        ("1.0 mm", "w", {"z0": "50.9022 ohm"}, "refuted"),
        ("6.000 um", "s", {"capacitance": "163.498 pF/m"}, "confirmed"),
        ("11.45", "eps_r", {"z0": "50.902 ohm"}, "confirmed"),
        # 120π makes the same line 50.9374 Ω.
        ("10.000 um", "w", {"z0": "50.9374 ohm"}, "approximate"),
        ("10 pF", "w", {"z0": "50.9022 ohm"}, "refuted"),
        ("10 um", "w", {"z0": "5000 ohm"}, "undecided"),
        ("10 um", "w", {"z0": "0 ohm"}, "undecided"),
        ("0 um", "w", {"z0": "50 ohm"}, "undecided"),
        ("1.5", "eps_r", {"z0": "200 ohm"}, "undecided"),
        ("10 um", "w", {"1/(z0 - 51 ohm)": "1e-9/(1 ohm)"}, "undecided"),
    ],
)
def test_an_argument_that_is_solved_for(written, equals, at, want):
    others = {name: value for name, value in AT.items() if name != equals}
    check(want, number=written, equals=equals, at=others | at)


def test_a_solved_width_is_shown_as_mpmath_finds_it():
    def z0(w):
        m = (w / (w + 12)) ** 2
        return mpmath.mpf("376.730313") / 4 / mpmath.sqrt(6.225) * mpmath.ellipk(1 - m) / mpmath.ellipk(m)

    result = result_of(number="31.000 um", equals="w", at={"s": "6um", "h": "inf", "eps_r": "11.45", "z0": "40 ohm"})
    assert float(result.witness.right.split()[0]) == pytest.approx(mpmath.findroot(lambda w: z0(w) - 40, 20), rel=1e-6)
