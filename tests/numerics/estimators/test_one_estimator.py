"""Users' estimates and the 50-digit run go through one piece of code: break it, and both fail."""

from dataclasses import replace
from fractions import Fraction

import pytest

import verify
from numerics.estimators import estimator
from numerics.estimators.estimator import Estimator
from numerics.estimators.moments import sample_variance
from verify.catalogue.claim import catalogue
from verify.catalogue.runner import judge

THREE = "shift(points([0, 1/4, 1/2]))"


def equal_weights(monkeypatch):
    sums = Estimator.sums
    monkeypatch.setattr(
        Estimator, "sums", lambda self, *args: sums(replace(self, weights=None), *args)
    )


def controls_added(monkeypatch):
    def added(response, offsets, beta):
        return response + (offsets * beta).sum(axis=-1)

    # The code itself, since its callers hold the function under their own names.
    monkeypatch.setattr(estimator.controlled, "__code__", added.__code__)


def wrong_means(monkeypatch):
    values = Estimator.values

    def shifted(self, *args):
        controls = [replace(h, mean=h.mean + Fraction(1, 10)) for h in self.controls]
        return values(replace(self, controls=controls), *args)

    monkeypatch.setattr(Estimator, "values", shifted)


def no_conditioning(monkeypatch):
    values = Estimator.values
    monkeypatch.setattr(
        Estimator, "values", lambda self, *args: values(replace(self, conditional=None), *args)
    )


def has_its_exact_moments(design, f, options):
    result = verify.estimate(design, f, replicates=200_000, **options)
    variance, error = sample_variance(result.values)
    bias = float(result.estimate) - float(result.exact["integral"])
    is_unbiased = abs(bias) < 5 * float(result.estimate.error)
    return is_unbiased and abs(variance - float(result.exact["variance"])) < 5 * error


OPTIMAL = {"weights": "optimal", "controls": "x1"}
CASES = [
    (equal_weights, "bll04.example-1.weights", THREE, "x1", {"weights": "optimal"}),
    (controls_added, "bll04.equation-4.linear-system", THREE, "x1^2", OPTIMAL),
    (wrong_means, "bll04.equation-1.unbiased", THREE, "x1^2", OPTIMAL),
    (
        no_conditioning,
        "bll04.example-11.first-coordinate",
        "lhs(2, 2)",
        "x1*x2",
        {"condition_on": 1},
    ),
]


@pytest.mark.parametrize(("damage", "claim", "design", "f", "options"), CASES)
def test_one_fault_shows_in_both(monkeypatch, damage, claim, design, f, options):
    def outcomes():
        return judge(catalogue()[claim], False, 0).status, has_its_exact_moments(design, f, options)

    assert outcomes() == ("holds", True)
    damage(monkeypatch)
    assert outcomes() == ("failed", False)
