"""Recognize a point set as a coset of a group, modulo 1 or digitwise, in any point order."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache
from math import gcd, lcm

import numpy as np
import sympy as sp
from flint import fmpz_mat, nmod_mat
from sympy.matrices.normalforms import smith_normal_decomp

from proofs.arithmetic.columns import Array
from proofs.point_sets.point_set import Lattice, Net, PointSet
from proofs.point_sets.words import WORD, difference, digit_sum, digits_of

MOST_SEARCHED = 1 << 27
"""Entries (points times coordinates) up to which a set that is no group by construction is
searched.
"""


@dataclass(frozen=True)
class Coset:
    """Point ``order[i]`` is point 0 plus point i of ``group``; no order means the identity.

    ``group`` lists each of its elements equally often.
    """

    group: Lattice | Net
    order: Array | None = None


def lattice_spanned_by(generators: Sequence[Sequence[Fraction]]) -> Lattice:
    """The group, each element once, from independent generators whose orders are its invariants."""
    denominator = lcm(*(x.denominator for generator in generators for x in generator))
    columns = fmpz_mat([[int(x * denominator) for x in column] for column in zip(*generators)])
    # The Hermite form keeps the relations between generators, and has few rows.
    short = columns.hnf().tolist()[: len(generators)]
    change = smith_normal_decomp(sp.Matrix([[int(x) for x in row] for row in short]).T, sp.ZZ)[1]
    cyclic_factors = []
    for row in change.tolist():
        generator = [
            sum(int(c) * x for c, x in zip(row, column)) % Fraction(1)
            for column in zip(*generators)
        ]
        cyclic_factors.append((lcm(*(x.denominator for x in generator)), generator))
    cyclic_factors.sort(key=lambda factor: -factor[0])
    # Factors of order 1 are dropped, but the trivial group keeps one.
    kept = [factor for factor in cyclic_factors if factor[0] > 1] or cyclic_factors[:1]
    orders = [order for order, _ in kept]
    if len(generators) == 1:
        return Lattice(generators, orders[:1])
    return Lattice([generator for _, generator in kept], orders)


def independent_generators(group: Lattice | Net) -> tuple[list[tuple[Fraction, ...]], list[int]]:
    """Generators and their orders, the invariants, largest first."""
    if isinstance(group, Lattice):
        reduced = lattice_spanned_by(group.generators)
        kept = reduced.radices[0] > 1
        return list(reduced.generators * kept), list(reduced.radices * kept)
    rows = [list(row) for matrix in group.matrices for row in matrix]
    if not rows:
        return [], []
    echelon, rank = nmod_mat(rows, group.base).rref()
    pivots = [next(k for k in range(group.m) if int(echelon[i, k])) for i in range(rank)]
    return [group.point(group.base**k) for k in pivots], [group.base] * rank


@lru_cache(maxsize=4)
def additive_coset(points: PointSet) -> Coset | None:
    if isinstance(points, Lattice):
        return Coset(points)
    if points.n * points.s > MOST_SEARCHED:
        return None
    rows = np.arange(points.n)
    columns = []
    denominators = []
    for j, denominator in enumerate(points.denominators):
        column = points.column(j, rows)
        column = difference(column, column[:1], denominator)
        common = gcd(denominator, int(np.gcd.reduce(column)))
        if points.n % (denominator // common):
            return None
        columns.append((column // common if column.any() else column).astype(np.uint64))
        denominators.append(denominator // common)

    def span(generators: list[list[int]], copies: int) -> Lattice:
        vectors = [[Fraction(x, d) for x, d in zip(g, denominators)] for g in generators]
        zero = [Fraction(0)] * points.s
        group = lattice_spanned_by(vectors or [zero])
        return (
            group if copies == 1 else Lattice([*group.generators, zero], [*group.radices, copies])
        )

    return _search(columns, denominators, span)


@lru_cache(maxsize=4)
def digital_coset(points: PointSet, base: int) -> Coset | None:
    if isinstance(points, Net) and points.base == base:
        return Coset(points)
    if any(d > WORD or pow(base, 64, d) for d in points.denominators):
        return None
    if base ** len(digits_of(0, base, points.n)) != points.n or points.n * points.s > MOST_SEARCHED:
        return None
    rows, top = np.arange(points.n), max(points.denominators)
    columns = [points.column(j, rows) for j in range(points.s)]
    columns = [digit_sum(c, c[:1], base, d, sign=-1) for c, d in zip(columns, points.denominators)]

    def span(generators: list[list[int]], copies: int) -> Net:
        zeros = [0] * len(digits_of(0, base, copies))
        matrices = [
            [g[j] * (top // d) for g in generators] + zeros
            for j, d in enumerate(points.denominators)
        ]
        return Net(base, matrices, len(digits_of(0, base, top)))

    return _search(columns, points.denominators, span)


def _search(
    columns: list[Array],
    denominators: Sequence[int],
    span: Callable[[list[list[int]], int], Lattice | Net],
) -> Coset | None:
    """Add generators until they span the points; each at least doubles the group."""
    n = len(columns[0])

    def elements(group: Lattice | Net) -> list[Array]:
        rows = np.arange(group.n)
        scales = ((d // e if e > 1 else 0) for d, e in zip(denominators, group.denominators))
        return [group.column(j, rows) * np.uint64(scale) for j, scale in enumerate(scales)]

    labels = fingerprints(columns)
    order = np.argsort(labels, kind="stable")
    generators: list[list[int]] = []
    outside = order
    while True:
        group = span(generators, 1)
        if n % group.n:
            return None
        outside = outside[~np.isin(labels[outside], fingerprints(elements(group)))]
        if not len(outside):
            break
        generators.append([int(column[outside.min()]) for column in columns])
    group = span(generators, n // group.n)
    listed = elements(group)
    matching = np.empty(n, dtype=np.int64)
    matching[np.argsort(fingerprints(listed), kind="stable")] = order
    # Fingerprints only proposed the matching; this is the proof.
    if all(np.array_equal(column[matching], image) for column, image in zip(columns, listed)):
        return Coset(group, matching)
    return None


def fingerprints(columns: Sequence[Array]) -> Array:
    """One word for each row; equal rows get equal words."""
    total = np.zeros(len(columns[0]), dtype=np.uint64)
    for column in columns:
        if column.dtype == object:
            column = column % ((1 << 61) - 1)
        total = (total + column.astype(np.uint64)) * np.uint64(0x9E3779B97F4A7C15)
        total ^= total >> 29
        total *= np.uint64(0xBF58476D1CE4E5B9)
        total ^= total >> 32
    return total
