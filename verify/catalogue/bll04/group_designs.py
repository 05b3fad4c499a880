"""Examples 2 to 10 and Proposition 6: the designs that meet the conditions."""

from itertools import permutations, product

import numpy as np

from proofs.designs.design import Design as Laws
from proofs.logic.theorem import Theory
from proofs.symmetry.conditions import conditions, cyclic_order
from proofs.symmetry.recheck import is_transitive, keeps_pair_laws
from proofs.theorems import conditions as on_conditions
from verify.catalogue.bll04.groups import (
    COPY_RULE,
    composes,
    equal_by_solving,
    laws_of,
    needs_a_group,
)
from verify.catalogue.claim import ALL, claim
from verify.catalogue.experiments import Experiments, R, formula_list
from verify.checking.structure import equal_weights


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
        laws = laws_of(design)
        moves = laws.permutations() or []
        is_group = is_transitive(moves, laws.point_count)
        e.holds(
            f"under {design}, translations keep the law of every pair",
            is_group and all(keeps_pair_laws(laws, move) for move in moves),
        )
        if met[1]:
            e.observed("the sampler's points compose as Condition 2 says", composes(design))
        if met[2]:
            e.holds("the laws of its pairs are stationary", _is_stationary(laws))
        found = conditions(laws)
        e.holds("`check` reports that", all(ours for ours, theirs in zip(found, met) if theirs))
        equal_by_solving(e, design)
        e.covariance(design, "x1^2*x2", "x1*x2^2")
        needs_a_group(e)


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
    laws = laws_of(COPY_RULE)
    e.holds("Condition 2 holds", conditions(laws).condition_2)

    def stationary(order: tuple[int, ...]) -> bool:
        return all(
            key[0] == key[1] for key in laws.law_keys(np.array(order[:2]), np.array(order[1:3]))
        )

    e.holds(
        "in none of the 24 orders do (u_0, u_1) and (u_1, u_2) have one law",
        not any(map(stationary, permutations(range(4)))) and cyclic_order(laws) is False,
    )
    equal_by_solving(e, COPY_RULE)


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
        laws = laws_of(f"antithetic({inner})")
        moves = laws.permutations() or []
        e.holds(
            f"antithetic({inner})",
            is_transitive(moves, int(laws.n))
            and all(keeps_pair_laws(laws, move) for move in moves),
        )
    laws = laws_of("antithetic(shift(lattice(7, [1, 3])))")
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
    equal_by_solving(e, "copies(lattice(2, [1, 1]), shift(lattice(3, [1, 2])))")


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
        needs_a_group(e)
        e.holds("Proposition 6 applies", conditions(laws_of(design)).proposition_6)
        equal_by_solving(e, design)


@claim(
    "bll04.section-5.mirrored-laws",
    "section 5, after Proposition 6",
    "Pair laws kept only up to their mirror image give equal weights, but not equal control "
    "coefficients.",
    "the points 0 and 1/4 under a shift",
)
def mirrored_laws(e: Experiments) -> None:
    design = "shift(points([0, 1/4]))"
    verdict = equal_weights(laws_of(design), 20)[0]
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
        if not laws_of(d).transitive and equal_weights(laws_of(d), 20)[0].weights == "optimal"
    ]
    design = "shift(points([0, 1/6, 3/6, 4/6]))"
    e.holds("0, 1/6, 1/2, 2/3 is among them", design in beyond, f"{len(beyond)} such sets")
    e.equal("its weights for x1^3", e.weights(design, "x1^3")[0], [R(1, 4)] * 4)
