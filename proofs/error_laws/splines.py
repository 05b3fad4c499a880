"""Sums of independent mixtures of uniforms and atoms: the distribution function is a spline.

This is equation 14 of L'Ecuyer and Tuffin (2009), after Barrow and Smith (1979), for any signs.
"""

from __future__ import annotations

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterable, Sequence
from fractions import Fraction
from math import factorial

import sympy as sp
from flint import fmpq_poly

from proofs.arithmetic.balls import to_fmpq, to_rational
from proofs.arithmetic.fields import exact
from proofs.arithmetic.values import Value
from proofs.error_laws.law import Bounds, Law, W
from proofs.error_laws.shifted import NoKnownLaw

Segment = tuple[Fraction, Fraction, Fraction]
"""A probability, and the two ends of a uniform law; equal ends make an atom."""
_MOST_TERMS = 1 << 17


def truncated_powers(summands: Iterable[Sequence[Segment]]) -> dict[tuple[Fraction, int], Fraction]:
    """The c in F(w) = sum of c max(0, w - a)^k / k!, by (a, k). Convolution adds both."""
    total = {(Fraction(0), 0): Fraction(1)}
    for segments in summands:
        powers: list[tuple[Fraction, int, Fraction]] = []
        for mass, a, b in segments:
            if a == b:
                powers.append((a, 0, mass))
            else:
                powers += [(a, 1, mass / (b - a)), (b, 1, mass / (a - b))]
        if len(total) * len(powers) > _MOST_TERMS:
            raise NoKnownLaw(f"the spline would have more than {_MOST_TERMS} terms")
        grown: dict[tuple[Fraction, int], Fraction] = defaultdict(Fraction)
        for (a, k), c in total.items():
            for b, degree, d in powers:
                grown[a + b, k + degree] += c * d
        total = {key: c for key, c in grown.items() if c}
    return total


class Spline(Law):
    """``polynomials[i]`` is the distribution function from ``knots[i]`` to the next knot."""

    def __init__(self, summands: Iterable[Sequence[Segment]]) -> None:
        terms = sorted(truncated_powers(summands).items())
        running = fmpq_poly([])
        pieces = {}
        for (knot, k), c in terms:
            running = running + fmpq_poly([to_fmpq(-knot), 1]) ** k * to_fmpq(c / factorial(k))
            pieces[knot] = running
        self.knots = list(pieces)
        self.polynomials = list(pieces.values())
        self.hull = self.knots[0], self.knots[-1]
        self.atoms = {knot: c for (knot, k), c in terms if k == 0}

    def bounds(self, w: Fraction, bits: int = 0) -> Bounds:
        index = bisect_right(self.knots, w) - 1
        value = exact(self.polynomials[index](to_fmpq(w))) if index >= 0 else Fraction(0)
        return value, value

    def extremes(self, bits: int) -> tuple[Bounds, Bounds]:
        first, last = self.knots[0], self.knots[-1]
        return (first, first), (last, last)

    def expression(self, index: int, variable: sp.Expr = W) -> sp.Expr:
        return sp.Add(
            *(to_rational(c) * variable**k for k, c in enumerate(self.polynomials[index].coeffs()))
        )

    def formula(self) -> sp.Expr | None:
        if len(self.knots) > 33:
            return None
        inner = [
            (self.expression(i), to_rational(knot) > W) for i, knot in enumerate(self.knots[1:])
        ]
        return sp.Piecewise((0, to_rational(self.knots[0]) > W), *inner, (1, True))

    def quantile(self, p: Fraction, digits: int) -> Value:
        index = bisect_right(self.knots, False, key=lambda knot: self.bounds(knot)[0] >= p)
        knot = self.knots[index]
        if self.bounds(knot)[0] - self.atoms.get(knot, 0) <= p:
            return Value.exactly(to_rational(knot))
        # The root is in the piece before, where the function rises strictly.
        for factor, _ in (self.polynomials[index - 1] - to_fmpq(p)).factor()[1]:
            if factor.degree() <= 2:
                coefficients = [to_rational(c) for c in reversed(factor.coeffs())]
                for root in sp.Poly(coefficients, W).real_roots():
                    if to_rational(self.knots[index - 1]) < root < to_rational(knot):
                        return Value.exactly(root)
        return super().quantile(p, digits)
