"""Optimal weights and control coefficients.

``optimal_weights`` solves equations 1-4 of Ben-Ameur, L'Ecuyer and Lemieux (2004), with a weight
and a coefficient for each point. ``optimal_coefficients`` solves equation 15 of Hickernell,
Lemieux and Owen (2005), with equal weights and one coefficient for each control.
"""

from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

import numpy as np
import sympy as sp
from flint import acb, acb_mat

from proofs.arithmetic.columns import Array
from proofs.arithmetic.fields import Balls, Field, Rationals, Scalar
from proofs.arithmetic.linear import Rows, definite_solution, least_norm_solution
from proofs.designs.design import Design
from proofs.errors import OutOfField, Refusal, TooLarge
from proofs.functions.relations import orthogonal_to_relations
from proofs.functions.separation import separate
from proofs.variance.covariance import covariance, pair_covariances

MOST_EXACT_POINTS = 128
MOST_UNKNOWNS = 4096


class Optimum(NamedTuple):
    """The estimator sum_i weights[i] f(u_i) - sum_l sum_i coefficients[l][i] (h_l(u_i) - mean)."""

    weights: list[Scalar]
    coefficients: list[list[Scalar]]
    variance: Scalar
    singular: bool | None
    """Whether other choices are as good; None where symmetry gave the answer without a system."""


class Regression(NamedTuple):
    beta: list[Scalar]
    variance: Scalar
    singular: bool


def optimal_coefficients(
    field: Field, design: Design, f: sp.Expr, controls: Sequence[sp.Expr]
) -> Regression:
    plain = covariance(field, design, f, f)
    if not controls:
        return Regression([], plain, singular=False)
    matrix = _covariance_matrix(field, design, controls)
    cross = [covariance(field, design, h, f) for h in controls]
    related = len(controls) > 1 and not isinstance(field, Rationals)
    spanning = orthogonal_to_relations(controls) if related else []
    if 0 < len(spanning) < len(controls):
        # The shortest solution is orthogonal to every relation among the controls.
        beta = _solution_within(field, spanning, matrix, cross)
        singular = True
    else:
        beta, singular = least_norm_solution(field, matrix, cross)
    return Regression(beta, plain - sum(b * c for b, c in zip(beta, cross)), singular)


def _covariance_matrix(
    field: Field, design: Design, functions: Sequence[sp.Expr]
) -> list[list[Scalar]]:
    lower = [
        [covariance(field, design, g, h) for h in functions[: i + 1]]
        for i, g in enumerate(functions)
    ]
    places = range(len(functions))
    return [[lower[max(i, k)][min(i, k)] for k in places] for i in places]


def _solution_within(
    field: Field, spanning: list[list[sp.Rational]], matrix: Rows, right: Sequence[Scalar]
) -> list[Scalar]:
    """A solution of the system among the combinations of the vectors ``spanning``."""
    basis = field.matrix([[field.scalar(entry) for entry in row] for row in spanning])
    reduced_matrix = basis * field.matrix(matrix) * basis.transpose()
    reduced_right = basis * field.matrix([[value] for value in right])
    combination, _ = least_norm_solution(field, reduced_matrix.tolist(), reduced_right.entries())
    return list((field.matrix([combination]) * basis).entries())


def variance_at(
    field: Field, design: Design, f: sp.Expr, controls: Sequence[sp.Expr], beta: Sequence[Scalar]
) -> Scalar:
    """The variance of the average of f - sum_l beta[l] h_l."""
    parts = [(field.scalar(1), f), *((-b, h) for b, h in zip(beta, controls))]
    return sum(
        a * b * covariance(field, design, g, h) * (1 if i == k else 2)
        for i, (a, g) in enumerate(parts)
        for k, (b, h) in enumerate(parts[: i + 1])
    )


def covariance_rows(
    field: Field, design: Design, functions: Sequence[sp.Expr], own: sp.Expr, rows: Array
) -> Array:
    """Cov(own(u_i), h(u_j)) for i in ``rows``, with the points j running within each function h."""
    n = design.point_count
    first = np.repeat(rows, n)
    second = np.tile(np.arange(n), len(rows))
    blocks = (pair_covariances(field, design, own, h, first, second) for h in functions)
    return np.hstack([block.reshape(len(rows), -1) for block in blocks])


def weighted_regression(
    field: Field,
    design: Design,
    f: sp.Expr,
    controls: Sequence[sp.Expr],
    weights: Sequence[sp.Expr],
) -> tuple[Scalar, Regression]:
    """The variance of the weighted sum of f, and its regression on those of the controls."""
    functions = [f, *controls]
    w = np.array([field.scalar(each) for each in weights], dtype=object)
    points = np.arange(len(w))
    (plain, *cross), *rows = (
        [w @ covariance_rows(field, design, [h], g, points) @ w for h in functions]
        for g in functions
    )
    if not controls:
        return plain, Regression([], plain, False)
    beta, singular = least_norm_solution(field, [row[1:] for row in rows], cross)
    return plain, Regression(beta, plain - sum(b * c for b, c in zip(beta, cross)), singular)


def optimal_weights(
    field: Field, design: Design, f: sp.Expr, controls: Sequence[sp.Expr] = ()
) -> Optimum:
    """The least variance, and the shortest vector of weights and coefficients that has it."""
    n = design.n
    if not isinstance(n, int):
        raise Refusal(f"weights are listed point by point; give the size {n} a value")
    solvable = type(field) is Rationals and n <= MOST_EXACT_POINTS and design.uniform
    if design.forces_equal_weights or (design.transitive and not solvable):
        # Averaging an optimum over the group keeps it optimal and makes it no longer.
        beta, variance, _ = optimal_coefficients(field, design, f, controls)
        share = field.scalar(Fraction(1, n))
        return Optimum([share] * n, [[b * share] * n for b in beta], variance, None)
    if not design.uniform:
        design.require_known()
        raise Refusal(
            "the design's points are not uniform, so unequal weights would change its mean"
        )
    functions = [f, *(-h for h in controls)]
    for h in functions:
        separate(h)  # one that does not separate is refused before any work is done
    size = n * len(functions)
    if size > MOST_UNKNOWNS:
        raise TooLarge(
            f"the system has {size} unknowns, and the limit is {MOST_UNKNOWNS}; use fewer points"
        )
    # The weights of f add up to 1, and the coefficients of the controls are free.
    constraint = [1] * n + [0] * (size - n)
    if n <= MOST_EXACT_POINTS:
        return _by_lagrange_multiplier(field, design, functions, constraint)
    if isinstance(field, Balls):
        return _by_refinement(field, design, functions, constraint)
    raise OutOfField


def _by_lagrange_multiplier(
    field: Field, design: Design, functions: Sequence[sp.Expr], constraint: list[int]
) -> Optimum:
    """Solve the covariance matrix bordered by the constraint, which may be singular."""
    n = design.point_count
    size = len(constraint)
    field.spend(size**4)
    blocks = [covariance_rows(field, design, functions, h, np.arange(n)) for h in functions]
    bordered = [[*row, c] for row, c in zip(np.vstack(blocks), constraint)]
    bordered.append([*constraint, 0])
    solution = least_norm_solution(field, bordered, [0] * size + [1])
    *unknowns, multiplier = solution.values
    return _optimum(unknowns, n, -multiplier, solution.singular)


def _by_refinement(
    field: Balls, design: Design, functions: Sequence[sp.Expr], constraint: list[int]
) -> Optimum:
    """For a definite covariance matrix C, the optimum is a multiple of C^-1 ``constraint``."""
    n = design.point_count
    chunks = np.array_split(np.arange(n), n // 64)
    blocks = [
        acb_mat(covariance_rows(field, design, functions, h, rows).tolist()).real
        for h in functions
        for rows in chunks
    ]
    direction = [acb(x) for x in definite_solution(blocks, constraint)]
    variance = 1 / sum(direction[:n], acb(0))
    return _optimum([x * variance for x in direction], n, variance, singular=False)


def _optimum(unknowns: list[Scalar], n: int, variance: Scalar, singular: bool) -> Optimum:
    coefficients = [unknowns[start : start + n] for start in range(n, len(unknowns), n)]
    return Optimum(unknowns[:n], coefficients, variance, singular)
