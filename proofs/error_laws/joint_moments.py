"""A moment of the sum of a polynomial over one digitally randomized coordinate.

The k-th power is a sum over tuples of points. The generating function of a tuple is a product over
its digits, so tuples that reach the same nodes in the same state are added up level by level.
"""

from collections import defaultdict
from collections.abc import Hashable, Sequence
from functools import cache, reduce
from math import factorial

import numpy as np
from flint import fmpq, fmpq_poly

from proofs.arithmetic.columns import Array
from proofs.error_laws.digit_tuples import Chain, NestedChain, Node
from proofs.errors import TooLarge

_BUDGET = 6_000_000


def tree_of(cells: Sequence[int], chain: Chain, depth: int) -> tuple[list[list[Node]], list[int]]:
    """For each level its distinct nodes, the root first; and the points in each kind of leaf."""
    distinct, counts = np.unique(np.array(cells, dtype=object), return_counts=True)
    sizes = sorted(set(counts.tolist()))
    numbers = {cell: sizes.index(count) for cell, count in zip(distinct.tolist(), counts.tolist())}
    levels: list[list[Node]] = []
    for _ in range(depth):
        children = defaultdict(list)
        for cell, number in numbers.items():
            children[cell // chain.base].append((cell % chain.base, number))
        known: dict[tuple[tuple[int, int], ...], int] = {}
        numbers = {}
        for cell, pairs in children.items():
            # A nested scramble forgets the order of a node's children.
            forgets = isinstance(chain, NestedChain)
            key = enumerate(sorted(number for _, number in pairs)) if forgets else pairs
            numbers[cell] = known.setdefault(tuple(key), len(known))
        levels.append([dict(key) for key in known])
    return levels[::-1], sizes


class _Series:
    """Power series in k variables, cut at one degree in each, and packed into one variable."""

    def __init__(self, chain: Chain) -> None:
        self.chain = chain
        powers = chain.powers.reshape(chain.k, -1)
        self.width = int(powers.max()) + 1
        strides = (2 * self.width - 1) ** np.arange(chain.k)
        self.places = (strides @ powers).tolist()
        self.orders = powers.sum(axis=0).tolist()
        self.factorials = np.prod(np.vectorize(factorial, otypes=[object])(powers), axis=0)
        self.cost = 20 + len(self.places)
        self.moments = cache(lambda law: chain.moments(law).ravel() / self.factorials)

    def packed(self, coefficients: Sequence[fmpq], scale: fmpq) -> fmpq_poly:
        listed = [fmpq(0)] * (self.places[-1] + 1)
        for place, order, c in zip(self.places, self.orders, coefficients):
            listed[place] = c * scale**order
        return fmpq_poly(listed)

    def unpacked(self, series: fmpq_poly) -> list[fmpq]:
        return [series[place] for place in self.places]

    def cut(self, series: fmpq_poly) -> fmpq_poly:
        return self.packed(self.unpacked(series), fmpq(1))

    def tail(self, law: Hashable) -> list[fmpq]:
        """Of endless independent digits with this law: T(b z) = D(z) T(z), order by order."""
        digit = self.packed(self.moments(law), fmpq(1))
        found = [fmpq(order == 0) for order in self.orders]
        for order in range(1, max(self.orders) + 1):
            known = digit * self.packed(found, fmpq(1))
            for k, place in enumerate(self.places):
                if self.orders[k] == order:
                    found[k] = known[place] / (self.chain.base**order - 1)
        return found


def moment_of_sum(
    chain: Chain, levels: Sequence[Sequence[Node]], sizes: Sequence[int], p: fmpq_poly
) -> fmpq:
    """E[(sum of p over the points)^k], for the tree of ``tree_of``."""
    series = _Series(chain)
    budget = _BUDGET

    def spend(steps: int) -> None:
        nonlocal budget
        if (budget := budget - steps) < 0:
            raise TooLarge("too many tuples of points have laws of their own")

    @cache
    def law_cost(law: Hashable) -> None:
        spend(series.cost * (len(law) * chain.base if isinstance(law, frozenset) else 15) // 4)

    reached = {((0,) * chain.k, chain.start): fmpq_poly([1])}
    for level, nodes in enumerate(levels):
        sums: dict[tuple[Hashable, tuple[int, ...], Hashable], fmpq_poly] = defaultdict(fmpq_poly)
        for (places, state), before in reached.items():
            own = [nodes[place] for place in places]
            counts: dict[tuple[Hashable, tuple[int, ...], Hashable], int] = defaultdict(int)
            for digits, count in chain.choices(own):
                spend(6)
                law, following = chain.step(state, digits)
                counts[law, tuple(node[d] for node, d in zip(own, digits)), following] += count
            for key, count in counts.items():
                sums[key] += before * count
        scale = fmpq(1, chain.base ** (level + 1))
        laws = {law for law, _, _ in sums}
        spend(series.cost * (len(sums) + len(laws)))
        for law in laws:
            law_cost(law)
        factors = {law: series.packed(series.moments(law), scale) for law in laws}
        totals: dict[tuple[tuple[int, ...], Hashable], fmpq_poly] = defaultdict(fmpq_poly)
        for (law, places, state), before in sums.items():
            totals[places, state] += before * factors[law]
        reached = {key: series.cut(total) for key, total in totals.items()}

    by_law: dict[Hashable, fmpq_poly] = defaultdict(fmpq_poly)
    for (places, state), before in reached.items():
        law, _ = chain.step(state, (0,) * chain.k)
        by_law[law] += before * int(np.prod([sizes[place] for place in places], dtype=object))
    spend(len(by_law) * series.cost * chain.k * series.width)
    scale = fmpq(1, chain.base ** len(levels))
    whole = sum(
        (before * series.packed(series.tail(law), scale) for law, before in by_law.items()),
        fmpq_poly(),
    )
    coefficients: Array = np.array([p[k] for k in range(series.width)], dtype=object)
    weights = reduce(np.multiply.outer, [coefficients] * chain.k).ravel() * series.factorials
    return sum((w * c for w, c in zip(weights, series.unpacked(whole))), fmpq(0))
