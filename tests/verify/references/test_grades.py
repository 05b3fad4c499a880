"""No number, in a value or in a detail, claims more than is known."""

from decimal import Decimal
from fractions import Fraction

import mpmath
import pytest
import sympy as sp

import verify
from proofs.error_laws.distribution import error_law
from verify.catalogue.experiments import Experiments, read
from verify.results.number import exact, graded


def test_a_decimal_has_its_digits_however_far_its_terms_cancel():
    value = verify.reference("variance", "shift(lattice(1048576, [1]))", "sin(pi*x1)^7").value
    # The eighth Euler-Maclaurin term leads: the jump of the seventh derivative is 2 * 7! pi^7.
    x = sp.Symbol("x")
    square = sp.integrate(sp.bernoulli(8, x) ** 2, (x, 0, 1))
    leading = (2 * sp.pi**7 / 8) ** 2 * square / 2 ** (20 * 16)
    assert (value.grade, value.error) == ("exact", None)
    assert float(value) == pytest.approx(float(leading), rel=1e-9, abs=0)


def test_a_decimal_without_digits_says_so():
    unseen = exact(sp.cos(sp.Rational(1, 10**6000)) - 1)
    assert unseen.decimal == "0"
    assert Decimal(unseen.error) > 0
    result = verify.reference("mean", "iid(1, 1)", "sqrt(x1) - 2/3")
    assert "may or may not be 0" in result.notes[-1]


def test_a_value_on_a_rounding_tie_keeps_its_digits():
    disguised = sp.log(8) / sp.log(2) / 20
    assert exact(disguised, 1).decimal == "0.15"


@pytest.mark.parametrize(
    ("design", "f", "ends"),
    [
        ("shift(lattice(1, [1, 1]))", "x1^2*x2", [-1 / 6, 5 / 6]),
        ("shift(lattice(1, [1]))", "x1^3 - x1", [1 / 4 - 2 / 27**0.5, 1 / 4]),
        ("shift(lattice(1, [1, 1]))", "x1*(1 - x1)*x2^2*(1 - x2)", [-1 / 72, 1 / 27 - 1 / 72]),
        # The least value is taken on a closed curve, which meets no edge.
        ("shift(lattice(1, [1, 1]))", "(32*x1*(1 - x1)*x2*(1 - x2) - 1)^2", [-0.36, 0.64]),
    ],
)
def test_the_support_is_the_least_interval(design, f, ends):
    made, (integrand,) = read(design, f)
    support = [graded(end) for end in error_law(made.laws, integrand.expr).support(20)]
    assert [float(end) for end in support] == pytest.approx(ends, rel=1e-14)
    for end, true in zip(support, ends):
        assert end.grade == "certified" or end.exact == Fraction(true).limit_denominator(1000)


def test_an_irrational_end_of_the_support_is_certified():
    details = verify.reference("distribution", "shift(lattice(1, [1]))", "x1^3 - x1").details
    assert [end.grade for end in details["support"]] == ["certified", "exact"]
    assert [details["table"][k]["cdf"].exact for k in (0, -1)] == [0, 1]


@pytest.mark.parametrize(
    ("design", "f"),
    [
        ("shift(lattice(2, [1]))", "(cos(4*pi*x1) > 1/3)"),
        ("shift(lattice(2, [1]))", "(cos(2*pi*x1) > 1/3) + 2*(cos(2*pi*x1) < -1/3)"),
        ("antithetic(shift(lattice(4, [1, 3])))", "(x1 < 1/pi)*x2"),
        ("antithetic(digital_shift(sobol(1, 1)))", "(x1 < 1/pi)*x1"),
        ("baker(lhs(2, 1))", "(x1^3 > 1/2) + ((1 - x1)^3 > 1/2)"),
        ("lhs(2, 1)", "(4^x1 > 2)*x1"),
        ("centered_lhs(3, 2)", "(x1 == 1/2)*exp(x1)*x2"),
    ],
)
def test_one_break_in_several_forms(design, f):
    e = Experiments(False, 0)
    e.variance(design, f)
    assert [step.passed for step in e.steps] == [None, True]


def test_a_value_on_a_break():
    mean = verify.reference("mean", "centered_lhs(3, 1)", "(x1 == 1/2)*exp(x1)").value
    assert mean.exact == sp.exp(sp.S.Half) / 3


@pytest.mark.parametrize("wrap", ["{}", "shift({})", "head(owen({}), 4)"])
def test_a_mirror_keeps_a_coordinate_of_one(wrap):
    design = wrap.format("antithetic(lattice(2, [1]))")
    assert verify.reference("discrepancy", design, kind="L2-star").value.exact == Fraction(1, 48)


def test_a_fold_keeps_a_coordinate_of_one():
    folded = verify.baker("lattice(4, [1])")
    assert folded.sample()[0, :, 0].tolist() == [0, 0.5, 1, 0.5]
    listed = verify.reference("points", verify.antithetic(folded)).value
    assert [x.exact * 2 for (x,) in listed] == [0, 1, 2, 1, 2, 1, 0, 1]
    figures = verify.check(verify.shift(folded)).quality["discrepancies"]
    assert figures["L2-star"].exact == Fraction(1, 48)
    assert figures["WD"] == verify.reference("discrepancy", "points([0, 1/2])", kind="WD").value
    with pytest.raises(verify.InputError, match="half-open"):
        verify.reference("t-value", folded)


def test_a_mirror_of_64_bit_points_keeps_its_one():
    mirrored = verify.antithetic(verify.points([0, Fraction(1, 2**64)]))
    assert verify.reference("points", mirrored).value[2][0].exact == 1


@pytest.mark.parametrize(
    ("quantity", "design", "f", "options"),
    [
        ("cdf", "linear_scramble(sobol(8, 1))", "x1", {"at": "-1e-17"}),
        ("cdf", "owen(sobol(4, 1))", "x1 + 10^20", {"at": "1/100"}),
        ("cdf", "owen(sobol(4, 1))", "(x1 + 10^9)^2 - 2*10^9*x1 - 10^18", {"at": "1/100"}),
        ("coverage", "linear_scramble(sobol(8, 1))", "x1", {"replicates": 5}),
        ("moment", "lhs(4, 2)", "x1*x2/10^100", {"order": 4}),
    ],
)
def test_a_sample_does_not_measure_rounding(quantity, design, f, options):
    with pytest.raises(verify.UndecidedError, match="doubles"):
        verify.reference(quantity, design, f, samples=2000, **options)


def test_a_sample_resolves_atoms():
    def cdf(design, f, at):
        return float(verify.reference("cdf", design, f, at=at, samples=4000).value)

    # The mean of two fair coins is at most 1/2 three times in four, and below it once.
    assert cdf("iid(2, 1)", "x1 < 1/2", 0) == pytest.approx(3 / 4, abs=0.04)
    assert cdf("iid(2, 1)", "x1 < 1/2", "-1e-30") == pytest.approx(1 / 4, abs=0.04)
    assert [cdf("owen(sobol(2, 1))", "bernoulli(0, x1)/3", w) for w in ("-1e-30", 0)] == [0, 1]


def test_an_interval_is_no_narrower_than_rounding():
    result = verify.estimate("shift(lattice(64, [1]))", "sin(2*pi*x1) + 1/3")
    low, high = (Fraction(end.decimal) for end in result.interval)
    assert low < Fraction(1, 3) < high
    assert "agree to rounding" in result.notes[-1]


def test_values_from_rounded_constants_are_not_exact():
    conditioned = verify.estimate("lhs(4, 2)", "x1*sqrt(x2)", condition_on=1).exact["variance"]
    assert conditioned.grade == "estimated"
    assert float(conditioned) == pytest.approx(4 / 9 / 768)
    stratified = verify.estimate("iid(4, 1)", "x1^2", controls="exp(x1)", strata=2).exact
    assert {b.grade for b in stratified["beta"]} == {"estimated"}


def test_a_tiny_remainder_bound_is_still_a_bound():
    details = verify.reference("expansion", "shift(lattice(8, [1]))", "1e-400/(1 + x1)").details
    assert details["remainder_bound"].exact > 0
    assert details["run"]["agrees"]


def test_a_series_within_its_own_remainder_is_undecided():
    result = verify.reference("expansion", "shift(lattice(2, [1]))", "exp(9*x1)", order=1)
    assert result.details["run"]["agrees"] is None


def test_a_value_of_thousands_of_digits_has_a_repr():
    result = verify.reference("variance", "iid(1, 1)", "x1*(1/3)^6000")
    assert len(repr(result)) < 1000
    assert mpmath.mpf(result.value.decimal) * 12 * mpmath.mpf(9) ** 6000 == pytest.approx(1)


@pytest.mark.parametrize(
    ("design", "f", "mean"),
    [
        ("center(1, 1)", "floor(x1 + 1/2 - log(1 + 10^-20))", 0),
        ("center(1, 1)", "floor(2*x1*normal_cdf(25))", 0),
        ("iid(1, 1)", "floor(1 - log(1 + 10^-40))*x1", 0),
        ("iid(1, 1)", "floor(cos(10^-100)) + floor(log(1 - exp(-50)))", -1),
        ("center(1, 1)", "(x1 <= log(2)/log(4)) + (x1 < (pi + 1)/(2*pi + 2))", 1),
        ("center(1, 1)", "(x1 + log(1 + 10^-40) > 1/2 + 10^-50)", 1),
        ("iid(1, 1)", "(max(1 - normal_cdf(30), 0) > 0)", 1),
        ("iid(1, 1)", "2*x1*(1/(1 - normal_cdf(10)) > 10^23)", 1),
    ],
)
def test_a_step_at_a_constant_is_decided_by_enclosures(design, f, mean):
    assert verify.reference("mean", design, f).value.exact == mean


def test_a_series_keeps_the_phase_of_a_coset():
    coset = "shift(points([[1/4, 0], [3/4, 1/2]]))"
    series = verify.reference("expansion", coset, "sin(2*pi*x1)*cos(2*pi*x2)", order=1).value.exact
    u, v = sp.symbols("U1 U2")
    assert sp.simplify(series - sp.cos(2 * sp.pi * u) * sp.cos(2 * sp.pi * v)) == 0
    for points in ("[1/4, 3/4]", "[1/2]"):
        assert verify.reference("expansion", f"shift(points({points}))", "x1").details["run"][
            "agrees"
        ]


@pytest.mark.parametrize(
    "f", ["log(6)*x1 - log(2)*x1^2 - log(3)*x1^3", "(sin(1)^2 + cos(1)^2)*x1 - x1^2"]
)
def test_a_leading_term_that_is_0_in_disguise_sets_no_limit_law(f):
    (limit,) = verify.reference("expansion", "shift(lattice(n, [1]))", f).details["limit_law"]
    assert limit["order"] == 2


def test_doubles_do_not_decide_a_point_that_lies_on_a_step():
    design = "antithetic(centered_lhs(5, 1))"
    assert float(verify.reference("cdf", design, "x1 >= 1/10", at=0).value) == 0
    median = verify.reference("quantile", "centered_lhs(49, 1)", "floor(98*x1)", at="1/2").value
    assert float(median) == 0.5


@pytest.mark.parametrize(
    ("design", "f", "agrees"),
    [
        ("centered_lhs(3, 2)", "(sin(pi*x1) >= 1/2)*x2", None),
        ("join(centered_lhs(5, 1), iid(5, 1))", "(x1 + 1/5 > 3/10)*(x1 < 1/2)*x2", True),
        ("join(centered_lhs(5, 1), iid(5, 1))", "(x1 + 1/5 > 3/10)*(x1 < 1/2)*exp(x2)", None),
        ("lhs(4, 1)", "(x1 + 10^8)^2 - 10^16 - 2*10^8*x1", True),
    ],
)
def test_rounding_in_a_run_contradicts_no_right_variance(design, f, agrees):
    assert verify.check(design, f).agrees in (True, agrees)


def test_a_mean_beyond_doubles_is_bad_input():
    with pytest.raises(verify.InputError, match="past 10"):
        verify.estimate("iid(4, 1)", "x1", controls="exp(1000*x1)")
