"""A family of laws for one coordinate (u, v) of a pair of points, indexed by an integer."""

from __future__ import annotations

from abc import ABC
from collections.abc import Callable, Iterable
from fractions import Fraction
from typing import NamedTuple, TypeAlias

import sympy as sp

from proofs.arithmetic.columns import Array, Column, Lookup
from proofs.arithmetic.fields import Field, Scalar
from proofs.arithmetic.sums import SummingField
from proofs.errors import NotSeparable, TooLarge
from proofs.functions.factors import ONE, factor_integral, models, slack
from proofs.functions.piecewise import Piecewise
from proofs.pair_laws.patches import Patch

MOST_CELLS = 1 << 22
"""In the grid on which a factor without a closed kernel is certified."""

Gauss: TypeAlias = Callable[[float, float], tuple[Array, Array]]
"""Nodes and weights of a quadrature rule on an interval."""


class Rule(NamedTuple):
    """E[f(u) g(v)] as the sum over i of weights[i] (f(u[i]) @ inner) (g(v[i]) @ inner)."""

    weights: Array
    u: Array
    v: Array
    inner: Array


class Family(ABC):  # noqa: B024  # a subclass supplies `kernel` or overrides `_value`
    """Subclasses are frozen dataclasses, since they key the field's memory."""

    def value(self, field: Field, f: sp.Expr, g: sp.Expr, index: int = 0) -> Scalar:
        """E[f(u) g(v)] under law ``index``."""
        return field.remember((self, f, g, index), lambda: self._value(field, f, g, index))

    def _value(self, field: Field, f: sp.Expr, g: sp.Expr, index: int) -> Scalar:
        if isinstance(field, SummingField):
            return field.kernel(self, index, f, g)
        if f == ONE or g == ONE:  # both marginals are uniform
            return field.remember(("integral", f * g), lambda: factor_integral(field, f * g))
        if (closed := self.from_primitives(field, f, g, index)) is not None:
            return closed
        a, b = models(field, f, g)
        return widened(field, f, g, self.kernel(field, a.function, b.function, index))

    def from_primitives(self, field: Field, f: sp.Expr, g: sp.Expr, index: int) -> Scalar | None:
        """The kernel, where antiderivatives give it without a model."""
        return None

    def kernel(self, field: Field, f: Piecewise, g: Piecewise, index: int) -> Scalar:
        raise NotImplementedError

    def column(self, field: Field, f: sp.Expr, g: sp.Expr, indices: Array, work: int) -> Column:
        """``value`` at a batch of pairs, out of ``work`` in all."""
        return Lookup.of(lambda index: self.value(field, f, g, index), indices)

    def rules(self, index: int, gauss: Gauss) -> list[Rule]:
        """The law as a sum of quadrature rules, for integrands that do not separate."""
        raise NotSeparable("this randomization has no quadrature rule; sample it with `estimate`")

    def patches(self, index: int) -> Iterable[tuple[Fraction, Patch]]:
        """The law written out, so that it can be compared with another."""
        raise TooLarge("the laws of this design cannot be written out")


def widened(field: Field, f: sp.Expr, g: sp.Expr, result: Scalar) -> Scalar:
    """``result``, which was derived from the models of f and g, as an enclosure for f and g."""
    loss = field.remember(("slack", f, g), lambda: slack(field, f, g))
    return result if loss is None else result + loss


def is_worth_a_grid(cells: int, pieces_by_value: int) -> bool:
    """Whether a kernel at all lags of a grid costs less than multiplying this many pieces."""
    return 2 < cells <= MOST_CELLS and 500 + cells // 50 < pieces_by_value
