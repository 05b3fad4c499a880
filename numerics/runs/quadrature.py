"""Covariances of estimators that depend on one uniform vector, for integrands singular at edges."""

from collections.abc import Sequence
from fractions import Fraction
from itertools import product

import numpy as np

from numerics.estimators.estimator import Estimator
from numerics.randomness.constants import Array
from numerics.runs.pointwise import Chosen
from numerics.samplers.sampler import Sampler


def tanh_sinh_moments(
    sampler: Sampler, estimators: Sequence[Estimator], step: float = 1 / 8
) -> Array:
    """The real sampler runs at each node of a product rule (Takahasi and Mori 1974), in doubles."""
    t = np.arange(-3, 3 + step / 2, step)
    nodes = (1 + np.tanh(np.pi / 2 * np.sinh(t))) / 2
    weights = step * np.pi / 4 * np.cosh(t) / np.cosh(np.pi / 2 * np.sinh(t)) ** 2
    inputs = product([Fraction(x) for x in nodes], repeat=sampler.s)
    points = np.array([sampler.columns(Chosen(u)) for u in inputs], dtype=np.float64).transpose(
        0, 2, 1
    )
    values = [estimator.part(points, range(sampler.n), sampler.n) for estimator in estimators]
    return np.atleast_2d(
        np.cov(
            values, aweights=np.prod(list(product(weights, repeat=sampler.s)), axis=1), bias=True
        )
    )
