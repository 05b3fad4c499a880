"""Means and covariances of averages over a design, for integrands that separate."""

from collections import defaultdict
from collections.abc import Iterator

import numpy as np
import sympy as sp

from proofs.arithmetic.columns import Array, products
from proofs.arithmetic.fields import Field, Rationals, Scalar
from proofs.designs.design import Design, integral
from proofs.designs.strata import Independent
from proofs.errors import TooLarge
from proofs.functions.factors import is_rational, model
from proofs.functions.separation import Product, dimension_of, separate
from proofs.variance.quadrature import Quadrature

_MOST_PAIRS_OF_TERMS = 1 << 18


def terms_in(field: Field, f: sp.Expr) -> list[tuple[Scalar, Product]]:
    """The terms of f. Each factor is modelled first, so that a field that fails does so early."""

    def convert() -> list[tuple[Scalar, Product]]:
        terms = separate(f)
        for factor in {factor: None for term in terms for factor in term.factors.values()}:
            if not is_rational(factor):
                model(field, factor)
        return [(field.scalar(term.coefficient), term.factors) for term in terms]

    return field.remember(("terms", f), convert)


def true_integral(field: Field, f: sp.Expr) -> Scalar:
    if isinstance(field, Quadrature):
        return field.mean(Independent(1, dimension_of(f)), f)
    return sum((c * integral(field, term) for c, term in terms_in(field, f)), field.scalar(0))


def mean(field: Field, design: Design, f: sp.Expr) -> Scalar:
    """The mean of the average of f over the design."""
    if isinstance(field, Quadrature):
        return field.mean(design, f)
    return sum((c * design.mean(field, term) for c, term in terms_in(field, f)), field.scalar(0))


def _correlated(
    field: Field, design: Design, f: sp.Expr, g: sp.Expr, *, symmetric: bool
) -> Iterator[tuple[Scalar, Product, Product]]:
    """Pairs of terms that may be correlated; with ``symmetric``, each stands for its mirror too."""
    left, right = terms_in(field, f), terms_in(field, g)
    users = defaultdict(set)
    for k, (_, term) in enumerate(right):
        for j in term:
            users[j if design.coordinatewise else 0].add(k)
    partners = [
        sorted(set().union(*(users[j if design.coordinatewise else 0] for j in term)))
        for _, term in left
    ]
    if (count := sum(map(len, partners))) > _MOST_PAIRS_OF_TERMS:
        raise TooLarge(
            f"the integrand has {count} pairs of terms with a coordinate in common, and the limit "
            "is "
            f"{_MOST_PAIRS_OF_TERMS}; simplify it, or sample it with `rqmc estimate`"
        )
    for i, (coefficient, term) in enumerate(left):
        for k in partners[i]:
            if not symmetric or k >= i:
                yield (
                    coefficient * right[k][0] * (2 if symmetric and k > i else 1),
                    term,
                    right[k][1],
                )


def covariance(field: Field, design: Design, f: sp.Expr, g: sp.Expr) -> Scalar:
    """The covariance of the averages of f and of g over the design."""
    if isinstance(field, Quadrature):
        return field.covariance(design, f, g)
    total = field.scalar(0)
    for coefficient, a, b in _correlated(field, design, f, g, symmetric=f == g):
        # A rational pair of terms takes the fast path, whatever the rest of f needs.
        # A point that is not uniform may sit on a break, where even such a factor is irrational.
        rational = (
            isinstance(design.n, int)
            and design.uniform
            and all(map(is_rational, [*a.values(), *b.values()]))
        )
        own = (
            field.remember("rationals", Rationals)
            if rational and not isinstance(field, Rationals)
            else field
        )
        value = design.pair_mean(own, a, b) - design.mean(own, a) * design.mean(own, b)
        total += coefficient * (value if own is field else field.scalar(value))
    return total


def pair_covariances(
    field: Field, design: Design, f: sp.Expr, g: sp.Expr, first: Array, second: Array
) -> Array:
    """Cov(f(u_i), g(u_j)) at each pair (i, j)."""
    size, work = len(second), max(len(second), design.n)
    total = np.full(size, field.scalar(0), dtype=object)

    def moments(a: Product, b: Product) -> Array:
        return products(field, design.columns(field, a, b, first, second, work), size)

    for coefficient, a, b in _correlated(field, design, f, g, symmetric=False):
        if design.uniform:
            means = np.array(integral(field, a) * integral(field, b), dtype=object)
        else:
            means = moments(a, {}) * moments({}, b)
        total += (moments(a, b) - means) * np.array(coefficient, dtype=object)
    return total
