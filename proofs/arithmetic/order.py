"""The order of real constants.

One number has many closed forms, such as 1 - 1/pi and (pi - 1)/pi. SymPy's ``==`` compares the
forms and its ``<`` raises on them, so places on the unit interval are compared here instead.
"""

from collections.abc import Iterable
from fractions import Fraction
from functools import cmp_to_key

from proofs.arithmetic.balls import Exact, sign

_RATIONAL = (Fraction, int)


def is_below(a: Exact, b: Exact) -> bool:
    if type(a) in _RATIONAL and type(b) in _RATIONAL:
        return bool(a < b)
    return sign(a - b) < 0


def is_same(a: Exact, b: Exact) -> bool:
    if type(a) in _RATIONAL and type(b) in _RATIONAL:
        return bool(a == b)
    return sign(a - b) == 0


def smaller(a: Exact, b: Exact) -> Exact:
    return b if is_below(b, a) else a


def larger(a: Exact, b: Exact) -> Exact:
    return b if is_below(a, b) else a


def _compare(a: Exact, b: Exact) -> int:
    return sign(a - b)


ASCENDING = cmp_to_key(_compare)


def distinct_in_order(places: Iterable[Exact]) -> list[Exact]:
    """Of several forms of one number, the first is kept."""
    ordered = sorted(places, key=ASCENDING)
    return [x for k, x in enumerate(ordered) if k == 0 or not is_same(x, ordered[k - 1])]
