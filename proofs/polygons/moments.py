"""Means and covariances of averages over a design, for piecewise polynomials in two variables."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import cache, partial
from itertools import islice, product
from math import prod

import sympy as sp
from flint import fmpq

from proofs.arithmetic.balls import to_rational
from proofs.arithmetic.fields import Field, Formulas, Rationals, Scalar, as_fmpq
from proofs.designs.design import Design
from proofs.designs.mixtures import Law, mixture_of
from proofs.errors import OutOfField, TooLarge
from proofs.functions.branches import X
from proofs.functions.separation import axes_of, coordinate, factor_out, variables
from proofs.pair_laws.cells import Cells
from proofs.pair_laws.digits import DigitFamily, DigitTranslation
from proofs.pair_laws.patches import Segment
from proofs.pair_laws.translations import SAME, Comb, Translation
from proofs.polygons.cones import Cones
from proofs.polygons.kernels import (
    Correlation,
    DigitRecursion,
    as_point,
    cell_masses_product,
    constant_of,
)
from proofs.polygons.pieces import NotPolygonal, Piece, pieces_of, zoomed
from proofs.polygons.steps import Near, Place
from proofs.progress import report

_MOST_LAGS = 1 << 19
_MOST_PATCHES = 1 << 14
_MOST_DIGIT_WORK = 1 << 26
_TOO_MANY = "the design has too many laws of pairs for the exact method on polygons"

Weighted = list[tuple[Scalar, Sequence[Law]]]


def _plane(*functions: sp.Expr) -> list[int]:
    axes = axes_of(*functions)
    if len(axes) != 2:
        raise NotPolygonal("it is not in two variables")
    return axes


def _pieces(f: sp.Expr, axes: Sequence[int], images: Sequence[sp.Expr] = (X, X)) -> list[Piece]:
    symbols = [coordinate(j) for j in axes]
    mapped = f.xreplace({x: image.xreplace({X: x}) for x, image in zip(symbols, images)})
    return pieces_of(mapped, symbols)


def _scaled(field: Field, f: sp.Expr) -> tuple[Scalar, sp.Expr]:
    """A constant factor, which need not be rational, and the rest."""
    constant, rest = factor_out(f, *variables(f))
    return field.scalar(constant), rest


def integral(field: Field, f: sp.Expr) -> Scalar:
    """Each summand may have two variables of its own."""
    total = field.scalar(0)
    for summand in sp.Add.make_args(f):
        scale, rest = _scaled(field, summand)
        axes = axes_of(rest)
        pieces = _pieces(rest, axes if len(axes) < 2 else _plane(rest))
        total += scale * field.scalar(constant_of(Cones.of(pieces).total(fmpq(0), fmpq(0))))
    return total


def mean(field: Field, design: Design, f: sp.Expr) -> Scalar:
    if design.uniform_on_average:
        return integral(field, f)
    scale, rest = _scaled(field, f)
    return scale * _moment(field, design, rest, sp.S.One, diagonal=True)


def covariance(field: Field, design: Design, f: sp.Expr, g: sp.Expr) -> Scalar:
    (a, f), (b, g) = _scaled(field, f), _scaled(field, g)
    axes = _plane(f, g)
    for h in (f, g):  # refuse before the design's laws are spelt out
        _pieces(h, axes)
    means = [
        integral(field, h)
        if design.uniform_on_average
        else _moment(field, design, h, sp.S.One, diagonal=True, axes=axes)
        for h in (f, g)
    ]
    return a * b * (_moment(field, design, f, g, diagonal=False) - means[0] * means[1])


def _moment(
    field: Field,
    design: Design,
    f: sp.Expr,
    g: sp.Expr,
    *,
    diagonal: bool,
    axes: Sequence[int] = (),
) -> Scalar:
    axes = axes or _plane(f, g)
    # Rational weights are far quicker, and only a letter in the size needs others.
    own: Field = field if isinstance(field, Formulas) else Rationals()
    try:
        mixture = mixture_of(design, axes, diagonal=diagonal, symmetric=f == g, weights=own)
    except (OutOfField, TooLarge):
        raise NotPolygonal(_TOO_MANY) from None
    by_maps: dict[tuple[sp.Expr, ...], Weighted] = defaultdict(list)
    for weight, (first, second) in mixture:
        by_maps[first.of_u, second.of_u, first.of_v, second.of_v].append((weight, (first, second)))
    total = own.scalar(0)
    for maps, weighted in by_maps.items():
        left = _pieces(f, axes, maps[:2])
        right = left if (f, maps[:2]) == (g, maps[2:]) else _pieces(g, axes, maps[2:])
        if left and right:
            total += _mixed(own, left, right, weighted)
    return total if own is field else field.scalar(as_fmpq(total))


def _mixed(field: Field, f: list[Piece], g: list[Piece], mixture: Weighted) -> Scalar:
    """Each product of two laws goes by the quickest of four routes."""
    on_grids: Weighted = []
    shifted: Weighted = []
    digital: Weighted = []
    others: Weighted = []
    for weight, laws in mixture:
        families = [law.family for law in laws]
        if all(isinstance(each, Cells) or each == SAME for each in families):
            route = on_grids
        elif all(isinstance(each, Translation | Comb) for each in families):
            route = shifted
        elif all(isinstance(each, DigitFamily) or each == SAME for each in families):
            route = digital
        else:
            route = others
        route.append((weight, laws))
    terms = [
        *_on_grids(field, f, g, on_grids),
        *_shifted(field, f, g, shifted),
        *_digital(field, f, g, digital),
        *_by_patches(field, f, g, others),
    ]
    return sum(terms, field.scalar(0))


def _step(field: Field, cells: int | sp.Expr) -> Place:
    """The width of a cell; 0 cells stand for u = v."""
    if isinstance(cells, int):
        return fmpq(1, cells) if cells else fmpq(0)
    if isinstance(field, Formulas) and cells == field.letter:
        return Near(fmpq(0), fmpq(1), field)
    raise NotPolygonal("this design has no formula in its size for polygons")


def _within_cells(field: Field, f: Cones, g: Cones, cells: Sequence[int | sp.Expr]) -> Scalar:
    masses = cell_masses_product(f, g, _step(field, cells[0]), _step(field, cells[1]))
    scale = prod(count**2 for count in cells if count != 0)
    if not isinstance(field, Formulas):
        return field.scalar(constant_of(masses) * scale)
    powers = (to_rational(c) / field.letter ** int(k[-1]) for k, c in masses.terms())
    return field.scalar(sp.expand(sp.Add(*powers) * scale))


def _on_grids(field: Field, f: list[Piece], g: list[Piece], mixture: Weighted) -> Iterator[Scalar]:
    left = Cones.of(f)
    right = left if g is f else Cones.of(g)
    for done, (weight, laws) in enumerate(mixture):
        report(done, len(mixture))
        cells = [law.family.n if isinstance(law.family, Cells) else 0 for law in laws]
        yield weight * _within_cells(field, left, right, cells)


def _lags(law: Law) -> list[fmpq]:
    if isinstance(law.family, Translation):
        return [fmpq(law.number, law.family.denominator)]
    assert isinstance(law.family, Comb)
    if not isinstance(n := law.family.n, int) or n > _MOST_LAGS:
        raise NotPolygonal(_TOO_MANY)
    return [fmpq(k, n) for k in range(n)]


def _shifted(field: Field, f: list[Piece], g: list[Piece], mixture: Weighted) -> Iterator[Scalar]:
    if not mixture:
        return
    lags = [[_lags(law) for law in laws] for _, laws in mixture]
    if sum(len(first) * len(second) for first, second in lags) > _MOST_LAGS:
        raise NotPolygonal(_TOO_MANY)
    correlation = Correlation(f, g)
    for (weight, _), (first, second) in zip(mixture, lags):
        total = sum(map(correlation, product(first, second)), fmpq(0))
        yield weight * field.scalar(total / (len(first) * len(second)))


def _digital(field: Field, f: list[Piece], g: list[Piece], mixture: Weighted) -> Iterator[Scalar]:
    recursions: dict[tuple[DigitFamily, ...], DigitRecursion] = {}
    for done, (weight, laws) in enumerate(mixture):
        report(done, len(mixture))
        families = tuple(
            law.family if isinstance(law.family, DigitFamily) else DigitTranslation(2, 0)
            for law in laws
        )
        if families not in recursions:
            recursion = recursions[families] = DigitRecursion(f, g, families)
            cells = families[0].base * families[1].base
            if len(mixture) * cells * (recursion.size + 20) > _MOST_DIGIT_WORK:
                raise NotPolygonal(_TOO_MANY)
        yield weight * field.scalar(recursions[families]([law.number for law in laws]))


def _by_patches(
    field: Field, f: list[Piece], g: list[Piece], mixture: Weighted
) -> Iterator[Scalar]:
    try:
        written = [
            [list(islice(law.family.patches(law.number), _MOST_PATCHES + 1)) for law in laws]
            for _, laws in mixture[: _MOST_PATCHES + 1]
        ]
    except TooLarge:
        raise NotPolygonal(_TOO_MANY) from None
    if sum(len(first) * len(second) for first, second in written) > _MOST_PATCHES:
        raise NotPolygonal(_TOO_MANY)
    known: dict[object, Scalar] = {}
    f_on, g_on = cache(partial(_on, f)), cache(partial(_on, g))
    for done, ((weight, _), (first, second)) in enumerate(zip(mixture, written)):
        report(done, len(mixture))
        for (p, across), (q, up) in product(first, second):
            if (across, up) not in known:
                left, right = f_on(across.u, up.u), g_on(across.v, up.v)
                known[across, up] = _within_cells(field, left, right, [across.cells, up.cells])
            yield weight * field.scalar(p * q) * known[across, up]


def _on(f: list[Piece], across: Segment, up: Segment) -> Cones:
    if across.points or up.points or not across.length or not up.length:
        raise NotPolygonal("a point of the design may lie on an edge of the integrand")
    origin, widths = as_point([across.first, up.first]), as_point([across.length, up.length])
    return Cones.of(zoomed(f, origin, widths))
