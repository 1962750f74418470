"""Right formulas in notations that could be misread. Each has a twin with a real slip, which must still be found."""

import pytest
from manuscripts import summary

HEAD = "# CPW\nThe strip has width w and the gaps width s, on a substrate of thickness h.\n\n"
K, Z = "k = w/(w + 2s)", "Z0 = 30 pi/sqrt(eps_eff) * K(k')/K(k)"
INVERTED = "Z0 = 30 pi/sqrt(eps_eff) * K(k)/K(k')"
K1 = "k1 = sinh(pi w/(4h))/sinh(pi (w + 2s)/(4h))"
HALF_OF_Q = "eps_eff = 1 + (er - 1)/2 * K(k1)/K(k1')"
WITH_SCIPY = "Z0 = 30*pi/sqrt(eps_eff)*ellipk(1 - k)/ellipk(k)"


def fenced(*lines):
    return HEAD + "```\n" + "\n".join(lines) + "\n```"


@pytest.mark.parametrize(
    ("right", "wrong"),
    [
        ([K, "k = k**2", WITH_SCIPY], [K, WITH_SCIPY]),
        ([K, "k **= 2", WITH_SCIPY], [K, WITH_SCIPY]),
        ([K, "k <- sqrt(1 - k^2)", INVERTED], [K, INVERTED]),
        ([K, Z.replace("30", "15"), "Z0 *= 2"], [K, Z.replace("30", "15")]),
        ([K, K1, f"{HALF_OF_Q}  # substrate", "    * K(k')/K(k)"], [K, K1, f"{HALF_OF_Q}  # substrate"]),
        ([K, K1, f"{HALF_OF_Q} ...", "    * K(k')/K(k)"], [K, K1, HALF_OF_Q]),
        ([K, f"{Z} (c)"], [K, f"{INVERTED} (c)"]),
        ([K, K1, "q = K(k1)/K(k1') / K(k)/K(k') / 2", "eps_eff = 1 + q (er - 1)"], [K, K1, HALF_OF_Q]),
        ([f"{K}      k = s/(s + 2w)", f"{Z}      {INVERTED.replace('30', '120')}"], [K, INVERTED]),
        (
            ["m = (w/(w + 2s))^2", "Z0 = 30*pi/sqrt(eps_eff)*ellipkm1(m)/ellipk(m)"],
            ["m = (w/(w + 2s))^2", "Z0 = 30*pi/sqrt(eps_eff)*ellipk(m)/ellipkm1(m)"],
        ),
        ([K, "Z0 = 30*pi/sqrt(eps_eff)*ellipkp(k)/K(k)"], [K, INVERTED]),
        ([K, "c(k) = sqrt(1 - k^2)", "k' = c(k)", Z], [K, "k' = sqrt(1 - k)", Z]),
    ],
)
def test_as_code_is_written(right, wrong, tmp_path):
    assert "!" not in summary(tmp_path, fenced(*right))
    assert "!" in summary(tmp_path, fenced(*wrong))


def test_a_formula_does_not_pass_with_the_value_that_an_update_replaced(tmp_path):
    assert summary(tmp_path, fenced(K, "k = k**2", Z)) == "k"


def test_lengths_in_units_of_the_thickness(tmp_path):
    text = f"{HEAD}{{}}\n\n{K}\n\nk1 = sinh(pi w/4)/sinh(pi (w + 2s)/4)\n\n{HALF_OF_Q} * K(k')/K(k)"
    assert "!" not in summary(tmp_path, text.format("All lengths are in units of h."))
    assert "!" in summary(tmp_path, text.format(""))


def test_columns_for_two_lines(tmp_path):
    rows = f"| | CPW | CPS |\n|-|-|-|\n| modulus | `{K}` | `k = s/(s + 2w)` |\n"
    rows += f"| impedance | `{{}}` | `{INVERTED.replace('30', '120')}` |"
    assert "!" not in summary(tmp_path, HEAD + rows.format(Z))
    assert summary(tmp_path, HEAD + rows.format(Z.replace("30", "60"))).count("!") == 1


@pytest.mark.parametrize("ending", [", divided by two.", "\n\n× 1/2"])
def test_a_formula_that_goes_on(ending, tmp_path):
    text = f"{HEAD}${K}$\n\n$Z_0 = 60\\pi/\\sqrt{{\\epsilon_{{eff}}}} \\cdot K(k')/K(k)$"
    assert summary(tmp_path, text + ending) == "k"
    assert summary(tmp_path, text) == "k Z_0!"


@pytest.mark.parametrize(("last", "wanted"), [("sinh^-1", "k"), ("asinh", "k k_1!")])
def test_a_power_of_minus_one_may_be_a_reciprocal(last, wanted, tmp_path):
    modulus = f"k1 = sinh(pi w/(4h)) * {last}(pi (w + 2s)/(4h))"
    assert summary(tmp_path, fenced(K, modulus, Z)).replace(" Z_0", "") == wanted


@pytest.mark.parametrize(
    ("words", "wanted"),
    [
        ("$K(k) = K_1(k)/K_1(k')$", "k"),
        ("K(k) denotes the ratio of two elliptic integrals", "k"),
        (r"$K(k) = \frac{1}{\pi} \ln(2 \frac{1 + \sqrt{k}}{1 - \sqrt{k}})$", "k"),
        ("K(k) denotes the elliptic integral", "k Z_0!"),
        ("K(k')/K(k) is the ratio of two elliptic integrals", "k Z_0!"),
    ],
)
def test_k_as_the_name_of_the_ratio(words, wanted, tmp_path):
    text = rf"{HEAD}${K}$, and $Z_0 = \frac{{30\pi}}{{\sqrt{{\epsilon_{{eff}}}} K(k)}}$. Here {words}."
    assert summary(tmp_path, text) == wanted


def test_a_word_for_a_width_in_tex(tmp_path):
    text = r"# CPW" + "\n" + r"$k = a/b$, where $a = \frac{width}{2}$ and $b = \frac{width}{2} + gap$."
    assert summary(tmp_path, text) == "k"


@pytest.mark.parametrize(("below", "wanted"), [("", "k Z_0"), ("2", "k Z_0!")])
@pytest.mark.parametrize("argument", ["k", "w/(w + 2s)"])
def test_a_script_k_for_the_ratio_is_written_out(argument, below, wanted, tmp_path):
    text = rf"{HEAD}${K}$, $\mathcal{{K}}(k) \equiv K(k)/K(k')$ and "
    text += rf"$Z_0 = \frac{{30\pi}}{{{below}\sqrt{{\epsilon_{{eff}}}} \mathcal{{K}}({argument})}}$."
    assert summary(tmp_path, text).replace(" K", "") == wanted
