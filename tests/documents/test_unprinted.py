"""Widths that are solved for, permittivities that go by the substrate's name, and thin substrates."""

import pytest
from manuscripts import CPW, HELD, results, summary, written

import coplanar as cp

BOARD = "# Grounded CPW\nThe board has eps_r = 3.66 and h = 0.508 mm.\n\n"


def width(gap, z0=50):
    return f"{1e3 * cp.synthesize(cp.cpw_backed, z0=z0, solve='w', s=gap * 1e-3, h=0.508e-3, eps_r=3.66):.3f}"


def test_a_table_of_widths_passes_row_by_row(tmp_path):
    rows = [(0.15, width(0.15)), (0.2, width(0.3)), (0.25, width(0.25))]
    table = "| gap (mm) | width (mm) |\n|-|-|\n" + "".join(f"| {gap} | {w} |\n" for gap, w in rows)
    assert summary(tmp_path, f"{BOARD}Widths for 50 Ω:\n\n{table}") == f"{width(0.15)} {width(0.25)}"


@pytest.mark.parametrize(("order", "passed"), [((0, 1, 2), (0, 1, 2)), ((1, 0, 2), (2,))])
def test_a_list_of_widths_goes_with_its_gaps_in_order(order, passed, tmp_path):
    widths = [width(gap, 75) for gap in (0.2, 0.3, 0.4)]
    text = f"{BOARD}The aim is 75 Ω. Widths {' / '.join(widths[x] for x in order)} mm for gaps 0.2 / 0.3 / 0.4 mm."
    assert summary(tmp_path, text) == " ".join(widths[x] for x in passed)


@pytest.mark.parametrize(("gap", "wanted"), [("5.983", "5.983"), ("5.997", "5.997"), ("6.12", ""), ("6.0", "")])
def test_a_gap_with_either_impedance_of_free_space(gap, wanted, tmp_path):
    text = f"# CPW\nOn silicon (eps_r = 11.9) the aim is 50 Ω. With w = 10 µm this needs s = {gap} µm."
    assert summary(tmp_path, text) == wanted


def test_a_width_needs_an_aim(tmp_path):
    assert summary(tmp_path, f"{BOARD}The trace is {width(0.2)} mm wide, and the gap is 0.2 mm.") == ""


@pytest.mark.parametrize(("layer", "is_passed"), [("prepreg", True), ("substrate", False)])
def test_a_prepreg_may_have_a_plane_behind_it(layer, is_passed, tmp_path):
    text = (
        f"# Coplanar feed\nThe {layer} has h = 0.508 mm and eps_r = 3.66. For 50 Ω and s = 0.2 mm, w = {width(0.2)} mm."
    )
    assert (width(0.2) in summary(tmp_path, text)) == is_passed


@pytest.mark.parametrize(
    ("substrate", "wanted"),
    [("silicon", "50.9 163.4"), ("sapphire", ""), ("silicon nitride", ""), ("silicon with eps_r = 11.9", "")],
)
def test_a_permittivity_that_only_the_substrate_names(substrate, wanted, tmp_path):
    text = f"# CPW\nThe line on {substrate} has w = 10 µm and s = 6 µm, and Z0 = 50.9 Ω, C = 163.4 pF/m."
    assert summary(tmp_path, text) == wanted
    for result in results(written(tmp_path, "a.md", text)):
        assert "eps_r = 11.45" in result.assumed[-1]


@pytest.mark.parametrize(
    ("substrate", "wanted"),
    [
        ("a wafer", "50.9"),
        ("a wafer with h = 500 µm", "50.9"),
        ("a 1 µm membrane", ""),
        ("a thin substrate", ""),
        ("a membrane with h = 1 µm", ""),
        ("a membrane, taken roughly as a half-space,", "50.9"),
    ],
)
def test_a_thin_substrate_is_no_half_space(substrate, wanted, tmp_path):
    text = f"# CPW\nThe line lies on {substrate} of eps_r = 11.45, with w = 10 µm and s = 6 µm. Z0 = 50.9 Ω."
    assert summary(tmp_path, text) == wanted


@pytest.mark.parametrize(("h", "wanted"), [("0.1", ""), ("8", "50.9")])
def test_a_board_is_thin_beside_its_widths(h, wanted, tmp_path):
    text = f"# CPW\nWith h = {h} mm, eps_r = 11.45, w = 1 mm and s = 0.6 mm, Z0 = 50.9 Ω."
    assert summary(tmp_path, text) == wanted


@pytest.mark.parametrize(("verb", "wanted"), [("we take", ""), ("we find", "5.5!")])
def test_a_value_that_is_chosen_is_no_result(verb, wanted, tmp_path):
    text = f"{CPW}With w = 10 µm, s = 6 µm and eps_r = 11.45, {verb} eps_eff = 5.5."
    assert summary(tmp_path, text) == (HELD + wanted).strip()


@pytest.mark.parametrize(
    "text",
    [
        "The ports are 50 Ω. For the 75 Ω line, with s = 0.2 mm, use w = {} mm.",
        "The 35 Ω arm of the 50 Ω coupler has s = 0.2 mm and w = {} mm.",
        "The gap was s = 0.2 mm and is now s = 0.3 mm. The 50 Ω width is now w = {} mm.",
        "| s (mm) | w for 75 Ω (mm) | w for 50 Ω (mm) |\n|-|-|-|\n| 0.2 | {} | 0.4 |",
    ],
)
def test_a_width_is_held_to_its_own_aim_and_gap(text, tmp_path):
    assert width(0.2) not in summary(tmp_path, BOARD + text.format(width(0.2)))


@pytest.mark.parametrize(
    ("text", "wanted"),
    [
        ("Silicon was used before. On sapphire, w = 10 µm and s = 6 µm give Z0 = 50.90 Ω.", ""),
        ("Sapphire was used before. On silicon, w = 10 µm and s = 6 µm give Z0 = 50.90 Ω.", "50.90"),
        ("We moved from silicon to quartz, where w = 10 µm and s = 6 µm give Z0 = 50.90 Ω.", ""),
    ],
)
def test_only_the_nearest_material_suggests_a_permittivity(text, wanted, tmp_path):
    assert summary(tmp_path, f"# CPW\n{text}") == wanted


@pytest.mark.parametrize(("heading", "wanted"), [("InP samples", ""), ("LTCC module", ""), ("Second run", "6.75!")])
def test_a_heading_may_name_a_substrate_that_no_list_has(heading, wanted, tmp_path):
    text = f"{CPW}The wafer has eps_r = 11.45.\n\n## {heading}\nThe formula gives eps_eff = 6.75."
    assert summary(tmp_path, text) == (HELD + wanted).strip()


@pytest.mark.parametrize(
    ("board", "z0", "wanted"),
    [
        ("on L1, over a solid ground plane", "51.97", "51.97"),
        ("on L1, over a solid ground plane", "84.30", ""),
        ("over a solid ground plane that is cut away here", "84.30", ""),
        ("on a single-sided board with tape on its back", "51.97", ""),
        ("on a single-sided board", "84.30", "84.30"),
    ],
)
def test_words_for_the_plane_behind_a_board(board, z0, wanted, tmp_path):
    text = f"# Feed\nThe coplanar waveguide is {board}, with h = 0.21 mm and εr = 4.4. "
    assert summary(tmp_path, f"{text}By conformal mapping, w = 0.35 mm and s = 0.2 mm give Z0 = {z0} Ω.") == wanted


@pytest.mark.parametrize(("z0", "is_passed"), [("53.61", True), ("50.96", False)])
def test_a_thickness_goes_with_its_own_layers_permittivity(z0, is_passed, tmp_path):
    text = "# Grounded CPW\nThe prepreg is 0.21 mm with εr = 4.1; the core is 1.065 mm with εr = 4.6. "
    found = summary(tmp_path, f"{text}By conformal mapping, w = 0.35 mm and s = 0.2 mm give Z0 = {z0} Ω.")
    assert (found == z0) == is_passed


@pytest.mark.parametrize(
    "words",
    ["160 µm wide grounds, on a 400 µm high resistivity silicon wafer", "160 µm wide ground planes, on a thick wafer"],
)
def test_grounds_that_are_so_wide(words, tmp_path):
    text = "# Finite ground CPW\nThe edges lie at a, b and c, and $k = (a/b) \\sqrt{(1 - b^2/c^2)/(1 - a^2/c^2)}$. "
    text += f"The line has a 50 µm center conductor, 45 µm slots and {words}. Hence $k = 0.342$."
    assert summary(tmp_path, text) == "k 0.342"
