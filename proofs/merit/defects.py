"""Repeated points, and coordinates that take few values or copy one another."""

from collections.abc import Hashable, Sequence
from math import prod
from typing import NamedTuple

import numpy as np
from flint import nmod_mat

from proofs.point_sets.groups import independent_generators
from proofs.point_sets.point_set import Halton, Lattice, Net, PointSet


class Defects(NamedTuple):
    distinct_points: int
    distinct_values: list[int]
    """For each coordinate."""
    twins: list[tuple[int, int]]
    """Pairs of coordinates that are equal at every point."""


def defects(points: PointSet) -> Defects:
    if isinstance(points, Halton):
        return Defects(points.n, [points.n] * points.s, [])
    if isinstance(points, Lattice):
        twins = _twins(list(zip(*points.generators)))
        return Defects(_group_order(points), list(points.denominators), twins)
    if isinstance(points, Net):
        values = [points.base ** _rank(matrix, points.base) for matrix in points.matrices]
        twins = _twins(list(zip(points.columns, points.denominators)))
        return Defects(_group_order(points), values, twins)
    return _by_listing(points)


def _group_order(group: Lattice | Net) -> int:
    _, invariants = independent_generators(group)
    return prod(invariants)


def _rank(rows: Sequence[Sequence[int]], base: int) -> int:
    return nmod_mat([list(row) for row in rows], base).rank() if rows else 0


def _by_listing(points: PointSet) -> Defects:
    rows = np.arange(points.n)
    values = []
    signatures = []
    labels = np.zeros(points.n, dtype=np.int64)  # equal for points that agree so far
    for j in range(points.s):
        levels, ranks = np.unique(points.column(j, rows), return_inverse=True)
        _, labels = np.unique(labels * len(levels) + ranks, return_inverse=True)
        values.append(len(levels))
        signatures.append((points.denominators[j], tuple(levels.tolist()), ranks.tobytes()))
    return Defects(int(labels.max()) + 1, values, _twins(signatures))


def _twins(signatures: Sequence[Hashable]) -> list[tuple[int, int]]:
    """Each coordinate that repeats a signature, paired with the first that has it."""
    first_with: dict[Hashable, int] = {}
    twins = []
    for j, signature in enumerate(signatures):
        first = first_with.setdefault(signature, j)
        if first != j:
            twins.append((first, j))
    return twins
