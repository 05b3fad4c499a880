"""Checks on the arguments of the design constructors."""

from collections.abc import Sequence
from typing import Any, TypeAlias, TypeVar

import sympy as sp

from numerics.randomness.sources import digits_in_a_word
from verify import limits
from verify.errors import InputError, shorten
from verify.sequences import as_list

Size: TypeAlias = int | str | sp.Symbol
Count: TypeAlias = int | sp.Expr
"""A number of points or of cells, or an expression in a letter that stands for one."""
C = TypeVar("C", int, Count)


def size(name: str, value: object) -> int | sp.Symbol:
    """A number of points or cells, or a letter that stands for one."""
    if isinstance(value, str | sp.Symbol):
        letter = str(value)
        # SymPy reads these capitals as its own constants and functions.
        if len(letter) != 1 or not (letter.isascii() and letter.isalpha()) or letter in "xEINOQS":
            raise InputError(
                f"{name} must be a whole number or a letter such as n, not {shorten(value)}"
            )
        return sp.Symbol(letter, positive=True, integer=True)
    return limits.whole_number(name, value, 1, limits.POINTS)


def point_count(count: C) -> C:
    if isinstance(count, int) and count > limits.POINTS:
        raise InputError(
            f"the design has about 2^{count.bit_length() - 1} points, and the limit is 2^32"
        )
    return count


def dimension(value: object) -> int:
    return limits.whole_number("the dimension s", value, 1, limits.DIMENSION)


def base(name: str, value: object) -> int:
    """A prime, or a power of one."""
    number = limits.whole_number(name, value, 2, limits.LARGEST_BASE)
    if not sole_prime(number):
        raise InputError(
            f"{name} must be a prime or a power of one, not {number}; the next is "
            f"{next_base(number)}"
        )
    return number


def next_base(least: int) -> int:
    return next((q for q in range(max(least, 2), limits.LARGEST_BASE) if sole_prime(q)), least)


def digit_count(base: int, value: object) -> int:
    most = digits_in_a_word(base)
    return limits.whole_number(
        f"the number of digits in base {base} (64 bits at most)", value, 0, most
    )


def sole_prime(number: int) -> int | None:
    """The prime of which the number is a power, if it may be a base."""
    primes = sp.sieve.primerange(min(limits.LARGEST_BASE, number) + 1)
    first = next((int(p) for p in primes if number % p == 0), None)
    return first if first and pow(first, number.bit_length(), number) == 0 else None


def at_size(count: Count, size: int) -> int:
    """The count with ``size`` for its letter."""
    if isinstance(count, int):
        return count
    return int(count.xreplace(dict.fromkeys(count.free_symbols, sp.Integer(size))))


def listed(name: str, value: object) -> list[Any]:
    """The entries of a list, an array, a series or a data frame."""
    entries = as_list(value)
    if not entries:
        raise InputError(
            f"{name} must be a list in square brackets that is not empty, not {shorten(value)}"
        )
    return entries


def rectangular(name: str, rows: Sequence[object]) -> list[list[Any]]:
    table = [listed(f"each of {name}", row) for row in rows]
    for k, row in enumerate(table):
        if len(row) != len(table[0]):
            raise InputError(
                f"{name} differ in length: the first has {len(table[0])} entries, number {k + 1} "
                f"has {len(row)}"
            )
    return table


def written(value: object) -> str:
    """An argument in the notation."""
    return f"[{', '.join(map(written, value))}]" if isinstance(value, list | tuple) else str(value)


def call(name: str, *args: object, **options: object) -> str:
    given = [f"{key}={value}" for key, value in options.items() if value is not None]
    return f"{name}({', '.join([*map(written, args), *given])})"


def rows_of(whole: object, n: int, start: int) -> str:
    return call("head", call("skip", whole, start) if start else whole, n)
