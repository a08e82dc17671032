"""Demands in tables: a list with a row for each, or a square matrix."""

import re
from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from itertools import takewhile

from lbag.errors import InvalidInput
from lbag.formats.demands.units import UNITS, unit_named
from lbag.formats.networks.readers.attributes import SOURCES, TARGETS
from lbag.formats.networks.readers.gnpy import OPTICAL_SETTINGS
from lbag.formats.networks.topology import ListedDemand
from lbag.formats.parsing.numbers import is_number
from lbag.formats.parsing.records import Record, scalar_text
from lbag.formats.parsing.tables import Cell, Row, Table, note_title
from lbag.formats.parsing.text import quoted
from lbag.formats.reading import DemandUnit, Notes, Reading
from lbag.network.rates import gbps_of

_WORDS = (
    *("bandwidth", "rate", "demand", "traffic", "bw", "bitrate", "datarate", "volume", "value"),
    *("demandvalue", "amount", "size", "capacity", "speed", "load", "weight", "erlangs"),
    *("bandbreite", "debit", "banda", "demanda", ""),
)
_AMOUNTS: dict[str, DemandUnit | None] = {
    **{f"{w}{joint}{n}": unit for w in _WORDS for joint in ("", "in") for n, unit in UNITS.items()},
    "pathbandwidth": "gbps",  # GNPy's.
    **dict.fromkeys(filter(None, _WORDS)),
}
_RANK = {name: rank for rank, name in enumerate(_AMOUNTS)}
_IDS = ("id", "routeid", "demandid", "requestid", "circuitid", "serviceid", "circuit")
_READ = {*SOURCES, *TARGETS, *_IDS, "bidirectional", "parts", "unmet", ""}
_GNPY_COLUMNS = {
    "routingdisjointfrom": "disjointness from other demands",
    **dict.fromkeys(("routingpath", "routingisloose"), "a route to follow or avoid"),
    **dict.fromkeys(("trxtype", "mode", "systemspacing", "systeminputpowerdbm"), OPTICAL_SETTINGS),
    "systemnbofchannels": OPTICAL_SETTINGS,
}
_BLANKS = ("", "-", "\u2013", "\u2014", "x", "X")


def read(
    tables: list[Table], nodes: Sequence[str], known: Collection[str], how: Reading, notes: Notes
) -> Iterator[ListedDemand]:
    """`nodes` are the network's in order, and `known` all the names that they go by."""
    lists = [table for table in tables if table.header(SOURCES, TARGETS, _AMOUNTS) is not None]
    named = [table for table in tables if re.search("service|demand|traffic", table.name, re.I)]
    table = next(iter([t for t in named if t in lists] + lists + named), tables[0])
    if tables[1:]:
        notes.add(f"the demands are read from sheet {table.name!r}; --demand-sheet names another")
    if table not in lists and not how.columns and (cells := _matrix(table, nodes, known, notes)):
        return cells
    usual = ("source", "destination", "bandwidth")
    return (
        demand_of(row, notes)
        for row in table.listing(
            (SOURCES, TARGETS), usual, ("--demand-columns", how.columns), notes
        )
    )


def demand_of(row: Record, notes: Notes) -> ListedDemand:
    filled = [
        name for name in row.fields if name not in _READ and row.fields[name] not in ("", None)
    ]
    ends = row.need(*SOURCES), row.need("destination", *TARGETS)
    name = min((name for name in filled if name in _AMOUNTS), key=_RANK.__getitem__, default="")
    if not name:
        row.refuse("it has no bandwidth; if a column holds it, name them all with --demand-columns")
    amount, unit = _amount(row, row.value(name), _AMOUNTS[name])
    unmet = [_GNPY_COLUMNS.get(n, f"the column {n!r}") for n in reversed(filled) if n != name]
    return ListedDemand(
        *ends,
        row.where,
        amount,
        unit,
        row.text(*_IDS),
        bool(row.flag("bidirectional")),
        list(dict.fromkeys(unmet)),
    )


def _amount(row: Record, cell: Cell, unit: DemandUnit | None) -> tuple[float, DemandUnit | None]:
    text = scalar_text(cell)[:100]
    if sized := re.fullmatch(r"([0-9][0-9., ]*?) ?([A-Za-z][A-Za-z/]*)", text):
        if each := gbps_of(f"1{sized[2]}"):
            return row.parse(sized[1], "the bandwidth") * float(each), "gbps"
    elif gbps := gbps_of(text):
        return float(gbps), "gbps"
    return row.parse(cell, "the bandwidth"), unit


def _is_title(row: Row, width: int, known: Collection[str]) -> bool:
    first = scalar_text(row.cells[0])
    return (
        len(row.cells) < min(3, width)
        and first not in _BLANKS
        and first not in known
        and not is_number(first)
    )


def _matrix(
    table: Table, nodes: Sequence[str], known: Collection[str], notes: Notes
) -> Iterator[ListedDemand] | None:
    """None if the table is a list. Rows are sources."""
    widest = max((len(row.cells) for row in table.rows), default=0)
    titles = list(takewhile(lambda row: _is_title(row, widest, known), table.rows))
    rows = table.rows[len(titles) :]
    cells = _bare_matrix(replace(table, rows=rows), nodes, known, notes) if rows else None
    if cells is None:
        return None
    note_title(titles, notes)
    headings = [str(cell) for row in titles for cell in row.cells] + [str(rows[0].cells[0])]
    words = (word for text in headings if text not in known for word in text.split() if word[2:])
    unit = next((named for word in words if (named := unit_named(word))), None)
    return (replace(cell, unit=cell.unit or unit) for cell in cells)


def _bare_matrix(
    table: Table, nodes: Sequence[str], known: Collection[str], notes: Notes
) -> Iterator[ListedDemand] | None:
    rows = table.rows
    top, side = [scalar_text(c) for c in rows[0].cells], [scalar_text(r.cells[0]) for r in rows]
    width, count = max(len(row.cells) for row in rows), len(nodes)

    def are_labels(names: list[str]) -> bool:
        return len(set(names)) == len(names) > 1 and sum(n in known for n in names) * 2 > len(names)

    has_corner = top[0] not in known and (not is_number(top[0]) or len(rows) == count + 1)
    if are_labels(top[1:]) and are_labels(side[1:]) and has_corner:
        return _cells(table, side[1:], top[1:], rows[1:], 1)
    if are_labels(top) and top == side[1:] and width == len(top) + 1:  # As R writes it.
        return _cells(table, side[1:], top, rows[1:], 1)
    if are_labels(top) and len(rows) == len(top) + 1 == width + 1 and _all_amounts(rows[1:], 0):
        return _cells(table, top, top, rows[1:], 0)
    if are_labels(side) and width == len(side) + 1 > 3 and _all_amounts(rows, 1):
        return _cells(table, side, side, rows, 1)

    numbered = top[1:] == side[1:] and len(rows) == count + 1 and all(map(str.isdecimal, top[1:]))
    numbered = numbered and len(set(top[1:])) == count
    body = rows[1:] if numbered else rows
    if not _all_amounts(body, numbered) or (width <= 3 and not _is_hollow(body, numbered, count)):
        return None
    if len(body) != count or width - numbered > count:
        raise InvalidInput(
            table.where(body[0]),
            f"a matrix with no names needs a row and a column for each of the {count} nodes, "
            f"and this is {len(body)} by {width}; a list needs --demand-columns",
        )
    notes.add("the matrix names no nodes, so its rows and columns are in the network's order")
    return _cells(table, nodes, nodes, body, numbered)


def _all_amounts(rows: list[Row], margin: int) -> bool:
    """Most, really: one bad cell is better reported as such."""
    cells = [str(cell) for row in rows for cell in row.cells[margin:]]
    return sum(cell in _BLANKS or is_number(cell) for cell in cells) > 0.8 * len(cells)


def _is_hollow(rows: list[Row], margin: int, count: int) -> bool:
    """What tells the matrix of a tiny network from a list: nothing goes from a node to itself."""
    diagonal = (row.cells[i : i + 1] for i, row in enumerate(rows, margin))
    return len(rows) == count and all(
        scalar_text(c) in (*_BLANKS, "0") for d in diagonal for c in d
    )


def _cells(
    table: Table, sources: Sequence[str], destinations: Sequence[str], rows: list[Row], margin: int
) -> Iterator[ListedDemand]:
    for source, row in zip(sources, rows, strict=True):
        record, cells = Record({}, table.where(row), table.style), row.cells[margin:]
        if len(cells) > len(destinations):
            record.refuse(f"{quoted(cells[len(destinations)])} is past the last column")
        for destination, cell in zip(destinations, cells, strict=False):
            if cell not in _BLANKS:
                amount, unit = _amount(record, cell, None)
                if amount:
                    yield ListedDemand(source, destination, record.where, amount, unit)
