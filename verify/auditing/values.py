"""Checks of the values themselves: their range, their precision, and repeated points."""

from fractions import Fraction
from math import exp, lgamma, log, log2, prod

import numpy as np

from numerics.diagnostics.resolution import DOUBLES, Grid, Precision
from numerics.diagnostics.structure import repeated_points
from numerics.randomness.constants import Array
from verify.auditing.evidence import Finding, Sample, Status, fault
from verify.wording import counted_noun, option

_BY_CHANCE = 1e-5
_ROUND = (10, 20, 50, 100, 200, 500, 1000)
"""A frequency from a sample is known only roughly."""


def _is_chance(count: int, mean: float) -> bool:
    """Whether that many rare events may happen, where ``mean`` of them are expected."""
    return count <= mean or exp(count * log(mean) - lgamma(count + 1)) > _BY_CHANCE


def in_range(sample: Sample) -> Finding:
    points = sample.points
    if (outside := ~((points >= 0) & (points <= 1))).any():
        cause = "a missing reduction modulo 1, a wrong scale, or an overflow"
        return _out_of_range(sample, outside, "undefined", cause, "fail")
    if not (at_an_end := (points == 0) | (points == 1)).any():
        return Finding("range", "pass", f"All {points.size} values are strictly between 0 and 1.")
    hits = int(at_an_end.any(axis=(1, 2)).sum())
    if hits < len(points) and _is_chance(hits, 2 * points.size * sample.spacing):
        cause = "chance, at this precision"
        return _out_of_range(sample, at_an_end, "infinite", cause, "warn")
    cause = "a point that is not randomized, or a coarse grid"
    return _out_of_range(sample, at_an_end, "infinite", cause, "fail")


def _out_of_range(sample: Sample, bad: Array, inverse: str, cause: str, status: Status) -> Finding:
    r, i, j = np.argwhere(bad)[0]
    seen = (
        f"x{j + 1} of point {i} is {float(sample.points[r, i, j])!r}, whose inverse normal is "
        f"{inverse} ({counted_noun(int(bad.sum()), 'such value')} in all)"
    )
    expected = "every value strictly between 0 and 1"
    return fault("range", seen, expected, sample.labels[r], cause, status)


def _written(bias: Fraction) -> str:
    if not bias:
        return "0"
    return f"{bias} = {float(bias):.3g}" if len(str(bias)) < 20 else f"{float(bias):.3g}"


def _of_grid(grid: Grid) -> str:
    bits = log2(grid.cells)
    size = f"2^{bits:.0f}" if bits.is_integer() and bits > 10 else str(grid.cells)
    offset = grid.offset if len(str(grid.offset)) < 8 else f"{float(grid.offset):.4g}"
    return (
        f"takes only the values (k + {offset})/{size}, a grid of {bits:.3g} bits; if they are "
        f"equally likely, the bias is {_written(grid.bias(1))} on x, and "
        f"{_written(grid.bias(2))} on x^2"
    )


def _described(precision: Precision) -> str:
    if precision.grid and (precision.grid.cells.bit_count() == 1 or not precision.rounding):
        return _of_grid(precision.grid)
    bias = Grid(precision.cells, Fraction(0)).bias(1)
    return (
        f"has {precision.rounding}; if the later digits are cut off, the bias on x is up to "
        f"{_written(bias)}"
    )


def depth(sample: Sample) -> Finding:
    if len(sample.points) < 8:
        return Finding("depth", "skipped", "It needs at least 8 replicates.")
    coarse = [
        (precision.cells, j)
        for j, precision in enumerate(sample.precisions)
        if precision.grid or precision.rounding not in (None, DOUBLES)
    ]
    if not coarse:
        return Finding("depth", "pass", "The values lie on no grid of 50 bits or fewer.")
    _, j = min(coarse)
    precision = sample.precisions[j]
    seen = f"x{j + 1} {_described(precision)}, which a standard error of 0 can hide"
    is_as_stated = 2 * precision.cells >= 1 << (sample.stated_bits or 0)
    if precision.is_a_format and is_as_stated:
        status: Status = "warn"
        cause = "the precision of the output; the other checks go to that depth"
    else:
        status = "fail"
        cause = (
            "the random digits stop early, or the points sit at fixed places in their cells; if "
            f"the output was rounded on purpose, state its precision with {option('bits')}"
        )
    where = f"every replicate, such as {sample.labels[0]}"
    return fault("depth", seen, "random digits through the whole mantissa", where, cause, status)


def with_repeats(sample: Sample) -> Array:
    """The replicates that hold a point twice, unless their precision could account for that."""
    count, n, _ = sample.points.shape
    found = np.flatnonzero(repeated_points(sample.points))
    by_rounding = count * n * n * prod(min(1.0, 2 / cells) for cells in sample.cells)
    return found[:0] if _is_chance(len(found), max(by_rounding, 1e-300)) else found


def how_often(hits: int, count: int) -> str:
    """A subject in the singular."""
    if hits == count:
        return "every replicate"
    if 2 * hits > count:
        return "more than one replicate in two"
    period = count / hits
    rounded = round(period) if period < 8 else min(_ROUND, key=lambda k: abs(log(k / period)))
    return f"one replicate in {rounded if period <= _ROUND[-1] else round(period):,}"


def repeats(sample: Sample, *, are_expected: bool | None) -> Finding:
    """``are_expected`` is None if no design is stated. Some sound ones repeat points always."""
    count = len(sample.points)
    found = with_repeats(sample)
    if are_expected:
        return Finding("repeats", "skipped", "The stated design repeats points itself.")
    if not len(found):
        return Finding("repeats", "pass", "No replicate holds a point twice, other than by chance.")
    seen = f"{how_often(len(found), count)} repeats a point ({len(found)} of {count} do)"
    cause = "an index that is off, or is drawn with replacement"
    status: Status = "warn" if are_expected is None and len(found) == count else "fail"
    return fault("repeats", seen, "distinct points", sample.labels[found[0]], cause, status)
