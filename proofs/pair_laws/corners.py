"""Decide exactly whether two mixtures of products of pair laws are one measure.

A box is a signed sum of the quadrants at its four corners, and a segment the difference of the rays
from its two ends. Quadrants, rays and single points are linearly independent, so a mixture of
patches has one expansion in them, however it was cut up. Only a fine grid has several.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from fractions import Fraction
from itertools import product
from typing import NamedTuple, TypeAlias

from proofs.errors import TooLarge
from proofs.pair_laws.patches import APART, TIED, Patch, Segment


class Corner(NamedTuple):
    u: Fraction
    v: Fraction
    kind: tuple[Fraction | int, ...]
    """What extends from there."""


Corners: TypeAlias = frozenset[tuple[Corner, Fraction]]
Term: TypeAlias = tuple[Fraction, Sequence[Corners]]
"""A weight, and a law for each coordinate."""

_POINT, _DENSITY, _GRID, _RAY = range(4)
_MOST_STEPS = 3_000_000


def _ends(segment: Segment) -> list[tuple[Fraction, tuple[Fraction | int, ...], Fraction]]:
    """The place, the kind and the coefficient of each."""
    left, right = sorted(segment[:2])
    if left == right:
        return [(left, (_POINT, 0), Fraction(1))]
    if not segment.points:
        density = 1 / (right - left)
        return [(left, (_DENSITY, 0), density), (right, (_DENSITY, 0), -density)]
    step = (right - left) / (segment.points - 1)
    mass = Fraction(1, segment.points)
    return [(left, (_GRID, step), mass), (right + step, (_GRID, step), -mass)]


def _corners(patch: Patch) -> Iterator[tuple[Corner, Fraction]]:
    u, v, cells = patch
    if cells == APART:
        for (x, x_kind, a), (y, y_kind, b) in product(_ends(u), _ends(v)):
            yield Corner(x, y, x_kind + y_kind), a * b
        return
    slope = v.length / u.length
    width = 0 if cells == TIED else abs(u.length) / cells
    for x, kind, coefficient in _ends(u):
        yield Corner(x, v.first + (x - u.first) * slope, (_RAY, slope, width, *kind)), coefficient


def corners(patches: Iterable[tuple[Fraction, Patch]]) -> Corners:
    total: dict[Corner, Fraction] = defaultdict(Fraction)
    for probability, patch in patches:
        for corner, coefficient in _corners(patch):
            total[corner] += probability * coefficient
    return frozenset(item for item in total.items() if item[1])


def first_difference(terms: Iterable[Term]) -> list[Corner] | None:
    """A corner for each coordinate at which a signed sum of products is not 0; None if it is 0."""
    numbers: dict[Corners, int] = {}
    total: dict[tuple[int, ...], Fraction] = defaultdict(Fraction)
    for weight, laws in terms:
        total[tuple(numbers.setdefault(law, len(numbers)) for law in laws)] += weight
    places = sorted({corner for law in numbers for corner, _ in law})
    rank = {corner: k for k, corner in enumerate(places)}
    vectors = [[(rank[corner], c) for corner, c in law] for law in numbers]
    vanishing: set[frozenset[tuple[tuple[int, ...], Fraction]]] = set()
    steps = 0

    def search(tensor: Mapping[tuple[int, ...], Fraction]) -> list[Corner] | None:
        """The sum is 0 if and only if the cofactor of each corner of its first coordinate is."""
        nonlocal steps
        tensor = {laws: weight for laws, weight in tensor.items() if weight}
        if not tensor or () in tensor:
            return [] if tensor else None
        unit = tensor[min(tensor)]
        scaled = frozenset((laws, weight / unit) for laws, weight in tensor.items())
        if scaled in vanishing:
            return None
        steps += sum(len(vectors[laws[0]]) for laws in tensor)
        if steps > _MOST_STEPS:
            raise TooLarge("the laws have too many parts to be compared")
        cofactors: dict[int, dict[tuple[int, ...], Fraction]] = {}
        for laws, weight in tensor.items():
            for k, coefficient in vectors[laws[0]]:
                cofactors.setdefault(k, defaultdict(Fraction))[laws[1:]] += weight * coefficient
        for k in sorted(cofactors):
            if (rest := search(cofactors[k])) is not None:
                return [places[k], *rest]
        vanishing.add(scaled)
        return None

    return search(total)
