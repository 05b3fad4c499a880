"""The law of a piecewise polynomial of one uniform variable."""

from collections import defaultdict
from collections.abc import Sequence
from fractions import Fraction
from itertools import pairwise

import sympy as sp
from flint import fmpq_poly

from proofs.arithmetic.balls import to_fmpq, to_rational
from proofs.arithmetic.fields import exact
from proofs.error_laws.extremes import candidates_on_interval, largest, least
from proofs.error_laws.law import Bounds, Law, W, gaps, roots_inside

Arc = tuple[Fraction, fmpq_poly]
"""With a probability, the error as a polynomial in a variable that is uniform on (0, 1)."""


class Curve(Law):
    def __init__(self, arcs: Sequence[Arc]) -> None:
        self.arcs = arcs
        self._ranges = [candidates_on_interval(polynomial, 128) for _, polynomial in arcs]
        candidates = [value for on_arc in self._ranges for value in on_arc]
        self.hull = least(candidates)[0], largest(candidates)[1]
        self.atoms = defaultdict(Fraction)
        for mass, polynomial in arcs:
            if polynomial.degree() < 1:
                self.atoms[exact(polynomial[0])] += mass

    def bounds(self, w: Fraction, bits: int) -> Bounds:
        low = high = Fraction(0)
        for mass, polynomial in self.arcs:
            excess = polynomial - to_fmpq(w)
            for a, b, inside in gaps(roots_inside(excess, bits)):
                if excess(to_fmpq(inside)) <= 0:
                    low += mass * (b[0] - a[1])
                    high += mass * (b[1] - a[0])
        return low, high

    def extremes(self, bits: int) -> tuple[Bounds, Bounds]:
        values = [v for _, arc in self.arcs for v in candidates_on_interval(arc, bits)]
        return least(values), largest(values)

    def closed_form(self, w: Fraction) -> sp.Expr | None:
        total: sp.Expr = sp.S.Zero
        for mass, polynomial in self.arcs:
            excess = polynomial - to_fmpq(w)
            if any(factor.degree() > 2 for factor, _ in excess.factor()[1]):
                return None
            coefficients = [to_rational(c) for c in reversed(excess.coeffs())]
            roots: list[sp.Expr] = sp.Poly(coefficients or [1], W).real_roots()
            cuts = [sp.S.Zero, *(root for root in dict.fromkeys(roots) if 0 < root < 1), sp.S.One]
            insides = [inside for _, _, inside in gaps(roots_inside(excess, 128))]
            for (a, b), inside in zip(pairwise(cuts), insides, strict=True):
                if excess(to_fmpq(inside)) <= 0:
                    total += to_rational(mass) * (b - a)
        return total

    def formula(self) -> sp.Expr | None:
        if len(self.arcs) > 8 or any(polynomial.degree() > 2 for _, polynomial in self.arcs):
            return None
        return sp.Add(
            *(to_rational(mass) * _parabola_cdf(polynomial) for mass, polynomial in self.arcs)
        )

    def rises_into(self, w: Fraction) -> bool:
        return any(least(values)[1] < w <= largest(values)[0] for values in self._ranges)


def _parabola_cdf(polynomial: fmpq_poly) -> sp.Expr:
    c, b, a = (to_rational(polynomial[k]) for k in range(3))

    def clamped(t: sp.Expr) -> sp.Expr:
        return sp.Max(0, sp.Min(1, t))

    if a == 0 and b == 0:
        return sp.Heaviside(W - c, 1)
    if a == 0:
        crossing: sp.Expr = (W - c) / b
        return clamped(crossing if b > 0 else 1 - crossing)
    centre: sp.Expr = -b / (2 * a)
    reach: sp.Expr = sp.sqrt(sp.Max(0, (W - c) / a + centre**2))
    between: sp.Expr = clamped(centre + reach) - clamped(centre - reach)
    return between if a > 0 else 1 - between
