from fractions import Fraction
from itertools import product

import numpy as np
import pytest
import sympy as sp
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import qmc

import verify
from proofs.merit import t_value
from proofs.point_sets.point_set import Listed
from proofs.variance.gains import gain_table, largest_gain
from verify.integrands.library import LIBRARY
from verify.reading.designs import as_design


@st.composite
def nets(draw):
    base, m, s = draw(st.sampled_from([(2, 4, 3), (2, 5, 2), (3, 2, 3), (2, 3, 4)]))
    row = st.lists(st.integers(0, base - 1), min_size=m, max_size=m)
    return verify.net(
        base, draw(st.lists(st.lists(row, min_size=m, max_size=m), min_size=s, max_size=s))
    ), base


@given(nets())
def test_t_values_and_gains_by_algebra_are_those_by_counting(case):
    design, base = case
    net, axes = design.exact_points, range(design.s)
    counted = t_value.t_value(Listed.of(net.fractions()), base, axes)
    assert t_value.t_value(net, base, axes) == counted
    # Many calls send base 2 through the compiled search.
    assert t_value.t_value(net, base, axes, 10**20, calls=10**6) == counted
    scramble = verify.owen(design).laws
    table, unit = gain_table(scramble, axes)
    assert largest_gain(scramble) == int(table.ravel()[1:].max()) * unit


@pytest.mark.parametrize(
    ("m", "s", "t"), [(4, 2, 0), (6, 3, 1), (8, 4, 3), (10, 5, 3), (12, 8, 6), (16, 10, 9)]
)
def test_t_values_of_sobol_points(m, s, t):
    assert verify.reference("t-value", verify.sobol(m, s)).value.exact == t


def test_a_gain_is_the_variance_of_a_haar_function():
    gains = {
        (g["coordinates"], g["levels"]): g["gain"].exact
        for g in verify.reference("gains", "sobol(4, 3)").details["coefficients"]
    }
    for levels in product(range(3), repeat=2):
        haar = "*".join(
            f"(2*(x{j} < 1/2^{k + 1}) - (x{j} < 1/2^{k}))" for j, k in zip((2, 3), levels)
        )
        ours, crude = (
            verify.reference("variance", d, haar).value.exact
            for d in ("owen(sobol(4, 3))", "iid(16, 3)")
        )
        assert ours / crude == gains[(2, 3), levels]


@pytest.mark.parametrize("kind", ["CD", "WD", "MD", "L2-star"])
@pytest.mark.parametrize(
    "points",
    [
        "halton(17, 3)",
        "lattice(21, [1, 13])",
        "sobol(10, 3)",
        "points([[0.123456789012345, 0.9], [0.5, 0.000000000001]])",
    ],
)
def test_discrepancies_are_scipys(points, kind):
    theirs = qmc.discrepancy(as_design(points).sample()[0], method=kind) ** (
        2 if kind == "L2-star" else 1
    )
    assert float(verify.reference("discrepancy", points, kind=kind).value) == pytest.approx(
        theirs, abs=1e-11
    )


def test_the_wrap_around_discrepancy_does_not_cancel():
    assert verify.reference(
        "discrepancy", verify.lattice(2**15, [1]), kind="WD"
    ).value.exact == Fraction(1, 6 * 2**30)


def test_p_alpha_is_a_sum_over_the_dual():
    assert verify.reference(
        "p-alpha", "lattice(7, [1])", alpha=4, weight="1/3"
    ).value.exact == 2 * sp.zeta(4) / (3 * 7**4)
    h = np.array(
        [h for h in product(range(-60, 61), repeat=2) if any(h) and (h[0] + 5 * h[1]) % 13 == 0]
    )
    dual = np.where(h == 0, 1, 0.5 / np.maximum(np.abs(h), 1.0) ** 6).prod(axis=1).sum()
    assert float(
        verify.reference("p-alpha", "lattice(13, [1, 5])", alpha=6, weight=0.5).value
    ) == pytest.approx(dual, rel=1e-5)
    # In one dimension the dual net is the multiples of 8: 2^(k - 3) of them have k + 1 digits.
    assert verify.reference("p-alpha", "sobol(3, 1)").value.exact == Fraction(2, 8**2)


@pytest.mark.parametrize("name", LIBRARY)
def test_the_library_knows_its_integrals(name):
    s = 2 if name == "genz_corner_peak" else 3
    derived = verify.reference("mean", verify.iid(1, s), LIBRARY[name].formula, digits=15).value
    stated = float(derived.error or 0)
    assert stated < 1e-3
    expected = float(LIBRARY[name].integral(s))
    assert float(derived) == pytest.approx(expected, rel=1e-12, abs=stated + 1e-20)


def test_a_product_over_100_coordinates_stays_a_product():
    anova = verify.reference("anova", "iid(1, 100)", "prod(1 + (x[j] - 1/2)/j, j, 1, s)")
    assert anova.value.exact == sp.prod(1 + sp.Rational(1, 12 * j**2) for j in range(1, 101)) - 1
    assert anova.details["superposition_dimension"] == 2
