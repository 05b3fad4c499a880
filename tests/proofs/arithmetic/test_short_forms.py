"""A short form is the same function as the long one."""

import pytest
import sympy as sp

import verify
from proofs.arithmetic.short_forms import short_form

n, a = sp.symbols("n a", positive=True)


@pytest.mark.parametrize(
    ("text", "is_shortened"),
    [
        ("(exp(a/2 + 1) - 1/n)**3*(exp(-3/n) + a)**2/(exp(a/3) + 2)", True),
        ("(E - 1)**4*(exp(2/n) - 1)/(exp(1/n) - 1)", True),
        ("(exp(a) + sqrt(2))**2", False),
        ("(exp(a) + cos(1/n))**2", False),
        ("exp(1000*a) + exp(a)", False),
    ],
)
def test_it_is_equal_to_the_long_form(text, is_shortened):
    long = sp.expand(sp.sympify(text, {"n": n, "a": a}))
    short = short_form(long)
    assert (short != long) == is_shortened
    at = {n: 7, a: sp.Rational(3, 5)}
    assert abs(sp.N(short.subs(at), 40) / sp.N(long.subs(at), 40) - 1) < 1e-35


def test_a_long_variance_is_shown_short(rqmc):
    found = verify.reference("variance", "lhs(n, 2)", "exp(x1 + x2)")
    short = found.details["short_form"].exact
    assert 5 * len(str(short)) < len(str(found.value))
    (letter,) = short.free_symbols
    for size in (1, 5):
        direct = verify.reference("variance", verify.lhs(size, 2), "exp(x1 + x2)").value
        assert float(short.subs(letter, size).evalf(30)) == pytest.approx(float(direct), rel=1e-14)
    ran = rqmc("reference", "variance", "lhs(n, 2)", "-f", "exp(x1 + x2)", "--format", "latex")
    assert ran.out == f"${sp.latex(short)}$\n"
    assert rqmc("reference", "weights", "lhs(2, 1)", "-f", "x1", "--format", "latex").status == 2
