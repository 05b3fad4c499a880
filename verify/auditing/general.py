"""Checks that hold for any RQMC sampler: uniform points, and independent replicates."""

from collections.abc import Iterator, Sequence
from itertools import combinations, islice
from math import prod

import numpy as np

from numerics.diagnostics import features
from numerics.diagnostics.significance import bounded_mean_p, excess_p, serial_p
from numerics.diagnostics.structure import row_signatures
from numerics.randomness.constants import Array
from verify.auditing.evidence import FEWEST_REPLICATES, Finding, Sample, Trial, fault
from verify.auditing.probes import averages, probes
from verify.wording import coordinates

_MOST_SUBSETS = 20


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
        for name, values, *_ in features.centred_features(
            sample.points, sample.digits, sample.bits
        ):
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
    chances = [min(1.0, n * n / p.cells) if p.is_a_format else 1 for p in sample.precisions]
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

    cause = "the seed is ignored or partly used, or some randomness is drawn once and reused"
    if count < FEWEST_REPLICATES and whole.p < 1e-9:
        return fault(
            "independence", whole.seen, whole.expected, sample.labels[whole.replicate], cause
        )
    return sample.verdict("independence", trials(), "the independence of replicates", cause)


def fixed_part(sample: Sample) -> Finding:
    """Do replicates keep returning to the same boxes, in up to four coordinates?"""
    _, n, s = sample.points.shape
    # An orthogonal array of strength t has n^(1/t) symbols, and shows in t + 1 coordinates.
    root, cube_root = (max(2, round(n ** (1 / t))) for t in (2, 3))
    shapes: list[tuple[Sequence[int], int]]
    shapes = [(pair, side) for side in (n, root) for pair in features.some_pairs(s)]
    for order, side in ((3, root), (4, cube_root)):
        subsets = combinations(features.some_coordinates(s), order)
        shapes += [(subset, side) for subset in islice(subsets, _MOST_SUBSETS)]

    def trials() -> Iterator[Trial]:
        for subset, side in shapes:
            mean = n * n / side ** len(subset)
            shared = features.shared_boxes(sample.points, subset, side)
            names = coordinates(j + 1 for j in subset)
            seen = (
                f"in {names}, neighbouring replicates have {shared.mean():.3g} pairs of points in "
                f"a common box of side 1/{side}"
            )
            expected = f"{mean:.3g} on average"
            yield Trial(excess_p(shared, mean), seen, expected, 2 * int(shared.argmax()))

    cause = (
        "a part of the design is the same in every replicate, such as a permutation, or an "
        "orthogonal array whose symbols are never permuted; or these coordinates share a random "
        "number, such as their shift"
    )
    return sample.verdict("fixed part", trials(), "boxes that replicates share", cause)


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
