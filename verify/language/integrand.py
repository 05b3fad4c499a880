"""An integrand as the user gave it: text, a SymPy expression or a callable."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import TypeAlias

import numpy as np
import sympy as sp

from numerics.randomness.streams import Array
from numerics.runs.estimator import Function
from verify import limits
from verify.errors import InputError, shorten
from verify.language.callables import Evaluator
from verify.language.formula import Formula, number
from verify.language.formula_reader import read_formula
from verify.language.library import LIBRARY
from verify.language.symbolic import from_sympy, to_sympy

IntegrandLike: TypeAlias = "str | sp.Expr | Function | Integrand"


@dataclass(frozen=True)
class Integrand:
    text: str
    function: Function
    formula: Formula | None = None
    known_integral: sp.Expr | None = None
    dimension: int = 0
    """The coordinates that a model needs."""
    rounded: bool = False
    """We made the formula, and put a long rational in place of an irrational constant."""

    def __call__(self, x: Array) -> Array:
        return self.function(x)

    @property
    def tree(self) -> Formula:
        """The formula, for work that cannot do without one."""
        if self.formula is None:
            raise InputError(
                f"exact results need a formula, and {self.text} has none; "
                "give text or a SymPy expression, or sample it with `estimate`"
            )
        return self.formula

    @cached_property
    def expr(self) -> sp.Expr:
        expr = to_sympy(self.tree)
        if expr.has(sp.I, sp.zoo, sp.nan, sp.oo, -sp.oo):
            raise InputError(
                f"the formula {shorten(self.text)} is not a real number on the unit cube"
            )
        return expr


def with_formula(text: str, formula: Formula, known_integral: sp.Expr | None = None) -> Integrand:
    return Integrand(text, Evaluator(formula), formula, known_integral)


def read_integrand(given: IntegrandLike, s: int, *, on_the_cube: bool = True) -> Integrand:
    if isinstance(given, str) and given.strip().lower().startswith(("asian", "network")):
        from verify.estimation.models import named_model

        given = named_model(given.strip().lower().replace("-", "_"), s)
    if isinstance(given, Integrand):
        if given.dimension > s:
            raise InputError(
                f"{given.text} needs {given.dimension} coordinates, but the design has only {s}"
            )
        return given
    known = None
    if isinstance(given, str):
        formula, text = read_formula(given, s), given.strip()
        if entry := LIBRARY.get(text.lower().replace("-", "_")):
            known = entry.integral(s)
    elif isinstance(given, sp.Basic | int | float | Fraction):
        formula = (
            from_sympy(given)
            if isinstance(given, sp.Basic)
            else number(read_rational(given, "a constant"))
        )
        text = str(formula)
        if (used := max(formula.coordinates, default=0) + 1) > s:
            raise InputError(f"the formula uses x{used}, but the design has only {s} coordinates")
    elif callable(given):
        return Integrand(getattr(given, "__name__", type(given).__name__), given)
    else:
        raise InputError(
            f"an integrand is text, a SymPy expression or a callable, not {shorten(repr(given))}"
        )
    _check_finite(formula, on_the_cube)
    return with_formula(text, formula, known)


def read_integrands(
    given: IntegrandLike | Sequence[IntegrandLike] | None, s: int
) -> list[Integrand]:
    """One integrand, several, or none."""
    listed = given if isinstance(given, list | tuple) else [] if given is None else [given]
    return [read_integrand(each, s) for each in listed]


def _check_finite(formula: Formula, on_the_cube: bool) -> None:
    """Refuse a formula with an undefined or astronomic part, before algebra labours on it."""
    width = max(formula.coordinates, default=0) + 1
    probes = (np.arange(1, 17)[:, None] * np.sqrt(2) + np.arange(width) * np.pi) % 1
    pending = [formula]
    while pending:
        part = pending.pop()
        pending += part.args
        if part.op in ("exp", "^", "log", "sqrt", "normal_quantile") and (
            on_the_cube or not part.coordinates
        ):
            with np.errstate(all="ignore"):
                values = Evaluator(part)(probes)
            if (bad := np.isnan(values)).any() or np.isinf(values).sum() > 8:
                where = ", ".join(
                    f"x{j + 1} = {probes[bad.argmax(), j]:.3g}"
                    for j in sorted(part.coordinates)[:4]
                )
                raise InputError(
                    f"{shorten(part)} is not a finite real "
                    f"number{' at ' * bool(where and bad.any())}{where * bool(bad.any())}; "
                    "an integrand must be real on the whole unit cube, and below 10^300"
                )


def read_constant(given: object, what: str) -> sp.Expr:
    """A real constant, such as 2/1024 or pi/4."""
    if isinstance(given, str | sp.Basic):
        constant = read_integrand(given, limits.DIMENSION)
        if constant.expr.free_symbols:
            raise InputError(f"{what} must be a number, not {shorten(given)}")
        return constant.expr
    return sp.Rational(*read_rational(given, what).as_integer_ratio())


def read_rational(given: object, what: str) -> Fraction:
    """A float stands for the short decimal or the simple fraction that rounds to it."""
    if isinstance(given, str | sp.Basic):
        given = read_constant(given, what)
    if isinstance(given, float | np.floating) and np.isfinite(given):
        if len(f"{float(given):.15e}".split("e")[0].rstrip("0")) <= 13:
            return Fraction(repr(float(given)))
        simple = Fraction(float(given)).limit_denominator(1 << 22)
        return simple if float(simple) == given else Fraction(float(given))
    if (
        not isinstance(given, bool)
        and hasattr(given, "numerator")
        and hasattr(given, "denominator")
    ):
        return Fraction(int(given.numerator), int(given.denominator))
    raise InputError(f"{what} must be a rational number, not {shorten(given)}")
