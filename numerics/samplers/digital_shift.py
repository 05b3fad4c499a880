"""The digital shift: one uniform number is added digit by digit, without carries."""

from fractions import Fraction

import numpy as np

from numerics.randomness.constants import Array
from numerics.randomness.sources import Path, Real, Source
from numerics.randomness.streams import digits, words
from numerics.samplers.sampler import DigitalRandomization

_DIGITS, _TAIL = 0, 1


class DigitalShift(DigitalRandomization):
    def column(self, source: Source, path: Path, j: int, values: list[Fraction]) -> list[Real]:
        base = self.bases[j]
        shift = source.digits((*path, _DIGITS), base, self.depths[j])
        tail = source.uniform((*path, _TAIL))
        return [
            self.number([(d + e) % base for d, e in zip(self.digits(x, j), shift)], tail, j)
            for x in values
        ]

    def fill_column(self, out: Array, keys: Array, j: int, rows: range, compiled: bool) -> None:
        base, depth = self.bases[j], self.depths[j]
        shift, tail = words(keys, _DIGITS), words(keys, _TAIL)
        if base == 2:
            shift = shift >> np.uint64(64 - depth)
            if compiled and (columns := self.binary_columns(j)) is not None:
                from numerics.samplers import loops

                origins = shift << np.uint64(64 - depth) | tail >> np.uint64(depth)
                loops.binary_span(out, np.tile(columns, (len(keys), 1)), origins, rows.start)
                return
            cells = self.cells(j, rows) ^ shift[:, None]
        else:
            cells = np.zeros(out.shape, dtype=np.uint64)
            for digit, added in zip(self.digit_rows(j, rows), digits(shift, base, depth).T):
                cells = cells * base + (digit.astype(np.uint64) + added[:, None]) % base
        out[:] = self.numbers(cells, tail[:, None], j)
