import math
from fractions import Fraction
from pathlib import Path

import mpmath as mp
import nbformat
import numpy as np
import pytest
import sympy as sp
from nbclient import NotebookClient

import coplanar as cp
from coplanar import workbench

ROOT = Path(__file__).parents[1]
NOTEBOOKS = sorted((ROOT / "notebooks").glob("*.ipynb"))
DRAFT = r"""
format = 1
title = "<script>alert(1)</script>"
line = "cpw"
symbols = { W = "w", G = "s" }

[[claim]]
id = "1"
printed = 'k = \frac{W}{W + G}'
equals = "k_air"
expect = "refuted"

[[claim]]
id = "2"
printed = 'a = W/2'
"""


def test_expressions_are_sympys():
    cpw = workbench.derive(cp.cpw)
    w, s = cpw.symbols["w"], cpw.symbols["s"]
    assert sp.cancel(cpw["k_air"] - w / (w + 2 * s)) == 0
    assert {"k_air", "eps_eff", "z0"} <= set(cpw)
    assert "h2" in workbench.derive("cpw", layers=2).symbols


def test_values_have_the_digits_asked_for():
    cpw = workbench.derive("cpw")
    value = cpw.evaluate("ratio_air", digits=300, w="0.1", s=Fraction(1, 10))
    with mp.workdps(320):
        assert str(value) == mp.nstr(mp.ellipk(mp.mpf(1) / 9) / mp.ellipk(mp.mpf(8) / 9), 300, strip_zeros=False)
    assert float(cpw.evaluate("eps_eff", w=1, s=1, h=math.inf, eps_r=9)) == 5
    assert complex(cpw.evaluate("t_air", z=1 - 2j)) == (1 - 2j) ** 2


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"w": -1}, "w must be positive"),
        ({"w": math.inf}, "w must be positive, and finite"),
        ({"w": math.nan}, "w must be one number"),
        ({"w": "2*s"}, "w must be one number"),
        ({"eps_r": 0.5}, "eps_r must be at least 1"),
        ({"slot": 3}, "slot < w must hold"),
        ({"width": 1}, "no argument 'width'"),
        ({"digits": 0}, "digits must be"),
    ],
)
def test_bad_values(change, cause):
    with pytest.raises(ValueError, match=cause):
        workbench.derive("cpw_slotted").evaluate("z0", **{"w": 2, "s": 1, "slot": 1, "h": 1, "eps_r": 4, **change})


def test_limits():
    cpw = workbench.derive("cpw")
    thick = cpw.limit("eps_eff", h=math.inf)
    assert thick.confirmed
    assert sp.expand(thick.value - (cpw.symbols["eps_r"] + 1) / 2) == 0
    assert "<math" in thick._repr_html_()
    assert workbench.derive("cpw_slotted").limit("k_air", slot="w").value == 0
    outside = cpw.limit("eps_eff", h=-1)
    assert outside.value is None
    assert "undecided" in repr(outside)
    assert "eps_r -> 1" in repr(workbench.limits("cpw", of="eps_r"))


def test_a_comparison_with_the_field():
    board = {"w": 254e-6, "s": 2540e-6, "h": 152.4e-6, "eps_r": 3.97}
    found = workbench.compare(cp.cpw_backed, **board)
    assert found.errors["conformal"][0] == pytest.approx(63.44 / 56.766 - 1, abs=1e-4)
    assert "56.76" in repr(found)
    assert "<img" in found._repr_html_()
    with pytest.raises(ValueError, match="one argument at most"):
        workbench.compare(cp.cpw_backed, **board | {"w": [1e-4, 2e-4], "s": [1e-4, 2e-4]})


def test_an_audit_and_its_repair(tmp_path):
    audit = workbench.audit_text(DRAFT)
    assert audit.verdicts == {"1": "refuted", "2": None}
    assert audit["1"].repair.printed in audit.as_json()["papers"][0]["claims"][0]["repair"].values()
    assert audit.repaired().verdicts == {"1": "proved", "2": None}
    assert "refuted" in repr(audit["1"])
    assert "<script>" not in audit._repr_html_()
    (tmp_path / "draft.toml").write_text(DRAFT)
    assert workbench.audit(tmp_path / "draft.toml").verdicts == audit.verdicts
    with pytest.raises(ValueError, match="there is no claim '7'"):
        audit["7"]


def test_generated_kernels_are_loaded(tmp_path):
    path = ROOT / "examples" / "lines" / "cps_unequal.py"
    kernels = workbench.generate(path, tmp_path)
    assert all(file.is_file() for file in kernels.files)
    strips = {"w": 1e-5, "s": 1e-5, "h": 1e-4, "eps_r": 9.0}
    assert kernels.python.cps_unequal(ground=1e-5, **strips)[0] == pytest.approx(cp.cps(**strips).z0, rel=1e-13)
    z0, _ = kernels.numpy.cps_unequal(ground=np.array([3e-5]), **strips)
    assert z0[0] == pytest.approx(float(workbench.derive(path).evaluate("z0", ground=3e-5, **strips)), rel=1e-13)


def test_numeric_results_show_as_tables():
    chip = {"s": 6e-6, "h": 500e-6, "eps_r": 11.45}
    assert "<td>50.904</td>" in cp.cpw(w=10e-6, **chip)._repr_html_()
    assert cp.cpw(w=np.linspace(5e-6, 20e-6, 1000), **chip)._repr_html_().count("<tr>") == 1 + 12 + 1
    assert "dB/m" in cp.loss(cp.cpw, frequency=[1e9, 2e9], w=10e-6, **chip)._repr_html_()


def test_the_notebooks_run_and_show_what_they_promise(tmp_path):
    assert len(NOTEBOOKS) == 5
    # One kernel serves them all, since starting one takes longer than most of them run.
    joined, places = nbformat.v4.new_notebook(), []
    for path in NOTEBOOKS:
        cells = [cell for cell in nbformat.read(path, 4).cells if cell.cell_type == "code"]
        assert not any(cell.outputs or cell.execution_count for cell in cells), f"{path.name} is stored with outputs"
        start = len(joined.cells)
        joined.cells += [nbformat.v4.new_code_cell(source) for source in ("%reset -f", *(c.source for c in cells))]
        places.append(slice(start, len(joined.cells)))
    NotebookClient(joined, timeout=300, resources={"metadata": {"path": tmp_path}}).execute()

    widgets = joined.metadata.widgets["application/vnd.jupyter.widget-state+json"].state.values()
    in_widgets = [output for widget in widgets for output in widget["state"].get("outputs", [])]
    outputs = [[output for cell in joined.cells[place] for output in cell.outputs] for place in places]
    # A display method or a slider's function that fails does not fail its cell.
    assert not [each for group in (*outputs, in_widgets) for each in group if each["output_type"] == "error"]
    derivation, limits, audit, line, design = map(str, outputs)
    assert "<math" in derivation
    assert "<img" in derivation
    assert "<img" in limits
    assert "ValidityWarning" in limits
    assert "badge refuted" in audit
    assert "No claim is refuted" in audit
    assert "per loop" in line
    assert "Warning" not in design + str(in_widgets)
    assert "image/png" in str(in_widgets)
