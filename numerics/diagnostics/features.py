"""One number for each replicate, which does not depend on the order of its points."""

from collections.abc import Iterator, Sequence
from itertools import combinations
from typing import NamedTuple

import numpy as np

from numerics.randomness.streams import Array

_MOST_COORDINATES = 8
_MOST_PAIRS = 28


class Feature(NamedTuple):
    name: str
    values: Array
    sensitivity: float = 1.0
    """How far it can move when each coordinate moves by 1."""


def some_coordinates(s: int) -> list[int]:
    return sorted(
        {
            *range(min(s, _MOST_COORDINATES // 2)),
            *np.linspace(0, s - 1, _MOST_COORDINATES // 2).astype(int).tolist(),
        }
    )


def some_pairs(s: int) -> list[tuple[int, int]]:
    return list(combinations(range(s) if s <= _MOST_COORDINATES else some_coordinates(s), 2))[
        :_MOST_PAIRS
    ]


def centred_features(points: Array, bits: Sequence[int]) -> Iterator[Feature]:
    """Between -1 and 1, and of mean 0 whenever each point is uniform to ``bits`` binary digits."""
    _, n, s = points.shape
    for j in range(s):
        x = points[:, :, j]
        yield Feature(f"2*x{j + 1} - 1", 2 * x.mean(axis=1) - 1)
        for k in (
            range(1, bits[j] + 1)
            if j in some_coordinates(s)
            else (1, 2, n.bit_length(), n.bit_length() + 8)
        ):
            if k <= bits[j]:
                yield Feature(
                    f"binary digit {k} of x{j + 1}, as -1 or 1",
                    2 * ((x * 2.0**k).astype(np.int64) & 1).mean(axis=1) - 1,
                )
    for j in some_coordinates(s):
        for scale in sorted({1, 2, n, 2 * n}):
            if scale << 12 < 1 << bits[j]:
                yield from _waves(f"{scale}*x{j + 1}", points[:, :, j] * scale)
    for j, k in [*some_pairs(s), *((j, j + 1) for j in range(s - 1) if s > _MOST_COORDINATES)]:
        for scale in sorted({1, n, 1024 * n}):
            if scale << 12 < 1 << min(bits[j], bits[k]):
                for sign, symbol in ((1, "+"), (-1, "-")):
                    yield from _waves(
                        f"{scale}*(x{j + 1} {symbol} x{k + 1})",
                        (points[:, :, j] + sign * points[:, :, k]) * scale,
                    )


def _waves(name: str, turns: Array) -> Iterator[Feature]:
    """Single precision is plenty once the whole turns are gone, and much faster."""
    angle = ((turns - np.floor(turns)) * (2 * np.pi)).astype(np.float32)
    yield Feature(f"cos(2*pi*{name})", np.cos(angle).mean(axis=1, dtype=np.float64))
    yield Feature(f"sin(2*pi*{name})", np.sin(angle).mean(axis=1, dtype=np.float64))


def pair_features(points: Array, bits: Sequence[int]) -> Iterator[Feature]:
    """Features whose law depends on how the points of a replicate hang together."""
    _, n, s = points.shape
    for j in some_coordinates(s) if n > 1 else ():
        ordered = np.sort(points[:, :, j], axis=1)
        gaps, depth = np.diff(ordered, axis=1), min(bits[j], 29)
        yield Feature(f"the smallest gap in x{j + 1}", gaps.min(axis=1), 2)
        yield Feature(f"the largest gap in x{j + 1}", gaps.max(axis=1), 2)
        cells = (ordered * 2.0**depth).astype(np.int64)
        yield Feature(
            f"the smallest digitwise gap in x{j + 1}",
            (cells[:, 1:] ^ cells[:, :-1]).min(axis=1) / 2.0**depth,
            4,
        )
        for k in range(1, min(bits[j], 44) + 1):
            ones = ((ordered * 2.0**k).astype(np.int64) & 1).mean(axis=1)
            yield Feature(
                f"the share of pairs that agree in binary digit {k} of x{j + 1}",
                ones**2 + (1 - ones) ** 2,
                0,
            )
    for j, k in some_pairs(s) if n > 1 else ():
        for side in sorted({2, max(2, round(n**0.5)), max(2, round(n**0.5)) * 2}):
            labels = np.sort(_squares(points, j, k, side), axis=1)
            occupied = 1 + (np.diff(labels, axis=1) != 0).sum(axis=1)
            yield Feature(
                f"the number of occupied squares of side 1/{side} in (x{j + 1}, x{k + 1})",
                1.0 * occupied,
                0,
            )
        tails = (points[:, :, [j, k]] * n % 1 < 0.5).sum(axis=2) == 1
        yield Feature(
            f"the balance of the half-cells of x{j + 1} against those of x{k + 1}",
            np.abs(tails.mean(axis=1) - 0.5),
            0,
        )


def _squares(points: Array, j: int, k: int, side: int) -> Array:
    cells = np.minimum(points[:, :, [j, k]] * side, side - 1).astype(np.int64)
    return np.asarray(cells[:, :, 0] * side + cells[:, :, 1])


def shared_squares(points: Array, j: int, k: int, side: int) -> Array:
    """For replicates 2r and 2r + 1: the pairs of points, one from each, in the same square.

    If the two are independent and their points uniform, its mean is (n / side)^2.
    """
    half = len(points) // 2
    labels = (
        _squares(points[: 2 * half], j, k, side).reshape(half, 2, -1)
        + side**2 * np.arange(half)[:, None, None]
    )
    first, second = labels[:, 0], np.sort(labels[:, 1].ravel())
    return np.asarray(
        (np.searchsorted(second, first, "right") - np.searchsorted(second, first)).sum(axis=1)
    )


def ties(labels: Array) -> tuple[int, tuple[int, int]]:
    """The pairs of different replicates with a label in common, with multiplicity, and one such
    pair.
    """
    flat, owners = labels.ravel(), np.repeat(np.arange(len(labels)), labels.size // len(labels))
    order = np.lexsort((owners, flat))
    flat, owners = flat[order], owners[order]
    new = np.append(True, (flat[1:] != flat[:-1]) | (owners[1:] != owners[:-1]))
    flat, owners = flat[new], owners[new]
    counts = np.unique(flat, return_counts=True)[1]
    at = int(np.argmax(np.append(flat[1:] == flat[:-1], False)))
    return int((counts * (counts - 1) // 2).sum()), (
        int(owners[at]),
        int(owners[min(at + 1, len(owners) - 1)]),
    )
