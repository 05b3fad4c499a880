"""Gain coefficients of a scrambled point set (Owen 1997).

The variance is the sum of gain(u, k) times the part of f's variance in the coordinates u at
the digit levels k, over n. Under Monte Carlo every gain is 1.
"""

from collections.abc import Sequence
from fractions import Fraction
from math import comb, prod

import numpy as np

from proofs.arithmetic.columns import Array
from proofs.designs.design import MOST_PAIRS, batch_rows
from proofs.designs.scramble import Scramble
from proofs.errors import TooLarge
from proofs.merit.t_value import BUDGET, shortest_dependency, t_value
from proofs.point_sets.point_set import Net
from proofs.point_sets.words import digits_of

_LARGEST_TABLE = 1 << 22


def gain_table(design: Scramble, coordinates: Sequence[int]) -> tuple[Array, Fraction]:
    """Integers, and the unit that makes them gains.

    Along each axis, entry 0 leaves the coordinate out of u and entry k + 1 has it at level k.
    The last level stands for all finer ones.
    """
    work, batches = design.pairs(batch_rows(len(coordinates)))
    if work > MOST_PAIRS >> 4:
        raise TooLarge(f"the gains need {work} pairs of points, and the limit is 2^24")
    depths = [design.depths[j] for j in coordinates]
    shape = [1] * len(depths)
    pairs = 0
    binned = []
    for first, second, weights in batches:
        shared = np.array(
            [
                design.law(j, design.points.column(j, first), design.points.column(j, second))
                for j in coordinates
            ]
        )
        # Equal coordinates share all digits; -1 puts them in the last bin, wherever that ends up.
        shared[shared == np.array(depths)[:, None]] = -1
        shape = np.maximum(shape, shared.max(axis=1) + 2).tolist()
        if prod(size + 1 for size in shape) > _LARGEST_TABLE:
            raise TooLarge(f"the gains in {len(depths)} coordinates are more than 2^22 numbers")
        binned.append((shared.astype(np.int8), weights))
        pairs += int(weights.sum())
    table = np.zeros(shape, dtype=np.int64)
    for shared, weights in binned:
        np.add.at(table, tuple(shared), weights)
    scale = prod(design.bases[j] - 1 for j in coordinates)
    table = table.astype(object) if pairs * scale >= 1 << 60 else table
    for axis, j in enumerate(coordinates):
        base = design.bases[j]
        exactly = np.moveaxis(table, axis, 0)
        at_least = np.cumsum(exactly[::-1], axis=0)[::-1]
        levels = base * np.concatenate([at_least[1:], at_least[-1:]]) - at_least
        table = np.moveaxis(np.concatenate([(base - 1) * at_least[:1], levels]), 0, axis)
    return table, Fraction(design.n, pairs * scale)


def gains_of(design: Scramble, u: Sequence[int]) -> dict[tuple[int, ...], Fraction]:
    """The gain of the coordinates u at each vector of levels."""
    table, unit = gain_table(design, u)
    return {k: int(count) * unit for k, count in np.ndenumerate(table[(slice(1, None),) * len(u)])}


def largest_gain(design: Scramble, budget: int = BUDGET) -> Fraction:
    net = design.coset.group if design.coset else None
    base = design.bases[0]
    if isinstance(net, Net) and base == 2:
        # Pan and Owen (2023): a gain is 0, or 2^(m - rank) where the next rows add up to a
        # dependency.
        return Fraction(2 ** (net.m - shortest_dependency(net, range(net.s), budget, free_rows=1)))
    m = len(digits_of(0, base, design.n))
    if isinstance(net, Net) and base**m == net.n and t_value(net, base, range(net.s), budget) == 0:
        orders = range(1, net.s + 1)
        return max(optimal_net_gain(base, m, r, k) for r in orders for k in range(m + 1))
    table, unit = gain_table(design, range(design.s))
    return int(table.ravel()[1:].max()) * unit


def optimal_net_gain(base: int, m: int, order: int, level: int) -> Fraction:
    """The gain of a (0, m, s)-net, which depends only on the size of u and the sum of k."""
    total = sum(
        comb(order, i) * (-1) ** (order - i) * base ** (i + max(m - level - i, 0))
        for i in range(order + 1)
    )
    return Fraction(total, (base - 1) ** order)
