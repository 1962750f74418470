"""The right formula, in the form that papers print, to stand beside a claim."""

import re
from collections.abc import Iterable

import sympy as sp

from coplanar.conformal.elliptic import EllipticK, KRatio
from coplanar.conformal.model import Model


def derived_formulas(model: Model, targets: Iterable[str]) -> tuple[tuple[sp.Expr, sp.Expr], ...]:
    """Each step that the texts of `equals` name, and then the steps that its formula names."""
    wanted = [word for text in targets for word in re.findall(r"\w+", text) if word in model.steps]
    shown: dict[str, sp.Expr] = {}
    while wanted:
        name = wanted.pop(0)
        if name not in shown:
            shown[name] = _in_integrals(name, model)
            named = sorted(symbol.name for symbol in shown[name].free_symbols if symbol.name in model.steps)
            # Readers know k' from k.
            wanted += [step.replace("k_prime_", "k_") for step in named]
    return tuple((_symbol(name), formula) for name, formula in shown.items())


def _symbol(name: str) -> sp.Symbol:
    return sp.Symbol(name, positive=True)


def _in_integrals(name: str, model: Model) -> sp.Expr:
    """With every earlier step written out as far as K(k)/K(k'), but for eps_eff."""
    for part in model.parts:
        if name == part.symbol.name and isinstance(part.capacitance, KRatio):
            k, k_prime = _symbol(f"k_{part.name}"), _symbol(f"k_prime_{part.name}")
            ratio = EllipticK(k**2) / EllipticK(k_prime**2)
            return 1 / ratio if part.quadrilateral.complementary else ratio
    formula = model.steps[name].formula
    if name == "eps_eff":
        formula = sp.expand_mul(formula.xreplace({_symbol("capacitance"): model.steps["capacitance"].formula}))
    incomplete = {part.symbol.name for part in model.parts if not isinstance(part.capacitance, KRatio)}
    earlier = {symbol.name for symbol in formula.free_symbols} & model.steps.keys() - {"eps_eff", *incomplete}
    return sp.factor_terms(
        formula.xreplace({_symbol(step): _in_integrals(step, model) for step in earlier}), clear=False
    )
