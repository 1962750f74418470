"""Which worked numbers pass, which are refuted, and which get no verdict. The line of most is 50.90 Ω."""

import json
import random

import pytest
from manuscripts import (
    BACKED,
    CPW,
    HALF,
    HELD,
    INPUTS,
    INVERTED,
    OPEN,
    SINH,
    TABLE,
    TANH,
    K,
    Z,
    findings,
    results,
    summary,
    written,
)

TWO_PLATES = "Sapphire has εr = 10, and silicon has εr = 11.45."
WIDER = "w = 20 µm, s = 6 µm: Z0 = 40.1 Ω"
DESIGNS = "εr = 11.45\n\n| Line | strip (µm) | slot (µm) |\n|-|-|-|\n| Wide | 10 | 6 |\n| Narrow | 10 | 3 |\n\n"
BOARD = "w = 0.6 mm, s = 0.2 mm, h = 0.4 mm and εr = 4.2"
ROWS = "h = 0.508 mm, εr = 3.55\n\n| w (mm) | s (mm) | Z0 (Ω) |\n|-|-|-|\n| 0.6 | 0.1 | 52.21 |\n"


@pytest.mark.parametrize(
    ("text", "wanted"),
    [
        (f"For {INPUTS}, $Z_0 \\approx 50.9\\,\\Omega$.", "50.9"),
        (f"For {INPUTS}, $Z_0 \\approx 51.2\\,\\Omega$.", "51.2!"),
        (f"We get $Z_0 = 52.7$ ohm for {INPUTS}.", "52.7!"),
        ("A strip width of 10 µm, a 6 µm gap and a permittivity of 11,45 give an impedance of 50.9 Ω.", "50.9"),
        ("- Strip width (w): 10 µm (drawn)\n- Gap (s): 6 µm\n- ε_r: 11.45\n\nThis gives **55.1 Ω**.", "55.1!"),
        (TABLE.format("41.8"), "50.9 41.8"),
        (TABLE.format("43.8"), "50.9 43.8!"),
        (
            "| Symbol | Meaning | Value | Unit |\n|-|-|-|-|\n| $w$ | width | 10 | µm |\n| $s$ | gap | 6 | µm |\n"
            "\n$k = 0.625$",
            "0.625!",
        ),
        (f"For {INPUTS}, the measured $Z_0 = 53.1\\,\\Omega$.", ""),
        (r"With $w = 10$ µm, $s = 9$ µm and $\epsilon_r = 11.45$ we are near $Z_0 = 50\,\Omega$.", ""),
        ("With $w = 10$ µm, $Z_0 = 57.3\\,\\Omega$.", ""),
        (f"For {INPUTS}, $K(k')/K(k) = 1.348$ and $K(k) = 1.90$.", "1.348 1.90!"),
        (f"For {INPUTS}, $k = 0.555$. So $k' = \\sqrt{{1 - k^2}} = 0.832$.", "0.555! k'"),
        (
            f"For {INPUTS}, $\\epsilon_{{eff}} = 6.2$, so $Z_0 = \\frac{{94.25}}{{\\sqrt{{6.2}}}} \\cdot 1.35 = "
            "51.1\\,\\Omega$.",
            "6.2 51.1",
        ),
        ("Drawn with w 10 um, s 6 um and er 11.45, it has Z0 = 50.9 ohm.", "50.9"),
        (f"A line with {INPUTS} comes to 50.9 Ω, and its neighbour to 62.5 Ω.", "50.9"),
        (TABLE.replace("Z0 (Ω)", "Z0 (formula)").format("41.8"), "50.9 41.8"),
        (r"With $a = 10$ µm, $b = 4$ µm and $\epsilon_r = 11.45$, $Z_0 = 57.3\,\Omega$.", ""),
        (TABLE.replace("50.9", "50,9").format("43,8"), "50.9 43.8!"),
        (f"For {INPUTS}, $k' = 0.891$.", "0.891"),
        ("`w=10 / s=6 / εr=11.45` gives Z0 = 50.9 Ω.", "50.9"),
        ("With w=10um/s=6um/εr=11.45, Z0=53.9Ω/εeff=6.225.", "53.9! 6.225"),
        ("With w = 10 µm, s = 6 µm and εr = 11.45 *as assumed*, Z0 = 50.9 Ω.", "50.9"),
        (f"For {INPUTS}, l = 0.424 µH/m and c = 163 pF/m.", "0.424 163"),
        (f"For {INPUTS}, l = 0.484 µH/m.", ""),
        (f"The line is 6 mm long, with {INPUTS}. Beside it goes 1 pF.", ""),
        ("εr = 11.45\n\n| Gap | Width for 50 Ω | k |\n|-|-|-|\n| 6 µm | 10.6 µm | 0.469 |", "0.469"),
        # A slip in K is reported once.
        (f"For {INPUTS}, $K(k) = 1.663$ and $K(k') = 2.442$. So $Z_0 = 55.5$ Ω.", "1.663 2.442!"),
        (f"For {INPUTS}, $K(k) = 1.663$ and $K(k') = 2.442$. So $Z_0 = 58.5$ Ω.", "1.663 2.442! 58.5!"),
        (f"For {INPUTS}, $K(k) = 1.66$ and $K(k') = 2.24$. So $Z_0 = 51.0$ Ω.", "1.66 2.24 51.0"),
        (f"For {INPUTS}, K'/K = 1.468. So $Z_0 = 55.5$ Ω.", "1.468!"),
        (f"For {INPUTS}, K(k)/K(k') = 0.681. So $Z_0 = 55.5$ Ω.", "0.681!"),
        (f"Take {INPUTS}. XY2D gives 47.8 Ω.", ""),
        (f"Take {INPUTS}. Substitution gives 47.8 Ω.", "47.8!"),
        ("При w = 10 мкм, s = 6 мкм и εr = 11,45 получаем C = 163 пФ/м, L = 424 нГн/м.", "163 424"),
        # A modulus that is chosen has not been rounded.
        ("| k | K(k)/K(k') |\n|-|-|\n| 0.4 | 0.689 |\n| 0.5 | 0.782 |", "0.689! 0.782"),
        ("| k | K(k') |\n|-|-|\n| 0.4 | 2.257 |\n| 0.5 | 2.157 |", "2.257! 2.157"),
        ("For k = 0.5 and εr = 11.45, Z0 = 50.3 Ω.", "50.3!"),
        ("For k ≈ 0.5 and εr = 11.45, Z0 = 50.9 Ω.", ""),
        ("On εr = 11.45, Z0 = 50 Ω needs k = 0.469. With w = 10 µm the gap is then s = 7.7 µm.", ""),
        ("One has εr = 9.9. So ε_eff = 5.45.\n\nThe other has εr = 3.78. So ε_eff = 5.45.", "5.45"),
        ("## One\nWith εr = 9.9, ε_eff = 5.45.\n## Two\nThis has εr = 3.78. So ε_eff = 5.45.", "5.45 5.45!"),
        ("We have εr = 11.45, w = 6 µm and s = 10 µm. It is short. Its impedance is 50.90 Ω.", "50.90!"),
        ("εr = 11.45\n\n| Width w (µm) | Gap s (µm) | Z0 (Ω) |\n|-|-|-|\n| 10 | 6 | 53.9 |", "53.9!"),
        (f"Take {INPUTS}.\n\n| Step | Expression | Result |\n|-|-|-|\n| 1 | $k = w/(w + 2s)$ | 0.412 |", "k 0.412!"),
        (f"Take {INPUTS}.\n\n| Quantity | Formula | Value |\n|-|-|-|\n| k | w/(w + 2s) | 0.4545 |", "k 0.4545"),
        ("```console\n$ line --eps-r 11.45\neps_eff = 6.225\n```", "6.225"),
        (f"For {INPUTS}, Z0 = 50.9 Ω (target 50 Ω).", "50.9"),
        ("| k | K(k) | K(k') |\n|-|-|-|\n| 0.6 | 1.715 | 1.995 |", "1.715! 1.995"),
        ("Com εr = 11.45, w = 10 µm e s = 6 µm dá 50.9 Ω.", "50.9"),
        (f"For {INPUTS}, the impedance is 51π times something.", ""),
        # A gap of 14 µm would give this.
        (f"The die is 14 µm off centre.\n\nWe draw {INPUTS}.\n\nAfter etching, Z0 = 64.9686 Ω.", ""),
        (f"Take {INPUTS}. So $Z_0 = 53.1$ Ω.", "53.1!"),
        (f"Take {INPUTS}.\n## Result\n$Z_0 = 53.1$ Ω.", "53.1!"),
        (r"With $\epsilon_r = 11.45$ and $w/s = 10/6$ µm, $Z_0 = 50.9$ Ω.", "50.9"),
        (r"With $\epsilon_{eff} = 6.2$, $w = 20$ µm and $s = 6$ µm, $Z_0 = 45.3$ Ω.", "45.3!"),
        (r"With $\epsilon_{eff} = 6$, $w = 10$ µm and $s = 6$ µm, $Z_0 = 50.9$ Ω.", ""),
        ("线宽w=10um，间隙s=6um，硅er=11.45，阻抗Z0=50.9Ω", "50.9"),
        (TABLE.replace("Z0 (Ω)", "Conformal").replace("50.9", "50.90").format("43.80"), "50.90"),
        (r"With $\epsilon_r = 11.45$ and trace / gap: 10 µm / 6 µm, $Z_0 = 50.9$ Ω.", "50.9"),
        ("A microstrip on εr = 11.45 is wide.\n\nThe CPW has w = 10 µm, s = 6 µm and Z0 = 50.9 Ω.", "50.9"),
        ("A microstrip on εr = 11.45 is wide.\n\nThe CPW has w = 10 µm, s = 6 µm and Z0 = 57.9 Ω.", ""),
        (f"And $L = \\mu_0 K(k')/4K(k)$, which for {INPUTS} gives 444 nH/m.", "L 444!"),
        # Words in place of signs.
        ("The strip w is 10 µm, the gap s is 6 µm and εr is 11.45, so Z0 is 53.9 Ω.", "53.9!"),
        ("The strip and the gaps are 10 and 6 µm. With εr = 11.45, the impedance is 53.9 Ω.", "53.9!"),
        ("At (w, s) = (10, 6) µm and εr = 11.45, Z0 (Ω): 50.9", "50.9"),
        ("On εr = 11.45 the velocity factor is 0.401.", "0.401"),
        ("On εr = 11.45, $v = 1.35 \\times 10^8$ m/s.", "1.35e8!"),
        ("При w = 10 мкм, s = 6 мкм и εr = 11,45 получаем Z0 = 53,9 Ом.", "53.9!"),
        ("線幅 10 µm、ギャップ 6 µm、比誘電率 11.45 で、インピーダンスは 50.9 Ω", "50.9"),
        (f"For {INPUTS} we find $Z_0 \\approx 57$ Ω, close to the target.", "57!"),
        (f"For {INPUTS}, Z0 = ~50.9 Ω.", "50.9"),
        (f"For {INPUTS}, the effective er = 6.225 and Z0 = 50.9 Ω.", "6.225 50.9"),
        ("For w = 10 µm, s = 8 µm and εr = 11.45 we get Z0 = 50.0 Ω.", "50.0!"),
        ("For w = 10 µm and s = 6 µm, the modulus is 0.4545.", "0.4545"),
        (f"For {INPUTS}, $Z_0 = \\underline{{50.9\\,\\Omega}}$.", "50.9"),
        ("Our mask has w = 10 µm, gap to ground: 6 µm, on εr = 11.45. So Z0 = 53.9 Ω.", "53.9!"),
        ("При $w=10$ мкм, $s=6$ мкм, $\\epsilon_r=9,6$ получаем $k=0,455$.", "0.455"),
        ("For w = 10 µm, s = 10 µm and εr = 11.45 this gives Z0 ≈ 50 Ω.", "50!"),
        ("For w = 10 µm, s = 7 µm and εr = 11.45 this gives Z0 ≈ 50 Ω.", ""),
        (f"With $L = \\mu_0 K(k')/4K(k)$ and {INPUTS}, L = 424 µH/m.", "L 424!"),
        (f"For {INPUTS}, C0 = 4 ε0 K(k)/K(k') = 26.26 pF/m.", "C_0 26.26"),
        # Expressions on the left.
        ("In air, with w = 10 µm and s = 5 µm, it has 30π·K(k')/K(k) = 120.6 Ω.", "Z_x 120.6"),
        ("In air, with w = 10 µm and s = 5 µm, it has 60π·K(k')/K(k) = 241.1 Ω.", ""),
        (f"For {INPUTS} and $m = k^2$, K(m) = 1.663 and K(1-m) = 2.342.", "m 1.663 2.342!"),
        ("With w = 10 µm, w + 2s = 22 µm and εr = 11.45, Z0 = 50.9 Ω.", "50.9"),
        ("With s/w = 0.6 and εr = 11.45, Z0 = 53.9 Ω.", "53.9!"),
        ("If $w = 2s$ and εr = 11.7, Z0 = 47.8 Ω.", "47.8"),
        (
            f"For {INPUTS}, $k^2 = 0.2066$, $\\sqrt{{\\epsilon_{{eff}}}} = 2.495$ and K/K'(k) = 0.742.",
            "0.2066 2.495 0.742",
        ),
        (f"For {INPUTS}, $v = 0.401 c \\approx 1.20 \\times 10^8$ m/s.", "0.401 1.20e8"),
        (f"Take {INPUTS}. In air, Z0 = 127.0 Ω.", "127.0"),
        # Inputs that no words name can give a pass, and never a refutation.
        ("A 10/6 µm line on silicon (11.45) has Z0 = 50.9 Ω.", "50.9"),
        ("A 10/6 µm line on silicon (11.45) has Z0 = 53.9 Ω.", ""),
        ("```python\nz = f(width=10e-6, gap=6e-6, eps_r=11.45)\n```\nSo Z0 = 50.9 Ω.", "50.9"),
        ("```python\nz = f(width=10e-6, gap=6e-6, eps_r=11.45)\n```\nSo Z0 = 53.9 Ω.", ""),
        (f"For {INPUTS}, the delay comes to 8.3224 ps/mm.", "8.3224"),
        ("For S = 10 µm, W = 6 µm and εr = 11.45, Z0 = 50.9 Ω.", ""),
        ("The strip is 10 µm wide and the grounds are 22 µm apart; εr = 11.45, Z0 = 50.9 Ω.", "50.9"),
        ("The pad has w = 300 µm and s = 120 µm. On εr = 11.45, Z0 = 50.9 Ω.", ""),
        (f"Take {INPUTS}. With x = 3 µm and εr = 11.45, Z0 = 43.8 Ω.", ""),
        # One result may show which they are, and then ties the next to them.
        ("Sea 10 µm y 6 µm, εr = 11.45. Da k = 0.4545 y por tanto Z0 = 53.9 Ω.", "0.4545 53.9!"),
        ("Sea 10 µm y 6 µm, εr = 11.45. Da k = 0.4545 y por tanto Z0 = 50.9 Ω.", "0.4545 50.9"),
        ("Sea 10 µm y 6 µm, εr = 11.45. Da k = 0.5 y por tanto Z0 = 53.9 Ω.", ""),
        (f"Take {INPUTS}.\n## Tal\n- k = 0.4545\n- Z0 = 53.9 Ω", "0.4545 53.9!"),
        (f"Take {INPUTS}.\n## Tal\n- Z0 = 53.9 Ω", ""),
        (f"Take {INPUTS}.\n## Simulation results\n- k = 0.4545\n- Z0 = 53.9 Ω", "0.4545"),
        (f"Take {INPUTS}.\n\nWe measured:\n- Z0 = 53.9 Ω", ""),
        (f"A piece 4 mm long with {INPUTS} has C = 0.654 pF.", "0.654"),
        (f"A piece 4 mm long with {INPUTS} has C = 0.754 pF.", ""),
        ("On εr = 11.45, w = 10 µm and the gap is 6 µm. A test gives Z0 = 50.9 Ω.", "50.9"),
        ("The strip is 5 µm thick and the gap is 6 µm, so on εr = 11.45 we get Z0 = 50.9 Ω.", ""),
        ("线宽 w＝10 µm，间隙 s＝6 µm，得 k＝0.475", "0.475!"),
        ("```\nw = 10 um, s = 6 um\nk = w/(w + 2s)    -> 0.475\n```", "k 0.475!"),
        # Gupta's Δ is 0.299 µm here.
        (f"With $\\Delta = (1.25 t/\\pi)(1 + \\ln(4\\pi w/t))$, t = 91.5 nm and {INPUTS}, Z0 = 49.73 Ω.", "49.73"),
        (r"For $w = 10$ µm, $s = 6$ µm and $\epsilon_r = 11$.45, $v = 1.20$ $\times 10^8$ m/s.", "1.20e8"),
        ("For w = 10 µm and s = 6 µm on semi-insulating GaAs (εr = 12.9) we get Z0 = 53.9 Ω.", "53.9!"),
        (f"For {INPUTS}, $Z_0 = 1 + \\dots = 50.9$ Ω.", "50.9"),
        (
            f"For {INPUTS}, Z0 = 50.9 Ω.\n## Later\nWe met 12 µm, 4 µm, 9 µm, 30 µm, 7 µm.\n\nIt has Z0 = 50.9 Ω.",
            "50.9 50.9",
        ),
        (f"{TWO_PLATES} On sapphire, w = 10 µm and s = 6 µm give Z0 = 54.2 Ω.", "54.2"),
        (f"{TWO_PLATES} On sapphire, w = 10 µm and s = 6 µm give Z0 = 50.9 Ω.", ""),
        (f"For {INPUTS}, K(k) = 1.854 and ε_eff = (11.45 + 1)/2 = 6.725.", "1.854! 6.725!"),
        (f"Take {INPUTS}.\n## Next\nFor the geometry above we find Z0 = 53.9 Ω.", "53.9!"),
        (f"Taking {INPUTS} gives k = 0.63.", "0.63!"),
        # A slip is reported once.
        (f"For {INPUTS}, Z0 = 53.9 Ω. So Z0 = 53.9 Ω.", "53.9!"),
        # Its own sentence rules out other inputs that would fit.
        (f"For {INPUTS}, Z0 = 68.27 Ω.", "68.27!"),
        (TABLE.replace("50.9", "41.84").format("50.90"), "41.84! 50.90!"),
        ("## With w = 10 µm, s = 6 µm and εr = 11.45\nSo Z0 = 53.9 Ω.", "53.9!"),
        (r"$w = 1 0 ~ \mu \mathrm { m }$, $s = 6 ~ \mu \mathrm { m }$ give $k = 0 . 4 7 5$ .", "0.475!"),
        ("With w = 20e-6 m, s = 10e-6 m and εr = 11.45 we get Z0 = 49.6 Ω.", "49.6!"),
        (f"For {INPUTS}, Z0 = 53.9 Ω (target 55 Ω).", "53.9!"),
        ("On εr = 11.45, a strip of 6 µm and a gap of 10 µm give Z0 = 50.90 Ω.", ""),
        (f"For {INPUTS}, Z0 = 37.77 × K(63°)/K(27°) = 50.9 Ω", "50.9"),
        (f"Take {INPUTS}.\n\nThe launcher has w = 20 µm and s = 6 µm, which gives Z0 = 50.9 Ω.", ""),
        (f"For {INPUTS}, Z0 = 50.9 Ω.\n## Two\nw = 10 µm, s = 6 µm, εr = 9.8. Then Z0 = 50.9 Ω.", "50.9 50.9!"),
        (f"For {INPUTS}, k ≈ 0.45. So K(k') ≈ 2.252.", "0.45 2.252"),
        (f"For {INPUTS}, k ≈ 0.45. So K(k') ≈ 2.352.", "0.45 2.352!"),
        ("The strip is 10 µm wide, in a 22 µm gap between the ground planes. So k = 0.4545.", "0.4545"),
        (f"Take {INPUTS}.\n## Simulation\nBy conformal mapping, for w = 20 µm and s = 6 µm, Z0 = 45.1 Ω.", "45.1!"),
        (f"{DESIGNS}The narrow one has Z0 = 41.8 Ω.", "41.8"),
        (f"{DESIGNS}The narrow one has Z0 = 50.9 Ω.", ""),
        ("Take εr = 11.45. At twice the size, w = 20 µm and s = 12 µm give Z0 = 50.9 Ω and k = 0.625.", "50.9 0.625!"),
        (f"For {INPUTS}, k = 0.4545.\n## Next\nFor w = 20 µm and s = 6 µm, Z0 = 50.9 Ω.", "0.4545 50.9!"),
        (f"Take {INPUTS}. With k = 0.5, K(k)/K(k') = 1.279.", "0.5 1.279!"),
        ("For w = 20 µm, s = 10 µm and εr = 9.8, $\\sqrt{\\epsilon_{eff}} = 2.3$, and so Z0 = 52.5 Ω.", "2.3"),
        # These need not come from the formulas.
        (f"Take {INPUTS}.\n\nWiden the gap by 1 µm. Now k = 0.4167.", ""),
        (f"Take {INPUTS}.\n\nFrom HFSS:\n- {WIDER}\n- w = 30 µm, s = 6 µm: Z0 = 35.8 Ω", ""),
        (f"Take {INPUTS}.\n\nWe ran HFSS. It took long. We waited. {WIDER}.", ""),
        (f"Take {INPUTS}.\n\nWe ran HFSS. It took long. We go back to the formula. {WIDER}.", "40.1!"),
        (f"Take {INPUTS}.\n## Measurements\n### First chip\n{WIDER}", ""),
        (f"Take {INPUTS}.\n## On sapphire\n{WIDER}", ""),
        (f"Take {INPUTS}.\n## In NbTiN\n{WIDER}", ""),
        (TABLE.format("43.8") + "\nAll were measured.", "50.9"),
        (f"Take {INPUTS}. For Z0 = 60 Ω one needs k = 0.290.", ""),
        (f"Take {INPUTS}. With ε_eff = 6.45, Z0 = 50.0 Ω.", ""),
        (f"Take {INPUTS}. An empirical formula gives 53.9 Ω.", ""),
        (f"For {INPUTS}, K(k) ≈ 1.66 and K(k') ≈ 2.24, so K(k)/K(k') ≈ 0.7411.", "1.66 2.24"),
        (f"For {INPUTS}, $K(k') \\approx \\ln(4/k) = 2.175$.", ""),
        ("# Coplanar strips\n$k = s/(s + 2w)$\n# Summary\nThe feed has w = 10 µm, s = 6 µm and k = 0.4545.", "k"),
        (f"Take {INPUTS}. The line has 2 Z0 = 101.8 Ω.", ""),
        ("On εr = 11.45 and with s = 6 µm, line B is 20 µm wide: k = 0.625.", "0.625"),
        ("При w = 10 мкм, s = 6 мкм и εr = 11,45 всё ясно. На кварце k = 0,4545 и Z0 = 82,0 Ом.", "0.4545"),
        (f"With $C = 4\\epsilon_0\\epsilon_{{eff}} K(k)/K(k')$ and {INPUTS}, C = 160 pF/m.", "C"),
        (f"With $C_s = 2\\epsilon_0\\epsilon_r K(k)/K(k')$ and {INPUTS}, the capacitance is 170 pF/m.", "C_s"),
        (f"Cast in resin, the line with {INPUTS} has Z0 = 46.4 Ω.", ""),
        (f"We ran it through COMSOL. For {INPUTS}, Z0 = 49.6 Ω.", ""),
        (TABLE.format("43.8") + "\nTable 2: What we measured.", "50.9"),
        (f"Take {INPUTS}. Now try twice the gap.\n\nAnswer: Z0 = 62.2 Ω.", ""),
        (f"Take {INPUTS}. Now the gaps are thrice that, and $k = 10/46 = 0.2174$.", ""),
        ("We take εr = 11.45.\n\nNext comes quartz. For w = 20 µm and s = 6 µm, Z0 = 67.3 Ω.", ""),
        (f"The copper weighs 1 oz. For {INPUTS}, Z0 = 48.6 Ω.", ""),
        (f"For {INPUTS}, the required Z0 = 63.2 Ω.", ""),
        (f"Take {INPUTS}. The flux line has Z0 = 45.2 Ω.", ""),
        (f"Take {INPUTS}. Doubling the gap gives Z0 = 62.6 Ω.", ""),
        (f"Take {INPUTS}. If Z0 = 55 Ω, it reflects.", ""),
        (f"For {INPUTS}, a pair has a differential impedance of 96.3 Ω.", ""),
        (f"For {INPUTS}, Z0 = 50.9 Ω. So Z0 = 48.7 Ω.", "50.9"),
        (f"For {INPUTS}, t = 200 nm and Z0 = 49.6 Ω.", ""),
        (f"For {INPUTS}, Z0 = 51.0 Ω.", ""),
        (f"For {INPUTS}, Z0 = 50.9591 Ω.", ""),
        ("For w = 1.43 µm, s = 0.8 µm and εr = 11.45, Z0 = 49.74 Ω.", ""),
        (f"For {INPUTS}, Z0 is roughly 52 Ω.", ""),
        (f"For {INPUTS}, Z0 = 2.4 mΩ.", ""),
        (r"On $\epsilon_r = 11.45$ and with $s = 6$ µm, take $w = 10$ µm for $Z_0 = 50.0$ Ω.", ""),
        (f"Take {INPUTS}.\n## Coupler\nIt has $Z_0 = 53.1$ Ω.", ""),
        (f"Take {INPUTS}. Trenches bring it to $Z_0 = 53.1$ Ω.", ""),
        (f"Take {INPUTS}. On sapphire, $Z_0 = 53.1$ Ω.", ""),
        (f"Take {INPUTS}. Others report $Z_0 = 53.1$ Ω.", ""),
        (f"Take {INPUTS}.\n\nA mask changes a microstrip too. Here $Z_0 = 53.1$ Ω.", ""),
        (f"We apply a thickness correction. For {INPUTS}, $Z_0 = 49.1$ Ω.", ""),
        ("$K = \\text{EllipticK}(k^2) = \\text{EllipticK}(0.25) = 1.854$", "1.854!"),
        ("$k = \\frac{20}{20 + 2 \\cdot 10} = 0.4$", "0.4!"),
    ],
)
def test_worked_numbers(text, wanted, tmp_path):
    assert summary(tmp_path, CPW + text) == (HELD + wanted).strip()


def test_a_number_that_follows_from_a_wrong_formula_is_not_reported_again(tmp_path):
    text = f"# CPW\n{K}, {HALF} and {INVERTED}. For {INPUTS}, $Z_0 = {{}}\\,\\Omega$."
    assert summary(tmp_path, text.replace("{}", "28.0")) == "k ε_eff Z_0!"
    assert summary(tmp_path, text.replace("{}", "50.9")) == "k ε_eff Z_0! 50.9"


@pytest.mark.parametrize(("number", "verdict"), [("1.94", "holds"), ("3.84", "wrong")])
def test_the_total_of_a_comb(number, verdict, tmp_path):
    """By Igreja and Dias's formulas in mpmath, it is 1.93638 pF."""
    text = (
        "# Interdigital capacitor\nη = w/(w + s); k_I = sin(πη/2); k_E = 2√η/(1 + η)\n\n"
        "C_I = ε0 L (1 + εr) K(k_I)/K(k_I')\n\nC_E = ε0 L (1 + εr) K(k_E)/K(k_E')\n\n"
        "C = (N - 3) C_I/2 + 2 C_I C_E/(C_I + C_E)\n\n"
        f"For N = 40, L = 2 mm, w = 15 µm, s = 10 µm and εr = 3.8, C = {number} pF."
    )
    assert findings(written(tmp_path, "a.md", text))[-1] == (number, verdict)


@pytest.mark.parametrize(("number", "wanted"), [("1.88", "k C 1.88"), ("2.28", "k C 2.28!")])
def test_a_total_from_a_count_and_a_length_in_words(number, wanted, tmp_path):
    text = (
        "# Interdigital capacitor\nk = sin(πw/(2(w + s)))\n\nC = (N - 1) L ε0 (1 + εr)/2 · K(k)/K(k')\n\n"
        f"The 20 fingers are 2 mm long, with w = 25 µm, s = 25 µm and εr = 10.2, so C = {number} pF."
    )
    assert summary(tmp_path, text) == wanted


@pytest.mark.parametrize(("number", "wanted"), [("15.7", " 15.7"), ("17.7", "")])
def test_a_length_that_is_defined_in_a_table_without_units(number, wanted, tmp_path):
    """In mpmath, the comb has 15.653 fF."""
    text = (
        "# Interdigital capacitor\nThe leads are 60 µm long. Under the pads, εr = 11.45. "
        "k = sin(πw/(2(w + s))); l_e = l - d\n\n"
        "C = (N - 1) l_e ε0 (1 + εr)/2 · K(k)/K(k')\n\n"
        f"| N | l | s | w | d | C (fF) |\n|-|-|-|-|-|-|\n| 4 | 80 | 4 | 8 | 6 | {number} |"
    )
    assert summary(tmp_path, text) == "k C" + wanted


def test_a_number_does_not_pass_as_that_of_a_line_without_formulas(tmp_path):
    """0.545 is the slab's modulus for coplanar strips, and 0.477 is the waveguide's."""
    text = f"# A coplanar line\n{K}, {SINH}, {OPEN}, {Z}. For w = 100 µm, s = 50 µm and h = 254 µm, k_1 = 0.545."
    assert summary(tmp_path, text) == "k k_1 ε_eff Z_0 0.545!"


@pytest.mark.parametrize(
    ("steps", "complement", "wanted"),
    [
        ("0.7939/0.9647 ≈ 0.8230", "0.5680", "0.8230 k_1' 0.5680"),
        ("0.794/0.965 ≈ 0.8228", "0.5683", "0.8228 k_1'"),
        ("0.7939/0.9652 ≈ 0.8225", "0.5688", "k_1'"),
        ("0.7939/0.9657 ≈ 0.8221", "0.5693", "0.8221! k_1'"),
    ],
)
def test_rounding_explains_no_false_step_and_moves_no_blame(steps, complement, wanted, tmp_path):
    """In mpmath, k_1 is 0.823068, and tanh 2.010 is 0.9647."""
    text = (
        f"# Grounded CPW\n{K}, {TANH}, {BACKED}.\n\nTake w = 0.35 mm, s = 0.15 mm, h = 0.254 mm and εr = 3.66.\n\n"
        rf"$k_1 = \tanh(1.082)/\tanh(2.010) ≈ {steps}$, so $k_1' = \sqrt{{1 - k_1^2}} ≈ {complement}$."
    )
    assert summary(tmp_path, text) == f"k k_1 Z_0 {wanted}"


@pytest.mark.parametrize(("number", "wanted"), [("25.5", "k ε_eff Z_0!"), ("35.5", "k ε_eff Z_0! 35.5!")])
def test_a_number_may_follow_from_the_second_formula_of_a_chain(number, wanted, tmp_path):
    chain = Z.replace("30", "15").replace("=", r"= \sqrt{L/C} =")
    found = summary(tmp_path, f"# CPW\n{K}, {HALF}, {chain}. For {INPUTS}, $Z_0 = {number}$ Ω.")
    assert found.replace("Z_0 ", "") == wanted


def test_a_defined_length_is_what_its_definition_says(tmp_path):
    """Its letter suggests half of that."""
    text = f"# CPW\nb = a + 2*gap, k = a/b, {HALF}, {Z}. For a = 10 µm, b = 22 µm and εr = 11.45, Z0 = "
    assert summary(tmp_path, text + "50.9 Ω").endswith(" 50.9")
    assert summary(tmp_path, text + "68.5 Ω").endswith(" 68.5!")


@pytest.mark.parametrize(
    ("text", "wanted"),
    [
        (f"For {INPUTS}, $Z_0 = 53.9$ Ω. A coaxial connector feeds it.", "53.9!"),
        (f"For {INPUTS}, $Z_0 = 50.9$ Ω.\n\nA microstrip follows.", "50.9"),
        (f"For {INPUTS}, $Z_0 = 50.9$ Ω.\n\nA microstrip follows.\n\nIts impedance is 57.3 Ω.", "50.9"),
    ],
)
def test_another_line_may_be_named_after_an_example(text, wanted, tmp_path):
    assert summary(tmp_path, f"{CPW}# Design\n{text}") == HELD + wanted


def test_a_number_does_not_pass_by_a_formula_that_is_undecided(tmp_path):
    text = f"# CPW\nFor w = 0.4 mm and s = 0.3 mm, $k = w/(w + s) = 0.571$. {Z}"
    assert summary(tmp_path, text) == "k? Z_0"


def test_a_thin_slab_does_not_pass_as_a_half_space(tmp_path):
    text = f"# CPW\n{K}, {SINH}, {OPEN}. For w = 30 µm, s = 20 µm, h = 100 µm and εr = 12.9, ε_eff = "
    assert summary(tmp_path, text + "6.83") == "k k_1 ε_eff 6.83"
    assert summary(tmp_path, text + "6.95") == "k k_1 ε_eff 6.95!"
    assert summary(tmp_path, text + "6.95. That is the simple estimate.") == "k k_1 ε_eff"


def test_a_number_that_rests_on_a_formula_of_the_documents_own_is_not_refuted(tmp_path):
    text = f"# CPW\n$k = w/(w + 2s) + 0.37 t/s$, {HALF}, {Z}. For {INPUTS}, $Z_0 = 48.3$ Ω."
    assert summary(tmp_path, text) == "ε_eff Z_0"


def test_a_value_of_the_mean_shows_a_half_space(tmp_path):
    text = f"# CPW\nTake {INPUTS}.\n## One\nε_eff = 12.45/2 = 6.225\n## Two\n{K}, {Z[:-1]} \\approx 53.9\\,\\Omega$"
    assert summary(tmp_path, text) == "6.225 k Z_0 53.9!"


def test_numbers_for_a_line_that_only_its_capacitance_names(tmp_path):
    """In mpmath, the line under the lid has 38.520 Ω."""
    text = (
        f"# CPW under a lid\n{K}, $k_2 = \\tanh(\\pi w/4d)/\\tanh(\\pi (w + 2s)/4d)$, "
        "$C = 2\\epsilon_0(\\epsilon_r K(k)/K(k') + K(k_2)/K(k_2'))$, $L = \\mu_0/(2(K(k)/K(k') + K(k_2)/K(k_2')))$. "
        "For w = 12 µm, s = 12 µm, d = 4 µm and εr = 11.45, Z0 = "
    )
    assert summary(tmp_path, text + "38.5 Ω") == "k k_2 C L 38.5"
    assert summary(tmp_path, text + "41.5 Ω") == "k k_2 C L 41.5!"


def test_layers_whose_formulas_have_an_index(tmp_path):
    """In mpmath, ε_eff is 4.4909."""
    text = (
        f"# CPW on two layers\n{K}, {SINH.replace('k_1', 'k_i').replace('4h', '4h_i')}, "
        "$q_i = K(k_i)K(k')/(2K(k_i')K(k))$, "
        "$\\epsilon_e = 1 + q_1(\\epsilon_1 - \\epsilon_2) + q_2(\\epsilon_2 - 1)$. "
        "For w = 20 µm, s = 5 µm, h_1 = 0.6 µm, h_2 = 500 µm, ε_1 = 35 and ε_2 = 4.5, ε_e = 4.49."
    )
    assert summary(tmp_path, text) == "k k_i q_i ε_e 4.49"


@pytest.mark.parametrize(
    ("text", "wanted"),
    [
        # The backed line has ε_eff = 2.889 and Z0 = 51.7 Ω.
        (f"With {BOARD}, ε_eff = 2.889 and Z0 = 51.7 Ω.", "2.889 51.7"),
        (f"With {BOARD}, ε_eff = 3.27 and Z0 = 51.7 Ω.", "3.27! 51.7"),
        (f"With {BOARD}, ε_eff = 3.27 and Z0 = 48.6 Ω.", ""),
        (f"{ROWS}| 0.9 | 0.2 | 49.14 |\n| 0.4 | 0.3 | 90.35 |", "52.21 49.14 90.35!"),
        (f"{ROWS}| 0.4 | 0.3 | 90.35 |", "52.21"),
    ],
)
def test_results_that_hold_stand_for_a_formula_that_is_not_printed(text, wanted, tmp_path):
    assert summary(tmp_path, f"# Grounded CPW\n{text}") == wanted


@pytest.mark.parametrize(("words", "wanted"), [("Conformal mapping gives", "53.9!"), ("It has", "")])
def test_words_may_stand_for_the_formula_of_a_half_space(words, wanted, tmp_path):
    assert summary(tmp_path, f"# CPW\nTake {INPUTS}. {words} Z0 = 53.9 Ω.") == wanted


def test_widths_that_words_name_are_not_exchanged_for_a_pass(tmp_path):
    text = "# CPW\nThe strip width is 6 µm, and the gap is 10 µm.\n\nOn εr = 11.45 the impedance is 50.90 Ω."
    assert summary(tmp_path, text) == ""


def test_letters_that_no_formula_uses_may_be_exchanged(tmp_path):
    assert summary(tmp_path, "# CPW\nS = 10 µm, W = 6 µm, εr = 11.45.\n\nZ0 = 50.9022 Ω") == "50.9022"


def test_a_film_is_no_substrate(tmp_path):
    text = f"# CPW\n{K}, {SINH}, {OPEN}, {Z}. A 200 nm thick film with {INPUTS} has Z0 = 50.9 Ω."
    assert summary(tmp_path, text) == "k k_1 ε_eff Z_0 50.9"


def test_inputs_in_a_notebooks_code_are_shown_as_assumed(tmp_path):
    cells = [("markdown", CPW), ("code", "w = 10e-6\ngap = 6e-6\ner = 11.45"), ("markdown", "So Z0 = 50.9 Ω.")]
    text = json.dumps({"cells": [{"cell_type": kind, "source": source} for kind, source in cells]})
    assert (
        "its inputs are w = 10 μm, s = 6 μm, eps_r = 11.45" in results(written(tmp_path, "a.ipynb", text))[-1].assumed
    )


def test_among_many_unnamed_lengths_few_random_numbers_pass(tmp_path):
    draw = random.Random(1)
    lengths = ", ".join(f"{size} µm" for size in draw.sample(range(2, 60), 10))
    numbers = "\n\n".join(f"Here Z0 = {draw.uniform(35, 80):.1f} Ω." for _ in range(60))
    found = findings(written(tmp_path, "a.md", f"{CPW}On εr = 11.45 we draw {lengths}.\n\n{numbers}"))[3:]
    # Each of the 100 pairs would fit one of them in four.
    assert len(found) <= 2 and all(outcome == "holds" for _, outcome in found)
