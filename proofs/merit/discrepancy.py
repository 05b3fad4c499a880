"""Squared L2 discrepancies in rational arithmetic, so that nothing cancels (Hickernell 1998).

Each is constant^s - 2 mean_i prod_j single(x_ij) + mean_ik prod_j pair(x_ij, x_kj).
"""

from collections.abc import Callable, Iterable, Iterator
from fractions import Fraction
from math import prod
from typing import NamedTuple

import numpy as np
from flint import fmpq

from proofs.arithmetic.balls import to_fmpq
from proofs.arithmetic.columns import Array, Spline, Table
from proofs.arithmetic.fields import Rationals, as_fmpq
from proofs.arithmetic.sums import sum_of_products
from proofs.designs.design import Batch, batch_rows, first_row
from proofs.designs.shift import Shift
from proofs.errors import TooLarge
from proofs.point_sets.point_set import PointSet

Scaled = Callable[[Array, Array, int], Array]
"""A kernel of the numerators x and y over N, as a nonnegative integer."""


class Kernel(NamedTuple):
    scaled: Scaled
    unit: int
    degree: int
    """The kernel is ``scaled`` / (unit N^degree), and at most 2."""


class Discrepancy(NamedTuple):
    constant: Fraction
    single: Kernel
    pair: Kernel


def _from_centre(x: Array, n: int) -> Array:
    return abs(2 * x - n)


def _centred_single(x: Array, _: Array, n: int) -> Array:
    distance = _from_centre(x, n)
    return 8 * n * n + (2 * n - distance) * distance


def _centred_pair(x: Array, y: Array, n: int) -> Array:
    return 4 * n + _from_centre(x, n) + _from_centre(y, n) - 2 * abs(x - y)


def _wrap_around_single(x: Array, _: Array, n: int) -> Array:
    return np.full_like(x, 4)


def _wrap_around_pair(x: Array, y: Array, n: int) -> Array:
    gap = abs(x - y)
    return 3 * n * n - 2 * gap * (n - gap)


def _mixture_single(x: Array, _: Array, n: int) -> Array:
    distance = _from_centre(x, n)
    return 80 * n * n - (6 * n + 3 * distance) * distance


def _mixture_pair(x: Array, y: Array, n: int) -> Array:
    gap = abs(x - y)
    return n * (15 * n - _from_centre(x, n) - _from_centre(y, n) - 6 * gap) + 4 * gap**2


def _star_single(x: Array, _: Array, n: int) -> Array:
    return n * n - x * x


def _star_pair(x: Array, y: Array, n: int) -> Array:
    return n - np.maximum(x, y)


KINDS = {
    "CD": Discrepancy(Fraction(13, 12), Kernel(_centred_single, 8, 2), Kernel(_centred_pair, 4, 1)),
    "WD": Discrepancy(
        Fraction(4, 3), Kernel(_wrap_around_single, 3, 0), Kernel(_wrap_around_pair, 2, 2)
    ),
    "MD": Discrepancy(
        Fraction(19, 12), Kernel(_mixture_single, 48, 2), Kernel(_mixture_pair, 8, 2)
    ),
    "L2-star": Discrepancy(Fraction(1, 3), Kernel(_star_single, 2, 2), Kernel(_star_pair, 1, 1)),
}

BUDGET = 1 << 33
"""Kernel values that fit a word; a longer one counts as ``_LONG``."""
_LONG = 40


def squared_discrepancy(points: PointSet, kind: str, budget: int = BUDGET) -> fmpq:
    constant, single, pair = KINDS[kind]
    n = points.n
    rows = batch_rows(points.s)
    # The wrap-around kernel depends on differences alone, so in a group one row stands for all.
    by_differences = kind == "WD" and Shift(points).coset is not None
    work = n if by_differences else n * (n + 1) // 2
    cost_of_pair = sum(1 if _fits(pair, d) else _LONG for d in points.denominators)
    if work * cost_of_pair * (1 + points.s // 8) > budget:
        raise TooLarge(f"the {kind} discrepancy needs {work} pairs of points, which is too many")
    pairs = _mean(points, pair, work, first_row(n, rows) if by_differences else _triangle(n, rows))
    if kind == "WD":
        return pairs - to_fmpq(constant) ** points.s
    singles = _mean(points, single, n, (Batch(i, i, counts) for _, i, counts in first_row(n, rows)))
    return to_fmpq(constant) ** points.s - 2 * singles + pairs


def _fits(kernel: Kernel, denominator: int) -> bool:
    return bool(2 * kernel.unit * denominator ** max(kernel.degree, 1) < 1 << 61)


def _triangle(n: int, rows: int) -> Iterator[Batch]:
    """Strips of the pairs i <= k, shaped to broadcast."""
    height = max(1, rows // n)
    for start in range(0, n, height):
        first, second = np.arange(start, min(n, start + height)), np.arange(start, n)
        yield Batch(first[:, None], second, (np.sign(second - first[:, None]) + 1).ravel())


def _scaled_values(points: PointSet, kernel: Kernel, j: int, first: Array, second: Array) -> Array:
    denominator = points.denominators[j]
    dtype = np.int64 if _fits(kernel, denominator) else object

    def numerators(rows: Array) -> Array:
        return points.column(j, rows.ravel()).astype(dtype).reshape(rows.shape)

    return kernel.scaled(numerators(first), numerators(second), denominator).ravel()


def _mean(points: PointSet, kernel: Kernel, work: int, batches: Iterable[Batch]) -> fmpq:
    """The mean over the pairs of the kernel's product over the coordinates."""
    units = [kernel.unit * d**kernel.degree for d in points.denominators]
    in_words = all(_fits(kernel, d) for d in points.denominators)
    # The compiled sum reads splines, so words reach it as arguments of the spline t -> t.
    identity = Table([[fmpq(0), fmpq(1)]])
    start = np.zeros(1, dtype=np.uint64)
    total = fmpq(0)
    count = 0
    for first, second, counts in batches:
        values = [_scaled_values(points, kernel, j, first, second) for j in range(points.s)]
        if in_words and work * points.s > 10**6:
            columns = [
                Spline(identity, start, 2 * unit + 1, v.view(np.uint64))
                for unit, v in zip(units, values)
            ]
            total += as_fmpq(sum_of_products(Rationals(), columns, counts, work))
        else:
            products = prod((v.astype(object) for v in values), start=counts.astype(object))
            total += int(np.sum(products))
        count += int(counts.sum())
    return total / (count * prod(units))
