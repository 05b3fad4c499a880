"""Stochastic activity networks: the longest path, and its law given all arcs outside a cut."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from graphlib import CycleError, TopologicalSorter
from typing import Protocol, TypeAlias

import numpy as np

from numerics.errors import RunError
from numerics.randomness.constants import Array

Length: TypeAlias = Array | float
"""One for each point, or the same for all."""


class Duration(Protocol):
    def ppf(self, u: Array, /) -> Array: ...

    def cdf(self, t: Array, /) -> Array: ...


@dataclass(frozen=True)
class Exponential:
    mean: float

    def ppf(self, u: Array) -> Array:
        return -self.mean * np.log1p(-u)

    def cdf(self, t: Array) -> Array:
        return -np.expm1(-np.maximum(t, 0) / self.mean)


@dataclass(frozen=True)
class Uniform:
    low: float
    high: float

    def ppf(self, u: Array) -> Array:
        return self.low + (self.high - self.low) * u

    def cdf(self, t: Array) -> Array:
        return np.clip((t - self.low) / (self.high - self.low), 0, 1)


@dataclass(frozen=True)
class CutNormal:
    """The larger of 0 and a normal variable."""

    mean: float
    deviation: float

    def ppf(self, u: Array) -> Array:
        from scipy.special import ndtri

        return np.maximum(self.mean + self.deviation * ndtri(u), 0)

    def cdf(self, t: Array) -> Array:
        from scipy.special import ndtr

        return ndtr((t - self.mean) / self.deviation) * (t >= 0)


class Network:
    """Arc k takes its duration from coordinate k, by inversion. Paths run from any source to any
    sink.
    """

    def __init__(
        self, ends: Sequence[tuple[Hashable, Hashable]], durations: Sequence[Duration]
    ) -> None:
        self.ends, self.durations = ends, durations
        sorter: TopologicalSorter[Hashable] = TopologicalSorter()
        for start, end in ends:
            sorter.add(end, start)
        try:
            self.rank = {node: k for k, node in enumerate(sorter.static_order())}
        except CycleError as cycle:
            raise RunError(
                f"the network has the cycle {' -> '.join(map(str, cycle.args[1]))}; remove one of "
                "its arcs"
            ) from None

    def _longest(
        self, lengths: Sequence[Length], *, backwards: bool = False
    ) -> dict[Hashable, Length]:
        """The longest path into each node, or out of it."""
        longest: dict[Hashable, Length] = {}
        for k in sorted(
            range(len(self.ends)), key=lambda k: self.rank[self.ends[k][0]], reverse=backwards
        ):
            near, far = self.ends[k][::-1] if backwards else self.ends[k]
            through = longest.setdefault(near, 0.0) + lengths[k]
            longest[far] = np.maximum(longest[far], through) if far in longest else through
        return longest

    def _total(self, lengths: Sequence[Length]) -> Length:
        into = self._longest(lengths)
        starts = {start for start, _ in self.ends}
        return np.max(
            np.broadcast_arrays(*(into[node] for node in into if node not in starts)), axis=0
        )

    def length(self, x: Array) -> Array:
        return np.asarray(self._total([d.ppf(x[..., k]) for k, d in enumerate(self.durations)]))

    def path_length(self, arcs: Sequence[int], x: Array) -> Array:
        return np.asarray(sum(self.durations[k].ppf(x[..., k]) for k in arcs))

    def exceeds(self, time: float, x: Array) -> Array:
        return 1.0 * (self.length(x) > time)

    def is_cut(self, arcs: Sequence[int]) -> bool:
        """Whether every path has exactly one of the arcs."""
        counts = [int(k in arcs) for k in range(len(self.ends))]
        return bool(self._total(counts) == 1 == -self._total([-c for c in counts]))

    def widest_cut(self) -> list[int]:
        """The arcs that leave a first stretch of the nodes, for the stretch that has the most."""
        starts = {start for start, _ in self.ends}
        ends = {end for _, end in self.ends}
        # Every stretch holds all sources and no sink.
        place = dict(self.rank)
        place.update(dict.fromkeys(ends - starts, len(self.rank)))
        place.update(dict.fromkeys(starts - ends, -1))
        cuts = (
            [k for k, (a, b) in enumerate(self.ends) if place[a] < level <= place[b]]
            for level in range(len(self.rank) + 1)
        )
        return max(cuts, key=len)

    def exceeds_given_the_rest(self, time: float, cut: Sequence[int], x: Array) -> Array:
        """P[length > time | the arcs outside the cut] (Avramidis and Wilson)."""
        lengths = [-np.inf if k in cut else d.ppf(x[..., k]) for k, d in enumerate(self.durations)]
        before, after = self._longest(lengths), self._longest(lengths, backwards=True)
        within = np.ones(x.shape[:-1])
        for k in cut:
            within *= self.durations[k].cdf(
                np.asarray(time - before[self.ends[k][0]] - after[self.ends[k][1]])
            )
        return 1 - within
