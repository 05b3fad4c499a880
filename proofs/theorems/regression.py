"""Controls: the normal equations, and what a wrong coefficient costs."""

import sympy as sp

from proofs.logic.facts import Fact, below, equal, square
from proofs.logic.proof import Function, Proof
from proofs.logic.terms import (
    OMEGA,
    E,
    Variable,
    cov,
    delta,
    total,
    var,
)
from proofs.logic.theorem import Theory


def spread(x: sp.Expr) -> Fact:
    """A variance is the mean of a square."""
    return square(x - E(x)).total(OMEGA)


def least_variance(
    p: Proof, y: sp.Expr, c: sp.Expr, j: Variable, name: str
) -> tuple[Function, Function, Fact]:
    """For a response y and controls c, in j: the best coefficients, any others, and the
    comparison.
    """
    beta = p.function("beta", "beta(j) are coefficients that solve the normal equations")
    b = p.function("b", "b(j) are any other coefficients")
    best = y - total(beta(j) * c, j)
    other = y - total(b(j) * c, j)
    normal = p.suppose(
        "the normal equations: what is left is uncorrelated with each control",
        equal(cov(c, best), 0),
    )
    error = total((b(j) - beta(j)) * c, j)
    loss = p.identity(
        "expanding the variance, the cross term drops out",
        var(other),
        var(best) + var(error),
        (normal * (b(j) - beta(j))).total(j),
    )
    least = p.inequality(
        "a variance is the mean of a square", var(best), var(other), loss, spread(error)
    )
    none = p.inequality(
        "the same with b = 0",
        var(best),
        var(y),
        (normal * beta(j)).total(j),
        spread(total(beta(j) * c, j)),
    )
    p.conclude(loss, least, none, name=name)
    return beta, b, normal


@Theory
def controls(p: Proof) -> None:
    """For any joint law, so for the averages over any design."""
    (j,) = p.indices("j", p.count("J", "the number of controls"), "controls")
    y = p.function("Y", "Y is the estimate with no control, under any design")(OMEGA)
    c = p.function("H", "H(j) is the estimate of control j, from the same points")(j, OMEGA)
    beta, b, normal = least_variance(p, y, c, j, "best")
    left = p.identity(
        "so the least variance is Var[Y] (1 - R^2), where R^2 Var[Y] is the last sum",
        var(y - total(beta(j) * c, j)),
        var(y) - total(beta(j) * cov(c, y), j),
        (normal * beta(j)).total(j),
    )
    p.conclude(left, name="best")

    theta = p.function("theta", "theta(j) is the known mean of control j")
    change = p.identity(
        "subtracting the two estimates of equation 9",
        (y - total(b(j) * (c - theta(j)), j)) - (y - total(beta(j) * (c - theta(j)), j)),
        -total((b(j) - beta(j)) * (c - theta(j)), j),
    )
    p.conclude(change, name="change")

    good = p.symbol("g", "the average of a part of f that the design integrates exactly")
    part = p.function("h", "h(j) is the same for control j")
    same = p.identity(
        "constants leave the variance alone at every b, and so its minimizer",
        var(y + good - total(b(j) * (c + part(j)), j)),
        var(y - total(b(j) * c, j)),
    )
    p.conclude(same, name="good parts")


@Theory
def one_control(p: Proof) -> None:
    y = p.function("Y", "Y is the estimate with no control")(OMEGA)
    c = p.function("C", "C is the estimate of the control")(OMEGA)
    b = p.symbol("b", "any coefficient")
    p.suppose("the control varies", below(0, var(c)))
    best = p.let("beta", "the best coefficient", cov(y, c) / var(c))()
    loss = p.identity(
        "completing the square", var(y - b * c), var(y - best * c) + (b - best) ** 2 * var(c)
    )
    least = p.inequality(
        "the last term is a square times a variance",
        var(y - best * c),
        var(y - b * c),
        loss,
        square(b - best) * spread(c),
    )
    p.conclude(loss, least, name="best")
    r = p.symbol("r", "the ratio of the coefficient in use to the best one")
    harm = p.identity(
        "the change of variance has the sign of (r - 1)^2 - 1 = r (r - 2), unless beta is 0",
        var(y - r * best * c) - var(y),
        best**2 * var(c) * ((r - 1) ** 2 - 1),
    )
    p.conclude(harm, name="harm")


@Theory
def weighted_estimator(p: Proof) -> None:
    n = p.count("n", "the number of points")
    (i,) = p.indices("i", n, "points")
    (j,) = p.indices("j", p.count("J", "the number of controls"), "controls")
    x = p.function("X", "X(i) is the integrand at point i")
    c = p.function("C", "C(j, i) is control j at point i, less its integral")
    alpha = p.function("alpha", "alpha(i) is the weight of point i")
    beta = p.function("beta", "beta(j, i) is the coefficient of control j at point i")
    mu = p.symbol("mu", "the integral")
    one = p.suppose("the weights add up to 1", equal(total(alpha(i), i), 1))
    mean = p.suppose("each point is uniform", equal(E(x(i, OMEGA)), mu))
    centred = p.suppose("so the controls have the mean 0", equal(E(c(j, i, OMEGA)), 0))
    adjustment = total(beta(j, i) * c(j, i, OMEGA), j, i)
    estimate = total(alpha(i) * x(i, OMEGA), i) - adjustment
    by = (mean * alpha(i)).total(i), one * mu, (centred * beta(j, i)).total(j, i)
    p.conclude(p.identity("by linearity", E(estimate), mu, *by), name="unbiased")

    b = p.function("b", "b(j) is the coefficient of control j")
    plain = total(x(i, OMEGA) - total(b(j) * c(j, i, OMEGA), j), i) / n
    means = (mean * (1 / n)).total(i), (centred * (b(j) / n)).total(j, i)
    p.conclude(p.identity("by linearity", E(plain), mu, *means), name="equal weights")

    first = x(0, OMEGA)
    form = first - total(alpha(i) * (first - x(i, OMEGA)), i) - adjustment
    p.conclude(
        p.identity("the term of point 0 in the new sum is 0", estimate, form, one * first),
        name="regression form",
    )


@Theory
def linear_system(p: Proof) -> None:
    (j,) = p.indices("j", p.count("K", "n - 1 + n m, the number of free coefficients"), "controls")
    x = p.function("X", "X is the integrand at point 0")(OMEGA)
    d = p.function("D", "D(j) runs through the X - X(i) and each control at each point")(j, OMEGA)
    least_variance(p, x, d, j, "")


@Theory
def monte_carlo_controls(p: Proof) -> None:
    n = p.count("n", "the number of points")
    i, k = p.indices("i k", n, "points")
    (j,) = p.indices("j", p.count("J", "the number of controls"), "controls")
    f = p.function("f", "f is the integrand at one uniform point")(OMEGA)
    h = p.function("h", "h(j) is control j there")(j, OMEGA)
    _, b, _ = least_variance(p, f, h, j, "")
    g = p.function("G", "G(i) is f - sum_j b(j) h(j) at point i")
    single = var(f - total(b(j) * h, j))
    apart = p.suppose(
        "the points are independent and uniform",
        equal(cov(g(i, OMEGA), g(k, OMEGA)), delta(i, k) * single),
    )
    average = total(g(i, OMEGA), i) / n
    p.conclude(
        p.identity(
            "n only scales the variance", var(average), single / n, (apart * n**-2).total(i, k)
        )
    )


@Theory
def least_squares(p: Proof) -> None:
    count = p.count("R", "the number of replicates")
    (r,) = p.indices("r", count, "replicates")
    j, k = p.indices("j k", p.count("J", "the number of controls"), "controls")
    y = p.function("I", "I(r) is the estimate of replicate r")
    h = p.function("H", "H(j, r) is its estimate of control j")
    theta = p.function("theta", "theta(j) is the known mean of control j")
    beta = p.function("beta", "beta(j) is the fitted coefficient")
    b = p.function("b", "b(j) is any coefficient")
    a = p.symbol("a", "any intercept")
    y_bar = p.let("Ibar", "the mean of the estimates", total(y(r), r) / count)()
    h_bar = p.let("Hbar", "the means of the controls", total(h(j, r), r) / count, j)
    rest = p.let(
        "rest", "the residuals", y(r) - y_bar - total(beta(k) * (h(k, r) - h_bar(k)), k), r
    )
    normal = p.suppose("equation 17", equal(total((h(j, r) - h_bar(j)) * rest(r), r), 0))
    estimate = p.let("Ihat", "equation 16", y_bar - total(beta(j) * (h_bar(j) - theta(j)), j))()
    intercept = estimate - total(beta(j) * theta(j), j)
    fitted = p.identity(
        "the line with these values leaves the residuals",
        y(r) - intercept - total(beta(j) * h(j, r), j),
        rest(r),
    )
    change = a - intercept + total((b(j) - beta(j)) * h(j, r), j)
    least = p.inequality(
        "any other line adds the squares of its distance from this one",
        total(rest(r) ** 2, r),
        total((y(r) - a - total(b(j) * h(j, r), j)) ** 2, r),
        (normal * (b(j) - beta(j))).total(j),
        square(change).total(r),
    )
    p.conclude(fitted, least)


@Theory
def strata(p: Proof) -> None:
    (m,) = p.indices("m", p.count("M", "the number of strata"), "strata")
    q = p.function("q", "q(m) is the probability of stratum m", positive=True)(m)
    runs = p.function("n", "n(m) is the number of runs in it", positive=True)(m)
    y = p.function("Y", "Y(m) is the response there")(m, OMEGA)
    c = p.function("C", "C(m) is the control there")(m, OMEGA)
    beta = p.function("beta", "beta(m) is the stratum's own coefficient")(m)
    b = p.symbol("b", "any one coefficient for all strata")
    normal = p.suppose("it is the regression within the stratum", equal(cov(c, y - beta * c), 0))
    within = p.inequality(
        "in each stratum it is the best",
        var(y - beta * c),
        var(y - b * c),
        normal * (b - beta),
        spread((b - beta) * c),
    )
    share = q**2 / runs
    whole = p.inequality(
        "the variance of the stratified estimate adds those up",
        total(share * var(y - beta * c), m),
        total(share * var(y - b * c), m),
        (within * share).total(m),
    )
    p.conclude(whole, name="own coefficients")

    sigma = p.function("sigma", "sigma(m) is the standard deviation there", positive=True)(m)
    budget = p.symbol("N", "the number of runs in all", positive=True)
    spent = p.suppose("the runs add up to N", equal(total(runs, m), budget))
    level = p.let(
        "c", "the optimal runs are n(m) = q(m) sigma(m)/c, with", total(q * sigma, m) / budget
    )()
    excess = total((q * sigma - level * runs) ** 2 / runs, m)
    variance = total(q**2 * sigma**2 / runs, m)
    exact = p.identity(
        "completing the square",
        variance,
        total(q * sigma, m) ** 2 / budget + excess,
        spent * level**2,
    )
    least = p.inequality(
        "the last sum is of squares, which are 0 only for that allocation",
        total(q * sigma, m) ** 2 / budget,
        variance,
        exact,
        (square(q * sigma - level * runs) * (1 / runs)).total(m),
    )
    p.conclude(exact, least, name="allocation")


@Theory
def known_mean(p: Proof) -> None:
    y = p.function("Y", "Y is the average of the first variable")(OMEGA)
    z = p.function("Z", "Z is that of the second, whose mean is known")(OMEGA)
    theta = p.symbol("theta", "the difference of the means")
    tied = p.suppose("the two differ by a constant", equal(y, z + theta))
    by = (tied * (y + z + theta)).total(OMEGA), tied.total(OMEGA) * E(y + z + theta)
    worse = p.identity(
        "with the known mean in place of Z, all the variance of Z is left",
        var(y - E(z)),
        var(z),
        *by,
    )
    by = (tied * (y - z + theta)).total(OMEGA), tied.total(OMEGA) * E(y - z + theta)
    p.conclude(worse, p.identity("the plain difference has none", var(y - z), 0, *by))
