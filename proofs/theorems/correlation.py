"""Negative quadrant dependence, and what it does to monotone responses."""

import sympy as sp

from proofs.logic.facts import Fact, at_most, below, equal, evident
from proofs.logic.proof import Proof
from proofs.logic.rules import ends
from proofs.logic.terms import (
    OMEGA,
    UNIT,
    E,
    cov,
    delta,
    total,
    var,
)
from proofs.logic.theorem import Theory
from proofs.theorems.conditioning import FITTED, LOSS
from proofs.theorems.replicates import equally_correlated


@Theory
def antithetic_quadrants(p: Proof) -> None:
    a, b = UNIT.variables("a b")
    inside = p.element("t", UNIT, "1 if a + b > 1, and else 0")
    both = p.let(
        "P",
        "P[U <= a, 1 - U <= b] is the length of the interval from 1 - b to a",
        inside * (a + b - 1),
        a,
        b,
    )
    p.conclude(
        p.inequality(
            "the difference is (1 - t) a b + t (1 - a) (1 - b)",
            both(a, b),
            a * b,
            ends(inside)[1] * (a * b),
            ends(a)[1] * ends(b)[1] * inside,
        )
    )


@Theory
def hypercube_quadrants(p: Proof) -> None:
    k = p.count("k", "the number of strata")
    i, j = p.indices("i j", k, "strata")
    several = p.suppose("there are two or more", below(1, k))
    f = p.function(
        "p", "p(i) is the share of stratum i that lies below a, so that a = sum_i p(i)/k"
    )
    g = p.function("q", "q(i) is the same for b")
    alike = p.suppose(
        "both shares fall from stratum to stratum", at_most(0, (f(i) - f(j)) * (g(i) - g(j)))
    )
    both = p.let(
        "P",
        "two points lie in two different strata, all pairs of which are equally likely; so P[U "
        "<= a, V <= b] is",
        total((1 - delta(i, j)) * f(i) * g(j), i, j) / (k * (k - 1)),
    )()
    certificate = (alike * several.inverse * k**-2).total(i, j)
    p.conclude(
        p.inequality(
            "Chebyshev's sum inequality", both, total(f(i), i) * total(g(i), i) / k**2, certificate
        )
    )


def negative_covariance(p: Proof) -> tuple[sp.Expr, Fact]:
    """The covariance of two replications, and that it is not positive."""
    d = p.count("d", "the number of inputs")
    (j,) = p.indices("j", d, "inputs")
    s, t = UNIT.variables("s t")
    covariance = p.function(
        "c",
        "c(j) is the covariance of the two replications, each averaged over its inputs from j on",
    )
    gap = p.function(
        "H", "H(j, s, t) is P[U_j <= s, V_j <= t] - s t, for the two replications' input j"
    )(j, s, t)
    first = p.function(
        "dW", "dW(j, s) is the increment at s, in input j, of the first, averaged over later inputs"
    )
    second = p.function("dV", "dV(j, t) is that of the second")
    increments = first(j, s, OMEGA) * second(j, t, OMEGA)
    induced = p.function(
        "L", "L(j) is 1 if input j is made dependent, and else 0", nonnegative=True
    )(j)
    start = p.cite("constants have no covariance", equal(covariance(0), 0))
    step = p.cite(
        "Hoeffding's formula for a covariance, given the earlier inputs, of which input j is "
        "independent by hypothesis",
        equal(covariance(j + 1) - covariance(j), E(total(gap * increments, s, t))),
    )
    independent = p.suppose(
        "in the other inputs, the replications are independent", equal((1 - induced) * gap, 0)
    )
    quadrant = p.suppose("each pair is negatively quadrant dependent", at_most(gap, 0))
    monotone = p.suppose(
        "W is monotone in the dependent inputs, so both move one way",
        at_most(0, induced * increments),
    )
    falls = p.inequality(
        "each input lowers the covariance",
        covariance(j + 1),
        covariance(j),
        step,
        (independent * increments).total(OMEGA, s, t),
        (quadrant * monotone).total(OMEGA, s, t),
    )
    return covariance(d), p.induction(
        "the covariance of the two replications",
        j,
        at_most(covariance(j), 0),
        [start],
        lambda known: [known, falls],
    )


@Theory
def monotone_responses(p: Proof) -> None:
    covariance, negative = negative_covariance(p)
    p.conclude(negative, name="covariance")
    k = p.count("k", "the number of dependent replications")
    z = p.function("Z", "Z(i) is replication i of the response W, here the conditional expectation")
    average, sigma, rho, variance = equally_correlated(p, z, k)
    named = p.suppose("rho is that covariance over the variance", equal(rho * sigma**2, covariance))
    share = evident(k - 1)
    lower = p.inequality(
        "so the average is no worse than one of independent replications",
        var(average),
        sigma**2 / k,
        variance,
        named * ((k - 1) / k),
        negative * share * (1 / k),
    )
    p.conclude(lower, name="average")


@Theory
def controls_and_induction(p: Proof) -> None:
    k = p.count("k", "the number of dependent replications")
    i, j = p.indices("i j", k, "replications")
    y = p.function("Y", "Y(i) is replication i of the response")
    c = p.function(
        "C",
        "C(i) is the best combination of the controls in replication i. Only the cited lines use "
        "that it is the best",
    )
    plain = p.symbol(
        "V",
        "the variance of Y - C in one replication, Var[Y] (1 - R^2)",
        positive=True,
    )
    covariance, negative = negative_covariance(p)
    rest = y(i, OMEGA) - c(i, OMEGA)
    other = y(j, OMEGA) - c(j, OMEGA)
    same, apart = delta(i, j), 1 - delta(i, j)
    y_i, y_j, c_i, c_j = y(i, OMEGA), y(j, OMEGA), c(i, OMEGA), c(j, OMEGA)
    pairs = p.identity(
        "so two replications are tied by Y alone",
        cov(rest, other),
        same * plain + apart * covariance,
        p.suppose("by the definition of V", equal(same * cov(rest, other), same * plain)),
        p.suppose("and of c(d)", equal(apart * cov(y_i, y_j), apart * covariance)),
        p.suppose("the controls use only independent inputs", equal(apart * cov(c_i, c_j), 0)),
        p.suppose("so one is independent of another response", equal(apart * cov(c_i, y_j), 0)),
        p.suppose("in either order", equal(apart * cov(y_i, c_j), 0)),
    )
    both = p.let("S", "the variance per replication", k * var(total(rest, i) / k))()
    added = p.identity(
        "induction adds the same to every combination, so the best one is unchanged; c(d) is rho "
        "Var[Y]",
        both,
        plain + (k - 1) * covariance,
        (pairs * (1 / k)).total(i, j),
    )
    lower = p.inequality(
        "and what it adds is not positive", both, plain, added, negative * evident(k - 1)
    )
    induced, alone = (
        p.symbol(f"s_{name}", f"the variance parameter of {name}") for name in ("CVCI", "CV")
    )
    fitted = p.cite(FITTED, equal(induced, both)), p.cite(FITTED, equal(alone, plain))
    p.conclude(
        p.identity(
            "the factor",
            induced,
            alone * (1 + (k - 1) * covariance / plain),
            added,
            *fitted,
            fitted[1] * ((k - 1) * covariance / plain),
        ),
        p.inequality("is at most 1", induced, alone, lower, *fitted),
        name="asymptotic",
    )

    m = p.count("m", "the number of groups, so that n = k m")
    q = p.count("q", "the number of controls")
    p.suppose("there are enough groups", below(q + 2, m))
    p.suppose("and so enough replications", below(q + 2, k * m))
    p.suppose("which are more than 2", below(2, k * m))
    first, second = (
        p.symbol(f"v_{name}", f"n times the variance of {name}", positive=True)
        for name in ("CVCI", "CV")
    )
    grouped = (m - 2) / (m - q - 2)
    single = (k * m - 2) / (k * m - q - 2)
    by = p.cite(LOSS, equal(first, grouped * both)), p.cite(LOSS, equal(second, single * plain))
    factor = (1 + (k - 1) * covariance / plain) * (
        1 + q * (k - 1) * m / ((m - q - 2) * (k * m - 2))
    )
    ratio = p.identity(
        "the ratio is the asymptotic one, times 1 + O(1/n)",
        first / second,
        factor,
        by[0] * (1 / second),
        added * (grouped / second),
        by[1] * (factor / second),
    )
    p.conclude(ratio, lower, name="finite")
