"""Bounded integrands whose means and variances an audit derives, and then holds a sampler to."""

from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

import sympy as sp

from numerics.diagnostics.features import some_coordinates, some_pairs
from numerics.randomness.constants import Array
from proofs.arithmetic.fields import Rationals, to_expression
from proofs.variance.covariance import true_integral
from verify.integrands.integrand import Integrand
from verify.reading.integrands import read_integrand


class Probe(NamedTuple):
    integrand: Integrand
    mean: sp.Expr
    low: float
    high: float
    smooth: bool
    """If so, it moves by at most the sum of the moves of its coordinates, times 2."""

    @property
    def text(self) -> str:
        return self.integrand.text


def _formulas(s: int) -> Iterator[tuple[str, float, float]]:
    for x in (f"x{j + 1}" for j in some_coordinates(s)):
        yield from (
            (x, 0, 1),
            (f"{x}^2", 0, 1),
            (f"({x} - 1/2)^2", 0, 1 / 4),
            (f"({x} < 2/7)", 0, 1),
        )
    for x, y in ((f"x{j + 1}", f"x{k + 1}") for j, k in some_pairs(s)):
        yield f"({x} - 1/2)*({y} - 1/2)", -1 / 4, 1 / 4
        yield f"({x} - 1/2)^2*({y} - 1/2)^2", 0, 1 / 16
        yield f"({x} < 1/2)*({y} < 1/2)", 0, 1
        yield f"({x} < 2/7)*({y} > 3/5)", 0, 1
    for j in range(min(s - 2, 4)):
        yield "*".join(f"(2*x{k + 1} - 1)" for k in range(j, j + 3)), -1, 1


@lru_cache(maxsize=8)
def probes(s: int) -> list[Probe]:
    field, found = Rationals(), []
    for text, low, high in _formulas(s):
        f = read_integrand(text, s)
        found.append(
            Probe(f, to_expression(true_integral(field, f.expr)), low, high, "<" not in text)
        )
    return found


def averages(probe: Probe, points: Array) -> Array:
    return probe.integrand(points).mean(axis=1)
