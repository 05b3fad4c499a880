"""The linear system for weights and coefficients, and why a symmetry makes equal ones solve it.

Equation 4 and Proposition 1 of Ben-Ameur, L'Ecuyer and Lemieux (2004). A covariance matrix here
is that of all functions at all points, the points running fastest.
"""

from collections.abc import Sequence
from itertools import product

import numpy as np
import sympy as sp
from sympy.combinatorics import PermutationGroup

from proofs.arithmetic.fields import Rationals, to_expression
from proofs.designs.design import Design
from proofs.variance.weights import covariance_rows


def point_covariances(design: Design, functions: Sequence[sp.Expr]) -> sp.Matrix:
    """For functions whose covariances are rational."""
    points = np.arange(int(design.n))
    blocks = [covariance_rows(Rationals(), design, functions, f, points) for f in functions]
    return sp.Matrix([[to_expression(entry) for entry in row] for row in np.vstack(blocks)])


def normal_equations(covariances: sp.Matrix, n: int) -> tuple[sp.Matrix, sp.Matrix]:
    """The two sides of (4), for D = (X_0 - X_1, ..., X_0 - X_(n-1), the controls at each point)."""
    unit = sp.eye(covariances.rows)
    differences = [unit[0, :] - unit[i, :] for i in range(1, n)]
    d = sp.Matrix.vstack(*differences, unit[n:, :])
    return d * covariances * d.T, d * covariances[:, 0]


def invariant_covariances(group: PermutationGroup, functions: int) -> sp.Matrix:
    """The most general symmetric matrix that the group leaves alone: one symbol for each orbit."""
    n = group.degree
    symbols: dict[tuple[int, int], sp.Symbol] = {}
    for a, b, i, j in product(range(functions), range(functions), range(n), range(n)):
        if (a * n + i, b * n + j) in symbols:
            continue
        symbol = sp.Symbol(f"c{len(symbols)}")
        for move in group.elements:
            row = a * n + move(i)
            column = b * n + move(j)
            symbols[row, column] = symbols[column, row] = symbol
    return sp.Matrix(functions * n, functions * n, lambda row, column: symbols[row, column])


def equal_choice_solves(group: PermutationGroup, controls: int) -> bool:
    """Whether equal weights and coefficients solve (4) for all covariances that the group keeps."""
    n = group.degree
    covariances = invariant_covariances(group, controls + 1)
    blocks = [slice(a * n, (a + 1) * n) for a in range(controls + 1)]
    sums = sp.Matrix([[sum(covariances[a, b]) for b in blocks] for a in blocks])
    # Cramer's rule, with the determinant multiplied through.
    scale = sums[1:, 1:].det()
    beta = sums[1:, 1:].adjugate() * sums[1:, 0]
    choice = sp.Matrix([scale] * (n - 1) + [b for b in beta for _ in range(n)]) / n
    matrix, right = normal_equations(covariances, n)
    return bool((matrix * choice - scale * right).expand().is_zero_matrix)
