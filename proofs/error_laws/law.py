"""A distribution function that can be enclosed at rational points, and its quantiles."""

from abc import ABC, abstractmethod
from fractions import Fraction
from itertools import pairwise

import sympy as sp
from flint import arb, fmpq_poly

from proofs.arithmetic.balls import enclose, precision, real_roots, to_fraction, to_rational
from proofs.arithmetic.fields import exact
from proofs.arithmetic.values import Value

Bounds = tuple[Fraction, Fraction]
W = sp.Symbol("w")


class Law(ABC):
    hull: Bounds
    """An interval that holds all the mass. It may be wider than the support."""
    atoms: dict[Fraction, Fraction]

    @abstractmethod
    def bounds(self, w: Fraction, bits: int) -> Bounds:
        """Bounds on P[error <= w]; equal where it is known to be that rational."""

    @abstractmethod
    def extremes(self, bits: int) -> tuple[Bounds, Bounds]:
        """Bounds on the least and on the largest error."""

    def support(self, digits: int) -> tuple[Value, Value]:
        """The ends of the least interval that holds all the mass."""
        least, largest = self.extremes(4 * digits + 128)
        return _between(*least), _between(*largest)

    def closed_form(self, w: Fraction) -> sp.Expr | None:
        """P[error <= w] where it is irrational, yet has a closed form."""
        return None

    def formula(self) -> sp.Expr | None:
        """The distribution function in ``W``, if it is short enough to read."""
        return None

    def rises_into(self, w: Fraction) -> bool:
        """True only if each interval that ends at w has mass."""
        return False

    def cdf(self, w: Fraction, digits: int) -> Value:
        low, high = self.bounds(w, 4 * digits + 64)
        if low != high and (form := self.closed_form(w)) is not None:
            return Value.exactly(form)
        return _between(low, high)

    def quantile(self, p: Fraction, digits: int) -> Value:
        """The least w with P[error <= w] >= p, for 0 < p <= 1."""
        bits = 4 * digits + 64
        for atom, mass in self.atoms.items():
            low, high = self.bounds(atom, bits)
            if high - mass < p <= low:
                return Value.exactly(to_rational(atom))
        width = self.hull[1] - self.hull[0]
        left, right = self._bracket(p, bits, width / 10 ** (digits + 6))
        middle = (left + right) / 2
        # The simplest rational in the bracket may be the quantile itself.
        for guess in (middle.limit_denominator(1 << k) for k in range(0, 2 * digits + 40, 4)):
            if left <= guess <= right:
                if self.bounds(guess, bits) == (p, p) and self.rises_into(guess):
                    return Value.exactly(to_rational(guess))
                break
        return Value("certified", None, middle, (right - left) / 2)

    def _bracket(self, p: Fraction, bits: int, tolerance: Fraction) -> Bounds:
        """Secant steps inside a bracket, which a bisection halves whenever they stall."""
        left, right = self.hull
        # The last two points tried, each with about F(w) - p.
        older, older_excess = left, -p
        last, last_excess = right, 1 - p
        moves = [right - left] * 2
        while right - left > 2 * tolerance:
            w = (left + right) / 2
            if last_excess != older_excess:
                secant = last - last_excess * (last - older) / (last_excess - older_excess)
                # Overshoot a little, so that the bracket closes from both sides.
                overshoot = 1 if last_excess < 0 else -1
                guess = round(secant / tolerance * 2 + overshoot) * tolerance / 2
                if left < guess < right and abs(guess - last) < moves[-2] / 2:
                    w = guess
            low, high = self.bounds(w, bits)
            if low < p <= high:
                return self._around(w, p, bits, (left, right), tolerance)
            if high < p:
                left = w
            else:
                right = w
            moves.append(abs(w - last))
            older, older_excess = last, last_excess
            last, last_excess = w, (low + high) / 2 - p
        return left, right

    def _around(
        self, w: Fraction, p: Fraction, bits: int, bracket: Bounds, tolerance: Fraction
    ) -> Bounds:
        """The enclosure at w holds p, so step out until it does not."""
        left, right = bracket
        low, high = self.bounds(w, bits)
        reach = max(tolerance, (high - low) * (self.hull[1] - self.hull[0]))
        while reach < max(w - left, right - w):
            if w - reach > left and self.bounds(w - reach, bits)[1] < p:
                left = w - reach
            if w + reach < right and self.bounds(w + reach, bits)[0] >= p:
                right = w + reach
            reach *= 4
        return left, right


def _between(low: Fraction, high: Fraction) -> Value:
    if low == high:
        return Value.exactly(to_rational(low))
    return Value("certified", None, (low + high) / 2, (high - low) / 2)


def roots_inside(polynomial: fmpq_poly, bits: int) -> list[Bounds]:
    """Disjoint enclosures of the distinct roots in (0, 1), in order; rational ones are exact."""
    if polynomial.degree() < 1:
        return []
    roots = []
    _, factors = polynomial.factor()
    for factor, _ in factors:
        if factor.degree() == 1:
            root = exact(-factor[0] / factor[1])
            roots.append((root, root))
        else:
            with precision(bits):
                roots += [ends(z.real) for z in real_roots(factor)]
    roots.sort()
    overlap = any(a[1] >= b[0] for a, b in pairwise(roots))
    straddle = any(low < end < high for low, high in roots for end in (0, 1))
    if overlap or straddle:
        return roots_inside(polynomial, 2 * bits)
    return [(low, high) for low, high in roots if high > 0 and low < 1]


def gaps(roots: list[Bounds]) -> list[tuple[Bounds, Bounds, Fraction]]:
    """The intervals of (0, 1) between roots: both ends, and a rational inside."""
    cuts = [(Fraction(0),) * 2, *roots, (Fraction(1),) * 2]
    return [(a, b, (a[1] + b[0]) / 2) for a, b in pairwise(cuts)]


def ends(ball: arb) -> Bounds:
    middle, radius = to_fraction(ball), to_fraction(ball.rad())
    return middle - radius, middle + radius


def as_ball(bounds: Bounds) -> arb:
    low, high = bounds
    ball = enclose(low).real
    return ball if low == high else ball + arb(0, enclose(high - low).abs_upper())
