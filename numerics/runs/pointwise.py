"""A shifted estimator at a chosen shift, in mpmath."""

from collections.abc import Sequence
from fractions import Fraction
from typing import Any, cast

import numpy as np

from numerics.errors import RunError
from numerics.estimators.estimator import Estimator, Function
from numerics.randomness.sources import Path, Real, Source
from numerics.runs.exhaustive import context
from numerics.samplers.sampler import Sampler


class Chosen(Source):
    """One given value for the uniform input of each coordinate, which leads its path."""

    def __init__(self, shift: Sequence[Fraction]) -> None:
        self._shift = shift

    def uniform(self, path: Path) -> Fraction:
        return self._shift[path[0]]

    def choice(self, path: Path, bound: int) -> int:
        raise RunError("this design has random inputs besides a shift")

    def linear_tail(self, path: Path, base: int, vector: Sequence[int]) -> Real:
        return Fraction(self.choice(path, base))


def estimate_at(sampler: Sampler, f: Function, shift: Sequence[Fraction], digits: int) -> Any:
    mp = context(digits)
    columns = cast(list[list[Fraction]], sampler.columns(Chosen(shift)))
    numbers = [[mp.mpf(x.numerator) / x.denominator for x in column] for column in columns]
    points = np.array(numbers, dtype=object).T
    return Estimator(f).part(points, range(sampler.n), sampler.n, mp.mpf)[()]


def fitted_series(sizes: Sequence[int], values: Sequence[Any], digits: int) -> list[Any]:
    """The coefficients of 1, 1/n, 1/n^2, ... in the polynomial through the values (Richardson)."""
    mp = context(digits)
    powers = mp.matrix([[(mp.mpf(sizes[0]) / n) ** k for k in range(len(sizes))] for n in sizes])
    return [c * sizes[0] ** k for k, c in enumerate(mp.lu_solve(powers, mp.matrix(list(values))))]
