"""How often the audit fails a sound sampler, and how often it catches a faulty one."""

import argparse
from concurrent.futures import ProcessPoolExecutor

from scipy.stats import beta

import verify
from benchmarks.faulty_samplers import FAULTY
from verify.reading.designs import as_design

SOUND = [
    "linear_scramble(sobol(6, 2))",  # the heaviest tails
    "linear_scramble(faure(3, 2, 3))",
    "owen(sobol(4, 3))",
    "digital_shift(sobol(4, 2))",
    "digit_permutation(halton(12, 2))",
    "shift(lattice(13, [1, 8]))",
    "baker(shift(lattice(16, [1, 7])))",
    "lhs(8, 3)",
    "stratified(3, 2)",
    "antithetic(iid(4, 2))",
]


def false_alarm(task: tuple[str, int]) -> bool:
    design, seed = task
    return not verify.audit(as_design(design).sample(1000, seed=seed), design, seed=seed).passed


def caught(task: tuple[str, int]) -> bool:
    name, seed = task
    return not verify.audit(*FAULTY[name], seed=seed).passed


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--sound", type=int, default=300, help="audits of each sound design")
    parser.add_argument("--faulty", type=int, default=3, help="audits of each faulty sampler")
    parser.add_argument("--jobs", type=int)
    options = parser.parse_args()
    with ProcessPoolExecutor(options.jobs) as pool:
        alarms, total = 0, options.sound * len(SOUND)
        for k, design in enumerate(SOUND):
            tasks = [(design, k * options.sound + seed) for seed in range(options.sound)]
            count = sum(pool.map(false_alarm, tasks, chunksize=10))
            print(f"{design}: {count} false alarms in {options.sound}", flush=True)
            alarms += count
        bound = beta.ppf(0.95, alarms + 1, total - alarms)
        print(f"In all {alarms} in {total}; the rate is below {bound:.2g} with 95% confidence.\n")
        hits = 0
        for name in FAULTY:
            count = sum(pool.map(caught, [(name, seed) for seed in range(options.faulty)]))
            print(f"{name}: caught {count} of {options.faulty}", flush=True)
            hits += count
        print(f"In all {hits} of {len(FAULTY) * options.faulty}, on {len(FAULTY)} samplers.")


if __name__ == "__main__":
    main()
