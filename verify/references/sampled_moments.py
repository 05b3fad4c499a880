"""Means, variances and coefficients from replicates, for a design that has no exact laws."""

from collections.abc import Sequence
from contextlib import suppress
from typing import Any

import numpy as np

from numerics.estimators.estimator import Estimator
from numerics.estimators.moments import sample_mean
from numerics.randomness.constants import Array
from numerics.runs.sampled import sampled_run
from proofs.errors import Refusal
from verify.comparing.derivation import integral_of
from verify.comparing.rounding import in_doubles
from verify.errors import InputError
from verify.integrands.constants import counted, read_constant
from verify.integrands.integrand import Integrand
from verify.references.options import BETA
from verify.references.request import Answer, Request
from verify.results.number import Number, graded, sampled

_COORDINATES = 100_000_000
_MOST_REPLICATES = 20_000
_FEWEST_REPLICATES = 64
_LARGEST_MATRIX = 32


def _replicates(request: Request, estimators: Sequence[Estimator]) -> Array:
    """Shape (replicates, estimators)."""
    design = request.design
    count = max(_FEWEST_REPLICATES, min(_MOST_REPLICATES, _COORDINATES // design.replicate_cost))
    request.used_seed = True
    return sampled_run(design.sampler, estimators, request.seed, range(count))


def _averages(request: Request, functions: Sequence[Integrand]) -> Array:
    return _replicates(request, [Estimator(f.function) for f in functions])


def _covariance(x: Array, y: Array, lost: int = 1) -> Number:
    """``lost`` degrees of freedom went into fitting."""
    products = (x - x.mean()) * (y - y.mean()) * (len(x) / (len(x) - lost))
    return sampled(*sample_mean(products))


def mean(request: Request) -> Answer:
    values = _averages(request, [request.f])[:, 0]
    centre, error = sample_mean(values)
    error += in_doubles(request.f, request.design, values)
    details: dict[str, Any] = {"integral": None, "bias": None, "samples": len(values)}
    with suppress(Refusal):
        integral = graded(integral_of(request.f, request.digits), request.digits)
        details |= {"integral": integral, "bias": sampled(centre - float(integral), error)}
    return sampled(centre, error), details


def _regression(values: Array) -> tuple[list[Number], Number]:
    """The coefficients of the later columns for the first, and the variance that they leave."""
    centred = values - values.mean(axis=0)
    y, controls = centred[:, 0], centred[:, 1:]
    # A control whose averages differ only by rounding is integrated exactly, and gets 0.
    controls[:, controls.std(axis=0) <= 1e-13 * np.abs(values[:, 1:]).max(axis=0)] = 0
    inverse = np.linalg.pinv(controls)
    residuals = y - controls @ (inverse @ y)
    errors = np.sqrt(inverse**2 @ residuals**2)
    coefficients = [sampled(b, error) for b, error in zip(inverse @ y, errors)]
    return coefficients, _covariance(residuals, residuals, values.shape[1])


def variance(request: Request) -> Answer:
    values = _averages(request, [request.f, *request.controls])
    details: dict[str, Any] = {"samples": len(values)}
    if (given := request.option(BETA)) is None and request.controls:
        details["beta"], least = _regression(values)
        return least, details
    listed = [] if given is None else counted(given, len(request.controls), "coefficients")
    rest = values @ [1, *(-float(read_constant(b, "a coefficient")) for b in listed)]
    return _covariance(rest, rest), details


def covariance(request: Request) -> Answer:
    functions = [*request.integrands, *request.controls]
    if len(functions) > 1:
        first, *others = _averages(request, functions).T
        found = [_covariance(first, other) for other in others]
        return found[0] if len(found) == 1 else found, {"samples": len(first)}
    if (n := request.design.count) > _LARGEST_MATRIX:
        raise InputError(
            f"a covariance matrix is sampled for up to {_LARGEST_MATRIX} points, not {n}; for the "
            "covariance of two averages, give a second integrand or a control"
        )
    points = _replicates(
        request, [Estimator(request.f.function, unit) for unit in np.eye(n).tolist()]
    ).T
    return [[_covariance(x, y) for y in points] for x in points], {"samples": points.shape[1]}


def beta(request: Request) -> Answer:
    values = _averages(request, [request.f, *request.controls])
    coefficients, least = _regression(values)
    plain = _covariance(values[:, 0], values[:, 0])
    return coefficients, {
        "variance": least,
        "variance_without_controls": plain,
        "samples": len(values),
    }
