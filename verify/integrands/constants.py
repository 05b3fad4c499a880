"""Numbers as users give them: text, floats, fractions of any library, and our own results."""

from fractions import Fraction

import numpy as np
import sympy as sp

from proofs.arithmetic.balls import to_rational
from verify import limits
from verify.errors import InputError, shorten
from verify.integrands.integrand import of_expression, of_text
from verify.results.number import Number
from verify.sequences import one_or_more
from verify.wording import phrase

_LONGEST_DECIMAL = 12  # significant digits
_LARGEST_DENOMINATOR = 1 << 22


def read_constant(given: object, what: str) -> sp.Expr:
    """A real constant, such as 2/1024 or pi/4."""
    if isinstance(given, Number):
        given = given.exact if given.exact is not None else given.decimal
    if not isinstance(given, str | sp.Basic):
        return to_rational(read_rational(given, what))
    if isinstance(given, str):
        constant = of_text(given, limits.DIMENSION).expr
    else:
        constant = of_expression(given, limits.DIMENSION).expr
    if constant.free_symbols:
        raise InputError(f"{what} must be a number, not {shorten(given)}")
    return constant


def read_rational(given: object, what: str) -> Fraction:
    """A float stands for the short decimal or the simple fraction that rounds to it."""
    if isinstance(given, str | sp.Basic | Number):
        given = read_constant(given, what)
    if isinstance(given, float | np.floating):
        if not np.isfinite(given):
            raise InputError(f"{what} must be a finite number, not {given}")
        return _meant_by(float(given))
    if (
        not isinstance(given, bool)
        and hasattr(given, "numerator")
        and hasattr(given, "denominator")
    ):
        return Fraction(int(given.numerator), int(given.denominator))
    raise InputError(f"{what} must be a rational number, not {shorten(given)}")


def _meant_by(value: float) -> Fraction:
    mantissa = f"{value:.15e}".partition("e")[0].rstrip("0")
    if len(mantissa) <= _LONGEST_DECIMAL + 1:
        return Fraction(repr(value))
    simple = Fraction(value).limit_denominator(_LARGEST_DENOMINATOR)
    return simple if float(simple) == value else Fraction(value)


def counted(given: object, count: int, what: str, owners: str = "controls") -> list[object]:
    """One entry for each of the ``owners``: from a list, a single value, or text with commas."""
    entries = one_or_more(given.strip("[] ").split(",") if isinstance(given, str) else given)
    if len(entries) != count:
        raise InputError(
            f"there are {count} {owners} and {len(entries)} {what}; give one for each"
            + phrase(command=", separated by commas", python="")
        )
    return entries


def confidence_level(given: object) -> Fraction:
    level = Fraction(95, 100) if given is None else read_rational(given, "the level")
    if not 0 < level < 1:
        raise InputError(f"the level must be strictly between 0 and 1, as in 0.95, not {level}")
    return level
