"""Laws under which u and v are independent given their cells: strata, and nested scrambles."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from fractions import Fraction
from functools import partial
from itertools import pairwise, product

import numpy as np
import sympy as sp

from proofs.arithmetic.balls import Exact
from proofs.arithmetic.columns import Array, Column, Lookup, Table
from proofs.arithmetic.fields import Balls, Field, Scalar, exact
from proofs.arithmetic.order import is_same
from proofs.arithmetic.sums import SummingField
from proofs.errors import TooLarge
from proofs.functions.branches import branches
from proofs.functions.factors import ONE, is_rational, is_wave, model, primitive, value_at
from proofs.functions.grids import cell_product, grid_mean
from proofs.functions.piecewise import Piecewise
from proofs.pair_laws.family import Family, Gauss, Rule
from proofs.pair_laws.patches import APART, FEW_CELLS, Patch, Segment, interval
from proofs.pair_laws.translations import SAME


@dataclass(frozen=True)
class Cells(Family):
    """u and v are independent within one of n equal cells, chosen at random."""

    n: int | sp.Expr

    def kernel(self, field: Field, f: Piecewise, g: Piecewise, index: int) -> Scalar:
        return cell_product(f, g, self.n)

    def from_primitives(self, field: Field, f: sp.Expr, g: sp.Expr, index: int) -> Scalar | None:
        # Each cell costs a little, and a model as much as the square of the bits.
        if (
            not isinstance(field, Balls)
            or not isinstance(self.n, int)
            or self.n > field.bits**2 // 16
        ):
            return None
        if not (primitive(field, f) or primitive(field, g)):
            return None
        a, b = (field.remember((self, h), partial(_cell_masses, field, h, self.n)) for h in (f, g))
        return None if a is None or b is None else sum(x * y for x, y in zip(a, b)) * self.n

    def rules(self, index: int, gauss: Gauss) -> list[Rule]:
        n = int(self.n)
        nodes, weights = gauss(0, 1 / n)
        u = np.arange(n)[:, None] / n + nodes
        return [Rule(np.full(n, 1 / n), u, u, weights * n)]

    def patches(self, index: int) -> Iterator[tuple[Fraction, Patch]]:
        n = int(self.n)
        if n > FEW_CELLS:
            yield Fraction(1), Patch(interval(0, 1), interval(0, 1), n)
            return
        for k in range(n):
            yield Fraction(1, n), Patch(interval(k, n), interval(k, n), APART)


def _cell_masses(field: Field, f: sp.Expr, n: int) -> list[Scalar] | None:
    if not (known := primitive(field, f)) and not is_rational(f):
        return None
    integral_to: Callable[[Fraction], Scalar] = known or model(field, f).function.integral_to
    return [b - a for a, b in pairwise(integral_to(Fraction(k, n)) for k in range(n + 1))]


INDEPENDENT = Cells(1)


def without(field: Field, whole: Scalar, part: Scalar, n: Exact) -> Scalar:
    """A mean over n equally likely cases, with the case that gives ``part`` left out."""
    return (whole * field.scalar(n) - part) * field.scalar(1 / exact(n - 1))


@dataclass(frozen=True)
class SharedDigits(Family):
    """Law q: exactly q leading digits agree and the rest are independent; q = ``depth``: v = u."""

    base: int
    depth: int

    def _value(self, field: Field, f: sp.Expr, g: sp.Expr, index: int) -> Scalar:
        if index == self.depth:
            return SAME.value(field, f, g)
        coarse = Cells(self.base**index).value(field, f, g)
        fine = Cells(self.base ** (index + 1)).value(field, f, g)
        return without(field, coarse, fine, self.base)

    def column(self, field: Field, f: sp.Expr, g: sp.Expr, indices: Array, work: int) -> Column:
        # There are few laws, so counting finds those in use sooner than sorting.
        used = tuple(np.flatnonzero(np.bincount(indices)).tolist())
        table = field.remember(
            (self, f, g, used), lambda: Table([[self.value(field, f, g, q)] for q in used])
        )
        codes = np.zeros(self.depth + 1, dtype=np.int64)
        codes[list(used)] = range(len(used))
        return Lookup(table, codes[indices])


@dataclass(frozen=True)
class Midpoints(Family):
    """u is the midpoint of a random one of n cells. Law 0: v = u; law 1: v is another draw."""

    n: int | sp.Expr

    def _value(self, field: Field, f: sp.Expr, g: sp.Expr, index: int) -> Scalar:
        if isinstance(field, SummingField):
            return field.kernel(self, index, f, g)
        if index:
            return self.value(field, f, ONE) * self.value(field, g, ONE)
        return self._mean(field, f * g)

    def _mean(self, field: Field, f: sp.Expr) -> Scalar:
        half = Fraction(1, 2)
        step = 1 / exact(self.n)
        few = isinstance(self.n, int) and self.n <= 16
        # A model that is close in L2 says nothing about single points.
        if few or (isinstance(field, Balls) and not is_wave(field, f)):
            if self.n > 1 << 20:
                raise TooLarge(f"{f} would be evaluated at {self.n} points; the limit is 2^20")
            values = (value_at(field, f, (k + half) * step) for k in range(int(self.n)))
            return sum(values) * field.scalar(step)
        function = model(field, f).function
        total = grid_mean(function, self.n, half)
        for branch in branches(f, merge=False)[1:]:
            if is_same(field.floor(branch.left * self.n)[1], half):
                jump = value_at(field, f, branch.left) - function(branch.left)
                total += jump * field.scalar(step)
        return total

    def rules(self, index: int, gauss: Gauss) -> list[Rule]:
        n = int(self.n)
        u = (np.arange(n) + 0.5) / n
        weights = np.full(n, 1 / n)
        if index:
            return [Rule(np.ones(1), u[None, :], u[None, :], weights)]
        return [Rule(weights, u[:, None], u[:, None], np.ones(1))]

    def patches(self, index: int) -> Iterator[tuple[Fraction, Patch]]:
        n = int(self.n)
        midpoints = (Fraction(2 * k + 1, 2 * n) for k in range(n))
        points = [Segment(x, x) for x in midpoints]
        for u, v in product(points, points) if index else zip(points, points):
            yield Fraction(1, n * n if index else n), Patch(u, v, APART)
