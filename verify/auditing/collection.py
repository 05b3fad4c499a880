"""Call a sampler where it cannot take us down with it: it may raise, print, hang or crash."""

import multiprocessing
import os
import sys
import threading
import time
from collections.abc import Mapping, Sequence
from functools import partial
from multiprocessing.connection import Connection
from typing import Any

import numpy as np

from numerics.randomness.streams import Array
from verify.auditing.adapters import Draw, load
from verify.auditing.evidence import Finding, fault
from verify.errors import InputError, shorten
from verify.runs.isolation import become_worker, can_fork, process_context, start

_IMPORT_SECONDS = 120
PATIENCE = 30.0
"""Seconds after which a slow sampler is audited on the replicates so far."""


def _as_points(result: Any, n: int, s: int) -> Array | str:
    """The points, or what is wrong with them."""
    try:
        points = np.asarray(result)
        if points.dtype.kind not in "fiuO" or result is None:
            raise TypeError
        points = points.astype(np.float64)
    except (TypeError, ValueError):
        return f"it returned {shorten(repr(result))}, which is no array of real numbers"
    if points.shape in ((n, s), (1, n, s)) or (s == 1 and points.shape == (n,)):
        return points.reshape(n, s)
    return f"it returned shape {points.shape}" + ", which is transposed" * (points.shape == (s, n))


def _serve(
    pipe: Connection,
    sampler: Draw | str,
    options: Mapping[str, Any],
    n: int,
    s: int,
    seeds: Sequence[int],
    own_process: bool,
) -> None:
    if own_process:
        become_worker()
        os.dup2(2, 1)  # whatever it prints must not spoil the report
        sys.stdout = sys.stderr
    try:
        draw = load(sampler, options) if isinstance(sampler, str) else partial(sampler, **options)
    except InputError as error:
        pipe.send(str(error))
        return
    pipe.send(None)
    for seed in seeds:
        try:
            result = _as_points(draw(n, s, seed), n, s)
        except BaseException as error:
            result = f"it raised {type(error).__name__}: {shorten(error, 200)}"
        try:
            pipe.send(result)
        except OSError:  # the audit has stopped listening
            return


def _worker(sampler: Draw | str, args: tuple[Any, ...]) -> Any:
    """A process where one can be had; a thread cannot be stopped, only left behind."""
    if not can_fork() and (
        multiprocessing.current_process().daemon or not isinstance(sampler, str)
    ):
        return threading.Thread(target=_serve, args=(*args, False), daemon=True)
    return process_context().Process(target=_serve, args=(*args, True))


def collect(
    sampler: Draw | str,
    options: Mapping[str, Any],
    n: int,
    s: int,
    seeds: Sequence[int],
    timeout: float,
    patience: float,
) -> tuple[list[Array], Finding | None]:
    """The replicates, as far as the sampler got; and a finding if it broke down."""
    receiver, sender = multiprocessing.Pipe(duplex=False)
    worker = _worker(sampler, (sender, sampler, options, n, s, seeds))
    start(worker)
    in_thread = isinstance(worker, threading.Thread)
    if not in_thread:
        sender.close()
    replicates: list[Array] = []

    def receive(seconds: float) -> Any:
        try:
            return (
                receiver.recv()
                if receiver.poll(seconds)
                else f"it gave no answer within {seconds:g} seconds"
            )
        except EOFError:
            return "it ended the process"

    try:
        if (trouble := receive(max(timeout, _IMPORT_SECONDS))) is not None:
            raise InputError(
                trouble if not trouble.startswith("it ") else f"cannot load the sampler: {trouble}"
            )
        deadline = time.monotonic() + patience
        for seed in seeds:
            result = receive(timeout)
            if isinstance(result, str):
                cause = (
                    "an endless loop, or a sampler slower than --timeout"
                    if "no answer" in result
                    else "a fault in the sampler, or other arguments than (n, s, seed)"
                )
                return replicates, fault(
                    "call", result, f"an array of shape ({n}, {s})", f"seed {seed}", cause
                )
            replicates.append(result)
            if time.monotonic() > deadline and len(replicates) > 2:
                break
        return replicates, None
    finally:
        if not in_thread:
            worker.kill()
            worker.join()
        receiver.close()
