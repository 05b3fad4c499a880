"""The sampled law of an error: draws, distribution function, quantiles, moments and coverage."""

from collections.abc import Sequence
from math import ceil, sqrt
from typing import NamedTuple

import numpy as np

from numerics.randomness.streams import Array
from numerics.runs.sampled import Sampled, sample_mean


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


def cdf(errors: Array, w: float) -> Sampled:
    return proportion(int((errors <= w).sum()), len(errors))


def quantile(errors: Array, p: float) -> Sampled:
    """The error is a quarter of the span of the order statistics two deviations either way."""
    ordered, n = np.sort(errors), len(errors)
    rank, spread = max(ceil(p * n) - 1, 0), ceil(2 * sqrt(n * p * (1 - p))) + 1
    return Sampled(
        float(ordered[rank]),
        float(ordered[min(rank + spread, n - 1)] - ordered[max(rank - spread, 0)]) / 4,
    )


def central_moment(errors: Array, order: int) -> Sampled:
    centred = errors - errors.mean()
    # The second term is what estimating the mean does to each value's influence.
    influence = centred**order - order * np.mean(centred ** (order - 1)) * centred
    return Sampled(float(np.mean(centred**order)), sample_mean(influence).error)


def standardized_moment(errors: Array, order: int) -> Sampled:
    z = (errors - errors.mean()) / errors.std()
    moment = float(np.mean(z**order))
    influence = z**order - order * np.mean(z ** (order - 1)) * z - order / 2 * moment * z**2
    return Sampled(moment, sample_mean(influence).error)


def student_quantile(level: float, freedom: int) -> float:
    from scipy.special import stdtrit

    return float(stdtrit(freedom, (1 + level) / 2))


def covered(errors: Array, replicates: int, level: float, slack: float = 0.0) -> tuple[int, int]:
    """Of the disjoint groups of replicates, how many have an interval that holds 0, and how many
    there are.
    """
    groups = errors[: len(errors) // replicates * replicates].reshape(-1, replicates)
    half_width = (
        student_quantile(level, replicates - 1) * groups.std(axis=1, ddof=1) / sqrt(replicates)
    )
    return int((np.abs(groups.mean(axis=1)) <= half_width + slack).sum()), len(groups)
