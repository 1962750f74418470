"""A number passes only with the inputs that are in force, and is not refuted where words have replaced them."""

import pytest
from manuscripts import BACKED, CPW, HELD, INPUTS, TANH, K, summary

FIRST = f"For {INPUTS}, Z0 = 50.9 Ω.\n\n"
CELLS = "\n\n| w (µm) | s (µm) | {} |\n|-|-|-|\n| 10 | 6 | {} |\n| 10 | 3 | {} |\n| 5 | 3 | {} |"


@pytest.mark.parametrize(
    ("text", "wanted"),
    [
        (f"{FIRST}## Resonator\n- w = 4 µm\n- s = 10 µm\n- Z0 = 50.9 Ω", "50.9 50.9!"),
        ("The line (w = 10 µm, s = 6 µm) has εr = 11.7. The bridges use εr = 3.9.\n\nZ0 = 81.2 Ω", ""),
        (
            "We use w = 10 µm and s = 6 µm, with εr = 11.45 or εr = 10.\n\nSo ε_eff = 5.50 and Z0 = 50.9 Ω.",
            "5.50",
        ),
        (f"Take {INPUTS}. From the resonance we extract ε_eff = 5.9.\n\nThese values give Z0 = 52.3 Ω.", ""),
        (f"Take {INPUTS}. From the resonance we extract ε_eff = 5.9.\n\nThese values give Z0 = 58.3 Ω.", "58.3!"),
        ("The sheet gives εr = 3.48, and 3.66 for design. The line has w = 10 µm and s = 6 µm. Z0 = 83.2 Ω.", "83.2"),
        ("One board has εr = 3.56, another εr = 4.3. So ε_eff = (1 + 4.3)/2 = 2.28.", "2.28!"),
        (f"Its kinetic inductance is included below. For {INPUTS}, Z0 = 61.8 Ω.", ""),
        (f"Its kinetic inductance is not included. For {INPUTS}, Z0 = 61.8 Ω.", "61.8!"),
        (rf"Pour {INPUTS}, l'inductance cin\'etique donne Z0 = 57.4 Ω.", ""),
        (f"Para {INPUTS} se midió Z0 = 52.4 Ω.", ""),
        (f"For {INPUTS} and t = 100 nm, Z0 = 49.7 Ω.", ""),
        (f"For {INPUTS} and t = 100 nm, Z0 = 47.1 Ω.", "47.1!"),
        ("εr = 11.45" + CELLS.format(r"$Z_\mathrm{theo}$ (Ω)", 50.9, 41.8, 44.0), "50.9 41.8 44.0!"),
        ("εr = 11.45" + CELLS.format(r"$C_\ell$ (pF/m)", 163.5, 199.2, 180.1), "163.5 199.2 180.1!"),
        (
            "εr = 11.45\n\n| w \\ gap | 6 µm | 3 µm |\n|-|-|-|\n"
            "| 10 µm | 50.9 Ω | 41.8 Ω |\n| 20 µm | 41.8 Ω | 39.9 Ω |",
            "50.9 41.8 41.8 39.9!",
        ),
    ],
)
def test_inputs_in_force(text, wanted, tmp_path):
    assert summary(tmp_path, CPW + text) == (HELD + wanted).strip()


@pytest.mark.parametrize(("number", "wanted"), [("26.2", " 26.2"), ("54.4", "")])
def test_the_board_is_not_the_layer(number, wanted, tmp_path):
    stack = "- Board thickness: 1.6 mm\n- h = 0.21 mm, εr = 4.4\n- w = 1.0 mm, s = 0.2 mm"
    assert summary(tmp_path, f"# GCPW\n{K}, {TANH}, {BACKED}\n\n{stack}\n\nZ0 = {number} Ω") == f"k k_1 Z_0{wanted}"


@pytest.mark.parametrize(
    "remark", ["Without the bottom ground plane it would be higher.", "Sans plan de masse, elle serait plus haute."]
)
def test_what_it_would_be_without_its_ground_plane(remark, tmp_path):
    assert summary(tmp_path, f"# CPW\n{K}, {TANH}, {BACKED}.\n\n{remark}") == "k k_1 Z_0"


def test_one_letter_for_each_part_in_turn(tmp_path):
    parts = r"Above, $C = 2\epsilon_0 K(k)/K(k')$. The lower half has $C = 2\epsilon_0\epsilon_r K(k)/K(k')$."
    text = "# CPW\n" + rf"{K}. {parts} They add up, $L = \mu_0 K(k')/(4 K(k))$, and $Z_0 = \sqrt{{L/C}}$."
    assert summary(tmp_path, text) == "k C C L"


def test_an_indexed_modulus_before_a_value(tmp_path):
    text = "Interdigital, εr = 3.9, W = 10 µm, G = 10 µm, L = 1 mm.\n\n- k_I = sin(πW/(2(W + G)))\n"
    assert summary(tmp_path, text + "- C_I = ε0 (1+εr) L K(k_I)/K(k_I') = 43.4 fF") == "k_I C_I 43.4"


def test_bare_letters_may_be_either_width(tmp_path):
    text = "# CPW\nWith h = 3 mm, εr = 11.7, s = 10 µm and w = 6 µm, ε_eff = 6.35 and Z0 = 50.40 Ω."
    assert summary(tmp_path, text) == "6.35"


def test_wrong_arithmetic_is_wrong_though_other_inputs_fit(tmp_path):
    text = f"{CPW}A 3 µm film lies near a line with {INPUTS}. " + r"Then $Z_0 = 127.09/2.495 = 41.8$ Ω."
    assert summary(tmp_path, text) == f"{HELD}41.8!"
