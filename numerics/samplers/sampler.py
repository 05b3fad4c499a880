"""A sampler: one design, written plainly for one replicate and fast for many."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from fractions import Fraction

import numpy as np

from numerics.errors import RunTooLong
from numerics.point_sets.point_set import Net, PointSet
from numerics.randomness.constants import Array
from numerics.randomness.sources import Path, Real, Source, digits_in_a_word
from numerics.randomness.streams import COMPILED_FROM, in_cell, replicate_keys, to_unit, words

MOST_COORDINATES = 1 << 28
"""In one array of points."""


class Sampler(ABC):
    n: int
    s: int
    streams = True
    """Some rows can be made without making them all."""

    @property
    def digits_before_tails(self) -> int | None:
        """After this many digits, if it is known, two points share a uniform input or none."""
        return None

    @abstractmethod
    def columns(self, source: Source, path: Path = ()) -> list[list[Real]]:
        """The plain path: each coordinate of each point, from the inputs under ``path``."""

    @abstractmethod
    def fill(self, out: Array, keys: Array, rows: range) -> None:
        """The fast path: the same for each key, into ``out`` of shape (s, keys, rows)."""

    def block(self, keys: Array, rows: range) -> Array:
        """Points of shape (keys, rows, s). Each coordinate is contiguous, as integrands prefer."""
        if (size := self.s * len(keys) * len(rows)) > MOST_COORDINATES:
            raise RunTooLong(
                f"{size} coordinates at once are past the limit of 2^28; use fewer points or "
                "replicates"
            )
        out = np.empty((self.s, len(keys), len(rows)))
        self.fill(out, keys, rows)
        return out.transpose(1, 2, 0)

    def sample(self, replicates: int, seed: int) -> Array:
        return self.block(replicate_keys(seed, range(replicates)), range(self.n))


class Randomization(Sampler):
    """Randomizes each coordinate of a fixed set on its own."""

    def __init__(self, points: PointSet) -> None:
        self.points, self.n, self.s = points, points.n, points.s

    @abstractmethod
    def column(self, source: Source, path: Path, j: int, values: list[Fraction]) -> list[Real]: ...

    @abstractmethod
    def fill_column(self, out: Array, keys: Array, j: int, rows: range, compiled: bool) -> None:
        """``compiled`` says that the block is large enough for the compiled loops."""

    def columns(self, source: Source, path: Path = ()) -> list[list[Real]]:
        return [
            self.column(
                source, (*path, j), j, [self.points.coordinate(i, j) for i in range(self.n)]
            )
            for j in range(self.s)
        ]

    def fill(self, out: Array, keys: Array, rows: range) -> None:
        # The last rows of a large replicate may be few, but by then the loops are loaded.
        compiled = out.size >= COMPILED_FROM or rows.start * self.s >= COMPILED_FROM
        for j, column_keys in enumerate(words(keys, np.arange(self.s)[:, None])):
            self.fill_column(out[j], column_keys, j, rows, compiled)


class DigitalRandomization(Randomization):
    """Works on the first ``depths[j]`` digits; a uniform tail stands for all the later ones."""

    def __init__(self, points: PointSet, bases: Sequence[int]) -> None:
        super().__init__(points)
        self.bases = bases
        self.depths = [
            next((k for k in range(digits_in_a_word(b)) if b**k % d == 0), digits_in_a_word(b))
            for b, d in zip(bases, points.denominators)
        ]

    @property
    def digits_before_tails(self) -> int:
        return max(self.depths)

    def digits(self, x: Fraction, j: int) -> list[int]:
        return [int(x * self.bases[j] ** (k + 1)) % self.bases[j] for k in range(self.depths[j])]

    def number(self, digits: Sequence[int], tail: Real, j: int) -> Real:
        cell = sum(d * self.bases[j] ** k for k, d in enumerate(reversed(digits)))
        return (tail + cell) / self.bases[j] ** len(digits)

    def cells(self, j: int, rows: range) -> Array:
        return self.points.cells(j, rows, self.bases[j] ** self.depths[j])

    def digit_rows(self, j: int, rows: range) -> list[Array]:
        """Each digit of some points, the leading one first."""
        cells, base = self.cells(j, rows), self.bases[j]
        return [(cells // base**k % base).astype(np.int64) for k in reversed(range(self.depths[j]))]

    def numbers(self, cells: Array, tails: Array, j: int) -> Array:
        """The cell followed by the digits of a word."""
        depth = self.depths[j]
        if self.bases[j] == 2:
            return to_unit(cells << np.uint64(64 - depth) | tails >> np.uint64(depth))
        return in_cell(cells, to_unit(tails), self.bases[j] ** depth)

    def binary_columns(self, j: int) -> Array | None:
        """For a net in base 2, matrix j with its columns at the top of 64-bit words."""
        if not isinstance(self.points, Net) or self.points.base != 2 or self.bases[j] != 2:
            return None
        return np.array(
            [c << 64 - self.points.depths[j] for c in self.points.columns[j]], dtype=np.uint64
        )
