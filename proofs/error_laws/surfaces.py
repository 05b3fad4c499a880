"""The law of a piecewise polynomial of two uniform variables, by the areas under its level sets."""

import heapq
from collections import defaultdict
from copy import copy
from fractions import Fraction
from itertools import count
from typing import NamedTuple

from flint import acb, acb_poly, arb, fmpq, fmpq_mpoly, fmpq_poly

from proofs.arithmetic.balls import precision, to_fmpq
from proofs.arithmetic.fields import exact
from proofs.arithmetic.values import Value
from proofs.error_laws.extremes import candidates_on_square, largest
from proofs.error_laws.law import Bounds, Law, as_ball, ends, gaps, roots_inside
from proofs.error_laws.shifted import PLANE, Cells

_MOST_SPLITS = 4000
_SPLITS_IN_A_SEARCH = 600


def _affine_part(polynomial: fmpq_mpoly) -> tuple[fmpq, fmpq, fmpq, fmpq]:
    """On the unit square the polynomial is within e of c + a t + b u: returns c, a, b, e."""
    t, u = PLANE.gens()
    centred = polynomial.compose((t + 1) / 2, (u + 1) / 2).to_dict()
    c, a, b = (centred.pop(powers, fmpq(0)) for powers in ((0, 0), (1, 0), (0, 1)))
    return c - a - b, 2 * a, 2 * b, sum(map(abs, centred.values()), fmpq(0))


def _extent(a: fmpq, b: fmpq) -> tuple[fmpq, fmpq]:
    """The least and the largest value of a t + b u on the unit square."""
    zero = fmpq(0)
    return min(a, zero) + min(b, zero), max(a, zero) + max(b, zero)


def _area_below(a: fmpq, b: fmpq, w: fmpq) -> fmpq:
    """The area of a t + b u <= w in the unit square."""
    # Reflecting and swapping the axes leaves 0 <= a <= b.
    w = w - _extent(a, b)[0]
    a, b = sorted([abs(a), abs(b)])
    if w >= a + b or w <= 0:
        return fmpq(int(w >= a + b))
    if a <= w <= b:
        return (w - a / 2) / b
    return w * w / (2 * a * b) if w < a else 1 - (a + b - w) ** 2 / (2 * a * b)


class Surface(Law):
    """A cell that is linear in one variable gets all its digits from a one-dimensional integral.

    Any other is split into boxes on which it is nearly affine, which gives about five.
    """

    def __init__(self, cells: Cells) -> None:
        self.cells = cells
        self.atoms = defaultdict(Fraction)
        self._ranges: list[tuple[fmpq, fmpq]] = []
        self._splits = _MOST_SPLITS
        for mass, polynomial in cells:
            if max(polynomial.degrees()) <= 1:
                values = [polynomial(fmpq(t), fmpq(u)) for t in (0, 1) for u in (0, 1)]
            else:
                c, a, b, e = _affine_part(polynomial)
                lowest, highest = _extent(a, b)
                values = [c + lowest - e, c + highest + e]
            self._ranges.append((min(values), max(values)))
            if polynomial.is_constant():
                self.atoms[exact(values[0])] += mass
        self.hull = (
            exact(min(r[0] for r in self._ranges)),
            exact(max(r[1] for r in self._ranges)),
        )

    def bounds(self, w: Fraction, bits: int) -> Bounds:
        level = to_fmpq(w)
        whole = Fraction(0)  # the mass of the cells that lie below the level
        curved = []
        with precision(bits):
            ruled = arb(0)
            for (mass, polynomial), (least, most) in zip(self.cells, self._ranges):
                if most <= level:
                    whole += mass
                elif least < level and min(polynomial.degrees()) <= 1:
                    ruled += _ruled_area(polynomial - level, bits) * to_fmpq(mass)
                elif least < level:
                    curved.append((to_fmpq(mass), polynomial - level))
        ruled_low, ruled_high = ends(ruled)
        curved_low, curved_high = _split_area(curved, self._splits)
        return whole + ruled_low + curved_low, whole + ruled_high + curved_high

    def extremes(self, bits: int) -> tuple[Bounds, Bounds]:
        low, high = self._largest(-1, bits)
        return (-high, -low), self._largest(1, bits)

    def _largest(self, way: int, bits: int) -> Bounds:
        """Of ``way`` times the error. A cell whose outer bound cannot compete is passed over."""
        reaches = [exact(max(way * least, way * most)) for least, most in self._ranges]
        first, *others = sorted(range(len(reaches)), key=reaches.__getitem__, reverse=True)
        best = largest(candidates_on_square(way * self.cells[first][1], bits))
        for k in others:
            if reaches[k] <= best[0]:
                break
            best = largest([best, *candidates_on_square(way * self.cells[k][1], bits)])
        return best

    def coarse(self, splits: int = 50) -> Law:
        """The same law with wider bounds, for when many are needed."""
        other = copy(self)
        other._splits = splits
        return other

    def quantile(self, p: Fraction, digits: int) -> Value:
        return Law.quantile(self.coarse(_SPLITS_IN_A_SEARCH), p, digits)

    def rises_into(self, w: Fraction) -> bool:
        cells = zip(self.cells, self._ranges)
        return any(
            max(p.degrees()) <= 1 and least < to_fmpq(w) <= most for (_, p), (least, most) in cells
        )


def _ruled_area(polynomial: fmpq_mpoly, bits: int) -> arb:
    """The area of A(t) + B(t) u <= 0."""
    linear = int(polynomial.degrees()[1] <= 1)
    rows = [[fmpq(0)] * (int(max(polynomial.degrees())) + 1) for _ in range(2)]
    for powers, coefficient in polynomial.terms():
        rows[powers[linear]][powers[1 - linear]] = coefficient
    start, slope = map(fmpq_poly, rows)
    edges = [edge for edge in (start, start + slope) if not edge.is_zero()]
    area = arb(0)
    for a, b, inside in gaps(roots_inside(edges[0] * edges[-1], bits)):
        left, right = as_ball(a), as_ball(b)
        t = to_fmpq(inside)
        bottom_is_in = start(t) <= 0
        top_is_in = (start + slope)(t) <= 0
        if bottom_is_in == top_is_in:
            area += (right - left) * bottom_is_in
        else:
            under_crossing = _quotient_integral(-start, slope, left, right)
            area += under_crossing if bottom_is_in else right - left - under_crossing
    return area


def _quotient_integral(top: fmpq_poly, bottom: fmpq_poly, left: arb, right: arb) -> arb:
    common = top.gcd(bottom)
    top, bottom = top // common, bottom // common
    if bottom.degree() > 1:
        above, under = acb_poly(top), acb_poly(bottom)
        return acb.integral(lambda t, _: above(t) / under(t), left, right).real
    whole, rest = divmod(top, bottom)
    total = acb_poly(whole.integral())
    value = (total(acb(right)) - total(acb(left))).real
    if not rest.is_zero():
        growth = (bottom[0] + bottom[1] * right) / (bottom[0] + bottom[1] * left)
        value += rest[0] / bottom[1] * growth.log()
    return value


class _Box(NamedTuple):
    """A part of a cell, of which a mass between ``low`` and ``high`` is at most 0."""

    priority: float
    serial: int
    low: fmpq
    high: fmpq
    mass: fmpq
    polynomial: fmpq_mpoly


def _split_area(cells: list[tuple[fmpq, fmpq_mpoly]], splits: int) -> Bounds:
    """Bounds on the mass where the polynomials are at most 0; the worst box is split first."""
    t, u = PLANE.gens()
    serial = count()
    boxes: list[_Box] = []

    def add(mass: fmpq, polynomial: fmpq_mpoly) -> None:
        c, a, b, e = _affine_part(polynomial)
        # Rounding outwards keeps the sums short.
        low = fmpq((_area_below(a, b, -c - e) * 2**60).floor(), 2**60) * mass
        high = fmpq((_area_below(a, b, -c + e) * 2**60).ceil(), 2**60) * mass
        heapq.heappush(boxes, _Box(float(low - high), next(serial), low, high, mass, polynomial))

    for cell in cells:
        add(*cell)
    for _ in range(splits):
        if not boxes or boxes[0].priority == 0:
            break
        worst = heapq.heappop(boxes)
        for i, j in ((0, 0), (0, 1), (1, 0), (1, 1)):
            add(worst.mass / 4, worst.polynomial.compose((t + i) / 2, (u + j) / 2))
    low = sum((box.low for box in boxes), fmpq(0))
    high = sum((box.high for box in boxes), fmpq(0))
    return exact(low), exact(high)
