"""Hypothesis draws designs and integrands; the derivation must equal the exhaustive run."""

from fractions import Fraction

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import verify
from verify.catalogue.experiments import Experiments

coordinates = st.fractions(0, Fraction(11, 12), max_denominator=12)


@st.composite
def problems(draw, factors):
    s = draw(st.integers(1, 2))
    rows = draw(st.lists(st.lists(coordinates, min_size=s, max_size=s), min_size=1, max_size=4))
    term = st.tuples(st.integers(-3, 3), st.lists(factors, min_size=s, max_size=s))
    terms = draw(st.lists(term, min_size=1, max_size=3))
    f = " + ".join(
        f"({c})*" + "*".join(a.replace("X", f"x{j + 1}") for j, a in enumerate(own))
        for c, own in terms
    )
    return verify.points(rows), f


powers = st.integers(0, 3).map("X^{}".format)
kinks = st.builds(
    str.format,
    st.sampled_from(
        ["(X >= {})", "abs(X - {})", "max(X^2, {})", "floor(3*X + {})", "min(X, {})*X"]
    ),
    coordinates,
)


def confirmed(e):
    return all(step.passed is not False for step in e.steps) and any(
        step.digits for step in e.steps
    )


@given(problems(powers))
def test_variances_and_weights_of_polynomials_under_a_shift(problem):
    points, f = problem
    e = Experiments(False, 0)
    e.variance(verify.shift(points), f)
    e.weights(verify.shift(points), f, "x1^2")
    assert confirmed(e), e.steps


@pytest.mark.slow
@settings(max_examples=25)
@given(
    problems(powers | kinks),
    st.sampled_from([verify.baker, verify.antithetic, lambda design: design]),
)
def test_piecewise_polynomials_under_maps(problem, transform):
    e = Experiments(False, 0)
    e.variance(transform(verify.shift(problem[0])), problem[1])
    assert confirmed(e), e.steps


DESIGNS = [
    "shift(points([0, 1/5, 1/2]))",
    "shift(lattice(6, [1]))",
    "digital_shift(points([0, 3/8]))",
    "digit_permutation(points([0, 1/9, 5/9]))",
    "owen(points([0, 1/4, 3/4]))",
    "lhs(3, 1)",
    "centered_lhs(3, 1)",
    "modified_lhs(3, 1)",
]


@pytest.mark.parametrize("design", DESIGNS)
@pytest.mark.parametrize(
    ("f", "grades"),
    [
        ("x1*exp(2*x1)", {"exact"}),
        ("sin(pi*x1) + cos(2*pi*x1)*(x1 > 1/3)", {"exact", "certified"}),
        ("x1*(x1^2 > 1/2) + 2^x1", {"exact", "certified"}),
        ("1/(3 + x1) + normal_cdf(x1)", {"certified", "exact"}),
    ],
)
def test_other_factors(design, f, grades):
    e = Experiments(False, 0)
    e.variance(design, f)
    assert confirmed(e), e.steps
    assert e.steps[0].value.grade in grades


@pytest.mark.parametrize(
    "family",
    [
        "shift(lattice(n, [1]))",
        "baker(shift(lattice(n, [1])))",
        "stratified(n, 1)",
        "antithetic(lhs(n, 1))",
        "modified_lhs(n, 1)",
        "centered_lhs(n, 1)",
        "rotation(n, 2)",
        "shift(lattice(n, [1, 3]))",
    ],
)
@pytest.mark.parametrize(
    "f", ["x1^2*x[s]", "x1*(x1 > 1/2) + abs(x[s] - 1/3)", "sin(4*pi*x1)", "exp(x1)"]
)
def test_a_formula_in_n_holds_for_every_n(family, f):
    for quantity in ("mean", "variance"):
        formula = verify.reference(quantity, family, f).value.exact
        for n in (1, 2, 3, 5, 12, 19):
            expected = verify.reference(quantity, family.replace("(n,", f"({n},"), f).value
            assert float(formula.subs("n", n).evalf(40)) == pytest.approx(
                float(expected), rel=1e-14, abs=1e-30
            )
