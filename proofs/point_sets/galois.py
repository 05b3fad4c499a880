"""The field of q = p^k elements, whose elements are the digits in base q.

The base-p digits of an element are the coefficients of a polynomial, modulo the irreducible one of
degree k that is least as a number in base p. Addition is then digitwise in base p.
"""

from collections.abc import Iterator, Sequence
from functools import cache
from itertools import count
from typing import Any

from flint import fmpz, fmpz_mod_poly_ctx, fq_default_ctx, fq_default_poly_ctx


@cache
def prime_power(base: int) -> tuple[int, int]:
    """The prime and its exponent."""
    ((prime, exponent),) = fmpz(base).factor()
    return int(prime), int(exponent)


def _from_the_last(number: int, base: int) -> list[Any]:
    return [number // base**k % base for k in range(number.bit_length()) if base**k <= number]


class GaloisField:
    def __init__(self, q: int) -> None:
        self.q = q
        self.p, self.k = prime_power(q)
        over_p = fmpz_mod_poly_ctx(self.p)
        monic = (over_p(_from_the_last(number, self.p)) for number in count(q))
        self._elements: Any = fq_default_ctx(modulus=next(f for f in monic if f.is_irreducible()))
        self._polynomials: Any = fq_default_poly_ctx(self._elements)

    def element(self, digit: int) -> Any:
        return self._elements(digit if self.k == 1 else _from_the_last(digit, self.p) or 0)

    def polynomial(self, number: int) -> Any:
        """The one whose coefficients are the number's digits in base q."""
        return self._polynomials([self.element(d) for d in _from_the_last(number, self.q)])

    def number(self, elements: Sequence[Any]) -> int:
        """The one with these digits, the last digit first."""
        digits = (sum(int(c) * self.p**k for k, c in enumerate(x.to_list())) for x in elements)
        return sum(digit * self.q**k for k, digit in enumerate(digits))

    def irreducibles(self) -> Iterator[Any]:
        """The monic ones, in the order of their numbers."""
        for degree in count(1):
            monic = map(self.polynomial, range(self.q**degree, 2 * self.q**degree))
            yield from (f for f in monic if f.is_irreducible())


galois_field = cache(GaloisField)


def over_the_prime(q: int, columns: Sequence[Sequence[int]]) -> list[list[int]]:
    """The same net in base p: each column is followed by its multiples by x, x^2 and so on."""
    p, k = prime_power(q)
    if k == 1:
        return [list(matrix) for matrix in columns]
    field = galois_field(q)
    powers = [field.element(p**i) for i in range(k)]
    return [
        [field.number((field.polynomial(c) * x).coeffs()) for c in matrix for x in powers]
        for matrix in columns
    ]
