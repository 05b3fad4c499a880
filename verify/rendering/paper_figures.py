"""The figures of L'Ecuyer and Tuffin (2009) and of Hickernell, Lemieux and Owen (2005), drawn from
our runs.
"""

from collections.abc import Callable, Collection, Iterator
from fractions import Fraction

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from numerics.randomness.streams import Array
from proofs.error_laws.distribution import error_law
from verify.catalogue.experiments import read
from verify.catalogue.hlo05.d_small_example import small_example
from verify.catalogue.lt09.d_figures import FIGURES, PaperFigure
from verify.designs.registry import laws_of
from verify.designs.resolution import as_design
from verify.rendering.blocks import Picture
from verify.rendering.plots import picture
from verify.runs.error_samples import sample_errors


def _drawn(caption: str, draw: Callable[[Axes], None]) -> Picture:
    figure = Figure((4.8, 3.6), layout="constrained")
    axes = figure.subplots()
    draw(axes)
    if axes.get_legend_handles_labels()[0]:
        axes.legend(fontsize=8)
    return picture(figure, caption)


def _lt09(seed: int) -> Iterator[Picture]:
    for number, figure in FIGURES.items():

        def draw(axes: Axes, spec: PaperFigure = figure) -> None:
            for k, text in enumerate(spec.designs):
                design, (f,) = read(text, spec.f)
                errors, law = (
                    sample_errors(design, f, seed, 1000)[0],
                    error_law(laws_of(design), f.expr),
                )
                places = np.quantile(errors, np.linspace(0, 1, 41))
                heights = np.array([float(law.bounds(Fraction(w), 64)[0]) for w in places])
                scaled = spec.scaled(places, design.n)
                axes.ecdf(
                    spec.scaled(errors, design.n),
                    color=f"C{k}",
                    alpha=0.45,
                    linewidth=3,
                    label=f"n = {design.n}, 1000 replicates",
                )
                axes.plot(
                    scaled,
                    heights if scaled[-1] > scaled[0] else 1 - heights,
                    color=f"C{k}",
                    linewidth=1,
                    label="exact",
                )
            axes.set(xlabel=spec.axis, ylabel="distribution function")

        yield _drawn(f"Figure {number}: {figure.f}, with the error g.", draw)


def _scatter(design: str, columns: list[int], grid: tuple[int, int]) -> Callable[[Axes], None]:
    def draw(axes: Axes) -> None:
        points: Array = as_design(design).sample()[0]
        axes.scatter(*points[:, columns].T, s=9, clip_on=False)
        axes.set(xlim=(0, 1), ylim=(0, 1), aspect="equal")
        for lines, count in ((axes.vlines, grid[0]), (axes.hlines, grid[1])):
            lines(np.arange(1, count) / count, 0, 1, color="0.8", linewidth=0.6)

    return draw


def _sawtooth(axes: Axes) -> None:
    x = np.linspace(0, 1, 4000, endpoint=False)
    axes.plot(x, read("iid(1, 1)", "hlo05_sawtooth")[1][0](x[:, None]), linewidth=0.8, label="f")
    axes.plot(x, x, linewidth=0.8, label="the control x")


def _deviations(axes: Axes) -> None:
    n = np.geomspace(4, 10**5, 60)
    rates = {"MC": 1 / n, "strata": n**-2, "net": np.log(n) / n**3}
    for k, (name, constants) in enumerate(small_example()[1].items()):
        for column, constant in enumerate(constants):
            axes.loglog(
                n,
                np.sqrt(float(constant) * rates[name]),
                ":" if column else "-",
                color=f"C{k}",
                label=None if column else name,
            )
    axes.set(xlabel="n", ylabel="standard deviation")


def _hlo05(seed: int) -> Iterator[Picture]:
    yield _drawn(
        "Figure 1: two coordinates of a scrambled (0, 3, 5)-net in base 5.",
        _scatter("owen(faure(5, 3, 5))", [0, 1], (5, 25)),
    )
    yield _drawn(
        "Figure 2: the lattice with n = 144 and z = (1, 89).",
        _scatter("lattice(144, [1, 89])", [0, 1], (1, 1)),
    )
    yield _drawn("Figure 3: the sawtooth with 50 teeth, and its control.", _sawtooth)
    yield _drawn(
        "Figure 4: Table 1's asymptotic deviations; dotted with the control, at its three "
        "coefficients.",
        _deviations,
    )


def paper_figures(papers: Collection[str], seed: int) -> dict[str, list[Picture]]:
    return {
        paper: list(draw(seed))
        for paper, draw in (("lt09", _lt09), ("hlo05", _hlo05))
        if paper in papers
    }
