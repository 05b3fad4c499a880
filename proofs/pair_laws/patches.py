"""Pair laws of one coordinate, written out as mixtures of boxes, line segments and points."""

from __future__ import annotations

from collections.abc import Iterator
from fractions import Fraction
from typing import NamedTuple, TypeAlias


class Segment(NamedTuple):
    """Uniform from first to last: on ``points`` equal steps, or continuously if that is 0."""

    first: Fraction
    last: Fraction
    points: int = 0

    @property
    def length(self) -> Fraction:
        return self.last - self.first

    def at(self, t: Fraction) -> Fraction:
        return self.first + t * self.length

    def part(self, start: Fraction, end: Fraction) -> Segment:
        return Segment(self.at(start), self.at(end))


TIED = 0
APART = 1


class Patch(NamedTuple):
    """u and v run along their segments, within the same one of ``cells`` equal parts.

    With ``TIED`` they run together, and with ``APART`` independently.
    """

    u: Segment
    v: Segment
    cells: int


Patches: TypeAlias = tuple[tuple[Fraction, Patch], ...]
"""Each with its probability."""

MOST_PATCHES = 1 << 17
FEW_CELLS = 256
"""Up to this many, shared cells are listed one by one, as they are in a trace."""


def interval(k: int, n: int) -> Segment:
    return Segment(Fraction(k, n), Fraction(k + 1, n))


def translated(d: Fraction) -> Iterator[tuple[Fraction, Patch]]:
    """v = u + d modulo 1."""
    zero, one = Fraction(0), Fraction(1)
    yield 1 - d, Patch(Segment(zero, 1 - d), Segment(d, one), TIED)
    if d:
        yield d, Patch(Segment(1 - d, one), Segment(zero, d), TIED)
