"""Ways to choose control coefficients (Hickernell, Lemieux and Owen 2005, and its discussion).

Throughout, ``response`` is the average of the integrand in each replicate, and ``controls``
holds the averages of the controls less their known means, a row for each replicate.
"""

from collections.abc import Callable, Iterable
from math import sqrt
from typing import NamedTuple

import numpy as np

from numerics.errors import RunError
from numerics.randomness.streams import Array
from numerics.runs.sampled import sample_mean


class Fit(NamedTuple):
    estimate: float
    error: float
    freedom: int
    beta: Array
    beta_errors: Array | None = None


def usable_controls(products: Array, noise: Array) -> tuple[list[int], dict[int, str]]:
    """The controls that add something, in order; and for the others "constant" or "collinear".

    ``products`` is their matrix of centred cross-products, and ``noise`` what rounding alone
    would put on its diagonal.
    """
    kept: list[int] = []
    dropped = {}
    for j in range(len(products)):
        if products[j, j] <= noise[j]:
            dropped[j] = "constant"
            continue
        weights = solve(products[np.ix_(kept, kept)], products[kept, j])
        left = products[j, j] - products[kept, j] @ weights
        if left <= 1e-11 * products[j, j] + noise[j] + noise[kept] @ weights**2:
            dropped[j] = "collinear"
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
    adjusted = response - controls @ beta
    return Fit(*sample_mean(adjusted), len(adjusted) - 1, beta)


def _regression(response: Array, controls: Array) -> tuple[Array, Array, Array, Array]:
    """The centred controls, the inverse of their cross-products, the coefficients and the
    residuals.
    """
    centred, deviations = controls - controls.mean(axis=0), response - response.mean()
    inverse = solve(centred.T @ centred, np.eye(controls.shape[1]))
    beta = inverse @ (centred.T @ deviations)
    return centred, inverse, beta, deviations - centred @ beta


def from_replicates(response: Array, controls: Array) -> Fit:
    """Equations 16-18.

    The error is that of the regression's intercept. It adds the cost of estimating the
    coefficients to the paper's SS / (R (R - J - 1)), which alone covers too seldom for small R.
    """
    (count, size), offset = controls.shape, controls.mean(axis=0)
    _, inverse, beta, residuals = _regression(response, controls)
    spread = float(residuals @ residuals) / (count - size - 1)
    error = sqrt(spread * (1 / count + offset @ inverse @ offset))
    return Fit(
        float(response.mean() - offset @ beta),
        error,
        count - size - 1,
        beta,
        np.sqrt(spread * np.diag(inverse)),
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
    own = beta - pull * (residuals / room)[:, None]
    adjusted = response - (own * controls).sum(axis=1)
    return at_coefficients(adjusted, controls, 0 * beta)._replace(beta=own.mean(axis=0))


def likelihood_means(
    values: Callable[[], Iterable[tuple[Array, Array]]], size: int
) -> tuple[Array, Array]:
    """Meng's equations 2.16-2.18, after Tan: the means of f / (1 + lambda . g), and lambda.

    ``values`` yields blocks of the integrands and of the centred controls g, points last.
    """
    multiplier, step, best = np.zeros(size), np.zeros(size), -np.inf
    for _ in range(200):
        likelihood, slope, curvature, means, count = (
            0.0,
            np.zeros(size),
            np.zeros((size, size)),
            np.zeros(1),
            0,
        )
        for f, g in values():
            density = 1 + ((multiplier + step)[:, None] * g).sum(axis=0)
            if density.min() <= 0:
                likelihood = -np.inf
                break
            scaled = g / density
            likelihood, slope, curvature = (
                likelihood + np.log(density).sum(),
                slope + scaled.sum(axis=1),
                curvature + np.einsum("ik,jk", scaled, scaled),
            )
            means, count = means + (f / density).sum(axis=1), count + len(density)
        if likelihood == -np.inf or likelihood < best - 1e-9:
            step /= 2
            continue
        multiplier, best = multiplier + step, likelihood
        try:
            step = solve(curvature, slope)
        except np.linalg.LinAlgError:
            break
        if slope @ step <= 1e-24 * count:
            return means / count, multiplier
    raise RunError(
        "the likelihood has no maximum: the controls' known means lie outside the range of their "
        "sampled values; check the means, or use more points"
    )
