"""The linear scramble of Matousek (1998): a random triangular matrix, then a digital shift."""

from fractions import Fraction

import numpy as np

from numerics.galois import digits_in
from numerics.randomness.constants import Array
from numerics.randomness.sources import Path, Real, Source, digits_in_a_word
from numerics.randomness.streams import below, digits, in_cell, to_unit, words
from numerics.samplers.sampler import DigitalRandomization

_DIAGONAL, _BELOW, _SHIFT, _TAIL = range(4)


class LinearScramble(DigitalRandomization):
    def column(self, source: Source, path: Path, j: int, values: list[Fraction]) -> list[Real]:
        base, depth = self.bases[j], self.depths[j]
        matrix_columns = [
            [0] * k
            + [1 + source.choice((*path, _DIAGONAL, k), base - 1)]
            + source.digits((*path, _BELOW, k), base, depth - 1 - k)
            for k in range(depth)
        ]
        rows = list(zip(*matrix_columns, source.digits((*path, _SHIFT), base, depth)))
        return [
            self.number(
                [digits_in(base).dot(row, [*vector, 1]) for row in rows],
                source.linear_tail((*path, _TAIL), base, vector),
                j,
            )
            for vector in (self.digits(x, j) for x in values)
        ]

    def fill_column(self, out: Array, keys: Array, j: int, rows: range, compiled: bool) -> None:
        if self.bases[j] == 2:
            self._fill_binary(out, keys, j, rows, compiled)
            return
        base, depth, places = self.bases[j], self.depths[j], np.arange(self.depths[j])
        head = np.zeros((len(keys), depth + 1, depth), dtype=np.uint64)
        head[:, places, places] = 1 + below(words(keys[:, None], _DIAGONAL, places), base - 1)
        for k in range(depth):
            head[:, k, k + 1 :] = digits(words(keys, _BELOW, k), base, depth - 1 - k)
        head[:, depth] = digits(words(keys, _SHIFT), base, depth)
        tail = digits(
            words(keys[:, None], _TAIL, np.arange(depth + 1)), base, digits_in_a_word(base)
        )
        vectors = np.array([*self.digit_rows(j, rows), np.ones(len(rows))], dtype=np.uint64)

        def image(matrix: Array) -> Array:
            total = np.zeros(out.shape, dtype=np.uint64)
            for k in range(matrix.shape[2]):
                total = total * base + digits_in(base).matrix_product(matrix[:, :, k], vectors)
            return total

        out[:] = in_cell(image(head), image(tail) / float(base ** tail.shape[2]), base**depth)

    def _fill_binary(self, out: Array, keys: Array, j: int, rows: range, compiled: bool) -> None:
        depth = np.uint64(self.depths[j])
        places = np.arange(depth, dtype=np.uint64)
        leading = ~(~np.uint64(0) >> depth)  # a mask of the first `depth` bits
        tails = words(keys[:, None], _TAIL, np.arange(depth + 1)) >> depth
        # Column k has its diagonal 1 at bit k from the top, and random bits below it.
        lower = (words(keys[:, None], _BELOW, places) >> 1 | 1 << 63) >> places
        matrices = lower & leading | tails[:, :-1]
        origins = words(keys, _SHIFT) & leading | tails[:, -1]

        def image(vectors: Array) -> Array:
            total = np.zeros((len(keys), len(vectors)), dtype=np.uint64)
            for k in range(depth):
                total ^= matrices[:, k, None] * (vectors >> 63 - k & 1)
            return total

        if compiled and (columns := self.binary_columns(j)) is not None:
            from numerics.samplers import loops

            # A scrambled net is a net, so only its generators need scrambling.
            loops.binary_span(out, image(columns), origins, rows.start)
        else:
            out[:] = to_unit(image(self.points.cells(j, rows, 1 << 64)) ^ origins[:, None])
