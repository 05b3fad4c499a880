"""Constructors of fixed point sets."""

from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from math import lcm

import sympy as sp

from proofs.arithmetic.columns import objects
from proofs.point_sets.groups import lattice_spanned_by
from proofs.point_sets.words import digits_of
from verify import limits
from verify.designs import arguments as check
from verify.designs import matrices as classical
from verify.designs.arguments import Size, call
from verify.designs.description import Design
from verify.errors import InputError
from verify.language.integrand import read_rational


def listed_design(text: str, rows: Sequence[Sequence[Fraction]]) -> Design:
    columns = list(zip(*rows))
    denominators = [1] * len(columns)
    for j, column in enumerate(columns):
        for denominator in {x.denominator for x in column}:
            denominators[j] = lcm(denominators[j], denominator)
            if denominators[j].bit_length() > 4096:
                raise InputError(
                    f"coordinate {j + 1} has a common denominator of more than 4096 bits; round "
                    "the points"
                )
    numerators = [
        objects([x.numerator * (d // x.denominator) for x in c])
        for c, d in zip(columns, denominators)
    ]
    return Design(
        len(rows), check.dimension(len(columns)), text, "listed", (numerators, denominators)
    )


def net_design(text: str, base: int, columns: Sequence[Sequence[int]], depth: int) -> Design:
    n = check.point_count(base ** len(columns[0]))
    return Design(
        n,
        check.dimension(len(columns)),
        text,
        "net",
        (base, columns, check.digit_count(base, depth)),
    )


def _exponent(base: int, m: object) -> int:
    count = limits.whole_number("m", m, 0, 10**9)
    if count > 32 or base**count > limits.POINTS:
        raise InputError(
            f"m = {count} gives {base}^{count} points, and the limit is 2^32; m is the exponent, "
            "not the number of points"
        )
    return count


def points(values: Sequence[object]) -> Design:
    """The given points of [0, 1)^s: a list of numbers, or a list of points.

    A float stands for the short decimal or simple fraction that rounds to it, so 1/3 is exact.

    Examples
    --------
    >>> points([[0, 0], [1/3, 0.5]])
    points([[0, 0], [1/3, 1/2]])
    """
    given = check.listed("the points", values)
    flat = not check.is_list(given[0])
    table = [[value] for value in given] if flat else check.rectangular("the points", given)
    rows = [[read_rational(x, "a coordinate") for x in row] for row in table]
    for k, row in enumerate(rows):
        for x in row:
            if not 0 <= x < 1:
                raise InputError(
                    f"point {k + 1} has the coordinate {x}; coordinates must be at least 0 and "
                    "below 1"
                )
    return listed_design(call("points", [row[0] for row in rows] if flat else rows), rows)


def lattice(n: Size, z: Sequence[int]) -> Design:
    """The rank-1 lattice whose point i is i z / n modulo 1. The size may be a letter."""
    size = check.size("n", n)
    vector = [
        limits.whole_number("each entry of z", a, -(2**64), 2**64) for a in check.listed("z", z)
    ]
    text, s = call("lattice", size, vector), check.dimension(len(vector))
    if isinstance(size, sp.Basic):
        return Design(size, s, text, "lattice of any size", (size, tuple(vector)))
    return Design(size, s, text, "lattice", ([[Fraction(a, size) for a in vector]], [size]))


def korobov(n: int, a: int, s: int) -> Design:
    """The rank-1 lattice with z = (1, a, a^2, ...) modulo n."""
    n, a = (
        limits.whole_number("n", n, 1, limits.POINTS),
        limits.whole_number("a", a, -(2**64), 2**64),
    )
    vector = [pow(a, j, n) for j in range(check.dimension(s))]
    return replace(lattice(n, vector), _text=call("korobov", n, a, s))


def lattice_rule(generators: Sequence[Sequence[object]]) -> Design:
    """The group, of any rank, that rational vectors generate modulo 1. Each point appears once."""
    table = check.rectangular("the generators", check.listed("the generators", generators))
    limits.whole_number("the number of generators", len(table), 1, 32)
    rows = [[read_rational(x, "a coordinate") for x in row] for row in table]
    check.point_count(lcm(*(x.denominator for row in rows for x in row)))
    group = lattice_spanned_by(rows)
    return Design(
        check.point_count(group.n),
        check.dimension(group.s),
        call("lattice_rule", rows),
        "lattice",
        (group.generators, group.radices),
    )


def sobol(m: int, s: int) -> Design:
    """The first 2^m Sobol' points, with Joe and Kuo's direction numbers, in SciPy's order."""
    m, s = _exponent(2, m), check.dimension(s)
    return net_design(call("sobol", m, s), 2, classical.sobol(m, s), m)


def faure(b: int, m: int, s: int) -> Design:
    """Faure's (0, m, s)-net of b^m points, for a prime b of at least s."""
    b, s = check.prime("the base b", b), check.dimension(s)
    if s > b:
        raise InputError(
            f"a Faure net needs a base of at least its dimension {s}, not {b}; use base "
            f"{sp.nextprime(s - 1)}"
        )
    m = _exponent(b, m)
    return net_design(call("faure", b, m, s), b, classical.faure(b, m, s), m)


def net(b: int, matrices: Sequence[Sequence[Sequence[int]]]) -> Design:
    """The digital net in the prime base b with these generating matrices, each a list of rows.

    Row 1 makes the leading digit, and column 1 multiplies the last digit of the index.
    """
    b = check.prime("the base b", b)
    given = [
        check.listed("each matrix", matrix) for matrix in check.listed("the matrices", matrices)
    ]
    check.rectangular("the rows of the matrices", [row for matrix in given for row in matrix])
    given = [
        [
            [limits.whole_number("each entry of a matrix", a, 0, b - 1) for a in row]
            for row in matrix
        ]
        for matrix in given
    ]
    depth = check.digit_count(b, max(map(len, given)))
    _exponent(b, len(given[0][0]))
    columns = [
        [sum(a * b ** (depth - 1 - k) for k, a in enumerate(column)) for column in zip(*matrix)]
        for matrix in given
    ]
    return net_design(call("net", b, given), b, columns, depth)


def polynomial_lattice(
    modulus: int, a: Sequence[int], *, base: int = 2, digits: int | None = None
) -> Design:
    """The polynomial lattice rule; an integer's digits in ``base`` are a polynomial's coefficients.

    A modulus of degree m gives base^m points. They are cut to m digits, or to ``digits``.
    """
    base = check.prime("the base", base)
    modulus = limits.whole_number("the modulus", modulus, base, base * limits.POINTS - 1)
    vector = [
        limits.whole_number("each polynomial", entry, 0, 2**64) for entry in check.listed("a", a)
    ]
    check.dimension(len(vector))
    depth = (
        len(digits_of(0, base, modulus + 1)) - 1
        if digits is None
        else check.digit_count(base, digits)
    )
    text = call(
        "polynomial_lattice", modulus, vector, base=None if base == 2 else base, digits=digits
    )
    return net_design(text, base, classical.polynomial_lattice(base, modulus, vector, depth), depth)


def halton(n: int, s: int) -> Design:
    """The first n Halton points, from the origin; coordinate j has the j-th prime as its base."""
    n, s = (
        limits.whole_number("n", n, 1, limits.POINTS),
        limits.whole_number("the dimension s of a Halton set", s, 1, 3500),
    )
    return Design(
        n, s, call("halton", n, s), "halton", (n, tuple(int(p) for p in sp.sieve[1 : s + 1]))
    )
