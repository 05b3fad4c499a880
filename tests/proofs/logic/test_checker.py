"""The checker accepts sound steps, and refuses each kind of unsound one."""

import pytest
import sympy as sp

from proofs.logic import rules
from proofs.logic.proof import Proof
from proofs.logic.terms import UNIT, InvalidStep, total
from proofs.logic.theorem import theorem_of


def a_false_identity(p, a, b):
    p.identity("", (a + b) ** 2, a**2 + b**2)


def an_inequality_with_no_certificate(p, a, b):
    p.inequality("", 2 * a * b, a**2 + b**2)


def a_square_taken_away(p, a, b):
    p.inequality("", a**2 + b**2, 2 * a * b, p.square(a - b))


def the_square_of_a_complex_number(p, a, b):
    p.square(sp.I * a)


def a_factor_of_unknown_sign(p, a, b):
    p.square(a) * b


def a_division_by_what_may_be_zero(p, a, b):
    p.identity("", (a**2 - b**2) / (a - b), a + b)


def the_hypothesis_as_the_result(p, a, b):
    p.conclude(p.identity("", 2 * a, 2 * b, p.suppose("", sp.Eq(a, b))))


def a_citation_as_the_result(p, a, b):
    p.conclude(p.cite("", sp.Eq(a, b)))


def a_float(p, a, b):
    p.identity("", a / 2, 0.5 * a)


def a_constant_taken_as_general(p, a, b):
    p.suppose("", sp.Eq(a, 1)).at({a: b})


def a_sum_of_products_as_a_product_of_sums(p, a, b):
    n, f = p.count("n", ""), p.function("f", "")
    p.identity("", p.sum(lambda i: f(i) ** 2, n), p.sum(f, n) ** 2)


def sums_of_different_lengths(p, a, b):
    n, f = p.count("n", ""), p.function("f", "")
    p.identity("", p.sum(f, n), p.sum(f, n + 1))


def an_index_out_of_range(p, a, b):
    n, f = p.count("n", ""), p.function("f", "")
    (i,) = p.indices("i", n, "points")
    p.suppose("", sp.Eq(f(i), 0)).at({i: n})


def an_induction_with_a_false_start(p, a, b):
    k = p.natural("k")
    s, first, rule = p.recursion("S", "", 1, lambda s: s + 1, k)
    p.induction("", k, sp.Eq(s(k), k), [first], lambda h: [rule, h])


def an_induction_that_supposes_the_next_case(p, a, b):
    k = p.natural("k")
    s, first, _ = p.recursion("S", "", 0, lambda s: s + 1, k)
    p.induction("", k, sp.Eq(s(k), 0), [first], lambda h: [h.at({k: k + 1})])


def an_induction_hypothesis_that_escapes(p, a, b):
    k = p.natural("k")
    s, first, rule = p.recursion("S", "", 0, lambda s: s + 1, k)
    kept = []
    p.induction("", k, sp.Eq(s(k), k), [first], lambda h: kept.append(h) or [rule, h])
    p.conclude(p.identity("", 2 * s(k), 2 * k, *kept))


def calculus_across_a_pole(p, a, b):
    (t,) = UNIT.variables("t")
    rules.calculus(1 / (2 * t - 1), t)


@pytest.mark.parametrize(
    "write",
    [each for name, each in list(globals().items()) if name.startswith(("a_", "an_", "the_"))]
    + [sums_of_different_lengths, calculus_across_a_pole],
)
def test_an_unsound_step_is_refused(write):
    p = Proof()
    with pytest.raises(InvalidStep):
        write(p, p.symbol("a", ""), p.symbol("b", ""))


def test_a_theorem_holds_only_the_lines_that_it_rests_on():
    p = Proof()
    n, f = p.count("n", "a size"), p.function("f", "f is any function")
    i, j = p.indices("i j", n, "points")
    p.cite("an unused fact", sp.Eq(f(0), f(1)))
    spread = p.square(f(i) - f(j)).total(i, j)
    p.conclude(p.inequality("Cauchy-Schwarz", total(f(i), i) ** 2, n * total(f(i) ** 2, i), spread))
    theorem = theorem_of(p)
    assert [line.role for line in theorem.lines] == ["notation", "notation", "inequality"]
    assert theorem.assumes == ()


@pytest.mark.parametrize(
    ("gap", "is_shown"),
    [
        ("(n - 1)/n**2", True),
        ("n**3 - 3*n + 2 + c/(n + c)", True),
        ("(1 - n)/(-n - 1)", True),
        ("n - 2", False),
        ("c - 1", False),
        ("a*n", False),
        ("(n - 1)*(100 - n)", False),
        ("1/(1 - 2*n)", False),
        ("(n - 1)/c", False),  # c may be 0
        ("n*log(1/2)", False),
    ],
)
def test_a_ratio_with_no_negative_coefficient_is_its_own_certificate(gap, is_shown):
    p = Proof()
    symbols = {
        "n": p.count("n", ""),
        "a": p.symbol("a", ""),
        "c": p.symbol("c", "", nonnegative=True),
    }
    try:
        p.inequality("", 0, sp.sympify(gap, symbols))
    except InvalidStep:
        assert not is_shown
    else:
        assert is_shown


def test_a_false_statement_in_a_count_gets_a_size_that_refutes_it():
    p = Proof()
    n = p.count("n", "")
    with pytest.raises(InvalidStep, match=r"false at n = 1000$"):
        p.inequality("", n, 500)
    with pytest.raises(InvalidStep, match=r"false at n = 3$"):
        p.identity("", (n - 1) * (n - 2), 0)
    with pytest.raises(InvalidStep, match="Give facts"):
        p.inequality("", 0, (n - 5) ** 2)


def test_a_formula_with_cases_is_refused_with_the_way_to_split_it():
    p = Proof()
    n = p.count("n", "")
    with pytest.raises(InvalidStep, match="take one case"):
        p.identity("", sp.Piecewise((0, sp.Eq(n % 2, 0)), (1 / n, True)), 1 / n)
