"""Wall time and peak memory of each command, at a usual size and at ten times that or more."""

import os
import shlex
import subprocess
import sys
import tempfile
from pathlib import Path
from time import perf_counter

import numpy as np

import verify
from benchmarks.peak_memory import peak_megabytes, probed

PRODUCT = "-f 'prod(x[j], j, 1, 10)'"
JOBS = [
    ("--help", [""]),
    ("reference variance 'lhs(8, 2)' -f 'x1*x2'", [""]),
    (f"reference variance 'shift(korobov(2^{{}}, 76543, 10))' {PRODUCT}", [20, 24]),
    (f"reference variance 'owen(sobol({{}}, 10))' {PRODUCT}", [20, 24]),
    (f"reference variance 'digital_shift(sobol({{}}, 10))' {PRODUCT}", [20, 24]),
    ("check 'sobol({}, 8)' -f 'x1*x2'", [12, 16, 20]),
    ("check 'korobov(2^{}, 1571, 8)' -f 'x1*x2'", [12, 16, 20]),
    ("check 'halton({}, 4)'", [400, 4096]),
    ("check table-{}.npy", [16, 20]),
    ("estimate 'owen(sobol(20, 4))' -f 'exp(x1*x2) + x3*x4' --replicates {}", [100, 1000]),
    ("audit scipy:LatinHypercube --as 'lhs({}, 4)'", [64, 640]),
    ("reference --from cases-{}.toml --output values.json", [200, 2000]),
    ("verify {}", ["", "--thorough"]),
]


def prepare(folder: Path) -> None:
    for m in (16, 20):
        points = verify.korobov(2**m, 1571, 4).sample()[0]
        np.save(folder / f"table-{m}.npy", np.random.default_rng(0).permutation(points))
    for count in (200, 2000):
        designs = [f"lhs({n + 2}, 2)" for n in range(count)]
        text = f'quantities = ["variance"]\nintegrands = ["x1*x2"]\ndesigns = {designs}\n'
        (folder / f"cases-{count}.toml").write_text(text)


def measure(arguments: str, folder: str) -> tuple[float, float]:
    """Seconds, and the megabytes of the largest process."""
    command = probed(["-m", "verify", *shlex.split(arguments)])
    start = perf_counter()
    ran = subprocess.run(command, cwd=folder, capture_output=True, text=True)
    if ran.returncode:
        raise SystemExit(f"rqmc {arguments} failed:\n{ran.stderr}")
    return perf_counter() - start, peak_megabytes(ran.stdout.splitlines()[-1])


def main() -> None:
    print(f"{os.cpu_count()} cores\n\n| `rqmc ...` | N | seconds | MB |\n|---|---|---|---|")
    with tempfile.TemporaryDirectory() as folder:
        prepare(Path(folder))
        for job, sizes in JOBS:
            if all(word in job for word in sys.argv[1:]):
                times, peaks = zip(*(measure(job.format(size), folder) for size in sizes))
                cells = map(str, sizes), map("{:.1f}".format, times), map("{:.0f}".format, peaks)
                columns = " | ".join(" / ".join(cell) for cell in cells)
                print(f"| `{job.format('N')}` | {columns} |", flush=True)


if __name__ == "__main__":
    main()
