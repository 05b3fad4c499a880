"""Samplers built from samplers."""

from abc import abstractmethod
from collections.abc import Sequence

import numpy as np

from numerics.point_sets.point_set import PointSet
from numerics.randomness.constants import Array
from numerics.randomness.sources import Path, Real, Source
from numerics.randomness.streams import inside, permutations, words
from numerics.samplers.sampler import Sampler


class Images(Sampler):
    """Point a * inner.n + i is the inner sampler's point i under map a."""

    def __init__(self, inner: Sampler, maps: int) -> None:
        self.inner = inner
        self.maps = maps
        self.n = inner.n * maps
        self.s = inner.s
        self.streams = inner.streams

    @abstractmethod
    def image(self, a: int, j: int, x: Real) -> Real: ...

    @abstractmethod
    def move(self, a: int, block: Array) -> None:
        """Apply map a in place."""

    def columns(self, source: Source, path: Path = ()) -> list[list[Real]]:
        return [
            [self.image(a, j, x) for a in range(self.maps) for x in column]
            for j, column in enumerate(self.inner.columns(source, path))
        ]

    def fill(self, out: Array, keys: Array, rows: range) -> None:
        size = self.inner.n
        # Successive maps mostly need the same inner rows, which are then made only once.
        made = range(0)
        points = out
        for a in range(rows.start // size, (rows.stop - 1) // size + 1):
            inner_rows = range(max(rows.start - a * size, 0), min(rows.stop - a * size, size))
            if inner_rows != made:
                made = inner_rows
                points = self.inner.block(keys, inner_rows).transpose(2, 0, 1)
            start = a * size + inner_rows.start - rows.start
            target = out[:, :, start : start + len(inner_rows)]
            target[:] = points
            self.move(a, target)
        inside(out)


class Antithetic(Images):
    def __init__(self, inner: Sampler) -> None:
        super().__init__(inner, 2)

    def image(self, a: int, j: int, x: Real) -> Real:
        return 1 - x if a else x

    def move(self, a: int, block: Array) -> None:
        if a:
            np.subtract(1, block, out=block)


class Baker(Images):
    def __init__(self, inner: Sampler) -> None:
        super().__init__(inner, 1)

    def image(self, a: int, j: int, x: Real) -> Real:
        return 1 - abs(2 * x - 1)

    def move(self, a: int, block: Array) -> None:
        np.minimum(block, 1 - block, out=block)
        block *= 2


class Copies(Images):
    def __init__(self, points: PointSet, inner: Sampler) -> None:
        super().__init__(inner, points.n)
        self.points = points

    def image(self, a: int, j: int, x: Real) -> Real:
        return (x + self.points.coordinate(a, j)) % 1

    def move(self, a: int, block: Array) -> None:
        offsets = np.array([float(self.points.coordinate(a, j)) for j in range(self.s)])
        block += offsets[:, None, None]
        block -= block >= 1


class Join(Sampler):
    def __init__(self, parts: Sequence[Sampler]) -> None:
        self.parts, self.n, self.s = parts, parts[0].n, sum(part.s for part in parts)
        self.streams = all(part.streams for part in parts)

    def columns(self, source: Source, path: Path = ()) -> list[list[Real]]:
        return [c for k, part in enumerate(self.parts) for c in part.columns(source, (*path, k))]

    def fill(self, out: Array, keys: Array, rows: range) -> None:
        for k, part in enumerate(self.parts):
            part.fill(out[: part.s], words(keys, k), rows)
            out = out[part.s :]


class Shuffled(Sampler):
    """The rows in random order."""

    streams = False

    def __init__(self, inner: Sampler) -> None:
        self.inner, self.n, self.s = inner, inner.n, inner.s

    def columns(self, source: Source, path: Path = ()) -> list[list[Real]]:
        order = source.permutation((*path, 0), self.n)
        return [[column[i] for i in order] for column in self.inner.columns(source, (*path, 1))]

    def fill(self, out: Array, keys: Array, rows: range) -> None:
        order = permutations(words(keys, 0), self.n)[None, :, rows.start : rows.stop]
        points = self.inner.block(words(keys, 1), range(self.n)).transpose(2, 0, 1)
        out[:] = np.take_along_axis(points, order, axis=2)


def supercube(parts: Sequence[Sampler]) -> Sampler:
    """Latin supercube sampling (Owen 1998)."""
    return Join([Shuffled(part) for part in parts])


class Rows(Sampler):
    """n rows of a sampler, from ``start``."""

    def __init__(self, whole: Sampler, n: int, start: int) -> None:
        self.whole = whole
        self.n = n
        self.start = start
        self.s = whole.s
        self.streams = whole.streams

    def columns(self, source: Source, path: Path = ()) -> list[list[Real]]:
        return [column[self.start :][: self.n] for column in self.whole.columns(source, path)]

    def fill(self, out: Array, keys: Array, rows: range) -> None:
        self.whole.fill(out, keys, range(self.start + rows.start, self.start + rows.stop))
