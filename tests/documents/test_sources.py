"""The words that say where a number is from. The values are mpmath's."""

import pytest
from manuscripts import BACKED, CPW, HELD, INPUTS, TANH, K, Z, findings, summary, written

BOARD = "w = 1.2 mm and s = 0.2 mm on FR4 (εr = 4.5, h = 1.6 mm)"


@pytest.mark.parametrize(
    ("text", "wanted"),
    [
        (f"# CPW\nFor {INPUTS}, Z0 = 55.3 Ω (conformal mapping).", "55.3!"),
        (f"# CPW\nFor {INPUTS}, Z0 = 55.3 Ω, from the closed form.", "55.3!"),
        (f"# CPW\nFor {INPUTS}, Z0 = 55.3 Ω, which differs from the closed form.", ""),
        (f"# CPW\nWe size it by conformal mapping. For {INPUTS}, Z0 = 55.3 Ω.", "55.3!"),
        (f"# CPW\nWe size it by conformal mapping. For {INPUTS}, Z0 = 50.9 Ω.", "50.9"),
        (f"# CPW\nFor {INPUTS}, Z0 = 55.3 Ω.", ""),
        (f"# CPW\nWe sized it by conformal mapping, then in Sonnet. It is ready. For {INPUTS}, Z0 = 55.3 Ω.", ""),
        (f"# CPW\nNo closed form is known for it. For {INPUTS}, Z0 = 55.3 Ω.", ""),
        ("# CPW\nOn a 0.8 mm thick substrate with εr = 4.4, ε_eff = 2.37.", ""),
        ("# CPW\nOn a half-space with εr = 3.8, ε_eff = 2.13.", "2.13!"),
        # With a ground plane that goes unsaid it has 50.69 Ω, and 54.2 Ω without.
        (f"# CPW\nWith {BOARD}, conformal mapping gives 50.7 Ω.", ""),
        (f"# CPW\nWith {BOARD}, conformal mapping gives 63.1 Ω.", "63.1!"),
        (f"# CPW\nIt has no ground plane. With {BOARD}, conformal mapping gives 50.7 Ω.", "50.7!"),
    ],
)
def test_words_stand_for_the_formula(text, wanted, tmp_path):
    assert summary(tmp_path, text) == wanted


@pytest.mark.parametrize(
    ("text", "wanted"),
    [
        (rf"For {INPUTS}, Z0 = 48.3 Ω \cite{{theirs}}.", ""),
        (f"For {INPUTS}, Z0 = 48.3 Ω [@theirs].", ""),
        (rf"For {INPUTS} this gives Z0 = 48.3 Ω \cite{{book}}.", "48.3!"),
        (f"## Numerical example\nFor {INPUTS}, Z0 = 48.3 Ω.", "48.3!"),
        (f"## Numerical results\nFor {INPUTS}, Z0 = 48.3 Ω.", ""),
        (f"For {INPUTS} this evaluates to Z0 = 48.3 Ω and needs no taper.", "48.3!"),
        (f"For {INPUTS} we get Z0 = 48.3 Ω for the unloaded line.", "48.3!"),
        (f"For {INPUTS} we get Z0 = 48.3 Ω for the loaded line.", ""),
        (f"For {INPUTS}, Z0 = 50.9 Ω and C = 200 pF/m.", "50.9"),
        (f"For {INPUTS}, Z0 = 50.9 Ω and C = 300 pF/m.", "50.9 300!"),
        (f"All impedances were measured with a TDR.\n## Results\nFor {INPUTS}, Z0 = 48.3 Ω.", ""),
        (f"## Numerical example\nAll of it was computed with COMSOL.\n\nFor {INPUTS}, Z0 = 48.3 Ω.", ""),
        (f"For {INPUTS} and neglecting the kinetic inductance, Z0 = 58.3 Ω.", "58.3!"),
        (f"For {INPUTS}, Z0 = 58.3 Ω Coupons from the lot measured 52 Ω.", "58.3!"),
        (f"With {INPUTS}, the impedance on the substrate is 127.0 Ω and in air 50.9 Ω.", "127.0!"),
        (f"For {INPUTS}, ε_eff = 0 and Z0 = 57.3 Ω.", "57.3!"),
        (f"Take {INPUTS}. Numerically $K(k) = 1.823$.", "1.823!"),
        (f"For {INPUTS} the delay is 8.32 ps/mm.", "8.32"),
        (f"For {INPUTS} the delay is 9.32 ps/mm.", "9.32!"),
        (rf"Take {INPUTS}. Then $\epsilon_{{eff}} = (\epsilon_r + 1)/2$, which is 6.225.", "ε_eff 6.225"),
        (rf"Take {INPUTS}. Then $\epsilon_{{eff}} = (\epsilon_r + 1)/2$, which is 6.72.", "ε_eff 6.72!"),
        (rf"Take {INPUTS}. Then $\epsilon_{{eff}} = (\epsilon_r + 1)/2$, which is 1.5 times too low.", "ε_eff"),
        ("εr = 11.45\n\n| w (µm) | s (µm) | Z0 (Ω) |\n|-|-|-|\n| 10 | 6 | 50.9 |\n| 10 | +1 | 53.3 |", "50.9"),
    ],
)
def test_what_leads_to_a_number_or_follows_it(text, wanted, tmp_path):
    assert summary(tmp_path, CPW + text) == (HELD + wanted).strip()


@pytest.mark.parametrize(
    ("text", "wanted"),
    [
        ("For a 50 Ω line with εr = 11.45 and w = 10 µm, the formulas give s = 5.64 µm.", "50 5.64"),
        ("For a 50 Ω line with εr = 11.45 and w = 10 µm, the formulas give s = 7.64 µm.", "50!"),
        ("Solving Z0 = 50 Ω for εr = 11.45 and w = 10 µm gives s = 6.3 µm.", ""),
        ("For a 50 Ω line with εr = 11.45 and w = 10 µm, solving in HFSS gives s = 7.64 µm.", ""),
        ("With εr = 11.45, w = 10 µm and s = 16 µm, the line has Z0 = 50 Ω.", "50!"),
        ("With εr = 11.45, w = 10 µm and s = 16 µm, the line sits in a Z0 = 50 Ω system.", ""),
    ],
)
def test_a_round_impedance(text, wanted, tmp_path):
    assert summary(tmp_path, CPW + text) == (HELD + wanted).strip()


def test_a_measurement_before_the_formulas_is_no_source(tmp_path):
    assert summary(
        tmp_path, CPW.replace("\n", "\nIt serves to measure films. ", 1) + f"For {INPUTS} we get Z0 = 48.3 Ω."
    ) == (f"{HELD}48.3!")


@pytest.mark.parametrize(("words", "wanted"), [("Inserting", " 47.2!"), ("With", "")])
def test_values_that_are_put_in_have_no_thickness(words, wanted, tmp_path):
    text = f"# GCPW\nThe copper is 1 oz. {K}, {TANH}, {BACKED}\n\n{words} {BOARD}, Z0 = 47.2 Ω."
    assert summary(tmp_path, text) == f"k k_1 Z_0{wanted}"


def test_two_lines_share_the_substrate_of_the_opening(tmp_path):
    text = "# Options\nThe plate has εr = 3.8.\n## Coplanar strips\nToo high.\n" + CPW.replace("#", "##")
    found = findings(written(tmp_path, "a.md", text + "With w = 60 µm and s = 8 µm, Z0 = 54.3 Ω."))
    assert found[-1] == ("54.3", "holds")


@pytest.mark.parametrize(("number", "wanted"), [("0.8786", ""), ("0.7556", "!")])
def test_steps_that_leave_out_their_unit(number, wanted, tmp_path):
    steps = f"$a = w/2 = 0.18$, $b = w/2 + s = 0.3805$, $k_1 = \\tanh(\\pi a/2h)/\\tanh(\\pi b/2h) = {number}$"
    text = f"# GCPW\nTake w = 0.36 mm, s = 0.2005 mm and h = 0.2104 mm.\n\n{steps}"
    assert summary(tmp_path, text) == f"k_1 {number}{wanted}"


@pytest.mark.parametrize(
    "inputs",
    [
        "Centre line and gaps are both 10 µm, with εr = 11.45",
        "It is 10 µm wide, with 10 µm gaps, on silicon (11.45)",
        "With εr = 11.45, the strip is 10 µm wide and separated by 10 µm",
        "The strip is 10 µm, the slots are 10 µm, each ground strip is 500 µm wide and εr = 11.45",
    ],
)
@pytest.mark.parametrize("wanted", ["59.0", "66.1!"])
def test_inputs_in_other_words(inputs, wanted, tmp_path):
    assert summary(tmp_path, f"{CPW}{inputs}. This gives Z0 = {wanted.strip('!')} Ω.") == HELD + wanted


def test_a_permittivity_in_a_layers_label(tmp_path):
    stack = "| layer | thickness |\n|-|-|\n| copper | 35 µm |\n| core, Dk 4.5 | 1.6 mm |"
    text = f"# GCPW\n{K}, {TANH}, {BACKED}\n\n{stack}\n\nWith w = 1.2 mm and s = 0.2 mm, Z0 = 50.7 Ω."
    assert summary(tmp_path, text) == "k k_1 Z_0 50.7"


def test_wide_grounds_give_no_pass_where_the_formulas_have_narrow_ones(tmp_path):
    modulus = r"$k = (a/b)\sqrt{(1 - b^2/c^2)/(1 - a^2/c^2)}$"
    text = (
        f"# CPW with finite grounds\n{modulus}, {Z}. The strip is 10 µm, the gaps are 6 µm and εr = 11.45: Z0 = 50.9 Ω."
    )
    assert summary(tmp_path, text) == "k Z_0"


@pytest.mark.parametrize(
    ("text", "wanted"),
    [
        (f"For {INPUTS}, Z0 = 55.3 Ω.", " 55.3!"),
        (f"It lies on a membrane. For {INPUTS}, Z0 = 55.3 Ω.", ""),
        (f"It lies on niobate on quartz. For {INPUTS}, Z0 = 55.3 Ω.", ""),
        (f"For {INPUTS}, Z0 = 51.2 Ω.", ""),
        (f"For {INPUTS}, Z0 = 50.8 Ω.", ""),
        (f"Take {INPUTS}. The stub should be low. That is a 31.2 Ω line.", ""),
        ("For w = 1 mm, s = 0.6 mm and εr = 11.45, Z0 = 55.3 Ω.", ""),
        (f"For {INPUTS} we get Z0 = 55.3 Ω, while CST returns 49 Ω.", " 55.3!"),
        (f"For {INPUTS}, Z0 = 55.3 Ω (Q3D: 49).", " 55.3!"),
        (f"For {INPUTS} this is 55.3 ohm.", " 55.3!"),
    ],
)
def test_a_narrow_line_needs_no_thickness(text, wanted, tmp_path):
    assert summary(tmp_path, f"# CPW\n{K} and {Z}.\n\n{text}") == f"k Z_0{wanted}"


def test_a_slip_in_one_step_is_not_reported_in_the_next(tmp_path):
    steps = f"## Step 1\n{INPUTS}, {K}\n## Step 2\nK(k) = 1.8174 and K(k') = 2.5364\n## Step 3\n{Z[:-1]} = 52.7$ Ω"
    assert summary(tmp_path, f"# CPW\n{steps}") == "k 1.8174! 2.5364! Z_0"
