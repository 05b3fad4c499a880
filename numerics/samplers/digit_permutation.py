"""One uniform permutation for each digit position, shared by all points (Matousek 1998)."""

from fractions import Fraction

import numpy as np

from numerics.randomness.constants import Array
from numerics.randomness.sources import Path, Real, Source
from numerics.randomness.streams import permutations, words
from numerics.samplers.sampler import DigitalRandomization

_DIGITS, _TAIL = 0, 1


class DigitPermutation(DigitalRandomization):
    def column(self, source: Source, path: Path, j: int, values: list[Fraction]) -> list[Real]:
        maps = [
            source.permutation((*path, _DIGITS, k), self.bases[j]) for k in range(self.depths[j])
        ]
        # All later digits are 0 in every point, so they become one uniform tail.
        tail = source.uniform((*path, _TAIL))
        return [
            self.number([p[d] for p, d in zip(maps, self.digits(x, j))], tail, j) for x in values
        ]

    def fill_column(self, out: Array, keys: Array, j: int, rows: range, compiled: bool) -> None:
        base = self.bases[j]
        cells = np.zeros(out.shape, dtype=np.uint64)
        for k, digit in enumerate(self.digit_rows(j, rows)):
            maps = permutations(words(keys, _DIGITS, k), base).astype(np.uint64)
            cells = cells * base + maps[:, digit]
        out[:] = self.numbers(cells, words(keys, _TAIL)[:, None], j)
