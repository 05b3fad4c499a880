"""Sections 3 to 5: the strategies in pairs, and the thirteen-arc network."""

import numpy as np
import sympy as sp

from numerics.estimators.coefficients import from_replicates, with_own_fits
from numerics.estimators.moments import Sampled, sample_mean, sample_variance
from proofs.theorems import conditioning as on_conditioning
from proofs.theorems import correlation as on_correlation
from verify.catalogue.aw.correlation_induction import INDUCED, MONOTONE
from verify.catalogue.bll04 import conditioning as example_11
from verify.catalogue.claim import ALL, claim
from verify.catalogue.evidence import approximately
from verify.catalogue.experiments import Experiments, R, covariances_at_points, formula, n
from verify.integrands.integrand import Integrand
from verify.integrands.models import ActivityNetwork

given = example_11.given
ONE = "iid(1, 3)"
CONTROL = "x2 + x3"
_CLOSE_RACE = 24_000
"""Replicates for strategies whose variances differ by only 14%."""


def _controlled(design: str, f: str, h: str) -> sp.Expr:
    return formula("variance", design, f, controls=h)


def _parameter(e: Experiments, f: str) -> sp.Expr:
    """The asymptotic variance parameter of a Latin hypercube."""
    return sp.limit(n * e.variance("lhs(n, 3)", f, sizes=(2,)), n, sp.oo)


@claim(
    "aw.proposition-1.conditioning-helps",
    "Proposition 1",
    "Conditioning on X keeps the mean and never raises the variance of correlation induction, "
    "if X tells as much about Y as the random numbers that make it: E[Y | X] = E[Y | U_j, j in "
    "I_X]. The paper's Example 1 meets that.",
    ALL,
    printed="Conditioning never raises it, for any conditioning vector of the form (8).",
    severity="substantive",
)
def proposition_1_first(e: Experiments) -> None:
    e.proves(on_conditioning.conditioning_and_induction)
    for design in INDUCED:
        before = e.variance(design, MONOTONE)
        for kept in ((0,), (1,), (2,), (0, 1), (0, 2), (1, 2)):
            e.below(
                f"given {[j + 1 for j in kept]}",
                formula("variance", design, given(MONOTONE, 3, *kept)),
                before,
                strictly=False,
            )
        # As in Example 1: X = U1 U2 does not give its random numbers away, yet Y uses only X.
        response = "(x1*x2)^2*x3 + x1*x2*x3^2"
        given_x = "(x1*x2)^2/2 + x1*x2/3"
        gap = formula("mean", ONE, f"({given(response, 3, 0, 1)} - ({given_x}))^2")
        e.equal("given U1 and U2, the mean is a function of X = U1 U2", gap, 0)
        e.below("given that X", e.variance(design, given_x), formula("variance", design, response))
    alone = e.variance(example_11.PAIR, example_11.X)
    conditioned = e.variance(example_11.PAIR, example_11.Y, run="sampled")
    e.refutes(
        "for Y = U1 + U2 + U1 U2 under antithetics, conditioning on X = U1 U2 raises the variance",
        approximately(conditioned) > 5 * alone,
        f"from {alone} = {float(alone):.6f} to {approximately(conditioned):.6f}",
    )
    e.needs("without that condition", conditioned, alone, at_most=True)


@claim(
    "aw.proposition-1.induction-helps",
    "Proposition 1",
    "If Z is monotone in each input, conditioning with correlation induction, applied to each "
    "input independently, is no worse than conditioning alone.",
    ALL,
)
def proposition_1_second(e: Experiments) -> None:
    e.proves(on_correlation.monotone_responses, "average")
    z = given(MONOTONE, 3, 0, 1)
    for design in INDUCED:
        e.equal("the mean", e.mean(design, z), formula("mean", ONE, MONOTONE))
        e.below(
            f"under {design}",
            e.variance(design, z),
            formula("variance", "iid(2, 3)", z),
            strictly=False,
        )
    e.needs(
        "for an integrand that is not monotone",
        formula("variance", "antithetic(iid(1, 1))", "(x1 - 1/2)^2"),
        formula("variance", "iid(2, 1)", "(x1 - 1/2)^2"),
        at_most=True,
    )


@claim(
    "aw.proposition-2.controls-and-induction",
    "Proposition 2",
    "If Y is monotone in the inputs that the control does not use, inducing correlation in each "
    "of those, independently of the others, multiplies the asymptotic variance by 1 + (k - 1) "
    "rho / (1 - R^2), which is at most 1.",
    ALL,
)
def proposition_2(e: Experiments) -> None:
    e.proves(on_correlation.controls_and_induction, "asymptotic")
    total, left = formula("variance", ONE, MONOTONE), _controlled(ONE, MONOTONE, CONTROL)
    for design, k in (
        ("join(antithetic(iid(1, 1)), iid(2, 2))", 2),
        ("join(lhs(3, 1), iid(3, 2))", 3),
    ):
        e.equal(
            "the best coefficient is unchanged",
            e.beta(design, MONOTONE, CONTROL),
            e.beta(ONE, MONOTONE, CONTROL, run=False),
        )
        ratio, rho = (
            k * _controlled(design, MONOTONE, CONTROL) / left,
            covariances_at_points(design, MONOTONE)[0, 1] / total,
        )
        e.equal(f"the ratio under {design}", ratio, 1 + (k - 1) * rho / (left / total))
        e.below("it is below 1", ratio, 1)
    e.needs(
        "for an integrand that is not monotone",
        formula("variance", "antithetic(iid(1, 1))", "(x1 - 1/2)^2"),
        formula("variance", "iid(2, 1)", "(x1 - 1/2)^2"),
        at_most=True,
    )


@claim(
    "aw.proposition-2.finite-sample",
    "Proposition 2",
    "For normal variables and more than q + 2 groups, the ratio of the two variances is that "
    "factor times 1 + O(1/n). That the estimator is unbiased is cited from Lavenberg and Welch, "
    "and not mechanized.",
    ALL,
)
def proposition_2_finite(e: Experiments) -> None:
    e.proves(on_correlation.controls_and_induction, "finite")
    # Y = C + A + B in standard normals, with A antithetic: R^2 = 1/3, rho = -1/3, k = 2 and q = 1.
    control = "normal_quantile(x2)"
    response = f"normal_quantile(x1) + {control} + normal_quantile(x3)"
    design = "join(antithetic(iid(1, 1)), iid(2, 2))"
    y, c = e.estimates(design, response, control, replicates=48_000).reshape(2, -1, 12)
    fits = with_own_fits(y, c[:, :, None]).values
    e.within(
        "24 times the variance with 12 groups", (2 - 1) * R(10, 9), sample_variance(fits * 24**0.5)
    )
    e.needs(
        "for an integrand that is not monotone",
        formula("variance", "antithetic(iid(1, 1))", "(x1 - 1/2)^2"),
        formula("variance", "iid(2, 1)", "(x1 - 1/2)^2"),
        at_most=True,
    )


@claim(
    "aw.proposition-3.asymptotic",
    "Proposition 3",
    "If the conditioned controls have a positive definite covariance matrix, conditioning both "
    "the response and the controls asymptotically dominates either technique alone.",
    ALL,
)
def proposition_3_asymptotic(e: Experiments) -> None:
    e.proves(on_conditioning.conditioning_and_controls, "asymptotic")
    z, d = (given(f, 3, 0, 1) for f in (MONOTONE, CONTROL))
    (beta,) = e.beta(ONE, z, d)
    both = e.variance(ONE, f"{z} - ({beta})*({d})")
    e.below("against controls alone", both, _controlled(ONE, MONOTONE, CONTROL))
    e.below("against conditioning alone", both, formula("variance", ONE, z))
    e.needs(
        "for a coefficient that does not solve the normal equations",
        formula("variance", "iid(1, 1)", "x1^3", controls="x1^2", beta=3),
        formula("variance", "iid(1, 1)", "x1^3"),
        at_most=True,
    )


@claim(
    "aw.proposition-3.finite-sample",
    "Proposition 3",
    "For normal variables, a positive definite covariance matrix of the conditioned controls, "
    "and n > q + 2, conditioning with q controls is no worse than controls alone; and no worse "
    "than conditioning alone if n >= q / R^2 + 2. That it is unbiased is cited from Lavenberg "
    "and Welch, and not mechanized.",
    ALL,
)
def proposition_3_finite(e: Experiments) -> None:
    e.proves(on_conditioning.conditioning_and_controls, "finite")
    q, r2 = sp.symbols("q r2", positive=True)
    # Given the controls, the variance is (1/n + d' S^-1 d) times the residual one, and E[S^-1] =
    # 1/(n - q - 2).
    factor = (1 - r2) * (1 + q / (n - q - 2))
    e.equal("1 less the variance ratio", 1 - factor, r2 * (n - (q / r2 + 2)) / (n - q - 2))
    draws = np.random.default_rng(e.seed()).standard_normal((4000, 12, 3))
    fits = np.array([from_replicates(own.sum(axis=1), own[:, 1:]).estimate for own in draws])
    e.within(
        "the variance at n = 12, q = 2, R^2 = 2/3",
        factor.subs({n: 12, q: 2, r2: R(2, 3)}) * R(3, 12),
        sample_variance(fits),
    )
    e.needs(
        "below that size, at n = 5, q = 2 and R^2 = 1/2: the variance ratio",
        factor.subs({n: 5, q: 2, r2: R(1, 2)}),
        1,
        at_most=True,
    )


@claim(
    "aw.example-2.normal",
    "Example 2",
    "If (Y, C, X) is nonsingular normal, then (Z, D) is normal and condition 11 holds; D has a "
    "positive definite covariance exactly when Cov(C, X) has rank q, the number of controls.",
    "generic covariances, with one or two controls and as many conditioning variables or fewer",
    printed="Nonsingular normality alone makes the covariance of D positive definite.",
    severity="slip",
)
def example_2(e: Experiments) -> None:
    a, b, c = sp.symbols("a b c")
    covariance = sp.Matrix([[1, a, b], [a, 1, c], [b, c, 1]])  # of Y, C and X
    slopes = covariance[:2, 2] / covariance[2, 2]
    e.equal("Z and D are these multiples of X", slopes, [b, c])
    e.equal(
        "Var(C | X), which is a principal minor and so positive",
        covariance[1, 1] - slopes[1] ** 2,
        covariance[1:, 1:].det(),
    )
    cross, (u, v, w) = sp.Matrix(2, 2, sp.symbols("c:4")), sp.symbols("u v w")
    own = sp.Matrix([[u, v], [v, w]])  # of X
    e.equal(
        "for q = 2, det Cov(D) is det Cov(C, X)^2 / det Cov(X)",
        (cross * own.inv() * cross.T).det(),
        cross.det() ** 2 / own.det(),
    )
    e.equal("with one X for two controls it is 0", (cross[:, 0] * cross[:, 0].T / u).det(), 0)
    independent = {a: R(1, 2), b: R(1, 2), c: 0}
    law, spread = covariance.subs(independent), slopes[1].subs(independent) ** 2
    e.refutes(
        "with C independent of X, and both correlated 1/2 with Y, D is constant",
        law.is_positive_definite and spread == 0,
        f"Cov(Y, C, X) has the determinant {law.det()}, and Var D = {spread}",
    )
    x, control = "normal_quantile(x1)", "normal_quantile(x2)"
    products = e.estimates("iid(100, 2)", f"{x}*{control}")[0]
    e.within("and the run's covariance of C with X", 0, sample_mean(products), scale=0.01)


@claim(
    "aw.proposition-4.latin-hypercube",
    "Proposition 4",
    "For a bounded Y, a Latin hypercube asymptotically dominates controls that are sums of "
    "functions of single inputs, where those inputs are sampled by inversion, and are "
    "independent of each other and of the rest.",
    ALL,
)
def proposition_4(e: Experiments) -> None:
    e.proves(on_conditioning.latin_hypercube_against_controls, "alone")
    parameter = _parameter(e, MONOTONE)
    e.below(f"against the control {CONTROL}", parameter, _controlled(ONE, MONOTONE, CONTROL))
    best = " + ".join(given(MONOTONE, 3, j) for j in range(3))
    e.equal("the best additive control only ties", parameter, _controlled(ONE, MONOTONE, best))
    rival = _controlled(ONE, MONOTONE, "x1*x2 + x1^2*x3 + x2*x3*9/10")
    e.needs("against a control that is not additive", parameter, rival, at_most=True)


@claim(
    "aw.proposition-5.dominates-all",
    "Proposition 5",
    "Let Y be bounded, X a subset of the inputs, and the controls sums of functions of single "
    "inputs, where those inputs are sampled by inversion, and are independent of each other and "
    "of the rest; given X, let their conditional expectations have a positive definite "
    "covariance matrix. If E[Y | X] = E[Y | U_j, j in I_X], as for Proposition 1, conditioning "
    "with a Latin hypercube asymptotically dominates conditioning with controls, and each "
    "technique alone.",
    ALL,
    printed="It dominates them for any conditioning vector that is a subset of the input variates.",
    severity="substantive",
)
def proposition_5(e: Experiments) -> None:
    e.proves(on_conditioning.latin_hypercube_against_controls, "conditioned")
    z, d = (given(f, 3, 0, 1) for f in (MONOTONE, CONTROL))
    parameter = _parameter(e, z)
    rivals = {
        "conditioning with controls": _controlled(ONE, z, d),
        "conditioning": formula("variance", ONE, z),
        "controls": _controlled(ONE, MONOTONE, CONTROL),
        "the Latin hypercube": _parameter(e, MONOTONE),
    }
    for name, rival in rivals.items():
        e.below(f"against {name}", parameter, rival)
    # V1 = U1 U2 and V2 = U1 + U2 are dependent variates, as the paper allows; V3 and V4 are
    # uniform.
    response, conditioned = "x1 + x2 + x3 + x4", "-2*(1 - x1*x2)/log(x1*x2) + x3 + 1/2"
    alone = e.variance("lhs(256, 4)", response, run="sampled")
    both = e.sampled_variance("lhs(256, 4)", conditioned, 1000)
    e.refutes(
        "for Y = V2 + V3 + V4, C = V3 + V4 and X = (V1, V3), a Latin hypercube alone has the "
        "variance parameter 0, and with conditioning it has not",
        sp.limit(n * formula("variance", "lhs(n, 4)", response), n, sp.oo) == 0
        and both.value - 5 * both.error > 100 * alone,
        f"at n = 256, n times the variance is {float(256 * alone):.2g} alone, and "
        f"{256 * both.value:.2g} with conditioning",
        by_run=True,
    )
    e.needs("without that condition", R(both.value - 5 * both.error), alone, at_most=True)


@claim(
    "aw.section-5.network",
    "section 5",
    "On an activity network every strategy is unbiased, and each combination with conditioning "
    "beats its parts. CV+LH, which stratifies fewer arcs, beats CV but not LH.",
    "P[T > 90] on the thirteen-arc network, with 64 runs to a replicate",
    ours=True,
)
def application(e: Experiments) -> None:
    network = ActivityNetwork.thirteen_arc()
    crude, conditional, path, outside = (
        network.exceeds(90),
        network.conditional(90),
        network.path([0, 3, 7, 9, 10]),
        network.path([0, 3, 7, 10, 12]),
    )
    e.within(
        "the mean of the control path",
        path.known_integral,
        sample_mean(e.estimates("iid(64, 13)", path)[0]),
    )
    e.show("that mean", path.known_integral)

    def strategy(
        design: str, f: Integrand, control: Integrand | None = None, replicates: int = 6000
    ) -> tuple[Sampled, Sampled]:
        values = e.replicates(design, f, controls=control, replicates=replicates)
        return sample_mean(values), sample_variance(values)

    # The path's arcs are 0, 3, 7, 9 and 10; the others get the Latin hypercube.
    mixed = (
        "join("
        + ", ".join("iid(64, 1)" if k in (0, 3, 7, 9, 10) else "lhs(64, 1)" for k in range(13))
        + ")"
    )
    plain, mirrored, latin = "iid(64, 13)", "antithetic(iid(32, 13))", "lhs(64, 13)"
    found = {
        "direct": strategy(plain, crude, replicates=_CLOSE_RACE),
        "AV": strategy(mirrored, crude),
        "LH": strategy(latin, crude),
        "CV": strategy(plain, crude, path, _CLOSE_RACE),
        "CE": strategy(plain, conditional, replicates=_CLOSE_RACE),
        "CV+LH": strategy(mixed, crude, path),
        "CE+CV": strategy(plain, conditional, outside),
        "CE+AV": strategy(mirrored, conditional, replicates=_CLOSE_RACE),
        "CE+LH": strategy(latin, conditional),
    }
    best = found["CE+LH"][0]
    for name, (mean, variance) in found.items():
        e.within(
            f"{name} agrees with CE+LH; it gains a factor of "
            f"{found['direct'][1].value / variance.value:.3g}",
            0,
            Sampled(mean.value - best.value, float(np.hypot(mean.error, best.error))),
            scale=best.value / 30,
        )
    for better, worse in (
        ("CE", "direct"),
        ("CV", "direct"),
        ("LH", "CV"),
        ("CV+LH", "CV"),
        ("CE+CV", "CE"),
        ("CE+CV", "CV"),
        ("CE+AV", "AV"),
        ("CE+LH", "CE+CV"),
        ("CE+LH", "LH"),
        ("CE+LH", "CE"),
        ("CE+AV", "CE"),
        ("LH", "CV+LH"),
    ):
        e.less(f"{better} has a smaller variance than {worse}", found[better][1], found[worse][1])
