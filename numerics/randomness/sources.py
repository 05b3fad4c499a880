"""What the plain path of a sampler draws from. The same path always gives the same value."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Sequence
from fractions import Fraction
from math import floor
from typing import Protocol, TypeAlias

from numerics.galois import digits_in
from numerics.randomness.constants import FIRST, GAMMA, SECOND

Path: TypeAlias = tuple[int, ...]

WORD = 1 << 64


class Real(Protocol):
    """A ``Fraction``, or in an exhaustive run an affine function of a uniform input.

    These are all the operations that the plain path of a sampler may use.
    """

    def __add__(self, constant: int | Fraction, /) -> Real: ...
    def __radd__(self, constant: int | Fraction, /) -> Real: ...
    def __sub__(self, constant: int | Fraction, /) -> Real: ...
    def __rsub__(self, constant: int | Fraction, /) -> Real: ...
    def __mul__(self, constant: int | Fraction, /) -> Real: ...
    def __rmul__(self, constant: int | Fraction, /) -> Real: ...
    def __truediv__(self, constant: int, /) -> Real: ...
    def __mod__(self, modulus: int, /) -> Real: ...
    def __abs__(self) -> Real: ...
    def __floor__(self) -> int: ...


def digits_in_a_word(base: int) -> int:
    return next(count for count in range(64, 0, -1) if base**count <= WORD)


class Source(ABC):
    @abstractmethod
    def choice(self, path: Path, bound: int) -> int:
        """Uniform on 0 ... bound - 1."""

    @abstractmethod
    def uniform(self, path: Path) -> Real:
        """Uniform on (0, 1)."""

    @abstractmethod
    def linear_tail(self, path: Path, base: int, vector: Sequence[int]) -> Real:
        """The number whose digits are a random affine image of ``vector``."""

    def interlaced(self, tails: Sequence[Real], base: int) -> Real:
        """The number whose digits are taken in turn from independent uniform numbers."""
        total = Fraction(0)
        for k in range(digits_in_a_word(base)):
            level, r = divmod(k, len(tails))
            total += Fraction(floor(tails[r] * base ** (level + 1)) % base, base ** (k + 1))
        return total

    def digits(self, path: Path, base: int, count: int) -> list[int]:
        return [self.choice((*path, k), base) for k in range(count)]

    def permutation(self, path: Path, n: int) -> list[int]:
        result = list(range(n))
        for i in range(1, n):
            partner = self.choice((*path, i), i + 1)
            result[i], result[partner] = result[partner], i
        return result


class Seeded(Source):
    """The inputs that the fast path gets from the same key, in exact arithmetic."""

    def __init__(self, key: int) -> None:
        self._key = key

    def _word(self, path: Path) -> int:
        z = self._key
        for step in path:
            z = (z + (step + 1) * GAMMA) % WORD
            z = (z ^ z >> 30) * FIRST % WORD
            z = (z ^ z >> 27) * SECOND % WORD
            z ^= z >> 31
        return z

    def choice(self, path: Path, bound: int) -> int:
        return self._word(path) * bound // WORD

    def uniform(self, path: Path) -> Fraction:
        return Fraction(self._word(path), WORD)

    def digits(self, path: Path, base: int, count: int) -> list[int]:
        if base == 2:
            return [int(bit) for bit in f"{self._word(path):064b}"[:count]]
        return super().digits(path, base, count)

    def linear_tail(self, path: Path, base: int, vector: Sequence[int]) -> Fraction:
        count = digits_in_a_word(base)
        columns = [self.digits((*path, k), base, count) for k in range(len(vector) + 1)]
        image = (digits_in(base).dot(row, [*vector, 1]) for row in zip(*columns))
        return sum((Fraction(d, base ** (k + 1)) for k, d in enumerate(image)), Fraction(0))
