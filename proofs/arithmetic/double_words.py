"""Compiled sums over all pairs of points, in numbers that are the sum of two doubles.

The high word is a multiple of 2^-44, and no number is past 2^6 in size. So high words add without
rounding, and a fused multiply-add gives what their product leaves over. While the low words stay
below 2^-40, each step is off by less than 2^-80. Totals are kept in integers.

Import this module late: Numba is slow to load.
"""

from collections.abc import Callable, Sequence
from math import copysign
from typing import Any

import numpy as np
from numba import types
from numba.extending import intrinsic
from numpy import uint64

from proofs.arithmetic.columns import Array
from proofs.arithmetic.compilation import compiled, inlined

GRID = 44
LARGEST = 1 << 6
UNIT = 80
"""A step is off by less than 2^-UNIT, and totals count in that unit."""

_ROUNDER = 1.5 * 2.0 ** (52 - GRID)
_TILE = 504


def _define_fma(typing_context: object, a: object, b: object, c: object) -> tuple[object, object]:
    def generate(
        context: object, builder: Any, signature: object, args: Sequence[object]
    ) -> object:
        return builder.fma(*args)

    return types.float64(types.float64, types.float64, types.float64), generate


_fma: Callable[[float, float, float], float] = intrinsic(_define_fma)


@inlined
def times(a: float, a_low: float, b: float, b_low: float) -> tuple[float, float]:
    """The product, with a low word of at most 2^-45 and a little."""
    cross = _fma(a, b_low, a_low * b)
    high = (_fma(a, b, cross) + _ROUNDER) - _ROUNDER
    return high, _fma(a, b, -high) + cross


def _define_leading_zeros(typing_context: object, word: object) -> tuple[object, object]:
    def generate(context: Any, builder: Any, signature: object, args: Sequence[object]) -> object:
        return builder.ctlz(args[0], context.get_constant(types.boolean, False))

    return types.uint64(types.uint64), generate


_leading_zeros: Callable[[uint64], uint64] = intrinsic(_define_leading_zeros)


def of_ratios(numerators: Array, denominator: int) -> Array:
    """With the high and the low word as a first axis."""
    if numerators.dtype != object and denominator.bit_count() == 1 and denominator < 1 << 63:
        # Over a power of two, 53 bits and the rest are two exact doubles.
        words = numerators.astype(np.int64)
        upper, lower = ((part / float(denominator)) for part in (words & -1024, words & 1023))
        rounded = (upper + lower + _ROUNDER) - _ROUNDER
        return np.array([rounded, (upper - rounded) + lower])
    scaled = (numerators.astype(object) << 2 * GRID) // denominator
    high = (scaled + (1 << GRID - 1)) >> GRID
    low = scaled - (high << GRID)
    return np.array([high.astype(float) * 2.0**-GRID, low.astype(float) * 2.0 ** (-2 * GRID)])


def in_units(total: Array) -> int:
    coarse, middle, fine = total.tolist()
    return int((coarse << 60) + (middle << 36) + fine)


@inlined
def _add_up(total: Array, high: Array, low: Array, count: int) -> None:
    """``total`` is three integers, in the units 2^-20, 2^-44 and 2^-80."""
    units = np.int64(0)
    rest = np.int64(0)
    for k in range(count):
        units += np.int64(high[k] * 2.0**GRID)
        rest += np.int64(low[k] * 2.0**UNIT)
    total[0] += units >> 24
    total[1] += (units & 0xFFFFFF) + (rest >> 36)
    total[2] += rest & 0xFFFFFFFFF


@compiled
def polynomial_at(coefficients: Array, t: Array) -> Array:
    """``coefficients`` has the axes (power, word); ``t`` and the result have (word, point)."""
    value = np.zeros_like(t)
    for power in range(len(coefficients) - 1, -1, -1):
        for k in range(t.shape[1]):
            high, low = times(value[0, k], value[1, k], t[0, k], t[1, k])
            value[0, k] = high + coefficients[power, 0]
            value[1, k] = low + coefficients[power, 1]
    return value


@compiled
def sum_over_gaps(
    x: Array, own: Array, polynomials: Array, breaks: Array, cyclic: bool, first: int, last: int
) -> Array:
    """The sum over first <= i < last and k > i of the product over j of a kernel.

    ``x`` and ``own`` have the axes (coordinate, word, point). The kernel is own[i] + own[k], plus
    a piecewise polynomial in 2 d - 1, where d is |x[k] - x[i]|, or that difference modulo 1.
    ``polynomials`` has the axes (coordinate, piece, power, word), and a piece holds from its break.
    """
    n = x.shape[2]
    total = np.zeros(3, np.int64)
    product, product_low = np.empty(_TILE), np.empty(_TILE)
    t, t_low = np.empty(_TILE), np.empty(_TILE)
    value, value_low = np.empty(_TILE), np.empty(_TILE)
    trial, trial_low = np.empty(_TILE), np.empty(_TILE)
    for tile in range(first, n, _TILE):
        for i in range(first, last):
            start = max(tile, i + 1)
            count = min(tile + _TILE, n) - start
            for k in range(count):
                product[k], product_low[k] = 1.0, 0.0
            for j in range(len(x)):
                here, here_low = x[j, 0, i], x[j, 1, i]
                for k in range(count):
                    d = x[j, 0, uint64(start + k)] - here
                    d_low = x[j, 1, uint64(start + k)] - here_low
                    is_negative = d + d_low < 0
                    way = -2.0 if is_negative and not cyclic else 2.0
                    t[k] = way * d + (1.0 if is_negative and cyclic else -1.0)
                    t_low[k] = way * d_low
                for piece in range(polynomials.shape[1]):
                    if breaks[j, piece, 0] > 1:
                        break
                    top, top_low = polynomials[j, piece, -1, 0], polynomials[j, piece, -1, 1]
                    for k in range(count):
                        trial[k], trial_low[k] = top, top_low
                    for power in range(polynomials.shape[2] - 2, -1, -1):
                        c, c_low = polynomials[j, piece, power, 0], polynomials[j, piece, power, 1]
                        for k in range(count):
                            high, low = times(trial[k], trial_low[k], t[k], t_low[k])
                            trial[k], trial_low[k] = high + c, low + c_low
                    if piece == 0:
                        value, value_low, trial, trial_low = trial, trial_low, value, value_low
                        continue
                    edge, edge_low = breaks[j, piece, 0], breaks[j, piece, 1]
                    for k in range(count):
                        is_past = (t[k] - edge) + (t_low[k] - edge_low) >= 0
                        value[k] = trial[k] if is_past else value[k]
                        value_low[k] = trial_low[k] if is_past else value_low[k]
                mine, mine_low = own[j, 0, i], own[j, 1, i]
                for k in range(count):
                    high = value[k] + (own[j, 0, uint64(start + k)] + mine)
                    low = value_low[k] + (own[j, 1, uint64(start + k)] + mine_low)
                    product[k], product_low[k] = times(product[k], product_low[k], high, low)
            _add_up(total, product, product_low, count)
    return total


@compiled
def sum_over_quadratics(x: Array, own: Array, polynomials: Array, first: int, last: int) -> Array:
    """``sum_over_gaps`` for one piece of degree up to 2 in |x[k] - x[i]|, in one pass."""
    n = x.shape[2]
    is_linear = polynomials.shape[2] == 2
    total = np.zeros(3, np.int64)
    product, product_low = np.empty(_TILE), np.empty(_TILE)
    for tile in range(first, n, _TILE):
        for i in range(first, last):
            start = max(tile, i + 1)
            count = min(tile + _TILE, n) - start
            for k in range(count):
                product[k], product_low[k] = 1.0, 0.0
            for j in range(len(x)):
                here, here_low = x[j, 0, i], x[j, 1, i]
                a, a_low = polynomials[j, 0, -1, 0], polynomials[j, 0, -1, 1]
                b, b_low = polynomials[j, 0, 1, 0], polynomials[j, 0, 1, 1]
                c = polynomials[j, 0, 0, 0] + own[j, 0, i]
                c_low = polynomials[j, 0, 0, 1] + own[j, 1, i]
                for k in range(count):
                    at = uint64(start + k)
                    d, d_low = x[j, 0, at] - here, x[j, 1, at] - here_low
                    way = copysign(2.0, d + d_low)
                    t, t_low = _fma(way, d, -1.0), way * d_low
                    high, low = times(a, a_low, t, t_low)
                    if not is_linear:
                        high, low = times(high + b, low + b_low, t, t_low)
                    high, low = high + c + own[j, 0, at], low + c_low + own[j, 1, at]
                    product[k], product_low[k] = times(product[k], product_low[k], high, low)
            _add_up(total, product, product_low, count)
    return total


@compiled
def sum_over_shared_digits(words: Array, tables: Array, first: int, last: int) -> Array:
    """The same sum, where the kernel is looked up by the leading bits that two words share.

    ``words`` has the axes (coordinate, point), and ``tables`` has (coordinate, word, shared bits).
    """
    n = words.shape[1]
    total = np.zeros(3, np.int64)
    product, product_low = np.empty(_TILE), np.empty(_TILE)
    value, value_low = np.empty(_TILE), np.empty(_TILE)
    for tile in range(first, n, _TILE):
        for i in range(first, last):
            start = max(tile, i + 1)
            count = min(tile + _TILE, n) - start
            for k in range(count):
                product[k], product_low[k] = 1.0, 0.0
            for j in range(len(words)):
                here = words[j, i]
                for k in range(count):
                    shared = _leading_zeros(words[j, uint64(start + k)] ^ here)
                    value[k], value_low[k] = tables[j, 0, shared], tables[j, 1, shared]
                for k in range(count):
                    product[k], product_low[k] = times(
                        product[k], product_low[k], value[k], value_low[k]
                    )
            _add_up(total, product, product_low, count)
    return total


SWEEP_BITS = 22
"""A sweep takes up to 2^22 points, and its total is 2^22 times too small."""


@inlined
def _tensor(high: Array, low: Array, outer: Array, swept: Array, ranked: Array) -> None:
    """The products of one feature from each of three lists, which have the axes (feature, word)."""
    at = 0
    for a in range(len(outer)):
        for b in range(len(swept)):
            both, both_low = times(outer[a, 0], outer[a, 1], swept[b, 0], swept[b, 1])
            for c in range(len(ranked)):
                high[at], low[at] = times(both, both_low, ranked[c, 0], ranked[c, 1])
                at += 1


@compiled
def sweep(
    outer: Array,
    earlier: Array,
    later: Array,
    inserted: Array,
    queried: Array,
    ranks: Array,
    inserts: Array,
    queries: Array,
) -> Array:
    """A sum over the pairs of an inserting point and a later querying one of higher rank.

    A pair adds the inner product of two tensors of features, none past 1 in size: that of
    ``outer``, ``earlier`` and ``inserted`` at its first point, and that of ``outer``, ``later`` and
    ``queried`` at its second. A Fenwick tree holds the sums of the first tensors by rank.
    """
    size = outer.shape[1] * earlier.shape[1] * inserted.shape[1]
    tree = np.zeros((ranks.max() + 2, 2 * size), np.int64)
    words = np.empty(2 * size, np.int64)
    high, low = np.empty(size), np.empty(size)
    total = np.zeros(3, np.int64)
    for i in range(len(ranks)):
        if queries[i]:
            words[:] = 0
            node = ranks[i]
            while node > 0:
                for r in range(2 * size):
                    words[r] += tree[node, r]
                node -= node & -node
            _tensor(high, low, outer[i], later[i], queried[i])
            for r in range(size):
                mean = (words[r] >> 18) * 2.0**-GRID
                mean_low = (words[r] & 0x3FFFF) * 2.0**-62 + words[size + r] * 2.0**-102
                high[r], low[r] = times(high[r], low[r], mean, mean_low)
            _add_up(total, high, low, size)
        if inserts[i]:
            _tensor(high, low, outer[i], earlier[i], inserted[i])
            for r in range(size):
                units = np.int64(high[r] * 2.0**GRID)
                words[r] = units >> 4
                words[size + r] = ((units & 15) << 36) + np.int64(low[r] * 2.0**UNIT)
            node = ranks[i] + 1
            while node < len(tree):
                for r in range(2 * size):
                    tree[node, r] += words[r]
                node += node & -node
    return total
