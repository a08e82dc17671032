"""A table of circuits as a file that a spreadsheet opens safely."""

import csv
from io import BytesIO, StringIO

from lbag.errors import needing_extra
from lbag.formats.circuits.cells import for_a_sheet, for_csv
from lbag.formats.circuits.exporting import CircuitTable

_WIDEST_COLUMN = 60


def as_csv(table: CircuitTable) -> str:
    """Excel takes CSV for UTF-8 only after a byte-order mark, so it has one where that matters."""
    csv.writer(text := StringIO(), lineterminator="\n").writerows(
        map(for_csv, row) for row in (table.headings, *table.rows)
    )
    return text.getvalue() if text.getvalue().isascii() else f"\ufeff{text.getvalue()}"


def as_workbook(table: CircuitTable) -> bytes:
    with needing_extra("excel"):
        import openpyxl
        from openpyxl.cell import WriteOnlyCell
        from openpyxl.utils import get_column_letter

    book = openpyxl.Workbook(write_only=True)
    sheet, rows = book.create_sheet("Circuits"), (table.headings, *table.rows)
    sheet.freeze_panes = "A2"
    for number, column in enumerate(zip(*rows, strict=True), 1):
        width = min(max(map(len, column)) + 3, _WIDEST_COLUMN)
        sheet.column_dimensions[get_column_letter(number)].width = width

    def typed_as_text(text: str) -> object:
        cell = WriteOnlyCell(sheet, for_a_sheet(text))
        cell.data_type, cell.number_format = "s", "@"  # Even when it starts with =, or is edited.
        return cell

    for row in rows:
        sheet.append([typed_as_text(text) if text else None for text in row])
    book.save(data := BytesIO())
    return data.getvalue()
