"""Weights of projections: the set u has Gamma_|u| times the product of gamma_j over j in u.

These are the POD weights of Kuo, Schwab and Sloan (2012). A weighted figure is the sum over
nonempty u of the weight times a part that is not negative.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from math import prod
from typing import NamedTuple

import sympy as sp
from flint import fmpq, fmpq_poly

from proofs.arithmetic.balls import to_fmpq, to_rational
from proofs.arithmetic.fields import exact
from proofs.arithmetic.values import Value
from proofs.errors import TooLarge
from proofs.progress import part

MOST_DIMENSIONS = 256
"""With weights that depend on the order."""

_SPARE_DIGITS = 12


class Term(NamedTuple):
    coefficient: Fraction
    gammas: tuple[Fraction, ...]


@dataclass(frozen=True)
class Weights:
    """Rational weights, each within the relative ``rounding`` of the true one."""

    gammas: tuple[Fraction, ...]
    by_order: tuple[Fraction, ...]
    """From the order 1 to s."""
    rounding: Fraction = Fraction(0)

    @staticmethod
    def of(gammas: Sequence[sp.Expr], by_order: Sequence[sp.Expr], digits: int) -> "Weights":
        """From constants that are positive, or 0."""
        enclosures = {
            x: Value.exactly(x).interval(digits + _SPARE_DIGITS) for x in {*gammas, *by_order}
        }
        errors = (radius / midpoint for midpoint, radius in enclosures.values() if radius)
        return Weights(
            tuple(enclosures[x][0] for x in gammas),
            tuple(enclosures[x][0] for x in by_order),
            max(errors, default=Fraction(0)),
        )

    @cached_property
    def terms(self) -> list[Term]:
        """The figure as a combination of figures with product weights.

        With the weights t gamma_j, the figure is a polynomial in t whose coefficient of t^k is the
        part of the order k. Lagrange's formula gives the coefficients from values.
        """
        degree = sum(gamma > 0 for gamma in self.gammas)
        if len(set(self.by_order[:degree])) <= 1:
            return [Term(self.by_order[0], self.gammas)]
        if degree > MOST_DIMENSIONS:
            raise TooLarge(
                f"weights that depend on the order are for up to {MOST_DIMENSIONS} coordinates"
            )
        nodes = [fmpq(i, degree) for i in range(degree + 1)]
        whole = prod((fmpq_poly([-t, 1]) for t in nodes), start=fmpq_poly([1]))
        by_order = list(map(to_fmpq, self.by_order))
        terms = []
        for t in nodes[1:]:
            basis = whole // fmpq_poly([-t, 1])
            total = sum((c * w for c, w in zip(basis.coeffs()[1:], by_order)), fmpq(0))
            gammas = tuple(exact(t) * gamma for gamma in self.gammas)
            terms.append(Term(exact(total / basis(t)), gammas))
        return terms

    def figure(self, with_products: Callable[[Sequence[Fraction]], Value], digits: int) -> Value:
        """From the figure for product weights, which is rational or enclosed."""
        midpoint = radius = Fraction(0)
        is_exact = True
        for index, (coefficient, gammas) in enumerate(self.terms):
            with part(index, len(self.terms)):
                value = with_products(gammas)
            centre, spread = value.interval(digits)
            midpoint += coefficient * centre
            radius += abs(coefficient) * spread
            is_exact = is_exact and value.grade == "exact"
        if is_exact:
            return self.widened(Value.exactly(to_rational(midpoint)), digits)
        return self.widened(Value("certified", None, midpoint, radius), digits)

    def widened(self, value: Value, digits: int) -> Value:
        """The figure for these rational weights, as an enclosure of that for the true ones."""
        if not self.rounding:
            return value
        midpoint, radius = value.interval(digits + _SPARE_DIGITS)
        # A weight has s + 1 factors at most, and (1 + e)^k <= 1 + 2 k e while k e <= 1.
        relative = 2 * (len(self.gammas) + 1) * self.rounding
        return Value("certified", None, midpoint, radius + relative * (abs(midpoint) + radius))
