"""Generating matrices of the classical nets, each column as one integer, leading digit first.

The derivations build theirs by other routes, so that one mistake cannot confirm itself.
"""

from collections.abc import Iterator, Sequence
from itertools import count, islice, product

from numerics.galois import digits_in


def sobol(directions: Sequence[tuple[int, Sequence[int]]], m: int) -> list[list[int]]:
    """From a polynomial and initial numbers for each coordinate; in Gray-code order, as SciPy's."""
    matrices = []
    for polynomial, initial in directions:
        v = _direction_numbers(polynomial, initial, m)
        # The Gray code of 2^k has the bits k and k - 1.
        matrices.append([v[k] ^ v[k - 1] if k else v[0] for k in range(m)])
    return matrices


def _direction_numbers(polynomial: int, initial: Sequence[int], m: int) -> list[int]:
    """As fractions of m digits, by the recurrence of Bratley and Fox (1988)."""
    degree = polynomial.bit_length() - 1
    if degree == 0:
        return [1 << (m - 1 - k) for k in range(m)]
    v = [initial[k] << (m - 1 - k) for k in range(min(degree, m))]
    lags = [lag for lag in range(1, degree + 1) if polynomial & (1 << (degree - lag))]
    for k in range(degree, m):
        new = v[k - degree] >> degree
        for lag in lags:
            new ^= v[k - lag]
        v.append(new)
    return v


def faure(base: int, m: int, s: int) -> list[list[int]]:
    """Column k of matrix j holds the coefficients of (x + j)^k, the constant first (Faure 1982)."""
    field = digits_in(base)
    matrices = []
    for j in range(s):
        power = [1] + [0] * (m - 1)
        columns = []
        for _ in range(m):
            columns.append(_number(power, base))
            power = [field.plus(field.times(j, own), low) for own, low in zip(power, [0, *power])]
        matrices.append(columns)
    return matrices


def niederreiter(base: int, m: int, s: int) -> list[list[int]]:
    """Each row is a series of a power of x over a power of an irreducible (Niederreiter 1988)."""
    matrices = []
    for p in islice(_irreducibles(base), s):
        rows: list[list[int]] = []
        divisor = p
        while len(rows) < m:
            for degree in reversed(range(len(p) - 1)):
                rows.append(_fraction_digits([1] + [0] * degree, divisor, base, m))
            divisor = _product(divisor, p, base)
        matrices.append([_number(column, base) for column in zip(*rows[:m])])
    return matrices


def _irreducibles(base: int) -> Iterator[list[int]]:
    """The monic ones in order, by a sieve for each degree."""
    found: list[list[int]] = []
    for degree in count(1):
        composite = set()
        for p in found:
            if (rest := degree - len(p) + 1) >= len(p) - 1:
                cofactors = (_coefficients(a, base) for a in range(base**rest, 2 * base**rest))
                composite |= {_number(_product(p, a, base), base) for a in cofactors}
        for number in range(base**degree, 2 * base**degree):
            if number not in composite:
                found.append(_coefficients(number, base))
                yield found[-1]


def _product(a: list[int], b: list[int], base: int) -> list[int]:
    field = digits_in(base)
    total = [0] * (len(a) + len(b) - 1)
    for (i, x), (k, y) in product(enumerate(a), enumerate(b)):
        total[i + k] = field.plus(total[i + k], field.times(x, y))
    return total


def in_the_prime_base(base: int, columns: Sequence[Sequence[int]]) -> list[list[int]]:
    """A net in base p^k as one in base p, whose index has k digits for each of the old ones."""
    field = digits_in(base)

    def multiple(column: int, i: int) -> int:
        digits = _coefficients(column, base)
        return _number([field.times(d, field.p**i) for d in digits], base) if i else column

    return [[multiple(c, i) for c in matrix for i in range(field.k)] for matrix in columns]


def interlace(
    base: int, columns: Sequence[Sequence[int]], depth: int, factor: int, kept: int
) -> list[list[int]]:
    """Each group of ``factor`` matrices takes turns to give a row (Dick 2008)."""

    def woven(group: Sequence[int]) -> int:
        padded = [([0] * depth + _coefficients(c, base))[-depth:] for c in group]
        return _number([digit for level in zip(*padded) for digit in level][:kept], base)

    starts = range(0, len(columns), factor)
    return [[woven(group) for group in zip(*columns[j : j + factor])] for j in starts]


def polynomial_lattice(
    base: int, modulus: int, vector: Sequence[int], depth: int
) -> list[list[int]]:
    """Column k starts k digits into the Laurent series of a(x) / modulus(x) (Niederreiter 1992)."""
    divisor = _coefficients(modulus, base)
    m = len(divisor) - 1
    series = (_fraction_digits(_coefficients(a, base), divisor, base, m + depth) for a in vector)
    return [[_number(digits[k : k + depth], base) for k in range(m)] for digits in series]


def _fraction_digits(dividend: list[int], divisor: list[int], base: int, length: int) -> list[int]:
    """The first coefficients of 1/x, 1/x^2, ... in the quotient, by long division."""
    field = digits_in(base)
    inverse = field.inverse(divisor[0])
    remainder = [0] * (len(divisor) - 1)
    quotient = []
    for brought_down in [*dividend, *[0] * length]:
        window = [*remainder, brought_down]
        quotient.append(field.times(window[0], inverse))
        taken = field.negative(quotient[-1])
        remainder = [field.plus(w, field.times(taken, d)) for w, d in zip(window[1:], divisor[1:])]
    return quotient[len(dividend) :]


def _coefficients(number: int, base: int) -> list[int]:
    """The leading one first."""
    digits = []
    while number:
        number, digit = divmod(number, base)
        digits.append(digit)
    return digits[::-1]


def _number(digits: Sequence[int], base: int) -> int:
    total = 0
    for digit in digits:
        total = total * base + digit
    return total
