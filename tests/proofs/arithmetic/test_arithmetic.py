"""Fast paths against plain ones, and enclosures against independent routes."""

import mpmath
import numpy as np
import pytest
import sympy as sp
from scipy import integrate

import verify
from proofs.arithmetic import sums
from proofs.arithmetic.closed_forms import ClosedForm
from proofs.arithmetic.values import certify
from proofs.designs import shift
from proofs.variance import weights
from proofs.variance.covariance import covariance
from verify.catalogue.experiments import read


@pytest.mark.parametrize(
    "design",
    [
        "shift(korobov(257, 40, 3))",
        "shift(halton(30, 3))",
        "shift(points([[0, 0.123456789012345678901234, 0], [0.7, 0.1, 1/3]]))",
        "shift(polynomial_lattice(67, [1, 19, 44], digits=64))",
        "digital_shift(sobol(7, 3))",
        "digital_shift(polynomial_lattice(67, [1, 19, 44], digits=20))",
        "digit_permutation(faure(3, 3, 3))",
        "owen(halton(50, 3))",
        "owen(head(sobol(6, 3), 45))",
        "join(shift(lattice(16, [1, 7])), antithetic(owen(sobol(3, 1))))",
    ],
)
@pytest.mark.parametrize("f", ["x1*x2*x3", "(x1^9 - 3)*abs(x2 - 1/3)*(x3 > 1/5) - 7*x1*x2"])
def test_long_arithmetic_gives_the_plain_sum(design, f, monkeypatch):
    values = []
    for threshold in (0, 10**18):
        monkeypatch.setattr(sums, "COMPILED_FROM", threshold)
        values.append(verify.reference("variance", design, f).value.exact)
    assert values[0] == values[1] > 0


@pytest.mark.parametrize("name", ["shift", "digital_shift", "digit_permutation", "owen"])
@pytest.mark.parametrize(
    "points",
    [
        "head(sobol(4, 2), 11)",
        "head(faure(3, 3, 2), 14)",
        "halton(14, 2)",
        "head(lattice(16, [1, 7]), 11)",
        "sobol(3, 2)",
    ],
)
def test_shortcuts_over_pairs_give_the_sum_over_all_pairs(name, points):
    design, (f,) = read(f"{name}({points})", "x1^2*x2 + x2^3")
    rows = weights.covariance_rows(
        weights.Rationals(), design.laws, [f.expr], f.expr, np.arange(design.n)
    )
    assert str(rows.sum() / design.n**2) == str(verify.reference("variance", design, f).value)


@pytest.mark.parametrize(
    "design",
    [
        "shift(lattice(4, [1, 3]))",
        "owen(sobol(2, 2))",
        "digital_shift(sobol(2, 2))",
        "lhs(5, 2)",
        "stratified(2, 2)",
        "owen(sobol(4, 2))",
    ],
)
@pytest.mark.parametrize("f", ["sin(pi*(x1 + x2))", "exp(x1 - x2)"])
def test_a_closed_form_lies_in_a_tight_enclosure(design, f):
    made, (g,) = read(design, f)
    closed = verify.reference("variance", made, g).value
    (ball,) = certify(lambda field: [covariance(field, made.laws, g.expr, g.expr)], 40)
    assert closed.grade == "exact"
    assert abs(
        sp.sympify(str(closed)).evalf(90) - sp.Rational(ball.midpoint)
    ) <= ball.radius + sp.Rational(1, 10**85)
    assert ball.radius < ball.midpoint / 10**40


@pytest.mark.parametrize(
    "points", ["lattice(7, [1, 3])", "lattice(6, [2, 3])", "lattice_rule([[1/2, 0], [1/4, 1/2]])"]
)
def test_the_sum_over_the_dual_lattice_is_the_sum_over_pairs(points, monkeypatch):
    f = "(1 + sin(2*pi*x1) + cos(8*pi*x1))*(cos(2*pi*x2) + 3*sin(4*pi*x2))"
    g = "sin(2*pi*(x1 + 2*x2) + 1) + cos(8*pi*x1)*cos(2*pi*x2)"

    def values():
        pairs = ([f, f], [f, g], [g, g])
        return [float(verify.reference("covariance", f"shift({points})", h).value) for h in pairs]

    aliased = values()
    monkeypatch.setattr(shift, "aliased_mean", lambda *args: None)
    assert any(aliased)
    assert aliased == pytest.approx(values(), abs=1e-15)


def test_a_wave_on_a_large_lattice_is_integrated_exactly_or_not_at_all():
    design = "shift(lattice(2^30, [1, 5]))"
    waves = "cos(2*pi*(x1 + x2))", "cos(2*pi*(5*x1 - x2))"
    assert [str(verify.reference("variance", design, f).value) for f in waves] == ["0", "1/2"]


@pytest.mark.parametrize(
    ("control", "others", "shares"),
    [
        ("sqrt(x1)", ["2*sqrt(x1) + 1"], [1 / 5, 2 / 5]),
        ("sin(x1)", ["2*sin(x1)"], [1 / 5, 2 / 5]),
        ("sin(x1)^2", ["cos(x1)^2"], [1 / 2, -1 / 2]),
    ],
)
def test_collinear_controls_share_the_coefficient_with_least_norm(control, others, shares):
    alone, together = (
        verify.reference("beta", "lhs(5, 2)", "x1*x2", controls=[control, *more], digits=12)
        for more in ([], others)
    )
    assert together.details["singular"]
    expected = [float(alone.value[0]) * share for share in shares]
    assert [float(b) for b in together.value] == pytest.approx(expected, rel=1e-10)


def test_a_singular_system_that_algebra_misses_is_undecided_and_spares_the_report():
    job, control = ("antithetic(iid(1, 1))", "x1^2"), "sqrt(x1) - sqrt(1 - x1)"
    with pytest.raises(verify.UndecidedError, match="singular"):
        verify.reference("beta", *job, controls=control, digits=6)
    assert verify.check(*job, controls=control, digits=6).integrands[0].controls is None


@pytest.mark.parametrize("f", ["x1 + x1*x2 + x2 < 1/100000", "max(x1*x2 - 0.99999, 0)"])
def test_quadrature_that_sees_nothing_gives_no_zero(f):
    with pytest.raises(verify.InputError, match="small region"):
        verify.reference("mean", "iid(1, 2)", f)


def test_rounding_is_not_taken_for_the_law_of_an_exact_rule():
    design, f = "shift(lattice(13, [1, 8]))", "cos(2*pi*(x1 + x2))"
    assert [float(verify.reference("cdf", design, f, at=w).value) for w in ("-1e-9", 0)] == [0, 1]


def test_a_singular_factor_beside_a_wave():
    found = verify.reference("covariance", "iid(1, 1)", ["sqrt(x1)", "sin(pi*x1)"]).value
    with mpmath.workdps(40):
        both = mpmath.quad(lambda x: mpmath.sqrt(x) * mpmath.sin(mpmath.pi * x), [0, 1])
        assert abs(mpmath.mpf(found.decimal) - both + 4 / (3 * mpmath.pi)) < 1e-21


def test_a_sum_of_roots_of_unity_that_vanishes_is_zero():
    assert sum(ClosedForm.of(sp.cos(2 * sp.pi * k / 21)) for k in range(21)).real_part() == 0
    assert (
        verify.reference(
            "variance", "shift(lattice(64, [1, 19]))", "sin(2*pi*x1)*sin(2*pi*x2)"
        ).value.exact
        == 0
    )


@pytest.mark.parametrize(
    ("f", "variance"),
    [
        ("log(x1)", lambda: 1),
        ("normal_quantile(x1)", lambda: 1),
        ("exp(normal_quantile(x1))", lambda: mpmath.e**2 - mpmath.e),
        ("x1^(-1/4)", lambda: mpmath.mpf(2) / 9),
        ("sqrt(x1)", lambda: mpmath.mpf(1) / 18),
        ("log(abs(x1 - 1/2))", lambda: 1),
        ("sqrt(1 - x1^2)", lambda: mpmath.mpf(2) / 3 - mpmath.pi**2 / 16),
        ("max(normal_quantile(x1), 0)", lambda: 0.5 - 1 / (2 * mpmath.pi)),
        (
            "sin(x1)/x1",
            lambda: mpmath.quad(lambda x: mpmath.sinc(x) ** 2, [0, 1]) - mpmath.si(1) ** 2,
        ),
        ("(x1*exp(x1) < 1)", lambda: mpmath.lambertw(1).real * (1 - mpmath.lambertw(1).real)),
    ],
)
def test_certified_values_hold_the_truth_to_all_digits_asked(f, variance):
    found = verify.reference("variance", "iid(1, 1)", f, digits=25).value
    with mpmath.workdps(50):
        assert found.grade == "certified"
        assert abs(mpmath.mpf(found.decimal) - variance()) <= mpmath.mpf(found.error) < 1e-23


def test_a_singular_factor_under_each_kernel():
    """log(x1) on two points 1/2 apart, directly; these designs all have that pair law."""
    mean_square = mpmath.quad(lambda u: (mpmath.log(u) + mpmath.log(u + 0.5)) ** 2 / 2, [0, 0.5])
    for design in (
        "shift(lattice(2, [1, 1]))",
        "shift(points([[0, 0], [1/2, 0]]))",
        "digital_shift(points([[0, 0], [1/2, 0]]))",
    ):
        assert float(
            verify.reference("variance", design, "log(x1)", digits=12).value
        ) == pytest.approx(float(mean_square - 1), rel=1e-11)
    for name in ("shift", "digital_shift"):
        product = verify.reference(
            "variance", f"{name}(points([[0, 0], [1/2, 0]]))", "log(x1)*x2", digits=12
        ).value
        assert float(product) == pytest.approx(float(mean_square / 3 - 0.25), rel=1e-11)


@pytest.mark.parametrize(
    "f",
    [
        "1/x1",
        "1/sqrt(x1)",
        "x2/(x1 - 1/3)",
        "exp(1/x1)",
        "log(x1)/sqrt(1 - x1)/(1 - x1)",
        "x1^(-0.6)*x2",
    ],
)
def test_what_is_not_square_integrable_is_refused(f):
    with pytest.raises(verify.InputError, match="not square-integrable"):
        verify.reference("variance", "lhs(4, 2)", f)


@pytest.mark.parametrize(
    "design",
    [
        "shift(lattice(5, [1, 2]))",
        "owen(sobol(3, 2))",
        "digit_permutation(faure(3, 1, 2))",
        "baker(lhs(4, 2))",
        "baker(lhs(3, 2))",
        "antithetic(modified_lhs(3, 2))",
        "centered_lhs(3, 2)",
        "supercube(stratified(4, 1), iid(4, 1))",
    ],
)
def test_quadrature_is_within_its_error_of_an_exact_value(design):
    # The same functions, written so that they do not separate.
    for hidden, plain in (
        ("log(exp(x1*x2) + 0*x1)*1", "x1*x2"),
        ("sqrt((1 + x1*x2 + x1)^2 + 10^-40)", "x1*x2 + x1"),
    ):
        found, known = (verify.reference("variance", design, f).value for f in (hidden, plain))
        assert abs(float(found) - float(known)) <= float(found.error or 0)
        # The fold puts a kink into f, and Gauss rules converge slowly across it.
        assert "baker" in design or float(found.error or 0) < 1e-10
    assert found.grade == "estimated"


def test_quadrature_across_a_kink():
    found = verify.reference("variance", "iid(1, 2)", "max(x1^2, x2)").value
    assert found.grade == "estimated"
    assert abs(float(found) - (3 / 7 - 9 / 25)) <= float(found.error) < 1e-4
    mean = verify.reference("mean", "lhs(4, 2)", "exp(x1*x2)").value
    assert float(mean) == pytest.approx(
        integrate.quad(lambda x: np.expm1(x) / x, 0, 1)[0], abs=1e-13
    )


@pytest.mark.parametrize("f", ["exp(x1*x2*x3*x4*x5)", "1/(x1 + x2)"])
def test_beyond_quadrature_the_message_points_to_estimate(f):
    with pytest.raises(verify.InputError, match="`estimate`"):
        verify.reference("variance", "lhs(8, 5)", f)


def test_certified_weights_hold_the_exact_ones(monkeypatch):
    design = "shift(head(lattice(101, [1, 40]), 70))"
    exact = verify.reference("weights", design, "x1*x2")
    monkeypatch.setattr(weights, "MOST_EXACT_POINTS", 8)
    certified = verify.reference("weights", design, "x1*x2")
    for a, b in zip(
        [*exact.value, exact.details["variance"]],
        [*certified.value, certified.details["variance"]],
        strict=True,
    ):
        assert (a.grade, b.grade, sp.Rational(a.decimal)) == (
            "exact",
            "certified",
            sp.Rational(b.decimal),
        )
