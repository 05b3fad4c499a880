"""Averages of independent, or of equally correlated, replicates."""

import sympy as sp

from proofs.logic.facts import Fact, below, equal
from proofs.logic.proof import Function, Proof
from proofs.logic.terms import (
    OMEGA,
    E,
    cov,
    delta,
    total,
    var,
)
from proofs.logic.theorem import Theory


@Theory
def independent(p: Proof) -> None:
    m = p.count("m", "the number of replicates")
    i, k = p.indices("i k", m, "replicates")
    x = p.function("X", "X(i) is replicate i")
    mu = p.symbol("mu", "the integral")
    sigma = p.symbol("sigma", "the standard deviation of one replicate", nonnegative=True)
    p.suppose("there are two or more", below(1, m))
    mean = p.suppose("each is unbiased", equal(E(x(i, OMEGA)), mu))
    apart = p.suppose(
        "they are independent", equal(cov(x(i, OMEGA), x(k, OMEGA)), delta(i, k) * sigma**2)
    )
    average = p.let("A", "their mean", total(x(i, OMEGA), i) / m, OMEGA)(OMEGA)
    unbiased = p.identity("by linearity", E(average), mu, (mean * (1 / m)).total(i))
    pooled = p.identity(
        "only the diagonal is left", var(average), sigma**2 / m, (apart * m**-2).total(i, k)
    )
    squares = p.identity(
        "the mean square about A is m sigma^2 less m Var[A]",
        E(total((x(i, OMEGA) - average) ** 2, i)),
        (m - 1) * sigma**2,
        apart.at({k: i}).total(i),
        pooled * m,
        (mean * (E(x(i, OMEGA)) + mu)).total(i),
        unbiased * (m * (E(average) + mu)),
    )
    estimate = total((x(i, OMEGA) - average) ** 2, i) / (m * (m - 1))
    last = p.identity(
        "so the sample variance over m is unbiased for Var[A]",
        E(estimate),
        var(average),
        squares * (1 / (m * (m - 1))),
        pooled,
    )
    p.conclude(unbiased, pooled, last)


def equally_correlated(
    p: Proof, x: Function, k: sp.Symbol
) -> tuple[sp.Expr, sp.Expr, sp.Expr, Fact]:
    """The average, sigma, rho, and the variance of the average."""
    i, j = p.indices("i j", k, "replications")
    sigma = p.symbol("sigma", "the standard deviation of one replication", nonnegative=True)
    rho = p.symbol("rho", "the correlation of two")
    law = sigma**2 * (delta(i, j) + (1 - delta(i, j)) * rho)
    pairs = p.suppose("all pairs have one law", equal(cov(x(i, OMEGA), x(j, OMEGA)), law))
    average = total(x(i, OMEGA), i) / k
    variance = p.identity(
        "summing over all pairs",
        var(average),
        sigma**2 * (1 + (k - 1) * rho) / k,
        (pairs * k**-2).total(i, j),
    )
    return average, sigma, rho, variance


@Theory
def exchangeable(p: Proof) -> None:
    k = p.count("k", "the number of dependent replications")
    w = p.function("W", "W(i) is replication i")
    p.conclude(equally_correlated(p, w, k)[3])
