"""Designs that a sampler of unknown design might be."""

from collections.abc import Iterator
from dataclasses import replace
from math import gcd

import numpy as np
import sympy as sp

from numerics.randomness.constants import Array
from proofs.point_sets.groups import additive_coset, independent_generators
from proofs.point_sets.words import digits_of
from verify.auditing.evidence import Sample
from verify.designs.arguments import sole_prime
from verify.designs.blocks import head
from verify.designs.design import Design
from verify.designs.halton import halton
from verify.designs.images import antithetic
from verify.designs.lattices import lattice, lattice_rule
from verify.designs.listed import Listed
from verify.designs.randomization import DigitalRandomization
from verify.designs.registry import families
from verify.designs.sequences import faure, sobol
from verify.designs.shift import shift
from verify.designs.strata import centered_lhs, iid, lhs, modified_lhs, stratified


def candidates(sample: Sample) -> Iterator[Design]:
    _, n, s = sample.points.shape
    for make in (iid, lhs, modified_lhs, centered_lhs):
        yield make(n, s)
    side, whole = sp.integer_nthroot(n, s)
    if whole and s > 1:
        yield stratified(int(side), s)
    if n % 2 == 0:
        yield antithetic(iid(n // 2, s))
    if found := _lattice(sample):
        yield shift(found)
    for points in _sequences(n, s):
        yield from _digitally_randomized(points)


def _sequences(n: int, s: int) -> Iterator[Design]:
    net = sobol((n - 1).bit_length(), s)
    yield net if net.n == n else head(net, n)
    if 1 < s <= 100:
        yield halton(n, s)
    if (base := sole_prime(n)) and base >= max(s, 3):
        yield faure(base, len(digits_of(0, base, n)), s)


def _digitally_randomized(points: Design) -> Iterator[Design]:
    return (family.of(points) for family in families(DigitalRandomization).values())


def own_net_candidates(sample: Sample) -> Iterator[Design]:
    """Randomizations of the first replicate's leading digits, if it has a point in each stratum."""
    n = sample.points.shape[1]
    cells = (sample.points[0] * n).astype(np.int64)
    if sole_prime(n) and (np.sort(cells, axis=0) == np.arange(n)[:, None]).all():
        points = replace(_on_grid(cells, n), spelling="<the first replicate, cut to its strata>")
        yield from _digitally_randomized(points)


def _on_grid(cells: Array, n: int) -> Listed:
    columns = tuple(np.asarray(cells, dtype=np.uint64).T)
    return Listed(columns, (n,) * len(columns))


def _lattice(sample: Sample) -> Design | None:
    """The lattice of which the first replicate is a shift, if there is one."""
    n = sample.points.shape[1]
    steps = (sample.points[0] - sample.points[0, 0]) * n
    if np.abs(steps - np.rint(steps)).max() > 1e-4:
        return None
    coset = additive_coset(_on_grid(np.rint(steps) % n, n).exact_points)
    if coset is None:
        return None
    generators, invariants = independent_generators(coset.group)
    if invariants != [n]:
        return lattice_rule(generators) if np.prod(invariants) == n > 1 else None
    vector = [int(x * n) for x in generators[0]]
    unit = pow(vector[0], -1, n) if gcd(vector[0], n) == 1 else 1
    return lattice(n, [z * unit % n for z in vector])
