"""Progress on standard error: a bar on a terminal, and a line now and then in a log."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from rich.console import Console
from rich.progress import BarColumn, MofNCompleteColumn, Progress, TextColumn, TimeRemainingColumn

from lbag.cli.output import note

_SECONDS_BETWEEN_LINES = 5


@contextmanager
def showing_progress(total: int, things: str) -> Iterator[Callable[[int, str], None]]:
    """Yields a function to call with how many things are done, and a remark."""
    if not sys.stderr.isatty():
        yield _line_writer(total, things)
        return
    remarks = TextColumn("{task.description}", markup=False)
    columns = BarColumn(), MofNCompleteColumn(), TimeRemainingColumn(), remarks
    with Progress(
        *columns, console=Console(stderr=True), transient=True, redirect_stdout=False
    ) as bar:
        task = bar.add_task("", total=total)
        yield lambda done, remark: bar.update(task, completed=done, description=remark)


def _line_writer(total: int, things: str) -> Callable[[int, str], None]:
    written_at = time.monotonic()

    def write(done: int, remark: str) -> None:
        nonlocal written_at
        if done == total or time.monotonic() > written_at + _SECONDS_BETWEEN_LINES:
            written_at = time.monotonic()
            note(f"{done:,} of {total:,} {things}  {remark}".rstrip())

    return write
