"""Designs made of images of another's points: antithetic pairs, the baker's fold, shifted copies.

Each map acts coordinate by coordinate and keeps the uniform law, so it can act on the
integrand instead.
"""

from abc import abstractmethod
from collections import Counter
from collections.abc import Sequence
from fractions import Fraction
from itertools import product

import numpy as np
import sympy as sp

from proofs.arithmetic.columns import Array, Column, Lookup, Table, products
from proofs.arithmetic.fields import Field, Scalar
from proofs.designs.design import Design, Exchangeable, Symmetry
from proofs.designs.shift import Shift
from proofs.errors import TooLarge
from proofs.functions.branches import X
from proofs.functions.separation import Product
from proofs.point_sets.groups import additive_coset
from proofs.point_sets.point_set import Lattice, Listed, PointSet
from proofs.point_sets.words import difference

_MOST_PAIRS_OF_MAPS = 1 << 14


class Images(Design):
    """Point a * inner.n + i is the image of the inner design's point i under map a."""

    reflection_transposes = False

    def __init__(self, inner: Design, maps: int) -> None:
        self.inner = inner
        self.parts = (inner,)
        self.maps = maps
        self.n = inner.n * maps
        self.s = inner.s
        self.uniform = inner.uniform
        self.coordinatewise = inner.coordinatewise

    @property
    def uniform_on_average(self) -> bool:
        return self.inner.uniform_on_average

    @abstractmethod
    def image(self, a: int, j: int) -> sp.Expr:
        """Map a in coordinate j, as an expression in ``X``."""

    def pulled_back(self, f: Product, a: int) -> Product:
        return {j: factor.xreplace({X: self.image(a, j)}) for j, factor in f.items()}

    def effort(self) -> int:
        return int(self.maps**2 * (self.inner.effort() + 10_000))

    def map_pairs(self) -> Counter[tuple[int, int]]:
        """Pairs of maps that stand for all pairs, with their multiplicities."""
        if self.maps**2 > _MOST_PAIRS_OF_MAPS:
            raise TooLarge(
                f"{self.maps} copies are past the limit of 128 for this design; use fewer"
            )
        return Counter(product(range(self.maps), range(self.maps)))

    def pair_mean(self, field: Field, f: Product, g: Product) -> Scalar:
        pairs = self.map_pairs()
        return sum(
            self.inner.pair_mean(field, self.pulled_back(f, a), self.pulled_back(g, b))
            * field.scalar(Fraction(count, pairs.total()))
            for (a, b), count in pairs.items()
        )

    def diagonal_mean(self, field: Field, f: Product, g: Product) -> Scalar:
        if self.uniform:
            return super().diagonal_mean(field, f, g)
        means = (
            self.inner.diagonal_mean(field, self.pulled_back(f, a), self.pulled_back(g, a))
            for a in range(self.maps)
        )
        return sum(means) * field.scalar(Fraction(1, self.maps))

    def columns(
        self, field: Field, f: Product, g: Product, first: Array, second: Array, work: int
    ) -> list[Column]:
        first_maps, i, second_maps, j = self._maps_and_points(first, second)
        values = np.empty(len(i), dtype=object)
        kinds = first_maps * self.maps + second_maps
        for kind in np.unique(kinds).tolist():
            a, b = divmod(kind, self.maps)
            at = kinds == kind
            columns = self.inner.columns(
                field, self.pulled_back(f, a), self.pulled_back(g, b), i[at], j[at], work
            )
            if self.maps == 1:
                return columns
            values[at] = products(field, columns, int(at.sum()))
        return [Lookup(Table([[value] for value in values]), np.arange(len(values)))]

    def _maps_and_points(self, first: Array, second: Array) -> tuple[Array, Array, Array, Array]:
        """For both ends of each pair, the map and the inner design's point."""
        first, second = np.broadcast_arrays(first, second)
        a, i = np.divmod(first, self.inner.point_count)
        b, j = np.divmod(second, self.inner.point_count)
        return a, i, b, j

    def law_keys(self, first: Array, second: Array) -> list[Array]:
        return self.keys(*self._maps_and_points(first, second))

    def keys(self, a: Array, i: Array, b: Array, j: Array) -> list[Array]:
        return [a, b, *self.inner.law_keys(i, j)]


class Antithetic(Images):
    def __init__(self, inner: Design) -> None:
        super().__init__(inner, 2)

    def image(self, a: int, j: int) -> sp.Expr:
        return 1 - X if a else X

    def keys(self, a: Array, i: Array, b: Array, j: Array) -> list[Array]:
        if not self.inner.reflection_transposes:
            return super().keys(a, i, b, j)
        return [a != b, *self.inner.law_keys(np.where(a, j, i), np.where(a, i, j))]

    @property
    def symmetry(self) -> Symmetry | None:
        exchangeable = isinstance(self.inner, Exchangeable) and self.inner.reflection_transposes
        return Symmetry((self.inner.n, 2)) if exchangeable else None

    @property
    def transitive(self) -> bool:
        return self.inner.symmetry is not None and self.inner.reflection_transposes

    def permutations(self) -> list[Array] | None:
        """Those of Proposition 6 of Ben-Ameur, L'Ecuyer and Lemieux (2004)."""
        group = self.inner.symmetry
        if not group or not self.inner.reflection_transposes:
            return None
        half = self.inner.point_count
        swap = np.concatenate([group.inversion() + half, group.inversion()])
        return [*(np.concatenate([move, move + half]) for move in group.translations()), swap]


class Baker(Images):
    def __init__(self, inner: Design) -> None:
        super().__init__(inner, 1)
        # A shift by 1/2 reflects the folded points, and the fold forgets the sign of a difference.
        self.reflection_transposes = isinstance(inner, Shift)

    def image(self, a: int, j: int) -> sp.Expr:
        return 1 - sp.Abs(2 * X - 1)

    def keys(self, a: Array, i: Array, b: Array, j: Array) -> list[Array]:
        keys = self.inner.law_keys(i, j)
        if isinstance(self.inner, Shift):
            return [np.minimum(d, back) for d, back in zip(keys, self.inner.law_keys(j, i))]
        return keys

    @property
    def symmetry(self) -> Symmetry | None:
        return self.inner.symmetry

    @property
    def transitive(self) -> bool:
        return self.inner.transitive

    def permutations(self) -> list[Array] | None:
        return self.inner.permutations()


class Copies(Images):
    """A fixed set, shifted modulo 1 by each point of the inner design."""

    def __init__(self, points: PointSet, inner: Design) -> None:
        super().__init__(inner, points.n)
        self.points = points
        self.shift_invariant = inner.shift_invariant
        self.reflection_transposes = inner.shift_invariant and inner.reflection_transposes
        self.coset = additive_coset(points) if inner.shift_invariant else None

    def image(self, a: int, j: int) -> sp.Expr:
        offset = sp.Rational(
            int(self.points.column(j, np.array([a]))[0]), self.points.denominators[j]
        )
        if offset == 0 and self.uniform:  # only a fold of a fixed point reaches 1
            return X
        return X + offset - sp.Heaviside(X + offset - 1, 1)

    def map_pairs(self) -> Counter[tuple[int, int]]:
        if self.coset and self.maps <= _MOST_PAIRS_OF_MAPS:
            return Counter((0, b) for b in range(self.maps))
        return super().map_pairs()

    def keys(self, a: Array, i: Array, b: Array, j: Array) -> list[Array]:
        if not self.shift_invariant:
            return super().keys(a, i, b, j)
        gaps = (
            difference(self.points.column(k, b), self.points.column(k, a), denominator)
            for k, denominator in enumerate(self.points.denominators)
        )
        return [*gaps, *self.inner.law_keys(i, j)]

    @property
    def symmetry(self) -> Symmetry | None:
        inner = self.inner.symmetry
        if not self.coset or not inner:
            return None
        size = self.inner.point_count
        outer = np.arange(self.maps) if self.coset.order is None else self.coset.order
        within = np.arange(size) if inner.order is None else inner.order
        return Symmetry(
            (*inner.radices, *self.coset.group.radices), (outer[:, None] * size + within).ravel()
        )


def copies(points: PointSet, inner: Design) -> Design:
    """Copies of a shifted set are a shifted set."""
    return (
        Shift(sumset(points, inner.points)) if isinstance(inner, Shift) else Copies(points, inner)
    )


def sumset(outer: PointSet, inner: PointSet) -> PointSet:
    if isinstance(outer, Lattice) and isinstance(inner, Lattice):
        return Lattice([*inner.generators, *outer.generators], [*inner.radices, *outer.radices])
    shifts: Sequence[Sequence[Fraction]] = inner.fractions()
    return Listed.of(
        [[(x + y) % 1 for x, y in zip(p, q)] for p in outer.fractions() for q in shifts]
    )
