"""Ways in which papers give their inputs. Each must lead to a pass, and to a finding once the result is changed."""

import pytest
from manuscripts import BACKED, HALF, OPEN, SINH, K, Z, findings, summary, written

from coplanar.cli import main

SLAB = f"{K}, {SINH}, {OPEN} and {Z}."


@pytest.mark.parametrize(("z0", "wanted"), [("60.6", "holds"), ("52.6", "wrong")])
@pytest.mark.parametrize(
    "inputs",
    [
        r"It has $h = 0.5$~mm, $\epsilon_r = 9.8$. The strip width $w$ and the gap $s$ are 1 and 0.5~mm, respectively.",
        r"It is one metal layer on 0.5-mm alumina ($\epsilon_r = 9.8$), with $w = 1$~mm and $s = 0.5$~mm.",
        r"With $h = 0.5$~mm, $\epsilon_r = 9.8$ and $s = 0.5$~mm, the probe pitch fixes the strip width at 1~mm.",
        r"With $h = 0.5$~mm and $\epsilon_r = 9.8$, the strip and the gaps are \SI{1}{\mm} and \SI{0.5}{\mm} wide.",
    ],
)
def test_inputs_in_latex(inputs, z0, wanted, tmp_path):
    text = rf"\section{{CPW}} {SLAB} {inputs} This gives $Z_0 = {z0}\,\Omega$."
    assert findings(written(tmp_path, "a.tex", text))[-1] == (z0, wanted)


@pytest.mark.parametrize(("z0", "wanted"), [("50.9", "50.9"), ("55.9", "Z_0")])
def test_a_later_example_does_not_hide_the_inputs_of_an_earlier_section(z0, wanted, tmp_path):
    text = f"# CPW\nw = 10 µm, s = 6 µm, eps_r = 11.45. {K}, {HALF}, {Z}.\n\n## Example\nThis gives Z0 = {z0} Ω."
    assert summary(tmp_path, text + "\n\nThe taper ends at s = 20 µm.").split()[-1] == wanted


def test_the_german_for_thickness_is_no_word_for_thick(tmp_path):
    text = f"# CPW\nMit der Dicke h = 0.5 mm, w = 1 mm, s = 0.5 mm und eps_r = 9.8 ergibt sich eps_eff = 5.40. {SLAB}"
    assert summary(tmp_path, text).startswith("5.40!")


def test_the_escaped_dollars_of_a_forum(tmp_path):
    assert summary(tmp_path, r"# CPW" + "\nIt costs \\$5, or \\$7 with \\$k = w/(w + 2s)\\$.") == "k"


@pytest.mark.parametrize("word", ["si", "für", "para"])
def test_the_ranges_of_cases_in_other_languages(word, tmp_path):
    narrow = rf"\pi/\ln(2(1 + \sqrt{{k'}})/(1 - \sqrt{{k'}})) & \text{{{word} }} 0 \le k \le 0.707"
    wide = rf"\ln(2(1 + \sqrt{{k}})/(1 - \sqrt{{k}}))/\pi & \text{{{word} }} 0.707 \le k \le 1"
    text = rf"$$K(k)/K'(k) = \begin{{cases}} {narrow} \\ {wide} \end{{cases}}$$"
    assert summary(tmp_path, text) == "K"
    assert summary(tmp_path, text.replace("ln(2", "ln(4", 1)) == "K!"


def test_a_value_of_k_needs_only_its_modulus(tmp_path):
    text = f"# CPW\n{K}, {Z}. With w = 3 µm and s = 2 µm, we ignore the anisotropy. Then k = 0.4286 and K(k) = 1.798."
    assert summary(tmp_path, text) == "k Z_0 0.4286 1.798!"


@pytest.mark.parametrize(
    "strip",
    [r"\pi\wc", r"\inner", r"\product{\pi}{w_c}", r"\timesw{\pi}"],
    ids=["call", "body", "arguments", "argument"],
)
def test_a_macro_does_not_run_on_from_a_command(strip, tmp_path):
    macros = r"\def\wc{w_c} \def\inner{\pi\wc} \def\product#1#2{#1#2} \def\timesw#1{#1w_c}"
    text = rf"{macros} \section{{CPW}} $k = \wc/(\wc + 2s)$, $k_1 = \sinh({strip}/4h)/\sinh(\pi(\wc + 2s)/4h)$"
    assert findings(written(tmp_path, "a.tex", text)) == [("k", "holds"), ("k_1", "holds")]


def test_a_repair_keeps_to_what_a_letter_is_written_for(tmp_path, capsys):
    text = "# Grounded CPW\nWe write $a$ for the width of the strip. $k = a/b$, "
    text += rf"$k_1 = \sinh(\pi a/4h)/\sinh(\pi b/4h)$, {BACKED}"
    main(["audit", str(written(tmp_path, "a.md", text))])
    assert r"fix: k_1 = \tanh(\pi a/4h)/\tanh(\pi b/4h)" in capsys.readouterr().out


@pytest.mark.parametrize(("ratio", "wanted"), [("K[1 - m]/K[m]", "m Z"), ("K[m]/K[1 - m]", "m Z!")])
def test_brackets_and_capitals_as_mathematica_has_them(ratio, wanted, tmp_path):
    assert summary(tmp_path, f"# CPW\n\n    m = (w/(w + 2 s))^2\n    Z = 30 Pi/Sqrt[eeff] {ratio}") == wanted


@pytest.mark.parametrize(
    ("language", "wanted"), [(" text", [("k", "holds"), ("Z_0", "wrong")]), (" python", []), ("", [])]
)
def test_a_code_block_in_restructured_text(language, wanted, tmp_path):
    text = f"CPW\n===\n\n.. code-block::{language}\n   :caption: Model\n\n   k = w/(w + 2*s)\n"
    assert findings(written(tmp_path, "a.rst", text + "   Z0 = 30*pi/sqrt(eps_eff)*K(k)/K(k')\n")) == wanted


@pytest.mark.parametrize(
    ("text", "wanted"),
    [
        ("k = a/b      with b = a + both gaps", "k"),
        ("k = w / (w + 2s)          (B-1)", "k"),
        (r"$k_\downarrow = w/(w + 2s)$", "k_downarrow"),
        (rf"$${Z[1:-1]} \qc {K[1:-1]}$$", "Z_0 k"),
        (K + ", " + Z.replace(r"30\pi", r"\SI{94.25}{\ohm}"), "k Z_0"),
        ("k = (a/b)·√[(c² − b²)/(c² − a²)]", "k"),
    ],
)
def test_more_spellings(text, wanted, tmp_path):
    assert summary(tmp_path, f"# CPW\n\n{text}\n") == wanted
