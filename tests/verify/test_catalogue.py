"""The catalogue passes, and it can fail."""

import os
import re
import time
from fractions import Fraction

import pytest

import verify
from numerics.randomness.sources import Source
from numerics.samplers import (
    combinations,
    digit_permutation,
    digital_shift,
    linear_scramble,
    owen,
    shift,
    strata,
)
from proofs.designs import blocks, images
from proofs.designs import strata as strata_laws
from proofs.errors import Undecided
from proofs.pair_laws import cells, digits, translations
from verify.catalogue import claim as registry
from verify.catalogue.claim import Claim, catalogue
from verify.catalogue.runner import judge
from verify.designs.registry import RANDOMIZATIONS

CLAIMS = catalogue()


@pytest.mark.parametrize("name", CLAIMS)
def test_the_claim_is_confirmed(name):
    result = judge(CLAIMS[name], thorough=False, seed=0)
    assert result.status == ("corrected" if CLAIMS[name].printed else "holds"), result.reason
    assert re.fullmatch(r"[a-z0-9]+(\.[a-z0-9-]+){2}", name)


def trial(body, printed=None):
    return Claim("bll04.trial.body", "nowhere", "something", "one case", printed, body)


def undecidable(e):
    raise Undecided("no way")


@pytest.mark.parametrize(
    ("claim", "status"),
    [
        (trial(lambda e: e.equal("v", e.variance("lhs(2, 1)", "x1"), Fraction(1, 96))), "holds"),
        (trial(lambda e: e.equal("v", e.variance("lhs(2, 1)", "x1"), Fraction(1, 97))), "failed"),
        (
            trial(
                lambda e: e.equal("v", e.variance("lhs(n, 1)", "x1"), e.variance("iid(n, 1)", "x1"))
            ),
            "failed",
        ),
        (
            trial(
                lambda e: e.equal(
                    "v", e.variance("iid(1, 1)", "sqrt(x1)", run=None), Fraction(1, 18)
                )
            ),
            "undecided",
        ),
        (trial(lambda e: e.printed("v", Fraction(1, 3), "0.335")), "failed"),
        (trial(lambda e: e.misprinted("v", Fraction(1, 3), "0.334"), "0.334"), "failed"),
        (trial(lambda e: e.misprinted("v", Fraction(1, 3), "0.335"), "0.335"), "corrected"),
        (
            trial(
                lambda e: e.within(
                    "v", Fraction(1, 90), e.sampled_variance("lhs(2, 1)", "x1", 40_000)
                )
            ),
            "failed",
        ),
        (trial(lambda e: e.agrees("v", Fraction(1, 3), 1 / 3)), "failed"),
        (trial(lambda e: e.holds("v", True), "an error that is never shown"), "undecided"),
        (trial(lambda e: e.show("v", 1)), "undecided"),
        (trial(undecidable), "undecided"),
        (trial(lambda e: 1 / 0), "failed"),
    ],
)
def test_a_claim_is_judged_by_its_evidence(claim, status):
    assert judge(claim, thorough=False, seed=0).status == status


def test_a_crash_or_a_hang_does_not_stop_the_rest(monkeypatch):
    for name, body in (("crash", lambda e: os._exit(1)), ("hang", lambda e: time.sleep(600))):
        name = f"bll04.example-1.{name}"
        monkeypatch.setitem(registry._CLAIMS, name, Claim(name, "", "", "", None, body))
    result = verify.run_claims("*.crash", "*.hang", "aw.section-2.conditional-variance", timeout=5)
    assert [claim.status for claim in result.claims] == ["failed", "undecided", "holds"]
    assert not result.passed


def wrapped(owner, name, change):
    """The method, with ``change(original, self, *args)`` in its place."""
    original = getattr(owner, name)
    return owner, name, lambda self, *args: change(original, self, *args)


def dropped_digit(original, self, source, path, j, values):
    base = self.bases[j]
    return original(
        self,
        source,
        path,
        j,
        [
            Fraction(int(x * base ** (self.depths[j] - 1)), base ** (self.depths[j] - 1))
            for x in values
        ],
    )


def one_path(original, self, source, path, j, values):
    return original(self, source, (*path[:-1], 0), j, values)


BREAKS = {
    "shift kernel": (
        wrapped(
            translations.Translation,
            "kernel",
            lambda f, self, field, a, b, k: f(self, field, a, b, -k % self.denominator),
        ),
        "bll04.equation-4.linear-system",
    ),
    "comb kernel": (
        wrapped(
            translations.Comb,
            "kernel",
            lambda f, self, *args: f(translations.Comb(2 * self.n), *args),
        ),
        "lt09.example-1.error",
    ),
    "cell kernel": (
        wrapped(cells.Cells, "kernel", lambda f, self, *args: f(cells.Cells(2 * self.n), *args)),
        "owen98.equation-13.stein",
    ),
    "scramble kernel": (
        wrapped(
            cells.SharedDigits,
            "_value",
            lambda f, self, field, a, b, q: f(self, field, a, b, min(q + 1, self.depth)),
        ),
        "owen98.rqmc-1.owen",
    ),
    "midpoint kernel": (
        wrapped(
            cells.Midpoints, "_mean", lambda f, self, *args: f(cells.Midpoints(2 * self.n), *args)
        ),
        "owen98.equation-12.centered",
    ),
    "digital shift kernel": (
        wrapped(
            digits.DigitTranslation,
            "differences",
            lambda f, self, symbol: range(1, self.base) if symbol else range(1),
        ),
        "owen98.rqmc-1.digital-shift",
    ),
    "digit permutation kernel": (
        wrapped(
            digits.DigitAgreement, "differences", lambda f, self, symbol: range(symbol, symbol + 1)
        ),
        "owen98.rqmc-1.digit-permutation",
    ),
    "modified hypercube kernel": (
        (strata_laws.ModifiedLatinHypercube, "kernel", strata_laws.LatinHypercube.kernel),
        "bll04.example-9.copies",
    ),
    "strata kernel": (
        wrapped(
            strata_laws.Stratified,
            "apart",
            lambda f, self, *args: f(strata_laws.Stratified(2 * self.k, self.s), *args),
        ),
        "hlo05.equation-25.cubic-strata",
    ),
    "supercube kernel": (
        (blocks.Supercube, "apart", blocks.Supercube.diagonal_mean),
        "owen98.section-4.fails-softly",
    ),
    "mirror kernel": (
        wrapped(images.Antithetic, "image", lambda f, self, a, j: f(self, 0, j)),
        "bll04.example-1.antithetic",
    ),
    "fold kernel": (
        wrapped(images.Baker, "image", lambda f, self, a, j: 1 - f(self, a, j)),
        "lt09.example-5.odd",
    ),
    "shift sampler": (
        wrapped(
            shift.Shift,
            "column",
            lambda f, self, source, path, j, values: f(self, source, path, j, [-x for x in values]),
        ),
        "bll04.equation-4.linear-system",
    ),
    "digital_shift sampler": (
        wrapped(digital_shift.DigitalShift, "column", dropped_digit),
        "bll04.example-6.digital-shift",
    ),
    "digit_permutation sampler": (
        wrapped(digit_permutation.DigitPermutation, "column", one_path),
        "owen98.rqmc-1.digit-permutation",
    ),
    "linear_scramble sampler": (
        wrapped(linear_scramble.LinearScramble, "column", dropped_digit),
        "bll04.example-7.linear-scramble",
    ),
    "owen sampler": (
        wrapped(Source, "permutation", lambda f, self, path, n: f(self, (*path[:-1], 0), n)),
        "bll04.example-8.nested-scramble",
    ),
    "fast owen sampler": (
        (owen.Owen, "fill_column", digital_shift.DigitalShift.fill_column),
        "owen98.section-3.scrambled-rate",
    ),
    "fast shift sampler": (
        wrapped(
            shift.Shift,
            "fill_column",
            lambda f, self, out, keys, j, *rest: f(self, out, keys, 0, *rest),
        ),
        "lt09.example-12.distribution",
    ),
    "hypercube sampler": (
        wrapped(
            strata.LatinHypercube,
            "place",
            lambda f, self, source, path, i, cell: f(self, source, path, 0, cell),
        ),
        "bll04.example-5.latin-hypercube",
    ),
    "strata sampler": (
        wrapped(
            strata.Stratified,
            "columns",
            lambda f, self, *args: strata.LatinHypercube(self.n, self.s).columns(*args),
        ),
        "hlo05.equation-25.cubic-strata",
    ),
    "independent sampler": (
        wrapped(
            strata.Independent,
            "columns",
            lambda f, self, *args: [[c[0]] * self.n for c in f(self, *args)],
        ),
        "owen98.section-3.monte-carlo",
    ),
    "mirror sampler": (
        wrapped(
            combinations.Antithetic, "image", lambda f, self, a, j, x: f(self, a * (j == 0), j, x)
        ),
        "bll04.example-2.antithetic",
    ),
    "fold sampler": (
        wrapped(combinations.Baker, "image", lambda f, self, a, j, x: 2 * x % 1),
        "lt09.example-5.even",
    ),
    "copies sampler": (
        wrapped(combinations.Copies, "image", lambda f, self, a, j, x: f(self, a, 0, x)),
        "bll04.example-9.copies",
    ),
    "supercube sampler": (
        wrapped(
            combinations.Shuffled,
            "columns",
            lambda f, self, source, path: self.inner.columns(source, path),
        ),
        "owen98.section-4.fails-softly",
    ),
}


@pytest.mark.parametrize("name", BREAKS)
def test_breaking_a_kernel_or_a_sampler_turns_a_claim_red(name, monkeypatch):
    fault, claim = BREAKS[name]
    monkeypatch.setattr(*fault)
    result = judge(CLAIMS[claim], thorough=False, seed=0)
    assert (result.status, result.reason[:18]) == ("failed", "this does not hold")


def test_each_randomization_is_broken_in_turn():
    assert {f"{name} sampler" for name in RANDOMIZATIONS} <= set(BREAKS)
