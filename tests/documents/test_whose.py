"""Which line, substrate or quantity a formula and the number behind it belong to."""

import pytest
from manuscripts import CPW, HALF, HELD, INPUTS, OPEN, SINH, K, Z, summary

STRIPS = r"$Z_0 = \frac{120\pi}{\sqrt{\epsilon_{eff}}} \frac{K(k)}{K(k')} = 154\,\Omega$"


@pytest.mark.parametrize(("z0", "wanted"), [("77", "77"), ("49", "49!")])
def test_a_number_is_of_the_line_of_the_formula_that_it_ends(z0, wanted, tmp_path):
    text = f"Coplanar strips or not? The glass is a half-space with eps_r = 3.9, so {HALF}.\n\n"
    text += f"First a CPW. Signal 2 um, gaps 1 um. {K}, {Z[:-1]} = {z0}\\,\\Omega$.\n\n"
    text += f"Then coplanar strips. Two 2 um strips, 2 um apart. $k = s/(s + 2w)$, {STRIPS}."
    assert {wanted, "154"} <= set(summary(tmp_path, text).split())


def test_the_result_of_a_wrong_formula_does_not_pass_as_another_lines(tmp_path):
    text = f"A coplanar waveguide has {INPUTS}, {K}, {HALF} and {Z}. "
    text += "Its $C = 2\\epsilon_0\\epsilon_{eff} K(k)/K(k') = 81.7$ pF/m. "
    text += f"Coplanar strips with s = 12.02 µm and $k = s/(s + 2w)$ have {STRIPS.partition(' = 154')[0]}$."
    assert summary(tmp_path, text) == HELD + "C! k Z_0"


def test_words_may_change_the_widths_behind_a_formula(tmp_path):
    text = f"{CPW}Take {INPUTS}. {{}}, {Z[:-1]} = 41.8\\,\\Omega$.".replace("{}", "%s")
    assert summary(tmp_path, text % "If the gaps are halved") == HELD + "Z_0"
    assert summary(tmp_path, text % "Then") == HELD + "Z_0 41.8!"


def test_the_complement_of_a_waveguide_is_a_pair_of_strips(tmp_path):
    text = "Two strips are %s a coplanar waveguide. With $k = a/b$, $L = \\mu_0 K(k)/K(k')$."
    assert summary(tmp_path, text % "the complement of") == "k L"
    assert summary(tmp_path, text % "the grounds of") == "k L!"


def test_an_open_chip_beside_a_backed_board(tmp_path):
    text = f"## Parts\nThe board has a grounded CPW.%s\n\n## Launcher\n{K}, {SINH}, {OPEN}"
    assert summary(tmp_path, text % " The chip has no back metal.") == "k k_1 ε_eff"
    assert summary(tmp_path, text % "") != "k k_1 ε_eff"


@pytest.mark.parametrize("source", ["the NanoVNA read", "the network analyser read"])
def test_an_instrument_is_a_source(source, tmp_path):
    assert summary(tmp_path, f"{CPW}With {INPUTS}, {source} $Z_0 = 48.7\\,\\Omega$.") == HELD.strip()


def test_a_film_that_the_passage_calls_kinetic(tmp_path):
    text = f"{CPW}There is a kinetic inductance too.\n\nFor {INPUTS}, the %s line has $Z_0 = 90.3\\,\\Omega$."
    assert summary(tmp_path, text % "NbTiN") == HELD.strip()
    assert summary(tmp_path, text % "metal") == HELD + "90.3!"


@pytest.mark.parametrize(("terms", "is_passed"), [(r"\epsilon_r {} + {}", True), (r"{} + \epsilon_r {}", False)])
def test_another_chips_metal_is_no_plane_behind_the_substrate(terms, is_passed, tmp_path):
    text = (
        f"# CPW in a flip-chip module\nThe chips are d apart. {K}, $k_s = \\tanh(\\pi w/4d)/\\tanh(\\pi (w + 2s)/4d)$, "
    )
    ratios = terms.format("K(k)/K(k')", "K(k_s)/K(k_s')")
    assert ("C" in summary(tmp_path, text + f"$C = 2\\epsilon_0 [{ratios}]$").split()) == is_passed


@pytest.mark.parametrize(("words", "wanted"), [("to either ground plane", "L k!"), ("to a single ground plane", "")])
def test_words_for_its_parts_name_a_waveguide(words, wanted, tmp_path):
    text = r"$L = \frac{\mu_0}{4} K(k')/K(k)$ with $k = w/(w + s)$, "
    assert summary(tmp_path, f"{text}where w is the width of the centre conductor and s the gap {words}.") == wanted


@pytest.mark.parametrize(("steps", "wanted"), [("k1 = 0.727", "0.727 2.70!"), ("k = 0.833", "0.833")])
def test_the_slabs_modulus_shows_that_no_half_space_is_meant(steps, wanted, tmp_path):
    text = f"# CPW\nWith w = 3 mm, s = 0.3 mm, h = 1.6 mm and eps_r = 4.4:\n\n{K}, {SINH}, {OPEN}.\n\n"
    assert summary(tmp_path, f"{text}We got {steps}. This gives eps_eff = 2.70.") == f"k k_1 ε_eff {wanted}"


def test_an_admittance_does_not_pass_as_the_impedance(tmp_path):
    assert summary(tmp_path, f"# CPW\n{K}, {Z.replace('Z', 'Y')}") == "k"


def test_a_remark_on_the_target_leaves_the_number_computed(tmp_path):
    text = f"{CPW}For {INPUTS} this gives $Z_0 = 47.2\\,\\Omega$, which was deemed close enough to the target."
    assert summary(tmp_path, text) == HELD + "47.2!"


def test_decimal_commas_after_any_name(tmp_path):
    text = CPW + r"With $\varepsilon=9,8$, $w=0,6$ mm and $s=0,3$ mm this gives $Z_0=51,9$ Ω."
    assert summary(tmp_path, text.replace(r"\epsilon_r", r"\varepsilon")) == HELD + "51.9"


def test_a_fraction_without_braces(tmp_path):
    assert summary(tmp_path, "# CPW\n" + r"$k = a/b$, $a = \frac W2$ and $b = \frac W2 + S$") == "k"


@pytest.mark.parametrize(("results", "wanted"), [("50.9 / 50.9", "50.9 50.9"), ("41.8 / 50.9", "50.9")])
def test_two_widths_and_two_gaps_are_lists(results, wanted, tmp_path):
    text = f"# CPW\nOn eps_r = 11.45, widths 10 / 20 µm for gaps 6 / 12 µm give {results} Ω."
    assert summary(tmp_path, text) == wanted


@pytest.mark.parametrize(("left", "wanted"), [("Z_{CPS}", "Z_CPS k"), ("Z_0", "Z_0! k!")])
def test_a_symbol_may_name_the_line(left, wanted, tmp_path):
    text = f"Unlike a coplanar waveguide, ours has {STRIPS.partition(' = 154')[0]}$, $k = s/(s + 2w)$, "
    assert summary(tmp_path, text.replace("Z_0", left) + "with a strip width w and a gap s.") == wanted


@pytest.mark.parametrize(("words", "wanted"), [("the impedance of one slot", ""), ("the impedance", "C!")])
def test_a_slots_share_that_an_earlier_formula_names(words, wanted, tmp_path):
    text = f"# CPW\nWith {K}, {words} is $Z_s = 60\\pi K'(k)/(K(k) \\sqrt{{\\epsilon_e}})$. "
    assert summary(tmp_path, text + r"It has $C = \epsilon_0 (\epsilon_r + 1) K(k)/K'(k)$.") == f"k {wanted}".strip()


@pytest.mark.parametrize(("words", "wanted"), [("A second sheet lies on top. ", ""), ("", "ε_eff!")])
def test_a_second_sheet_doubles_the_filling_factor(words, wanted, tmp_path):
    doubled = OPEN.replace(r"\frac{\epsilon_r - 1}{2}", r"(\epsilon_r - 1)")
    assert summary(tmp_path, f"# CPW\n{K}, {SINH}. {words}Then {doubled}") == f"k k_1 {wanted}".strip()


@pytest.mark.parametrize(
    ("words", "wanted"),
    [("line is tapered to 3 µm, which gives 50.9", ""), ("gap is narrowed to 3 µm, which gives 41.8", "41.8")],
)
def test_a_length_that_is_changed(words, wanted, tmp_path):
    assert summary(tmp_path, f"{CPW}Take {INPUTS}. At the end the {words} Ω.") == (HELD + wanted).strip()


@pytest.mark.parametrize(("name", "wanted"), [("C_d", ""), ("C", "137.2!")])
def test_a_part_by_its_name_is_not_held_to_the_whole(name, wanted, tmp_path):
    text = f"# CPW\nOn a thick substrate with {INPUTS}, conformal mapping gives ${name} = 137.2$ pF/m."
    assert summary(tmp_path, text) == wanted


@pytest.mark.parametrize(("units", "wanted"), [("Gaussian", "k"), ("SI", "k L!")])
def test_gaussian_units_hold_for_their_section(units, wanted, tmp_path):
    text = f"# CPW\nWe work in {units} units.\n\nHere {K}. Hence $L = \\pi K(k')/K(k)$."
    assert summary(tmp_path, text) == wanted


def test_an_edge_in_terms_of_the_thickness_is_an_example(tmp_path):
    text = "# CPW\nTake $a = h/2$ and $b = h$. In general $k = a/b$, and "
    assert summary(tmp_path, text + Z) == "k Z_0"
