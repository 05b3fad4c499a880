"""The mean of a product of factors, whose arguments all run along with one draw."""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import reduce
from math import prod
from typing import TypeAlias

import numpy as np
import sympy as sp

from proofs.arithmetic.balls import mentions
from proofs.arithmetic.fields import Field, Scalar, exact
from proofs.errors import NotSeparable, TooLarge
from proofs.functions.branches import branches
from proofs.functions.factors import ONE, is_wave, model, models, slack, value_at
from proofs.functions.grids import cell_product, grid_mean
from proofs.functions.kinks import KINKED
from proofs.functions.piecewise import END, Piecewise
from proofs.pair_laws.family import Family, Gauss, Rule
from proofs.pair_laws.patches import APART, TIED, Patches, Segment

Along: TypeAlias = tuple[sp.Expr, Segment]
"""A factor, and the way of its argument."""


def mean_along(field: Field, factors: Sequence[Along], cells: int = TIED) -> Scalar:
    """With ``cells``, two arguments share only which of that many cells the draw is in."""
    (f, u), *others = factors
    if u.length == 0:
        return field.remember(("value", f, u.first), lambda: value_at(field, f, exact(u.first)))
    if u.points:
        return _on_a_grid(field, factors)
    if not others:
        function = model(field, f).function
        mass = function.integral_to(u.last) - function.integral_to(u.first)
        return _widened(field, mass * field.scalar(1 / u.length), f, ONE, abs(u.length))
    if len(others) > 1:
        return _exact_product(field, factors).integral()
    ((g, v),) = others
    f_model, g_model = models(field, f, g)
    a, b = _stretched(field, f_model.function, u), _stretched(field, g_model.function, v)
    mean = (a * b).integral() if cells == TIED else cell_product(a, b, cells)
    return _widened(field, mean, f, g, min(abs(u.length), abs(v.length)))


def _widened(field: Field, mean: Scalar, f: sp.Expr, g: sp.Expr, length: Fraction) -> Scalar:
    """On a segment, a model's squared error counts by the inverse of the segment's length."""
    loss = field.remember(("slack", f, g), lambda: slack(field, f, g))
    return mean if loss is None else mean + field.scalar(1 / length) * loss


def _stretched(field: Field, function: Piecewise, segment: Segment) -> Piecewise:
    def stretch() -> Piecewise:
        if segment.length > 0:
            return function.zoom(segment.first, segment.last)
        return function.zoom(segment.last, segment.first).reflected()

    return field.remember(("stretched", function, segment), stretch)


def _exact_product(field: Field, factors: Sequence[Along]) -> Piecewise:
    """A model that is close in L2 bounds neither single values nor products of three."""
    for f, _ in factors:
        if not is_wave(field, f):
            raise TooLarge(f"under this design, {f} is not certified; sample it with `estimate`")
    stretched = (_stretched(field, model(field, f).function, segment) for f, segment in factors)
    return reduce(Piecewise.__mul__, stretched)


def _on_a_grid(field: Field, factors: Sequence[Along]) -> Scalar:
    steps = factors[0][1].points - 1
    product = _exact_product(field, factors)
    total = grid_mean(product, steps) * steps + product(END)
    # The pieces hold limits, so a point on a break is put right by itself.
    on_breaks = set()
    for f, segment in factors:
        if mentions(f, *KINKED):
            breaks = [*(branch.left for branch in branches(f, merge=False)), END]
            places = (exact((x - segment.first) / segment.length) for x in breaks)
            on_breaks |= {t for t in places if isinstance(t, Fraction) and 0 <= t <= 1}
    for t in on_breaks:
        if (t * steps).denominator == 1:
            total += prod(value_at(field, f, segment.at(t)) for f, segment in factors) - product(t)
    return total * field.scalar(Fraction(1, steps + 1))


@dataclass(frozen=True, eq=False)
class WrittenOut(Family):
    """One law, which is known only as its patches."""

    listed: Patches

    def patches(self, index: int) -> Patches:
        return self.listed

    def rules(self, index: int, gauss: Gauss) -> list[Rule]:
        if any(u.points or v.points or cells > APART for _, (u, v, cells) in self.listed):
            raise NotSeparable("a fine grid has no quadrature rule; sample it with `estimate`")
        rules = []
        for cells in (TIED, APART):
            if own := [(p, patch) for p, patch in self.listed if patch.cells == cells]:
                longest = float(max(abs(x.length) for _, patch in own for x in patch[:2])) or 1e-9
                nodes, weights = (part / longest for part in gauss(0, longest))
                shares = np.array([float(p) for p, _ in own])
                ends = np.array([[patch.u[:2], patch.v[:2]] for _, patch in own], dtype=float)
                u, v = (x[:, :1] + (x[:, 1:] - x[:, :1]) * nodes for x in ends.swapaxes(0, 1))
                if cells == APART:
                    rules.append(Rule(shares, u, v, weights))
                else:
                    outer = np.outer(shares, weights).ravel()
                    rules.append(Rule(outer, u.reshape(-1, 1), v.reshape(-1, 1), np.ones(1)))
        return rules
