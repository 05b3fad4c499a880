"""The weakest projection on one, two and three coordinates, and its variance over Monte Carlo's."""

from collections.abc import Iterator
from fractions import Fraction
from itertools import combinations
from typing import Any

import numpy as np

from numerics.diagnostics.waves import coordinate_ratios, wave_ratios
from numerics.estimators.moments import sample_mean
from numerics.randomness.constants import Array
from numerics.runs.sampled import replicates_of
from proofs.arithmetic.values import Value
from proofs.errors import TooLarge
from proofs.merit.projections import variance_ratios
from verify.designs.design import Design
from verify.results.number import Number, graded, sampled

_MOST_SEARCHED = (21201, 1000, 24)
"""Coordinates, for each order."""

_KERNEL_VALUES = 1 << 25
_PRODUCTS = 1 << 34
_WAVES = 1 << 25
_MOST_COORDINATES = 1 << 26
_FREQUENCIES = {2: 12, 3: 3}
_FEWEST_REPLICATES = 4
_MOST_REPLICATES = 64


def weakest_projections(design: Design, seed: int, full: bool) -> list[dict[str, Any]]:
    """From the pair laws if few pairs stand for all, and else from replicates.

    A fold or a mirror changes which waves are aliased, so the points inside it cannot stand in.
    """
    s = design.s
    allowance = 16 if full else 1
    orders = [order for order in (1, 2, 3) if order <= s <= _MOST_SEARCHED[order - 1]]
    if merit := design.merit_laws():
        laws, basis = merit
        pairs = laws.pairs(1)[0]
        affordable = [order for order in orders if pairs * s**order <= _PRODUCTS * allowance]
        is_wide = max(laws.points.denominators) >> 64 > 1  # such numerators are slow
        if pairs * s * (30 if is_wide else 1) <= _KERNEL_VALUES * allowance and affordable:
            rounding = 2.0**-48 * laws.n / pairs**0.5
            method = f"the part of P_2 in the {basis} basis"
            found = variance_ratios(laws, max(affordable))
            return [_row(ratios[None], method, rounding) for ratios in found]
    if design.replicate_cost > _MOST_COORDINATES * allowance:
        raise TooLarge("a replicate has too many coordinates")
    is_shifted = merit is not None and merit[1] == "Fourier"
    return list(_from_replicates(design, orders, seed, is_shifted, allowance))


def _from_replicates(
    design: Design, orders: list[int], seed: int, is_shifted: bool, allowance: int
) -> Iterator[dict[str, Any]]:
    size = design.count * design.s
    count = min(_MOST_REPLICATES, _WAVES // 32 // design.replicate_cost, _WAVES // design.s**2 // 8)
    # A shift turns each wave, and leaves the size of its error as it is.
    count = 1 if is_shifted else max(_FEWEST_REPLICATES, count)
    frequencies = {}
    for order in orders[1:]:
        for h in range(_FREQUENCIES[order], 0, -1):
            width = 2 * h * design.s
            is_quick = count * design.count * width**order <= 4 * _PRODUCTS * allowance
            is_small = width**order <= _WAVES // 4 // count
            if is_quick and (h == 1 or (is_small and 2 * h * size * count <= _WAVES * allowance)):
                frequencies[order] = h
                break
    singles = []
    found: dict[int, list[Array]] = {order: [] for order in frequencies}
    for points in replicates_of(design.sampler, seed, count):
        singles.append(coordinate_ratios(points))
        for order, h in frequencies.items():
            found[order].append(wave_ratios(points, order, h))
    yield _row(np.array(singles), "waves of all frequencies", 1e-12, 1e-3)
    for order, h in frequencies.items():
        row = _row(
            np.array(found[order]), f"waves up to the frequency {h}", 1e-12 * design.count, 1e-3
        )
        yield {**row, "highest_frequency": h}


def _row(ratios: Array, method: str, rounding: float, relative: float = 1e-9) -> dict[str, Any]:
    """``ratios`` has an axis for the replicates, and one for each coordinate of a projection."""
    order = ratios.ndim - 1
    subsets = np.array(list(combinations(range(ratios.shape[1]), order)))
    listed = ratios[(slice(None), *subsets.T)]
    means = listed.mean(axis=0)
    # Among ties, the first.
    worst = int(np.argmax(means >= means.max() - abs(means.max()) * relative))

    def number(values: Array) -> Number:
        if len(values) > 1:
            return sampled(*sample_mean(values))
        value = max(0.0, float(values[0]))
        error = Fraction(rounding + relative * value)
        return graded(Value("estimated", None, Fraction(value), error), 6)

    return {
        "order": order,
        "coordinates": [j + 1 for j in subsets[worst].tolist()],
        "ratio": number(listed[:, worst]),
        "mean_ratio": number(listed.mean(axis=1)),
        "method": method,
        "highest_frequency": None,
    }
