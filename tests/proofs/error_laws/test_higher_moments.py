"""Third and fourth moments, against the real samplers on all their random inputs."""

from fractions import Fraction
from itertools import permutations, product

import numpy as np
import pytest
import sympy as sp

import verify
from verify.reading.designs import as_design


@pytest.mark.parametrize("m", [1, 3, 20])
def test_the_kurtosis_of_a_linear_scramble_grows_like_n(m):
    design = f"linear_scramble(sobol({m}, 1))"
    second, third, fourth = (
        verify.reference("moment", design, "x1", order=k).value.exact for k in (2, 3, 4)
    )
    assert (third, fourth / second**2) == (0, sp.Rational(3 * 2**m + 6, 5))


def test_a_report_of_the_law_has_the_exact_shape():
    details = verify.reference("distribution", "linear_scramble(sobol(6, 1))", "x1").details
    assert (details["skewness"].exact, details["kurtosis"].exact) == (0, sp.Rational(198, 5))


@pytest.mark.parametrize("order", [3, 4])
def test_a_nested_scramble_by_enumeration(order):
    """Two of the points share their first ternary digit."""
    u = sp.symbols("u:3")
    total = 0
    cases = list(product(permutations(range(3), 2), repeat=2))
    for (shared, alone), (first, second) in cases:
        points = [
            (3 * shared + first + u[0]) / 9,
            (3 * shared + second + u[1]) / 9,
            (alone + u[2]) / 3,
        ]
        error = sp.Poly(sum(x**2 for x in points) / 3 - sp.Rational(1, 3), *u) ** order
        total += sum(c / np.prod([k + 1 for k in powers]) for powers, c in error.terms())
    design = verify.owen(verify.points([0, Fraction(1, 9), Fraction(2, 3)]), base=3)
    assert verify.reference("moment", design, "x1^2", order=order).value.exact == total / len(cases)


@pytest.mark.slow
@pytest.mark.parametrize(
    "design",
    [
        "linear_scramble(sobol(2, 2))",
        "linear_scramble(faure(3, 1, 2))",
        "linear_scramble(halton(5, 2))",
        "owen(halton(7, 2))",
        "owen(head(sobol(3, 2), 5))",
        "digit_permutation(halton(7, 2))",
        "digital_shift(halton(5, 2))",
        "lhs(3, 2)",
        "stratified(2, 2)",
        "iid(3, 2)",
        "oa_lhs(2, 2)",
        "antithetic(linear_scramble(sobol(2, 2)))",
        "join(lhs(4, 1), shift(lattice(4, [1])))",
    ],
)
def test_moments_agree_with_many_replicates(design):
    points = as_design(design).sample(200_000)
    errors = (points[..., 0] ** 3 - 2 * points[..., 1] ** 2).mean(axis=1) - (1 / 4 - 2 / 3)
    for order in (3, 4):
        derived = verify.reference("moment", design, "x1^3 - 2*x2^2", order=order).value
        powers = errors**order
        assert derived.grade == "exact"
        assert abs(float(derived) - powers.mean()) < 5 * powers.std() / np.sqrt(len(powers))


def test_a_formula_in_the_size():
    formula = verify.reference("moment", "lhs(n, 1)", "x1", order=4).value.exact
    (n,) = formula.free_symbols
    assert sp.simplify(formula - (5 * n - 2) / (240 * n**7)) == 0


def test_a_sampled_moment_under_heavy_tails_carries_a_warning():
    result = verify.reference("moment", "linear_scramble(sobol(4, 2))", "x1*x2", order=4)
    assert result.value.grade == "sampled"
    assert any("rare large errors" in note for note in result.notes)
