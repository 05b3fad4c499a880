"""Designs that a sampler of unknown design might be."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from math import gcd, isqrt, log10

import numpy as np
import sympy as sp

from numerics.randomness.constants import Array
from proofs.point_sets.groups import additive_coset, independent_generators
from proofs.point_sets.words import differing_digits, digits_of
from verify.auditing.evidence import Sample, are_whole
from verify.designs.arguments import sole_prime
from verify.designs.blocks import head
from verify.designs.design import Design, PointSet
from verify.designs.digital_shift import digital_shift
from verify.designs.halton import halton
from verify.designs.images import antithetic
from verify.designs.interlacing import interlace
from verify.designs.kronecker import r_sequence
from verify.designs.lattices import lattice, lattice_rule
from verify.designs.listed import Listed
from verify.designs.orthogonal_arrays import multijittered, oa_lhs
from verify.designs.randomization import DigitalRandomization, randomizations
from verify.designs.registry import families
from verify.designs.sequences import faure, sobol
from verify.designs.shift import shift
from verify.designs.strata import centered_lhs, iid, lhs, modified_lhs, stratified
from verify.errors import InputError

_FACTORS = (2, 3, 4)
_MOST_COMPONENTS = 64
_NUDGE = 2.0**-30
"""It keeps a difference that lies on an edge from falling below it."""


def candidates(sample: Sample) -> Iterator[Design]:
    _, n, s = sample.points.shape
    for make in (iid, lhs, modified_lhs, centered_lhs):
        yield make(n, s)
    side, whole = sp.integer_nthroot(n, s)
    if whole and s > 1:
        yield stratified(int(side), s)
    root = isqrt(n)
    if root**2 == n > 1 and s == 2:
        yield multijittered(root)
    elif root**2 == n and sole_prime(root) and 2 < s <= root + 1:
        yield oa_lhs(root, s)
    if n % 2 == 0:
        yield antithetic(iid(n // 2, s))
        yield antithetic(lhs(n // 2, s))
    if found := lattice_behind(sample.points[0], sample.spacing):
        yield shift(found)
    for points in sequences(n, s):
        yield from randomized_each_way(points)
    for factor in _FACTORS if n.bit_count() == 1 and n > 2 else ():
        if s * factor <= _MOST_COMPONENTS:
            components = sobol(n.bit_length() - 1, s * factor)
            yield from (interlace(each, factor) for each in _digitally_randomized(components))


def sequences(n: int, s: int) -> Iterator[PointSet]:
    """The first n points of each usual sequence."""
    net = sobol((n - 1).bit_length(), s)
    found = [net if net.n == n else head(net, n)]
    if 1 < s <= 100:  # in one dimension they are the Sobol' points
        found.append(halton(n, s))
    if (base := sole_prime(n)) and base >= max(s, 3):
        found.append(faure(base, len(digits_of(0, base, n)), s))
    return (design.as_points("a sequence") for design in found)


def randomized_each_way(points: PointSet) -> Iterator[Design]:
    for family in randomizations().values():
        with suppress(InputError):  # its digits do not end
            yield family.of(points)


def _digitally_randomized(points: Design) -> Iterator[Design]:
    return (family.of(points) for family in families(DigitalRandomization).values())


def own_candidates(sample: Sample) -> Iterator[Design]:
    """Randomizations of the first replicate, if that is a net or a generalized Halton set."""
    first = sample.points[0]
    n, s = first.shape
    from_origin = (first - first[0] + _NUDGE) % 1
    if sole_prime(n):
        name = "<the first replicate, cut to its strata>"
        if _is_a_net(points := _cut(first, [n] * s, name)):
            yield from _digitally_randomized(points)
        if _is_a_net(points := _cut(from_origin, [n] * s, name)):
            yield shift(points)
    if s <= 100:
        plain = halton(n, s).as_points("a sequence")
        grids = plain.exact_points.denominators
        name = "<generalized Halton points>"
        for values, randomize in ((first, digital_shift), (from_origin, shift)):
            if _permutes_digits(points := _cut(values, grids, name), plain):
                yield randomize(points)


def _cut(points: Array, grids: Sequence[int], name: str) -> Listed:
    cells = np.minimum(points * grids, np.array(grids) - 1).astype(np.uint64)
    return Listed(tuple(cells.T), tuple(grids), spelling=name)


def _is_a_net(points: Listed) -> bool:
    """With a point in each stratum of each coordinate."""
    return all(len(np.unique(column)) == points.n for column in points.columns)


def _permutes_digits(points: Listed, plain: PointSet) -> bool:
    """Whether two points differ in the same digits as the Halton points of their indices do."""
    rows = np.arange(points.n)
    for j, (base, column) in enumerate(zip(plain.bases, points.columns)):
        depth = len(digits_of(0, base, points.denominators[j]))
        ours = plain.exact_points.column(j, rows)
        for anchor in {0, points.n // 2, points.n - 1}:
            theirs, own = (differing_digits(x[[anchor]], x, base, depth) for x in (column, ours))
            if (theirs != own).any():
                return False
    return True


def is_rigid(sample: Sample) -> bool:
    """Whether each replicate is the first one, shifted modulo 1."""
    moves = sample.points - sample.points[0]
    return are_whole(moves - moves[:, :1], 8 * sample.spacing)


def kronecker_behind(sample: Sample) -> str | None:
    """The notation of the Kronecker points that every replicate is a shift of."""
    first = sample.points[0]
    n, s = first.shape
    steps = np.diff(first, axis=0) % 1
    tolerance = max(8 * sample.spacing, 2.0**-44 * n)
    if n < 4 or not (is_rigid(sample) and are_whole(steps - steps[0], tolerance)):
        return None
    if s <= 100 and are_whole(r_sequence(2, s).sample()[0, 1] - steps[0], tolerance):
        return f"r_sequence({n}, {s})"
    roots = {f"sqrt({p})": p**0.5 for p in sp.primerange(600)}

    def written(step: float) -> str:
        named = (name for name, root in roots.items() if are_whole(root - step, tolerance))
        return next(named, f"{step:.{min(12, int(-log10(tolerance)))}f}")

    return f"kronecker({n}, [{', '.join(map(written, steps[0]))}])"


def _on_grid(cells: Array, n: int) -> Listed:
    columns = tuple(np.asarray(cells, dtype=np.uint64).T)
    return Listed(columns, (n,) * len(columns))


def lattice_behind(points: Array, spacing: float) -> Design | None:
    """The lattice of which the points are a shift, if there is one."""
    n = len(points)
    steps = (points - points[0]) * n
    if not are_whole(steps, min(0.1, max(1e-4, 4 * n * spacing))):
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
