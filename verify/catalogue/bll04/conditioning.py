"""Section 6: conditional Monte Carlo, with Y - X as a control."""

from functools import cache

import sympy as sp

from numerics.estimators.estimator import Estimator, difference_control
from numerics.estimators.moments import Sampled, sample_mean
from numerics.randomness.constants import Array
from numerics.runs.quadrature import tanh_sinh_moments
from proofs.functions.separation import coordinate
from proofs.theorems import conditioning as on_conditioning
from proofs.theorems import regression as on_regression
from proofs.variance.conditioning import conditional_expectation
from proofs.variance.weights import optimal_coefficients
from verify.catalogue.claim import ALL, claim
from verify.catalogue.experiments import Experiments, R, formula, read
from verify.comparing.derivation import derived
from verify.comparing.exhaustive import precise, run_exhaustively
from verify.integrands.models import ActivityNetwork
from verify.integrands.symbolic import notation

PAIR = "antithetic(iid(1, 2))"
X = "x1 + x2 + x1*x2"
Y = "x1*x2 - 2*(1 - x1*x2)/log(x1*x2)"
C = f"{Y} - ({X})"


def given(f: str, s: int, *kept: int) -> str:
    return notation(conditional_expectation(read(f"iid(1, {s})", f)[1][0].expr, kept))


@claim(
    "bll04.equation-19.coefficient",
    "equations 18-19",
    "With equal weights, the best coefficient of C = Y - X is Cov(Y, C) / Var(C), for the "
    "averages.",
    ALL,
)
def equation_19(e: Experiments) -> None:
    e.proves(on_regression.one_control, "best")
    # Y here conditions on a function of the point that the mirror does not respect.
    design, x, y = "antithetic(iid(1, 1))", "x1^2", "1/27*(x1 < 1/3) + 13/27*(x1 >= 1/3)"
    c = f"{y} - {x}"
    e.equal("Y has the mean of X", e.mean(design, y), e.mean(design, x))
    coefficients = e.weights(design, y, c)[1]
    e.equal(
        "each point's coefficient is b*/n",
        coefficients,
        [e.covariance(design, y, c) / e.variance(design, c) / 2] * 2,
    )
    e.needs(
        "for a coefficient that does not solve the normal equations",
        formula("variance", "shift(lattice(3, [1]))", "x1^3", controls="x1^2", beta=3),
        formula("variance", "shift(lattice(3, [1]))", "x1^3"),
        at_most=True,
    )


@claim(
    "bll04.section-6.single-point",
    "section 6",
    "For a single point, Y and C = Y - X are uncorrelated, so b* = 0.",
    ALL,
)
def single_point(e: Experiments) -> None:
    e.proves(on_conditioning.single_point)
    f = "x1^2*x2 + x2*x3^3 + x1*x3"
    for kept in ((0,), (0, 2)):
        y = given(f, 3, *kept)
        e.equal(f"Cov(Y, C) for Y = {y}", e.covariance("iid(1, 3)", y, f"{y} - ({f})"), 0)
    e.needs(
        "for a Y that is no conditional expectation of X",
        formula("covariance", "iid(1, 1)", ["x1", "x1 - (x1^2 + 1/6)*2 + 1/2"]),
        0,
    )


@claim(
    "bll04.example-11.conditional",
    "Example 11",
    "Given the product v of its coordinates, u1 + u2 + u1 u2 has the mean v - 2 (1 - v) / log v.",
)
def example_11_conditional(e: Experiments) -> None:
    v, u = sp.symbols("v u", positive=True)
    density = -1 / (u * sp.log(v))
    e.equal("the density of u1 on (v, 1) has mass", sp.integrate(density, (u, v, 1)), 1)
    derived = sp.integrate(sp.expand((u + v / u + v) * density), (u, v, 1))
    e.equal(
        "the conditional mean",
        derived.subs(v, coordinate(0) * coordinate(1)),
        read(PAIR, Y)[1][0].expr,
    )
    e.within(
        "C is uncorrelated with the product",
        0,
        sample_mean(e.estimates("owen(sobol(8, 2))", f"({C})*x1*x2", replicates=400)[0]),
        scale=1e-4,
    )


@cache
def _run() -> Array:
    """The covariances of the averages of Y and C, by running the pair at the nodes of a tanh-sinh
    rule.
    """
    made, (x, y) = read(PAIR, X, Y)
    conditioned = Estimator(x.function, conditional=y.function)
    control = Estimator(difference_control(y.function, x.function).function)
    return tanh_sinh_moments(made.sampler, [conditioned, control])


@claim(
    "bll04.example-11.covariance",
    "Example 11",
    "Under antithetics the averages of Y and of C have the covariance 0.0212314, so b* > 0.",
    printed="The covariance is 0.021229.",
    severity="slip",
)
def example_11_covariance(e: Experiments) -> None:
    covariance = e.covariance(PAIR, Y, C, run=None)
    e.agrees("the covariance", covariance, float(_run()[0, 1]), 4)
    e.printed("the derived covariance", covariance, "0.021231")
    e.misprinted("the derived covariance", covariance, "0.021229")
    found = Sampled(float(_run()[0, 1]), 0.0)
    e.printed("the run", found, "0.0212314")
    e.misprinted("the run, by another quadrature", found, "0.021229")


@claim(
    "bll04.example-11.variances",
    "Example 11",
    "The control lowers the variance from 0.03614 to 0.00215, by a factor of more than 16.",
)
def example_11_variances(e: Experiments) -> None:
    made, (y, c) = read(PAIR, Y, C)
    before = e.variance(PAIR, Y, run=None)
    (after,) = derived(
        made, lambda field, laws: [optimal_coefficients(field, laws, y.expr, [c.expr]).variance], 20
    )
    e.printed("the variance of the average of Y", before, "0.03614")
    e.printed("the variance with the control", after, "0.00215")
    run = _run()
    left = float(run[0, 0] - run[0, 1] ** 2 / run[1, 1])
    e.agrees("the variance of the average of Y", before, float(run[0, 0]), 4)
    e.agrees("the variance with the control", after, left, 3)
    e.observed("the factor is more than 16", run[0, 0] > 16 * left, f"{run[0, 0] / left:.4f}")


@claim(
    "bll04.example-11.first-coordinate",
    "Example 11",
    "Given u1 instead, Y = 3 u1 / 2 + 1/2, whose antithetic average is constant, so b* = 0.",
)
def example_11_first(e: Experiments) -> None:
    y = given(X, 2, 0)
    e.equal("Y", read(PAIR, y)[1][0].expr, 3 * coordinate(0) / 2 + R(1, 2))
    e.equal("its mean and variance", [e.mean(PAIR, y), e.variance(PAIR, y)], [R(5, 4), 0])
    e.equal("b*", e.beta(PAIR, y, f"{y} - ({X})")[0], 0)
    made, (f, conditional) = read(PAIR, X, y)
    estimator = Estimator(precise(f), conditional=precise(conditional))
    run = run_exhaustively(made, [f, conditional], [estimator])
    e.agrees("the variance of the conditioned estimator", 0, run.covariances[0][0])


@claim(
    "bll04.proposition-7.no-gain",
    "Proposition 7",
    "If E[X_i | G_j] = E[X_i | G_i] for all i and j, then b* = 0.",
    ALL,
)
def proposition_7(e: Experiments) -> None:
    e.proves(on_conditioning.difference_control)
    f = "x1^2*x2 + x2^2 + x1^2"
    y = given(f, 2, 0)
    for design in (PAIR, "shift(lattice(5, [1, 2]))", "digital_shift(sobol(2, 2))"):
        e.equal(f"Cov(Y, C) under {design}", e.covariance(design, y, f"{y} - ({f})"), 0)
    e.below(
        "where the points reveal different information it is not 0",
        0,
        e.covariance(PAIR, Y, C, run=None),
    )
    e.needs(
        "where they differ, for the covariance of the averages",
        formula(
            "covariance",
            "antithetic(iid(1, 1))",
            ["1/27*(x1 < 1/3) + 13/27*(x1 >= 1/3)", "1/27*(x1 < 1/3) + 13/27*(x1 >= 1/3) - x1^2"],
        ),
        0,
    )


@claim(
    "bll04.example-12.network",
    "Example 12",
    "For a network conditioned on the arcs outside a cut, b* = 0 under antithetics and shifted "
    "lattices and nets.",
    "the five-arc network, by sampling",
)
def example_12(e: Experiments) -> None:
    network = ActivityNetwork.five_arc()
    for design in (
        "antithetic(iid(1, 5))",
        "shift(korobov(13, 6, 5))",
        "digital_shift(sobol(4, 5))",
    ):
        y, x = e.estimates(
            design, network.conditional(1.5), network.exceeds(1.5), replicates=20_000
        )
        covariance = sample_mean((y - y.mean()) * (y - x))
        # The coefficient is this over Var C, so a coefficient of 0.05 would show.
        e.within(f"Cov(Y, C) under {design}", 0, covariance, scale=0.05 * float((y - x).var()))
