"""v = u + d modulo 1, with u uniform: the pair laws of a random shift."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from itertools import pairwise

import numpy as np
import sympy as sp

from proofs.arithmetic.balls import Exact
from proofs.arithmetic.columns import Array, Column, Lookup, Spline, Table
from proofs.arithmetic.fields import Field, Matrix, Rationals, Scalar, padded_coefficients
from proofs.arithmetic.order import ASCENDING, is_below, larger, smaller
from proofs.errors import TooLarge
from proofs.functions.cell_bases import Element, coordinates, inner_product
from proofs.functions.factors import model, models
from proofs.functions.grids import fold
from proofs.functions.piecewise import END, START, Piece, Piecewise
from proofs.functions.waves import ZERO, Wave
from proofs.pair_laws.family import Family, Gauss, Rule, Unevaluated, widened
from proofs.pair_laws.patches import Patch, translated

_MOST_CELLS = 1 << 16
_MOST_PIECES = 1 << 21


@dataclass(frozen=True)
class Translation(Family):
    """Law k has d = k / ``denominator``."""

    denominator: int

    def kernel(self, field: Field, f: Piecewise, g: Piecewise, index: int) -> Scalar:
        return (f * g.rotated(Fraction(index, self.denominator))).integral()

    def column(self, field: Field, f: sp.Expr, g: sp.Expr, indices: Array, work: int) -> Column:
        """By the cheapest of three routes: a whole grid, value by value, or a function of d."""
        if isinstance(field, Unevaluated):
            return super().column(field, f, g, indices, work)
        f_model, g_model = models(field, f, g)
        f_pieces, g_pieces = f_model.function.pieces, g_model.function.pieces
        if any(set(piece.wave.parts) - {ZERO} for piece in (*f_pieces, *g_pieces)):
            # Each value brings exponentials of its own, so many values make no useful form.
            field.spend(250 * min(len(indices), self.denominator))
        pieces = len(f_pieces) + len(g_pieces)
        cost_by_value = min(work, self.denominator) * pieces
        if f_model.error is None and g_model.error is None:
            cost_as_function = 4 * len(f_pieces) * len(g_pieces) * (g_model.function.degree() + 1)
            if cost_as_function <= cost_by_value:
                return self._from_correlation(field, f, g, indices)
        elif self.denominator <= min(cost_by_value // 4 - 4 * pieces, _MOST_CELLS):
            table = field.remember((self, f, g, "grid"), lambda: self._on_the_grid(field, f, g))
            return Lookup(table, indices.astype(np.int64))
        elif cost_by_value > _MOST_PIECES:
            approximated = g if f_model.error is None else f
            raise TooLarge(
                f"under a shift, the factor {approximated} is certified on grids of up to "
                f"{_MOST_CELLS} cells; use fewer points, or sample it with `estimate`"
            )
        if f == g:
            # The kernel is even. The denominator itself may not fit a word, hence the two steps.
            indices = np.minimum(indices, (self.denominator - 1 - indices) + 1)
        return super().column(field, f, g, indices, work)

    def _from_correlation(self, field: Field, f: sp.Expr, g: sp.Expr, indices: Array) -> Column:
        kernel = correlation(field, f, g)
        if isinstance(field, Rationals):
            table, starts = field.remember((self, f, g, "spline"), lambda: self._spline(kernel))
            return Spline(table, starts.astype(indices.dtype), self.denominator, indices)
        known: dict[int, Scalar] = field.remember((self, f, g, "known"), dict)

        def at(k: int) -> Scalar:
            value = known[k] if k in known else kernel(Fraction(k, self.denominator))
            if len(known) < 1 << 20:
                known[k] = value
            return value

        return Lookup.of(at, indices)

    def _on_the_grid(self, field: Field, f: sp.Expr, g: sp.Expr) -> Table:
        """The kernel at every k: a cyclic correlation of the cells' coordinates."""
        n = self.denominator

        def cells_of(h: Piecewise) -> tuple[Matrix, list[Element]]:
            return field.remember((self, h, "cells"), lambda: _cells(field, h, n))

        f_model, g_model = models(field, f, g)
        f_cells, f_basis = cells_of(f_model.function)
        g_cells, g_basis = cells_of(g_model.function)
        gram = field.matrix([[inner_product(field, a, b) for b in g_basis] for a in f_basis])
        # With one side reversed, a product of polynomials has the lag k at degree n - 1 + k.
        columns = zip((f_cells * gram).transpose().tolist(), g_cells.transpose().tolist())
        products = (field.polynomial(a[::-1]) * field.polynomial(b) for a, b in columns)
        lags = padded_coefficients(field, sum(products, field.polynomial([])), 2 * n - 1)
        rows = []
        for k in range(n):
            wrapped = lags[k - 1] if k else 0  # the lag k - n
            rows.append([widened(field, f, g, (lags[n - 1 + k] + wrapped) / n)])
        return Table(rows)

    def _spline(self, kernel: Piecewise) -> tuple[Table, Array]:
        """The kernel as polynomials in k, and the k from which each holds."""
        field = kernel.field
        step = Fraction(1, self.denominator)
        width = kernel.degree() + 1
        rows = {}
        for left, _, wave in kernel.pieces:
            start = -int(field.floor(-left * self.denominator)[0])
            if start < self.denominator:
                polynomial = wave.affine(-left, step).parts.get(ZERO, field.polynomial([]))
                rows[start] = padded_coefficients(field, polynomial, width)
        return Table(list(rows.values())), np.array(list(rows), dtype=object)

    def rules(self, index: int, gauss: Gauss) -> list[Rule]:
        return _translated_rules(index / self.denominator, gauss)

    def patches(self, index: int) -> Iterator[tuple[Fraction, Patch]]:
        return translated(Fraction(index, self.denominator))


@dataclass(frozen=True)
class TranslationBy(Family):
    """One law, whose d in [0, 1) may hold parameters."""

    d: Exact

    def kernel(self, field: Field, f: Piecewise, g: Piecewise, index: int) -> Scalar:
        field.scalar(self.d)  # a field that cannot hold d declines before any order is asked for
        return (f * g.rotated(self.d)).integral()

    def rules(self, index: int, gauss: Gauss) -> list[Rule]:
        return _translated_rules(float(self.d), gauss)


def _translated_rules(d: float, gauss: Gauss) -> list[Rule]:
    # v wraps around at u = 1 - d, so each side of that gets a rule of its own.
    low, low_weights = gauss(0, 1 - d)
    high, high_weights = gauss(1 - d, 1)
    u = np.concatenate([low, high])
    v = np.concatenate([low + d, high + (d - 1)])
    weights = np.concatenate([low_weights, high_weights])
    return [Rule(weights, u[:, None], v[:, None], np.ones(1))]


def _cells(field: Field, f: Piecewise, n: int) -> tuple[Matrix, list[Element]]:
    """A row of coordinates for each of n equal cells, and the basis that they refer to."""
    positions: dict[Element, int] = {(ZERO, 0): 0}
    rows = [coordinates(f.zoom(Fraction(i, n), Fraction(i + 1, n)), positions) for i in range(n)]
    places = range(len(positions))
    return field.matrix([[row.get(k, 0) for k in places] for row in rows]), list(positions)


SAME = Translation(1)
"""v = u."""


@dataclass(frozen=True)
class Comb(Family):
    """d is uniform on the multiples of 1/n: all pairs of a shifted one-dimensional lattice."""

    n: int | sp.Expr

    def kernel(self, field: Field, f: Piecewise, g: Piecewise, index: int) -> Scalar:
        def folded(h: Piecewise) -> Piecewise:
            return field.remember((self, h), lambda: fold(h, self.n))

        return (folded(f) * folded(g)).integral()

    def rules(self, index: int, gauss: Gauss) -> list[Rule]:
        n = int(self.n)
        nodes, weights = gauss(0, 1 / n)
        u = nodes[:, None] + np.arange(n) / n
        return [Rule(weights * n, u, u, np.full(n, 1 / n))]

    def patches(self, index: int) -> Iterator[tuple[Fraction, Patch]]:
        n = int(self.n)
        return ((p / n, patch) for k in range(n) for p, patch in translated(Fraction(k, n)))


def correlation(field: Field, f: sp.Expr, g: sp.Expr) -> Piecewise:
    """d -> the integral of f(u) g(u + d mod 1), which is continuous and piecewise in d."""
    return field.remember(
        ("correlation", f, g),
        lambda: _correlation(field, model(field, f).function, model(field, g).function),
    )


def _correlation(field: Field, f: Piecewise, g: Piecewise) -> Piecewise:
    # Each pair of pieces switches waves on and off as d grows; a sweep then adds up the changes.
    changes: dict[Exact, Wave] = defaultdict(lambda: Wave(field))
    for b in g.pieces:
        expansion = _addition_theorem(b.wave)
        for a in f.pieces:
            if a.wave.parts and expansion:
                for low, high, wave in _overlap_terms(a, b, expansion):
                    changes[low] += wave
                    changes[high] -= wave
    pieces = []
    running = Wave(field)
    # Two forms of one place bound a piece of no width, which adds its change and is dropped.
    places = sorted(dict.fromkeys([START, *changes, END]), key=ASCENDING)
    for left, right in pairwise(places):
        running += changes[left]
        pieces.append(Piece(left, right, running.affine(left)))
    return Piecewise(field, pieces)


def _overlap_terms(
    a: Piece, b: Piece, expansion: list[tuple[Wave, Wave]]
) -> Iterator[tuple[Exact, Exact, Wave]]:
    """Waves in d, each with its interval, that add up to the integral of a(u) b(u + d mod 1).

    With t = u - a.left and e = d - origin, the pieces overlap for t from max(0, -e) to
    min(alpha, beta - e), where alpha and beta are their widths.
    """
    integrals = [((a.wave * in_t).antiderivative(), in_e) for in_t, in_e in expansion]
    alpha = a.right - a.left
    beta = b.right - b.left
    # For e from start to end, t = offset + slope e is an upper (+1) or a lower (-1) limit.
    # The lower limit t = 0 adds nothing.
    limits: list[tuple[Exact, Exact, Exact, int, int]] = [
        (-alpha, 0, 0, -1, -1),
        (-alpha, beta - alpha, alpha, 0, 1),
        (beta - alpha, beta, beta, -1, 1),
    ]
    for start, end, offset, slope, sign in limits:
        if slope:
            waves = [integral.affine(offset, slope) * in_e for integral, in_e in integrals]
        else:
            waves = [in_e.times(integral(offset)) for integral, in_e in integrals]
        for origin in (b.left - a.left, b.left - a.left + 1):
            low = larger(START, origin + start)
            high = smaller(END, origin + end)
            if is_below(low, high):
                yield low, high, sum(waves[1:], waves[0]).affine(-origin).times(sign)


def _addition_theorem(wave: Wave) -> list[tuple[Wave, Wave]]:
    """Pairs (p, q) with wave(t + e) = the sum of p(t) q(e), by Taylor's formula."""
    field = wave.field
    pairs = []
    for rate, polynomial in wave.parts.items():
        for k in range(polynomial.degree() + 1):
            pairs.append((Wave(field, [(rate, polynomial)]), Wave.monomial(field, k, rate)))
            polynomial = polynomial.derivative() * field.scalar(Fraction(1, k + 1))
    return pairs
