"""The words that say where a number is from. The values are mpmath's."""

import pytest
from manuscripts import BACKED, CPW, HELD, INPUTS, TANH, K, findings, summary, written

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
        (f"For {INPUTS}, C = 200 pF/m.", ""),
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
        ("For a 50 Ω line with εr = 11.45 and w = 10 µm, the formulas give s = 5.64 µm.", "50"),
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
        tmp_path, CPW.replace("\n", "\nIt serves to measure films. ", 1) + f"For {INPUTS}, Z0 = 48.3 Ω."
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
