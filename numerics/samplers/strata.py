"""Independent points, cubic strata and Latin hypercubes (McKay, Beckman and Conover 1979)."""

from fractions import Fraction
from typing import Any

import numpy as np

from numerics.galois import digits_in
from numerics.point_sets.point_set import indices
from numerics.randomness.constants import Array
from numerics.randomness.sources import WORD, Path, Real, Source
from numerics.randomness.streams import COMPILED_FROM, in_cell, permutations, to_unit, words
from numerics.samplers.sampler import Sampler

_ORDER, _POSITION, _COARSE, _FINE = range(4)


class Independent(Sampler):
    def __init__(self, n: int, s: int) -> None:
        self.n, self.s = n, s

    def columns(self, source: Source, path: Path = ()) -> list[list[Real]]:
        return [[source.uniform((*path, j, i)) for i in range(self.n)] for j in range(self.s)]

    def fill(self, out: Array, keys: Array, rows: range) -> None:
        for j in range(self.s):
            out[j] = to_unit(words(keys[:, None], j, indices(rows)))


class Center(Independent):
    def columns(self, source: Source, path: Path = ()) -> list[list[Real]]:
        return [[Fraction(1, 2)] * self.n for _ in range(self.s)]

    def fill(self, out: Array, keys: Array, rows: range) -> None:
        out[:] = 0.5


def _jitter(out: Array, cells: Array, keys: Array, count: int, rows: range) -> None:
    """A uniform point in each given cell, out of ``count``."""
    if out.size * 4 >= COMPILED_FROM:
        from numerics.samplers import loops

        loops.jittered(out, np.ascontiguousarray(cells, dtype=np.int32), keys, count, rows.start)
    else:
        out[:] = in_cell(cells, to_unit(words(keys[:, None], indices(rows))), count)


class LatinHypercube(Independent):
    streams = False

    def place(self, source: Source, path: Path, i: int, cell: int) -> Real:
        return (source.uniform((*path, i)) + cell) / self.n

    def place_all(self, out: Array, keys: Array, cells: Array, rows: range) -> None:
        _jitter(out, cells, keys, self.n, rows)

    def columns(self, source: Source, path: Path = ()) -> list[list[Real]]:
        orders = (source.permutation((*path, j, _ORDER), self.n) for j in range(self.s))
        return [
            [self.place(source, (*path, j, _POSITION), i, cell) for i, cell in enumerate(order)]
            for j, order in enumerate(orders)
        ]

    def fill(self, out: Array, keys: Array, rows: range) -> None:
        for j in range(self.s):
            cells = permutations(words(keys, j, _ORDER), self.n)[:, rows.start : rows.stop]
            self.place_all(out[j], words(keys, j, _POSITION), cells, rows)


class CenteredLatinHypercube(LatinHypercube):
    """Midpoints of the cells (Patterson 1954)."""

    def place(self, source: Source, path: Path, i: int, cell: int) -> Real:
        return Fraction(2 * cell + 1, 2 * self.n)

    def place_all(self, out: Array, keys: Array, cells: Array, rows: range) -> None:
        out[:] = (cells + 0.5) / self.n


class ModifiedLatinHypercube(LatinHypercube):
    """One uniform shift serves all points (Ben-Ameur, L'Ecuyer and Lemieux 2004, Example 9)."""

    def place(self, source: Source, path: Path, i: int, cell: int) -> Real:
        return (source.uniform(path) + Fraction(cell, self.n)) % 1

    def place_all(self, out: Array, keys: Array, cells: Array, rows: range) -> None:
        whole, part = divmod(WORD, self.n)
        cells = cells.astype(np.uint64)
        out[:] = to_unit(keys[:, None] + cells * np.uint64(whole % WORD) + cells * part // self.n)


class Stratified(Sampler):
    """One point in each of k^s cubes, in random order, so that each point is uniform."""

    streams = False

    def __init__(self, k: int, s: int) -> None:
        self.k, self.n, self.s = k, k**s, s

    def columns(self, source: Source, path: Path = ()) -> list[list[Real]]:
        cubes = source.permutation((*path, _ORDER), self.n)
        return [
            [
                (source.uniform((*path, _POSITION, j, i)) + c // self.k**j % self.k) / self.k
                for i, c in enumerate(cubes)
            ]
            for j in range(self.s)
        ]

    def fill(self, out: Array, keys: Array, rows: range) -> None:
        cubes = permutations(words(keys, _ORDER), self.n)[:, rows.start : rows.stop]
        for j in range(self.s):
            _jitter(out[j], cubes // self.k**j % self.k, words(keys, _POSITION, j), self.k, rows)


class OrthogonalHypercube(Sampler):
    """Tang's (1993) hypercube on Bose's array, with its symbols permuted and its rows shuffled.

    Row (a, b) has the symbols a, b, a + b, 2a + b and so on. Only those past the second need a
    field, so in two dimensions k is any number.
    """

    streams = False

    def __init__(self, k: int, s: int) -> None:
        self.k = k
        self.n = k * k
        self.s = s

    def _symbol_and_rank(self, row: Any, j: int) -> tuple[Any, Any]:
        """A row's symbol in coordinate j, and its place among the rows with that symbol."""
        a, b = divmod(row, self.k)
        if j < 2:
            return (b, a) if j else (a, b)
        field = digits_in(self.k)
        return field.plus(field.times(a, j - 1), b), a

    def columns(self, source: Source, path: Path = ()) -> list[list[Real]]:
        rows = source.permutation((*path, _ORDER), self.n)

        def coordinate(i: int, j: int) -> Real:
            symbol, rank = self._symbol_and_rank(rows[i], j)
            coarse = source.permutation((*path, _COARSE, j), self.k)[symbol]
            fine = source.permutation((*path, _FINE, j, symbol), self.k)[rank]
            return (source.uniform((*path, _POSITION, j, i)) + (coarse * self.k + fine)) / self.n

        return [[coordinate(i, j) for i in range(self.n)] for j in range(self.s)]

    def fill(self, out: Array, keys: Array, rows: range) -> None:
        order = permutations(words(keys, _ORDER), self.n)[:, rows.start : rows.stop]
        each = np.arange(len(keys))[:, None]
        for j in range(self.s):
            symbol, rank = self._symbol_and_rank(order.astype(np.int64), j)
            coarse = permutations(words(keys, _COARSE, j), self.k)
            fine = permutations(words(keys[:, None], _FINE, j, np.arange(self.k)), self.k)
            cells = coarse[each, symbol] * self.k + fine[each, symbol, rank]
            _jitter(out[j], cells, words(keys, _POSITION, j), self.n, rows)
