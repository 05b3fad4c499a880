"""P_alpha: for product weights, the mean over pairs of prod_j (1 + gamma_j omega(d_j)) - 1.

Here d is the difference of the two points.

For a shift, omega sums |h|^-alpha over the Fourier modes (Sloan and Joe 1994); for digital
randomizations, it sums b^(-alpha floor(log_b k)) over the Walsh modes (Dick and Pillichshammer
2010).
"""

from collections.abc import Sequence
from fractions import Fraction
from itertools import starmap
from math import factorial

import numpy as np
import sympy as sp

from proofs.arithmetic.balls import to_rational
from proofs.arithmetic.columns import Array, Column, Lookup, Table
from proofs.arithmetic.fields import Balls, Field, Polynomial, Rationals, Scalar
from proofs.arithmetic.sums import mean_of_products
from proofs.arithmetic.values import Value, derive
from proofs.designs.design import batch_rows
from proofs.designs.randomization import Randomization
from proofs.designs.scramble import Scramble
from proofs.errors import OutOfField, Refusal, TooLarge
from proofs.functions.piecewise import END, START, Piece, Piecewise
from proofs.functions.splines import GridSpline, ball_spline, rational_spline
from proofs.functions.waves import ZERO, Wave
from proofs.merit.kernels import korobov
from proofs.merit.weights import Weights
from proofs.progress import part

BUDGET = 1 << 30


def p_alpha(
    design: Randomization,
    alpha: int,
    weights: Weights,
    digits: int,
    budget: int = BUDGET,
    unit: sp.Expr = sp.S.One,
) -> Value:
    """``design`` is a ``Shift``, or a ``Scramble`` for the Walsh form.

    In the Fourier form, each gamma_j is multiplied by ``unit``.
    """
    if alpha % 2 and not isinstance(design, Scramble):
        raise Refusal(f"on a lattice P_alpha has a closed form only for even alpha, not {alpha}")
    terms = weights.terms
    values = design.pairs(1)[0] * design.s * len(terms)
    if values > budget * (8 if isinstance(design, Scramble) else 1):
        raise TooLarge(f"P_alpha needs {values} kernel values, which is too many")
    scale = unit * fourier_scale(alpha)

    def derivation(field: Field) -> list[Scalar]:
        if not isinstance(design, Scramble):
            field.scalar(scale)  # leave a field without it at once
        if weights.rounding and not isinstance(field, Balls):
            raise OutOfField
        field.spend(4 * values)
        total = field.scalar(0)
        for index, (coefficient, gammas) in enumerate(terms):
            with part(index, len(terms)):
                figure = _with_products(field, design, alpha, gammas, scale, len(terms))
            total = total + field.scalar(coefficient) * figure
        return [total]

    largest = max(abs(term.coefficient) for term in terms)
    cancelled = alpha * design.n.bit_length() + int(largest).bit_length()
    (value,) = derive(derivation, digits, cancelled)
    return weights.widened(value, digits)


def fourier_scale(alpha: int) -> sp.Expr:
    """The ratio of omega to the Bernoulli polynomial, but for the sign."""
    return (2 * sp.pi) ** alpha / factorial(alpha)


def _with_products(
    field: Field,
    design: Randomization,
    alpha: int,
    gammas: Sequence[Fraction],
    scale: sp.Expr,
    repeats: int,
) -> Scalar:
    def column(j: int, laws: Array) -> Column:
        if isinstance(design, Scramble):
            return _walsh_column(field, design.bases[j], design.depths[j], alpha, gammas[j], laws)
        denominator = design.points.denominators[j]
        return _fourier_column(field, denominator, alpha, to_rational(gammas[j]) * scale, laws)

    work, batches = design.pairs(batch_rows(design.s))
    jobs = (
        (list(starmap(column, enumerate(design.law_keys(first, second)))), counts)
        for first, second, counts in batches
    )
    return mean_of_products(field, jobs, work, repeats) - 1


def walsh_omega(base: int, depth: int, alpha: int) -> list[Fraction]:
    """For each number of leading digits that two points share."""
    peak = Fraction(base**alpha * (base - 1), base**alpha - base)
    return [peak - (peak + 1) / base ** (q * (alpha - 1)) for q in range(depth)] + [peak]


def _walsh_column(
    field: Field, base: int, depth: int, alpha: int, weight: Fraction, shared: Array
) -> Column:
    def table() -> Table:
        omegas = walsh_omega(base, depth, alpha)
        return Table([[field.scalar(1 + weight * omega)] for omega in omegas])

    known = field.remember(("Walsh", base, depth, alpha, weight), table)
    return Lookup(known, shared.astype(np.int64))


def _fourier_column(
    field: Field, denominator: int, alpha: int, weight: sp.Expr, numerators: Array
) -> Column:
    def factor() -> Polynomial:
        scale = field.scalar(weight)
        coefficients = [scale * field.scalar(c) for c in korobov(alpha).gap]
        return field.polynomial([1 + coefficients[0], *coefficients[1:]])

    def spline() -> GridSpline:
        function = Piecewise(field, [Piece(START, END, Wave(field, [(ZERO, factor())]))])
        if isinstance(field, Balls):
            return ball_spline(field, function, denominator)
        return rational_spline(function, denominator)

    if isinstance(field, Rationals | Balls):
        return field.remember(("Fourier", denominator, alpha, weight), spline).at(numerators)
    polynomial = factor()
    return Lookup.of(lambda k: polynomial(field.scalar(Fraction(k, denominator))), numerators)
