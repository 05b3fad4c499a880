"""Repeated points, and coordinates that take few values or copy one another."""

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
    signatures: list[object]
    if isinstance(points, Halton):
        return Defects(points.n, [points.n] * points.s, [])
    if isinstance(points, Lattice):
        distinct, values = prod(independent_generators(points)[1]), list(points.denominators)
        signatures = list(zip(*points.generators))
    elif isinstance(points, Net):
        distinct = prod(independent_generators(points)[1])
        values = [
            points.base ** nmod_mat([list(r) for r in m], points.base).rank() if m else 1
            for m in points.matrices
        ]
        signatures = list(zip(points.columns, points.denominators))
    else:
        rows, values, signatures = np.arange(points.n), [], []
        labels = np.zeros(points.n, dtype=np.int64)
        for j in range(points.s):
            levels, ranks = np.unique(points.column(j, rows), return_inverse=True)
            labels = np.unique(labels * len(levels) + ranks, return_inverse=True)[1]
            values.append(len(levels))
            signatures.append((points.denominators[j], tuple(levels.tolist()), ranks.tobytes()))
        distinct = int(labels.max()) + 1
    first: dict[object, int] = {}
    twins = [(first[key], j) for j, key in enumerate(signatures) if first.setdefault(key, j) != j]
    return Defects(distinct, values, twins)
