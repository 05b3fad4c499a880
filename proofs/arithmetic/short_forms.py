"""A long formula with exponentials, as a factored ratio of polynomials in a few of them.

For example, exp(2 + 3/n) is e^2 q^3 with q = exp(1/n). Only ring operations are used, so the two
forms are equal wherever the long one is defined.
"""

from collections import defaultdict
from functools import cache, reduce
from math import lcm
from typing import TypeAlias

import sympy as sp
from flint import fmpq_mpoly, fmpq_mpoly_ctx

from proofs.arithmetic.balls import arguments, to_fmpq, to_rational
from proofs.errors import OutOfField

_MOST_GENERATORS = 8
_HIGHEST_POWER = 64
_MOST_TERMS = 2000

Quotient: TypeAlias = tuple[fmpq_mpoly, fmpq_mpoly]


def short_form(formula: sp.Expr) -> sp.Expr:
    """The formula itself, if no shorter form is found."""
    if isinstance(formula, sp.Piecewise):
        cases = (arguments(case) for case in arguments(formula))
        return sp.Piecewise(*((short_form(form), condition) for form, condition in cases))
    try:
        found = _Ring(formula).factored(formula)
    except OutOfField:
        return formula
    return min(formula, found, key=sp.count_ops)


def _exponent(power: sp.Expr) -> dict[sp.Expr, sp.Rational]:
    """For exp(2 + 3/n), that is {1: 2, 1/n: 3}."""
    exponent = sp.S.One if power is sp.E else sp.expand(power.args[0])
    return dict(exponent.as_coefficients_dict())


class _Ring:
    """Polynomials in the symbols of a formula, and in one exponential for each rate in it."""

    def __init__(self, formula: sp.Expr) -> None:
        self.parts: dict[sp.Expr, int] = defaultdict(lambda: 1)
        for power in formula.atoms(sp.exp, type(sp.E)):
            for rate, multiple in _exponent(power).items():
                self.parts[rate] = lcm(self.parts[rate], multiple.q)
        rates = sorted(self.parts, key=str)
        symbols = sorted(formula.atoms(sp.Symbol), key=str)
        self.generators = [*symbols, *(sp.exp(rate / self.parts[rate]) for rate in rates)]
        if not rates or len(self.generators) > _MOST_GENERATORS:
            raise OutOfField
        self.context = fmpq_mpoly_ctx.get(("g", len(self.generators)), "lex")
        self.of_symbol = dict(zip(symbols, self.context.gens()))
        self.of_rate = dict(zip(rates, self.context.gens()[len(symbols) :]))
        self.one = self.context.constant(1)
        self.quotient = cache(self._quotient)

    def _quotient(self, expr: sp.Expr) -> Quotient:
        if isinstance(expr, sp.Rational):
            return self.one * to_fmpq(expr), self.one
        if isinstance(expr, sp.Symbol):
            return self.of_symbol[expr], self.one
        if expr is sp.E or isinstance(expr, sp.exp):
            powers = (
                _power((self.of_rate[rate], self.one), int(multiple * self.parts[rate]))
                for rate, multiple in _exponent(expr).items()
            )
            return reduce(_product, powers)
        if isinstance(expr, sp.Pow) and expr.exp.is_Integer:
            return _power(self.quotient(expr.base), int(expr.exp))
        if isinstance(expr, sp.Add | sp.Mul):
            return reduce(_sum if expr.is_Add else _product, map(self.quotient, arguments(expr)))
        raise OutOfField

    def factored(self, formula: sp.Expr) -> sp.Expr:
        top, bottom = self.quotient(formula)
        return self._factors(top, collect=True) / self._factors(bottom, collect=True)

    def _factors(self, polynomial: fmpq_mpoly, *, collect: bool) -> sp.Expr:
        constant, factors = polynomial.factor()
        write = self._collected if collect else self._expanded
        return sp.Mul(to_rational(constant), *(write(factor) ** int(k) for factor, k in factors))

    def _expanded(self, polynomial: fmpq_mpoly) -> sp.Expr:
        terms = (
            sp.Mul(to_rational(c), *(g ** int(k) for g, k in zip(self.generators, powers)))
            for powers, c in polynomial.terms()
        )
        return sp.Add(*terms)

    def _collected(self, polynomial: fmpq_mpoly) -> sp.Expr:
        """By the powers of whichever generator leaves the shortest coefficients."""
        forms = [self._expanded(polynomial)]
        for j, generator in enumerate(self.generators):
            coefficients: dict[int, fmpq_mpoly] = defaultdict(lambda: 0 * self.one)
            for powers, c in polynomial.terms():
                others = (*powers[:j], 0, *powers[j + 1 :])
                coefficients[int(powers[j])] += self.context.from_dict({others: c})
            terms = (
                generator**k * self._factors(c, collect=False) for k, c in coefficients.items()
            )
            forms.append(sp.Add(*terms))
        return min(forms, key=sp.count_ops)


def _lowest(top: fmpq_mpoly, bottom: fmpq_mpoly) -> Quotient:
    if max(len(top), len(bottom)) > _MOST_TERMS or bottom.is_zero():
        raise OutOfField
    common = top.gcd(bottom)
    return top / common, bottom / common


def _sum(a: Quotient, b: Quotient) -> Quotient:
    return _lowest(a[0] * b[1] + b[0] * a[1], a[1] * b[1])


def _product(a: Quotient, b: Quotient) -> Quotient:
    return _lowest(a[0] * b[0], a[1] * b[1])


def _power(a: Quotient, k: int) -> Quotient:
    if abs(k) > _HIGHEST_POWER:
        raise OutOfField
    top, bottom = a if k > 0 else a[::-1]
    return _lowest(top ** abs(k), bottom ** abs(k))
