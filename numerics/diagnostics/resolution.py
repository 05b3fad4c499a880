"""The grid on which a coordinate's values lie, if the random digits stop before a double's do."""

from fractions import Fraction
from typing import NamedTuple

import numpy as np

from numerics.randomness.constants import Array

FINEST = 1 << 50
_NOISE = 2.0**-50
_FINEST_ROUNDED = 1 << 44
"""On a finer grid rounding hides the cells, so only a binary grid, which is exact, can show."""


class Grid(NamedTuple):
    """All values are (k + offset) / cells."""

    cells: int
    offset: Fraction

    def bias(self, power: int) -> Fraction:
        """Of the mean of x or of x^2, for a value uniform on the grid."""
        shift = (self.offset - Fraction(1, 2)) / self.cells
        return shift if power == 1 else shift + shift**2 - Fraction(1, 12 * self.cells**2)


def find_grid(values: Array) -> Grid | None:
    """``values`` has shape (replicates, n). Its replicates must be enough to rule out chance."""
    levels: Array = np.unique(values)
    if (levels.astype(np.float32) == levels).all() and (levels * 2**24 % 1).any():
        return Grid(1 << 24, Fraction(0))  # single precision, which is this coarse above 1/2
    gaps: Array = levels - levels[0]
    # A few gaps rule out most grids, and cheaply.
    few_gaps = gaps[:: max(1, len(gaps) // 16)]
    for cells in _likely_sizes(values.shape[1]):
        binary = cells & (cells - 1) == 0
        if cells > _FINEST_ROUNDED and not binary:
            continue
        # One draw fits a grid by chance with this probability; a replicate is at least one draw.
        chance = cells * 4 * _NOISE / (8 if binary else 1)
        if chance ** (len(values) - 1) > 1e-9:
            break
        if _are_multiples(few_gaps, cells) and _are_multiples(gaps, cells):
            return Grid(cells, _offset(float(levels[0]), cells))
    return None


def _likely_sizes(n: int) -> list[int]:
    """Powers of small bases, refinements of n cells, and the ranges of common generators."""
    sizes: set[int] = {base**k for base in (2, 3, 5, 7, 10, 11, 13) for k in range(1, 51)}
    sizes |= {n << k for k in range(12)}
    sizes |= {1, n - 1, n + 1, 2**15 - 1, 2**31 - 1, 2**32 - 1}
    return sorted(size for size in sizes if 0 < size <= FINEST)


def _are_multiples(gaps: Array, cells: int) -> bool:
    """Of 1 / cells, up to rounding."""
    tolerance = 0 if cells > _FINEST_ROUNDED else cells * _NOISE
    scaled = gaps * cells
    return not np.abs(scaled - np.rint(scaled)).max() > tolerance


def _offset(level: float, cells: int) -> Fraction:
    """Where in its cell ``level`` lies; a simple fraction if rounding can explain the rest."""
    offset = Fraction(level) * cells % 1
    simple = offset.limit_denominator(64)
    return simple % 1 if abs(simple - offset) <= cells * _NOISE else offset
