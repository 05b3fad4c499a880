"""Section 9: the Asian option."""

from functools import cache

import numpy as np
import sympy as sp

from numerics.estimators.moments import sample_mean
from numerics.randomness.constants import Array
from verify.catalogue.claim import claim
from verify.catalogue.experiments import Experiments
from verify.catalogue.hlo05.asian_experiment import STRATEGIES, Outcome, experiment
from verify.integrands.models import AsianOption
from verify.reading.designs import as_design

TABLE_3 = {
    "MC": ("1.10", "1.04", "0.534", "-0.525", "0.988"),
    "QMC2": ("1.08", "1.01", "1.33", "-1.37", "1.03"),
    "QMC3": ("1.10", "1.04", "0.519", "-0.510", "0.987"),
}
TABLE_4 = {
    "MC": ("4.41e-2", "2.99e-3", "2.08e-3", "9.05e-2", "2.81e-3"),
    "QMC2": ("2.05e-2", "2.16e-3", "1.48e-3", "1.69e-2", "1.52e-3"),
    "QMC3": ("3.70e-3", "1.34e-3", "1.04e-3", "2.94e-3", "7.35e-4"),
}
_MATRICES = (
    "; the paper does not give its generating matrices, on which these entries depend, so each "
    "repeat draws its own"
)
_SMOOTH = "owen(sobol(12, 16))"


@cache
def _repeats(column: str, first_seed: int, count: int) -> list[Outcome]:
    return [experiment(column, first_seed * 1000 + k) for k in range(count)]


def repeats(e: Experiments, column: str) -> list[Outcome]:
    return _repeats(column, e.seed(), e.reach(96, 400))


@claim(
    "hlo05.section-9.geometric-option",
    "section 9",
    "By the paper's own formula the geometric option is worth 1.90966.",
    printed="It is worth 1.916.",
    severity="misprint",
)
def geometric_option(e: Experiments) -> None:
    control = AsianOption(construction="pca").controls[0]
    e.printed("the formula", control.known_integral, "1.90966")
    e.misprinted("the formula", control.known_integral, "1.916")
    run = sample_mean(e.estimates(_SMOOTH, control, replicates=200)[0])
    e.within("the run", control.known_integral, run)
    e.misprinted("the run", run, "1.916")


@claim(
    "hlo05.section-9.forwards",
    "equations 31-32",
    "The arithmetic and the geometric forward have the integrals -16.454 and -17.191.",
)
def forwards(e: Experiments) -> None:
    controls = AsianOption(construction="pca").controls[1:]
    for control, text, values in zip(
        controls, ("-16.454", "-17.191"), e.estimates(_SMOOTH, *controls, replicates=100)
    ):
        e.printed(control.text, control.known_integral, text)
        e.within(control.text, control.known_integral, sample_mean(values))


@claim("hlo05.section-9.payout", "section 9", "The option pays with a probability of about 0.17.")
def payout(e: Experiments) -> None:
    call = AsianOption(construction="pca").call
    e.printed(
        "the probability",
        sample_mean(e.estimates(_SMOOTH, lambda x: 1.0 * (call(x) > 0), replicates=50)[0]),
        "0.17",
    )


@claim(
    "hlo05.section-9.puts",
    "section 9, after equation 32",
    "f - A and h1 - G are the payoffs of puts, and so are bounded.",
    "a generic average; 100,000 paths",
)
def puts(e: Experiments) -> None:
    gain = sp.Symbol("gain", positive=True)
    e.equal(
        "the call less the forward, in and out of the money",
        [sp.Max(0, g) - g for g in (gain, -gain)],
        [sp.Max(0, -g) for g in (gain, -gain)],
    )
    option, x = AsianOption(), as_design("iid(100000, 16)").sample(seed=e.seed())[0]
    geometric, a, g = (control(x) for control in option.controls)
    e.observed(
        "both lie between 0 and the discounted strike",
        all(
            put.min() >= 0 and put.max() <= 120 * np.exp(-0.05)
            for put in (option.call(x) - a, geometric - g)
        ),
    )


@claim(
    "hlo05.section-9.value",
    "section 9",
    "The estimates 2.162 and 2.163 fit the value of the arithmetic option, about 2.161, within the "
    "errors of Table 4; all strategies of Table 2 estimate that one value.",
    "repeats of the experiment with five nets of 17^3 points",
)
def value(e: Experiments) -> None:
    estimates = np.array([outcome.estimates for outcome in repeats(e, "QMC3")])
    best = sample_mean(estimates[:, -1])
    e.printed("the value", best, "2.161")
    e.printed("against the strategy with one control", best, "2.162", 1.34e-3)
    e.printed("against the bounded strategy", best, "2.163", 7.35e-4)
    for k, name in enumerate(STRATEGIES[:-1]):
        gap = sample_mean(estimates[:, k] - estimates[:, -1])
        e.within(f"strategy {name} less strategy BB", 0, gap, scale=0.01)


def _tables(column: str) -> None:
    imitated = column != "MC"
    scope = "repeats of the experiment at the paper's 24,565 points" + _MATRICES * imitated
    verdict = "lie among our repeats" if imitated else "are right within their sampling error"

    def place(e: Experiments, label: str, own: Array, text: str, *, positive: bool) -> None:
        if imitated:
            e.not_contradicted(label, own.tolist(), text, positive=positive)
        else:
            e.printed(label, sample_mean(own), text, float(own.std(ddof=1)))

    @claim(
        f"hlo05.table-3.{column.lower()}",
        "Table 3",
        f"The fitted coefficients for {column}, {', '.join(TABLE_3[column])}, {verdict}.",
        scope,
    )
    def table_3(e: Experiments) -> None:
        betas = np.array([outcome.beta for outcome in repeats(e, column)])
        for k, text in enumerate(TABLE_3[column]):
            place(e, f"beta_{k + 1}", betas[:, k], text, positive=False)

    @claim(
        f"hlo05.table-4.{column.lower()}",
        "Table 4",
        f"The estimated errors for {column}, {', '.join(TABLE_4[column])}, {verdict}.",
        scope,
    )
    def table_4(e: Experiments) -> None:
        errors = np.array([outcome.errors for outcome in repeats(e, column)])
        for name, own, text in zip(STRATEGIES, errors.T, TABLE_4[column]):
            place(e, f"the error of strategy {name}", own, text, positive=True)


for _column in TABLE_3:
    _tables(_column)


@claim(
    "hlo05.section-9.rankings",
    "section 9",
    "Larger nets beat smaller ones, and those Monte Carlo; the put alone is worse than the call "
    "under Monte Carlo; and three controls are best there.",
    "the printed table; and repeats of the experiment, apart from the two nets under strategies 3 "
    "and BB, whose variances are too close to be told apart" + _MATRICES,
)
def rankings(e: Experiments) -> None:
    table = _printed_errors()
    e.holds(
        "each row of Table 4 falls",
        all(table[k, 0] > table[k, 1] > table[k, 2] for k in range(len(STRATEGIES))),
    )
    squares = {
        column: [sample_mean(own**2) for own in np.array([o.errors for o in repeats(e, column)]).T]
        for column in TABLE_4
    }
    for k, name in enumerate(STRATEGIES):
        e.less(
            f"strategy {name}: nets of 17^2 points against Monte Carlo",
            squares["QMC2"][k],
            squares["MC"][k],
        )
        rival = "MC" if name in ("3", "BB") else "QMC2"
        e.less(
            f"strategy {name}: nets of 17^3 points against {rival}",
            squares["QMC3"][k],
            squares[rival][k],
        )
    e.less("the call against the put", squares["MC"][0], squares["MC"][3])
    e.less("three controls against the next best", squares["MC"][2], squares["MC"][4])


def _printed_errors() -> sp.Matrix:
    return sp.Matrix([[sp.Rational(text) for text in column] for column in TABLE_4.values()]).T


@claim(
    "hlo05.section-9.ratios",
    "section 9",
    "Table 4 gives the ratios 11.92, 142, 21.2, 450 and 3600 that the text quotes.",
    "the printed table",
)
def ratios(e: Experiments) -> None:
    table = _printed_errors()
    nets, controls, both = (
        table[0, 0] / table[0, 2],
        table[0, 0] / table[2, 0],
        table[0, 0] / table[4, 2],
    )
    for label, found, text in (
        ("nets", nets, "11.92"),
        ("squared", nets**2, "142"),
        ("controls", controls, "21.2"),
        ("squared", controls**2, "450"),
        ("both, squared", both**2, "3600"),
    ):
        e.printed(label, found, text)


@claim(
    "hlo05.section-9.anova",
    "section 9, last paragraph",
    "An additive model for the logarithms of Table 4 has R^2 = 90%, with the variance factors "
    "4.4, 33, 53, 103, 104 and 1.2, and interactions of 5 and 5.7.",
    "the printed table",
)
def anova(e: Experiments) -> None:
    logs = 2 * _printed_errors().applyfunc(sp.log)
    grand, rows, columns = (
        sum(logs) / 15,
        [sum(logs[i, :]) / 3 for i in range(5)],
        [sum(logs[:, j]) / 5 for j in range(3)],
    )
    rest = sp.Matrix(5, 3, lambda i, j: logs[i, j] - rows[i] - columns[j] + grand)
    e.printed(
        "R^2",
        1 - sum(x**2 for x in rest.flat()) / sum((x - grand) ** 2 for x in logs.flat()),
        "0.90",
    )
    factors = [
        columns[0] - columns[1],
        columns[0] - columns[2],
        rows[0] - rows[1],
        rows[0] - rows[2],
        rows[0] - rows[4],
        rows[3] - rows[0],
        -rest[3, 2],
        rest[3, 0],
    ]
    names = (
        "QMC2",
        "QMC3",
        "one control",
        "three controls",
        "BB",
        "B, as a loss",
        "B with QMC3",
        "B with MC, as a loss",
    )
    for name, factor, text in zip(
        names, factors, ("4.4", "33", "53", "103", "104", "1.2", "5", "5.7")
    ):
        e.printed(name, sp.exp(factor, evaluate=False), text)
