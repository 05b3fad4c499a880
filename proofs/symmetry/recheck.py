"""Recheck a certificate or a witness, without the search that found it."""

from collections import Counter
from collections.abc import Sequence

import numpy as np
from flint import fmpq
from sympy.combinatorics import Permutation, PermutationGroup

from proofs.arithmetic.columns import Array
from proofs.arithmetic.fields import Rationals
from proofs.designs.design import Design, all_pairs
from proofs.designs.randomization import DigitalRandomization, Randomization
from proofs.point_sets.galois import prime_power
from proofs.point_sets.words import difference, digit_sum
from proofs.symmetry.equal_weights import Certificate
from proofs.symmetry.witness import Witness
from proofs.variance.weights import covariance_rows, optimal_coefficients


def certificate_holds(design: Design, certificate: Certificate) -> bool:
    if certificate.kind == "construction":
        return design.transitive
    if certificate.kind == "marginals":
        return design.forces_equal_weights
    n = design.point_count
    if certificate.kind == "permutations":
        moves = certificate.permutations
        return (
            all(np.array_equal(np.sort(move), np.arange(n)) for move in moves)
            and is_transitive(moves, n)
            and all(keeps_pair_laws(design, move) for move in moves)
        )
    mirrored = certificate.kind == "mirrored rows"
    first_row = _laws_in_row(design, 0, mirrored=mirrored)
    return all(_laws_in_row(design, i, mirrored=mirrored) == first_row for i in range(n))


def _laws_in_row(design: Design, i: int, *, mirrored: bool) -> Counter[tuple[int, ...]]:
    """How often each description occurs among the pairs (i, j), and if mirrored also (j, i)."""
    everyone = np.arange(design.point_count)
    point = np.full_like(everyone, i)
    laws = Counter(zip(*(key.tolist() for key in design.law_keys(point, everyone))))
    if mirrored:
        laws.update(zip(*(key.tolist() for key in design.law_keys(everyone, point))))
    return laws


def is_transitive(moves: Sequence[Array], n: int) -> bool:
    if n <= 4096:
        group = PermutationGroup(
            [Permutation(move.tolist()) for move in moves] or [Permutation(n - 1)]
        )
        return bool(group.is_transitive())
    # SymPy walks an orbit point by point; repeated squaring takes whole cycles at once.
    reached: Array = np.arange(n) == 0
    while not reached.all():
        before = reached.sum()
        for move in moves:
            power = move
            while not reached[power[reached]].all():
                reached[power[reached]] = True
                power = power[power]
        if reached.sum() == before:
            return False
    return True


def keeps_pair_laws(design: Design, move: Array) -> bool:
    if isinstance(design, Randomization) and design.n > 256 and _is_translation(design, move):
        return True
    return all(
        np.array_equal(before, after)
        for i, j, _ in all_pairs(design.point_count, 1 << 16)
        for before, after in zip(design.law_keys(i, j), design.law_keys(move[i], move[j]))
    )


def _is_translation(design: Randomization, move: Array) -> bool:
    """A translation keeps all differences, and a pair's law depends on nothing else."""
    for j, denominator in enumerate(design.points.denominators):
        column = design.points.column(j, np.arange(design.n))
        if isinstance(design, DigitalRandomization):
            prime, _ = prime_power(design.bases[j])
            steps = digit_sum(column[move], column, prime, denominator, sign=-1)
        else:
            steps = difference(column[move], column, denominator)
        if (steps != steps[0]).any():
            return False
    return True


def witness_holds(design: Design, witness: Witness) -> bool:
    """With Z the best equal estimator and D the change: -2 Cov(D, Z) - Var(D) is the saving."""
    field = Rationals()
    n = design.point_count
    controls = [] if witness.control is None else [witness.control]
    functions = [witness.f, *(-h for h in controls)]
    beta = optimal_coefficients(field, design, witness.f, controls).beta if controls else []
    equal: Array = np.repeat(np.array([fmpq(1), *beta], dtype=object), n) / n
    proposed = np.array([*witness.weights, *witness.coefficients], dtype=object)
    if len(proposed) != len(equal) or sum(witness.weights) != 1:
        return False
    saved = fmpq(0)
    for g, change in zip(functions, (proposed - equal).reshape(-1, n)):
        moved = np.flatnonzero(change != 0)
        if len(moved):
            covariances = covariance_rows(field, design, functions, g, moved)
            saved -= change[moved] @ (covariances @ (proposed + equal))
    return bool(saved == witness.saved and saved > 0)
