"""Section 2: discrepancy, nets, lattices, and their randomizations."""

from itertools import pairwise, product
from math import comb

import numpy as np
import sympy as sp

from numerics.diagnostics.structure import box_labels, box_shapes, cells_of, is_unbalanced
from numerics.randomness.constants import Array
from proofs.merit.star_discrepancy import star_discrepancy
from proofs.theorems import aliasing as on_aliasing
from proofs.theorems import discrepancy as on_discrepancy
from proofs.variance.gains import optimal_net_gain
from verify.catalogue.claim import ALL, claim
from verify.catalogue.experiments import Experiments, R, fixed_points, formula
from verify.designs.lattices import lattice
from verify.designs.listed import points
from verify.reading.designs import as_design
from verify.references.reference import reference


def _counts(
    design: str, base: int, depth: int, strength: int, rows: slice = slice(None)
) -> list[list[int]]:
    """For each shape of box, the points in each box; they are found from a random shift of the
    digits.
    """
    x = as_design(f"digital_shift({design})").sample()[:, rows]
    cells = cells_of(x, [base**depth] * x.shape[2])
    return [
        np.bincount(box_labels(cells, base, depth, shape)[0], minlength=base**strength).tolist()
        for shape in box_shapes(x.shape[2], strength)
    ]


def _coarse_gains_vanish(e: Experiments, net: str, strength: int) -> None:
    """So only f_B, the part that is finer than the boxes of the net, adds to the variance."""
    listed = reference("gains", net).details["coefficients"]
    coarse = [
        each["gain"].exact
        for each in listed
        if len(each["levels"]) + sum(each["levels"]) <= strength
    ]
    e.holds(f"the {len(coarse)} gains of {net} at the levels of f_G are 0", set(coarse) == {0})


@claim(
    "hlo05.equation-5.koksma-hlawka",
    "equations 3 and 5",
    "The error is at most the star discrepancy times the variation of Hardy and Krause, and a "
    "step reaches that.",
    "x1*x2, of variation 3, on three sets; a step on a grid",
)
def koksma_hlawka(e: Experiments) -> None:
    for fixed in ("sobol(4, 2)", "lattice(13, [1, 5])", "halton(10, 2)"):
        bound = 3 * star_discrepancy(fixed_points(fixed).exact_points)
        e.show(f"the bound for {fixed}", bound)
        error = abs(e.error_at(f"shift({fixed})", "x1*x2", 0, 0))
        e.observed(
            "the error of the fixed points is within it", error <= bound, f"{float(error):.6f}"
        )
    e.agrees(
        "the step x1 <= 0 on 8 points",
        star_discrepancy(fixed_points("lattice(8, [1])").exact_points),
        e.error_at("shift(lattice(8, [1]))", "x1 <= 0", 0),
    )


@claim(
    "hlo05.equation-4.l2-discrepancy",
    "equation 4",
    "The squared L2 star discrepancy is the integral of the squared local discrepancy.",
    "three points in two dimensions",
)
def l2_discrepancy(e: Experiments) -> None:
    local = "((x1 > 0)*(x2 > 0) + (x1 > 1/3)*(x2 > 2/3) + (x1 > 2/3)*(x2 > 1/3))/3 - x1*x2"
    e.equal(
        "Warnock's formula against the integral",
        formula("discrepancy", "lattice(3, [1, 2])", kind="L2-star"),
        e.mean("iid(1, 2)", f"({local})^2"),
    )


@claim(
    "hlo05.definition-2.net",
    "Definition 2 and Figure 1",
    "Faure's 125 points in base 5 are a (0, 3, 5)-net: each box of volume 1/125 holds one.",
)
def net(e: Experiments) -> None:
    e.equal("the t-value", formula("t-value", "faure(5, 3, 5)"), 0)
    counts = _counts("faure(5, 3, 5)", 5, 3, 3)
    e.observed(
        "every box holds one point",
        all(set(shape) == {1} for shape in counts),
        f"{len(counts)} shapes",
    )
    e.holds("Sobol' points in five dimensions need t > 0", formula("t-value", "sobol(7, 5)") > 0)


@claim(
    "hlo05.definition-3.sequence",
    "Definition 3",
    "In a (0, s)-sequence each aligned block of b^m points is a (0, m, s)-net, so the next 125 "
    "points leave two in each box.",
    "Faure's sequence in base 5",
)
def sequence(e: Experiments) -> None:
    e.equal(
        "the t-values of the first 5^m points",
        [formula("t-value", f"faure(5, {m}, 5)") for m in range(1, 5)],
        [0] * 4,
    )
    blocks = [_counts("faure(5, 4, 5)", 5, 4, 3, slice(125 * r, 125 * (r + 1))) for r in range(5)]
    e.observed(
        "each of five blocks is a net",
        all(set(shape) == {1} for block in blocks for shape in block),
    )
    e.observed(
        "a block at a bad offset is not",
        any(set(shape) != {1} for shape in _counts("faure(5, 4, 5)", 5, 4, 3, slice(1, 126))),
    )


@claim(
    "hlo05.definition-4.lambda-net",
    "Definition 4",
    "The first lambda b^m points put lambda in each box of volume b^-m, and at most one in each "
    "of volume b^-(m+1).",
    "Faure's sequence in base 5, m = 2, lambda from 1 to 4",
)
def lambda_net(e: Experiments) -> None:
    for count in range(1, 5):
        design = f"head(faure(5, 3, 3), {25 * count})"
        e.equal(
            f"for lambda = {count}, a box of volume 1/25 has no variance",
            formula("variance", f"owen({design})", "(x1 < 1/5)*(x3 >= 4/5)"),
            0,
        )
        e.observed(
            "the counts",
            all(set(s) == {count} for s in _counts(design, 5, 3, 2))
            and max(map(max, _counts(design, 5, 3, 3))) == 1,
        )


@claim(
    "hlo05.section-2.radical-inverse",
    "section 2.2",
    "Any b^m consecutive radical inverses fall one into each interval of length b^-m.",
    "bases 2, 3 and 5, m = 2, all offsets up to 200",
)
def radical_inverse(e: Experiments) -> None:
    exact, run = (
        fixed_points("halton(256, 3)").rows(),
        as_design("halton(256, 3)").sample()[0],
    )
    for j, base in enumerate((2, 3, 5)):
        size = base**2
        e.holds(
            f"base {base}",
            all(len({int(p[j] * size) for p in exact[k : k + size]}) == size for k in range(200)),
        )
        windows = np.lib.stride_tricks.sliding_window_view(
            (run[:, j] * size + 1e-9).astype(int), size
        )
        e.observed(f"base {base}, in the sampler", not is_unbalanced(windows, size).any())


@claim(
    "hlo05.section-2.box-count",
    "section 2.2",
    "A (0, 4, 5)-net in base 5 balances 43,750 boxes of volume 1/625.",
    printed="It balances 43,570 boxes.",
    severity="misprint",
)
def box_count(e: Experiments) -> None:
    count = comb(4 + 5 - 1, 5 - 1) * 5**4
    e.equal("the paper's own formula", count, 43750)
    e.misprinted("the count", count, "43570")
    e.agrees(
        "boxes found with one point",
        count,
        sum(shape.count(1) for shape in _counts("faure(5, 4, 5)", 5, 4, 4)),
    )


@claim(
    "hlo05.section-2.aliasing",
    "section 2.3",
    "A rank-1 lattice rule takes a wave of the dual lattice for a constant, and integrates any "
    "other exactly.",
    ALL,
)
def aliasing(e: Experiments) -> None:
    e.proves(on_aliasing.waves_on_a_line, "both")
    x = as_design("lattice(144, [1, 89])").sample()[0]
    waves = [k for k in product(range(-13, 14), repeat=2) if any(k)]
    aliased = np.array([(k[0] + 89 * k[1]) % 144 == 0 for k in waves])
    e.observed(
        "each wave averages 1 or 0",
        np.abs(np.exp(2j * np.pi * x @ np.array(waves).T).mean(axis=0) - aliased).max() < 1e-12,
        f"{aliased.sum()} are aliased",
    )
    for k, variance in (((8, 8), R(1, 2)), ((1, 1), 0)):
        e.equal(
            f"the variance of the cosine of {k}",
            formula(
                "variance", "shift(lattice(144, [1, 89]))", f"cos(2*pi*({k[0]}*x1 + {k[1]}*x2))"
            ),
            variance,
        )
    e.needs(
        "on points that are no lattice",
        formula("variance", "shift(points([0, 1/4]))", "cos(2*pi*x1)")
        * (R(1, 2) - formula("variance", "shift(points([0, 1/4]))", "cos(2*pi*x1)")),
        0,
    )


@claim(
    "hlo05.section-2.extensible-lattices",
    "sections 2.3 and 5.3",
    "With the radical inverse in place of i/n, each aligned block of b^m points is a shifted "
    "lattice.",
    "z = (1, 19, 27), blocks of 16 among 128 points",
)
def extensible_lattices(e: Experiments) -> None:
    z = (1, 19, 27)
    listed = [[x * k % 1 for k in z] for (x,) in fixed_points("halton(128, 1)").rows()]
    first = set(lattice(16, z).as_points("this claim").rows())
    blocks = [listed[start : start + 16] for start in range(0, 128, 16)]
    e.holds(
        "each block less its first point is the lattice",
        all(
            {tuple((a - b) % 1 for a, b in zip(p, block[0])) for p in block} == first
            for block in blocks
        ),
    )
    e.equal(
        "so the last block has its variance",
        e.variance(points(blocks[-1]), "x1*x2*x3", run="sampled"),
        formula("variance", lattice(16, z), "x1*x2*x3"),
    )


@claim(
    "hlo05.section-2.aliased-variance",
    "section 2.4",
    "The variance of a shifted lattice rule is that of the aliased part of f, with no factor "
    "1/n. The proof is for finite Fourier sums, which are dense in L2, where both sides are "
    "continuous.",
    ALL,
)
def aliased_variance(e: Experiments) -> None:
    e.proves(on_aliasing.aliased_parts)
    bad, good = "3*cos(2*pi*(x1 + 2*x2))", "sin(2*pi*x1) + 5*cos(2*pi*(x1 - x2))"
    design = "shift(lattice(5, [1, 2]))"
    e.equal(
        "the variance",
        e.variance(design, f"{bad} + {good}", run="sampled"),
        formula("variance", "iid(1, 2)", bad),
    )
    e.equal("the two parts are orthogonal", formula("covariance", "iid(1, 2)", [bad, good]), 0)
    e.needs(
        "on points that are no lattice",
        formula("variance", "shift(points([0, 1/4]))", "cos(2*pi*x1)")
        * (R(1, 2) - formula("variance", "shift(points([0, 1/4]))", "cos(2*pi*x1)")),
        0,
    )


@claim(
    "hlo05.section-2.factor-e",
    "section 2.4",
    "The variance of a scrambled (0, m, s)-net is at most e/n times the integral of f_B^2, and "
    "so at most e times that of Monte Carlo; with t > 0 it can be more.",
    "all gains for prime bases up to 31, s <= b and m <= 8",
    gap=("the bound on the gains for all b, m and s (Owen 1997)"),
)
def factor_e(e: Experiments) -> None:
    gains = (
        optimal_net_gain(b, m, r, 0)
        for b in map(int, sp.primerange(32))
        for m in range(9)
        for r in range(1, b + 1)
    )
    e.below("the largest gain", max(gains), sp.E)
    worst = "((x1 < 1/3) - 1/3)*((x2 < 1/3) - 1/3)"
    for name in ("owen", "linear_scramble"):
        design = f"{name}(faure(3, 1, 2))"
        e.equal(
            f"an integrand reaches the largest gain of {design}",
            e.variance(design, worst) / formula("variance", "iid(3, 2)", worst),
            formula("gains", design),
        )
    e.below("Sobol' points with t = 1 pass e", sp.E, formula("gains", "owen(sobol(6, 3))"))
    _coarse_gains_vanish(e, "faure(3, 3, 3)", 3)


@claim(
    "hlo05.section-2.square-integrable",
    "section 2.4",
    "For any square-integrable f, n times the variance of a scrambled net tends to 0.",
    "a box that no grid in base 2 fits, up to n = 2^12",
    gap=("that the gains are bounded for all m, and that the tail of Parseval's sum tends to 0"),
)
def square_integrable(e: Experiments) -> None:
    f = "(x1 < 1/3)*(x2 < 3/7)"
    scaled = [2**m * formula("variance", f"owen(sobol({m}, 2))", f) for m in (3, 6, 9, 12)]
    e.holds(
        "it falls by a factor of 4 or more for each factor of 8 in n",
        all(b < a / 4 for a, b in pairwise(scaled)),
        [f"{float(v):.2g}" for v in scaled],
    )
    e.variance("owen(sobol(6, 2))", f, run="sampled")
    _coarse_gains_vanish(e, "sobol(6, 2)", 6)
    e.equal(
        "and no gain passes 2, so n times the variance is at most twice that tail",
        formula("gains", "sobol(6, 2)"),
        2,
    )


@claim(
    "hlo05.section-2.extreme-discrepancy",
    "section 2.1",
    "The discrepancy over all boxes is at most 2^s times the star discrepancy; it is at least "
    "that, "
    "since anchored boxes are among them.",
    ALL,
)
def extreme_discrepancy(e: Experiments) -> None:
    e.proves(on_discrepancy.unanchored_boxes)
    star = star_discrepancy(fixed_points("points([1/8, 3/8, 5/8, 7/8])").exact_points)
    error = e.error_at("shift(points([1/8, 3/8, 5/8, 7/8]))", "1/8 <= x1 <= 3/8", 0)
    e.agrees("four midpoints reach the bound on a closed interval", 2 * star, error)
    e.needs("with the factor 1 in place of 2^s", error, star, at_most=True)


@claim(
    "hlo05.section-2.weyl",
    "section 2.1",
    "A sequence is uniformly distributed just if the average of every wave but the constant "
    "tends to 0.",
    "all waves up to frequency 3, on Halton's points and on a diagonal that is not uniform",
    gap="Weierstrass's approximation of a box by waves",
)
def weyl(e: Experiments) -> None:
    waves = np.array([k for k in product(range(-3, 4), repeat=2) if any(k)])

    def largest(points: Array) -> float:
        return float(np.abs(np.exp(2j * np.pi * points @ waves.T).mean(axis=0)).max())

    found = [largest(as_design(f"halton({size}, 2)").sample()[0]) for size in (50, 500, 5000)]
    e.observed(
        "on Halton's points the largest average falls",
        all(b < a / 3 for a, b in pairwise(found)),
        found,
    )
    e.agrees(
        "on the diagonal one stays at 1",
        1,
        largest(as_design("lattice(5000, [1, 1])").sample()[0]),
        10,
    )
    e.below(
        "and its squared discrepancy stays away from 0",
        R(1, 100),
        formula("discrepancy", "lattice(64, [1, 1])", kind="L2-star"),
    )


@claim(
    "hlo05.section-2.general-t",
    "section 2.4",
    "For t > 0 the variance of a scrambled net is still at most a constant C(b, s, t) times that "
    "of "
    "f_B over n; b^t ((b + 1)/(b - 1))^s will do.",
    "all gains of Sobol' nets in 3 to 5 dimensions, up to 2^5 points (2^7 if thorough)",
    gap=(
        "the count of close pairs for general t, which is in Owen's paper on scrambling Sobol' "
        "points"
    ),
)
def general_t(e: Experiments) -> None:
    for m, s in ((4, 3), (5, 4), (e.reach(5, 7), 5)):
        net = f"sobol({m}, {s})"
        t = formula("t-value", net)
        e.below(f"the largest gain of {net}", formula("gains", net), 2**t * 3**s, strictly=False)
    _coarse_gains_vanish(e, "sobol(4, 3)", 4 - int(formula("t-value", "sobol(4, 3)")))
    e.variance("owen(sobol(4, 3))", "(x1 < 1/3)*(x2 < 2/7)*(x3 > 1/5)", run="sampled")
