"""Large sums of products in compiled long arithmetic: exact for rationals, enclosed for balls.

Import this module late: Numba is slow to load.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cache, partial
from typing import NamedTuple

import numpy as np
from flint import fmpq

from proofs.arithmetic import fixed_point
from proofs.arithmetic.columns import Array, Column, Inner, Lookup, Spline, Table, Words, objects
from proofs.arithmetic.fields import Balls, Field, Scalar
from proofs.arithmetic.fixed_point import Fixed
from proofs.arithmetic.limbs import BITS, pieces_of
from proofs.arithmetic.threads import in_threads


@dataclass(frozen=True)
class Tabulated(Column):
    """A column that was made in long arithmetic."""

    entries: Fixed

    def __len__(self) -> int:
        return len(self.entries)

    def values(self) -> Array:
        return objects(self.entries.balls())


class _Factor(NamedTuple):
    numerators: Callable[[], Fixed]
    """It uses no FLINT, so that a thread may call it."""
    denominator: int = 1


class _Sum(NamedTuple):
    parts: list[int]
    error: int
    exponent: int
    denominator: int


@cache
def _keep_batch_memory() -> None:
    """Free one large block, once.

    After that glibc keeps each batch's memory instead of handing it back to the system. Faulting
    it in again would double the time.
    """
    np.empty(3 << 20)


def compiled_sums(
    field: Field, batches: Iterable[tuple[Sequence[Column], Array]]
) -> Iterator[Scalar]:
    """For each batch, the same value as the plain path of ``sum_of_products``."""
    _keep_batch_memory()
    bits = field.working_bits if isinstance(field, Balls) else None
    jobs = (
        partial(_sum, [_factor(column, bits) for column in columns], counts, bits)
        for columns, counts in batches
    )
    for parts, error, exponent, denominator in in_threads(jobs):
        if bits is None:
            yield fmpq(parts[0], denominator)
        else:
            yield fixed_point.ball_of(parts, error, exponent)


def _sum(factors: Sequence[_Factor], counts: Array, bits: int | None) -> _Sum:
    running = fixed_point.of_words(counts.astype(np.int64)[None, None], 0, 0)
    denominator = 1
    for factor in factors:
        running = fixed_point.product(running, factor.numerators(), bits)
        denominator *= factor.denominator
    return _Sum(running.total(), running.error * len(counts), running.exponent, denominator)


def _converted(table: Table, bits: int | None) -> Fixed:
    if bits not in table.converted:
        if bits is None:
            table.converted[bits] = fixed_point.of_integers(table.numerators.T[:, None])
        else:
            table.converted[bits] = fixed_point.of_balls(table.entries.T, bits)
    found: Fixed = table.converted[bits]
    return found


def _factor(column: Column, bits: int | None) -> _Factor:
    def denominator(table: Table) -> int:
        return table.denominator if bits is None else 1

    if isinstance(column, Tabulated):
        tabulated = column.entries
        return _Factor(lambda: tabulated)
    if isinstance(column, Words):
        return _Factor(partial(fixed_point.of_words, column.words[None, None], 0, 0))
    if isinstance(column, Inner):
        left = _converted(column.left, bits).at(column.left_codes)
        right = _converted(column.right, bits).at(column.right_codes)
        both = denominator(column.left) * denominator(column.right)
        return _Factor(partial(fixed_point.product, left, right, bits), both)
    if isinstance(column, Spline) and column.end <= 1 << 2 * BITS:
        coefficients = _converted(column.coefficients, bits)
        return _Factor(partial(spline_at, coefficients, column), denominator(column.coefficients))
    if not isinstance(column, Lookup):
        column = Lookup(Table([[value] for value in column.values()]), np.arange(len(column)))
    entries = _converted(column.table, bits).at(column.codes)
    return _Factor(lambda: entries, denominator(column.table))


def spline_at(coefficients: Fixed, spline: Spline) -> Fixed:
    arguments = spline.arguments.astype(np.int64)
    pieces = pieces_of(spline.starts.astype(np.int64), arguments)
    if spline.frames is None:
        return fixed_point.polynomials(coefficients, pieces, arguments, 0)
    centres, widths = spline.frames.astype(np.int64).T
    scale = 1 if widths.max() <= BITS else 2
    if len(centres) > 1:
        centres, widths = centres[pieces], widths[pieces]
    arguments = (arguments - centres) << (BITS * scale - widths)
    return fixed_point.polynomials(coefficients, pieces, arguments, scale)
