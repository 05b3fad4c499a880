"""The Abelian group of a design, its permutations, and Conditions 1 to 3."""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from math import prod
from typing import Any

import numpy as np

from numerics.randomness.constants import Array
from numerics.runs.pointwise import Chosen
from proofs.designs.design import Design as Laws
from proofs.designs.design import Symmetry
from proofs.designs.shift import Shift
from proofs.point_sets.groups import independent_generators
from proofs.point_sets.point_set import Lattice
from proofs.symmetry.abelian import abelian_groups, factor_shift, grid
from proofs.symmetry.conditions import conditions
from proofs.symmetry.recheck import is_transitive, keeps_pair_laws
from proofs.theorems import conditions as on_conditions
from proofs.theorems import invariance as on_invariance
from verify.catalogue.claim import ALL, claim
from verify.catalogue.experiments import Experiments, R, covariances_at_points, formula_list, read
from verify.reading.designs import as_design

COPY_RULE = "shift(lattice_rule([[1/2, 0], [0, 1/2]]))"
GROUPS = "every Abelian group up to order 64 (128 if thorough)"


def _moves(e: Experiments) -> Iterator[tuple[tuple[int, ...], int, int, Array]]:
    for invariants in abelian_groups(e.reach(64, 128)):
        for level, order in enumerate(invariants):
            yield from (
                (invariants, level, d, factor_shift(invariants, level, d)) for d in range(order)
            )


def laws_of(design: str) -> Laws:
    laws: Laws = read(design)[0].laws
    return laws


def equal_by_solving(e: Experiments, design: str) -> None:
    f, h = ("x1^2*x2 + x2^2", "x1^2*x2^2") if read(design)[0].s > 1 else ("x1^4", "x1^2")
    weights, coefficients, _ = e.weights(design, f, h)
    e.holds(
        "the solved weights and coefficients are equal",
        len(set(weights)) == len(set(coefficients)) == 1,
    )


@claim(
    "bll04.equation-8.invariants",
    "equation 8",
    "A finite Abelian group of points is a direct sum of cyclic groups whose orders divide one "
    "another, and these are unique.",
    GROUPS + ", from mixed generators",
)
def invariants_are_found(e: Experiments) -> None:
    def recovered(invariants: tuple[int, ...]) -> bool:
        basis = grid(invariants).generators
        mixed = [
            [sum(column, Fraction(0)) for column in zip(*basis[k:])]
            for k in reversed(range(len(basis)))
        ]
        return (
            tuple(independent_generators(Lattice(mixed, [invariants[0]] * len(mixed)))[1])
            == invariants
        )

    groups = list(abelian_groups(e.reach(64, 128)))
    e.holds(
        "Smith's form recovers the invariants", all(map(recovered, groups)), f"{len(groups)} groups"
    )


@claim(
    "bll04.equation-9.permutations",
    "equation 9",
    "The maps of equation 9 are permutations: the powers of one shift for each cyclic factor.",
    GROUPS,
)
def are_permutations(e: Experiments) -> None:
    def is_power(invariants: tuple[int, ...], level: int, d: int, move: Array) -> bool:
        step, power = Symmetry(invariants).translations()[level], np.arange(len(move))
        for _ in range(d):
            power = step[power]
        return np.array_equal(power, move) and len(set(move.tolist())) == len(move)

    e.holds(
        "each is a permutation, and a power of the derived generator",
        all(is_power(*each) for each in _moves(e)),
    )


@claim(
    "bll04.lemma-3.one-factor",
    "Lemma 3",
    "Such a permutation adds d to the exponent of one generator, and leaves the others alone.",
    ALL,
)
def lemma_3(e: Experiments) -> None:
    e.proves(on_conditions.one_factor, "exponents")

    def moves_one(invariants: tuple[int, ...], level: int, d: int, move: Array) -> bool:
        columns = (
            grid(invariants).column(j, np.arange(len(move))).astype(int)
            for j in range(len(invariants))
        )
        return all(
            np.array_equal(c[move], (c + d * (j == level)) % invariants[j])
            for j, c in enumerate(columns)
        )

    e.holds("only that exponent moves", all(moves_one(*each) for each in _moves(e)))
    grid_points = grid((4, 2)).fractions()
    e.needs(
        "for a step that is no multiple of m_(l-1): the first exponent, after adding 1 to the "
        "index",
        grid_points[1][0],
        grid_points[0][0],
    )
    moved = as_design("lattice_rule([[1/4, 0], [0, 1/2]])").sample()[0]
    steps = (moved[factor_shift((4, 2), 1, 1)] - moved) % 1
    e.observed(
        "on the sampler's points it adds one element to all",
        len(np.unique(steps, axis=0)) == 1,
        steps[0],
    )


@claim(
    "bll04.lemma-4.pair-laws",
    "Lemma 4",
    "Under Condition 1 these permutations keep the law of every pair.",
    ALL,
)
def lemma_4(e: Experiments) -> None:
    e.proves(on_conditions.one_factor, "exponents")
    e.proves(on_conditions.factor_shifts)
    e.holds(
        "all pair laws are kept",
        all(keeps_pair_laws(Shift(grid(invariants)), move) for invariants, _, _, move in _moves(e)),
    )
    e.holds(
        "on points that are no group they are not",
        not keeps_pair_laws(laws_of("shift(points([0, 1/4, 1/2]))"), factor_shift((3,), 0, 1)),
    )
    needs_a_group(e)
    e.covariance("shift(lattice_rule([[1/4, 1/4], [0, 1/2]]))", "x1^2*x2", "x1*x2^2")


@claim(
    "bll04.proposition-5.equal-weights",
    "Proposition 5",
    "Under Condition 1, 2 or 3, equal weights and equal coefficients are optimal; where (4) is "
    "nonsingular, no others are.",
    ALL,
)
def proposition_5(e: Experiments) -> None:
    e.proves(on_invariance.abelian_groups)
    e.proves(on_conditions.implications)
    groups = list(abelian_groups(e.reach(64, 128)))
    e.holds(
        "SymPy finds each group transitive",
        all(is_transitive([factor_shift(g, k, 1) for k in range(len(g))], prod(g)) for g in groups),
        f"{len(groups)} groups",
    )
    equal_by_solving(e, "shift(lattice_rule([[1/4, 1/4], [0, 1/2]]))")
    e.needs(
        "on points that are no group, for the weight of the first of three",
        formula_list("weights", "shift(points([0, 1/4, 1/2]))", "x1")[0],
        R(1, 3),
    )


@claim(
    "bll04.lemma-2.implications",
    "Lemma 2",
    "Condition 2 and Condition 3 each imply Condition 1.",
    ALL,
)
def lemma_2(e: Experiments) -> None:
    e.proves(on_conditions.implications)
    for design in ("lhs(5, 2)", "rotation(6, 2)", "antithetic(iid(1, 2))"):
        laws = laws_of(design)
        size = int(laws.n)
        turns = ((np.arange(size) + k) % size for k in range(size))
        e.holds(
            f"{design} is stationary, and adding indices modulo n keeps its pair laws",
            conditions(laws).condition_3 and all(keeps_pair_laws(laws, turn) for turn in turns),
        )
    for design in (COPY_RULE, "digital_shift(sobol(3, 2))"):
        laws = laws_of(design)
        e.holds(
            f"{design} meets Condition 2, and its translations keep its pair laws",
            conditions(laws).condition_2
            and all(keeps_pair_laws(laws, move) for move in laws.permutations() or ()),
        )
    needs_a_group(e)
    e.observed("the copy rule's points compose as Condition 2 says", composes(COPY_RULE))


def needs_a_group(e: Experiments) -> None:
    e.needs(
        "on points that are no group, for two neighbouring pairs",
        *(
            covariances_at_points("shift(points([0, 1/4, 1/2]))", "x1")[pair]
            for pair in ((0, 1), (2, 0))
        ),
    )


def composes(design: str) -> bool:
    """Condition 2 on the real sampler: its points at the shift u_k(w) are those at w, permuted."""
    sampler = read(design)[0].sampler

    def points(shift: Sequence[Any]) -> list[tuple[Any, ...]]:
        return list(zip(*sampler.columns(Chosen(shift))))

    first = points([Fraction(k + 2, 23) for k in range(sampler.s)])
    return all(set(points(point)) == set(first) for point in first)
