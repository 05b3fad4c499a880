"""Fixed point sets, read a coordinate at a time so that large ones are never held whole."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Sequence
from fractions import Fraction
from functools import cached_property
from math import gcd, lcm, prod

import numpy as np

from proofs.arithmetic.columns import Array, objects
from proofs.point_sets.words import WORD, as_words, digit_sum, digits_of, index_digits, modulo


class PointSet(ABC):
    n: int
    denominators: tuple[int, ...]
    radices: tuple[int, ...] | None = None
    """If set, i -> point i is a homomorphism from the product of cyclic groups of these orders,
    with i written in this mixed radix, least significant digit first."""

    @property
    def s(self) -> int:
        return len(self.denominators)

    @abstractmethod
    def column(self, j: int, rows: Array) -> Array:
        """Numerators of coordinate j: 64-bit words, or Python integers where those overflow."""

    def point(self, i: int) -> tuple[Fraction, ...]:
        row = np.array([i])
        return tuple(
            Fraction(int(self.column(j, row)[0]), d) for j, d in enumerate(self.denominators)
        )

    def fractions(self) -> list[tuple[Fraction, ...]]:
        rows = np.arange(self.n)
        return list(
            zip(
                *(
                    [Fraction(v, d) for v in self.column(j, rows).tolist()]
                    for j, d in enumerate(self.denominators)
                )
            )
        )


class Listed(PointSet):
    """A coordinate may be 1 here. Only listing the points and their discrepancies allow for it."""

    def __init__(self, columns: Sequence[Array], denominators: Sequence[int]) -> None:
        self.n, self.denominators = len(columns[0]), tuple(denominators)
        self._columns = [
            c if d == WORD and c.max() == d else as_words(c, d)
            for c, d in zip(columns, denominators)
        ]

    @staticmethod
    def of(points: Sequence[Sequence[Fraction]]) -> Listed:
        columns = list(zip(*points))
        denominators = [lcm(*(x.denominator for x in column)) for column in columns]
        return Listed(
            [objects([int(x * d) for x in c]) for c, d in zip(columns, denominators)], denominators
        )

    def column(self, j: int, rows: Array) -> Array:
        return self._columns[j][rows]


class Lattice(PointSet):
    """All sums of multiples of the generators modulo 1; generator l is taken 0 to orders[l] - 1
    times.
    """

    def __init__(self, generators: Sequence[Sequence[Fraction]], orders: Sequence[int]) -> None:
        self.generators = tuple(tuple(x % 1 for x in generator) for generator in generators)
        self.radices: tuple[int, ...] = tuple(orders)
        self.n = prod(orders)
        self.denominators = tuple(lcm(*(x.denominator for x in c)) for c in zip(*self.generators))

    def column(self, j: int, rows: Array) -> Array:
        denominator = self.denominators[j]
        kind = np.uint64 if denominator * sum(self.radices) <= WORD else object
        terms = [
            digit.astype(kind, copy=False) * int(generator[j] * denominator)
            for generator, digit in zip(self.generators, index_digits(rows, self.radices))
        ]
        return as_words(modulo(sum(terms[1:], terms[0]), denominator), denominator)


class Net(PointSet):
    """A digital net. ``columns[j][k]`` is column k of matrix j, read as an integer of ``depth``
    digits.
    """

    def __init__(self, base: int, columns: Sequence[Sequence[int]], depth: int) -> None:
        self.base, self.m = base, len(columns[0])
        self.n = base**self.m
        self.radices: tuple[int, ...] = (base,) * self.m
        unused = [gcd(base**depth, *matrix) for matrix in columns]  # rows of zeros at the bottom
        self.columns = tuple(tuple(c // u for c in matrix) for matrix, u in zip(columns, unused))
        self.denominators = tuple(base**depth // u for u in unused)
        self._spans: dict[tuple[int, int], Array] = {}

    @cached_property
    def matrices(self) -> list[list[tuple[int, ...]]]:
        """Each matrix as its rows, the leading digit's first."""
        return [
            list(zip(*(digits_of(c, self.base, denominator) for c in matrix)))
            for matrix, denominator in zip(self.columns, self.denominators)
        ]

    def _span(self, j: int, start: int, width: int) -> Array:
        """All combinations of ``width`` columns of matrix j."""
        if (j, start) not in self._spans:
            span = np.zeros(1, dtype=np.uint64)
            for column in self.columns[j][start : start + width]:
                multiples = [span]
                for _ in range(self.base - 1):
                    multiples.append(
                        digit_sum(multiples[-1], np.uint64(column), self.base, self.denominators[j])
                    )
                span = np.concatenate(multiples)
            self._spans[j, start] = span
        return self._spans[j, start]

    def column(self, j: int, rows: Array) -> Array:
        width = max(1, 12 // (self.base - 1).bit_length())
        starts = range(0, self.m, width)
        parts = [
            self._span(j, start, width)[digit.view(np.int64)]
            for start, digit in zip(starts, index_digits(rows, [self.base**width] * len(starts)))
        ]
        total = parts[0] if parts else np.zeros(len(rows), dtype=np.uint64)
        for part in parts[1:]:
            total = digit_sum(total, part, self.base, self.denominators[j])
        return total


class Halton(PointSet):
    """The first n points, from the origin, of the radical inverses in the given bases."""

    def __init__(self, n: int, bases: Sequence[int]) -> None:
        self.n, self.bases = n, tuple(bases)
        self.denominators = tuple(b ** len(digits_of(0, b, n)) for b in bases)

    def column(self, j: int, rows: Array) -> Array:
        base, total = self.bases[j], np.zeros(len(rows), dtype=np.uint64)
        for digit in index_digits(rows, [base] * len(digits_of(0, base, self.n))):
            total = total * np.uint64(base) + digit
        return total


class Multiples(PointSet):
    """Point i is i times the steps, modulo 1."""

    def __init__(self, n: int, steps: Sequence[Fraction]) -> None:
        self.n = n
        self.steps = tuple(steps)
        self.denominators = tuple(step.denominator for step in steps)

    def column(self, j: int, rows: Array) -> Array:
        numerator, denominator = self.steps[j].as_integer_ratio()
        kind = np.uint64 if denominator * self.n <= WORD else object
        return as_words(rows.astype(kind) * (numerator % denominator) % denominator, denominator)


class Beside(PointSet):
    """The coordinates of one set, and then those of another."""

    def __init__(self, left: PointSet, right: PointSet) -> None:
        self.n = left.n
        self.left = left
        self.right = right
        self.denominators = left.denominators + right.denominators

    def column(self, j: int, rows: Array) -> Array:
        if j < self.left.s:
            return self.left.column(j, rows)
        return self.right.column(j - self.left.s, rows)


class Head(PointSet):
    """n points in a row, from ``start``."""

    def __init__(self, whole: PointSet, n: int, start: int = 0) -> None:
        self.whole = whole
        self.n = n
        self.start = start
        self.denominators = whole.denominators

    def column(self, j: int, rows: Array) -> Array:
        return self.whole.column(j, rows + self.start)


def head(points: PointSet, n: int, start: int = 0) -> PointSet:
    """n points from ``start``, as a net or a Halton set if they are one."""
    if n == points.n:
        return points
    if isinstance(points, Head):
        return head(points.whole, n, points.start + start)
    if start:
        return Head(points, n, start)
    if isinstance(points, Halton):
        return Halton(n, points.bases)
    if isinstance(points, Net):
        m, top = len(digits_of(0, points.base, n)), max(points.denominators)
        columns = [
            [c * (top // d) for c in matrix[:m]]
            for matrix, d in zip(points.columns, points.denominators)
        ]
        points = Net(points.base, columns, len(digits_of(0, points.base, top)))
    return points if n == points.n else Head(points, n)
