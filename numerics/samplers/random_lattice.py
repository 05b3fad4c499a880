"""A shifted rank-1 lattice, each of whose components is uniform on the units modulo n."""

from fractions import Fraction
from math import isqrt
from typing import Any

import numpy as np

from numerics.point_sets.point_set import indices
from numerics.randomness.constants import Array
from numerics.randomness.sources import WORD, Path, Real, Source
from numerics.randomness.streams import below, to_unit, words
from numerics.samplers.sampler import Sampler

_UNIT, _SHIFT = 0, 1


def _prime_powers(n: int) -> list[tuple[int, int]]:
    """Each prime of n, with its power in n."""
    found = []
    for p in range(2, isqrt(n) + 1):
        power = 1
        while n % p == 0:
            n //= p
            power *= p
        if power > 1:
            found.append((p, power))
    return [*found, (n, n)] if n > 1 else found


class RandomLattice(Sampler):
    def __init__(self, n: int, s: int) -> None:
        self.n = n
        self.s = s
        self._factors = _prime_powers(n)
        self._counts = [q - q // p for p, q in self._factors]

    def _unit(self, choices: list[Any]) -> Any:
        """From the number of a unit modulo each prime power, by the Chinese remainder theorem."""
        units = [c + c // (p - 1) + 1 for c, (p, _) in zip(choices, self._factors)]
        return sum(u * (self.n // q) for u, (_, q) in zip(units, self._factors)) % self.n

    def columns(self, source: Source, path: Path = ()) -> list[list[Real]]:
        columns = []
        for j in range(self.s):
            counts = enumerate(self._counts)
            z = self._unit([source.choice((*path, j, _UNIT, k), count) for k, count in counts])
            shift = source.uniform((*path, j, _SHIFT))
            columns.append([(shift + Fraction(i * z, self.n)) % 1 for i in range(self.n)])
        return columns

    def fill(self, out: Array, keys: Array, rows: range) -> None:
        whole, part = divmod(WORD, self.n)
        for j in range(self.s):
            counts = enumerate(self._counts)
            z = self._unit([below(words(keys[:, None], j, _UNIT, k), c) for k, c in counts])
            cells = indices(rows) * z % self.n
            steps = cells * np.uint64(whole % WORD) + cells * part // self.n
            out[j] = to_unit(words(keys[:, None], j, _SHIFT) + steps)
