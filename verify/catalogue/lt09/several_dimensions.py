"""Sections 3 and 5: the dual lattice, splines, and the law that the paper leaves open."""

from fractions import Fraction
from itertools import combinations, product
from math import prod
from typing import cast

import numpy as np
import sympy as sp

from numerics.runs.empirical import central_moment
from proofs.arithmetic.closed_forms import ClosedForm
from proofs.arithmetic.fields import ClosedForms, Rationals, to_expression
from proofs.error_laws.distribution import error_law
from proofs.error_laws.fourier import dual_basis, fourier_coefficient
from proofs.error_laws.law import W
from proofs.error_laws.shifted import error_moments
from proofs.error_laws.splines import Spline
from proofs.point_sets.point_set import Lattice
from proofs.theorems import aliasing as on_aliasing
from proofs.theorems import bernoulli as on_bernoulli
from verify.catalogue.claim import ALL, claim
from verify.catalogue.evidence import as_value
from verify.catalogue.experiments import Experiments, R, U, fixed_points, formula, n, read
from verify.catalogue.lt09.expansions import PROBE, RULE, rule
from verify.reading.designs import as_design
from verify.reading.integrands import read_integrand
from verify.references.reference import reference

FIBONACCI = "shift(lattice(13, [1, 5]))"
EXAMPLE_10 = "shift(lattice(1024, [1, 271]))"
EXAMPLE_12 = "shift(lattice(8192, [1, 1530]))"
SHIFT = (PROBE, R(3, 11))
WAVES = "cos(2*pi*(3*x1 + 2*x2)) + 2*sin(2*pi*(5*x1 - x2)) + 7*cos(2*pi*(x1 + x2))"


def _coefficient(f: str, h: tuple[int, ...]) -> sp.Expr:
    expr = read_integrand(f, len(h)).expr
    value = cast(ClosedForm, fourier_coefficient(ClosedForms(), expr, h))
    return value.real_part() - sp.I * (value * sp.I).real_part()


def _spline(design: str, f: str) -> Spline:
    made, (integrand,) = read(design, f)
    if not isinstance(law := error_law(made.laws, integrand.expr), Spline):
        raise TypeError("the law is no spline")
    return law


def _equation_14(a: list[int], w: sp.Expr) -> sp.Expr:
    subsets = (chosen for k in range(len(a) + 1) for chosen in combinations(a, k))
    total = sum(
        (-1) ** len(chosen) * max(0, w + R(sum(a), 2) - sum(chosen)) ** len(a) for chosen in subsets
    )
    return total / (sp.factorial(len(a)) * prod(a))


def _dual(text: str) -> sp.Matrix:
    return sp.Matrix(dual_basis(cast(Lattice, fixed_points(text).exact_points)))


@claim(
    "lt09.section-3.dual-lattice",
    "section 3",
    "The dual of an integration lattice of n points is a lattice of integer vectors, of index n.",
    "three lattices of rank 1 and 2",
)
def dual_lattice(e: Experiments) -> None:
    for design in (
        "lattice(13, [1, 5])",
        "lattice_rule([[1/4, 1/4], [0, 1/2]])",
        "korobov(31, 7, 4)",
    ):
        points = as_design(design)
        basis = _dual(design)
        e.equal(f"the index for {design}", abs(basis.det()), points.n)
        turns = points.sample()[0] @ np.array(basis, dtype=float).T
        e.observed(
            "each product of a point and a basis vector is whole",
            np.abs(turns - np.rint(turns)).max() < 1e-12,
        )


@claim(
    "lt09.equation-6.fourier-series",
    "equations 6 and 12",
    "The error's Fourier series in the shift is f's, kept on the nonzero vectors of the dual "
    "lattice only.",
    ALL,
)
def equation_6(e: Experiments) -> None:
    e.proves(on_aliasing.fourier_series)
    u1, u2 = sp.symbols("U1 U2")
    series = formula("expansion", FIBONACCI, WAVES, order=1)
    e.equal(
        "the two waves on the dual lattice are all that is left",
        series,
        sp.cos(2 * sp.pi * (3 * u1 + 2 * u2)) + 2 * sp.sin(2 * sp.pi * (5 * u1 - u2)),
    )
    e.agrees(
        "the error at one shift",
        series.subs(dict(zip((u1, u2), SHIFT))),
        e.error_at(FIBONACCI, WAVES, *SHIFT),
    )
    e.needs(
        "on points that are no lattice, where a wave is neither kept nor removed",
        formula("variance", "shift(points([0, 1/4]))", "cos(2*pi*x1)")
        * (R(1, 2) - formula("variance", "shift(points([0, 1/4]))", "cos(2*pi*x1)")),
        0,
    )


@claim(
    "lt09.equation-13.dual-basis",
    "equation 13",
    "The error depends on the shift u only through W^T u modulo 1, for a basis W of the dual "
    "lattice.",
    "x1^2*x2 on a lattice of 13 points",
)
def equation_13(e: Experiments) -> None:
    basis = _dual("lattice(13, [1, 5])")
    e.holds(
        "the shifts that W^T maps to integers are the lattice",
        all(
            (x[1] - 5 * x[0]).is_integer and (13 * x[0]).is_integer for x in basis.inv().T.tolist()
        ),
        basis.tolist(),
    )
    first = e.error_at(FIBONACCI, "x1^2*x2", *SHIFT)
    for z in ((1, 0), (2, -1)):
        moved = sp.Matrix(SHIFT) + basis.solve(sp.Matrix(z))
        e.observed(
            f"adding {z} to W^T u leaves the error alone",
            abs(e.error_at(FIBONACCI, "x1^2*x2", *moved) - first) < Fraction(1, 10**70),
        )
    e.observed(
        "adding (1/2, 0) does not",
        abs(
            e.error_at(
                FIBONACCI, "x1^2*x2", *(sp.Matrix(SHIFT) + basis.solve(sp.Matrix([R(1, 2), 0])))
            )
            - first
        )
        > 1e-6,
    )


@claim(
    "lt09.example-8.bernoulli",
    "Example 8",
    "For k > 0, B_k has the Fourier coefficients -k! / (2 pi i h)^k, and its error is n^-k B_k(U).",
    ALL,
    example=True,
)
def example_8(e: Experiments) -> None:
    e.proves(on_bernoulli.bernoulli_integrands)
    for k in range(1, 6):
        f, waves = f"bernoulli({k}, x1)", (1, -2, 5)
        e.equal(
            f"the coefficients of B_{k}",
            [_coefficient(f, (h,)) for h in waves],
            [-sp.factorial(k) / (2 * sp.pi * sp.I * h) ** k for h in waves],
        )
        error = formula("expansion", RULE, f, order=k + 1)
        e.equal(f"the error of B_{k}", error, sp.bernoulli(k, U) / n**k)
        e.agrees("at n = 6", error.subs({n: 6, U: PROBE}), e.error_at(rule(6), f, PROBE / 6))
    e.needs(
        "for u^2, which is no Bernoulli polynomial",
        formula("variance", rule(2), "x1^2"),
        formula("variance", rule(1), "x1^2") / 2**4,
    )


@claim(
    "lt09.example-9.sum",
    "Example 9",
    "On a rank-1 lattice with each z_j coprime to n, the error of a sum of a_j B_(m_j)(u_j) has "
    "the law of the sum of a_j n^-m_j B_(m_j)(U_j).",
    "moments up to order 4, on lattices of 8 points",
    printed="The law is that of the sum, with no condition stated on the lattice.",
    severity="slip",
)
def example_9_sum(e: Experiments) -> None:
    f, v = "3*bernoulli(1, x1) - 2*bernoulli(2, x2)", sp.Symbol("V")
    error = 3 * sp.bernoulli(1, U) / 8 - 2 * sp.bernoulli(2, v) / 64
    moments = [sp.integrate(sp.expand(error**k), (U, 0, 1), (v, 0, 1)) for k in (2, 3, 4)]
    good = "shift(lattice(8, [1, 3]))"
    e.equal(
        "the moments for z = (1, 3)",
        [e.variance(good, f), *(formula("moment", good, f, order=k) for k in (3, 4))],
        moments,
    )
    other = e.variance("shift(lattice(8, [1, 4]))", f)
    e.differs(f"the variance of {f} for n = 8 and z = (1, 4)", other, moments[0])


@claim(
    "lt09.equation-14.spline",
    "equation 14",
    "On a rank-1 lattice with each z_j coprime to n, and for a linear f with nonzero coefficients "
    "a_j of either sign, n times the error has the spline of equation 14 as its distribution "
    "function, and the support ends at the sum of |a_j| / 2.",
    "up to four coefficients, of both signs",
    printed=(
        "The support is [-b, b] with b = sum of a_j / 2, for arbitrary real a_j, and no condition "
        "is stated on the lattice."
    ),
    severity="slip",
)
def equation_14(e: Experiments) -> None:
    for a in ([5, 3], [1, 2, 4], [3, -1], [2, -3, 1, -5]):
        design, f = (
            f"shift(korobov(11, 2, {len(a)}))",
            " + ".join(f"({c})*x{j + 1}" for j, c in enumerate(a)),
        )
        places = [R(-3, 2), R(1, 3), R(7, 4)]
        e.equal(
            f"a = {a}",
            e.cdf(design, f, [w / 11 for w in places]),
            [_equation_14(a, w) for w in places],
        )
    (beyond,) = e.cdf("shift(korobov(11, 2, 2))", "3*x1 - x2", [R(1, 11)])
    e.differs("for a = (3, -1), the chance that n times the error passes b = 1", 1 - beyond, 0)
    e.differs(
        "for a = (5, 3), n = 8 and z = (1, 4), n^2 times the variance",
        64 * e.variance("shift(lattice(8, [1, 4]))", "5*x1 + 3*x2"),
        R(5**2 + 3**2, 12),
    )


@claim(
    "lt09.example-9.smoothness",
    "Example 9",
    "That spline has degree s, and s - 1 continuous derivatives.",
    "s from 1 to 5",
)
def smoothness(e: Experiments) -> None:
    for s in range(1, 6):
        law = _spline(f"shift(korobov(11, 2, {s}))", "sum(2^j*x[j], j, 1, s)")
        pieces = [sp.S.Zero, *(law.expression(k) for k in range(len(law.knots)))]
        jumps = [
            sp.expand((b - a).subs(W, W + knot))
            for a, b, knot in zip(pieces, pieces[1:], law.knots)
        ]
        e.holds(
            f"for s = {s}, each knot adds a multiple of (w - knot)^s",
            all(sp.Poly(jump, W).monoms() == [(s,)] for jump in jumps),
            f"{len(jumps)} knots",
        )


@claim(
    "lt09.example-10.table-mountain",
    "Example 10",
    "For 5 u1 + 3 u2 the distribution function has the three quadratic pieces given, and the "
    "density is a table mountain.",
    "n = 1024, z = (1, 271)",
)
def example_10(e: Experiments) -> None:
    law = _spline(EXAMPLE_10, "lt09_example_10")
    e.equal("the knots", [1024 * knot for knot in law.knots], [-4, -1, 1, 4])
    pieces = [law.expression(k, W / 1024) for k in range(3)]
    e.equal(
        "the pieces",
        pieces,
        [(W + 4) ** 2 / 30, (6 * W + 15) / 30, -((W + 1) ** 2) / 30 + (W - 1) / 3 + R(25, 30)],
    )
    e.equal(
        "the density", [piece.diff(W) for piece in pieces], [(4 + W) / 15, R(1, 5), (4 - W) / 15]
    )
    e.cdf(EXAMPLE_10, "lt09_example_10", [R(w, 1024) for w in (-3, 0, 2)])


@claim(
    "lt09.example-11.product",
    "Example 11",
    "A product of Bernoulli polynomials has the product of their Fourier coefficients, and none "
    "where some h_j is 0.",
    "B_1 B_2 and B_2 B_2; the variance on a lattice of 13 points",
    printed=(
        "The sum runs over every vector h but 0, with the product of the -m_j! / (2 pi i h_j)^m_j "
        "as its coefficient."
    ),
    severity="slip",
)
def example_11(e: Experiments) -> None:
    vectors = [(3, 2), (-2, 3), (13, 0)]
    for m in ((1, 2), (2, 2)):
        f = f"bernoulli({m[0]}, x1)*bernoulli({m[1]}, x2)"
        stated = [
            sp.Mul(*(-sp.factorial(k) / (2 * sp.pi * sp.I * c) ** k for k, c in zip(m, h)))
            if all(h)
            else 0
            for h in vectors
        ]
        e.equal(f"the coefficients of {f}", [_coefficient(f, h) for h in vectors], stated)
    on_an_axis = _coefficient(f, (13, 0))
    e.refutes(
        "at h = (13, 0), which is in the dual lattice, the printed coefficient divides by h_2 = 0",
        on_an_axis.is_finite,
        f"the coefficient is {on_an_axis}",
    )
    dual = [
        h for h in product(range(-150, 151), repeat=2) if all(h) and (h[0] + 5 * h[1]) % 13 == 0
    ]
    e.agrees(
        "Parseval's sum over the dual lattice",
        e.variance(FIBONACCI, f),
        sum(1 / (2 * np.pi**2 * a * b) ** 4 for a, b in dual),
        4,
    )


@claim(
    "lt09.example-12.moments",
    "Example 12",
    "The error of B_1(u1) B_1(u2) is piecewise bilinear in the shift, which gives its moments "
    "exactly.",
    "n = 8192, z = (1, 1530); run exhaustively at n = 13",
    ours=True,
)
def example_12_moments(e: Experiments) -> None:
    f = "lt09_example_12"
    variance = e.variance(EXAMPLE_12, f, run=None)
    errors = e.estimates(EXAMPLE_12, f, replicates=3000)[0]
    moments = error_moments(
        Rationals(), as_design(EXAMPLE_12).laws, read(EXAMPLE_12, f)[1][0].expr, 4
    )
    e.equal("the cells and the pair laws give one variance", moments[2], variance)
    for k in (2, 3, 4):
        # The third moment is near 0, so its scale is that of a skewness of 1/3.
        scale = float(to_expression(moments[2])) ** 1.5 / 3 if k == 3 else 0.0
        e.within(f"moment {k}", moments[k], central_moment(errors, k), scale=scale)
    e.show("the kurtosis", moments[4] / moments[2] ** 2)
    e.variance(FIBONACCI, f)


@claim(
    "lt09.example-12.distribution",
    "Example 12",
    "The distribution function, which the paper leaves open, is a sum of areas under "
    "hyperbolas. At n = 13 it is quadratic on none of three neighbouring stretches of width "
    "3/10^5.",
    "n = 8192, z = (1, 1530), and n = 13",
    ours=True,
)
def example_12_distribution(e: Experiments) -> None:
    f = "lt09_example_12"
    e.cdf(EXAMPLE_12, f, [R(w, 8192 * 10) for w in (-8, -3, 1, 6)], replicates=3000)
    start = R(reference("quantile", FIBONACCI, f, at="0.3", digits=6).value.decimal)
    values = [
        as_value(v).interval(20)[0]
        for v in e.cdf(FIBONACCI, f, [start + R(k, 10**5) for k in range(10)])
    ]
    thirds = np.diff(np.array(values, dtype=object), 3)[::3]
    e.holds(
        "on each stretch the third difference is not 0, as a quadratic's would be",
        all(abs(third) > 1e-15 for third in thirds),
        [f"{float(third):.2g}" for third in thirds],
    )
