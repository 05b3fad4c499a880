"""Covariances of integrands that do not separate, by Gauss rules over the laws of pairs."""

from functools import cache
from itertools import product
from math import ceil, prod
from typing import NamedTuple

import numpy as np
import sympy as sp

from proofs.arithmetic.balls import mentions
from proofs.arithmetic.columns import Array
from proofs.arithmetic.fields import Scalar, as_fmpq
from proofs.designs.design import Design
from proofs.designs.mixtures import Law, mixture_of
from proofs.errors import TooLarge
from proofs.functions.branches import X
from proofs.functions.floats import in_floats
from proofs.functions.kinks import KINKED
from proofs.functions.separation import axes_of, coordinate
from proofs.variance.refinement import Refined

HIGHEST_DIMENSION = 4
_LEVELS = [(2, 5), (3, 9), (4, 17), (6, 33), (9, 67), (13, 137), (19, 277), (28, 557)]
"""Nodes on the shortest piece, and per unit of length."""
_BUDGET = 2 * 10**8
_LARGEST_GRID = 2 * 10**7

_TOO_LONG = "quadrature over this design would take too long"


class _Centred(NamedTuple):
    """The function f - centre."""

    f: sp.Expr
    centre: float = 0.0


class _Sum(NamedTuple):
    value: float
    size: float
    """The sum of the absolute values of the terms, which sets the scale of the rounding."""


@cache
def _legendre(nodes: int) -> tuple[Array, Array]:
    return np.polynomial.legendre.leggauss(nodes)


class Quadrature(Refined):
    name = "quadrature"
    levels = len(_LEVELS)

    def __init__(self) -> None:
        super().__init__()
        self.level = _LEVELS[0]
        self.evaluations = 0
        self.varies: dict[sp.Expr, bool] = {}
        """For each function with a kink or a jump, whether the nodes saw two values of it."""

    def refine(self, level: int) -> None:
        self.level = _LEVELS[level]

    def blind_spot(self) -> str | None:
        if all(self.varies.values()):
            return None
        return "it is constant on the quadrature nodes, which may all miss a small region"

    def _gauss(self, left: float, right: float) -> tuple[Array, Array]:
        if right <= left:
            return np.empty(0), np.empty(0)
        fewest, per_unit = self.level
        nodes, weights = _legendre(max(fewest, ceil(per_unit * (right - left))))
        return left + (nodes + 1) * (right - left) / 2, weights * (right - left) / 2

    def _mixture(
        self, design: Design, axes: tuple[int, ...], diagonal: bool, symmetric: bool
    ) -> list[tuple[float, list[Law]]]:
        """The design's mean pair law on ``axes``, as a signed mixture of product laws."""
        if len(axes) > HIGHEST_DIMENSION:
            raise TooLarge(
                f"quadrature stops at {HIGHEST_DIMENSION} variables, and it has {len(axes)}"
            )
        mixture = mixture_of(design, axes, diagonal=diagonal, symmetric=symmetric)
        if len(mixture) * 4000 > _BUDGET:
            raise TooLarge(_TOO_LONG)
        return [(float(as_fmpq(weight)), laws) for weight, laws in mixture]

    def _values(
        self,
        f: sp.Expr,
        axes: tuple[int, ...],
        nodes: list[Array],
        inner: list[Array],
        centre: float,
    ) -> Array:
        """f - centre on the product of the grids, each reduced by its ``inner`` weights."""
        size = prod(grid.size for grid in nodes)
        self.evaluations += size + 2000
        if size > _LARGEST_GRID or self.evaluations > _BUDGET:
            raise TooLarge(_TOO_LONG)
        function = in_floats(f, tuple(map(coordinate, axes)))
        with np.errstate(all="ignore"):
            values = function(*np.ix_(*(grid.ravel() for grid in nodes)))
        if mentions(f, *KINKED):
            self.varies[f] = self.varies.get(f, False) or bool(np.ptp(values))
        values = np.broadcast_to(values - centre, [g.size for g in nodes])
        values = values.reshape([length for grid in nodes for length in grid.shape])
        for axis in reversed(range(len(axes))):
            values = np.tensordot(values, inner[axis], (2 * axis + 1, 0))
        if not np.isfinite(values).all():
            raise TooLarge("it is not finite at every quadrature node")
        return np.asarray(values)

    def _moment(self, design: Design, f: _Centred, g: _Centred, diagonal: bool) -> _Sum:
        """The mean of f(u_i) g(u_j), over the pairs i = j if ``diagonal`` and else over all."""
        axes = tuple(axes_of(f.f, g.f)) or (0,)
        key = (design, axes, diagonal, f == g)
        value = size = 0.0
        for weight, laws in self.remember(key, lambda: self._mixture(*key)):
            rules_by_axis = [family.rules(index, self._gauss) for family, index, _, _ in laws]
            for rules in product(*rules_by_axis):
                u = [_mapped(law.of_u, rule.u) for law, rule in zip(laws, rules)]
                v = [_mapped(law.of_v, rule.v) for law, rule in zip(laws, rules)]
                inner = [rule.inner for rule in rules]
                terms = weight * self._values(f.f, axes, u, inner, f.centre)
                terms = terms * self._values(g.f, axes, v, inner, g.centre)
                for axis, rule in enumerate(rules):
                    terms = terms * rule.weights.reshape([-1] + [1] * (len(axes) - axis - 1))
                value += float(terms.sum())
                size += float(np.abs(terms).sum())
        return _Sum(value, size)

    def _rounded(self, value: float, size: float) -> Scalar:
        return self.blurred(value, size / 10**14)

    def _moment_once(self, design: Design, f: _Centred, g: _Centred, *, diagonal: bool) -> _Sum:
        key = (design, f, g, diagonal, self.level)
        return self.remember(key, lambda: self._moment(design, f, g, diagonal))

    def _mean(self, design: Design, f: sp.Expr) -> _Sum:
        return self._moment_once(design, _Centred(f), _Centred(sp.S.One), diagonal=True)

    def mean(self, design: Design, f: sp.Expr) -> Scalar:
        return self._rounded(*self._mean(design, f))

    def covariance(self, design: Design, f: sp.Expr, g: sp.Expr) -> Scalar:
        centred_f = _Centred(f, self._mean(design, f).value)
        centred_g = _Centred(g, self._mean(design, g).value)
        pairs = self._moment_once(design, centred_f, centred_g, diagonal=False)
        # The inner sums cancel before their size is seen; the diagonal shows how large they were.
        diagonal = self._moment_once(design, centred_f, centred_g, diagonal=True)
        return self._rounded(pairs.value, pairs.size + diagonal.size)


def _mapped(image: sp.Expr, nodes: Array) -> Array:
    return in_floats(image, (X,))(nodes)
