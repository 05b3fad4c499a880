"""An integrand as a sum of products, with its coefficients in a field."""

from collections.abc import Sequence

import sympy as sp

from proofs.arithmetic.balls import precision
from proofs.arithmetic.fields import Balls, Field, Scalar
from proofs.functions.factors import is_rational, model
from proofs.functions.separation import Product, Term, separate


def _distinct_factors(terms: Sequence[Term]) -> list[sp.Expr]:
    return list(dict.fromkeys(factor for term in terms for factor in term.factors.values()))


def terms_in(field: Field, f: sp.Expr) -> list[tuple[Scalar, Product]]:
    """The terms of f. An exact field models each factor first, so that it fails early."""

    def convert() -> list[tuple[Scalar, Product]]:
        terms = separate(f)
        for factor in _distinct_factors(terms):
            if not isinstance(field, Balls) and not is_rational(factor):
                model(field, factor)
        return [(field.scalar(term.coefficient), term.factors) for term in terms]

    return field.remember(("terms", f), convert)


def require_square_integrable(f: sp.Expr) -> None:
    """Raise ``NotSquareIntegrable`` if a factor is shown not to be; a few bits are enough."""
    field = Balls(8)
    with precision(128):
        for factor in _distinct_factors(separate(f)):
            model(field, factor)
