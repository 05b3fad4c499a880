"""Bounds on p-values that assume independent replicates and nothing else.

The error of an RQMC estimate can have a kurtosis in the thousands, so no test here leans on a
normal or a chi-square law.
"""

from math import e, exp, lgamma, log

import numpy as np

from numerics.randomness.streams import Array

_STAKES = np.array([0.95, 0.6, 0.3, 0.15, 0.07, 0.03])


def excess_p(values: Array, mean: float) -> float:
    """Against nonnegative values having at most this mean.

    Betting a fixed share on each gives a fortune of mean at most 1, so Markov's inequality
    applies to it (Waudby-Smith and Ramdas 2024).
    """
    fortunes = np.log1p(_STAKES[:, None] * (values / mean - 1)).sum(axis=1)
    return exp(-max(0.0, float(np.logaddexp.reduce(fortunes)) - log(len(_STAKES))))


def bounded_mean_p(values: Array, mean: float, low: float, high: float) -> float:
    """Two-sided, for values between ``low`` and ``high``."""
    values = np.clip(values, low, high)
    return min(
        1.0, 2 * min(excess_p(values - low, mean - low), excess_p(high - values, high - mean))
    )


def known_variance_p(gap: float, variance: float, reach: float, count: int) -> float:
    """For a mean of ``count`` values that is ``gap`` off, by Chebyshev's and Bernstein's
    inequalities.
    """
    if gap <= 0:
        return 1.0
    return min(
        1.0,
        variance / (count * gap**2),
        2 * exp(-count * gap**2 / (2 * variance + 2 * reach * gap / 3)),
    )


def same_law_p(first: Array, second: Array, slack: float) -> float:
    """Kolmogorov-Smirnov for two samples of one size, with the bound of Wei and Dudley (2012).

    Values within ``slack`` of each other count as equal, so that rounding cannot split an atom.
    """
    first, second, count = np.sort(first), np.sort(second), len(first)
    ahead = (
        np.arange(1, count + 1) - np.searchsorted(b, a + slack, "right")
        for a, b in ((first, second), (second, first))
    )
    return min(1.0, e * exp(-(max(0, *(int(lead.max()) for lead in ahead)) ** 2) / count))


def fair_coin_p(heads: int, tosses: int) -> float:
    tail = range(min(heads, tosses - heads) + 1)
    return min(
        1.0,
        2
        * sum(
            exp(lgamma(tosses + 1) - lgamma(k + 1) - lgamma(tosses - k + 1) - tosses * log(2))
            for k in tail
        ),
    )


def serial_p(values: Array, lag: int) -> float:
    """Against replicates ``lag`` apart being independent.

    If they are, then whether one beats a third, and whether its partner beats a fourth, agree
    as often as not. A fault may tie the even pairs only, or the odd ones, so both are tried.
    """
    return min(1.0, 2 * min(_paired_p(values[start:], lag) for start in (0, lag)))


def _paired_p(values: Array, lag: int) -> float:
    usable = min(len(values), 8192) // (4 * lag) * 4 * lag
    (a, b), (c, d) = values[:usable].reshape(2, -1, 2, lag).transpose(0, 2, 1, 3)
    signs = np.sign(a - c) * np.sign(b - d)
    return fair_coin_p(int((signs > 0).sum()), int((signs != 0).sum()))


def shortfall_p(values: Array, mean: float, second_moment: float) -> float:
    """Against nonnegative values having at least this mean, if their mean square is at most
    ``second_moment`` times the square of their mean (Maurer 2003).
    """
    gap = max(0.0, 1 - float(values.mean()) / mean)
    return exp(-len(values) * gap**2 / (2 * second_moment))
