"""Replicates to audit: drawn from a sampler, or stored in an array, a data frame or a file."""

import os
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from numerics.randomness.constants import Array
from numerics.samplers.function import Draw
from verify.auditing.collection import PATIENCE, collect
from verify.auditing.evidence import FEWEST_REPLICATES, Finding, Sample, fault
from verify.designs.design import Design
from verify.errors import InputError, shorten
from verify.reading.replicates import read_replicates, replicates_of_frame
from verify.wording import option

_USUAL_COORDINATES = 1 << 21
_MOST_COORDINATES = 1 << 26


class Gathered(NamedTuple):
    sample: Sample
    findings: list[Finding]
    notes: list[str]


def is_stored(source: object) -> bool:
    if not isinstance(source, str | os.PathLike):
        return isinstance(source, list | tuple) or hasattr(source, "__array__")
    if str(source).endswith(".py"):
        raise InputError(f"name the function in the file, as in {source}:my_sampler")
    return not isinstance(source, str) or os.path.exists(source)


def _read(source: object) -> tuple[Array, list[str], list[str]]:
    if isinstance(source, str | os.PathLike):
        return read_replicates(source)
    if hasattr(source, "columns"):
        return replicates_of_frame(source)
    try:
        array = np.asarray(source)
    except ValueError:
        raise InputError("the replicates differ in shape; each must be (n, s)") from None
    if array.ndim != 3 or not array.size or array.dtype.kind not in "fiu":
        raise InputError(
            f"the array has shape {array.shape} and type {array.dtype}; it must hold numbers, in "
            "the shape (replicates, n, s)"
        )
    return array.astype(np.float64), [f"replicate {r}" for r in range(len(array))], []


def stored(source: object, claimed: Design | None, count: int | None) -> Gathered:
    points, labels, notes = _read(source)
    _, n, s = points.shape
    if claimed and (n, s) != (claimed.n, claimed.s):
        raise InputError(
            f"the replicates have {n} points in {s} dimensions, but {shorten(claimed)} has "
            f"{claimed.n} in {claimed.s}; the axes must be (replicates, n, s)"
        )
    sample = Sample(points[:count], labels[:count])
    if len(sample.points) < 200:
        notes.append(
            f"{len(sample.points)} replicates show only gross faults in the statistical checks; "
            "1,000 are better."
        )
    return Gathered(sample, [], notes)


def drawn(
    sampler: Draw | str,
    options: Mapping[str, object],
    n: int,
    s: int,
    count: int | None,
    timeout: float,
    seed: int,
) -> Gathered:
    wanted = count or max(2 * FEWEST_REPLICATES, min(1000, _USUAL_COORDINATES // (n * s)))
    if wanted * n * s > _MOST_COORDINATES:
        raise InputError(
            f"{wanted} replicates of {n} points in {s} dimensions are past the limit of 2^26 "
            "values; audit a smaller size"
        )
    # Neighbouring seeds are what users pass, and what exposes weak seeding.
    first = seed * 1_000_003 % (2**31 - wanted)
    seeds = [first, *range(first, first + wanted)]
    calls, broke = collect(sampler, options, n, s, seeds, timeout, np.inf if count else PATIENCE)
    labels = [f"seed {each}" for each in seeds[1 : len(calls)]]
    sample = Sample(np.array(calls[1:]).reshape(-1, n, s), labels)
    if broke:
        return Gathered(sample, [broke], [])
    notes = []
    if len(labels) < wanted:
        notes.append(
            f"The sampler is slow, so only {len(labels)} replicates were drawn; "
            f"{option('replicates')} sets their number."
        )
    if np.array_equal(calls[0], calls[1], equal_nan=True):
        detail = (
            f"{len(calls)} calls returned shape ({n}, {s}), and a repeated seed repeats the points."
        )
        return Gathered(sample, [Finding("call", "pass", detail)], notes)
    seen = "two calls with one seed gave different points"
    cause = "the seed is not passed on, so no finding can be reproduced"
    finding = fault("call", seen, "the same points", f"seed {first}", cause, "warn")
    return Gathered(sample, [finding], notes)
