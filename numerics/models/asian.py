"""The Asian call under geometric Brownian motion (Hickernell, Lemieux and Owen 2005, section 9)."""

from collections import deque
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from numerics.randomness.constants import Array

CONSTRUCTIONS = ("sequential", "bridge", "pca")


def brownian_matrix(s: int, construction: str) -> Array:
    """A with A A^T = min(i, j) / s: the path at the times i/s is A times s normals."""
    if construction == "sequential":
        return np.tril(np.ones((s, s))) / np.sqrt(s)
    if construction == "pca":
        angles = (2 * np.arange(s) + 1) * np.pi / (2 * s + 1)
        return np.asarray(
            np.sin(np.outer(np.arange(1, s + 1), angles))
            / np.sin(angles / 2)
            / np.sqrt(s * (2 * s + 1))
        )
    rows = np.zeros((s + 1, s))
    rows[s, 0] = 1
    gaps = deque([(0, s)])
    column = 0
    while gaps:
        left, right = gaps.popleft()
        middle = (left + right) // 2
        if middle > left:
            column += 1
            before, after = middle - left, right - middle
            rows[middle] = (after * rows[left] + before * rows[right]) / (right - left)
            rows[middle, column] = np.sqrt(after * before / (right - left) / s)
            gaps += [(left, middle), (middle, right)]
    return rows[1:]


@dataclass(frozen=True)
class Option:
    spot: float
    strike: float
    rate: float
    volatility: float
    maturity: float
    s: int
    construction: str

    @cached_property
    def _matrix(self) -> Array:
        return np.asarray(
            self.volatility * np.sqrt(self.maturity) * brownian_matrix(self.s, self.construction)
        )

    def _log_prices(self, x: Array) -> Array:
        from scipy.special import ndtri

        drift = (
            (self.rate - self.volatility**2 / 2) * self.maturity * np.arange(1, self.s + 1) / self.s
        )
        return np.asarray(
            np.log(self.spot) + drift + np.einsum("...j,ij", ndtri(x[..., : self.s]), self._matrix)
        )

    def _discounted(self, average: Array) -> Array:
        return np.asarray(np.exp(-self.rate * self.maturity) * (average - self.strike))

    def arithmetic_forward(self, x: Array) -> Array:
        return self._discounted(np.exp(self._log_prices(x)).mean(axis=-1))

    def geometric_forward(self, x: Array) -> Array:
        return self._discounted(np.exp(self._log_prices(x).mean(axis=-1)))

    def call(self, x: Array) -> Array:
        return np.asarray(np.maximum(self.arithmetic_forward(x), 0))

    def geometric_call(self, x: Array) -> Array:
        return np.asarray(np.maximum(self.geometric_forward(x), 0))
