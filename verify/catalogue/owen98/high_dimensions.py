"""Section 4: Latin hypercubes, padding, engineering the integrand, and supercubes."""

import numpy as np
import sympy as sp

from numerics.diagnostics.structure import cells_of, is_unbalanced
from numerics.estimators.moments import Sampled, sample_mean
from numerics.models.asian import brownian_matrix
from proofs.theorems import anova as on_anova
from proofs.theorems import examples as on_examples
from verify.catalogue.claim import ALL, claim
from verify.catalogue.experiments import Experiments, R, formula, late_forms, n
from verify.catalogue.owen98.anova import F, variances
from verify.integrands.models import AsianOption
from verify.reading.designs import as_design

RULE = "shift(lattice(n, [1, 2]))"
PADDED = "x1*x2 + x1*x3 + x3^2"


def _limit(variance: sp.Expr) -> sp.Expr:
    """Of n times the variance, which must not depend on the residue of n."""
    limits = {sp.limit(n * form, n, sp.oo) for form in late_forms(variance)}
    return limits.pop() if len(limits) == 1 else sp.nan


@claim(
    "owen98.equation-11.strata",
    "equations 11-12",
    "A Latin hypercube has one point in each of the n intervals of each coordinate, also where d "
    "> n.",
    "3 points in 5 dimensions",
)
def strata(e: Experiments) -> None:
    e.equal(
        "the count in one interval has no variance", e.variance("lhs(3, 1)", "1/3 <= x1 < 2/3"), 0
    )
    for design in ("lhs(3, 5)", "centered_lhs(3, 5)"):
        cells = cells_of(as_design(design).sample(200, seed=e.seed()), [3] * 5)
        e.observed(
            f"200 replicates of {design}",
            not any(is_unbalanced(cells[:, :, j], 3).any() for j in range(5)),
        )


@claim(
    "owen98.equation-12.centered",
    "equation 12",
    "The centered Latin hypercube is biased: by -1 / (12 n^2) on x^2.",
    ALL,
    ours=True,
    example=True,
)
def centered(e: Experiments) -> None:
    e.proves(on_examples.polynomials_on_a_line, "midpoints")
    e.equal("the bias", e.mean("centered_lhs(n, 1)", "x1^2") - R(1, 3), -1 / (12 * n**2))


@claim(
    "owen98.equation-13.stein",
    "equation 13",
    "Under a Latin hypercube, n times the variance tends to the variance of the interactions.",
    "the instances shown; all f and n, once the variance is expanded in eigenfunctions",
    gap="that expansion, and that the variance within strata tends to 0",
)
def stein(e: Experiments) -> None:
    e.proves(on_anova.latin_hypercubes, "limit")
    variance = e.variance("lhs(n, 3)", F, sizes=(2,))
    e.equal("the limit", _limit(variance), sum(v for u, v in variances(F, 3).items() if len(u) > 1))
    e.needs(
        "for strata that are not paired at random",
        formula("variance", "rotation(8, 2)", "cos(2*pi*(x1 - x2))"),
        formula("variance", "iid(1, 2)", "cos(2*pi*(x1 - x2))") / 7,
        at_most=True,
    )


@claim(
    "owen98.equation-14.never-much-worse",
    "equation 14",
    "A Latin hypercube's variance is at most sigma^2 / (n - 1).",
    "the instances shown; all f and n, once the variance is expanded in eigenfunctions",
    gap="that expansion",
)
def never_much_worse(e: Experiments) -> None:
    e.proves(on_anova.latin_hypercubes, "bound")
    for f in ("x1*x2", "(x1 < 1/3)*(x2 > 1/2)", "abs(x1 - 1/2)*x2^2", "floor(7*x1)*x2"):
        total = formula("variance", "iid(1, 2)", f)
        e.holds(
            f"the bound for {f}",
            all(formula("variance", f"lhs({k}, 2)", f) <= total / (k - 1) for k in range(2, 9)),
        )
    sharp = "((x1 < 1/3) - 1/3)*((x2 < 1/3) - 1/3)"
    e.equal(
        "an interaction of strata reaches it at n = 3",
        e.variance("lhs(3, 2)", sharp),
        formula("variance", "iid(1, 2)", sharp) / 2,
    )
    e.needs(
        "for strata that are not paired at random",
        formula("variance", "rotation(8, 2)", "cos(2*pi*(x1 - x2))"),
        formula("variance", "iid(1, 2)", "cos(2*pi*(x1 - x2))") / 7,
        at_most=True,
    )


@claim(
    "owen98.section-4.padding-by-centre",
    "section 4.2",
    "Padding with 1/2 makes the estimate biased.",
    f"all n, for {PADDED}",
)
def padding_by_centre(e: Experiments) -> None:
    e.equal(
        "the bias",
        e.mean(f"join({RULE}, center(n, 1))", PADDED, sizes=(3,))
        - formula("mean", "iid(1, 3)", PADDED),
        -R(1, 12),
    )


for _name, _padding, _kept in (("monte-carlo", "iid", ()), ("latin-hypercube", "lhs", ((3,),))):

    @claim(
        f"owen98.section-4.padding-by-{_name}",
        "section 4.2",
        f"With {_padding} as padding, n times the variance tends to sigma^2 less the components "
        f"inside the RQMC block{' and the padded main effects' * bool(_kept)}.",
        f"all n, for {PADDED} with scrambled strata in x1",
        gap="Theorem 1 of Owen's paper on supercubes, for a general f",
    )
    def padding(
        e: Experiments, padding: str = _padding, kept: tuple[tuple[int, ...], ...] = _kept
    ) -> None:
        variance = e.variance(f"join(stratified(n, 1), {padding}(n, 2))", PADDED, sizes=(2,))
        removed = {(1,), *(((2,), (3,)) if kept else ())}
        e.equal(
            "the limit",
            _limit(variance),
            sum(v for u, v in variances(PADDED, 3).items() if u not in removed),
        )
        target = sum(
            v for u, v in variances(PADDED, 3).items() if not (set(u) <= {1, 2} or u in kept)
        )
        gaps = [
            abs(
                2**m
                * formula("variance", f"join(owen(sobol({m}, 2)), {padding}({2**m}, 1))", PADDED)
                - target
            )
            for m in (4, 7, 10)
        ]
        e.holds(
            "with a scrambled net in x1 and x2, the gap to the limit falls as 1/n or faster",
            gaps[1] <= gaps[0] / 7 and gaps[2] <= gaps[1] / 7,
            [f"{float(g):.2g}" for g in gaps],
        )


@claim(
    "owen98.equation-15.supercube",
    "equation 15",
    "Under a Latin supercube, n times the variance tends to sigma^2 less the components inside "
    "the blocks.",
    "two blocks of scrambled nets up to n = 2^10; all n for blocks of one coordinate",
    gap=("Theorem 2 of Owen's paper on supercubes, which needs smoothness within the blocks"),
)
def supercube(e: Experiments) -> None:
    lines = "supercube(shift(lattice(n, [1])), shift(lattice(n, [1])))"
    e.equal(
        "the limit for two lines", _limit(e.variance(lines, "x1*x2")), variances("x1*x2", 2)[1, 2]
    )
    f = "x1*x2 + x3*x4 + x1*x3"
    target = sum(
        v for u, v in variances(f, 4).items() if not (set(u) <= {1, 2} or set(u) <= {3, 4})
    )
    gaps = [
        abs(
            2**m * formula("variance", f"supercube(owen(sobol({m}, 2)), owen(sobol({m}, 2)))", f)
            - target
        )
        for m in (4, 7, 10)
    ]
    e.holds(
        "for two nets, the gap to the limit falls as 1/n or faster",
        gaps[1] <= gaps[0] / 7 and gaps[2] <= gaps[1] / 7,
        [f"{float(g):.2g}" for g in gaps],
    )
    e.variance("supercube(owen(sobol(4, 2)), owen(sobol(4, 2)))", f, run="sampled")


@claim(
    "owen98.section-4.fails-softly",
    "section 4.4",
    "If no variance lies within the blocks, a supercube does about as well as Monte Carlo.",
    "all n, for (x1 - 1/2)(x2 - 1/2)",
)
def fails_softly(e: Experiments) -> None:
    f = "(x1 - 1/2)*(x2 - 1/2)"
    design = "supercube(shift(lattice(n, [1])), shift(lattice(n, [1])))"
    ratio = e.variance(design, f, sizes=(2, 4)) / formula("variance", "iid(n, 2)", f)
    e.equal("the ratio of the variances tends to", _limit(sp.piecewise_fold(ratio / n)), 1)


@claim(
    "owen98.section-4.brownian-constructions",
    "section 4.3",
    "The Brownian bridge and principal components keep the mean and the variance, and lower the "
    "effective dimension.",
    "8 steps; the path's average exactly, and an Asian call by sampling",
)
def brownian(e: Experiments) -> None:
    s = 8
    covariance = sp.Matrix(s, s, lambda i, j: R(min(i, j) + 1, s))
    # Sampling each point given the earlier ones is Cholesky's factorization, in that order.
    order = [7, 3, 1, 5, 0, 2, 4, 6]
    bridge = (
        covariance.extract(order, order)
        .cholesky()
        .extract([order.index(i) for i in range(s)], list(range(s)))
    )
    shares = {}
    for name, matrix in (("sequential", covariance.cholesky()), ("bridge", bridge)):
        e.equal(
            f"the {name} construction has the covariance of Brownian motion",
            matrix * matrix.T,
            covariance,
        )
        shares[name] = (sp.ones(1, s) * matrix)[0] ** 2 / sum(covariance.flat())
        e.agrees(
            "the share of the average's variance in the first coordinate",
            shares[name],
            float(brownian_matrix(s, name).sum(axis=0)[0] ** 2 / float(sum(covariance.flat()))),
            12,
        )
    e.below("the bridge puts more there", shares["sequential"], shares["bridge"])
    pca = brownian_matrix(s, "pca")
    e.observed(
        "principal components keep the covariance, and put more there still",
        np.allclose(pca @ pca.T, np.array(covariance, dtype=float), rtol=0, atol=1e-14)
        and pca.sum(axis=0)[0] ** 2 > shares["bridge"] * sum(covariance.flat()),
    )
    calls = [AsianOption(s, construction=name).call for name in ("sequential", "bridge", "pca")]
    first, *others = e.estimates(f"iid(1, {s})", *calls, replicates=100_000)
    for values in others:
        for label, power in (("the call's mean is unchanged", 1), ("and so is its mean square", 2)):
            change = sample_mean(values**power - first**power)
            e.within(label, 0, change, scale=0.15 * float(np.mean(first**power)))
    spreads: list[Sampled] = [
        e.sampled_variance(f"owen(sobol(8, {s}))", call, 3000) for call in calls
    ]
    e.less("the bridge lowers the variance of scrambled Sobol' points", spreads[1], spreads[0])
    e.less("principal components lower it further", spreads[2], spreads[1])


@claim(
    "owen98.section-4.base-and-size",
    "section 4",
    "A (0, d)-sequence needs a base b >= d, so balancing all pairs of coordinates takes d^2 "
    "points or more.",
    "all digital nets of b^2 points in bases 2, 3 and 5",
    gap="the bound for sequences that are not digital (Niederreiter 1992)",
)
def base_and_size(e: Experiments) -> None:
    for b in (2, 3, 5):
        # A (0, d)-sequence gives a (0, 2, d + 1)-net, whose first rows are pairwise independent.
        rows = [(1, a) for a in range(b)] + [(0, 1)]
        multiples = {(k * x % b, k * y % b) for x, y in rows for k in range(1, b)}
        e.equal(f"in base {b}, b + 1 directions use up all first rows", len(multiples), b**2 - 1)
        e.equal("and Faure's sequence reaches d = b", formula("t-value", f"faure({b}, 2, {b})"), 0)
    box = "(x1 < 1/3)*(x3 < 1/3)"
    e.equal(
        "9 points balance a pair in base 3",
        e.variance("digital_shift(faure(3, 2, 3))", box, run="sampled"),
        0,
    )
