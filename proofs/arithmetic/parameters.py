"""Letters that stand for real constants, and the signs that their range decides.

A parameter carries its region, so whatever orders two breaks needs no other context, and cached
results for one range are never taken for another.
"""

from collections.abc import Callable
from fractions import Fraction
from math import prod
from typing import Any, cast

import sympy as sp

from proofs.arithmetic.regions import CONSTANT, Form, Region, form
from proofs.errors import OrderUnknown

Sign = Callable[[sp.Expr], int]


class Parameter(sp.Symbol):
    __slots__ = ("region",)
    region: Region

    def __new__(cls, name: str, region: Region) -> "Parameter":
        low, _ = region.interval(name)
        known = {"positive": True} if low is not None and low >= 0 else {"real": True}
        # SymPy's own constructor is cached by name, and would share one object among regions.
        parameter = cast(Parameter, cast(Any, sp.Symbol).__xnew__(cls, name, **known))
        parameter.region = region
        return parameter

    def __getnewargs_ex__(self) -> tuple[tuple[str, Region], dict[str, bool]]:
        return (self.name, self.region), {}

    def _hashable_content(self) -> tuple[str, str]:
        return self.name, repr(self.region)


def parameters_in(expr: sp.Expr) -> set[Parameter]:
    return {x for x in expr.free_symbols if isinstance(x, Parameter)}


def at_a_point(expr: sp.Expr, k: int) -> sp.Expr:
    """``expr`` at the k-th point of its parameters' region."""
    return expr.xreplace({x: sp.Rational(x.region.point(k)[x.name]) for x in parameters_in(expr)})


def linear_form(expr: sp.Expr) -> Form | None:
    """None unless ``expr`` is linear in its symbols, with rational coefficients."""
    coefficients = {}
    for term, c in sp.expand(expr).as_coefficients_dict().items():
        if not c.is_Rational or not (term.is_Symbol or term == 1):
            return None
        coefficients[str(term) if term.is_Symbol else CONSTANT] = Fraction(int(c.p), int(c.q))
    return form(coefficients)


def sign_throughout(expr: sp.Expr, sign: Sign) -> int:
    """The sign that ``expr`` has on the whole region. ``sign`` is asked about its parts."""
    if expr.is_positive:
        return 1
    if linear_form(expr) is not None:
        return _sign_of_factor(sp.expand(expr), sign)
    if expr.is_Add and (factored := sp.factor(expr)).is_Add:
        return _sign_of_factor(factored, sign)
    product = sp.factor(expr) if expr.is_Add else expr
    result = 1
    for factor in sp.Mul.make_args(product):
        base, exponent = factor.as_base_exp()
        if not parameters_in(factor):
            result *= sign(factor)
        elif exponent.is_Integer:
            result *= _sign_of_factor(base, sign) ** abs(int(exponent))
        elif sign(base) <= 0:
            raise _unknown(base)
    return result


def _sign_of_factor(factor: sp.Expr, sign: Sign) -> int:
    if not (parameters := parameters_in(factor)):
        return sign(factor)
    x = min(parameters, key=str)
    if (line := linear_form(factor)) is not None:
        if x.region.implies(line):
            return 1
        if x.region.implies(tuple((name, -c) for name, c in line)):
            return -1
    elif factor.is_positive or factor.is_negative:
        return 1 if factor.is_positive else -1
    elif factor.free_symbols == {x} and factor.is_polynomial(x) and _has_no_root(factor, x, sign):
        return sign(at_a_point(factor, 0))
    elif (decided := _sign_with_a_root(factor, sign)) is not None:
        return decided
    raise _unknown(factor)


def _has_no_root(polynomial: sp.Expr, x: Parameter, sign: Sign) -> bool:
    poly = sp.Poly(polynomial, x)
    if poly.degree() == 1:
        roots = [-poly.TC() / poly.LC()]
    elif all(c.is_Rational for c in poly.all_coeffs()):
        roots = poly.real_roots()
    else:
        return False
    low, high = x.region.interval(x.name)
    return all(
        (low is not None and sign(root - sp.Rational(low)) <= 0)
        or (high is not None and sign(root - sp.Rational(high)) >= 0)
        for root in roots
    )


def _sign_with_a_root(expr: sp.Expr, sign: Sign) -> int | None:
    """The sign of a + b sqrt(q), from those of a, of b and of a^2 - b^2 q."""
    roots = [p for p in expr.atoms(sp.Pow) if p.exp == sp.S.Half and parameters_in(p)]
    if len(roots) != 1 or sign(roots[0].base) <= 0:
        return None
    r = sp.Dummy()
    line = expr.xreplace({roots[0]: r})
    if roots[0].base.is_Symbol:
        constant, factors = sp.factor_list(line.xreplace({roots[0].base: r**2}))
        if sum(power for _, power in factors) > 1:
            signs = (sign(factor.xreplace({r: roots[0]})) ** power for factor, power in factors)
            return int(prod(signs, start=sign(constant)))
    a, b = line.subs(r, 0), line.diff(r)
    if r in b.free_symbols or not line.is_polynomial(r):
        return None
    if sign(a) * sign(b) >= 0:
        return sign(a) or sign(b)
    return sign(a) * sign(sp.expand(a**2 - b**2 * roots[0].base))


def _unknown(expr: sp.Expr) -> OrderUnknown:
    terms = sp.Add.make_args(expr)
    right = -sp.Add(*(term for term in terms if term.could_extract_minus_sign()))
    left = expr + right
    if not parameters_in(left):
        left, right = right, left
    scale, left = left.as_coeff_Mul()
    right /= scale
    return OrderUnknown(
        f"the answer depends on whether {left} < {right} or {left} > {right}; state a range of "
        "the symbols that settles it"
    )
