"""A number whose digits show how it was miscomputed. The values here come from scipy, as a user's would."""

import json
import math
import random

import pytest
from manuscripts import CPW, HALF, INVERTED, K, findings, outcome, results, summary, written
from scipy.special import ellipk


def ratio(k):
    return ellipk(k**2) / ellipk(1 - k**2)


def unsquared(k):
    return ellipk(k) / ellipk(math.sqrt(1 - k**2))


def z0(w, s, eps_r, ratio=ratio):
    return 30 * math.pi / math.sqrt((eps_r + 1) / 2) / ratio(w / (w + 2 * s))


def slab(function, w, s, h):
    return ratio(function(math.pi * w / (4 * h)) / function(math.pi * (w + 2 * s) / (4 * h)))


LINE = "# CPW\nWe draw w = 14 µm and s = 9 µm on εr = 11.7. "
SLIPPED = z0(14, 9, 11.7, unsquared)


@pytest.mark.parametrize(
    ("slip", "words"),
    [
        (unsquared, "k and k' are passed"),
        (lambda k: ellipk(k) / ellipk(1 - k), "k and 1 − k"),
        (lambda k: 1 / ratio(k), "inverted"),
        (lambda k: ellipk(k**4) / ellipk((1 - k**2) ** 2), "k² and k'²"),
    ],
)
def test_digits_refute_with_no_formula_and_name_the_cause(slip, words, tmp_path):
    (result,) = results(written(tmp_path, "a.md", f"{LINE}Z0 = {z0(14, 9, 11.7, slip):.3f} Ω."))
    assert outcome(result) == "wrong" and words in result.claim.note
    assert float(result.witness.right.split()[0]) == pytest.approx(z0(14, 9, 11.7), rel=1e-3)


def test_the_other_lines_modulus(tmp_path):
    air, inputs = ratio(1 / 1.6), "w = 1 mm, s = 0.3 mm, h = 0.8 mm and εr = 4.4"
    sinh, tanh = (slab(function, 1, 0.3, 0.8) for function in (math.sinh, math.tanh))
    backed = 60 * math.pi / math.sqrt((air + 4.4 * sinh) * (air + sinh))
    plain = 30 * math.pi / air / math.sqrt(1 + 1.7 * tanh / air)
    for heading, value, words in (("GCPW", backed, "sinh for tanh"), ("CPW", plain, "tanh for sinh")):
        (result,) = results(written(tmp_path, "a.md", f"# {heading}\nFor {inputs}, Z0 = {value:.3f} Ω."))
        assert outcome(result) == "wrong" and words in result.claim.note


@pytest.mark.parametrize(
    ("text", "is_wrong"),
    [
        ("Z0 = {:.1f} Ω.", False),
        ("Z0 = {:.2f} Ω.", True),
        ("We measured Z0 = {:.2f} Ω.", False),
        ("Simulated: Z0 = {:.7f} Ω.", True),
        ("A common mistake gives Z0 = {:.4f} Ω.", False),
        (f"One call gives Z0 = {{:.4f}} Ω, and the other {z0(14, 9, 11.7):.4f} Ω.", False),
    ],
)
def test_the_more_digits_agree_the_less_words_count(text, is_wrong, tmp_path):
    assert ("!" in summary(tmp_path, LINE + text.format(SLIPPED))) == is_wrong


def test_coarse_numbers_with_one_cause_refute_together(tmp_path):
    rows = "".join(f"| {w} | {s} | {z0(w, s, 11.7, unsquared):.1f} |\n" for w, s in ((14, 9), (5, 12), (4, 20)))
    assert summary(tmp_path, f"# CPW\nεr = 11.7\n\n| w (µm) | s (µm) | Z0 (Ω) |\n|-|-|-|\n{rows}").count("!") == 3


def test_a_slip_in_the_formula_is_reported_there_only(tmp_path):
    number = z0(14, 9, 11.7, lambda k: 1 / ratio(k))
    text = f"# CPW\n{K}, {HALF}, {INVERTED}\n\n## Result\n{LINE[6:]}It prints {number:.6f}."
    assert summary(tmp_path, text) == "k ε_eff Z_0!"


def test_a_cause_is_noted_only_where_it_gives_the_number(tmp_path):
    for value, has_note in ((SLIPPED, True), (SLIPPED + 1, False)):
        result = results(written(tmp_path, "a.md", f"{CPW}For w = 14 µm, s = 9 µm, εr = 11.7, Z0 = {value:.1f} Ω."))[-1]
        assert outcome(result) == "wrong" and bool(result.claim.note) == has_note


def test_numbers_from_elsewhere_are_not_traced(tmp_path):
    draw = random.Random(3)
    sizes = [(draw.randrange(4, 30), draw.randrange(3, 20)) for _ in range(60)]
    rows = "".join(f"| {w} | {s} | {z0(w, s, 11.7) * draw.uniform(0.9, 1.1):.2f} |\n" for w, s in sizes)
    assert "!" not in summary(tmp_path, f"# CPW\nεr = 11.7\n\n| w (µm) | s (µm) | Z0 (Ω) |\n|-|-|-|\n{rows}")


def notebook(tmp_path, output, markdown="# CPW"):
    code = {"cell_type": "code", "source": "w = 14e-6\ns = 9e-6\neps_r = 11.7\nshow(cpw(w, s))", "outputs": [output]}
    return written(tmp_path, "a.ipynb", json.dumps({"cells": [{"cell_type": "markdown", "source": markdown}, code]}))


@pytest.mark.parametrize("markdown", ["# CPW", ""])
@pytest.mark.parametrize(
    ("output", "wanted"),
    [
        ({"text": f"Characteristic impedance : {z0(14, 9, 11.7):.2f} Ω\n"}, ["holds"]),
        ({"text": ["Z0 = ", f"{SLIPPED:.2f}\n"]}, ["wrong"]),
        ({"data": {"text/plain": f"np.float64({float(SLIPPED)!r})"}}, ["wrong"]),
        ({"text": f"Z0 = {SLIPPED:.2f}", "name": "stderr"}, []),
        ({"data": {"image/png": "AAAA"}}, []),
        ({"text": 7}, []),
        (None, []),
        ({"text": f"[{'61.25837 ' * 9}{SLIPPED:.8f}]"}, []),
    ],
)
def test_a_notebooks_output(output, wanted, markdown, tmp_path):
    found = results(notebook(tmp_path, output, markdown))
    assert list(map(outcome, found)) == wanted
    assert all(str(result.claim.source).endswith("cell 2:5") for result in found)


def test_output_that_merely_misses_may_come_from_other_code(tmp_path):
    path = notebook(tmp_path, {"text": "w = 14 um, s = 9 um, er = 11.7 gives Z0 = 61.37 ohm"}, CPW)
    assert [result for _, result in findings(path)] == ["holds"] * 3


@pytest.mark.parametrize(
    "text",
    [
        "Version 0.3 returned Z0 = {:.4f} Ω.",
        "If you see Z0 = {:.4f} Ω, look again.",
        "Ursache war ein Skript, das Z0 = {:.4f} Ω lieferte.",
        "~~Z0 = {:.4f} Ω~~",
        "Z0 = {:.4f} Ω.\n\n## Later\nThat was a first attempt.",
    ],
)
def test_a_value_that_may_be_shown_on_purpose(text, tmp_path):
    assert summary(tmp_path, LINE + text.format(SLIPPED)) == ""


def test_an_erratum_quotes_what_was_wrong(tmp_path):
    text = f"# Erratum\n{CPW[2:]}For w = 14 µm, s = 9 µm, εr = 11.7, we obtained Z0 = 58.3 Ω."
    assert summary(tmp_path, text) == "k ε_eff Z_0"


def test_a_slip_that_is_right_for_other_round_widths_shows_nothing(tmp_path):
    assert z0(12, 4, 11.7, lambda k: 1 / ratio(k)) == pytest.approx(z0(16, 2, 11.7))
    assert summary(tmp_path, f"# CPW\nWe draw w = 12 µm and s = 4 µm on εr = 11.7. Z0 = {z0(16, 2, 11.7):.5f} Ω.") == ""


@pytest.mark.parametrize(
    ("code", "inputs", "wanted"),
    [
        ("s = 12e-6", (14, 12, 11.7), ["holds"]),
        ("s = 12e-6", (14, 9, 11.7), []),
        ("eps_r = 3.8", (14, 9, 11.7), []),
        ("show(cpw(s, w))", (9, 14, 11.7), []),
        ("h = 20e-6", (14, 9, 11.7), []),
        ("w = 1.4e-3\ns = 0.3e-3", (14, 3, 11.7), ["holds"]),
    ],
)
def test_output_holds_only_with_the_values_last_assigned(code, inputs, wanted, tmp_path):
    cells = [
        {"cell_type": "markdown", "source": "# CPW"},
        {"cell_type": "code", "source": "w = 14e-6\ns = 9e-6\neps_r = 11.7"},
        {"cell_type": "code", "source": code, "outputs": [{"text": f"Z0 = {z0(*inputs):.2f} ohm"}]},
    ]
    assert list(map(outcome, results(written(tmp_path, "a.ipynb", json.dumps({"cells": cells}))))) == wanted
