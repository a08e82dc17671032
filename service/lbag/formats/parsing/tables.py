"""Rows of cells, from text, a sheet or a list of objects, with no meaning yet."""

import json
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple, TypeAlias

from lbag.formats.csv_output import from_text
from lbag.formats.parsing.limits import COLUMNS
from lbag.formats.parsing.records import Record, plain_name, scalar_text

Cell: TypeAlias = str | float


class Row(NamedTuple):
    number: int
    cells: list[Cell]
    """Without the blank ones at the end."""
    place: str = ""
    """Where it stands, if not at a row's number."""

    def at(self, index: int) -> Cell:
        return self.cells[index] if index < len(self.cells) else ""

    def text(self, index: int) -> str:
        return scalar_text(self.at(index))

    def filled(self) -> list[str]:
        return [scalar_text(cell) for cell in self.cells if cell != ""]

    def __str__(self) -> str:
        return " ".join(self.filled())[:200]


@dataclass(frozen=True)
class Table:
    """It has no empty rows."""

    rows: list[Row]
    sheet: str = ""
    separator: str = ""
    """Empty unless the table was text."""
    comments: Sequence[Row] = ()
    """The comment lines above the first row, each cut into cells, since one may be the header."""
    hidden: bool = False
    margin: int = 0
    """How many blank columns on the left were left out."""

    def where(self, row: Row) -> str:
        sheet = f"sheet {self.sheet!r}, " if self.sheet else ""
        return row.place or f"{sheet}row {row.number}"


def table_of(rows: Iterable[Row]) -> Table:
    """Without empty rows, stray spaces, or blank columns on the left."""
    kept = [Row(row.number, cells) for row in rows if (cells := _trimmed(row.cells))]
    margin = min((next(i for i, c in enumerate(row.cells) if c != "") for row in kept), default=0)
    return Table(
        [Row(n, cells[margin:]) for n, cells, _ in kept] if margin else kept, margin=margin
    )


def table_of_objects(records: Iterable[Record]) -> Table:
    """The names of their fields make the header."""
    header: dict[str, Cell] = {}
    rows = []
    for number, record in enumerate(records, 2):
        if record.fields.keys() - header.keys():
            for name in map(str, record.raw):
                header.setdefault(plain_name(name), name)
            COLUMNS.check(len(header))
        cells = [_cell(record.fields.get(name)) for name in header]
        rows.append(Row(number, _trimmed(cells) or [""], record.where))
    return Table([Row(1, [*header.values()], rows[0].place), *rows] if header else [])


def _cell(value: object) -> Cell:
    if isinstance(value, dict | list):
        return json.dumps(value, default=str, skipkeys=True) if value else ""
    if isinstance(value, int | float) and not isinstance(value, bool):
        return value if value == value else ""  # As pandas writes a blank.
    return "" if value is None else str(value)


def _trimmed(cells: Sequence[Cell]) -> list[Cell]:
    kept: list[Cell] = [
        (from_text(cell) if "'" in cell else cell).strip() if isinstance(cell, str) else cell
        for cell in cells
    ]
    while kept and kept[-1] == "":
        kept.pop()
    return kept
