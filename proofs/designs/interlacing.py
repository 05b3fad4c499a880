"""A scrambled point set whose neighbouring coordinates are then interlaced (Dick 2011)."""

from collections.abc import Iterable
from functools import partial

import numpy as np
import sympy as sp

from proofs.arithmetic.columns import Array, Column, Lookup
from proofs.arithmetic.fields import Field, Scalar
from proofs.designs.design import Batch, Design, Symmetry, aligned
from proofs.designs.scramble import Scramble
from proofs.errors import NoExactLaws
from proofs.functions.separation import Product
from proofs.pair_laws.interlacing import RADIX, InterlacedDigits
from proofs.pair_laws.translations import SAME

LARGEST_FACTOR = 10
"""The law of a coordinate is then numbered within a word."""


class InterlacedScramble(Design):
    """The components of each coordinate have one base."""

    def __init__(self, components: Scramble, factor: int) -> None:
        self.components = components
        self.factor = factor
        self.n = components.n
        self.s = components.s // factor

    @property
    def symmetry(self) -> Symmetry | None:
        return self.components.symmetry

    def pairs(self, rows: int) -> tuple[int, Iterable[Batch]]:
        return self.components.pairs(rows)

    def effort(self) -> int:
        laws = min(self.components.pairs(1)[0], max(self.components.depths) ** self.factor)
        return 4 * self.factor * self.components.effort() + 20_000 * laws

    def law_keys(self, first: Array, second: Array) -> list[Array]:
        return self.components.law_keys(first, second)

    def _laws(self, j: int, first: Array, second: Array) -> Array:
        """The index of each pair's law; -1 where the two points are equal in this coordinate."""
        own = range(j * self.factor, (j + 1) * self.factor)
        shared = [self.components.laws_at(r, first, second).astype(np.int64) for r in own]
        equal = np.array([q == self.components.depths[r] for q, r in zip(shared, own)])
        if np.any(equal.any(axis=0) != equal.all(axis=0)):
            raise NoExactLaws(
                f"two points are equal in some components of x{j + 1} and not in others, so their "
                "interlaced law is not derived"
            )
        return np.where(equal[0], -1, sum(q * RADIX**r for r, q in enumerate(shared)))

    def _kernel(self, field: Field, j: int, f: sp.Expr, g: sp.Expr, index: int) -> Scalar:
        if index < 0:
            return SAME.value(field, f, g)
        own = slice(j * self.factor, (j + 1) * self.factor)
        base = self.components.bases[own.start]
        family = InterlacedDigits(base, self.factor, max(self.components.depths[own]))
        return family.value(field, f, g, index)

    def columns(
        self, field: Field, f: Product, g: Product, first: Array, second: Array, work: int
    ) -> list[Column]:
        return [
            Lookup.of(partial(self._kernel, field, j, a, b), self._laws(j, first, second))
            for j, (a, b) in zip(sorted(f.keys() | g.keys()), aligned(f, g))
        ]
