"""Means and covariances of real estimators to many digits, with no sampling and no kernel.

Each case of the discrete inputs is run, with Gauss-Legendre nodes on each smooth piece of the
continuous ones. An estimator is a sum over points, and a point depends on one input for each
coordinate, so no integral has more than s dimensions.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cache, lru_cache
from math import prod
from typing import Any, TypeAlias

import mpmath
import numpy as np

from numerics.errors import RunTooLong
from numerics.randomness.enumeration import Affine, Case, all_cases
from numerics.randomness.sources import Path
from numerics.randomness.streams import Array
from numerics.runs.estimator import Estimator
from numerics.samplers.sampler import Sampler

Segment: TypeAlias = tuple[Fraction, Fraction]
"""A coordinate's values at the two ends of its input's interval."""
Inputs: TypeAlias = tuple[Path | None, ...]


@dataclass(frozen=True)
class Moments:
    means: list[Any]
    covariances: list[list[Any]]
    cases: int


@cache
def context(digits: int) -> Any:
    """An mpmath context of our own, so that the global one is left alone."""
    own = mpmath.MPContext()
    own.dps = digits
    return own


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
    mp, size, spent = context(digits), len(estimators), 0
    rules = [gauss_legendre(count, digits) for count in nodes]

    def spend(operations: int) -> None:
        nonlocal spent
        if (spent := spent + operations) > budget:
            raise RunTooLong("the design has too many cases for an exhaustive run")

    def number(value: Fraction) -> Any:
        return mp.mpf(value.numerator) / value.denominator

    def trace(case: Case) -> list[tuple[Inputs, tuple[Segment, ...]]]:
        spend(10 * sampler.n * sampler.s)
        columns = sampler.columns(case)
        # One case shows how many values the discrete inputs take, so a hopeless run ends at once.
        if 20 * sampler.n * sampler.s * prod(bound for _, bound in case.choices.values()) > budget:
            spend(budget)
        for column, levels in zip(columns, breaks):
            for x in column:
                for level in levels if isinstance(x, Affine) else ():
                    x.cut_at(level)
        return [
            (
                tuple(x.path if isinstance(x, Affine) else None for x in point),
                tuple(x.ends() if isinstance(x, Affine) else (x, x) for x in point),
            )
            for point in zip(*columns)
        ]

    @lru_cache(maxsize=4096)
    def terms(i: int, segments: tuple[Segment, ...]) -> Array:
        """Shape (estimators, nodes, ..., nodes)."""
        spend(8 * size * int(np.prod(nodes, dtype=object)))
        axes = [
            rule[0] * np.array(number(b - a)) + np.array(number(a))
            for rule, (a, b) in zip(rules, segments)
        ]
        points = np.stack(np.meshgrid(*axes, indexing="ij"), axis=-1)[..., None, :]
        return np.array(
            [e.terms(points, range(i, i + 1), sampler.n, number)[..., 0] for e in estimators]
        )

    def average(values: Array, kept: tuple[bool, ...]) -> Array:
        spend(values.size)
        for j in reversed(range(sampler.s)):
            if not kept[j]:
                values = np.tensordot(values, rules[j][1], (j + 1, 0))
        return values

    first, second, cases = np.zeros(size, dtype=object), np.zeros((size, size), dtype=object), 0
    for probability, points in all_cases(trace):
        groups: dict[Inputs, Array] = {}
        for i, (inputs, segments) in enumerate(points):
            values = terms(i, segments)
            spend(values.size)
            groups[inputs] = groups[inputs] + values if inputs in groups else values
        means = {inputs: average(values, (False,) * sampler.s) for inputs, values in groups.items()}
        total = sum(means.values())
        product = np.outer(total, total)
        for a in groups:
            for b in groups:
                shared = tuple(x is not None and x == y for x, y in zip(a, b))
                if any(shared):  # otherwise the two are independent
                    left, right = average(groups[a], shared), average(groups[b], shared)
                    for axis, j in enumerate(np.flatnonzero(shared)):
                        left = np.moveaxis(
                            np.moveaxis(left, axis + 1, -1) * rules[j][1], -1, axis + 1
                        )
                    product += left.reshape(size, -1) @ right.reshape(size, -1).T - np.outer(
                        means[a], means[b]
                    )
        weight = np.array(number(probability))
        first, second, cases = first + total * weight, second + product * weight, cases + 1
    return Moments(first.tolist(), (second - np.outer(first, first)).tolist(), cases)
