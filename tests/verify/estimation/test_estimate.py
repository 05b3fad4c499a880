from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from multiprocessing import get_context

import numpy as np
import pytest
from scipy import stats

import verify
from numerics.estimators import coefficients
from numerics.runs import fitting, sampled, statistics

METHODS = [method.value for method in fitting.Method if method is not fitting.Method.GIVEN]
NET = "owen(sobol(6, 2))"
TRUTH = 1.3179021514544038


def covers(result, truth):
    return abs(float(result.estimate) - truth) < 5 * float(result.estimate.error)


@pytest.mark.parametrize("method", [*METHODS, [1.6]])
def test_each_method_gains_on_no_control(method):
    result = verify.estimate(NET, "exp(x1*x2)", controls="x1*x2", coefficient=method, replicates=64)
    assert covers(result, TRUTH)
    assert float(result.estimate.error) < float(result.without_controls.error) / 2
    assert float(result.exact["integral"]) == pytest.approx(TRUTH)


def test_the_interval_is_that_of_a_regression_on_r_minus_j_minus_1_degrees():
    result = verify.estimate(NET, "exp(x1*x2)", controls="x1*x2", replicates=7, seed=3)
    products = verify.owen(verify.sobol(6, 2)).sample(7, seed=3).prod(axis=2)
    fit = stats.linregress(products.mean(axis=1) - 0.25, np.exp(products).mean(axis=1))
    reach = stats.t.ppf(0.975, 5) * fit.intercept_stderr
    assert result.degrees_of_freedom == 5
    assert [float(x) for x in (*result.interval, *result.beta)] == pytest.approx(
        [fit.intercept - reach, fit.intercept + reach, fit.slope], rel=1e-9
    )


def test_split_uses_no_replicate_for_its_own_coefficient():
    rng = np.random.default_rng(0)
    y, h = rng.exponential(size=8), rng.standard_normal((8, 2))
    others = [
        coefficients.from_replicates(np.delete(y, r), np.delete(h, r, axis=0)).beta
        for r in range(8)
    ]
    assert coefficients.from_the_others(y, h).estimate == pytest.approx(
        np.mean(y - (h * others).sum(axis=1))
    )


def test_callables_with_given_means():
    result = verify.estimate(
        NET,
        lambda x: np.exp(x.prod(axis=-1)),
        controls=lambda x: x.prod(axis=-1),
        control_means=[0.25],
    )
    assert float(result.estimate) == pytest.approx(
        float(verify.estimate(NET, "exp(x1*x2)", controls="x1*x2").estimate), rel=1e-13
    )


def test_a_ratio_of_means():
    result = verify.estimate(
        "lhs(64, 2)", ["x1*x2", "1 + x1"], controls="x1^2*x2", function="m1/m2"
    )
    assert str(result.exact["integral"]) == "1/6"
    assert covers(result, 1 / 6)


@pytest.mark.parametrize(
    ("f", "truth"),
    [
        ("x1 + x2 < 1/2", 1 / 8),
        ("max(x1, x2)", 2 / 3),
        ("exp(x1*x2)", TRUTH),
        ("sin(pi*(x1 + x2))*x1 + sqrt(x2)", 2 / 3 - 4 / np.pi**3),
    ],
)
def test_derived_conditioning_keeps_the_mean_and_lowers_the_variance(f, truth):
    plain, conditioned = (
        verify.estimate("lhs(32, 2)", f, replicates=200, condition_on=given)
        for given in (None, [1])
    )
    assert covers(conditioned, truth)
    assert float(conditioned.estimate.error) < float(plain.estimate.error) / 2


def test_y_minus_x_as_a_control():
    y = "x1*x2 - 2*(1 - x1*x2)/log(x1*x2)"
    result = verify.estimate(
        "antithetic(iid(1, 2))",
        "bll04_example_11",
        conditional=y,
        difference_control=True,
        replicates=20_000,
    )
    assert float(result.beta[0]) == pytest.approx(1.600895, abs=0.02)
    assert covers(result, 1.25)


@pytest.mark.parametrize(
    ("design", "controls", "note"),
    [
        (NET, ["x1 < 1/2", "x1*x2"], "integrates it exactly"),
        ("antithetic(iid(8, 2))", ["x1", "x1*x2"], "integrates it exactly"),
        (NET, ["x1*x2", "3*x1*x2 + 1"], "collinear"),
    ],
)
def test_a_useless_control_is_left_out_with_a_note(design, controls, note):
    result = verify.estimate(design, "exp(x1*x2)", controls=controls)
    assert note in " ".join(result.notes)
    assert float(result.estimate) == pytest.approx(
        float(verify.estimate(design, "exp(x1*x2)", controls="x1*x2").estimate), rel=1e-12
    )


def test_a_wrong_control_mean_is_noticed():
    assert "far from its mean" in " ".join(
        verify.estimate(NET, "exp(x1*x2)", controls="x1*x2", control_means=0.3).notes
    )


@pytest.mark.parametrize(
    ("f", "options", "message"),
    [
        ("x1", {"controls": ["x1^2", "x2"], "replicates": 3}, "replicates=4"),
        ("x1", {"replicates": 1}, "too few"),
        (lambda x: np.log(x[:, 0] - 0.5), {}, r"nan at the point \[0\."),
        (lambda x: x, {}, r"returned shape \(\d+, 2\)"),
        (lambda x: x.sum(), {}, r"returned shape \(\)"),
        (lambda x: x[:, 0] * 1j, {}, "real numbers"),
        ("x1", {"controls": lambda x: x[:, 1]}, "control_means="),
        ("1/x1", {}, "not square-integrable"),
        ("1/sqrt(x1)", {}, "not square-integrable"),
        ("x1", {"controls": "x2", "coefficient": "best"}, "unknown method"),
        ("x1", {"controls": "x2", "coefficient": "1,2"}, "one for each"),
        ("x1", {"controls": "x2", "control_means": 2, "coefficient": "likelihood"}, "no maximum"),
    ],
)
def test_bad_cases(f, options, message):
    with pytest.raises(verify.InputError, match=message):
        verify.estimate(NET, f, **options)


@pytest.mark.parametrize("method", METHODS)
def test_streaming_in_small_blocks_changes_nothing(method, monkeypatch):
    def run():
        result = verify.estimate(
            "antithetic(owen(sobol(8, 2)))",
            "exp(x1*x2)",
            controls="x1*x2",
            coefficient=method,
            replicates=5,
        )
        return [float(result.estimate), float(result.beta[0])]

    whole = run()
    monkeypatch.setattr(sampled, "BLOCK", 100)
    monkeypatch.setattr(statistics, "_PIECE", 700)
    monkeypatch.setattr(fitting, "_KEPT_VALUES", 0)
    assert run() == pytest.approx(whole, rel=1e-9)


def test_any_executor_gives_the_same_bits():
    def run(executor):
        return verify.estimate(
            NET, "exp(x1*x2)", controls="x1", coefficient="mc", replicates=50, executor=executor
        ).to_json()

    with (
        ThreadPoolExecutor(3) as threads,
        ProcessPoolExecutor(2, get_context("spawn")) as processes,
    ):
        assert run(None) == run(threads) == run(processes)
        with pytest.raises(verify.InputError, match="top level"):
            verify.estimate(NET, lambda x: x[:, 0], executor=processes)


@pytest.mark.parametrize("construction", ["sequential", "bridge", "pca"])
def test_the_asian_option(construction):
    option = verify.AsianOption(construction=construction)
    result = verify.estimate("owen(sobol(10, 16))", option.call, controls=option.controls)
    assert abs(float(result.estimate) - 2.1612) < 5 * np.hypot(float(result.estimate.error), 1e-4)
    means = [float(control.known_integral) for control in option.controls]
    assert means == pytest.approx(
        [1.9096596071475459837, -16.453892513899457, -17.191073741198511], rel=1e-14
    )


def test_the_thirteen_arc_network():
    network = verify.ActivityNetwork.thirteen_arc()
    for f, value, error in (
        (network.length, 64.010, 0.0014),
        (network.exceeds(90), 0.11301, 2e-5),
        (network.conditional(90), 0.11301, 2e-5),
    ):
        found = verify.estimate("owen(sobol(11, 13))", f).estimate
        assert abs(float(found) - value) < 5 * np.hypot(float(found.error), error)


def test_any_acyclic_network():
    network = verify.ActivityNetwork(
        [
            ("a", "c", stats.expon()),
            ("b", "c", ("uniform", 0, 2)),
            ("c", "d", ("normal", 1, 1)),
            ("a", "e", ("exponential", 2)),
        ]
    )
    crude, conditional = (
        verify.estimate("lhs(512, 4)", f).estimate
        for f in (network.exceeds(3), network.conditional(3))
    )
    assert abs(float(crude) - float(conditional)) < 5 * float(crude.error)
    with pytest.raises(verify.InputError, match="exactly one arc"):
        network.conditional(3, [0, 2])
    with pytest.raises(verify.InputError, match="cycle"):
        verify.ActivityNetwork([(1, 2, ("exponential", 1)), (2, 1, ("exponential", 1))])
