"""Run work in processes that can be killed, so that a crash or a hang costs one piece only."""

import multiprocessing
import os
import signal
import sys
import threading
import time
import warnings
from collections import deque
from collections.abc import Callable, Generator, Sequence
from multiprocessing.connection import Connection, wait
from typing import Any, Literal, TypeVar

T = TypeVar("T")
R = TypeVar("R")
Lost = Literal["crashed", "timed out"]


def can_fork() -> bool:
    return sys.platform == "linux" and not multiprocessing.current_process().daemon


def process_context() -> Any:
    return multiprocessing.get_context("fork" if can_fork() else "spawn")


def start(worker: Any) -> None:
    # Python warns of forking beside threads; ours (a progress bar, idle BLAS) hold nothing the
    # child needs.
    with warnings.catch_warnings(action="ignore", category=DeprecationWarning):
        worker.start()


def become_worker() -> None:
    """Leave Ctrl-C to the parent, and never outlive it, however it ends."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    for name in ("SIGTERM", "SIGHUP"):
        if hasattr(signal, name) and callable(signal.getsignal(getattr(signal, name))):
            signal.signal(getattr(signal, name), signal.SIG_DFL)  # the handler is the parent's
    threading.Thread(target=_end_with_parent, daemon=True).start()


def _end_with_parent() -> None:
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)


def _serve(pipe: Connection, parent_end: Connection, function: Callable[[Any], Any]) -> None:
    become_worker()
    parent_end.close()
    try:
        while True:
            pipe.send(function(pipe.recv()))
    except (EOFError, BrokenPipeError):  # the parent has gone
        return


def isolated(
    function: Callable[[T], R], pieces: Sequence[T], jobs: int, timeout: float
) -> Generator[tuple[int, R | Lost], None, None]:
    """Each piece's index and result, as they finish. A lost worker is replaced."""
    pending, processes = deque(enumerate(pieces)), dict[Any, Any]()
    busy: dict[Any, tuple[int, float]] = {}

    def dismiss(pipe: Any) -> None:
        processes[pipe].kill()
        processes.pop(pipe).join()
        pipe.close()

    try:
        while pending or busy:
            while pending and len(busy) < jobs:
                if (pipe := next((p for p in processes if p not in busy), None)) is None:
                    pipe, far_end = multiprocessing.Pipe()
                    process = process_context().Process(
                        target=_serve, args=(far_end, pipe, function)
                    )
                    start(process)
                    processes[pipe] = process
                    far_end.close()
                index, piece = pending.popleft()
                pipe.send(piece)
                busy[pipe] = index, time.monotonic() + timeout
            ready = wait(
                list(busy),
                max(0.0, min(deadline for _, deadline in busy.values()) - time.monotonic()),
            )
            for pipe, (index, deadline) in list(busy.items()):
                if pipe in ready or time.monotonic() >= deadline:
                    del busy[pipe]
                    try:
                        result: Any = pipe.recv() if pipe in ready else "timed out"
                    except (EOFError, OSError):
                        result = "crashed"
                    if isinstance(result, str) and result in ("crashed", "timed out"):
                        dismiss(pipe)
                    yield index, result
    finally:
        for pipe in list(processes):
            dismiss(pipe)


def within(timeout: float, function: Callable[[T], R], piece: T) -> R | Lost:
    """For workers that may start no process: a thread that hangs is left behind."""
    outcome: list[R] = []
    thread = threading.Thread(target=lambda: outcome.append(function(piece)), daemon=True)
    thread.start()
    thread.join(timeout)
    return outcome[0] if outcome else "timed out" if thread.is_alive() else "crashed"
