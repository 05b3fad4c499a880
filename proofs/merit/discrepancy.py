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
from proofs.arithmetic.columns import Array, Spline, Table, sum_of_products
from proofs.arithmetic.fields import Rationals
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


KINDS = {
    "CD": Discrepancy(
        Fraction(13, 12),
        Kernel(lambda x, _, n: 8 * n * n + (2 * n - _from_centre(x, n)) * _from_centre(x, n), 8, 2),
        Kernel(
            lambda x, y, n: 4 * n + _from_centre(x, n) + _from_centre(y, n) - 2 * abs(x - y), 4, 1
        ),
    ),
    "WD": Discrepancy(
        Fraction(4, 3),
        Kernel(lambda x, _, n: 0 * x + 4, 3, 0),
        Kernel(lambda x, y, n: 3 * n * n - 2 * abs(x - y) * (n - abs(x - y)), 2, 2),
    ),
    "MD": Discrepancy(
        Fraction(19, 12),
        Kernel(
            lambda x, _, n: 80 * n * n - (6 * n + 3 * _from_centre(x, n)) * _from_centre(x, n),
            48,
            2,
        ),
        Kernel(
            lambda x, y, n: (
                n * (15 * n - _from_centre(x, n) - _from_centre(y, n) - 6 * abs(x - y))
                + 4 * (x - y) ** 2
            ),
            8,
            2,
        ),
    ),
    "L2-star": Discrepancy(
        Fraction(1, 3),
        Kernel(lambda x, _, n: n * n - x * x, 2, 2),
        Kernel(lambda x, y, n: n - np.maximum(x, y), 1, 1),
    ),
}

BUDGET = 1 << 33
"""Kernel values that fit a word; a longer one counts as ``_LONG``."""
_LONG = 40


def squared_discrepancy(points: PointSet, kind: str, budget: int = BUDGET) -> fmpq:
    constant, single, pair = KINDS[kind]
    n, rows = points.n, batch_rows(points.s)
    by_differences = kind == "WD" and Shift(points).coset is not None
    work = n if by_differences else n * (n + 1) // 2
    cost = (
        work
        * sum(1 if _fits(pair, d) else _LONG for d in points.denominators)
        * (1 + points.s // 8)
    )
    if cost > budget:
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


def _mean(points: PointSet, kernel: Kernel, work: int, batches: Iterable[Batch]) -> fmpq:
    units = [kernel.unit * d**kernel.degree for d in points.denominators]
    words = all(_fits(kernel, d) for d in points.denominators)
    identity, start = Table([[fmpq(0), fmpq(1)]]), np.zeros(1, dtype=np.uint64)
    total, count = fmpq(0), 0
    for first, second, counts in batches:
        values = []
        for j, d in enumerate(points.denominators):
            kind = np.int64 if _fits(kernel, d) else object
            x, y = (
                points.column(j, i.ravel()).astype(kind).reshape(i.shape) for i in (first, second)
            )
            values.append(kernel.scaled(x, y, d).ravel())
        if words and work * points.s > 10**6:
            columns = [
                Spline(identity, start, 2 * unit + 1, v.view(np.uint64))
                for unit, v in zip(units, values)
            ]
            total += sum_of_products(Rationals(), columns, counts, work)
        else:
            total += int(
                np.sum(prod((v.astype(object) for v in values), start=counts.astype(object)))
            )
        count += int(counts.sum())
    return total / (count * prod(units))
