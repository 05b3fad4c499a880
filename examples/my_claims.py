"""Claims of your own. Run them with `rqmc verify my_claims.py`, or with `pytest my_claims.py`."""

import sympy as sp

import verify


@verify.claim("mine.strata", "our notes", "With n strata, x1 has the variance 1/(12 n^3).")
def strata(e):
    variance = e.variance("stratified(n, 1)", "x1")  # derived in n, and run at two sizes
    e.equal("the variance", variance, "1/(12*n^3)")


@verify.claim("mine.odd-numbers", "any textbook", "The first n odd numbers add up to n^2.")
def odd_numbers(e):
    p = e.proof()
    k = p.natural("k")
    total, first, rule = p.recursion(
        "S", "S(k) is the sum of the first k odd numbers", 0, lambda s: s + 2 * k + 1, k
    )
    square = sp.Eq(total(k), k**2)
    p.conclude(p.induction("the sum", k, square, [first], lambda hypothesis: [rule, hypothesis]))


@verify.claim("mine.pair", "our notes", "Two shifted points do best on x1 when they are 1/2 apart.")
def pair(e):
    t = sp.Symbol("t", real=True)
    design = verify.shift(verify.points([0, t]))
    variance = verify.reference("variance", design, "x1").value.exact
    p = e.proof()
    least = sp.Rational(1, 48)
    p.conclude(p.inequality("the variance at t", least, variance, p.square(t - sp.Rational(1, 2))))
    e.equal("the bound is reached", e.variance("shift(points([0, 1/2]))", "x1"), least)
    e.needs("for points 1/4 apart", e.variance("shift(points([0, 1/4]))", "x1"), least)
