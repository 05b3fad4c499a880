"""Sections 3 to 5: the strategies in pairs, and the thirteen-arc network."""

import numpy as np
import sympy as sp

from numerics.estimators.coefficients import from_replicates
from numerics.estimators.moments import Sampled, sample_mean, sample_variance
from verify.catalogue.aw.correlation_induction import INDUCED, MONOTONE
from verify.catalogue.bll04 import conditioning as example_11
from verify.catalogue.claim import claim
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
    "Conditioning on X never raises the variance of correlation induction if X tells as much about "
    "Y as the random numbers that make it: E[Y | X] = E[Y | U_j, j in I_X]. The paper's Example 1 "
    "meets that.",
    f"{MONOTONE} given each proper subset, and an X that is made of two random numbers, under "
    "antithetics and a Latin hypercube",
    printed="Conditioning never raises it, for any conditioning vector of the form (8).",
    severity="substantive",
)
def proposition_1_first(e: Experiments) -> None:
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


@claim(
    "aw.proposition-1.induction-helps",
    "Proposition 1",
    "The combined estimator is unbiased, and if Z is monotone it is no worse than conditioning "
    "alone.",
    f"{MONOTONE} given x1 and x2",
)
def proposition_1_second(e: Experiments) -> None:
    z = given(MONOTONE, 3, 0, 1)
    for design in INDUCED:
        e.equal("the mean", e.mean(design, z), formula("mean", ONE, MONOTONE))
        e.below(
            f"under {design}",
            e.variance(design, z),
            formula("variance", "iid(2, 3)", z),
            strictly=False,
        )
    e.below(
        "without monotonicity it can be worse",
        formula("variance", "iid(2, 1)", "(x1 - 1/2)^2"),
        e.variance("antithetic(iid(1, 1))", "(x1 - 1/2)^2"),
    )


@claim(
    "aw.proposition-2.controls-and-induction",
    "Proposition 2",
    "Inducing correlation in the inputs that the control does not use multiplies its asymptotic "
    "variance by 1 + (k - 1) rho / (1 - R^2), at most 1.",
    f"{MONOTONE} with the control {CONTROL}",
)
def proposition_2(e: Experiments) -> None:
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


@claim(
    "aw.proposition-3.asymptotic",
    "Proposition 3",
    "Conditioning both the response and the control asymptotically dominates either technique "
    "alone.",
    f"{MONOTONE} with the control {CONTROL}, given x1 and x2",
)
def proposition_3_asymptotic(e: Experiments) -> None:
    z, d = (given(f, 3, 0, 1) for f in (MONOTONE, CONTROL))
    (beta,) = e.beta(ONE, z, d)
    both = e.variance(ONE, f"{z} - ({beta})*({d})")
    e.below("against controls alone", both, _controlled(ONE, MONOTONE, CONTROL))
    e.below("against conditioning alone", both, formula("variance", ONE, z))


@claim(
    "aw.proposition-3.finite-sample",
    "Proposition 3",
    "For normal variables, fitting q controls pays as soon as n >= q / R^2 + 2.",
    "all n, q and R^2, given the loss factor (n - 2)/(n - q - 2); a run at n = 12 and q = 2",
)
def proposition_3_finite(e: Experiments) -> None:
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
    "A Latin hypercube asymptotically dominates controls that are sums of functions of single "
    "inputs.",
    f"all n, for {MONOTONE}",
)
def proposition_4(e: Experiments) -> None:
    parameter = _parameter(e, MONOTONE)
    e.below(f"against the control {CONTROL}", parameter, _controlled(ONE, MONOTONE, CONTROL))
    best = " + ".join(given(MONOTONE, 3, j) for j in range(3))
    e.equal("the best additive control only ties", parameter, _controlled(ONE, MONOTONE, best))
    e.below(
        "a control that is not additive can win",
        _controlled(ONE, MONOTONE, "x1*x2 + x1^2*x3 + x2*x3*9/10"),
        parameter,
    )


@claim(
    "aw.proposition-5.dominates-all",
    "Proposition 5",
    "Conditioning with a Latin hypercube asymptotically dominates conditioning with controls, "
    "and each technique alone.",
    f"all n, for {MONOTONE} given x1 and x2",
)
def proposition_5(e: Experiments) -> None:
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
