"""Results go to standard output, and everything else to standard error."""

import json
import sys
from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING

from pydantic_core import to_jsonable_python

from lbag.cli.tables import print_table

if TYPE_CHECKING:
    from lbag.cli.notation import Notation
    from lbag_client.models import Lightpath, Segment
    from lbag_client.traffic import RateBlocking

SIGNAL_HEADERS = ">GSNR dB", ">Spare dB"
_MOST_NAMED = 4


def print_json(value: object) -> None:
    print(json.dumps(to_jsonable_python(value), indent=2))


def print_blocking_by_rate(by_rate: Mapping[int, "RateBlocking"], notation: "Notation") -> None:
    print_table(
        [">" + notation.bandwidth_header("Rate"), ">Requests", ">Blocked", ">Blocking"],
        (
            (notation.bandwidth(rate), f"{of.requests:,}", f"{of.blocked:,}", f"{of.blocking:.3%}")
            for rate, of in by_rate.items()
        ),
    )


def note(message: str) -> None:
    print(message, file=sys.stderr)


def is_below_margin(signal: "Segment | Lightpath") -> bool:
    return signal.gsnr_db is not None and (signal.spare_db is None or signal.spare_db < 0)


def signal_cells(signal: "Segment | Lightpath") -> list[str]:
    """To stand under `SIGNAL_HEADERS`."""
    if signal.gsnr_db is None:
        return ["", ""]
    spare = "beyond a penalty table" if signal.spare_db is None else f"{signal.spare_db:.2f}"
    return [f"{signal.gsnr_db:.2f}", f"below margin: {spare}" if is_below_margin(signal) else spare]


def counted(count: int, thing: str) -> str:
    return f"{count:,} {thing}{'s' * (count != 1)}"


def some_of(names: Iterable[str]) -> str:
    different = list(dict.fromkeys(names))
    more = len(different) - _MOST_NAMED
    return ", ".join(different[:_MOST_NAMED]) + f" and {more:,} more" * (more > 0)


def kilometers(length_km: float | None) -> str:
    return "?" if length_km is None else f"{length_km:,.0f}"
