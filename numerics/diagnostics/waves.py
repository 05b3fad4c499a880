"""How a replicate integrates the slowest waves in each projection, beside independent points."""

import numpy as np

from numerics.randomness.constants import Array

_BLOCK = 1 << 22


def wave_ratios(points: Array, order: int, frequencies: int) -> Array:
    """An array with an axis for each of ``order`` coordinates, which is 1, 2 or 3.

    An entry is n times the squared error on a product of sines and cosines in those coordinates,
    averaged with the weight 1/h^2 for each frequency h. For independent points its mean is 1.
    """
    n, s = points.shape
    width = 2 * frequencies
    sums = np.zeros((s * width,) * order)
    rows = max(1, _BLOCK // (s * width))
    h = np.arange(1, frequencies + 1, dtype=np.float32)
    for start in range(0, n, rows):
        angles = (2 * np.pi * points[start : start + rows, :, None]).astype(np.float32) * h
        waves = np.concatenate([np.cos(angles), np.sin(angles)], axis=2).reshape(len(angles), -1)
        if order == 1:
            sums += waves.sum(axis=0, dtype=np.float64)
        elif order == 2:
            sums += waves.T @ waves
        else:
            for k in range(s * width):
                sums[k, k:, k:] += (waves[:, k:].T * waves[:, k]) @ waves[:, k:]
    ratios = (2**order * sums**2 / n).reshape((s, width) * order)
    weights = np.tile(1 / h**2, 2).astype(float)
    for axis in range(1, order + 1):
        ratios = np.tensordot(ratios, weights / weights.sum(), (axis, 0))
    return ratios


def coordinate_ratios(points: Array) -> Array:
    """``wave_ratios`` of the order 1 over all frequencies, which is 12 U^2 of Watson (1961)."""
    n = len(points)
    offsets = np.sort(points, axis=0) - (np.arange(n)[:, None] + 0.5) / n
    return np.asarray(12 * n * offsets.var(axis=0) + 1 / n)
