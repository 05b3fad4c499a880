"""Exact sums of products of single words, by long multiplication.

A product grows a limb at a time, so this takes far fewer multiplications than residues do.
"""

from collections.abc import Sequence
from itertools import accumulate
from operator import mul

import numpy as np
from numpy import int64, uint64

from proofs.arithmetic.columns import Array
from proofs.arithmetic.compilation import compiled

_TILE = 232
"""Rows of 4,096 bytes would collide in the cache."""


def sum_by_limbs(columns: Sequence[Array], peaks: Sequence[int]) -> int:
    """For columns of fewer than 2^31 signed words, each at most its peak in size."""
    words = np.array(columns, dtype=np.int64)
    bounds = accumulate((max(peak, 1) for peak in peaks), mul)
    lengths = np.array([-(-bound.bit_length() // 64) for bound in bounds])
    return sum(int(half) << 32 * k for k, half in enumerate(_halves(words, lengths)))


@compiled
def _halves(words: Array, lengths: Array) -> Array:
    """The sum in base 2^32, without carries; ``lengths[j]`` limbs hold a product up to j."""
    total = np.zeros(2 * lengths[-1], np.int64)
    limbs = np.empty((lengths[-1] + 1, _TILE), np.uint64)
    sizes, signs = np.empty(_TILE, np.uint64), np.empty(_TILE, np.int64)
    for start in range(0, words.shape[1], _TILE):
        count = min(_TILE, words.shape[1] - start)
        for j in range(len(words)):
            column = words[j, start : start + count]
            if j == 0:
                for i in range(count):
                    limbs[0, i], signs[i] = abs(column[i]), column[i] >> 63
                continue
            carries = limbs[lengths[j - 1]]
            for i in range(count):
                sizes[i], carries[i] = abs(column[i]), 0
                signs[i] ^= column[i] >> 63
            for place in range(lengths[j - 1]):
                _multiply(limbs[place, :count], sizes, carries)
        for place in range(lengths[-1]):
            limb, lower, upper = limbs[place], 0, 0
            for i in range(count):
                lower += (int64(limb[i] & uint64(0xFFFFFFFF)) ^ signs[i]) - signs[i]
                upper += (int64(limb[i] >> uint64(32)) ^ signs[i]) - signs[i]
            total[2 * place] += lower
            total[2 * place + 1] += upper
    return total


@compiled
def _multiply(limb: Array, sizes: Array, carries: Array) -> None:
    """In halves of words, whose products the processor takes several at a time."""
    half, mask = uint64(32), uint64(0xFFFFFFFF)
    for i in range(len(limb)):
        a0, a1, b0, b1 = limb[i] & mask, limb[i] >> half, sizes[i] & mask, sizes[i] >> half
        low = a0 * b0 + (carries[i] & mask)
        cross = a1 * b0 + (low >> half) + (carries[i] >> half)
        middle = a0 * b1 + (cross & mask)
        limb[i] = middle << half | low & mask
        carries[i] = a1 * b1 + (cross >> half) + (middle >> half)
