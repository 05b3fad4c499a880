"""Random words addressed by a path of integers.

Word c under a key is output c of SplitMix64 (Steele, Lea and Flood 2014) started at that key,
and is itself a key. Any input of any replicate can so be had directly: blocks, workers and the
plain path all see the same numbers. NumPy's generators offer no such access.
"""

import numpy as np

from numerics.randomness.constants import BELOW_ONE, FIRST, GAMMA, SECOND, Array

COMPILED_FROM = 1 << 18
"""Coordinates in a block from which loading the compiled loops pays."""


def replicate_keys(seed: int, replicates: range) -> Array:
    root = np.random.SeedSequence(seed).generate_state(1, np.uint64)
    return words(root, np.arange(replicates.start, replicates.stop))


def words(keys: Array, *path: int | Array) -> Array:
    """The words at ``path`` under each key; steps of the path may be arrays, which broadcast."""
    for step in path:
        z = keys + (np.array(step, dtype=np.uint64, ndmin=1) + 1) * np.uint64(GAMMA)
        z ^= z >> 30
        z *= np.uint64(FIRST)
        z ^= z >> 27
        z *= np.uint64(SECOND)
        z ^= z >> 31
        keys = z
    return keys


def below(word: Array, bound: int | Array) -> Array:
    """floor(word * bound / 2^64) for a bound below 2^32: uniform to within 2^-32."""
    bound = np.asarray(bound, dtype=np.uint64)
    return np.asarray(((word >> 32) * bound + ((word & 0xFFFFFFFF) * bound >> 32)) >> 32)


def digits(keys: Array, base: int, count: int) -> Array:
    """``count`` random digits under each key, on a new last axis."""
    if base == 2:
        return keys[..., None] >> np.arange(63, 63 - count, -1).astype(np.uint64) & 1
    return below(words(keys[..., None], np.arange(count)), base)


def permutations(keys: Array, n: int) -> Array:
    """A uniform permutation under each key, on a new last axis, by Fisher and Yates's shuffle."""
    if n > 4096 or keys.size * n >= COMPILED_FROM:
        from numerics.randomness import loops

        return loops.permutations(keys.ravel(), n).reshape(*keys.shape, n)
    places = np.arange(n)
    partners = below(words(keys.reshape(1, -1), places[:, None]), places[:, None] + 1).astype(int)
    result = np.repeat(places[:, None], keys.size, axis=1)
    every_key = np.arange(keys.size)
    for i in range(1, n):
        result[i] = result[partners[i], every_key]
        result[partners[i], every_key] = i
    return result.T.reshape(*keys.shape, n)


def to_unit(word: Array) -> Array:
    """word / 2^64, rounded to a double strictly between 0 and 1."""
    return np.asarray(np.minimum((word | 1).astype(np.float64) * 2.0**-64, BELOW_ONE))


def in_cell(cell: Array, position: Array, cells: int) -> Array:
    """(cell + position) / cells, strictly between 0 and 1."""
    return inside((cell + position) / float(cells))


def inside(x: Array) -> Array:
    return np.asarray(np.clip(x, 2.0**-128, BELOW_ONE, out=x))
