"""Call a sampler where it cannot take us down with it: it may raise, print, hang or crash."""

import multiprocessing
import os
import sys
import threading
import time
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from math import inf
from multiprocessing.connection import Connection
from multiprocessing.process import BaseProcess
from typing import Any, NamedTuple

import numpy as np

from numerics.errors import RunError
from numerics.randomness.constants import Array
from numerics.samplers.function import Draw, as_points
from verify.auditing.evidence import Finding, fault
from verify.comparing.isolation import become_worker, can_fork, process_context, start
from verify.errors import InputError, shorten
from verify.reading.samplers import load
from verify.wording import option

_IMPORT_SECONDS = 120
PATIENCE = 30.0
"""Seconds after which a slow sampler is audited on the replicates so far."""


class _Trouble(NamedTuple):
    """What a sampler did in place of giving points."""

    seen: str
    timed_out: bool = False


class Call(NamedTuple):
    seed: int
    keywords: Mapping[str, int] = {}

    def __str__(self) -> str:
        return ", ".join([f"seed {self.seed}", *(f"{k} = {v}" for k, v in self.keywords.items())])


def _as_points(result: object, n: int, s: int) -> Array | _Trouble:
    """The points, or what is wrong with them."""
    try:
        return as_points(result, n, s)
    except RunError as fault:
        return _Trouble(f"it {fault}")


def _serve(
    pipe: Connection,
    sampler: Draw | str,
    options: Mapping[str, Any],
    n: int,
    s: int,
    calls: Sequence[Call],
    own_process: bool,
) -> None:
    if own_process:
        become_worker()
        os.dup2(2, 1)  # whatever it prints must not spoil the report
        sys.stdout = sys.stderr
    draw: Callable[..., Any]
    try:
        draw = load(sampler, options) if isinstance(sampler, str) else partial(sampler, **options)
    except InputError as error:
        pipe.send(error)
        return
    pipe.send(None)
    for seed, keywords in calls:
        try:
            result = _as_points(draw(n, s, seed, **keywords), n, s)
        except RunError as error:  # that of a program, which says it in full
            result = _Trouble(f"it {error}")
        except BaseException as error:
            result = _Trouble(f"it raised {type(error).__name__}: {shorten(error, 200)}")
        try:
            pipe.send(result)
        except OSError:  # the audit has stopped listening
            return


def _worker(sampler: Draw | str, args: tuple[object, ...]) -> threading.Thread | BaseProcess:
    """A process where one can be had; a thread cannot be stopped, only left behind."""
    if not can_fork() and (
        multiprocessing.current_process().daemon or not isinstance(sampler, str)
    ):
        return threading.Thread(target=_serve, args=(*args, False), daemon=True)
    return process_context().Process(target=_serve, args=(*args, True))


@dataclass(frozen=True)
class Subject:
    """A sampler that can be called."""

    draw: Draw | str
    options: Mapping[str, Any]
    timeout: float
    keyword: str | None = None
    """That of a start index."""
    reach: int = 0
    """The farthest start to ask for."""
    is_traceable: bool = True

    def collect(
        self, n: int, s: int, calls: Sequence[Call], patience: float = inf
    ) -> tuple[list[Array], Finding | None]:
        """The replicates, as far as the sampler got; and a finding if it broke down."""
        receiver, sender = multiprocessing.Pipe(duplex=False)
        worker = _worker(self.draw, (sender, self.draw, self.options, n, s, calls))
        start(worker)
        if isinstance(worker, BaseProcess):
            sender.close()
        replicates: list[Array] = []
        try:
            loaded = _receive(receiver, max(self.timeout, _IMPORT_SECONDS))
            if isinstance(loaded, InputError):
                raise loaded
            if isinstance(loaded, _Trouble):
                raise InputError(f"cannot load the sampler: {loaded.seen}")
            deadline = time.monotonic() + patience
            for call in calls:
                result = _receive(receiver, self.timeout)
                if isinstance(result, _Trouble):
                    expected = f"an array of shape ({n}, {s})"
                    return replicates, fault(
                        "call", result.seen, expected, str(call), _cause(result)
                    )
                replicates.append(np.asarray(result))
                if time.monotonic() > deadline and len(replicates) > 4:
                    break
            return replicates, None
        finally:
            if isinstance(worker, BaseProcess):
                worker.kill()
                worker.join()
            receiver.close()


def _receive(pipe: Connection, seconds: float) -> object:
    if not pipe.poll(seconds):
        return _Trouble(f"it gave no answer within {seconds:g} seconds", timed_out=True)
    try:
        return pipe.recv()
    except EOFError:
        return _Trouble("it ended the process")


def _cause(trouble: _Trouble) -> str:
    if trouble.timed_out:
        return f"an endless loop, or a sampler slower than {option('timeout')}"
    return "a fault in the sampler, or other arguments than (n, s, seed)"
