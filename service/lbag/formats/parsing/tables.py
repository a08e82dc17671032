"""Rows of cells, from delimited text or a sheet, and the search for their header."""

from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple, TypeAlias

from lbag.errors import InvalidInput
from lbag.formats.csv_output import from_text
from lbag.formats.parsing.numbers import NumberStyle, is_number
from lbag.formats.parsing.records import Record, plain_name, scalar_text
from lbag.formats.reading import Notes, Reading

Cell: TypeAlias = str | float

_HEADER_WITHIN_ROWS = 30
_MOST_COLUMNS = 256  # Of a list. A matrix can be wider.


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
    comment: Sequence[str] = ()
    """The words of a comment just above the first row, which may be its header."""

    def where(self, row: Row) -> str:
        return f"sheet {self.name!r}, row {row.number}" if self.name else f"row {row.number}"

    def header(self, *columns: Collection[str]) -> int | None:
        """The index of the first row that has a name for each of these columns."""
        top = self.rows[:_HEADER_WITHIN_ROWS]
        for index, row in enumerate(top):
            cells = row.cells
            if len(cells) < 3 or _has_amounts(row) or _recurs(row, top[index + 1 :]):
                cells = [cell for cell in cells if str(cell)[1:]]  # Here A and B are nodes.
            if _names_all(cells, columns):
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
                    "columns; put quotes around a value that holds the delimiter"
                )
            yield record

    def body(self, notes: Notes) -> list[Row]:
        """The rows from the first that is as wide as most: those above are a title."""
        width = Counter(len(row.cells) for row in self.rows if row.cells[1:]).most_common(1)
        if not width:
            return []
        start = next(
            index
            for index, row in enumerate(self.rows)
            if _starts_body(row, width[0][0]) or _recurs(row, self.rows[index + 1 : index + 200])
        )
        note_title(self.rows[:start], notes)
        return self.rows[start:]

    def listing(
        self,
        columns: Sequence[Collection[str]],
        usual: Sequence[str],
        named: tuple[str, Sequence[str]],
        notes: Notes,
    ) -> Iterator[Record]:
        """Rows under a header that names `columns`, or else with the `usual` ones in order.

        `named` is the option with which users name the columns, and the names that they gave.
        """
        option, names = named
        header = self.header(*columns)
        note_title(self.rows[: header or 0], notes)
        if header is not None:
            return self.records(names, self.rows[header + 1 :]) if names else self.under(header)
        rows = self.body(notes)
        if rows[1:] and _is_header_of(rows[0], rows[1:200]):
            first, second, *others = map(scalar_text, rows.pop(0).cells)
            if not names:
                notes.add(f"{first!r} and {second!r} are read as the ends; {option} names others")
                names = [*usual[:2], *others]
        elif rows and len(self.comment) == len(rows[0].cells) and _names_all(self.comment, columns):
            names = names or self.comment
        if rows and not names:
            if len(rows[0].cells) > len(usual):
                raise InvalidInput(
                    self.where(rows[0]),
                    f"no header says which of {len(rows[0].cells)} columns is which; "
                    f"name them in order, like {option} id,{','.join(usual)}",
                )
            notes.add(f"the columns are read as {', '.join(usual)}; {option} names others")
        return self.records(names or usual, rows)


def _names_all(cells: Sequence[Cell], columns: Sequence[Collection[str]]) -> bool:
    names = {plain_name(str(cell)) for cell in cells}
    return not any(names.isdisjoint(column) for column in columns)


def _has_amounts(row: Row) -> bool:
    return any(str(cell)[:1].isdigit() for cell in row.cells)


def _recurs(row: Row, later: list[Row]) -> bool:
    """Whether one of its first two cells names a node, as a later row shows."""
    ends = set(row.cells[:2]) - {""} if row.cells[1:] else set()
    return any(not ends.isdisjoint(other.cells[:2]) for other in later if other.cells != row.cells)


def note_title(rows: list[Row], notes: Notes) -> None:
    for row in rows:
        notes.add("rows skipped as a title", scalar_text(" ".join(map(str, row.cells)))[:60])


def _starts_body(row: Row, width: int) -> bool:
    """A short row of numbers is a list's or a matrix's first, with blanks at its end."""
    numbers = all(is_number(str(cell)) for cell in row.cells if cell != "")
    return len(row.cells) >= width or (len(row.cells) > 1 and numbers)


def _is_header_of(first: Row, later: list[Row]) -> bool:
    """It has no amount and no node, and one of its words is over a number."""
    pairs = zip(map(str, first.cells), map(str, later[0].cells), strict=False)
    is_over_a_number = any(above and is_number(below) for above, below in pairs)
    return (
        is_over_a_number
        and len(first.cells) > 1
        and not (_has_amounts(first) or _recurs(first, later))
    )


def table_of(name: str, rows: Iterator[Row], how: Reading, likely_mark: str = ".") -> Table:
    kept = [Row(number, cells) for number, raw in rows if (cells := _trimmed(raw))]
    margin = min((next(i for i, c in enumerate(row.cells) if c != "") for row in kept), default=0)
    if margin:
        kept = [Row(number, cells[margin:]) for number, cells in kept]
    if how.decimal:
        return Table(name, kept, NumberStyle.asked(how.decimal))
    texts = (cell for row in kept for cell in row.cells if isinstance(cell, str))
    return Table(name, kept, NumberStyle.shown_by(texts, likely_mark))


def _trimmed(cells: Sequence[Cell]) -> list[Cell]:
    kept = [from_text(cell).strip() if isinstance(cell, str) else cell for cell in cells]
    while kept and kept[-1] == "":
        kept.pop()
    return kept
