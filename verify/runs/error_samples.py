"""Samples of an estimator's error: from the real sampler, or from a derived law."""

from fractions import Fraction

import numpy as np

from numerics.randomness.streams import Array
from numerics.runs import empirical
from numerics.runs.estimator import Estimator
from numerics.runs.sampled import Sampled, sampled_run
from numerics.samplers.strata import Independent
from proofs.error_laws.distribution import independent_cells
from proofs.error_laws.shifted import Cells
from proofs.variance.covariance import true_integral
from proofs.variance.derivation import answer
from verify.designs.description import Design
from verify.designs.registry import laws_of, sampler_of
from verify.errors import InputError
from verify.language.integrand import Integrand

_COORDINATES = 200_000_000


def integral_of(design: Design, f: Integrand) -> tuple[float, float]:
    """The integral, and how far that may be off."""
    expr = f.expr if f.known_integral is None else f.known_integral
    (value,) = answer(lambda field, _: [true_integral(field, expr)], laws_of(design), 17)
    midpoint, radius = value.interval(17)
    return float(midpoint), float(radius)


def sample_errors(
    design: Design,
    f: Integrand,
    seed: int,
    count: int | None,
    wanted: int = 20_000,
    least: int = 200,
) -> tuple[Array, float]:
    """Errors of independent replicates, and the size of their rounding.

    Without a ``count``, as many as ``wanted`` are taken if that is quick.
    """
    affordable = _COORDINATES // (design.n * design.s)
    if count is None and affordable < least:
        raise InputError(
            f"the law is not known here, and sampling it takes {least} replicates or more of "
            f"{design.n} points; ask for that with --samples {least}"
        )
    integral, doubt = integral_of(design, f)
    estimates = sampled_run(
        sampler_of(design), [Estimator(f.function)], seed, range(count or min(wanted, affordable))
    )[:, 0]
    # An average that cancels still carries the rounding of its terms.
    terms = np.abs(f.function(Independent(256, design.s).sample(1, seed)[0]))
    rounding = doubt + 1e-14 * max(float(np.abs(estimates).max()), float(np.median(terms)))
    errors = estimates - integral
    return (errors if np.abs(errors).max() > rounding else np.zeros_like(errors)), rounding


def _mixture(cells: Cells) -> empirical.Mixture:
    degree = max(0, *(int(max(polynomial.degrees())) for _, polynomial in cells))
    coefficients = np.zeros((len(cells), degree + 1, degree + 1))
    for k, (_, polynomial) in enumerate(cells):
        for (i, j), coefficient in polynomial.terms():
            coefficients[k, int(i), int(j)] = float(coefficient)
    return empirical.Mixture(np.array([float(mass) for mass, _ in cells]), coefficients)


def coverage_from_law(
    design: Design, f: Integrand, replicates: int, level: Fraction, seed: int, draws: int
) -> Sampled:
    """Draws from the derived law cost nothing like a replicate, so there can be many."""
    summands = [_mixture(cells) for cells in independent_cells(laws_of(design), f.expr)]
    rng, hits, trials = np.random.default_rng(seed), 0, 0
    batch = max(1, min(draws, 500_000) // replicates)
    while trials * replicates * max(1, len(summands) // 4) < draws or trials < 1000:
        more = empirical.covered(
            empirical.draw(summands, batch * replicates, rng), replicates, float(level)
        )
        hits, trials = hits + more[0], trials + more[1]
    return empirical.proportion(hits, trials)
