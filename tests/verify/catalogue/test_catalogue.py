"""The catalogue passes, and it can fail."""

import os
import re
import time
from decimal import Decimal
from fractions import Fraction

import pytest
import sympy as sp

import verify
from numerics.estimators.moments import Sampled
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
from proofs.arithmetic.values import Value
from proofs.designs import blocks, images
from proofs.designs import strata as strata_laws
from proofs.errors import Undecided
from proofs.pair_laws import cells, digits, translations
from verify.catalogue import claim as registry
from verify.catalogue.claim import Claim, catalogue
from verify.catalogue.evidence import approximately, as_value
from verify.catalogue.experiments import Experiments
from verify.catalogue.hlo05 import asian_option as asian
from verify.catalogue.runner import judge, seed_of, verdict_on
from verify.designs.randomization import randomizations

CLAIMS = catalogue()


IMITATED = {f"hlo05.table-{table}.qmc{m}" for table in (3, 4) for m in (2, 3)}


def expected_status(claim):
    if claim.id in IMITATED:
        return "not_contradicted"
    return "corrected" if claim.printed else "holds"


class Recorded(Experiments):
    """Keeps each comparison with a stated value, so that it can be made again with another."""

    def __init__(self, claim, seed=0):
        super().__init__(False, seed_of(claim, seed))
        self.calls = []

    def __getattribute__(self, name):
        method = super().__getattribute__(name)
        if name not in ("printed", "misprinted", "not_contradicted", "equal", "differs"):
            return method

        def recording(label, found, stated, *args, **options):
            self.calls.append((name, found, stated, args, options))
            return method(label, found, stated, *args, **options)

        return recording


def disturbances(name, found, stated, args):
    """Other values that the paper might have stated, each of which must be noticed."""
    if name == "equal":
        listed = isinstance(found, list | tuple | sp.MatrixBase)
        values = [as_value(value).expr for value in (stated if listed else [stated])]
        for k, value in enumerate(values):
            moved = [*values[:k], value + sp.Rational(1, 10**12), *values[k + 1 :]]
            yield moved if listed else moved[0]
    elif name == "differs":
        yield Fraction(found.value) if isinstance(found, Sampled) else found
    elif name == "misprinted":
        yield f"{approximately(found):.6g}"
    else:
        printed = Decimal(stated)
        yield from ("0", "0.000", str(-printed))
        if name == "not_contradicted":
            yield str(100 * printed)
        elif isinstance(found, Sampled) or args:
            yield str(2 * printed)
        else:
            unit = Decimal(1).scaleb(printed.as_tuple().exponent)
            yield from (str(printed + 3 * unit), str(printed - 3 * unit))


LONG_RUNS = (
    "hlo05.section-9.",
    "hlo05.table-2.",
    "hlo05.table-3.",
    "hlo05.table-4.",
    "owen98.section-4.fails-softly",
    "aw.section-5.network",
)


@pytest.mark.parametrize(
    "name",
    [pytest.param(name, marks=[pytest.mark.slow] * name.startswith(LONG_RUNS)) for name in CLAIMS],
)
def test_the_claim_is_confirmed_and_each_stated_value_matters(name):
    claim = CLAIMS[name]
    evidence = Recorded(claim)
    result = verdict_on(claim, evidence)
    assert result.status == expected_status(claim), result.reason
    assert result.proved == (claim.scope == registry.ALL)
    if result.proved:
        assert result.numeric, "a proved claim keeps its run"
        kinds = {step.kind for step in result.symbolic}
        # A correction has its counterexample to the printed form.
        has_a_case = "counter-case" in kinds or claim.printed
        assert result.example or has_a_case, "and a case that breaks its hypothesis"
    assert re.fullmatch(r"[a-z0-9]+(\.[a-z0-9-]+){2}", name)
    for method, found, stated, args, options in evidence.calls:
        for wrong in disturbances(method, found, stated, args):

            def body(e, call=(method, found, wrong, args, options)):
                getattr(e, call[0])("a stated value", call[1], call[2], *call[3], **call[4])

            status = judge(trial(body), thorough=False, seed=0).status
            # A run or a quadrature that lands on the stated value lacks the power to refute it.
            blind = method in ("misprinted", "differs") and isinstance(found, Sampled | Value)
            assert status == "failed" or (blind and status == "undecided"), (stated, wrong)
    checked = {stated.lstrip("-") for _, _, stated, _, _ in evidence.calls if type(stated) is str}
    quoted = re.findall(r"(?<![\w.])\d+\.\d+(?:e-\d+)?", f"{claim.statement} {claim.printed}")
    assert set(quoted) <= checked, "a decimal in the statement is compared with nothing"


@pytest.mark.slow
@pytest.mark.parametrize("name", CLAIMS)
def test_the_claim_keeps_its_status_over_ten_seeds(name):
    for seed in range(1, 11):
        evidence = Recorded(CLAIMS[name], seed)
        result = verdict_on(CLAIMS[name], evidence)
        assert result.status == expected_status(CLAIMS[name]), (seed, result.reason)
        if not evidence.has_drawn:
            return


@pytest.mark.parametrize("column", asian.TABLE_4)
def test_the_printed_table_is_what_its_analysis_reads(column, monkeypatch):
    for k, text in enumerate(entries := asian.TABLE_4[column]):
        doubled = (*entries[:k], str(2 * Decimal(text)), *entries[k + 1 :])
        monkeypatch.setitem(asian.TABLE_4, column, doubled)
        assert judge(CLAIMS["hlo05.section-9.anova"], False, 0).status == "failed"


def test_a_correction_is_graded_and_says_what_we_read():
    for claim in CLAIMS.values():
        assert bool(claim.printed) == bool(claim.severity) == ("scanned" in (claim.caveat or ""))
        assert (claim.origin == "ours") == claim.source.startswith("Our result")
    assert "not checked" in CLAIMS["aw.example-2.normal"].caveat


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
        (trial(lambda e: e.within("v", 1, Sampled(1.1, 0.2))), "undecided"),
        (trial(lambda e: e.within("v", 0, Sampled(0.0, 0.01))), "undecided"),
        (trial(lambda e: e.within("v", 0, Sampled(0.0, 0.01), scale=0.1)), "holds"),
        (trial(lambda e: e.printed("v", Sampled(1.18, 0.01), "1.33", 0.19)), "undecided"),
        (trial(lambda e: e.less("v", Sampled(1.0, 0.1), Sampled(1.1, 0.1))), "undecided"),
        (trial(lambda e: e.less("v", Sampled(2.0, 0.1), Sampled(1.0, 0.1))), "failed"),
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
    assert [claim.status for claim in result.claims] == ["holds", "failed", "undecided"]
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


@pytest.mark.slow
@pytest.mark.parametrize("name", BREAKS)
def test_breaking_a_kernel_or_a_sampler_turns_a_claim_red(name, monkeypatch):
    fault, claim = BREAKS[name]
    monkeypatch.setattr(*fault)
    result = judge(CLAIMS[claim], thorough=False, seed=0)
    assert (result.status, result.reason[:18]) == ("failed", "this does not hold")


def test_each_randomization_is_broken_in_turn():
    assert {f"{name} sampler" for name in randomizations()} <= set(BREAKS)
