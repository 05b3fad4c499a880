"""The weighted estimator with controls, for floats and for mpmath alike."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, TypeAlias

import numpy as np

from numerics.randomness.streams import Array

Function: TypeAlias = Callable[[Array], Array]
"""Vectorized over all axes but the last, which is the coordinate."""


@dataclass(frozen=True)
class Control:
    function: Function
    mean: Fraction
    coefficients: Sequence[Fraction]
    """One for each point."""


@dataclass(frozen=True)
class Estimator:
    """sum_i weights[i] f(u_i) - sum over controls of sum_i coefficients[i] (h(u_i) - mean)."""

    f: Function
    weights: Sequence[Fraction] | None = None
    """None for equal weights."""
    controls: Sequence[Control] = ()

    def terms(
        self, points: Array, rows: range, n: int, number: Callable[[Fraction], Any] = float
    ) -> Array:
        """What some rows of the n add to the estimate; ``points`` has shape (..., rows, s)."""

        def at_rows(values: Sequence[Fraction]) -> Array:
            return np.array([number(values[i]) for i in rows])

        values = self.f(points)
        total = values / n if self.weights is None else values * at_rows(self.weights)
        for control in self.controls:
            centred = control.function(points) - np.array(number(control.mean))
            total = total - centred * at_rows(control.coefficients)
        return np.asarray(total)
