"""A piecewise wave at the points k / n of a grid, as polynomials in k."""

from fractions import Fraction
from itertools import pairwise
from math import ceil
from typing import NamedTuple

import numpy as np
from flint import acb, acb_poly, arb

from proofs.arithmetic.balls import Exact
from proofs.arithmetic.columns import Array, Spline, Table
from proofs.arithmetic.fields import Balls, Field, as_acb, as_acb_poly, padded_coefficients
from proofs.functions.piecewise import Piecewise
from proofs.functions.waves import ZERO, Wave

_LONGEST_TURN = 2
"""Of an exponential, over half a piece of a spline."""


class GridSpline(NamedTuple):
    coefficients: Table
    starts: Array
    n: int
    frames: Array | None

    def at(self, arguments: Array) -> Spline:
        starts = self.starts.astype(arguments.dtype)
        return Spline(self.coefficients, starts, self.n, arguments, self.frames)


def first_index(field: Field, x: Exact, n: int) -> int:
    """The least k with k / n >= x."""
    return -int(field.floor(-x * n)[0])


def rational_spline(f: Piecewise, n: int) -> GridSpline:
    field = f.field
    width = f.degree() + 1
    rows = {}
    for left, _, wave in f.pieces:
        if (start := first_index(field, left, n)) < n:
            polynomial = wave.affine(-left, Fraction(1, n)).parts.get(ZERO, field.polynomial([]))
            rows[start] = padded_coefficients(field, polynomial, width)
    return GridSpline(Table(list(rows.values())), np.array(list(rows), dtype=object), n, None)


def fastest_rate(f: Piecewise) -> float:
    rates = {rate for piece in f.pieces for rate in piece.wave.parts}
    return max((float(as_acb(f.field.scalar(rate)).abs_upper()) for rate in rates), default=0)


def ball_spline(field: Balls, f: Piecewise, n: int) -> GridSpline:
    """Exponentials give way to Taylor polynomials, whose constant terms hold the remainders."""
    longest = max(1, int(min(n, 2 * _LONGEST_TURN * n / (fastest_rate(f) + 1e-9))))
    polynomials, starts, frames = [], [], []
    for left, right, wave in f.pieces:
        first, end = first_index(field, left, n), first_index(field, right, n)
        if first == end:
            continue
        parts = -(-(end - first) // longest)
        for start, stop in pairwise(first + (end - first) * k // parts for k in range(parts + 1)):
            centre, width = frame_of(start, stop)
            local = wave.affine(Fraction(centre, n) - left, Fraction(1 << width, n))
            polynomials.append(taylor_polynomial(field, local))
            starts.append(start)
            frames.append((centre, width))
    return spline_of(field, polynomials, starts, n, frames)


def frame_of(start: int, stop: int) -> tuple[int, int]:
    """A centre and a width with |k - centre| <= 2^width, for k from start to before stop."""
    centre = (start + stop) // 2
    return centre, max(centre - start - 1, 0).bit_length()


def spline_of(
    field: Field,
    polynomials: list[acb_poly],
    starts: list[int],
    n: int,
    frames: list[tuple[int, int]],
) -> GridSpline:
    powers = max(1, *(polynomial.length() for polynomial in polynomials))
    table = Table([padded_coefficients(field, polynomial, powers) for polynomial in polynomials])
    return GridSpline(table, np.array(starts, dtype=object), n, np.array(frames, dtype=object))


def size_of(polynomial: acb_poly) -> arb:
    """A bound on the polynomial between -1 and 1."""
    return sum((c.abs_upper() for c in polynomial.coeffs()), arb(0)).abs_upper()


def taylor_polynomial(field: Balls, wave: Wave) -> acb_poly:
    """A polynomial that encloses the wave between -1 and 1."""
    total = acb_poly([])
    for rate, part in wave.parts.items():
        polynomial = as_acb_poly(part)
        if rate is ZERO:
            total += polynomial
            continue
        slope = field.scalar(rate)
        growth = slope.abs_upper().exp()
        # The parts of a wave may cancel, so a large one is taken further.
        spare = ceil(float((size_of(polynomial) + 1).log()) * 1.5)
        tolerance = arb(2) ** -(field.working_bits + spare)
        series = [acb(1)]
        while not series[-1].abs_upper() * growth < tolerance:
            series.append(series[-1] * slope / len(series))
        remainder = arb(0, (series.pop().abs_upper() * growth * size_of(polynomial)).abs_upper())
        total += polynomial * acb_poly(series) + acb(remainder, remainder)
    return total
