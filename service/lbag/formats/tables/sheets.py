"""Which sheet of a workbook holds the table that is wanted."""

from collections.abc import Sequence
from dataclasses import replace

from lbag.errors import InvalidInput, listed
from lbag.formats.parsing.records import plain_name
from lbag.formats.parsing.tables import Table
from lbag.formats.reading import Notes, settle
from lbag.formats.tables.headers import headings_of, named_header
from lbag.formats.tables.kinds import Kind, Search
from lbag.formats.tables.matrices import find_matrix
from lbag.formats.tables.words import words


def find_sheet(tables: Sequence[Table], search: Search) -> Table:
    kind, asked = search.kind, search.how.layer
    if not tables[0].sheet:
        return tables[0]
    sheets = [table for table in tables if asked in (None, table.sheet) and table.rows]
    names = listed([table.sheet for table in tables])
    if not sheets:
        raise InvalidInput("", f"no sheet {asked or 'at all'} has any cells; it has {names}")
    if not sheets[1:]:
        return sheets[0]

    def is_matrix(table: Table) -> bool:
        try:
            return bool(find_matrix(table, replace(search, notes=Notes())))
        except InvalidInput:
            return True

    def has_amounts(table: Table) -> bool:
        column = kind.matrix_of
        if (index := named_header(table, kind)) is None or not column:
            return is_matrix(table)
        asked = plain_name(search.headings.get(column.role, ""))
        headings = headings_of(table.rows[index])
        return any(plain_name(h) == asked if asked else column.match(h) for h in headings)

    def is_laid_out(table: Table) -> bool:
        if kind.matrix_of and kind.matrix_of.required:
            return has_amounts(table)
        return named_header(table, kind) is not None or is_matrix(table)

    def is_about_something_else(table: Table) -> bool:
        index = named_header(table, kind) if kind.other_headings else None
        headings = set(map(plain_name, [] if index is None else headings_of(table.rows[index])))
        has_its_headings = bool(headings) and headings.issuperset(kind.other_headings)
        return has_its_headings or any(w in plain_name(table.sheet) for w in kind.other_sheets)

    likely = [table for table in sheets if is_laid_out(table)]
    likely = likely or [table for table in sheets if name_rank(table, kind) is not None]
    if not likely and kind.matrix_of and kind.matrix_of.required:
        raise InvalidInput(
            "",
            f"it has no {kind.name} in its sheets {names}; {kind.sheet_option} names one to read",
        )
    option = kind.sheet_option
    sheet = settle(
        {repr(table.sheet): table for table in likely or sheets},
        lambda table: not table.hidden,
        lambda table: name_rank(table, kind) == 0,
        lambda table: not is_about_something_else(table),
        has_amounts,
        lambda table: name_rank(table, kind) is not None,
        lambda table: any(row.cells[1:] for row in table.rows),
        same=lambda one, other: one.rows == other.rows,
        doubt=f"the {kind.name} may be in sheet",
        advice=f"say which with {option}" if option else f"call one of them {kind.name.title()}",
    )
    search.notes.assume(
        f"the {kind.name} are in sheet {sheet.sheet!r}" + f" ({option})" * bool(option)
    )
    return sheet


def name_rank(table: Table, kind: Kind) -> int | None:
    """How clearly its name says that it is of this kind. A part of the name ranks last."""
    name = plain_name(table.sheet)
    for rank, text in enumerate(kind.sheet_words):
        if name in words(text):
            return rank
    is_part = any(word in name for text in kind.sheet_words for word in words(text))
    return len(kind.sheet_words) if is_part else None
