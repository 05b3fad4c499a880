"""The report of ``check`` as blocks: one design in full, or several side by side."""

from collections.abc import Iterator, Sequence

from verify.checking.report import Check, Group, IntegrandReport, Witness
from verify.errors import shorten
from verify.rendering.blocks import Block, Cell, Heading, Line, Part, Status, Table, brief
from verify.results.number import Number

Rows = dict[str, Cell]


def _group(group: Group) -> str:
    kind = "a coset of a group" if group.offset else "a group"
    orders = group.invariants
    invariants = (
        f"{orders[0]} ({len(orders)} times)"
        if len(orders) > 4 and len(set(orders)) == 1
        else ", ".join(map(str, orders)) or "none"
    )
    repeats = f", each point {group.multiplicity} times" * (group.multiplicity > 1)
    return f"{kind} under {group.operation}: rank {group.rank}, invariants {invariants}{repeats}"


def _verdict(word: str) -> Status:
    return Status(word.replace("_", " "))


def _witness(witness: Witness) -> str:
    def listed(numbers: Sequence[Number]) -> str:
        texts = [str(x) if len(str(x)) <= 14 else brief(x) for x in numbers[:6]]
        return ", ".join(texts) + ", ..." * (len(numbers) > 6)

    choice = (
        f"the weights {listed(witness.weights)}"
        if witness.optimal
        else "weight moved between two points"
    )
    if witness.control:
        choice = (
            f"with the control {shorten(witness.control)}, {choice} and the coefficients "
            f"{listed(witness.coefficients)}"
        )
    return f"for {shorten(witness.f, 120)}, {choice}: saves "


def _bias(report: Check, alone: bool) -> Cell:
    if report.bias and alone:
        return [
            Status("no"),
            f": for {shorten(report.bias.f, 120)} the bias is ",
            report.bias.amount,
        ]
    if not report.unbiased:
        return Status("undecided" if report.unbiased is None else "no")
    how = "each point is uniform" if report.uniform else "a point chosen at random is uniform"
    return [Status("yes"), f": {how}" * alone]


def _structure(report: Check, alone: bool) -> Rows:
    weights, names = (
        report.equal_weights,
        {
            "condition_1": "Condition 1",
            "condition_2": "Condition 2",
            "condition_3": "Condition 3",
            "proposition_6": "Proposition 6",
        },
    )
    rows: Rows = {
        "points": f"{report.n} in {report.s} dimension{'s' * (report.s > 1)}",
        "unbiased": _bias(report, alone),
        "group": _group(report.group)
        if report.group
        else f"none for this randomization; but {_group(report.other_group)}"
        if report.other_group
        else "none",
    }
    if alone and report.group and report.group.generators:
        shown = [
            f"({', '.join(g[:6])}{', ...' * (len(g) > 6)})" for g in report.group.generators[:2]
        ]
        rows["generators"] = shorten("; ".join(shown), 160) + "; ..." * (report.group.rank > 2)
    groups = {
        word: [names[key] for key, met in report.conditions.items() if met is value]
        for word, value in (("meets", True), ("not shown:", None))
    }
    rows["bll04"] = (
        "; ".join(f"{word} {', '.join(own)}" for word, own in groups.items() if own)
        or "meets none of its conditions"
    )
    rows["equal weights"], rows["  with controls"] = (
        _verdict(weights.weights),
        _verdict(weights.with_controls),
    )
    if alone:
        if weights.certificate:
            rows["  certificate"] = (
                weights.certificate.statement + " Rechecked." * weights.rechecked
            )
        for label, witness in (("  witness", weights.witness), ("  and", weights.control_witness)):
            if witness and (label == "  witness" or witness != weights.witness):
                rows[label] = [_witness(witness), witness.saved]
        if weights.reason:
            rows["  undecided because"] = weights.reason
    return rows


def _quality(report: Check, alone: bool) -> Rows:
    quality, rows = report.quality, Rows()
    if "inner_points" in quality:
        rows["the next figures are of"] = (
            f"{shorten(quality['inner_points'])}, before any fold or mirror"
        )
    if report.t_value is not None:
        rows["t-value"] = f"{report.t_value} in base {quality['base']}"
    for each in quality.get("projections", ()):
        rows[f"  worst on {each['order']} coordinates"] = (
            f"{each['t_value']}, on x{', x'.join(map(str, each['coordinates']))}"
        )
    if "distinct_points" in quality:
        rows["repeats"] = (
            f"{quality['points'] - quality['distinct_points']} points; "
            f"{len(quality['collapsed_coordinates'])} collapsed coordinates"
        )
    if "p_alpha" in quality:
        rows["P_2, weight 1"] = (
            f"{brief(quality['p_alpha']['value'])} ({quality['p_alpha']['basis']})"
        )
    squares = {
        kind: brief(value) for kind, value in quality.get("discrepancies", {}).items() if value
    }
    if alone and squares:
        rows["squared discrepancies"] = ", ".join(
            f"{kind} {value}" for kind, value in squares.items()
        )
    else:
        rows |= {f"{kind}^2": value for kind, value in squares.items()}
    if quality.get("largest_gain"):
        rows["largest gain"] = quality["largest_gain"]
    for each in quality.get("library") or ():
        rivals = (
            f"; Monte Carlo {brief(each['monte_carlo_variance'], 3)}, {each['sobol']} "
            f"{brief(each['sobol_variance'], 3)}"
        )
        rows[f"variance of {each['f']}"] = brief(each["variance"], 3) + rivals * alone
    return rows


def _integrand(report: IntegrandReport) -> Rows:
    rows: dict[str, Cell | None] = {
        "integral": report.integral,
        "bias": report.bias if report.bias and report.bias.exact != 0 else None,
        "variance": report.variance,
    }
    if run := report.run:
        how = (
            f"exhaustive, {run.shared_digits} digits shared"
            if run.method == "exhaustive"
            else f"+- {float(run.variance.error or 0):.2g}, {run.replicates} replicates"
        )
        words = {True: "agrees", False: "disagrees", None: "undecided"}
        verdict: list[Part] = [" ", Status(words[run.agrees])]
        if run.tolerance:
            verdict.append(f" to within {run.tolerance:.0%}")
        if run.reason:
            verdict.append(f": {run.reason}")
        rows["the run's"] = [
            f"{brief(run.variance, 8 if run.method == 'exhaustive' else 4)} ({how})",
            *verdict,
        ]
    if report.gain:
        rows["gain over Monte Carlo"] = brief(report.gain)
    elif report.monte_carlo_variance and report.variance:
        none_left = report.variance.exact == 0
        rows["gain over Monte Carlo"] = (
            "no variance is left" if none_left else "not known, since the variance may be 0"
        )
    rows["equal weights lose"] = report.equal_weights_loss
    if report.coverage:
        rows[f"95% interval, {report.coverage['replicates']} replicates"] = (
            f"covers {float(report.coverage['value']):.1%} ({report.coverage['value'].grade})"
        )
    if found := report.controls:
        for k, name in enumerate(found["controls"]):
            limit = f", limit {brief(found['limit']['beta'][k])}" if found["limit"] else ""
            rows[f"coefficient of {shorten(name, 24)}"] = [
                found["beta"][k],
                f"; Monte Carlo's {brief(found['monte_carlo']['beta'][k])}{limit}",
            ]
        rows["variance at the best"] = found["variance"]
        rows["at Monte Carlo's"] = [
            found["monte_carlo"]["variance"],
            f": {found['monte_carlo']['effect']}",
        ]
    return {name: cell for name, cell in rows.items() if cell is not None}


def _side_by_side(columns: Sequence[Rows], header: Sequence[str] | None) -> Table:
    names = dict.fromkeys(name for rows in columns for name in rows)
    return Table([[name, *(rows.get(name, "-") for rows in columns)] for name in names], header)


def checks(reports: Sequence[Check]) -> Iterator[Block]:
    alone = len(reports) == 1
    header = None if alone else ["", *(shorten(report.design, 70) for report in reports)]
    if alone:
        yield Line(shorten(reports[0].design, 300))
    yield _side_by_side(
        [{**_structure(report, alone), **_quality(report, alone)} for report in reports], header
    )
    for each in zip(*(report.integrands for report in reports)):
        yield Heading(shorten(each[0].f, 200))
        yield _side_by_side([_integrand(own) for own in each], header)
    yield Heading("Findings")
    rows = [
        [*[shorten(r.design, 40)] * (not alone), finding] for r in reports for finding in r.findings
    ]
    yield Table(rows) if rows else Line("Nothing adverse.")
    if skipped := {each.item: each.remedy for report in reports for each in report.skipped}:
        yield Heading("Left out")
        yield Table([[item, f"to get it: {remedy}"] for item, remedy in skipped.items()])
