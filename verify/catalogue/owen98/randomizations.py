"""Sections 3.3 and 3.4: what a randomization must keep, and how to estimate its error."""

from fractions import Fraction
from itertools import pairwise

import numpy as np

from numerics.diagnostics.structure import box_labels, box_shapes, cells_of, is_unbalanced
from numerics.estimators.estimator import Estimator
from numerics.estimators.moments import sample_mean
from proofs.theorems import replicates as on_replicates
from verify.catalogue.claim import ALL, claim
from verify.catalogue.experiments import Experiments, R, formula, read
from verify.comparing.exhaustive import precise, run_exhaustively
from verify.reading.designs import as_design

_SMALL = {
    "shift": "lattice(3, [1, 2])",
    "digital_shift": "faure(3, 1, 2)",
    "digit_permutation": "faure(3, 1, 2)",
    "linear_scramble": "faure(3, 1, 2)",
    "owen": "faure(3, 1, 2)",
}


def _randomization(name: str, points: str) -> None:
    design, label = f"{name}({points})", name.replace("_", "-")

    @claim(
        f"owen98.rqmc-1.{label}",
        "RQMC-1",
        f"Under {name}, each point is uniform, so the estimate is unbiased.",
        f"a moment and a box of each point of {design}",
    )
    def uniform(e: Experiments) -> None:
        text = "x1^2*x2 + (x1 < 2/7)*(x2 > 1/5)"
        made, (f,) = read(design, text)
        integral = formula("mean", "iid(1, 2)", text)
        singles = [
            Estimator(precise(f), [Fraction(i == j) for j in range(made.count)])
            for i in range(made.count)
        ]
        for i, found in enumerate(run_exhaustively(made, [f], singles).means):
            e.agrees(f"the mean at point {i}", integral, found)
        # A variance cannot tell a difference of points from its negative; a covariance can.
        e.covariance(design, "x1^2*x2", "x1*x2^2")

    @claim(
        f"owen98.rqmc-2.{label}",
        "RQMC-2",
        f"Under {name}, the points keep the structure that made them good.",
        "one function that the fixed set integrates exactly; 200 replicates",
    )
    def structure(e: Experiments) -> None:
        if name == "shift":
            e.equal(
                "a wave off the dual lattice has no variance",
                e.variance("shift(lattice(13, [1, 5]))", "cos(2*pi*(x1 + x2))", run=None),
                0,
            )
            x = as_design("shift(lattice(13, [1, 5]))").sample(200, seed=e.seed())
            e.observed(
                "every replicate is a translate of the lattice",
                np.abs(
                    ((x - x[:, :1]) - as_design("lattice(13, [1, 5])").sample() + 0.5) % 1 - 0.5
                ).max()
                < 1e-15,
            )
            return
        net = f"{name}(faure(3, 3, 3))"
        e.equal(
            "an elementary box has no variance",
            e.variance(net, "(1/3 <= x1 < 2/3)*(x3 < 1/9)", run=None),
            0,
        )
        cells = cells_of(as_design(net).sample(200, seed=e.seed()), [27] * 3)
        e.observed(
            "every replicate is a (0, 3, 3)-net",
            not any(
                is_unbalanced(box_labels(cells, 3, 3, shape), 27).any()
                for shape in box_shapes(3, 3)
            ),
        )


for _name, _points in _SMALL.items():
    _randomization(_name, _points)


@claim(
    "owen98.section-3.scrambled-rate",
    "section 3.3",
    "For a smooth f a scrambled net has a variance of order n^-3 (log n)^(d-1); a digital shift "
    "does not reach that.",
    "exact values up to n = 2^12, for d = 1, 2 and 3",
)
def scrambled_rate(e: Experiments) -> None:
    for d, base, top in ((1, 2, 12), (2, 2, 12), (3, 3, 7)):
        scaled = [
            base ** (3 * m)
            * formula("variance", f"owen(faure({base}, {m}, {d}))", "prod(x[j] - 1/2, j, 1, s)")
            for m in range(2, top + 1)
        ]
        differences = np.diff(np.array(scaled, dtype=object), d - 1)
        e.holds(
            f"for d = {d}, n^3 times the variance is a polynomial of degree {d - 1} in log n",
            len(set(differences)) == 1 and differences[0] > 0,
            f"its difference of that order is {differences[0]}",
        )
    e.variance("owen(sobol(6, 2))", "(x1 - 1/2)*(x2 - 1/2)", run="sampled")
    e.equal(
        "under a digital shift, x1 stays at order n^-2",
        [4**m * formula("variance", f"digital_shift(sobol({m}, 1))", "x1") for m in (4, 12)],
        [R(1, 12)] * 2,
    )


@claim(
    "owen98.section-3.pooled-variance",
    "section 3.4",
    "The mean of r replicates has the variance sigma^2 / r, which their spread estimates without "
    "bias.",
    ALL,
)
def pooled_variance(e: Experiments) -> None:
    e.proves(on_replicates.independent)
    one = e.variance("shift(lattice(3, [1, 2]))", "x1*x2")
    e.equal(
        "the pooled variances",
        [
            formula("variance", f"copies(lattice(3, [1, 2]), iid({r}, 2))", "x1*x2")
            for r in range(2, 6)
        ],
        [one / r for r in range(2, 6)],
    )
    groups = e.estimates("shift(lattice(3, [1, 2]))", "x1*x2", replicates=40_000)[0].reshape(-1, 4)
    e.within(
        "the mean of the estimate at r = 4", one / 4, sample_mean(groups.var(axis=1, ddof=1) / 4)
    )
    e.needs(
        "for dependent points",
        formula("variance", "lhs(4, 1)", "x1"),
        formula("variance", "iid(1, 1)", "x1") / 4,
    )


@claim(
    "owen98.section-3.budget",
    "section 3.4",
    "At a fixed number of evaluations, fewer and larger replicates are usually more accurate; "
    "replicates of one point are Monte Carlo.",
    "x1*x2 with 256 evaluations of scrambled Sobol' points",
)
def budget(e: Experiments) -> None:
    pooled = [formula("variance", f"owen(sobol({m}, 2))", "x1*x2") / 2 ** (8 - m) for m in range(9)]
    e.holds("the variance falls with each doubling of n", all(b < a for a, b in pairwise(pooled)))
    e.equal("n = 1", pooled[0], e.variance("iid(256, 2)", "x1*x2", run="sampled"))


@claim(
    "owen98.section-3.internal-replicates",
    "section 3.4",
    "Treating consecutive blocks of a scrambled net as replicates overstates the variance.",
    "x1*x2 on 64 Sobol' points, in four blocks",
)
def internal_replicates(e: Experiments) -> None:
    whole, block = (formula("variance", f"owen(sobol({m}, 2))", "x1*x2") for m in (6, 4))
    expected = (block - whole) / 3
    e.below("the true variance is below the mean of the internal estimate", whole, expected)
    blocks = (
        np.prod(as_design("owen(sobol(6, 2))").sample(4000, seed=e.seed()), axis=2)
        .reshape(-1, 4, 16)
        .mean(axis=2)
    )
    e.within(
        "the mean of the internal estimate", expected, sample_mean(blocks.var(axis=1, ddof=1) / 4)
    )
