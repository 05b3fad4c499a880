"""The sentences that open a report: is it sound, how does it compare, and where is it weakest."""

from collections.abc import Sequence

from verify.checking.findings import adverse_projection
from verify.checking.report import Check
from verify.results.number import may_be_zero
from verify.wording import coordinates, listed, rough

_FAULTS = {
    "bias": "it is biased",
    "repeats": "many of its points are repeats",
    "collapsed": "a coordinate is poorly spread",
    "dependent": "some coordinates depend on each other",
    "variance": "its variance can be well above Monte Carlo's",
    "contradiction": "a run contradicts a derived variance",
}
_ALIKE = 1.25
_POOR = 2


def verdict_on(report: Check) -> str:
    sentences = _soundness(report), _standing(report), _weakest(report), _poor_triple(report)
    return " ".join(filter(None, sentences))


def _soundness(report: Check) -> str:
    kinds = {finding.kind for finding in report.adverse}
    if faults := [words for kind, words in _FAULTS.items() if kind in kinds]:
        unbiased = ", though it is unbiased" * bool(report.unbiased)
        return f"The design is not sound{unbiased}: {listed(faults)}."
    if report.unbiased is None:
        return "It is undecided whether the design is sound, since it may be biased."
    if not (report.quality["library"] and report.quality["weakest_projections"]):
        return "The design is unbiased, but too large for all the checks of its quality."
    if kinds:
        return "The design is unbiased and well spread, but a run could not confirm a variance."
    return "The design is sound: it is unbiased, and nothing adverse was found."


def _compared(ratios: Sequence[float]) -> str:
    """Words that go before the rival, for some variances over the rival's."""
    low, high = min(ratios), max(ratios)
    if low >= 1 / _ALIKE and high <= _ALIKE:
        return "the same as" if low == high == 1 else "about the same as"
    if low < 1 / _ALIKE and high > _ALIKE:
        return f"from {rough(1 / low)} times lower to {rough(high)} times higher than"
    way = "higher" if high > _ALIKE else "lower"
    least, most = (low, high) if way == "higher" else (1 / high, 1 / low)
    if least < _ALIKE:
        return f"up to {rough(most)} times {way} than"
    return f"{' to '.join(dict.fromkeys(map(rough, (least, most))))} times {way} than"


def _standing(report: Check) -> str | None:
    if not (rows := report.quality["library"]):
        return None
    known = [row for row in rows if float(row["variance"]) > 0]
    if not known:
        return "On three test integrands it has no variance."
    rivals = {
        "monte_carlo_variance": "Monte Carlo's",
        "sobol_variance": f"that of {rows[0]['sobol_points']:,} scrambled Sobol' points",
    }
    parts = []
    for key, rival in rivals.items():
        if ratios := [float(row["variance"]) / float(row[key]) for row in known if float(row[key])]:
            parts.append(f"{_compared(ratios)} {rival}")
    where = "On three test integrands"
    if len(known) < len(rows):
        where = (
            f"It has no variance on {len(rows) - len(known)} of three test integrands; otherwise"
        )
    return f"{where} its variance is {', and '.join(parts)}."


def _weakest(report: Check) -> str | None:
    """The projection of an adverse finding, and else the weakest pair."""
    if not (rows := report.quality["weakest_projections"]):
        return None
    row = adverse_projection(report) or rows[:2][-1]
    ratio = row["ratio"]
    names = coordinates(row["coordinates"])
    if may_be_zero(ratio) or not float(ratio):
        cost = "far below Monte Carlo's"
    else:
        cost = f"{_compared([float(ratio)])} Monte Carlo's"
    if report.s == row["order"]:
        subject = "the interaction of " * (report.s > 1) + names
        return f"On {subject}, its variance is typically {cost}."
    if ratio.grade == "sampled" and float(ratio) - 4 * float(ratio.error) < float(
        row["mean_ratio"]
    ):
        typical = _compared([float(row["mean_ratio"]) or 1e-300])
        each = ("coordinate", "pair of coordinates", "triple of coordinates")[row["order"] - 1]
        return f"No {each} stands out; on each, its variance is {typical} Monte Carlo's."
    if len(rows) == 1:
        return f"Pairs were left out; on the weakest coordinate, {names}, its variance is {cost}."
    if row is rows[-1] or float(rows[-1]["ratio"]) <= float(ratio):
        return f"Its weakest projection is on {names}, where the variance is {cost}."
    kind = "pair" if row["order"] == 2 else "single coordinate"
    return f"Its weakest {kind} is {names}, where the variance is {cost}."


def _poor_triple(report: Check) -> str | None:
    """A good pair would otherwise pass for the worst that there is."""
    rows = report.quality["weakest_projections"]
    if len(rows) < 3 or adverse_projection(report):
        return None
    ratio = rows[2]["ratio"]
    # The largest of many sampled ratios lies some errors above its mean.
    if float(ratio) - 4 * float(ratio.error or 0) < max(_POOR, float(rows[1]["ratio"])):
        return None
    names = coordinates(rows[2]["coordinates"])
    return f"On the triple {names}, it is {_compared([float(ratio)])} Monte Carlo's."
