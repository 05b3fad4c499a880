"""Covariances of integrands that do not separate, by Gauss rules over the laws of pairs.

Nothing here is an enclosure: the error is guessed from how the result moves as the rules grow.
"""

from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from functools import cache
from itertools import cycle, product, repeat
from math import ceil, prod
from typing import NamedTuple

import numpy as np
import sympy as sp

from proofs.arithmetic.balls import arguments, mentions
from proofs.arithmetic.closed_forms import ClosedForm
from proofs.arithmetic.columns import Array
from proofs.arithmetic.fields import Field, Rationals, Scalar, as_fmpq, exact
from proofs.arithmetic.values import Value
from proofs.designs.design import Design
from proofs.errors import NotSeparable, OutOfField, TooLarge
from proofs.functions.branches import X
from proofs.functions.kinks import KINKED
from proofs.functions.separation import axes_of, coordinate
from proofs.pair_laws.family import Family, Unevaluated, tagged_axis, tags_for

HIGHEST_DIMENSION = 4
_LEVELS = [(2, 5), (3, 9), (4, 17), (6, 33), (9, 67), (13, 137), (19, 277), (28, 557)]
"""Nodes on the shortest piece, and per unit of length."""
_BUDGET = 2 * 10**8
_LARGEST_GRID = 2 * 10**7

_TOO_LONG = "quadrature over this design would take too long"

Law = tuple[Family, int, sp.Expr, sp.Expr]
"""One coordinate's family and index, and the tags of the two points."""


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


@cache
def _callable(expr: sp.Expr, symbols: tuple[sp.Symbol, ...]) -> Callable[..., Array]:
    return sp.lambdify(symbols, expr, ["scipy", "numpy"])


class Quadrature(Rationals):
    """Rationals that stand for floats, so that linear algebra on the results adds no error."""

    def __init__(self) -> None:
        super().__init__()
        self.level = _LEVELS[0]
        self.evaluations = 0
        self.varies: dict[sp.Expr, bool] = {}
        """For each function with a kink or a jump, whether the nodes saw two values of it."""
        self.nudges: Iterator[int] = repeat(0)
        """A repeat run moves each result by these multiples of its likely rounding error."""

    def _gauss(self, left: float, right: float) -> tuple[Array, Array]:
        if right <= left:
            return np.empty(0), np.empty(0)
        fewest, per_unit = self.level
        nodes, weights = _legendre(max(fewest, ceil(per_unit * (right - left))))
        return left + (nodes + 1) * (right - left) / 2, weights * (right - left) / 2

    def _mixture(
        self, design: Design, axes: tuple[int, ...], diagonal: bool
    ) -> list[tuple[float, list[Law]]]:
        """The design's mean pair law on ``axes``, as a signed mixture of product laws."""
        if len(axes) > HIGHEST_DIMENSION:
            raise TooLarge(
                f"quadrature stops at {HIGHEST_DIMENSION} variables, and it has {len(axes)}"
            )
        formal = Unevaluated()
        tags = tags_for(axes)
        mean_of = design.diagonal_mean if diagonal else design.pair_mean
        mixture = []
        for monomial, weight in ClosedForm.of(mean_of(formal, tags, tags)).terms.items():
            laws = [formal.kernels[symbol] for symbol in monomial.atoms(sp.Symbol)]
            laws.sort(key=lambda law: tagged_axis(law[2]))
            mixture.append((float(weight), laws))
        return mixture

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
        function = _callable(f, tuple(map(coordinate, axes)))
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
        key = (design, axes, diagonal)
        value = size = 0.0
        for weight, laws in self.remember(key, lambda: self._mixture(design, axes, diagonal)):
            rules_by_axis = [family.rules(index, self._gauss) for family, index, _, _ in laws]
            for rules in product(*rules_by_axis):
                u = [_mapped(tag, rule.u) for (_, _, tag, _), rule in zip(laws, rules)]
                v = [_mapped(tag, rule.v) for (_, _, _, tag), rule in zip(laws, rules)]
                inner = [rule.inner for rule in rules]
                terms = weight * self._values(f.f, axes, u, inner, f.centre)
                terms = terms * self._values(g.f, axes, v, inner, g.centre)
                for axis, rule in enumerate(rules):
                    terms = terms * rule.weights.reshape([-1] + [1] * (len(axes) - axis - 1))
                value += float(terms.sum())
                size += float(np.abs(terms).sum())
        return _Sum(value, size)

    def _rounded(self, value: float, size: float) -> Scalar:
        return self.scalar(Fraction(value) + Fraction(size) / 10**14 * next(self.nudges))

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


def _mapped(tag: sp.Expr, nodes: Array) -> Array:
    """The nodes under the maps that the design has left inside a tag."""
    return _callable(arguments(tag)[0], (X,))(nodes)


def estimate(derivation: Callable[[Field], Sequence[Scalar]], reason: str) -> list[Value]:
    """The results at the finest level that the budget allows.

    ``reason`` is why nothing better applies.
    """
    field = Quadrature()
    history: list[list[Fraction]] = []
    errors: list[Fraction] | None = None
    obstacle = "quadrature does not settle on it"

    def run(*nudges: int) -> list[Fraction]:
        field.nudges = cycle(nudges)
        return [exact(as_fmpq(value)) for value in derivation(field)]

    for level in _LEVELS:
        field.level = level
        try:
            history.append(run(0))
            nudged = run(1, -2, 3)
        except (TooLarge, OutOfField) as limit:
            if len(history) < 3:
                obstacle = str(limit) or _TOO_LONG
            break
        roundings = [abs(a - b) for a, b in zip(nudged, history[-1])]
        if not all(field.varies.values()):
            obstacle = "it is constant on the quadrature nodes, which may all miss a small region"
        elif len(history) >= 3:
            errors = _errors(history, roundings)
            # Finer rules cannot help once rounding is all that is left.
            if errors and all(error <= 3 * rounding for error, rounding in zip(errors, roundings)):
                break
    if errors is None:
        raise NotSeparable(f"{reason}, and {obstacle}; sample it with `estimate`")
    return [Value("estimated", None, value, error) for value, error in zip(history[-1], errors)]


def _errors(history: list[list[Fraction]], roundings: list[Fraction]) -> list[Fraction] | None:
    """An error estimate for each result; None unless they all settle."""
    errors = []
    for values, rounding in zip(zip(*history), roundings):
        error = _error(values, rounding)
        if error is None:
            return None
        errors.append(error)
    return errors


def _error(values: Sequence[Fraction], rounding: Fraction) -> Fraction | None:
    """An error estimate for the last value; None if the values do not settle."""
    steps = [abs(a - b) for a, b in zip(values[1:], values)]
    if steps[-1] <= 2 * rounding and steps[-2] <= 10**6 * rounding:
        return steps[-1] + rounding
    # Across a kink one step can be small by luck, so the one before counts too.
    error = 2 * max(steps[-1], steps[-2] / 2) + rounding
    shrinking = steps[-1] <= max(steps[-3:-1]) * Fraction(2, 3)
    return error if shrinking and error <= abs(values[-1]) / 10 else None
