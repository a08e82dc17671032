"""Arrivals as CSV, written and read a row at a time."""

import csv
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from itertools import chain
from math import inf
from pathlib import Path

from lbag.errors import InvalidInput
from lbag.formats.csv_output import from_text, writing_table
from lbag.formats.parsing.text import blaming, encoding_of, tidy
from lbag.formats.reading import Notes
from lbag_client.models import NetworkDocument
from lbag_client.traffic import Arrival

COLUMNS = ("time", "source", "destination", "bandwidth", "holding_time")
_DELIMITERS = ",;\t|"
_HEADER_WITHIN_LINES = 20


@contextmanager
def recording(path: Path, arrivals: Iterable[Arrival]) -> Iterator[Iterator[Arrival]]:
    """Yields the same arrivals, and writes each one as it is taken."""

    def tapped(write: Callable[[Iterable[object]], object]) -> Iterator[Arrival]:
        for a in arrivals:
            write((a.time, a.source, a.destination, a.bandwidth, a.holding_time))
            yield a

    with writing_table(path, COLUMNS) as write:
        yield tapped(write)


def read_trace(path: Path, network: NetworkDocument) -> Iterator[Arrival]:
    nodes, latest = {node.id for node in network.nodes}, 0.0
    with blaming(path):
        for line, (time, source, destination, bandwidth, holding_time) in _rows(path):
            where = f"line {line}"
            arrival = Arrival(
                _number(time, f"{where}, time"),
                _node(source, nodes, f"{where}, source"),
                _node(destination, nodes, f"{where}, destination"),
                _bandwidth(bandwidth, network.capacity, f"{where}, bandwidth"),
                _number(holding_time, f"{where}, holding_time"),
            )
            if arrival.source == arrival.destination:
                raise InvalidInput(where, f"{arrival.source!r} is both source and destination")
            if arrival.time < latest:
                raise InvalidInput(where, f"time {time} is before the row above; sort by time")
            latest = arrival.time
            yield arrival


def _rows(path: Path) -> Iterator[tuple[int, Sequence[str]]]:
    """Line numbers, and cells in the order of `COLUMNS`."""
    try:
        with path.open("rb") as raw:
            encoding = encoding_of(raw, Notes())  # A wrong guess shows as an unknown node.
        with path.open(encoding=encoding, newline="") as file:
            skipped, delimiter, positions = _find_header(file)
            reader = csv.reader(file, delimiter=delimiter, skipinitialspace=True)
            for cells in reader:
                if any(map(str.strip, cells)):
                    padded = list(chain(cells, [""] * max(positions)))
                    yield skipped + reader.line_num, [padded[index] for index in positions]
    except (UnicodeError, LookupError, csv.Error) as error:
        raise InvalidInput("", f"is not CSV in UTF-8, UTF-16 or Windows-1252: {error}") from None


def _find_header(lines: Iterator[str]) -> tuple[int, str, list[int]]:
    for number, line in zip(range(1, _HEADER_WITHIN_LINES + 1), lines, strict=False):
        for delimiter in _DELIMITERS:
            cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])
            names = ["_".join(cell.lower().split()) for cell in cells]
            if set(COLUMNS) <= set(names):
                return number, delimiter, [names.index(column) for column in COLUMNS]
    raise InvalidInput("", f"has no header with the columns {', '.join(COLUMNS)}")


def _number(cell: str, where: str) -> float:
    try:
        value = float(cell.replace(",", "."))
    except ValueError:
        value = inf
    if not 0 <= value < inf:
        raise InvalidInput(where, f"{cell!r} is not a number, 0 or more")
    return value


def _bandwidth(cell: str, capacity: int, where: str) -> int:
    value = _number(cell, where)
    if not (value.is_integer() and 1 <= value <= capacity):
        raise InvalidInput(where, f"{cell!r} is not a whole number from 1 to {capacity}")
    return int(value)


def _node(cell: str, nodes: set[str], where: str) -> str:
    name = from_text(cell)
    if name not in nodes and (name := tidy(name)) not in nodes:
        raise InvalidInput(where, f"there is no node {name!r}")
    return name
