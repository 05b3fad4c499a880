"""Every way in which a sampler's random inputs can fall.

The sampler is run as it is. A discrete input forks the run. A continuous one is passed as an
affine function of itself, and forks the run wherever the sampler wraps or folds it.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from math import floor, prod
from typing import TypeVar

from numerics.randomness.sources import Path, Real, Source

T = TypeVar("T")


class Case(Source):
    """One value of each discrete input and one interval of each continuous one."""

    def __init__(
        self, choices: dict[Path, tuple[int, int]], intervals: dict[Path, tuple[Fraction, Fraction]]
    ) -> None:
        self.choices = choices
        self.intervals = intervals
        self.forks: list[Case] = []

    @property
    def probability(self) -> Fraction:
        lengths = prod(right - left for left, right in self.intervals.values())
        return lengths * Fraction(1, prod(bound for _, bound in self.choices.values()))

    def choice(self, path: Path, bound: int) -> int:
        if path not in self.choices:
            self.forks += [
                Case({**self.choices, path: (k, bound)}, dict(self.intervals))
                for k in range(1, bound)
            ]
            self.choices[path] = 0, bound
        return self.choices[path][0]

    def uniform(self, path: Path) -> Affine:
        self.intervals.setdefault(path, (Fraction(0), Fraction(1)))
        return Affine(self, path, Fraction(0), Fraction(1))

    def linear_tail(self, path: Path, base: int, vector: Sequence[int]) -> Affine:
        """Tails of two different vectors are independent, which is all that second moments see."""
        return self.uniform((*path, *vector))

    def interlaced(self, tails: Sequence[Real], base: int) -> Affine:
        """Right where two points share all of these inputs or none."""
        paths = (tail.path for tail in tails if isinstance(tail, Affine))
        return self.uniform(tuple(step for path in paths for step in (-1, *path)))

    def cut(self, path: Path, at: Fraction) -> None:
        left, right = self.intervals[path]
        if left < at < right:
            self.forks.append(Case(dict(self.choices), {**self.intervals, path: (at, right)}))
            self.intervals[path] = left, at


@dataclass(frozen=True)
class Affine:
    """offset + slope * (the uniform input at ``path``)."""

    case: Case
    path: Path
    offset: Fraction
    slope: Fraction

    def __add__(self, constant: int | Fraction) -> Affine:
        return replace(self, offset=self.offset + constant)

    def __mul__(self, constant: int | Fraction) -> Affine:
        return replace(self, offset=self.offset * constant, slope=self.slope * constant)

    __radd__ = __add__
    __rmul__ = __mul__

    def __sub__(self, constant: int | Fraction) -> Affine:
        return self + -constant

    def __rsub__(self, constant: int | Fraction) -> Affine:
        return self * -1 + constant

    def __truediv__(self, constant: int) -> Affine:
        return self * Fraction(1, constant)

    def ends(self) -> tuple[Fraction, Fraction]:
        left, right = self.case.intervals[self.path]
        return self.offset + self.slope * left, self.offset + self.slope * right

    def cut_at(self, level: Fraction | int) -> None:
        """Narrow the case so that this value stays on one side of ``level``."""
        self.case.cut(self.path, (level - self.offset) / self.slope)

    def __floor__(self) -> int:
        low, high = sorted(self.ends())
        for level in range(floor(low) + 1, floor(high) + 1):
            self.cut_at(level)
        return floor(min(self.ends()))

    def __mod__(self, modulus: int) -> Affine:
        return self - floor(self / modulus) * modulus

    def __abs__(self) -> Affine:
        self.cut_at(0)
        return self if sum(self.ends()) > 0 else self * -1


def all_cases(run: Callable[[Case], T]) -> Iterator[tuple[Fraction, T]]:
    """The probability and the outcome of each case."""
    pending = [Case({}, {})]
    while pending:
        case = pending.pop()
        outcome = run(case)
        pending += case.forks
        yield case.probability, outcome
