"""Exponential polynomials: sums of P(t) exp(rate t), with exact complex rates.

They are closed under products, affine changes of variable, integration and summation, which
is all that a kernel needs.
"""

from __future__ import annotations

from collections.abc import Iterable
from fractions import Fraction
from functools import lru_cache, partial
from math import factorial

import sympy as sp
from flint import acb, fmpq

from proofs.arithmetic.balls import Exact
from proofs.arithmetic.fields import Balls, Field, Polynomial, Scalar, as_acb, exact

ZERO: sp.Expr = sp.S.Zero


@lru_cache(maxsize=1 << 14)
def _scaled(rate: sp.Expr, factor: Exact) -> sp.Expr:
    return sp.expand_mul(rate * factor)


class Wave:
    __slots__ = ("field", "parts")

    def __init__(self, field: Field, parts: Iterable[tuple[sp.Expr, Polynomial]] = ()) -> None:
        self.field = field
        merged: dict[sp.Expr, Polynomial] = {}
        for rate, polynomial in parts:
            merged[rate] = merged[rate] + polynomial if rate in merged else polynomial
        self.parts = {rate: p for rate, p in merged.items() if p.degree() >= 0}

    @staticmethod
    def constant(field: Field, value: Scalar) -> Wave:
        return Wave(field, [(ZERO, field.polynomial([value]))])

    @staticmethod
    def monomial(field: Field, degree: int, rate: sp.Expr = ZERO) -> Wave:
        return Wave(field, [(rate, field.polynomial([0] * degree + [1]))])

    def __add__(self, other: Wave) -> Wave:
        return Wave(self.field, [*self.parts.items(), *other.parts.items()])

    def __sub__(self, other: Wave) -> Wave:
        return self + other.times(-1)

    def __mul__(self, other: Wave) -> Wave:
        pairs = ((a, p, b, q) for a, p in self.parts.items() for b, q in other.parts.items())
        return Wave(self.field, ((b if a is ZERO else a + b, p * q) for a, p, b, q in pairs))

    def times(self, factor: Scalar) -> Wave:
        return Wave(self.field, ((rate, p * factor) for rate, p in self.parts.items()))

    def degree(self) -> int:
        return max((p.degree() for p in self.parts.values()), default=0)

    def _exp(self, rate: sp.Expr, t: Exact) -> Scalar:
        field = self.field
        if isinstance(field, Balls):
            ball = field.remember(rate, lambda: field.scalar(rate))
            return (ball * field.scalar(t)).exp()
        return field.scalar(sp.exp(_scaled(rate, t), evaluate=False))

    def __call__(self, t: Exact) -> Scalar:
        point = self.field.scalar(t)
        total = self.field.scalar(0)
        for rate, polynomial in self.parts.items():
            value: Scalar = polynomial(point)
            total += value if rate is ZERO or t == 0 else value * self._exp(rate, t)
        return total

    def at_ball(self, t: acb) -> Scalar:
        field = self.field
        total = field.scalar(0)
        for rate, polynomial in self.parts.items():
            ball = as_acb(field.remember(rate, partial(field.scalar, rate)))
            total += polynomial(t) if rate is ZERO else polynomial(t) * (ball * t).exp()
        return total

    def affine(self, offset: Exact, slope: Exact = 1) -> Wave:
        """t -> self(offset + slope t)."""
        if not self.parts or (offset == 0 and slope == 1):
            return self
        line = self.field.polynomial([self.field.scalar(offset), self.field.scalar(slope)])
        parts = []
        for rate, polynomial in self.parts.items():
            composed: Polynomial = polynomial(line)
            if rate is ZERO:
                parts.append((rate, composed))
            else:
                parts.append((_scaled(rate, slope), composed * self._exp(rate, offset)))
        return Wave(self.field, parts)

    def derivative(self) -> Wave:
        scalar = self.field.scalar
        return Wave(
            self.field, ((r, p.derivative() + p * scalar(r)) for r, p in self.parts.items())
        )

    def antiderivative(self) -> Wave:
        """The antiderivative that is 0 at 0."""
        parts = []
        for rate, polynomial in self.parts.items():
            if rate is ZERO:
                parts.append((rate, polynomial.integral()))
                continue
            inverse = 1 / self.field.scalar(rate)
            term = polynomial * inverse
            while term.degree() >= 0:
                parts += [(rate, term), (ZERO, self.field.polynomial([-term.coeffs()[0]]))]
                term = term.derivative() * -inverse
        return Wave(self.field, parts)

    def antidifference(self, step: Exact) -> Wave:
        """A wave G with G(t + step) - G(t) = self(t).

        With D the derivative, this inverts exp(step (rate + D)) - 1 as a series in D.
        """
        field = self.field
        parts = []
        h = field.scalar(step)
        for rate, polynomial in self.parts.items():
            if self._resonates(rate, step):
                term = polynomial.integral() * field.scalar(1 / exact(step))
                weights = [
                    field.scalar(fmpq.bernoulli(k) / factorial(k)) for k in range(term.degree() + 1)
                ]
            else:
                term = polynomial
                weights = [1 / (self._exp(rate, step) - 1)]
                for k in range(1, term.degree() + 1):
                    known = sum(weights[k - j] / factorial(j) for j in range(1, k + 1))
                    weights.append(-(1 + weights[0]) * known)
            for weight in weights:
                parts.append((rate, term * weight))
                term = term.derivative() * h
        return Wave(field, parts)

    def _resonates(self, rate: sp.Expr, step: Exact) -> bool:
        """Whether exp(rate step) = 1."""
        if rate is ZERO:
            return True
        turns = _scaled(rate, step / (2 * sp.pi * sp.I))
        if turns.free_symbols:
            # With a letter as the size, a large enough size is past every resonance.
            frequency = turns.subs(dict.fromkeys(turns.free_symbols, 1))
            if frequency.is_Rational:
                self.field.assume_size_from(sp.floor(abs(frequency)) + 1)
        return bool(turns.is_Integer)

    def is_few(self, count: Exact) -> bool:
        """Whether to add ``count`` values one by one.

        Over fewer steps than the degree, the antidifference cancels beyond any precision.
        """
        most = self.degree() + 2 if isinstance(self.field, Balls) else 2
        return isinstance(count, int | Fraction) and count <= most

    def grid_sum(self, start: Exact, step: Exact, count: Exact) -> Scalar:
        """The sum of self(start + k step) over 0 <= k < count."""
        if self.is_few(count):
            return sum((self(start + k * step) for k in range(int(count))), self.field.scalar(0))
        total = self.antidifference(step)
        return total(normal(start + count * step)) - total(start)


def normal(number: Exact) -> Fraction | sp.Expr:
    """``number`` multiplied out, so that a letter that cancels is gone."""
    return exact(sp.expand_mul(number) if isinstance(number, sp.Basic) else number)
