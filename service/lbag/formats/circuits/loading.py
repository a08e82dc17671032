"""Circuits from a table, with every fault that a row has in itself."""

import csv
import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import cache, partial
from pathlib import Path
from typing import TypeVar

from pydantic import ValidationError

from lbag.errors import InvalidInput, listed
from lbag.formats.circuits import columns
from lbag.formats.circuits.cells import answer_in, text_in
from lbag.formats.circuits.channels import channel_in
from lbag.formats.circuits.columns import BACKUP, CIRCUITS, ID, RATE, WORKING
from lbag.formats.circuits.rates import Size, size_of
from lbag.formats.circuits.routes import ARROW, Route, Routes
from lbag.formats.parsing.delimited import is_error, parse_delimited
from lbag.formats.parsing.files import MAX_BYTES
from lbag.formats.parsing.limits import CIRCUIT_ROWS, COLUMNS
from lbag.formats.parsing.tables import Cell, Row, Table
from lbag.formats.parsing.text import blaming, decode, quoted, read_bytes, tidy
from lbag.formats.parsing.workbooks import is_workbook, parse_workbook
from lbag.formats.reading import Notes, Reading
from lbag.formats.tables.amounts import AmountReader, column_styles, is_blank
from lbag.formats.tables.headers import headings_of, names_columns
from lbag.formats.tables.kinds import Column, Search
from lbag.formats.tables.roles import find_roles
from lbag.formats.tables.rows import is_total
from lbag.formats.tables.sheets import find_sheet
from lbag_client.models import NetworkDocument
from lbag_client.wire.circuits import Circuit, CircuitHop, CircuitRemark, CircuitSegment

T = TypeVar("T")

_HEADER_WITHIN_ROWS = 30
_BETWEEN_FIBERS = re.compile(f"{ARROW.pattern[1:-1]}|,")


@dataclass
class LoadedCircuits:
    circuits: list[Circuit] = field(default_factory=list)
    """All whose routes and channels could be read, so that their clashes can be found too."""
    faults: list[CircuitRemark] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)

    def faults_with(self, others: Sequence[CircuitRemark]) -> list[CircuitRemark]:
        """In the order of their rows. A faulty row's circuit has no id, so that is put back."""
        ids = {fault.row: fault.id for fault in self.faults}
        named = [f.model_copy(update={"id": ids.get(f.row, f.id), "index": None}) for f in others]
        return sorted(self.faults + named, key=lambda fault: fault.row or 0)


def read_circuits(path: Path, network: NetworkDocument, how: Reading) -> LoadedCircuits:
    """Raises `InvalidInput` only if the file as a whole is no table of circuits."""
    search, loaded = Search(CIRCUITS, how, Notes()), LoadedCircuits()
    with blaming(path):
        table = find_sheet(_tables_in(path, search), search)
        header, body = _header_and_body(table, search.notes)
        reader = _RowReader(table, header, body, network, search)
    for row in body:
        if reader.is_remark(row):
            search.notes.add("rows skipped as comments, remarks or totals", str(row)[:60])
            continue
        circuit, faults = reader.read(row)
        loaded.circuits += [circuit] if circuit else []
        loaded.faults += faults
    loaded.notes = search.notes.lines()
    return loaded


def _tables_in(path: Path, search: Search) -> list[Table]:
    data = read_bytes(path, MAX_BYTES)
    if is_workbook(data):
        return parse_workbook(data, CIRCUIT_ROWS)
    text = decode(data, search.notes, search.how.encoding)
    if "\0" in text:
        raise InvalidInput("", "it is neither text nor an Excel workbook")
    return [parse_delimited(text, CIRCUIT_ROWS, _separator_in_the_header(text))]


def _separator_in_the_header(text: str) -> str:
    """The rows are no guide, since routes and labels are full of bars and commas."""
    for line in text[:100_000].split("\n")[: 2 * _HEADER_WITHIN_ROWS]:
        for separator in "\t;,":
            if names_columns(Row(0, [*next(csv.reader([line], delimiter=separator))]), CIRCUITS):
                return separator
    return ""


def _header_and_body(table: Table, notes: Notes) -> tuple[Row, list[Row]]:
    required = [column for column in CIRCUITS.columns if column.required]

    def lacking(row: Row) -> list[str]:
        headings = headings_of(row)
        return [columns.heading_of(c) for c in required if not any(map(c.match, headings))]

    if not table.rows:
        raise InvalidInput("", "it is empty")
    header = min(table.rows[:_HEADER_WITHIN_ROWS], key=lambda row: len(lacking(row)))
    if lacking(header):
        raise InvalidInput(
            table.where(header),
            f"a table of circuits needs a column headed {listed(lacking(header))}; "
            f"this row has {listed(header.filled())}",
        )
    start = table.rows.index(header)
    for row in table.rows[:start]:
        notes.add("rows skipped as a title", str(row)[:60])
    return header, [row for row in table.rows[start:] if row.cells != header.cells]


class _RowReader:
    def __init__(
        self, table: Table, header: Row, body: list[Row], network: NetworkDocument, search: Search
    ) -> None:
        where, headings = table.where(header), list(map(text_in, header.cells))
        self._width = len(headings) if table.separator else None
        widest = max((len(row.cells) for row in body), default=0)
        headings += [""] * (0 if table.separator else widest - len(headings))
        COLUMNS.check(len(headings))
        unmarked = ["" if columns.is_marked_as_a_label(text) else text for text in headings]
        roles = find_roles(unmarked, body, search, where)
        self._places = {column: places[0].position for column, places in roles.places.items()}
        self._unit_place = roles.units.get(RATE)
        taken = {*self._places.values(), self._unit_place}
        self._keys = {
            index: columns.key_under(heading) or f"Column {table.margin + index + 1}"
            for index, heading in enumerate(headings)
            if index not in taken and (heading or any(row.at(index) != "" for row in body))
        }
        keys = list(self._keys.values())
        if repeated := [key for key in dict.fromkeys(keys) if keys.count(key) > 1]:
            raise InvalidInput(where, f"two columns are headed {listed(repeated)}; rename one")
        if keys:
            search.notes.add("columns kept as labels", *keys)

        rate = roles.places[RATE][0]
        if rate.match.unit not in ("", *RATE.units.values()):
            raise InvalidInput(where, f"a rate cannot be in {quoted(rate.match.unit)}; use Gb/s")
        style = column_styles(body, table, search)(rate.position)
        self._amounts = AmountReader(RATE, style, rate.match.unit)
        self._network, self._routes = network, Routes(network)
        self._channel_in = cache(partial(channel_in, grid=network.grid))
        self._segment = cache(self._read_segment)
        self._size_in = cache(self._read_size)
        self._faults: list[str] = []

    def is_remark(self, row: Row) -> bool:
        """A comment, a lone cell or a total. Any other row with no route is a faulty circuit."""
        first, *rest = row.filled() or [""]
        if row.text(0).startswith("# "):
            return True
        route, channel = self._text(row, WORKING[0]), self._text(row, WORKING[1])
        return not (route or channel) and (not rest or is_total(first))

    def read(self, row: Row) -> tuple[Circuit | None, list[CircuitRemark]]:
        self._faults, id, circuit = [], _id_in(self._cell(row, ID)), None
        with self._noting_faults():
            circuit = self._circuit(row, id)
        faults = dict.fromkeys(self._faults)
        return circuit, [CircuitRemark(row=row.number, id=id or None, message=m) for m in faults]

    @contextmanager
    def _noting_faults(self) -> Iterator[None]:
        try:
            yield
        except ValidationError as error:
            self._faults.append(str(InvalidInput.from_validation(error)))
        except InvalidInput as error:
            self._faults.append(str(error))

    def _tried(self, read: Callable[..., T], *arguments: object) -> T | None:
        with self._noting_faults():
            return read(*arguments)
        return None

    def _cell(self, row: Row, column: Column) -> Cell:
        return row.at(self._places[column]) if column in self._places else ""

    def _text(self, row: Row, column: Column) -> str:
        return "" if is_blank(cell := self._cell(row, column)) else text_in(cell)

    def _circuit(self, row: Row, id: str) -> Circuit | None:
        if self._width and row.cells[self._width :]:
            raise InvalidInput(
                "",
                f"{quoted(row.cells[-1])} is past the last of {self._width} columns; "
                "put quotes around a value that holds the delimiter",
            )
        for column in self._places:
            if isinstance(cell := self._cell(row, column), str) and is_error(cell):
                raise InvalidInput("", f"its {column.role} is {cell}, a formula that failed")
        unit = "" if self._unit_place is None else row.text(self._unit_place)
        size = self._tried(self._size_in, self._cell(row, RATE), unit)
        path = self._tried(self._path, row, WORKING)
        has_backup = any(self._text(row, column) for column in BACKUP[:2])
        backup = self._tried(self._path, row, BACKUP) if has_backup else []
        pinned, grooming, bidirectional = (
            self._tried(answer_in, self._cell(row, column), columns.heading_of(column))
            for column in (columns.PINNED, columns.GROOMING, columns.BIDIRECTIONAL)
        )
        if not path:
            return None
        if size is None or self._faults:  # Its lightpaths can still be checked for clashes.
            id, size, pinned = "", Size(), True
        return Circuit(
            id=id or None,
            row=row.number,
            rate=size.rate,
            bandwidth=size.bandwidth,
            path=path,
            backup=backup or [],
            pinned=pinned is not False,
            grooming=grooming is not False,
            bidirectional=bidirectional,
            labels={key: text_in(row.at(index)) or None for index, key in self._keys.items()},
        )

    def _read_size(self, cell: Cell, unit: str) -> Size:
        if is_blank(cell):
            return Size()
        return size_of(self._amounts.read(cell, "", unit), self._network)

    def _path(self, row: Row, of_the_path: Sequence[Column]) -> list[CircuitSegment] | None:
        route, channel, mode, fiber = (self._text(row, column) for column in of_the_path)
        for column, text in zip(of_the_path, (route, channel), strict=False):
            if not text:
                raise InvalidInput("", f"it has no {column.role}")
        if not mode and "|" not in (working_mode := self._text(row, columns.MODE)):
            mode = working_mode
        routes = self._routes.read(route)
        if (channels := channel.count("|") + 1) != len(routes):
            raise InvalidInput(
                "",
                f"its {of_the_path[0].role} has {len(routes)} lightpaths and its "
                f"{of_the_path[1].role} {channels}; give one for each, with | between them",
            )
        parts = zip(
            routes,
            channel.split("|"),
            _one_each(mode.split("|"), len(routes), "modes", "lightpath"),
            _one_each(fiber.split("|"), len(routes), "lists of fibers", "lightpath"),
            strict=True,
        )
        segments = [self._tried(self._segment, *part) for part in parts]
        return None if None in segments else list(filter(None, segments))

    def _read_segment(self, route: Route, channel: str, mode: str, fiber: str) -> CircuitSegment:
        channels = [self._channel_in(text) for text in ARROW.split(channel)[::2]]
        fibers = [_fiber_in(text.strip()) for text in _BETWEEN_FIBERS.split(fiber)]
        hops = [
            CircuitHop(**step._asdict(), **its_channel._asdict(), fiber=its_fiber)
            for step, its_channel, its_fiber in zip(
                route,
                _one_each(channels, len(route), "channels", "link"),
                _one_each(fibers, len(route), "fibers", "link"),
                strict=True,
            )
        ]
        return CircuitSegment(hops=hops, mode=mode.strip() or None)


def _one_each(values: list[T], count: int, what: str, of: str) -> list[T]:
    """A single value holds for all."""
    if len(values) not in (1, count):
        raise InvalidInput("", f"it has {len(values)} {what} for {count} {of}{'s' * (count > 1)}")
    return values * (count // len(values))


def _id_in(cell: Cell) -> str:
    return text if (text := text_in(cell)).isprintable() else tidy(text)


def _fiber_in(text: str) -> int | None:
    if text and not re.fullmatch("[0-9]{1,6}", text):
        advice = "if the column is a label, head it Label: Fiber"
        raise InvalidInput("", f"the fiber {quoted(text)} is not a number from 0 up; {advice}")
    return int(text) if text else None
