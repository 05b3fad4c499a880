"""Limits of the optimal control coefficient (Hickernell, Lemieux and Owen 2005, section 6).

Each limit minimizes a quadratic form that leads the variance; the forms are here.
"""

from collections.abc import Callable, Sequence

import sympy as sp

from proofs.arithmetic.fields import Field, Scalar
from proofs.arithmetic.linear import least_norm_solution
from proofs.designs.design import Design
from proofs.designs.scramble import Scramble
from proofs.designs.shift import Shift, ShiftedLatticeOfAnySize
from proofs.designs.strata import Independent, LatinHypercube, Stratified
from proofs.error_laws.expansion import jumps, period
from proofs.error_laws.shifted import additive_parts, unfolded
from proofs.errors import Refusal
from proofs.functions.branches import KINKED, X, branches
from proofs.functions.separation import (
    Term,
    as_expression,
    coordinate,
    dimension_of,
    index_of,
    separate,
)
from proofs.variance.covariance import covariance, true_integral

Form = Callable[[Field, sp.Expr, sp.Expr], Scalar]


def derivative(f: sp.Expr, axes: Sequence[int]) -> sp.Expr:
    """The mixed derivative, once in each of ``axes``. Kinks are allowed, but a jump is refused."""
    if not f.has(*KINKED):
        return sp.diff(f, *map(coordinate, axes))
    total = sp.S.Zero
    for coefficient, factors in separate(f):
        if all(j in factors for j in axes):
            slopes = {j: _slope(factors[j]) for j in axes}
            total += as_expression(Term(coefficient, {**factors, **slopes}))
    return total


def _slope(factor: sp.Expr) -> sp.Expr:
    if any(jump.place != 0 for jump in jumps(factor, 0)):
        raise Refusal(f"the derivative formula needs continuous functions, and {factor} jumps")
    return sp.Add(
        *(
            e.diff(X) * sp.Heaviside(X - a, 1) * sp.Heaviside(b - X, 0)
            for a, b, e in branches(factor)
        )
    )


def gradient_form(field: Field, f: sp.Expr, g: sp.Expr) -> Scalar:
    """Equations 22 and 26, for strata."""
    shared = sorted(map(index_of, f.free_symbols & g.free_symbols))
    return sum(
        (true_integral(field, derivative(f, [j]) * derivative(g, [j])) for j in shared),
        field.scalar(0),
    )


def mixed_form(axes: Sequence[int]) -> Form:
    """Equation 30, for scrambled nets."""
    return lambda field, f, g: true_integral(field, derivative(f, axes) * derivative(g, axes))


def monte_carlo_form(field: Field, f: sp.Expr, g: sp.Expr) -> Scalar:
    return covariance(field, Independent(1, dimension_of(f, g)), f, g)


def interaction_form(field: Field, f: sp.Expr, g: sp.Expr) -> Scalar:
    """The covariance of what is left after the additive parts, for Latin hypercubes (Owen 1992)."""
    total = monte_carlo_form(field, f, g)
    for j in sorted(map(index_of, f.free_symbols & g.free_symbols)):
        for c, a in separate(f):
            for d, b in separate(g):
                if j in a and j in b:
                    rest = (
                        as_expression(Term(k, {i: x for i, x in t.items() if i != j}))
                        for k, t in ((c, a), (d, b))
                    )
                    own = monte_carlo_form(
                        field, *(as_expression(Term(sp.S.One, {j: t[j]})) for t in (a, b))
                    )
                    total -= (
                        own * true_integral(field, next(rest)) * true_integral(field, next(rest))
                    )
    return total


def boundary_form(order: int) -> Form:
    """For shifted lattices: the covariance of the Euler-Maclaurin terms in n^-order.

    With n a multiple of the breaks' denominators, all jumps of a coordinate share one phase.
    """

    def form(field: Field, f: sp.Expr, g: sp.Expr) -> Scalar:
        sizes = [
            {
                j: sp.Add(*(jump.size for jump in jumps(part, order - 1)))
                for j, part in (additive_parts(h) or {}).items()
            }
            for h in (f, g)
        ]
        return field.scalar(sp.Add(*(size * sizes[1].get(j, 0) for j, size in sizes[0].items())))

    return form


def minimizer(field: Field, form: Form, f: sp.Expr, controls: Sequence[sp.Expr]) -> list[Scalar]:
    matrix = [[form(field, h, k) for k in controls] for h in controls]
    beta, singular = least_norm_solution(field, matrix, [form(field, h, f) for h in controls])
    if singular:
        raise Refusal("the leading term of the variance does not determine the coefficients")
    return beta


def limiting_form(
    design: Design, f: sp.Expr, controls: Sequence[sp.Expr]
) -> tuple[str, Form, list[sp.Expr]]:
    """The name of the formula that applies to this kind of design, its form, and the functions to
    put in.
    """
    inner, functions = unfolded(design, f)[0], [unfolded(design, h)[1] for h in (f, *controls)]
    axes = sorted({index_of(x) for h in functions for x in h.free_symbols})
    if type(inner) is Independent:
        return "Monte Carlo", monte_carlo_form, functions
    if isinstance(inner, Stratified) or (
        isinstance(inner, LatinHypercube | Scramble) and len(axes) == 1
    ):
        return "gradients, for strata", gradient_form, functions
    if isinstance(inner, LatinHypercube):
        return "interactions, for Latin hypercubes", interaction_form, functions
    if isinstance(inner, Scramble):
        return "mixed derivatives, the candidate for nets", mixed_form(axes), functions
    parts = [additive_parts(h) for h in functions]
    if isinstance(inner, Shift | ShiftedLatticeOfAnySize) and None not in parts:
        factors = [list((own or {}).values()) for own in parts]
        periods = {period(factor) for own in factors for factor in own}
        for order in range(1, 13) if None not in periods else ():
            form = boundary_form(order)
            if any(
                sp.Add(*(jump.size for jump in jumps(factor, order - 1))) != 0
                for own in factors
                for factor in own
            ):
                along = "" if periods <= {1} else ", with every break on the grid"
                return (
                    f"boundary terms of order {order}, for lattices with each z coprime to "
                    f"n{along}",
                    form,
                    functions,
                )
    raise Refusal("no formula for the limit is known for this design and these functions")
