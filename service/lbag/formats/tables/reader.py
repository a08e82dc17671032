"""The way in: a table's entries, whether it is a list or a matrix."""

from lbag.formats.parsing.tables import Table
from lbag.formats.tables.kinds import Contents, Search
from lbag.formats.tables.lists import read_list
from lbag.formats.tables.matrices import find_matrix, read_matrix


def read_table(table: Table, search: Search) -> Contents:
    """`sheets.find_sheet` picks the table, of those that a file has."""
    if matrix := find_matrix(table, search):
        return read_matrix(matrix, table, search)
    return read_list(table, search)
