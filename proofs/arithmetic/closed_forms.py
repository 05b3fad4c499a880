"""Closed forms, kept as rational combinations of SymPy monomials.

``sympy.expand`` multiplies denominators out and rebuilds the whole sum at each step; here a
denominator is an atom, and products of monomials are cached. Every atom is real, apart from
``I`` and ``exp(I*angle)``.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable
from fractions import Fraction
from functools import lru_cache
from math import lcm
from typing import cast

import sympy as sp
from flint import fmpq, fmpq_poly, fmpz_poly

from proofs.arithmetic.balls import Ratio, to_fmpq, to_rational
from proofs.errors import OutOfField

_MANY_PRODUCTS = 1500
_MOST_PRODUCTS = 50_000
_LARGEST_INVERTED_ORDER = 32
_LARGEST_CYCLOTOMIC_ORDER = 4096
_HIGHEST_CANCELLED_DEGREE = 1024


class ClosedForm:
    """An immutable sum of monomials with rational coefficients."""

    __slots__ = ("terms",)

    def __init__(self, terms: Iterable[tuple[sp.Expr, fmpq]] = ()) -> None:
        merged: dict[sp.Expr, fmpq] = {}
        for monomial, coefficient in terms:
            merged[monomial] = merged.get(monomial, 0) + coefficient
        self.terms = {m: c for m, c in merged.items() if c}

    @staticmethod
    def of(value: object) -> ClosedForm:
        """A closed form, a SymPy expression or a rational of any library, as a closed form."""
        if isinstance(value, ClosedForm):
            return value
        if isinstance(value, sp.Expr):
            return _parse(value)
        return ClosedForm([(sp.S.One, to_fmpq(cast(Ratio, value)))])

    def __add__(self, other: object) -> ClosedForm:
        return ClosedForm([*self.terms.items(), *ClosedForm.of(other).terms.items()])

    def __neg__(self) -> ClosedForm:
        return self * -1

    def __sub__(self, other: object) -> ClosedForm:
        return self + -ClosedForm.of(other)

    def __rsub__(self, other: object) -> ClosedForm:
        return -self + other

    def __mul__(self, other: object) -> ClosedForm:
        right = ClosedForm.of(other).terms
        count = len(self.terms) * len(right) if min(len(self.terms), len(right)) > 1 else 0
        # Powers of a letter collect again; exponentials seldom do.
        if count > _MOST_PRODUCTS or (
            count > _MANY_PRODUCTS and any(m.has(sp.exp) for m in (*self.terms, *right))
        ):
            raise OutOfField
        return ClosedForm(
            (monomial, a * b * c)
            for first, a in self.terms.items()
            for second, b in right.items()
            for monomial, c in _times(first, second)
        )

    __radd__ = __add__
    __rmul__ = __mul__

    def __truediv__(self, other: object) -> ClosedForm:
        return self * ClosedForm.of(other).inverse()

    def __rtruediv__(self, other: object) -> ClosedForm:
        return self.inverse() * other

    def __pow__(self, exponent: int) -> ClosedForm:
        result = ClosedForm.of(1)
        for _ in range(exponent):
            result *= self
        return result

    def __bool__(self) -> bool:
        return bool(self.terms)

    def inverse(self) -> ClosedForm:
        if len(self.terms) == 1:
            ((monomial, coefficient),) = self.terms.items()
            return ClosedForm((m, c / coefficient) for m, c in _monomials(1 / monomial))
        if not any(m.has(sp.I) for m in self.terms):
            return ClosedForm(_monomials(1 / self.real_part()))
        polar = {_polar(m): c for m, c in self.terms.items()}
        order = lcm(*(turns.denominator for _, _, turns in polar))
        if order <= _LARGEST_INVERTED_ORDER and all(key[:2] == (1, 0) for key in polar):
            # In a small cyclotomic field the inverse is a polynomial, which reduces further.
            roots = fmpq_poly([0])
            for monomial, c in self.terms.items():
                roots += c * fmpq_poly([0, 1]) ** int(_polar(monomial)[2] * order)
            common, inverse, _ = roots.xgcd(fmpq_poly(fmpz_poly.cyclotomic(order)))
            if common != 1:
                raise OutOfField
            turn = 2 * sp.pi * sp.I / order
            return ClosedForm(
                (m, c * d)
                for k, c in enumerate(inverse.coeffs())
                for m, d in _monomials(sp.exp(k * turn))
            )
        conjugate = ClosedForm(
            (m, c * k)
            for monomial, c in self.terms.items()
            for m, k in _monomials(monomial.xreplace({sp.I: -sp.I}))
        )
        return conjugate * ClosedForm(_monomials(1 / (self * conjugate).real_part()))

    def real_part(self) -> sp.Expr:
        """The real part, with sums of roots of unity reduced so that a zero shows as 0."""
        waves: dict[tuple[sp.Expr, sp.Expr], dict[Fraction, fmpq]]
        waves = defaultdict(lambda: defaultdict(fmpq))
        for monomial, coefficient in self.terms.items():
            modulus, angle, turns = _polar(monomial)
            waves[modulus, angle][turns] += coefficient
        return sp.Add(
            *(
                to_rational(c) * modulus * sp.cos(angle + 2 * sp.pi * to_rational(turns))
                for (modulus, angle), roots in waves.items()
                for turns, c in _reduced(roots).items()
            )
        )


def _monomials(expr: sp.Expr) -> tuple[tuple[sp.Expr, fmpq], ...]:
    # Where exponentials merge into -I, SymPy leaves a product inside the product.
    terms = (sp.Mul(*sp.Mul.make_args(term)) for term in sp.Add.make_args(expr))
    pairs = (term.as_coeff_Mul(rational=True) for term in terms)
    return tuple((monomial, to_fmpq(coefficient)) for coefficient, monomial in pairs)


@lru_cache(maxsize=1 << 16)
def _times(first: sp.Expr, second: sp.Expr) -> tuple[tuple[sp.Expr, fmpq], ...]:
    return _monomials(first * second)


@lru_cache(maxsize=1 << 14)
def _parse(expr: sp.Expr) -> ClosedForm:
    if expr.is_Add:
        return ClosedForm(term for arg in expr.args for term in _parse(arg).terms.items())
    if expr.is_Mul:
        product = ClosedForm.of(1)
        for arg in expr.args:
            product *= _parse(arg)
        return product
    if expr.is_Pow and expr.exp.is_Integer:
        base = _parse(expr.base)
        return (base if expr.exp > 0 else base.inverse()) ** abs(int(expr.exp))
    if isinstance(expr, sp.sin | sp.cos):
        wave, mirror = (_parse(sp.exp(k * sp.I * expr.args[0])) for k in (1, -1))
        if isinstance(expr, sp.cos):
            return (wave + mirror) / 2
        return (wave - mirror) * (-sp.I / 2)
    if isinstance(expr, sp.exp):
        product = ClosedForm.of(1)
        for part in sp.Add.make_args(sp.expand_mul(expr.args[0])):
            product *= ClosedForm(_monomials(sp.exp(part)))
        return product
    return ClosedForm(_monomials(expr))


def _polar(monomial: sp.Expr) -> tuple[sp.Expr, sp.Expr, Fraction]:
    """(r, angle, turns) with monomial = r exp(i angle) exp(2 pi i turns)."""
    modulus, angle = sp.S.One, sp.S.Zero
    for factor in sp.Mul.make_args(monomial):
        if factor == sp.I:
            angle += sp.pi / 2
        elif isinstance(factor, sp.exp) and not (factor.args[0] / sp.I).has(sp.I):
            angle += factor.args[0] / sp.I
        elif factor.has(sp.I):
            raise OutOfField
        else:
            modulus *= factor
    half_turns = angle.as_coefficients_dict().get(sp.pi, sp.S.Zero)
    turns = Fraction(int(half_turns.p), 2 * int(half_turns.q)) % 1
    return modulus, angle - half_turns * sp.pi, turns


def _reduced(roots: dict[Fraction, fmpq]) -> dict[Fraction, fmpq]:
    """The same sum of roots of unity modulo the cyclotomic polynomial, if that is shorter."""
    order = lcm(*(turns.denominator for turns in roots))
    if order > _LARGEST_CYCLOTOMIC_ORDER:
        return roots
    coefficients = [roots.get(Fraction(k, order), 0) for k in range(order)]
    rest = fmpq_poly(coefficients) % fmpq_poly(fmpz_poly.cyclotomic(order))
    reduced = {Fraction(k, order): c for k, c in enumerate(rest.coeffs()) if c}
    return reduced if len(reduced) <= len(roots) else roots


def cancel_powers_of_e(expr: sp.Expr) -> sp.Expr:
    """A rational function of rational powers of e in lowest terms, if that is shorter.

    Geometric sums leave denominators such as exp(1/8) - 1, which often divide out in the end.
    """
    exponents = [atom.args[0] for atom in expr.atoms(sp.exp)]
    if not exponents or not all(exponent.is_Rational for exponent in exponents):
        return expr
    root = lcm(*(int(exponent.q) for exponent in exponents))
    if root * max(map(abs, exponents)) > _HIGHEST_CANCELLED_DEGREE:
        return expr
    one, t = fmpq_poly([1]), fmpq_poly([0, 1])

    def ratio(node: sp.Expr) -> tuple[fmpq_poly, fmpq_poly]:
        if node.is_Rational:
            return one * to_fmpq(node), one
        if node.is_Add or node.is_Mul:
            top, bottom = ratio(node.args[0])
            for a, b in map(ratio, node.args[1:]):
                top, bottom = top * b + a * bottom if node.is_Add else top * a, bottom * b
                common = top.gcd(bottom)
                top, bottom = top // common, bottom // common
            return top, bottom
        base, power = node.as_base_exp()
        if base is sp.E:
            top, bottom, power = t, one, power * root
        elif node.is_Pow and power.is_Integer:
            top, bottom = ratio(base)
        else:
            raise OutOfField
        top, bottom = top ** abs(int(power)), bottom ** abs(int(power))
        return (top, bottom) if power > 0 else (bottom, top)

    try:
        top, bottom = ratio(expr)
    except OutOfField:
        return expr
    low, scale = next((k, c) for k, c in enumerate(bottom.coeffs()) if c)
    above, below = (
        sp.Add(
            *(
                to_rational(c / scale) * sp.exp(sp.Rational(k - low, root))
                for k, c in enumerate(part.coeffs())
                if c
            )
        )
        for part in (top, bottom)
    )
    return min(expr, above / below, key=sp.count_ops)


def tidy(expr: sp.Expr) -> sp.Expr:
    """The shorter of ``expr`` and its factored form."""
    if expr.is_Rational or sp.count_ops(expr) > (400 if expr.atoms(sp.Function) else 20_000):
        return expr
    # SymPy would read exp(1) as the 1024th power of exp(1/1024), and factor that polynomial.
    hidden = {atom: sp.Dummy() for atom in sorted(expr.atoms(sp.Function), key=str)}
    if len(hidden) > 6:
        return expr
    factored = sp.factor(expr.xreplace(hidden)).xreplace({d: a for a, d in hidden.items()})
    return min(expr, factored, key=sp.count_ops)
