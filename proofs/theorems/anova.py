"""The ANOVA decomposition, and the variance of a Latin hypercube (Owen 1998)."""

import sympy as sp

from proofs.logic.facts import at_most, below, bounded, equal
from proofs.logic.proof import Proof
from proofs.logic.rules import ends
from proofs.logic.terms import (
    NATURALS,
    UNIT,
    Kind,
    Space,
    delta,
    total,
)
from proofs.logic.theorem import Theory


@Theory
def components(p: Proof) -> None:
    (t,) = UNIT.variables("t")
    (y,) = Space("other coordinates", Kind.MEASURE).variables("y")
    d = p.count("d", "the dimension. One coordinate j is t, and the others are y")
    a, b = p.indices("a b", p.count("N", "2^(d - 1), the number of sets without j"), "sets")
    k = p.natural("k")
    without = p.function("H", "H(a, y) is the component of the set a")
    within = p.function("G", "G(a, t, y) is that of the set a with j added")
    mean = p.function("F", "F(a, t, y) is f, averaged over the coordinates outside a and j")
    inside = p.function("P", "P(b, a) is 1 if b is a proper subset of a, and else 0")(b, a)
    small = p.function("S", "S(k, a) is 1 if a has fewer than k elements, and else 0")
    first = p.suppose(
        "equation 3, for a",
        equal(without(a, y), total(mean(a, t, y), t) - total(inside * without(b, y), b)),
    )
    smaller = without(a, y) + total(inside * (without(b, y) + within(b, t, y)), b)
    second = p.suppose("and for a with j", equal(within(a, t, y), mean(a, t, y) - smaller))
    line = p.let("L", "the line integral", total(within(a, t, y), t), a, y)
    earlier = p.identity(
        "the sets without j cancel",
        line(a, y),
        -total(inside * line(b, y), b),
        first,
        second.total(t),
    )
    none = p.cite("no set has fewer than 0 elements", equal(small(0, a), 0))
    every = p.cite("a set without j has fewer than d elements", equal(small(d, a), 1))
    weight = small(k + 1, a) * inside
    fewer = p.cite("a proper subset has fewer elements", equal(weight * small(k, b), weight))
    by_size = p.induction(
        "by the size of the set",
        k,
        equal(small(k, a) * line(a, y), 0),
        [none * line(a, y)],
        lambda known: [
            earlier * small(k + 1, a),
            (fewer * line(b, y)).total(b),
            (known.at({a: b}) * weight).total(b),
        ],
    )
    zero = p.identity(
        "so every line integral is 0", line(a, y), 0, by_size.at({k: d}), every * line(a, y)
    )
    product = p.identity(
        "of two different sets, one has a j that the other lacks; so they are orthogonal",
        total(within(a, t, y) * without(b, y), t, y),
        0,
        (zero * without(b, y)).total(y),
    )
    p.conclude(zero, product)


@Theory
def sums_of_components(p: Proof) -> None:
    u, v = p.indices("u v", p.count("N", "2^d - 1, the number of sets that are not empty"), "sets")
    (x,) = Space("cube", Kind.MEASURE).variables("x")
    f = p.function("f", "f(x) is the integrand")
    part = p.function("g", "g(u, x) is the component of the set u")
    mean = p.symbol("I", "the integral")
    whole = p.suppose(
        "equation 2, which equation 3 gives for the full set",
        equal(f(x), mean + total(part(u, x), u)),
    )
    apart = p.suppose(
        "components are orthogonal, which owen98.section-2.orthogonality proves",
        equal((1 - delta(u, v)) * total(part(u, x) * part(v, x), x), 0),
    )
    variances = p.identity(
        "only the diagonal is left",
        total((f(x) - mean) ** 2, x),
        total(part(u, x) ** 2, u, x),
        (whole * (f(x) - mean + total(part(u, x), u))).total(x),
        apart.total(u, v),
    )
    p.conclude(variances, name="variances")
    n = p.count("n", "the number of points")
    (i,) = p.indices("i", n, "points")
    point = p.function("X", "X(i) is point i, of any design", x.space)(i)
    error = total(f(point), i) / n - mean
    by = whole.at({x: point}).total(i) * (1 / n)
    p.conclude(
        p.identity("averaging over the points", error, total(total(part(u, point), i) / n, u), by),
        name="error",
    )


@Theory
def latin_hypercubes(p: Proof) -> None:
    n = p.count("n", "the number of points")
    several = p.suppose("there are two or more", below(1, n))
    x = 1 / (n - 1)
    i, j = p.indices("i j", n, "strata")
    first = p.function("F", "F(i) is the mean of a function of one coordinate over stratum i")
    second = p.function("G", "G(i) is that of another")
    means = total(first(i), i) * total(second(i), i) / n**2
    axis = p.identity(
        "on one axis, the law of two points has the eigenvalue 1 on constants, and -1/(n - 1) on "
        "steps of mean 0",
        total((1 - delta(i, j)) * first(i) * second(j), i, j) / (n * (n - 1)),
        means - x * (total(first(i) * second(i), i) / n - means),
    )

    (h,) = Space(
        "interactions", Kind.MEASURE, p.symbol("N", "any number of terms", positive=True)
    ).variables("h")
    (k,) = NATURALS.variables("k")
    step = p.function(
        "s",
        "s(k, h) is 1 if factor k of the product h of eigenfunctions is a step, and 0 if it lies "
        "within strata",
        UNIT,
    )
    value, none, more = p.recursion(
        "L",
        "L(k, h) is the product of the eigenvalues of its first k factors that are not constant",
        1,
        lambda last: -x * step(k, h) * last,
        k,
        h,
    )
    small = p.bound(
        "each factor",
        x * step(k, h),
        x,
        ends(step(k, h))[1] * several.inverse,
        several.inverse * (1 + step(k, h)),
    )
    share = p.inequality(
        "as n is at least 2", x, 1, several.inverse * p.suppose("n is whole", at_most(2, n))
    )
    product = p.induction(
        "two or more such factors give at most 1/(n - 1)^2",
        k,
        bounded(value(k + 2, h), x**2),
        [
            small.at({k: 0}) * small.at({k: 1}),
            more.at({k: 1}),
            more.at({k: 0}) * (x * step(1, h)),
            none * (x**2 * step(0, h) * step(1, h)),
        ],
        lambda known: [
            known * small.at({k: k + 2}),
            more.at({k: k + 2}),
            share * several.inverse * several.inverse,
        ],
    )

    order = p.function(
        "r", "r(h) + 2 is the number of factors of h that are not constant", NATURALS
    )
    weight = p.function("c", "c(h) is the squared coefficient of h in f", nonnegative=True)(h)
    between = p.symbol("B", "the variance of the main effects between strata", nonnegative=True)
    within = p.symbol(
        "W",
        "their variance within strata",
        nonnegative=True,
    )
    interactions = p.let("Q", "the variance of the interactions", total(weight, h))()
    variance = p.symbol("V", "the variance of the estimate")
    pairs = -x * between + total(weight * value(order(h) + 2, h), h)
    parseval = p.suppose(
        "the variance, expanded in products of eigenfunctions; this step is not mechanized",
        equal(variance, (between + within + interactions + (n - 1) * pairs) / n),
    )
    stein = p.bound(
        "summing over the interactions",
        n * variance - within - interactions,
        interactions * x,
        parseval * n,
        (product.at({k: order(h)}) * weight * several).total(h),
    )
    p.conclude(axis, stein, name="limit")
    never = p.inequality(
        "and sigma^2 is B + W + Q",
        variance,
        (between + within + interactions) * x,
        stein.upper * (1 / n),
        several.inverse * between,
        several.inverse * (within / n),
    )
    p.conclude(axis, never, name="bound")


@Theory
def error_bound_turns(p: Proof) -> None:
    d = p.count("d", "the dimension")
    t = p.symbol("t", "log n", positive=True)
    slope = sp.diff(t**d * sp.exp(-t), t)
    p.conclude(
        p.identity(
            "the slope of t^d exp(-t) has the sign of d - t",
            slope,
            (d - t) * t ** (d - 1) * sp.exp(-t),
        )
    )
