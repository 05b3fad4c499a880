"""The seven figures: each is a sample of 1,000 errors, which must follow the exact law."""

from collections.abc import Callable
from fractions import Fraction
from math import log, sqrt
from typing import NamedTuple

import numpy as np

from numerics.randomness.constants import Array
from proofs.error_laws.distribution import error_law
from verify.catalogue.claim import claim
from verify.catalogue.experiments import Experiments, read
from verify.catalogue.lt09.expansions import rule
from verify.catalogue.lt09.several_dimensions import EXAMPLE_10, EXAMPLE_12
from verify.comparing.error_samples import sample_errors


class PaperFigure(NamedTuple):
    f: str
    designs: tuple[str, ...]
    axis: str
    scaled: Callable[[Array, int], Array]
    """The plotted variable, from the error g and n."""
    uniform: bool = True
    """Whether the paper finds it uniform on (0, 1), for the last design."""


def _twice_the_root(x: Array) -> Array:
    return np.asarray(2 * np.sqrt(np.maximum(x + 1 / 12, 0)))


def _table_mountain(w: Array) -> Array:
    return np.where(
        w < -1, (w + 4) ** 2 / 30, np.where(w < 1, (6 * w + 15) / 30, 1 - (4 - w) ** 2 / 30)
    )


FIGURES = {
    1: PaperFigure("x1^2", (rule(4), rule(1024)), "n g + 1/2", lambda g, n: n * g + 0.5),
    2: PaperFigure(
        "x1*(1 - x1)",
        (rule(4), rule(1024)),
        "2 sqrt(1/12 - n^2 g)",
        lambda g, n: _twice_the_root(-(n**2) * g),
    ),
    3: PaperFigure(
        "x1^3 + x1^2 - 2*x1",
        (rule(64), rule(16384)),
        "2 sqrt(1/12 + 2 n^2 g / 5)",
        lambda g, n: _twice_the_root(0.4 * n**2 * g),
    ),
    4: PaperFigure(
        "x1^2",
        (f"baker({rule(16)})", f"baker({rule(1024)})"),
        "2 sqrt(1/12 + n^2 g / 4), folded",
        lambda g, n: _twice_the_root(n**2 * g / 4),
    ),
    5: PaperFigure("5*x1 + 3*x2", (EXAMPLE_10,), "n g", lambda g, n: n * g, uniform=False),
    6: PaperFigure("5*x1 + 3*x2", (EXAMPLE_10,), "F(n g)", lambda g, n: _table_mountain(n * g)),
    7: PaperFigure(
        "(x1 - 1/2)*(x2 - 1/2)", (EXAMPLE_12,), "n g", lambda g, n: n * g, uniform=False
    ),
}

_BAND = sqrt(log(2 / 1e-6) / 2000)
"""Dvoretzky, Kiefer and Wolfowitz: 1,000 draws leave this band once in a million."""


def _figure(number: int, figure: PaperFigure) -> None:
    statement = (
        f"For {figure.f}, a sample of {figure.axis} follows the exact "
        f"law{', which is near uniform' * figure.uniform}."
    )

    @claim(f"lt09.figure-{number}.sample", f"Figure {number}", statement, "; ".join(figure.designs))
    def body(e: Experiments) -> None:
        for text in figure.designs:
            design, (f,) = read(text, figure.f)
            errors, law = (
                np.sort(sample_errors(design, f, e.seed(), 1000)[0]),
                error_law(design.laws, f.expr),
            )
            e.show(f"the median of the error under {text}", law.quantile(Fraction(1, 2), 8))
            gap = max(
                abs(float(law.bounds(Fraction(errors[k]), 64)[0]) - (k + 1) / 1000)
                for k in range(49, 1000, 100)
            )
            e.observed(
                "the sample's deciles lie within the band around the exact law",
                gap < _BAND,
                f"gap {gap:.3f}, band {_BAND:.3f}",
            )
        if figure.uniform:
            gap = float(
                np.abs(
                    np.sort(figure.scaled(errors, design.count)) - np.arange(1, 1001) / 1000
                ).max()
            )
            e.observed(
                "the last one lies within the band around the uniform law",
                gap < _BAND,
                f"gap {gap:.3f}",
            )


for _number, _each in FIGURES.items():
    _figure(_number, _each)
