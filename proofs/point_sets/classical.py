"""Generating matrices of the classical nets, each column as one integer, leading digit first."""

from collections.abc import Sequence
from itertools import accumulate, islice
from math import comb
from operator import mul
from typing import Any

from proofs.point_sets.galois import galois_field
from proofs.point_sets.words import digits_of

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
    """Powers of Pascal's matrix (Faure 1982; in a prime power, Niederreiter 1987)."""
    field = galois_field(base)

    def column(j: int, k: int) -> int:
        powers = accumulate([field.element(j)] * k, mul, initial=field.element(1))
        entries = [comb(k, i) * power for i, power in enumerate(powers)]  # row k first
        return field.number(entries) * int(base ** (m - 1 - k))

    return [[column(j, k) for k in range(m)] for j in range(s)]


def niederreiter(base: int, m: int, s: int) -> Columns:
    """Row Q e + z holds the Laurent series of x^(e - z - 1) / p^(Q + 1), for p of degree e.

    This is Definition 8.1 of Dick and Pillichshammer (2010).
    """
    field = galois_field(base)

    def row(p: Any, r: int) -> int:
        power, z = divmod(r, p.degree())
        series = field.polynomial(base ** (m + p.degree() - z - 1)) // p ** (power + 1)
        return field.number(series.coeffs())

    matrices = []
    for p in islice(field.irreducibles(), s):
        rows = [digits_of(row(p, r), base, base**m) for r in range(m)]
        places = [base ** (m - 1 - r) for r in range(m)]
        matrices.append([sum(map(mul, column, places)) for column in zip(*rows)])
    return matrices


def polynomial_lattice(base: int, modulus: int, vector: Sequence[int], depth: int) -> Columns:
    """Column k holds the first digits of the Laurent series of x^k a(x) / modulus(x)."""
    field = galois_field(base)
    divisor = field.polynomial(modulus)
    scale = field.polynomial(base**depth)

    def column(a: int, k: int) -> int:
        return field.number((field.polynomial(a * base**k) % divisor * scale // divisor).coeffs())

    return [[column(a, k) for k in range(divisor.degree())] for a in vector]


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


def deinterlaced(base: int, columns: Columns, depth: int, factor: int) -> Columns:
    """The matrices that interlace to these. Each has depth / factor digits, rounded up."""
    own_depth = -(-depth // factor)

    def component(column: int, r: int) -> int:
        digits = digits_of(column, base, base**depth)[r::factor]
        return sum(digit * base ** (own_depth - 1 - k) for k, digit in enumerate(digits))

    return [[component(c, r) for c in matrix] for matrix in columns for r in range(factor)]
