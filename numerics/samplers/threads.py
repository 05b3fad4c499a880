"""Compiled loops on all cores. Each fills its own part of an array, so the bits stay the same."""

import os
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from multiprocessing import parent_process

_MOST_THREADS = 8


def _thread_count() -> int:
    if (asked := os.environ.get("RQMC_THREADS", "")).isdecimal() and int(asked):
        return int(asked)
    if parent_process():  # the other cores have workers of their own
        return 1
    usable = os.sched_getaffinity(0) if hasattr(os, "sched_getaffinity") else None
    return min(len(usable) if usable else os.cpu_count() or 1, _MOST_THREADS)


def for_each(job: Callable[[int], None], count: int) -> None:
    with ThreadPoolExecutor(_thread_count()) as pool:
        list(pool.map(job, range(count)))
