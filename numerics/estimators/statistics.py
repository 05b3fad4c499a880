"""What the estimators need from the points, gathered block by block in fixed pieces of work."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from numerics.randomness.streams import Array
from numerics.runs.estimator import Function
from numerics.runs.sampled import BLOCK, blocks, evaluate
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


class Statistics(NamedTuple):
    """Sums over the points; the functions are on the last axes."""

    totals: Array
    """For each replicate."""
    products: Array
    """Of the values, less the plan's centre."""
    gradient_products: Array
    internal_totals: Array
    """For each replicate and internal replicate."""


@dataclass(frozen=True)
class Plan:
    sampler: Sampler
    functions: Sequence[Function]
    names: Sequence[str]
    seed: int
    centre: Array | None = None
    """Near the functions' means, so that their products do not cancel."""
    gradient_axes: Sequence[int] = ()
    partition: Partition | None = None

    def pieces(self, replicates: int) -> list[Piece]:
        n, size = self.sampler.n, self.sampler.n * self.sampler.s
        together = max(1, min(_PIECE // size, -(-replicates // 16)))
        rows = max(1, _PIECE // self.sampler.s) if self.sampler.streams else n
        return [
            Piece(range(r, min(r + together, replicates)), range(i, min(i + rows, n)))
            for r in range(0, replicates, together)
            for i in range(0, n, rows)
        ]

    def at(self, points: Array) -> Array:
        """Shape (functions, replicates, rows)."""
        return np.array([evaluate(f, points, name) for f, name in zip(self.functions, self.names)])

    def values(self, piece: Piece) -> Iterator[Array]:
        for _, _, points in blocks(self.sampler, self.seed, *piece):
            yield self.at(points).reshape(len(self.functions), -1)

    def __call__(self, piece: Piece) -> Statistics:
        count, groups = len(self.functions), self.partition.groups if self.partition else 0
        sums = Statistics(
            np.zeros((len(piece.replicates), count)),
            np.zeros((count, count)),
            np.zeros((count, count)),
            np.zeros((len(piece.replicates), groups, count)),
        )
        for which, rows, points in blocks(self.sampler, self.seed, *piece):
            values = self.at(points)
            sums.totals[which] += values.sum(axis=-1).T
            if self.centre is not None:
                sums.products[:] += gram(values.reshape(count, -1) - self.centre[:, None])
            for j in self.gradient_axes:
                sums.gradient_products[:] += gram(self._slopes(points, j).reshape(count, -1))
            if self.partition:
                labels = (
                    np.arange(rows.start, rows.stop)
                    % self.partition.period
                    // self.partition.run
                    % groups
                )
                for k in np.unique(labels):
                    sums.internal_totals[which, k] += values[:, :, labels == k].sum(axis=-1).T
        return sums

    def _slopes(self, points: Array, j: int) -> Array:
        """Central differences, with a step that shrinks so as to stay inside the cube."""
        x = points[..., j]
        step, sides = np.minimum(_STEP, np.minimum(x, 1 - x) / 2), []
        for moved in (x + step, x - step):
            shifted = points.copy()
            shifted[..., j] = np.minimum(moved, 1 - 2.0**-53)
            sides.append((self.at(shifted), shifted[..., j]))
        return np.asarray(
            (sides[0][0] - sides[1][0]) / np.maximum(sides[0][1] - sides[1][1], 1e-300)
        )


def gram(rows: Array) -> Array:
    """By NumPy's own sums: those of BLAS depend on its number of threads."""
    lower = np.array(
        [[(a * b).sum() if k <= i else 0.0 for k, b in enumerate(rows)] for i, a in enumerate(rows)]
    )
    return np.asarray(lower + np.tril(lower, -1).T)


Mapper = Callable[[Callable[[Piece], Statistics], Sequence[Piece]], Iterable[Statistics]]


def gather(plan: Plan, replicates: int, mapper: Mapper = map) -> Statistics:
    """``mapper`` may run the pieces anywhere, but must give their results in order."""
    pieces, total = plan.pieces(replicates), None
    for piece, part in zip(pieces, mapper(plan, pieces)):
        if total is None:
            per_replicate = (
                np.zeros((replicates, *a.shape[1:])) for a in (part.totals, part.internal_totals)
            )
            total = Statistics(
                next(per_replicate), 0 * part.products, 0 * part.products, next(per_replicate)
            )
        own = slice(piece.replicates.start, piece.replicates.stop)
        total.totals[own] += part.totals
        total.internal_totals[own] += part.internal_totals
        total.products[:] += part.products
        total.gradient_products[:] += part.gradient_products
    if total is None:
        raise ValueError("there must be at least one replicate")
    return total
