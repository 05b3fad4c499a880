"""Rows of pair laws. Row i is the sum over j of the law of (u_i, u_j).

Equal weights and coefficients are optimal for every integrand and all controls exactly when all
rows are equal; without controls, when they are equal after adding each law's mirror image.
"""

from collections.abc import Iterator

import numpy as np

from proofs.arithmetic.columns import Array
from proofs.designs.design import Design
from proofs.errors import TooLarge
from proofs.point_sets.groups import fingerprints

BUDGET = 1 << 30


def row(design: Design, i: int, *, mirrored: bool) -> list[Array]:
    """The descriptions of the laws in row i, one array for each part of a description."""
    point = np.array([i])
    others = np.arange(design.point_count)
    keys = design.law_keys(point, others)
    if mirrored:
        keys = [np.concatenate(pair) for pair in zip(keys, design.law_keys(others, point))]
    return keys


def _in_order(keys: list[Array]) -> list[Array]:
    order = np.argsort(fingerprints(keys))
    return [key[order] for key in keys]


def rows_unlike_the_first(design: Design, *, mirrored: bool) -> Iterator[int]:
    """The rows whose descriptions differ from row 0's. If none do, the laws are equal too."""
    reference = _in_order(row(design, 0, mirrored=mirrored))
    cost = (reference[0].size + 500) * len(reference)
    if reference[0].dtype == object:
        cost *= 20  # Python integers in place of words
    for count, i in enumerate(_spread(design.point_count)):
        if count * cost > BUDGET:
            raise TooLarge(f"{count} of the {design.n} rows were compared, which is the limit")
        keys = _in_order(row(design, i, mirrored=mirrored))
        if not all(map(np.array_equal, reference, keys)):
            yield i


def _spread(n: int) -> Iterator[int]:
    """1 to n - 1, with the last and the middle early: designs are often made of like halves."""
    early = dict.fromkeys(i for i in (n - 1, n // 2) if i)
    yield from early
    yield from (i for i in range(1, n) if i not in early)
