"""Section 2: conditional expectation, correlation induction and controls, each alone."""

import numpy as np
import sympy as sp

from numerics.estimators.moments import sample_mean, sample_variance
from verify.catalogue.bll04.conditioning import given
from verify.catalogue.claim import claim
from verify.catalogue.experiments import Experiments, R, covariances_at_points, formula
from verify.integrands.models import ActivityNetwork
from verify.reading.designs import as_design

MONOTONE = "x1*x2 + x1^2*x3 + x2*x3"
INDUCED = ("antithetic(iid(1, 3))", "lhs(2, 3)")


@claim(
    "aw.example-1.conditional",
    "Example 1, equation 3",
    "Given V1 and V5, the five-arc network ends by time t with probability F23(t - x1, t - x1 - "
    "x2) F4(t - x2).",
    "durations uniform on (0, 1), t = 1",
)
def example_1(e: Experiments) -> None:
    a, b, v2, v3, v4 = sp.symbols("a b v2 v3 v4")
    # With V1 = a and V5 = b, the three paths bound V2, V3 and V4 one each.
    h = sp.integrate(1, (v2, 0, 1 - a), (v3, 0, 1 - a - b), (v4, 0, 1 - b))
    e.equal("the conditional probability where a + b < 1", h, (1 - a) * (1 - a - b) * (1 - b))
    on_time = sp.integrate(h, (b, 0, 1 - a), (a, 0, 1))
    network = ActivityNetwork.five_arc()
    late = network.conditional(1, [1, 2, 3])
    e.agrees(
        "the model's, at V1 = 1/4 and V5 = 1/8",
        h.subs({a: R(1, 4), b: R(1, 8)}),
        float(1 - late(np.array([[0.25, 0.9, 0.9, 0.9, 0.125]]))[0]),
        14,
    )
    for name, values in zip(
        ("crude", "conditional"), e.estimates("iid(64, 5)", network.exceeds(1), late)
    ):
        e.within(f"P[T > 1] by the {name} estimator", 1 - on_time, sample_mean(values))


@claim(
    "aw.section-2.conditional-variance",
    "section 2.1",
    "Z = E[Y | X] has the mean of Y, and its variance less E[Var(Y | X)].",
    f"{MONOTONE} given x1 and x2",
)
def conditional_variance(e: Experiments) -> None:
    z = given(MONOTONE, 3, 0, 1)
    e.equal("the mean", e.mean("iid(1, 3)", z), formula("mean", "iid(1, 3)", MONOTONE))
    within = formula("mean", "iid(1, 3)", f"({MONOTONE} - ({z}))^2")
    e.equal("the variance", e.variance("iid(1, 3)", z), e.variance("iid(1, 3)", MONOTONE) - within)


def _quadrant_dependence(name: str, place: str, what: str, designs: tuple[str, ...]) -> None:
    @claim(
        f"aw.quadrant-dependence.{name}",
        place,
        f"{what} have uniform marginals, and all pairs have one law, which is negatively quadrant "
        "dependent.",
        f"all thresholds on a grid of sevenths, for {', '.join(designs)}",
    )
    def body(e: Experiments) -> None:
        steps = [f"(x1 <= {k}/7)" for k in range(1, 7)]
        for design in designs:
            size, matrix = as_design(design).count, covariances_at_points(design, *steps)
            apart = [
                {
                    matrix[a * size + i, b * size + j]
                    for i in range(size)
                    for j in range(size)
                    if i != j
                }
                for a in range(6)
                for b in range(6)
            ]
            e.holds(
                f"under {design}, P[both] - P P is the same for all pairs, and never positive",
                all(len(values) == 1 and max(values) <= 0 for values in apart),
            )
            e.equal("a marginal", e.mean(design, steps[1]), R(2, 7))
            e.covariance(design, steps[1], steps[4])


_quadrant_dependence(
    "antithetic", "section 2.2.1", "Antithetic variates", ("antithetic(iid(1, 1))",)
)
_quadrant_dependence(
    "latin-hypercube",
    "section 2.2.2",
    "The columns of a Latin hypercube",
    ("lhs(2, 1)", "lhs(3, 1)", "lhs(5, 1)"),
)


@claim(
    "aw.equation-6.variance",
    "equation 6",
    "The average of k such replications has the variance Var(W) (1 + (k - 1) rho) / k.",
    f"{MONOTONE}, under antithetics and Latin hypercubes",
)
def equation_6(e: Experiments) -> None:
    for design, run in zip((*INDUCED, "lhs(5, 3)"), ("exhaustive", "exhaustive", "sampled")):
        matrix, k = covariances_at_points(design, MONOTONE), as_design(design).count
        e.equal(
            f"under {design}",
            e.variance(design, MONOTONE, run=run),
            matrix[0, 0] * (1 + (k - 1) * matrix[0, 1] / matrix[0, 0]) / k,
        )


@claim(
    "aw.result-1.monotone",
    "Result 1",
    "If W is monotone in the inputs that are made dependent, its replications are negatively "
    "correlated, whatever it does in the others.",
    "three integrands, under antithetics and Latin hypercubes",
)
def result_1(e: Experiments) -> None:
    for design in INDUCED:
        for f in (MONOTONE, "x1*(1 - x2)*(x3 > 1/3)"):
            e.below(
                f"the covariance of two replications of {f} under {design}",
                covariances_at_points(design, f)[0, 1],
                0,
            )
    partial, f = "join(antithetic(iid(1, 1)), iid(2, 1))", "x1*(x2 - 1/2)^2"
    e.below(
        "with the other input independent",
        e.variance(partial, f),
        formula("variance", "iid(2, 2)", f),
    )
    e.below(
        "without monotonicity antithetics can harm",
        formula("variance", "iid(2, 1)", "(x1 - 1/2)^2"),
        e.variance("antithetic(iid(1, 1))", "(x1 - 1/2)^2"),
    )


@claim(
    "aw.section-2.controls",
    "section 2.3",
    "The best coefficient is Cov(Y, C) / Var(C), and the fitted estimator has the asymptotic "
    "variance Var(Y) (1 - R^2).",
    "x1^3 with the control x1",
)
def controls(e: Experiments) -> None:
    one = "iid(1, 1)"
    (beta,), total, cross, own = (
        e.beta(one, "x1^3", "x1"),
        e.variance(one, "x1^3"),
        e.covariance(one, "x1^3", "x1"),
        e.variance(one, "x1"),
    )
    e.equal("the coefficient", beta, cross / own)
    least = formula("variance", one, "x1^3", controls="x1")
    e.equal("the variance at it", least, total * (1 - cross**2 / (total * own)))
    x = as_design("iid(1000, 1)").sample(2000, seed=e.seed())[:, :, 0]
    centred = x - x.mean(axis=1, keepdims=True)
    fitted = (x**3).mean(axis=1) - (centred * x**3).sum(axis=1) / (centred**2).sum(axis=1) * (
        x.mean(axis=1) - 0.5
    )
    e.within(
        "n times the variance with a fitted coefficient, at n = 1000",
        least,
        sample_variance(fitted * 1000**0.5),
    )
