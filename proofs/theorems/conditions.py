"""Which designs have a group that keeps the laws of pairs (Ben-Ameur, L'Ecuyer and Lemieux 2004).

Two pairs have one law if every test function phi has one mean on them. Points are only ever added
and put into generic functions, so what is shown for sums holds in any Abelian group.
"""

import sympy as sp

from proofs.logic.facts import Fact, at_most, equal, evident
from proofs.logic.proof import Proof
from proofs.logic.rules import division, quotient, remainder
from proofs.logic.terms import (
    OMEGA,
    E,
    Kind,
    Space,
    total,
)
from proofs.logic.theorem import Theory

TEST = "phi(x, y) is any bounded function of two points"
PERMUTED = "independent draws and uniform permutations keep their law under a fixed permutation"
HAAR = "the uniform law is kept by translations"


@Theory
def implications(p: Proof) -> None:
    cube = Space("cube", Kind.MEASURE)
    (w,) = cube.variables("w")
    i, j, k = Space("points", Kind.GROUP).variables("i j k")
    phi = p.function("phi", TEST)
    u = p.function("u", "u(i, w) is point i at the outcome w, and i + k stands for u_i u_k", cube)
    composes = p.suppose("Condition 2", equal(u(i + k, w), u(i, u(k, w))))
    uniform = p.symmetry("each point is uniform", w, u(k, w))
    second = p.identity(
        "Condition 2 implies Condition 1",
        total(phi(u(i + k, w), u(j + k, w)), w),
        total(phi(u(i, w), u(j, w)), w),
        composes.inside(lambda x: phi(x, u(j + k, w))).total(w),
        composes.at({i: j}).inside(lambda y: phi(u(i, u(k, w)), y)).total(w),
        uniform.total(phi(u(i, w), u(j, w))),
    )
    law = p.function(
        "L", "L(i, j) is the mean of phi(u_i, u_j), for indices modulo n, which are a group"
    )
    stationary = p.suppose("Condition 3", equal(law(i, i + j), law(0, j)))
    by = stationary.at({i: i + k, j: j - i}), stationary.at({j: j - i})
    p.conclude(
        second, p.identity("Condition 3 implies Condition 1", law(i + k, j + k), law(i, j), *by)
    )


def _whole(p: Proof, name: str, meaning: str) -> sp.Symbol:
    return p.symbol(name, meaning, integer=True, nonnegative=True)


@Theory
def one_factor(p: Proof) -> None:
    m = p.count("m", "m_(l-1), the order of the factors before l")
    order = p.count("n", "n_l, the order of factor l")
    d = _whole(p, "d", "the step")
    low = _whole(p, "low", "the number that the exponents before l spell")
    digit = _whole(p, "e", "i_l, the exponent of factor l")
    high = _whole(p, "high", "the number that the exponents after l spell")
    new = _whole(p, "r", "(e + d) mod n")
    carry = _whole(p, "c", "the quotient that goes with it")
    low_fits = p.suppose("as the exponents before l are in range", at_most(low, m - 1))
    digit_fits = p.suppose("and so is exponent l", at_most(digit, order - 1))
    new_fits = p.suppose("r is a remainder", at_most(new, order - 1))
    divides = p.suppose("of e + d", equal(digit + d, carry * order + new))
    block = m * order
    i = p.let("i", "every index has this form", low + m * digit + block * high)()

    def over_block(x: sp.Expr, q: sp.Expr, own: sp.Expr, fits: Fact, *by: Fact) -> Fact:
        rest = x - q * block
        above = p.inequality("the rest is not negative", 0, rest, *by, evident(low + m * own))
        under = p.inequality("and below m n", rest, block - 1, *by, low_fits, fits * m)
        return division(x, block, q, above, under)

    moved = p.let("pi", "equation 9", remainder(i + d * m, block) + quotient(i, block) * block)()
    result = p.identity(
        "so only exponent l changes, to (e + d) mod n",
        moved,
        low + m * new + block * high,
        over_block(i, high, digit, digit_fits) * block,
        over_block(i + d * m, high + carry, new, new_fits, divides * m) * block,
        divides * m,
    )
    p.conclude(result, name="exponents")


@Theory
def factor_shifts(p: Proof) -> None:
    x, y, z = Space("points", Kind.GROUP).variables("x y z")
    law = p.function("L", "L(x, y) is the mean of any bounded function of the points x and y")
    power = p.function(
        "P", "P(e) is e times g, the generator of factor l; the group is written with +", x.space
    )
    moved = p.function("pi", "pi(x) is the image of the point x under the permutation", x.space)
    exponent = p.function("e", "e(x) is the exponent of g in x", integer=True)
    carry = p.function("c", "c(x) is the quotient of e(x) + d by n", integer=True)
    d = _whole(p, "d", "the step")
    order = p.count("n", "the order of g")
    a, b = Space("integers", Kind.INTEGERS).variables("a b")
    new = exponent(x) + d - carry(x) * order
    lemma = p.suppose(
        "Lemma 3, which is proved above", equal(moved(x), x - power(exponent(x)) + power(new))
    )
    adds = p.cite("the laws of whole exponents", equal(power(a + b), power(a) + power(b)))
    cycles = p.cite(
        "the order of g takes it to the neutral element", equal(power(-carry(x) * order), 0)
    )
    by = adds.at({a: exponent(x) + d, b: -carry(x) * order}), adds.at({a: exponent(x), b: d})
    shifted = p.identity(
        "so the permutation is a translation", moved(x), x + power(d), lemma, *by, cycles
    )
    keeps = p.suppose("Condition 1", equal(law(x + z, y + z), law(x, y)))
    p.conclude(
        p.identity(
            "and keeps the law of every pair",
            law(moved(x), moved(y)),
            law(x, y),
            shifted.inside(lambda first: law(first, moved(y))),
            shifted.at({x: y}).inside(lambda second: law(x + power(d), second)),
            keeps.at({z: power(d)}),
        )
    )


@Theory
def two_designs(p: Proof) -> None:
    v, w = Space("maps", Kind.GROUP).variables("v w")
    r, s, c = Space("points", Kind.GROUP).variables("r s c")
    law = p.function(
        "L",
        "L(v, r, w, s) is the mean of any bounded function of the points v(W_r) and w(W_s). By "
        "Condition 2, v + k is the map v after k",
    )
    keeper = p.element("k", v.space, "any map of V that keeps the laws of pairs of W")
    swapper = p.element(
        "h", v.space, "any map of V that swaps them; by hypothesis each map is a k or an h"
    )
    translates = p.suppose("W meets Condition 1", equal(law(v, r + c, w, s + c), law(v, r, w, s)))
    keeps = p.suppose("k keeps them", equal(law(v + keeper, r, w + keeper, s), law(v, r, w, s)))
    swaps = p.suppose("h swaps them", equal(law(v + swapper, r, w + swapper, s), law(v, s, w, r)))
    first = p.identity(
        "(a) the permutation (v, r) -> (v + k, r + c) keeps pair laws",
        law(v + keeper, r + c, w + keeper, s + c),
        law(v, r, w, s),
        keeps.at({r: r + c, s: s + c}),
        translates,
    )
    second = p.identity(
        "(a) and so does (v, r) -> (v + h, c - r)",
        law(v + swapper, c - r, w + swapper, c - s),
        law(v, r, w, s),
        swaps.at({r: c - r, s: c - s}),
        translates.at({c: c - r - s}),
    )
    kept = p.let("K", "the first index under the permutation for k", v + keeper, v)
    swapped = p.let("H", "and under that for h", v + swapper, v)
    ahead = p.let("A", "the second index under the permutation for k", r + c, r, c)
    back = p.let("B", "and under that for h", c - r, r, c)
    p.conclude(
        first,
        second,
        p.identity("they are permutations, since K has an inverse", kept(v - keeper), v),
        p.identity("as has H", swapped(v - swapper), v),
        p.identity("and A", ahead(r - c, c), r),
        p.identity("and B", back(c - r, c), r),
        p.identity("(b) where -v is a k, the first index goes to 0", kept(-keeper), 0),
        p.identity("and with c = -r so does the second", ahead(r, -r), 0),
        p.identity("(b) where -v is an h, the first index goes to 0", swapped(-swapper), 0),
        p.identity("and with c = r so does the second", back(r, r), 0),
    )


@Theory
def shifted_groups(p: Proof) -> None:
    (w,) = Space("cube", Kind.MEASURE).variables("w")
    x, y, z = Space("fixed points", Kind.GROUP).variables("x y z")
    phi = p.function("phi", TEST + "; + is modulo 1, or digit by digit")
    u = p.let("u", "the point of the group element x, at the shift w", x + w, x, w)
    law = p.let("L", "the law of a pair", total(phi(u(x, w), u(y, w)), w), x, y)
    uniform = p.symmetry(HAAR, w, w + z, cited=True)
    first = p.identity(
        "Condition 1", law(x + z, y + z), law(x, y), uniform.total(phi(x + w, y + w))
    )
    p.conclude(first, name="condition 1")
    second = p.identity("Condition 2", u(x + z, w), u(x, u(z, w)))

    cyclic = Space("indices", Kind.GROUP)
    i, j = cyclic.variables("i j")
    multiple = p.function("v", "v(i) is i times the generating vector, for i modulo n", x.space)
    adds = p.suppose("the rule has rank 1", equal(multiple(i + j), multiple(i) + multiple(j)))
    third = p.identity(
        "Condition 3",
        law(multiple(i), multiple(i + j)),
        law(0, multiple(j)),
        adds.inside(lambda point: law(multiple(i), point)),
        first.at({x: 0, y: multiple(j), z: multiple(i)}),
    )
    p.conclude(first, second, third, name="rank 1")

    start, lag = Space("integers", Kind.INTEGERS).variables("i j")
    step = p.element(
        "g", x.space, "the point (1/n, ..., 1/n), so that point i is i g plus the shift"
    )
    along = p.symmetry(HAAR, w, w + start * step, cited=True)
    rotated = p.identity(
        "Condition 3",
        law(start * step, start * step + lag * step),
        law(0, lag * step),
        along.total(phi(w, lag * step + w)),
    )
    p.conclude(second, rotated, name="rotation")

    top = p.element(
        "c", x.space, "such that c - u is the mirror image 1 - u: 0 modulo 1, or all digits b - 1"
    )
    mirror = p.symmetry("the uniform law is kept by reflections", w, top - x - y - w, cited=True)
    swapped = p.identity(
        "the mirror image of a pair has the law of the pair in the other order",
        total(phi(top - u(x, w), top - u(y, w)), w),
        law(y, x),
        mirror.total(phi(y + w, x + w)),
    )
    p.conclude(first, swapped, name="mirrored")

    scrambled = p.function(
        "M", "M(x) is the point x of the net, under the random matrices", x.space
    )
    linear = p.suppose(
        "the scramble is linear",
        equal(scrambled(x + z, OMEGA), scrambled(x, OMEGA) + scrambled(z, OMEGA)),
    )
    a, b, c = (scrambled(each, OMEGA) for each in (x, y, z))
    given = p.identity(
        "given the matrices, the net is a group under a digital shift; so Condition 1 holds",
        E(law(scrambled(x + z, OMEGA), scrambled(y + z, OMEGA))),
        E(law(a, b)),
        linear.inside(lambda point: law(point, scrambled(y + z, OMEGA))).total(OMEGA),
        linear.at({x: y}).inside(lambda point: law(a + c, point)).total(OMEGA),
        first.at({x: a, y: b, z: c}).total(OMEGA),
    )
    p.conclude(given, name="linear scramble")

    (sigma,) = Space("permutations", Kind.MEASURE).variables("sigma")
    (k,) = cyclic.variables("k")
    stratum = p.function(
        "s",
        "s(sigma, i) is the corner of the cell of copy i, under the permutations sigma",
        x.space,
    )
    turned = p.function(
        "T", "T(sigma, k) is sigma after adding k to the index, modulo n", sigma.space
    )
    turns = p.suppose(
        "by its definition", equal(stratum(sigma, i + k), stratum(turned(sigma, k), i))
    )
    stays = p.symmetry(PERMUTED, sigma, turned(sigma, k), cited=True)
    one, other = stratum(sigma, i + k), stratum(sigma, j + k)
    copies = p.identity(
        "Condition 1, for the pairs (copy, lattice point)",
        total(law(one + x + z, other + y + z), sigma),
        total(law(stratum(sigma, i) + x, stratum(sigma, j) + y), sigma),
        first.at({x: one + x, y: other + y}).total(sigma),
        turns.inside(lambda corner: law(corner + x, other + y)).total(sigma),
        turns.at({i: j})
        .inside(lambda corner: law(stratum(turned(sigma, k), i) + x, corner + y))
        .total(sigma),
        stays.total(law(stratum(sigma, i) + x, stratum(sigma, j) + y)),
    )
    p.conclude(copies, name="copies")


@Theory
def latin_hypercubes(p: Proof) -> None:
    (sigma,) = Space("draws", Kind.MEASURE).variables("sigma")
    i, j = Space("indices", Kind.GROUP).variables("i j")
    phi = p.function("phi", TEST)
    u = p.function(
        "u", "u(sigma, i) is point i modulo n, for the permutations and the jitters sigma"
    )
    turned = p.function("T", "T(sigma, i) is sigma after adding i to every index", sigma.space)
    turns = p.suppose("by its definition", equal(u(sigma, i + j), u(turned(sigma, i), j)))
    stays = p.symmetry(PERMUTED, sigma, turned(sigma, i), cited=True)
    p.conclude(
        p.identity(
            "Condition 3",
            total(phi(u(sigma, i), u(sigma, i + j)), sigma),
            total(phi(u(sigma, 0), u(sigma, j)), sigma),
            turns.at({j: 0}).inside(lambda x: phi(x, u(sigma, i + j))).total(sigma),
            turns.inside(lambda y: phi(u(turned(sigma, i), 0), y)).total(sigma),
            stays.total(phi(u(sigma, 0), u(sigma, j))),
        )
    )


@Theory
def antithetic_pairs(p: Proof) -> None:
    (w,) = Space("cube", Kind.MEASURE).variables("w")
    phi = p.function("phi", TEST)
    mirror = p.let("v", "the second point, coordinate by coordinate", 1 - w, w)
    uniform = p.symmetry("the uniform law is kept by reflections", w, 1 - w, cited=True)
    p.conclude(
        p.identity(
            "Condition 2: v after v is the first point, so the two maps are a group",
            mirror(mirror(w)),
            w,
        ),
        p.identity(
            "Condition 3, at lag 1",
            total(phi(mirror(w), w), w),
            total(phi(w, mirror(w)), w),
            uniform.total(phi(w, 1 - w)),
        ),
        p.identity(
            "and at lag 0",
            total(phi(mirror(w), mirror(w)), w),
            total(phi(w, w), w),
            uniform.total(phi(w, w)),
        ),
    )


@Theory
def nested_scrambles(p: Proof) -> None:
    x, y, z = Space("net", Kind.GROUP).variables("x y z")
    law = p.function("L", "L(x, y) is the mean of any bounded function of the scrambled x and y")
    shared = p.function("Q", "Q(x, y) lists how many leading digits they share in each coordinate")
    zeros = p.function("q", "q(x) lists the leading zeros of each coordinate")
    kernel = p.function("K", "K(q) is that mean for a pair that shares q digits")
    depends = p.cite(
        "scrambled points are uniform, and the law of a pair depends only on the digits that it "
        "shares (Owen 1995)",
        equal(law(x, y), kernel(shared(x, y))),
    )
    digits = p.cite(
        "two digits agree just if their difference is 0", equal(shared(x, y), zeros(y - x))
    )
    moved = {x: x + z, y: y + z}
    same = p.identity(
        "a translation keeps what is shared",
        shared(x + z, y + z),
        shared(x, y),
        digits,
        digits.at(moved),
    )
    by = depends, depends.at(moved), same.inside(kernel)
    p.conclude(p.identity("Condition 1", law(x + z, y + z), law(x, y), *by))
