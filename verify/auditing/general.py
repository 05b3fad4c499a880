"""Checks that hold for any RQMC sampler: range, depth, uniform points, independent replicates."""

from collections.abc import Iterator
from fractions import Fraction
from math import log2, prod

import numpy as np

from numerics.diagnostics import features
from numerics.diagnostics.significance import bounded_mean_p, excess_p, serial_p
from numerics.diagnostics.structure import row_signatures
from numerics.randomness.constants import Array
from verify.auditing.evidence import FEWEST_REPLICATES, Finding, Sample, Status, Trial, fault
from verify.auditing.probes import averages, probes

FINE_GRID = 1 << 30


def in_range(sample: Sample) -> Finding:
    points = sample.points
    for bad, cause in (
        (
            ~((points >= 0) & (points <= 1)),
            "a missing reduction modulo 1, a wrong scale, or an overflow",
        ),
        (
            (points == 0) | (points == 1),
            "an unrandomized first point, a coarse grid, or rounding to single precision",
        ),
    ):
        if bad.any():
            r, i, j = np.argwhere(bad)[0]
            seen = (
                f"x{j + 1} of point {i} is {float(points[r, i, j])!r}, and {int(bad.sum())} "
                "values in all are like it; "
                "the inverse normal of it is "
                f"{'infinite' if points[r, i, j] in (0, 1) else 'undefined'}"
            )
            return fault(
                "range", seen, "every value strictly between 0 and 1", sample.labels[r], cause
            )
    return Finding("range", "pass", f"All {points.size} values are strictly between 0 and 1.")


def depth(sample: Sample) -> Finding:
    if len(sample.points) < 8:
        return Finding("depth", "skipped", "It needs at least 8 replicates.")
    found = [(grid, j) for j, grid in enumerate(sample.grids) if grid]
    if not found:
        return Finding("depth", "pass", "The values lie on no grid of 50 bits or fewer.")
    grid, j = min(found)
    bits = log2(grid.cells)
    size = f"2^{bits:.0f}" if bits.is_integer() and bits > 10 else str(grid.cells)

    def written(bias: Fraction) -> str:
        return f"{bias} = {float(bias):.3g}" if bias else "0"

    seen = (
        f"x{j + 1} takes only the values (k + {grid.offset})/{size}, a grid of {bits:.3g} bits"
        f"{f' ({len(found)} coordinates lie on grids)' * (len(found) > 1)}; so the bias is "
        f"{written(grid.bias(1))} on x, and {written(grid.bias(2))} on x^2, and a standard error "
        "of 0 can hide it"
    )
    cause = (
        "the random digits stop early, the points sit at fixed places in their cells, or the "
        "output was rounded"
    )
    status: Status = "warn" if grid.cells >= FINE_GRID else "fail"
    return fault(
        "depth",
        seen,
        "random digits through the whole mantissa",
        f"every replicate, such as {sample.labels[0]}",
        cause,
        status,
    )


def uniformity(sample: Sample) -> Finding:
    def trials() -> Iterator[Trial]:
        for probe in probes(sample.points.shape[2]):
            values, mean = averages(probe, sample.points), float(probe.mean)
            seen = f"the estimate of the integral of {probe.text} averages {values.mean():.6g}"
            yield Trial(
                bounded_mean_p(values, mean, probe.low, probe.high),
                seen,
                f"{probe.mean} = {mean:.6g}",
                int(np.abs(values - mean).argmax()),
            )
        for name, values, _ in features.centred_features(sample.points, sample.bits):
            yield Trial(
                bounded_mean_p(values, 0, -1, 1),
                f"{name} averages {values.mean():.4g}",
                "0",
                int(np.abs(values).argmax()),
            )

    cause = (
        "a part of the design is never randomized, coordinates share random numbers, or the "
        "points were optimized afterwards"
    )
    return sample.verdict("uniformity", trials(), "the law of single points", cause)


def independence(sample: Sample) -> Finding:
    points = sample.points
    count, n, s = points.shape
    pairs = count * (count - 1) / 2
    words = (points * 2.0**62).astype(np.int64)

    def repeats(what: str, labels: Array, chance: float) -> Trial:
        found, (first, second) = features.ties(labels)
        seen = (
            f"{sample.labels[first]} and {sample.labels[second]} have {what}, and there are "
            f"{found} such coincidences"
        )
        return Trial(
            pairs * chance / found if found else 1.0, seen, "none, or next to none", second
        )

    # A coarse grid is reported on its own, and ties on it say no more.
    chances = [min(1.0, n * n / (cells if cells >= 1 << 23 else 1)) for cells in sample.cells]
    whole = repeats(
        "the same points",
        row_signatures([words[:, :, j] for j in range(s)]),
        prod(min(1.0, n / c) for c in sample.cells if c > 4 * n),
    )
    if count > 1 and (points == points[:1]).all():
        whole = whole._replace(p=0.0)

    def trials() -> Iterator[Trial]:
        yield whole
        for j in range(s):
            if chances[j] < 1:
                yield repeats(
                    f"a value of x{j + 1} in common",
                    words[:, :: max(1, n * count * s >> 21), j],
                    chances[j],
                )
        if s > 1 and min(sample.cells) >= 1 << 23:
            yield repeats(
                "a value in common, in different coordinates",
                words[:, :: max(1, n * count * s >> 21)],
                (n * s) ** 2 / min(sample.cells),
            )
        for j in features.some_coordinates(s):
            x = points[:, :, j]
            for name, values in (
                ("first value", x[:, 0]),
                ("mean", x.mean(axis=1)),
                ("least value", x.min(axis=1)),
                ("mean square", (x * x).mean(axis=1)),
            ):
                for lag in (1, 2, 4):
                    seen = f"the {name} of x{j + 1} is correlated between replicates {lag} apart"
                    yield Trial(serial_p(values, lag), seen, "no correlation", lag)
        for j, k in features.some_pairs(s):
            shared = features.shared_squares(points, j, k, n)
            seen = (
                f"neighbouring replicates share {shared.mean():.3g} squares of side 1/{n} in "
                f"(x{j + 1}, x{k + 1})"
            )
            yield Trial(excess_p(shared, 1.0), seen, "1 on average", 2 * int(shared.argmax()))

    cause = (
        "the seed is ignored or partly used, some randomness is drawn once and reused, or the "
        "points are not uniform"
    )
    if count < FEWEST_REPLICATES and whole.p < 1e-9:
        return fault(
            "independence", whole.seen, whole.expected, sample.labels[whole.replicate], cause
        )
    return sample.verdict("independence", trials(), "the independence of replicates", cause)


def interactions(sample: Sample) -> Finding:
    """With no design to compare with: are two coordinates' leading digits tied together?"""
    points = sample.points
    signs, n = np.where(points < 0.5, 1.0, -1.0), points.shape[1]

    def trials() -> Iterator[Trial]:
        for j, k in features.some_pairs(points.shape[2]) if n >= 16 else ():
            squares = (signs[:, :, j] * signs[:, :, k]).mean(axis=1) ** 2
            seen = (
                f"the sign of (x{j + 1} - 1/2)*(x{k + 1} - 1/2) is integrated with "
                f"{n * squares.mean():.3g} times the Monte Carlo variance"
            )
            yield Trial(
                excess_p(squares, 0.5),
                seen,
                "a variance that falls as n grows",
                int(squares.argmax()),
            )

    cause = "separately randomized copies of one sequence serve as different coordinates"
    return sample.verdict("pair laws", trials(), "pairs of coordinates", cause)
