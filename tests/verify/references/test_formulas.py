"""Answers in the user's symbols, and in the letters of a net."""

import json
import pickle
import re
from fractions import Fraction
from pathlib import Path

import pytest
import sympy as sp

import verify
from numerics.samplers.shift import Shift
from proofs.arithmetic.regions import Region, form
from proofs.designs import nets_of_any_size
from verify import InputError, UndecidedError, reference
from verify.references.instances import run_at_instance

a, b, m, n, t = sp.symbols("a b m n t")
R = sp.Rational
PRODUCT = "(x1 - 1/2)*(x2 - 1/2)"


def same(found, expected):
    return sp.simplify(found.exact - expected) == 0


def test_the_best_weights_of_three_points_in_t(rqmc):
    ran = rqmc(
        "reference",
        "weights",
        "shift(points([0, t, 1/2]))",
        "-f",
        "x1",
        "--symbol",
        "0 < t < 1/2",
        "--json",
    )
    document = json.loads(ran.out)
    weights = [sp.sympify(each["exact"]) for each in document["value"]]
    assert weights == [R(1, 4) + t / 2, R(1, 4), R(1, 2) - t / 2]
    variance = sp.sympify(document["variance"]["exact"])
    assert sp.expand(variance - (t**3 + (R(1, 2) - t) ** 3 + R(1, 8)) / 12) == 0
    assert document["range"] == ["0 < t", "t < 1/2"]
    assert document["run"]["agrees"] is True


def test_a_variance_is_in_the_users_own_symbol_and_can_be_minimized():
    own = sp.Symbol("t", positive=True)
    design = verify.shift(verify.points([0, own, R(1, 2)]))
    result = reference("variance", design, "x1", symbols=own < R(1, 2))
    assert sp.solve(result.value.exact.diff(own)) == [R(1, 4)]
    assert pickle.loads(pickle.dumps(result)).value == result.value


@pytest.mark.parametrize(
    ("quantity", "design", "f", "options", "symbols", "values"),
    [
        ("variance", "shift(lattice(4, [1]))", "exp(a*x1)", {}, "a", {"a": "-5/2"}),
        ("variance", "lhs(3, 1)", "sin(a*x1)", {}, "a", {"a": "7"}),
        ("variance", "owen(sobol(2, 2))", "abs(x1 - t)*x2", {}, "1/4 < t < 1/2", {"t": "1/3"}),
        ("variance", "baker(shift(points([0, t])))", "x1^2", {}, "t > 1/2", {"t": "9/10"}),
        (
            "mean",
            "centered_lhs(4, 1)",
            "a*(x1 < t)",
            {},
            "a, 1/8 < t < 3/8",
            {"a": "2", "t": "1/4"},
        ),
        ("mean", "iid(1, 1)", "x1^2 < t", {}, "0 < t < 1", {"t": "1/9"}),
        (
            "covariance",
            "lhs(2, 1)",
            "x1 < u",
            {"controls": "x1 < v"},
            "0 < u < v < 1/2",
            {"u": "1/9", "v": "1/8"},
        ),
        ("beta", "lhs(3, 1)", "x1^3", {"controls": ["x1", "v*x1"]}, "v", {"v": "3"}),
        (
            "anova",
            "iid(1, 2)",
            "(x1 < t)*exp(v*x2)",
            {},
            ["v", "0 < t < 1"],
            {"v": "1", "t": "1/5"},
        ),
    ],
)
def test_a_formula_gives_what_numbers_give(quantity, design, f, options, symbols, values):
    def filled(text):
        if isinstance(text, list):
            return list(map(filled, text))
        return re.sub(r"\b[a-z]\b", lambda x: f"({values[x[0]]})", text)

    result = reference(quantity, design, f, symbols=symbols, **options)
    plain = reference(
        quantity, filled(design), filled(f), **{k: filled(v) for k, v in options.items()}
    )
    assert result.details["run"]["agrees"] is True
    pairs = zip(result.value, plain.value) if quantity == "beta" else [(result.value, plain.value)]
    for formula, number in pairs:
        at = formula.exact.subs({sp.Symbol(x): R(value) for x, value in values.items()})
        assert abs(sp.N(at - number.exact, 40)) < 1e-35


def test_a_symbol_and_a_letter_as_size_go_together():
    assert same(
        reference("variance", "stratified(n, 1)", "a*x1", symbols="a").value, a**2 / (12 * n**3)
    )


@pytest.mark.parametrize(
    ("quantity", "design", "f", "symbols", "cause"),
    [
        ("weights", "shift(points([0, t, 1/2]))", "x1", "t", "whether t < 1/2 or t > 1/2"),
        ("variance", "lhs(4, 1)", "x1 < t", "0 < t < 1", "whether t < 1/4 or t > 1/4"),
        ("mean", "centered_lhs(2, 1)", "x1 < t", "0 < t < 1/2", "whether t < 1/4"),
        ("variance", "lhs(4, 1)", "a*x1", None, "unknown name 'a'"),
        ("variance", "lhs(4, 1)", "a*b*x1", "a", "unknown name 'b'"),
        ("variance", "lhs(n, 1)", "n*x1", "n", "the design's size"),
        ("variance", "lhs(4, 1)", "x1", "x2", "cannot be a symbol"),
        ("variance", "lhs(4, 1)", "t*x1", "t^2 < 1", "linear"),
        ("variance", "lhs(4, 1)", "t*x1", "1 < t < 0", "no interval"),
        ("variance", "lhs(4, 1)", "t*x1", "t == 1", "its name or its range"),
        ("variance", "owen(points([0, t]))", "x1", "t", "under a shift only"),
        ("mean", "iid(1, 1)", "x1^a", "a > 0", "no short closed form"),
        ("mean", "iid(1, 1)", "sqrt(a)*x1", "a", "state a range"),
        ("mean", "iid(1, 2)", "1/(a + x1 + x2)", "a > 0", "not a sum of products"),
        ("distribution", "shift(points([0, t]))", "x1", "t", "no formula in t"),
        ("variance", "owen(sobol(m, 3))", "x1", None, "only for s up to 2"),
        ("variance", "owen(sobol(m, 2))", "exp(x1)", None, "polynomials only"),
        ("variance", "digital_shift(sobol(m, 2))", "x1", None, "m needs a value"),
    ],
)
def test_what_has_no_formula_is_refused_with_its_cause(quantity, design, f, symbols, cause):
    with pytest.raises(InputError, match=re.escape(cause)):
        reference(quantity, design, f, symbols=symbols)


def test_a_whole_rate_is_refused_since_it_would_hide_the_aliased_ones():
    k = sp.Symbol("k", integer=True, positive=True)
    with pytest.raises(InputError, match="aliases"):
        reference("variance", "shift(lattice(3, [1]))", sp.sin(2 * sp.pi * k * sp.Symbol("x1")))


def test_a_formula_that_the_numbers_contradict_is_withheld(monkeypatch):
    gained = nets_of_any_size._gained
    monkeypatch.setattr(nets_of_any_size, "_gained", lambda *args: 2 * gained(*args))
    with pytest.raises(UndecidedError, match="withheld"):
        reference("variance", "owen(sobol(m, 2))", PRODUCT)


def test_a_run_that_disagrees_gives_the_status_1(rqmc, monkeypatch):
    column = Shift.column
    monkeypatch.setattr(
        Shift,
        "column",
        lambda self, source, path, j, x: column(self, source, path, j, [v / 2 for v in x]),
    )
    assert (
        rqmc("reference", "variance", "shift(points([0, t]))", "-f", "x1", "--symbol", "t").status
        == 1
    )


@pytest.mark.parametrize("base", [b, 2, 3, 7])
def test_the_variance_of_a_product_on_a_net_of_any_size(base):
    result = reference("variance", f"owen(faure({base}, m, 2))", PRODUCT)
    slope = sp.sympify((base**2 - 1) * (base**2 + base + 1)) / (144 * base**2)
    assert same(result.value, (m * slope + R(1, 144)) / base ** (3 * m))
    leading = result.details["leading_term"]
    assert (leading["power"], leading["log_power"]) == (-3, 1)
    assert same(leading["constant"], slope / sp.log(base))


@pytest.mark.parametrize(
    ("design", "f"),
    [
        ("linear_scramble(sobol(m, 2))", "x1^3*x2^2 + x2"),
        ("antithetic(owen(faure(3, m, 3)))", "x1^2*x2*x3 - x1*x3"),
        ("owen(faure(5, m, 4))", "x1*x2*x3*x4"),
    ],
)
def test_a_formula_in_m_holds_from_0(design, f):
    formula = reference("variance", design, f).value.exact
    for size in range(5):
        sized = re.sub(r"\bm\b", str(size), design)
        assert formula.subs(m, size) == reference("variance", sized, f).value.exact


def test_the_leading_term_is_in_the_whole_number_of_points():
    result = reference("variance", "antithetic(owen(sobol(m, 2)))", "x1*x2")
    term = result.details["leading_term"]["term"].exact.subs(n, 2 * 2**m)
    assert abs(sp.N((result.value.exact / term).subs(m, 10**4)) - 1) < 1e-3


def test_a_region_knows_what_its_bounds_imply():
    one = Fraction(1)
    bounds = form({"u": one}), form({"v": one, "u": -one}), form({"": one, "v": -one})
    region = Region(("u", "v"), bounds)
    assert region.implies(form({"": one, "u": -one}))
    assert not region.implies(form({"": one, "u": -one, "v": -one}))
    assert all(0 < x["u"] < x["v"] < 1 for x in map(region.point, range(9)))


def test_a_saved_formula_is_rechecked(rqmc):
    own = sp.Symbol("t", positive=True)
    result = reference("variance", "lhs(2, 1)", sp.Abs(own) * sp.Symbol("x1"))
    Path("one.json").write_text(json.dumps(result.to_json()), encoding="utf-8")
    assert "1 agree" in rqmc("reference", "--recheck", "one.json").out


@pytest.mark.parametrize("ending", ["json", "csv", "tex", "py"])
def test_a_case_file_may_declare_symbols(rqmc, ending):
    lines = [
        'format = "1"',
        'quantities = ["variance", "weights"]',
        'designs = "shift(points([0, t, 1/2]))"',
        'integrands = "a*x1"',
        'symbols = ["a", "t < 1/2"]',
    ]
    Path("cases.toml").write_text("\n".join(lines), encoding="utf-8")
    assert rqmc("reference", "--from", "cases.toml", "--output", f"out.{ending}").status == 0
    if ending == "json":
        assert "--symbol a --symbol 't < 1/2'" in Path("out.json").read_text(encoding="utf-8")
        assert "2 agree" in rqmc("reference", "--recheck", "out.json").out


@pytest.mark.parametrize("quantity", ["mean", "variance"])
def test_the_run_tells_a_tiny_value_from_its_double(quantity):
    result = verify.reference(quantity, "lhs(2, 1)", "x1/10^70")
    verdicts = [run_at_instance(result._request, x, {}) for x in (result.value, 2 * result.value)]
    assert [verdict.agrees for verdict in verdicts] == [True, False]
