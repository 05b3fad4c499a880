"""Generating matrices of the classical nets, each column as one integer, leading digit first.

The derivations build theirs by other routes, so that one mistake cannot confirm itself.
"""

from collections.abc import Sequence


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
    matrices = []
    for j in range(s):
        power = [1] + [0] * (m - 1)
        columns = []
        for _ in range(m):
            columns.append(_number(power, base))
            power = [(j * own + lower) % base for own, lower in zip(power, [0, *power])]
        matrices.append(columns)
    return matrices


def polynomial_lattice(
    base: int, modulus: int, vector: Sequence[int], depth: int
) -> list[list[int]]:
    """Column k starts k digits into the Laurent series of a(x) / modulus(x) (Niederreiter 1992)."""
    divisor = _coefficients(modulus, base)
    m = len(divisor) - 1
    series = (_fraction_digits(_coefficients(a, base), divisor, base, m + depth) for a in vector)
    return [[_number(digits[k : k + depth], base) for k in range(m)] for digits in series]


def _fraction_digits(dividend: list[int], divisor: list[int], base: int, count: int) -> list[int]:
    """The first coefficients of 1/x, 1/x^2, ... in the quotient, by long division."""
    inverse = pow(divisor[0], -1, base)
    remainder = [0] * (len(divisor) - 1)
    quotient = []
    for brought_down in [*dividend, *[0] * count]:
        window = [*remainder, brought_down]
        quotient.append(window[0] * inverse % base)
        remainder = [(w - quotient[-1] * d) % base for w, d in zip(window[1:], divisor[1:])]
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
