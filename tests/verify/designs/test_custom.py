"""The user's own sampler as a design, through each use."""

import pickle
from fractions import Fraction
from itertools import product

import numpy as np
import pytest

import verify


@pytest.fixture
def example(root):
    return lambda name: f"{root / 'examples' / 'samplers.py'}:{name}"


@pytest.mark.parametrize(
    ("name", "n", "variance"),
    [
        ("multijittered", 4, "35/18432"),
        ("multijittered", 9, "271/944784"),
        ("multijittered", 16, "371/4718592"),
        ("correlated", 9, "5831/8503056"),
        ("correlated", 16, "40447/150994944"),
        ("random_lattice", 13, "259/316368"),
    ],
)
def test_the_examples_have_their_exact_variances(example, name, n, variance):
    found = verify.reference("variance", verify.custom(example(name), n, 2), "x1*x2")
    assert str(found.value.exact) == variance


def test_the_naive_shuffle_has_the_bias_that_all_its_swaps_give(example):
    means = [Fraction(0)] * 3
    for partners in product(range(3), repeat=3):
        cells = [0, 1, 2]
        for i, k in enumerate(partners):
            cells[i], cells[k] = cells[k], cells[i]
        means = [mean + Fraction(2 * cell + 1, 6 * 27) for mean, cell in zip(means, cells)]
    report = verify.check(verify.custom(example("naive_hypercube"), 3, 2))
    assert (report.unbiased, report.bias.f) == (False, "x1*x2")
    assert report.bias.amount.exact == sum(mean**2 for mean in means) / 3 - Fraction(1, 4) != 0


def test_points_that_are_uniform_only_on_average_are_unbiased(example):
    report = verify.check(verify.custom(example("multijittered"), 4, 2), "x1*x2")
    assert (report.unbiased, report.uniform, report.agrees) == (True, False, True)
    assert report.equal_weights.certificate.kind == "marginals"
    assert verify.recheck(report)


def shifted(n, s, seed):
    return (np.array([[0], [0.25], [0.5]]) + np.random.default_rng(seed).random()) % 1


def test_weights_and_coefficients_are_those_of_the_same_design_by_name():
    own, named = verify.custom(shifted, 3, 1), "shift(points([0, 1/4, 1/2]))"
    for quantity, f in (("weights", "x1^2"), ("beta", "exp(x1)"), ("variance", "sqrt(x1)")):
        a, b = (verify.reference(quantity, d, f, controls="x1", digits=12) for d in (own, named))
        assert np.array_equal(np.array(a.value, dtype=float), np.array(b.value, dtype=float))
    assert verify.check(own).equal_weights.weights == "not_optimal"


@pytest.mark.parametrize(
    "around",
    [
        verify.antithetic,
        lambda d: verify.head(verify.baker(d), 2),
        lambda d: verify.join(d, "shift(lattice(3, [1]))"),
        lambda d: verify.supercube(d, d),
        lambda d: verify.copies("lattice(2, [1, 1])", d),
    ],
)
def test_it_is_a_part_of_any_combination(example, around):
    own = around(verify.custom(example("hypercube"), 3, 2))
    f = f"x1^2*x{own.s} + (x2 < 1/5)"
    expected = verify.reference("variance", around(verify.lhs(3, 2)), f).value
    assert verify.reference("variance", own, f).value.exact == expected.exact


def test_a_combination_may_mend_a_bias():
    half = verify.custom(lambda n, s, seed: np.random.default_rng(seed).random((n, s)) / 2, 1, 1)
    assert verify.check(half).bias.amount.exact == Fraction(-1, 4)
    assert verify.check(verify.antithetic(half)).unbiased is True


def test_one_shift_for_all_coordinates_is_biased():
    def sampler(n, s, seed):
        return (np.outer(np.arange(n), [1, 2]) / n + np.random.default_rng(seed).random()) % 1

    report = verify.check(verify.custom(sampler, 5, 2), "x1*x2")
    assert (report.unbiased, report.agrees) == (False, True)


def legacy(n, s, seed):
    return np.random.RandomState(seed).rand(n, s)


def test_what_is_not_traced_is_sampled_and_undecided(monkeypatch):
    monkeypatch.setattr("verify.references.sampled_moments._MOST_REPLICATES", 2000)
    design = verify.custom(legacy, 4, 1)
    for quantity, controls, expected in (
        ("mean", None, 1 / 3),
        ("variance", None, 1 / 45),
        ("variance", "x1", 1 / 720),
        ("covariance", "x1", 1 / 48),
        ("beta", "x1", 1),
    ):
        result = verify.reference(quantity, design, "x1^2", controls=controls)
        value = result.value[0] if quantity == "beta" else result.value
        assert value.grade == "sampled"
        assert abs(float(value) - expected) < 5 * float(value.error) < expected / 3
        assert f"line {legacy.__code__.co_firstlineno + 1}" in result.notes[0]
    report = verify.check(verify.antithetic(design))
    assert (report.unbiased, report.equal_weights.weights) == (None, "undecided")
    with pytest.raises(verify.UndecidedError, match="no exact laws"):
        verify.reference("weights", design, "x1")


@pytest.mark.parametrize(
    ("function", "message"),
    [
        (lambda n, s, seed: np.zeros((s, n)), "transposed"),
        (lambda n, s, seed: np.full((n, s), 1.5), "1.5"),
        (lambda n, s, seed: 1 / 0, "ZeroDivisionError at test_custom.py, line"),
        (lambda n, s: None, "TypeError"),
        ("no_such.py:f", "no_such.py"),
        (3, "needs a function"),
    ],
)
def test_a_bad_function_is_refused_with_the_cause(function, message):
    with pytest.raises(verify.InputError, match=message):
        verify.custom(function, 3, 2)


def test_a_design_from_a_file_pickles(example):
    design = verify.custom(example("hypercube"), 4, 2)
    again = pickle.loads(pickle.dumps(design))
    assert again == design
    assert np.array_equal(again.sample(2), design.sample(2))


LOUD = """
import numpy as np
open("ran", "w").close()
def f(n, s, seed):
    print("drawing")
    return np.random.default_rng(seed).random((n, s))
"""


def test_only_the_command_line_or_a_flag_runs_code(rqmc, tmp_path):
    (tmp_path / "loud.py").write_text(LOUD)
    design = 'custom("loud.py:f", 2, 1)'
    cases = f"designs = ['{design}']\nquantities = ['variance']\nintegrands = ['x1']"
    (tmp_path / "cases.toml").write_text(cases)
    with pytest.raises(verify.InputError, match=r"verify\.custom"):
        verify.reference("variance", f"baker({design})", "x1")
    refused = rqmc("reference", "--from", "cases.toml")
    assert refused.status == 2 and "--allow-code" in refused.err
    assert not (tmp_path / "ran").exists()

    assert rqmc("reference", "--from", "cases.toml", "--allow-code", "-o", "v.json").status == 0
    assert rqmc("reference", "--recheck", "v.json", "--allow-code").status == 0
    (tmp_path / "ran").unlink()
    assert rqmc("reference", "--recheck", "v.json").status == 2
    assert not (tmp_path / "ran").exists()
    ran = rqmc("reference", "variance", "tent(loud.py:f)", "--n", 2, "--s", 1, "-f", "x1", "--json")
    assert ran.json["value"]["exact"] == "1/24"
    assert "--n and --s" in rqmc("check", "loud.py:f").err


def exact_laws(sampler, design):
    findings = verify.audit(sampler, design, replicates=20).findings
    return next(finding for finding in findings if finding.check == "exact laws")


def test_the_audit_finds_a_bias_that_no_sample_shows(example):
    def nearly(n, s, seed):
        rng = np.random.default_rng(seed)
        x = (rng.permutation(n)[:, None] + rng.random((n, s))) / n
        return x / 2 if rng.random() < 1e-12 else x

    finding = exact_laws(nearly, "lhs(4, 1)")
    assert finding.status == "fail" and "-1/4000000000000" in finding.seen
    assert exact_laws(example("hypercube"), "lhs(4, 1)").status == "pass"
    assert "pair that differs" in exact_laws(example("correlated"), "multijittered(3)").seen
    assert exact_laws(legacy, "iid(4, 1)").status == "skipped"


def swapped_hypercube(n, s, seed, spare=1):
    """With no spare place it is Sattolo's shuffle, which leaves no entry where it was."""
    rng = np.random.default_rng(seed)
    points = np.empty((n, s))
    for j in range(s):
        cells = np.arange(n)
        for i in range(n - 1, 0, -1):
            k = rng.integers(i + spare)
            cells[i], cells[k] = cells[k], cells[i]
        points[:, j] = (cells + rng.random(n)) / n
    return points


@pytest.mark.slow
def test_a_bias_at_a_smaller_size_fails_unless_the_code_is_not_meant_for_it():
    def cyclic(n, s, seed):
        return swapped_hypercube(n, s, seed, spare=0)

    def only_for_fifteen(n, s, seed):
        return swapped_hypercube(n, s, seed) * n / 15

    finding = exact_laws(cyclic, "lhs(15, 2)")
    assert (finding.status, finding.where) == ("fail", "the trace of the code at 5 points")
    assert exact_laws(only_for_fifteen, "lhs(15, 2)").status == "warn"
    assert exact_laws(swapped_hypercube, "lhs(15, 2)").status == "pass"
