"""A comparison that says "agrees" could have said otherwise."""

import pytest
import sympy as sp

import verify
from proofs.arithmetic.values import Value
from verify.comparing import derivation, variance_run
from verify.reading.designs import as_design
from verify.reading.integrands import read_integrand

WRONG = [2, 100, sp.S.Half, sp.Rational(1, 100)]
LIGHT = [
    ("lhs(64, 2)", "x1*x2"),
    ("lhs(64, 2)", "(x1 < 1/3)*exp(x2)/10^200"),
    ("owen(sobol(6, 3))", "x1*x2 + x3"),
    ("baker(shift(lattice(89, [1, 55, 34, 21, 13])))", "x1^2*x2"),
    ("shift(lattice(4, [1]))", "x1/10^50"),
]
HEAVY = [
    ("linear_scramble(sobol(10, 1))", "x1"),
    ("lhs(64, 2)", "x1*x2 + 1000*(x1 < 1/10^9)"),
    ("lhs(64, 2)", "x1*x2 + 10000*exp(-10^9*x1)"),
    ("shift(lattice(512, [1]))", "x1 + 1000*(x1 < 1/2 + 1/10^9)"),
    ("shift(lattice(512, [1]))", "sin(pi*x1)^7"),
    ("shift(lattice(4, [1]))", "x1 + 10^50"),
]


def verdict(text, f, factor=1, seed=0):
    design = as_design(text)
    value = verify.reference("variance", design, f).value
    derived = sp.Rational(value.decimal) if value.exact is None else value.exact
    wrong = Value.exactly(derived * factor)
    return variance_run.run_variance(design, read_integrand(f, design.s), wrong, seed).agrees


@pytest.fixture
def small_budget(monkeypatch):
    monkeypatch.setattr(variance_run, "COORDINATES", 3_000_000)


@pytest.mark.parametrize(("design", "f"), LIGHT)
def test_a_wrong_variance_is_contradicted(design, f):
    assert [verdict(design, f, k) for k in (1, *WRONG)] == [True, *[False] * len(WRONG)]


@pytest.mark.parametrize(("design", "f"), HEAVY)
def test_what_a_run_cannot_see_is_undecided(design, f, small_budget):
    assert verdict(design, f) is None
    assert verdict(design, f, 2) is None


@pytest.mark.slow
@pytest.mark.parametrize(("design", "f"), LIGHT + HEAVY)
def test_at_other_seeds_too(design, f, small_budget):
    for seed in range(1, 21):
        assert verdict(design, f, 1, seed) is not False
        assert verdict(design, f, 2, seed) is not True


@pytest.mark.parametrize("factor", WRONG)
def test_check_reports_a_wrong_variance(rqmc, monkeypatch, factor):
    true = derivation.covariance
    monkeypatch.setattr(
        derivation, "covariance", lambda field, *args: true(field, *args) * field.scalar(factor)
    )
    ran = rqmc("check", "lhs(64, 2)", "-f", "x1*x2", "--json")
    assert (ran.status, ran.json["agrees"]) == (1, False)
    assert "contradicts" in ran.json["findings"][0]


def test_check_shows_an_undecided_run(rqmc, small_budget):
    command = ("check", "linear_scramble(sobol(10, 1))", "-f", "x1")
    assert "undecided" in rqmc(*command).out
    ran = rqmc(*command, "--strict", "--json")
    assert (ran.status, ran.json["agrees"]) == (1, None)
