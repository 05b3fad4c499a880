"""What the estimators need from the points, gathered block by block in fixed pieces of work."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from numerics.estimators.estimator import Estimator
from numerics.randomness.constants import Array
from numerics.runs.sampled import BLOCK, blocks
from numerics.samplers.sampler import Sampler

_PIECE = 16 * BLOCK
_STEP = 2.0**-20


class Piece(NamedTuple):
    """Some rows of some replicates. Pieces do not depend on who runs them, nor then do the bits."""

    replicates: range
    rows: range


class Partition(NamedTuple):
    """Row i belongs to the internal replicate (i % period) // run % groups."""

    groups: int
    run: int
    period: int

    def labels(self, rows: range) -> Array:
        return np.arange(rows.start, rows.stop) % self.period // self.run % self.groups


class Statistics(NamedTuple):
    """Sums over the points; the functions are on the last axes."""

    averages: Array
    """For each replicate, with the estimator's weights."""
    totals: Array
    """Over all points of all replicates, with no weights."""
    products: Array
    """Of the values, less the plan's centre."""
    gradient_products: Array
    internal_totals: Array
    """For each replicate and internal replicate."""


@dataclass(frozen=True)
class Plan:
    sampler: Sampler
    estimators: Sequence[Estimator]
    """One for each mean that is estimated. The last has the controls."""
    seed: int
    centre: Array | None = None
    """Near the functions' means, so that their products do not cancel."""
    gradient_axes: Sequence[int] = ()
    partition: Partition | None = None

    @property
    def count(self) -> int:
        """The responses and the controls."""
        return len(self.estimators) + len(self.estimators[-1].controls)

    def pieces(self, replicates: int) -> list[Piece]:
        n = self.sampler.n
        size = n * self.sampler.s
        together = max(1, min(_PIECE // size, -(-replicates // 16)))
        rows = max(1, _PIECE // self.sampler.s) if self.sampler.streams else n
        return [
            Piece(range(r, min(r + together, replicates)), range(i, min(i + rows, n)))
            for r in range(0, replicates, together)
            for i in range(0, n, rows)
        ]

    def at(self, points: Array) -> Array:
        """Shape (functions, replicates, rows)."""
        return np.array([own for each in self.estimators for own in each.values(points)])

    def values(self, piece: Piece) -> Iterator[Array]:
        for _, _, points in blocks(self.sampler, self.seed, *piece):
            yield self.at(points).reshape(self.count, -1)

    def zeros(self, replicates: int) -> Statistics:
        groups = self.partition.groups if self.partition else 0
        return Statistics(
            averages=np.zeros((replicates, self.count)),
            totals=np.zeros(self.count),
            products=np.zeros((self.count, self.count)),
            gradient_products=np.zeros((self.count, self.count)),
            internal_totals=np.zeros((replicates, groups, self.count)),
        )

    def __call__(self, piece: Piece) -> Statistics:
        total = self.zeros(len(piece.replicates))
        for which, rows, points in blocks(self.sampler, self.seed, *piece):
            found = [each.values(points) for each in self.estimators]
            sums = [
                each.sums(own, rows, self.sampler.n) for each, own in zip(self.estimators, found)
            ]
            total.averages[which] += np.hstack(sums)
            if self.centre is None:
                continue
            values = np.array([own for each in found for own in each])
            total.totals[:] += values.sum(axis=(1, 2))
            total.products[:] += gram(values.reshape(self.count, -1) - self.centre[:, None])
            for j in self.gradient_axes:
                total.gradient_products[:] += gram(self._slopes(points, j).reshape(self.count, -1))
            if self.partition:
                labels = self.partition.labels(rows)
                for k in np.unique(labels):
                    total.internal_totals[which, k] += values[:, :, labels == k].sum(axis=-1).T
        return total

    def _slopes(self, points: Array, j: int) -> Array:
        """Central differences, with a step that shrinks so as to stay inside the cube."""
        x = points[..., j]
        step = np.minimum(_STEP, np.minimum(x, 1 - x) / 2)
        above = points.copy()
        above[..., j] = np.minimum(x + step, 1 - 2.0**-53)
        below = points.copy()
        below[..., j] = np.minimum(x - step, 1 - 2.0**-53)
        width = np.maximum(above[..., j] - below[..., j], 1e-300)
        return np.asarray((self.at(above) - self.at(below)) / width)


def gram(rows: Array) -> Array:
    """By NumPy's own sums: those of BLAS depend on its number of threads."""
    lower = np.array(
        [[(a * b).sum() if k <= i else 0.0 for k, b in enumerate(rows)] for i, a in enumerate(rows)]
    )
    return np.asarray(lower + np.tril(lower, -1).T)


Mapper = Callable[[Callable[[Piece], Statistics], Sequence[Piece]], Iterable[Statistics]]


def gather(plan: Plan, replicates: int, mapper: Mapper = map) -> Statistics:
    """``mapper`` may run the pieces anywhere, but must give their results in order."""
    pieces = plan.pieces(replicates)
    total = plan.zeros(replicates)
    for piece, part in zip(pieces, mapper(plan, pieces)):
        own = slice(piece.replicates.start, piece.replicates.stop)
        total.averages[own] += part.averages
        total.internal_totals[own] += part.internal_totals
        total.totals[:] += part.totals
        total.products[:] += part.products
        total.gradient_products[:] += part.gradient_products
    return total
