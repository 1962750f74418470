"""Constants to which a document gives values of its own."""

import pytest
from manuscripts import K, summary

IMPEDANCE = r"$Z_0 = \frac{{{top}}}{{{below}\sqrt{{\epsilon_{{eff}}}}}} \frac{{K(k')}}{{K(k)}}$"
CAPACITANCE = r"$C = 4\epsilon_0 \epsilon_{eff} K(k)/K(k')$"


def verdicts(tmp_path, formula, constant):
    return summary(tmp_path, f"# CPW\n{K} and {formula}, where {constant}.")


@pytest.mark.parametrize("name", [r"\eta_0", "Z_F"])
@pytest.mark.parametrize(
    ("value", "is_wrong"),
    [
        (r"120\pi", False),
        (r"377\,\Omega", False),
        (r"\sqrt{\mu_0/\epsilon_0}", False),
        ("1", False),
        (r"120\,\Omega", True),
        (r"337\,\Omega", True),
        (r"60\pi", True),
        (r"\sqrt{\epsilon_0/\mu_0}", True),
    ],
)
def test_the_impedance_of_free_space(name, value, is_wrong, tmp_path):
    found = verdicts(tmp_path, IMPEDANCE.format(top=name, below=4), f"${name} = {value}$ in free space")
    assert found.split()[:2] == ["k", "Z_0"]
    assert found.count("!") == is_wrong


@pytest.mark.parametrize(
    ("value", "is_wrong"),
    [
        (r"8.85\times10^{-12}$ F/m", False),
        (r"8.85$ pF/m", False),
        (r"8.854\,\mathrm{pF/m}$", False),
        (r"8.854\times10^{-14}$ F/cm", False),
        (r"8.854\times10^{-15}\,\mathrm{F/mm}$", False),
        (r"0.225$ pF/in", False),
        (r"10^{-9}/36\pi$ F/m", False),
        (r"1$", False),
        (r"8.854\times10^{12}\,\mathrm{F/m}$", True),
        (r"8.85\times10^{-9}$ F/m", True),
        (r"8.58\times10^{-12}$", True),
    ],
)
def test_its_permittivity_may_be_in_other_units(value, is_wrong, tmp_path):
    assert verdicts(tmp_path, CAPACITANCE, rf"$\epsilon_0 = {value}").count("!") == is_wrong


def test_a_formula_may_make_up_for_its_constant(tmp_path):
    halved = IMPEDANCE.format(top=r"\eta_0", below=2)
    assert verdicts(tmp_path, halved, r"$\eta_0 = 60\pi$") == "k"
    assert verdicts(tmp_path, halved, r"$\eta_0 = 120\pi$") == "k Z_0!"


def test_a_constant_that_no_formula_of_ours_holds_is_not_judged(tmp_path):
    assert verdicts(tmp_path, CAPACITANCE, r"$\eta_0 = 337\,\Omega$") == "k C"


@pytest.mark.parametrize("value", ["8.85 × 10−12 F/m", "8.854 × 10-12 F/m"])
def test_a_power_that_lost_its_superscript(value, tmp_path):
    assert verdicts(tmp_path, CAPACITANCE, f"ε0 = {value}") == "k C"


def test_a_name_that_may_be_that_of_any_medium(tmp_path):
    assert verdicts(tmp_path, IMPEDANCE.format(top="Z_F", below=4), r"$Z_F = 151\,\Omega$") == "k Z_0?"
