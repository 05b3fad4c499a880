"""Compiled loops for large blocks; they give the same bits as the NumPy code that they replace.

Import this module late: Numba is slow to load.
"""

import numpy as np
from numpy import uint64

from numerics.randomness.constants import BELOW_ONE, Array
from numerics.randomness.loops import backwards, compiled, unit, word_at

_TILE = 256


@compiled
def shifted_multiples(out: Array, shifts: Array, high: uint64, low: uint64, start: int) -> None:
    for r in range(len(out)):
        row, shift = out[r], shifts[r]
        for k in range(len(row)):
            i = uint64(start + k)
            row[k] = unit(shift + i * high + (i * low >> uint64(32)))


@compiled
def _combination(columns: Array, index: int) -> uint64:
    total = uint64(0)
    for k in range(len(columns)):
        if index >> k & 1:
            total ^= columns[k]
    return total


@compiled
def _first_tile(columns: Array, tile: Array) -> None:
    tile[0] = 0
    for k in range(min(len(columns), 8)):
        for i in range(1 << k):
            tile[(1 << k) + i] = tile[i] ^ columns[k]


@compiled
def binary_span(out: Array, columns: Array, origins: Array, start: int) -> None:
    """Shifted nets: a tile of the first points, moved by one word for each later tile."""
    tile, stop = np.empty(_TILE, np.uint64), start + out.shape[1]
    for r in range(len(out)):
        _first_tile(columns[r], tile)
        for base in range(start - start % _TILE, stop, _TILE):
            low, high = max(base, start), min(base + _TILE, stop)
            offset = origins[r] ^ _combination(columns[r], base)
            target, source = out[r, low - start : high - start], tile[low - base : high - base]
            for i in range(len(target)):
                target[i] = unit(source[i] ^ offset)


@compiled
def binary_words(columns: Array, start: int, count: int) -> Array:
    tile, skipped = np.zeros(_TILE, np.uint64), start % _TILE
    result = np.empty(skipped + count + _TILE, np.uint64)
    _first_tile(columns, tile)
    for at in range(0, skipped + count, _TILE):
        offset, target = _combination(columns, start - skipped + at), result[at : at + _TILE]
        for i in range(_TILE):
            target[i] = tile[i] ^ offset
    return result[skipped : skipped + count]


@compiled
def _flip(level_key: uint64, prefix: int | uint64) -> uint64:
    """1 if the shuffle of two digits at this node swaps them."""
    return ~word_at(word_at(level_key, prefix), 1) >> uint64(63)


@compiled
def nested_flips(out: Array, keys: Array, cells: Array, depth: int, tail_step: int) -> None:
    """Owen's scramble in base 2. The top of the tree, which points share, is tabulated."""
    top = min(depth, int(np.log2(len(cells))), 24)
    table = np.zeros(1 << top, np.uint32)
    scrambled = np.empty(_TILE, np.uint64)
    for r in range(len(keys)):
        table[0] = 0
        for level in range(top):
            _grow(table, scrambled, word_at(keys[r], level), 1 << level)
        for start in range(0, len(cells), _TILE):
            own, row = cells[start : start + _TILE], out[r, start : start + _TILE]
            below = uint64(depth - top)
            for i in range(len(own)):
                scrambled[i] = table[own[i] >> below if below < 64 else uint64(0)]
            for level in range(top, depth):
                key, lower = word_at(keys[r], level), uint64(depth - level - 1)
                for i in range(len(own)):
                    head = own[i] >> lower
                    digit = (head & uint64(1)) ^ _flip(key, head >> uint64(1))
                    scrambled[i] = scrambled[i] << uint64(1) | digit
            key = word_at(keys[r], tail_step)
            up, down = uint64(64 - depth), uint64(depth - 1)
            for i in range(len(own)):
                row[i] = unit(scrambled[i] << up | word_at(key, own[i]) >> uint64(1) >> down)


@compiled
def _grow(table: Array, spare: Array, key: uint64, size: int) -> None:
    """From the images of ``size`` prefixes to those of their children, in place from the end."""
    for start in range((size - 1) // _TILE * _TILE, -1, -_TILE):
        parents, children = table[start : min(start + _TILE, size)], table[2 * start :]
        for i in range(len(parents)):
            spare[i] = uint64(parents[i]) << uint64(1) | _flip(key, start + i)
        for i in range(len(parents)):
            children[2 * i] = spare[i]
            children[2 * i + 1] = spare[i] ^ uint64(1)


@compiled
def mirrored_tree(table: Array, key: uint64, depth: int) -> None:
    """The whole of one scramble. A cell's image is at the place that its digits spell backwards."""
    table[0] = 0
    for level in range(depth):
        level_key, size, down = word_at(key, level), 1 << level, uint64(63 - level)
        zeros, ones = table[:size], table[size : 2 * size]
        for i in range(size):
            prefix = backwards(uint64(i)) >> uint64(1) >> down
            zeros[i] = uint64(zeros[i]) << uint64(1) | _flip(level_key, prefix)
        for i in range(size):
            ones[i] = zeros[i] ^ np.uint32(1)


@compiled
def from_mirrored_tree(
    out: Array, table: Array, cells: Array, depth: int, tail_key: uint64
) -> None:
    """Points in a row of a sequence differ in their first digits, so their images lie together."""
    up, down = uint64(64 - depth), uint64(depth)
    images = np.empty(_TILE, np.uint64)
    for start in range(0, len(cells), _TILE):
        own, row = cells[start : start + _TILE], out[start : start + _TILE]
        for i in range(len(own)):
            images[i] = backwards(own[i]) >> up
        for i in range(len(own)):
            images[i] = table[images[i]]
        for i in range(len(own)):
            row[i] = unit(images[i] << up | word_at(tail_key, own[i]) >> down)


@compiled
def jittered(out: Array, cells: Array, keys: Array, count: int, start: int) -> None:
    for r in range(len(out)):
        row, own, key = out[r], cells[r], keys[r]
        for i in range(len(row)):
            x = (own[i] + unit(word_at(key, start + i))) / count
            row[i] = x if x < BELOW_ONE else BELOW_ONE
