"""Structure that a design has in every replicate, whatever the order of its points."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from math import log
from typing import NamedTuple, TypeAlias

import numpy as np

from numerics.diagnostics import structure
from numerics.galois import prime_and_exponent
from numerics.point_sets.point_set import PointSet, as_floats
from numerics.randomness.constants import Array
from numerics.samplers.sampler import DigitalRandomization

_FINEST_CELLS = 1 << 26
"""Digits are compared down to this fineness; deeper ones are left to the statistical checks."""
_MOST_ROWS = 4096
_MOST_RANKED = 8
"""Coordinates, and replicates, whose digits have their rank taken."""


class Observed(NamedTuple):
    points: Array
    """Shape (replicates, n, s)."""
    grids: Sequence[int]
    """For each coordinate, how many values it can take."""
    spacing: float
    """How far a fine grid may have moved a value."""

    def cells(self, counts: Sequence[int]) -> tuple[Array, Array]:
        """Each point's cells, and the replicates in which rounding leaves none of them in doubt."""
        # Binary cells have their edges on a binary grid, so no rounding crosses them.
        slack = [
            0.0 if count > 1 and _is_binary(count) and _is_binary(grid) else self.spacing
            for count, grid in zip(counts, self.grids)
        ]
        doubtful = structure.near_an_edge(self.points, counts, np.array(slack))
        return structure.cells_of(self.points, counts), ~doubtful


def _is_binary(count: int) -> bool:
    return count & (count - 1) == 0


class Held(NamedTuple):
    check: str
    statement: str


class Broken(NamedTuple):
    check: str
    seen: str
    expected: str
    replicate: int
    cause: str


Outcome: TypeAlias = Held | Broken


def _in_every(check: str, broken: Array, seen: str, expected: str, cause: str) -> Outcome:
    if not broken.any():
        return Held(check, f"Every replicate has {expected}.")
    seen = f"{seen}, in {int(broken.sum())} of {len(broken)} replicates"
    return Broken(check, seen, expected, int(broken.argmax()), cause)


@dataclass(frozen=True)
class Invariant(ABC):
    start: int = field(default=0, kw_only=True)
    """The first of the coordinates that it is about."""

    @property
    @abstractmethod
    def s(self) -> int: ...

    @abstractmethod
    def outcomes(self, own: Observed) -> Iterator[Outcome]:
        """``own`` holds its coordinates alone. There is none where it cannot be tested."""

    def test(self, observed: Observed) -> Iterator[Outcome]:
        own = slice(self.start, self.start + self.s)
        return self.outcomes(
            Observed(observed.points[:, :, own], observed.grids[own], observed.spacing)
        )


@dataclass(frozen=True)
class Boxes(Invariant):
    """Boxes of each shape, which gives the digits of each side, hold equally many points."""

    check: str
    base: int
    depth: int
    shapes: tuple[tuple[int, ...], ...]
    cause: str

    @property
    def s(self) -> int:
        return len(self.shapes[0])

    def outcomes(self, own: Observed) -> Iterator[Outcome]:
        cells, sure = own.cells([self.base**self.depth] * self.s)
        boxes = self.base ** sum(self.shapes[0])
        for shape in self.shapes:
            labels = structure.box_labels(cells, self.base, self.depth, shape)
            broken = structure.is_unbalanced(labels, boxes) & sure
            if broken.any():
                break
        share = own.points.shape[1] // boxes
        expected = f"{share} point{'s' * (share > 1)} in each box of volume 1/{boxes}"
        sides = (f"1/{self.base**k} in x{self.start + j + 1}" for j, k in enumerate(shape) if k)
        seen = f"boxes of {' by '.join(sides)} hold unequal numbers of points"
        yield _in_every(self.check, broken, seen, expected, self.cause)


@dataclass(frozen=True)
class MirrorImages(Invariant):
    dimension: int

    @property
    def s(self) -> int:
        return self.dimension

    def outcomes(self, own: Observed) -> Iterator[Outcome]:
        # Along a generic direction, the k-th lowest point is the mirror image of the k-th highest.
        direction = np.sqrt(np.arange(2, self.s + 2))
        heights = np.sort(own.points @ direction, axis=1)
        gaps = np.abs(heights + heights[:, ::-1] - direction.sum())
        yield _in_every(
            "mirror images",
            (gaps > 4 * direction.sum() * own.spacing).any(axis=1),
            "a point u has no partner 1 - u",
            "1 - u for each point u",
            "the second half is drawn afresh, or mirrored in some coordinates only",
        )


def _unlike_rows(
    theirs: Array, ours: Array, keys: Callable[[Array], list[Array]], is_group: bool
) -> Array | None:
    """For each replicate, whether a point sees the others as no point of the fixed set does.

    None if the fixed set has too many different rows.
    """
    n = len(ours)
    rows = 1 if is_group else n
    if rows > _MOST_ROWS:
        return None
    views = (np.roll(ours, -i, axis=0)[None] for i in range(rows))
    known = np.concatenate([structure.row_signatures(keys(view)) for view in views])
    unlike = np.zeros(len(theirs), dtype=bool)
    for i in range(0, n, n // min(16, structure.anchors(theirs))):
        unlike |= ~np.isin(structure.row_signatures(keys(np.roll(theirs, -i, axis=1))), known)
    return unlike


def _as_the_fixed_points(check: str, broken: Array, what: str, cause: str) -> Outcome:
    seen = f"the {what} between points are other ones"
    return _in_every(check, broken, seen, f"the {what} of the fixed points", cause)


@dataclass(frozen=True)
class Differences(Invariant):
    """The points differ modulo 1 as the fixed ones do."""

    fixed: PointSet
    is_group: bool

    @property
    def s(self) -> int:
        return self.fixed.s

    def outcomes(self, own: Observed) -> Iterator[Outcome]:
        if max(self.fixed.denominators) * own.spacing > 1 / 16:
            return
        grid = np.array(self.fixed.denominators)

        def keys(x: Array) -> list[Array]:
            steps = (x - x[:, :1]) * grid
            nearest = np.rint(steps)
            off = np.abs(steps - nearest) > 4 * own.spacing * grid
            return list(np.moveaxis(np.where(off, grid, nearest % grid).astype(np.int64), 2, 0))

        broken = _unlike_rows(own.points, as_floats(self.fixed), keys, self.is_group)
        if broken is not None:
            cause = (
                "another generating vector or size, a dropped point, or a shift that differs from "
                "point to point"
            )
            yield _as_the_fixed_points("differences", broken, "differences modulo 1", cause)


class DigitRelation(NamedTuple):
    """What a digital randomization keeps of two points."""

    describe: Callable[[Array, Array, int, int], Array]
    name: str


DIGITWISE_DIFFERENCES = DigitRelation(structure.digit_differences, "digitwise differences")
DIFFERING_PLACES = DigitRelation(structure.differing_digits, "places where digits differ")
SHARED_LEADING_DIGITS = DigitRelation(
    structure.first_difference, "numbers of shared leading digits"
)


@dataclass(frozen=True)
class DigitStructure(Invariant):
    sampler: DigitalRandomization
    relation: DigitRelation
    is_group: bool

    @property
    def s(self) -> int:
        return self.sampler.s

    def outcomes(self, own: Observed) -> Iterator[Outcome]:
        bases, rows = self.sampler.bases, range(self.sampler.n)
        depths = [min(k, int(log(_FINEST_CELLS, b))) for b, k in zip(bases, self.sampler.depths)]
        counts = [b**k for b, k in zip(bases, depths)]
        columns = [self.sampler.points.cells(j, rows, count) for j, count in enumerate(counts)]
        theirs, sure = own.cells(counts)

        def keys(x: Array) -> list[Array]:
            return [
                self.relation.describe(x[:, :1, j], x[:, :, j], base, depth)
                for j, (base, depth) in enumerate(zip(bases, depths))
            ]

        broken = _unlike_rows(theirs, np.array(columns, dtype=np.int64).T, keys, self.is_group)
        if broken is not None:
            cause = (
                "other generating matrices, a dropped or skipped point, or another randomization "
                "than the stated one"
            )
            yield _as_the_fixed_points("digit structure", broken & sure, self.relation.name, cause)


@dataclass(frozen=True)
class Linearity(Invariant):
    """A linear scramble, unlike a nested one, keeps the digits in a small affine space."""

    sampler: DigitalRandomization
    affine: bool

    @property
    def s(self) -> int:
        return self.sampler.s

    def outcomes(self, own: Observed) -> Iterator[Outcome]:
        # A map that is linear in a prime power is linear in its prime.
        primes = [prime_and_exponent(base)[0] for base in self.sampler.bases]
        depths = [int(log(_FINEST_CELLS, prime)) for prime in primes]
        theirs, sure = own.cells([p**k for p, k in zip(primes, depths)])
        sure = sure[:_MOST_RANKED]
        for j in range(min(self.s, _MOST_RANKED) if sure.any() else 0):
            if (rank := self._telling_rank(j, depths[j])) is None:
                continue
            base, replicates = primes[j], theirs[:_MOST_RANKED, :, j]
            small = np.array([structure.digit_rank(x, base, depths[j]) <= rank for x in replicates])
            outcome = self._outcome(f"x{self.start + j + 1}", rank, small, sure)
            yield outcome
            if isinstance(outcome, Broken):
                return

    def _telling_rank(self, j: int, depth: int) -> int | None:
        """The rank of the fixed digits, if a nested scramble is all but sure to fill more room.

        That takes both digits and points to spare.
        """
        base, exponent = prime_and_exponent(self.sampler.bases[j])
        own_depth = exponent * self.sampler.depths[j]
        cells = self.sampler.cells(j, range(self.sampler.n)).astype(object)
        rank = own_depth if len(cells) > 256 else structure.digit_rank(cells, base, own_depth)
        roomy = base ** (depth - own_depth) >= 1024 and len(set(cells[:256])) >= rank + 2
        return rank if roomy else None

    def _outcome(self, x: str, rank: int, small: Array, sure: Array) -> Outcome:
        if self.affine and small[sure].all():
            return Held("linearity", "The digits are an affine image of the fixed points'.")
        if self.affine:
            return _in_every(
                "linearity",
                ~small & sure,
                f"the digits of {x} span more than {rank} dimensions",
                "digits that are an affine image of the fixed points'",
                "a nested scramble, or noise added to the last digits",
            )
        if not small[sure].all() or sure.sum() < 4:
            return Held("nesting", "The digits are no affine image of the fixed points'.")
        return Broken(
            "nesting",
            f"the digits of {x} stay in an affine space of dimension {rank} in each of the first "
            f"{int(sure.sum())} replicates",
            "independent permutations at the nodes of the digit tree",
            0,
            "a linear scramble or a digital shift sold as a nested one; a linear scramble has the "
            "same variances, but far heavier tails",
        )
