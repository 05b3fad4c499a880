"""Sums over pairs of products over coordinates: the inner loop of every variance.

A column holds one coordinate's kernel at a batch of pairs. The plain path multiplies field
elements; large jobs go through compiled long arithmetic instead.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property, reduce
from typing import Any, TypeAlias

import numpy as np
from flint import acb, acb_mat, acb_poly, fmpq, fmpz
from numpy.typing import NDArray

from proofs.arithmetic.fields import Field, Scalar, as_fmpq

Array: TypeAlias = NDArray[Any]


def objects(values: Sequence[object]) -> Array:
    array = np.empty(len(values), dtype=object)
    array[:] = values
    return array


class Table:
    """Rows of scalars. Rational ones are put over one denominator once, for many batches."""

    def __init__(self, rows: Sequence[Sequence[Scalar]]) -> None:
        self.entries = objects([entry for row in rows for entry in row]).reshape(len(rows), -1)
        self.converted: dict[int | None, Any] = {}
        """The compiled path keeps its forms of the table here."""

    @cached_property
    def denominator(self) -> int:
        return int(reduce(fmpz.lcm, {as_fmpq(entry).q for entry in self.entries.flat}))

    @cached_property
    def numerators(self) -> Array:
        scaled = [int(entry * self.denominator) for entry in self.entries.flat]
        return objects(scaled).reshape(self.entries.shape)


class Column(ABC):
    @abstractmethod
    def __len__(self) -> int: ...

    @abstractmethod
    def values(self) -> Array:
        """The scalars, one for each pair."""


@dataclass(frozen=True)
class Lookup(Column):
    """``table[codes, 0]``."""

    table: Table
    codes: Array

    @staticmethod
    def of(kernel: Callable[[int], Scalar], arguments: Array) -> Lookup:
        """``kernel`` at each argument, called once for each distinct one."""
        distinct, codes = np.unique(arguments, return_inverse=True)
        return Lookup(Table([[kernel(int(argument))] for argument in distinct]), codes)

    def __len__(self) -> int:
        return len(self.codes)

    def values(self) -> Array:
        return np.asarray(self.table.entries[self.codes, 0])


@dataclass(frozen=True)
class Words(Column):
    """Integers below 2^62 in size."""

    words: Array

    def __len__(self) -> int:
        return len(self.words)

    def values(self) -> Array:
        return self.words.astype(object)


@dataclass(frozen=True)
class Inner(Column):
    """The inner product of a row of one table with a row of another."""

    left: Table
    left_codes: Array
    right: Table
    right_codes: Array

    def __len__(self) -> int:
        return len(self.left_codes)

    def values(self) -> Array:
        height = len(self.right.entries)
        pairs, codes = np.unique(self.left_codes * height + self.right_codes, return_inverse=True)
        # Where a fair share of all pairs of rows is wanted, one product of ball matrices is faster.
        dense = len(self.left.entries) * height < 8 * len(pairs)
        if dense and isinstance(self.left.entries[0, -1], acb):
            left = acb_mat(self.left.entries.tolist())
            right = acb_mat(self.right.entries.tolist())
            return np.asarray(objects((left * right.transpose()).entries())[pairs][codes])
        columns = zip(self.left.entries.T, self.right.entries.T)
        total = sum(a[pairs // height] * b[pairs % height] for a, b in columns)
        return np.asarray(total)[codes]


@dataclass(frozen=True)
class Spline(Column):
    """Polynomials in an unsigned integer k below ``end``; row i holds from ``starts[i]``."""

    coefficients: Table
    starts: Array
    end: int
    arguments: Array
    frames: Array | None = None
    """For balls: row i is (centre, width), and its variable is (k - centre) / 2^width."""

    def __len__(self) -> int:
        return len(self.arguments)

    def values(self) -> Array:
        distinct, codes = np.unique(self.arguments, return_inverse=True)
        pieces = np.searchsorted(self.starts, distinct, side="right") - 1
        points = distinct.astype(object)
        if self.frames is not None:
            return self._balls(points, pieces)[codes]
        total = objects([0] * len(distinct))
        for column in self.coefficients.numerators.T[::-1]:
            total = total * points + column[pieces]
        return objects([fmpq(v, self.coefficients.denominator) for v in total])[codes]

    def _balls(self, points: Array, pieces: Array) -> Array:
        assert self.frames is not None
        values = np.empty(len(points), dtype=object)
        for piece in np.unique(pieces).tolist():
            centre, width = self.frames[piece]
            polynomial = acb_poly(list(self.coefficients.entries[piece]))
            unit = acb(2) ** -width
            at = pieces == piece
            values[at] = objects([polynomial(unit * (k - centre)) for k in points[at]])
        return values


def products(field: Field, columns: Sequence[Column], rows: int) -> Array:
    """The product of the columns at each pair."""
    result = np.full(rows, field.scalar(1), dtype=object)
    for column in columns:
        field.spend(rows)
        result *= column.values()
    return result
