"""Coordinates that are copies or functions of one another."""

from collections.abc import Iterator
from itertools import combinations
from math import isqrt
from typing import NamedTuple

import numpy as np

from numerics.diagnostics.features import boxes, some_pairs
from numerics.randomness.constants import Array
from verify.auditing.evidence import Sample, are_whole

_REPLICATES = 16
_MOST_PAIRED = 64
"""Up to this many coordinates, every pair is tried."""


class Tie(NamedTuple):
    later: int
    """The coordinate that depends on an earlier one, from 0."""
    statement: str


def first_tie(sample: Sample) -> Tie | None:
    return next(_ties(sample), None)


def _ties(sample: Sample) -> Iterator[Tie]:
    points = sample.points[:_REPLICATES]
    _, n, s = points.shape
    tolerance = 4 * sample.spacing
    pairs = list(combinations(range(s), 2)) if s <= _MOST_PAIRED else some_pairs(s)
    pairs.sort(key=lambda pair: pair[::-1])
    for j, k in pairs:
        x, y = points[:, :, j], points[:, :, k]
        if np.abs(x - y).max() <= tolerance:
            yield Tie(k, f"x{k + 1} copies x{j + 1}")
        elif np.abs(x + y - 1).max() <= tolerance:
            yield Tie(k, f"x{k + 1} is 1 - x{j + 1}")
        elif n > 4 and _is_constant(y - x, tolerance):
            yield Tie(k, f"x{k + 1} is a shifted copy of x{j + 1}")
    # A function of the digits of x fills one box in each column, which shows among many boxes.
    side = 1 << isqrt(n).bit_length() - 1
    for j, k in pairs if side >= 8 else ():
        if _occupied(points, (j, k), side) <= _occupied(points, (j,), side):
            yield Tie(k, f"x{j + 1} and x{k + 1} are functions of each other")


def _is_constant(differences: Array, tolerance: float) -> bool:
    """Modulo 1, within each replicate."""
    return are_whole(differences - differences[:, :1], 2 * tolerance)


def _occupied(points: Array, coordinates: tuple[int, ...], side: int) -> int:
    labels = np.sort(boxes(points, coordinates, side), axis=1)
    return int((np.diff(labels, axis=1) != 0).sum())
