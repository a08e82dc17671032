"""The sheets of .xlsx and .xls files."""

import warnings
from collections.abc import Iterable, Iterator
from io import BytesIO, StringIO
from zipfile import ZipFile

from lbag.errors import InvalidInput, LbagError, needing_extra
from lbag.formats.parsing.tables import Cell, Row, Table, table_of
from lbag.formats.parsing.text import quoted
from lbag.formats.reading import Reading

_XLSX, _XLS = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_MAX_UNPACKED_BYTES = 64 << 20
_MAX_CELLS = 5_000_000

_Sheets = Iterator[tuple[str, Iterable[Iterable[object]]]]


def is_workbook(data: bytes) -> bool:
    return data.startswith((_XLSX, _XLS))


def parse_workbook(data: bytes, how: Reading) -> list[Table]:
    cells_left = _MAX_CELLS

    def numbered(rows: Iterable[Iterable[object]]) -> Iterator[Row]:
        nonlocal cells_left
        for number, values in enumerate(rows, 1):
            cells = list(map(_cell, values))
            cells_left -= len(cells) + 1  # One far cell stands for all the blanks before it.
            if cells_left < 0:
                raise InvalidInput("", f"it has more than the limit of {_MAX_CELLS:,} cells")
            yield Row(number, cells)

    try:
        with warnings.catch_warnings(action="ignore"):  # Of styles, which are not read anyway.
            sheets = _xlsx_sheets(data) if data.startswith(_XLSX) else _xls_sheets(data)
            return [table_of(name, numbered(rows), how) for name, rows in sheets]
    except LbagError:
        raise
    except Exception as error:  # On a damaged file, these libraries raise errors of every kind.
        raise InvalidInput("", f"it is not a readable Excel workbook: {quoted(error)}") from None


def _cell(value: object) -> Cell:
    if isinstance(value, int | float) and not isinstance(value, bool):
        return value
    return "" if value is None else str(value)


def _xlsx_sheets(data: bytes) -> _Sheets:
    with ZipFile(BytesIO(data)) as archive:
        if sum(member.file_size for member in archive.infolist()) > _MAX_UNPACKED_BYTES:
            raise InvalidInput(
                "", f"it unpacks to over the limit of {_MAX_UNPACKED_BYTES >> 20} MiB"
            )
    with needing_extra("excel"):
        import openpyxl  # It parses with defusedxml, since that is installed.
    book = openpyxl.load_workbook(BytesIO(data), read_only=True, data_only=True, keep_links=False)
    for sheet in book.worksheets:
        sheet.reset_dimensions()  # Some programs write wrong ones.
        yield sheet.title, sheet.iter_rows(values_only=True)


def _xls_sheets(data: bytes) -> _Sheets:
    with needing_extra("excel"):
        import xlrd
    book = xlrd.open_workbook(
        file_contents=data, logfile=StringIO(), on_demand=True, ragged_rows=True
    )
    for sheet in book:
        yield (
            sheet.name,
            (
                ("#ERROR" if cell.ctype == xlrd.XL_CELL_ERROR else cell.value for cell in row)
                for row in sheet.get_rows()
            ),
        )
