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
from proofs.point_sets.words import difference, digit_sum
from proofs.symmetry.equal_weights import Certificate
from proofs.symmetry.witness import Witness
from proofs.variance.weights import covariance_rows, optimal_coefficients


def certificate_holds(design: Design, certificate: Certificate) -> bool:
    if certificate.kind == "construction":
        return design.transitive
    if certificate.kind == "permutations":
        moves = certificate.permutations
        return (
            all(np.array_equal(np.sort(move), np.arange(design.n)) for move in moves)
            and is_transitive(moves, design.n)
            and all(keeps_pair_laws(design, move) for move in moves)
        )
    everyone = np.arange(design.n)

    def laws(i: int) -> Counter[tuple[int, ...]]:
        ends = [(0 * everyone + i, everyone), (everyone, 0 * everyone + i)]
        ends = ends if certificate.kind == "mirrored rows" else ends[:1]
        return Counter(
            law for a, b in ends for law in zip(*(key.tolist() for key in design.law_keys(a, b)))
        )

    first = laws(0)
    return all(laws(i) == first for i in range(design.n))


def is_transitive(moves: Sequence[Array], n: int) -> bool:
    if n <= 4096:
        group = PermutationGroup(
            [Permutation(move.tolist()) for move in moves] or [Permutation(n - 1)]
        )
        return bool(group.is_transitive())
    # SymPy walks an orbit point by point; repeated squaring takes whole cycles at once.
    reached, before = np.arange(n) == 0, 0
    while before < (before := int(reached.sum())) < n:
        for move in moves:
            while not reached[move[reached]].all():
                reached[move[reached]], move = True, move[move]
    return bool(reached.all())


def keeps_pair_laws(design: Design, move: Array) -> bool:
    if isinstance(design, Randomization) and design.n > 256 and _is_translation(design, move):
        return True
    return all(
        np.array_equal(before, after)
        for i, j, _ in all_pairs(design.n, 1 << 16)
        for before, after in zip(design.law_keys(i, j), design.law_keys(move[i], move[j]))
    )


def _is_translation(design: Randomization, move: Array) -> bool:
    """A translation keeps all differences, and a pair's law depends on nothing else."""
    for j, denominator in enumerate(design.points.denominators):
        column = design.points.column(j, np.arange(design.n))
        if isinstance(design, DigitalRandomization):
            steps = digit_sum(column[move], column, design.bases[j], denominator, sign=-1)
        else:
            steps = difference(column[move], column, denominator)
        if (steps != steps[0]).any():
            return False
    return True


def witness_holds(design: Design, witness: Witness) -> bool:
    """With Z the best equal estimator and D the change: -2 Cov(D, Z) - Var(D) is the saving."""
    field, n = Rationals(), design.n
    controls = [] if witness.control is None else [witness.control]
    functions = [witness.f, *(-h for h in controls)]
    beta = optimal_coefficients(field, design, witness.f, controls).beta if controls else []
    equal = np.repeat(np.array([fmpq(1), *beta], dtype=object), n) / n
    proposed = np.array([*witness.weights, *witness.coefficients], dtype=object)
    if len(proposed) != len(equal) or sum(witness.weights) != 1:
        return False
    saved = fmpq(0)
    for g, change in zip(functions, (proposed - equal).reshape(-1, n)):
        if len(moved := np.flatnonzero(change != 0)):
            saved -= change[moved] @ (
                covariance_rows(field, design, functions, g, moved) @ (proposed + equal)
            )
    return bool(saved == witness.saved and saved > 0)
