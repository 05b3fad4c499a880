"""Symmetric linear systems, singular ones included."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from flint import arb, arb_mat, ctx, fmpq_mat

from proofs.arithmetic.fields import Balls, Field, Matrix, Rationals, Scalar
from proofs.errors import Undecided

Rows = Sequence[Sequence[Scalar]]

_EPSILON = 2.0**-52
_NEARLY_SINGULAR = "the covariance matrix is singular or nearly so"


class Solution(NamedTuple):
    values: list[Scalar]
    singular: bool


def least_norm_solution(field: Field, rows: Rows, right: Sequence[Scalar]) -> Solution:
    """The shortest solution of a symmetric system that has one.

    Balls cannot show that a matrix is singular; there it raises ``ZeroDivisionError``.
    """
    column = [[value] for value in right]
    if isinstance(field, Balls):
        values = field.matrix(rows).solve(field.matrix(column)).entries()
        return Solution(list(values), singular=False)
    if isinstance(field, Rationals):
        return _rational_solution(field.matrix(rows), field.matrix(column))
    return _closed_solution(field, field.matrix(rows), field.matrix(column), len(rows))


def _rational_solution(matrix: fmpq_mat, column: fmpq_mat) -> Solution:
    try:
        return Solution(list(matrix.solve(column).entries()), singular=False)
    except ZeroDivisionError:
        echelon, rank = matrix.rref()
    if rank == 0:
        return Solution(list((column * 0).entries()), singular=True)
    # The shortest solution lies in the row space.
    basis = fmpq_mat(echelon.tolist()[:rank])
    reduced = (basis * matrix * basis.transpose()).solve(basis * column)
    return Solution(list((basis.transpose() * reduced).entries()), singular=True)


def _closed_solution(field: Field, matrix: Matrix, column: Matrix, size: int) -> Solution:
    """Faddeev and LeVerrier's recursion, which divides once and ends at the rank (Decell 1965).

    Step k gives coefficient k of the characteristic polynomial. The last one that is not 0 shows
    the rank, and minus that step's matrix over it acts as the pseudoinverse.
    """
    identity = field.matrix([[int(i == j) for j in range(size)] for i in range(size)])
    current = identity
    rank = 0
    adjugate = identity
    divisor = field.scalar(1)
    for k in range(1, size + 1):
        product = matrix * current
        trace = sum(row[i] for i, row in enumerate(product.tolist()))
        coefficient = trace / -k
        if not field.vanishes(coefficient):
            rank = k
            adjugate = current
            divisor = coefficient
        current = product + identity * coefficient
    if rank == 0:
        return Solution([field.scalar(0)] * size, singular=True)
    solution = adjugate * column * (-1 / divisor)
    return Solution(list(solution.entries()), singular=rank < size)


def definite_solution(blocks: Sequence[arb_mat], right: Sequence[int]) -> list[arb]:
    """Enclose the solution of a large positive definite system, given as blocks of rows.

    Floating-point Cholesky factors refine a solution against residuals in balls. A Cholesky
    factorization of the matrix less a multiple of the identity bounds its least eigenvalue
    (Rump 2006), which turns the last residual into an error bound.
    """
    from scipy.linalg import cho_solve

    size = len(right)
    factors, least_eigenvalue = _cholesky(blocks, size)
    solution = arb_mat(size, 1)
    norm = arb.pos_inf()
    for _ in range(ctx.prec):
        image = (entry for block in blocks for entry in (block * solution).entries())
        residual = [target - entry for target, entry in zip(right, image)]
        previous_norm = norm
        norm = sum((r.abs_upper() ** 2 for r in residual), arb(0)).sqrt().abs_upper()
        if not 0 < norm < previous_norm / 2:
            break
        # Scaling keeps a tiny residual within the range of doubles.
        step = cho_solve(factors, np.array([float(r / norm) for r in residual]))
        solution = (solution + arb_mat(size, 1, step.tolist()) * norm).mid()
    else:
        raise Undecided(_NEARLY_SINGULAR)
    radius = (norm / least_eigenvalue).abs_upper()
    return [entry + arb(0, radius) for entry in solution.entries()]


def _cholesky(blocks: Sequence[arb_mat], size: int) -> tuple[object, float]:
    """SciPy's factors of the matrix in doubles, and a lower bound on its least eigenvalue."""
    from scipy.linalg import LinAlgError, cho_factor

    matrix = np.concatenate([np.array(b.entries(), dtype=float).reshape(-1, size) for b in blocks])
    # This covers both the rounding of the entries and that of the factorization.
    ones = arb_mat(size, 1, [1] * size)
    row_radii = (entry for b in blocks for entry in ((b - b.mid()) * ones).entries())
    blur = max(float(entry.abs_upper()) for entry in row_radii)
    rounding = 4 * (size + 2) * _EPSILON * float(np.trace(matrix)) + 2 * blur
    try:
        cho_factor(matrix - 2 * rounding * np.eye(size), overwrite_a=True)
        return cho_factor(matrix, overwrite_a=True), rounding
    except LinAlgError:
        raise Undecided(_NEARLY_SINGULAR) from None
