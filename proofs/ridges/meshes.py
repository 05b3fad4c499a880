"""Gauss rules on the unit interval that are graded towards the breaks of a function."""

from functools import cache, lru_cache
from typing import NamedTuple

import numpy as np
import sympy as sp

from proofs.arithmetic.columns import Array
from proofs.errors import NotSeparable
from proofs.functions.branches import X, branches
from proofs.functions.floats import in_floats

_GRADING = 2.0 ** -np.arange(2, 44, 0.5)
_COARSEST = 512


class Mesh(NamedTuple):
    nodes: Array
    weights: Array
    """Both have a row for each interval."""
    cells: Array
    """The cell of each interval."""


@cache
def legendre_rule(count: int) -> tuple[Array, Array]:
    """On the interval from 0 to 1."""
    nodes, weights = np.polynomial.legendre.leggauss(count)
    return (nodes + 1) / 2, weights / 2


def values_of(expr: sp.Expr, places: Array, symbol: sp.Symbol = X) -> Array:
    with np.errstate(all="ignore"):
        values = np.broadcast_to(in_floats(expr, (symbol,))(places), places.shape)
    if not np.isfinite(values).all():
        raise NotSeparable("it is not finite at every node")
    return values


def breaks_of(*functions: sp.Expr) -> tuple[float, ...]:
    return tuple(sorted({1.0, *(float(b.left) for f in functions for b in branches(f))}))


@lru_cache(maxsize=8)
def mesh(breaks: tuple[float, ...], cells: int, count: int) -> Mesh:
    """``count`` nodes on each interval; no interval crosses a break or the edge of a cell."""
    parts = cells * -(-_COARSEST // cells)
    graded = np.add.outer(breaks, np.concatenate([-_GRADING, [0], _GRADING])).ravel()
    edges = np.unique(np.concatenate([np.arange(parts + 1) / parts, graded.clip(0, 1)]))
    edges = edges[np.diff(edges, prepend=-1) > 2.0**-48]
    widths = np.diff(edges)
    nodes, weights = legendre_rule(count)
    owners = ((edges[:-1] + widths / 2) * cells).astype(np.int64)
    return Mesh(edges[:-1, None] + widths[:, None] * nodes, widths[:, None] * weights, owners)


def graded_rule(left: float, right: float, count: int) -> tuple[Array, Array]:
    """A rule on any interval, graded towards its ends."""
    if right <= left:
        return np.empty(0), np.empty(0)
    inner = np.linspace(0, 1, 2 + int(128 * (right - left)))
    edges = np.unique(np.concatenate([inner, _GRADING[:48:2], 1 - _GRADING[:48:2]]))
    edges = left + (right - left) * edges
    nodes, weights = legendre_rule(count)
    widths = np.diff(edges)[:, None]
    return (edges[:-1, None] + widths * nodes).ravel(), (widths * weights).ravel()
