"""Sections 3 to 5: Abelian groups, the three conditions, and their combinations."""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import permutations, product
from math import prod
from typing import Any

import numpy as np

from numerics.randomness.constants import Array
from numerics.runs.pointwise import Chosen
from proofs.designs.design import Design as Laws
from proofs.designs.design import Symmetry
from proofs.designs.shift import Shift
from proofs.logic.theorem import Theory
from proofs.point_sets.groups import independent_generators
from proofs.point_sets.point_set import Lattice
from proofs.symmetry.abelian import abelian_groups, factor_shift, grid
from proofs.symmetry.conditions import conditions, cyclic_order
from proofs.symmetry.recheck import is_transitive, keeps_pair_laws
from proofs.theorems import conditions as on_conditions
from proofs.theorems import invariance as on_invariance
from verify.catalogue.claim import ALL, claim
from verify.catalogue.experiments import Experiments, R, covariances_at_points, formula_list, read
from verify.checking.structure import equal_weights
from verify.reading.designs import as_design

COPY_RULE = "shift(lattice_rule([[1/2, 0], [0, 1/2]]))"
GROUPS = "every Abelian group up to order 64 (128 if thorough)"


def _moves(e: Experiments) -> Iterator[tuple[tuple[int, ...], int, int, Array]]:
    for invariants in abelian_groups(e.reach(64, 128)):
        for level, order in enumerate(invariants):
            yield from (
                (invariants, level, d, factor_shift(invariants, level, d)) for d in range(order)
            )


def _laws(design: str) -> Laws:
    laws: Laws = read(design)[0].laws
    return laws


def _equal_by_solving(e: Experiments, design: str) -> None:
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
        "each is a permutation, and a power of the engine's generator",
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
        not keeps_pair_laws(_laws("shift(points([0, 1/4, 1/2]))"), factor_shift((3,), 0, 1)),
    )
    _needs_a_group(e)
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
    _equal_by_solving(e, "shift(lattice_rule([[1/4, 1/4], [0, 1/2]]))")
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
        laws = _laws(design)
        size = int(laws.n)
        turns = ((np.arange(size) + k) % size for k in range(size))
        e.holds(
            f"{design} is stationary, and adding indices modulo n keeps its pair laws",
            conditions(laws).condition_3 and all(keeps_pair_laws(laws, turn) for turn in turns),
        )
    for design in (COPY_RULE, "digital_shift(sobol(3, 2))"):
        laws = _laws(design)
        e.holds(
            f"{design} meets Condition 2, and its translations keep its pair laws",
            conditions(laws).condition_2
            and all(keeps_pair_laws(laws, move) for move in laws.permutations() or ()),
        )
    _needs_a_group(e)
    e.observed("the copy rule's points compose as Condition 2 says", _composes(COPY_RULE))


def _composes(design: str) -> bool:
    """Condition 2 on the real sampler: its points at the shift u_k(w) are those at w, permuted."""
    sampler = read(design)[0].sampler

    def points(shift: Sequence[Any]) -> list[tuple[Any, ...]]:
        return list(zip(*sampler.columns(Chosen(shift))))

    first = points([Fraction(k + 2, 23) for k in range(sampler.s)])
    return all(set(points(point)) == set(first) for point in first)


def _is_stationary(laws: Laws) -> bool:
    size = laws.point_count
    return keeps_pair_laws(laws, (np.arange(size) + 1) % size)


def _example(
    name: str,
    place: str,
    statement: str,
    design: str,
    met: tuple[bool | None, ...],
    theory: Theory,
    theorem: str = "",
) -> None:
    """``met`` is what the paper says of Conditions 1, 2 and 3; None where it says nothing."""

    @claim(f"bll04.{name}", place, statement, ALL, example=True)
    def body(e: Experiments) -> None:
        e.proves(theory, theorem)
        laws = _laws(design)
        moves = laws.permutations() or []
        is_group = is_transitive(moves, laws.point_count)
        e.holds(
            f"under {design}, translations keep the law of every pair",
            is_group and all(keeps_pair_laws(laws, move) for move in moves),
        )
        if met[1]:
            e.observed("the sampler's points compose as Condition 2 says", _composes(design))
        if met[2]:
            e.holds("the laws of its pairs are stationary", _is_stationary(laws))
        found = conditions(laws)
        e.holds("`check` reports that", all(ours for ours, theirs in zip(found, met) if theirs))
        _equal_by_solving(e, design)
        e.covariance(design, "x1^2*x2", "x1*x2^2")
        _needs_a_group(e)


def _needs_a_group(e: Experiments) -> None:
    e.needs(
        "on points that are no group, for two neighbouring pairs",
        *(
            covariances_at_points("shift(points([0, 1/4, 1/2]))", "x1")[pair]
            for pair in ((0, 1), (2, 0))
        ),
    )


_example(
    "example-2.antithetic",
    "Example 2",
    "An antithetic pair meets Conditions 2 and 3.",
    "antithetic(iid(1, 2))",
    (True, True, True),
    on_conditions.antithetic_pairs,
)
_example(
    "example-3.rank-1",
    "Example 3",
    "A shifted lattice rule meets Condition 2, and one of rank 1 also Condition 3.",
    "shift(lattice(5, [1, 2]))",
    (True, True, True),
    on_conditions.shifted_groups,
    "rank 1",
)
_example(
    "example-4.rotation",
    "Example 4",
    "Rotation sampling meets Conditions 2 and 3.",
    "rotation(3, 2)",
    (True, True, True),
    on_conditions.shifted_groups,
    "rotation",
)
_example(
    "example-5.latin-hypercube",
    "Example 5",
    "A Latin hypercube meets Condition 3.",
    "lhs(3, 2)",
    (True, None, True),
    on_conditions.latin_hypercubes,
)
_example(
    "example-6.digital-shift",
    "Example 6",
    "A digitally shifted net meets Condition 1.",
    "digital_shift(sobol(2, 2))",
    (True, None, None),
    on_conditions.shifted_groups,
    "condition 1",
)
_example(
    "example-7.linear-scramble",
    "Example 7",
    "A linearly scrambled net meets Condition 1.",
    "linear_scramble(sobol(2, 2))",
    (True, None, None),
    on_conditions.shifted_groups,
    "linear scramble",
)
_example(
    "example-8.nested-scramble",
    "Example 8",
    "A net under the nested scramble meets Condition 1.",
    "owen(sobol(2, 2))",
    (True, None, None),
    on_conditions.nested_scrambles,
)
_example(
    "example-9.copies",
    "Example 9",
    "A lattice shifted by each point of a modified Latin hypercube meets Condition 1.",
    "copies(lattice(3, [1, 2]), modified_lhs(2, 2))",
    (True, None, None),
    on_conditions.shifted_groups,
    "copies",
)


@claim(
    "bll04.example-3.copy-rule",
    "Example 3",
    "The 2 x 2 copy rule meets Condition 2, but Condition 3 in no order of its points.",
)
def copy_rule(e: Experiments) -> None:
    laws = _laws(COPY_RULE)
    e.holds("Condition 2 holds", conditions(laws).condition_2)

    def stationary(order: tuple[int, ...]) -> bool:
        return all(
            key[0] == key[1] for key in laws.law_keys(np.array(order[:2]), np.array(order[1:3]))
        )

    e.holds(
        "in none of the 24 orders do (u_0, u_1) and (u_1, u_2) have one law",
        not any(map(stationary, permutations(range(4)))) and cyclic_order(laws) is False,
    )
    _equal_by_solving(e, COPY_RULE)


@claim(
    "bll04.proposition-6.permutations",
    "Proposition 6",
    "Let V meet Condition 2 and W Condition 1, and let each map of V keep the laws of all "
    "pairs of W or swap them all, as the paper's proof reads its hypothesis. Then the points "
    "v(w) have permutations that keep the laws of pairs and "
    "take each point to the first, as Proposition 1 asks.",
    ALL,
)
def proposition_6(e: Experiments) -> None:
    e.proves(on_conditions.two_designs)
    for inner in (
        "shift(lattice(7, [1, 3]))",
        "shift(lattice_rule([[1/4, 1/4], [0, 1/2]]))",
        "digital_shift(faure(3, 3, 2))",
        "owen(sobol(3, 2))",
        "lhs(4, 2)",
    ):
        laws = _laws(f"antithetic({inner})")
        moves = laws.permutations() or []
        e.holds(
            f"antithetic({inner})",
            is_transitive(moves, int(laws.n))
            and all(keeps_pair_laws(laws, move) for move in moves),
        )
    laws = _laws("antithetic(shift(lattice(7, [1, 3])))")
    e.holds(
        "without the inversion the swap changes pair laws",
        not keeps_pair_laws(laws, (np.arange(14) + 7) % 14),
    )
    e.holds(
        "without a group inside, equal weights are not optimal",
        len(set(e.weights("antithetic(shift(points([0, 1/8, 1/2])))", "x1^2")[0])) > 1,
    )
    e.needs(
        "if W is no group, for the weight of the first of six",
        formula_list("weights", "antithetic(shift(points([0, 1/8, 1/2])))", "x1^2")[0],
        R(1, 6),
    )
    _equal_by_solving(e, "copies(lattice(2, [1, 1]), shift(lattice(3, [1, 2])))")


for _name, _inner in (
    ("lattice", "shift(lattice(3, [1, 2]))"),
    ("net", "digital_shift(faure(3, 1, 2))"),
):

    @claim(
        f"bll04.example-10.{_name}",
        "Example 10",
        f"The mirror image of a pair of points of a shifted {_name} has the law of that pair "
        "swapped, so Proposition 6 applies to its antithetic pairs.",
        ALL,
        example=True,
    )
    def example_10(e: Experiments, design: str = f"antithetic({_inner})") -> None:
        e.proves(on_conditions.shifted_groups, "mirrored")
        _needs_a_group(e)
        e.holds("Proposition 6 applies", conditions(_laws(design)).proposition_6)
        _equal_by_solving(e, design)


@claim(
    "bll04.section-5.mirrored-laws",
    "section 5, after Proposition 6",
    "Pair laws kept only up to their mirror image give equal weights, but not equal control "
    "coefficients.",
    "the points 0 and 1/4 under a shift",
)
def mirrored_laws(e: Experiments) -> None:
    design = "shift(points([0, 1/4]))"
    verdict = equal_weights(_laws(design), 20)[0]
    e.holds("the verdict", (verdict.weights, verdict.with_controls) == ("optimal", "not_optimal"))
    e.equal("the weights for x1^2", e.weights(design, "x1^2")[0], [R(1, 2)] * 2)
    coefficients = e.weights(design, "x1^2", "x1")[1]
    e.holds(
        "the coefficients of the control x1 differ",
        coefficients[0] != coefficients[1],
        coefficients,
    )


@claim(
    "bll04.section-7.not-necessary",
    "section 7",
    "The group condition is not necessary: some sets that are no group have equal optimal "
    "weights without controls.",
    "all subsets of the multiples of 1/6 that hold 0",
    ours=True,
)
def not_necessary(e: Experiments) -> None:
    sets = [
        f"shift(points([0{''.join(f', {k + 1}/6' for k in range(5) if chosen[k])}]))"
        for chosen in product((0, 1), repeat=5)
    ]
    beyond = [
        d
        for d in sets
        if not _laws(d).transitive and equal_weights(_laws(d), 20)[0].weights == "optimal"
    ]
    design = "shift(points([0, 1/6, 3/6, 4/6]))"
    e.holds("0, 1/6, 1/2, 2/3 is among them", design in beyond, f"{len(beyond)} such sets")
    e.equal("its weights for x1^3", e.weights(design, "x1^3")[0], [R(1, 4)] * 4)
