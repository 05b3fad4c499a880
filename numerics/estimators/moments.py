"""The mean and the variance of some replicates, each with its standard error."""

from math import frexp, sqrt
from typing import NamedTuple

import numpy as np

from numerics.randomness.constants import Array


class Sampled(NamedTuple):
    value: float
    error: float
    """The standard error."""


def sample_mean(values: Array) -> Sampled:
    # Squares underflow long before the values do; a power of 2 as the unit changes no bit.
    unit = 2.0 ** frexp(float(np.abs(values).max()) / 2)[1]
    spread = float((values / unit).std(ddof=1)) * unit
    return Sampled(float(values.mean()), spread / sqrt(len(values)))


def sample_variance(values: Array) -> Sampled:
    """The error comes from the fourth moment, since RQMC errors are seldom normal."""
    squares = (values - values.mean()) ** 2 * (len(values) / (len(values) - 1))
    return sample_mean(squares)
