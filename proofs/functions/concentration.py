"""Whether an integrand spreads its variation over the cube, or may hide some in a small region.

A sample that misses such a region has too small a variance, and nothing in the sample shows it. The
answer gates a statistical test; it is no graded result.
"""

from fractions import Fraction
from math import inf, lcm

import numpy as np
import sympy as sp
from flint import acb, arb

from proofs.arithmetic.balls import enclose, mentions, precision
from proofs.errors import Refusal
from proofs.functions.branches import Branch, X, branches
from proofs.functions.separation import separate

_NODES = 32
_MARGIN = 1 / 32
_MOST_GROWTH = 1000
"""By Cauchy's estimate, a function that grows no more within the margin has no narrow peak."""
_MOST_FACTORS = 256


def concentration(f: sp.Expr) -> float:
    """Roughly how many uniform points it takes to see each part of f once; ``inf`` if unknown."""
    try:
        terms = separate(f)
        factors = {factor for term in terms for factor in term.factors.values()}
        if len(factors) > _MOST_FACTORS:
            return inf
        with precision(64):
            kurtoses = {factor: _kurtosis(factor) for factor in factors}
    except Refusal:
        return inf
    products = (np.prod([kurtoses[a] for a in term.factors.values()]) for term in terms)
    return float(max(products, default=1))


def break_grid(f: sp.Expr) -> float:
    """The most cells in a grid that holds all breaks of one term; ``inf`` if one is irrational."""
    most = 1
    for term in separate(f):
        cells = 1
        for factor in term.factors.values():
            denominators = []
            for branch in branches(factor):
                if not isinstance(branch.left, Fraction):
                    return inf
                denominators.append(branch.left.denominator)
            cells *= lcm(*denominators)
        most = max(most, cells)
    return most


def _kurtosis(factor: sp.Expr) -> float:
    """E[a^4] / E[a^2]^2 by the midpoint rule, if no summand of any branch has a narrow peak."""
    second = fourth = arb(0)
    for branch in branches(factor):
        if not all(_is_gentle(part, branch) for part in _summands(branch.expr)):
            return inf
        weight = float(branch.right - branch.left) / _NODES
        for x in _nodes(branch):
            square = enclose(branch.expr, acb(x)).abs_upper() ** 2
            second += weight * square
            fourth += weight * square**2
    return float(fourth / second**2) if second > 0 else 1.0


def _summands(expr: sp.Expr) -> list[sp.Expr]:
    """Every summand at any depth: a small one may hide a peak behind a large, smooth one."""
    sums = (node for node in sp.preorder_traversal(expr) if isinstance(node, sp.Add))
    return [
        part for part in (expr, *(arg for node in sums for arg in node.args)) if mentions(part, X)
    ]


def _nodes(branch: Branch) -> list[float]:
    left, width = float(branch.left), float(branch.right - branch.left)
    return [left + width * (k + 0.5) / _NODES for k in range(_NODES)]


def _is_gentle(expr: sp.Expr, branch: Branch) -> bool:
    nodes, reach = _nodes(branch), arb(0, _MARGIN)
    size = max(enclose(expr, acb(x)).abs_upper() for x in nodes)
    peaks = (enclose(expr, acb(x + reach, reach), analytic=True).abs_upper() for x in nodes)
    return all(peak.is_finite() and peak <= _MOST_GROWTH * size for peak in peaks)
