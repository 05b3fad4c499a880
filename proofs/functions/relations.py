"""Linear relations that algebra shows among functions, up to constants.

Enclosures can never show that a covariance matrix is singular, but such a relation does.
"""

from collections.abc import Sequence

import sympy as sp

from proofs.functions.separation import variables

_LONGEST = 60  # operations; multiplying out more could take long


def _coordinates(h: sp.Expr) -> dict[sp.Expr, sp.Expr]:
    powers = [power.exp for power in h.atoms(sp.Pow) if power.exp.is_Integer]
    if sp.count_ops(h) <= _LONGEST and sp.Mul(*map(abs, powers)) <= 64:
        h = sp.expand(h.rewrite([sp.sin, sp.cos], sp.exp), log=False)
    return {term: c for term, c in h.as_coefficients_dict().items() if variables(term)}


def orthogonal_to_relations(functions: Sequence[sp.Expr]) -> list[list[sp.Rational]]:
    """A basis of the vectors orthogonal to each c found with sum c[l] functions[l] constant."""
    vectors = [_coordinates(h) for h in functions]
    terms = dict.fromkeys(term for vector in vectors for term in vector)
    matrix = sp.Matrix([[vector.get(term, 0) for vector in vectors] for term in terms])
    return [list(row) for row in matrix.rowspace()]
