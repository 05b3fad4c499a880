"""The report of ``check`` as blocks: the verdict, pictures, and then the details."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any

from verify.checking.report import Check, Group, IntegrandReport, Witness
from verify.errors import shorten
from verify.rendering.blocks import (
    Block,
    Cell,
    Heading,
    Line,
    Paragraph,
    Part,
    Status,
    Table,
    brief,
    compact,
)
from verify.rendering.figures import Rows, discrepancies, merit, projections, variances
from verify.results.charts import Chart
from verify.results.number import Number
from verify.wording import counted_noun, short_name

_LONGEST_FRACTION = 24
_CONDITIONS = {
    "condition_1": "an Abelian group permutes the points and keeps the pair laws (Condition 1)",
    "condition_2": "they are maps of one uniform vector that compose as that group (Condition 2)",
    "condition_3": "in some cyclic order, pairs at equal distances have one law (Condition 3)",
    "proposition_6": "the design is a group with its mirror image (Proposition 6)",
}


def _short(number: Number) -> Part:
    """A long exact form gives way to its decimal."""
    if number.exact is None or len(str(number)) <= _LONGEST_FRACTION:
        return number
    return f"{compact(number, 8)} (exact)"


def _group(group: Group) -> str:
    kind = "a coset of a group" if group.offset else "a group"
    orders = group.invariants
    invariants = ", ".join(map(str, orders)) or "none"
    if len(orders) > 4 and len(set(orders)) == 1:
        invariants = f"{orders[0]} ({len(orders)} times)"
    repeats = f", each point {group.multiplicity} times" * (group.multiplicity > 1)
    return f"{kind} under {group.operation}: rank {group.rank}, invariants {invariants}{repeats}"


def _generators(group: Group) -> str:
    shown = [f"({', '.join(g[:6])}{', ...' * (len(g) > 6)})" for g in group.generators[:2]]
    return shorten("; ".join(shown), 160) + "; ..." * (group.rank > 2)


def _witness(witness: Witness) -> list[Part]:
    def listed(numbers: Sequence[Number]) -> str:
        texts = [str(x) if len(str(x)) <= 14 else brief(x, 4) for x in numbers[:6]]
        return ", ".join(texts) + ", ..." * (len(numbers) > 6)

    def named(formula: str, otherwise: str) -> str:
        return formula if len(formula) <= 60 else otherwise

    choice = "moving weight between two points saves "
    if witness.optimal:
        choice = f"the weights {listed(witness.weights)} save "
    if witness.control:
        control = named(witness.control, "of its own")
        coefficients = listed(witness.coefficients)
        choice = f"with the control {control} and the coefficients {coefficients}, {choice}"
    subject = named(witness.f, "an integrand that the JSON report gives")
    return [f"for {subject}, {choice}", _short(witness.saved)]


def _bias(report: Check, alone: bool) -> Cell:
    if report.bias and alone:
        where = f": for {shorten(report.bias.f, 120)} the bias is "
        return [Status("no"), where, _short(report.bias.amount)]
    if not report.unbiased:
        return Status("undecided" if report.unbiased is None else "no")
    how = "each point is uniform" if report.uniform else "a point chosen at random is uniform"
    return [Status("yes"), f": {how}" * alone]


def _structure(report: Check, alone: bool) -> Rows:
    rows: Rows = {
        "points": f"{report.n:,} in {counted_noun(report.s, 'dimension')}",
        "unbiased": _bias(report, alone),
        "group": "none",
    }
    if report.group:
        rows["group"] = _group(report.group)
        if alone and report.group.generators and "modulo" in report.group.operation:
            rows["generators"] = _generators(report.group)
    elif report.other_group:
        rows["group"] = f"none for this randomization; but {_group(report.other_group)}"
    if report._repeats is not None:
        rows["repeated points"] = f"{report._repeats:,}"
    return rows


def _weights(report: Check, alone: bool) -> Rows:
    weights = report.equal_weights
    rows: Rows = {
        "without controls": Status(weights.weights.replace("_", " ")),
        "with controls": Status(weights.with_controls.replace("_", " ")),
    }
    if not alone:
        return rows
    if weights.certificate:
        rows["why"] = weights.certificate.statement + " This was rechecked." * weights.rechecked
    if met := [words for key, words in _CONDITIONS.items() if report.conditions[key]]:
        rows["conditions met"] = "\n".join(met)
    if weights.witness:
        rows["example"] = _witness(weights.witness)
    if weights.control_witness and weights.control_witness != weights.witness:
        rows["example with a control"] = _witness(weights.control_witness)
    if weights.reason:
        rows["undecided because"] = weights.reason
    return rows


def _run(run: Any) -> Cell:
    if run.method == "exhaustive":
        found = f"{brief(run.variance, 8)} over all outcomes, to {run.shared_digits} digits: "
    else:
        found = f"{compact(run.variance)} from {run.replicates:,} replicates: "
    word = {True: "agrees", False: "disagrees", None: "undecided"}[run.agrees]
    parts: list[Part] = [found, Status(word)]
    if run.tolerance:
        parts.append(f" to within {run.tolerance:.0%}")
    if run.reason:
        parts.append(f", since {run.reason}")
    return parts


def _integrand(report: IntegrandReport) -> Rows:
    numbers = {
        "integral": report.integral,
        "bias": report.bias if report.bias and report.bias.exact != 0 else None,
        "variance": report.variance,
    }
    rows: Rows = {name: _short(number) for name, number in numbers.items() if number}
    if report.run:
        rows["variance in a run"] = _run(report.run)
    if report.gain:
        rows["gain over Monte Carlo"] = compact(report.gain)
    elif report.monte_carlo_variance and report.variance:
        none_left = report.variance.exact == 0
        rows["gain over Monte Carlo"] = (
            "no variance is left" if none_left else "not known, since the variance may be 0"
        )
    if report.equal_weights_loss:
        rows["equal weights lose"] = _short(report.equal_weights_loss)
    if coverage := report.coverage:
        covers = f"covers {float(coverage['value']):.1%} ({coverage['value'].grade})"
        rows[f"95% interval, {coverage['replicates']} replicates"] = covers
    return rows | _controls(report.controls) if report.controls else rows


def _controls(found: Mapping[str, Any]) -> Rows:
    rows: Rows = {}
    monte_carlo = found["monte_carlo"]
    for k, name in enumerate(found["controls"]):
        limit = f", limit {brief(found['limit']['beta'][k])}" if found["limit"] else ""
        others = f"; Monte Carlo's {brief(monte_carlo['beta'][k])}{limit}"
        rows[f"coefficient of {shorten(name, 24)}"] = [_short(found["beta"][k]), others]
    rows["variance at the best"] = _short(found["variance"])
    rows["at Monte Carlo's"] = [_short(monte_carlo["variance"]), f": {monte_carlo['effect']}"]
    return rows


def _section(title: str, columns: Sequence[Rows], header: Sequence[str] | None) -> Iterator[Block]:
    if names := dict.fromkeys(name for rows in columns for name in rows):
        yield Heading(title)
        yield Table([[name, *(rows.get(name, "-") for rows in columns)] for name in names], header)


def _opening(report: Check) -> Iterator[Block]:
    yield Paragraph(report.verdict)
    if report.findings:
        yield Line("")
        yield Table([[Status(finding.severity), str(finding)] for finding in report.findings])


def checks(reports: Sequence[Check], pictures: Iterable[Chart] = ()) -> Iterator[Block]:
    """Several designs have their details side by side."""
    alone = len(reports) == 1
    for report in reports:
        yield Heading(short_name(report.design))
        yield from _opening(report)
    yield from pictures
    header = None if alone else ["", *(shorten(short_name(each.design), 70) for each in reports)]
    for each in zip(*(report.integrands for report in reports)):
        title = f"The integrand {shorten(each[0].f, 200)}"
        yield from _section(title, list(map(_integrand, each)), header)
    yield from _section("Structure", [_structure(each, alone) for each in reports], header)
    yield from variances(reports, header)
    title = "Weakest projections, with their variance over Monte Carlo's"
    yield from _section(title, list(map(projections, reports)), header)
    yield from _section("Figures of merit", list(map(merit, reports)), header)
    yield from discrepancies(reports, header)
    yield from _section("Equal weights", [_weights(each, alone) for each in reports], header)
    if skipped := {each.item: each.remedy for report in reports for each in report.skipped}:
        yield Heading("Left out")
        yield Table([[item, f"to get it: {remedy}"] for item, remedy in skipped.items()])
