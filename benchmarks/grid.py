"""What the true variance of each library integrand costs, in replicates of sampling it."""

import argparse
import warnings
from collections.abc import Iterator
from functools import partial
from statistics import geometric_mean
from time import perf_counter
from typing import NamedTuple

import numpy as np
from scipy.stats import qmc

import verify
from benchmarks.speed import seconds, vector
from verify.integrands.integrand import Integrand
from verify.integrands.library import LIBRARY
from verify.reading.integrands import read_integrand

RIDGES = (
    "genz_corner_peak",
    "smooth_gauss",
    "piece_lin_gauss",
    "ind_sum_normal",
    "ridge_johnson_su",
    "keister",
)
SEPARABLE = tuple(name for name in LIBRARY if name not in RIDGES)


class Grid(NamedTuple):
    title: str
    names: tuple[str, ...]
    m: int
    s: int
    digits: int


GRIDS = (
    Grid("separable, 2^20 x 10", SEPARABLE, 20, 10, 10),
    Grid("separable, 2^10 x 10", SEPARABLE, 10, 10, 10),
    Grid("ridges, 2^14 x 32", RIDGES, 14, 32, 4),
)


def designs(m: int, s: int) -> Iterator[verify.Design]:
    """Made anew for each cell, so that none inherits work from another."""
    yield verify.shift(verify.lattice(1 << m, vector(1 << m, s)))
    yield verify.baker(verify.shift(verify.lattice(1 << m, vector(1 << m, s))))
    yield verify.digital_shift(verify.sobol(m, s))
    yield verify.owen(verify.sobol(m, s))


def one_replicate(f: Integrand, m: int, s: int) -> float:
    return float(np.mean(f.function(qmc.Sobol(s, rng=0).random_base2(m))))


def cell(design: verify.Design, name: str, digits: int, unit: float) -> tuple[float, str]:
    start = perf_counter()
    value = verify.reference("variance", design, name, digits=digits).value
    cost = (perf_counter() - start) / unit
    shown = f"{cost:,.0f}" if cost >= 10 else f"{cost:.2g}"
    if value.grade == "estimated":
        return cost, f"{shown} ({float(value.error or 0) / float(value):.1%})"
    if value.grade == "certified" and 0 < float(value) < float(value.error or 0) * 10 ** (
        digits - 1
    ):
        return cost, f"{shown} (too few digits)"
    return cost, shown


def run(grid: Grid) -> None:
    print(f"\n{grid.title}\n")
    print("| integrand | one replicate | shift | baker | digital shift | owen |")
    print("|---" * 6 + "|")
    costs: list[float] = []
    for name in grid.names:
        unit = seconds(partial(one_replicate, read_integrand(name, grid.s), grid.m, grid.s), 3)
        cells = [cell(design, name, grid.digits, unit) for design in designs(grid.m, grid.s)]
        costs += [cost for cost, _ in cells]
        row = " | ".join(shown for _, shown in cells)
        print(f"| `{name}` | {1000 * unit:.3g} ms | {row} |", flush=True)
    print(f"\ngeometric mean {geometric_mean(costs):.3g}, worst {max(costs):,.0f}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("only", nargs="?", default="", help="run the grids that hold this text")
    only = parser.parse_args().only
    warnings.simplefilter("ignore")
    # Load the compiled loops, with integrands that are not in the grid.
    for design in designs(15, 3):
        verify.reference("variance", design, "sqrt(1 + x1)*exp(x2)*x3 + x1*x2", digits=3)
    for grid in GRIDS:
        if only in grid.title:
            run(grid)


if __name__ == "__main__":
    main()
