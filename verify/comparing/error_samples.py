"""Samples of an estimator's error: from the real sampler, or from a derived law."""

from fractions import Fraction
from typing import NamedTuple

import numpy as np

from numerics.estimators.estimator import Estimator
from numerics.randomness.constants import Array
from numerics.runs import empirical
from numerics.runs.sampled import sampled_run
from proofs.arithmetic.fields import exact
from proofs.error_laws.distribution import independent_cells
from proofs.error_laws.shifted import Cells
from proofs.errors import Refusal
from proofs.variance.covariance import covariance, mean, true_integral
from proofs.variance.derivation import answer
from verify.comparing.derivation import integral_of
from verify.comparing.rounding import in_doubles
from verify.designs.design import Design
from verify.errors import InputError
from verify.integrands.integrand import Integrand
from verify.wording import option

_COORDINATES = 200_000_000
_DIGITS = 40


class Errors(NamedTuple):
    values: Array
    """One for each of some independent replicates."""
    rounding: float
    """How far each may be from the true error. If 0, each is the true one, rounded to nearest."""
    atoms: dict[Fraction, int] | None = None
    """The true errors and how often each came, where they are known."""

    def at_most(self, w: Fraction) -> empirical.Share:
        if self.atoms is None:
            return empirical.at_most(self.values, float(w), self.rounding)
        hits = sum(times for error, times in self.atoms.items() if error <= w)
        return empirical.Share(hits, hits, len(self.values))


def sample_errors(
    design: Design,
    f: Integrand,
    seed: int,
    count: int | None,
    wanted: int = 20_000,
    least: int = 200,
) -> Errors:
    """Without a ``count``, as many as ``wanted`` are taken if that is quick."""
    affordable = _COORDINATES // design.replicate_cost
    if count is None and affordable < least:
        raise InputError(
            f"the law is not known here, and sampling it takes {least} replicates or more of "
            f"{design.n} points; ask for that with {option('samples', least)}"
        )
    integral, doubt = integral_of(f, _DIGITS).interval(_DIGITS)
    replicates = range(count or min(wanted, affordable))
    estimates = sampled_run(design.sampler, [Estimator(f.function)], seed, replicates)[:, 0]
    rounding = in_doubles(f, design, estimates)
    grid = design.n * (f.formula.denominator or 0) if f.formula else 0
    if grid and 8 * Fraction(rounding) * grid < 1:
        # The averages are multiples of 1 / grid, so they can be had without their rounding.
        steps, which = np.unique(np.rint(estimates * float(grid)), return_inverse=True)
        errors = [Fraction(int(k), grid) - integral for k in steps]
    elif np.ptp(estimates) <= 2 * rounding and (bias := _sure_error(design, f)) is not None:
        errors, which, doubt = [bias], np.zeros(len(estimates), dtype=int), Fraction(0)
    else:
        return Errors(estimates - float(integral), rounding + float(doubt))
    values = np.array([float(error) for error in errors])[which]
    if doubt:
        return Errors(values, float(doubt) + 2.0**-52 * float(np.abs(values).max()))
    return Errors(values, 0.0, dict(zip(errors, np.bincount(which).tolist())))


def _sure_error(design: Design, f: Integrand) -> Fraction | None:
    """The error, if a derivation shows that it is one rational number in every replicate."""
    try:
        variance, bias = answer(
            lambda field, laws: [
                covariance(field, laws, f.expr, f.expr),
                mean(field, laws, f.expr) - true_integral(field, f.expr),
            ],
            design.laws,
            5,
        )
    except Refusal:
        return None
    sure = variance.expr == 0 and bias.expr is not None and bias.expr.is_Rational
    return bias.interval(1)[0] if sure else None


def _mixture(cells: Cells, unit: Fraction) -> empirical.Mixture:
    degree = max(0, *(int(max(polynomial.degrees())) for _, polynomial in cells))
    coefficients = np.zeros((len(cells), degree + 1, degree + 1))
    for k, (_, polynomial) in enumerate(cells):
        for (i, j), coefficient in polynomial.terms():
            coefficients[k, int(i), int(j)] = float(exact(coefficient) / unit)
    return empirical.Mixture(np.array([float(mass) for mass, _ in cells]), coefficients)


def coverage_from_law(
    design: Design, f: Integrand, replicates: int, level: Fraction, seed: int, draws: int
) -> empirical.Share:
    """Draws from the derived law cost nothing like a replicate, so there can be many."""
    parts = independent_cells(design.laws, f.expr)
    sizes = [abs(exact(c)) for cells in parts for _, error in cells for c in error.coeffs()]
    # Coverage does not depend on the scale, and in this unit nothing underflows.
    summands = [_mixture(cells, max(sizes, default=Fraction(1))) for cells in parts]
    reaches = [np.abs(each.coefficients).sum(axis=(1, 2)).max() for each in summands]
    rounding = 1e-15 * float(sum(reaches))
    rng = np.random.default_rng(seed)
    batch = max(1, min(draws, 500_000) // replicates)
    total = empirical.Share(0, 0, 0)
    while total.trials * replicates * max(1, len(summands) // 4) < draws or total.trials < 1000:
        errors = empirical.draw(summands, batch * replicates, rng)
        total = total.joined(empirical.covered(errors, replicates, float(level), rounding))
    return total
