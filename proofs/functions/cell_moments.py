"""A piecewise polynomial on n equal cells, in the orthonormal Legendre basis of each cell.

On a fine grid a few moments describe a smooth cell. Only the rough cells, which lie near a break or
a singularity, need many.

Import this module late: Numba is slow to load.
"""

from fractions import Fraction
from functools import cached_property
from math import factorial
from typing import NamedTuple

import numpy as np
from flint import acb, acb_mat, acb_poly, arb, fmpq, fmpq_poly

from proofs.arithmetic import fixed_point
from proofs.arithmetic.columns import objects
from proofs.arithmetic.compiled_sums import spline_at
from proofs.arithmetic.fields import Balls, as_acb, as_acb_poly
from proofs.arithmetic.fixed_point import Fixed
from proofs.arithmetic.limbs import BITS
from proofs.functions.piecewise import Piece, Piecewise
from proofs.functions.splines import first_index, frame_of, size_of, spline_of
from proofs.functions.waves import ZERO, Wave


class _Run(NamedTuple):
    """Smooth cells within one piece."""

    start: int
    stop: int
    polynomial: acb_poly
    """In the variable of the run's frame."""


def _polynomial(wave: Wave) -> acb_poly:
    return as_acb_poly(wave.parts[ZERO]) if wave.parts else acb_poly([])


def _legendre_moment(power: int, order: int) -> arb:
    """The integral over [0, 1] of t^power times the orthonormal polynomial."""
    if power < order:
        return arb(0)
    ratio = fmpq(factorial(power) ** 2, factorial(power - order) * factorial(power + order + 1))
    return arb(2 * order + 1).sqrt() * ratio


def _squared_norm(f: Piecewise) -> arb:
    def conjugate(wave: Wave) -> Wave:
        return Wave(
            f.field, [(ZERO, acb_poly([c.conjugate() for c in _polynomial(wave).coeffs()]))]
        )

    return as_acb((f * f.map(conjugate)).integral()).real


class CellMoments:
    """Norms are those of L2 on the unit interval. Use it at twice the field's bits."""

    def __init__(self, field: Balls, f: Piecewise, n: int, orders: int) -> None:
        """``orders`` moments are kept for a rough cell; it must be past the degree."""
        self.field = field
        self.n = n
        self.orders = orders
        self.function, self.rounding = _at_midpoints(f)
        self.size = _squared_norm(self.function).abs_upper().sqrt() + self.rounding
        mantissa, power = (self.size + arb(2) ** -1000).abs_upper().man_exp()
        self.size_bits = int(power) + int(mantissa).bit_length()
        self.exponent = (self.size_bits - field.bits - 8) // BITS
        self.runs = self._runs(shortest=max(2, round(n**0.36)))
        smooth = np.zeros(n, dtype=bool)
        for run in self.runs:
            smooth[run.start : run.stop] = True
        self.rough = np.flatnonzero(~smooth)

    def _runs(self, shortest: int) -> list[_Run]:
        runs = []
        for left, right, wave in self.function.pieces:
            start = first_index(self.field, left, self.n)
            stop = int(self.field.floor(right * self.n)[0])
            if stop - start >= shortest or (stop > start and _polynomial(wave).degree() < 4):
                centre, width = frame_of(start, stop)
                local = wave.affine(Fraction(centre, self.n) - left, Fraction(1 << width, self.n))
                runs.append(_Run(start, stop, _polynomial(local)))
        return runs

    @cached_property
    def cells(self) -> list[Piecewise]:
        """The rough cells, each stretched over [0, 1]."""
        return [
            self.function.zoom(Fraction(c, self.n), Fraction(c + 1, self.n))
            for c in self.rough.tolist()
        ]

    @cached_property
    def _of_powers(self) -> acb_mat:
        """Row i holds the moments of t^i."""
        orders = range(self.orders)
        return acb_mat([[_legendre_moment(i, k) for k in orders] for i in orders])

    @cached_property
    def moments(self) -> list[list[acb]]:
        """Of each rough cell."""
        if not self.cells:
            return []
        orders = range(self.orders)
        hilbert = acb_mat([[fmpq(1, i + k + 1) for k in orders] for i in orders])
        shifted = [fmpq_poly.legendre_p(k)(fmpq_poly([-1, 2])) for k in orders]
        legendre = acb_mat(
            [[shifted[k][i] * arb(2 * k + 1).sqrt() for k in orders] for i in orders]
        )
        first = [self._coefficients(cell.pieces[0].wave) for cell in self.cells]
        rows = (acb_mat(first) * self._of_powers).tolist()
        for k, cell in enumerate(self.cells):
            if len(cell.pieces) > 1:
                rows[k] = (acb_mat([self._power_moments(cell, hilbert)]) * legendre).entries()
        return rows

    def _coefficients(self, wave: Wave) -> list[acb]:
        coefficients = _polynomial(wave).coeffs()
        return coefficients + [acb(0)] * (self.orders - len(coefficients))

    def _power_moments(self, cell: Piecewise, hilbert: acb_mat) -> list[acb]:
        """The integrals of t^k times the function, by their exponential generating function."""
        pieces = [piece for piece in cell.pieces if piece.wave.parts]
        if not pieces:
            return [acb(0)] * self.orders
        stretched = [self._coefficients(wave.affine(0, b - a)) for a, b, wave in pieces]
        inverse_factorials = [acb(fmpq(1, factorial(k))) for k in range(self.orders)]
        exponential = acb_poly(inverse_factorials)
        total = acb_poly([])
        for (a, b, _), row in zip(pieces, (acb_mat(stretched) * hilbert).tolist()):
            left, width = self.field.scalar(a), self.field.scalar(b - a)
            own = acb_poly([x * y for x, y in zip(row, inverse_factorials)])(acb_poly([0, width]))
            total += own * exponential(acb_poly([0, left])) * width
        return [total[k] * factorial(k) for k in range(self.orders)]

    @cached_property
    def rests(self) -> dict[int, arb]:
        """For each rough cell with a break, the squared norm of what its moments leave."""
        return {
            k: (_squared_norm(cell) - _sum_of_squares(self.moments[k])).abs_upper() / self.n
            for k, cell in enumerate(self.cells)
            if len(cell.pieces) > 1
        }

    @cached_property
    def wild(self) -> list[int]:
        """The rough cells that their moments do not describe."""
        tolerance = (self.size * arb(2) ** -self.field.bits) ** 2
        return [k for k, rest in self.rests.items() if not rest <= tolerance]

    @cached_property
    def _squares_by_order(self) -> list[arb]:
        return [_sum_of_squares(list(column)) for column in zip(*self.moments)]

    def rough_norm(self, order: int) -> arb:
        """Of the rough cells, without their moments below ``order``."""
        moments = sum(self._squares_by_order[order:], arb(0))
        return sum(self.rests.values(), moments / self.n).abs_upper().sqrt()

    def lost_norm(self, order: int) -> arb:
        """Of what is left out: the smooth cells' moments from ``order`` on, and all tame rests."""
        total = sum((rest for k, rest in self.rests.items() if k not in self.wild), arb(0))
        for start, stop, polynomial in self.runs:
            _, width = frame_of(start, stop)
            for _ in range(order):
                polynomial = polynomial.derivative()
            # The last cell ends within the frame. Interpolation at Chebyshev nodes gives the bound.
            step = arb(2) ** -width
            peak = size_of(polynomial(acb_poly([0, 1 + step]))) * 2 * (step / 4) ** order
            total += (peak / factorial(order)) ** 2 * (stop - start) / self.n
        return total.abs_upper().sqrt()

    def rough_moments(self, first: int, last: int) -> Fixed:
        """Those of the orders from first to before last, as a vector for each rough cell."""
        balls = np.array([objects(row[first:last]) for row in self.moments]).T
        return fixed_point.of_balls(balls, 0, self.exponent)

    def dense(self, order: int) -> Fixed:
        """The moment of one order, in every cell."""
        parts = []
        if self.runs:
            weights = acb_mat([[self._of_powers[i, order] for i in range(self.orders)]])
            polynomials = [acb_poly((weights * terms).entries()) for terms in self._taylor_terms]
            frames = [frame_of(run.start, run.stop) for run in self.runs]
            starts = [run.start for run in self.runs]
            spline = spline_of(self.field, polynomials, starts, self.n, frames)
            smooth = np.delete(np.arange(self.n), self.rough)
            coefficients = fixed_point.of_balls(spline.coefficients.entries.T, 0, self.exponent)
            parts.append((smooth, spline_at(coefficients, spline.at(smooth))))
        if len(self.rough):
            parts.append((self.rough, self.rough_moments(order, order + 1)))
        shape = np.max([x.limbs.shape[:3] for _, x in parts], axis=0)
        limbs = np.zeros((*shape, self.n), dtype=np.int32)
        for cells, x in parts:
            for part, limb in np.ndindex(x.limbs.shape[1:3]):
                limbs[0, part, limb, cells] = x.limbs[0, part, limb]
        return fixed_point.measured(limbs, self.exponent, max(x.error for _, x in parts))

    @cached_property
    def _taylor_terms(self) -> list[acb_mat]:
        """For each run, row i is the coefficient of t^i in a cell, as a polynomial in its place."""
        matrices = []
        for start, stop, term in self.runs:
            step = acb(2) ** -frame_of(start, stop)[1]
            width = max(1, term.length())
            rows = []
            for power in range(self.orders):
                rows.append([term[k] for k in range(width)])
                term = term.derivative() * (step / (power + 1))
            matrices.append(acb_mat(rows))
        return matrices


def _sum_of_squares(row: list[acb]) -> arb:
    return sum(((c * c.conjugate()).real for c in row), arb(0))


def _at_midpoints(f: Piecewise) -> tuple[Piecewise, arb]:
    """Without the coefficients' radii, which a change of basis would blow up; and the cost."""
    pieces = []
    squared = arb(0)
    for left, right, wave in f.pieces:
        coefficients = _polynomial(wave).coeffs()
        width = as_acb(f.field.scalar(right - left))
        radius = acb_poly([c.rad() for c in coefficients])(width).abs_upper()
        squared += radius**2 * width.real
        middle = acb_poly([c.mid() for c in coefficients])
        pieces.append(Piece(left, right, Wave(f.field, [(ZERO, middle)])))
    return Piecewise(f.field, pieces), squared.abs_upper().sqrt()
