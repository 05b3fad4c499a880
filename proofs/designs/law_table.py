"""The laws that a trace has found, as a table of plain data in which each refers to earlier ones.

- ``("mixture", ((probability, law), ...))``
- ``("product", ((positions, law), ...))``: independent laws of the values at those positions
- ``("line", ((first, last), ...), points, cells)``: values that run along with one draw
"""

from collections import defaultdict
from collections.abc import Sequence
from fractions import Fraction
from functools import reduce
from itertools import product
from math import prod
from typing import Any, NamedTuple, TypeAlias

import sympy as sp

from proofs.arithmetic.fields import Field, Scalar
from proofs.errors import TiedCoordinates, TooLarge
from proofs.functions.factors import ONE
from proofs.pair_laws.lines import WrittenOut, mean_along
from proofs.pair_laws.patches import APART, Patch, Patches, Segment

Entry: TypeAlias = tuple[Any, ...]
_MOST_STEPS = 3_000_000
_NOWHERE = Segment(Fraction(-1), Fraction(-1))
"""Stands in a patch for the point that a law says nothing of."""


class Slot(NamedTuple):
    """Which value a position of a law holds."""

    coordinate: int
    side: int
    """0 for the first point of a pair, and 1 for the second."""


Products: TypeAlias = dict[tuple[WrittenOut, ...], Fraction]
"""A mixture of products, each with a law for each of its coordinates in order."""


class LawTable:
    def __init__(self, entries: Sequence[Entry]) -> None:
        self.entries = entries
        self._families: dict[frozenset[tuple[Fraction, Patch]], WrittenOut] = {}
        self._products: dict[tuple[int, tuple[Slot, ...]], Products] = {}
        self._steps = 0

    def mean(self, field: Field, law: int, factors: tuple[sp.Expr, ...]) -> Scalar:
        """The mean of the product of a factor of each value."""
        if all(factor is ONE for factor in factors):
            return field.scalar(1)
        return field.remember((self, law, factors), lambda: self._mean(field, law, factors))

    def _mean(self, field: Field, law: int, factors: tuple[sp.Expr, ...]) -> Scalar:
        kind, parts, *rest = self.entries[law]
        field.spend(20 * len(parts))
        if kind == "mixture":
            return sum(self.mean(field, part, factors) * field.scalar(p) for p, part in parts)
        if kind == "product":
            return prod(self.mean(field, part, _at(factors, places)) for places, part in parts)
        points, cells = rest
        along = [(f, _segment(ends, points)) for f, ends in zip(factors, parts) if f is not ONE]
        return mean_along(field, along, cells)

    def products(self, law: int, slots: tuple[Slot, ...]) -> Products:
        """The law with a factor for each coordinate; or else ``TiedCoordinates`` is raised."""
        if (law, slots) not in self._products:
            self._products[law, slots] = self._written_out(law, slots)
        return self._products[law, slots]

    def _written_out(self, law: int, slots: tuple[Slot, ...]) -> Products:
        kind, parts, *rest = self.entries[law]
        in_one_coordinate = len(_coordinates(slots)) == 1
        if kind == "line":
            if not in_one_coordinate:
                raise TiedCoordinates("one draw of the design moves two coordinates")
            points, cells = rest
            sides = {slot.side: _segment(ends, points) for slot, ends in zip(slots, parts)}
            u, v = sides.get(0, _NOWHERE), sides.get(1, _NOWHERE)
            patch = Patch(u, v, cells if len(sides) == 2 else APART)
            return {(self._family([(Fraction(1), patch)]),): Fraction(1)}
        if kind == "product":
            factors = [(_at(slots, places), part) for places, part in parts]
            written = [(_coordinates(own), self.products(part, own)) for own, part in factors]
            return reduce(self._times, written)[1]
        total: Products = defaultdict(Fraction)
        for probability, part in parts:
            for families, weight in self._counted(self.products(part, slots)).items():
                total[families] += probability * weight
        if not in_one_coordinate:
            return total
        mixed = [(w * p, patch) for (family,), w in total.items() for p, patch in family.listed]
        return {(self._family(mixed),): Fraction(1)}

    def _counted(self, products: Products) -> Products:
        self._spend(len(products))
        return products

    def _spend(self, steps: int) -> None:
        self._steps += steps
        if self._steps > _MOST_STEPS:
            raise TooLarge("the traced laws have too many parts to be written out")

    def _family(self, patches: Sequence[tuple[Fraction, Patch]]) -> WrittenOut:
        """The same object for the same patches."""
        self._spend(4 * len(patches))
        shares: dict[Patch, Fraction] = defaultdict(Fraction)
        for probability, patch in patches:
            shares[patch] += probability
        listed: Patches = tuple((p, patch) for patch, p in shares.items())
        return self._families.setdefault(frozenset(listed), WrittenOut(listed))

    def _times(
        self, left: tuple[list[int], Products], right: tuple[list[int], Products]
    ) -> tuple[list[int], Products]:
        """The product of independent laws, each with its coordinates."""
        self._spend(len(left[1]) * len(right[1]))
        coordinates = sorted({*left[0], *right[0]})
        total: Products = defaultdict(Fraction)
        for (first, p), (second, q) in product(left[1].items(), right[1].items()):
            families = dict(zip(left[0], first))
            for j, family in zip(right[0], second):
                families[j] = self._side_by_side(families[j], family) if j in families else family
            total[tuple(families[j] for j in coordinates)] += p * q
        return coordinates, total

    def _side_by_side(self, first: WrittenOut, second: WrittenOut) -> WrittenOut:
        """Independent laws of the two points in one coordinate."""
        if first.listed[0][1].u == _NOWHERE:
            first, second = second, first
        self._spend(len(first.listed) * len(second.listed))
        pairs = product(first.listed, second.listed)
        return self._family([(p * q, Patch(a.u, b.v, APART)) for (p, a), (q, b) in pairs])


def _at(values: tuple[Any, ...], places: Sequence[int]) -> tuple[Any, ...]:
    return tuple(values[k] for k in places)


def _coordinates(slots: Sequence[Slot]) -> list[int]:
    return sorted({slot.coordinate for slot in slots})


def _segment(ends: Sequence[Fraction | int], points: int) -> Segment:
    return Segment(Fraction(ends[0]), Fraction(ends[1]), points)


def without_grids(entries: Sequence[Entry], finest: Fraction) -> list[Entry]:
    """The table, with each grid of at most that step taken as continuous."""

    def smooth(entry: Entry) -> Entry:
        kind, parts, *rest = entry
        if kind != "line" or not (count := max(rest)):
            return entry
        step = max(abs(Fraction(last - first)) for first, last in parts) / (count - bool(rest[0]))
        if step > finest:
            return entry
        ends = tuple(tuple(Fraction(x).limit_denominator(1 << 12) for x in own) for own in parts)
        moved = max(abs(a - b) for old, new in zip(parts, ends) for a, b in zip(old, new))
        return (kind, ends, 0, 0) if moved <= step else entry

    return list(map(smooth, entries))
