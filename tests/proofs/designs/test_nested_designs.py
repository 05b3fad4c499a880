"""Hypothesis nests every combination, biased parts too; the exhaustive run must agree."""

from fractions import Fraction

import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import verify
from numerics.errors import RunTooLong
from proofs.variance.covariance import covariance, mean
from proofs.variance.derivation import answer
from verify.comparing.exhaustive import run_exhaustively, shared_digits
from verify.comparing.rounding import as_fraction
from verify.reading.integrands import read_integrands

# Binary fractions, so that a point that sits on a break does so in the run's arithmetic too.
EIGHTHS = st.integers(0, 7).map(lambda k: Fraction(k, 8))
FACTORS = ["X", "X^2", "abs(X - 1/4)", "(X >= 1/2)", "(X > 1/4)*X", "(X < 1)*X"]


def fixed(n, s):
    rows = st.lists(st.lists(EIGHTHS, min_size=s, max_size=s), min_size=n, max_size=n)
    return rows.map(verify.points)


@st.composite
def designs(draw, n, s, depth):
    def inner(size=n, dimension=s):
        return draw(designs(size, dimension, depth - 1))

    ways = ["center", "center", "centered_lhs", "iid", "lhs", "modified_lhs", "shift", "owen"]
    if depth:
        ways = ["leaf", "baker", "copies", "copies", *["head"] * (n < 4)]
        ways += ["antithetic"] * (n % 2 == 0) + ["join", "supercube", "supercube"] * (s > 1)
        ways += ["supercube"] * (s == 1)
    way = draw(st.sampled_from(ways))
    if way == "leaf":
        return draw(designs(n, s, 0))
    if way in ("shift", "owen"):
        return getattr(verify, way)(draw(fixed(n, s)))
    if way == "baker":
        return verify.baker(inner())
    if way == "antithetic":
        return verify.antithetic(inner(n // 2))
    if way == "head":
        return verify.head(inner(2 * n if n < 3 else 4), n)
    if way == "copies":
        count = draw(st.sampled_from([k for k in (n, 2, 1) if n % k == 0]))
        return verify.copies(draw(fixed(count, s)), inner(n // count))
    if way in ("join", "supercube"):
        first = draw(st.integers(1, max(1, s - 1)))
        parts = [inner(n, dimension) for dimension in (first, s - first) if dimension]
        return getattr(verify, way)(*parts)
    assume(way != "centered_lhs" or n != 3)
    return getattr(verify, way)(n, s)


@st.composite
def problems(draw):
    n, s = draw(st.sampled_from([(2, 1), (4, 1), (2, 2), (3, 2), (4, 2), (2, 3), (2, 4)]))
    term = st.dictionaries(st.integers(1, s), st.sampled_from(FACTORS), min_size=1, max_size=2)

    def integrand():
        terms = draw(st.lists(term, min_size=1, max_size=3))
        return " + ".join("*".join(a.replace("X", f"x{j}") for j, a in t.items()) for t in terms)

    return draw(designs(n, s, 3)), integrand(), integrand()


def hold_to_the_run(design, *texts):
    f, g = pair = read_integrands(list(texts), design.s)
    try:
        run = run_exhaustively(design, pair, budget=300_000)
    except RunTooLong:
        assume(False)
    derived = answer(
        lambda field, laws: [
            mean(field, laws, f.expr),
            covariance(field, laws, f.expr, f.expr),
            covariance(field, laws, f.expr, g.expr),
        ],
        design.laws,
        60,
    )
    for value, found in zip(derived, [run.means[0], *run.covariances[0]], strict=True):
        assert shared_digits(value, as_fraction(found)) >= 50, (design, texts, value, found)


@settings(max_examples=15)
@given(problems())
def test_nested_designs(problem):
    hold_to_the_run(problem[0], *problem[1:])


@pytest.mark.slow
@settings(max_examples=600)
@given(problems())
def test_many_more_nested_designs(problem):
    hold_to_the_run(problem[0], *problem[1:])


@pytest.mark.parametrize(
    ("design", "f", "quantity", "value"),
    [
        ("supercube(P, P)", "x1*x3 + x2*x4", "variance", Fraction(1, 1024)),
        ("head(supercube(P), 1)", "x1 + x2", "variance", Fraction(1, 16)),
        ("copies(points([0]), baker(center(1, 1)))", "x1", "mean", 0),
    ],
)
def test_biased_parts(design, f, quantity, value):
    design = design.replace("P", "copies(points([[0, 0], [1/4, 1/4]]), center(1, 2))")
    assert verify.reference(quantity, design, f).value.exact == value
