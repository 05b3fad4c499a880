"""Compiled work on all cores. Results come in order, so they do not depend on the threads."""

import os
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from functools import partial
from itertools import chain, islice, pairwise
from typing import TypeVar

T = TypeVar("T")

_MOST_THREADS = 8
_SLICE = 1 << 16


def thread_count() -> int:
    """``RQMC_THREADS``, or the cores that this process may use."""
    asked = os.environ.get("RQMC_THREADS", "")
    if asked.isdecimal() and int(asked):
        return int(asked)
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return min(cores or 1, _MOST_THREADS)


def in_threads(jobs: Iterable[Callable[[], T]]) -> Iterator[T]:
    """The result of each job. No job may use FLINT, whose precision all threads share."""
    threads = thread_count()
    jobs = iter(jobs)
    first = list(islice(jobs, 2))
    if threads == 1 or len(first) < 2:
        yield from (job() for job in chain(first, jobs))
        return
    with ThreadPoolExecutor(threads) as pool:
        running: deque[Future[T]] = deque()
        for job in chain(first, jobs):
            running.append(pool.submit(job))
            if len(running) > threads:
                yield running.popleft().result()
        while running:
            yield running.popleft().result()


def in_slices(loop: Callable[[int, int], None], count: int) -> None:
    """Run a loop, which takes its first number and its end, over the numbers below ``count``."""
    ends = [*range(0, count, _SLICE), count]
    deque(in_threads(partial(loop, *each) for each in pairwise(ends)), maxlen=0)
