"""Time us beside the peers, in one warm process, and print the ratios."""

import argparse
import platform
import warnings
from collections.abc import Callable, Iterator
from functools import partial
from importlib.metadata import version
from time import perf_counter
from typing import Any, NamedTuple

import numpy as np
import qmcpy
from scipy.stats import qmc

import verify

Work = Callable[[], Any]
N = 1 << 20
BLOCK = 1 << 13
PRODUCT = "prod(x[j], j, 1, 10)"
SQUARES = "prod(x[j]^2, j, 1, 10)"


class Row(NamedTuple):
    work: str
    ours: Work
    peer: str
    theirs: Callable[[], float]
    target: float | None


def seconds(work: Work, repeats: int = 7) -> float:
    """The best of several runs after a first; no design is kept from one run to the next."""
    times = []
    while len(times) <= repeats and (len(times) < 2 or sum(times) < 10):
        start = perf_counter()
        work()
        times.append(perf_counter() - start)
    return min(times[1:])


def vector(n: int, s: int) -> list[int]:
    return [pow(76543, j, n) for j in range(s)]


def variance_in_floats(power: int) -> float:
    """Of the product of ten coordinates, each to the power 1 or 2."""
    total = 0.0
    for start in range(0, N, BLOCK):
        i, product = np.arange(start, start + BLOCK), np.ones(BLOCK)
        for z in vector(N, 10):
            d = (i * z & N - 1) / N
            w = d * (1 - d)
            product *= 1 / 3 - w / 2 if power == 1 else 1 / 5 - w * (1 / 2 + w / 6)
        total += product.sum()
    return float(total / N - (power + 1.0) ** -20)


def product_of(x: Any) -> Any:
    return x.prod(axis=-1)


def scipy_loop(m: int, s: int, replicates: int) -> list[float]:
    return [product_of(qmc.Sobol(s, rng=k).random_base2(m)).mean() for k in range(replicates)]


def estimates() -> Iterator[Row]:
    for m, s, replicates in ((10, 10, 1000), (16, 10, 64), (20, 4, 8), (20, 10, 8)):
        yield Row(
            f"`estimate` under `owen`, 2^{m} x {s}, {replicates} replicates",
            partial(verify.estimate, f"owen(sobol({m}, {s}))", product_of, replicates=replicates),
            "a SciPy loop",
            partial(seconds, partial(scipy_loop, m, s, replicates)),
            1,
        )


def unstructured() -> Iterator[Row]:
    def ours(quantity: str, x: Any, **options: Any) -> Work:
        return lambda: verify.reference(quantity, verify.points(x), digits=10, **options)

    rng = np.random.default_rng(0)
    for s, kind in ((2, "L2-star"), (4, "MD"), (8, "CD"), (8, "WD"), (16, "CD")):
        x = rng.random((1 << 13, s))
        theirs = partial(seconds, partial(qmc.discrepancy, x, method=kind), 2)
        work = f"certified {kind} discrepancy, 2^13 x {s} unstructured"
        yield Row(work, ours("discrepancy", x, kind=kind), "SciPy", theirs, 3)
    x = rng.random((1 << 13, 8))
    for name in ("shift", "owen"):
        yield Row(
            f"certified variance of `mc2` under `{name}`, 2^13 x 8 unstructured",
            ours("variance", x, f="mc2", randomize=name),
            "SciPy's CD",
            partial(seconds, partial(qmc.discrepancy, x), 2),
            3,
        )


def one_scipy_replicate() -> float:
    return float(qmc.Sobol(10, rng=0).random_base2(20).prod(axis=1).mean())


def nested_in_qmcpy() -> Any:
    return qmcpy.DigitalNetB2(16, seed=0, randomize="NUS").gen_samples(1 << 14)


def linear_in_peers() -> float:
    return min(
        seconds(lambda: qmc.Sobol(16, rng=0).random_base2(20)),
        seconds(lambda: qmcpy.DigitalNetB2(16, seed=0).gen_samples(N)),
    )


def rows() -> Iterator[Row]:
    def lattice(n: int, s: int) -> verify.Design:
        return verify.lattice(n, vector(n, s))

    def linear() -> Any:
        return verify.linear_scramble(verify.sobol(20, 16)).sample()

    yield Row(
        "exact variance, shifted lattice, 2^20 x 10",
        lambda: verify.reference("variance", verify.shift(lattice(N, 10)), PRODUCT),
        "NumPy floats, in blocks",
        lambda: seconds(lambda: variance_in_floats(1)),
        0.2,
    )
    yield Row(
        "the same with each factor squared",
        lambda: verify.reference("variance", verify.shift(lattice(N, 10)), SQUARES),
        "NumPy floats, in blocks",
        lambda: seconds(lambda: variance_in_floats(2)),
        0.2,
    )
    yield Row(
        "exact variance, `owen(sobol(20, 10))`",
        lambda: verify.reference("variance", "owen(sobol(20, 10))", PRODUCT),
        "20,000 SciPy replicates",
        lambda: 20_000 * seconds(one_scipy_replicate),
        1000,
    )
    points = lattice(1 << 14, 8).sample()[0]
    yield Row(
        "exact wrap-around discrepancy, lattice, 2^14 x 8",
        lambda: verify.reference("discrepancy", lattice(1 << 14, 8), kind="WD"),
        "SciPy",
        lambda: seconds(lambda: qmc.discrepancy(points, method="WD"), 1),
        100,
    )
    yield Row(
        "`owen`, 2^14 x 16",
        lambda: verify.owen(verify.sobol(14, 16)).sample(),
        "QMCPy",
        lambda: seconds(nested_in_qmcpy, 1),
        1000,
    )
    yield Row("`linear_scramble`, 2^20 x 16", linear, "SciPy or QMCPy", linear_in_peers, 1.3)
    yield Row(
        "`linear_scramble`, 2^20 x 16",
        linear,
        "filling the array",
        lambda: seconds(lambda: np.full((N, 16), 0.5)),
        None,
    )
    yield Row(
        "shifted lattice, 2^20 x 16",
        lambda: verify.shift(lattice(N, 16)).sample(),
        "QMCPy",
        lambda: seconds(lambda: qmcpy.Lattice(16, seed=0).gen_samples(N)),
        30,
    )
    yield Row(
        "`lhs`, 2^20 x 16",
        lambda: verify.lhs(N, 16).sample(),
        "SciPy",
        lambda: seconds(lambda: qmc.LatinHypercube(16, rng=0).random(N)),
        3,
    )
    yield Row(
        "2,000 linear scrambles, 256 x 4",
        lambda: verify.linear_scramble(verify.sobol(8, 4)).sample(2000),
        "QMCPy",
        lambda: seconds(lambda: qmcpy.DigitalNetB2(4, seed=0, replications=2000).gen_samples(256)),
        10,
    )
    yield from estimates()
    yield from unstructured()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("only", nargs="?", default="", help="run the rows that hold this text")
    only = parser.parse_args().only
    warnings.simplefilter("ignore")
    libraries = (f"{name} {version(name)}" for name in ("numpy", "scipy", "qmcpy", "numba"))
    print(f"Python {platform.python_version()}, {', '.join(libraries)}\n")
    print("| work | ours | against | theirs | ratio | target |\n|---|---|---|---|---|---|")
    for row in rows():
        if only in row.work:
            ours, theirs = seconds(row.ours), row.theirs()
            missed = ", missed" if row.target and theirs / ours < row.target else ""
            print(
                f"| {row.work} | {ours:.2g} s | {row.peer} | {theirs:.3g} s | "
                f"{theirs / ours:.{1 if theirs > 10 * ours else 2}f} | {row.target or ''}{missed} "
                "|",
                flush=True,
            )


if __name__ == "__main__":
    main()
