"""Inputs that stand in lists and ranges; a modulus as an input; and the metal's thickness."""

import pytest
import skrf
from manuscripts import BACKED, CPW, HELD, INPUTS, TANH, K, results, summary, written

STRIP = "With εr = 11.45 and w = 10 µm,"
BOARD = f"# Grounded CPW\n{K}, {TANH}, {BACKED}. For w = 0.33 mm, s = 0.2 mm, h = 0.2 mm, t = 35 µm and εr = 4.4, "


@pytest.mark.parametrize(
    ("text", "wanted"),
    [
        (f"{STRIP} and s = 3, 6 and 14 µm, Z0 = 41.8, 50.9 and 65.0 Ω.", "41.8 50.9 65.0"),
        (f"{STRIP} and $s = 3, 6, 14\\,\\mu$m, $Z_0 = 41.8, 50.9, 65.0\\,\\Omega$.", "41.8 50.9 65.0"),
        (f"{STRIP} gaps of 3 / 6 / 14 µm give 41.8 / 50.9 / 65.0 Ω.", "41.8 50.9 65.0"),
        (f"{STRIP} gaps of 3 µm and 6 µm give impedances of 41.8 Ω and 50.9 Ω.", "41.8 50.9"),
        (f"{STRIP} gaps of 3, 6 and 14 µm give 41.8, 57.9 and 65.0 Ω, respectively.", "41.8 65.0"),
        (f"{STRIP} as s goes from 3 to 14 µm, Z0 rises from 41.8 to 65.0 Ω.", "41.8 65.0"),
        ("With εr = 11.45, s = 6 µm and w = 10 µm, 500 µm of silicon gives Z0 = 53.9 Ω.", "53.9!"),
        # Any value in a range may be meant.
        ("For w = 10 µm, s = 6 µm and εr = 10–11.45, Z0 = 52.5 Ω.", ""),
        ("For w = 10 µm, s = 3 to 14 µm and εr = 11.45, Z0 = 52.5 Ω.", ""),
        (rf"{STRIP} $s = \SIlist{{3;6;14}}{{\um}}$ and $Z_0 = \qtylist{{41.8;53.9;65.0}}{{\ohm}}$.", "41.8 53.9! 65.0"),
        (rf"{STRIP} $s = \SIrange{{3}}{{14}}{{\um}}$ gives $Z_0 = \SIrange{{41.8}}{{65.0}}{{\ohm}}$.", "41.8 65.0"),
        ("For k = 0.3, 0.5 and 0.7 and εr = 12.9, Z0 = 58.4, 45.7 and 36.1 Ω.", "58.4 45.7 36.1"),
        ("For k = 0.4 and εr = 3.8, 9.8 and 12.9, Z0 = 87.5, 53.3 and 51.4 Ω.", "87.5 53.3! 51.4"),
        ("With εr = 11.45, k = 0.4 gives Z0 = 54.3 Ω, while 0.6 gives Z0 = 43.1 Ω.", "54.3"),
        ("The coupling factor k = 0.1 is small. With εr = 11.45 the line has Z0 = 50.9 Ω.", ""),
        ("For k = 0.5 and ε_eff = 4.29, Z0 = 58.2 Ω. The plate is thin, and has εr = 9.8.", "58.2"),
        ("With εr = 11.45 in liquid helium, ε_eff = (11.45 + 1.057)/2 = 6.2535.", ""),
        (f"For {INPUTS} the formula is 2.4 Ω too high: Z0 = 48.5 Ω.", ""),
        ("With εr = 11.45 and w = 2s = 10 µm, Z0 = 48.3 Ω.", "48.3"),
        ("With εr = 11.45 and $s = \\frac{w}{2} = 5$ µm, Z0 = 51.3 Ω.", "51.3!"),
        ("We choose $w = 2 \\cdot s$.", ""),
        ("F.Cu trace 10 µm, gap 6 µm and εr = 11.45 give Z0 = 50.9 Ω.", "50.9"),
        ("See page 43. With w = 10 µm and s = 6 µm, Z0 = 27.08 Ω.", ""),
        (f"Take {INPUTS}.\n\nA microstrip (no coplanar ground) has Z0 = 50.9 Ω.", ""),
        ("In air, k = 0.5 gives 120.6 Ω.", "120.6"),
        ("In air, k = 0.5 gives 126.0 Ω.", ""),
        ("For k = 0.5 and εr = 11.45, C = 172.3 pF/m.", "172.3"),
        ("At k = 0.1 the ratio is 0.42611.", "0.42611"),
        ("On εr = 11.45 the effective permittivity is (11.45 + 1)/2 = 6.725.", "6.725!"),
        ("On εr = 11.45, ε_eff ≈ 6.225 = (εr + 1)/2.", "ε_eff 6.225"),
        (f"For {INPUTS}, the simple estimate is 6.23 and the index 2.495.", "6.23 2.495"),
        (f"Take {INPUTS}.\n```python\nFEED_Z0 = 50.9\n```", "50.9"),
        # Its frequency, taken for the gap, would give this.
        (f"{STRIP} and s = 6.5 µm:\n\n| Frequency (GHz) | FEM Z0 (Ω) |\n|-|-|\n| 6.0 | 50.90 |", ""),
        (f"Take {INPUTS} and t = 200 nm. In scikit-rf, the analytic C = 166.9 pF/m.", ""),
        ("It is a 50 Ω line at w = 10 µm, s = 6 µm and εr = 11.9.", "50"),
        ("It is a 50 Ω line at w = 10 µm, s = 9 µm and εr = 11.9.", ""),
        ("Trace 10 µm, gap 6 µm, εr 11.45 → CPW formula ≈ 57.3 Ω.", "57.3!"),
    ],
)
def test_inputs(text, wanted, tmp_path):
    assert summary(tmp_path, CPW + text) == (HELD + wanted).strip()


@pytest.mark.parametrize(("number", "wanted"), [("63.1", "63.1!"), ("51.7", "51.7"), ("47.1", "")])
def test_a_named_formula_for_boards_may_allow_for_copper(number, wanted, tmp_path):
    text = f"# Grounded CPW\nFor w = 0.6 mm, s = 0.2 mm, h = 0.4 mm and εr = 4.2, conformal mapping gives {number} Ω."
    assert summary(tmp_path, text) == wanted


def test_a_number_from_scikit_rf_is_known_as_such(tmp_path):
    line = skrf.media.CPW(
        skrf.Frequency(1, 1, 1, "MHz"),
        w=0.33e-3,
        s=0.2e-3,
        h=0.2e-3,
        t=35e-6,
        ep_r=4.4,
        rho=1e-12,
        has_metal_backside=True,
        diel="frequencyinvariant",
    )
    result = results(written(tmp_path, "a.md", f"{BOARD}scikit-rf has Z0 = {line.z0_characteristic[0].real:.2f} Ω."))[
        -1
    ]
    assert result.verdict.holds
    assert "it has Gupta's correction for 35 μm of metal, as scikit-rf applies it" in result.assumed


@pytest.mark.parametrize(("number", "wanted"), [("52.29", " 52.29"), ("51.29", ""), ("58.29", " 58.29!")])
def test_a_number_from_kicad_is_known_as_such(number, wanted, tmp_path):
    """Its formulas give 52.2857 Ω in mpmath, and flat metal has 52.518 Ω."""
    assert summary(tmp_path, f"{BOARD}Z0 = {number} Ω.\n\nSee KiCad's calculator.") == "k k_1 Z_0" + wanted


def test_no_correction_is_tried_where_nothing_suggests_one(tmp_path):
    assert summary(tmp_path, f"{BOARD}Z0 = 52.29 Ω.") == "k k_1 Z_0"


STACK = """| Layer | Material | Thickness |
|-|-|-|
| L1 | Cu | 35 µm |
| core | FR-4, Dk 4.5 | 0.8 mm |
| L2 | Cu | 35 µm |"""


BARE_STACK = """εr = 4.5

| Layer | Thickness (mm) |
|-|-|
| Top copper | 0.035 |
| Core | 0.8 |
| Bottom copper | 0.035 |
| Total | 0.87 |"""


@pytest.mark.parametrize("stack", [STACK, BARE_STACK])
@pytest.mark.parametrize(("number", "wanted"), [("57.8", "57.8"), ("67.2", "67.2!")])
def test_the_one_dielectric_of_a_stack_up(stack, number, wanted, tmp_path):
    text = f"# GCPW\n{stack}\n\n{K}, {TANH}, {BACKED}\n\nWith w = 0.8 mm and s = 0.3 mm, Z0 = {number} Ω."
    assert summary(tmp_path, text) == f"k k_1 Z_0 {wanted}"


@pytest.mark.parametrize(
    ("text", "wanted"),
    [
        ("εr = 11.45\n\n| | µm |\n|-|-|\n| trace | 10 |\n| gap | 6 |\n\nThe formula gives Z0 = 58.3 Ω.", "58.3!"),
        ("Pista larga 10 µm e fessure di 6 µm, con εr = 11.45: Z0 = 50.9 Ω.", "50.9"),
        ("The gap and the strip are 6 µm and 10 µm wide, respectively, on εr = 11.45, so Z0 = 68.2 Ω.", ""),
        ("On εr = 11.45 we have w = 20 and 10 µm, and s = 10 and 12 µm. They give 50.9 and 59.0 Ω, respectively.", ""),
        ("For w = 10 µm, s = 6 µm on silicon (11.45) and on quartz (3.8): Z0 = 82.0 Ω and 50.9 Ω, respectively.", ""),
        (
            "For w = 10 µm, s = 6 µm on silicon (11.45) and on quartz (3.8): Z0 = 50.9 Ω and 82.0 Ω, respectively.",
            "50.9 82.0",
        ),
        ("For εr = 11.45:\n\n| Line | w (µm) | s (µm) | Z0 (Ω) |\n|-|-|-|-|\n| PCB launch | 400 | 150 | 54.9 |", ""),
    ],
)
def test_inputs_in_other_layouts(text, wanted, tmp_path):
    assert summary(tmp_path, CPW + text) == (HELD + wanted).strip()


@pytest.mark.parametrize(
    "line", ["w = 8 µm, s = 5 µm and εr = 11.45", "w = 80 µm, s = 50 µm on a thick wafer, εr = 11.45"]
)
@pytest.mark.parametrize(("number", "wanted"), [("161.6", "161.6"), ("176.3", "176.3!")])
def test_a_formula_in_eps_eff_is_for_a_half_space_too(line, number, wanted, tmp_path):
    text = rf"# CPW{chr(10)}{K}, $C = 4\epsilon_0\epsilon_{{eff}} K(k)/K(k')$. For {line}, C = {number} pF/m."
    assert summary(tmp_path, text) == f"k C {wanted}"


@pytest.mark.parametrize(("number", "wanted"), [("45.1", "45.1 184.5"), ("48.3", "184.5")])
def test_a_velocity_implies_the_permittivity_that_is_not_printed(number, wanted, tmp_path):
    text = f"# CPW\nWe use a 15 / 5.909 µm line.\n\nIt has Z0 = {number} Ω, C = 184.5 pF/m and v = 1.2016e8 m/s."
    assert summary(tmp_path, text) == wanted


def test_a_root_sign_does_not_end_a_bare_formula(tmp_path):
    assert summary(tmp_path, "# CPW\nIts inductance is L' = Z0 √ε_eff / c.") == "L'"


FOUR_LAYERS = f"""{STACK.replace("core", "prepreg")}
| core | FR-4, Dk 4.1 | 1.0 mm |
| L3 | Cu | 35 µm |"""


# The values are those for the prepreg, for the core's permittivity, and for the core.
@pytest.mark.parametrize(("number", "wanted"), [("57.85", " 57.85"), ("60.12", ""), ("62.89", "")])
def test_a_deeper_layer_gives_no_inputs(number, wanted, tmp_path):
    text = f"# GCPW\n{FOUR_LAYERS}\n\n{K}, {TANH}, {BACKED}\n\nWith w = 0.8 mm and s = 0.3 mm, Z0 = {number} Ω."
    assert summary(tmp_path, text) == f"k k_1 Z_0{wanted}"
