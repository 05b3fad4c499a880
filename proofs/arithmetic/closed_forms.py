"""Closed forms, kept as rational combinations of SymPy monomials.

``sympy.expand`` multiplies denominators out and rebuilds the whole sum at each step; here a
denominator is an atom, and products of monomials are cached. Every atom is real, apart from
``I`` and ``exp(I*angle)``.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Iterable
from fractions import Fraction
from functools import lru_cache
from math import lcm
from typing import NamedTuple, cast

import sympy as sp
from flint import fmpq, fmpq_poly, fmpz_poly

from proofs.arithmetic.balls import Ratio, arguments, mentions, to_fmpq, to_rational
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
        if len(self.terms) > 1 and len(right) > 1:
            _limit_product(self.terms, right)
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
        if not any(mentions(monomial, sp.I) for monomial in self.terms):
            return ClosedForm(_monomials(1 / self.real_part()))
        polars = [_polar(monomial) for monomial in self.terms]
        order = lcm(*(polar.turns.denominator for polar in polars))
        roots_of_unity = all(polar.modulus == 1 and polar.angle == 0 for polar in polars)
        if roots_of_unity and order <= _LARGEST_INVERTED_ORDER:
            return self._cyclotomic_inverse(order)
        conjugate = self._conjugate()
        squared_modulus = (self * conjugate).real_part()
        return conjugate * ClosedForm(_monomials(1 / squared_modulus))

    def _cyclotomic_inverse(self, order: int) -> ClosedForm:
        """In a small cyclotomic field the inverse is a polynomial, which reduces further."""
        root = fmpq_poly([0, 1])
        polynomial = fmpq_poly([0])
        for monomial, coefficient in self.terms.items():
            polynomial += coefficient * root ** int(_polar(monomial).turns * order)
        common, inverse, _ = polynomial.xgcd(fmpq_poly(fmpz_poly.cyclotomic(order)))
        if not common.is_one():
            raise OutOfField
        turn: sp.Expr = 2 * sp.pi * sp.I / order
        return ClosedForm(
            (m, c * d)
            for k, c in enumerate(inverse.coeffs())
            for m, d in _monomials(sp.exp(k * turn))
        )

    def _conjugate(self) -> ClosedForm:
        return ClosedForm(
            (m, c * d)
            for monomial, c in self.terms.items()
            for m, d in _monomials(monomial.xreplace({sp.I: -sp.I}))
        )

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


def _limit_product(left: Collection[sp.Expr], right: Collection[sp.Expr]) -> None:
    """Decline to multiply out two long sums of monomials."""
    count = len(left) * len(right)
    if count > _MOST_PRODUCTS:
        raise OutOfField
    # Powers of a letter collect again; exponentials seldom do.
    if count > _MANY_PRODUCTS and any(mentions(monomial, sp.exp) for monomial in (*left, *right)):
        raise OutOfField


def _monomials(expr: sp.Expr) -> tuple[tuple[sp.Expr, fmpq], ...]:
    """The terms of a sum, each as a monomial and its rational coefficient."""
    terms = []
    for term in sp.Add.make_args(expr):
        # Where exponentials merge into -I, SymPy leaves a product inside the product.
        flat = sp.Mul(*sp.Mul.make_args(term))
        coefficient, monomial = flat.as_coeff_Mul(rational=True)
        terms.append((monomial, to_fmpq(cast(sp.Rational, coefficient))))
    return tuple(terms)


@lru_cache(maxsize=1 << 16)
def _times(first: sp.Expr, second: sp.Expr) -> tuple[tuple[sp.Expr, fmpq], ...]:
    return _monomials(first * second)


@lru_cache(maxsize=1 << 14)
def _parse(expr: sp.Expr) -> ClosedForm:
    if isinstance(expr, sp.Add):
        return ClosedForm(term for arg in expr.args for term in _parse(arg).terms.items())
    if isinstance(expr, sp.Mul):
        product = ClosedForm.of(1)
        for arg in expr.args:
            product *= _parse(arg)
        return product
    if isinstance(expr, sp.Pow) and expr.exp.is_Integer:
        base = _parse(expr.base)
        return (base if expr.exp > 0 else base.inverse()) ** abs(int(expr.exp))
    if isinstance(expr, sp.sin | sp.cos):
        (angle,) = arguments(expr)
        wave = _parse(sp.exp(sp.I * angle))
        mirror = _parse(sp.exp(-sp.I * angle))
        if isinstance(expr, sp.cos):
            return (wave + mirror) / 2
        return (wave - mirror) * (-sp.I / 2)
    if isinstance(expr, sp.exp):
        product = ClosedForm.of(1)
        for part in sp.Add.make_args(sp.expand_mul(expr.args[0])):
            product *= ClosedForm(_monomials(sp.exp(part)))
        return product
    return ClosedForm(_monomials(expr))


class _Polar(NamedTuple):
    """The monomial modulus exp(i angle) exp(2 pi i turns)."""

    modulus: sp.Expr
    angle: sp.Expr
    turns: Fraction


def _polar(monomial: sp.Expr) -> _Polar:
    modulus: sp.Expr = sp.S.One
    angle: sp.Expr = sp.S.Zero
    for factor in sp.Mul.make_args(monomial):
        if factor == sp.I:
            angle += sp.pi / 2
        elif isinstance(factor, sp.exp) and not mentions(factor.exp / sp.I, sp.I):
            angle += factor.exp / sp.I
        elif mentions(factor, sp.I):
            raise OutOfField
        else:
            modulus *= factor
    half_turns: sp.Rational = angle.as_coefficients_dict().get(sp.pi, sp.S.Zero)
    turns = Fraction(int(half_turns.p), 2 * int(half_turns.q)) % 1
    return _Polar(modulus, angle - half_turns * sp.pi, turns)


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
    powers: list[sp.Expr] = [atom.exp for atom in expr.atoms(sp.exp)]
    exponents = [power for power in powers if isinstance(power, sp.Rational)]
    if not exponents or len(exponents) < len(powers):
        return expr
    root = lcm(*(int(exponent.q) for exponent in exponents))
    if root * max(map(abs, exponents)) > _HIGHEST_CANCELLED_DEGREE:
        return expr
    try:
        top, bottom = _as_quotient(expr, root)
    except OutOfField:
        return expr
    # Both sides are divided by the lowest term of the denominator, which then starts with 1.
    low, scale = next((k, c) for k, c in enumerate(bottom.coeffs()) if c)

    def in_powers_of_e(polynomial: fmpq_poly) -> sp.Expr:
        terms = [
            to_rational(c / scale) * sp.exp(sp.Rational(k - low, root))
            for k, c in enumerate(polynomial.coeffs())
            if c
        ]
        return sp.Add(*terms)

    return _shorter(expr, in_powers_of_e(top) / in_powers_of_e(bottom))


def _as_quotient(expr: sp.Expr, root: int) -> tuple[fmpq_poly, fmpq_poly]:
    """Numerator and denominator in lowest terms, as polynomials in exp(1 / root)."""
    if isinstance(expr, sp.Rational):
        return fmpq_poly([to_fmpq(expr)]), fmpq_poly([1])
    if isinstance(expr, sp.Add | sp.Mul):
        top, bottom = _as_quotient(expr.args[0], root)
        for arg in expr.args[1:]:
            arg_top, arg_bottom = _as_quotient(arg, root)
            top = top * arg_bottom + arg_top * bottom if expr.is_Add else top * arg_top
            bottom = bottom * arg_bottom
            common = top.gcd(bottom)
            top, bottom = top // common, bottom // common
        return top, bottom
    base, exponent = expr.as_base_exp()
    if base is sp.E:
        top, bottom = fmpq_poly([0, 1]), fmpq_poly([1])
        power = int(exponent * root)
    elif expr.is_Pow and exponent.is_Integer:
        top, bottom = _as_quotient(base, root)
        power = int(exponent)
    else:
        raise OutOfField
    if power > 0:
        return top**power, bottom**power
    return bottom**-power, top**-power


def _shorter(first: sp.Expr, second: sp.Expr) -> sp.Expr:
    return second if sp.count_ops(second) < sp.count_ops(first) else first


def _is_rational_function(expr: sp.Expr) -> bool:
    """Of its symbols, with rational coefficients."""
    if isinstance(expr, sp.Pow):
        return bool(expr.exp.is_Integer) and _is_rational_function(expr.base)
    if isinstance(expr, sp.Add | sp.Mul):
        return all(map(_is_rational_function, arguments(expr)))
    return bool(expr.is_Symbol or expr.is_Rational)


def tidy(expr: sp.Expr) -> sp.Expr:
    """The shorter of ``expr`` and its factored form."""
    if expr.is_Rational:
        return expr
    functions = expr.atoms(sp.Function)
    longest_factored = 400 if functions else 20_000
    if len(functions) > 6 or sp.count_ops(expr) > longest_factored:
        return expr
    symbols = sorted(expr.free_symbols, key=str)
    if symbols and _is_rational_function(expr):
        # Sparse arithmetic cancels term by term, where `factor` multiplies all denominators out.
        lowest = sp.QQ.frac_field(*symbols).from_sympy(expr).as_expr()
        return _shorter(expr, sp.factor(lowest))
    # SymPy would read exp(1) as the 1024th power of exp(1/1024), and factor that polynomial.
    hidden = {function: sp.Dummy() for function in sorted(functions, key=str)}
    restored = {dummy: function for function, dummy in hidden.items()}
    return _shorter(expr, sp.factor(expr.xreplace(hidden)).xreplace(restored))
