"""Section 5: estimating the coefficient from replicates, and from one lattice."""

from fractions import Fraction

import numpy as np
import sympy as sp

from numerics.estimators.coefficients import from_replicates
from numerics.estimators.moments import Sampled, sample_mean
from proofs.theorems import aliasing as on_aliasing
from proofs.theorems import regression as on_regression
from verify.catalogue.claim import ALL, claim
from verify.catalogue.experiments import Experiments, R, formula, n
from verify.catalogue.hlo05.coefficients import RULE, fitted
from verify.estimation.estimator import estimate


@claim(
    "hlo05.equations-16-18.least-squares",
    "equations 16-18",
    "The replicate coefficient and estimate are the slope and, at the known mean, the value of "
    "the least-squares line.",
    ALL,
)
def least_squares(e: Experiments) -> None:
    e.proves(on_regression.least_squares)
    y = sp.symbols("I:4")
    h = sp.symbols("H:4")
    a, b, theta = sp.symbols("a b theta")
    centred = sp.Matrix(h) - sp.ones(4, 1) * sum(h) / 4
    beta = centred.dot(y) / centred.dot(centred)
    value = sum(y) / 4 - beta * (sum(h) / 4 - theta)
    squares = sp.Add(*((y[r] - a - b * h[r]) ** 2 for r in range(4)))
    e.equal(
        "the gradient of (18) there",
        [squares.diff(v).subs({a: value - beta * theta, b: beta}) for v in (a, b)],
        [0, 0],
    )
    data = e.estimates("owen(sobol(3, 1))", "exp(x1)", "x1", replicates=4)[:, :4]
    numbers = {**{s: R(Fraction(v)) for s, v in zip([*y, *h], data.ravel())}, theta: R(1, 2)}
    e.agrees(
        "the estimator on real replicates",
        value.subs(numbers),
        from_replicates(data[0], data[1:].T - 0.5).estimate,
        12,
    )
    e.needs(
        "at another slope, for the gradient of (18)",
        squares.diff(b).subs({a: value - beta * theta, b: beta + 1}).subs(numbers),
        0,
    )


@claim(
    "hlo05.equation-17.consistent",
    "equation 17",
    "With many replicates the fitted coefficient tends to the RQMC one for their size.",
    "x1^3 with the control x1^2 on 8 scrambled points",
)
def consistent(e: Experiments) -> None:
    design = "owen(sobol(3, 1))"
    result = estimate(design, "x1^3", controls="x1^2", replicates=20_000, seed=e.seed())
    e.within(
        "the fitted coefficient",
        e.beta(design, "x1^3", "x1^2")[0],
        Sampled(float(result.beta[0]), float(result.beta[0].error or 0)),
    )


@claim(
    "hlo05.section-5.variance-estimate",
    "section 5.1, after equation 18",
    "SS / (R (R - J - 1)) estimates the variance of the estimate of the integral at the true "
    "coefficient; with a fitted one that variance is (R - 2)/(R - J - 2) times as large.",
    "normal replicates, R = 12 and J = 2",
    printed="It estimates the variance of the fitted coefficient, Var(beta_hat).",
    severity="misprint",
)
def variance_estimate(e: Experiments) -> None:
    draws = np.random.default_rng(e.seed()).standard_normal((4000, 12, 3))
    fits = [from_replicates(own[:, 0], own[:, 1:]) for own in draws]
    stated = [
        np.linalg.lstsq(np.column_stack([np.ones(12), own[:, 1:]]), own[:, 0])[1][0] / (12 * 9)
        for own in draws
    ]
    true = (1 + R(2, 12 - 2 - 2)) / 12
    e.show("the variance of the estimate, by the mean of the inverse Wishart law", true)
    e.within("the mean of the paper's estimate", R(1, 12), sample_mean(np.array(stated)))
    e.differs(
        "the variance of a fitted coefficient, for controls of variance 1",
        sample_mean(np.array([fit.beta[0] for fit in fits]) ** 2),
        R(1, 12),
    )
    e.within(
        "the mean square error", true, sample_mean(np.array([fit.estimate for fit in fits]) ** 2)
    )
    e.within(
        "the mean of the variance that `estimate` reports",
        true,
        sample_mean(np.array([fit.error for fit in fits]) ** 2),
    )


@claim(
    "hlo05.section-5.internal-replication",
    "section 5.3",
    "Blocks of a scrambled net are negatively correlated, which makes internal variance "
    "estimates conservative.",
    "two halves of four points",
)
def internal_replication(e: Experiments) -> None:
    whole, half = (e.variance(f"owen(sobol({m}, 2))", "x1*x2") for m in (2, 1))
    e.below("the covariance of the halves", 2 * whole - half, 0)


@claim(
    "hlo05.equation-19.aliased-parts",
    "equation 19",
    "On a shifted lattice the best coefficient regresses the aliased part of f on that of h. The "
    "proof is for finite Fourier sums, which are dense in L2, where both covariances are "
    "continuous.",
    ALL,
)
def aliased_parts(e: Experiments) -> None:
    e.proves(on_aliasing.aliased_parts)
    e.proves(on_regression.controls, "best")
    f, h = "3*cos(8*pi*x1) + sin(16*pi*x1)", "cos(8*pi*x1) + 2*sin(16*pi*x1)"
    found = e.beta("shift(lattice(4, [1]))", f"{f} + 9*cos(2*pi*x1)", f"{h} - 5*cos(2*pi*x1)")
    e.equal("the coefficient", found, e.beta("iid(1, 1)", f, h, run=False))
    e.needs(
        "on points that are no lattice",
        formula("variance", "shift(points([0, 1/4]))", "cos(2*pi*x1)")
        * (R(1, 2) - formula("variance", "shift(points([0, 1/4]))", "cos(2*pi*x1)")),
        0,
    )


@claim(
    "hlo05.equation-20.lattice-blocks",
    "equation 20",
    "On a lattice, internal replicates see only what the small rule aliases and the large one "
    "does not, and estimate the coefficient of that part.",
    "64 points in 8 cosets, for x1^3 with the control x1^2, and for two waves",
    printed=(
        "The internal estimate is a direct estimate of the coefficient for the small rule. That is "
        "close to true where the large rule aliases little, as for smooth functions."
    ),
    severity="slip",
)
def lattice_blocks(e: Experiments) -> None:
    def between(f: str, g: str) -> sp.Expr:
        covariance = formula("covariance", RULE, [f, g])
        return covariance.subs(n, 8) - covariance.subs(n, 64)

    target, small = (
        between("x1^3", "x1^2") / between("x1^2", "x1^2"),
        e.beta("shift(lattice(8, [1]))", "x1^3", "x1^2")[0],
    )
    e.holds(
        "that is near the coefficient for 8 points",
        abs(target - small) < R(1, 10**4),
        f"{float(target):.6f} against {float(small):.6f}",
    )
    e.within(
        "the internal estimate",
        target,
        fitted(
            e, "shift(lattice(64, [1]))", "x1^3", "x1^2", coefficient="internal", replicates=400
        ),
    )
    wave, waves = "cos(16*pi*x1)", "cos(16*pi*x1) + cos(128*pi*x1)"
    (for_small,) = e.beta("shift(lattice(8, [1]))", wave, waves, run=False)
    e.differs(
        f"the internal estimate for {wave} with the control {waves}",
        fitted(e, "shift(lattice(64, [1]))", wave, waves, coefficient="internal", replicates=4),
        for_small,
    )
