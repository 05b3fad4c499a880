"""The experiment of section 9, repeated, so that each printed entry can be placed in its sampling
law.
"""

from functools import cache
from typing import NamedTuple

import numpy as np

from numerics.estimators.coefficients import (
    Fit,
    at_coefficients,
    from_replicates,
    least_squares,
    with_own_fits,
)
from numerics.randomness.constants import Array
from proofs.point_sets import classical
from verify.catalogue.evidence import approximately
from verify.designs.design import Design
from verify.designs.digital_shift import digital_shift
from verify.designs.nets import net
from verify.designs.strata import iid
from verify.integrands.models import AsianOption

BASE, S, POINTS = 17, 16, 24_565
STRATEGIES = ("0", "1", "3", "B", "BB")


class Outcome(NamedTuple):
    beta: Array
    """beta_1 to beta_5 of Table 2."""
    errors: Array
    """The estimated root mean square error of each strategy."""
    estimates: Array


def generalized_faure(m: int, rng: np.random.Generator) -> Design:
    """Faure's matrices, each times a random lower triangular one (Tezuka 1995)."""
    places = BASE ** np.arange(m - 1, -1, -1)
    pascal = np.array(classical.faure(BASE, m, S))[:, None, :] // places[:, None] % BASE
    lower = np.tril(rng.integers(0, BASE, (S, m, m)), -1) + rng.integers(
        1, BASE, (S, m, 1)
    ) * np.eye(m, dtype=int)
    return net(BASE, (lower @ pascal % BASE).tolist())


@cache
def _option() -> tuple[AsianOption, Array]:
    option = AsianOption()
    return option, np.array([approximately(control.known_integral) for control in option.controls])


def _strategies(design: Design, seed: int) -> list[tuple[Array, Array]]:
    """For each row of Table 2, the response and its centred controls at all points."""
    option, means = _option()
    points = design.sample(POINTS // design.n, seed=seed)
    a, g = option.controls[1](points), option.controls[2](points)
    f, controls = np.maximum(a, 0), np.stack([np.maximum(g, 0), a, g], axis=-1) - means
    put = f - controls[..., 1]
    return [
        (f, controls[..., :0]),
        (f, controls[..., :1]),
        (f, controls),
        (put, controls[..., :0]),
        (put, controls[..., :1] - controls[..., 2:]),
    ]


def _fit(column: str, response: Array, controls: Array) -> Fit:
    """The arrays hold each point of each replicate."""
    averages = response.mean(axis=1)
    offsets = controls.mean(axis=1)
    if column == "QMC2":
        return from_replicates(averages, offsets)
    if column == "MC":
        pooled = least_squares(response.ravel(), controls.reshape(POINTS, -1))
        return at_coefficients(averages, offsets, pooled)
    return with_own_fits(response, controls)


def experiment(column: str, seed: int) -> Outcome:
    """``column`` is MC, QMC2 or QMC3; each fits its coefficients as the paper says."""
    rng = np.random.default_rng(seed)
    design = (
        iid(BASE**2, S)
        if column == "MC"
        else digital_shift(generalized_faure(int(column[-1]), rng))
    )
    fits = [_fit(column, *strategy) for strategy in _strategies(design, seed)]
    return Outcome(
        np.concatenate([fit.beta for fit in fits]),
        np.array([fit.error for fit in fits]),
        np.array([fit.estimate for fit in fits]),
    )
