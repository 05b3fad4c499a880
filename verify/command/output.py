"""Results go to standard output; progress, notes and errors to standard error."""

import json
import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from itertools import combinations
from pathlib import Path
from time import monotonic
from typing import Any

from rich.console import Console
from rich.progress import BarColumn, MofNCompleteColumn, Progress, TextColumn, TimeRemainingColumn

from proofs.progress import reporting_to
from verify.command.heartbeat import note_progress
from verify.command.writing import check_writable, is_same_file, write_atomically
from verify.errors import InputError
from verify.rendering.blocks import Block
from verify.rendering.terminal import as_lines
from verify.results.charts import Chart

_PIPED_WIDTH = 120
_QUIET_SECONDS = 2


def show(blocks: Iterable[Block]) -> None:
    console = Console(
        highlight=False,
        emoji=False,
        markup=False,
        width=None if sys.stdout.isatty() else _PIPED_WIDTH,
    )
    sys.stdout.write("".join(line + "\n" for line in as_lines(blocks, console)))


def show_json(document: Any) -> None:
    sys.stdout.write(json.dumps(document, indent=2) + "\n")


def tell(*notes: str) -> None:
    for note in dict.fromkeys(notes):
        sys.stderr.write("".join(c if c.isprintable() else " " for c in note) + "\n")


def check_outputs(*paths: Path | None) -> None:
    """Call it once the inputs are read, and before the long work."""
    named = [path for path in paths if path]
    for path in named:
        check_writable(path)
    for first, second in combinations(named, 2):
        if is_same_file(first, second):
            raise InputError(f"two outputs would both go to {second}; name a file for each")


@contextmanager
def progress(what: str) -> Iterator[Callable[[int, int], None]]:
    """A bar in a terminal, or a line now and then in a log; only once the work proves long."""
    columns = TextColumn(what), BarColumn(), MofNCompleteColumn(), TimeRemainingColumn()
    bar = Progress(
        *columns,
        console=Console(stderr=True),
        transient=True,
        auto_refresh=False,
        redirect_stdout=False,
        redirect_stderr=False,
    )
    task, due = bar.add_task(what), monotonic() + _QUIET_SECONDS

    def update(done: int, total: int) -> None:
        nonlocal due
        if monotonic() < due:
            return
        note_progress()
        if sys.stderr.isatty():
            bar.start()
            bar.update(task, completed=done, total=total, refresh=True)
            due = monotonic() + 0.1
        else:
            tell(f"{what}: {done} of {total}")
            due = monotonic() + 10

    try:
        yield update
    finally:
        if bar.live.is_started:
            bar.stop()


@contextmanager
def deriving() -> Iterator[None]:
    """Show the progress of each long step of a derivation."""
    with progress("Deriving, parts done") as update, reporting_to(update):
        yield


def check_plot(path: Path | None) -> None:
    if path:
        from verify.rendering.plots import picture_format

        picture_format(path)


def write_plot(path: Path, chart: Chart) -> None:
    from verify.rendering import plots

    write_atomically(path, plots.saved(plots.drawn(chart), plots.picture_format(path)))


def write_page(path: Path, title: str, blocks: Iterable[Block]) -> None:
    from verify.rendering.page import page

    write_atomically(path, page(title, blocks))
