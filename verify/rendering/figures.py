"""The figures of a design's quality, as tables of a report."""

from collections.abc import Iterable, Iterator, Sequence

from verify.checking.report import Check
from verify.rendering.blocks import Block, Cell, Heading, Table, brief, compact
from verify.results.number import Number
from verify.wording import coordinates, counted_noun

Rows = dict[str, Cell]

_KINDS = {
    "CD": "centred (CD)",
    "WD": "wrap-around (WD)",
    "MD": "mixture (MD)",
    "L2-star": "L2-star",
}


def _figure(number: Number | None, digits: int = 4) -> str:
    """An exact one goes without its grade."""
    if number is None:
        return "-"
    return compact(number, digits) + f" ({number.grade})" * (number.grade != "exact")


def _titles(header: Sequence[str] | None) -> Iterable[str]:
    return header[1:] if header else ["this design"]


def variances(reports: Sequence[Check], header: Sequence[str] | None) -> Iterator[Block]:
    """Designs of one size share the columns of their rivals."""
    columns = {}
    rivals = {}
    for k, (title, report) in enumerate(zip(_titles(header), reports)):
        if rows := report.quality["library"]:
            columns[k, title] = {row["f"]: row["variance"] for row in rows}
            names = {
                "monte_carlo_variance": "Monte Carlo" + f", {report.n:,} points" * bool(header),
                "sobol_variance": rows[0]["sobol"],
            }
            for key, name in names.items():
                rivals[report.s, name] = {row["f"]: row[key] for row in rows}
    if columns:
        listed = [*columns.values(), *rivals.values()]
        table = [[f, *(_figure(column[f], 3) for column in listed)] for f in listed[0]]
        yield Heading("Variance on three test integrands")
        yield Table(table, ["", *(title for _, title in (*columns, *rivals))])


def projections(report: Check) -> Rows:
    rows: Rows = {}
    for row in report.quality["weakest_projections"]:
        mean = f"; the mean of all is {compact(row['mean_ratio'], 2)}" * (row["order"] < report.s)
        found = f"{coordinates(row['coordinates'])}: {_figure(row['ratio'], 2)}{mean}"
        if row["highest_frequency"]:
            found += f"; only on {row['method']}"
        rows[f"on {counted_noun(row['order'], 'coordinate')}"] = found
    return rows


def merit(report: Check) -> Rows:
    quality = report.quality
    rows: Rows = {}
    if "inner_points" in quality:
        rows["these are of"] = "the fixed points, before any fold or mirror"
    if report.t_value is not None:
        rows["t-value"] = f"{report.t_value} in base {quality['base']}"
    for each in quality.get("projections", ()):
        where = coordinates(each["coordinates"])
        rows[f"worst t-value on {each['order']} coordinates"] = f"{each['t_value']}, on {where}"
    for each in quality.get("spectral", ()):
        order = len(each["coordinates"])
        text = f"the shortest dual vector has the squared length {each['squared_length']}"
        if each["normalized"]:
            text += f"; normalized {brief(each['normalized'], 3)}"
        if order < report.s:
            rows[f"spectral test on {order} coordinates"] = (
                f"on {coordinates(each['coordinates'])}, {text}"
            )
        else:
            rows["spectral test"] = text
    if found := quality.get("p_alpha"):
        rows["P_2 with weights 1"] = f"{_figure(found['value'], 6)}, in the {found['basis']} basis"
    if quality.get("largest_gain"):
        rows["largest gain coefficient"] = _figure(quality["largest_gain"])
    if star := quality.get("star_discrepancy"):
        rows["star discrepancy"] = _figure(star["value"])
        if "lower_bound" in star:
            low, high = brief(star["lower_bound"]), brief(star["upper_bound"])
            rows["star discrepancy"] = f"between {low} and {high}"
    return rows


def discrepancies(reports: Sequence[Check], header: Sequence[str] | None) -> Iterator[Block]:
    ways = {"discrepancies": "fixed points", "expected_discrepancies": "mean when randomized"}
    titles = []
    columns = []
    for title, report in zip(_titles(header), reports):
        for key, way in ways.items():
            if any((report.quality.get(key) or {}).values()):
                titles.append(f"{title}: {way}" if header else way)
                columns.append(report.quality[key])
    if columns:
        rows = [[name, *(_figure(c[kind], 5) for c in columns)] for kind, name in _KINDS.items()]
        yield Heading("Squared L2 discrepancies")
        yield Table(rows, ["", *titles])
