"""Limits of the optimal control coefficient (Hickernell, Lemieux and Owen 2005, section 6).

Each limit minimizes a quadratic form that leads the variance; the forms are here.
"""

from collections.abc import Callable, Sequence

import sympy as sp

from proofs.arithmetic.balls import mentions
from proofs.arithmetic.fields import Field, Scalar
from proofs.arithmetic.linear import least_norm_solution
from proofs.designs.design import Design
from proofs.designs.scramble import Scramble
from proofs.designs.shift import Shift, ShiftedLatticeOfAnySize
from proofs.designs.strata import Independent, LatinHypercube, Stratified
from proofs.error_laws.expansion import jumps, period
from proofs.error_laws.shifted import additive_parts, unfolded
from proofs.errors import Refusal
from proofs.functions.branches import X, branches
from proofs.functions.kinks import KINKED
from proofs.functions.separation import (
    Term,
    as_expression,
    axes_of,
    coordinate,
    dimension_of,
    separate,
)
from proofs.variance.covariance import covariance, true_integral

Form = Callable[[Field, sp.Expr, sp.Expr], Scalar]


def derivative(f: sp.Expr, axes: Sequence[int]) -> sp.Expr:
    """The mixed derivative, once in each of ``axes``. Kinks are allowed, but a jump is refused."""
    if not mentions(f, *KINKED):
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


def _shared_axes(f: sp.Expr, g: sp.Expr) -> list[int]:
    return sorted(set(axes_of(f)) & set(axes_of(g)))


def gradient_form(field: Field, f: sp.Expr, g: sp.Expr) -> Scalar:
    """Equations 22 and 26, for strata."""
    shared = _shared_axes(f, g)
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
    for j in _shared_axes(f, g):
        for f_term in separate(f):
            for g_term in separate(g):
                if j in f_term.factors and j in g_term.factors:
                    total -= _main_effect_covariance(field, f_term, g_term, j)
    return total


def _main_effect_covariance(field: Field, f: Term, g: Term, j: int) -> Scalar:
    """The covariance of the conditional means of two terms, given coordinate j."""
    f_factor, f_rest = _split_off(f, j)
    g_factor, g_rest = _split_off(g, j)
    in_coordinate = monte_carlo_form(field, f_factor, g_factor)
    return in_coordinate * true_integral(field, f_rest) * true_integral(field, g_rest)


def _split_off(term: Term, j: int) -> tuple[sp.Expr, sp.Expr]:
    """The factor in coordinate j, and the rest of the term."""
    others = {i: factor for i, factor in term.factors.items() if i != j}
    factor = as_expression(Term(sp.S.One, {j: term.factors[j]}))
    return factor, as_expression(Term(term.coefficient, others))


def boundary_form(order: int) -> Form:
    """For shifted lattices: the covariance of the Euler-Maclaurin terms in n^-order.

    With n a multiple of the breaks' denominators, all jumps of a coordinate share one phase.
    """

    def jumps_by_axis(h: sp.Expr) -> dict[int, sp.Expr]:
        parts = additive_parts(h) or {}
        return {j: _total_jump(part, order - 1) for j, part in parts.items()}

    def form(field: Field, f: sp.Expr, g: sp.Expr) -> Scalar:
        f_jumps, g_jumps = jumps_by_axis(f), jumps_by_axis(g)
        return field.scalar(sp.Add(*(size * g_jumps.get(j, 0) for j, size in f_jumps.items())))

    return form


def _total_jump(factor: sp.Expr, order: int) -> sp.Expr:
    return sp.Add(*(jump.size for jump in jumps(factor, order)))


def minimizer(field: Field, form: Form, f: sp.Expr, controls: Sequence[sp.Expr]) -> list[Scalar]:
    matrix = [[form(field, h, k) for k in controls] for h in controls]
    beta, singular = least_norm_solution(field, matrix, [form(field, h, f) for h in controls])
    if singular:
        raise Refusal("the leading term of the variance does not determine the coefficients")
    return beta


def limiting_form(
    design: Design, f: sp.Expr, controls: Sequence[sp.Expr]
) -> tuple[str, Form, list[sp.Expr]]:
    """The formula for this kind of design: its name, its form, and the functions to put in."""
    inner, _ = unfolded(design, f)
    functions = [unfolded(design, h)[1] for h in (f, *controls)]
    axes = axes_of(*functions)
    if type(inner) is Independent:
        return "Monte Carlo", monte_carlo_form, functions
    one_stratified_axis = isinstance(inner, LatinHypercube | Scramble) and len(axes) == 1
    if isinstance(inner, Stratified) or one_stratified_axis:
        return "gradients, for strata", gradient_form, functions
    if isinstance(inner, LatinHypercube):
        return "interactions, for Latin hypercubes", interaction_form, functions
    if isinstance(inner, Scramble):
        return "mixed derivatives, the candidate for nets", mixed_form(axes), functions
    if isinstance(inner, Shift | ShiftedLatticeOfAnySize):
        boundary = _leading_boundary_form(functions)
        if boundary is not None:
            name, form = boundary
            return name, form, functions
    raise Refusal("no formula for the limit is known for this design and these functions")


def _leading_boundary_form(functions: Sequence[sp.Expr]) -> tuple[str, Form] | None:
    """The first Euler-Maclaurin term that is not 0, for additive functions with rational breaks."""
    factors: list[sp.Expr] = []
    for h in functions:
        parts = additive_parts(h)
        if parts is None:
            return None
        factors += parts.values()
    periods = {period(factor) for factor in factors}
    if None in periods:
        return None
    condition = "" if periods <= {1} else ", with every break on the grid"
    for order in range(1, 13):
        if any(_total_jump(factor, order - 1) != 0 for factor in factors):
            name = f"boundary terms of order {order}, for lattices with each z coprime to n"
            return name + condition, boundary_form(order)
    return None
