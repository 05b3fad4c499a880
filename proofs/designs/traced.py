"""A design whose pair laws were traced from a sampler's code."""

from collections import Counter, defaultdict
from collections.abc import Hashable, Iterator, Mapping, Sequence
from fractions import Fraction
from functools import cached_property
from itertools import product
from math import prod

import numpy as np
from flint import fmpq_mat

from proofs.arithmetic.balls import to_fmpq
from proofs.arithmetic.columns import Array, Column, Lookup
from proofs.arithmetic.fields import Field, Scalar
from proofs.arithmetic.sums import SummingField
from proofs.designs.design import Design, Symmetry
from proofs.designs.law_table import Entry, LawTable, Slot
from proofs.errors import TiedCoordinates, TooLarge
from proofs.functions.factors import ONE
from proofs.functions.separation import Product
from proofs.pair_laws.corners import Corner, Corners, Term, corners, first_difference
from proofs.pair_laws.lines import WrittenOut
from proofs.pair_laws.translations import SAME
from proofs.pair_laws.unevaluated import Mixture, Unevaluated

_MOST_CORNERS = 1 << 20


class Traced(Design):
    """``pairs`` gives, for i <= j, the law of point i followed by point j.

    A law of an ordered pair has the code 2 * law, plus 1 if its two points are swapped.
    """

    n: int
    coordinatewise = reflection_transposes = False

    def __init__(
        self, n: int, s: int, entries: Sequence[Entry], pairs: Mapping[tuple[int, int], int]
    ) -> None:
        self.n = n
        self.s = s
        self.table = LawTable(entries)
        self._codes = np.empty((n, n), dtype=np.int64)
        for (i, j), law in pairs.items():
            self._codes[j, i] = 2 * law + 1
            self._codes[i, j] = 2 * law
        self._corners: dict[WrittenOut, Corners] = {}
        marginals = Counter(self._codes.diagonal().tolist())
        self.uniform = all(self._is_uniform({code: 1}) for code in marginals)
        self._on_average = self.uniform or self._is_uniform(marginals)

    @property
    def uniform_on_average(self) -> bool:
        return self._on_average

    def _slots(self, code: int) -> tuple[Slot, ...]:
        return tuple(Slot(j, side ^ code % 2) for side in (0, 1) for j in range(self.s))

    def _terms(self, code: int) -> Iterator[Term]:
        for families, weight in self.table.products(code // 2, self._slots(code)).items():
            for family in set(families) - self._corners.keys():
                self._corners[family] = corners(family.listed)
            yield weight, [self._corners[family] for family in families]

    def _is_uniform(self, counts: Mapping[int, int]) -> bool:
        """Whether the mean of the laws of some points, each paired with itself, is uniform."""
        uniform = (Fraction(-sum(counts.values())), [corners(SAME.patches(0))] * self.s)
        try:
            own = [(count * w, laws) for c, count in counts.items() for w, laws in self._terms(c)]
        except TiedCoordinates:
            return False
        return first_difference([*own, uniform]) is None

    @cached_property
    def forces_equal_weights(self) -> bool:
        """So it is if the laws of the points average to the uniform one, and are independent."""
        if self.uniform or not self.uniform_on_average:
            return False
        rows: list[dict[tuple[Corner, ...], Fraction]] = []
        room = _MOST_CORNERS // self.n**2
        for code in self._codes.diagonal().tolist():
            rows.append(defaultdict(Fraction))
            for weight, laws in self._terms(code):
                if prod(map(len, laws)) + len(rows[-1]) > room:
                    return False
                for chosen in product(*laws):
                    places, coefficients = zip(*chosen)
                    rows[-1][places] += weight * prod(coefficients)
        used = set().union(*rows)
        return fmpq_mat([[to_fmpq(row[x]) for x in used] for row in rows]).rank() == self.n

    @cached_property
    def _classes(self) -> Array:
        """For each pair, the code of one pair that stands for all with its law."""
        first: dict[Hashable, int] = {}
        distinct, places = np.unique(self._codes, return_inverse=True)
        chosen = [first.setdefault(self._description(code), code) for code in distinct.tolist()]
        return np.array(chosen)[places].reshape(self.n, self.n)

    def _description(self, code: int) -> Hashable:
        total: dict[tuple[Corners, ...], Fraction] = defaultdict(Fraction)
        try:
            for weight, laws in self._terms(code):
                total[tuple(laws)] += weight
        except (TiedCoordinates, TooLarge):
            return code
        return frozenset(total.items())

    @cached_property
    def symmetry(self) -> Symmetry | None:
        turned = np.roll(self._classes, (1, 1), axis=(0, 1))
        return Symmetry((self.n,)) if np.array_equal(turned, self._classes) else None

    def law_keys(self, first: Array, second: Array) -> list[Array]:
        return [self._classes[first, second]]

    def effort(self) -> int:
        return 1000 * len(self.table.entries)

    def _moment(self, field: Field, f: Product, g: Product, code: int) -> Scalar:
        slots = self._slots(code)
        if not isinstance(field, SummingField):
            factors = tuple((f, g)[side].get(j, ONE) for j, side in slots)
            return self.table.mean(field, code // 2, factors)
        used = sorted(f.keys() | g.keys())
        terms = (
            prod(
                (families[j].value(field, f.get(j, ONE), g.get(j, ONE)) for j in used),
                start=field.scalar(weight),
            )
            for families, weight in self.table.products(code // 2, slots).items()
        )
        return Mixture.total(terms) if isinstance(field, Unevaluated) else sum(terms)

    def columns(
        self, field: Field, f: Product, g: Product, first: Array, second: Array, work: int
    ) -> list[Column]:
        codes = self._classes[first, second]
        return [Lookup.of(lambda code: self._moment(field, f, g, code), codes)]

    def _mean_of(self, field: Field, f: Product, g: Product, codes: Array) -> Scalar:
        distinct, counts = np.unique(codes, return_counts=True)
        return sum(
            self._moment(field, f, g, code) * field.scalar(Fraction(count, codes.size))
            for code, count in zip(distinct.tolist(), counts.tolist())
        )

    def pair_mean(self, field: Field, f: Product, g: Product) -> Scalar:
        return self._mean_of(field, f, g, self._classes)

    def diagonal_mean(self, field: Field, f: Product, g: Product) -> Scalar:
        if self.uniform_on_average:
            return super().diagonal_mean(field, f, g)
        return self._mean_of(field, f, g, self._codes.diagonal())
