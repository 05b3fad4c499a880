"""Arithmetic on arrays of numerators, modulo a denominator or digit by digit."""

from collections.abc import Iterator, Sequence
from functools import cache

import numpy as np

from proofs.arithmetic.columns import Array

WORD = 1 << 64


def as_words(numerators: Array, denominator: int) -> Array:
    return numerators.astype(np.uint64 if denominator <= WORD else object, copy=False)


def digits_of(value: int, base: int, bound: int) -> tuple[int, ...]:
    """The digits of ``value``, leading one first, padded to hold any value below ``bound``."""
    digits, reach = [], 1
    while reach < bound:
        value, digit = divmod(value, base)
        digits.append(digit)
        reach *= base
    return tuple(reversed(digits))


@cache
def finest_grid(base: int) -> int:
    """The largest power of the base whose cells a word can number."""
    return int(base ** (len(digits_of(0, base, WORD + 1)) - 1))


def modulo(values: Array, modulus: int) -> Array:
    return values & (modulus - 1) if modulus & (modulus - 1) == 0 else values % modulus


def index_digits(rows: Array, radices: Sequence[int]) -> Iterator[Array]:
    """Mixed-radix digits, least significant first."""
    rest = rows.astype(np.int64, copy=False).view(np.uint64)
    for radix in radices[:-1]:
        yield modulo(rest, radix)
        rest = rest // radix
    if radices:
        yield rest


def difference(a: Array, b: Array, denominator: int) -> Array:
    """a - b modulo the denominator."""
    if np.shape(b) == (1,) and b[0] == 0:  # the origin of a group, against a batch
        return a
    if a.dtype == object or denominator & (denominator - 1) == 0:
        return modulo(a - b, denominator)
    return np.asarray(a - b + (a < b) * np.uint64(denominator))


def digit_sum(a: Array, b: Array | np.uint64, base: int, bound: int, *, sign: int = 1) -> Array:
    """a + b, or a - b, digit by digit without carries."""
    if base == 2:
        return np.asarray(a ^ b)
    total, place = np.zeros_like(a + b), 1
    while place < bound:
        x, y = a // place % base, b // place % base
        total += (x + (y if sign > 0 else base - y)) % base * place
        place *= base
    return total


def shared_digits(a: Array, b: Array, base: int, depth: int) -> Array:
    """How many of the ``depth`` digits agree before the first that differs."""
    if base == 2 and depth <= 53:
        return np.asarray(depth - np.frexp((a ^ b).view(np.int64).astype(np.float64))[1])
    places = np.array([base**k for k in range(depth)], dtype=np.uint64)
    return np.asarray(
        depth - np.searchsorted(places, digit_sum(a, b, base, base**depth, sign=-1), "right")
    )


def differing_digits(a: Array, b: Array, base: int, depth: int) -> Array:
    """A bit for each digit, set where a and b differ."""
    if base == 2:
        return np.asarray(a ^ b)
    mask = np.zeros_like(a + b)
    for k in range(depth):
        mask |= (a // base**k % base != b // base**k % base).astype(np.uint64) << k
    return mask
