"""The sheets of .xlsx and .xls files."""

import re
import warnings
from collections.abc import Iterable, Iterator
from dataclasses import replace
from datetime import datetime, time
from io import BytesIO, StringIO
from typing import NamedTuple
from zipfile import ZipFile

from lbag.errors import InvalidInput, LbagError, needing_extra
from lbag.formats.parsing.limits import CELLS, Limit
from lbag.formats.parsing.tables import Cell, Row, Table, table_of
from lbag.formats.parsing.text import quoted

_XLSX, _XLS = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_MAX_UNPACKED_BYTES = 64 << 20
_MERGED = re.compile(rb"""<(?:\w+:)?mergeCell\s+ref=["']([A-Z]+)([0-9]+):[A-Z]+([0-9]+)""")


class _Sheet(NamedTuple):
    name: str
    rows: Iterable[Iterable[object]]
    merged: list[tuple[int, int, int]]
    """Of each merged cell: its column, its first row, and the row after its last, all from 0."""
    hidden: bool


def is_workbook(data: bytes) -> bool:
    return data.startswith((_XLSX, _XLS))


def parse_workbook(data: bytes, most_rows: Limit) -> list[Table]:
    cells_read = 0

    def count(cells: int) -> None:
        nonlocal cells_read
        CELLS.check(cells_read := cells_read + cells)

    def read(sheet: _Sheet) -> Table:
        rows: list[list[Cell]] = []
        for values in sheet.rows:
            rows.append(list(map(_cell, values)))
            count(len(rows[-1]) + 1)  # One far cell stands for all the blanks before it.
        # A cell merged downward holds for each of its rows. One merged sideways is a caption.
        for column, first, stop in sheet.merged:
            if first < len(rows) and column < len(rows[first]):
                for cells in filter(any, rows[first + 1 : stop]):
                    count(column + 1)
                    cells.extend([""] * (column + 1 - len(cells)))
                    cells[column] = rows[first][column]
        table = table_of(Row(number, cells) for number, cells in enumerate(rows, 1))
        most_rows.check(len(table.rows))
        return replace(table, sheet=sheet.name, hidden=sheet.hidden)

    try:
        with warnings.catch_warnings(action="ignore"):  # Of styles, which are not read anyway.
            is_xlsx = data.startswith(_XLSX)
            sheets = _xlsx_sheets(data, most_rows) if is_xlsx else _xls_sheets(data)
            return list(map(read, sheets))
    except LbagError:
        raise
    except Exception as error:  # On a damaged file, these libraries raise errors of every kind.
        raise InvalidInput("", f"it is not a readable Excel workbook: {quoted(error)}") from None


def _cell(value: object) -> Cell:
    if isinstance(value, int | float) and not isinstance(value, bool):
        return value
    if isinstance(value, datetime) and value.time() == time():  # A sheet has no plain dates.
        value = value.date()
    return "" if value is None else str(value)


def _xlsx_sheets(data: bytes, most_rows: Limit) -> Iterator[_Sheet]:
    with needing_extra("excel"):
        import openpyxl  # It parses with defusedxml, since that is installed.
        from openpyxl.utils import column_index_from_string
    merged = {}
    with ZipFile(BytesIO(data)) as archive:
        if sum(member.file_size for member in archive.infolist()) > _MAX_UNPACKED_BYTES:
            raise InvalidInput(
                "", f"it unpacks to over the limit of {_MAX_UNPACKED_BYTES >> 20} MiB"
            )
        # When it streams a sheet, openpyxl tells neither its true size nor its merged cells.
        for path in (name for name in archive.namelist() if "worksheets/" in name):
            xml = archive.read(path)
            most_rows.check(sum(b"</v>" in row or b"</is>" in row for row in xml.split(b"</row>")))
            merged[path] = [
                (column_index_from_string(column.decode()) - 1, int(first) - 1, int(last))
                for column, first, last in _MERGED.findall(xml)
            ]
    book = openpyxl.load_workbook(BytesIO(data), read_only=True, data_only=True, keep_links=False)
    for sheet in book.worksheets:
        sheet.reset_dimensions()  # Some programs write wrong ones.
        its_merged = merged.get(getattr(sheet, "_worksheet_path", ""), [])
        rows = sheet.iter_rows(values_only=True)
        yield _Sheet(sheet.title, rows, its_merged, sheet.sheet_state != "visible")


def _xls_sheets(data: bytes) -> Iterator[_Sheet]:
    with needing_extra("excel"):
        import xlrd
    book = xlrd.open_workbook(
        file_contents=data,
        logfile=StringIO(),
        on_demand=True,
        ragged_rows=True,
        formatting_info=True,  # For the merged cells.
    )
    for sheet in book:
        rows = (
            ("#ERROR" if cell.ctype == xlrd.XL_CELL_ERROR else cell.value for cell in row)
            for row in sheet.get_rows()
        )
        merged = [(column, first, stop) for first, stop, column, _ in sheet.merged_cells]
        yield _Sheet(sheet.name, rows, merged, bool(sheet.visibility))
