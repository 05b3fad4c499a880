"""Variances over many points that form no group, enclosed by a compiled sum over all pairs."""

from collections.abc import Sequence
from fractions import Fraction
from math import prod
from typing import TYPE_CHECKING

import numpy as np
import sympy as sp
from flint import acb, arb

from proofs.arithmetic.balls import mentions, to_fraction
from proofs.arithmetic.fields import Balls, ClosedForms, Field, Formulas, Rationals, Scalar, as_acb
from proofs.designs.design import MOST_PAIRS
from proofs.errors import OutOfField
from proofs.functions.factors import is_wave, norm
from proofs.functions.separation import Product
from proofs.functions.splines import fastest_rate, size_of, taylor_polynomial
from proofs.pair_laws.cells import SharedDigits
from proofs.pair_laws.translations import SAME, correlation
from proofs.point_sets.point_set import PointSet

if TYPE_CHECKING:
    from proofs.arithmetic.all_pairs import Enclosure, GapKernel

QUICK_DIGITS = 12
"""Up to this many, an enclosure in double words serves in place of a long exact sum."""

FEWEST_PAIRS = 1 << 22
_FASTEST_RATE = 8
_NEGLIGIBLE = 2.0**-80


def takes_double_words(field: Field, pairs: int, f: Product, g: Product) -> Balls | None:
    """The field, if double words are to serve. An exact field gives way to balls for that."""
    if field.digits is None or isinstance(field, Formulas):
        return None
    is_enough = pairs >= FEWEST_PAIRS and field.digits <= QUICK_DIGITS
    if not (is_enough or pairs > MOST_PAIRS):
        return None
    if any(mentions(factor, sp.I) for factor in (*f.values(), *g.values())):
        return None
    if isinstance(field, Rationals | ClosedForms):
        raise OutOfField
    return field if isinstance(field, Balls) else None


def _scale(field: Balls, f: sp.Expr, g: sp.Expr) -> Fraction:
    """By Cauchy-Schwarz, a bound on the kernel."""
    return to_fraction((norm(field, f) * norm(field, g)).abs_upper()) or Fraction(1)


def _mean(
    field: Balls, f: Product, g: Product, n: int, sums: Sequence["Enclosure"], loss: arb
) -> Scalar:
    """From the sums over i < k of the scaled kernels, each off by up to its share of ``loss``."""
    field.is_final = True
    scale = prod(_scale(field, f[j], g[j]) for j in f)
    midpoint = sum(each.midpoint for each in sums) * Fraction(2, len(sums))
    radius = field.scalar(sum(each.radius for each in sums) * 2) + loss.expm1() * n * n
    apart = field.scalar(midpoint) + arb(0, radius.abs_upper())
    same = prod((as_acb(SAME.value(field, f[j], g[j])) for j in f), start=acb(n))
    return (same + apart * field.scalar(scale)) / (n * n)


def shifted_pair_mean(field: Balls, points: PointSet, f: Product, g: Product) -> Scalar | None:
    """For f and g on the same coordinates; None if a kernel has no short polynomial form."""
    from proofs.arithmetic.all_pairs import gap_sum

    if not all(is_wave(field, factor) for factor in (*f.values(), *g.values())):
        return None
    sums = []
    loss = arb(0)
    for left, right in [(f, g)] if f == g else [(f, g), (g, f)]:
        kernels = []
        for j in f:
            if (found := _gap_kernel(field, points, j, left[j], right[j])) is None:
                return None
            kernels.append(found[0])
            loss += found[1]
        sums.append(gap_sum(kernels, cyclic=f != g))
    return _mean(field, f, g, points.n, sums, loss)


def _gap_kernel(
    field: Balls, points: PointSet, j: int, f: sp.Expr, g: sp.Expr
) -> "tuple[GapKernel, arb] | None":
    """The scaled kernel, and how far it may be from the true one."""
    from proofs.arithmetic.all_pairs import GapKernel
    from proofs.arithmetic.double_words import LARGEST

    kernel = correlation(field, f, g)
    if fastest_rate(kernel) > _FASTEST_RATE:
        return None
    half = Fraction(1, 2)
    unit = field.scalar(1 / _scale(field, f, g))
    pieces = []
    loss = arb(0)
    for left, _, wave in kernel.pieces:
        polynomial = taylor_polynomial(field, wave.affine(half - left, half)) * unit
        if not size_of(polynomial) < LARGEST:
            return None
        coefficients = list(polynomial.coeffs()) or [acb(0)]
        while len(coefficients) > 1 and coefficients[-1].abs_upper() < _NEGLIGIBLE:
            loss += coefficients.pop().abs_upper()
        loss += sum(c.real.rad() for c in coefficients)
        start = to_fraction(field.scalar(2 * left - 1).real)
        pieces.append((start, [to_fraction(c.real) for c in coefficients]))
    numerators = points.column(j, np.arange(points.n))
    return GapKernel(numerators, points.denominators[j], pieces), loss


def scrambled_pair_mean(
    field: Balls, points: PointSet, depths: Sequence[int], f: Product, g: Product
) -> Scalar:
    """The same under a nested scramble in base 2."""
    from proofs.arithmetic.all_pairs import shared_digit_sum

    words = []
    tables = []
    loss = arb(0)
    for j in f:
        column = points.column(j, np.arange(points.n))
        words.append(column << np.uint64(64 - depths[j]) if depths[j] else column)
        # Neighbours in order share the most digits; equal points have the last law.
        ordered = np.unique(words[-1])
        closest = int((ordered[1:] ^ ordered[:-1]).min(initial=1 << 63))
        family = SharedDigits(2, depths[j])
        laws = [min(q, 64 - closest.bit_length(), depths[j]) for q in range(64)] + [depths[j]]
        unit = field.scalar(1 / _scale(field, f[j], g[j]))
        values = [(as_acb(family.value(field, f[j], g[j], q)) * unit).real for q in laws]
        loss += max(value.rad() for value in values)
        tables.append([to_fraction(value) for value in values])
    return _mean(field, f, g, points.n, [shared_digit_sum(np.array(words), tables)], loss)
