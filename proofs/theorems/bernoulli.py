"""The Bernoulli polynomials, from what defines them."""

import sympy as sp

from proofs.logic.facts import Fact, equal
from proofs.logic.proof import Proof
from proofs.logic.rules import calculus, cells
from proofs.logic.terms import (
    NATURALS,
    REALS,
    UNIT,
    Variable,
    total,
)
from proofs.logic.theorem import Theory

_DEFINED = (
    "the Bernoulli polynomials are fixed by B_0 = 1, B_k' = k B_(k-1), and the mean 0 for k > 0"
)


class Bernoulli:
    """P(k, x) = B_k(x)/k!, with its values at the ends."""

    def __init__(self, p: Proof) -> None:
        self.p = p
        self.k = k = Variable("k", NATURALS)
        self.x = x = Variable("x", REALS)
        self.t = t = Variable("t", UNIT)
        self.at = P = p.function(
            "P", "P(k, x) is B_k(x)/k!, whose derivative is P(k - 1, x)", order_step=-1
        )
        self.one = p.cite(_DEFINED, equal(P(0, x), 1))
        self.centred = p.cite(_DEFINED, equal(total(P(k + 1, t), t), 0))
        self.jump = p.identity(
            "P(1, x) rises by 1",
            P(1, 1) - P(1, 0),
            1,
            calculus(P(1, t), t),
            self.one.at({x: t}).total(t),
        )
        self.periodic = p.identity(
            "the later ones have equal ends",
            P(k + 2, 1),
            P(k + 2, 0),
            calculus(P(k + 2, t), t),
            self.centred,
        )

    def explicit(self, order: int, lower: Fact, polynomial: sp.Expr) -> Fact:
        """That P(order, x) is this polynomial, given the one before."""
        P, x, t = self.at, self.x, self.t
        rise = self.p.identity(
            "integrating the one before",
            P(order, x) - P(order, 0),
            polynomial - polynomial.subs(x, 0),
            calculus(P(order, x * t), t),
            (lower.at({x: x * t}) * x).total(t),
        )
        by = rise, rise.at({x: t}).total(t), self.centred.at({self.k: order - 1})
        return self.p.identity("the mean 0 fixes the constant", P(order, x), polynomial, *by)

    def first_two(self) -> tuple[Fact, Fact]:
        centred = self.x - sp.S.Half
        first = self.explicit(1, self.one, centred)
        return first, self.explicit(2, first, (centred**2 - sp.Rational(1, 12)) / 2)


@Theory
def bernoulli_integrands(p: Proof) -> None:
    b = Bernoulli(p)
    P, k, x, t = b.at, b.k, b.x, b.t
    n = p.count("n", "the number of points")
    (i,) = p.indices("i", n, "points")
    (y,) = REALS.variables("y")
    gap = p.let(
        "h",
        "n^k times the rule's value on P(k, x) at the shift x, less P(k, x)",
        n**k * total(P(k, (i + x) / n), i) / n - P(k, x),
        k,
        x,
    )
    mean = p.identity(
        "the rule is unbiased, so this has the mean 0",
        total(gap(k + 1, t), t),
        0,
        cells(lambda z: P(k + 1, z), i, t) * n ** (k + 1),
        b.centred * n ** (k + 1),
        b.centred,
    )
    along = y + (x - y) * t
    slope = p.identity(
        "and the one before as its derivative",
        gap(k + 1, x) - gap(k + 1, y),
        (x - y) * total(gap(k, along), t),
        calculus(P(k + 1, (i + along) / n), t).total(i) * n**k,
        calculus(P(k + 1, along), t),
    )

    def step(known: Fact) -> list[Fact]:
        flat = p.identity(
            "so it is constant",
            gap(k + 1, x),
            gap(k + 1, y),
            slope,
            (known.at({x: along}) * (x - y)).total(t),
        )
        return [flat.at({y: t}).total(t), mean]

    start = [b.one, b.one.at({x: (i + x) / n}).total(i) * (1 / n)]
    error = p.induction(
        "the rule's value on B_k is n^-k B_k(U)", k, equal(gap(k, x), 0), start, step
    )

    h = p.symbol("m", "any whole frequency but 0", integer=True, nonzero=True)
    turn = 2 * sp.pi * sp.I * h
    wave = sp.exp(-turn * t)
    coefficient = p.let("c", "the Fourier coefficient", total(P(k, t) * wave, t), k)
    first = [
        calculus(P(1, t) * wave, t),
        b.jump,
        (b.one.at({x: t}) * wave).total(t),
        calculus(wave, t) * (1 / turn),
    ]
    fourier = p.induction(
        "each integration by parts divides by 2 pi i m",
        k,
        equal(turn ** (k + 1) * coefficient(k + 1), -1),
        first,
        lambda known: [
            known,
            calculus(P(k + 2, t) * wave, t) * turn ** (k + 1),
            b.periodic * turn ** (k + 1),
        ],
    )
    p.conclude(error, fourier)
