"""The fraction that a float in a sampler's code stands for."""

from fractions import Fraction
from functools import lru_cache
from math import isfinite

from numerics.tracing.expressions import Number, plain

_SHORT_MANTISSA = 1 << 44
_LARGEST_DENOMINATOR = 1 << 20
_LONGEST_DECIMAL = 12
_ROUNDING = Fraction(1, 1 << 52)
_MOST_ROUNDINGS = 1 << 10


@lru_cache(maxsize=1 << 14)
def fraction_meant(x: float) -> Number | None:
    """The small fraction or short decimal within rounding of x, if there is one."""
    if not isfinite(x):
        raise ValueError(f"{x} is not a real number")
    exact = Fraction(x)
    if abs(exact.numerator) < _SHORT_MANTISSA or exact.denominator == 1:
        return plain(exact)
    near = exact.limit_denominator(_LARGEST_DENOMINATOR)
    # A multiple of 1/q that was reduced modulo 1 has been rounded at a size of up to q. The last
    # bound keeps the chance small that an irrational number passes.
    q = near.denominator
    reach = _ROUNDING * max(Fraction(1), abs(near)) * min(2 * q, _MOST_ROUNDINGS)
    reach = min(reach, max(_ROUNDING * abs(near), Fraction(1, 10**6 * q * q)))
    if near and abs(near - exact) <= reach:
        return plain(near)
    decimal = f"{x:.{_LONGEST_DECIMAL - 1}e}"
    return Fraction(decimal) if float(decimal) == x else None
