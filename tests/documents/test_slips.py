"""Formulas that are wrong though no single repair shows it, or only by what their words rule out."""

import pytest
from manuscripts import HALF, INVERTED, SINH, K, Z, summary, written

from coplanar.cli import main

WITH_R = Z.replace("{eff}", "r")
HILBERG = r"$Z_0 = \frac{%s}{\sqrt{\epsilon_{eff}}} \ln(2(1 + \sqrt{k'})/(1 - \sqrt{k'})) %s$"


@pytest.mark.parametrize(
    ("text", "wanted"),
    [
        (f"{HALF}, {WITH_R}", "ε_eff Z_0!"),
        (rf"{WITH_R}, where $\epsilon_r$ is the permittivity of the substrate.", "Z_0!"),
        (r"$C = 4\epsilon_0\epsilon_r K(k)/K(k')$, where $\epsilon_r$ is the substrate's permittivity.", "C!"),
        (f"{HALF}. If it filled all space, {WITH_R}", "ε_eff Z_0?"),
        (f"First {WITH_R}. Then {HALF}, {Z}", "Z_0? ε_eff Z_0"),
        (HILBERG % ("30", ""), "Z_0"),
        (HILBERG % (r"30\pi", ""), "Z_0!"),
        (HILBERG % ("30", r"\quad 0 \le k \le 0.707"), "Z_0"),
        (HILBERG % ("30", r"\quad 0.707 \le k \le 1"), "Z_0!"),
        (HILBERG % (r"30\pi", r"\quad k < 0.7"), "Z_0!"),
        (INVERTED[:-1] + r", \quad 0 < k < 1$", "Z_0!"),
        (INVERTED[:-1] + r" \quad (h \gg w)$", "Z_0!"),
        (r"$Z_0 = \frac{60}{\sqrt{\epsilon_{eff}}} K(k') \quad k < 0.3$", ""),
        (HILBERG % ("30", "") + " for 0 < k < 0.707.", "Z_0"),
        (HILBERG % ("30", "") + ". This holds for 0.707 ≤ k ≤ 1.", "Z_0!"),
        (f"For $0 < k < 0.7$, {HILBERG % ('30', '')} and for $0.7 < k < 1$, see the book.", "Z_0"),
        (f"If k > 0.707, the impedance is {HILBERG % ('30', '')}", "Z_0!"),
        (f"{HALF}. Under a thick solder mask, {WITH_R}", "ε_eff Z_0?"),
        (f"{SINH}. The loss is in " + r"$C_d = 2\epsilon_0\epsilon_r K(k_1)/K(k_1')$", "k_1"),
        (
            r"$C_a = 4\epsilon_0 K(k)/K(k')$, $C_d = 2\epsilon_0\epsilon_r K(k)/K(k')$ and $C = C_a + C_d$",
            "C_a C_d C!",
        ),
        (r"$l = \mu_0 K(k)/(4 K(k'))$", "l!"),
        (rf"With $K(m) = \int_0^{{\pi/2}} (1 - m\sin^2\theta)^{{-1/2}} d\theta$, {Z}", "K Z_0?"),
        (f"In the static limit, {INVERTED}", "Z_0!"),
        (r"$\bar L = \mu_0 K(k)/(4 K(k'))$", "bar(L)!"),
        (f"{SINH}, " + r"$C = 4\epsilon_0 K(k)/K(k') + 2\epsilon_0\epsilon_r K(k_1)/K(k_1')$", "k_1 C!"),
        (r"$C = 4\epsilon_0\epsilon_{eff} K(k)/K(k')$, $Z_0 = 1/(c C \sqrt{\epsilon_{eff}})$", "C Z_0!"),
        (r"$C = \epsilon_0 \epsilon_{eff} K(k')/K(k)$", "C!"),
        (r"The geometric contribution is $L_g = \mu_0 K(k)/(4 K(k'))$", "L_g!"),
        (r"$C\,[\mathrm{pF/m}] = 35.4\,\epsilon_{eff} K(k)/K(k')$", "C"),
        (r"$L\,(\mathrm{nH/m}) = 314.2\,K(k)/K(k')$", "L!"),
    ],
)
def test_of_a_waveguide(text, wanted, tmp_path):
    assert summary(tmp_path, f"# CPW\n{K}. {text}") == f"k {wanted}".strip()


@pytest.mark.parametrize(("ratio", "wanted"), [("K(k)}{K(k')", "C k"), ("K(k')}{K(k)", "C! k")])
def test_a_unit_that_only_words_give(ratio, wanted, tmp_path):
    formula = rf"$C = \frac{{\epsilon_{{re}} 10^{{-3}}}}{{18\pi}} \frac{{{ratio}}} (N - 1) l$"
    text = rf"In picofarads it is {formula} with $k = \tan^2\frac{{\pi W}}{{4(W + S)}}$."
    assert summary(tmp_path, f"# Interdigital capacitor\n{text}") == wanted


@pytest.mark.parametrize(("words", "wanted"), [("They have", "C?"), ("To the middle, the lower half has", "C")])
def test_strips_with_one_permittivity(words, wanted, tmp_path):
    text = rf"$k = s/(s + 2w)$. {words} $C = \epsilon_0 \epsilon_r K(k')/K(k)$."
    assert summary(tmp_path, f"# Coplanar strips\n{text}") == f"k {wanted}"


def test_a_count_in_words(tmp_path):
    formulas = r"$k = \sin(\pi w/(2(w + s)))$, $C = (N - 1) l \epsilon_0 \epsilon_{eff} K(k)/K(k')$"
    example = "Twelve fingers with w = 3 µm, s = 2 µm, l = 100 µm and εr = 11.45 have C = 70.1 fF."
    assert summary(tmp_path, f"# Interdigital capacitor\n{formulas}\n\n{example}") == "k C 70.1"


@pytest.mark.parametrize(
    ("printed", "mended"),
    [
        (r"C = 4\epsilon_0\epsilon_r K(k)/K(k')", r"C = 4\epsilon_0((\epsilon_r + 1)/2) K(k)/K(k')"),
        (r"\epsilon_{eff} = 1 + q \epsilon_r", r"\epsilon_{eff} = 1 + q (\epsilon_r - 1)"),
    ],
)
def test_a_permittivity_is_mended(printed, mended, tmp_path, capsys):
    text = "# CPW\n" + rf"{K}, ${printed}$, where $\epsilon_r$ is the permittivity of the substrate."
    assert main(["audit", str(written(tmp_path, "a.md", text)), "--fix"]) == 1
    assert f"${mended}$" in capsys.readouterr().out


@pytest.mark.parametrize(
    ("text", "wanted"),
    [
        (f"# Slides\nA signal line between two gaps has $k = w/(2w + s)$ and {Z}.", "k! Z_0"),
        ("# Slides\n" + rf"No gap: $k = 1/\cosh(\pi w/2b)$ and {Z}.", ""),
        ("# Stripline\nThe coplanar strips have $k = s/(s + 2w)$ and $L = \\mu_0 K(k)/(4 K(k'))$.", "k L!"),
        (f"# CPW\nThe strip has width $w$, and the opening in the ground plane has width $d$. $k = w/d$, {Z}", "k Z_0"),
        (f"# Feed\nIts coupler has $N = 4$ fingers. The line has {K} and {Z}.", "k Z_0"),
        ("# CPW\nWith $2a = 60$ µm, $k = a/b$ and $k_1 = \\sinh(\\pi a/4h)/\\sinh(\\pi b/4h)$", "k k_1!"),
        (f"# CPW\n| Quantity | Value |\n|-|-|\n| Gap, w | 6 µm |\n| Strip width, s | 9 µm |\n\n{K}, {Z}", "k! Z_0"),
        ("# Coplanar strips\n$k = d/(d + 2c)$, $C = \\epsilon_0 \\epsilon_{eff} K(k')/K(k)$", "k C"),
        (f"# CPW\ncentre $w$, gap $s$\n\n$k = w/(w + s)$, {Z}", "k! Z_0"),
    ],
)
def test_few_words(text, wanted, tmp_path):
    assert summary(tmp_path, text) == wanted


WIDE = r"$$K(k)/K(k') = \frac{1}{\pi}\ln(2(1 + \sqrt{k})/(1 - \sqrt{k}))$$"
NARROW = r"$$K(k)/K(k') = \pi/\ln(2(1 + \sqrt{k'})/(1 - \sqrt{k'}))$$"


@pytest.mark.parametrize(
    ("text", "wanted"),
    [
        (f"When $k$ is below 0.707, use\n\n{NARROW}\n\nOtherwise use\n\n{WIDE}", "K K"),
        (f"When $k$ is below 0.707, use\n\n{WIDE}\n\nOtherwise use\n\n{NARROW}", "K! K!"),
        (f"{WIDE} for k greater than 0.707, and {NARROW} otherwise.", "K K"),
        (f"{WIDE} for k greater than 0.707, and {WIDE} otherwise.", "K K!"),
        (f"For small $k$, {NARROW} and for $k$ close to 1, {WIDE}", "K K"),
        (f"For small $k$, {WIDE} and for $k$ close to 1, {NARROW}", "K! K!"),
        (f"{NARROW} if $k' > 0.707$, and {WIDE} otherwise.", "K K"),
        (f"{WIDE} if $k' > 0.707$, and {NARROW} otherwise.", "K! K!"),
        (f"{WIDE} pour k inférieur à 0,707, et {NARROW} sinon.", "K! K!"),
        (f"For $0 < k < 1$,\n\n{WIDE}\n\nis a rough guide.", ""),
        (f"For $0 < k < 1$,\n\n{WIDE}\n\nis exact.", "K!"),
    ],
)
def test_hilbergs_ranges_in_words(text, wanted, tmp_path):
    assert summary(tmp_path, text) == wanted


def test_a_label_makes_its_formula_the_backed_lines(tmp_path):
    text = f"# Lines\n{K}\n\n- CPW: {Z}\n- CPWG: {Z}"
    assert summary(tmp_path, text) == "k Z_0 Z_0?"


@pytest.mark.parametrize(
    "words", ["K is a function of the parameter.", r"$K(k) = \int_0^{\pi/2} dt/\sqrt{1 - k\sin^2 t}$."]
)
def test_values_of_a_k_that_is_said_to_take_the_parameter(words, tmp_path):
    assert "!" not in summary(tmp_path, f"# CPW\n{words} For k = 0.5, K(k) = 1.8541.")
    assert summary(tmp_path, "# CPW\nFor k = 0.5, K(k) = 1.8541.") == "1.8541!"


@pytest.mark.parametrize(
    ("heading", "inside", "wanted"),
    [
        ("CPW", "1 + 4h/(w + 2s)", "Z_0!"),
        ("CPW", "1 + (w + s)/h", "Z_0!"),
        ("CPW", "1 + 8s/w", ""),
        ("CPW", "8h/w", ""),
        ("CPW", "1 + 4d/(w + g)", ""),
        ("Microstrip", "1 + 4h/(w + 2s)", ""),
    ],
)
def test_a_fit_that_goes_one_way_with_both_widths(heading, inside, wanted, tmp_path):
    assert summary(tmp_path, f"# {heading}\n$Z_0 = 60/\\sqrt{{\\epsilon_{{eff}}}} \\cdot \\ln({inside})$") == wanted
