"""Sums over pairs of products over coordinates: the inner loop of every variance.

A column holds one coordinate's kernel at a batch of pairs. The plain path multiplies field
elements; large rational batches go through residues instead.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property, reduce
from typing import Any, TypeAlias

import numpy as np
from flint import acb, acb_mat, fmpq, fmpz
from numpy.typing import NDArray

from proofs.arithmetic.fields import Field, Scalar, as_fmpq

Array: TypeAlias = NDArray[Any]

RESIDUES_FROM = 200_000
"""Entries from which loading the compiled loops pays."""


def objects(values: Sequence[object]) -> Array:
    array = np.empty(len(values), dtype=object)
    array[:] = values
    return array


class Table:
    """Rows of scalars. Rational ones are put over one denominator once, for many batches."""

    def __init__(self, rows: Sequence[Sequence[Scalar]]) -> None:
        self.entries = objects([entry for row in rows for entry in row]).reshape(len(rows), -1)
        self._residues: dict[int, Array] = {}

    @cached_property
    def denominator(self) -> int:
        return int(reduce(fmpz.lcm, {as_fmpq(entry).q for entry in self.entries.flat}))

    @cached_property
    def numerators(self) -> Array:
        scaled = [int(entry * self.denominator) for entry in self.entries.flat]
        return objects(scaled).reshape(self.entries.shape)

    @cached_property
    def largest(self) -> int:
        return int(np.abs(self.numerators).max())

    def residues(self, modulus: int) -> Array:
        if modulus not in self._residues:
            self._residues[modulus] = (self.numerators % modulus).astype(np.uint64)
        return self._residues[modulus]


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
    """Rational polynomials in an unsigned integer below ``end``; row i holds from ``starts[i]``."""

    coefficients: Table
    starts: Array
    end: int
    arguments: Array

    def __len__(self) -> int:
        return len(self.arguments)

    def values(self) -> Array:
        distinct, codes = np.unique(self.arguments, return_inverse=True)
        pieces = np.searchsorted(self.starts, distinct, side="right") - 1
        points = distinct.astype(object)
        total = objects([0] * len(distinct))
        for column in self.coefficients.numerators.T[::-1]:
            total = total * points + column[pieces]
        return objects([fmpq(v, self.coefficients.denominator) for v in total])[codes]


def products(field: Field, columns: Sequence[Column], rows: int) -> Array:
    """The product of the columns at each pair."""
    result = np.full(rows, field.scalar(1), dtype=object)
    for column in columns:
        field.spend(rows)
        result *= column.values()
    return result
