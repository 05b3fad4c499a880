"""What a lattice rule does to waves."""

import sympy as sp

from proofs.logic.facts import equal, unequal
from proofs.logic.proof import Proof
from proofs.logic.rules import telescope
from proofs.logic.terms import (
    OMEGA,
    REALS,
    E,
    Kind,
    Space,
    cov,
    delta,
    total,
)
from proofs.logic.theorem import Theory


@Theory
def waves_on_a_line(p: Proof) -> None:
    n = p.count("n", "the number of points")
    (i,) = p.indices("i", n, "points")
    m = p.symbol(
        "m", "the frequency; for a rank-1 rule and a wave k, the product k . z", integer=True
    )
    x = p.symbol("x", "the phase that the shift adds, in turns")

    def wave(turns: sp.Expr) -> sp.Expr:
        return sp.exp(2 * sp.pi * sp.I * turns)

    step = wave(m / n) - 1
    p.suppose("n does not divide m", unequal(0, step))
    exact = p.identity(
        "the geometric sum telescopes, to 0; so do its real and imaginary parts",
        total(wave(m * i / n + x), i) / n,
        0,
        telescope(wave(m * i / n + x), i) * (1 / (n * step)),
    )
    p.conclude(exact, name="exact")
    q = p.symbol("q", "m/n, where that is whole", integer=True)
    aliased = p.identity(
        "a wave of the dual lattice is constant on the points",
        total(wave(q * i + x), i) / n,
        wave(x),
    )
    p.conclude(exact, aliased, name="both")


@Theory
def fourier_series(p: Proof) -> None:
    n = p.count("n", "the number of points")
    i, k = p.indices("i k", n, "points")
    (u,) = Space("cube", Kind.MEASURE).variables("u")
    x, y = REALS.variables("x y")
    f = p.function("f", "f is the integrand, read as periodic")
    v = p.function("v", "v(i) is point i of the lattice")
    wave = p.function(
        "w", "w(x) is exp(-2 pi i h . x), for one vector h of whole numbers", complex=True
    )
    adds = p.cite("the laws of exponents", equal(wave(x + y), wave(x) * wave(y)))
    haar = p.symmetry("the uniform law is kept by translations", u, u + v(i), cited=True)
    share = p.let("a", "the rule's value on the conjugate wave", total(wave(-v(i)), i) / n)()
    coefficient = p.identity(
        "so the estimate, as a function of the shift, has a times the Fourier coefficient of f",
        total(total(f(u + v(i)), i) / n * wave(u), u),
        share * total(f(u) * wave(u), u),
        haar.total(f(u) * wave(u - v(i))).total(i) * (1 / n),
        (adds.at({x: u, y: -v(i)}) * (f(u) / n)).total(u, i),
    )
    plus = p.function("s", "s(i, k) is the index of v(i) + v(k) modulo 1", i.space)
    group = p.suppose(
        "the points are a group, and waves are periodic",
        equal(wave(-v(plus(i, k))), wave(-v(i) - v(k))),
    )
    permutes = p.symmetry(
        "in a group, multiplying by an element is a permutation", i, plus(i, k), cited=True
    )
    either = p.identity(
        "so a is 0 unless w is 1 at every point, that is, unless h is in the dual lattice",
        (wave(-v(k)) - 1) * share,
        0,
        permutes.total(wave(-v(i))) * (1 / n),
        group.total(i) * (1 / n),
        adds.at({x: -v(i), y: -v(k)}).total(i) * (1 / n),
    )
    dual = p.symbol("D", "1 if h is in the dual lattice, and else 0")
    ones = p.suppose("by its definition", equal(dual * wave(-v(i)), dual))
    kept = p.identity("and there a is 1", dual * share, dual, ones.total(i) * (1 / n))
    p.conclude(coefficient, either, kept)


@Theory
def aliased_parts(p: Proof) -> None:
    h, k = p.indices("h k", p.count("N", "the number of waves"), "waves")
    wave = p.function(
        "w", "w(h) is a sine or a cosine at the uniform shift, scaled to the variance 1"
    )
    dual = p.function("a", "a(h) is 1 if its frequency is in the dual lattice, and else 0")
    f = p.function("c", "c(h) are the coefficients of one function, such as f")
    g = p.function("d", "d(h) are those of another, such as a control, or f again")
    on_rule = p.function("A", "A(h) is the rule's value on that wave")
    aliasing = p.suppose(
        "aliasing, which is proved as equation 6 of L'Ecuyer and Tuffin (2009)",
        equal(on_rule(h, OMEGA), dual(h) * wave(h, OMEGA)),
    )
    orthonormal = p.cite(
        "waves are orthonormal", equal(cov(wave(h, OMEGA), wave(k, OMEGA)), delta(h, k))
    )
    first = total(f(h) * on_rule(h, OMEGA), h)
    aliased = total(f(h) * dual(h) * wave(h, OMEGA), h)
    same = p.identity(
        "the error is the aliased part at the shift", first, aliased, (aliasing * f(h)).total(h)
    )
    second = total(g(k) * on_rule(k, OMEGA), k)
    other = (aliasing * g(h)).total(h)
    p.conclude(
        p.identity(
            "so a covariance is the integral of the product of the aliased parts, with no factor "
            "1/n",
            cov(first, second),
            total(dual(h) ** 2 * f(h) * g(h), h),
            (same * second).total(OMEGA),
            (other * aliased).total(OMEGA),
            same.total(OMEGA) * E(second),
            other.total(OMEGA) * E(aliased),
            (orthonormal * (f(h) * dual(h) * g(k) * dual(k))).total(h, k),
        )
    )
