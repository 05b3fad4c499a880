"""The joint law of the next digits of k points, under each digital randomization.

Each is a Markov chain. Its state is what the earlier digits have tied together; with the points'
own next digits, it gives the law of the randomized ones and the next state.
"""

from abc import ABC, abstractmethod
from collections import defaultdict
from collections.abc import Hashable, Iterator, Mapping, Sequence
from functools import cache
from itertools import product
from math import factorial, perm, prod
from typing import TypeAlias

import numpy as np
from flint import fmpq
from sympy.utilities.iterables import multiset_partitions

from proofs.arithmetic.columns import Array

Digits: TypeAlias = tuple[int, ...]
Node: TypeAlias = Mapping[int, int]
"""A cell of the fixed points: the number of the node that each digit leads to."""

Partition: TypeAlias = tuple[tuple[int, ...], ...]


@cache
def partitions(k: int) -> list[Partition]:
    return [tuple(map(tuple, each)) for each in multiset_partitions(k)]


def partition_by(labels: Sequence[Hashable]) -> Partition:
    blocks = defaultdict(list)
    for i, label in enumerate(labels):
        blocks[label].append(i)
    return tuple(map(tuple, blocks.values()))


class Chain(ABC):
    """Moments are arrays with an axis for each point, of the powers from 0 to the degree."""

    def __init__(self, base: int, k: int, degree: int) -> None:
        self.base = base
        self.k = k
        self.powers = np.indices((degree + 1,) * k).astype(object)

    @property
    @abstractmethod
    def start(self) -> Hashable: ...

    @abstractmethod
    def step(self, state: Hashable, digits: Digits) -> tuple[Hashable, Hashable]:
        """The law of the randomized digits, and the next state."""

    @abstractmethod
    def moments(self, law: Hashable) -> Array: ...

    def choices(self, nodes: Sequence[Node]) -> Iterator[tuple[Digits, int]]:
        """Tuples of the points' next digits, each with the number of those that it stands for."""
        return ((digits, 1) for digits in product(*nodes))

    def _of_tuples(self, tuples: Sequence[Digits]) -> Array:
        total = sum(prod(d**p for d, p in zip(digits, self.powers)) for digits in tuples)
        return np.asarray(total * fmpq(1, len(tuples)))

    def _shifted(self, offsets: Sequence[Digits]) -> Array:
        moved = [tuple((d + e) % self.base for d in x) for x in offsets for e in range(self.base)]
        return self._of_tuples(moved)


class ShiftChain(Chain):
    start = None

    def step(self, state: Hashable, digits: Digits) -> tuple[Hashable, Hashable]:
        return tuple((d - digits[0]) % self.base for d in digits), None

    def moments(self, law: Hashable) -> Array:
        assert isinstance(law, tuple)
        return self._shifted([law])


class LinearChain(Chain):
    """The state is the span of the earlier digits' differences, in a prime base.

    The scramble adds a uniform element of that span to a nonzero multiple of the new differences.
    """

    @property
    def start(self) -> Hashable:
        return frozenset([(0,) * self.k])

    def step(self, state: Hashable, digits: Digits) -> tuple[Hashable, Hashable]:
        assert isinstance(state, frozenset)
        row = tuple((d - digits[0]) % self.base for d in digits)
        if row in state:
            return state, state
        span = _extended(state, row, self.base)
        return span - state, span

    def moments(self, law: Hashable) -> Array:
        assert isinstance(law, frozenset)
        return self._shifted(list(law))


@cache
def _extended(span: frozenset[Digits], row: Digits, base: int) -> frozenset[Digits]:
    return frozenset(
        tuple((a + c * b) % base for a, b in zip(old, row)) for old in span for c in range(base)
    )


class PermutationChain(Chain):
    """One permutation serves all points at a level. A law is some groups of blocks of points.

    The points of a block get one digit, and the blocks of a group get different ones.
    """

    @property
    def start(self) -> Hashable:
        return (tuple(range(self.k)),)

    def step(self, state: Hashable, digits: Digits) -> tuple[Hashable, Hashable]:
        return (partition_by(digits),), state

    def choices(self, nodes: Sequence[Node]) -> Iterator[tuple[Digits, int]]:
        """Only which digits are equal counts, so those that lead to the same nodes are alike."""
        alike = defaultdict(list)
        for digit in range(self.base):
            alike[tuple(node.get(digit) for node in nodes)].append(digit)
        for blocks in partitions(self.k):
            open_to = [[x for x in alike if None not in (x[i] for i in block)] for block in blocks]
            for kinds in product(*open_to):
                if count := prod(perm(len(alike[x]), kinds.count(x)) for x in set(kinds)):
                    chosen = [alike[x][kinds[:b].count(x)] for b, x in enumerate(kinds)]
                    digits = {i: d for block, d in zip(blocks, chosen) for i in block}
                    yield tuple(digits[i] for i in range(self.k)), count

    def moments(self, law: Hashable) -> Array:
        assert isinstance(law, tuple)
        return np.asarray(prod(map(self._of_different_digits, law)))

    def _of_different_digits(self, blocks: Partition) -> Array:
        """By Moebius inversion of the sums in which some blocks share their digit."""
        top = int(self.powers.sum(axis=0).max())
        sums = np.array([sum(d**e for d in range(self.base)) for e in range(top + 1)], dtype=object)
        total = 0
        for merged in partitions(len(blocks)):
            term = prod((-1) ** (len(x) - 1) * factorial(len(x) - 1) for x in merged)
            for group in merged:
                points = [i for b in group for i in blocks[b]]
                term = term * sums[self.powers[points].sum(axis=0).astype(int)]
            total = total + term
        return np.asarray(total * fmpq(1, perm(self.base, len(blocks))))


class NestedChain(PermutationChain):
    """The state says which points are still in one cell; each cell has its own permutation."""

    def step(self, state: Hashable, digits: Digits) -> tuple[Hashable, Hashable]:
        assert isinstance(state, tuple)
        groups = tuple(
            tuple(
                tuple(cell[i] for i in block) for block in partition_by([digits[i] for i in cell])
            )
            for cell in state
        )
        return groups, tuple(sorted(block for group in groups for block in group))
