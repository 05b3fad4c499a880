"""One command at each limit of docs/limits.md: its time, its memory and its longest silence.

Words on the command line choose the rows whose names hold them. The whole run takes about an hour.
"""

import os
import shlex
import subprocess
import sys
import tempfile
from collections.abc import Callable
from itertools import pairwise
from pathlib import Path
from time import perf_counter

import numpy as np

from benchmarks.peak_memory import peak_megabytes, probed

RQMC = "-m verify "
JOBS = {
    "2^32 points": "reference points 'head(skip(sobol(32, 2), 2^32 - 4), 4)'",
    "21,201 dimensions": "check 'sobol(4, 21201)'",
    "2^26 coordinates in an array": "reference mean 'shift(head(\"large.npy\", 8))' -f x1",
    "2^26 coordinates in 1 GiB of text": "reference mean 'shift(head(\"large.txt\", 8))' -f x1",
    "2^28 sampled coordinates": "-c 'import verify; verify.owen(verify.sobol(24, 16)).sample()'",
    "2^32 points in a replicate": "estimate 'shift(lattice(2^32, [1]))' -f x1 --replicates 2",
    "the base 32,749": "reference t-value 'faure(32749, 1, 2)'",
    "64 bits in a net": "reference variance 'owen(polynomial_lattice(1033, [1, 800], digits=64))' "
    "-f x1*x2",
    "a formula of 100,000 characters": f"reference mean 'iid(1, 1)' -f {'+'.join(['x1'] * 33333)}",
    "60 levels of nesting": f"reference mean 'iid(1, 1)' -f {'abs(' * 59}x1{')' * 59}",
    "400,000 nodes": "reference mean 'iid(1, 1)' -f 'sum(j*x1, j, 1, 133000)'",
    "a design of 5,000,000 characters": "reference --from long.toml --output long.json",
    "the degree 1,000": "reference variance 'lhs(4, 1)' -f x1^1000",
    "1,000 digits": "reference variance 'lhs(4, 1)' -f 'exp(x1)' --digits 1000",
    "10^7 replicates": "estimate 'lhs(2, 1)' -f x1 --replicates 10000000",
    "10^6 cases": "reference --from many.toml --output many.json",
    "4,096 terms": "reference variance 'lhs(4, 4096)' -f 'sum(x[j], j, 1, s)'",
    "2^18 pairs of terms": "reference variance 'lhs(4, 512)' -f 'x1*sum(x[j], j, 2, s)'",
    "4,096 pieces": "reference variance 'lhs(4, 1)' -f 'floor(4096*x1)'",
    "the degree 255, digital shift": "reference variance 'digital_shift(sobol(4, 1))' -f x1^255",
    "2^28 points of a lattice": "reference variance 'shift(lattice(2^28, [1, 76543]))' -f x1*x2",
    "2^28 points of a net": "reference variance 'owen(sobol(28, 2))' -f x1*x2",
    "2^14 other points": "reference variance 'owen(halton(2^14, 2))' -f x1*x2",
    "2^17 other points, 10 dimensions": "reference discrepancy plain-17-10.npy --digits 8",
    "2^22 other points, 3 dimensions": "reference discrepancy plain-22-3.npy --digits 6",
    "2^32 evaluations of a kernel": "reference variance 'shift(korobov(2^24, 76543, 256))' "
    "-f 'prod(x[j], j, 1, s)'",
    "4,096 weights": "reference weights 'shift(head(lattice(5000, [1]), 4096))' -f x1 --digits 6",
    "128 exact weights": "reference weights 'shift(head(lattice(201, [1]), 128))' -f x1^2",
    "12 symbols": "reference variance 'lhs(4, 12)' -f "
    + "+".join(f"a{j}*x{j}" for j in range(1, 13))
    + "".join(f" --symbol '0 < a{j} < 1'" for j in range(1, 13)),
    "64 remainders": "reference variance 'shift(lattice(n, [1]))' -f '(x1 < 1/64)'",
    "a generator of 64": "reference variance 'shift(lattice(n, [1, 64]))' -f x1*x2",
    "2^22 cells": "reference variance 'shift(lattice(2^22, [1, 76543]))' -f 'sqrt(x1*x2)' "
    "--digits 6",
    "256 polygons": "reference variance 'lhs(4, 2)' -f 'floor(128*(x1 + x2))'",
    "the degree 40 on polygons": "reference variance 'lhs(4, 2)' -f 'max(x1 + x2 - 1, 0)^40'",
    "2^19 differences on polygons": "reference variance 'shift(lattice(2^19, [1, 76543]))' "
    "-f '(x1 + x2 < 1)'",
    "2^16 digital differences on polygons": "reference variance 'digital_shift(sobol(16, 2))' "
    "-f '(x1 + x2 < 1)'",
    "quadrature in 4 variables": "reference variance 'shift(korobov(5, 2, 4))' "
    "-f 'exp(x1*x2*x3*x4)' --digits 4",
    "moments of the degree 8": "reference moment 'linear_scramble(sobol(3, 1))' -f x1^8 --order 4",
    "order weights, 256 coordinates": "reference p-alpha 'korobov(1021, 76, 256)' --weight 1/j^2 "
    "--order-weight 1/k^2 --digits 10",
    "the spectral test, 40 coordinates": "reference spectral 'korobov(1048573, 76543, 40)'",
    "the error's law on 2^16 points": "reference moment 'shift(lattice(2^16, [1, 19463]))' "
    "-f x1*x2 --order 3",
}


def uniform(*shape: int) -> np.ndarray:
    return np.random.default_rng(0).random(shape)


def write_long_design(path: Path) -> None:
    n = 2**19
    entries = ",".join(f"{k}/{n}" for k in range(365_000))
    path.write_text(f'quantities = ["discrepancy"]\ndesigns = ["points([{entries}])"]\n')


def write_many_cases(path: Path) -> None:
    designs = [f"lhs({k}, 1)" for k in range(1, 1001)]
    integrands = [f"{k}*x1" for k in range(1, 1001)]
    path.write_text(f'quantities = ["variance"]\n{designs = }\n{integrands = }\n')


FILES: dict[str, Callable[[Path], None]] = {
    "large.npy": lambda path: np.save(path, uniform(2**23, 8)),
    "large.txt": lambda path: np.savetxt(path, uniform(2**23, 8) * 0.999, fmt="%.13f"),
    "plain-17-10.npy": lambda path: np.save(path, uniform(2**17, 10)),
    "plain-22-3.npy": lambda path: np.save(path, uniform(2**22, 3)),
    "long.toml": write_long_design,
    "many.toml": write_many_cases,
}


def measure(job: str, folder: Path) -> str:
    """The cells of the job's row."""
    for name, write in FILES.items():
        if name in job:
            write(folder / name)
    arguments = shlex.split(job if job.startswith("-c") else RQMC + job)
    command = probed(arguments)
    times = [perf_counter()]
    lines = []
    with subprocess.Popen(
        command, cwd=folder, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True
    ) as process:
        for line in process.stdout or ():
            times.append(perf_counter())
            lines.append(line.strip())
    megabytes = peak_megabytes(lines.pop())
    silence = max(later - earlier for earlier, later in pairwise(times))
    outcome = f"failed: {lines[-1][:200]}" if process.returncode else "answered"
    return f"{times[-1] - times[0]:.0f} | {megabytes:.0f} | {silence:.0f} | {outcome}"


def main() -> None:
    print(f"{os.cpu_count()} cores\n")
    print("| limit | seconds | MB | longest silence | outcome |\n|---|---|---|---|---|")
    for name, job in JOBS.items():
        if not sys.argv[1:] or any(word in name for word in sys.argv[1:]):
            with tempfile.TemporaryDirectory() as folder:
                print(f"| {name} | {measure(job, Path(folder))} |", flush=True)


if __name__ == "__main__":
    main()
