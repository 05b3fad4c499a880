"""Symmetric linear systems, singular ones included."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from flint import arb, arb_mat, ctx, fmpq_mat

from proofs.arithmetic.fields import Balls, Field, Rationals, Scalar
from proofs.errors import Undecided

Rows = Sequence[Sequence[Scalar]]


class Solution(NamedTuple):
    values: list[Scalar]
    singular: bool


def least_norm_solution(field: Field, rows: Rows, right: Sequence[Scalar]) -> Solution:
    """The shortest solution of a symmetric system that has one.

    Balls cannot show that a matrix is singular; there it raises ``ZeroDivisionError``.
    """
    matrix, column = field.matrix(rows), field.matrix([[value] for value in right])
    if isinstance(field, Balls):
        return Solution(matrix.solve(column).entries(), singular=False)
    if isinstance(field, Rationals):
        return _rational_solution(matrix, column)
    return _closed_solution(field, matrix, column, len(rows))


def _rational_solution(matrix: fmpq_mat, column: fmpq_mat) -> Solution:
    try:
        return Solution(matrix.solve(column).entries(), singular=False)
    except ZeroDivisionError:
        echelon, rank = matrix.rref()
    if rank == 0:
        return Solution((column * 0).entries(), singular=True)
    # The shortest solution lies in the row space.
    basis = fmpq_mat(echelon.tolist()[:rank])
    reduced = (basis * matrix * basis.transpose()).solve(basis * column)
    return Solution((basis.transpose() * reduced).entries(), singular=True)


def _closed_solution(field: Field, matrix: Scalar, column: Scalar, size: int) -> Solution:
    """Faddeev and LeVerrier's recursion, which divides once and ends at the rank (Decell 1965)."""
    identity = field.matrix([[int(i == j) for j in range(size)] for i in range(size)])
    power, last = identity, None
    for k in range(1, size + 1):
        product = matrix * power
        coefficient = sum(row[i] for i, row in enumerate(product.tolist())) / -k
        if field.sign(coefficient):
            last = power, coefficient, k
        power = product + identity * coefficient
    if last is None:
        return Solution([field.scalar(0)] * size, singular=True)
    return Solution((last[0] * column * (-1 / last[1])).entries(), singular=last[2] < size)


def definite_solution(blocks: Sequence[arb_mat], right: Sequence[int]) -> list[arb]:
    """Enclose the solution of a large positive definite system, given as blocks of rows.

    Floating-point Cholesky factors refine a solution against residuals in balls. A Cholesky
    factorization of the matrix less a multiple of the identity bounds its least eigenvalue
    (Rump 2006), which turns the last residual into an error bound.
    """
    from scipy.linalg import LinAlgError, cho_factor, cho_solve

    size, unit = len(right), 2.0**-52
    matrix = np.concatenate([np.array(b.entries(), dtype=float).reshape(-1, size) for b in blocks])
    # This covers both the rounding of the entries and that of the factorization.
    blur = float(max(b[i, i].rad() for b in blocks[:1] for i in range(b.nrows()))) * size
    rounding = 4 * (size + 2) * unit * float(np.trace(matrix)) + 1024 * blur
    try:
        cho_factor(matrix - 2 * rounding * np.eye(size), overwrite_a=True)
        factors = cho_factor(matrix, overwrite_a=True)
    except LinAlgError:
        raise Undecided("the covariance matrix is singular or nearly so") from None
    solution, length = arb_mat(size, 1), arb.pos_inf()
    for _ in range(ctx.prec):
        image = (entry for block in blocks for entry in (block * solution).entries())
        residual = [target - entry for target, entry in zip(right, image)]
        before, length = length, sum(r.abs_upper() ** 2 for r in residual).sqrt().abs_upper()  # type: ignore[union-attr]
        if not 0 < length < before / 2:
            break
        step = cho_solve(factors, np.array([float(r / length) for r in residual]))
        solution = (solution + arb_mat(size, 1, step.tolist()) * length).mid()
    else:
        raise Undecided("the covariance matrix is singular or nearly so")
    radius = (length / rounding).abs_upper()
    return [entry + arb(0, radius) for entry in solution.entries()]
