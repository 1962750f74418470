"""Where a text has several designs, lines or media, a result passes only as its own."""

import pytest
from manuscripts import CPW, HELD, INPUTS, SINH, K, summary

STRIP = "With εr = 11.45 and w = 10 µm,"
TABLE = "εr = 11.45\n\n| Line | w (µm) | s (µm) |\n|-|-|-|\n| A | 10 | 6 |\n| B | 10 | 3 |\n\nResults:\n\n"
LIST = "εr = 11.45\n\n- Feed: w = 10 µm, s = 6 µm\n- Stub: w = 10 µm, s = 3 µm\n\n"


@pytest.mark.parametrize(
    "text",
    [
        STRIP + " Z0 = {} Ω for s = 6 µm and Z0 = {} Ω for s = 3 µm.",
        STRIP + " s = 6 µm gives Z0 = {} Ω and s = 3 µm gives Z0 = {} Ω.",
        STRIP + " gaps of 6 and 3 µm give {} and {} Ω.",
        "With εr = 11.45, k = 0.4545 gives Z0 = {} Ω and k = 0.6250 gives Z0 = {} Ω.",
        TABLE + "| Line | Z0 (Ω) |\n|-|-|\n| A | {} |\n| B | {} |",
        TABLE + "| | A | B |\n|-|-|-|\n| $Z_0\\Omega$ | {} | {} |",
        TABLE + "Line A has Z0 = {} Ω and line B has Z0 = {} Ω.",
        STRIP
        + " the stub has s = 3 µm and the feed has s = 6 µm, so Z0 = {} Ω for the feed and Z0 = {} Ω for the stub.",
        LIST + "The impedance of the feed is Z0 = {} Ω. The impedance of the stub is Z0 = {} Ω.",
        LIST + "The feed has Z0 = {} Ω. The stub has Z0 = {} Ω.",
        "εr = 11.45. The feed has w = 10 µm and s = 6 µm, and the stub has w = 10 µm and s = 3 µm. "
        "The feed has Z0 = {} Ω. The stub has Z0 = {} Ω.",
    ],
)
def test_exchanged_results_are_wrong(text, tmp_path):
    assert summary(tmp_path, CPW + text.format("50.9", "41.8")) == f"{HELD}50.9 41.8"
    assert summary(tmp_path, CPW + text.format("41.8", "50.9")) == f"{HELD}41.8! 50.9!"


@pytest.mark.parametrize(
    ("text", "wanted"),
    [
        (f"{TABLE}A calculation gives Z0 = 41.77 Ω.", "41.77"),
        (f"{STRIP} s = 3 µm instead of s = 6 µm turns Z0 = 50.9 Ω into Z0 = 41.8 Ω.", "50.9 41.8"),
        (f"{STRIP} the aim is Z0 = 50 Ω at s = 6 µm, but Z0 = 50.9 Ω, so s = 5.7 µm is taken.", "50 50.9"),
        (f"{STRIP} gaps of 3, 6 and 14 µm give 65.0, 50.9 and 41.8 Ω, respectively.", "50.9"),
        (f"{STRIP} s = 6 µm and s = 3 µm give Z0 = 41.8 Ω for the latter and Z0 = 50.9 Ω for the former.", "41.8 50.9"),
        (f"{STRIP} s = 6 µm gives Z0 = 50.9 Ω, and a 1 µm wider gap gives Z0 = 53.3 Ω.", "50.9"),
        (f"{STRIP} s = 2 µm gives 37.4 Ω and s = 20 µm gives 34.4 Ω more.", "37.4"),
        (f"{STRIP} s = 6 µm gives Z0 = 50.9 Ω and s = 8 µm gives Z0 = 64.1 Ω at the same ground spacing.", "50.9"),
        ("Sapphire has εr = 9.4 and 11.6 across and along its c-axis. This gives εeff = 5.72.", ""),
        ("We take the mean of εr = 9.4 and εr = 11.6, so εeff = 5.75.", ""),
        (
            "For w = 10 µm and s = 6 µm on silicon (εr = 11.45) and sapphire (εr = 10), "
            "we get Z0 = 54.2 Ω on silicon and Z0 = 50.9 Ω on sapphire.",
            "",
        ),
        (f"{LIST}The line has Z0 = 41.8 Ω.", "41.8"),
        (f"{LIST}Once the mask has s = 14 µm, the feed has Z0 = 65.0 Ω.", "65.0"),
        (f"For {INPUTS}, Z0 = 127.0 Ω in air and Z0 = 50.9 Ω on silicon.", "127.0 50.9"),
        (f"For {INPUTS}, Z0 = 50.9 Ω in air and Z0 = 127.0 Ω on silicon.", ""),
        (f"For {INPUTS}, Z0 = 50.9 Ω in vacuum.", "50.9"),
        ("Coplanar strips feed it. With w = 20 µm, s = 5 µm and εr = 12.9, Z0 = 62.7 Ω.", ""),
        ("For k = 0.5 and εr = 9.8, Z0 = 51.9 Ω for the CPW and Z0 = 126.8 Ω for the strips.", "51.9"),
    ],
)
def test_what_the_words_leave_open(text, wanted, tmp_path):
    assert summary(tmp_path, CPW + text) == (HELD + wanted).strip()


@pytest.mark.parametrize(("air", "slab", "wanted"), [("26.26", "103.3", "26.26 103.3"), ("103.3", "26.26", "")])
def test_one_part_of_the_capacitance_is_not_the_other(air, slab, wanted, tmp_path):
    parts = r"$C_a = 4\epsilon_0 K(k)/K(k')$ and $C_1 = 2\epsilon_0 (\epsilon_r - 1) K(k_1)/K(k_1')$"
    example = f"For w = 100 µm, s = 60 µm, h = 127 µm and εr = 9.8, C_a = {air} pF/m and C_1 = {slab} pF/m."
    assert summary(tmp_path, f"# CPW\n{K}, {SINH}, {parts}. {example}") == f"k k_1 C_a C_1 {wanted}".strip()


@pytest.mark.parametrize(("words", "wanted"), [("", "47.1"), (" for zero thickness", "")])
def test_flat_metal_takes_no_correction(words, wanted, tmp_path):
    widening = r"Thick metal adds $\frac{1.25 t}{\pi}(1 + \ln(4\pi w/t))$ to the strip."
    example = f"With w = 1.0 mm, s = 0.2 mm, t = 35 µm and εr = 4.4, Z0 = 47.1 Ω{words}."
    assert summary(tmp_path, f"{CPW}{widening} {example}") == (HELD + wanted).strip()
