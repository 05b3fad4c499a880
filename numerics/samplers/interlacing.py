"""Coordinates whose digits are taken in turn from neighbouring ones of another sampler."""

from collections.abc import Sequence
from functools import cache
from math import floor

import numpy as np

from numerics.errors import RunTooLong
from numerics.randomness.constants import Array
from numerics.randomness.sources import Path, Real, Source, digits_in_a_word
from numerics.randomness.streams import inside
from numerics.samplers.sampler import Sampler

_LARGEST_TABLE = 1 << 16


@cache
def _spread(base: int, factor: int) -> Array:
    """For each number of a few digits, the fraction that has them ``factor`` places apart."""
    table = np.zeros(1)
    while len(table) * base <= max(base, _LARGEST_TABLE):
        table = (np.arange(base)[:, None] / base + table / float(base) ** factor).ravel()
    return table


class Interlaced(Sampler):
    """After ``depth`` digits, each component is a uniform input; None if that is not known."""

    def __init__(
        self, inner: Sampler, factor: int, bases: Sequence[int], depth: int | None
    ) -> None:
        self.inner = inner
        self.factor = factor
        self.bases = bases
        self.depth = depth
        self.n = inner.n
        self.s = inner.s // factor
        self.streams = inner.streams

    def columns(self, source: Source, path: Path = ()) -> list[list[Real]]:
        if self.depth is None:
            raise RunTooLong("these interlaced digits have no exhaustive run")
        components = self.inner.columns(source, path)
        groups = (components[j * self.factor :][: self.factor] for j in range(self.s))
        return [
            [self._woven(source, point, base, self.depth) for point in zip(*group)]
            for base, group in zip(self.bases, groups)
        ]

    def _woven(self, source: Source, point: Sequence[Real], base: int, depth: int) -> Real:
        cell = 0
        for level in range(1, depth + 1):
            for x in point:
                cell = cell * base + floor(x * base**level) % base
        tail = source.interlaced([x * base**depth % 1 for x in point], base)
        return (tail + cell) / base ** (depth * self.factor)

    def fill(self, out: Array, keys: Array, rows: range) -> None:
        components = self.inner.block(keys, rows)
        for j, base in enumerate(self.bases):
            table = _spread(base, self.factor)
            step = 1 / float(len(table)) ** self.factor
            out[j] = 0
            for r in range(self.factor):
                rest = components[:, :, j * self.factor + r]
                place = 1 / float(base) ** r
                while place * float(base) ** digits_in_a_word(base) > 1:
                    rest, digits = np.modf(rest * len(table))
                    out[j] += place * table[digits.astype(np.intp)]
                    place *= step
        inside(out)
