"""Random words and permutations, compiled; they have the bits of those in ``streams``.

Import this module late: Numba is slow to load.
"""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.extending import intrinsic
from numpy import uint64

from numerics.randomness.constants import BELOW_ONE, FIRST, GAMMA, SECOND, Array

F = TypeVar("F", bound=Callable[..., Any])


def compiled(function: F) -> F:
    options = {"nogil": True, "error_model": "numpy"}
    try:
        return cast(F, numba.njit(cache=True, **options)(function))
    except RuntimeError:  # no folder is writable
        return cast(F, numba.njit(**options)(function))


def _define_backwards(typing_context: object, word: object) -> tuple[object, object]:
    def generate(context: object, builder: Any, signature: object, args: Any) -> object:
        return builder.bitreverse(args[0])

    return numba.uint64(numba.uint64), generate


backwards: Callable[[uint64], uint64] = intrinsic(_define_backwards)
"""A word with its bits in the opposite order."""


@compiled
def word_at(key: uint64, step: int | uint64) -> uint64:
    z = key + (uint64(step) + uint64(1)) * uint64(GAMMA)
    z = (z ^ z >> uint64(30)) * uint64(FIRST)
    z = (z ^ z >> uint64(27)) * uint64(SECOND)
    return z ^ z >> uint64(31)


@compiled
def unit(word: uint64) -> float:
    x = np.float64(word | uint64(1)) * 2.0**-64
    return x if x < BELOW_ONE else BELOW_ONE


@compiled
def permutations(keys: Array, n: int) -> Array:
    result, half = np.empty((len(keys), n), np.int32), uint64(32)
    for r in range(len(keys)):
        row, key = result[r], keys[r]
        # The partners first, in a loop that vectorizes; each is read just before it is overwritten.
        for i in range(n):
            word, bound = word_at(key, i), uint64(i + 1)
            row[i] = (word >> half) * bound + ((word & uint64(0xFFFFFFFF)) * bound >> half) >> half
        for i in range(1, n):
            partner = np.uint32(row[i])
            row[i] = row[partner]
            row[partner] = i
    return result
