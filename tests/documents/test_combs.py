"""A comb's total capacitance, whose count and length words may give."""

import pytest
from manuscripts import summary

FORMULAS = r"$k = \tan^2(\pi w/(4(w + g)))$, $C = (N - 1) l \epsilon_0 (\epsilon_r + 1) K(k)/K(k')$"
COMB = f"# Interdigital capacitor\n{FORMULAS}\n\n"
SIZES = "w = 3 um, g = 2 um and eps_r = 11.45"


# 11 × 100 μm × ε0 × 12.45 × K/K'(tan² 27°) is 70.09 fF.
@pytest.mark.parametrize(("number", "wanted"), [("70.09", "70.09"), ("140.2", "140.2!"), ("76.5", "76.5!")])
@pytest.mark.parametrize(
    "text",
    [
        f"Twelve fingers with l = 100 um, {SIZES} have C = {{}} fF.",
        f"We use 12 fingers, 100 um long, with {SIZES}: the formula gives {{}} fF.",
        f"With N = 12, l = 100 um, {SIZES}, the capacitance is {{}} fF.",
    ],
)
def test_a_total(text, number, wanted, tmp_path):
    assert summary(tmp_path, COMB + text.format(number)) == f"k C {wanted}"


@pytest.mark.parametrize(
    "text",
    [
        f"We use 12 finger pairs, 100 um long, with {SIZES}. The formula gives 146.6 fF.",
        f"Each comb has 12 fingers, 100 um long, with {SIZES}. The formula gives 146.6 fF.",
        f"One has 12 fingers and one 24 fingers, 100 um long, with {SIZES}. The formula gives 108.3 fF.",
        f"With N = 12, l = 100 um, {SIZES}, the stray capacitance is 41.5 fF.",
        f"Each comb has 12 fingers, 100 um long, with {SIZES}. The formula gives 70.09 fF.",
        f"With N = 12, l = 100 um and {SIZES} it is too small, so we add a finger. The formula then gives 76.5 fF.",
        f"One electrode has 6 fingers and the other 5, 100 um long, with {SIZES}, so C = 63.7 fF.",
    ],
)
def test_a_count_or_a_quantity_in_doubt_refutes_nothing(text, tmp_path):
    assert summary(tmp_path, COMB + text) == "k C"


def test_its_modulus_names_the_comb_in_any_language(tmp_path):
    text = f"# Kapasitör\n{FORMULAS}\n\nw = 600 µm, g = 600 µm → k = tan²(22.5°) = 0.17157 → K/K′ = 0.5300"
    assert summary(tmp_path, text) == "k C 0.17157 0.5300!"


def test_a_total_in_two_units(tmp_path):
    assert summary(tmp_path, f"{COMB}With N = 12, l = 100 um, {SIZES}, C = 0.07009 pF = 70.09 fF.").endswith("9 70.09")


@pytest.mark.parametrize(("number", "wanted"), [("88.35", "88.35"), ("98.35", "98.35!")])
def test_arithmetic_in_the_unit_of_an_earlier_side(number, wanted, tmp_path):
    text = f"{COMB}C = 2.9×10⁻³/(18π) × 1.01341 × 1700 = 0.08835 pF = {number} fF"
    assert summary(tmp_path, text).split()[-1] == wanted
