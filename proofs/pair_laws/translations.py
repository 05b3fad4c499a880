"""v = u + d modulo 1, with u uniform: the pair laws of a random shift."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from functools import partial
from itertools import pairwise

import numpy as np
import sympy as sp

from proofs.arithmetic.balls import Exact
from proofs.arithmetic.columns import Array, Column, Lookup
from proofs.arithmetic.fields import Balls, Field, Rationals, Scalar
from proofs.arithmetic.order import ASCENDING, is_below, larger, smaller
from proofs.arithmetic.sums import SummingField
from proofs.errors import NotCertified
from proofs.functions.exponentials import refuse_many_lags
from proofs.functions.factors import factor_integral, is_rational, model, models, primitive
from proofs.functions.grids import fold
from proofs.functions.piecewise import END, START, Piece, Piecewise
from proofs.functions.splines import ball_spline, fastest_rate, rational_spline
from proofs.functions.waves import ZERO, Wave
from proofs.pair_laws.family import (
    MOST_CELLS,
    Family,
    Gauss,
    Rule,
    is_worth_a_grid,
)
from proofs.pair_laws.patches import Patch, translated

_MOST_PIECES = 1 << 21


@dataclass(frozen=True)
class Translation(Family):
    """Law k has d = k / ``denominator``."""

    denominator: int

    def kernel(self, field: Field, f: Piecewise, g: Piecewise, index: int) -> Scalar:
        return (f * g.rotated(Fraction(index, self.denominator))).integral()

    def from_primitives(self, field: Field, f: sp.Expr, g: sp.Expr, index: int) -> Scalar | None:
        # The product could be real where a factor is not.
        if index or not all(primitive(field, h) or is_rational(h) for h in (f, g)):
            return None
        if known := primitive(field, f * g):
            return known.total
        return (
            factor_integral(field, f * g)
            if isinstance(field, Balls) and is_rational(f * g)
            else None
        )

    def column(self, field: Field, f: sp.Expr, g: sp.Expr, indices: Array, work: int) -> Column:
        """By the cheapest of three routes: a whole grid, value by value, or a function of d."""
        if isinstance(field, SummingField):
            return field.column(self, f, g, indices)
        f_model, g_model = models(field, f, g)
        f_pieces, g_pieces = f_model.function.pieces, g_model.function.pieces
        if any(set(piece.wave.parts) - {ZERO} for piece in (*f_pieces, *g_pieces)):
            refuse_many_lags(field, f, g, min(work, self.denominator))
            field.spend(250 * min(len(indices), self.denominator))

        pieces = len(f_pieces) + len(g_pieces)
        cost_by_value = min(work, self.denominator) * pieces
        if f_model.error is None and g_model.error is None:
            cost_as_function = 4 * len(f_pieces) * len(g_pieces) * (g_model.function.degree() + 1)
            if cost_as_function <= cost_by_value:
                return self._from_correlation(field, f, g, indices, work)
        elif isinstance(field, Balls) and is_worth_a_grid(self.denominator, cost_by_value):
            from proofs.pair_laws.grid_kernels import grid_column

            return grid_column(field, f, g, self.denominator, indices, dyadic=False)
        elif cost_by_value > _MOST_PIECES:
            approximated = g if f_model.error is None else f
            raise NotCertified(
                f"under a shift, the factor {approximated} is certified on grids of up to "
                f"{MOST_CELLS} cells; use fewer points, or sample it with `estimate`"
            )

        if f == g:
            # The kernel is even. The denominator itself may not fit a word, hence the two steps.
            indices = np.minimum(indices, (self.denominator - 1 - indices) + 1)
        return super().column(field, f, g, indices, work)

    def _from_correlation(
        self, field: Field, f: sp.Expr, g: sp.Expr, indices: Array, work: int
    ) -> Column:
        kernel = correlation(field, f, g)
        n = self.denominator
        key = (self, f, g, "spline")
        if isinstance(field, Rationals):
            return field.remember(key, lambda: rational_spline(kernel, n)).at(indices)
        if isinstance(field, Balls) and 8 * (len(kernel.pieces) + fastest_rate(kernel)) < work:
            return field.remember(key, partial(ball_spline, field, kernel, n)).at(indices)
        known: dict[int, Scalar] = field.remember((self, f, g, "known"), dict)

        def at(k: int) -> Scalar:
            value = known[k] if k in known else kernel(Fraction(k, n))
            if len(known) < 1 << 20:
                known[k] = value
            return value

        return Lookup.of(at, indices)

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
