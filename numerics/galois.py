"""Arithmetic of the digits in a base q = p^k, as the field with q elements.

The base-p digits of an element are the coefficients of a polynomial, modulo the irreducible one of
degree k that is least as a number in base p.
"""

from functools import cache
from typing import Any

import numpy as np


@cache
def prime_and_exponent(q: int) -> tuple[int, int]:
    p = next(d for d in range(2, q + 1) if q % d == 0)
    return p, next(k for k in range(1, 64) if p**k == q)


class Digits:
    """Each operation takes integers or arrays of them."""

    def __init__(self, q: int) -> None:
        self.q = q
        self.p, self.k = prime_and_exponent(q)
        self._places = [self.p**i for i in range(self.k)]
        # A modulus is irreducible if no product of nonzero elements is 0. A reducible one has a
        # monic factor of at most half its degree.
        everything = np.arange(1, q)
        factors = [a for i in range(self.k // 2 + 1) for a in range(self.p**i, 2 * self.p**i)]
        self._low_terms = 0
        while self.k > 1 and not all(np.all(self.times(everything, a)) for a in factors):
            self._low_terms += 1

    def _scaled(self, a: Any, c: Any) -> Any:
        """a times an element of the prime field."""
        return sum(a // place % self.p * c % self.p * place for place in self._places)

    def plus(self, a: Any, b: Any) -> Any:
        if self.p == 2:
            return a ^ b
        return sum((a // place + b // place) % self.p * place for place in self._places)

    def negative(self, a: Any) -> Any:
        return self._scaled(a, self.p - 1)

    def times(self, a: Any, b: Any) -> Any:
        total = self._scaled(a, b % self.p)
        for place in self._places[1:]:
            # x^k is minus the lower terms of the modulus.
            carried = self._scaled(self.negative(self._low_terms), a // self._places[-1])
            a = self.plus(a % self._places[-1] * self.p, carried)
            total = self.plus(total, self._scaled(a, b // place % self.p))
        return total

    def inverse(self, a: int) -> int:
        return 1 + int(np.argmax(self.times(np.arange(1, self.q), a) == 1))

    def dot(self, row: Any, vector: Any) -> Any:
        """The sum of products along the first axis of each."""
        total = 0
        for a, b in zip(row, vector):
            total = self.plus(total, self.times(a, b))
        return total

    def matrix_product(self, left: Any, right: Any) -> Any:
        if self.k == 1:
            return left @ right % self.q
        return self.dot(left.T[:, :, None], right[:, None, :])


digits_in = cache(Digits)
