"""The nested uniform scramble of Owen (1995).

Below the depth at which all different points have parted, each has the tree to itself, and its
remaining digits are one uniform number.
"""

from collections.abc import Sequence
from fractions import Fraction

import numpy as np

from numerics.point_sets.point_set import Halton, PointSet
from numerics.randomness.constants import Array
from numerics.randomness.sources import Path, Real, Source
from numerics.randomness.streams import COMPILED_FROM, permutations, words
from numerics.samplers.sampler import DigitalRandomization
from numerics.samplers.threads import for_each

_TAIL = 64
_KEPT_NODES = 1 << 25
_THREADS_FROM = max(COMPILED_FROM, 1 << 19)


class Owen(DigitalRandomization):
    def __init__(self, points: PointSet, bases: Sequence[int]) -> None:
        super().__init__(points, bases)
        self._trees: dict[int, tuple[int, Array]] = {}
        """By coordinate, the latest replicate's key and its whole scramble."""
        if not isinstance(points, Halton):
            self.depths = [self._parting_depth(j) for j in range(self.s)]

    def __getstate__(self) -> dict[str, object]:
        return {**vars(self), "_trees": {}}

    def _tree(self, j: int, key: np.uint64) -> Array:
        """The blocks of a large replicate share the nodes of its tree, so those are kept."""
        from numerics.samplers import loops

        kept = self._trees.get(j)
        if kept is None or kept[0] != key:
            kept = int(key), np.empty(1 << self.depths[j], dtype=np.uint32)
            loops.mirrored_tree(kept[1], key, self.depths[j])
            self._trees[j] = kept
        return kept[1]

    def _parting_depth(self, j: int) -> int:
        base, depth = self.bases[j], self.depths[j]
        if (columns := self.binary_columns(j)) is not None:
            leaders: dict[int, int] = {}
            for column in columns.tolist():
                while column.bit_length() in leaders:
                    column ^= leaders[column.bit_length()]
                if column:
                    leaders[column.bit_length()] = column
            return 65 - min(leaders, default=65)
        cells = np.sort(self.cells(j, range(self.n)))
        cells = cells[np.append(True, cells[1:] != cells[:-1])]
        while depth and np.all(np.diff(cells // base)):
            cells, depth = cells // base, depth - 1
        return depth

    def column(self, source: Source, path: Path, j: int, values: list[Fraction]) -> list[Real]:
        result = []
        for x in values:
            prefix, scrambled = 0, []
            for level, digit in enumerate(self.digits(x, j)):
                scrambled.append(source.permutation((*path, level, prefix), self.bases[j])[digit])
                prefix = prefix * self.bases[j] + digit
            result.append(self.number(scrambled, source.uniform((*path, _TAIL, prefix)), j))
        return result

    def fill(self, out: Array, keys: Array, rows: range) -> None:
        if out.size < _THREADS_FROM or set(self.bases) != {2}:
            super().fill(out, keys, rows)
            return
        own_keys = words(keys, np.arange(self.s)[:, None])
        for_each(lambda j: self.fill_column(out[j], own_keys[j], j, rows, True), self.s)

    def fill_column(self, out: Array, keys: Array, j: int, rows: range, compiled: bool) -> None:
        base, depth = self.bases[j], self.depths[j]
        if base == 2 and compiled and depth:
            from numerics.samplers import loops

            if (columns := self.binary_columns(j)) is not None:
                cells = loops.binary_words(columns >> np.uint64(64 - depth), rows.start, len(rows))
            else:
                cells = self.cells(j, rows)
            is_a_block = len(keys) == 1 and len(rows) < self.n
            if is_a_block and 1 << depth <= min(2 * self.n, _KEPT_NODES // self.s):
                tree = self._tree(j, keys[0])
                loops.from_mirrored_tree(out[0], tree, cells, depth, words(keys, _TAIL)[0])
            else:
                loops.nested_flips(out, keys, cells, depth, _TAIL)
            return
        prefixes = np.zeros(len(rows), dtype=np.uint64)
        scrambled = np.zeros(out.shape, dtype=np.uint64)
        for level, digit in enumerate(self.digit_rows(j, rows)):
            nodes, node_of = np.unique(prefixes, return_inverse=True)
            maps = permutations(words(keys[:, None], level, nodes), base)
            scrambled = scrambled * base + maps[:, node_of, digit].astype(np.uint64)
            prefixes = prefixes * base + digit.astype(np.uint64)
        out[:] = self.numbers(scrambled, words(keys[:, None], _TAIL, prefixes), j)
