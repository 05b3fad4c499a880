"""The Euler-Maclaurin formula with its remainder, and the limit laws (L'Ecuyer and Tuffin 2009)."""

from functools import partial

import sympy as sp

from proofs.logic.facts import Fact, bounded, equal, size
from proofs.logic.proof import Function, Proof
from proofs.logic.rules import calculus, cells, ends, telescope
from proofs.logic.terms import (
    UNIT,
    Variable,
    total,
)
from proofs.logic.theorem import Theory
from proofs.theorems.bernoulli import Bernoulli


class Expansion:
    """The error of the points (i + U)/n on a generic f, or on its derivative of order
    ``offset``.
    """

    def __init__(self, p: Proof, offset: int = 0) -> None:
        self.p = p
        self.b = b = Bernoulli(p)
        self.n = n = p.count("n", "the number of points")
        (self.i,) = p.indices("i", n, "points")
        self.u = Variable("U", UNIT)
        derivative = p.function(
            "f",
            "f is the integrand. Each derivative of it that appears is integrable, and the "
            "earlier ones are its integrals",
            order_step=1,
        )
        self.f: Function = lambda k, x: derivative(k + offset, x)
        f, P, k, t, i, u = self.f, b.at, b.k, b.t, self.i, self.u
        self.error = p.let("g", "the error", total(f(0, (i + u) / n), i) / n - total(f(0, t), t), u)
        self.rise = p.let("Delta", "the rise of a derivative", f(k, 1) - f(k, 0), k)
        self.sum, self.empty, self.longer = p.recursion(
            "T",
            "T(k, U) is the sum of the first k terms",
            0,
            lambda last: last + P(k + 1, u) * self.rise(k) / n ** (k + 1),
            k,
            u,
        )
        before = u * P(k, u * (1 - t)) * f(k, (i + u * t) / n)
        after = (1 - u) * P(k, 1 - (1 - u) * t) * f(k, (i + u + (1 - u) * t) / n)
        self.rest = p.let(
            "R",
            "the remainder, with each cell cut at its point",
            total(before + after, i, t) / n,
            k,
            u,
        )
        self.formula = self._formula()
        self.peak = p.function("M", "M(k) is the largest |P(k, x)| on [0, 1]", nonnegative=True)
        self.reach = p.let(
            "C", "a constant, free of n and U", 2 * self.peak(k + 1) * total(abs(f(k + 1, t)), t), k
        )
        self.bound = self._bound()

    def _formula(self) -> Fact:
        p, b, f, n, i, u = self.p, self.b, self.f, self.n, self.i, self.u
        P, k, x, t = b.at, b.k, b.x, b.t
        left, right = (i + u * t) / n, (i + u + (1 - u) * t) / n
        at_points = total(f(k, (i + u) / n), i)
        parts = p.identity(
            "integrating by parts on both sides of each point, the ends of the cells telescope",
            self.rest(k + 1, u) - n * self.rest(k, u),
            P(k + 1, u) * self.rise(k) - (P(k + 1, 1) - P(k + 1, 0)) * at_points,
            calculus(P(k + 1, u * (1 - t)) * f(k, left), t).total(i),
            calculus(P(k + 1, 1 - (1 - u) * t) * f(k, right), t).total(i),
            telescope(f(k, i / n), i) * P(k + 1, u),
        )
        integral = p.identity(
            "the remainder of order 0 is the integral",
            self.rest(0, u),
            total(f(0, t), t),
            cells(partial(f, 0), i, t, u),
            (b.one.at({x: u * (1 - t)}) * (u * f(0, left) / n)).total(i, t),
            (b.one.at({x: 1 - (1 - u) * t}) * ((1 - u) * f(0, right) / n)).total(i, t),
        )
        start = [
            parts.at({k: 0}) * (1 / n),
            b.jump * (total(f(0, (i + u) / n), i) / n),
            integral,
            self.empty,
            self.longer.at({k: 0}),
        ]
        scale = n ** -(k + 2)

        def step(known: Fact) -> list[Fact]:
            no_jump = b.periodic * (total(f(k + 1, (i + u) / n), i) * scale)
            return [known, parts.at({k: k + 1}) * scale, no_jump, self.longer.at({k: k + 1})]

        formula = equal(self.error(u), self.sum(k + 1, u) - self.rest(k + 1, u) / n ** (k + 1))
        return p.induction("the Euler-Maclaurin formula", k, formula, start, step)

    def _bound(self) -> Fact:
        p, b, f, n, i, u = self.p, self.b, self.f, self.n, self.i, self.u
        P, k, t = b.at, b.k, b.t
        m = k + 1
        small = p.cite("a polynomial is bounded on [0, 1]", bounded(P(k, t), self.peak(k)))
        variation = total(abs(f(m, t)), t)
        before = small.at({k: m, t: u * (1 - t)}) * size(f(m, (i + u * t) / n)) * u
        after = (
            small.at({k: m, t: 1 - (1 - u) * t})
            * size(f(m, (i + u + (1 - u) * t) / n))
            * ends(u)[1]
        )
        rest = p.bound(
            "the remainder is bounded",
            self.rest(m, u),
            self.peak(m) * variation,
            (before * (1 / n)).total(i, t),
            (after * (1 / n)).total(i, t),
            cells(lambda z: abs(f(m, z)), i, t, u) * self.peak(m),
        )
        last = p.bound(
            "and so is the last term",
            P(m, u) * self.rise(k),
            self.peak(m) * variation,
            (small.at({k: m, t: u}) * size(f(m, t))).total(t),
            calculus(f(k, t), t) * P(m, u),
        )
        scale = n**-m
        return p.bound(
            "so k terms leave O(n^-(k + 1))",
            self.error(u) - self.sum(k, u),
            self.reach(k) / n**m,
            self.formula,
            self.longer,
            rest * scale,
            last * scale,
        )

    def second_order(self) -> tuple[Fact, Fact]:
        """The error to first and to second order, with the polynomials written out."""
        k, x, u, n = self.b.k, self.b.x, self.u, self.n
        linear, quadratic = (fact.at({x: u}) for fact in self.b.first_two())
        first = (u - sp.S.Half) * self.rise(0) / n
        second = ((u - sp.S.Half) ** 2 - sp.Rational(1, 12)) * self.rise(1) / (2 * n**2)
        by = [self.empty, self.longer.at({k: 0}), linear * (self.rise(0) / n)]
        one = self.p.bound(
            "one term", self.error(u) - first, self.reach(1) / n**2, self.bound.at({k: 1}), *by
        )
        by += [self.longer.at({k: 1}), quadratic * (self.rise(1) / n**2)]
        two = self.p.bound(
            "two terms",
            self.error(u) - first - second,
            self.reach(2) / n**3,
            self.bound.at({k: 2}),
            *by,
        )
        return one, two

    def midpoint(self, two_terms: Fact, *by: Fact, mean: sp.Expr) -> Fact:
        n, i = self.n, self.i
        at_midpoints = total(self.f(0, (i + sp.S.Half) / n), i) / n
        gap = at_midpoints - mean + self.rise(1) / (24 * n**2)
        return self.p.bound(
            "the midpoints are U = 1/2",
            gap,
            self.reach(2) / n**3,
            two_terms.at({self.u: sp.S.Half}),
            *by,
        )


@Theory
def euler_maclaurin(p: Proof) -> None:
    e = Expansion(p)
    P, k, t, n, u = e.b.at, e.b.k, e.b.t, e.n, e.u
    p.conclude(e.formula, e.bound, name="any order")
    one, two = e.second_order()
    p.conclude(two, name="second order")
    p.conclude(e.midpoint(two, mean=total(e.f(0, t), t)), name="midpoint")

    centred = u - sp.S.Half
    limit = "so, for f(1) other than f(0), n g(U)/Delta(0) is within O(1/n) of U - 1/2"
    p.conclude(
        p.bound(limit, n * e.error(u) - centred * e.rise(0), e.reach(1) / n, one * n),
        name="uniform",
    )

    periodic = p.suppose("f(1) = f(0)", equal(e.rise(0), 0))
    squared = p.bound(
        "so 2 n^2 g(U)/Delta(1) + 1/12 is within O(1/n) of (U - 1/2)^2",
        2 * n**2 * e.error(u) - (centred**2 - sp.Rational(1, 12)) * e.rise(1),
        2 * e.reach(2) / n,
        two * n**2,
        periodic * (n * centred),
    )
    r = p.symbol("r", "the root of a value x of (U - 1/2)^2, from 0 to 1/4", nonnegative=True)
    law = p.identity(
        "(U - 1/2)^2 is at most r^2 just between these two roots, with the probability 2 r",
        r**2 - centred**2,
        sp.Mul(u - (sp.S.Half - r), sp.S.Half + r - u),
    )
    p.conclude(squared, law, name="square root")

    m = p.count("m", "the order of the limit law")
    (j,) = p.indices("j", m - 1, "orders")
    flat = p.suppose(
        "the derivatives of the orders j from 0 to m - 2 have equal ends", equal(e.rise(j), 0)
    )
    nothing = p.induction(
        "so the terms before m are 0",
        j,
        equal(e.sum(j, u), 0),
        [e.empty],
        lambda known: [known, e.longer.at({k: j}), flat * (P(j + 1, u) / n ** (j + 1))],
    )
    leading = p.bound(
        "and m! n^m g(U)/Delta(m - 1) is within O(1/n) of B_m(U)",
        n**m * e.error(u) - P(m, u) * e.rise(m - 1),
        e.reach(m) / n,
        e.bound.at({k: m}) * n**m,
        e.longer.at({k: m - 1}) * n**m,
        nothing * n**m,
    )
    p.conclude(leading, e.b.periodic, name="higher order")


def _of_a_derivative(offset: int, p: Proof) -> None:
    e = Expansion(p, offset)
    t = e.b.t
    p.conclude(
        e.midpoint(e.second_order()[1], calculus(e.f(-1, t), t), mean=e.f(-1, 1) - e.f(-1, 0))
    )


first_derivative = Theory(partial(_of_a_derivative, 1))
second_derivative = Theory(partial(_of_a_derivative, 2))
