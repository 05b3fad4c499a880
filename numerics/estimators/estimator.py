"""The one estimator: weights, controls and conditioning, in floats and in mpmath alike.

``estimate`` runs it on sampled points, and the exhaustive run at its 80-digit nodes, so whatever
that run confirms is true of the code that users get.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, TypeAlias

import numpy as np

from numerics.randomness.constants import Array

Function: TypeAlias = Callable[[Array], Array]
"""Vectorized over all axes but the last, which is the coordinate."""
Constant: TypeAlias = Fraction | float
Arithmetic: TypeAlias = Callable[[Any], object]
"""Makes a constant a number of the run."""


@dataclass(frozen=True)
class Control:
    function: Function
    mean: Constant
    weights: Sequence[Constant] | None = None
    """One for each point; None for those of the response."""


@dataclass(frozen=True)
class Difference:
    conditional: Function
    f: Function

    def __call__(self, points: Array) -> Array:
        return np.asarray(self.conditional(points) - self.f(points))


def difference_control(conditional: Function, f: Function) -> Control:
    """C = Y - X, whose mean is 0 (Ben-Ameur, L'Ecuyer and Lemieux 2004, section 6)."""
    return Control(Difference(conditional, f), Fraction(0))


def controlled(response: Array, offsets: Array, beta: Array) -> Array:
    """The response less the controls' offsets from their means, which are on the last axis."""
    return np.asarray(response - (offsets * beta).sum(axis=-1))


@dataclass(frozen=True)
class Estimator:
    """sum_i w_i Y(u_i) - sum_l beta_l sum_i w_li (h_l(u_i) - mu_l).

    Y is f, or its conditional expectation if there is one.
    """

    f: Function
    weights: Sequence[Constant] | None = None
    """None for equal weights."""
    controls: Sequence[Control] = ()
    beta: Sequence[Constant] | None = None
    """None for ones, where the controls' own weights are their coefficients."""
    conditional: Function | None = None

    def values(self, points: Array, number: Arithmetic = float) -> list[Array]:
        """The response, then each control less its mean; ``points`` has shape (..., rows, s)."""
        response = self.conditional or self.f
        offsets = [h.function(points) - np.array(number(h.mean)) for h in self.controls]
        return [response(points), *offsets]

    def sums(
        self, values: Sequence[Array], rows: range, n: int, number: Arithmetic = float
    ) -> Array:
        """What some rows of the n add to each weighted sum; the sums are on the last axis."""

        def weighted(own: Array, weights: Sequence[Constant] | None) -> Array:
            if weights is None:
                return np.asarray(own.sum(axis=-1) / n)
            factors = np.array([number(weights[i]) for i in rows])
            return np.asarray((own * factors).sum(axis=-1))

        weights = [self.weights, *(h.weights or self.weights for h in self.controls)]
        return np.stack([weighted(*pair) for pair in zip(values, weights)], axis=-1)

    def part(self, points: Array, rows: range, n: int, number: Arithmetic = float) -> Array:
        """What some rows of the n add to the estimate."""
        sums = self.sums(self.values(points, number), rows, n, number)
        beta = self.beta or [Fraction(1)] * len(self.controls)
        return controlled(sums[..., 0], sums[..., 1:], np.array([number(b) for b in beta]))
