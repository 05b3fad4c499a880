"""Generating matrices of the classical nets, each column as one integer, leading digit first."""

from collections.abc import Sequence
from math import comb

from flint import nmod_poly

Columns = list[list[int]]


def sobol_columns(polynomial: int, initial: Sequence[int], m: int) -> list[int]:
    """Sobol's recurrence, to m digits. The polynomial 1 gives the first coordinate."""
    degree = polynomial.bit_length() - 1
    numbers = list(initial[:degree]) if degree else [1] * m
    while len(numbers) < m:
        new = numbers[-degree]
        for k in range(1, degree + 1):
            new ^= (polynomial >> degree - k & 1) * numbers[-k] << k
        numbers.append(new)
    return [number << m - 1 - k for k, number in enumerate(numbers[:m])]


def sobol(directions: Sequence[tuple[int, Sequence[int]]], m: int) -> Columns:
    """From a polynomial and initial numbers for each coordinate; in Gray-code order, as SciPy's."""
    natural = (sobol_columns(polynomial, initial, m) for polynomial, initial in directions)
    return [[a ^ b for a, b in zip(columns, [0, *columns])] for columns in natural]


def faure(base: int, m: int, s: int) -> Columns:
    """Powers of Pascal's matrix (Faure 1982)."""
    return [
        [
            sum(
                comb(k, row) * j ** (k - row) % base * base ** (m - 1 - row) for row in range(k + 1)
            )
            for k in range(m)
        ]
        for j in range(s)
    ]


def polynomial_lattice(base: int, modulus: int, vector: Sequence[int], depth: int) -> Columns:
    """Column k holds the first digits of the Laurent series of x^k a(x) / modulus(x)."""

    def polynomial(number: int) -> nmod_poly:
        return nmod_poly([number // base**k % base for k in range(number.bit_length())], base)

    divisor = polynomial(modulus)
    quotients = (
        [
            (polynomial(a * base**k) % divisor) * polynomial(base**depth) // divisor
            for k in range(divisor.degree())
        ]
        for a in vector
    )
    return [
        [sum(int(c) * base**k for k, c in enumerate(q.coeffs())) for q in row] for row in quotients
    ]


def interlaced(base: int, columns: Columns, depth: int, factor: int, kept: int) -> Columns:
    """Dick's (2008) interlacing of each ``factor`` matrices into one, cut to ``kept`` digits."""
    return [
        [
            sum(
                group[row % factor]
                // base ** (depth - 1 - row // factor)
                % base
                * base ** (kept - 1 - row)
                for row in range(kept)
            )
            for group in zip(*columns[start : start + factor])
        ]
        for start in range(0, len(columns), factor)
    ]
