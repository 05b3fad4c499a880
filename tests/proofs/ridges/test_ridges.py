"""Functions of a sum, against exact values that other routes give."""

import numpy as np
import pytest
from scipy import integrate, stats

import verify
from proofs.variance.covariance import covariance
from proofs.variance.refinement import estimate
from proofs.variance.ridges import Ridges
from verify.catalogue.experiments import read


def by_series(design, *functions):
    made, read_functions = read(design, *functions)
    f, g = read_functions[0].expr, read_functions[-1].expr
    (value,) = estimate(lambda field: [covariance(field, made.laws, f, g)], Ridges())
    return value


@pytest.mark.slow
@pytest.mark.parametrize(
    "design",
    [
        "baker(shift(lattice(21, [1, 13])))",
        "digital_shift(sobol(4, 2))",
        "digit_permutation(faure(3, 2, 2))",
        "antithetic(owen(sobol(4, 2)))",
        "lhs(16, 2)",
        "join(owen(sobol(2, 1)), lhs(4, 1))",
        "stratified(3, 2)",
        "random_lattice(7, 2)",
    ],
)
def test_the_error_covers_the_exact_value_of_a_kink(design):
    functions = "max(x1 + 2*x2 - 1, 0)^2", "abs(x1 + 2*x2 - 2)^3 + x1*x2"
    exact = verify.reference("covariance", design, list(functions)).value
    found = by_series(design, *functions)
    assert exact.grade == "exact"
    assert abs(found.midpoint - float(exact)) <= found.radius < abs(found.midpoint) / 100


@pytest.mark.parametrize(
    ("name", "profile"),
    [
        ("smooth_gauss", lambda t: stats.norm.cdf(1 + t)),
        ("piece_lin_gauss", lambda t: max(t - 1, 0)),
        ("ind_sum_normal", lambda t: float(t >= 1)),
    ],
)
def test_independent_points_have_the_variance_of_the_profile(name, profile):
    first, second = (
        integrate.quad(lambda t, k=k: profile(t) ** k * stats.norm.pdf(t), -9, 9, points=[1])[0]
        for k in (1, 2)
    )
    result = verify.reference("variance", "iid(10, 7)", name)
    assert result.value.grade == "estimated"
    assert "computed in floats" in result.notes[-1]
    assert abs(float(result.value) - (second - first**2) / 10) <= float(result.value.error)
    assert float(verify.reference("mean", "iid(10, 7)", name).value) == pytest.approx(first)


@pytest.mark.parametrize("s", [2, 3, 5, 6])
def test_the_integral_of_keister(s):
    radial = integrate.quad(lambda r: np.cos(r / np.sqrt(2)) * stats.chi.pdf(r, s), 0, 20)[0]
    known = verify.reference("mean", f"lhs(4, {s})", "keister").value
    assert float(known) == pytest.approx(np.pi ** (s / 2) * radial)


def test_a_mean_by_the_series_is_the_known_integral():
    found = verify.reference("mean", "lhs(4, 6)", "2*genz_corner_peak").value
    known = verify.reference("mean", "lhs(4, 6)", "genz_corner_peak").value
    assert found.grade == "estimated"
    assert abs(found._value.midpoint - 2 * known.exact) <= found._value.radius < 1e-8


@pytest.mark.parametrize(
    "f",
    [
        "1/(x1 + x2 + x3 + x4 + x5 - 2)",
        "(x1 + x2 + x3 + x4 + x5)^(-3)",
        "exp(sum(normal_quantile(x[j]), j, 1, 5)^2/19)",
        "abs(x1 + x2 + x3 + x4 + x5 - 49/10)^(-1/2)",
        "1/(sum(normal_quantile(x[j]), j, 1, 5) + 100)",
    ],
)
def test_an_infinite_variance_gets_no_estimate(f):
    with pytest.raises(verify.InputError, match="sample it with"):
        verify.reference("variance", "lhs(64, 5)", f)


@pytest.mark.slow
def test_what_is_too_dear_to_certify_is_estimated():
    points = np.random.default_rng(0).random((150, 2))
    (report,) = verify.check(verify.shift(verify.points(points)), "sqrt(x1*x2)").integrands
    assert (report.variance.grade, report.run.agrees) == ("estimated", True)


@pytest.mark.parametrize(
    "f", ["1/(x1 + x2 + x3 + x4 + x5 - 49/10)", "1/(normal_quantile(x1) + normal_quantile(x2) + 8)"]
)
def test_a_pole_in_a_thin_tail_leaves_no_mean(f):
    with pytest.raises(verify.InputError, match="has a pole where its sum is"):
        verify.reference("mean", "iid(1, 5)", f)


def test_a_sum_that_sits_on_a_jump_is_refused():
    with pytest.raises(verify.InputError, match="may sit on a jump"):
        verify.reference("mean", "iid(1, 5)", "(sum(x[j] < 1/2, j, 1, 5) >= 3)")
