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
