"""Antiderivatives of powers and logarithms, in balls.

Their cost hardly grows with the digits, where that of Taylor pieces near a singularity does.
"""

from bisect import bisect_right
from collections.abc import Iterator
from fractions import Fraction
from functools import lru_cache
from itertools import accumulate
from math import factorial
from typing import NamedTuple

import sympy as sp
from flint import acb

from proofs.arithmetic.balls import Exact, arguments, enclose, mentions, sign, to_sympy
from proofs.arithmetic.order import is_below
from proofs.functions.branches import Branch, X, branches

_Y = sp.Symbol("y", positive=True)
_LONGEST = 40  # operations


class _Form(NamedTuple):
    """The sum of c y^power log(y)^logs, where y = offset + slope x is positive on the branch."""

    offset: sp.Expr
    slope: sp.Expr
    terms: tuple[tuple[sp.Expr, sp.Expr, int], ...]


def _bases(expr: sp.Expr) -> Iterator[sp.Expr]:
    for part in sorted(expr.atoms(sp.Pow, sp.log), key=str):
        is_plain = isinstance(part, sp.Pow) and part.exp.is_Integer and part.exp > 0
        if mentions(part, X) and not is_plain:
            yield arguments(part)[0]


def _form(branch: Branch) -> _Form | None:
    left, right, expr = branch
    base = next(_bases(expr), X)
    slope: sp.Expr = base.diff(X)
    if sp.count_ops(expr) > _LONGEST or not slope.is_Rational or not slope:
        return None
    ends = [base.xreplace({X: to_sympy(x)}) for x in (left, right)]
    if not all(end.is_number for end in ends) or min(map(sign, ends)) < 0:
        return None
    offset = base.xreplace({X: sp.S.Zero})
    terms = []
    for term in sp.Add.make_args(sp.expand(expr.xreplace({X: (_Y - offset) / slope}))):
        rest, logs = term.as_coeff_exponent(sp.log(_Y))
        coefficient, power = rest.as_coeff_exponent(_Y)
        if coefficient.free_symbols or not (power.is_Rational and logs.is_Integer and logs >= 0):
            return None
        if mentions(coefficient, sp.I, sp.zoo, sp.nan) or (power <= -1 and 0 in ends):
            return None
        terms.append((coefficient, power, int(logs)))
    return _Form(offset, slope, tuple(terms))


@lru_cache(maxsize=1024)
def _forms(factor: sp.Expr) -> tuple[_Form, ...] | None:
    forms = [_form(branch) for branch in branches(factor)]
    return None if None in forms else tuple(form for form in forms if form)


def _antiderivative(form: _Form, x: Exact) -> acb:
    place = form.offset + form.slope * to_sympy(x)
    if place == 0:
        return acb(0)
    y = enclose(place)
    logarithm = y.log()
    total = acb(0)
    for coefficient, power, logs in form.terms:
        if power == -1:
            total += enclose(coefficient) * logarithm ** (logs + 1) / (logs + 1)
            continue
        raised = enclose(power + 1)
        by_parts = sum(
            logarithm ** (logs - k) * (factorial(logs) // factorial(logs - k)) / (-raised) ** k
            for k in range(logs + 1)
        )
        total += enclose(coefficient) * y**raised * by_parts / raised
    return total / enclose(form.slope)


class Primitive:
    """x -> the integral of an integrable factor from 0 to x, at the present precision."""

    def __init__(self, factor: sp.Expr, forms: tuple[_Form, ...]) -> None:
        self._branches = branches(factor)
        self._forms = forms
        self._starts = [_antiderivative(f, b.left) for f, b in zip(forms, self._branches)]
        ends = (_antiderivative(f, b.right) for f, b in zip(forms, self._branches))
        masses = (end - start for start, end in zip(self._starts, ends))
        self._masses = list(accumulate(masses, initial=acb(0)))

    @staticmethod
    def of(factor: sp.Expr) -> "Primitive | None":
        """Only for a factor with a root, a pole or a logarithm: others have better models."""
        if next(_bases(factor), None) is None or (forms := _forms(factor)) is None:
            return None
        return Primitive(factor, forms)

    @property
    def total(self) -> acb:
        return self._masses[-1]

    def __call__(self, x: Fraction) -> acb:
        k = bisect_right(self._branches, False, key=lambda branch: is_below(x, branch.left)) - 1
        return self._masses[k] + _antiderivative(self._forms[k], x) - self._starts[k]
