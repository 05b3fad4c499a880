"""Means and covariances of ridge functions.

A profile is replaced by a short Fourier series. Each of its terms is a product over the
coordinates, so the pair laws apply. What the series leaves counts as it would for independent
points, which is right for the pair of a point with itself.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import sympy as sp

from proofs.arithmetic.columns import Array
from proofs.arithmetic.fields import Scalar
from proofs.designs.design import Design
from proofs.errors import TooLarge
from proofs.functions.separation import Term
from proofs.pair_laws.unevaluated import tags_for
from proofs.progress import report, reporting_to
from proofs.ridges.kernels import FEWEST_CELLS, Block, Rows, Workshop
from proofs.ridges.profiles import Series, series_of
from proofs.ridges.structure import Ridge, parts_of
from proofs.variance.refinement import Refined

_LEVELS = [(6, 4), (12, 5), (24, 6), (48, 8), (96, 10), (192, 12)]
"""Terms of a series, and orders of the polynomials in a cell."""

_CHEAP = 4e7
_BUDGET = 1.5e10
"""In complex products, of which a core takes some 400 million a second."""

_GOAL = 0.01
_BLOCK_ENTRIES = 5 << 20
_SIDE_OF_A_BLOCK = 12


class _Part(NamedTuple):
    """The constant, plus the real part of a combination of products of rows."""

    constant: float
    coefficients: Array
    rows: dict[int, Rows]
    source: Ridge | Term
    series: Series | None


class Ridges(Refined):
    name = "its Fourier series"
    levels = len(_LEVELS)
    moves_in_jumps = True  # a lattice aliases single frequencies, which each level adds to

    def __init__(self) -> None:
        super().__init__()
        self._work = 0.0
        self.refine(0)

    def refine(self, level: int) -> None:
        if 4 * self._work > _BUDGET:
            raise TooLarge("a Fourier series over this design would take too long")
        self.level = level
        self._work = 0
        self._workshop = Workshop(_LEVELS[level][1], 1 << 11 + level, self._charge)

    def is_content(self, relative_error: float) -> bool:
        return relative_error <= _GOAL and self._work > _CHEAP

    def _charge(self, work: float) -> None:
        self._work += work
        if self._work > 2 * _BUDGET:
            raise TooLarge("a Fourier series over this design would take too long")

    def _parts(self, f: sp.Expr, power: int) -> Iterator[_Part]:
        terms = _LEVELS[self.level][0]
        for part in parts_of(f):
            if isinstance(part, Ridge):
                series = series_of(part, terms, power)
                rows = {j: Rows(a, series.frequency, terms) for j, a in part.summands}
                yield _Part(series.constant, series.coefficients, rows, part, series)
            else:
                rows = {j: Rows(a) for j, a in part.factors.items()}
                yield _Part(0, np.array([complex(part.coefficient)]), rows, part, None)

    def _means(self, design: Design, part: _Part) -> Array:
        count = len(part.coefficients)
        block = Block(self._workshop, [part.rows, {}], [slice(0, count), slice(0, 1)])
        means = design.mean(block, tags_for(part.rows))
        return np.broadcast_to(np.asarray(means), block.shape)[:, 0, 0]

    def mean(self, design: Design, f: sp.Expr) -> Scalar:
        def derive() -> tuple[float, float]:
            value = doubt = 0.0
            for part in self._parts(f, 1):
                value += part.constant + (part.coefficients @ self._means(design, part)).real
                doubt += 1e-13 * (abs(part.constant) + np.abs(part.coefficients).sum())
                if series := part.series:
                    masses = series.density.masses
                    value += masses @ series.residual
                    # A jump lies anywhere between two places of the density.
                    doubt += masses[1:-1] @ np.abs(np.diff(series.residual, 2)) / 4
            return value, doubt

        return self.blurred(*self.remember((design, f, self.level), derive))

    def covariance(self, design: Design, f: sp.Expr, g: sp.Expr) -> Scalar:
        def derive() -> tuple[float, float]:
            left, right = ([p for p in self._parts(h, 2) if p.rows] for h in (f, g))
            found = [self._of_parts(design, a, b) for a in left for b in right]
            return sum(value for value, _ in found), sum(doubt for _, doubt in found)

        return self.blurred(*self.remember((design, f, g, self.level), derive))

    def _of_parts(self, design: Design, a: _Part, b: _Part) -> tuple[float, float]:
        """The covariance, and what rounding may have done to it."""
        n = design.point_count
        pairs = min(design.pairs(1)[0], design.effort())
        size = len(a.coefficients) * len(b.coefficients)
        if pairs * size * len(a.rows) > 2 * _BUDGET:
            raise TooLarge("a Fourier series over this design would take too long")
        a_means, b_means = self._means(design, a), self._means(design, b)
        b_means = np.stack([b_means, b_means.conj()])
        b_coefficients = np.stack([b.coefficients, b.coefficients.conj()])
        tags = tags_for(a.rows, "x"), tags_for(b.rows, "y")
        blocks = list(self._blocks(a, b, max(n, FEWEST_CELLS)))
        value = 0.0
        for done, (first, second, times) in enumerate(blocks):
            report(done, len(blocks))
            with reporting_to(lambda *_: None):
                moments = design.pair_mean(
                    Block(self._workshop, [a.rows, b.rows], [first, second]), *tags
                )
            centred = np.asarray(moments) - a_means[first, None, None] * b_means[:, second]
            terms = a.coefficients[first, None, None] * centred * b_coefficients[:, second]
            value += times * terms.sum().real / 2
        scale = np.abs(a.coefficients).sum() * np.abs(b.coefficients).sum()
        doubt = 2e-16 * len(a.rows) * scale * max(1, np.abs(a_means).max() * np.abs(b_means).max())
        if a.series and b.series and a.series.density is b.series.density:
            masses = a.series.density.masses
            r, q = (x - masses @ x for x in (a.series.residual, b.series.residual))
            value += masses @ (r * q) / n
        return value, doubt

    def _blocks(self, a: _Part, b: _Part, cells: int) -> Iterator[tuple[slice, slice, int]]:
        """Ranges of rows. With one part on both sides, a block also stands for its mirror image."""
        side = min(_SIDE_OF_A_BLOCK, max(1, int((_BLOCK_ENTRIES / cells / 2) ** 0.5)))
        first, second = (
            [
                slice(k, min(k + side, len(p.coefficients)))
                for k in range(0, len(p.coefficients), side)
            ]
            for p in (a, b)
        )
        for i, rows in enumerate(first):
            for k, columns in enumerate(second):
                if a.source != b.source:
                    yield rows, columns, 1
                elif k <= i:
                    yield rows, columns, 1 + (k < i)
