"""Importance sampling and its likelihood (Meng's comment on Hickernell, Lemieux and Owen 2005)."""

import sympy as sp

from proofs.logic.facts import at_most, equal, evident, square
from proofs.logic.proof import Proof
from proofs.logic.terms import (
    Kind,
    Space,
    total,
)
from proofs.logic.theorem import Theory


@Theory
def importance_ratios(p: Proof) -> None:
    (x,) = Space(
        "domain",
        Kind.MEASURE,
        p.symbol(
            "m",
            "the measure of the domain, which is the support of q2 and holds that of q1",
            positive=True,
        ),
    ).variables("x")
    f = p.function("q1", "q1 is the integrand")
    q = p.function("q2", "q2 is the density of the draws, up to a constant", positive=True)
    constant = p.symbol("c2", "that constant, the integral of q2", positive=True)

    def mean(ratio: sp.Expr) -> sp.Expr:
        return total(ratio * q(x), x) / constant

    plain = p.let("r", "the importance ratio", f(x) / q(x), x)(x)
    unbiased = p.identity("its mean is c1/c2", mean(plain), total(f(x), x) / constant)
    p.conclude(unbiased, name="identity")
    reflects = p.symmetry("the measure is kept by the reflection", x, -x)
    both = q(x) + q(-x)
    averaged = p.let("s", "equation 2.7", (f(x) + f(-x)) / both, x)(x)
    pair = p.identity("over a point and its mirror image", averaged * both, f(x) + f(-x))
    same = p.identity(
        "it has the same mean",
        mean(averaged),
        mean(plain),
        pair.total(x) * (1 / constant),
        reflects.total(averaged * q(x)) * (1 / constant),
        reflects.total(f(x)) * (1 / constant),
    )
    certificate = square(f(x) * q(-x) - f(-x) * q(x)) * (1 / (q(x) * q(-x) * both))
    two = p.inequality(
        "the Cauchy-Schwarz inequality for two terms",
        averaged**2 * both,
        f(x) ** 2 / q(x) + f(-x) ** 2 / q(-x),
        certificate,
    )
    lower = p.inequality(
        "and no larger a mean square",
        mean(averaged**2),
        mean(plain**2),
        two.total(x) * (1 / constant),
        reflects.total(averaged**2 * q(x)) * (1 / constant),
        reflects.total(f(x) ** 2 / q(x)) * (1 / constant),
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
