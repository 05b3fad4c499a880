"""What is adverse in a report, and what to do about it."""

from collections.abc import Iterator

from verify.checking.report import Check, IntegrandReport
from verify.errors import shorten
from verify.wording import option, phrase, reference_call

POOR_COVERAGE = 0.92
"""For a nominal 95%."""


def findings(report: Check) -> Iterator[str]:
    quality, weights = report.quality, report.equal_weights
    if bias := report.bias:
        yield (
            "The points are not uniform, so the estimate is biased, and replicates will not show "
            f"it: for {shorten(bias.f, 200)} the bias is {shorten(bias.amount)}. Each point must "
            "be uniform on the cube, as it is under lhs or iid."
        )
    elif report.unbiased is None:
        yield (
            "It is undecided whether the estimate is unbiased. "
            f"{phrase(command='`rqmc audit`', python='`audit`')} tests that on samples."
        )
    if weights.weights == "not_optimal":
        yield (
            f"Equal weights are not optimal. Use {reference_call('weights')}, or a full lattice or "
            "net."
        )
    elif weights.with_controls == "not_optimal":
        yield (
            "With controls, equal coefficients are not optimal. Given the controls, "
            f"{reference_call('weights')} has one for each point."
        )
    if "distinct_points" in quality and quality["distinct_points"] < (fixed := quality["points"]):
        yield (
            f"Only {quality['distinct_points']} of the {fixed} points are distinct; the repeats "
            "cost work and add nothing."
        )
    if collapsed := quality.get("collapsed_coordinates"):
        worst = min(collapsed, key=lambda each: each["distinct_values"])
        yield (
            f"{len(collapsed)} coordinate{'s take' if len(collapsed) > 1 else ' takes'} fewer "
            "values than there are points: "
            f"x{worst['coordinate']} takes {worst['distinct_values']}. Functions of it alone are "
            "integrated with that few."
        )
    if twins := quality.get("equal_coordinates"):
        yield (
            f"x{twins[0][0]} and x{twins[0][1]} are equal at every fixed "
            f"point{f' ({len(twins)} such pairs)' * (len(twins) > 1)}, so their interaction is "
            "poorly sampled."
        )
    for each in report.integrands:
        yield from _of_integrand(each)


def _of_integrand(report: IntegrandReport) -> Iterator[str]:
    if report.run and report.run.agrees is False:
        yield (
            f"The run contradicts the derived variance of {report.f}. Trust neither, and please "
            "report this."
        )
    elif report.run and report.run.agrees is None and report.monte_carlo_variance:
        yield (
            f"It is undecided whether the run confirms the derived variance of {report.f}: "
            f"{report.run.reason}."
        )
    if (
        report.gain
        and report.gain.exact != 1
        and float(report.gain) < 1 - float(report.gain.error or 0)
    ):
        yield f"On {report.f} the design does worse than Monte Carlo with as many points."
    if report.coverage:
        value = report.coverage["value"]
        if float(value) + 2 * float(value.error or 0) < POOR_COVERAGE:
            yield (
                f"For {report.f}, the 95% Student interval from {report.coverage['replicates']} "
                "replicates has a "
                f"coverage of only {float(value):.1%}. Use more replicates."
            )
    if report.controls and report.controls["monte_carlo"]["effect"] == "harms":
        yield (
            f"For {report.f}, the Monte Carlo coefficient harms: it does worse than no control. "
            f"Use {option('coefficient', 'replicates')}."
        )
