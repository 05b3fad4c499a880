"""Structure that a design has in every replicate, whatever the order of its points."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import partial
from math import log
from typing import NamedTuple, TypeAlias

import numpy as np

from numerics.diagnostics import structure
from numerics.galois import prime_and_exponent
from numerics.point_sets.point_set import PointSet, as_floats, at_indices, floats_at
from numerics.randomness.constants import Array
from numerics.samplers.sampler import DigitalRandomization

_FINEST_CELLS = 1 << 26
"""Digits are compared down to this fineness; deeper ones are left to the statistical checks."""
_FINEST_FAR = 1 << 36
_COARSE = 1 << 11
_MOST_ROWS = 4096
_MOST_PAIRS_IN_FULL = 1 << 21
_MOST_RANKED = 8
"""Coordinates, and replicates, whose digits have their rank taken."""


class Observed(NamedTuple):
    points: Array
    """Shape (replicates, n, s)."""
    grids: Sequence[int]
    """For each coordinate, how many values it can take."""
    spacing: float
    """How far a fine grid may have moved a value."""
    is_rounded: bool = False
    """Whether a value may have been moved up as well as down."""

    def cells(self, counts: Sequence[int]) -> tuple[Array, Array]:
        """Each point's cells, and the replicates in which rounding leaves none of them in doubt."""
        # Binary cells have their edges on a binary grid, so cutting off digits crosses none.
        is_safe = [count > 1 and _is_binary(count) and not self.is_rounded for count in counts]
        slack = [
            0.0 if safe and _is_binary(grid) else self.spacing
            for safe, grid in zip(is_safe, self.grids)
        ]
        doubtful = structure.near_an_edge(self.points, counts, np.array(slack))
        return structure.cells_of(self.points, counts), ~doubtful

    def depth(self, base: int) -> int:
        """How many digits can be compared, with few replicates in doubt."""
        finest = min([_FINEST_CELLS, *(grid for grid in self.grids if grid > _COARSE)])
        if self.is_rounded:
            finest = min(finest, max(1, int(1 / (16 * self.points[0].size * self.spacing))))
        return int(log(finest + 0.5, base))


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


def _in_every(
    check: str, broken: Array, sure: Array | None, seen: str, expected: str, cause: str
) -> Iterator[Outcome]:
    """Only the ``sure`` replicates count. If there is none, there is no outcome."""
    sure = np.ones_like(broken) if sure is None else sure
    broken = broken & sure
    if broken.any():
        seen = f"{seen}, in {int(broken.sum())} of {len(broken)} replicates"
        yield Broken(check, seen, expected, int(broken.argmax()), cause)
    elif sure.all():
        yield Held(check, f"Every replicate has {expected}.")
    elif sure.any():
        count = int(sure.sum())
        yield Held(check, f"All {count} replicates that rounding leaves clear have {expected}.")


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
        part = observed._replace(points=observed.points[:, :, own], grids=observed.grids[own])
        return self.outcomes(part)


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
        yield from _in_every(self.check, broken, sure, seen, expected, self.cause)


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
        yield from _in_every(
            "mirror images",
            (gaps > 4 * direction.sum() * own.spacing).any(axis=1),
            None,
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
    if not is_group and ours.size * n <= _MOST_PAIRS_IN_FULL:
        # Each row may be one of the fixed set's, and yet some be too many.
        few = theirs[: _MOST_PAIRS_IN_FULL // ours.size // n]
        rows_of_few = [structure.row_signatures(keys(np.roll(few, -i, axis=1))) for i in range(n)]
        unlike[: len(few)] |= (np.sort(known) != np.sort(rows_of_few, axis=0).T).any(axis=1)
    return unlike


def _as_the_fixed_points(
    check: str, broken: Array, sure: Array | None, what: str, cause: str
) -> Iterator[Outcome]:
    seen = f"the {what} between points are other ones"
    return _in_every(check, broken, sure, seen, f"the same {what} as the fixed points", cause)


@dataclass(frozen=True)
class Relation(Invariant):
    """The points stand to one another as the fixed ones do."""

    @abstractmethod
    def strays(self, own: Observed, fixed: PointSet, indices: Array) -> Array:
        """For one replicate, whose row k should come from the fixed point ``indices[k]``.

        The entry (k, l, j) says whether rows k and l stand otherwise in coordinate j.
        """


@dataclass(frozen=True)
class Differences(Relation):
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
            what = "differences modulo 1"
            yield from _as_the_fixed_points("differences", broken, None, what, cause)

    def strays(self, own: Observed, fixed: PointSet, indices: Array) -> Array:
        shifts = own.points[0] - floats_at(fixed, indices)
        gaps = (shifts[:, None] - shifts + 0.5) % 1 - 0.5
        return np.asarray(np.abs(gaps) > max(8 * own.spacing, 2.0**-40))


class DigitRelation(NamedTuple):
    """What a digital randomization keeps of two points."""

    describe: Callable[[Array, Array, int, int], Array]
    name: str


DIGITWISE_DIFFERENCES = DigitRelation(structure.digit_differences, "digitwise differences")
DIFFERING_PLACES = DigitRelation(structure.differing_digits, "pattern of differing digits")
SHARED_LEADING_DIGITS = DigitRelation(
    structure.first_difference, "numbers of shared leading digits"
)


@dataclass(frozen=True)
class DigitStructure(Relation):
    sampler: DigitalRandomization
    relation: DigitRelation
    is_group: bool

    @property
    def s(self) -> int:
        return self.sampler.s

    def outcomes(self, own: Observed) -> Iterator[Outcome]:
        bases, rows = self.sampler.bases, range(self.sampler.n)
        depths = [min(k, own.depth(b)) for b, k in zip(bases, self.sampler.depths)]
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
            what = self.relation.name
            yield from _as_the_fixed_points("digit structure", broken, sure, what, cause)

    def strays(self, own: Observed, fixed: PointSet, indices: Array) -> Array:
        found = []
        for j, base in enumerate(self.sampler.bases):
            x = own.points[0, :, j]
            is_cut = _is_binary(base) and _is_binary(own.grids[j]) and not own.is_rounded
            is_whole = is_cut and own.grids[j] <= _FINEST_FAR
            finest = own.grids[j] if is_whole else min(_FINEST_FAR, 1 / (256 * own.spacing))
            depth = int(log(finest + 0.5, base))
            scaled = x * base**depth
            theirs = np.minimum(scaled, base**depth - 1).astype(np.int64)
            ours = at_indices(partial(fixed.cells, j, cells=base**depth), indices).astype(np.int64)
            a, b = (self.relation.describe(c[:, None], c, base, depth) for c in (theirs, ours))
            sure = is_whole | (np.abs(scaled - np.rint(scaled)) > own.spacing * base**depth)
            found.append((a != b) & sure[:, None] & sure)
        return np.stack(found, axis=-1)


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
        depths = [own.depth(prime) for prime in primes]
        theirs, sure = own.cells([p**k for p, k in zip(primes, depths)])
        sure = sure[:_MOST_RANKED]
        for j in range(min(self.s, _MOST_RANKED) if sure.sum() >= 4 else 0):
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
            return Broken(
                "linearity",
                f"the digits of {x} span more than {rank} dimensions",
                "digits that are an affine image of the fixed points'",
                int((~small & sure).argmax()),
                "a nested scramble, or noise added to the last digits",
            )
        if not small[sure].all():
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


@dataclass(frozen=True)
class OfComponents(Invariant):
    """Invariants of the coordinates whose binary digits were interlaced."""

    components: tuple[Invariant, ...]
    factor: int
    dimension: int

    @property
    def s(self) -> int:
        return self.dimension

    def outcomes(self, own: Observed) -> Iterator[Outcome]:
        bits = min(_FINEST_FAR, *own.grids).bit_length() - 1
        depth = bits // self.factor
        cells, sure = own.cells([1 << depth * self.factor] * self.s)
        if min(own.grids) > _FINEST_FAR:  # a double may have been rounded up to an edge
            sure &= (own.points * 2.0 ** (depth * self.factor) % 1 != 0).all(axis=(1, 2))
        if not sure.any():
            return
        parts = structure.deinterlaced(cells[sure], self.factor, depth)
        grids = [1 << depth] * parts.shape[2]
        observed = Observed((parts + 0.5) / 2**depth, grids, 0.0)
        for invariant in self.components:
            for outcome in invariant.test(observed):
                if isinstance(outcome, Broken):
                    replicate = int(np.flatnonzero(sure)[outcome.replicate])
                    seen = f"before the interlacing, {outcome.seen}"
                    yield outcome._replace(seen=seen, replicate=replicate)
                else:
                    yield outcome
