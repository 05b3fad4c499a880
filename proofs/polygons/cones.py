"""A piecewise polynomial of bounded support, as a sum of polynomials on cones.

A cone has an apex and a slope. It holds the points that are not left of the apex, and not below the
line through it. Sums, products, antiderivatives and convolutions of such functions are such again.
Far away all cones cancel, so an integral or a sum over a grid needs only the apexes.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from functools import cache
from math import factorial
from typing import NamedTuple

from flint import fmpq, fmpq_mpoly

from proofs.polygons.pieces import ZERO, NotPolygonal, Piece, composed, edges, h, u, v, x, y
from proofs.polygons.steps import Near, Place, as_polynomial, next_on_grid

_LONGEST_PERIOD = 2048


class Cone(NamedTuple):
    left: Place
    bottom: Place
    slope: fmpq

    def height(self, place: Place) -> Place:
        return (place - self.left) * self.slope + self.bottom

    def line(self) -> fmpq_mpoly:
        return (x - as_polynomial(self.left)) * self.slope + as_polynomial(self.bottom)


Term = tuple[Cone, fmpq_mpoly]


class Cones:
    def __init__(self, terms: Iterable[Term]) -> None:
        merged: dict[tuple[object, ...], Term] = {}
        for cone, polynomial in terms:
            key = tuple(map(_quick_key, cone))
            merged[key] = (cone, merged[key][1] + polynomial if key in merged else polynomial)
        self.terms = [term for term in merged.values() if not term[1].is_zero()]

    @staticmethod
    def of(pieces: Sequence[Piece]) -> Cones:
        """A lower edge turns a piece on, and an upper one turns it off."""
        terms = []
        for polygon, polynomial in pieces:
            for a, b in edges(polygon):
                if a[0] != b[0]:
                    slope = (b[1] - a[1]) / (b[0] - a[0])
                    terms += [(Cone(*a, slope), polynomial), (Cone(*b, slope), -polynomial)]
        return Cones(terms)

    def __mul__(self, other: Cones) -> Cones:
        return Cones(
            term for a, p in self.terms for b, q in other.terms for term in _overlap(a, b, p * q)
        )

    def moved_terms(self, right: Place, up: Place) -> Iterator[Term]:
        back = x - as_polynomial(right), y - as_polynomial(up)
        for (left, bottom, slope), polynomial in self.terms:
            yield Cone(left + right, bottom + up, slope), composed(polynomial, *back)

    def transposed(self) -> Cones:
        """A falling line also leaves a half-plane, but those of all cones cancel."""
        terms = []
        for (left, bottom, slope), polynomial in self.terms:
            swapped = composed(polynomial, y, x)
            terms.append((Cone(bottom, left, fmpq(0)), swapped))
            if slope:
                terms.append((Cone(bottom, left, 1 / slope), -swapped))
        return Cones(terms)

    def window(self, step: Place) -> Cones:
        """The integral from y to y + step."""
        integrals = ((cone, polynomial.integral("y")) for cone, polynomial in self.terms)
        below = Cones((cone, p - composed(p, x, cone.line())) for cone, p in integrals)
        return Cones([*below.moved_terms(fmpq(0), -step), *((c, -p) for c, p in below.terms)])

    def total(self, x_step: Place, y_step: Place) -> fmpq_mpoly:
        """The sum over a grid, times the area of its cells. A step of 0 makes an integral.

        The step in x must not be the smaller. Along a grid, the function must be continuous.
        """
        total = ZERO
        for cone, polynomial in self.terms:
            column = _tail(polynomial, "y", y_step)
            period = _period(cone.slope, x_step, y_step)
            first = next_on_grid(cone.left, x_step)
            for k in range(period):
                # In each class of columns, the grid starts equally far above the line.
                start = first + x_step * k
                lift = next_on_grid(cone.height(start), y_step) - cone.height(start)
                on_line = composed(column, x, cone.line() + as_polynomial(lift))
                row = _tail(on_line, "x", x_step * period)
                total += composed(row, as_polynomial(start), ZERO) / period
        return total

    def convolved(self, other: Cones) -> Cones:
        def local(terms: Sequence[Term]) -> list[Term]:
            return [
                (cone, composed(p, x + as_polynomial(cone.left), y + as_polynomial(cone.bottom)))
                for cone, p in terms
            ]

        terms: list[Term] = []
        right = local(other.terms)
        for a, p in local(self.terms):
            for b, q in right:
                found = _convolution(a.slope, p, b.slope, q)
                terms += found.moved_terms(a.left + b.left, a.bottom + b.bottom)
        return Cones(terms)


def _quick_key(place: Place) -> object:
    """FLINT hashes a rational by way of a ``Fraction``, which is slow."""
    return (int(place.p), int(place.q)) if isinstance(place, fmpq) else place


def _overlap(a: Cone, b: Cone, polynomial: fmpq_mpoly) -> Iterator[Term]:
    left = max(a.left, b.left)
    upper, lower = Cone(left, a.height(left), a.slope), Cone(left, b.height(left), b.slope)
    if upper < lower:
        upper, lower = lower, upper
    yield upper, polynomial
    if lower.slope > upper.slope:
        crossing = (upper.bottom - lower.bottom) * (1 / (lower.slope - upper.slope)) + left
        yield Cone(crossing, upper.height(crossing), upper.slope), -polynomial
        yield Cone(crossing, upper.height(crossing), lower.slope), polynomial


def _period(slope: fmpq, x_step: Place, y_step: Place) -> int:
    """After how many columns a line has risen by whole steps."""
    if y_step == 0:
        return 1
    if isinstance(x_step, Near) or isinstance(y_step, Near):
        period = int(slope.q)
    else:
        period = int((slope * x_step / y_step).q)
    if period > _LONGEST_PERIOD:
        raise NotPolygonal("the slope of an edge has too large a denominator")
    return period


@cache
def _bernoulli_weight(k: int) -> fmpq:
    return fmpq.bernoulli(k) / factorial(k)


def _tail(polynomial: fmpq_mpoly, name: str, step: Place) -> fmpq_mpoly:
    """The step times the sum from a place upwards, by Euler-Maclaurin without the upper end."""
    term = polynomial.integral(name)
    total = -term
    k = 0
    while step != 0 and not term.is_zero():
        k += 1
        term = term.derivative(name) * as_polynomial(step)
        total -= term * _bernoulli_weight(k)
    return total


def _convolution(steep: fmpq, p: fmpq_mpoly, flat: fmpq, q: fmpq_mpoly) -> Cones:
    """Of two cones at the origin: (u, v) lies in the first, and (x - u, y - v) in the second."""
    if steep < flat:
        return _convolution(flat, q, steep, p)
    inner = (composed(p, u, v) * composed(q, x - u, y - v)).integral("v")
    between = inner.compose(x, y, u, y - flat * (x - u), h) - inner.compose(x, y, u, steep * u, h)
    outer = between.integral("u")
    whole = outer.compose(x, y, x, v, h)
    origin = fmpq(0), fmpq(0)
    if steep == flat:
        return Cones([(Cone(*origin, flat), whole)])
    until_they_meet = outer.compose(x, y, (y - flat * x) / (steep - flat), v, h)
    return Cones(
        [(Cone(*origin, flat), until_they_meet), (Cone(*origin, steep), whole - until_they_meet)]
    )
