"""v = u + d modulo 1, with u uniform: the pair laws of a random shift."""

from collections import defaultdict
from dataclasses import dataclass
from fractions import Fraction
from functools import partial
from itertools import pairwise
from math import ceil
from typing import Any

import numpy as np
import sympy as sp

from proofs.arithmetic.columns import Array, Column, Lookup, Spline, Table
from proofs.arithmetic.fields import Exact, Field, Rationals, Scalar
from proofs.arithmetic.order import ASCENDING, is_below, larger, smaller
from proofs.errors import TooLarge
from proofs.functions.cell_bases import Element, coordinates, inner_product
from proofs.functions.factors import model, models
from proofs.functions.grids import fold
from proofs.functions.piecewise import END, START, Piece, Piecewise
from proofs.functions.waves import ZERO, Wave
from proofs.pair_laws.family import Family, Gauss, Rule, Unevaluated, widened

_MOST_CELLS = 1 << 16
_MOST_PIECES = 1 << 21


@dataclass(frozen=True)
class Translation(Family):
    """Law k has d = k / ``denominator``."""

    denominator: int

    def kernel(self, field: Field, f: Piecewise, g: Piecewise, index: int) -> Scalar:
        return (f * g.rotated(Fraction(index, self.denominator))).integral()

    def column(self, field: Field, f: sp.Expr, g: sp.Expr, indices: Array, work: int) -> Column:
        if isinstance(field, Unevaluated):
            return super().column(field, f, g, indices, work)
        a, b = models(field, f, g)
        pieces = len(a.function.pieces), len(b.function.pieces)
        one_by_one = min(work, self.denominator) * sum(pieces)
        at_once = 4 * pieces[0] * pieces[1] * (b.function.degree() + 1)
        if any(set(piece.wave.parts) - {ZERO} for h in (a, b) for piece in h.function.pieces):
            # Each value brings exponentials of its own, so many values make no useful form.
            field.spend(250 * min(len(indices), self.denominator))
        approximate = a.error is not None or b.error is not None
        if approximate and self.denominator <= min(one_by_one // 4 - 4 * sum(pieces), _MOST_CELLS):
            table = field.remember((self, f, g, "grid"), lambda: self._on_the_grid(field, f, g))
            return Lookup(table, indices.astype(np.int64))
        if approximate and one_by_one > _MOST_PIECES:
            raise TooLarge(
                f"under a shift, the factor {f if a.error is not None else g} is certified on "
                f"grids of up to {_MOST_CELLS} cells; use fewer points, or sample it with "
                "`rqmc estimate`"
            )
        if approximate or one_by_one < at_once:
            if f == g:  # the kernel is even
                indices = np.minimum(indices, (self.denominator - 1 - indices) + 1)
            return super().column(field, f, g, indices, work)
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
        (left, f_basis), (right, g_basis) = (
            field.remember((self, h, "cells"), partial(_cells, field, h, n))
            for h, _ in models(field, f, g)
        )
        gram = field.matrix([[inner_product(field, a, b) for b in g_basis] for a in f_basis])
        columns = zip((left * gram).transpose().tolist(), right.transpose().tolist())
        total = sum(field.polynomial(a[::-1]) * field.polynomial(b) for a, b in columns)
        return Table(
            [
                [widened(field, f, g, (total[n - 1 + k] + (total[k - 1] if k else 0)) / n)]  # type: ignore[index]
                for k in range(n)
            ]
        )

    def _spline(self, kernel: Piecewise) -> tuple[Table, Array]:
        """The kernel as polynomials in k."""
        rows, step = {}, Fraction(1, self.denominator)
        for left, _, wave in kernel.pieces:
            if (start := ceil(left * self.denominator)) < self.denominator:
                polynomial = wave.affine(-left, step).parts.get(ZERO, kernel.field.polynomial([]))
                rows[start] = [polynomial[k] for k in range(kernel.degree() + 1)]
        return Table(list(rows.values())), np.array(list(rows), dtype=object)

    def rules(self, index: int, gauss: Gauss) -> list[Rule]:
        d = index / self.denominator
        (low, low_weights), (high, high_weights) = gauss(0, 1 - d), gauss(1 - d, 1)
        u, v = np.concatenate([low, high]), np.concatenate([low + d, high + (d - 1)])
        weights = np.concatenate([low_weights, high_weights])
        return [Rule(weights, u[:, None], v[:, None], np.ones(1))]


def _cells(field: Field, f: Piecewise, n: int) -> tuple[Any, list[Element]]:
    positions: dict[Element, int] = {(ZERO, 0): 0}
    rows = [coordinates(f.zoom(Fraction(i, n), Fraction(i + 1, n)), positions) for i in range(n)]
    places = range(len(positions))
    return field.matrix([[row.get(k, 0) for k in places] for row in rows]), list(positions)


SAME = Translation(1)
"""v = u."""


@dataclass(frozen=True)
class Comb(Family):
    """d is uniform on the multiples of 1/n: all pairs of a shifted one-dimensional lattice."""

    n: Exact

    def kernel(self, field: Field, f: Piecewise, g: Piecewise, index: int) -> Scalar:
        a, b = (field.remember((self, h), lambda h=h: fold(h, self.n)) for h in (f, g))  # type: ignore[misc]
        return (a * b).integral()

    def rules(self, index: int, gauss: Gauss) -> list[Rule]:
        nodes, weights = gauss(0, 1 / self.n)
        u = nodes[:, None] + np.arange(self.n) / self.n
        return [Rule(weights * self.n, u, u, np.full(self.n, 1 / self.n))]


def correlation(field: Field, f: sp.Expr, g: sp.Expr) -> Piecewise:
    """d -> the integral of f(u) g(u + d mod 1), which is continuous and piecewise in d."""
    return field.remember(
        ("correlation", f, g),
        lambda: _correlation(field, model(field, f).function, model(field, g).function),
    )


def _correlation(field: Field, f: Piecewise, g: Piecewise) -> Piecewise:
    changes: dict[Exact, Wave] = defaultdict(lambda: Wave(field))
    for b in g.pieces:
        expansion = _addition_theorem(b.wave)
        for a in f.pieces:
            if not (a.wave.parts and expansion):
                continue
            integrals = [((a.wave * in_t).antiderivative(), in_e) for in_t, in_e in expansion]
            alpha, beta = a.right - a.left, b.right - b.left
            # With e = d - origin, piece a overlaps piece b for t in (max(0, -e), min(alpha, beta -
            # e)).
            limits = [
                (-alpha, 0, 0, -1, -1),
                (-alpha, beta - alpha, alpha, 0, 1),
                (beta - alpha, beta, beta, -1, 1),
            ]
            for start, end, offset, slope, sign in limits:
                waves = [
                    (total.affine(offset, slope) * in_e if slope else in_e.times(total(offset)))
                    for total, in_e in integrals
                ]
                for origin in (b.left - a.left, b.left - a.left + 1):
                    low, high = larger(START, origin + start), smaller(END, origin + end)
                    if is_below(low, high):
                        wave = sum(waves[1:], waves[0]).affine(-origin).times(sign)
                        changes[low] += wave
                        changes[high] -= wave
    pieces, running = [], Wave(field)
    # Two forms of one place bound a piece of no width, which adds its change and is dropped.
    for left, right in pairwise(sorted(dict.fromkeys([START, *changes, END]), key=ASCENDING)):
        running += changes[left]
        pieces.append(Piece(left, right, running.affine(left)))
    return Piecewise(field, pieces)


def _addition_theorem(wave: Wave) -> list[tuple[Wave, Wave]]:
    """Pairs (p, q) with wave(t + e) = the sum of p(t) q(e), by Taylor's formula."""
    field, pairs = wave.field, []
    for rate, polynomial in wave.parts.items():
        for k in range(polynomial.degree() + 1):
            pairs.append((Wave(field, [(rate, polynomial)]), Wave.monomial(field, k, rate)))
            polynomial = polynomial.derivative() * field.scalar(Fraction(1, k + 1))
    return pairs
