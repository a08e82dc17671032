"""A table that has a row and a column for each node."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import chain, islice

from lbag.errors import InvalidInput, listed
from lbag.formats.parsing.numbers import is_number
from lbag.formats.parsing.records import plain_name, scalar_text
from lbag.formats.parsing.tables import Cell, Row, Table
from lbag.formats.parsing.text import quoted
from lbag.formats.reading import settle
from lbag.formats.tables.amounts import AmountReader, is_amount, style_of, unit_of_remarks
from lbag.formats.tables.ends import side_of
from lbag.formats.tables.headers import headings_of
from lbag.formats.tables.kinds import Contents, Entry, Search
from lbag.formats.tables.rows import is_sum, is_total
from lbag.formats.tables.words import MATRIX_BLANKS

_TITLES_WITHIN_ROWS = 30
_CELLS_SAMPLED = 2_000
_ZERO = re.compile(r"0*[.,]?0*([eE][-+]?0+)?")
_DOWN, _ACROSS = "\u2193", "\u2192"


@dataclass(frozen=True)
class Matrix:
    rows: list[Row]
    """Without their names."""
    down: Sequence[str]
    across: Sequence[str]
    """Both are empty if it names no nodes."""
    corner: str = ""
    remarks: Sequence[Row] = ()
    unread: Sequence[str] = ()

    def at(self, row: int, column: int) -> Cell:
        return self.rows[row].at(column)


def find_matrix(table: Table, search: Search) -> Matrix | None:
    """None if the table is a list."""
    kind, asked = search.kind, search.how.columns
    is_asked = len(asked) == 2 and set(map(side_of, asked)) == {0, 1}
    if not kind.matrix_of or (asked and not is_asked) or not table.rows or table.rows[0].place:
        return None
    stop = len(table.rows)
    while stop > 1 and _is_caption(table.rows[stop - 1], search):
        stop -= 1
    widest = max(len(row.cells) for row in table.rows[:stop])
    for start, row in enumerate(table.rows[: min(stop, _TITLES_WITHIN_ROWS)]):
        rows, remarks = table.rows[start:stop], table.rows[:start] + table.rows[stop:]
        matrix = _named(rows, table, search) or _named_untidily(rows, table, search)
        is_title = len(row.cells) < min(3, widest) and not _starts_with_a_value(row, search)
        is_count = row.filled() in ([str(len(rows) - 1)], [str(len(rows) - 1)] * 2)
        if not matrix and not is_title and not is_count:
            matrix = _unnamed(rows, table, search, is_asked)
            if not matrix and any(_is_value(cell, search) for cell in row.filled()[1:]):
                return None
        if matrix:
            return replace(matrix, remarks=[*matrix.remarks, *remarks])
    return None


def read_matrix(matrix: Matrix, table: Table, search: Search) -> Contents:
    kind, notes = search.kind, search.notes
    assert kind.matrix_of
    assert kind.ends
    for row in matrix.remarks:
        if not all(map(is_number, row.filled())):
            notes.add("rows skipped as a title", str(row)[:60])
    matrix = _without_totals(matrix, search) if matrix.down else _numbered(matrix, table, search)
    if matrix.unread:
        notes.add("columns not read", *matrix.unread)
    if not search.nodes:
        _check_names(matrix, table, search)
    values = {cell for row in matrix.rows for cell in row.cells}
    nothing = set(filter(_is_nothing, values))
    if kind.most_cells:
        kind.most_cells.check(sum(c not in nothing for row in matrix.rows for c in row.cells))
    unit = kind.matrix_of.stated_unit(matrix.corner) if matrix.corner not in search.nodes else ""
    if unit not in kind.matrix_of.units.values():
        remarks = [*matrix.remarks, Row(0, [matrix.corner])]
        unit = unit_of_remarks(kind.matrix_of, remarks, table, search)
    reader = AmountReader(kind.matrix_of, style_of(values, set, table, search), unit)
    ends = kind.ends[::-1] if _is_transposed(matrix, table, search) else kind.ends

    def entries() -> Iterator[Entry]:
        for name, row in zip(matrix.down, matrix.rows, strict=True):
            where = table.where(row)
            if extra := row.cells[len(matrix.across) :]:
                raise InvalidInput(where, f"{quoted(extra[-1])} is past the last column")
            for other, cell in zip(matrix.across, row.cells, strict=False):
                if cell not in nothing and (quantity := reader.read(cell, where)).amount:
                    values = {ends[0]: name, ends[1]: other, reader.column.role: quantity}
                    yield Entry(values, where)

    return Contents(list(entries()), matrix_nodes=[*dict.fromkeys([*matrix.down, *matrix.across])])


def _is_nothing(cell: Cell) -> bool:
    text = str(cell).lower()
    return text in MATRIX_BLANKS or bool(_ZERO.fullmatch(text))


def _is_value(cell: Cell, search: Search) -> bool:
    return _is_nothing(cell) or is_amount(cell, search.kind.matrix_of)


def _starts_with_a_value(row: Row, search: Search) -> bool:
    first = row.filled()[0]
    return _is_value(first, search) or first in search.nodes


def _is_caption(row: Row, search: Search) -> bool:
    """A footnote. One word alone may be a node whose row is blank."""
    return len(str(row).split()) > 2 and not any(_is_value(c, search) for c in row.filled())


def _hold_values(rows: Sequence[Row], search: Search) -> bool:
    """Most, really: one bad cell is better reported as such."""
    cells = list(islice(chain.from_iterable(row.cells for row in rows), _CELLS_SAMPLED))
    return sum(_is_value(cell, search) for cell in cells) > 0.8 * len(cells)


def _without_names(rows: Sequence[Row]) -> list[Row]:
    return [row._replace(cells=row.cells[1:]) for row in rows]


def _is_hollow(matrix: Matrix) -> bool:
    """Whether nothing goes from a node to itself."""
    columns = {name: index for index, name in enumerate(matrix.across)}
    places = [(i, columns[name]) for i, name in enumerate(matrix.down) if name in columns]
    return all(
        _is_nothing(matrix.at(*place))
        for place in (places if matrix.down else ((i, i) for i in range(len(matrix.rows))))
    )


def _named(rows: list[Row], table: Table, search: Search) -> Matrix | None:
    """A matrix with names along its top, its side, or both."""
    if not 1 < len(rows) <= 2 * max(len(rows[0].cells), len(search.nodes)) + 1:
        return None
    top, side = headings_of(rows[0]), [row.text(0) for row in rows]
    width = max(len(row.cells) for row in rows)

    def are_nodes(names: Sequence[str], others: Sequence[str] = ()) -> bool:
        names = [name for name in names if name in search.nodes or not is_total(name)] or names
        known = search.nodes or set(others)
        shared = sum(name in known for name in names)
        return len(set(names)) == len(names) > 1 and "" not in names and 2 * shared >= len(names)

    def are_words(names: Sequence[str]) -> bool:
        return are_nodes(names, names) and (bool(search.nodes) or not any(map(is_number, names)))

    if top == side[1:] and are_nodes(top, top) and width == len(top) + 1:  # As R writes it.
        return _if_filled(Matrix(_without_names(rows[1:]), top, top), search)
    across, down = top[1:], side[1:]
    matrix = Matrix(_without_names(rows[1:]), down, across, top[0])
    fits_the_network = across == down and len(set(down)) == len(down) == len(search.node_order)
    has_names = are_nodes(across, down) and are_nodes(down, across)
    has_side_names = any(name in across and not is_number(name) for name in down)
    has_corner = top[0] not in (*search.nodes, *down)
    if has_names and has_corner and (fits_the_network or _has_names_in_margins(matrix, table)):
        return _if_filled(matrix, search)
    if fits_the_network and all(map(str.isdecimal, down)):  # Numbered, as pandas writes an array.
        return _if_filled(replace(matrix, down=(), across=()), search)
    if are_words(top) and len(rows) == len(top) + 1 == width + 1 and not has_side_names:
        matrix = Matrix(rows[1:], top, top)
        return _if_filled(matrix, search) if search.nodes or _is_hollow(matrix) else None
    if are_words(side) and width == len(side) + 1 > 3:
        matrix = Matrix(_without_names(rows), side, side)
        return _if_filled(matrix, search) if search.nodes or _is_hollow(matrix) else None
    return None


def _named_untidily(rows: list[Row], table: Table, search: Search) -> Matrix | None:
    """With the names of its rows in any column, columns of other text, or a row of units."""
    top = [rows[0].text(index) for index in range(max(len(row.cells) for row in rows[:3]))]
    if not 2 < len(rows) <= 2 * len(top) or any(map(is_number, top)):
        return None
    assert search.kind.matrix_of
    under = rows[1].filled()
    units = {search.kind.matrix_of.units.get(plain_name(text)) for text in under} - {None}
    has_units = not any(is_number(text) or text in top[1:] for text in under)
    body = rows[1 + has_units :]
    texts = [
        index
        for index in range(len(top))
        if 2 * sum(not _is_value(row.at(index), search) for row in body[:20]) > len(body[:20])
    ]
    names = [index for index in texts if 2 * sum(r.text(index) in top for r in body) > len(body)]
    if len(names) != 1:
        return None
    order = [*names, *(index for index in range(len(top)) if index not in texts)]
    tidy = [row._replace(cells=[row.at(index) for index in order]) for row in (rows[0], *body)]
    if not (matrix := _named(tidy, table, search)):
        return None
    unread = [top[index] for index in texts if index not in names]
    if has_units and len(units) == 1:
        return replace(matrix, corner=f"{matrix.corner} ({units.pop()})", unread=unread)
    return replace(matrix, remarks=rows[1 : 1 + has_units], unread=unread)


def _has_names_in_margins(matrix: Matrix, table: Table) -> bool:
    """A symmetric matrix with no names also has the same numbers along its top and its side."""
    corner = matrix.corner
    if not all(map(is_number, matrix.across)) or not (_is_nothing(corner) or is_number(corner)):
        return True
    if not _is_nothing(corner) or matrix.across != matrix.down or not _is_hollow(matrix):
        return not is_number(corner)
    count = len(matrix.down)
    are_serial = any(matrix.down == [str(n + first) for n in range(count)] for first in (0, 1))
    is_on_the_diagonal = corner == matrix.rows[0].text(0)
    return settle(
        {"names": True, "amounts": False},
        lambda are_names: (
            are_serial or not is_on_the_diagonal
            if are_names
            else is_on_the_diagonal and (bool(corner) or not are_serial)
        ),
        where=table.where(matrix.rows[0]),
        doubt="the first row and the first column of the matrix may be",
        advice="put a word in the corner if they are names, or else add names",
    )


def _if_filled(matrix: Matrix, search: Search) -> Matrix | None:
    return matrix if _hold_values(matrix.rows, search) else None


def _unnamed(rows: list[Row], table: Table, search: Search, is_asked: bool) -> Matrix | None:
    """Numbers alone. With up to three columns, they could be a list."""
    matrix, size = Matrix(rows, (), ()), len(rows)
    width = max(len(row.cells) for row in rows)
    if not _hold_values(rows, search):
        return None
    if search.node_order:
        is_whole = size == len(search.node_order) and _is_hollow(matrix)
        return matrix if width > 3 or is_whole else None
    if size < 3 or not size - 1 <= width <= size or not _is_hollow(matrix):
        return None
    if width > 3 or size > 3 or is_asked:
        return matrix if width > 3 or is_asked or any(len(r.cells) < 2 for r in rows) else None
    mirrored = [(matrix.at(i, j), matrix.at(j, i)) for i, j in ((0, 1), (0, 2), (1, 2))]
    is_one_sided = any(all(map(_is_nothing, half)) for half in zip(*mirrored, strict=True))
    assert search.kind.ends
    ends, option = ",".join(search.kind.ends), search.kind.option
    return settle(
        {"a matrix": matrix, "a list": None},
        lambda reading: reading and (is_one_sided or all(a == b for a, b in mirrored)),
        where=table.where(rows[0]),
        doubt="it may be",
        advice=f"say {option} {ends} for a matrix, or name all three columns of a list",
    )


def _numbered(matrix: Matrix, table: Table, search: Search) -> Matrix:
    size, width = len(matrix.rows), max(len(row.cells) for row in matrix.rows)
    names = search.node_order or [str(number) for number in range(size)]
    if size != len(names) or width > size:
        raise InvalidInput(
            table.where(matrix.rows[0]),
            f"a matrix with no names needs a row and a column for each of the {len(names)} nodes, "
            f"and this is {size} by {width}; a list needs {search.kind.option}",
        )
    order = "in the network's order" if search.node_order else "numbered from 0"
    search.notes.add(f"the matrix names no nodes, so its rows and columns are {order}")
    return replace(matrix, down=names, across=names)


def _without_totals(matrix: Matrix, search: Search) -> Matrix:
    """A site called Total has a row and a column, which do not add up and cross at a blank."""
    rows, columns = (
        {name: i for i, name in enumerate(names) if is_total(name) and name not in search.nodes}
        for names in (matrix.down, matrix.across)
    )
    for name in rows.keys() & columns.keys():
        row, column = rows[name], columns[name]
        adds_up = all(
            _is_nothing(other.at(column))
            or is_sum(other.at(column), [c for c in other.cells[:column] if not _is_nothing(c)])
            for other in matrix.rows[:row]
        )
        is_last = (row + 1, column + 1) == (len(matrix.down), len(matrix.across))
        if _is_nothing(matrix.at(row, column)) and not (adds_up and is_last):
            del rows[name], columns[name]
    if not rows and not columns:
        return matrix
    search.notes.add("rows and columns skipped as totals", *rows, *columns)
    skipped = set(columns.values())
    return replace(
        matrix,
        rows=[
            row._replace(cells=[cell for i, cell in enumerate(row.cells) if i not in skipped])
            for name, row in zip(matrix.down, matrix.rows, strict=True)
            if name not in rows
        ],
        down=[name for name in matrix.down if name not in rows],
        across=[name for name in matrix.across if name not in columns],
    )


def _check_names(matrix: Matrix, table: Table, search: Search) -> None:
    """Half a matrix can do without its first or last node's row and column, as those are blank."""
    down, across = set(matrix.down), set(matrix.across)
    if down == across:
        return
    order = (
        [*matrix.across, *matrix.down]
        if matrix.down[0] in across
        else [*matrix.down, *matrix.across]
    )
    places = {name: place for place, name in enumerate(dict.fromkeys(order))}
    halves = {
        places[name] < places[other]
        for name, row in zip(matrix.down, matrix.rows, strict=True)
        for other, cell in zip(matrix.across, row.cells, strict=False)
        if not _is_nothing(cell)
    }
    lone = [name for name in places if name not in down or name not in across]
    if len(halves) > 1:
        raise InvalidInput(
            table.where(matrix.rows[0]),
            f"the matrix has only a row or only a column for {listed(lone)}; "
            "give each node both, spelled alike, and delete what is no node",
        )
    search.notes.add("nodes with only a row or only a column in the matrix", *lone)


def _is_transposed(matrix: Matrix, table: Table, search: Search) -> bool:
    """Whether the rows are where things go to. A corner names the rows first: `To \\ From`."""
    if search.how.columns:
        return side_of(search.how.columns[0]) == 1
    words = re.findall(rf"[^\W_]+|[{_DOWN}{_ACROSS}]", matrix.corner)
    sides = [side for word in words if (side := side_of(word)) is not None]
    arrows = [word for word in words if word in (_DOWN, _ACROSS)]
    if len(sides) == len(arrows) > 0:
        return bool(sides[0] == (arrows[0] == _DOWN))
    above = [side_of(cell) for row in matrix.remarks[-1:] for cell in row.filled()]
    if len(set(sides)) == 2 or sides == [0]:
        return sides[0] == 1
    if 0 in above and 1 not in above:  # A caption over the columns.
        return True
    if not sides:
        return False
    cells = {
        (name, other, scalar_text(cell))
        for name, row in zip(matrix.down, matrix.rows, strict=True)
        for other, cell in zip(matrix.across, row.cells, strict=False)
        if not _is_nothing(cell)
    }
    assert search.kind.ends
    source, target = search.kind.ends
    return settle(
        {"its columns": False, "its rows": True},
        same=lambda *_: cells == {(b, a, cell) for a, b, cell in cells},
        where=table.where(matrix.rows[0]),
        doubt=f"{quoted(matrix.corner)} in the corner of the matrix may stand for",
        advice=f"say {search.kind.option} {source},{target} if each row is a {source}, "
        f"or else {target},{source}",
    )
