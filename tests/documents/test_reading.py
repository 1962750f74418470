"""What a document is read as, and that nothing is refuted or passed that the text leaves open or rules out."""

import pytest
from manuscripts import BACKED, CPW, HALF, HELD, INVERTED, OPEN, SINH, TANH, K, Z, findings, results, summary, written

UPPER = r"\frac{K(k)}{K(k')} = \frac{1}{\pi}\ln\left(2\frac{1+\sqrt{k}}{1-\sqrt{k}}\right)"
BARE = UPPER.replace("(k)", "").replace("(k')", "'")
FINGERS = r"$k = \sin\frac{\pi w}{2(w + s)}$"
PI = r"\pi"
PLAIN = "K(k)/K(k') = ln(2*(1 + sqrt(k))/(1 - sqrt(k)))/(pi)"
IN_PARAMETER = r"$K(k) = \int_0^{\pi/2} \frac{dt}{\sqrt{1 - k \sin^2 t}}$"
COMB = r"$C = (N - 3) C_I/2 + 2 C_I C_E/(C_I + C_E)$"
CELLS = "$η = w/(w + s)$, $k_I = \\sin(πη/2)$, $k_E = 2√η/(1 + η)$, $C_{I,E} = ε_0 (1 + ε_r) L K(k_{I,E})/K(k'_{I,E})$"
PARTS = r"$C_a = 4\epsilon_0 K(k)/K(k')$, $C_d = 2\epsilon_0(\epsilon_r - 1) K(k)/K(k')$"
PAIR = "# Coupled CPW\n$k_e = \\sqrt{(b^2 - a^2)/(c^2 - a^2)}$, $k_o = (c/b)\\sqrt{(b^2 - a^2)/(c^2 - a^2)}$,"
MODE = r"{0}\pi K({1}')/(\sqrt{{\epsilon_e}} K({1}))"
LAYERS = f"# CPW on two layers\n{SINH.replace('4h', '4h_1')},"
TWO_SLABS = (
    f"{LAYERS} {SINH.replace('k_1', 'k_2').replace('4h', '4h_2')}, "
    "$ε_{eff} = 1 + (ε_1 - 1) K(k')K(k_1)/(2K(k)K(k_1')) + (ε_2 - 1) K(k')K(k_2)/(2K(k)K(k_2'))$."
)
DUAL = INVERTED.replace("30", "120")
TOTAL = "$C = 2ε_0 (ε_r + 1) K(k)/K(k')$"
BY_DELTA = (
    "# Coupled CPW\n$r = d/(d + 2S)$, $k_1 = (d + 2S)/(d + 2S + 2W)$, $\\delta = \\sqrt{{(1 - r^2)/(1 - k_1^2 r^2)}}$, "
    "$Z_{{0o}} = 60π K'(\\delta{odd})/(√ε_e K(\\delta{odd}))$, "
    "$Z_{{0e}} = 60π K'(\\delta{even})/(√ε_e K(\\delta{even}))$"
)
NARROW = "Z = (377π/√ε_e)/ln(2(1 + √k')/(1 - √k'))"


@pytest.mark.parametrize(
    ("text", "wanted"),
    [
        # A line that the text only turns to later excuses nothing.
        (f"# Lines\nCoplanar strips of width w have a gap s. {K}, {DUAL}.\n\nThey feed a CPW.", "k! Z_0"),
        (f"# Balun\nCoplanar strips of width w have a gap s. {K}, {HALF}.\n\nThey feed a long, long CPW.", "ε_eff"),
        (f"{CPW}A load adds $C_L$, so that $Z_L = \\sqrt{{L/(C + C_L)}}$ and $L = μ_0 K(k')/4K(k)$.", f"{HELD}L"),
        (f"# CPW\n{K}, $C_{{air}} = 2ε_0 K(k)/K(k')$, {TOTAL}, $ε_{{eff}} = C/C_{{air}}$", "k C_air! C ε_eff"),
        (f"# CPW\n{K}, $C_0 = 2ε_0 K(k)/K(k')$, {TOTAL}, $Z_0 = 1/(c\\sqrt{{C C_0}})$", "k C_0! C Z_0"),
        (BY_DELTA.format(odd="", even=" k_1"), "δ Z_0o Z_0e"),
        (BY_DELTA.format(odd=" k_1", even=""), "δ Z_0o!"),
        (f"{TWO_SLABS} The second lies on top of the metal.", "k_1 k_2 ε_eff"),
        (f"{TWO_SLABS} The first lies on top of the wafer.", "k_1 k_2"),
        # Moduli count for more than names, and words for more than both.
        (f"# CPW\n$k = S/(S + 2W)$, {Z}", "k Z_0"),
        (f"# CPW\nThe strip width $w$ and the gap $s$ give $k = s/(s + 2w)$ and {Z}.", "k! Z_0"),
        (f"# CPW\nHere $w$ is the width of the centre strip and $s$ is the gap: $k = w/(w + s)$, {Z}.", "k! Z_0"),
        (f"# CPW\n$k = w/(w + s)$, {Z}.", "k? Z_0"),
        (f"# CPW\nThe strip has width $2a$, and $k = a/b$, $b = a + s$, $s$ is the gap. {Z}", "k Z_0"),
        (f"# CPW\n$w$ and $s$ are the gap and the strip width, respectively. $k = s/(s + 2w)$, {Z}", "k Z_0"),
        (f"Jossa {K} ja {Z}.", "k Z_0"),
        (f"Jossa {K} ja {INVERTED}.", "k Z_0!"),
        (f"# CPW\nA strip of width $w$ is separated from ground by a gap of width $s$. {K}, {Z}", "k Z_0"),
        (f"# CPW\nThe distance $w$ matters most. {K}, {Z}", "k? Z_0"),
        (f"# CPW\n{K}, {Z}, and $L = (Z_0/4c) K(k')/K(k)$ with the $Z_0$ of free space.", "k Z_0 L?"),
        (f"# CPW\n{K}, {Z}, and $L = (Z_0/4c) K(k)/K(k')$ with the $Z_0$ of free space.", "k Z_0 L!"),
        (
            "# Coplanar strips\nEach strip is $W$ wide, and the spacing is $S$: $k = W/(W + 2S)$, $L = μ_0 K(k)/K(k')$",
            "k! L",
        ),
        (f"# CPW\n{K}, {SINH}. The substrate adds $C_1 = 2ε_0(ε_r + 1) K(k_1)/K(k_1')$.", "k k_1 C_1!"),
        (f"# CPW\n{K}, " + SINH.replace(r"\sinh", r"\operatorname{senh}") + f", {OPEN}", "k k_1 ε_eff"),
        (f"# CPW\n{K}, \\begin{{equation}}\\frac CL = 2ε_0(ε_r + 1) K(k')/K(k)\\end{{equation}}", "k C'!"),
        (f"# Interdigital capacitor\n{CELLS}", "η k_I k_E C_I C_E"),
        ("# Interdigital capacitor\n" + CELLS.replace("K(k_", "K'(k_").replace("(k'_", "(k_"), "η k_I k_E C_I! C_E!"),
        (f"# CPW\nTake the width of the strip, w, and the gap to ground, s. $k = s/(s + 2w)$, {Z}", "k! Z_0"),
        (f"# CPW\nw, s : the strip width and the gap. {K}, {Z}", "k Z_0"),
        (f"# CPW with and without a backing\n{K}, {TANH}, {BACKED}", "k k_1 Z_0"),
        (f"# Backed CPW\n{K}, {SINH}, {BACKED}. With wide slots it is a microstrip.", "k k_1! Z_0"),
        (f"# CPW\n{K}, and the contributions include $C = 2ε_0 ε_{{eff}} K(k)/K(k')$.", "k C!"),
        (f"# Backed CPW on a four-layer board\n{K}, {SINH}, {BACKED}", "k k_1! Z_0"),
        (f"# CPW\n{Z}\n\n| Symbol | Formula |\n|-|-|\n| k | w/(w + 2s) |\n| k' | √(1 - k) |", "Z_0 k k'!"),
        # A slip is reported where it was made.
        ("# Interdigital capacitor\n" + CELLS.replace("sin", "cos"), "η k_I! k_E C_I C_E"),
        (f"# CPW\n{K}, {TANH}, {OPEN}, {Z}", "k k_1! ε_eff Z_0"),
        (f"# Conductor-backed CPW\n{K}, {TANH}, {OPEN}, {BACKED}", "k k_1 ε_eff! Z_0"),
        (f"# Conductor-backed CPW\n{K}, {SINH}, {BACKED}", "k k_1! Z_0"),
        (f"# CPW\n{K}, $k' = \\sqrt{{1 - k}}$, {Z}", "k k'! Z_0"),
        (f"# CPW\n{K}, $k' = 1 - k^2$, {Z}", "k k'! Z_0"),
        (f"# CPW\n$k' = \\sqrt{{1 - k}}$, {Z}", "k'! Z_0"),
        (f"# CPW\n{K}, $C = 2\\epsilon_0(\\epsilon_r - 1) K(k)/K(k')$", "k C!"),
        (f"# CPW\n{K}, {TANH}, {OPEN}\n\nWe now turn to the conductor-backed line.", "k k_1! ε_eff"),
        (f"# CPW\n{K}, $Z_0 = \\sqrt{{L/C}}$, $C = 7\\epsilon_0 K(k)/K(k')$", "k Z_0"),
        (f"# CPW\n{K}, {PARTS}, $\\epsilon_e = 1 + C_d/C_a$", "k C_a C_d ε_e"),
        (f"# CPW\n{K}, {PARTS}, $\\epsilon_e = C_d/C_a$", "k C_a C_d ε_e!"),
        ("# CPW\n$k_0 = w/(w + 2s)$, $k_0' = \\sqrt{1 - k_0^2}$, $L = \\mu_0 K(k_0')/4K(K_0)$", "k_0 k_0' L?"),
        (f"# CPW\n{K}, $Z_0 = \\sqrt{{L'/C'}}$", "k Z_0"),
        ("# CPW\nk = w/(w + 2s) - the modulus; L = (μ0/4) K(k')/K(k) - the inductance", "k L"),
        (f"# CPW\n{K}, {INVERTED}, $C = 4\\epsilon_0\\epsilon_{{eff}} K(k')/K(k)$", "k Z_0! C!"),
        (f"# CPW\n{K}, $\\epsilon_{{eff}} = (\\epsilon_r - 1)/2$, {Z}", "k ε_eff! Z_0"),
        (
            f"# CPW\n{K}, {SINH}, $q = K(k_1)K(k')/(K(k_1')K(k))$, $\\epsilon_e = 1 + q(\\epsilon_r - 1)$",
            "k k_1 q! ε_e",
        ),
        (f"# CPW\n{K}, {SINH}, " + Z.replace("(k", "(k_1"), "k k_1 Z_0!"),
        (
            "# CPW\nW = trace width\nS = gap to the ground\nk = S/(S + 2W)\nZ0 = 30π/√εeff K(k')/K(k) is the impedance",
            "k! Z_0",
        ),
        (
            "# CPW\n$m = (w/(w + 2s))^2$, $L = \\mu_0 K(1 - m)/(4 K(m))$ and "
            "$Z_0 = 30\\pi K(m)/(\\sqrt{ε_{eff}} K(1 - m))$",
            "m L Z_0!",
        ),
        ("# CPW\nThe line (strip $2s$, gaps $g$) has $k = s/(s + g)$.", "k"),
        (f"# CPW\nIt has no backside metal. {K}, {TANH}", "k k_1!"),
        (f"# CPW\n$k = w/(w + s)$, {SINH}, {OPEN}", "k! k_1 ε_eff"),
        (f"# CPW\n{K}, $C = 2\\epsilon_0(\\epsilon_r + 1) l K(k')/K(k)$", "k C!"),
        (f"# CPW\nOn a thin substrate, {HALF}.", "ε_eff!"),
        ("# CPW\nIts impedance is $Z_0 = \\sqrt{C/L}$.", "Z_0!"),
        (f"# CPW\nWe use a grounded coplanar waveguide (GCPW). {K}, {SINH}", "k k_1!"),
        # Formulas with no left side, or in a program's spelling.
        (f"# CPW\n{K}, and the inductance is (μ0/4) K(k')/K(k).", "k L"),
        (f"# CPW\n{K}, and the inductance is (μ0/4) K(k)/K(k').", "k L!"),
        (f"# CPW\n{K}, $C/l = 2\\epsilon_0(\\epsilon_r + 1) K(k)/K(k')$", "k C'"),
        (f"# CPW\n{K}, `Z0 = 30*pi/eps_eff.sqrt() * K(kp)/K(k)`", "k Z_0"),
        (f"# CPW\n{K}, $l = \\frac{{\\mu_0}}{{4}} K(k')/K(k)$", "k l"),
        (f"# CPW\n{K}, {Z.replace('pi}', 'pi Ω}')}", "k Z_0"),
        (f"# CPW\n{K}, $Z_0 \\sqrt{{\\epsilon_e}} = 30\\pi K(k')/K(k)$", "k Z_0*sqrt(ε_e)"),
        (f"# CPW\n{K}, $Z_0 \\sqrt{{\\epsilon_e}} = 30\\pi K(k)/K(k')$", "k"),
        (f"# CPW\n{K}, {Z}, $n_m = \\sqrt{{(\\epsilon_r + 1)/2}}$", "k Z_0 n_m"),
        (r"# CPW" "\n" r"$\hat{k} = a/b$, $L = \mu_0 K'(\hat{k})/(4 K(\hat{k}))$", "hat(k) L"),
        (f"# CPW\n{K}, $f(k) = K(k)/K(k')$, $C_a = 4\\epsilon_0 f(k)$, $L = \\mu_0 f(k)/4$", "k K C_a L!"),
        (f"# CPW\n{K}, $L = \\underbrace{{\\frac{{\\mu_0}}{{4}}}}_{{L_0}} K(k')/K(k)$", "k L"),
        (f"# CPW\n{K}, {HALF.replace('eff', 'эфф')}", "k ε_эфф"),
        ("# CPW\nk = w/(w + 2s); k&prime; = &radic;(1 &minus; k&sup2;); L = &mu;0 K(k&prime;)/(4K(k))", "k k' L"),
        (f"# CPW\n{K}, and the inductance is\n\n$$\\frac{{\\mu_0}}{{4}} K(k)/K(k')$$", "k L!"),
        ("# CPW\nHere *k* = *w*/(*w* + 2*s*) and *L* = (μ0/4) K(*k*)/K(*k*′).", "k L!"),
        ("# CPW\n```\nk = w/(w + 2s)     (2.7)\nk' = SQRT(1 + k^2)     (2.8)\nL = mu0*K(k')/(4*K(k))\n```", "k k'! L"),
        (
            f"# CPW\n{K}, " r"$Z _ { 0 } = \frac { 6 0 \pi } { \sqrt { \epsilon _ { e } } } K ( k ' ) / K ( k )$",
            "k Z_0!",
        ),
        (
            r"# CPW"
            "\n"
            r"$$\begin{array} { l } { { k = w / ( w + 2 s ) } } \\ { { k ' = k ^ { 2 } } } \end{array}$$ " + Z,
            "k k'! Z_0",
        ),
        (f"{K}, {INVERTED}\n\nThe stripline is another matter.", "k Z_0!"),
        (f"# CPW\n{K}, {INVERTED}. Bridges stop the slot-line mode.", "k Z_0!"),
        (
            f"# Grounded CPW\n{K}, {TANH}, $A = K(k)/K(k')$, $B = K(k_1)/K(k_1')$, "
            "$Z_0 = 30\\pi/(\\sqrt{\\epsilon_e}(A + B))$",
            "k k_1 A B Z_0!",
        ),
        (f"# CPW\nIt has $k = w/(w\n+ 2s)$ and {INVERTED}", "k Z_0!"),
        (f"# CPW\nLet $S$ be the strip width and $W$ the width of each slot: $k = W/(W + 2S)$, {Z}", "k! Z_0"),
        (f"# 共面波导\n中心导带宽度为 $W$，缝隙宽度为 $G$。$k = W/(W + G)$，{Z}", "k! Z_0"),
        (f"# CPW\n{K}, $Z_c = \\frac{{Z_0}}{{2\\sqrt{{\\epsilon_e}}}} K(k')/K(k)$", "k Z_c!"),
        (f"# CPW\n{K}, $L\\,[\\mathrm{{H/m}}] = \\mu_0 K\\mleft(k'\\mright)/2K(k)$", "k L!"),
        (f"# CPW\n{K} $$L &= \\mu_0 K(k')/2K(k) && \\text{{per unit length}}$$", "k L!"),
        (f"# CPW\n<p>{K}, {INVERTED}</p>\n<table><tr><td>w</td><td>10</td></tr></table>", "k Z_0!"),
        (r"\NewDocumentCommand{\R}{m}{\frac{K(#1)}{K(#1')}}" f"\n# CPW\n{K}, $L = \\mu_0 \\R{{k}}/4$", "k L!"),
        (r"\DeclarePairedDelimiter{\p}{(}{)}" f"\n# CPW\n{K}, $L = \\mu_0 K\\p*{{k}}/(4K\\p{{k'}})$", "k L!"),
        (f"# CPW\nk = W/(W + 2s) [W = centre-strip width], {Z}", "k Z_0"),
        (
            f"# Grounded CPW\n{K}, {TANH}, $A = K(k)/K(k')$, $B = K(k_1)/K(k_1')$, "
            r"$\epsilon_e = (1 + \epsilon_r A B)/(1 + A B)$",
            "k k_1 A B ε_e!",
        ),
        (f"```\n{PLAIN}     0.707 <= k < 1\n{PLAIN}     0 < k <= 0.707\n```", "K K!"),
        (f"{K}, {Z}, $\\epsilon_{{eff}} = (\\epsilon_r - 1)/2$, $v = c/\\sqrt{{\\epsilon_{{eff}}}}$", "k Z_0 ε_eff! v"),
        (
            f"# CPW\n{K}. The dielectric adds its part, with {TANH}, {OPEN}",
            "k k_1! ε_eff",
        ),
        (f"# CPW\nA film of thickness $t$ has {K}, {SINH.replace('4h', '2t')}, {OPEN}", "k k_1! ε_eff"),
        (f"# CPW\nWith the half-width $a$ and the half ground spacing $b$, $k = a/b$ and {Z}", "k Z_0"),
        (f"# CPW\nk = a/b with a = w/2, b = w/2 + g - the map for zero thickness. {Z}", "k Z_0"),
        (f"# CPW\n$k = w/(w + 2s) \\in (0, 1)$, {Z}", "k Z_0"),
        (f"# CPW\n{K}, $L = \\mu_0 K(k)/4K(k') = a + \\dots$", "k L!"),
        (
            f"# CPW\n{K}, $c = 4\\epsilon_0\\epsilon_e K(k)/K(k')$, $c_a = 4\\epsilon_0 K(k)/K(k')$, "
            "$\\epsilon_e = c/c_a$",
            "k c c_a ε_e",
        ),
        (f"# CPW\n{K}; L = (μ0/4) K(k')/K(k)<sup>2</sup>\n\n<sup>2</sup> From a book.", "k L"),
        (f"# CPW\n{K}; L = (μ0/4) K(k')/K(k)<sup>2</sup>", "k L!"),
        ("# CPW\n```\nk = w/(w + 2s)\nL = mu0/4 * K(k')/K(k)      * 2 slots\n```", "k L"),
        (
            f"# Grounded CPW\n{K}, {TANH}, $k_0 = w/(w + 2s)$, $r_i = K(k_i)/K(k_i')$, $L = \\mu_0/(2(r_0 - r_1))$",
            "k k_1 k_0 r_i L!",
        ),
        (f"{PAIR} $Z_e = {MODE.format(60, 'k_e')}$, $Z_{{odd}} = {MODE.format(60, 'k_o')}$", "k_e k_o Z_e Z_odd"),
        (f"{PAIR} $Z_e = {MODE.format(60, 'k_o')}$", "k_e k_o"),
        (f"{PAIR} $Z_e = 60\\pi K(k_e)/(\\sqrt{{\\epsilon_e}} K(k_e'))$", "k_e k_o Z_e!"),
        (f"{PAIR} $Z_e = {MODE.format(30, 'k_e')}$", "k_e k_o"),
        ("# Interdigital capacitor\nη = w/(w + s); k_I = sin(πη/2); k_E = 2η/(1 + η)", "η k_I k_E!"),
        # No pass by a reading that the text rules out.
        (f"# CPW\nThe substrate has thickness $d$, and the lid is at height $h$. {K}, {SINH}, {OPEN}", "k k_1? ε_eff"),
        (f"# CPW\n{K}. With the dielectric removed, it has $C_0 = 2\\epsilon_0 K(k)/K(k')$", "k C_0?"),
        (f"# CPW\n{K}. The air above has $C_0 = 2\\epsilon_0 K(k)/K(k')$", "k C_0"),
        (
            f"# Interdigital capacitor\n{FINGERS}. The capacitance of N fingers is "
            "$C = l\\epsilon_0\\epsilon_e K(k)/K(k')$",
            "k C?",
        ),
        (f"{LAYERS} $C_1 = 2\\epsilon_0(\\epsilon_1 - \\epsilon_2) K(k_1)/K(k_1')$", "k_1 C_1"),
        (f"{LAYERS} $C_1 = 2\\epsilon_0(\\epsilon_2 - \\epsilon_1) K(k_1)/K(k_1')$", "k_1 C_1?"),
        ("# Interdigital capacitor\n$\\eta = w/(w + s)$, $k_I = \\cos(\\pi\\eta/2)$, $K(k_I)$, $C = K(x)$", "η k_I?"),
        (f"# CPW\n{K}, $k' = 1 - k^2$", "k"),
        (f"# CPW\n{K}. The total capacitance is\n\n$$C = 2\\epsilon_0\\epsilon_r K(k)/K(k')$$", "k C?"),
        (f"# CPW\n$k = (w/(w + 2s)) \\cos(0.37 s/w)$, {INVERTED}", "Z_0?"),
        (f"# Interdigital capacitor\n{FINGERS}, $C = N l \\epsilon_0 (\\epsilon_r + 1) K(k)/K(k')$", "k C?"),
        (
            f"# Interdigital capacitor\n{FINGERS}; N pairs have $C = N l \\epsilon_0 (\\epsilon_r + 1) K(k)/K(k')$",
            "k C",
        ),
        ("# CPW\nA film lies under the metal. $\\epsilon_e = 1 + q_1(\\epsilon_1 - 1) + q_2(\\epsilon_2 - 1)$", "ε_e?"),
        (f"# CPW\n{K}, $k_1 = 2\\sqrt{{k}}/(1 + k)$, $C_a = 4\\epsilon_0 K(k_1)/K(k_1')$", "k C_a?"),
        (f"# CPW\n{K}. The capacitance of the upper half is $C_1 = 4\\epsilon_0 K(k)/K(k')$", "k C_1?"),
        (f"# CPW\n{K}, {IN_PARAMETER.replace('- k', '- k^2')}, $L = \\mu_0 K(1 - k^2)/4K(k^2)$", "k K L?"),
        (f"# CPW\n{K}. The capacitance per unit length is $C = 2\\epsilon_0\\epsilon_r K(k)/K(k')$", "k C?"),
        (f"# CPW\nOn a substrate, {K} and the total capacitance is $C = 4\\epsilon_0 K(k)/K(k')$", "k C?"),
        (f"# CPW\nThe metal has thickness $t$. {K}, {SINH.replace('4h', '4t')}, {OPEN}", "k ε_eff"),
        (f"# CPW\n$k = s/(s + 2w)$, {Z}, where $w$ and $s$ are the widths of the strip and the gap.", "k! Z_0"),
        # Other conventions and variants.
        (f"# Feed\n{K}, $L = \\mu_0 K(k')/4K(k)$\n# Interdigital capacitor\n{COMB}", "k L C"),
        (f"# CPW\n{K}, {SINH}, $C_d = 2\\epsilon_0((\\epsilon_r - 1) K(k_1)/K(k_1') + K(k)/K(k'))$", "k k_1 C_d"),
        (f"# CPW\n{K}. To each ground plane, $C = \\epsilon_0(\\epsilon_r + 1) K(k)/K(k')$", "k"),
        (f"# CPW\n{K}, $$L = \\mu_0 K(k')/4$$ $$\\times 1/K(k)$$", "k"),
        (f"{CPW}With $u = Z_0\\sqrt{{\\epsilon_{{eff}}}}/30$, $k' = ((e^u - 2)/(e^u + 2))^2$.", HELD),
        (f"{CPW}## Another book\nIt has $s$ for the strip and $w$ for the slot, so $k = s/(s + 2w)$.", HELD),
        (f"{CPW}## Again\nWe found $k = s/(s + 2w)$.", HELD + "k!"),
        (f"# CPW\n{K}, `L = mu0/4*ellipke(1 - k^2)/ellipke(k^2)`", "k L"),
        (f"# CPW\n{K}, `L = mu0/4*EllipticK(sqrt(1 - k^2))/EllipticK(k)`", "k L"),
        (f"# CPW\n{K}, $L = \\pi K(k')/K(k)$ nH/cm", "k L"),
        (f"# CPW\n{K}. The inverse of the impedance is\n\n$$(1/30\\pi) \\sqrt{{\\epsilon_e}} K(k)/K(k')$$", "k"),
        (
            f"# CPW\n{K}. The impedance is\n\n$${Z[7:]}$\n\nThe inductance is\n\n$$\\frac{{\\mu_0}}{{4}} K(k')/K(k)$$",
            "k Z_0 L",
        ),
        (f"# CPW\nThe strip has width $2a$ and the gaps width $b - a$: $k = a/b$, {Z}", "k Z_0"),
        (
            "# Coplanar strips\nStrips of width $w$ have centres at a distance $d$. $k = (d - w)/(d + w)$, "
            + INVERTED.replace("30", "120"),
            "k? Z_0",
        ),
        ("# CPW\n$k(x) = w(x)/(w(x) + 2s(x))$, $L(x) = \\mu_0 K(k'(x))/(4K(k(x)))$", "k L"),
        (f"# CPW\n{K}, {Z}. As it is small, $k' \\approx 1 - k^2/2$.", "k Z_0"),
        (f"# CPW\n{K}. For $\\epsilon_r \\gg 1$, $\\epsilon_e = \\epsilon_r/2$.", "k"),
        (f"# CPW\n{K}. We map the right half only. It has {Z.replace('30', '60')}.", "k"),
        (f"# CPW\n{K}. We map the right half only. We get {INVERTED}.", "k Z_0!"),
        (f"# CPW resonator\n{K}. Its mode has {Z.replace('30' + PI, '60')}.", "k"),
        (f"# CPW\n{K}. With the kinetic part, $L = \\mu_0 K(k')/2K(k)$.", "k"),
        (f"# CPW\n$k = (a/b)\\sqrt{{(1 - a^2/c^2)/(1 - b^2/c^2)}}$, {Z}", "k! Z_0"),
        (f"# CPW\na = track, b = track + 2*gap, k = a/b, {Z}", "Z_0"),
        (
            f"# CPW\nThe centre width `a` and the ground-to-ground distance `b` (not the gap) give `k = a/b`, {Z}",
            "k Z_0",
        ),
        (f"# CPW\n{K}, {Z}. SciPy has {IN_PARAMETER.replace('k', 'm')}.", "k Z_0 K"),
        (f"# CPW\n{K}, {Z}.\n\nWe once had {INVERTED}. That is wrong.", "k Z_0"),
        (f"# CPW\n{K}, {Z}.\n\nDo not write {INVERTED}.", "k Z_0"),
        (f"# CPW\n{K}. In nH/cm,\n\n$$L = \\pi K(k')/K(k)$$", "k"),
        (f"# CPW\nWith $K = K(k)$ and $K' = K(k')$, {K}, $L = \\mu_0 K'/4K$, ${BARE}$", "k L K"),
        (f"# CPW\n$k = (a/b)\\sqrt{{(1 - b^2/c^2)/(1 - a^2/c^2)}}$, {Z}", "k Z_0"),
        (f"# CPW\nThe oxide has a thickness $h$. {K}, {SINH}, {OPEN}", "k k_1 ε_eff"),
        (f"# Coupled CPW\n$k = \\sqrt{{(b^2 - a^2)/(c^2 - a^2)}}$, {Z.replace('Z_0', 'Z_e')}, {HALF}", "k ε_eff"),
        (f"# CPW\n$k = (w/(w + 2s))^2$, $k' = 1 - k$, {Z}", "k k' Z_0"),
        (f"# CPW\n{K}. Two such lines in parallel have {Z.replace('30', '15')}.", "k"),
        (f"# Interdigital capacitor\n{COMB}", "C"),
        (f"# Interdigital capacitor\n{COMB.replace('- 3', '+ 3')}", "C!"),
        (
            "# Interdigital capacitor\n$k = \\tan^2(\\pi w/(4(w + s)))$, and with $l$ in µm "
            r"$C = \frac{10^{-3}}{18\pi}\epsilon_e (N - 1) l \frac{K(k)}{K(k')} \quad \mathrm{pF}$",
            "k C",
        ),
        (f"# CPW\n{K}, {SINH}, {OPEN}\n\n## Choosing\nA good rule is $s = 2h$.", "k k_1 ε_eff"),
        (f"# CPW\n{K}. For $w \\gg s$ it tends to $L = \\frac{{\\mu_0}}{{8}} K(k')/K(k)$.", "k"),
        (f"# CPW\n{K}, {HALF}, {Z}. A coplanar strip line has {INVERTED.replace('30', '120')}.", HELD),
        ("# CPW\n$k = 2\\sqrt{ab}/(a + b)$, $C_a = 2\\epsilon_0 K(k)/K(k')$", "C_a"),
        (f"# CPW\n{K}, $L = \\frac{{\\mu_0}}{{4}} K(1 - k^2)/K(k^2)$", "k L"),
        (f"# CPW\n{K}, $C = 2\\epsilon_0(\\epsilon_r + 1)\\, l\\, K(k)/K(k')$", "k C"),
        (f"# CPW\n{K}, $C = 2\\epsilon_0(\\epsilon_1 + \\epsilon_2) K(k)/K(k')$", "k C"),
        (f"# CPW\n{K}, {Z.replace('{eff}', 'r')}", "k Z_0?"),
        (f"# CPW in a homogeneous medium\n{K}, {Z.replace('{eff}', 'r')}", "k Z_0"),
        (f"# CPW\n{K}, $Z_0 = 30\\pi K(k')/K(k)$", "k Z_0?"),
        (
            r"# Interdigital capacitor"
            "\n"
            r"$k = \sin\frac{\pi w}{2(w + s)}$, $C = (N - 1) l \epsilon_0 \frac{\epsilon_r + 1}{2} K(k)/K(k')$",
            "k C",
        ),
        (f"# CPW\n{K}, {Z}\n# Coplanar strips\n$k = s/(s + 2w)$, {Z.replace('30', '120')}", "k Z_0 k Z_0!"),
        (f"# CPW\nWith a = w and b = w + 2s, k = a/b and {Z}", "k Z_0"),
        (f"# CPW\n{K}, {Z}. If $w = 2s$, the gaps are narrow.", "k Z_0"),
        (f"# CPW\n{K}, $C = 35.4 \\epsilon_e K(k)/K(k')$ pF/m, $L = \\mu K(k')/4K(k)$", "k C L"),
        (f"# CPW\n{K}, $L = \\mu_0 l K(k')/4K(k)$", "k L"),
        (f"# CPW\n{K}, `Z0 = 30*pi/sqrt(eps_eff) * K'/K(k)`", "k Z_0"),
        ("# CPW\n`k0 = w/(w + 2*s)`, `Z0 = 120*pi*sqrt(eps_eff) * K(k0)/K(k0')`", "k_0 Z_0!"),
        (f"# CPW\n{K}, {Z}. Also $K(k')/K(k) = k$.", "k Z_0 K!"),
        (f"# CPW\n{K}, {Z}, {IN_PARAMETER}", "k Z_0 K!"),
        (f"# CPW\n{K}, {IN_PARAMETER}", "k K?"),
        (f"# CPW\n{K}, $L = \\mu_0 K(1 - k^2)/4K(k^2)$, {IN_PARAMETER}", "k L K"),
        (f"# CPW\n{K}. For $h \\to \\infty$, $L = \\mu_0 K(k')/2K(k)$.", "k L!"),
        (f"# CPW in layers\n{K}, $C = 2\\epsilon_0(\\epsilon_r - 1) K(k)/K(k')$, with air above.", "k C!"),
        (
            "# Interdigital capacitor\n$k = \\sin\\frac{\\pi w}{2(w + s)}$, "
            "$C = (N - 1) l \\epsilon_0 \\epsilon_e K(k')/K(k)$",
            "k C!",
        ),
        (
            f"# Grounded CPW\n{K}, {TANH}, $R = K(k) K(k_1)/(K(k') K(k_1'))$, "
            "$\\epsilon_e = (1 + \\epsilon_r R)/(1 + R)$",
            "k k_1 R! ε_e",
        ),
        (f"# Grounded CPW\nA plane lies at distance h. {K}, {TANH}, {BACKED}", "k k_1 Z_0"),
        (f"# CPW\n{K}. With R(k) = K(k)/K'(k), L = μ0/(4 R(k)).", "k K L"),
        (f"# CPW\n`k = W/(W+2*S)`, {Z}", "k Z_0"),
        (f"# CPW\n{K}, {Z[:-1]} \\quad\\text{{avec}}\\quad {HALF[1:]}", "k Z_0 ε_eff"),
        (f"# Grounded CPW\n{K}, {SINH}, {OPEN}, {Z}. A thick slab is simpler.", "k k_1! ε_eff! Z_0?"),
        (
            f"# Flip-chip CPW\nThe chips have a gap $d$. {K}, {TANH.replace('4h', '4d')}, "
            "$C = 2\\epsilon_0(\\epsilon_r K(k)/K(k') + K(k_1)/K(k_1'))$",
            "k k_1 C",
        ),
        (
            "# Interdigital capacitor\n$\\eta = w/(w + s)$, $k_E = 2\\sqrt{\\eta}/(1 - \\eta)$, "
            "$C_E = \\epsilon_0(1 + \\epsilon_r) L K(k_E)/K(k_E')$",
            "η k_E! C_E",
        ),
        # Its words make it a part, a mode's, or another line's.
        (f"# CPW\n{K}. The substrate adds $C = 2\\epsilon_0(\\epsilon_r - 1) K(k)/K(k')$.", "k"),
        (f"# CPW\n{K}. In units of $\\mu_0$, $L = K(k')/4K(k)$.", "k"),
        (f"# CPW resonator\n{K}, $C = 2\\epsilon_0\\epsilon_e l K(k)/K(k')$", "k"),
        (f"# CPW\n{K}. For $\\epsilon_r = 7$, $Z_0 = 15\\pi K(k')/K(k)$.", "k"),
        (f"# CPW\n{K}. Its dual has {INVERTED.replace('30', '120')}.", "k"),
        (f"# CPW\n{K}\n\n| Rule | For |\n|-|-|\n| {INVERTED} | a stripline |", "k"),
        (f"# GCPW\nThe ground is far away, so {K} and {SINH}.", "k k_1"),
        # Hilberg's approximation.
        (f"$${UPPER}$$", "K"),
        (f"$${UPPER}$$ for $0.707 \\le k < 1$.", "K"),
        (f"$${UPPER}$$ for $0 < k \\le 0.707$.", "K!"),
        (f"$${UPPER}$$ for $0.2 < k < 1$.", "K!"),
        (rf"$${UPPER} \quad \text{{for }} 0.7 < k < 1 \\ {UPPER} \quad \text{{for }} 0 < k < 0.7$$", "K K!"),
        (f"To within 1%, $${UPPER}$$ for $0.2 < k < 1$.", "K"),
        (f"$${UPPER}$$ for $0 < k < 0.7$, with an error below 1%.", "K!"),
        (f"$${UPPER.replace('(2', '(4')}$$", "K!"),
        (f"$${UPPER}$$ for $1/\\sqrt{{2}} \\le k < 1$.", "K"),
        (
            r"$$K(k)/K(k') = \left\{\begin{array}{ll} \pi/\ln(2(1 + \sqrt{k'})/(1 - \sqrt{k'})) & 0 < k \le 0.7 \\"
            r"\ln(2(1 + \sqrt{k})/(1 - \sqrt{k}))/\pi & 0.7 < k < 1 \end{array}\right.$$",
            "K",
        ),
        (f"# Coplanar strips\nk = s/(s + 2w), {NARROW}", "k Z"),
        ("# Coplanar strips\nk = s/(s + 2w), Z = (120/√εeff) ln(2(1 + √k)/(1 - √k))", "k Z"),
        (f"# Coplanar strips\n$k = s/(s + 2w)$, ${NARROW} \\quad 0 < k < 0.7$", "k Z"),
        (f"# Coplanar strips\n$k = s/(s + 2w)$, ${NARROW} \\quad 0.7 < k < 1$", "k Z!"),
        (f"# CPW\n\\label{{$x = 1$}} {K}, <p title='$y = 2$'>{Z}", "k Z_0"),
        # What is about something else draws no verdict.
        (r"# Stripline" "\n" r"$k = \tanh(\pi w/2b)$, $Z_0 = \frac{30\pi}{\sqrt{\epsilon_r}} K(k')/K(k)$", ""),
        (
            CPW + r"A microstrip has $\epsilon_{eff} = "
            r"\frac{\epsilon_r + 1}{2} + \frac{\epsilon_r - 1}{2\sqrt{1 + 12h/w}}$.",
            HELD,
        ),
        (
            CPW + r"$L_k = \mu_0 \frac{\lambda^2}{wt} g$, $Z = \sqrt{(L + L_k)/C}$, $Z_{odd} = 60\pi K(k')/K(k)$, $k = "
            r"2\pi/\lambda$",
            HELD,
        ),
        (
            CPW + r"With thickness, $\epsilon_t = "
            r"\epsilon_{eff} - \frac{0.7(\epsilon_{eff} - 1) t/s}{K(k)/K(k') + 0.7 t/s}$.",
            HELD,
        ),
        ("# Pendulum\n$T = 4\\sqrt{l/g} K(k)$ with $k = \\sin(\\theta/2)$, and $Z = \\sqrt{L/C}$.", ""),
    ],
)
def test_formulas(text, wanted, tmp_path):
    assert summary(tmp_path, text) == wanted.strip()


DRAWN = """The CPW has

          w
    k = ------
        w + 2s

                   2
    k' = sqrt(1 - k )

              30 pi        K({})
    Z0 = ------------- * -------          (3)
         sqrt(eps_eff)    K({})
"""


@pytest.mark.parametrize(("moduli", "verdict"), [(("k'", "k"), "holds"), (("k", "k'"), "wrong")])
def test_fractions_and_powers_that_are_drawn(moduli, verdict, tmp_path):
    found = findings(written(tmp_path, "a.txt", DRAWN.format(*moduli)))
    assert found == [("k", "holds"), ("k'", "holds"), ("Z_0", verdict)]


def test_a_line_that_begins_with_a_factor_is_no_item(tmp_path):
    text = "The CPW has\n\nk = w/(w + 2s)\n\nL = mu0/4 * K(k')\n    * K(k)^-1\n"
    assert findings(written(tmp_path, "a.txt", text)) == [("k", "holds"), ("L", "holds")]


def test_a_part_does_not_take_a_reading_from_the_whole(tmp_path):
    """The cover's part has the form of a backed substrate's."""
    text = (
        f"# CPW under a cover\n{K}, {TANH.replace('4h', '4d')}, $C_t = 2\\epsilon_0 K(k_1)/K(k_1')$, "
        r"$\epsilon_e = (\epsilon_r K(k)/K(k') + K(k_1)/K(k_1'))/(K(k)/K(k') + K(k_1)/K(k_1'))$"
    )
    assert summary(tmp_path, text) == "k k_1 C_t ε_e"


def test_unrelated_equations_do_not_move_the_blame(tmp_path):
    others = "".join(rf"$Z_{{{n}}} = \sqrt{{L_{{{n}}}/C_{{{n}}}}}$, " for n in range(3, 30))
    assert summary(tmp_path, f"# CPW\n{others}{K}, {TANH}, {others}{OPEN}, {Z}") == "k k_1! ε_eff Z_0"


def test_what_the_text_leaves_open_is_assumed(tmp_path):
    (result,) = results(written(tmp_path, "a.md", f"# CPW\n{INVERTED}"))
    assert result.verdict.holds and "k is k_prime_air" in result.assumed
    assert results(written(tmp_path, "a.md", f"# CPW\n{HALF}"))[0].assumed == (
        "the substrate is thick enough to count as a half-space",
    )


@pytest.mark.parametrize(("words", "is_assumed"), [("The line has", True), ("The line in air has", False)])
def test_a_part_that_no_word_calls_one_is_assumed(words, is_assumed, tmp_path):
    last = results(written(tmp_path, "a.md", f"# CPW\n{K}. {words} $C_0 = 4\\epsilon_0 K(k)/K(k')$."))[-1]
    assert last.verdict.holds and ("C_0 is only air_capacitance" in last.assumed) == is_assumed


def test_sinh_for_strips_is_said_to_be_a_published_model(tmp_path):
    text = (
        r"# Coplanar strips"
        "\n"
        r"$k = a/b$, $k_1 = \sinh(\pi a/2h)/\sinh(\pi b/2h)$, "
        r"$\epsilon_e = 1 + \frac{\epsilon_r - 1}{2} \frac{K(k) K(k_1')}{K(k') K(k_1)}$, "
        r"$Z_0 = 120\pi K(k)/(\sqrt{\epsilon_e} K(k'))$"
    )
    (wrong,) = (one for one in results(written(tmp_path, "a.md", text)) if not one.verdict.holds)
    assert "grounded back" in wrong.claim.note


def test_the_user_settles_it(tmp_path):
    assert summary(tmp_path, INVERTED) == ""
    assert summary(tmp_path, INVERTED, about="cpw", symbols={"k": "k_air"}) == "Z_0!"
    assert summary(tmp_path, f"$k = S/(S + 2W)$, {Z}", about="cpw", symbols={"S": "s", "W": "w"}) == "k! Z_0"
    assert summary(tmp_path, f"{K}, {SINH}", about="cpw_backed") == "k k_1!"
