"""A formula in two variables as polynomials on convex polygons."""

from collections.abc import Callable, Iterator, Sequence
from functools import reduce
from math import prod
from typing import NamedTuple, TypeAlias

import sympy as sp
from flint import fmpq, fmpq_mpoly, fmpq_mpoly_ctx

from proofs.arithmetic.balls import arguments, to_fmpq
from proofs.errors import NotSeparable

RING = fmpq_mpoly_ctx.get(("x", "y", "u", "v", "h"), "lex")
"""Functions are in x and y; u and v serve a convolution, and h is a step that holds a letter."""

x, y, u, v, h = RING.gens()
ZERO = RING.constant(0)

_MOST_PIECES = 256
_HIGHEST_DEGREE = 40

Point: TypeAlias = tuple[fmpq, fmpq]
Polygon: TypeAlias = tuple[Point, ...]
"""Convex, and counterclockwise."""

SQUARE: Polygon = tuple((fmpq(a), fmpq(b)) for a, b in ((0, 0), (1, 0), (1, 1), (0, 1)))


class NotPolygonal(NotSeparable):
    """The exact method for polygons does not apply."""


class Piece(NamedTuple):
    polygon: Polygon
    polynomial: fmpq_mpoly


def composed(polynomial: fmpq_mpoly, first: fmpq_mpoly, second: fmpq_mpoly) -> fmpq_mpoly:
    """With these in place of x and y."""
    return polynomial.compose(first, second, u, v, h)


def value_at(polynomial: fmpq_mpoly, point: Point) -> fmpq:
    return polynomial(*point, fmpq(0), fmpq(0), fmpq(0))


def edges(polygon: Polygon) -> Iterator[tuple[Point, Point]]:
    return zip(polygon, (*polygon[1:], polygon[0]))


def clipped(polygon: Polygon, line: fmpq_mpoly) -> Polygon:
    """The part where a linear form is positive; empty if that has no area."""
    heights = {point: value_at(line, point) for point in polygon}
    if not any(height > 0 for height in heights.values()):
        return ()
    corners = []
    for a, b in edges(polygon):
        if heights[a] >= 0:
            corners.append(a)
        if heights[a] * heights[b] < 0:
            t = heights[a] / (heights[a] - heights[b])
            corners.append((a[0] + t * (b[0] - a[0]), a[1] + t * (b[1] - a[1])))
    return tuple(corners)


def pulled_back(pieces: Sequence[Piece], origin: Point, widths: Point) -> list[Piece]:
    """The function t -> f(origin + widths t), coordinate by coordinate."""
    moved = []
    for polygon, polynomial in pieces:
        corners = [((a - origin[0]) / widths[0], (b - origin[1]) / widths[1]) for a, b in polygon]
        in_order = corners if widths[0] * widths[1] > 0 else corners[::-1]
        inner = composed(polynomial, origin[0] + widths[0] * x, origin[1] + widths[1] * y)
        moved.append(Piece(tuple(in_order), inner))
    return moved


def zoomed(pieces: Sequence[Piece], origin: Point, widths: Point) -> list[Piece]:
    """The same, on the unit square alone."""
    cut = (
        Piece(reduce(clipped, (x, 1 - x, y, 1 - y), polygon), polynomial)
        for polygon, polynomial in pulled_back(pieces, origin, widths)
    )
    return [piece for piece in cut if piece.polygon]


def pieces_of(f: sp.Expr, symbols: Sequence[sp.Symbol]) -> list[Piece]:
    """Those on which f is not 0. What f is on a line between two pieces is not kept."""
    found = _split(f, SQUARE, dict(zip(symbols, (x, y))))
    return [piece for piece in found if not piece.polynomial.is_zero()]


def _signs(polygon: Polygon, polynomial: fmpq_mpoly) -> list[tuple[Polygon, int]]:
    constant, factors = polynomial.factor()
    parts = [(polygon, int(constant > 0) - int(constant < 0))]
    for factor, power in factors:
        if factor.total_degree() > 1:
            raise NotPolygonal("it has a kink or a jump along a curve")
        sides = (
            (clipped(part, factor * way), sign * way ** int(power))
            for part, sign in parts
            for way in (1, -1)
        )
        parts = [side for side in sides if side[0]]
    return parts


def _split(f: sp.Expr, polygon: Polygon, names: dict[sp.Symbol, fmpq_mpoly]) -> list[Piece]:
    if isinstance(f, sp.Rational):
        return [Piece(polygon, RING.constant(to_fmpq(f)))]
    if isinstance(f, sp.Symbol) and f in names:
        return [Piece(polygon, names[f])]
    rule = next((rule for kind, rule in _RULES.items() if isinstance(f, kind)), None)
    if rule is None:
        raise NotPolygonal("it is no piecewise polynomial with rational coefficients")
    parts: list[tuple[Polygon, tuple[fmpq_mpoly, ...]]] = [(polygon, ())]
    for arg in arguments(f):
        parts = [(q, (*done, p)) for part, done in parts for q, p in _split(arg, part, names)]
        _limit(len(parts))
    return [piece for part, args in parts for piece in rule(part, *args)]


def _limit(pieces: int) -> None:
    if pieces > _MOST_PIECES:
        raise NotPolygonal(f"it has more than {_MOST_PIECES} pieces")


def _power(polygon: Polygon, base: fmpq_mpoly, exponent: fmpq_mpoly) -> list[Piece]:
    k = value_at(exponent, SQUARE[0])
    is_natural = exponent.is_constant() and k.q == 1 and k >= 0
    if not is_natural or k * base.total_degree() > _HIGHEST_DEGREE:
        raise NotPolygonal(f"it is no piecewise polynomial of degree up to {_HIGHEST_DEGREE}")
    return [Piece(polygon, base ** int(k))]


def _step(polygon: Polygon, argument: fmpq_mpoly, at_zero: fmpq_mpoly) -> list[Piece]:
    return [
        Piece(part, (at_zero, ZERO + 1, ZERO)[sign]) for part, sign in _signs(polygon, argument)
    ]


def _largest(polygon: Polygon, first: fmpq_mpoly, *others: fmpq_mpoly) -> list[Piece]:
    pieces = [Piece(polygon, first)]
    for other in others:
        pieces = [
            Piece(part, best if sign > 0 else other)
            for whole, best in pieces
            for part, sign in _signs(whole, best - other)
        ]
    return pieces


def _least(polygon: Polygon, *args: fmpq_mpoly) -> list[Piece]:
    return [Piece(part, -p) for part, p in _largest(polygon, *(-p for p in args))]


def _floor(polygon: Polygon, argument: fmpq_mpoly) -> list[Piece]:
    if argument.total_degree() > 1:
        raise NotPolygonal("it has a jump along a curve")
    levels = [int(value_at(argument, point).floor()) for point in polygon]
    _limit(max(levels) - min(levels))
    if argument.is_constant():
        return [Piece(polygon, ZERO + levels[0])]
    strips = (
        Piece(reduce(clipped, (argument - k, k + 1 - argument), polygon), ZERO + k)
        for k in range(min(levels), max(levels) + 1)
    )
    return [strip for strip in strips if strip.polygon]


def _sum(polygon: Polygon, *args: fmpq_mpoly) -> list[Piece]:
    return [Piece(polygon, sum(args, ZERO))]


def _product(polygon: Polygon, *args: fmpq_mpoly) -> list[Piece]:
    return [Piece(polygon, prod(args, start=ZERO + 1))]


def _size(polygon: Polygon, argument: fmpq_mpoly) -> list[Piece]:
    return _largest(polygon, argument, -argument)


_RULES: dict[type, Callable[..., list[Piece]]] = {
    sp.Add: _sum,
    sp.Mul: _product,
    sp.Pow: _power,
    sp.Abs: _size,
    sp.Heaviside: _step,
    sp.Max: _largest,
    sp.Min: _least,
    sp.floor: _floor,
}
