from fractions import Fraction
from math import pi, tan

import numpy as np
import pytest
import sympy as sp

import verify
from numerics.runs.empirical import covered, proportion
from verify.catalogue.experiments import Experiments, read
from verify.comparing.error_samples import sample_errors

LAWS = [
    ("shift(lattice(4, [1]))", "x1^3 - x1"),
    ("baker(shift(lattice(5, [1])))", "x1^2 + (x1 > 1/3)"),
    ("shift(points([0, 1/5, 1/2]))", "x1^2"),
    ("shift(lattice(12, [1, 4, 6]))", "2*x1 - 3*x2 + x3 + (x1 > 2/7)"),
    ("digital_shift(sobol(3, 2))", "x1 - x2"),
    ("shift(lattice(8, [1, 3]))", "x1^2 + x2^2"),
    ("shift(lattice(13, [1, 5]))", "x1*x2 + x2"),
    ("shift(lattice(12, [2, 3]))", "x1^3*x2"),
    ("antithetic(shift(lattice_rule([[1/4, 1/4], [0, 1/2]])))", "x1*x2"),
]


@pytest.mark.parametrize(("design", "f"), LAWS)
def test_the_derived_law_is_that_of_the_real_estimator(design, f):
    e = Experiments(False, 0)
    e.cdf(
        design,
        f,
        [
            Fraction(verify.reference("quantile", design, f, at=p, digits=4).value.decimal)
            for p in ("0.1", "0.6")
        ],
        replicates=20_000,
    )
    assert [step.passed for step in e.steps] == [True, True]
    made, (g,) = read(design, f)
    errors = sample_errors(made, g, 1, 20_000)[0]
    for order in (3, 4):
        moment = verify.reference("moment", design, f, order=order).value
        assert moment.grade == "exact"
        assert abs(float(moment) - np.mean(errors**order)) < 5 * np.std(errors**order) / 20_000**0.5


@pytest.mark.parametrize(("design", "f"), [LAWS[k] for k in (0, 2, 3, 6, 7)])
def test_a_quantile_inverts_the_distribution_function(design, f):
    w = verify.reference("quantile", design, f, at="0.37", digits=25).value
    assert (
        abs(
            Fraction(verify.reference("cdf", design, f, at=w.decimal, digits=25).value.decimal)
            - Fraction(37, 100)
        )
        < 1e-22
    )


def test_atoms():
    design, f = "shift(lattice(4, [1]))", "x1 >= 1/3"
    assert [
        verify.reference("cdf", design, f, at=w).value.exact for w in ("-0.17", "-1/6", "1/12")
    ] == [0, Fraction(1, 3), 1]
    assert [str(verify.reference("quantile", design, f, at=p).value) for p in ("1/3", "0.34")] == [
        "-1/6",
        "1/12",
    ]
    assert (
        verify.reference("distribution", "antithetic(shift(lattice(4, [1])))", "x1").details[
            "kurtosis"
        ]
        is None
    )


def test_the_printed_formula_is_the_distribution_function():
    for design, f in (LAWS[1], LAWS[3]):
        details = verify.reference("distribution", design, f).details
        formula = sp.sympify(str(details["cdf"]))
        for row in details["table"]:
            assert float(formula.subs("w", row["at"].exact)) == pytest.approx(
                float(row["cdf"]), abs=1e-14
            )


def test_two_uniform_errors_cover_with_probability_c_over_c_plus_1():
    found, c = (
        verify.reference("coverage", "shift(lattice(8, [1]))", "x1", replicates=2).value,
        tan(0.475 * pi),
    )
    assert (found.grade, float(found)) == ("exact", pytest.approx(c / (c + 1), rel=1e-13))


@pytest.mark.parametrize(
    ("f", "replicates"),
    [("x1 + (x1 > 1/3)", 2), ("x1 > 1/3", 4), ("x1 > 0.99", 10), ("x1^2", 3), ("5*x1 + 3*x2", 2)],
)
def test_coverage_is_that_of_real_intervals(f, replicates):
    design, (g,) = read("shift(lattice(4, [1, 3]))", f)
    run = proportion(
        *covered(sample_errors(design, g, 2, 40_000 * replicates)[0], replicates, 0.9, 1e-14)[1:]
    )
    assert (
        abs(
            float(verify.reference("coverage", design, f, replicates=replicates, level=0.9).value)
            - run.value
        )
        < 5 * run.error
    )


def test_an_unknown_law_is_sampled_and_says_so():
    result = verify.reference("cdf", "lhs(8, 2)", "(x1 - 1/2)*(x2 - 1/2)", at=0)
    assert (result.value.grade, result.seed) == ("sampled", 0)
    assert abs(float(result.value) - 0.5) < 5 * float(result.value.error)


@pytest.mark.slow
@pytest.mark.parametrize(
    "design",
    [
        "shift(lattice(n, [1]))",
        "baker(shift(lattice(n, [1])))",
        "antithetic(shift(lattice(n, [1])))",
    ],
)
@pytest.mark.parametrize("f", ["exp(x1)*(x1 > 1/3) + abs(x1 - 1/2)", "log(1 + x1)"])
def test_the_run_confirms_each_coefficient_and_the_remainder(design, f):
    run = verify.reference("expansion", design, f, order=3).details["run"]
    assert run["agrees"]
    assert min(run["coefficient_digits"]) >= 20
    assert run["remainder_order"] > 3.8


def test_an_unbounded_derivative_has_no_expansion():
    with pytest.raises(verify.InputError, match="finite limits"):
        verify.reference("expansion", "shift(lattice(n, [1]))", "sqrt(x1)", order=2)
