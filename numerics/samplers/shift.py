"""The random shift modulo 1 of Cranley and Patterson (1976)."""

from fractions import Fraction

import numpy as np

from numerics.point_sets.point_set import indices
from numerics.randomness.constants import Array
from numerics.randomness.sources import WORD, Path, Real, Source
from numerics.randomness.streams import to_unit
from numerics.samplers.sampler import Randomization


class Shift(Randomization):
    def column(self, source: Source, path: Path, j: int, values: list[Fraction]) -> list[Real]:
        return [(source.uniform(path) + x) % 1 for x in values]

    def fill_column(self, out: Array, keys: Array, j: int, rows: range, compiled: bool) -> None:
        # Words add modulo 2^64, which is addition modulo 1.
        if (step := self.points.step(j)) is None:
            out[:] = to_unit(keys[:, None] + self.points.cells(j, rows, WORD))
            return
        # With 96 bits of the step, its 2^32 first multiples are right to 63 bits.
        high, low = map(np.uint64, divmod(int(step % 1 * 2**96), 2**32))
        if compiled:
            from numerics.samplers import loops

            loops.shifted_multiples(out, keys, high, low, rows.start)
        else:
            i = indices(rows)
            out[:] = to_unit(keys[:, None] + (i * high + (i * low >> 32)))
