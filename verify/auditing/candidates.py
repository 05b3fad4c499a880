"""Designs that a sampler of unknown design might be."""

from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction

import numpy as np
import sympy as sp

from proofs.point_sets.groups import additive_coset, independent_generators
from proofs.point_sets.words import digits_of
from verify.auditing.evidence import Sample
from verify.designs import point_sets, random_designs
from verify.designs.combinations import antithetic, head
from verify.designs.description import Design
from verify.designs.registry import RANDOMIZATIONS, laws_of
from verify.designs.resolution import randomization, sole_prime


def candidates(sample: Sample) -> Iterator[Design]:
    _, n, s = sample.points.shape
    yield from (
        make(n, s)
        for make in (
            random_designs.iid,
            random_designs.lhs,
            random_designs.modified_lhs,
            random_designs.centered_lhs,
        )
    )
    side, whole = sp.integer_nthroot(n, s)
    if whole and s > 1:
        yield random_designs.stratified(int(side), s)
    if n % 2 == 0:
        yield antithetic(random_designs.iid(n // 2, s))
    if lattice := _lattice(sample):
        yield random_designs.shift(lattice)
    sets = [
        head(point_sets.sobol((n - 1).bit_length(), s), n)
        if n & (n - 1)
        else point_sets.sobol((n - 1).bit_length(), s)
    ]
    if 1 < s <= 100:
        sets.append(point_sets.halton(n, s))
    if (base := sole_prime(n)) and base >= max(s, 3):
        sets.append(point_sets.faure(base, len(digits_of(0, base, n)), s))
    for points in sets:
        yield from (
            randomization(name, points) for name, entry in RANDOMIZATIONS.items() if entry.digital
        )


def own_net_candidates(sample: Sample) -> Iterator[Design]:
    """Randomizations of the first replicate's own leading digits, if it has one point in each
    stratum.
    """
    n = sample.points.shape[1]
    cells = (sample.points[0] * n).astype(np.int64)
    if sole_prime(n) and (np.sort(cells, axis=0) == np.arange(n)[:, None]).all():
        points = replace(_on_grid(cells, n), _text="<the first replicate, cut to its strata>")
        yield from (
            randomization(name, points) for name, entry in RANDOMIZATIONS.items() if entry.digital
        )


def _on_grid(cells: object, n: int) -> Design:
    columns = list(np.asarray(cells, dtype=np.uint64).T)
    return Design(n, len(columns), "", "listed", (columns, [n] * len(columns)))


def _lattice(sample: Sample) -> Design | None:
    n = sample.points.shape[1]
    steps = (sample.points[0] - sample.points[0, 0]) * n
    if np.abs(steps - np.rint(steps)).max() > 1e-4 or not (
        coset := additive_coset(laws_of(_on_grid(np.rint(steps) % n, n)))
    ):
        return None
    generators, invariants = independent_generators(coset.group)
    if invariants != [n]:
        return point_sets.lattice_rule(generators) if np.prod(invariants) == n > 1 else None
    vector = [int(x * n) for x in generators[0]]
    unit = pow(vector[0], -1, n) if Fraction(vector[0], n).denominator == n else 1
    return point_sets.lattice(n, [z * unit % n for z in vector])
