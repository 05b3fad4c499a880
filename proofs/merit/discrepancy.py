"""Squared L2 discrepancies (Hickernell 1998): exact, or for many points enclosed.

Each is constant^s - 2 mean_i prod_j single(x_ij) + mean_ik prod_j pair(x_ij, x_kj).
"""

from collections.abc import Callable, Iterable, Iterator
from fractions import Fraction
from math import prod
from typing import NamedTuple

import numpy as np
from flint import fmpq

from proofs.arithmetic.balls import to_fmpq, to_rational
from proofs.arithmetic.columns import Array, Words
from proofs.arithmetic.fields import Rationals, as_fmpq, exact
from proofs.arithmetic.sums import mean_of_products
from proofs.arithmetic.values import Value
from proofs.designs.design import Batch, batch_rows, first_row
from proofs.designs.shift import Shift
from proofs.designs.unstructured import FEWEST_PAIRS, QUICK_DIGITS
from proofs.errors import TooLarge
from proofs.point_sets.point_set import PointSet
from proofs.progress import report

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
    of_gap: tuple[Fraction, Fraction]
    """The coefficients of |x - y| and of its square in the pair kernel; the rest is a sum."""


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


_HALF = Fraction(1, 2)

KINDS = {
    "CD": Discrepancy(
        Fraction(13, 12),
        Kernel(_centred_single, 8, 2),
        Kernel(_centred_pair, 4, 1),
        (-_HALF, Fraction(0)),
    ),
    "WD": Discrepancy(
        Fraction(4, 3),
        Kernel(_wrap_around_single, 3, 0),
        Kernel(_wrap_around_pair, 2, 2),
        (Fraction(-1), Fraction(1)),
    ),
    "MD": Discrepancy(
        Fraction(19, 12),
        Kernel(_mixture_single, 48, 2),
        Kernel(_mixture_pair, 8, 2),
        (Fraction(-3, 4), _HALF),
    ),
    "L2-star": Discrepancy(
        Fraction(1, 3), Kernel(_star_single, 2, 2), Kernel(_star_pair, 1, 1), (-_HALF, Fraction(0))
    ),
}

BUDGET = 1 << 33
"""Kernel values that fit a word; a longer one counts as ``_LONG``."""
_LONG = 40


def squared_discrepancy(points: PointSet, kind: str, budget: int = BUDGET) -> fmpq:
    pair = KINDS[kind].pair
    n = points.n
    rows = batch_rows(points.s)
    by_differences = _has_one_row(points, kind)
    work = n if by_differences else n * (n + 1) // 2
    cost_of_pair = sum(1 if _fits(pair, d) else _LONG for d in points.denominators)
    if work * cost_of_pair * (1 + points.s // 8) > budget:
        raise TooLarge(f"the {kind} discrepancy needs {work} pairs of points, which is too many")
    pairs = _mean(points, pair, work, first_row(n, rows) if by_differences else _triangle(n, rows))
    return _without_pairs(points, kind) + pairs


def _has_one_row(points: PointSet, kind: str) -> bool:
    """The wrap-around kernel depends on differences alone, so in a group one row stands for all."""
    return kind == "WD" and Shift(points).coset is not None


def _without_pairs(points: PointSet, kind: str) -> fmpq:
    constant = to_fmpq(KINDS[kind].constant) ** points.s
    if kind == "WD":
        return -constant
    return constant - 2 * _diagonal_mean(points, KINDS[kind].single)


def _diagonal_mean(points: PointSet, kernel: Kernel) -> fmpq:
    batches = first_row(points.n, batch_rows(points.s))
    return _mean(points, kernel, points.n, (Batch(i, i, counts) for _, i, counts in batches))


def discrepancy_value(points: PointSet, kind: str, digits: int, budget: int = BUDGET) -> Value:
    """Exact if that is within the budget, unless a quick enclosure has the digits."""
    is_long = points.n**2 >= FEWEST_PAIRS and not _has_one_row(points, kind)
    enclosure = None
    if is_long and digits <= QUICK_DIGITS:
        enclosure = _enclosed(points, kind, budget)
        if enclosure.radius * 10 ** (digits + 1) < enclosure.midpoint:
            return enclosure
    try:
        return Value.exactly(to_rational(squared_discrepancy(points, kind, budget)))
    except TooLarge:
        return enclosure or _enclosed(points, kind, budget)


def _enclosed(points: PointSet, kind: str, budget: int) -> Value:
    from proofs.arithmetic import all_pairs

    _, _, pair, (linear, quadratic) = KINDS[kind]
    n = points.n
    steps = all_pairs.BUDGET // BUDGET * budget
    if n * points.s > steps >> 14:
        raise TooLarge(f"the {kind} discrepancy needs all pairs of {n} points, which is too many")
    # The same polynomial, in 2 |x - y| - 1.
    of_gap = [linear / 2 + quadratic / 4, (linear + quadratic) / 2, quadratic / 4]
    rows = np.arange(n)
    kernels = []
    scale = Fraction(1)
    for j, denominator in enumerate(points.denominators):
        diagonal = _scaled_values(points, pair, j, rows, rows)
        # The kernel is positive definite, so it is largest on the diagonal. The floor keeps the
        # scaled coefficients small.
        unit = pair.unit * denominator**pair.degree
        peak = max(int(diagonal.max()), -(-unit // 4))
        coefficients = [c * unit / peak for c in of_gap[: 3 if quadratic else 2]]
        pieces = [(Fraction(-1), coefficients)]
        numerators = points.column(j, rows)
        kernels.append(all_pairs.GapKernel(numerators, denominator, pieces, (diagonal, 2 * peak)))
        scale *= Fraction(peak, unit)
    apart = all_pairs.gap_sum(kernels, cyclic=False, budget=steps)
    known = exact(_without_pairs(points, kind) + _diagonal_mean(points, pair) / n)
    weight = 2 * scale / n**2
    return Value("certified", None, known + weight * apart.midpoint, weight * apart.radius)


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
    if work * points.s > 10**6 and all(_fits(kernel, d) for d in points.denominators):
        jobs = (
            (
                [Words(_scaled_values(points, kernel, j, first, second)) for j in range(points.s)],
                counts,
            )
            for first, second, counts in batches
        )
        return as_fmpq(mean_of_products(Rationals(), jobs, work)) / prod(units)
    total = count = 0
    for first, second, counts in batches:
        values = [_scaled_values(points, kernel, j, first, second) for j in range(points.s)]
        total += int(np.sum(prod((v.astype(object) for v in values), start=counts.astype(object))))
        count += int(counts.sum())
        report(count, max(count, points.n**2 if work > points.n else work))
    return fmpq(total, count * prod(units))
