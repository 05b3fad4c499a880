"""Finite Abelian groups, and their permutations (Ben-Ameur, L'Ecuyer and Lemieux 2004)."""

from collections.abc import Iterator
from fractions import Fraction
from math import prod

import numpy as np

from proofs.arithmetic.columns import Array
from proofs.point_sets.point_set import Lattice


def abelian_groups(largest: int, divisor_of: int = 0) -> Iterator[tuple[int, ...]]:
    """The invariants of each group up to this order, largest first."""
    for first in range(2, largest + 1):
        if divisor_of % first == 0:
            yield (first,)
            yield from ((first, *rest) for rest in abelian_groups(largest // first, first))


def factor_shift(invariants: tuple[int, ...], level: int, d: int) -> Array:
    """Equation 9: the permutation of the indices that adds d to one generator's exponent."""
    i = np.arange(prod(invariants))
    below = prod(invariants[:level])
    block = below * invariants[level]
    return np.asarray((i + d * below) % block + i // block * block)


def grid(invariants: tuple[int, ...]) -> Lattice:
    """The group as a lattice, with one coordinate for each cyclic factor."""
    rank = len(invariants)
    generators = [[Fraction(k == j, invariants[k]) for j in range(rank)] for k in range(rank)]
    return Lattice(generators, invariants)
