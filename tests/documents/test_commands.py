"""`coplanar audit` on documents."""

import json
import shutil
import subprocess

import pytest
from manuscripts import CHAPTER, findings, written

from coplanar import workbench
from coplanar.cli import main

WRONG = r"A CPW has $k = w/(w + 2s)$ and $L = \frac{\mu_0}{4} \frac{K(k)}{K(k')}$."


@pytest.fixture(autouse=True)
def in_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def test_findings_and_json(tmp_path, capsys):
    written(tmp_path, "a.tex", CHAPTER)
    assert main(["audit", "a.tex"]) == 1
    lines = capsys.readouterr().out.splitlines()
    assert [line.split(": ")[0] for line in lines if ": wrong: " in line] == ["a.tex:10", "a.tex:16", "a.tex:19"]
    assert "read as cpw, with A = w, D = h, B = s" in lines[1] and "3 wrong, 4 hold. 1 equation was" in lines[-1]
    main(["audit", "a.tex", "--full"])
    assert "a.tex:19: not judged: Q" in capsys.readouterr().out
    main(["audit", "a.tex", "--json"])
    (paper,) = json.loads(capsys.readouterr().out)["papers"]
    assert paper["claims"][1]["source"] == {"file": "a.tex", "line": 10, "last_line": 10}
    assert [claim["question"] for claim in paper["claims"]][-3:] == ["algebra", "numbers", "numbers"]
    assert len(paper["not_judged"]) == 1


def test_a_fix_exchanges_the_integrals_rather_than_priming_both(tmp_path, capsys):
    written(tmp_path, "a.md", r"A CPW has $k = w/(w + 2s)$ and $L = \frac{\mu_0}{4} \frac{K(k)}{K'(k)}$.")
    main(["audit", "a.md"])
    assert r"fix: L = \frac{\mu_0}{4} \frac{K'(k)}{K(k)}" in capsys.readouterr().out


def test_the_draft_gives_the_same_verdicts(tmp_path):
    path = written(
        tmp_path,
        "a.tex",
        CHAPTER.replace("k = A/(A + 2B)", "k = a/b$, $a = A/2$, $b = a + B").replace("k_p", r"\hat{k}"),
    )
    assert workbench.audit_text(workbench.draft(path)).verdicts == workbench.audit(path).verdicts


@pytest.mark.skipif(not shutil.which("patch"), reason="there is no patch")
@pytest.mark.parametrize(
    ("name", "text", "kept"),
    [
        ("a.tex", CHAPTER.replace("\n", "\r\n").replace("feed", "façade").encode("cp1252"), rb"\sh(\pi A/4D)"),
        ("a.tex", rb"\def\R#1#2{\frac{K(#1)}{K(#2)}} CPW $k = w/(w+2s)$, $L = \frac{\mu_0}{4}\R{k}{k}$", rb"\R{k'}{k}"),
        (
            "a.txt",
            b"CPW\n\nk = w/(w + 2*s)\n\nk' = sqrt(1 - k)\n\nC = 4*eps0*eps_eff*K(k)/K(k'), A = r**2",
            b"1 - k**2",
        ),
        ("a b.md", "# CPW\nk = w/(w + 2s) and L = (μ0/2)·K(k′)/K(k)".encode(), "(μ0/4)·K(k′)".encode()),
        (
            "a.md",
            b"# CPW\nThe strip width $w$ and gap $s$: $b = w + s$, $k = w/2b$, $L = \\mu_0 K'(k)/4K(k)$\n",
            b"# CPW",
        ),
        ("a.py", f'"""{WRONG}"""\n'.replace("\\", "\\\\").encode(), rb"\\frac{K(k')}{K(k)}"),
        (
            "a.ipynb",
            json.dumps({"cells": [{"cell_type": "markdown", "source": ["é\n", WRONG]}]}, indent=1).encode(),
            rb"\u00e9",
        ),
    ],
)
def test_the_diff_applies_and_mends_the_formulas(name, text, kept, tmp_path, capsysbinary):
    path = written(tmp_path, name, text)
    assert main(["audit", name, "--fix"]) == 1
    assert path.read_bytes() == text
    subprocess.run(["patch", "--binary", "-p0"], input=capsysbinary.readouterr().out, check=True)
    assert kept in path.read_bytes()
    assert {outcome for left, outcome in findings(path) if not left[0].isdigit()} == {"holds"}


def test_a_document_about_something_else_says_so(tmp_path, capsys):
    written(tmp_path, "a.md", "$E = mc^2$")
    written(tmp_path, "empty.tex", "")
    assert (
        main(["audit", "a.md", "empty.tex"])
        == main(["audit", "a.md", "--json"])
        == main(["audit", "a.md", "--full"])
        == 0
    )
    assert capsys.readouterr().out.count("nothing was judged") == 2


def test_a_folder_goes_on_past_a_broken_file(tmp_path, capsys):
    for name, text in {"a/x.md": WRONG, "a/b/y.rst": WRONG, "a/z.py": "def (", "a/.git/x.md": WRONG}.items():
        written(tmp_path, name, text)
    assert main(["audit", "a"]) == 1
    out = capsys.readouterr().out
    assert out.count(": wrong: ") == 2 and "z.py is not read" in out


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["missing.tex"], "missing.tex"),
        (["binary.txt"], "not a text file"),
        (["broken.ipynb"], "not a Jupyter notebook"),
        (["a.md", "--about", "coax"], "can be read as cpw"),
        (["a.md", "--symbol", "w"], "as in S=w"),
        (["a.md", "--symbol", "w=banana"], "w cannot be 'banana'"),
        (["a.md", "--fix", "--json"], "all other output"),
        (["ruan", "--fix"], "only a document"),
        (["ruan", "--about", "cpw"], "paper file"),
    ],
)
def test_bad_input_is_named(arguments, words, tmp_path, capsys):
    for name, text in {"a.md": WRONG, "binary.txt": b"\x89PNG\0\1", "broken.ipynb": "[]"}.items():
        written(tmp_path, name, text)
    assert main(["audit", *arguments]) == 2
    assert words in capsys.readouterr().err


def test_a_repair_inside_a_function_that_was_written_out_is_left_to_the_author(tmp_path, capsys):
    written(tmp_path, "a.md", "# CPW\n$k = w/(w + 2s)$, $f(k) = K(k)/K(k')$, $L = \\mu_0 f(k)/4$")
    assert main(["audit", "a.md", "--fix"]) == 1
    patch, remarks = capsys.readouterr()
    assert not patch and "must be made by hand" in remarks
