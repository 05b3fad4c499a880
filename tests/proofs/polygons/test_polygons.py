"""Piecewise polynomials on polygons."""

import pytest
import sympy as sp

import verify
from proofs.arithmetic.fields import Rationals
from proofs.polygons import moments
from verify.catalogue.experiments import read

TRIANGLE = "(x1 + x2 < 1)"
KINK = "max(x1 + x2 - 1, 0)"
SKEW = "abs(x1 - 2*x2 + 1/3)*x1 + floor(x1 + x2)"


@pytest.mark.parametrize(
    ("design", "f", "expected"),
    [
        ("shift(lattice(89, [1, 55]))", TRIANGLE, "1/31684"),
        ("owen(sobol(6, 2))", TRIANGLE, "1/2048"),
        ("stratified(k, 2)", TRIANGLE, "1/(4*k**3)"),
        ("owen(sobol(6, 2))", KINK, "53/18874368"),
        ("stratified(8, 2)", KINK, "23/1179648"),
        ("iid(1, 3)", "pi*min(x1, x3)", "pi**2/18"),
    ],
)
def test_known_variances(design, f, expected):
    assert str(verify.reference("variance", design, f).value.exact) == expected


DESIGNS = [
    "baker(shift(lattice(5, [1, 2])))",
    "shift(halton(4, 2))",
    "digital_shift(sobol(3, 2))",
    "digit_permutation(halton(4, 2))",
    "antithetic(owen(faure(3, 1, 2)))",
    "lhs(5, 2)",
    "stratified(3, 2)",
    "random_lattice(6, 2)",
    "join(shift(lattice(4, [1])), owen(sobol(2, 1)))",
    "join(digital_shift(sobol(2, 1)), lhs(4, 1))",
]


@pytest.mark.parametrize("design", DESIGNS)
def test_on_boxes_polygons_give_what_separation_gives(design):
    made, (f, g) = read(design, "x1*abs(x2 - 1/3)", "(x1 < 2/5)*x2^2")
    found = moments.covariance(Rationals(), made.laws, f.expr, g.expr)
    assert str(found) == str(verify.reference("covariance", made, [f, g]).value.exact)


@pytest.mark.slow
@pytest.mark.parametrize("design", DESIGNS)
def test_slanted_edges_agree_with_the_real_estimator(design):
    (report,) = verify.check(design, SKEW).integrands
    assert (report.variance.grade, report.run.agrees) == ("exact", True)


@pytest.mark.slow
@pytest.mark.parametrize("design", ["lhs({}, 2)", "stratified({}, 2)"])
def test_a_formula_holds_at_every_size(design):
    f = "(x1 - 2*x2 > -1/3)"
    formula = verify.reference("variance", design.format("n"), f).value.exact
    for n in (*range(1, 14), 101):
        at_n = verify.reference("variance", design.format(n), f).value.exact
        assert formula.subs(dict.fromkeys(formula.free_symbols, n)) == at_n


def test_the_mean_of_a_sum_of_polygons_in_different_variables():
    mean = verify.reference("mean", "lhs(4, 4)", "(x1 + x2 < 1/2) + max(x3, x4)").value
    assert mean.exact == sp.Rational(1, 8) + sp.Rational(2, 3)


@pytest.mark.slow
@pytest.mark.parametrize("f", ["(x1^2 + x2^2 < 1)", "(x1 + sqrt(2)*x2 < 1)"])
def test_other_edges_are_only_estimated(f):
    assert verify.reference("variance", "iid(4, 2)", f).value.grade == "estimated"


@pytest.mark.slow
@pytest.mark.parametrize(
    "design",
    ["shift(lattice(2^16, [1, 25015]))", "owen(sobol(16, 2))", "digital_shift(sobol(16, 2))"],
)
def test_the_largest_designs(design):
    (report,) = verify.check(design, KINK, full=True).integrands
    assert report.variance.grade == "exact"
    assert report.run.agrees is not False
