"""Sections 1 and 2: the linear system, Example 1 and Proposition 1."""

from fractions import Fraction
from itertools import pairwise

import numpy as np
import sympy as sp
from sympy.combinatorics import Permutation, PermutationGroup
from sympy.combinatorics.named_groups import (
    AbelianGroup,
    AlternatingGroup,
    CyclicGroup,
    DihedralGroup,
)

from numerics.estimators.estimator import Control, Estimator
from numerics.estimators.moments import sample_variance
from proofs.symmetry.invariance import equal_choice_solves, normal_equations
from proofs.theorems import examples as on_examples
from proofs.theorems import invariance as on_invariance
from proofs.theorems import regression as on_regression
from verify.catalogue.claim import ALL, claim
from verify.catalogue.experiments import (
    Experiments,
    R,
    covariances_at_points,
    formula,
    formula_list,
    n,
    read,
)
from verify.comparing.exhaustive import precise, run_exhaustively
from verify.reading.designs import as_design
from verify.references.reference import reference

THREE = "shift(points([0, 1/4, 1/2]))"


def system_4(design: str, *functions: str) -> tuple[sp.Matrix, sp.Matrix]:
    return normal_equations(covariances_at_points(design, *functions), as_design(design).count)


@claim(
    "bll04.equation-1.unbiased",
    "equation 1",
    "With uniform points, any weights that add up to 1 and any control coefficients give an "
    "unbiased estimate.",
    ALL,
)
def unbiased(e: Experiments) -> None:
    e.proves(on_regression.weighted_estimator, "unbiased")
    made, (f, h) = read(THREE, "x1^2", "x1")
    control = Control(precise(h), Fraction(1, 2), [Fraction(3), Fraction(-1, 7), Fraction(0)])
    estimator = Estimator(precise(f), [Fraction(2), Fraction(-3, 2), Fraction(1, 2)], [control])
    e.agrees(
        "the mean of the weighted estimator",
        e.mean(THREE, "x1^2"),
        run_exhaustively(made, [f, h], [estimator]).means[0],
    )
    e.needs(
        "at points that are not uniform", formula("mean", "centered_lhs(2, 1)", "x1^2"), R(1, 3)
    )


@claim(
    "bll04.equation-3.regression-form",
    "equation 3",
    "The weighted estimator is X_0 with the differences X_0 - X_i as further controls.",
    ALL,
)
def regression_form(e: Experiments) -> None:
    e.proves(on_regression.weighted_estimator, "regression form")
    for size in range(2, 9):
        x, free = sp.symbols(f"X:{size}"), sp.symbols(f"a1:{size}")
        weighted = sum(a * value for a, value in zip([1 - sum(free), *free], x))
        e.equal(
            f"form (3) for {size} points",
            x[0] - sum(a * (x[0] - value) for a, value in zip(free, x[1:])),
            weighted,
        )
    made, (f,) = read(THREE, "x1^2")
    weights = [Fraction(2), Fraction(-3, 2), Fraction(1, 2)]
    differences = [
        Control(precise(f), Fraction(0), [w, -w * (i == 1), -w * (i == 2)])
        for i, w in enumerate(weights)
        if i
    ]
    forms = [Estimator(precise(f), weights), Estimator(precise(f), [1, 0, 0], differences)]
    (first, both), (_, second) = run_exhaustively(made, [f], forms).covariances
    e.agrees("the variance of the difference of the two forms", 0, first - 2 * both + second)
    x = sp.Rational(1, 2)
    e.needs("for two weights of 1, at equal values", x + x, x - (x - x))


@claim(
    "bll04.equation-4.linear-system",
    "equation 4",
    "Weights and coefficients that solve the normal equations of that regression are optimal, "
    "and any others add the variance of what they change.",
    ALL,
)
def linear_system(e: Experiments) -> None:
    e.proves(on_regression.linear_system)
    for design in ("shift(points([0, 1/4]))", THREE):
        weights, coefficients, _ = e.weights(design, "x1^2", "x1")
        matrix, right = system_4(design, "x1^2", "x1")
        e.equal(
            f"the solution of (4) under {design}",
            matrix.solve(right),
            [*weights[1:], *coefficients],
        )
    e.needs(
        "for a coefficient that does not solve the normal equations",
        formula("variance", "shift(lattice(3, [1]))", "x1^3", controls="x1^2", beta=3),
        formula("variance", "shift(lattice(3, [1]))", "x1^3"),
        at_most=True,
    )


@claim(
    "bll04.equation-4.singular",
    "equation 4",
    "If the system is singular, the least variance is still reached, by more than one choice of "
    "weights.",
    "three shifted points, two of them equal",
    ours=True,
)
def singular(e: Experiments) -> None:
    design = "shift(points([0, 0, 1/2]))"
    e.equal("the determinant of (4)", system_4(design, "x1")[0].det(), 0)
    weights, _, least = e.weights(design, "x1")
    e.holds("the tie is reported", reference("weights", design, "x1").details["singular"])
    e.equal("the shortest solution splits the weight of the repeated point", weights[0], weights[1])
    e.equal(
        "the variance is that of the two distinct points",
        least,
        e.variance("shift(lattice(2, [1]))", "x1"),
    )


@claim(
    "bll04.example-1.weights",
    "Example 1",
    "For f(u) = u on the points 0, 1/4, 1/2 under a shift, the optimal weights are 3/8, 1/4, 3/8.",
    ALL,
    example=True,
)
def example_1_weights(e: Experiments) -> None:
    e.proves(on_examples.three_points)
    e.equal("the weights", e.weights(THREE, "x1")[0], [R(3, 8), R(1, 4), R(3, 8)])


@claim(
    "bll04.example-1.hessian",
    "Example 1",
    "The second moment has the positive definite Hessian [[3/8, 1/4], [1/4, 1/2]] in the last "
    "two weights.",
    ALL,
    example=True,
)
def example_1_hessian(e: Experiments) -> None:
    e.proves(on_examples.three_points)
    hessian = 2 * system_4(THREE, "x1")[0]
    e.equal("the Hessian", hessian, [R(3, 8), R(1, 4), R(1, 4), R(1, 2)])
    e.holds("it is positive definite", hessian.is_positive_definite)
    made, (f,) = read(THREE, "x1")
    differences = [Estimator(precise(f), list(map(Fraction, w))) for w in ((1, -1, 0), (1, 0, -1))]
    run = run_exhaustively(made, [f], differences).covariances
    for i, j in ((0, 0), (0, 1), (1, 1)):
        e.agrees(f"entry ({i + 1}, {j + 1})", hessian[i, j], 2 * run[i][j])


@claim(
    "bll04.example-1.variance",
    "Example 1",
    "Those weights give the variance 5/384, and all others give more.",
    ALL,
    example=True,
)
def example_1_variance(e: Experiments) -> None:
    e.proves(on_examples.three_points)
    least = e.weights(THREE, "x1")[2]
    e.equal("the least variance", least, R(5, 384))
    e.below("it is below that of equal weights", least, e.variance(THREE, "x1"))


@claim(
    "bll04.example-1.lattice",
    "Example 1",
    "On the points 0, 1/3, 2/3 the optimal weights are equal, and the variance is 1/108.",
)
def example_1_lattice(e: Experiments) -> None:
    weights, _, least = e.weights("shift(lattice(3, [1]))", "x1")
    e.equal("the weights and the variance", [*weights, least], [R(1, 3)] * 3 + [R(1, 108)])


@claim(
    "bll04.example-1.antithetic",
    "Example 1",
    "An antithetic pair integrates f(u) = u with no variance.",
)
def example_1_antithetic(e: Experiments) -> None:
    e.equal("the variance", e.variance("antithetic(iid(1, 1))", "x1"), 0)


@claim(
    "bll04.example-1.dependence",
    "Example 1",
    "On the points 0, 1/4, 1/2 the optimal weights depend on f.",
    "f(u) = u against u^2",
)
def example_1_dependence(e: Experiments) -> None:
    e.holds(
        "the weights for u and for u^2 differ",
        e.weights(THREE, "x1")[0] != e.weights(THREE, "x1^2")[0],
    )


@claim(
    "bll04.section-1.independent-points",
    "section 1",
    "For independent points, equal weights and equal coefficients are optimal.",
    ALL,
)
def independent_points(e: Experiments) -> None:
    e.proves(on_invariance.independent_points, "optimal")
    weights, coefficients, _ = e.weights("iid(3, 1)", "x1^3", "x1")
    e.equal(
        "the weights and coefficients",
        [*weights, *coefficients],
        [R(1, 3)] * 3 + [e.beta("iid(1, 1)", "x1^3", "x1")[0] / 3] * 3,
    )
    e.needs(
        "on points that are no group, for the weight of the first of three",
        formula_list("weights", "shift(points([0, 1/4, 1/2]))", "x1")[0],
        R(1, 3),
    )


@claim(
    "bll04.section-1.coefficient-changes",
    "section 1",
    "Where equal coefficients are optimal, their sum is still not the coefficient for a single "
    "point.",
    "x1^3 with the control x1^2 on a lattice of three points",
)
def coefficient_changes(e: Experiments) -> None:
    coefficients = e.weights("shift(lattice(3, [1]))", "x1^3", "x1^2")[1]
    e.holds("the coefficients are equal", len(set(coefficients)) == 1, coefficients[0])
    e.below(
        "the one-point coefficient is smaller than their sum",
        e.beta("iid(1, 1)", "x1^3", "x1^2")[0],
        sum(coefficients),
    )


@claim(
    "bll04.section-1.sorted-weights",
    "section 1",
    "For f(u) = u, weighting sorted independent points by the lengths of their cells gives the "
    "mean square error 10/((n + 1)(n + 2)(n + 3)(n + 4)), which is O(n^-4). The paper cites this "
    "rate for every smooth f, which is bll04.section-1.sorted-weights-smooth.",
    ALL,
    example=True,
)
def sorted_weights(e: Experiments) -> None:
    e.proves(on_examples.sorted_weights)
    u = sp.symbols("u:5")
    cuts = [0, *((a + b) / 2 for a, b in pairwise(u)), 1]
    error = sum(x * (b - a) for x, a, b in zip(u, cuts, cuts[1:])) - R(1, 2)
    e.equal("the error telescopes to the two outer gaps", error, (u[0] ** 2 - (1 - u[-1]) ** 2) / 2)

    def gaps(a: int, b: int) -> sp.Expr:
        """E[first^a last^b]: the gaps of n uniform points are Dirichlet."""
        return sp.factorial(a) * sp.factorial(b) / sp.expand_func(sp.rf(n + 1, a + b))

    variance = sp.factor((2 * gaps(4, 0) - 2 * gaps(2, 2)) / 4)
    e.equal("n^4 times the variance tends to", sp.limit(n**4 * variance, n, sp.oo), 10)
    x = np.sort(as_design("iid(8, 1)").sample(40_000, seed=e.seed())[:, :, 0], axis=1)
    lengths = np.diff((x[:, 1:] + x[:, :-1]) / 2, axis=1, prepend=0, append=1)
    e.within(
        "the variance at n = 8", variance.subs(n, 8), sample_variance((lengths * x).sum(axis=1))
    )
    e.equal("with equal weights", e.variance("iid(n, 1)", "x1"), 1 / (12 * n))


@claim(
    "bll04.proposition-1.generic",
    "Proposition 1",
    "If permutations that keep the laws of pairs can take each point to point 0, equal weights "
    "and equal coefficients are optimal; where (4) is nonsingular, no others are.",
    ALL,
)
def proposition_1(e: Experiments) -> None:
    e.proves(on_invariance.transitive_permutations)
    klein = PermutationGroup(Permutation([1, 0, 3, 2]), Permutation([2, 3, 0, 1]))
    groups = {
        "C3": CyclicGroup(3),
        "C4": CyclicGroup(4),
        "C2 x C2": klein,
        "D4": DihedralGroup(4),
        "A4": AlternatingGroup(4),
    }
    for name, group in groups.items():
        e.holds(
            f"{name} is transitive, and the equal choice solves (4) for generic covariances",
            group.is_transitive() and equal_choice_solves(group, 1),
        )
    e.holds("the same for C3 with two controls", equal_choice_solves(CyclicGroup(3), 2))
    weights, coefficients, _ = e.weights("shift(lattice(4, [1, 3]))", "x1^2*x2", "x1*x2")
    e.holds(
        "on a lattice the solved weights and coefficients are equal",
        len(set(weights)) == len(set(coefficients)) == 1,
    )
    e.needs(
        "on points that are no group, for the weight of the first of three",
        formula_list("weights", "shift(points([0, 1/4, 1/2]))", "x1")[0],
        R(1, 3),
    )


@claim(
    "bll04.proposition-1.needs-transitivity",
    "Proposition 1 (b)",
    "Without transitivity the conclusion can fail.",
    "a group with two orbits; the points of Example 1",
    ours=True,
)
def needs_transitivity(e: Experiments) -> None:
    group = AbelianGroup(2, 2)
    e.holds(
        "a group with two orbits leaves (4) unsolved",
        not group.is_transitive() and not equal_choice_solves(group, 1),
    )
    e.holds("the points of Example 1 need unequal weights", len(set(e.weights(THREE, "x1")[0])) > 1)


@claim(
    "bll04.section-1.sorted-weights-smooth",
    "section 1",
    "Those weights give a variance of order n^-4 for any f with two continuous derivatives.",
    "exp(u), sampled at n = 128 against the limit that its two outer gaps give",
    gap="the bound on the inner gaps, which is in DiCiccio and Glynn (1995)",
)
def sorted_weights_smooth(e: Experiments) -> None:
    size = 128
    x = np.sort(as_design(f"iid({size}, 1)").sample(40_000, seed=e.seed())[:, :, 0], axis=1)
    lengths = np.diff((x[:, 1:] + x[:, :-1]) / 2, axis=1, prepend=0, append=1)
    # Each outer gap g adds f' g^2 / 2, and n g tends to an exponential variable.
    limit = 5 * (1 + sp.E**2)
    found = sample_variance((lengths * np.exp(x)).sum(axis=1) * (size + 2.5) ** 2)
    e.within("n^4 times the variance", limit, found)
