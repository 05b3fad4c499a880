"""Conditional expectations, alone and with other techniques."""

import sympy as sp

from proofs.logic.facts import Fact, at_most, below, equal, square
from proofs.logic.proof import Proof
from proofs.logic.terms import (
    OMEGA,
    E,
    Kind,
    Space,
    cov,
    total,
    var,
)
from proofs.logic.theorem import Theory
from proofs.theorems.regression import spread

LOSS = (
    "for normal variables, fitting q controls leaves no bias, and costs the factor "
    "(n - 2)/(n - q - 2) (Lavenberg and Welch 1981)"
)
FITTED = (
    "a fitted control estimator has the residual variance as its variance parameter (Nelson 1990)"
)
DEFINING = "X - E[X | G] is orthogonal to whatever G determines"


def conditioned(p: Proof, y: sp.Expr, z: sp.Expr) -> tuple[Fact, Fact, Fact]:
    """For z = E[y | G]: the means are equal, the variance splits, and it does not rise."""
    mean = p.cite(DEFINING, equal(E(y - z), 0))
    orthogonal = p.cite(DEFINING, equal(E((y - z) * z), 0))
    split = p.identity(
        "the cross term drops out", var(y), var(z) + E((y - z) ** 2), orthogonal, mean * E(y + z)
    )
    lower = p.inequality(
        "the last term is the mean of a square", var(z), var(y), split, square(y - z).total(OMEGA)
    )
    return mean, split, lower


@Theory
def conditional_variance(p: Proof) -> None:
    y = p.function("Y", "Y is the response")(OMEGA)
    z = p.function("Z", "Z is E[Y | X], so that E[(Y - Z)^2] is E[Var(Y | X)]")(OMEGA)
    _, split, lower = conditioned(p, y, z)
    p.conclude(split, lower)


@Theory
def single_point(p: Proof) -> None:
    x = p.function("X", "X is the integrand at the point")(OMEGA)
    y = p.function("Y", "Y is E[X | G]")(OMEGA)
    mean = p.cite(DEFINING, equal(E(y - x), 0))
    orthogonal = p.cite(DEFINING, equal(E((y - x) * y), 0))
    p.conclude(p.identity("so the numerator of b* is 0", cov(y, y - x), 0, orthogonal, mean * E(y)))


@Theory
def difference_control(p: Proof) -> None:
    n = p.count("n", "the number of points")
    i, j = p.indices("i j", n, "points")
    x = p.function("X", "X(i) is the integrand at point i")
    y = p.function("Y", "Y(i) is E[X(i) | G_i]")
    z = p.function("Z", "Z(i, j) is E[X(i) | G_j]")(i, j, OMEGA)
    same = p.suppose("the two agree", equal(z, y(i, OMEGA)))
    c = y(i, OMEGA) - x(i, OMEGA)
    mean = p.cite(DEFINING, equal(E(c), 0))
    orthogonal = p.cite(DEFINING, equal(E((z - x(i, OMEGA)) * y(j, OMEGA)), 0))
    by = orthogonal, (same * y(j, OMEGA)).total(OMEGA), mean * E(y(j, OMEGA))
    pair = p.identity("so each control is uncorrelated with each Y(j)", cov(y(j, OMEGA), c), 0, *by)
    averages = cov(total(y(j, OMEGA), j) / n, total(c, i) / n)
    p.conclude(p.identity("so the numerator of b* is 0", averages, 0, (pair * n**-2).total(i, j)))


@Theory
def conditioning_and_induction(p: Proof) -> None:
    k = p.count("k", "the number of dependent replications")
    (i,) = p.indices("i", k, "replications")
    (v,) = Space("other inputs", Kind.MEASURE).variables("v")
    y = p.function(
        "Y",
        "Y(i, v) is replication i. It is random through the columns in I_X, and v stands for the "
        "other columns, which are independent of those",
    )
    z = p.function("Z", "Z(i) is E[Y | X] in replication i")
    given = p.suppose(
        "X tells as much about Y as the numbers that make it",
        equal(total(y(i, v, OMEGA), v), z(i, OMEGA)),
    )
    a = p.let(
        "A", "the estimate with correlation induction", total(y(i, v, OMEGA), i) / k, v, OMEGA
    )(v, OMEGA)
    b = p.let("B", "the same with conditioning", total(z(i, OMEGA), i) / k, OMEGA)(OMEGA)
    inner = p.identity(
        "B is the mean of A over the other columns", total(a, v), b, (given * (1 / k)).total(i)
    )
    mean = p.identity("so the two have one mean", E(total(a, v)), E(b), inner.total(OMEGA))
    lower = p.inequality(
        "and the variance of A exceeds that of B by the mean of (A - B)^2",
        var(b),
        E(total(a**2, v)) - E(total(a, v)) ** 2,
        (inner * b).total(OMEGA),
        mean * E(total(a, v) + b),
        square(a - b).total(OMEGA, v),
    )
    p.conclude(mean, lower)


@Theory
def conditioning_and_controls(p: Proof) -> None:
    (j,) = p.indices("j", (q := p.count("q", "the number of controls")), "controls")
    y = p.function("Y", "Y is the response")(OMEGA)
    c = p.function("C", "C(j) is control j")(j, OMEGA)
    z = p.function("Z", "Z is E[Y | X]")(OMEGA)
    d = p.function("D", "D(j) is E[C(j) | X]")(j, OMEGA)
    beta = p.function("beta", "beta(j) are the best coefficients of D for Z")(j)
    b = p.function("b", "b(j) are the best coefficients of C for Y")(j)
    normal = p.suppose("the normal equations", equal(cov(d, z - total(beta * d, j)), 0))
    both = p.let("V", "the residual variance with both techniques", var(z - total(beta * d, j)))()
    alone = p.inequality(
        "against conditioning alone",
        both,
        var(z),
        (normal * beta).total(j),
        spread(total(beta * d, j)),
    )
    other = z - total(b * d, j)
    best = p.inequality(
        "beta is the best for Z",
        both,
        var(other),
        (normal * (b - beta)).total(j),
        spread(total((b - beta) * d, j)),
    )
    controlled = y - total(b * c, j)
    lower = conditioned(p, controlled, other)[2]
    last = p.inequality("against controls alone", both, var(controlled), best, lower)
    first, second = (
        p.symbol(f"s_{name}", f"the variance parameter of {name}") for name in ("CECV", "CV")
    )
    by = p.cite(FITTED, equal(first, both)), p.cite(FITTED, equal(second, var(controlled)))
    p.conclude(
        p.inequality("so it dominates controls", first, second, *by, last),
        p.inequality("and conditioning", first, var(z), by[0], alone),
        name="asymptotic",
    )

    n = p.count("n", "the number of replications")
    enough = p.suppose("there are more than q + 2 of them", below(q + 2, n))
    loss = (n - 2) / (n - q - 2)
    first, second = (
        p.symbol(f"v_{name}", f"n times the variance of {name}") for name in ("CECV", "CV")
    )
    by = (
        p.cite(LOSS, equal(first, loss * both)),
        p.cite(LOSS, equal(second, loss * var(controlled))),
    )
    against_controls = p.inequality(
        "both lose the same factor", first, second, *by, last, last * enough.inverse * q
    )
    r2 = p.symbol("R2", "the squared multiple correlation of Z and D", positive=True)
    explained = p.suppose("by its definition", equal(both, (1 - r2) * var(z)))
    large = p.suppose("the paper's condition", at_most(q / r2 + 2, n))
    against_conditioning = p.inequality(
        "the gain outweighs the loss",
        first,
        var(z),
        by[0],
        explained * loss,
        large * enough.inverse * spread(z) * r2,
    )
    p.conclude(against_controls, against_conditioning, name="finite")


@Theory
def latin_hypercube_against_controls(p: Proof) -> None:
    """The response may be Y itself, or its conditional expectation."""
    (j,) = p.indices("j", p.count("d", "the number of inputs"), "inputs")
    z = p.function("Z", "Z is the response: Y, or with conditioning E[Y | U_j, j in I_X]")(OMEGA)
    a = p.function("a", "a(j) is E[Z | U_j] - E[Z], its main effect in input j")(j, OMEGA)
    c = p.function(
        "c", "c(j) is any function of input j alone; sum_j c(j) is any additive control"
    )(j, OMEGA)
    rest = p.let("R", "what the main effects leave", z - total(a, j), OMEGA)(OMEGA)
    main = (
        "with independent inputs, what the main effects leave is uncorrelated with any function "
        "of one input"
    )
    by = (
        p.cite(main, equal(cov(rest, a), 0)).total(j),
        p.cite(main, equal(cov(rest, c), 0)).total(j),
    )
    parameter = p.symbol("s_LH", "the variance parameter of Z under a Latin hypercube")
    stein = p.cite(
        "the central limit theorem for a bounded response on Latin hypercubes (Stein 1987; Owen "
        "1992)",
        equal(parameter, var(rest)),
    )
    best = p.inequality(
        "any other additive part adds the variance of its distance from the main effects",
        parameter,
        var(z - total(c, j)),
        stein,
        *by,
        spread(total(a - c, j)),
    )
    controlled = p.symbol("s_CV", "the variance parameter of the fitted controls")
    fitted = p.cite(FITTED, equal(controlled, var(z - total(c, j))))
    against = p.inequality("with c for the best control", parameter, controlled, best, fitted)
    p.conclude(against, name="alone")

    y = p.function("Y", "Y is the response before conditioning")(OMEGA)
    whole = p.function(
        "A",
        "A is the best control for the rival with controls, and the sum of the main effects of Y "
        "for a Latin hypercube; sum_j c(j) is its conditional expectation, which is additive too",
    )(OMEGA)
    lower = conditioned(p, y - whole, z - total(c, j))[2]
    rival = p.symbol("s", "the variance parameter of the rival")
    its = p.cite(f"{FITTED}; and so, by Stein, has a Latin hypercube", equal(rival, var(y - whole)))
    p.conclude(
        against,
        p.inequality(
            "against conditioning alone", parameter, var(z), stein, by[0], spread(total(a, j))
        ),
        p.inequality(
            "and against the two rivals without conditioning", parameter, rival, best, lower, its
        ),
        name="conditioned",
    )
