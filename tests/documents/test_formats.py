"""The same mathematics gives the same findings, however it is marked up and stored."""

import json
import textwrap

import pytest
from manuscripts import CHAPTER, CPW, INVERTED, findings, results, written

from coplanar.documents.infer import manuscript

FOUND = [("k", "holds"), ("k_p", "wrong"), ("ε_e", "holds"), ("C", "wrong"), ("L", "holds")]
FOUND += [("5.38", "holds"), ("412", "wrong")]
K, Z = r"k = \frac{w}{w + 2s}", r"Z_0 = \frac{30\pi}{\sqrt{\epsilon_{eff}}} \frac{K(k)}{K(k')}"
PLAIN = "k = w/(w + 2*s)", "Z0 = 30*pi/sqrt(eps_eff) * K(k)/K(k')"
TITLE = "Coplanar waveguide"


def test_a_chapter(tmp_path):
    path = written(tmp_path, "a.tex", CHAPTER)
    assert findings(path) == FOUND
    assert [result.claim.source[1:3] for result in results(path)][:2] == [(7, 7), (10, 10)]
    assert [(left.source.line, left.text) for left in manuscript(path).paper.unjudged] == [(19, r"Q = \omega_0/\kappa")]


@pytest.mark.parametrize(
    "stored",
    [
        CHAPTER.replace("\n", "\r\n"),
        CHAPTER.replace("\n", "\r"),
        CHAPTER.encode("utf-16"),
        CHAPTER.encode("utf-8-sig"),
        CHAPTER.replace("feed", "façade").encode("cp1252"),
        "\n".join(
            line if line[0] == "%" else textwrap.fill(line, 24, break_long_words=False) for line in CHAPTER.splitlines()
        ),
    ],
    ids=["crlf", "cr", "utf-16", "bom", "cp1252", "wrapped"],
)
def test_encodings_and_wrapping(stored, tmp_path):
    assert findings(written(tmp_path, "a.tex", stored)) == FOUND


def notebook(*cells):
    return json.dumps(
        {"nbformat": 4, "cells": [{"cell_type": kind, "source": text.splitlines(True)} for kind, text in cells]}
    )


@pytest.mark.parametrize(
    ("name", "text", "line"),
    [
        ("a.md", f"# {TITLE}\n\nIt costs $3 or $4, and ${K}$.\n$$\n{Z}\n$$\n", 5),
        ("a.md", f"{TITLE}\n===\n\\({K}\\)\n\n\\[{Z}\\]\n", 5),
        ("a.md", f"# {TITLE}\n$`{K}`$\n```math\n{Z}\n```\n```python\nk = 2*w\n```\n", 4),
        ("a.md", f"# {TITLE}\n- `{PLAIN[0]}`\n- `{PLAIN[1]}`\n", 3),
        ("a.md", f"# {TITLE}\n```\n{PLAIN[0]}\n{PLAIN[1]}   # in ohms\n```\n", 4),
        ("a.md", f"# {TITLE}\n> $${K}$$\n>\n> \\begin{{equation}}\n> {Z}\n> \\end{{equation}}\n", 5),
        ("a.md", f"# {TITLE}\nWith k = w/(w+2s), the line has Z₀ = (30π/√ε_eff) · K(k)/K(k′) in all.\n", 2),
        ("a.md", f"# {TITLE}\nHere k = w/(w + 2s) and Z<sub>0</sub> = 30π K(k) / (√ε<sub>eff</sub> K(k')).\n", 2),
        (
            "a.md",
            f"$\\newcommand{{\\e}}{{\\epsilon_{{eff}}}}$\n# CPW\n${K}$\n\n$Z_0 = 30\\pi/\\sqrt{{\\e}} K(k)/K(k')$",
            5,
        ),
        ("a.rst", f"{TITLE}\n{'=' * 18}\n\nWith :math:`{K}`,\n\n.. math::\n   :label: z\n\n   {Z}\n\nThe end.\n", 9),
        ("a.txt", f"1. {TITLE}\n\n   {PLAIN[0]}\n   {PLAIN[1]}\n", 4),
        ("a.py", f'import os\n\ndef cpw(w, s):\n    r"""Z.\n\n    .. math:: {K}\n\n    .. math:: {Z}\n    """\n', 8),
        ("a.py", f'"""A CPW has ${K}$,\nand ${Z}$."""\n'.replace("\\", "\\\\"), 2),
        ("a.py", f"def cpw(w, s):\n    # {PLAIN[0]}\n    k = w\n    return k  # {PLAIN[1]}\n", 4),
        ("a.py", f'"""Stripline\n---------\nk = tanh(w/b)\n\nCPW\n---\n{PLAIN[0]}\n{PLAIN[1]}\n"""\n', 8),
        ("a.md", f"# {TITLE}\n${K}$, $x = K''''''$\n\n${Z}$\n", 4),
        ("a.ipynb", notebook(("markdown", f"# CPW\n${K}$"), ("code", "Z = 2"), ("markdown", f"So\n\n$${Z}$$")), 3),
    ],
)
def test_every_markup(name, text, line, tmp_path):
    path = written(tmp_path, name, text)
    assert findings(path) == [("k", "holds"), ("Z_0", "wrong")]
    assert results(path)[-1].claim.source[1::2] == (line, 3 if name == "a.ipynb" else None)


def test_includes_are_followed_inside_the_folder_only(tmp_path):
    written(tmp_path, "secret.tex", f"${Z}$")
    written(tmp_path, "book/parts/one.tex", f"\n${Z}$ \\input{{main}}")
    (tmp_path / "book/link.tex").symlink_to(tmp_path / "secret.tex")
    main = written(
        tmp_path,
        "book/main.tex",
        rf"\documentclass{{a}} CPW ${K}$ \input{{../secret}} \input{{link}} \include{{parts/one}}",
    )
    for path in (main, main.parent):
        paper = manuscript(path).paper
        assert [(claim.source.file.rpartition("/")[2], claim.source.line) for claim in paper.claims[:2]] == [
            ("main.tex", 1), ("one.tex", 2),
        ]  # fmt: skip
        assert sum("outside the document's folder" in remark for remark in paper.remarks) == 2


@pytest.mark.parametrize(
    "macros", [r"\def\a{\a\a}", "".join(rf"\def\{'a' * n}{{{9 * (chr(92) + 'a' * (n + 1))}}}" for n in range(1, 12))]
)
def test_a_macro_without_end_costs_only_itself(macros, tmp_path):
    path = written(tmp_path, "a.tex", rf"{macros} A CPW has $x = \a$, ${K}$ and ${Z}$.")
    assert findings(path) == [("k", "holds"), ("Z_0", "wrong")]
    assert "expands without end" in manuscript(path).paper.remarks[0]


def test_an_unreadable_equation_costs_only_itself(tmp_path):
    text = rf"CPW \begin{{align}} {K} \\ E &= \hbar \omega \\ {Z} \end{{align}}"
    assert findings(written(tmp_path, "a.tex", text)) == [("k", "holds"), ("Z_0", "wrong")]


def test_python_2_is_read_by_its_functions(tmp_path):
    text = f'def strip():\n    r"""A microstrip has {INVERTED}."""\n    print "a"\n\n\nclass Feed:\n    r"""{CPW}"""\n'
    assert [result for _, result in findings(written(tmp_path, "a.py", text))] == ["holds"] * 3
    with pytest.raises(ValueError, match="not valid Python"):
        findings(written(tmp_path, "a.py", text + '"""'))
