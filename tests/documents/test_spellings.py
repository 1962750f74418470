"""One formula and one worked number in many spellings. Each must pass if it is right, and be refuted if not."""

import pytest
from manuscripts import CPW, HALF, K, Z, findings, summary, written

ROOT, RATIO = r"\frac{@\pi}{\sqrt{\epsilon_e}}", r"\frac{K(k')}{K(k)}"
INPUTS = "w = 10 µm, s = 6 µm and εr = 11.45"


def last_verdicts(tmp_path, name, text, *values):
    return [findings(written(tmp_path, name, text.replace("@", value)))[-1] for value in values]


@pytest.mark.parametrize(
    ("formula", "factor"),
    [
        ("C = @ ε0 (εr + 1) K(k)/K(k')", 2),
        ("C = @ e0 (er + 1) K(k)/K(k')", 2),
        ("C = @*E0*Eeff*K(k)/K(k')", 4),
        ("L = u0/@ * K(k')/K(k)", 4),
        ("Z0 = @ pi K'/(K sqrt(eps_eff))", 30),
        ("Z0 = @*pi*eps_eff**-0.5 * K(k')/K(k)", 30),
        ("Z0 = @*pi/sqrt(eps_eff) * Kp/K", 30),
        (r"$Z_0 = @.\pi.K(k')/(\sqrt{\epsilon_e}.K(k))$", 30),
        ("Z0(k) = @π/√εₑff ∙ K(k')/K(k)", 30),
        ("Z_char = @π/√ε_r,eff · K(k')/K(k) -- after Wen", 30),
        ("impedance = @*pi/sqrt(eps_eff) * K(k')/K(k)", 30),
        ("Z0 = @π/√εeff · K(k')/K(k) (eq. 2.7)", 30),
        ("Step 2  Z0 = @π/√εeff · K(k')/K(k)", 30),
        (rf"$Z_0\!=\!{ROOT}{RATIO}$", 30),
        (rf"$Z_0^{{CPW}} \overset{{(3)}}{{=}} \textcolor{{blue}}{{{ROOT}}}{RATIO}\footnotemark$", 30),
        (r"$Z_0 \triangleq \frac{\SI{@\pi}{\ohm}}{\sqrt{\upvarepsilon_e}} \flatfrac{K\pqty{k'}}{K\pqty{k}}$", 30),
        (rf"\begin{{equation}}\resizebox{{.9\hsize}}{{!}}{{$Z_0 = {ROOT}{RATIO}$}}\end{{equation}}", 30),
        (rf"\begin{{equation}}\left\{{\begin{{aligned}}Z_0 &= {ROOT}{RATIO}\end{{aligned}}\right.\end{{equation}}", 30),
    ],
)
def test_formulas(formula, factor, tmp_path):
    found = last_verdicts(tmp_path, "a.md", f"# CPW\n{K}\n\n{formula}\n", str(factor), str(2 * factor))
    assert [verdict for _, verdict in found] == ["holds", "wrong"]


@pytest.mark.parametrize(
    "text",
    [
        f"The characteristic impedance for {INPUTS} is @ Ω.",
        f"The impedance works out to @ Ω for {INPUTS}.",
        f"For {INPUTS}, we obtain @ ohms.",
        f"For {INPUTS}, Z0 comes out at @ Ω.",
        f"For {INPUTS}, *Z0 = @ Ω*.",
        f"For {INPUTS}, __Z~0~ ≒ @ Ω__.",
        rf"For {INPUTS}, $Z_0 = \unit[@]{{\varOmega}}$.",
        rf"For {INPUTS}, $Z_0 = @\text{{ $\Omega$}}$.",
        "For w = 10, s = 6 µm and substrate_er = 11.45, Z0 = @ Ω.",
        "For w_um = 10, s_um = 6 and eps_r = 11.45, z0_ohm = @.",
        "A 10-$\\mu$m-wide strip, separated from the ground planes by 6 µm, on εr = 11.45 has Z0 = @ Ω.",
        "```\nw = 10 um   s = 6 um   er = 11.45   Z0 = @ ohm\n```",
        "| w/µm | s/µm | εr | Z0/Ω |\n|-|-|-|-|\n| 10 | 6 | 11.45 | @ |",
        "Take εr = 11.45. In the last cell the gap opens to s = 6 µm with w = 10 µm, which gives k = 0.455, Z0 = @ Ω.",
    ],
)
def test_numbers(text, tmp_path):
    assert last_verdicts(tmp_path, "a.md", CPW + text, "50.9", "57.3") == [("50.9", "holds"), ("57.3", "wrong")]


@pytest.mark.parametrize(
    "listing",
    [
        "```console\n$ line --width 10um --gap 6um --er 11.45\nZ0  : @ ohm\n```",
        "```python\n>>> line = cpw(width=10e-6, gap=6e-6, eps_r=11.45)\n>>> round(line.z0, 1)\n@\n```",
        "```python\nz = cpw(w=10e-6, s=6e-6, er=11.45)  # Z0 = @ ohm\n```",
        "The call `cpw(10, 6, 11.45)` returns @ ohm.",
        "```yaml\nw_um: 10\ngap_um: 6\neps_r: 11.45\nz0_ohm: @\n```",
    ],
)
def test_a_programs_result_may_pass_and_is_not_refuted(listing, tmp_path):
    assert last_verdicts(tmp_path, "a.md", CPW + listing, "50.9", "57.3") == [("50.9", "holds"), ("Z_0", "holds")]


def test_a_width_c_and_the_speed_of_light_in_one_document(tmp_path):
    text = (
        "# CPW with finite grounds\n$a = w/2$, $b = a + s$, $c = b + W_g$, $k = (a/b)\\sqrt{(1-b^2/c^2)/(1-a^2/c^2)}$, "
        f"$C_a = 4\\epsilon_0 K(k)/K(k')$, {HALF}, {Z}, $L = 1/(c^2 C_a)$"
    )
    assert findings(written(tmp_path, "a.md", text)) == [(name, "holds") for name in ("k", "C_a", "ε_eff", "Z_0", "L")]


@pytest.mark.parametrize(
    ("definition", "wanted"),
    [("R(k) = K(k)/K(kp)", "k_1 k_2 q_1 q_2 e_eff"), ("R(k) = AGM(1, k)/AGM(1, kp)", None), ("R(x) = K(x)/K(y)", None)],
)
def test_a_call_is_no_product(definition, wanted, tmp_path):
    lines = ["k1 = w/(w + 2*s)", "k2 = sinh(pi*w/(4*h))/sinh(pi*(w + 2*s)/(4*h))", "q1 = R(k1)", "q2 = R(k2)"]
    lines += ["eeff = 1 + (er - 1)/2*q2/q1"]
    found = summary(tmp_path, f"# CPW\n`{definition}`\n\n" + "\n".join(f"- `{line}`" for line in lines))
    assert "!" not in found and found.endswith(wanted or "")


def test_the_speed_of_light_is_no_result(tmp_path):
    assert summary(tmp_path, "# CPW\nWith w = 3 mm, s = 3 mm and h = 3 mm, layer 1 has c0 = 299792458.0 m/s.") == ""
