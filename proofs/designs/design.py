"""A random design, as the laws of its pairs of points."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from math import prod
from typing import NamedTuple, TypeAlias

import numpy as np
import sympy as sp

from proofs.arithmetic.columns import Array, Column, Lookup, Table
from proofs.arithmetic.fields import Field, Scalar, exact
from proofs.arithmetic.sums import mean_of_products
from proofs.errors import Refusal, TooLarge
from proofs.functions.factors import ONE
from proofs.functions.separation import Product
from proofs.pair_laws.cells import INDEPENDENT
from proofs.pair_laws.translations import SAME

Size: TypeAlias = int | sp.Expr
"""A number of points, or an expression in the letter that stands for it."""

MOST_PAIRS = 1 << 28
_MOST_ENTRIES = 1 << 32


class Batch(NamedTuple):
    """Pairs (first[k], second[k]), each standing for counts[k] pairs with its law.

    ``first`` may have a single entry, which then serves them all.
    """

    first: Array
    second: Array
    counts: Array


@dataclass(frozen=True)
class Symmetry:
    """An Abelian group that acts regularly on the points and keeps the laws of pairs.

    Element i, in the mixed radix of the cyclic factors, is point ``order[i]`` (or i).
    """

    radices: tuple[Size, ...]
    order: Array | None = None

    def _relabelled(self, permutation: Array) -> Array:
        if self.order is None:
            return permutation
        return self.order[permutation[np.argsort(self.order)]]

    def translations(self) -> list[Array]:
        """Equation 9 of Ben-Ameur, L'Ecuyer and Lemieux (2004), with d = 1."""
        radices = [int(radix) for radix in self.radices]
        i = np.arange(prod(radices))
        block = 1
        moves = []
        for radix in radices:
            cycle = block * radix
            moves.append(self._relabelled((i + block) % cycle + i - i % cycle))
            block = cycle
        return moves

    def inversion(self) -> Array:
        radices = [int(radix) for radix in self.radices]
        i = np.arange(prod(radices))
        inverse = np.zeros_like(i)
        block = 1
        for radix in radices:
            inverse += -(i // block) % radix * block
            block *= radix
        return self._relabelled(inverse)


class Design(ABC):
    n: Size
    s: int
    parts: Sequence[Design] = ()
    """The designs that it is made of."""
    uniform = True
    """Each point is uniform on the cube."""
    coordinatewise = True
    """Functions of disjoint sets of coordinates are uncorrelated, at any two points."""
    shift_invariant = False
    """Shifting all points alike, modulo 1, keeps the laws of pairs."""
    reflection_transposes = True
    """(1 - u_i, 1 - u_j) has the law of (u_j, u_i)."""

    @property
    def uniform_on_average(self) -> bool:
        """Whether a point chosen at random is known to be uniform, so that there is no bias."""
        return self.uniform

    def require_known(self) -> None:
        """Raise ``NoExactLaws`` if the design, or a part of it, can only be sampled."""
        for part in self.parts:
            part.require_known()

    @property
    def forces_equal_weights(self) -> bool:
        """Whether equal weights are known to be the only ones without a bias for any integrand."""
        return False

    @property
    def point_count(self) -> int:
        """``n``, for work that goes through the points one by one."""
        if not isinstance(self.n, int):
            raise Refusal("this design has no formula in its size; give the size a value")
        return self.n

    @property
    def symmetry(self) -> Symmetry | None:
        return None

    @property
    def transitive(self) -> bool:
        """Whether ``permutations`` has an answer."""
        return self.symmetry is not None

    def permutations(self) -> list[Array] | None:
        """Generators of a transitive group that keeps the laws of pairs, if one is known."""
        return self.symmetry.translations() if self.symmetry else None

    @abstractmethod
    def columns(
        self, field: Field, f: Product, g: Product, first: Array, second: Array, work: int
    ) -> list[Column]:
        """Columns whose product is E[f(u_i) g(u_j)] at each pair of a batch."""

    @abstractmethod
    def law_keys(self, first: Array, second: Array) -> list[Array]:
        """Arrays that describe each pair's law: pairs that agree in all have the same law."""

    def pairs(self, rows: int) -> tuple[int, Iterable[Batch]]:
        """How many pairs stand for all n^2, and those pairs in batches of about ``rows``."""
        n = self.point_count
        if self.symmetry:
            return n, first_row(n, rows)
        return n * n, all_pairs(n, rows)

    def effort(self) -> int:
        """Roughly the cost of ``pair_mean`` for each coordinate, in fast-path kernel values."""
        return 30 * self.pairs(1)[0]

    def pair_mean(self, field: Field, f: Product, g: Product) -> Scalar:
        """The mean over all i and j of E[f(u_i) g(u_j)]."""
        work, batches = self.pairs(batch_rows(len(f) + len(g)))
        return self._mean_over(field, f, g, work, batches)

    def _mean_over(
        self, field: Field, f: Product, g: Product, work: int, batches: Iterable[Batch]
    ) -> Scalar:
        entries = work * max(1, len(f.keys() & g.keys()))
        field.spend(work // 8)
        if work > MOST_PAIRS or entries > _MOST_ENTRIES:
            raise TooLarge(
                f"this needs {work} pairs of points and {entries} kernel values, and the limits "
                f"are {MOST_PAIRS} and {_MOST_ENTRIES}; use fewer points, or sample it with "
                "`estimate`"
            )
        jobs = (
            (self.columns(field, f, g, first, second, work), counts)
            for first, second, counts in batches
        )
        return mean_of_products(field, jobs, work)

    def diagonal_mean(self, field: Field, f: Product, g: Product) -> Scalar:
        """The mean over i of E[f(u_i) g(u_i)]."""
        if self.uniform_on_average:
            return prod((SAME.value(field, a, b) for a, b in aligned(f, g)), start=field.scalar(1))
        n = self.point_count
        batches = first_row(n, batch_rows(len(f) + len(g)))
        return self._mean_over(field, f, g, n, (Batch(i, i, c) for _, i, c in batches))

    def mean(self, field: Field, f: Product) -> Scalar:
        """The mean over i of E[f(u_i)]."""
        return integral(field, f) if self.uniform_on_average else self.diagonal_mean(field, f, {})


class Exchangeable(Design):
    """All pairs of different points have one law, so the size may be a letter."""

    @abstractmethod
    def apart(self, field: Field, f: Product, g: Product) -> Scalar:
        """E[f(u_i) g(u_j)] for i != j."""

    def same_and_apart(self, field: Field, f: Product, g: Product) -> tuple[Scalar, Scalar]:
        same = self.diagonal_mean(field, f, g)
        return same, same if self.n == 1 else self.apart(field, f, g)

    @property
    def symmetry(self) -> Symmetry:
        return Symmetry((self.n,))

    def effort(self) -> int:
        return 1

    def pair_mean(self, field: Field, f: Product, g: Product) -> Scalar:
        same, apart = self.same_and_apart(field, f, g)
        return apart + (same - apart) * field.scalar(1 / exact(self.n))

    def columns(
        self, field: Field, f: Product, g: Product, first: Array, second: Array, work: int
    ) -> list[Column]:
        table = Table([[value] for value in self.same_and_apart(field, f, g)])
        return [Lookup(table, (first != second).astype(np.int64))]

    def law_keys(self, first: Array, second: Array) -> list[Array]:
        return [first != second]


def aligned(f: Product, g: Product) -> list[tuple[sp.Expr, sp.Expr]]:
    return [(f.get(j, ONE), g.get(j, ONE)) for j in sorted(f.keys() | g.keys())]


def integral(field: Field, f: Product) -> Scalar:
    return prod((INDEPENDENT.value(field, a, ONE) for a in f.values()), start=field.scalar(1))


def batch_rows(columns: int) -> int:
    return max(256, min(1 << 15, (1 << 23) // max(columns, 1)))


def first_row(n: int, rows: int) -> Iterator[Batch]:
    for start in range(0, n, rows):
        second = np.arange(start, min(n, start + rows))
        yield Batch(np.zeros(1, dtype=np.int64), second, np.ones(len(second), dtype=np.int64))


def all_pairs(n: int, rows: int) -> Iterator[Batch]:
    for _, flat, counts in first_row(n * n, rows):
        yield Batch(flat // n, flat % n, counts)
