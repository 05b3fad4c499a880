"""The pictures of a page about some designs."""

from collections.abc import Iterator, Sequence

from verify.checking.report import Check
from verify.comparing.charts import law_chart, points_chart, variance_chart
from verify.results.charts import Chart

_DRAWN_UP_TO = 1 << 18


def variances(reports: Sequence[Check], seed: int) -> Chart:
    return variance_chart([(each._design, f) for each in reports for f in each._integrands], seed)


def page_charts(reports: Sequence[Check], seed: int) -> Iterator[Chart]:
    small = [report for report in reports if report.n * report.s <= _DRAWN_UP_TO]
    for report in reports:
        if report in small or report._design.sampler.streams:
            yield points_chart(report._design, seed)
    if any(report.integrands for report in small):
        yield variances(small, seed)
    for report in small:
        for f, own in zip(report._integrands, report.integrands):
            if own.integral:
                yield law_chart(report._design, f, seed)
