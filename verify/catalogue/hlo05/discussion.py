"""The comments of L'Ecuyer and of Meng, and the rejoinder."""

import numpy as np
import sympy as sp

from numerics.estimators.coefficients import likelihood_means
from numerics.estimators.moments import Sampled, sample_variance
from numerics.randomness.constants import Array
from proofs.theorems import importance as on_importance
from proofs.theorems import regression as on_regression
from verify.catalogue.claim import ALL, claim
from verify.catalogue.experiments import Experiments, R, formula
from verify.catalogue.hlo05.coefficients import fitted, sawtooth
from verify.estimation.estimator import estimate
from verify.reading.designs import as_design
from verify.references.reference import reference

ONE = "iid(1, 1)"


@claim(
    "hlo05.lecuyer.synergy",
    "L'Ecuyer's comment",
    "RQMC with a control can gain no more than either alone, or far more than the product of "
    "their gains.",
    "two integrands on four strata",
)
def synergy(e: Experiments) -> None:
    design = "stratified(4, 1)"
    e.equal(
        "a control that the strata absorb adds nothing",
        formula("variance", design, "x1^2", controls="x1 < 1/2"),
        e.variance(design, "x1^2"),
    )
    e.equal(
        "for the sawtooth the combination has no variance",
        e.variance(design, f"{sawtooth(4)} + x1"),
        0,
    )
    e.below(
        "though the control alone leaves some",
        0,
        formula("variance", ONE, sawtooth(4), controls="x1"),
    )


@claim(
    "hlo05.lecuyer.smaller-size",
    "L'Ecuyer's comment",
    "The coefficient for a smaller rule can differ from that for the full one by any factor.",
    "lattices of 2 and 4 points, with amplitudes 1, 10 and 1,000",
)
def smaller_size(e: Experiments) -> None:
    h = "cos(4*pi*x1) + cos(8*pi*x1)"
    for amplitude in (1, 10, 1000):
        f = f"{2 * amplitude - 1}*cos(4*pi*x1) + cos(8*pi*x1)"
        small, full = (
            e.beta(f"shift(lattice({size}, [1]))", f, h, run=amplitude == 10)[0] for size in (2, 4)
        )
        e.equal("the ratio", small / full, amplitude)


@claim(
    "hlo05.lecuyer.per-stratum",
    "L'Ecuyer's comment, on stratification",
    "With a coefficient for each stratum, the regression within it, the variance is no more "
    "than with any one coefficient for all.",
    ALL,
)
def per_stratum(e: Experiments) -> None:
    e.proves(on_regression.strata, "own coefficients")
    design, controls = "stratified(2, 1)", ["(x1 < 1/2)*(x1 - 1/4)", "(x1 >= 1/2)*(x1 - 3/4)"]
    betas = e.beta(design, "x1^3", *controls)
    e.equal(
        "the coefficients",
        betas,
        [e.beta(ONE, f"((x1 + {k})/2)^3", "x1/2", run=False)[0] for k in (0, 1)],
    )
    e.below(
        "the variance",
        formula("variance", design, "x1^3", controls=controls),
        formula("variance", design, "x1^3", controls="x1"),
    )
    e.within(
        "the first, as `estimate` fits it",
        betas[0],
        fitted(e, design, "x1^3", "x1", strata=2, replicates=4000),
    )
    e.needs(
        "for a coefficient that does not solve the normal equations",
        formula("variance", "stratified(2, 1)", "x1^3", controls="x1^2", beta=3),
        formula("variance", "stratified(2, 1)", "x1^3"),
        at_most=True,
    )


@claim(
    "hlo05.lecuyer.several-means",
    "L'Ecuyer's comment, on several expectations",
    "For a smooth function of several means, the best coefficient is that of its linearization.",
    "the ratio of the means of x1^3 and 1 + x1, on 8 strata",
)
def several_means(e: Experiments) -> None:
    design, top, bottom = "stratified(8, 1)", "x1^3", "1 + x1"
    a, b = (formula("mean", design, f) for f in (top, bottom))
    stated = (
        formula("covariance", design, [top, "x1^2"]) / b
        - formula("covariance", design, [bottom, "x1^2"]) * a / b**2
    ) / formula("variance", design, "x1^2")
    e.equal(
        "the comment's formula",
        stated,
        e.beta(design, f"{top}/({b}) - ({a / b**2})*({bottom})", "x1^2", run=False)[0],
    )
    e.within(
        "the fitted coefficient",
        stated,
        fitted(e, design, [top, bottom], "x1^2", function="m1/m2", replicates=2000),
    )


@claim(
    "hlo05.meng.lemma-1",
    "Meng's comment, Lemma 1",
    "If the best coefficient is not 0, a wrong one is worse than none exactly when it has the "
    "wrong sign or is more than twice as large.",
    ALL,
)
def meng_lemma(e: Experiments) -> None:
    e.proves(on_regression.one_control, "harm")
    total, own, best, ratio = sp.symbols("total own best ratio", positive=True)
    change = (total - 2 * ratio * best * (best * own) + (ratio * best) ** 2 * own) - total
    e.equal(
        "the change in variance, at a multiple of the best coefficient",
        change,
        own * best**2 * ((ratio - 1) ** 2 - 1),
    )
    design = "shift(lattice(3, [1]))"
    (beta,), plain = e.beta(design, "x1^3", "x1^2"), e.variance(design, "x1^3")
    signs = [
        sp.sign(e.variance(design, f"x1^3 - ({k * beta})*x1^2") - plain)
        for k in (-R(1, 10), R(19, 10), R(2), R(21, 10))
    ]
    e.equal("its sign at -0.1, 1.9, 2 and 2.1 times the best", signs, [1, -1, 0, 1])
    e.holds(
        "the sawtooth is such a case",
        reference("beta", "stratified(4, 1)", sawtooth(4), controls="x1").details["monte_carlo"][
            "effect"
        ]
        == "harms",
    )
    e.needs(
        "if the control is useless already, so that the best coefficient is 0",
        formula("variance", ONE, "(x1 - 1/2)^2", controls="x1", beta=1),
        formula("variance", ONE, "(x1 - 1/2)^2"),
    )


@claim(
    "hlo05.meng.equation-2-7",
    "Meng's comment, equation 2.7",
    "If the reflection keeps the measure, and the support of q2 holds that of q1, then (q1(x) + "
    "q1(-x))/(q2(x) + q2(-x)) has the mean of the importance ratio, and no larger a variance.",
    ALL,
)
def rao_blackwell(e: Experiments) -> None:
    e.proves(on_importance.importance_ratios, "reflection")
    plain, averaged = "x1^2/(1/2 + x1)", "(x1^2 + (1 - x1)^2)/2"
    e.equal("the mean", e.mean(ONE, f"{averaged}*(1/2 + x1)"), R(1, 3))
    squares = [reference("mean", ONE, f"({r})^2*(1/2 + x1)").value for r in (averaged, plain)]
    e.holds(
        "the mean square is smaller",
        float(squares[0]) + float(squares[1].error or 0) < float(squares[1]),
        f"{float(squares[0]):.6f} against {float(squares[1]):.6f}",
    )
    draws = e.estimates(ONE, averaged.replace("x1", "(sqrt(1/4 + 2*x1) - 1/2)"), replicates=50_000)[
        0
    ]
    e.within("its variance, with draws from q2", squares[0].exact - R(1, 9), sample_variance(draws))
    e.needs(
        "for x -> x/2, which does not keep the measure: the mean",
        formula("mean", ONE, "(x1^2 + (x1/2)^2)/2"),
        R(1, 3),
    )


@claim(
    "hlo05.meng.likelihood",
    "Meng's comment, equations 2.16-2.18",
    "If lambda solves its equation and keeps each q + lambda g positive, the likelihood weights "
    "1/(n (q + lambda g)) give the density and the control their known integrals; and an "
    "integrand that is not negative has no negative estimate.",
    "the instances shown; all samples, given such a lambda",
    gap="that this lambda exists and is unique",
)
def likelihood(e: Experiments) -> None:
    e.proves(on_importance.likelihood, "weights")
    a, b = sp.symbols("a b", positive=True)
    multiplier = sp.solve(
        a / (1 + sp.Symbol("t") * a) - b / (1 - sp.Symbol("t") * b), sp.Symbol("t")
    )[0]
    weights = [1 / (2 * (1 + multiplier * g)) for g in (a, -b)]
    e.equal("for the control values a and -b, the weights", weights, [b / (a + b), a / (a + b)])
    x = (np.arange(20) + as_design("iid(20, 1)").sample(seed=e.seed())[0, :, 0]) ** 2 / 400
    means, (found,) = likelihood_means(
        lambda: [(np.array([0 * x + 1, x, 1.0 * (x < 0.01)]), x[None] - 0.5)], 1
    )
    e.agrees("the weights' sum", 1, float(means[0]), 10)
    e.agrees("the control's mean", R(1, 2), float(means[1]), 10)
    e.observed(
        "all weights are positive, and so is the estimate of a rare event",
        (1 + found * (x - 0.5)).min() > 0 and means[2] > 0,
    )
    e.needs(
        "for a multiplier that does not solve 2.16, such as 0 at a = 1 and b = 2", (R(1) - 2) / 2, 0
    )


@claim(
    "hlo05.meng.equivalence",
    "Meng's comment, section 2.3",
    "The likelihood estimator is asymptotically the regression estimator.",
    "x1^3 with the control x1, at 512 points",
)
def equivalence(e: Experiments) -> None:
    least = formula("variance", ONE, "x1^3", controls="x1")
    e.show("the regression estimator's variance parameter", least)
    samples = as_design("iid(512, 1)").sample(1500, seed=e.seed())[:, :, 0]

    def one(x: Array) -> float:
        return float(likelihood_means(lambda: [(x[None] ** 3, x[None] - 0.5)], 1)[0][0])

    found = np.array([one(x) for x in samples])
    e.within(
        "n times the likelihood estimator's variance", least, sample_variance(found * 512**0.5)
    )
    seed = e.seed()
    a, b = (
        estimate(
            "iid(2048, 1)", "x1^3", controls="x1", coefficient=c, replicates=16, seed=seed
        ).estimate
        for c in ("likelihood", "mc")
    )
    e.less(
        "on the same points the two differ by far less than their error",
        Sampled(abs(float(a) - float(b)), 0.0),
        Sampled(float(b.error or 0) / 5, 0.0),
    )


@claim(
    "hlo05.rejoinder.post-stratification",
    "the rejoinder",
    "A stratum's indicator as a control gives the gain of post-stratification, and its product "
    "with another control gives a coefficient for each stratum.",
    "x1^3, with the strata below and above 1/3",
)
def post_stratification(e: Experiments) -> None:
    parts = [(R(1, 3), "x1/3"), (R(2, 3), "(1 + 2*x1)/3")]
    (beta,) = e.beta(ONE, "x1^3", "x1 < 1/3")
    within = sum(share * formula("variance", ONE, f"({x})^3") for share, x in parts)
    e.equal(
        "with the indicator, the variance within strata is left",
        e.variance(ONE, f"x1^3 - ({beta})*(x1 < 1/3)"),
        within,
    )
    separate = sum(
        share * formula("variance", ONE, f"({x})^3", controls="x1") for share, x in parts
    )
    e.equal(
        "with the product too, the residuals of separate regressions",
        formula("variance", ONE, "x1^3", controls=["x1 < 1/3", "x1", "(x1 < 1/3)*x1"]),
        separate,
    )


@claim(
    "hlo05.lecuyer.allocation",
    "L'Ecuyer's comment, on stratification",
    "If runs need not be whole, the best allocation gives each stratum runs in proportion to its "
    "probability times the positive standard deviation of what is averaged there: with a "
    "control, the residual.",
    ALL,
)
def allocation(e: Experiments) -> None:
    e.proves(on_regression.strata, "allocation")
    # Two halves, in which f has the slopes 1 and 3; x1 to x4 are four runs.
    best = e.variance("iid(1, 4)", "x1/4 + (x2 + x3 + x4)/4")
    e.equal("one run and three", best, (R(1, 4) + R(3, 4)) ** 2 / 12 / 4)
    e.needs(
        "with two runs each",
        formula("variance", "iid(1, 4)", "(x1 + x2)/8 + 3*(x3 + x4)/8"),
        best,
        at_most=True,
    )


@claim(
    "hlo05.meng.equation-2-1",
    "Meng's comment, equations 2.1-2.2",
    "If the support of the trial density q2 holds that of q1, the importance ratio q1/q2 has the "
    "mean c1/c2.",
    ALL,
)
def importance_identity(e: Experiments) -> None:
    e.proves(on_importance.importance_ratios, "identity")
    # sqrt(x1) has the density 2 x; q1 = x^3 and q2 = x.
    e.equal(
        "for q1 = x^3 and q2 = x",
        e.mean(ONE, "x1"),
        formula("mean", ONE, "x1^3") / formula("mean", ONE, "x1"),
    )
    e.needs(
        "if q2 is 0 on half the domain",
        formula("mean", ONE, "(x1/2)^3"),
        formula("mean", ONE, "x1^3") / R(1, 2),
    )


@claim(
    "hlo05.meng.maximum-likelihood",
    "Meng's comment, equations 2.6 and 2.9-2.17",
    "A multiplier that solves the equation for lambda, and keeps each q + lambda g positive, "
    "gives the masses of largest likelihood among all that meet the constraint. With no control "
    "they are 1/(n q2), which gives importance sampling.",
    "the instance shown; all samples, given such a multiplier",
    gap="that the multiplier exists just under condition (A), and that the maximum is unique",
)
def maximum_likelihood(e: Experiments) -> None:
    e.proves(on_importance.likelihood, "maximum")
    g = np.array([-0.4, -0.1, 0.3])
    masses, _ = likelihood_means(lambda: [(np.eye(3), g[None])], 1)
    # The one direction that keeps the sum and the control's mean.
    direction = np.cross(np.ones(3), g)
    rivals = [np.log(masses + step * direction).sum() for step in (-0.01, 0.01)]
    e.observed(
        "on three points, moving within the constraint lowers the likelihood",
        max(rivals) < np.log(masses).sum(),
        masses,
    )
    e.needs(
        "against masses that ignore the constraint: their likelihood",
        R(1, 27),
        R(float(masses.prod())),
        at_most=True,
    )


@claim(
    "hlo05.rejoinder.difference-of-means",
    "the rejoinder",
    "If Y = Z + theta, the difference of the two averages has no variance, while putting the known "
    "mean of Z in place of its average leaves all of Z's.",
    ALL,
    example=True,
)
def difference_of_means(e: Experiments) -> None:
    e.proves(on_regression.known_mean)
    design = "iid(2, 2)"
    e.equal(
        "with the known mean",
        e.variance(design, "(x1^2 + 5) - 1/3"),
        formula("variance", design, "x1^2"),
    )
    e.needs("if Y and Z are independent", formula("variance", design, "(x2^2 + 5) - x1^2"), 0)
