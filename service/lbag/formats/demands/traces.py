"""Arrivals as CSV, written and read a row at a time."""

import csv
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from itertools import chain, islice
from pathlib import Path
from typing import NamedTuple

from lbag.errors import InvalidInput
from lbag.formats.csv_output import from_text, writing_table
from lbag.formats.parsing.delimited import parse_delimited, starts_a_comment
from lbag.formats.parsing.limits import DEMAND_ROWS
from lbag.formats.parsing.numbers import NumberStyle
from lbag.formats.parsing.text import blaming, encoding_of, tidy
from lbag.formats.reading import Notes, Reading
from lbag.formats.tables import headers
from lbag.formats.tables.amounts import column_styles
from lbag.formats.tables.kinds import Column, Kind, Search
from lbag.formats.tables.roles import find_roles
from lbag_client.models import NetworkDocument
from lbag_client.traffic import Arrival

COLUMNS = ("time", "source", "destination", "bandwidth", "holding_time")
_TRACE = Kind(
    "arrivals",
    "",
    (
        Column("time", ["time", "arrivaltime arrival"], required=True, numeric=True),
        Column("source", ["source", "src from"], required=True),
        Column("destination", ["destination", "dst dest target to"], required=True),
        Column("bandwidth", ["bandwidth", "units"], required=True, numeric=True),
        Column("holding_time", ["holdingtime", "holding duration"], required=True, numeric=True),
    ),
)
_LINES_SAMPLED = 2_000


class _Layout(NamedTuple):
    header_line: int
    separator: str
    positions: list[int]
    styles: list[NumberStyle]


@contextmanager
def recording(path: Path, arrivals: Iterable[Arrival]) -> Iterator[Iterator[Arrival]]:
    """Yields the same arrivals, and writes each one as it is taken."""

    def tapped(write: Callable[[Iterable[object]], object]) -> Iterator[Arrival]:
        for a in arrivals:
            write((a.time, a.source, a.destination, a.bandwidth, a.holding_time))
            yield a

    with writing_table(path, COLUMNS) as write:
        yield tapped(write)


def read_trace(path: Path, network: NetworkDocument, how: Reading) -> Iterator[Arrival]:
    nodes, latest = {node.id for node in network.nodes}, 0.0
    with blaming(path), _text(path, how) as file:
        top = list(islice(file, _LINES_SAMPLED))
        layout = _layout(top, Search(_TRACE, replace(how, columns=()), Notes(), nodes))
        for line, cells in _rows(chain(top, file), layout, nodes):
            time, source, destination, bandwidth, holding_time = cells
            where, styles = f"line {line}", layout.styles
            arrival = Arrival(
                _number(time, styles[0], f"{where}, time"),
                _node(source, nodes, f"{where}, source"),
                _node(destination, nodes, f"{where}, destination"),
                _bandwidth(bandwidth, styles[3], network.capacity, f"{where}, bandwidth"),
                _number(holding_time, styles[4], f"{where}, holding_time"),
            )
            if arrival.source == arrival.destination:
                raise InvalidInput(where, f"{arrival.source!r} is both source and destination")
            if arrival.time < latest:
                raise InvalidInput(where, f"time {time} is before the row above; sort by time")
            latest = arrival.time
            yield arrival


@contextmanager
def _text(path: Path, how: Reading) -> Iterator[Iterator[str]]:
    try:
        with path.open("rb") as raw:
            # A wrong guess shows as an unknown node.
            encoding = how.encoding or encoding_of(raw, Notes())
        with path.open(encoding=encoding) as file:
            yield file
    except (UnicodeError, LookupError, csv.Error) as error:
        raise InvalidInput("", f"is not CSV in UTF-8, UTF-16 or Windows-1252: {error}") from None


def _layout(top: list[str], search: Search) -> _Layout:
    """A trace can be larger than memory, so its first lines speak for all."""
    table = parse_delimited("".join(top), DEMAND_ROWS)
    _, header, body = headers.split(table, search)
    if not header or not headers.names_columns(header, _TRACE):
        raise InvalidInput("", f"has no header with the columns {', '.join(COLUMNS)}")
    roles = find_roles(headers.headings_of(header), body, search, f"line {header.number}")
    positions = [places[0].position for places in roles.places.values()]
    styles = list(map(column_styles(body, table, search), positions))
    return _Layout(header.number, table.separator, [p + table.margin for p in positions], styles)


def _rows(
    lines: Iterator[str], layout: _Layout, nodes: set[str]
) -> Iterator[tuple[int, list[str]]]:
    """Line numbers, and cells in the order of `COLUMNS`."""
    body = islice(lines, layout.header_line, None)
    reader = csv.reader(body, delimiter=layout.separator, skipinitialspace=True)
    padding = [""] * max(layout.positions)
    for cells in reader:
        is_a_comment = cells and starts_a_comment(cells[0]) and tidy(cells[0]) not in nodes
        if any(map(str.strip, cells)) and not is_a_comment:
            cells += padding
            yield layout.header_line + reader.line_num, [cells[p] for p in layout.positions]


def _number(cell: str, style: NumberStyle, where: str) -> float:
    try:
        value = style.parse(cell)
    except ValueError as error:
        raise InvalidInput(where, str(error)) from None
    if value < 0:
        raise InvalidInput(where, f"{cell!r} is negative")
    return value


def _bandwidth(cell: str, style: NumberStyle, capacity: int, where: str) -> int:
    value = _number(cell, style, where)
    if not (value.is_integer() and 1 <= value <= capacity):
        raise InvalidInput(where, f"{cell!r} is not a whole number from 1 to {capacity}")
    return int(value)


def _node(cell: str, nodes: set[str], where: str) -> str:
    name = from_text(cell)
    if name not in nodes and (name := tidy(name)) not in nodes:
        raise InvalidInput(where, f"there is no node {name!r}")
    return name
