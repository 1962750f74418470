"""Combs, coupled pairs, lids, overlays and narrow grounds: what is said of a part holds it to that part's formula."""

import pytest
from manuscripts import BACKED, CPW, HELD, INPUTS, SINH, TANH, K, summary

COMB = r"""# Interdigital capacitor
The fingers have width w and gap g, and $\eta = w/(w + g)$. With $k_I = {inner}$ and $k_E = 2\sqrt{{\eta}}/(1 + \eta)$,
$C_I = \epsilon_0 (1 + \epsilon_r) L K(k_I)/K(k_I')$ and
$C_E = \epsilon_0 (1 + \epsilon_r) L K({outer})/K({outer}')$."""
PAIR = r"""# Coupled coplanar lines
$a = d/2$, $b = a + w$ and $c = b + s$, where d is the spacing of the strips.
$k_e = \sqrt{(b^2 - a^2)/(c^2 - a^2)}$ and $k_o = (c/b) \sqrt{(b^2 - a^2)/(c^2 - a^2)}$ give """
DIFFERENTIAL = PAIR + (
    r"$Z_{diff} = FACTOR\pi K(k_o')/(\sqrt{(\epsilon_r + 1)/2} K(k_o))$."
    "\n\nFor w = 20 µm, s = 10 µm, d = 8 µm and εr = 9.8, Z_diff = NUMBER Ω."
)
FLIPPED = (
    f"# Flip-chip CPW\nThe silicon is thick. The metal of the top chip is at a height d. {K}, "
    r"$k_1 = \tanh(\pi w/4d)/\tanh(\pi (w + 2s)/4d)$ and "
    r"$C = 2\epsilon_0 (FIRST K(k)/K(k') + SECOND K(k_1)/K(k_1'))$"
    " For w = 20 µm, s = 10 µm, d = 5 µm and εr = 11.45, C = NUMBER pF/m."
)
COATED = (
    f"# CPW\nThe substrate is thick, and the metal is covered by a film of thickness h_2. {K}, "
    r"$k_2 = \sinh(\pi w/4h_2)/\sinh(\pi (w + 2s)/4h_2)$ and "
    r"$C = 2\epsilon_0 (\epsilon_1 + 1) K(k)/K(k') + 2\epsilon_0 (\epsilon_2 - BELOW) K(k_2)/K(k_2')$."
    "\n\nWe have ε_1 = 11.9 and ε_2 = 2.65."
)
WHOLE_WIDTHS = (
    "# Grounded CPW\nThe strip has width $a$, and $b$ is the sum of its width and both gaps. "
    rf"$k = a/b$, $k_1 = \tanh(\pi a/Nh)/\tanh(\pi b/Nh)$, {BACKED}"
)
NARROW = (
    "# Finite ground CPW\nIt has a centre strip S, slots W and ground strips of width B. "
    r"With $a = S/2$, $b = a + W$ and $c = b + B$, $k = (c/b)\sqrt{(b^2 - a^2)/(c^2 - a^2)}$ and "
    r"$Z_0 = 30\pi K(k)/(\sqrt{(\epsilon_r + 1)/2} K(k'))$. "
    "For S = 20 µm, W = 10 µm, B = 40 µm and εr = 11.9, Z0 = NUMBER Ω. One may take $B = S$."
)


def filled(text, **words):
    for name, word in words.items():
        text = text.replace(name, word)
    return text


@pytest.mark.parametrize(
    ("text", "wanted"),
    [
        (COMB.format(inner=r"\sin(\pi\eta/2)", outer="k_E"), "η k_I k_E C_I C_E"),
        (COMB.format(inner=r"2\sqrt{\eta}/(1 + \eta)", outer="k_E"), "η k_E C_I C_E"),
        (COMB.format(inner=r"\sin(\pi\eta/2)", outer="k_I"), "η k_I k_E C_I"),
        (
            PAIR + r"$C_{even} = 2 \epsilon_0 \epsilon_{eff} K(k_e)/K(k_e')$, "
            r"$C_{odd} = 2 \epsilon_0 \epsilon_{eff} K(k_o)/K(k_o')$ and $C_m = (C_{odd} - C_{even})/2$.",
            "k_e k_o C_even C_odd",
        ),
        (filled(DIFFERENTIAL, FACTOR="120", NUMBER="72.6"), "k_e k_o Z_diff 72.6"),
        (filled(DIFFERENTIAL, FACTOR="120", NUMBER="36.3"), "k_e k_o Z_diff 36.3!"),
        (filled(DIFFERENTIAL, FACTOR="60", NUMBER="36.3"), "k_e k_o Z_diff!"),
        (filled(FLIPPED, FIRST=r"\epsilon_r", SECOND="", NUMBER="201.7"), "k k_1 C 201.7"),
        (filled(FLIPPED, FIRST=r"\epsilon_r", SECOND="", NUMBER="172.3"), "k k_1 C"),
        (filled(FLIPPED, FIRST="", SECOND=r"\epsilon_r", NUMBER="201.7"), "k k_1 C! 201.7"),
        (filled(COATED, BELOW="1"), "k k_2 C"),
        (filled(COATED, BELOW=r"\epsilon_1"), "k k_2"),
        (filled(WHOLE_WIDTHS, N="4"), "k k_1 Z_0"),
        (filled(WHOLE_WIDTHS, N="2"), "k k_1! Z_0"),
        (filled(NARROW, NUMBER="48.7"), "k Z_0 48.7"),
        (filled(NARROW, NUMBER="47.5"), "k Z_0"),
    ],
)
def test_parts(text, wanted, tmp_path):
    assert summary(tmp_path, text) == wanted


@pytest.mark.parametrize(
    ("words", "wanted"),
    [
        ("w = 4 µm and a ground-to-ground distance of 9 µm, Z0 = 51.5 Ω", " 51.5"),
        ("w = 4 µm and a ground-to-ground distance of 9 µm, Z0 = 56.5 Ω", " 56.5!"),
        ("w = 12 µm and ground planes 20 µm apart, Z0 = 43.1 Ω", " 43.1"),
        ("a half-width of 8 µm and s = 5 µm, Z0 = 42.3 Ω", ""),
        ("w = 30 µm and gaps half as wide, Z0 = 48.3 Ω", ""),
    ],
)
def test_a_width_in_other_words_is_not_taken_from_the_last_example(words, wanted, tmp_path):
    assert summary(tmp_path, f"{CPW}For {INPUTS}, Z0 = 50.9 Ω.\n\nWith {words}.") == f"{HELD}50.9{wanted}"


@pytest.mark.parametrize(
    "text",
    [
        f"# GCPW\n{K}, {TANH}, {BACKED}. A thick coating of permittivity $ε_c$ gives "
        "$C = 2 ε_0 ε_c K(k)/K(k') + 2 ε_0 ε_r K(k_1)/K(k_1')$. "
        "For w = 0.3 mm, s = 0.15 mm, h = 0.2 mm, εr = 4.3 and ε_c = 3.5, Z0 = 47.1 Ω.",
        f"# CPW\n{K}, {SINH}. With the sample filling the upper half-space, "
        r"$ε_{eff} = \frac{1 + ε_m}{2} + \frac{ε_r - 1}{2} \frac{K(k_1) K(k')}{K(k_1') K(k)}$.",
        f"# Flip-chip CPW\nA chip lies a distance d above. {K}. If it is metal, {TANH.replace('4h', '4d')} and "
        "$ε_{eff} = (ε_r K(k)/K(k') + K(k_1)/K(k_1'))/(K(k)/K(k') + K(k_1)/K(k_1'))$. If it is bare, "
        + SINH.replace("k_1", "k_2").replace("4h", "4d"),
        PAIR + r"the common-mode impedance $Z_c = 30\pi K(k_e')/(\sqrt{ε_{eff}} K(k_e))$.",
        f"# CPW\n{K}. A buried line has $C = 4 ε_0 ε_r K(k)/K(k')$. "
        f"On a high-permittivity substrate $ε_{{eff}} ≈ ε_r/2$.",
        f"{CPW}With w = 10 µm, s = 6 µm and εr = 1, Z0 = 127.0 Ω. For w/s = 10, Z0 = 31.4 Ω.",
    ],
)
def test_what_is_right_for_a_case_that_we_lack_draws_no_alarm(text, tmp_path):
    found = summary(tmp_path, text)
    assert found.startswith("k")
    assert "!" not in found


def test_kinetic_inductance_excuses_an_impedance_and_no_capacitance(tmp_path):
    text = rf"{CPW}$C = 4\epsilon_0\epsilon_{{eff}} K(k)/K(k')$" + f"\n\n## NbTiN\nFor {INPUTS}, "
    assert summary(tmp_path, text + "Z0 = 57.0 Ω.") == f"{HELD}C"
    assert summary(tmp_path, text + "C = 178 pF/m.") == f"{HELD}C 178!"
