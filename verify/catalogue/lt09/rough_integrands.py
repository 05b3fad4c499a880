"""Section 4: the baker's transformation, jumps, and an unbounded integrand."""

from fractions import Fraction

import numpy as np
import sympy as sp

from numerics.runs.empirical import proportion
from proofs.theorems import examples as on_examples
from verify.catalogue.claim import ALL, claim
from verify.catalogue.experiments import Experiments, R, U, formula, n
from verify.catalogue.lt09.expansions import PROBE, RULE, rise, rule
from verify.reading.designs import as_design

FOLDED = f"baker({RULE})"


def by_parity(expr: sp.Expr, odd: int) -> sp.Expr:
    return expr.subs(sp.Mod(n, 2), odd)


@claim(
    "lt09.baker.periodic",
    "section 4, after Example 4",
    "The baker's transformation keeps the integral and removes the term in 1/n, so the error "
    "falls as n^-2.",
    "a generic f, by the derived expansion with jumps; a run on exp(u)",
    gap=(
        "the Euler-Maclaurin formula is proved for smooth functions, and the folded one has a kink"
    ),
)
def baker_is_periodic(e: Experiments) -> None:
    e.equal("the term in 1/n for a generic f", formula("expansion", FOLDED, order=1), 0)
    e.equal(
        "the term in n^-2, for even n",
        by_parity(formula("expansion", FOLDED, order=2), 0),
        2 * rise(1) * sp.bernoulli(2, U) / n**2,
    )
    e.equal("the mean", e.mean(FOLDED, "x1^3"), R(1, 4))
    e.expansion(FOLDED, "exp(x1)", 2)


@claim(
    "lt09.baker.local-antithetics",
    "section 4, after Example 4",
    "For even n the folded points are antithetic within each interval of length 2/n, so "
    "functions linear on those are integrated exactly.",
    "all even n for a linear f; n = 4 for one with a jump and a kink",
)
def local_antithetics(e: Experiments) -> None:
    linear = e.variance(FOLDED, "x1", sizes=(3, 4))
    e.equal("a linear function, for even n", by_parity(linear, 0), 0)
    e.below("for odd n it is not exact", 0, linear.subs(n, 3))
    e.equal(
        "a piecewise linear one",
        e.variance(f"baker({rule(4)})", "3*x1 + (x1 > 1/2)*(7 - 11*x1)"),
        0,
    )
    pairs = np.sort(
        as_design(f"baker({rule(8)})").sample(50, seed=e.seed())[:, :, 0], axis=1
    ).reshape(50, 4, 2)
    e.observed(
        "each pair straddles the centre of its interval",
        np.allclose(pairs.mean(axis=2), (2 * np.arange(4) + 1) / 8, rtol=0, atol=1e-15),
    )


@claim(
    "lt09.example-5.even",
    "Example 5",
    "For u^2 under the fold and even n, n^2 / 4 times the error plus 1/12 is (U - 1/2)^2.",
    ALL,
    example=True,
)
def example_5_even(e: Experiments) -> None:
    e.proves(on_examples.folded_square, "even")
    error = by_parity(sp.Add(*e.expansion(FOLDED, "x1^2", 3)), 0)
    e.equal("the scaled error", n**2 * error / 4 + R(1, 12), (U - R(1, 2)) ** 2)
    e.equal(
        "the variance",
        by_parity(e.variance(FOLDED, "x1^2", sizes=(2, 4)), 0),
        sp.integrate(error**2, (U, 0, 1)),
    )


@claim(
    "lt09.example-5.odd",
    "Example 5",
    "For odd n from 3, the term that the paper leaves out turns that into {U + 1/2} in place of"
    " U; so for u^2 the law is the same.",
    ALL,
    ours=True,
    example=True,
)
def example_5_odd(e: Experiments) -> None:
    e.proves(on_examples.folded_square, "odd")
    error = by_parity(sp.Add(*e.expansion(FOLDED, "x1^2", 2)), 1)
    e.equal("the scaled error", n**2 * error / 4 + R(1, 12), (sp.frac(U + R(1, 2)) - R(1, 2)) ** 2)
    e.agrees(
        "the error at n = 7",
        error.subs({n: 7, U: PROBE}),
        e.error_at(f"baker({rule(7)})", "x1^2", PROBE / 7),
    )
    variance = e.variance(FOLDED, "x1^2 + x1", sizes=(3, 4))
    e.holds(
        "where f'(0) is not 0 the parities have different variances",
        sp.simplify(by_parity(variance, 0) - by_parity(variance, 1)) != 0,
    )


@claim(
    "lt09.example-6.step",
    "Example 6",
    "For a step at a the error takes two values, -delta and 1/n - delta, with delta = ceil(n "
    "a)/n - a; it has no error if n a is whole.",
    "all n, for a = 2/5",
)
def example_6_step(e: Experiments) -> None:
    a, step = R(2, 5), "(x1 >= 2/5)"
    variance = e.variance(RULE, step, sizes=(3, 5))
    for residue in range(5):
        gap = sp.ceiling(residue * a) - residue * a  # n delta
        e.equal(
            f"the variance for n = {residue} modulo 5",
            variance.subs(sp.Mod(n, 5), residue),
            gap * (1 - gap) / n**2,
        )
    size = 7
    delta = sp.ceiling(size * a) / size - a
    found = e.cdf(rule(size), step, [-delta - R(1, 1000), -delta, R(1, size) - delta])
    e.equal("the two atoms at n = 7", found, [0, 1 - size * delta, 1])
    e.agrees("the error for a small shift", -delta, e.error_at(rule(size), step, R(1, 100)))


@claim(
    "lt09.example-6.jump",
    "Example 6",
    "With a jump on top of a smooth part, the error is the step's two-valued one plus the "
    "expansion of the smooth part.",
    "all n, for exp(u) with a jump at 1/3",
)
def example_6_jump(e: Experiments) -> None:
    whole = sp.Add(*e.expansion(RULE, "exp(x1) + 2*(x1 >= 1/3)", 3))
    parts = formula("expansion", RULE, "exp(x1)", order=3) + 2 * formula(
        "expansion", RULE, "x1 >= 1/3", order=1
    )
    e.equal(
        "the two sides, for each n modulo 3",
        [whole.subs(sp.Mod(n, 3), r) for r in range(3)],
        [parts.subs(sp.Mod(n, 3), r) for r in range(3)],
    )


@claim(
    "lt09.example-7.unbounded",
    "Example 7",
    "For an unbounded integrand the error has the right tail of the distribution that it "
    "inverts, so at no n is it uniform.",
    "the exponential distribution, for all n",
)
def example_7(e: Experiments) -> None:
    v, size, f = sp.Symbol("V", positive=True), 16, "-log(1 - x1)"
    # With V = 1 - U the points are 1 - (k + V)/n, and the product of the k + V is a ratio of
    # gammas.
    scaled = sp.loggamma(v) - sp.loggamma(n + v) + n * sp.log(n) - n
    e.show("n times the error", scaled)
    direct = -sum(sp.log((k + 1 - PROBE) / size) for k in range(size)) - size
    e.holds(
        "the closed form at n = 16",
        abs((scaled.subs({n: size, v: 1 - PROBE}) - direct).evalf(40)) < 1e-30,
    )
    e.agrees("the error at one shift", direct / size, e.error_at(rule(size), f, PROBE / size))
    e.equal(
        "it grows like -log V, an exponential variable",
        sp.limit(v * scaled.subs(n, size).diff(v).expand(func=True).simplify(), v, 0, "+"),
        -1,
    )
    errors = size * (e.estimates(rule(size), f, replicates=200_000)[0] - 1)
    for p in (Fraction(1, 10), Fraction(1, 200)):
        threshold = float(scaled.subs({n: size, v: sp.Rational(p)}))
        e.within(
            f"the chance that it passes {threshold:.3f}",
            p,
            proportion(int((errors > threshold).sum()), len(errors)),
        )


@claim(
    "lt09.example-7.bounded-part",
    "Example 7",
    "If n is a multiple of n0, the error over [0, b], with b = 1 - 1/n0, has the expansion of "
    "Proposition 1 with f^(k-1)(b) in place of f^(k-1)(1).",
    "all multiples of 4, for 1/(1 - u) on [0, 3/4], to order 2",
)
def example_7_bounded_part(e: Experiments) -> None:
    x, b = sp.Symbol("x"), R(3, 4)
    terms = e.expansion(RULE, "(x1 < 3/4)/(1 - x1)", 2)
    slopes = [sp.diff(1 / (1 - x), x, k) for k in range(2)]
    stated = [
        sp.bernoulli(k, U) * (f.subs(x, b) - f.subs(x, 0)) / (sp.factorial(k) * n**k)
        for k, f in enumerate(slopes, 1)
    ]
    e.equal("the two terms", [term.subs(sp.Mod(n, 4), 0) for term in terms], stated)
