"""Covariances of integrands that do not separate, by Gauss rules over the laws of pairs.

Nothing here is an enclosure: the error is guessed from how the result moves as the rules grow.
"""

from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from functools import cache
from itertools import cycle, product, repeat
from math import ceil, prod
from typing import Any

import numpy as np
import sympy as sp

from proofs.arithmetic.columns import Array
from proofs.arithmetic.fields import Field, Rationals, Scalar
from proofs.arithmetic.values import Value
from proofs.designs.design import Design
from proofs.errors import NotSeparable, OutOfField, TooLarge
from proofs.functions.branches import KINKED, X
from proofs.functions.separation import coordinate, index_of
from proofs.pair_laws.family import Family, Rule, Unevaluated

HIGHEST_DIMENSION = 4
_LEVELS = [(2, 5), (3, 9), (4, 17), (6, 33), (9, 67), (13, 137), (19, 277), (28, 557)]
"""Nodes on the shortest piece, and per unit of length."""
_BUDGET = 2 * 10**8
_LARGEST_GRID = 2 * 10**7

Law = tuple[Family, int, sp.Expr, sp.Expr]


@cache
def _legendre(nodes: int) -> tuple[Array, Array]:
    return np.polynomial.legendre.leggauss(nodes)


@cache
def _callable(expr: sp.Expr, symbols: tuple[sp.Symbol, ...]) -> Any:
    return sp.lambdify(symbols, expr, ["scipy", "numpy"])


class Quadrature(Rationals):
    """Rationals that stand for floats, so that linear algebra on the results adds no error."""

    def __init__(self) -> None:
        super().__init__()
        self.level, self.evaluations = _LEVELS[0], 0
        self.varies: dict[sp.Expr, bool] = {}
        """For each function with a kink or a jump, whether the nodes saw two values of it."""
        self.nudges: Iterator[int] = repeat(0)
        """A repeat run moves each result by these multiples of its likely rounding error."""

    def _gauss(self, left: float, right: float) -> tuple[Array, Array]:
        if right <= left:
            return np.empty(0), np.empty(0)
        nodes, weights = _legendre(max(self.level[0], ceil(self.level[1] * (right - left))))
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
        # A tag around the variable records the coordinate, and the maps that the design applies.
        tags = {j: sp.Function(f"x{j + 1}")(X) for j in axes}
        total = (design.diagonal_mean if diagonal else design.pair_mean)(formal, tags, tags)
        return [
            (
                float(weight),
                sorted(
                    (formal.kernels[k] for k in monomial.free_symbols),
                    key=lambda law: index_of(law[2]),
                ),
            )
            for monomial, weight in total.terms.items()
        ]

    def _values(
        self,
        f: sp.Expr,
        axes: tuple[int, ...],
        nodes: list[Array],
        inner: list[Array],
        centre: float,
    ) -> Array:
        size = prod(grid.size for grid in nodes)
        self.evaluations += size + 2000
        if size > _LARGEST_GRID or self.evaluations > _BUDGET:
            raise TooLarge("quadrature over this design would take too long")
        with np.errstate(all="ignore"):
            values = _callable(f, tuple(map(coordinate, axes)))(
                *np.ix_(*(g.ravel() for g in nodes))
            )
        if f.has(*KINKED):
            self.varies[f] = self.varies.get(f, False) or bool(np.ptp(values))
        values = np.broadcast_to(values - centre, [g.size for g in nodes])
        values = values.reshape([length for grid in nodes for length in grid.shape])
        for axis in reversed(range(len(axes))):
            values = np.tensordot(values, inner[axis], (2 * axis + 1, 0))
        if not np.isfinite(values).all():
            raise TooLarge("it is not finite at every quadrature node")
        return np.asarray(values)

    def _moment(
        self, design: Design, sides: Sequence[tuple[sp.Expr, float]], diagonal: bool
    ) -> tuple[float, float]:
        """The mean of (f - a)(u_i) (g - b)(u_j), and the size of what was added up."""
        axes = tuple(sorted({index_of(x) for f, _ in sides for x in f.free_symbols})) or (0,)
        total = size = 0.0
        for weight, laws in self.remember(
            (design, axes, diagonal), lambda: self._mixture(design, axes, diagonal)
        ):
            rules: tuple[Rule, ...]
            for rules in product(
                *(family.rules(index, self._gauss) for family, index, _, _ in laws)
            ):
                terms = np.array(weight)
                for side, (f, centre) in enumerate(sides):
                    nodes = [
                        _callable(law[2:][side].args[0], (X,))(rule[1 + side])
                        for law, rule in zip(laws, rules)
                    ]
                    terms = terms * self._values(
                        f, axes, nodes, [rule.inner for rule in rules], centre
                    )
                for axis, rule in enumerate(rules):
                    terms = terms * rule.weights.reshape([-1] + [1] * (len(axes) - axis - 1))
                total, size = total + float(terms.sum()), size + float(np.abs(terms).sum())
        return total, size

    def _rounded(self, value: float, size: float) -> Scalar:
        return self.scalar(Fraction(value) + Fraction(size) / 10**14 * next(self.nudges))

    def _moment_once(
        self, design: Design, sides: tuple[tuple[sp.Expr, float], ...], diagonal: bool
    ) -> tuple[float, float]:
        return self.remember(
            (design, sides, diagonal, self.level), lambda: self._moment(design, sides, diagonal)
        )

    def mean(self, design: Design, f: sp.Expr) -> Scalar:
        return self._rounded(*self._moment_once(design, ((f, 0.0), (sp.S.One, 0.0)), True))

    def covariance(self, design: Design, f: sp.Expr, g: sp.Expr) -> Scalar:
        means = [self._moment_once(design, ((h, 0.0), (sp.S.One, 0.0)), True)[0] for h in (f, g)]
        sides = (f, means[0]), (g, means[1])
        value, size = self._moment_once(design, sides, False)
        return self._rounded(value, size + self._moment_once(design, sides, True)[1])


def estimate(derivation: Callable[[Field], Sequence[Scalar]], reason: str) -> list[Value]:
    """The results at the finest level that the budget allows; ``reason`` is why nothing better
    applies.
    """
    field, history = Quadrature(), list[list[Fraction]]()
    obstacle, errors = "quadrature does not settle on it", None

    def run(*nudges: int) -> list[Fraction]:
        field.nudges = cycle(nudges)
        return [Fraction(int(v.p), int(v.q)) for v in derivation(field)]

    for field.level in _LEVELS:
        try:
            history.append(run(0))
            rounding = [abs(a - b) for a, b in zip(run(1, -2, 3), history[-1])]
        except (TooLarge, OutOfField) as error:
            if len(history) < 3:
                obstacle = str(error) or "quadrature over this design would take too long"
            break
        if not all(field.varies.values()):
            obstacle = "it is constant on the quadrature nodes, which may all miss a small region"
        elif len(history) >= 3:
            found = [_error(values, floor) for values, floor in zip(zip(*history), rounding)]
            errors = None if None in found else found
            if errors and all(e is not None and e <= 3 * r for e, r in zip(errors, rounding)):
                break
    if errors is None:
        raise NotSeparable(f"{reason}, and {obstacle}; sample it with `rqmc estimate`")
    return [
        Value("estimated", None, value, error or Fraction(0))
        for value, error in zip(history[-1], errors)
    ]


def _error(values: Sequence[Fraction], rounding: Fraction) -> Fraction | None:
    """An error estimate for the last value; None if the values do not settle."""
    steps = [abs(a - b) for a, b in zip(values[1:], values)]
    if steps[-1] <= 2 * rounding and steps[-2] <= 10**6 * rounding:
        return steps[-1] + rounding
    # Across a kink one step can be small by luck, so the one before counts too.
    error = 2 * max(steps[-1], steps[-2] / 2) + rounding
    shrinking = steps[-1] <= max(steps[-3:-1]) * Fraction(2, 3)
    return error if shrinking and error <= abs(values[-1]) / 10 else None
