"""Rows of cells, from delimited text or a sheet, and the search for their header."""

import csv
import re
from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from io import StringIO
from itertools import islice, zip_longest
from typing import NamedTuple, TypeAlias

from lbag.errors import InvalidInput
from lbag.formats.csv_output import from_text
from lbag.formats.numbers import NumberStyle, is_number
from lbag.formats.reading import Notes, Reading
from lbag.formats.records import Record, plain_name, scalar_text

Cell: TypeAlias = str | float

_DELIMITERS = "\t;|,"
_LINES_SAMPLED = 200
_HEADER_WITHIN_ROWS = 30
_MOST_COLUMNS = 256  # Of a list. A matrix can be wider.
_EXCEL_HINT = re.compile(r'"?sep=(.)"?\n')
_COMMENT = re.compile(r"^[ \t]*(#[ \t#].*|#[^,;|\t\n]*)$", re.MULTILINE)


class Row(NamedTuple):
    number: int
    cells: list[Cell]
    """Without the blank ones at the end."""


@dataclass(frozen=True)
class Table:
    """It has no empty rows."""

    name: str
    rows: list[Row]
    style: NumberStyle

    def where(self, row: Row) -> str:
        return f"sheet {self.name!r}, row {row.number}" if self.name else f"row {row.number}"

    def header(self, *columns: Collection[str]) -> int | None:
        """The index of the first row that has a name for each of these columns."""
        for index, row in enumerate(self.rows[:_HEADER_WITHIN_ROWS]):
            names = {plain_name(str(cell)) for cell in row.cells}
            if len(row.cells) < 3 or any(is_number(str(cell)) for cell in row.cells):
                names = {name for name in names if name[1:]}  # Here A and B are nodes.
            if not any(names.isdisjoint(column) for column in columns):
                return index
        return None

    def under(self, header: int) -> Iterator[Record]:
        """A name that comes again gets a 2, as does the second `Distance (km)` of GNPy."""
        row, seen = self.rows[header], Counter[str]()
        names = []
        for cell in row.cells:
            name = plain_name(str(cell))
            seen[name] += 1
            names.append(name if seen[name] == 1 else f"{name}{seen[name]}")
        rows = [other for other in self.rows[header + 1 :] if other.cells != row.cells]
        return self.records(names, rows)

    def records(self, names: Sequence[str], rows: Sequence[Row]) -> Iterator[Record]:
        if len(names) > _MOST_COLUMNS:
            raise InvalidInput("", f"a list has at most {_MOST_COLUMNS} columns")
        for row in rows:
            record = Record(dict(zip(names, row.cells, strict=False)), self.where(row), self.style)
            if len(row.cells) > len(names) and not self.name:
                record.refuse(
                    f"{scalar_text(row.cells[len(names)])!r} is past the last of {len(names)} "
                    "columns; put quotes around a value that holds the delimiter, or use --columns"
                )
            yield record

    def body(self, notes: Notes) -> list[Row]:
        """The rows from the first that is as wide as most: those above are a title."""
        width = Counter(len(row.cells) for row in self.rows if row.cells[1:]).most_common(1)
        if not width:
            return []
        start = next(i for i, row in enumerate(self.rows) if _starts_body(row, width[0][0]))
        _note_title(self.rows[:start], notes)
        return self.rows[start:]

    def listing(
        self, columns: Sequence[Collection[str]], usual: Sequence[str], how: Reading, notes: Notes
    ) -> Iterator[Record]:
        """Rows under a header that names `columns`, or else with the `usual` ones in order."""
        header = self.header(*columns)
        _note_title(self.rows[: header or 0], notes)
        if header is not None and not how.columns:
            return self.under(header)
        rows = self.body(notes) if header is None else self.rows[header + 1 :]
        if header is None and rows[1:] and _is_header_of(rows[0], rows[1]):
            notes.add("skipped as a header", " ".join(map(scalar_text, rows.pop(0).cells))[:60])
        if rows and not how.columns:
            if len(rows[0].cells) > len(usual):
                raise InvalidInput(
                    self.where(rows[0]),
                    f"no header says which of {len(rows[0].cells)} columns is which; "
                    f"name them in order, like --columns id,{','.join(usual)}",
                )
            notes.add(f"the columns are read as {', '.join(usual)}; --columns names others")
        return self.records(how.columns or usual, rows)


def _note_title(rows: list[Row], notes: Notes) -> None:
    for row in rows:
        notes.add("rows skipped as a title", " ".join(map(scalar_text, row.cells))[:60])


def _starts_body(row: Row, width: int) -> bool:
    """A short row of numbers is a list's or a matrix's first, with blanks at its end."""
    numbers = all(is_number(str(cell)) for cell in row.cells if cell != "")
    return len(row.cells) >= width or (len(row.cells) > 1 and numbers)


def _is_header_of(first: Row, second: Row) -> bool:
    """It has only words, and one of them is over a number."""
    pairs = list(zip_longest(map(str, first.cells), map(str, second.cells), fillvalue=""))
    return not any(re.search("[0-9]", above) for above, _ in pairs) and any(
        above and is_number(below) for above, below in pairs
    )


def table_of(name: str, rows: Iterator[Row], how: Reading, likely_mark: str = ".") -> Table:
    kept = [Row(number, cells) for number, raw in rows if (cells := _trimmed(raw))]
    margin = min((next(i for i, c in enumerate(row.cells) if c != "") for row in kept), default=0)
    if margin:
        kept = [Row(number, cells[margin:]) for number, cells in kept]
    if how.decimal:
        return Table(name, kept, NumberStyle("," if how.decimal == "comma" else ".", sure=True))
    texts = (cell for row in kept for cell in row.cells if isinstance(cell, str))
    return Table(name, kept, NumberStyle.shown_by(texts, likely_mark))


def _trimmed(cells: Sequence[Cell]) -> list[Cell]:
    kept = [from_text(cell).strip() if isinstance(cell, str) else cell for cell in cells]
    while kept and kept[-1] == "":
        kept.pop()
    return kept


def parse_delimited(text: str, how: Reading) -> Table:
    text = _COMMENT.sub("", text)
    if hint := _EXCEL_HINT.match(text):
        delimiter, text = hint[1], text[hint.end() - 1 :]
    else:
        delimiter = _delimiter_of(text)
    if delimiter == " ":
        text = text.replace("\t", " ")
    return table_of("", _split(text, delimiter), how, "," if delimiter == ";" else ".")


def _split(text: str, delimiter: str) -> Iterator[Row]:
    number = 1
    try:
        reader = csv.reader(StringIO(text), delimiter=delimiter, skipinitialspace=True)
        for cells in reader:
            if reader.line_num > number + 20:
                raise csv.Error("a quote is never closed")
            yield Row(number, list(cells))
            number = reader.line_num + 1
    except (csv.Error, ValueError) as error:
        raise InvalidInput(f"row {number}", f"it is not valid CSV: {error}") from None


def _delimiter_of(text: str) -> str:
    """The one that cuts the most lines alike, or else spaces."""
    sample = [line[:100_000] for line in islice(filter(str.strip, StringIO(text)), _LINES_SAMPLED)]
    sample = [re.sub(r'"[^"]*"', "x", line) for line in sample]

    def lines_cut_alike(delimiter: str) -> int:
        return max(Counter(filter(None, (s.count(delimiter) for s in sample))).values(), default=0)

    best = max(_DELIMITERS, key=lines_cut_alike)
    cut = sum(best in line.strip(" \n") for line in sample)
    several_words = sum(len(line.split()) > 1 for line in sample)
    all_numbers = all(is_number(word) for line in sample for word in line.split())
    return (
        " "
        if 2 * cut < several_words or (best == "\t" and all_numbers and _ragged(sample))
        else best
    )


def _ragged(lines: list[str]) -> bool:
    """Whether spaces stand in for tabs here and there."""
    return any(len(cell.split()) > 1 for line in lines for cell in line.split("\t"))
