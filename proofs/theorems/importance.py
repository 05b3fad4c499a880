"""Importance sampling and its likelihood (Meng's comment on Hickernell, Lemieux and Owen 2005)."""

import sympy as sp

from proofs.logic.facts import Fact, at_most, equal, evident, square
from proofs.logic.proof import Proof
from proofs.logic.terms import (
    Kind,
    Space,
    total,
)
from proofs.logic.theorem import Theory


@Theory
def importance_ratios(p: Proof) -> None:
    mass = p.symbol("m", "the measure of the domain; no line uses it, so it may be infinite")
    (x,) = Space("domain", Kind.MEASURE, mass).variables("x")
    f = p.function("q1", "q1 is the integrand")
    q = p.function("q2", "q2 is the density of the draws, up to a constant", nonnegative=True)
    constant = p.symbol("c2", "that constant, the integral of q2", positive=True)

    def mean(ratio: sp.Expr) -> sp.Expr:
        return total(ratio * q(x), x) / constant

    def over_all(fact: Fact) -> Fact:
        return fact.total(x) * (1 / constant)

    r = p.function("r", "r is the importance ratio q1/q2, and 0 where q2 is")(x)
    ratio = p.suppose("the support of q2 holds that of q1", equal(r * q(x), f(x)))
    unbiased = p.identity("its mean is c1/c2", mean(r), total(f(x), x) / constant, over_all(ratio))
    p.conclude(unbiased, name="identity")

    reflects = p.symmetry("the measure is kept by the reflection", x, -x)
    s = p.function("s", "s is the ratio of equation 2.7, and 0 where its denominator is")
    pair = p.suppose("by its definition", equal(s(x) * (q(x) + q(-x)), f(x) + f(-x)))
    even = p.suppose("which is the same at the mirror image", equal(s(-x), s(x)))

    def reflected(body: sp.Expr) -> Fact:
        return reflects.total(body) * (1 / constant)

    same = p.identity(
        "it has the same mean",
        mean(s(x)),
        mean(r),
        unbiased,
        over_all(pair),
        reflected(s(x) * q(x)),
        reflected(f(x)),
        over_all(even * q(-x)),
    )
    projection = p.identity(
        "r - s is orthogonal to s",
        mean(s(x) ** 2),
        mean(s(x) * r),
        over_all(ratio * s(x)),
        over_all(pair * s(x)),
        reflected(s(x) ** 2 * q(x)),
        reflected(s(x) * f(x)),
        over_all(even * ((s(x) + s(-x)) * q(-x))),
        over_all(even * f(-x)),
    )
    lower = p.inequality(
        "so s has no larger a mean square",
        mean(s(x) ** 2),
        mean(r**2),
        projection,
        over_all(square(r - s(x)) * q(x)),
    )
    p.conclude(same, lower, name="reflection")


@Theory
def likelihood(p: Proof) -> None:
    n = p.count("n", "the number of draws")
    (i,) = p.indices("i", n, "draws")
    q = p.function("q", "q(i) is the density at draw i", positive=True)(i)
    g = p.function("g", "g(i) is the control there, whose integral is 0; with none, g is 0")(i)
    multiplier = p.symbol("lam", "the multiplier")
    mixed = p.function(
        "d", "d(i) is q(i) + lam g(i); by hypothesis the multiplier keeps it above 0", positive=True
    )(i)
    mixture = p.suppose("by its definition", equal(mixed, q + multiplier * g))
    stationary = p.suppose("equation 2.16", equal(total(g / mixed, i), 0))
    weight = p.let("w", "equation 2.17", 1 / (n * mixed), i)(i)
    known = p.identity(
        "the weights give the control its known integral",
        total(weight * g, i),
        0,
        stationary * (1 / n),
    )
    one = p.identity(
        "and the density the integral 1",
        total(weight * q, i),
        1,
        (mixture * weight).total(i),
        known * multiplier,
    )
    f = p.function("f", "f(i) is an integrand that is not negative", nonnegative=True)(i)
    positive = p.inequality(
        "so the estimate is not negative",
        0,
        total(weight * f, i),
        evident(f / (n * mixed)).total(i),
    )
    p.conclude(known, one, positive, name="weights")

    mu = p.function("mu", "mu(i) are any other masses", positive=True)(i)
    feasible = p.suppose("which meet the constraint", equal(total(g * mu, i), 0))
    scaled = p.suppose(
        "and are scaled, which leaves the likelihood alone", equal(total(q * mu, i), 1)
    )
    ratio = n * mixed * mu
    tangent = p.cite(
        "log x <= x - 1, with equality only at 1",
        at_most(sp.log(mu) + sp.log(n * mixed), ratio - 1),
    )
    best = p.inequality(
        "so no masses have a larger log-likelihood than the weights",
        total(sp.log(mu), i),
        total(-sp.log(n * mixed), i),
        tangent.total(i),
        (mixture * (n * mu)).total(i),
        feasible * (n * multiplier),
        scaled * n,
    )
    p.conclude(one, best, name="maximum")
