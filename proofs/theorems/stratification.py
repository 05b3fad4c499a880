"""Stratified sampling, and the best coefficient's limit (Hickernell, Lemieux and Owen 2005)."""

import sympy as sp

from proofs.logic.facts import Fact, at_most, bounded, equal, size, square
from proofs.logic.proof import Proof
from proofs.logic.rules import calculus, cells
from proofs.logic.terms import (
    UNIT,
    Kind,
    Space,
    Variable,
    delta,
    total,
)
from proofs.logic.theorem import Theory


def coefficients_converge(
    p: Proof, a: Variable, b: Variable, finite: sp.Expr, limit: sp.Expr, close: Fact, eta: sp.Expr
) -> Fact:
    """Two quadratic forms, in a and b, whose entries are ``close`` have minimizers that are."""
    w = p.function("w", "w(a) is 1 for f, and minus the limiting coefficient for each control")
    d = p.function("d", "d(a) is 0 for f, and what the best coefficients at this n add to w(a)")
    at_limit = p.suppose(
        "the limit solves its normal equations", equal(d(a) * total(limit * w(b), b), 0)
    )
    at_n = p.suppose(
        "the best coefficients solve theirs", equal(d(a) * total(finite * (w(b) + d(b)), b), 0)
    )
    distance = p.let("D", "the distance to the limit", total(abs(d(a)), a))()
    least = p.symbol(
        "lam", "the least eigenvalue of the controls' form, over their number", positive=True
    )
    rank = p.suppose(
        "the controls' form has full rank",
        at_most(least * distance**2, total(d(a) * limit * d(b), a, b)),
    )
    return p.inequality(
        "so D is at most a constant times the bound above, once that is below lam; and D tends "
        "to 0",
        (least - eta) * distance**2,
        eta * total(abs(w(a)), a) * distance,
        rank,
        at_limit.total(a),
        at_n.total(a),
        (close * size(d(a)) * size(w(b))).lower.total(a, b),
        (close * size(d(a)) * size(d(b))).lower.total(a, b),
    )


@Theory
def strata_on_a_line(p: Proof) -> None:
    n = p.count("n", "the number of strata")
    (i,) = p.indices("i", n, "strata")
    a, b = p.indices(
        "a b", p.count("K", "the number of functions, f and the controls"), "functions"
    )
    r, s, t, v = UNIT.variables("r s t v")
    g = p.function("g", "g(a, x) is function a, and g'(a, x) its derivative in x", order_step=1)
    top = p.symbol("G", "a bound on the derivatives", nonnegative=True)
    wobble = p.symbol(
        "eps",
        "B n^-Delta, by which a derivative changes at most within a stratum",
        nonnegative=True,
    )
    limited = p.suppose("the derivatives are bounded", bounded(g(1, a, (i + s) / n), top))
    steady = p.suppose(
        "and Lipschitz", bounded(g(1, a, (i + s) / n) - g(1, a, (i + v) / n), wobble)
    )
    between = s + (t - s) * r
    slope = p.let(
        "S",
        "the mean slope between two points of a stratum",
        total(g(1, a, (i + between) / n), r),
        a,
        i,
        s,
        t,
    )

    def rise(f: Variable) -> sp.Expr:
        return g(0, f, (i + t) / n) - g(0, f, (i + s) / n)

    mean_value = p.identity(
        "a difference is that slope times the distance",
        rise(a),
        (t - s) * slope(a, i, s, t) / n,
        calculus(g(0, a, (i + between) / n), r),
    )
    finite = p.let(
        "A",
        "12 n^3 times the covariance of two estimates; strata are independent, and each "
        "covariance is half a mean product of differences",
        6 * n * total(rise(a) * rise(b), i, s, t),
        a,
        b,
    )(a, b)
    limit = p.let("L", "the limiting form", total(g(1, a, v) * g(1, b, v), v), a, b)(a, b)
    near = steady.at({s: between}).total(r)
    here = g(1, a, (i + v) / n) * g(1, b, (i + v) / n)
    products = p.bound(
        "the product of two slopes is near that of the derivatives anywhere in the stratum",
        slope(a, i, s, t) * slope(b, i, s, t) - here,
        2 * top * wobble,
        near * limited.at({a: b, s: between}).total(r),
        near.at({a: b}) * limited.at({s: v}),
    )
    close = p.bound(
        "and the mean of 6 (t - s)^2 is 1",
        finite - limit,
        2 * top * wobble,
        (products * square(t - s) * (1 / n)).total(i, s, t, v),
        (mean_value * (n * rise(b))).total(i, s, t),
        (mean_value.at({a: b}) * ((t - s) * slope(a, i, s, t))).total(i, s, t),
        cells(lambda x: g(1, a, x) * g(1, b, x), i, v),
    )
    p.conclude(close, name="variance")
    c = p.function("c", "c(a) is 1 for f, and minus its coefficient for each control")
    combined = p.bound(
        "so for the controlled integrand",
        total(c(a) * c(b) * (finite - limit), a, b),
        2 * top * wobble * total(abs(c(a)), a) ** 2,
        (close * size(c(a)) * size(c(b))).total(a, b),
    )
    p.conclude(combined, name="remainder")
    converges = coefficients_converge(p, a, b, finite, limit, close, 2 * top * wobble)
    p.conclude(converges, name="coefficient")

    beta = p.symbol("beta", "any coefficient of the control x")
    jump = g(0, a, 1) - g(0, a, 0)
    left = total(g(1, a, v) ** 2, v) - total(g(1, a, v), v) ** 2
    linear = p.identity(
        "for f - beta x, the form is the variance of f' plus a square, which is 0 at beta = f(1) "
        "- f(0)",
        total((g(1, a, v) - beta) ** 2, v),
        left + (beta - jump) ** 2,
        calculus(g(0, a, v), v) * (total(g(1, a, v), v) + jump - 2 * beta),
    )
    p.conclude(close, converges, linear, name="linear control")


@Theory
def cubic_strata(p: Proof) -> None:
    m = p.count("m", "the number of strata along each axis")
    n = p.count("n", "m^s, the number of cubes")
    dimension = p.count("s", "the dimension")
    (i,) = p.indices("i", n, "cubes")
    j, k = p.indices("j k", dimension, "axes")
    a, b = p.indices(
        "a b", p.count("K", "the number of functions, f and the controls"), "functions"
    )
    x, y, z = Space("places in a cube", Kind.MEASURE).variables("x y z")
    g = p.function("g", "g(a, i, x) is function a at the place x of cube i")
    gradient = p.function("dg", "dg(a, j, i, x) is its derivative along axis j")
    slope = p.function("S", "S(a, j, i, x, y) is the mean of that along the segment from x to y")
    step = p.function("e", "e(j, x, y) is m times the step from x to y along axis j")
    top = p.symbol("G", "a bound on the derivatives", nonnegative=True)
    wobble = p.symbol(
        "eps",
        "how much a derivative changes at most within a cube; O(1/m) for two derivatives",
        nonnegative=True,
    )
    limited = p.suppose("the derivatives are bounded", bounded(gradient(a, j, i, z), top))
    mean_limited = p.suppose("and so are their means", bounded(slope(a, j, i, x, y), top))
    near = p.suppose(
        "they change little", bounded(slope(a, j, i, x, y) - gradient(a, j, i, z), wobble)
    )
    short = p.cite("a step within a cube is at most its side", bounded(step(j, x, y), 1))
    moments = p.cite(
        "the second moments of the difference of two uniform points",
        equal(total(step(j, x, y) * step(k, x, y), x, y), delta(j, k) / 6),
    )

    def rise(f: Variable) -> sp.Expr:
        return g(f, i, y) - g(f, i, x)

    linear = total(step(j, x, y) * slope(a, j, i, x, y), j)
    segment = p.cite("the fundamental theorem of calculus", equal(m * rise(a), linear))
    finite = p.let(
        "A",
        "12 n^(1 + 2/s) times the covariance of two estimates, from independent cubes",
        6 * m**2 * total(rise(a) * rise(b), i, x, y) / n,
        a,
        b,
    )(a, b)
    limit = p.let(
        "L",
        "the integral of the product of the gradients",
        total(gradient(a, j, i, z) * gradient(b, j, i, z), j, i, z) / n,
        a,
        b,
    )(a, b)
    here = gradient(a, j, i, z) * gradient(b, k, i, z)
    products = p.bound(
        "the product of two slopes is near that of the derivatives anywhere in the cube",
        slope(a, j, i, x, y) * slope(b, k, i, x, y) - here,
        2 * top * wobble,
        near * mean_limited.at({a: b, j: k}),
        near.at({a: b, j: k}) * limited,
    )
    eta = 12 * dimension**2 * top * wobble
    close = p.bound(
        "and steps along different axes are uncorrelated",
        finite - limit,
        eta,
        (products * short * short.at({j: k}) * (1 / n)).total(j, k, i, x, y, z),
        (segment * (m * rise(b) / n)).total(i, x, y),
        (segment.at({a: b}) * (linear / n)).total(i, x, y),
        (moments * (here / n)).total(j, k, i, z),
    )
    p.conclude(close, coefficients_converge(p, a, b, finite, limit, close, eta))


@Theory
def balanced_controls(p: Proof) -> None:
    n = p.count("n", "the number of strata, of equal volume")
    (i,) = p.indices("i", n, "strata")
    (x,) = Space("places in a stratum", Kind.MEASURE).variables("x")
    h = p.function("h", "h(i, x) is a control at the place x of stratum i")(i, x)
    g = p.function("g", "g(i, x) is the integrand, or any control")(i, x)
    theta = p.symbol("theta", "the control's mean")
    balanced = p.suppose("it has that mean within every stratum", equal(total(h, x), theta))
    stratified = total(total(h * g, x) - total(h, x) * total(g, x), i) / n**2
    crude = (total(h * g, i, x) / n - total(h, i, x) * total(g, i, x) / n**2) / n
    p.conclude(
        p.identity(
            "so its covariances under strata are those under Monte Carlo, and the normal "
            "equations are the same",
            stratified,
            crude,
            (balanced * (total(g, x) / n**2)).total(i),
            balanced.total(i) * (total(g, i, x) / n**3),
        )
    )
