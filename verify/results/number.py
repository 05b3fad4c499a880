"""A number that says how it is known."""

from __future__ import annotations

from dataclasses import dataclass
from decimal import MAX_EMAX, MIN_EMIN, ROUND_CEILING, ROUND_HALF_EVEN, Context, Decimal
from fractions import Fraction
from typing import Any, Literal

import numpy as np
import sympy as sp
from flint import fmpz
from sympy.printing.str import StrPrinter

from proofs.arithmetic.values import Value
from verify import limits
from verify.errors import InputError, shorten


@dataclass(frozen=True)
class Number:
    """A graded number.

    Attributes
    ----------
    grade : str
        ``exact``: a rational or a closed form; no float took part. ``certified``: an Arb
        enclosure; every printed digit is right. ``estimated``: deterministic quadrature, whose
        error is a guess. ``sampled``: random, with a standard error.
    exact : sympy.Expr or None
        The value, if the grade is exact.
    decimal : str or None
        The value rounded to nearest; None for a formula in a letter.
    error : str or None
        How far ``decimal`` may be off: a bound, a guess or a standard error, by grade. An exact
        number has one only if its terms cancel so far that its digits could not be found.
    """

    grade: Literal["exact", "certified", "estimated", "sampled"]
    exact: sp.Expr | None
    decimal: str | None
    error: str | None = None

    def __float__(self) -> float:
        if self.decimal is None:
            raise InputError(f"{self} is a formula; substitute a size into `.exact`")
        return float(self.decimal)

    def __repr__(self) -> str:
        # SymPy's own repr raises on an integer of more than 4,300 digits.
        form = "None" if self.exact is None else shorten(exact_text(self.exact), 200)
        return (
            f"Number(grade={self.grade!r}, exact={form}, decimal={self.decimal!r}, "
            f"error={self.error!r})"
        )

    def __str__(self) -> str:
        if self.exact is not None:
            return exact_text(self.exact)
        if self.grade == "sampled" and self.decimal and self.error:
            centre, spread = Fraction(self.decimal), Fraction(self.error)
            return f"{_text(_to_error(centre, spread, 17))} +- {_error_text(spread)}"
        return f"{self.decimal} +- {self.error}" if self.error else str(self.decimal)

    def to_json(self) -> dict[str, str | None]:
        text = None if self.exact is None else exact_text(self.exact)
        return {"grade": self.grade, "exact": text, "decimal": self.decimal, "error": self.error}


class _Printer(StrPrinter):  # type: ignore[misc]
    """Python refuses to print integers of more than 4,300 digits; FLINT does not."""

    def _print_Rational(self, number: sp.Rational) -> str:
        return str(fmpz(int(number.p))) + (f"/{fmpz(int(number.q))}" if number.q != 1 else "")

    _print_Integer = _print_Rational

    def _print_Dummy(self, symbol: sp.Dummy) -> str:
        """The bound variable of a generic function's derivative."""
        return "x"


def exact_text(expr: sp.Expr) -> str:
    return str(_Printer().doprint(expr))


def rounded(value: Fraction, digits: int, rounding: str = ROUND_HALF_EVEN) -> Decimal:
    context = Context(prec=digits, rounding=rounding, Emax=MAX_EMAX, Emin=MIN_EMIN)
    return context.divide(Decimal(value.numerator), Decimal(value.denominator))


def _text(value: Decimal) -> str:
    positional = value.adjusted() > -7 and value.as_tuple().exponent <= 0  # type: ignore[operator]
    return format(value, "f" if positional else "e")


def _error_text(error: Fraction) -> str:
    return format(rounded(error, 2, ROUND_CEILING), "e") if error else "0"


def _sure_digits(midpoint: Fraction, radius: Fraction, digits: int) -> Decimal:
    """The most digits to which the whole interval rounds alike."""
    # An interval around a tie, such as 0.15 to one digit, rounds alike only to more digits.
    for count in (digits, digits + 1, *range(digits - 1, 0, -1)):
        low, high = rounded(midpoint - radius, count), rounded(midpoint + radius, count)
        if low == high:
            return max(low, high, key=lambda d: len(d.as_tuple().digits))
    return Decimal(0)


def graded(value: Value, digits: int = limits.DEFAULT_DIGITS) -> Number:
    if value.expr is not None and value.expr.free_symbols:
        # Plain symbols, so that the formula equals what SymPy reads from its text.
        return Number(
            "exact",
            value.expr.xreplace({x: sp.Symbol(x.name) for x in value.expr.free_symbols}),
            None,
        )
    midpoint, radius = value.interval(digits + 5)
    if value.grade == "estimated":
        shown = _to_error(midpoint, radius, digits)
    else:
        shown = _sure_digits(midpoint, radius, digits)
    has_its_digits = radius == 0 or (shown != 0 and len(shown.as_tuple().digits) >= digits)
    if value.expr is not None and has_its_digits:
        return Number("exact", value.expr, _text(shown))
    error = radius + abs(Fraction(shown) - midpoint)
    return Number(value.grade, value.expr, _text(shown), _error_text(error))


def may_be_zero(number: Number) -> bool:
    """Whether the number is not known to be 0, and has no digit that says otherwise."""
    if number.decimal is None or number.error is None or Decimal(number.error) == 0:
        return False
    return abs(Decimal(number.decimal)) <= Decimal(number.error)


def _to_error(value: Fraction, error: Fraction, most: int) -> Decimal:
    """Rounded a little past the first digit of the error."""
    if not value or not error:
        return rounded(value, most)
    return rounded(
        value, max(2, min(most, rounded(value, 3).adjusted() - rounded(error, 3).adjusted() + 3))
    )


def exact(value: Any, digits: int = limits.DEFAULT_DIGITS) -> Number:
    """A rational of any library, or a SymPy expression."""
    if not isinstance(value, sp.Basic):
        value = sp.Rational(int(value.numerator), int(value.denominator))
    return graded(Value.exactly(value), digits)


def sampled(
    value: float, error: float | None, *, whole: bool = False, unit: Fraction = Fraction(1)
) -> Number:
    """With ``whole``, or with no error, all digits of the floats are kept.

    Otherwise both may be in a ``unit`` that no double holds.
    """
    if not np.isfinite([value, error or 0]).all():
        raise InputError("the sampled values overflow a double; scale the integrand down")
    if error is None or whole:
        return Number(
            "sampled", None, repr(float(value)), None if error is None else repr(float(error))
        )
    centre, spread = Fraction(value) * unit, Fraction(error) * unit
    return Number("sampled", None, _text(_to_error(centre, spread, 17)), _error_text(spread))
