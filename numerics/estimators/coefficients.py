"""Ways to choose control coefficients (Hickernell, Lemieux and Owen 2005, and its discussion).

Throughout, ``response`` is the average of the integrand in each replicate, and ``controls``
holds the averages of the controls less their known means, a row for each replicate.
"""

from collections.abc import Callable, Iterable
from enum import Enum, auto
from math import sqrt
from typing import NamedTuple

import numpy as np

from numerics.errors import RunError
from numerics.estimators.estimator import controlled
from numerics.estimators.moments import sample_mean
from numerics.randomness.constants import Array


class Fit(NamedTuple):
    estimate: float
    error: float
    freedom: int
    beta: Array
    values: Array
    """The controlled estimate of each replicate."""
    beta_errors: Array | None = None


class Redundant(Enum):
    """Why a control adds nothing."""

    CONSTANT = auto()
    COLLINEAR = auto()


def usable_controls(products: Array, noise: Array) -> tuple[list[int], dict[int, Redundant]]:
    """The controls that add something, in order; and why the others do not.

    ``products`` is their matrix of centred cross-products, and ``noise`` what rounding alone
    would put on its diagonal.
    """
    kept: list[int] = []
    dropped = {}
    for j in range(len(products)):
        if products[j, j] <= noise[j]:
            dropped[j] = Redundant.CONSTANT
            continue
        weights = solve(products[np.ix_(kept, kept)], products[kept, j])
        left = products[j, j] - products[kept, j] @ weights
        if left <= 1e-11 * products[j, j] + noise[j] + noise[kept] @ weights**2:
            dropped[j] = Redundant.COLLINEAR
        else:
            kept.append(j)
    return kept, dropped


def solve(matrix: Array, right: Array) -> Array:
    """Scaled first, since controls may differ in size by many orders."""
    scale = np.sqrt(np.diag(matrix))
    return np.asarray(
        (np.linalg.solve(matrix / np.outer(scale, scale), (right.T / scale).T).T / scale).T
    )


def at_coefficients(response: Array, controls: Array, beta: Array) -> Fit:
    """Equation 9."""
    values = controlled(response, controls, beta)
    return Fit(*sample_mean(values), len(values) - 1, beta, values)


def at_own_coefficients(response: Array, controls: Array, beta: Array) -> Fit:
    """Each replicate has its row of ``beta``; the fit reports their mean."""
    return at_coefficients(response, controls, beta)._replace(beta=beta.mean(axis=0))


def least_squares(response: Array, controls: Array) -> Array:
    """The coefficients of the regression of any values on their controls, with an intercept."""
    return _regression(response, controls).beta


def with_own_fits(response: Array, controls: Array) -> Fit:
    """Each replicate regresses on its own points, which are on the second axis."""
    beta = np.array([least_squares(*replicate) for replicate in zip(response, controls)])
    return at_own_coefficients(response.mean(axis=1), controls.mean(axis=1), beta)


class _Regression(NamedTuple):
    centred: Array
    """The controls."""
    inverse: Array
    """Of their cross-products."""
    beta: Array
    residuals: Array


def _regression(response: Array, controls: Array) -> _Regression:
    centred = controls - controls.mean(axis=0)
    deviations = response - response.mean()
    inverse = solve(centred.T @ centred, np.eye(controls.shape[1]))
    beta = inverse @ (centred.T @ deviations)
    return _Regression(centred, inverse, beta, deviations - centred @ beta)


def from_replicates(response: Array, controls: Array) -> Fit:
    """Equations 16-18.

    The error is that of the regression's intercept. It adds the cost of estimating the
    coefficients to the paper's SS / (R (R - J - 1)), which alone covers too seldom for small R.
    """
    count, size = controls.shape
    freedom = count - size - 1
    offset = controls.mean(axis=0)
    _, inverse, beta, residuals = _regression(response, controls)
    spread = float(residuals @ residuals) / freedom
    error = sqrt(spread * (1 / count + offset @ inverse @ offset))
    values = controlled(response, controls, beta)
    return Fit(
        float(values.mean()), error, freedom, beta, values, np.sqrt(spread * np.diag(inverse))
    )


def from_the_others(response: Array, controls: Array) -> Fit:
    """Each replicate uses coefficients fitted without it, which leaves no bias (Avramidis and
    Wilson 1993).
    """
    centred, inverse, beta, residuals = _regression(response, controls)
    pull = centred @ inverse
    room = 1 - 1 / len(response) - (pull * centred).sum(axis=1)
    if room.min() < 1e-9:
        raise RunError(
            "a control varies in one replicate only, so the others cannot fit it; use more "
            "replicates"
        )
    return at_own_coefficients(response, controls, beta - pull * (residuals / room)[:, None])


Blocks = Callable[[], Iterable[tuple[Array, Array]]]
"""Yields blocks of the integrands and of the centred controls g, points last."""


class _Likelihood(NamedTuple):
    value: float
    slope: Array
    curvature: Array
    means: Array
    points: int


def _likelihood_at(multiplier: Array, blocks: Blocks) -> _Likelihood | None:
    """None where some point would get a weight that is not positive."""
    value = 0.0
    slope = np.zeros(len(multiplier))
    curvature = np.zeros((len(multiplier), len(multiplier)))
    totals = np.zeros(1)
    points = 0
    for f, g in blocks():
        density = 1 + (multiplier[:, None] * g).sum(axis=0)
        if density.min() <= 0:
            return None
        scaled = g / density
        value += np.log(density).sum()
        slope += scaled.sum(axis=1)
        curvature += np.einsum("ik,jk", scaled, scaled)
        totals = totals + (f / density).sum(axis=1)
        points += len(density)
    return _Likelihood(value, slope, curvature, totals / points, points)


def likelihood_means(blocks: Blocks, size: int) -> tuple[Array, Array]:
    """Meng's equations 2.16-2.18, after Tan: the means of f / (1 + lambda . g), and lambda."""
    multiplier = np.zeros(size)
    step = np.zeros(size)
    best = -np.inf
    for _ in range(200):
        found = _likelihood_at(multiplier + step, blocks)
        if found is None or found.value < best - 1e-9:
            step /= 2
            continue
        multiplier = multiplier + step
        best = found.value
        try:
            step = solve(found.curvature, found.slope)
        except np.linalg.LinAlgError:
            break
        if found.slope @ step <= 1e-24 * found.points:
            return found.means, multiplier
    raise RunError(
        "the likelihood has no maximum: the controls' known means lie outside the range of their "
        "sampled values; check the means, or use more points"
    )
