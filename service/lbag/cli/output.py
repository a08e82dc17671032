"""Results go to standard output, and everything else to standard error."""

import json
import sys
from collections.abc import Mapping, Sequence
from itertools import groupby
from typing import TYPE_CHECKING

from pydantic_core import to_jsonable_python

from lbag.cli.tables import print_table

if TYPE_CHECKING:
    from lbag_client.traffic import RateBlocking


def print_json(value: object) -> None:
    print(json.dumps(to_jsonable_python(value), indent=2))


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
