import numpy as np
import pytest

import verify

THREE = "shift(points([0, 1/4, 1/2]))"
WEIGHTS = np.array([0.5, -0.25, 0.75])


@pytest.mark.parametrize("weights", [WEIGHTS, "1/2,-1/4,3/4", ["1/2", -0.25, 0.75]])
def test_the_values_are_the_weighted_sums_of_the_sampled_points(weights):
    result = verify.estimate(THREE, "x1^2", weights=weights, controls="x1", coefficient=[2], seed=4)
    x = verify.shift([0, 0.25, 0.5]).sample(32, seed=4)[:, :, 0]
    np.testing.assert_allclose(result.values, (x**2 - 2 * (x - 0.5)) @ WEIGHTS)
    assert float(result.estimate) == pytest.approx(result.values.mean())
    assert float(result.without_controls) == pytest.approx((x**2 @ WEIGHTS).mean())
    with pytest.raises(ValueError, match="read-only"):
        result.values[0] = 0


@pytest.mark.parametrize("method", ["replicates", "mc", "gradient", "split", "internal"])
def test_the_estimate_is_the_mean_of_the_values(method):
    result = verify.estimate("sobol(5, 2)", "exp(x1*x2)", controls="x1*x2", coefficient=method)
    assert float(result.estimate) == pytest.approx(result.values.mean(), rel=1e-14)


def test_derived_weights_can_be_run():
    derived = verify.reference("weights", THREE, "x1^2")
    given = verify.estimate(THREE, "x1^2", weights=derived)
    optimal = verify.estimate(THREE, "x1^2", weights="optimal")
    assert given.weights == optimal.weights == derived.value
    assert given.exact["variance"] == optimal.exact["variance"] == derived.details["variance"]
    assert np.array_equal(given.values, optimal.values)


def test_the_fitted_coefficient_tends_to_the_best_one_for_the_weights():
    result = verify.estimate(THREE, "x1^3", controls="x1", weights=WEIGHTS, replicates=20_000)
    (fitted,) = result.beta
    assert abs(float(fitted) - float(result.exact["beta"][0])) < 8 * float(fitted.error)


def test_optimal_coefficients_are_given_point_by_point(rqmc):
    ran = rqmc("estimate", THREE, "-f", "x1^2", "--control", "x1", "--weights", "optimal", "--json")
    derived = verify.reference("weights", THREE, "x1^2", controls="x1").to_json()
    assert ran.json["point_coefficients"] == derived["coefficients"]
    assert ran.json["exact"]["variance"] == derived["variance"]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"weights": [0.5, 0.5]}, "3 points and 2 weights"),
        ({"weights": [1, 1, 1]}, "add up to 3"),
        ({"weights": "best"}, "'optimal' or a list of 3"),
        ({"weights": [np.nan, 0, 1]}, "a weight must be"),
        ({"weights": "optimal", "controls": "x1", "coefficient": "mc"}, "remove coefficient="),
        ({"weights": WEIGHTS, "controls": "x1", "coefficient": "likelihood"}, "needs equal"),
        ({"weights": "optimal", "conditional": np.square}, "derived from formulas"),
    ],
)
def test_bad_weights(options, message):
    with pytest.raises(verify.InputError, match=message):
        verify.estimate(THREE, "x1^2", **options)
