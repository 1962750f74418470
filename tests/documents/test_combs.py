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
        f"We use 12 fingers, 100 um long, with {SIZES}. The formula gives {{}} fF.",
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
    ],
)
def test_a_count_or_a_quantity_in_doubt_refutes_nothing(text, tmp_path):
    assert summary(tmp_path, COMB + text) == "k C"


def test_its_modulus_names_the_comb_in_any_language(tmp_path):
    text = f"# Kapasitör\n{FORMULAS}\n\nw = 600 µm, g = 600 µm → k = tan²(22.5°) = 0.17157 → K/K′ = 0.5300"
    assert summary(tmp_path, text) == "k C 0.17157 0.5300!"


def test_a_total_in_two_units(tmp_path):
    assert summary(tmp_path, f"{COMB}With N = 12, l = 100 um, {SIZES}, C = 0.07009 pF = 70.09 fF.").endswith("9 70.09")
