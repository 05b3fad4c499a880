"""A fixed point set whose coordinates are randomized independently, each point to a uniform one."""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Iterable, Sequence
from fractions import Fraction
from functools import cached_property

import numpy as np
import sympy as sp

from proofs.arithmetic.columns import Array, Column, Lookup, Table
from proofs.arithmetic.fields import Field, Scalar
from proofs.designs.design import Batch, Design, Symmetry, batch_rows, first_row, integral
from proofs.functions.separation import Product
from proofs.pair_laws.family import Family
from proofs.point_sets.galois import prime_power
from proofs.point_sets.groups import Coset, digital_coset
from proofs.point_sets.point_set import Head, Lattice, Listed, Net, PointSet
from proofs.point_sets.words import WORD, digits_of, finest_grid


class Randomization(Design):
    n: int

    def __init__(self, points: PointSet) -> None:
        self.points = points
        self.n = points.n
        self.s = points.s

    @abstractmethod
    def family(self, j: int) -> Family:
        """The pair laws of coordinate j."""

    @abstractmethod
    def law(self, j: int, u: Array, v: Array) -> Array:
        """Which of them a pair has, from the numerators of its fixed points."""

    @abstractmethod
    def coset_of(self, points: PointSet) -> Coset | None:
        """``points`` as a coset, under the addition that this randomization respects."""

    def closed_mean(self, field: Field, f: Product, g: Product) -> Scalar | None:
        """``pair_mean`` for f and g on the same coordinates, where it needs no sum over pairs."""
        j = next(iter(f))
        return self.marginal(field, j, f[j], g[j]) if len(f) == 1 else None

    def marginal(self, field: Field, j: int, f: sp.Expr, g: sp.Expr) -> Scalar | None:
        """The same, for functions of coordinate j alone."""
        return None

    def enclosed_mean(self, field: Field, f: Product, g: Product) -> Scalar | None:
        """The same, where the points are so many that only an enclosure is quick."""
        return None

    @property
    def needs_all_pairs(self) -> bool:
        return self.pairs(1)[0] == self.n**2

    @cached_property
    def coset(self) -> Coset | None:
        return self.coset_of(self.points)

    @property
    def symmetry(self) -> Symmetry | None:
        return Symmetry(self.coset.group.radices, self.coset.order) if self.coset else None

    def effort(self) -> int:
        pairs, _ = self.pairs(1)
        if max(self.points.denominators) > WORD:
            return 100 * pairs  # numerators past a word are Python integers
        return pairs * (1 + self.points.denominators[0].bit_length() // 24)

    def laws_at(self, j: int, first: Array, second: Array) -> Array:
        return self.law(j, self.points.column(j, first), self.points.column(j, second))

    def law_keys(self, first: Array, second: Array) -> list[Array]:
        return [self.laws_at(j, first, second) for j in range(self.s)]

    def columns(
        self, field: Field, f: Product, g: Product, first: Array, second: Array, work: int
    ) -> list[Column]:
        shared = sorted(f.keys() & g.keys())
        columns = [
            self.family(j).column(field, f[j], g[j], self.laws_at(j, first, second), work)
            for j in shared
        ]
        if len(f) + len(g) > 2 * len(shared) or not shared:
            columns.append(
                Lookup(Table([[_unshared(field, f, g)]]), np.zeros(len(second), dtype=np.int64))
            )
        return columns

    def pair_mean(self, field: Field, f: Product, g: Product) -> Scalar:
        shared = sorted(f.keys() & g.keys())
        f_shared, g_shared = ({j: h[j] for j in shared} for h in (f, g))

        def derive() -> Scalar:
            if not shared:
                return field.scalar(1)
            if (closed := self.closed_mean(field, f_shared, g_shared)) is not None:
                return closed
            if (enclosed := self.enclosed_mean(field, f_shared, g_shared)) is not None:
                return enclosed
            if f_shared == g_shared and isinstance(self.points, Lattice) and self._is_cyclic():
                half = self.n // 2 + 1
                return self._mean_over(field, f_shared, g_shared, half, self._mirrored(half, f))
            return Design.pair_mean(self, field, f_shared, g_shared)

        key = (self, tuple(f_shared.items()), tuple(g_shared.items()))
        return field.remember(key, derive) * _unshared(field, f, g)

    def _is_cyclic(self) -> bool:
        coset = self.coset
        return coset is not None and coset.order is None and len(coset.group.radices) == 1

    def _mirrored(self, half: int, f: Product) -> Iterable[Batch]:
        """With one function on both sides, the pairs (0, i) and (0, n - i) give the same."""
        for first, second, _ in first_row(half, batch_rows(2 * len(f))):
            yield Batch(first, second, 2 - (second == 0) - (2 * second == self.n))

    def pairs(self, rows: int) -> tuple[int, Iterable[Batch]]:
        head = self.points if isinstance(self.points, Head) else None
        whole = head.whole if head and not head.start else None
        # A few points of a large group are better paired directly.
        if self.coset or not isinstance(whole, Lattice | Net) or self.n**2 < whole.n:
            return super().pairs(rows)
        whole_coset = self.coset_of(whole)
        if not whole_coset or whole_coset.order is not None:
            return super().pairs(rows)
        # The first points of a group differ by elements of that group, so those can be counted.
        return whole.n, (
            Batch(first, second, _differences_in_head(second, whole.radices, self.n))
            for first, second, _ in first_row(whole.n, rows)
        )


def _unshared(field: Field, f: Product, g: Product) -> Scalar:
    """A coordinate that only one side uses contributes its mean."""
    return integral(field, {j: a for j, a in {**f, **g}.items() if j not in f or j not in g})


def _differences_in_head(differences: Array, radices: Sequence[int], n: int) -> Array:
    """How many pairs among the first n indices have each difference, digit by digit."""
    counts = np.zeros(len(differences), dtype=np.int64)
    block = 1
    for radix in radices:
        d = differences // block % radix
        full = n // block % radix
        rest = n % block
        # The first n % (block * radix) indices are `full` whole blocks and a part of the next.
        both_whole = np.maximum(0, full - d) + np.maximum(0, full - (radix - d))
        one_whole = ((full + d) % radix < full).astype(np.int64) + ((full - d) % radix < full)
        counts = block * both_whole + rest * one_whole + (d == 0) * counts
        block *= radix
    return counts


class DigitalRandomization(Randomization):
    """Acts on the digits of each coordinate in its base, which is a prime or a power of one."""

    def __init__(self, points: PointSet, bases: Sequence[int]) -> None:
        self.bases = tuple(bases)
        if any(finest_grid(b) % d for b, d in zip(bases, points.denominators)):
            points = _truncated(points, bases)
        super().__init__(points)
        self.depths = tuple(len(digits_of(0, b, d)) for b, d in zip(bases, points.denominators))

    def coset_of(self, points: PointSet) -> Coset | None:
        prime, _ = prime_power(self.bases[0])
        return digital_coset(points, prime) if len(set(self.bases)) == 1 else None

    def cells(self, j: int, numerators: Array) -> Array:
        """The same points over a power of the base, which a prime power may not yet be."""
        scale = self.bases[j] ** self.depths[j] // self.points.denominators[j]
        return numerators if scale == 1 else numerators * np.uint64(scale)


def _truncated(points: PointSet, bases: Sequence[int]) -> Listed:
    """Each coordinate cut to the digits that fit a word."""
    tops = list(map(finest_grid, bases))
    return Listed.of(
        [
            [Fraction(int(x * top), top) for x, top in zip(point, tops)]
            for point in points.fractions()
        ]
    )
