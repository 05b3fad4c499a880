"""Exact sums of products at the speed of machine words.

The numerator is found modulo enough 62-bit primes to exceed its bound, and rebuilt by the
Chinese remainder theorem. Products are Montgomery's: each divides by 2^64, which is put back
at the end.
"""

from collections.abc import Callable, Sequence
from functools import cache
from math import prod
from typing import Any

import numpy as np
from flint import fmpq, fmpz
from llvmlite import ir
from numba import types
from numba.extending import intrinsic
from numpy import uint64

from proofs.arithmetic.columns import Array, Column, Inner, Lookup, Spline, Table
from proofs.arithmetic.compilation import compiled
from proofs.arithmetic.limbs import sum_by_limbs

_WORD = 1 << 64


@cache
def _keep_batch_memory() -> None:
    """Free one large block, once.

    After that glibc keeps each batch's memory instead of handing it back to the system. Faulting
    it in again would double the time.
    """
    np.empty(1 << 21)


def sum_by_residues(columns: Sequence[Column], counts: Array) -> fmpq:
    """The same value as the plain path of ``sum_of_products``."""
    _keep_batch_memory()
    factors = [_Factor(column) for column in columns]
    denominator = prod(factor.denominator for factor in factors)
    words = [factor.words.view(np.int64) for factor in factors if factor.words is not None]
    if len(words) == len(factors):
        peaks = [int(counts.max()), *(factor.bound for factor in factors)]
        return fmpq(sum_by_limbs([counts, *words], peaks), denominator)
    return fmpq(_signed_numerator(factors, counts), denominator)


def _signed_numerator(factors: Sequence["_Factor"], counts: Array) -> int:
    # The factor 2 leaves room for the sign.
    bound = 2 * int(counts.sum()) * prod(factor.bound for factor in factors)
    numerator = 0
    modulus = 1
    for index in range(bound.bit_length() // 61 + 1):
        prime = _prime(index)
        running = counts.astype(np.uint64)
        divisions = sum(factor.multiply(running, prime) for factor in factors)
        residue = int(_sum(running, np.uint64(prime))) * pow(_WORD, divisions, prime)
        numerator += modulus * ((residue - numerator) * pow(modulus, -1, prime) % prime)
        modulus *= prime
    return numerator - modulus if 2 * numerator > modulus else numerator


@cache
def _prime(index: int) -> int:
    candidate = (_prime(index - 1) if index else (1 << 62) + 1) - 2
    while not fmpz(candidate).is_prime():
        candidate -= 2
    return candidate


class _Factor:
    """A column as integers over one denominator."""

    def __init__(self, column: Column) -> None:
        self.words: Array | None = None
        if isinstance(column, Spline) and column.arguments.dtype == object:
            column = Lookup(Table([[value] for value in column.values()]), np.arange(len(column)))
        self.column = column
        if isinstance(column, Lookup):
            self.denominator = column.table.denominator
            self.bound = column.table.largest
        elif isinstance(column, Inner):
            self.denominator = column.left.denominator * column.right.denominator
            self.bound = column.left.largest * column.right.largest * column.left.entries.shape[1]
        elif isinstance(column, Spline):
            table = column.coefficients
            self.denominator = table.denominator
            self.bound = max(
                sum(abs(c) * column.end**k for k, c in enumerate(row)) for row in table.numerators
            )
            if self.bound < 1 << 61:
                # The values fit a word, so one wrapping evaluation serves every prime.
                self.words = _spline_words(table.residues(_WORD), column.starts, column.arguments)

    def multiply(self, running: Array, prime: int) -> int:
        """Multiply ``running`` by the column; return how often that divided by 2^64."""
        column = self.column
        moduli = np.uint64(prime), np.uint64(pow(prime, -1, _WORD))
        if self.words is not None:
            _times_words(running, self.words, *moduli)
        elif isinstance(column, Lookup):
            _times_lookup(running, column.table.residues(prime), column.codes, *moduli)
        elif isinstance(column, Inner):
            left, right = column.left.residues(prime), column.right.residues(prime)
            _times_inner(running, left, column.left_codes, right, column.right_codes, *moduli)
            return 2
        elif isinstance(column, Spline):
            numerators = column.coefficients.numerators
            powers = np.array([_WORD**k for k in range(numerators.shape[1])], dtype=object)
            lifted = (numerators * powers % prime).astype(np.uint64)
            _times_spline(running, lifted, column.starts, column.arguments, *moduli)
        return 1


def _define_high(typing_context: object, a: object, b: object) -> tuple[object, object]:
    """The upper word of a 128-bit product, which Numba has no operator for."""

    def generate(
        context: object, builder: Any, signature: object, args: Sequence[object]
    ) -> object:
        wide = ir.IntType(128)
        product = builder.mul(builder.zext(args[0], wide), builder.zext(args[1], wide))
        return builder.trunc(builder.lshr(product, wide(64)), ir.IntType(64))

    return types.uint64(types.uint64, types.uint64), generate


_high: Callable[[uint64, uint64], uint64] = intrinsic(_define_high)


@compiled
def _montgomery(a: uint64, b: uint64, prime: uint64, inverse: uint64) -> uint64:
    """a b / 2^64 modulo the prime, for a below the prime and any word b."""
    difference = _high(a, b) - _high(a * b * inverse, prime)
    return min(difference, difference + prime)


@compiled
def _plus(a: uint64, b: uint64, prime: uint64) -> uint64:
    return min(a + b, a + b - prime)


@compiled
def _piece(starts: Array, argument: uint64) -> int | np.intp:
    return 0 if len(starts) == 1 else np.searchsorted(starts, argument, side="right") - 1


@compiled
def _sum(running: Array, prime: uint64) -> uint64:
    total = uint64(0)
    for value in running:
        total = _plus(total, value, prime)
    return total


@compiled
def _spline_words(coefficients: Array, starts: Array, arguments: Array) -> Array:
    if len(starts) == 1 and coefficients.shape[1] == 3:  # a linear factor: one pass, in registers
        c0, c1, c2 = coefficients[0]
        return (c2 * arguments + c1) * arguments + c0
    words = np.zeros(len(arguments), np.uint64)
    if len(starts) == 1:
        for k in range(coefficients.shape[1] - 1, -1, -1):
            coefficient = coefficients[0, k]
            for i in range(len(words)):
                words[i] = words[i] * arguments[i] + coefficient
        return words
    for i in range(len(words)):
        piece = _piece(starts, arguments[i])
        for k in range(coefficients.shape[1] - 1, -1, -1):
            words[i] = words[i] * arguments[i] + coefficients[piece, k]
    return words


@compiled
def _times_words(running: Array, words: Array, prime: uint64, inverse: uint64) -> None:
    for i in range(len(running)):
        # Adding the prime makes a negative word positive.
        running[i] = _montgomery(running[i], words[i] + prime, prime, inverse)


@compiled
def _times_lookup(
    running: Array, table: Array, codes: Array, prime: uint64, inverse: uint64
) -> None:
    for i in range(len(running)):
        running[i] = _montgomery(running[i], table[codes[i], 0], prime, inverse)


@compiled
def _times_inner(
    running: Array,
    left: Array,
    rows: Array,
    right: Array,
    others: Array,
    prime: uint64,
    inverse: uint64,
) -> None:
    for i in range(len(running)):
        total = uint64(0)
        for k in range(left.shape[1]):
            term = _montgomery(left[rows[i], k], right[others[i], k], prime, inverse)
            total = _plus(total, term, prime)
        running[i] = _montgomery(running[i], total, prime, inverse)


@compiled
def _times_spline(
    running: Array, lifted: Array, starts: Array, arguments: Array, prime: uint64, inverse: uint64
) -> None:
    for i in range(len(running)):
        piece, value = _piece(starts, arguments[i]), uint64(0)
        for k in range(lifted.shape[1] - 1, -1, -1):
            value = _plus(_montgomery(value, arguments[i], prime, inverse), lifted[piece, k], prime)
        running[i] = _montgomery(running[i], value, prime, inverse)
