"""Compiled long arithmetic on arrays of integers, each held as signed limbs of 27 bits.

The innermost loops run along a tile of different numbers, so the processor takes several at a time.
All of it is integer arithmetic, and gives the same bits on any machine.
"""

import numpy as np
from numpy import int64, uint64

from proofs.arithmetic.columns import Array
from proofs.arithmetic.compilation import compiled, inlined

BITS = 27
HALF = 1 << (BITS - 1)
"""A limb lies between -HALF and HALF; only that of an argument of ``horner`` may be twice that."""

_MASK = (1 << BITS) - 1
_TILE = 496
"""Rows of a power of two in length would collide in the cache."""

_MOST_TERMS = 256
"""Products of two limbs that a word holds, with room for a carry."""


@inlined
def _load(tile: Array, limbs: Array, codes: Array, start: int, count: int) -> None:
    """Some columns of ``limbs``: those at ``codes``, or in a row if there are no codes."""
    for plane in range(limbs.shape[0]):
        for k in range(limbs.shape[1]):
            if len(codes):
                for i in range(count):
                    tile[plane, k, i] = limbs[plane, k, uint64(codes[uint64(start + i)])]
            else:
                for i in range(count):
                    tile[plane, k, i] = limbs[plane, k, uint64(start + i)]


@inlined
def _low(word: int) -> int:
    return ((word + HALF) & _MASK) - HALF


@inlined
def _high(word: int) -> int:
    return (word + HALF) >> BITS


@compiled
def combine(
    out: Array,
    a: Array,
    a_codes: Array,
    b: Array,
    b_codes: Array,
    recipe: Array,
    drop: int,
    first: int,
    last: int,
) -> None:
    """Sums of products without their ``drop`` lowest limbs, for the numbers from first to last.

    Each array has the axes (plane, limb, number). A row (o, p, q, sign) of the recipe adds plane p
    of a times plane q of b to plane o of ``out``. For each row, dropping costs at most as many
    units as the shorter factor has limbs.
    """
    x = np.empty((a.shape[0], a.shape[1], _TILE), np.int32)
    y = np.empty((2, b.shape[0], b.shape[1], _TILE), np.int32)
    right = y[0]
    has_negative_terms = recipe[:, 3].min() < 0
    total = np.empty(_TILE, np.int64)
    spare = np.zeros(_TILE, np.int64)
    for start in range(first, last, _TILE):
        count = min(_TILE, last - start)
        _load(x, a, a_codes, start, count)
        _load(right, b, b_codes, start, count)
        if has_negative_terms:
            for q in range(b.shape[0]):
                for k in range(b.shape[1]):
                    for i in range(count):
                        y[1, q, k, i] = -y[0, q, k, i]
        for plane in range(len(out)):
            total[:] = 0
            for place in range(max(drop - 1, 0), drop + out.shape[1]):
                top = min(place, a.shape[1] - 1)
                terms = 0
                for row in range(len(recipe)):
                    if recipe[row, 0] != plane:
                        continue
                    p, q, side = recipe[row, 1], recipe[row, 2], int(recipe[row, 3] < 0)
                    for k in range(max(0, place - b.shape[1] + 1), top + 1, 2):
                        m = place - k
                        if k < top:  # two products in one pass
                            for i in range(count):
                                one = int64(x[p, k, i]) * int64(y[side, q, m, i])
                                other = int64(x[p, k + 1, i]) * int64(y[side, q, m - 1, i])
                                total[i] += one + other
                        else:
                            for i in range(count):
                                total[i] += int64(x[p, k, i]) * int64(y[side, q, m, i])
                        terms += 2
                        if terms % _MOST_TERMS == 0:
                            for i in range(count):
                                spare[i] += total[i] >> BITS
                                total[i] &= _MASK
                if place >= drop:
                    for i in range(count):
                        out[plane, place - drop, uint64(start + i)] = _low(total[i])
                        total[i] = _high(total[i])
                else:
                    for i in range(count):
                        total[i] = _high(total[i])
                if terms >= _MOST_TERMS:
                    for i in range(count):
                        total[i] += spare[i]
                        spare[i] = 0


@compiled
def horner(
    out: Array,
    coefficients: Array,
    lengths: Array,
    pieces: Array,
    arguments: Array,
    drop: int,
    first: int,
    last: int,
) -> None:
    """Polynomials at integers of up to 54 bits; ``drop`` limbs are dropped from each product.

    ``coefficients`` has the axes (power, limb, piece), and ``out`` has (limb, number). Horner's sum
    down to a power fits ``lengths[power]`` limbs. A step that drops limbs costs at most two units.
    """
    # Each has a row of zeros below its lowest limb, two above its highest, and one for waste.
    value = np.empty((len(out) + 4, _TILE), np.int32)
    following = np.empty((len(out) + 4, _TILE), np.int32)
    low, high = np.empty(_TILE, np.int32), np.empty(_TILE, np.int32)
    total = np.empty(_TILE, np.int64)
    is_long = drop == 2 or (drop == 0 and np.abs(arguments).max() > 2 * HALF)
    for start in range(first, last, _TILE):
        count = min(_TILE, last - start)
        own = pieces[start : start + count]
        alike = own.min() == own.max()
        for i in range(count):
            argument = arguments[uint64(start + i)]
            low[i] = _low(argument) if is_long else argument
            high[i] = _high(argument) if is_long else 0
        value[:] = 0
        following[:] = 0
        for power in range(len(lengths) - 1, -1, -1):
            total[:] = 0
            for k in range(-1 if drop else 0, lengths[power]):
                row = uint64(k + drop + 1)
                addend = int64(coefficients[power, k, own[0]]) if alike and k >= 0 else 0
                if not alike and k >= 0:
                    for i in range(count):
                        total[i] += coefficients[power, k, uint64(own[i])]
                if is_long:
                    for i in range(count):
                        total[i] += int64(value[row - uint64(1), i]) * int64(high[i])
                target = uint64(k + 1 if k >= 0 else len(out) + 3)
                for i in range(count):
                    word = total[i] + addend + int64(value[row, i]) * int64(low[i])
                    following[target, i] = _low(word)
                    total[i] = _high(word)
            value, following = following, value
        for k in range(len(out)):
            for i in range(count):
                out[k, uint64(start + i)] = value[k + 1, i]


@compiled
def pieces_of(starts: Array, arguments: Array) -> Array:
    """The last start that is not past each argument."""
    if len(starts) > 32:
        return np.searchsorted(starts, arguments, side="right") - 1
    pieces = np.zeros(len(arguments), np.int64)
    for start in starts[1:]:
        for i in range(len(arguments)):
            pieces[i] += arguments[i] >= start
    return pieces


@compiled
def carried(words: Array, length: int) -> Array:
    """Limbs of any size, with the axes (limb, number), as ``length`` proper ones."""
    out = np.empty((length, words.shape[1]), np.int32)
    total = np.empty(_TILE, np.int64)
    for start in range(0, words.shape[1], _TILE):
        count = min(_TILE, words.shape[1] - start)
        total[:] = 0
        for k in range(length):
            if k < len(words):
                for i in range(count):
                    total[i] += words[k, uint64(start + i)]
            for i in range(count):
                out[k, uint64(start + i)] = _low(total[i])
                total[i] = _high(total[i])
    return out


@compiled
def peak(limbs: Array) -> int:
    """The largest size of the number that the two highest limbs make, in any plane."""
    largest = int64(0)
    for plane in limbs:
        high = plane[-1]
        if len(plane) == 1:
            for i in range(len(high)):
                largest = np.maximum(largest, abs(int64(high[i])))
        else:
            low = plane[-2]
            for i in range(len(high)):
                largest = np.maximum(largest, abs((int64(high[i]) << BITS) + int64(low[i])))
    return int(largest)


@compiled
def walsh_transform(words: Array) -> None:
    """The Walsh-Hadamard transform of one row, in place and without scaling."""
    size = len(words)
    block = min(size, 1 << 12)
    for start in range(0, size, block):  # the short strides first, while a block is in the cache
        _butterflies(words[start : start + block], 1)
    _butterflies(words, block)


@compiled
def _butterflies(words: Array, stride: int) -> None:
    while stride < len(words):
        if stride < 16:
            for pair in range(len(words) // 2):
                k = uint64(2 * pair - (pair & (stride - 1)))
                other = k + uint64(stride)
                words[k], words[other] = words[k] + words[other], words[k] - words[other]
        else:
            for start in range(0, len(words), 2 * stride):
                low, high = words[start : start + stride], words[start + stride :]
                for i in range(stride):
                    low[i], high[i] = low[i] + high[i], low[i] - high[i]
        stride *= 2
