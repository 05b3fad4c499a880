"""Section 2: conditional expectation, correlation induction and controls, each alone."""

import numpy as np
import sympy as sp

from numerics.estimators.coefficients import with_own_fits
from numerics.estimators.moments import sample_mean, sample_variance
from proofs.logic.theorem import Theory
from proofs.theorems import conditioning as on_conditioning
from proofs.theorems import correlation as on_correlation
from proofs.theorems import regression as on_regression
from proofs.theorems import replicates as on_replicates
from verify.catalogue.bll04.conditioning import given
from verify.catalogue.claim import ALL, claim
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
    "Z = E[Y | X] has the variance of Y less E[Var(Y | X)], so no more, and as much only if Y = Z.",
    ALL,
)
def conditional_variance(e: Experiments) -> None:
    e.proves(on_conditioning.conditional_variance)
    z = given(MONOTONE, 3, 0, 1)
    e.equal("the mean", e.mean("iid(1, 3)", z), formula("mean", "iid(1, 3)", MONOTONE))
    within = formula("mean", "iid(1, 3)", f"({MONOTONE} - ({z}))^2")
    e.equal("the variance", e.variance("iid(1, 3)", z), e.variance("iid(1, 3)", MONOTONE) - within)
    e.needs(
        "for a Z that is no conditional expectation",
        formula("variance", "iid(1, 1)", "2*x1"),
        formula("variance", "iid(1, 1)", "x1"),
        at_most=True,
    )


def _quadrant_dependence(
    name: str, place: str, what: str, designs: tuple[str, ...], theory: Theory
) -> None:
    @claim(
        f"aw.quadrant-dependence.{name}",
        place,
        f"Two replications of {what} are negatively quadrant dependent: P[U <= a, V <= b] is at "
        "most a b.",
        ALL,
    )
    def body(e: Experiments) -> None:
        e.proves(theory)
        shifted = covariances_at_points("shift(points([0, 1/8]))", "x1 <= 1/2")[0, 1]
        e.needs("for two close points under one shift: P[both] - a b", shifted, 0, at_most=True)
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
    "antithetic",
    "section 2.2.1",
    "antithetic variates",
    ("antithetic(iid(1, 1))",),
    on_correlation.antithetic_quadrants,
)
_quadrant_dependence(
    "latin-hypercube",
    "section 2.2.2",
    "a Latin hypercube",
    ("lhs(2, 1)", "lhs(3, 1)", "lhs(5, 1)"),
    on_correlation.hypercube_quadrants,
)


@claim(
    "aw.equation-6.variance",
    "equation 6",
    "The average of k such replications has the variance Var(W) (1 + (k - 1) rho) / k.",
    ALL,
)
def equation_6(e: Experiments) -> None:
    e.proves(on_replicates.exchangeable)
    for design, run in zip((*INDUCED, "lhs(5, 3)"), ("exhaustive", "exhaustive", "sampled")):
        matrix, k = covariances_at_points(design, MONOTONE), as_design(design).count
        e.equal(
            f"under {design}",
            e.variance(design, MONOTONE, run=run),
            matrix[0, 0] * (1 + (k - 1) * matrix[0, 1] / matrix[0, 0]) / k,
        )
    matrix = covariances_at_points("shift(points([0, 1/4, 1/2]))", "x1")
    e.needs(
        "if the pairs have different laws",
        formula("variance", "shift(points([0, 1/4, 1/2]))", "x1"),
        (matrix[0, 0] + 2 * matrix[0, 1]) / 3,
    )


@claim(
    "aw.result-1.monotone",
    "Result 1",
    "Let different inputs be independent of each other across the replications. If each "
    "dependent input is negatively quadrant dependent and W is monotone in it, two replications "
    "have no positive covariance, whatever W does in the other inputs. The case of equality is "
    "aw.result-1.equality, which is not proved.",
    ALL,
)
def result_1(e: Experiments) -> None:
    e.proves(on_correlation.monotone_responses, "covariance")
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
    e.needs(
        "for an integrand that is not monotone",
        formula("variance", "antithetic(iid(1, 1))", "(x1 - 1/2)^2"),
        formula("variance", "iid(2, 1)", "(x1 - 1/2)^2"),
        at_most=True,
    )


@claim(
    "aw.section-2.controls",
    "section 2.3",
    "The best coefficient is Cov(Y, C) / Var(C), and the fitted estimator has the asymptotic "
    "variance Var(Y) (1 - R^2).",
    "x1^3 with the control x1",
    gap=("the central limit theorem with a fitted coefficient (Nelson 1990)"),
)
def controls(e: Experiments) -> None:
    e.proves(on_regression.controls, "best")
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
    fitted = with_own_fits(x**3, x[:, :, None] - 0.5).values
    e.within(
        "n times the variance with a fitted coefficient, at n = 1000",
        least,
        sample_variance(fitted * 1000**0.5),
    )


@claim(
    "aw.result-1.equality",
    "Result 1",
    "That covariance is 0 only if the two replications are independent.",
    "an integrand that ignores the dependent input, and one that barely uses it",
    gap="that the two replications are themselves negatively quadrant dependent (Lehmann 1966)",
)
def result_1_equality(e: Experiments) -> None:
    design = "join(antithetic(iid(1, 1)), iid(2, 1))"
    e.equal(
        "independent replications",
        e.variance(design, "x2^2"),
        formula("variance", "iid(2, 2)", "x2^2"),
    )
    e.below("dependent ones", covariances_at_points(design, "x2^2 + (x1 > 99/100)/100")[0, 1], 0)


@claim(
    "aw.example-1.dependent-inputs",
    "Example 1, equations 1 and 3",
    "The same formula holds if V1 is made of two random numbers, and V3 depends on V2.",
    "V1 = (U1 + U2)/4, V2 = U3, V3 = (U3 + U4)/2, V4 = U5, V5 = U6/2, and t = 1",
)
def example_1_dependent(e: Experiments) -> None:
    v1, v5 = "(x1 + x2)/4", "x6/2"
    on_time = f"(max({v1} + x3, {v1} + (x3 + x4)/2 + {v5}, x5 + {v5}) <= 1)"

    def below_line(width: str) -> str:
        """The area of U3 < width, U3 + U4 < 2 (t - V1 - V5), by four corners."""
        level = f"2*(1 - {v1} - {v5})"
        corners = [("", "0"), ("-", width), ("-", "1"), ("+", f"{width} + 1")]
        return "(" + " ".join(f"{sign} max({level} - ({at}), 0)^2/2" for sign, at in corners) + ")"

    conditional = f"{below_line(f'1 - {v1}')}*(1 - {v5})"
    crude, smooth = e.estimates("iid(64, 6)", on_time, conditional)
    e.within("the two estimators have one mean", 0, sample_mean(crude - smooth), scale=0.01)
    e.less("and conditioning lowers the variance", sample_variance(smooth), sample_variance(crude))
