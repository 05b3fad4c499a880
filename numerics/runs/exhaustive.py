"""Means and covariances of real estimators to many digits, with no sampling and no kernel.

Each case of the discrete inputs is run, with Gauss-Legendre nodes on each smooth piece of the
continuous ones. An estimator is a sum over points, and a point depends on one input for each
coordinate, so no integral has more than s dimensions.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cache, lru_cache
from math import prod
from typing import Any, NamedTuple, TypeAlias, cast

import mpmath
import numpy as np

from numerics.errors import RunTooLong
from numerics.estimators.estimator import Estimator
from numerics.randomness.constants import Array
from numerics.randomness.enumeration import Affine, Case, all_cases
from numerics.randomness.sources import Path, Real
from numerics.samplers.sampler import Sampler

Segment: TypeAlias = tuple[Fraction, Fraction]
"""A coordinate's values at the two ends of its input's interval."""
Inputs: TypeAlias = tuple[Path | None, ...]
"""The uniform input that each coordinate of a point depends on, if any."""


class _Point(NamedTuple):
    inputs: Inputs
    segments: tuple[Segment, ...]


@dataclass(frozen=True)
class Moments:
    means: list[Any]
    covariances: list[list[Any]]
    cases: int


@cache
def context(digits: int) -> Any:
    """An mpmath context of our own, so that the global one is left alone."""
    mp = mpmath.MPContext()
    mp.dps = digits
    return mp


@cache
def gauss_legendre(nodes: int, digits: int) -> tuple[Array, Array]:
    """Nodes and weights on (0, 1)."""
    points, weights = mpmath.MPContext.gauss_quadrature(context(digits), nodes, "legendre")
    return np.array([(x + 1) / 2 for x in points]), np.array([w / 2 for w in weights])


def exhaustive_run(
    sampler: Sampler,
    estimators: Sequence[Estimator],
    *,
    nodes: Sequence[int],
    breaks: Sequence[Sequence[Fraction]],
    digits: int,
    budget: int = 3_000_000,
) -> Moments:
    """``nodes[j]`` and ``breaks[j]`` are for coordinate j; ``budget`` is roughly in operations.

    Polynomial pieces of degree below ``nodes[j]`` leave only the rounding error.
    """
    run = _Run(sampler, estimators, nodes, breaks, digits, budget)
    means: Array = np.zeros(len(estimators), dtype=object)
    products: Array = np.zeros((len(estimators), len(estimators)), dtype=object)
    cases = 0
    for probability, points in all_cases(run.trace):
        case_means, case_products = run.moments(points)
        weight = np.array(run.number(probability))
        means = means + case_means * weight
        products = products + case_products * weight
        cases += 1
    covariances = products - np.outer(means, means)
    return Moments(means.tolist(), covariances.tolist(), cases)


def _as_point(coordinates: Iterable[Real]) -> _Point:
    inputs: list[Path | None] = []
    segments = []
    for x in coordinates:
        if isinstance(x, Affine):
            inputs.append(x.path)
            segments.append(x.ends())
        else:
            constant = cast(Fraction, x)
            inputs.append(None)
            segments.append((constant, constant))
    return _Point(tuple(inputs), tuple(segments))


class _Run:
    """The work on single cases, and the budget that they share.

    Arrays of terms have the shape (estimators, nodes, ..., nodes), with an axis for each
    coordinate.
    """

    def __init__(
        self,
        sampler: Sampler,
        estimators: Sequence[Estimator],
        nodes: Sequence[int],
        breaks: Sequence[Sequence[Fraction]],
        digits: int,
        budget: int,
    ) -> None:
        self._sampler = sampler
        self._estimators = estimators
        self._breaks = breaks
        self._mp = context(digits)
        rules = [gauss_legendre(count, digits) for count in nodes]
        self._nodes = [places for places, _ in rules]
        self._weights = [weights for _, weights in rules]
        self._grid_size = prod(nodes)
        self._budget = budget
        self._spent = 0
        # Many cases put a point in the same box.
        self._cached_terms = lru_cache(maxsize=4096)(self._terms)

    def number(self, value: Fraction) -> Any:
        """A rational at the precision of the run."""
        return self._mp.mpf(value.numerator) / value.denominator

    def _spend(self, operations: int) -> None:
        self._spent += operations
        if self._spent > self._budget:
            raise RunTooLong("the design has too many cases for an exhaustive run")

    def trace(self, case: Case) -> list[_Point]:
        """Run the sampler, and narrow the case until no coordinate crosses a break."""
        coordinates = self._sampler.n * self._sampler.s
        self._spend(10 * coordinates)
        columns = self._sampler.columns(case)
        # One case shows how many values the discrete inputs take, so a hopeless run ends at once.
        discrete_cases = prod(bound for _, bound in case.choices.values())
        if 20 * coordinates * discrete_cases > self._budget:
            self._spend(self._budget)
        for column, levels in zip(columns, self._breaks):
            for x in column:
                if isinstance(x, Affine):
                    for level in levels:
                        x.cut_at(level)
        return [_as_point(point) for point in zip(*columns)]

    def moments(self, points: Sequence[_Point]) -> tuple[Array, Array]:
        """Within one case: the means of the estimators, and those of their products."""
        groups = self._terms_by_inputs(points)
        no_axis = (False,) * self._sampler.s
        means = {inputs: self._average(terms, no_axis) for inputs, terms in groups.items()}
        total = np.asarray(sum(means.values()))
        # This is right for independent groups; those with an input in common add a covariance.
        products = np.outer(total, total)
        for a in groups:
            for b in groups:
                shared = tuple(x is not None and x == y for x, y in zip(a, b))
                if any(shared):
                    joint = self._mean_product(groups[a], groups[b], shared)
                    products += joint - np.outer(means[a], means[b])
        return total, products

    def _terms_by_inputs(self, points: Sequence[_Point]) -> dict[Inputs, Array]:
        """Points that depend on the same inputs move together, so their terms are added."""
        groups: dict[Inputs, Array] = {}
        for i, (inputs, segments) in enumerate(points):
            terms = self._cached_terms(i, segments)
            self._spend(terms.size)
            groups[inputs] = groups[inputs] + terms if inputs in groups else terms
        return groups

    def _terms(self, i: int, segments: tuple[Segment, ...]) -> Array:
        """What point i adds to each estimator, at the nodes of its box."""
        sampler, estimators, number = self._sampler, self._estimators, self.number
        self._spend(8 * len(estimators) * self._grid_size)
        axes = [
            nodes * np.array(number(b - a)) + np.array(number(a))
            for nodes, (a, b) in zip(self._nodes, segments)
        ]
        points = np.stack(np.meshgrid(*axes, indexing="ij"), axis=-1)[..., None, :]
        return np.array([e.part(points, range(i, i + 1), sampler.n, number) for e in estimators])

    def _average(self, terms: Array, kept: tuple[bool, ...]) -> Array:
        """Integrate out the coordinates that are not kept."""
        self._spend(terms.size)
        for j in reversed(range(self._sampler.s)):
            if not kept[j]:
                terms = np.tensordot(terms, self._weights[j], (j + 1, 0))
        return terms

    def _mean_product(self, first: Array, second: Array, shared: tuple[bool, ...]) -> Array:
        """The mean product of two groups' terms, which are independent given the shared inputs."""
        left = self._average(first, shared)
        right = self._average(second, shared)
        for axis, j in enumerate(np.flatnonzero(shared), start=1):
            weighted = np.moveaxis(left, axis, -1) * self._weights[j]
            left = np.moveaxis(weighted, -1, axis)
        count = len(self._estimators)
        return left.reshape(count, -1) @ right.reshape(count, -1).T
