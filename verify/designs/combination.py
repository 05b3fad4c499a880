"""Designs that are made of designs."""

from abc import abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Self

from verify.designs.arguments import call
from verify.designs.design import Design, PointSet, Row
from verify.designs.listed import listing


@dataclass(frozen=True, repr=False)
class Combination(Design):
    inner: tuple[Design, ...]

    @abstractmethod
    def combined_rows(self, rows: list[list[Row]]) -> list[Row]:
        """Its points, if the inner designs are fixed and have these."""

    @property
    def parts(self) -> tuple[Design, ...]:
        return self.inner

    @property
    def s(self) -> int:
        return self.inner[0].s

    @property
    def is_fixed(self) -> bool:
        return all(design.is_fixed for design in self.inner)

    def notation(self) -> str:
        return call(self.name, *self.parts)

    def _around(self, inner: Sequence[Design]) -> Self:
        if all(new is old for new, old in zip(inner, self.inner)):
            return self
        return replace(self, inner=tuple(inner), spelling=None)

    def randomized_by(self, randomize: Callable[[PointSet], Design]) -> Design:
        return self._around([design.randomized_by(randomize) for design in self.inner])

    def with_size(self, size: int) -> Design:
        return self._around([design.with_size(size) for design in self.inner])

    def thinned(self, divisor: int) -> Design | None:
        thinned = [design.thinned(divisor) for design in self.inner]
        smaller = [design for design in thinned if design is not None]
        return self._around(smaller) if len(smaller) == len(thinned) else None

    def as_points(self, user: str) -> PointSet:
        if not self.is_fixed:
            return super().as_points(user)
        sets = [design.as_points(user) for design in self.inner]
        return listing(self, lambda: self.combined_rows([points.rows() for points in sets]))
