"""Results go to standard output, and everything else to standard error."""

import json
import sys
from collections.abc import Iterable, Mapping, Sequence
from itertools import groupby
from typing import TYPE_CHECKING

from pydantic_core import to_jsonable_python
from rich import box
from rich.console import Console
from rich.table import Column, Table
from rich.text import Text

if TYPE_CHECKING:
    from lbag_client.traffic import RateBlocking

_UNLIMITED = 100_000


def print_json(value: object) -> None:
    print(json.dumps(to_jsonable_python(value), indent=2))


def print_table(headers: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """A header that starts with `>` is over numbers, which line up on the right."""
    columns = [
        Column(name.lstrip(">"), justify="right" if name[0] == ">" else "left", overflow="fold")
        for name in headers
    ]
    table = Table(*columns, box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    for row in rows:
        table.add_row(*(Text(str(cell)) for cell in row))  # As Text, a name is never markup.
    # In a pipe, a row stays on one line.
    Console(width=None if sys.stdout.isatty() else _UNLIMITED).print(table)


def print_blocking_by_rate(by_rate: Mapping[int, "RateBlocking"]) -> None:
    print_table(
        [">Rate", ">Requests", ">Blocked", ">Blocking"],
        (
            (rate, f"{of.requests:,}", f"{of.blocked:,}", f"{of.blocking:.3%}")
            for rate, of in by_rate.items()
        ),
    )


def note(message: str) -> None:
    print(message, file=sys.stderr)


def ranges(numbers: Sequence[int]) -> str:
    """Rising numbers in short: 0-3, 7."""
    runs = [
        [number for _, number in run]
        for _, run in groupby(enumerate(numbers), lambda pair: pair[1] - pair[0])
    ]
    return ", ".join(f"{run[0]}-{run[-1]}" if run[1:] else str(run[0]) for run in runs) or "none"


def kilometers(length_km: float | None) -> str:
    return "?" if length_km is None else f"{length_km:,.0f}"
