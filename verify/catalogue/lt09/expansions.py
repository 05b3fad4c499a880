"""Sections 2 and 4: the expansions in one dimension, and Proposition 1."""

from fractions import Fraction
from itertools import pairwise

import sympy as sp

from numerics.estimators.moments import sample_mean
from numerics.runs.pointwise import estimate_at
from proofs.error_laws.expansion import GENERIC
from proofs.error_laws.series import summed_error
from proofs.theorems import euler_maclaurin as on_euler_maclaurin
from proofs.theorems import replicates as on_replicates
from verify.catalogue.claim import ALL, claim
from verify.catalogue.evidence import approximately
from verify.catalogue.experiments import Experiments, R, U, formula, n, read
from verify.comparing.exhaustive import WORKING_DIGITS, precise
from verify.comparing.rounding import as_fraction
from verify.references.reference import reference

RULE = "shift(lattice(n, [1]))"
PROBE = R(2, 7)
_x = sp.Symbol("x")


def rise(k: int) -> sp.Expr:
    """f^(k)(1) - f^(k)(0) for a generic f."""
    derivative = GENERIC(_x).diff(_x, k)
    return derivative.subs(_x, 1) - derivative.subs(_x, 0)


def rule(size: int) -> str:
    return f"shift(lattice({size}, [1]))"


@claim(
    "lt09.section-2.replicates",
    "section 2",
    "The mean of m replicates is unbiased, and their sample variance has the mean m Var of that "
    "mean.",
    ALL,
)
def replicates(e: Experiments) -> None:
    e.proves(on_replicates.independent)
    pooled = "copies(lattice(2, [1]), iid(3, 1))"
    e.equal("the mean", e.mean(pooled, "x1^2"), R(1, 3))
    target = 3 * e.variance(pooled, "x1^2")
    e.within(
        "the mean of the sample variance",
        target,
        sample_mean(
            e.estimates(rule(2), "x1^2", replicates=30_000)[0].reshape(-1, 3).var(axis=1, ddof=1)
        ),
    )
    e.needs(
        "for dependent points",
        formula("variance", "lhs(4, 1)", "x1"),
        formula("variance", "iid(1, 1)", "x1") / 4,
    )


def needs_smoothness(e: Experiments) -> None:
    e.needs(
        "for a step, whose ends rise by 1: n^2 times the variance at n = 2",
        4 * formula("variance", rule(2), "x1 > 1/2"),
        R(1, 12),
    )


def _midpoint_run(e: Experiments, k: int) -> None:
    size = 200
    f = sp.diff(sp.exp(2 * _x), _x, k)
    leading = -(f.diff(_x).subs(_x, 1) - f.diff(_x).subs(_x, 0)) / (24 * size**2)
    found = e.error_at(rule(size), f"{2**k}*exp(2*x1)", R(1, 2 * size))
    e.agrees(f"the error at n = {size} for {f}, against its leading term", leading, found, 5)
    # The slope of this kink rises by 2, yet the rule is exact for even n.
    kinked = formula("mean", "centered_lhs(4, 1)", "abs(x1 - 1/2)") - R(1, 4)
    e.needs("if what is averaged is |u - 1/2|: the error at n = 4", kinked, -R(2, 24 * 4**2))


def _refute_the_rate(
    e: Experiments, name: str, averaged: str, integral: Fraction, rise_of_slope: Fraction
) -> None:
    def scaled_rest(size: int) -> float:
        made, (f,) = read(rule(size), averaged)
        mean = estimate_at(made.sampler, precise(f), [Fraction(1, 2 * size)], WORKING_DIGITS)
        rest = as_fraction(mean) - integral + rise_of_slope / (24 * size**2)
        return float(rest * size**3)

    rests = [scaled_rest(size) for size in (16, 64, 256)]
    e.refutes(
        f"for {name}, n^3 times the remainder doubles when n grows fourfold",
        all(abs(b / a - 2) < 0.05 for a, b in pairwise(rests)),
        "at n = 16, 64 and 256 it is " + ", ".join(f"{rest:.4g}" for rest in rests),
        by_run=True,
    )


@claim(
    "lt09.equation-7.midpoint",
    "equation 7",
    "If f''' is integrable, the midpoint rule's error is -(f'(1) - f'(0)) / (24 n^2) + O(n^-3).",
    ALL,
)
def equation_7(e: Experiments) -> None:
    e.proves(on_euler_maclaurin.euler_maclaurin, "midpoint")
    _midpoint_run(e, 0)


@claim(
    "lt09.equation-8.first-derivative",
    "equation 8",
    "If the fourth derivative is integrable, the mean of f' at the midpoints is f(1) - f(0) - "
    "(f''(1) - f''(0)) / (24 n^2) + O(n^-3). Equation 10 is unaffected.",
    ALL,
    printed="The remainder is O(n^-3) whenever f''' is bounded.",
    severity="slip",
)
def equation_8(e: Experiments) -> None:
    e.proves(on_euler_maclaurin.first_derivative)
    _midpoint_run(e, 1)
    # The series has two continuous derivatives, so f''' is bounded, as the paper supposes.
    # Its terms past the 30th change nothing that is shown.
    series = "sum(cos(2*pi*2^k*x1)/sqrt(32^k), k, 1, 30)"
    name = "f' = the sum over k > 0 of 2^(-5k/2) cos(2 pi 2^k u)"
    _refute_the_rate(e, name, series, Fraction(0), Fraction(0))


@claim(
    "lt09.equation-9.second-derivative",
    "equation 9",
    "If the fifth derivative is integrable, the mean of f'' at the midpoints is f'(1) - f'(0) - "
    "(f'''(1) - f'''(0)) / (24 n^2) + O(n^-3). Equation 10 is unaffected.",
    ALL,
    printed="The remainder is O(n^-3) whenever f''' is continuous.",
    severity="slip",
)
def equation_9(e: Experiments) -> None:
    e.proves(on_euler_maclaurin.second_derivative)
    _midpoint_run(e, 2)
    _refute_the_rate(e, "f'' = u^(3/2)", "x1*sqrt(x1)", Fraction(2, 5), Fraction(3, 2))


@claim(
    "lt09.equation-10.second-order",
    "equation 10",
    "If f''' is integrable, the error is (U - 1/2)(f(1) - f(0))/n + ((U - 1/2)^2 - 1/12)(f'(1) "
    "- f'(0))/(2 n^2) + O(n^-3).",
    ALL,
)
def equation_10(e: Experiments) -> None:
    e.proves(on_euler_maclaurin.euler_maclaurin, "second order")
    half = U - R(1, 2)
    e.equal(
        "the expansion for a generic f",
        formula("expansion", RULE, order=2),
        half * rise(0) / n + (half**2 - R(1, 12)) * rise(1) / (2 * n**2),
    )
    e.expansion(RULE, "1/(1 + x1)", 2)
    needs_smoothness(e)


@claim(
    "lt09.equation-11.euler-maclaurin",
    "equation 11",
    "If f^(m+1) is integrable, the error is the sum over k from 1 to m of B_k(U) (f^(k-1)(1) - "
    "f^(k-1)(0)) / (k! n^k), plus O(n^-(m+1)).",
    ALL,
)
def equation_11(e: Experiments) -> None:
    e.proves(on_euler_maclaurin.euler_maclaurin, "any order")
    order = e.reach(8, 14)
    generic = formula("expansion", RULE, order=order)
    e.equal(
        "the expansion for a generic f",
        generic,
        sum(
            sp.bernoulli(k, U) * rise(k - 1) / (sp.factorial(k) * n**k) for k in range(1, order + 1)
        ),
    )
    polynomial = sp.Add(*(c * _x**k for k, c in enumerate(sp.symbols(f"c:{order + 1}"))))
    e.equal(
        "for a generic polynomial it is the error, summed directly",
        generic.subs(GENERIC, sp.Lambda(_x, polynomial)).doit(),
        summed_error(polynomial, _x, n, U),
    )
    e.expansion(RULE, "exp(x1)", 6)
    needs_smoothness(e)


@claim(
    "lt09.section-4.bernoulli-polynomials",
    "section 4, after equation 11",
    "The double sum for B_k gives the Bernoulli polynomials, with B_1 to B_4 as listed.",
    "k up to 10 (20 if thorough)",
)
def bernoulli_polynomials(e: Experiments) -> None:
    def double_sum(k: int) -> sp.Expr:
        return sp.expand(
            sum(
                R(1, j + 1) * (-1) ** i * sp.binomial(j, i) * (U + i) ** k
                for j in range(k + 1)
                for i in range(j + 1)
            )
        )

    orders = range(e.reach(11, 21))
    e.equal(
        "the double sums", [double_sum(k) for k in orders], [sp.bernoulli(k, U) for k in orders]
    )
    listed = [
        U - R(1, 2),
        U**2 - U + R(1, 6),
        U**3 - 3 * U**2 / 2 + U / 2,
        U**4 - 2 * U**3 + U**2 - R(1, 30),
    ]
    e.equal("the four that are listed", [double_sum(k) for k in range(1, 5)], listed)
    e.agrees(
        "B_7 as the samplers evaluate it",
        double_sum(7).subs(U, PROBE),
        e.error_at(rule(1), "bernoulli(7, x1)", PROBE),
    )


@claim(
    "lt09.proposition-1.uniform",
    "Proposition 1 (i)",
    "If f'' is integrable and f(1) differs from f(0), n times the error over f(1) - f(0) is U - "
    "1/2 + O(1/n), uniformly in U. So by Slutsky's theorem its limit is uniform.",
    ALL,
)
def proposition_1_uniform(e: Experiments) -> None:
    e.proves(on_euler_maclaurin.euler_maclaurin, "uniform")
    scaled = sp.expand(n * formula("expansion", RULE, order=3))
    e.equal(
        "the part of n times the error that does not fall with n",
        scaled.coeff(n, 0),
        rise(0) * (U - R(1, 2)),
    )
    size = 512
    for w, found in zip(
        (-R(1, 4), R(1, 3)), e.cdf(rule(size), "x1^3", [-R(1, 4 * size), R(1, 3 * size)])
    ):
        e.holds(
            f"at n = {size}, the law at {w} is within 1/n of the uniform one",
            abs(approximately(found) - (w + 0.5)) < 1 / size,
        )
    needs_smoothness(e)


@claim(
    "lt09.proposition-1.square-root",
    "Proposition 1 (ii)",
    "If f''' is integrable and f(1) = f(0), but f'(1) differs from f'(0), the standardized error "
    "plus 1/12 is (U - 1/2)^2 + O(1/n), uniformly in U. So by Slutsky's theorem its limit has "
    "the distribution function 2 sqrt(x), for 0 < x < 1/4.",
    ALL,
)
def proposition_1_square(e: Experiments) -> None:
    e.proves(on_euler_maclaurin.euler_maclaurin, "square root")
    periodic = formula("expansion", RULE, order=2).subs(GENERIC(1), GENERIC(0))
    e.equal("the limit", 2 * n**2 * periodic / rise(1) + R(1, 12), (U - R(1, 2)) ** 2)
    places = [R(1, 100), R(1, 16), R(1, 5)]
    found = e.cdf(rule(1), "(x1 - 1/2)^2", [x - R(1, 12) for x in places])
    e.equal("the distribution function of (U - 1/2)^2", found, [2 * sp.sqrt(x) for x in places])
    e.needs(
        "if f(1) is not f(0): the variance of x1^2 at n = 100, against a bound of order n^-4",
        formula("variance", rule(100), "x1^2"),
        R(1, 100**4),
        at_most=True,
    )


@claim(
    "lt09.proposition-1.higher-order",
    "Proposition 1 (iii)",
    "If f^(m+1) is integrable, and derivative m - 1 is the first that differs at the ends, the "
    "standardized error is B_m(U) + O(1/n). For m > 1, B_m has equal ends, and so is not "
    "monotone.",
    ALL,
)
def proposition_1_higher(e: Experiments) -> None:
    e.proves(on_euler_maclaurin.euler_maclaurin, "higher order")
    terms = reference("expansion", RULE, order=6).details["terms"]
    for m in range(3, 7):
        term = terms[m - 1].exact.subs(sp.Symbol("n"), n)
        e.equal(f"m = {m}", sp.factorial(m) * n**m * term, rise(m - 1) * sp.bernoulli(m, U))
        e.holds(
            f"B_{m} turns within (0, 1)",
            any(0 < root < 1 for root in sp.real_roots(sp.bernoulli(m, U).diff(U))),
        )
    e.equal(
        "for x^2 (1 - x)^2 the first three terms vanish",
        e.expansion(RULE, "x1^2*(1 - x1)^2", 4),
        [0, 0, 0, sp.bernoulli(4, U) / n**4],
    )
    e.needs(
        "if an earlier derivative differs: the variance of x1^3 at n = 100, against a bound of "
        "order n^-6",
        formula("variance", rule(100), "x1^3"),
        R(1, 100**6),
        at_most=True,
    )
