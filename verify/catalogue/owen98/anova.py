"""Sections 2 and 3.1-3.2: the ANOVA decomposition, effective dimensions, and plain Monte Carlo."""

from itertools import combinations

import numpy as np
import sympy as sp

from numerics.estimators.moments import sample_mean
from proofs.functions.separation import coordinate
from proofs.theorems import anova as on_anova
from proofs.theorems import replicates as on_replicates
from proofs.variance import anova
from verify.catalogue.claim import ALL, claim
from verify.catalogue.experiments import Experiments, R, formula, n, read
from verify.integrands.symbolic import notation
from verify.reading.designs import as_design
from verify.references.reference import reference

F = "x1^2*x2 + x2*x3 + x1*x2*x3^2"
x1, x2 = map(coordinate, range(2))


def components(f: str, s: int) -> dict[tuple[int, ...], sp.Expr]:
    expr = read(f"iid(1, {s})", f)[1][0].expr
    found = {u: anova.component(expr, u) for k in range(s + 1) for u in combinations(range(s), k)}
    return {u: part for u, part in found.items() if part is not None}


def variances(f: str, s: int) -> dict[tuple[int, ...], sp.Expr]:
    """By sets of coordinates counted from 1."""
    return {
        tuple(c["coordinates"]): c["variance"].exact
        for c in reference("anova", f"iid(1, {s})", f).details["components"]
    }


@claim(
    "owen98.equation-2.decomposition",
    "equations 2-3",
    "f is the sum of its components, each the average over the other coordinates of what smaller "
    "sets leave.",
    F,
    gap=("the induction over the subsets of d coordinates"),
)
def decomposition(e: Experiments) -> None:
    parts, f = components(F, 3), read("iid(1, 3)", F)[1][0].expr
    e.equal("the sum", sum(parts.values()), f)
    for u, part in parts.items():
        left = f - sum(other for v, other in parts.items() if set(v) < set(u))
        for j in set(range(3)) - set(u):
            left = sp.integrate(sp.expand(left), (coordinate(j), 0, 1))
        e.equal(f"the component of {[j + 1 for j in u]}", part, left)
    e.equal("the empty set's is the integral", parts[()], e.mean("iid(1, 3)", F))


@claim(
    "owen98.section-2.worked-example",
    "section 2.2",
    "30 + 20 x1 + 10 x2 - 16 x1 x2 has the components 41, 12 (x1 - 1/2), 2 (x2 - 1/2) and -16 "
    "(x1 - 1/2)(x2 - 1/2).",
)
def worked_example(e: Experiments) -> None:
    a, b = x1 - R(1, 2), x2 - R(1, 2)
    e.equal(
        "the components",
        list(components("owen98_bilinear", 2).values()),
        [41, 12 * a, 2 * b, -16 * a * b],
    )
    e.equal("the mean", e.mean("iid(1, 2)", "owen98_bilinear"), 41)


@claim(
    "owen98.equation-4.variances",
    "equation 4",
    "The variances of the components add up to the variance of f.",
    ALL,
)
def variances_add_up(e: Experiments) -> None:
    e.proves(on_anova.sums_of_components, "variances")
    parts = variances(F, 3)
    e.equal("their sum", sum(parts.values()), e.variance("iid(1, 3)", F))
    e.equal(
        "the one of x1 and x2",
        parts[1, 2],
        e.variance("iid(1, 3)", notation(components(F, 3)[0, 1])),
    )
    e.needs(
        "for parts that are not centred, as x1 and x1*x2 are",
        formula("covariance", "iid(1, 2)", ["x1", "x1*x2"]),
        0,
    )


@claim(
    "owen98.section-2.orthogonality",
    "section 2.2",
    "A component integrates to 0 in each of its coordinates, and different components are "
    "orthogonal.",
    ALL,
)
def orthogonality(e: Experiments) -> None:
    e.proves(on_anova.components)
    parts = components(F, 3)
    lines = [
        sp.integrate(sp.expand(part), (coordinate(j), 0, 1)) for u, part in parts.items() for j in u
    ]
    e.equal("the line integrals", lines, [0] * len(lines))
    for u, v in (((0,), (0, 1)), ((0, 1), (1, 2)), ((1, 2), (0, 1, 2))):
        e.equal(
            "a product of two components",
            e.covariance("iid(1, 3)", notation(parts[u]), notation(parts[v])),
            0,
        )
    e.needs(
        "for parts that are not centred, as x1 and x1*x2 are",
        formula("covariance", "iid(1, 2)", ["x1", "x1*x2"]),
        0,
    )


@claim(
    "owen98.definitions-1-2.effective-dimensions",
    "Definitions 1 and 2",
    "d_S <= d_T <= d; an additive f has d_S = 1 and a quadratic one at most 2, though d_T may be "
    "d; and d_T depends on the order of the coordinates.",
    "five integrands in six dimensions",
)
def effective_dimensions(e: Experiments) -> None:
    def both(f: str) -> tuple[int, int]:
        details = reference("anova", "iid(1, 6)", f).details
        found = details["superposition_dimension"], details["truncation_dimension"]
        e.holds(f"d_S <= d_T <= 6 for {f}", found[0] <= found[1] <= 6, found)
        return found

    e.holds("an additive function", both("sum(x[j]^2, j, 1, s)") == (1, 6))
    e.holds("a quadratic one", both("sum(x[j] - 1/2, j, 1, s)^2") == (2, 6))
    both("sobol_g")
    forwards, backwards = both("sum(x[j]/4^j, j, 1, s)"), both("sum(x[j]*4^j, j, 1, s)")
    e.holds(
        "reversing the coordinates changes d_T alone",
        forwards[0] == backwards[0] and forwards[1] < backwards[1],
    )


@claim(
    "owen98.equations-7-8.error",
    "equations 7-8",
    "The error is the sum of the averages of the components. By its definition, each of them "
    "sees only a projection of the points.",
    ALL,
)
def error_by_component(e: Experiments) -> None:
    e.proves(on_anova.sums_of_components, "error")
    design, shift = "shift(lattice(5, [1, 2, 3]))", (R(1, 7), R(2, 9), R(5, 11))
    parts = {u: notation(part) for u, part in components(F, 3).items() if u}
    e.agrees(
        "the error at one shift, as the sum over components",
        sum(e.error_at(design, part, *shift) for part in parts.values()),
        e.error_at(design, F, *shift),
    )
    e.equal(
        "so the variances add up",
        sum(e.variance(design, part, run=None) for part in parts.values()),
        e.variance(design, F, run="sampled"),
    )
    e.equal(
        "and that of x1, x2 needs only that projection",
        e.variance(design, parts[0, 1], run=None),
        e.variance("shift(lattice(5, [1, 2]))", parts[0, 1]),
    )
    e.needs(
        "if a component is left out",
        formula("variance", design, F) - formula("variance", design, parts[0, 1, 2]),
        formula("variance", design, F),
    )


@claim(
    "owen98.section-3.monte-carlo",
    "section 3.1",
    "Plain Monte Carlo has the variance sigma^2 / n, and s^2 / n estimates it without bias.",
    ALL,
)
def monte_carlo(e: Experiments) -> None:
    e.proves(on_replicates.independent)
    variance = e.variance("iid(n, 2)", "x1*x2")
    e.equal("the variance", variance, sum(variances("x1*x2", 2).values()) / n)
    values = np.prod(as_design("iid(4, 2)").sample(20_000, seed=e.seed()), axis=2)
    e.within(
        "the mean of s^2 / n at n = 4",
        variance.subs(n, 4),
        sample_mean(values.var(axis=1, ddof=1) / 4),
    )
    e.needs(
        "for dependent points",
        formula("variance", "lhs(4, 1)", "x1"),
        formula("variance", "iid(1, 1)", "x1") / 4,
    )


@claim(
    "owen98.equation-9.turning-point",
    "remark after equation 9",
    "The bound (log n)^d / n rises until n = exp(d), and falls from there.",
    ALL,
    example=True,
)
def turning_point(e: Experiments) -> None:
    e.proves(on_anova.error_bound_turns)
    t, d = sp.symbols("t d", positive=True)
    bound = t**d * sp.exp(-t)  # t = log n
    e.equal(
        "its slope in log n has the sign of d - log n",
        sp.simplify(bound.diff(t) / (t ** (d - 1) * sp.exp(-t))),
        d - t,
    )
    sizes = np.arange(2, 1000)
    peak = int(sizes[np.argmax(np.log(sizes) ** 5 / sizes)])
    e.observed(
        "for d = 5 the largest value is at the n nearest to exp(5)", peak == round(np.exp(5)), peak
    )
