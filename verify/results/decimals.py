"""Numbers as text: exact forms of any length, and decimals with only the digits that are known."""

from decimal import MAX_EMAX, MIN_EMIN, ROUND_CEILING, ROUND_HALF_EVEN, Context, Decimal
from fractions import Fraction

import sympy as sp
from flint import fmpz
from sympy.printing.str import StrPrinter


class _Printer(StrPrinter):
    """Python refuses to print integers of more than 4,300 digits; FLINT does not."""

    def _print_Rational(self, number: sp.Rational) -> str:
        return str(fmpz(int(number.p))) + (f"/{fmpz(int(number.q))}" if number.q != 1 else "")

    _print_Integer = _print_Rational

    def _print_Dummy(self, symbol: sp.Dummy) -> str:
        """The bound variable of a generic function's derivative."""
        return "x"


def exact_text(expr: sp.Expr) -> str:
    return str(_Printer().doprint(expr))  # type: ignore[no-untyped-call]


def rounded(value: Fraction, digits: int, rounding: str = ROUND_HALF_EVEN) -> Decimal:
    context = Context(prec=digits, rounding=rounding, Emax=MAX_EMAX, Emin=MIN_EMIN)
    return context.divide(Decimal(value.numerator), Decimal(value.denominator))


def decimal_text(value: Decimal) -> str:
    positional = value.adjusted() > -7 and int(value.as_tuple().exponent) <= 0
    return format(value, "f" if positional else "e")


def error_text(error: Fraction) -> str:
    return format(rounded(error, 2, ROUND_CEILING), "e") if error else "0"


def sure_digits(midpoint: Fraction, radius: Fraction, digits: int) -> Decimal:
    """The most digits to which the whole interval rounds alike."""
    # An interval around a tie, such as 0.15 to one digit, rounds alike only to more digits.
    for count in (digits, digits + 1, *range(digits - 1, 0, -1)):
        low, high = rounded(midpoint - radius, count), rounded(midpoint + radius, count)
        if low == high:
            return max(low, high, key=lambda d: len(d.as_tuple().digits))
    return Decimal(0)


def to_error(value: Fraction, error: Fraction, most: int) -> Decimal:
    """Rounded a little past the first digit of the error."""
    if not value or not error:
        return rounded(value, most)
    return rounded(
        value, max(2, min(most, rounded(value, 3).adjusted() - rounded(error, 3).adjusted() + 3))
    )


def latex_decimal(text: str) -> str:
    mantissa, _, exponent = text.lower().partition("e")
    return rf"{mantissa} \times 10^{{{int(exponent)}}}" if exponent else mantissa
