"""Numbers and their units, in cells and in the text around a table."""

import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import cache

from lbag.errors import InvalidInput
from lbag.formats.parsing.numbers import NumberStyle, is_number, marks_shown
from lbag.formats.parsing.records import plain_name, scalar_text
from lbag.formats.parsing.tables import Cell, Row, Table
from lbag.formats.parsing.text import quoted
from lbag.formats.reading import settle
from lbag.formats.tables.kinds import Column, Quantity, Search
from lbag.formats.tables.words import BEFORE_A_UNIT, BLANKS

_WITH_UNIT = re.compile(r"([-+.,0-9][0-9., '\u2019]*?) ?([^\W\d_]+(?:/[^\W\d_]+)?)\.?")
_TYPED = NumberStyle()


def is_blank(cell: Cell) -> bool:
    return isinstance(cell, str) and cell.lower() in BLANKS


def number_and_unit(text: str) -> tuple[str, str]:
    found = _WITH_UNIT.fullmatch(" ".join(text[:100].split())) if text[-1:] > "9" else None
    return (found[1], found[2]) if found else (text, "")


def is_amount(cell: Cell, column: Column | None) -> bool:
    if not isinstance(cell, str) or is_number(cell):
        return True
    return column is not None and has_unit(cell, column)


def has_unit(cell: Cell, column: Column) -> bool:
    if not isinstance(cell, str):
        return False
    return plain_name(number_and_unit(cell)[1]) in column.units or bool(column.named_amount(cell))


def style_of(
    cells: Iterable[Cell], beside: Callable[[], set[str]], table: Table, search: Search
) -> NumberStyle:
    if search.how.decimal:
        return NumberStyle.asked(search.how.decimal)
    numbers = {number_and_unit(cell)[0] for cell in set(cells) if isinstance(cell, str)}
    return NumberStyle.of_column(numbers, beside, table.separator)


def column_styles(
    rows: Sequence[Row], table: Table, search: Search
) -> Callable[[int], NumberStyle]:
    @cache
    def marks() -> set[str]:
        return marks_shown({cell for row in rows for cell in row.cells if isinstance(cell, str)})

    return cache(lambda index: style_of((row.at(index) for row in rows), marks, table, search))


@dataclass(frozen=True)
class AmountReader:
    column: Column
    style: NumberStyle
    unit: str = ""
    """Of cells that name none."""

    def read(self, cell: Cell, where: str, unit: str = "") -> Quantity:
        """`unit` is what the row says in a column of units."""
        column, text = self.column, str(cell)
        number, own_unit = number_and_unit(text) if column.units else (text, "")
        try:
            if false_unit := column.false_unit_in(own_unit or unit):
                raise ValueError(unknown_unit(text, false_unit, column))
            if plain_name(own_unit) not in column.units and not is_number(text):
                if named := column.named_amount(text):
                    return named
                if own_unit:
                    raise ValueError(unknown_unit(text, own_unit, column))
            if (unit := own_unit or unit) and plain_name(unit) not in column.units:
                raise ValueError(unknown_unit(text, unit, column))
            # A number that the file itself has typed is in no local style.
            amount = (self.style if isinstance(cell, str) else _TYPED).parse(number)
        except ValueError as error:
            raise InvalidInput(where, f"the {column.role} {error}") from None
        return Quantity(amount, column.units[plain_name(unit)] if unit else self.unit)


def unknown_unit(text: str, unit: str, column: Column) -> str:
    *known, last = dict.fromkeys(column.units.values())
    return f"{quoted(text)} is in {quoted(unit)}: use {', '.join(known)} or {last}"


def unit_of_remarks(column: Column, rows: Iterable[Row], table: Table, search: Search) -> str:
    """The unit that a title, a comment, a footnote or the sheet's name gives to all amounts."""
    texts = [table.sheet, *map(str, table.comments)]
    texts += [scalar_text(cell) for row in rows for cell in (*row.cells[:20], str(row))]
    for text in texts if not search.unit_is_given else ():
        if false_unit := column.false_unit_in(text):
            raise InvalidInput("", unknown_unit(text, false_unit, column))
    units = {unit: unit for text in texts for unit in _units_in(text[:200], column)}
    if search.unit_is_given or not units:
        return ""
    option = search.kind.unit_option
    unit = settle(
        units,
        doubt=f"by the text around the table, the {column.role} may be in",
        advice=f"say which with {option}" if option else "say which in its heading",
    )
    search.notes.assume(f"the {column.role} is in {unit}, as the text around the table says")
    return unit


def _units_in(text: str, column: Column) -> Iterable[str]:
    """`in m`, `(m)` and `Gb/s` name a unit. `Ten Mile Road` and `the 100 Gb/s ring` do not."""
    words = re.findall(r"[(\[]?[^\s()\[\],;:=]+", text)
    for before, word in zip(["", *words], words, strict=False):
        if (unit := column.units.get(plain_name(word))) and not is_number(before.strip("([")):
            is_a_symbol = "/" in word or plain_name(word).endswith(("km", "bps", "bit"))
            is_introduced = word[0] in "([" or plain_name(before) in BEFORE_A_UNIT
            is_of_the_amounts = word == words[-1] and any(map(column.match, words[:-1]))
            if is_a_symbol or is_introduced or is_of_the_amounts:
                yield unit
