"""The search of ``t_value._shortest`` for base 2, compiled, with each row in one word."""

import numpy as np

from proofs.arithmetic.columns import Array
from proofs.arithmetic.compilation import compiled


@compiled
def _insert(basis: Array, size: int, row: int) -> bool:
    for k in range(size):
        row = min(row, row ^ basis[k])
    basis[size] = row
    return row != 0


@compiled
def shortest_binary_dependency(rows: Array, free_rows: int, best: int) -> int:
    s, free = len(rows), len(rows) * free_rows
    basis = np.zeros(free + best + 1, np.int64)
    for k in range(free):
        if not _insert(basis, k, rows[k % s, k // s]):
            return 0
    # The selection is a nondecreasing list of matrices; entry k takes row `level[k]` of its own.
    matrix, level, used = np.zeros(best + 1, np.int64), np.zeros(best + 1, np.int64), 0
    while used >= 0:
        j = matrix[used]
        if j == s or used + 1 >= best:
            used -= 1
            if used >= 0:
                matrix[used] += 1
            continue
        level[used] = level[used - 1] + 1 if used and matrix[used - 1] == j else free_rows
        if _insert(basis, free + used, rows[j, level[used]]):
            used += 1
            matrix[used] = j
        else:
            best = used + 1
    return best
