"""Groups that keep the laws of pairs, and equal weights (Ben-Ameur, L'Ecuyer and Lemieux 2004)."""

import sympy as sp

from proofs.logic.facts import Fact, at_most, equal
from proofs.logic.proof import Proof
from proofs.logic.terms import (
    NATURALS,
    OMEGA,
    Kind,
    Space,
    cov,
    delta,
    total,
    var,
)
from proofs.logic.theorem import Theory
from proofs.theorems.regression import spread


class Values:
    """The integrand and the controls at all points, and their covariances."""

    def __init__(self, p: Proof) -> None:
        self.p = p
        self.n = p.count("n", "the number of points")
        self.i, self.j = p.indices("i j", self.n, "points")
        self.a, self.b = p.indices(
            "a b", p.count("K", "the number of functions, f and the controls"), "functions"
        )
        self.x = p.function("X", "X(a, i) is function a at point i")
        a, b, i, j = self.a, self.b, self.i, self.j
        self.s = p.let(
            "S", "the covariances", cov(self.x(a, i, OMEGA), self.x(b, j, OMEGA)), a, i, b, j
        )
        self.row = p.let("R", "their row sums", total(self.s(a, i, b, j), j), a, i, b)

    def equal_weights(self, rows: Fact) -> None:
        """``rows`` equates R(a, i, b) with something that is free of i."""
        p, a, b, i = self.p, self.a, self.b, self.i
        w = p.function("w", "w(a, i) is any weight of f, or coefficient of a control, at point i")
        mean = p.let(
            "v", "their means, which keep the sum of the weights", total(w(a, i), i) / self.n, a
        )
        x = self.x(a, i, OMEGA)
        given, equalized = total(w(a, i) * x, a, i), total(mean(a) * x, a, i)
        rest = total((w(a, i) - mean(a)) * x, a, i)
        cross = p.identity(
            "equal row sums are orthogonal to w - v, which adds up to 0",
            cov(rest, equalized),
            0,
            (rows * ((w(a, i) - mean(a)) * mean(b))).total(a, i, b),
        )
        split = p.identity(
            "so the variance splits",
            var(given),
            var(equalized) + var(rest),
            cross,
        )
        least = p.inequality(
            "equal weights and coefficients are optimal",
            var(equalized),
            var(given),
            split,
            spread(rest),
        )
        p.conclude(split, least, name="optimal")
        lam = p.symbol("lam", "a positive number", positive=True)
        distance = lam * total((w(a, i) - mean(a)) ** 2, a, i)
        regular = p.suppose(
            "for uniqueness only, that (4) is nonsingular; that is, its form has a least "
            "eigenvalue lam on changes that keep the sum of the weights",
            at_most(distance, var(rest)),
        )
        unique = p.inequality(
            "then any other choice is worse", var(equalized) + distance, var(given), split, regular
        )
        p.conclude(least, unique)


@Theory
def transitive_permutations(p: Proof) -> None:
    v = Values(p)
    a, b, i, j = v.a, v.b, v.i, v.j
    moves = Space("permutations", Kind.MEASURE)
    (g,) = moves.variables("g")
    (k,) = NATURALS.variables("k")
    pi = p.function("pi", "pi(g, i) is the image of i under permutation g of the set", i.space)
    permutes = p.symmetry("each is a permutation", j, pi(g, j))
    keeps = p.suppose(
        "(a) they keep the laws of pairs", equal(v.s(a, pi(g, i), b, pi(g, j)), v.s(a, i, b, j))
    )
    moved = p.identity(
        "so they keep the row sums",
        v.row(a, pi(g, i), b),
        v.row(a, i, b),
        keeps.total(j),
        permutes.total(v.s(a, pi(g, i), b, j)),
    )
    choice = p.function("g", "g(i, k) is the k-th permutation of the sequence for i", moves)
    path = p.function("y", "y(i, k) is where the first k of them take i", i.space)
    length = p.function("l", "l(i) is the length of that sequence", NATURALS)
    start = p.suppose("(b) it starts at i", equal(path(i, 0), i))
    step = p.suppose(
        "goes on by its permutations", equal(path(i, k + 1), pi(choice(i, k), path(i, k)))
    )
    end = p.suppose("and ends at 0", equal(path(i, length(i)), 0))

    def row_of(point: sp.Expr) -> sp.Expr:
        return v.row(a, point, b)

    along = p.induction(
        "the row sum is the same all along the way",
        k,
        equal(row_of(path(i, k)), row_of(i)),
        [start.inside(row_of)],
        lambda known: [known, step.inside(row_of), moved.at({g: choice(i, k), i: path(i, k)})],
    )
    rows = p.identity(
        "so all rows have one sum",
        row_of(i),
        row_of(sp.S.Zero),
        along.at({k: length(i)}),
        end.inside(row_of),
    )
    v.equal_weights(rows)


@Theory
def abelian_groups(p: Proof) -> None:
    v = Values(p)
    a, b, i, j = v.a, v.b, v.i, v.j
    (k,) = i.space.variables("k")
    times = p.function(
        "m", "m(i, k) is the index of u_i u_k, and 0 that of the neutral element", i.space
    )
    inverse = p.function("inv", "inv(i) is the index of the inverse of u_i", i.space)
    permutes = p.symmetry(
        "in a group, multiplying by an element is a permutation", j, times(j, k), cited=True
    )
    cancels = p.suppose("the points are a group", equal(times(i, inverse(i)), 0))
    keeps = p.suppose("Condition 1", equal(v.s(a, times(i, k), b, times(j, k)), v.s(a, i, b, j)))
    moved = p.identity(
        "so translations keep the row sums",
        v.row(a, times(i, k), b),
        v.row(a, i, b),
        keeps.total(j),
        permutes.total(v.s(a, times(i, k), b, j)),
    )
    by = moved.at({k: inverse(i)}), cancels.inside(lambda point: v.row(a, point, b))
    rows = p.identity("and one of them takes i to 0", v.row(a, i, b), v.row(a, 0, b), *by)
    v.equal_weights(rows)


@Theory
def independent_points(p: Proof) -> None:
    v = Values(p)
    single = p.function("s", "s(a, b) is the covariance of two functions at one point")(v.a, v.b)
    apart = p.suppose(
        "the points are independent", equal(v.s(v.a, v.i, v.b, v.j), delta(v.i, v.j) * single)
    )
    rows = p.identity("so all rows have one sum", v.row(v.a, v.i, v.b), single, apart.total(v.j))
    v.equal_weights(rows)
