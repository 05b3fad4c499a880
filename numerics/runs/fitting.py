"""Run an estimator, gather what a way of choosing coefficients needs, and apply it."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from enum import StrEnum
from typing import NamedTuple

import numpy as np

from numerics.errors import RunError
from numerics.estimators import coefficients
from numerics.estimators.coefficients import Fit, Redundant
from numerics.randomness.constants import Array
from numerics.randomness.streams import replicate_keys
from numerics.runs.statistics import Mapper, Plan, Statistics, gather

_ROUNDING = 2e-15
_KEPT_VALUES = 1 << 24
_PILOT_POINTS = 61
_RELATIVE_STEP = 6e-6


class Method(StrEnum):
    REPLICATES = "replicates"
    MC = "mc"
    INTERNAL = "internal"
    GRADIENT = "gradient"
    SPLIT = "split"
    LIKELIHOOD = "likelihood"
    GIVEN = "given"
    """The estimator's own coefficients."""

    @property
    def pools_points(self) -> bool:
        return self in (Method.MC, Method.LIKELIHOOD)

    @property
    def needs_equal_weights(self) -> bool:
        return self in (Method.INTERNAL, Method.LIKELIHOOD)

    def fewest_replicates(self, controls: int) -> int:
        fewest = {Method.REPLICATES: controls + 2, Method.SPLIT: controls + 3, Method.INTERNAL: 1}
        return fewest.get(self, 2) if controls else 2


class Linearized(NamedTuple):
    """By the delta method, a function of several means acts like one linear combination."""

    slope: Array
    level: float

    def __call__(self, averages: Array) -> Array:
        return np.asarray(averages[:, : len(self.slope)] @ self.slope + self.level)


def linearized(g: Callable[[Array], float] | None, means: Array) -> Linearized:
    if g is None:
        return Linearized(np.ones(1), 0.0)
    steps = np.diag(np.where(means != 0, abs(means), 1) * _RELATIVE_STEP)
    slope = np.array([(g(means + step) - g(means - step)) / (2 * step.sum()) for step in steps])
    return Linearized(slope, g(means) - float(means @ slope))


class Fitted(NamedTuple):
    fit: Fit
    averages: Array
    """Of each response, in each replicate."""
    line: Linearized
    dropped: dict[int, Redundant]
    doubtful: dict[int, float]
    """The controls whose average is far from their stated mean, and by how much."""


@dataclass(frozen=True)
class Fitting:
    plan: Plan
    method: Method
    replicates: int
    combination: Callable[[Array], float] | None = None

    @property
    def _responses(self) -> int:
        return len(self.plan.estimators)

    def run(self, mapper: Mapper = map) -> Fitted:
        centre = self._centre()
        sums = gather(replace(self.plan, centre=centre), self.replicates, mapper)
        with np.errstate(over="ignore"):
            if not np.isfinite(sums.averages**2).all():
                raise RunError(
                    "the integrand's values are so large that their squares overflow; scale it down"
                )
        averages, offsets = np.hsplit(sums.averages, [self._responses])
        line = linearized(self.combination, averages.mean(axis=0))
        if centre is None:
            fit = coefficients.at_coefficients(line(averages), offsets, np.zeros(0))
            return Fitted(fit, averages, line, {}, {})
        sizes = self._control_sizes(sums, centre)
        doubtful = self._doubtful(offsets, sizes)
        if self.method is Method.GIVEN:
            beta = np.array(self.plan.estimators[-1].beta or np.ones(len(sizes)), dtype=float)
            fit = coefficients.at_coefficients(line(averages), offsets, beta)
            return Fitted(fit, averages, line, {}, doubtful)
        products, noise = self._products(sums, centre, sizes)
        first = self._responses
        kept, dropped = coefficients.usable_controls(products[first:, first:], noise)
        fit = self._fit(sums, line, products, [first + j for j in kept])
        # A control that was left out has the coefficient 0.
        spread = np.eye(len(sizes))[:, kept]
        errors = None if fit.beta_errors is None else spread @ fit.beta_errors
        fit = fit._replace(beta=spread @ fit.beta, beta_errors=errors)
        return Fitted(fit, averages, line, dropped, doubtful)

    def _centre(self) -> Array | None:
        """The functions' means on a few points; None if no products are needed."""
        plan = self.plan
        if plan.count == self._responses:
            return None
        rows = range(min(plan.sampler.n, _PILOT_POINTS))
        pilot = plan.sampler.block(replicate_keys(plan.seed, range(1)), rows)
        return np.asarray(plan.at(pilot).mean(axis=(1, 2)))

    def _control_sizes(self, sums: Statistics, centre: Array) -> Array:
        """The root mean square of each control, to which its rounding is proportional."""
        first = self._responses
        known = np.array([float(h.mean) for h in self.plan.estimators[-1].controls])
        squares = np.diag(sums.products)[first:] / (self.replicates * self.plan.sampler.n)
        return np.asarray(np.sqrt(squares + (centre[first:] + known) ** 2))

    def _doubtful(self, offsets: Array, sizes: Array) -> dict[int, float]:
        if self.replicates < 8:
            return {}
        means = offsets.mean(axis=0)
        reach = 10 * offsets.std(axis=0, ddof=1) / np.sqrt(self.replicates) + 1e-9 * sizes
        return {int(j): float(means[j]) for j in np.flatnonzero(abs(means) > reach)}

    def _internal_averages(self, sums: Statistics) -> Array:
        groups = sums.internal_totals.shape[1]
        return np.asarray(sums.internal_totals * groups / self.plan.sampler.n)

    def _products(self, sums: Statistics, centre: Array, sizes: Array) -> tuple[Array, Array]:
        """The cross-products that the method regresses on, and each control's rounding noise."""
        points = self.replicates * self.plan.sampler.n
        if self.method.pools_points:
            offset = sums.totals / points - centre
            products = sums.products - points * np.outer(offset, offset)
            return products, points * (100 * _ROUNDING * sizes) ** 2
        if self.method is Method.GRADIENT:
            return sums.gradient_products, points * (1e-8 * sizes) ** 2
        internal = self.method is Method.INTERNAL
        groups = self._internal_averages(sums) if internal else sums.averages[None]
        centred = (groups - groups.mean(axis=1, keepdims=True)).reshape(-1, len(centre))
        return np.einsum("ri,rj", centred, centred), len(centred) * (_ROUNDING * sizes) ** 2

    def _fit(self, sums: Statistics, line: Linearized, products: Array, used: list[int]) -> Fit:
        """``used`` holds the places of the usable controls among all functions."""
        response = line(sums.averages)
        offsets = sums.averages[:, used]
        if self.method is Method.REPLICATES:
            return coefficients.from_replicates(response, offsets)
        if self.method is Method.SPLIT:
            return coefficients.from_the_others(response, offsets)
        if self.replicates == 1:
            (internal,) = self._internal_averages(sums)
            fit = coefficients.from_replicates(line(internal), internal[:, used])
            return fit._replace(values=np.array([fit.estimate]))
        cross = products[used, : self._responses] @ line.slope
        beta = coefficients.solve(products[np.ix_(used, used)], cross)
        fit = coefficients.at_coefficients(response, offsets, beta)
        if self.method is Method.LIKELIHOOD and used:
            return fit._replace(estimate=self._likelihood(used))
        return fit

    def _likelihood(self, used: list[int]) -> float:
        plan = self.plan

        def blocks() -> Iterator[tuple[Array, Array]]:
            for piece in plan.pieces(self.replicates):
                for block in plan.values(piece):
                    yield block[: self._responses], block[used]

        # Each Newton step needs every value again: keep them if they fit, else make them anew.
        fits = self.replicates * plan.sampler.n * plan.count <= _KEPT_VALUES
        kept = list(blocks()) if fits else None
        means, _ = coefficients.likelihood_means(lambda: kept or blocks(), len(used))
        return self.combination(means) if self.combination else float(means[0])
