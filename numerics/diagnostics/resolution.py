"""The grid on which a coordinate's values lie, if the random digits stop before a double's do."""

from fractions import Fraction
from typing import NamedTuple

import numpy as np

from numerics.randomness.streams import Array

FINEST = 1 << 50
_NOISE = 2.0**-50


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
    n, levels = values.shape[1], np.unique(values)
    gaps = levels - levels[0]
    if (levels.astype(np.float32) == levels).all() and (levels * 2**24 % 1).any():
        return Grid(1 << 24, Fraction(0))  # single precision, which is this coarse above 1/2
    sizes = {b**k for b in (2, 3, 5, 7, 10, 11, 13) for k in range(1, 51)} | {
        n * 2**k for k in range(12)
    }
    sizes |= {n - 1, n + 1, 2**31 - 1, 2**32 - 1, 2**15 - 1, 1}
    for cells in sorted(size for size in sizes if 0 < size <= FINEST):
        binary = cells & (cells - 1) == 0
        if not binary and cells > 1 << 44:
            continue
        # One draw fits a grid by chance with this probability; a replicate is at least one draw.
        if (cells * 4 * _NOISE / (8 if binary else 1)) ** (len(values) - 1) > 1e-9:
            break
        for probe in (gaps[:: max(1, len(gaps) // 16)], gaps):
            scaled = probe * cells
            if np.abs(scaled - np.rint(scaled)).max() > (
                0 if binary and cells > 1 << 44 else cells * _NOISE
            ):
                break
        else:
            offset = Fraction(float(levels[0])) * cells % 1
            simple = offset.limit_denominator(64)
            return Grid(cells, simple % 1 if abs(simple - offset) <= cells * _NOISE else offset)
    return None
