"""Means that need only integrability, antiderivatives in place of models, and roots of products."""

import mpmath
import pytest

import verify
from proofs.functions.primitives import Primitive


@pytest.mark.parametrize(
    ("f", "integral"),
    [
        ("1/sqrt(x1)", lambda: 2),
        ("x2*log(x1)^2/x1^(3/4)", lambda: 64),
        ("1/sqrt(abs(x1 - 1/4))", lambda: 1 + mpmath.sqrt(3)),
        ("exp(-x1)/sqrt(x1)", lambda: mpmath.sqrt(mpmath.pi) * mpmath.erf(1)),
        ("x1/(1 + 2*x1)", lambda: 0.5 - mpmath.log(3) / 4),
    ],
)
def test_a_mean_needs_only_integrability(f, integral):
    value = verify.reference("mean", "lhs(4, 2)", f).value
    with mpmath.workdps(40):
        assert value.grade == "certified"
        assert abs(mpmath.mpf(str(value.decimal)) - integral()) <= float(value.error) < 1e-17


@pytest.mark.parametrize("f", ["1/x1", "exp(x1)/x1", "x2/(x1 - 1/2)", "(1 - x1)^(-3/2)"])
def test_what_is_not_integrable_has_no_mean(f):
    with pytest.raises(verify.InputError, match="is not integrable"):
        verify.reference("mean", "lhs(4, 2)", f)


@pytest.mark.parametrize(
    "design", ["iid(4, 2)", "lhs(4, 2)", "owen(sobol(2, 2))", "shift(lattice(5, [1, 2]))"]
)
def test_an_integrable_factor_may_still_have_no_variance(design):
    with pytest.raises(verify.InputError, match="not square-integrable"):
        verify.reference("variance", design, "x2/sqrt(x1)")


def test_antiderivatives_give_what_taylor_pieces_give(monkeypatch):
    def variance():
        f = "sqrt(x1)*x2 + log(1 - x1)*x2^(1/3)"
        return verify.reference("variance", "owen(sobol(3, 2))", f, digits=8).value.decimal

    closed = variance()
    monkeypatch.setattr(Primitive, "of", lambda factor: None)
    assert variance() == closed


def test_many_digits_need_no_taylor_pieces(monkeypatch):
    monkeypatch.setattr("proofs.functions.factors.approximate", None)
    value = verify.reference("variance", "lhs(8, 2)", "sqrt(x1*x2)", digits=200).value
    assert value._value.radius < value._value.midpoint / 10**200


@pytest.mark.parametrize(
    "f", ["sqrt((1 - x1)*(1 - x2))", "sqrt((x1 - 1)*(x2 - 1))", "sqrt(1 - x1 - x2 + x1*x2)"]
)
def test_the_root_of_a_product_of_one_sign_separates(f):
    found, mirrored = (
        verify.reference("variance", "lhs(5, 2)", g).value for g in (f, "sqrt(x1*x2)")
    )
    assert (found.grade, found.decimal) == ("certified", mirrored.decimal)
