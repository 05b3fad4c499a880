"""Results, numbers and designs are values."""

import copy
import pickle
import re
from fractions import Fraction

import numpy as np
import pytest
import sympy as sp

import verify
from verify import Number

RESULTS = {
    "reference": lambda: verify.reference("beta", "shift(points([0, 1/4]))", "x1^2", controls="x1"),
    "list": lambda: verify.reference("points", "sobol(8, 2)"),
    "formula": lambda: verify.reference("expansion", "shift(lattice(n, [1]))"),
    "check": lambda: verify.check("sobol(10, 2)"),
    "witness": lambda: verify.check("shift(points([0, 1/4, 1/2]))", "x1"),
    "lambda": lambda: verify.check("lhs(4, 1)", lambda x: x[..., 0]),
    "estimate": lambda: verify.estimate("lhs(4, 1)", lambda x: x[..., 0], controls="x1^2"),
    "audit": lambda: verify.audit(verify.lhs(4, 2).sample(20), "lhs(4, 2)"),
    "claims": lambda: verify.run_claims("bll04.example-1.variance"),
}


@pytest.mark.parametrize("name", RESULTS)
def test_a_result_is_a_value_that_shows_itself(name):
    result = RESULTS[name]()
    for twin in (pickle.loads(pickle.dumps(result)), copy.copy(result), copy.deepcopy(result)):
        assert twin == result
        assert hash(twin) == hash(result)
        assert twin.to_json() == result.to_json()
    assert len(repr(result)) < 200
    assert len(str(result).splitlines()) > 1
    assert re.search("<table>|<math>", result._repr_html_())
    assert "--" not in str(result)
    with pytest.raises(AttributeError):
        result.seed = 1


def test_a_pickled_check_can_be_rechecked_and_plotted(tmp_path):
    result = pickle.loads(pickle.dumps(RESULTS["witness"]()))
    assert verify.recheck(result)
    figure = result.plot(tmp_path / "plot.svg")
    assert figure.axes[0].lines[0].get_ydata()[-1] == pytest.approx(1 / 72, rel=1e-5)
    assert figure._repr_png_().startswith(b"\x89PNG")
    assert (tmp_path / "plot.svg").read_text().count("<svg") == 1


def test_a_users_text_stays_text_in_a_notebook():
    def f(x):
        return x[..., 0]

    f.__name__ = "<script>$x$"
    assert "&lt;script&gt;$x$" in verify.estimate("lhs(4, 1)", f)._repr_html_()


def test_exact_numbers_calculate_exactly():
    x = verify.reference("variance", "lhs(4, 1)", "x1").value
    assert x == Fraction(1, 768) == sp.Rational(1, 768)
    assert hash(x) == hash(Fraction(1, 768))
    assert ((768 * x + 1) ** 2 - x / x).exact == 3
    assert (f"{x:.2e}", f"{x:>7}", round(x, 4)) == ("1.30e-03", "  1/768", 0.0013)
    assert 0 < x < 0.0014
    assert sorted([2 * x, -x, x]) == [-x, x, 2 * x]
    assert type(x * 1.0) is float
    with pytest.raises((verify.InputError, ZeroDivisionError)):
        x / (x - x)


def test_an_enclosure_stays_one():
    x = Number("certified", None, "0.5", "0.01")
    square = x * x
    assert square.grade == "certified"
    assert abs(Fraction(square.decimal) - Fraction(51, 100) ** 2) <= Fraction(square.error)
    assert x < 1
    with pytest.raises(verify.UndecidedError):
        assert x < Fraction(1, 2)


@pytest.mark.parametrize(
    ("first", "same", "other"),
    [
        (
            verify.korobov(13, 5, 2),
            verify.lattice(13, np.array([1, 18])),
            verify.lattice(13, [1, 6]),
        ),
        (verify.points([0, 0.5]), verify.points(["0", "2/4"]), verify.points([0.5, 0])),
        (verify.owen("sobol(2, 2)"), verify.owen(verify.sobol(2, 2), base=2), verify.sobol(2, 2)),
        (verify.baker("lhs(4, 2)"), verify.baker(verify.lhs(4, 2)), verify.antithetic("lhs(4, 2)")),
    ],
)
def test_designs_compare_by_value(first, same, other):
    points = first.sample(2)
    assert len({first, same, pickle.loads(pickle.dumps(first)), other}) == 2
    assert np.array_equal(copy.deepcopy(same).sample(2), points)


def test_each_public_name_has_an_example_and_is_known_to_type_checkers(root):
    declared = (root / "verify/__init__.py").read_text()
    for name in verify.__all__:
        assert ">>> " in getattr(verify, name).__doc__, name
        assert f"{name} as {name}" in declared
    assert (
        verify.reference("points", "sobol(1, 1)").to_json()["versions"]["rqmc-verify"]
        == verify.__version__
    )
    assert (root / "verify/py.typed").exists()
