"""The sampled law of an error: draws, distribution function, quantiles, moments and coverage."""

from collections.abc import Sequence
from math import ceil, sqrt
from typing import NamedTuple

import numpy as np

from numerics.estimators.moments import Sampled, sample_mean
from numerics.randomness.constants import Array


class Mixture(NamedTuple):
    """With ``probabilities[c]``, the sum of coefficients[c, i, j] t^i u^j, for uniform t and u."""

    probabilities: Array
    coefficients: Array


def draw(summands: Sequence[Mixture], count: int, rng: np.random.Generator) -> Array:
    total = np.zeros(count)
    for probabilities, coefficients in summands:
        cells = rng.choice(len(probabilities), count, p=probabilities / probabilities.sum())
        t, u = rng.random((2, count))
        for i, j in np.argwhere(coefficients.any(axis=0)):
            total += coefficients[cells, i, j] * t**i * u**j
    return total


def proportion(hits: int, trials: int) -> Sampled:
    """The error is that of Agresti and Coull (1998), which is not 0 when all trials agree."""
    smoothed = (hits + 2) / (trials + 4)
    return Sampled(hits / trials, sqrt(smoothed * (1 - smoothed) / (trials + 4)))


class Share(NamedTuple):
    """In how many of some trials an event surely happened, and in how many it may have."""

    surely: int
    possibly: int
    trials: int

    def joined(self, other: "Share") -> "Share":
        return Share(*(a + b for a, b in zip(self, other)))

    @property
    def blur(self) -> float:
        """Half the share of trials that rounding leaves open."""
        return (self.possibly - self.surely) / (2 * self.trials)

    def probability(self) -> Sampled:
        """The middle of what is possible. The error takes in what rounding leaves open."""
        middle = proportion((self.surely + self.possibly) // 2, self.trials)
        return Sampled(middle.value, middle.error + self.blur)


def at_most(errors: Array, w: float, rounding: float) -> Share:
    surely = int((errors <= w - rounding).sum())
    possibly = int((errors <= w + rounding).sum())
    return Share(surely, possibly, len(errors))


def quantile(errors: Array, p: float) -> Sampled:
    """The error is a quarter of the span of the order statistics two deviations either way."""
    ordered, n = np.sort(errors), len(errors)
    rank, spread = max(ceil(p * n) - 1, 0), ceil(2 * sqrt(n * p * (1 - p))) + 1
    return Sampled(
        float(ordered[rank]),
        float(ordered[min(rank + spread, n - 1)] - ordered[max(rank - spread, 0)]) / 4,
    )


def central_moment(errors: Array, order: int, rounding: float = 0.0) -> Sampled:
    """The error takes in what moving each value by ``rounding`` could do."""
    centred = errors - errors.mean()
    # The second term is what estimating the mean does to each value's influence.
    influence = centred**order - order * np.mean(centred ** (order - 1)) * centred
    blur = np.mean(2 * order * rounding * (np.abs(centred) + 2 * rounding) ** (order - 1))
    return Sampled(float(np.mean(centred**order)), sample_mean(influence).error + float(blur))


def standardized_moment(errors: Array, order: int) -> Sampled:
    centred = errors - errors.mean()
    scaled = centred / np.abs(centred).max()
    z = scaled / scaled.std()
    moment = float(np.mean(z**order))
    influence = z**order - order * np.mean(z ** (order - 1)) * z - order / 2 * moment * z**2
    return Sampled(moment, sample_mean(influence).error)


def student_quantile(level: float, freedom: int) -> float:
    from scipy.special import stdtrit

    return float(stdtrit(freedom, (1 + level) / 2))


def covered(errors: Array, replicates: int, level: float, rounding: float = 0.0) -> Share:
    """Of the disjoint groups of replicates, those whose Student interval holds 0."""
    unit = float(np.abs(errors).max()) or 1.0  # so that no square underflows
    groups = errors[: len(errors) // replicates * replicates].reshape(-1, replicates) / unit
    quantile = student_quantile(level, replicates - 1)
    half_width = quantile * groups.std(axis=1, ddof=1) / sqrt(replicates)
    room = half_width - np.abs(groups.mean(axis=1))
    # Rounding moves both the mean and the half width.
    slack = rounding / unit * (1 + quantile / sqrt(replicates - 1))
    return Share(int((room >= slack).sum()), int((room >= -slack).sum()), len(groups))
