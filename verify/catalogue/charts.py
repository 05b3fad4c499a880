"""The figures of L'Ecuyer and Tuffin (2009) and Hickernell, Lemieux and Owen (2005)."""

from collections.abc import Collection, Iterator

import numpy as np

from proofs.error_laws.distribution import error_law
from verify.catalogue.experiments import read
from verify.catalogue.hlo05.small_example import small_example
from verify.catalogue.lt09.figures import FIGURES, PaperFigure
from verify.comparing.charts import cdf_heights
from verify.comparing.error_samples import sample_errors
from verify.reading.designs import as_design
from verify.reading.integrands import read_integrand
from verify.results.charts import Chart, Mark, Panel, Series


def _error_law(number: int, figure: PaperFigure, seed: int) -> Chart:
    series = []
    for k, text in enumerate(figure.designs):
        design, (f,) = read(text, figure.f)
        n = design.count
        errors = sample_errors(design, f, seed, 1000)[0]
        label = f"n = {n}, 1000 replicates"
        series.append(Series(Mark.DISTRIBUTION, figure.scaled(errors, n), label=label, colour=k))
        places = np.quantile(errors, np.linspace(0, 1, 41))
        heights = cdf_heights(error_law(design.laws, f.expr), places)
        scaled = figure.scaled(places, n)
        rising = scaled[-1] > scaled[0]
        series.append(Series(Mark.LINE, scaled, heights if rising else 1 - heights, "exact", k))
    panel = Panel(series, figure.axis, "distribution function")
    return Chart([panel], caption=f"Figure {number}: {figure.f}, with the error g.")


def _lt09(seed: int) -> Iterator[Chart]:
    return (_error_law(number, figure, seed) for number, figure in FIGURES.items())


def _points(design: str, cells: tuple[int, int]) -> Panel:
    x, y = as_design(design).sample()[0, :, :2].T
    return Panel([Series(Mark.POINTS, x, y)], cells=cells)


def _sawtooth() -> Panel:
    x = np.linspace(0, 1, 4000, endpoint=False)
    f = read_integrand("hlo05_sawtooth", 1)
    return Panel(
        [Series(Mark.LINE, x, f(x[:, None]), "f"), Series(Mark.LINE, x, x, "the control x", 1)]
    )


def _deviations() -> Panel:
    n = np.geomspace(4, 10**5, 60)
    rates = {"MC": 1 / n, "strata": n**-2, "net": np.log(n) / n**3}
    series = []
    for k, (name, constants) in enumerate(small_example()[1].items()):
        plain, *controlled = (np.sqrt(float(constant) * rates[name]) for constant in constants)
        series.append(Series(Mark.LINE, n, plain, name, k))
        series += [Series(Mark.DOTTED, n, each, colour=k) for each in controlled]
    return Panel(series, "n", "standard deviation", logarithmic=True)


def _hlo05(seed: int) -> Iterator[Chart]:
    panels = {
        "two coordinates of a scrambled (0, 3, 5)-net in base 5": _points(
            "owen(faure(5, 3, 5))", (5, 25)
        ),
        "the lattice with n = 144 and z = (1, 89)": _points("lattice(144, [1, 89])", (1, 1)),
        "the sawtooth with 50 teeth, and its control": _sawtooth(),
        "Table 1's asymptotic deviations; dotted with the control": _deviations(),
    }
    for number, (subject, panel) in enumerate(panels.items(), 1):
        yield Chart([panel], caption=f"Figure {number}: {subject}.")


def paper_charts(papers: Collection[str], seed: int) -> dict[str, list[Chart]]:
    makers = {"lt09": _lt09, "hlo05": _hlo05}
    return {paper: list(make(seed)) for paper, make in makers.items() if paper in papers}
