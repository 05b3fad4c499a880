"""How many different exponentials a closed form will hold, so that a hopeless one is not begun."""

import cmath
from collections.abc import Iterable

import sympy as sp

from proofs.arithmetic.fields import ClosedForms, Field, Formulas
from proofs.errors import OutOfField
from proofs.functions.factors import model
from proofs.functions.waves import ZERO

_MOST_EXPONENTIALS = 200
"""Each takes some five operations to write, and a form of more than 1,000 is of no use."""

_MOST_ROOTS_OF_UNITY = 300
_MOST_SUMS_OF_EXPONENTS = 600
"""These two are higher, since such sums may still collapse."""


def _rates(field: Field, f: sp.Expr) -> set[sp.Expr]:
    pieces = model(field, f).function.pieces
    return {rate for piece in pieces for rate in piece.wave.parts} - {ZERO}


def _is_predictable(field: Field) -> bool:
    return isinstance(field, ClosedForms) and not isinstance(field, Formulas)


def refuse_many_lags(field: Field, f: sp.Expr, g: sp.Expr, lags: int) -> None:
    """Each lag of a shift, digital or not, brings exponentials of its own."""
    if not _is_predictable(field) or not (rates := _rates(field, f) | _rates(field, g)):
        return
    periodic = all((rate / (sp.pi * sp.I)).is_Rational for rate in rates)
    if lags > (_MOST_ROOTS_OF_UNITY if periodic else _MOST_EXPONENTIALS):
        raise OutOfField


def _at_the_breaks(field: Field, f: sp.Expr) -> set[complex]:
    """What the exponentials of the factor grow by, from 0 to the end of each piece."""
    exponents = [
        rate * piece.right for piece in model(field, f).function.pieces for rate in piece.wave.parts
    ]
    return {0j, *(complex(x) for x in exponents if x.is_number)}


def refuse_long_products(field: Field, factors: Iterable[sp.Expr]) -> None:
    """The kernel of each factor holds its exponentials at the breaks, and the kernels multiply."""
    if not _is_predictable(field):
        return
    exponents = {0j}
    for f in factors:
        own = _at_the_breaks(field, f)
        sums = (a + b for a in exponents for b in own)
        turns = ((z.real, z.imag % cmath.tau) for z in sums)
        exponents = {complex(round(x, 9), round(y, 9)) for x, y in turns}
        if len(exponents) > _MOST_SUMS_OF_EXPONENTS:
            raise OutOfField
