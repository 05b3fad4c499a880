"""Worked examples, each for all values of its size or of its weights."""

from collections.abc import Callable
from itertools import pairwise

import sympy as sp

from proofs.logic.facts import below, equal, evident, square
from proofs.logic.proof import Proof
from proofs.logic.rules import ends, telescope
from proofs.logic.terms import (
    NATURALS,
    OMEGA,
    UNIT,
    E,
    total,
)
from proofs.logic.theorem import Theory

HALF = sp.S.Half
TWELFTH = sp.Rational(1, 12)


@Theory
def polynomials_on_a_line(p: Proof) -> None:
    n = p.count("n", "the number of points")
    (i,) = p.indices("i", n, "points")
    u, t = UNIT.variables("U t")

    def error(f: Callable[[sp.Expr], sp.Expr]) -> sp.Expr:
        return p.let("g", "the error", total(f((i + u) / n), i) / n - total(f(t), t), u)(u)

    centred = (u - HALF) ** 2
    square_error = error(lambda x: x**2)
    first = p.identity("summing the powers", n * square_error + HALF, u + (centred - TWELFTH) / n)
    by = ends(u)[1], ends(u)[1] * (u / n), evident(u * (n - 1) / n), evident(u**2 / n)
    lowest = p.inequality("it is least at U = 0", 1 / (6 * n), n * square_error + HALF, *by[2:])
    highest = p.inequality(
        "and largest at U = 1", n * square_error + HALF, 1 + 1 / (6 * n), *by[:2]
    )
    p.conclude(first, lowest, highest, name="square")
    correction = n * square_error + HALF - u
    bound = p.bound(
        "by a sum of products",
        correction,
        1 / (6 * n),
        by[1],
        square(u - HALF) * (1 / n),
        evident(1 / n),
    )
    reached = p.identity(
        "at U = 0 that is reached", n * square_error.subs(u, 0) + HALF, 1 / (6 * n)
    )
    p.conclude(bound, reached, name="square's bound")
    p.conclude(
        p.identity("summing the powers", TWELFTH - n**2 * error(lambda x: x * (1 - x)), centred),
        name="parabola",
    )
    cubic = 2 * n**2 * error(lambda x: x**3 + x**2 - 2 * x) / 5 + TWELFTH
    p.conclude(
        p.identity("summing the powers", cubic, centred + u * (u - 1) * (2 * u - 1) / (5 * n)),
        name="cubic",
    )
    bias = total(((i + HALF) / n) ** 2, i) / n - total(t**2, t)
    p.conclude(p.identity("summing the powers", bias, -1 / (12 * n**2)), name="midpoints")


@Theory
def folded_square(p: Proof) -> None:
    k = p.count("k", "half the number of points, rounded down")
    (i,) = p.indices("i", k, "points")
    u, t = UNIT.variables("U t")

    def scaled_error(n: sp.Expr, middle: sp.Expr | int) -> sp.Expr:
        rising = total((2 * (i + u) / n) ** 2, i)
        falling = total((2 - 2 * (n - k + i + u) / n) ** 2, i)
        return n**2 * ((rising + middle + falling) / n - total(t**2, t)) / 4 + TWELFTH

    even = p.identity(
        "with k points on each side of the fold", scaled_error(2 * k, 0), (u - HALF) ** 2
    )
    p.conclude(even, name="even")
    n = 2 * k + 1
    before = p.identity(
        "for n = 2 k + 1 and U < 1/2, the middle point lies before the fold",
        scaled_error(n, (2 * (k + u) / n) ** 2),
        u**2,
    )
    after = p.identity(
        "and for U > 1/2 after it", scaled_error(n, (2 - 2 * (k + u) / n) ** 2), (u - 1) ** 2
    )
    p.conclude(before, after, name="odd")


@Theory
def sawtooth(p: Proof) -> None:
    m = p.count("M", "the number of teeth")
    (k,) = p.indices("k", m, "teeth")
    (t,) = UNIT.variables("t")
    x = p.let("x", "the place t of tooth k", (k + t) / m, k, t)(k, t)
    f = p.let("f", "the sawtooth there", (1 + 2 * k) / m - x, k, t)(k, t)
    beta = p.symbol("beta", "any coefficient")
    rest = f - beta * x
    crude = p.let(
        "C",
        "the variance of f - beta x at one uniform point",
        total(rest**2, k, t) / m - (total(rest, k, t) / m) ** 2,
    )()
    usual = 1 - 2 / m**2
    p.conclude(
        p.identity(
            "summing the powers; at beta = 0 it is sigma^2 = 1/12",
            crude,
            4 * (m**-2 - m**-4) / 12 + (beta - usual) ** 2 / 12,
        ),
        name="monte carlo",
    )

    def stratified(g: sp.Expr) -> sp.Expr:
        return total(total(g**2, t) - total(g, t) ** 2, k) / m**2

    p.conclude(
        p.identity(
            "the variance with one point in each tooth",
            stratified(rest),
            (1 + beta) ** 2 / (12 * m**3),
        ),
        name="strata",
    )
    harm = p.identity(
        "the same at Monte Carlo's coefficient",
        stratified(f - usual * x),
        (2 - 2 / m**2) ** 2 * stratified(f),
    )
    p.conclude(harm, name="harm")


@Theory
def three_points(p: Proof) -> None:
    a = p.symbol("a", "the weight of the point 1/4")
    b = p.symbol("b", "the weight of the point 1/2")
    (t,) = UNIT.variables("t")
    offsets = [sp.Rational(k, 4) for k in range(3)]
    cuts = [sp.S.Zero, HALF, sp.Rational(3, 4), sp.S.One]
    pieces = []
    for low, high in pairwise(cuts):
        # No point wraps around within a piece.
        points = [low + (high - low) * t + x - sp.floor(low + x) for x in offsets]
        estimate = sp.expand((1 - a - b) * points[0] + a * points[1] + b * points[2])
        pieces.append((high - low) * total((estimate - HALF) ** 2, t))
    variance = p.let(
        "V",
        "the variance, by the pieces of the shift between which a point wraps around",
        sp.Add(*pieces),
    )()
    da, db = a - sp.Rational(1, 4), b - sp.Rational(3, 8)
    least = sp.Rational(5, 384)
    form = p.identity(
        "its Hessian is twice this form's matrix",
        variance,
        least + (3 * da**2 + 4 * da * db + 4 * db**2) / 16,
    )
    minimum = p.inequality(
        "the form is positive definite, so all other weights give more",
        least + (da**2 + db**2) / 16,
        variance,
        form,
        square(db),
        square(da + db),
    )
    p.conclude(form, minimum)


@Theory
def sorted_weights(p: Proof) -> None:
    n = p.count("n", "the number of points")
    (i,) = p.indices("i", n - 1, "gaps")
    u = p.function("u", "u(i) is point i, in increasing order")
    first, last = u(0, OMEGA), 1 - u(n - 1, OMEGA)
    trapezoids = total((u(i + 1, OMEGA) - u(i, OMEGA)) * (u(i, OMEGA) + u(i + 1, OMEGA)) / 2, i)
    error = p.let(
        "g",
        "the error for f(u) = u; each gap gives half its length to either end",
        first**2 + trapezoids + last * (1 - last) - HALF,
        OMEGA,
    )(OMEGA)
    outer = p.identity(
        "the sum telescopes to the two outer gaps",
        error,
        (first**2 - last**2) / 2,
        telescope(u(i, OMEGA) ** 2, i),
    )
    rising = (n + 1) * (n + 2) * (n + 3) * (n + 4)
    dirichlet = "the gaps between uniform points have the Dirichlet law"
    moments = [
        p.cite(dirichlet, equal(E(x), c / rising))
        for x, c in ((first**4, 24), (last**4, 24), (first**2 * last**2, 4))
    ]
    by = (outer * (error + (first**2 - last**2) / 2)).total(OMEGA)
    p.conclude(
        p.identity("so the mean square error is O(n^-4)", E(error**2), 10 / rising, by, *moments)
    )


@Theory
def scrambled_product(p: Proof) -> None:
    b = p.count("b", "the base")
    (m,) = NATURALS.variables("m")
    p.suppose("it is at least 2", below(1, b))
    k = p.natural("k")
    digit = p.function("v", "v(k) is the variance of x - 1/2 that digit k + 1 explains")
    uniform = p.cite(
        "the uniform law on a cell of width h has the variance h^2/12",
        equal(digit(k), (b ** (-2 * k) - b ** (-2 * k - 2)) / 12),
    )
    level = p.let(
        "s", "an abbreviation", (m + 1) * ((b - 1) * (b + 1) / (12 * b**2)) ** 2 / b ** (2 * m), m
    )
    pairs = p.identity(
        "the k + m + 1 pairs of levels that add up to k + m are alike; so the variance of the "
        "product at the total level m is s(m)",
        (k + m + 1) * digit(k) * digit(m),
        level(k + m),
        uniform * ((k + m + 1) * digit(m)),
        uniform.at({k: m}) * ((k + m + 1) * uniform.statement.right),
    )
    coarser, none, more = p.recursion(
        "S", "S(m) is the sum of that over the levels below m", 0, lambda last: last + level(m), m
    )
    whole = sp.Rational(1, 144)
    finer = p.induction(
        "the levels from m on hold the rest of the variance 1/144",
        m,
        equal(whole - coarser(m), (m * (b**2 - 1) + b**2) / (144 * b ** (2 * m + 2))),
        [none],
        lambda known: [known, more],
    )
    variance = p.function("V", "V(m) is the variance on a scrambled (0, m, 2)-net")
    gains = p.cite(
        "a (0, m, 2)-net has the gains 0 below level m - 1, b/(b - 1) there, and 1 from m on "
        "(Owen 1997)",
        equal(b**m * variance(m), b / (b - 1) * level(m - 1) + whole - coarser(m)),
    )
    formula = (m * (b**2 - 1) * (b**2 + b + 1) + b**2) / (144 * b**2)
    p.conclude(
        pairs,
        p.identity(
            "so n^3 times the variance is",
            b ** (3 * m) * variance(m),
            formula,
            gains * b ** (2 * m),
            finer * b ** (2 * m),
        ),
    )
