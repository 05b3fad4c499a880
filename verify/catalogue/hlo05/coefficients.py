"""Sections 3 and 4: the best coefficient under Monte Carlo, and under RQMC."""

from typing import Any

import numpy as np
import sympy as sp

from numerics.estimators.coefficients import at_coefficients, with_own_fits
from numerics.estimators.moments import Sampled, sample_mean
from proofs.theorems import examples as on_examples
from proofs.theorems import regression as on_regression
from verify.catalogue.claim import ALL, claim
from verify.catalogue.experiments import Experiments, R, formula, formula_list, n
from verify.estimation.estimator import estimate
from verify.reading.designs import as_design

RULE = "shift(lattice(n, [1]))"
M = sp.Symbol("M", positive=True, integer=True)


def fitted(
    e: Experiments, design: str, f: Any, controls: Any, repeats: int = 12, **options: Any
) -> Sampled:
    """The first coefficient that ``estimate`` fits, over independent calls."""
    found = [
        estimate(design, f, controls=controls, seed=e.seed(), **options) for _ in range(repeats)
    ]
    betas = np.array([float(result.beta[0]) for result in found])
    # Few repeats: widen the error so that five of them keep their meaning under Student's law.
    return Sampled(float(betas.mean()), 2 * sample_mean(betas).error)


@claim(
    "hlo05.equation-9.unbiased",
    "equation 9",
    "With uniform points the controlled estimate is unbiased for every fixed coefficient.",
    ALL,
)
def unbiased(e: Experiments) -> None:
    e.proves(on_regression.weighted_estimator, "equal weights")
    for beta in ("0", "7/3", "-5"):
        e.equal(
            f"beta = {beta}", e.mean(RULE, f"x1^3 - ({beta})*(x1^2 - 1/3)", sizes=(3,)), R(1, 4)
        )
    e.needs(
        "at points that are not uniform", formula("mean", "centered_lhs(2, 1)", "x1^2"), R(1, 3)
    )


@claim(
    "hlo05.equation-11.monte-carlo",
    "equations 10-11",
    "Under Monte Carlo the best coefficients solve the normal equations of f on h, whatever n is.",
    ALL,
)
def monte_carlo(e: Experiments) -> None:
    e.proves(on_regression.monte_carlo_controls)
    x = sp.Symbol("x")
    h = sp.Matrix([x - R(1, 2), x**2 - R(1, 3)])
    stated = (h * h.T).integrate((x, 0, 1)).solve((h * x**4).integrate((x, 0, 1)))
    e.equal("the coefficients", e.beta("iid(n, 1)", "x1^4", "x1", "x1^2", sizes=(2,)), list(stated))
    e.needs(
        "for dependent points",
        formula_list("beta", "stratified(4, 1)", "x1^3", controls="x1")[0],
        formula_list("beta", "iid(1, 1)", "x1^3", controls="x1")[0],
    )


@claim(
    "hlo05.equation-13.error",
    "equation 13",
    "Estimating the coefficient changes the estimate by -(beta_hat - beta)^T (H_hat - theta).",
    ALL,
    printed="The change is +(beta_hat - beta)^T (H_hat - theta).",
    severity="slip",
)
def equation_13(e: Experiments) -> None:
    e.proves(on_regression.controls, "change")
    average, offset, beta, fit = sp.symbols("I_hat d beta beta_hat")
    change = (average - fit * offset) - (average - beta * offset)
    e.equal("by equation 9, with d = H_hat - theta", change, -(fit - beta) * offset)
    seed, design = e.seed(), "iid(8, 1)"
    own, fixed = (
        estimate(design, "x1^2", controls="x1", coefficient=c, replicates=2, seed=seed)
        for c in ("mc", 1)
    )
    stated = (float(own.beta[0]) - 1) * (as_design(design).sample(2, seed=seed).mean() - 0.5)
    found = float(own.estimate) - float(fixed.estimate)
    e.refutes(
        "in a run with 16 points and the control x1, the change is minus the printed term",
        abs(found + stated) < 1e-14 < abs(stated),
        f"the change is {found:.6g}, and the printed term {stated:.6g}",
        by_run=True,
    )


@claim(
    "hlo05.section-3.small-bias",
    "section 3, after equation 13",
    "Fitting the coefficient on the same points leaves a bias of order 1/n.",
    "x1^2 with the control x1, at n = 200",
)
def small_bias(e: Experiments) -> None:
    # To first order the bias is -E[residual (h - theta)^2] / (n Var h).
    (beta,) = e.beta("iid(1, 1)", "x1^2", "x1")
    constant = -12 * formula("mean", "iid(1, 1)", f"(x1^2 - 1/3 - {beta}*(x1 - 1/2))*(x1 - 1/2)^2")
    x = as_design("iid(200, 1)").sample(8000, seed=e.seed())
    response, offsets = x[:, :, 0] ** 2, x - 0.5
    fixed = at_coefficients(response.mean(axis=1), offsets.mean(axis=1), np.array([float(beta)]))
    changes = with_own_fits(response, offsets).values - fixed.values
    e.within("n times the bias", constant, sample_mean(200 * changes))


@claim(
    "hlo05.section-3.quadratic-loss",
    "section 3, last paragraph",
    "A wrong coefficient costs the variance of (beta - best)^T H, which is quadratic in its "
    "error. The paper's consequence, that a fitted one costs a share O_p(1/n), is not mechanized.",
    ALL,
)
def quadratic_loss(e: Experiments) -> None:
    e.proves(on_regression.controls, "best")
    for design in ("iid(n, 1)", RULE):
        best, least, own = (
            e.beta(design, "x1^3", "x1^2", run=False)[0],
            formula("variance", design, "x1^3", controls="x1^2"),
            formula("variance", design, "x1^2"),
        )
        for beta in (R(0), R(1, 2), R(3)):
            e.equal(
                f"beta = {beta} under {design}",
                e.variance(design, f"x1^3 - {beta}*x1^2", sizes=(2,)),
                least + (beta - best) ** 2 * own,
            )
    e.needs(
        "for a coefficient that does not solve the normal equations",
        formula("variance", "shift(lattice(3, [1]))", "x1^3", controls="x1^2", beta=3),
        formula("variance", "shift(lattice(3, [1]))", "x1^3"),
        at_most=True,
    )


@claim(
    "hlo05.equation-15.rqmc",
    "equations 14-15",
    "Under RQMC the best coefficients regress the average of f on the averages of h, and they "
    "are never worse than no control.",
    ALL,
)
def equation_15(e: Experiments) -> None:
    e.proves(on_regression.controls, "best")
    (beta,) = e.beta(RULE, "x1^3", "x1^2")
    e.equal(
        "the coefficient",
        beta,
        e.covariance(RULE, "x1^3", "x1^2") / formula("variance", RULE, "x1^2"),
    )
    e.equal("at n = 1", beta.subs(n, 1), e.beta("iid(1, 1)", "x1^3", "x1^2")[0])
    e.holds("it depends on n", beta.has(n))
    e.beta("owen(sobol(2, 2))", "x1^2*x2^2", "x1*x2", "x1")
    e.needs(
        "for a coefficient that does not solve the normal equations",
        formula("variance", "shift(lattice(3, [1]))", "x1^3", controls="x1^2", beta=3),
        formula("variance", "shift(lattice(3, [1]))", "x1^3"),
        at_most=True,
    )


@claim(
    "hlo05.section-4.good-parts",
    "section 4",
    "Parts of f and h that the design integrates exactly do not affect the coefficient, and a "
    "control with no variance is redundant.",
    ALL,
)
def good_parts(e: Experiments) -> None:
    e.proves(on_regression.controls, "good parts")
    design = "stratified(4, 1)"
    plain = e.beta(design, "x1^3", "x1^2")
    e.equal(
        "with steps added to both",
        e.beta(design, "x1^3 + 9*(x1 < 1/4)", "x1^2 - floor(4*x1)", run=False),
        plain,
    )
    e.equal(
        "with a step as a second control",
        e.beta(design, "x1^3", "x1^2", "x1 < 1/2", run=False),
        [*plain, 0],
    )
    e.needs(
        "for a step that the strata do not fit",
        formula_list("beta", design, "x1^3 + (x1 < 1/3)", controls="x1^2")[0],
        plain[0],
    )


@claim(
    "hlo05.equation-12.on-rqmc-points",
    "equation 12 and section 4",
    "Regression on RQMC points estimates the Monte Carlo coefficient, not the RQMC one.",
    "x1^3 with the control x1^2 on 4,096 strata",
)
def on_rqmc_points(e: Experiments) -> None:
    design = "stratified(4096, 1)"
    usual, best = (e.beta(d, "x1^3", "x1^2", run=False)[0] for d in ("iid(1, 1)", design))
    found = fitted(e, design, "x1^3", "x1^2", coefficient="mc", replicates=2)
    e.within("the fitted coefficient", usual, found)
    e.less("it is below the RQMC one", found, Sampled(float(best), 0.0))


def sawtooth(teeth: int) -> str:
    return f"(1 + 2*floor({teeth}*x1) - {teeth}*x1)/{teeth}"


def _tooth_mean(expr: sp.Expr, within: bool = False) -> sp.Expr:
    """For any M: with x = (k + t)/M, the mean over t, and unless ``within`` over the teeth k."""
    k, t = sp.symbols("k t")
    inner = sp.integrate(
        sp.expand(expr.subs({sp.Symbol("f"): (1 + k - t) / M, sp.Symbol("x"): (k + t) / M})),
        (t, 0, 1),
    )
    return sp.factor(inner if within else sp.summation(inner, (k, 0, M - 1)) / M)


def _sawtooth_variances() -> tuple[sp.Expr, sp.Expr, sp.Expr, sp.Expr]:
    """Monte Carlo's coefficient, its variances without and with it, and the stratified variance in
    beta.
    """
    f, x, beta = sp.symbols("f x beta")
    total, cross = _tooth_mean(f**2) - _tooth_mean(f) ** 2, _tooth_mean(f * (x - R(1, 2)))
    stratified = (_tooth_mean((f - beta * x) ** 2, True) - _tooth_mean(f - beta * x, True) ** 2) / M
    return 12 * cross, total, total - 12 * cross**2, sp.factor(stratified)


@claim(
    "hlo05.section-4-1.monte-carlo",
    "section 4.1",
    "For the sawtooth with a whole number M of teeth and the control x, Monte Carlo's "
    "coefficient is 1 - 2/M^2, and leaves 4 sigma^2 (M^-2 - M^-4): a factor of 625.25 at M = 50.",
    ALL,
    example=True,
)
def sawtooth_monte_carlo(e: Experiments) -> None:
    e.proves(on_examples.sawtooth, "monte carlo")
    beta, total, left, _ = _sawtooth_variances()
    e.equal(
        "the coefficient and the variance",
        [beta, left],
        [1 - 2 / M**2, 4 * total * (M**-2 - M**-4)],
    )
    e.printed("the factor at M = 50", (total / left).subs(M, 50), "625.25")
    e.equal(
        "derived afresh at M = 50", e.beta("iid(1, 1)", "hlo05_sawtooth", "x1")[0], beta.subs(M, 50)
    )


@claim(
    "hlo05.section-4-1.stratified",
    "section 4.1",
    "With M strata the sawtooth has the variance 1/(12 M^3), and the coefficient -1 removes it.",
    ALL,
    example=True,
)
def sawtooth_stratified(e: Experiments) -> None:
    e.proves(on_examples.sawtooth, "strata")
    stratified, beta = _sawtooth_variances()[3], sp.Symbol("beta")
    e.equal(
        "the variance at 0 and at -1",
        [stratified.subs(beta, 0), stratified.subs(beta, -1)],
        [1 / (12 * M**3), 0],
    )
    e.equal(
        "derived afresh at M = 4",
        [
            e.variance("stratified(4, 1)", sawtooth(4)),
            *e.beta("stratified(4, 1)", sawtooth(4), "x1"),
        ],
        [R(1, 12 * 64), -1],
    )


@claim(
    "hlo05.section-4-1.harm",
    "section 4.1",
    "With M strata, Monte Carlo's coefficient multiplies the stratified variance by (2 - "
    "2/M^2)^2, about 4 for large M: it nearly doubles the standard deviation.",
    ALL,
    printed="It approximately doubles the variance.",
    severity="substantive",
    example=True,
)
def sawtooth_harm(e: Experiments) -> None:
    e.proves(on_examples.sawtooth, "harm")
    usual, _, _, stratified = _sawtooth_variances()
    factor = stratified.subs(sp.Symbol("beta"), usual) * 12 * M**3
    e.equal("the factor", factor, (2 - 2 / M**2) ** 2)
    harmed = e.variance(
        "stratified(50, 1)", f"hlo05_sawtooth - {usual.subs(M, 50)}*x1", run="sampled"
    )
    e.equal("derived afresh at M = 50", harmed * 12 * 50**3, factor.subs(M, 50))
    e.misprinted("the factor at M = 50", factor.subs(M, 50), "2")
