"""A sampler that is someone's function of (n, s, seed)."""

import traceback
from collections.abc import Callable
from pathlib import PurePath
from typing import Any, TypeAlias

import numpy as np

from numerics.errors import RunError, RunTooLong
from numerics.randomness.constants import Array
from numerics.randomness.sources import Path, Real, Source
from numerics.samplers.sampler import Sampler

Draw: TypeAlias = Callable[[int, int, int], Any]
"""From (n, s, seed) to an array of shape (n, s)."""


def as_points(result: object, n: int, s: int) -> Array:
    """Raises ``RunError``, with a clause that says what was returned instead."""
    try:
        points = np.asarray(result)
        if points.dtype.kind not in "fiuO" or result is None:
            raise TypeError
        points = points.astype(np.float64)
    except (TypeError, ValueError):
        shown = " ".join(repr(result).split())[:60]
        raise RunError(f"returned {shown}, which is no array of real numbers") from None
    if points.shape in ((n, s), (1, n, s)) or (s == 1 and points.shape == (n,)):
        return points.reshape(n, s)
    hint = ", which is transposed" if points.shape == (s, n) else ""
    raise RunError(f"returned shape {points.shape}{hint}")


def points_from(function: Draw, n: int, s: int, seed: Any) -> Array:
    """One replicate, which is checked to lie in the closed cube. The seed may be a generator."""
    call = f"the sampler, called with (n, s, seed) = ({n}, {s}, {seed}),"
    try:
        result = function(n, s, seed)
    except (Exception, SystemExit) as error:
        *_, last = frames = traceback.extract_tb(error.__traceback__)
        own = [frame for frame in frames[1:] if "site-packages" not in frame.filename] or [last]
        where = f" at {PurePath(own[-1].filename).name}, line {own[-1].lineno}" * (len(frames) > 1)
        message = " ".join(str(error).split())[:200]
        raise RunError(f"{call} raised {type(error).__name__}{where}: {message}") from None
    try:
        points = as_points(result, n, s)
    except RunError as fault:
        raise RunError(f"{call} {fault}; it must return shape ({n}, {s})") from None
    if len(outside := points[~((points >= 0) & (points <= 1))]):
        raise RunError(f"{call} returned the coordinate {outside[0]}; each must be from 0 to 1")
    return points


class Function(Sampler):
    streams = False

    def __init__(self, function: Draw, n: int, s: int) -> None:
        self.function = function
        self.n = n
        self.s = s

    def columns(self, source: Source, path: Path = ()) -> list[list[Real]]:
        raise RunTooLong("a function of a seed has no exhaustive run")

    def fill(self, out: Array, keys: Array, rows: range) -> None:
        # Every library takes a seed of 31 bits.
        for r, seed in enumerate((keys >> np.uint64(33)).tolist()):
            out[:, r] = points_from(self.function, self.n, self.s, seed)[rows.start : rows.stop].T
