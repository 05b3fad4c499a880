"""Examples 1 to 4: polynomials and a sine in one dimension."""

from fractions import Fraction

import sympy as sp

from proofs.error_laws.series import summed_error
from proofs.theorems import aliasing as on_aliasing
from proofs.theorems import examples as on_examples
from verify.catalogue.claim import ALL, claim
from verify.catalogue.experiments import Experiments, R, U, formula, n
from verify.catalogue.lt09.expansions import RULE, rule

_x = sp.Symbol("x")


@claim(
    "lt09.example-1.error",
    "Example 1",
    "For u^2, n times the error plus 1/2 is U + ((U - 1/2)^2 - 1/12)/n, which runs from 1/(6n) "
    "to 1 + 1/(6n).",
    ALL,
    example=True,
)
def example_1(e: Experiments) -> None:
    e.proves(on_examples.polynomials_on_a_line, "square")
    scaled = n * sp.Add(*e.expansion(RULE, "x1^2", 2)) + R(1, 2)
    e.equal("the scaled error", scaled, U + ((U - R(1, 2)) ** 2 - R(1, 12)) / n)
    e.equal("its ends", [scaled.subs(U, 0), scaled.subs(U, 1)], [1 / (6 * n), 1 + 1 / (6 * n)])
    e.equal(
        "the variance",
        e.variance(RULE, "x1^2", sizes=(1, 4)),
        sp.integrate(((scaled - R(1, 2)) / n) ** 2, (U, 0, 1)),
    )


@claim(
    "lt09.example-1.bound",
    "Example 1",
    "For u^2 the correction to the uniform law is at most 1/(6n), and reaches that.",
    ALL,
    printed="The correction is at most 1/(12n) + O(n^-2).",
    severity="slip",
    example=True,
)
def example_1_bound(e: Experiments) -> None:
    e.proves(on_examples.polynomials_on_a_line, "square's bound")
    correction = sp.expand(n * (n * formula("expansion", RULE, "x1^2", order=2) + R(1, 2) - U))
    extremes = [abs(correction.subs(U, u)) for u in (0, 1, *sp.solve(correction.diff(U)))]
    e.equal("n times its largest size", max(extremes), R(1, 6))
    size = 1000
    found = size * (size * e.error_at(rule(size), "x1^2", 0) + Fraction(1, 2))
    e.agrees(f"n times the correction at U = 0, n = {size}", max(extremes), found)
    e.differs("n times the correction at U = 0, for every n", correction.subs(U, 0), R(1, 12))


@claim(
    "lt09.example-2.exact-law",
    "Example 2",
    "For u(1 - u), 1/12 - n^2 times the error is exactly (U - 1/2)^2.",
    ALL,
    example=True,
)
def example_2(e: Experiments) -> None:
    e.proves(on_examples.polynomials_on_a_line, "parabola")
    error = sp.Add(*e.expansion(RULE, "lt09_example_2", 3))
    e.equal("the expansion stops", error, summed_error(_x * (1 - _x), _x, n, U))
    e.equal("the scaled error", R(1, 12) - n**2 * error, (U - R(1, 2)) ** 2)
    e.variance(RULE, "lt09_example_2", sizes=(4,))
    levels = [R(1, 4), R(2, 3)]
    found = e.cdf(rule(4), "lt09_example_2", [(R(1, 12) - p**2 / 4) / 16 for p in levels])
    e.equal("twice its root is uniform", found, [1 - p for p in levels])


@claim(
    "lt09.example-3.approximate-law",
    "Example 3",
    "For u^3 + u^2 - 2u, 2 n^2 / 5 times the error plus 1/12 is (U - 1/2)^2 only up to a term in "
    "1/n.",
    ALL,
    example=True,
)
def example_3(e: Experiments) -> None:
    e.proves(on_examples.polynomials_on_a_line, "cubic")
    error = sp.Add(*e.expansion(RULE, "lt09_example_3", 3))
    e.equal("the expansion stops", error, summed_error(_x**3 + _x**2 - 2 * _x, _x, n, U))
    e.equal(
        "what is left over",
        2 * n**2 * error / 5 + R(1, 12) - (U - R(1, 2)) ** 2,
        2 * sp.bernoulli(3, U) / (5 * n),
    )
    e.variance(RULE, "lt09_example_3", sizes=(4,))


@claim(
    "lt09.example-4.sine",
    "Example 4",
    "sin(2 pi m u) has no error if n is even and at least 2m; indeed none unless n divides m.",
    ALL,
    example=True,
)
def example_4(e: Experiments) -> None:
    e.proves(on_aliasing.waves_on_a_line, "exact")
    for m in range(1, 7):
        variance = e.variance(
            RULE, f"sin(2*pi*{m}*x1)", sizes=(6,), run="exhaustive" if m == 2 else None
        )
        divisors = sp.divisors(m)
        e.holds(
            f"for m = {m} it is 0 except at n in {divisors}",
            variance.args[-1].expr == 0
            and all((variance.subs(n, k) != 0) == (k in divisors) for k in range(1, 2 * m + 3)),
        )
    e.needs("if n divides m", formula("variance", rule(3), "sin(12*pi*x1)"), 0)
