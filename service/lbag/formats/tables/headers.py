"""Where a list's header is, if it has one, and which rows above it are titles."""

import re
from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from lbag.formats.parsing.numbers import is_number
from lbag.formats.parsing.records import plain_name, scalar_text
from lbag.formats.parsing.tables import Row, Table
from lbag.formats.tables.amounts import is_amount, is_blank
from lbag.formats.tables.ends import named_pairs, side_of
from lbag.formats.tables.kinds import Kind, Search

_HEADER_WITHIN_ROWS = 30
_ROWS_SAMPLED = 200
_SERIAL = re.compile(r"([0-9]+|.)$")


class Parts(NamedTuple):
    titles: list[Row]
    header: Row | None
    body: list[Row]


def headings_of(row: Row) -> list[str]:
    return [scalar_text(cell) for cell in row.cells]


def named_header(table: Table, kind: Kind) -> int | None:
    """The index of the row that names the columns which this kind must have."""
    rows = table.rows[:_ROWS_SAMPLED]
    known: dict[int, int] = {}
    for index, row in enumerate(rows[:_HEADER_WITHIN_ROWS]):
        if names_columns(row, kind) and not _is_data(row, rows, kind):
            known[index] = sum(_is_known(heading, kind) for heading in headings_of(row))
        elif known and _has_number(row):
            break
    # A title can have the words too, as `Links from east to west` has.
    return max(known, key=known.__getitem__, default=None)


def split(table: Table, search: Search) -> Parts:
    rows, kind = table.rows, search.kind
    if (index := named_header(table, kind)) is not None:
        return Parts(rows[:index], rows[index], rows[index + 1 :])
    widths = Counter(len(row.cells) for row in rows if row.cells[1:])
    if not widths:
        return Parts(rows, None, [])
    [(width, _)] = widths.most_common(1)
    start = next(
        index
        for index, row in enumerate(rows)
        if len(row.cells) >= width
        or (row.cells[1:] and all(map(is_number, row.filled())))
        or _names_a_node(row, rows[index + 1 : index + _ROWS_SAMPLED], search)
    )
    titles, first, later = rows[:start], rows[start], rows[start + 1 :]
    if _is_unknown_header(first, later[:_ROWS_SAMPLED], search):
        return Parts(titles, first, later)
    return Parts(titles, _commented_header(table, width, kind), rows[start:])


def _is_known(heading: str, kind: Kind) -> bool:
    return plain_name(heading) in kind.other_words or any(c.match(heading) for c in kind.columns)


def names_columns(row: Row, kind: Kind) -> bool:
    headings = headings_of(row)
    if kind.ends:
        return bool(named_pairs(headings))
    return all(any(map(column.match, headings)) for column in kind.columns if column.required)


def _has_number(row: Row) -> bool:
    return any(map(is_number, row.filled()))


def _is_data(row: Row, rows: Sequence[Row], kind: Kind) -> bool:
    """Whether a row such as `Node 1, Node 2, 40` only looks like a header."""
    if not kind.ends:
        return False
    pair = named_pairs(headings_of(row))[0]
    ends = {row.text(column) for column in pair[:2]}
    others = [other for other in rows if other.cells != row.cells]
    names = {other.text(column) for other in others for column in pair[:2]} - {""}
    rest = [heading for i, heading in enumerate(headings_of(row)) if i not in pair[:2]]
    has_amount = any(is_amount(heading, kind.matrix_of) for heading in rest)
    if pair.is_worded:
        return has_amount and not ends.isdisjoint(names)
    if any(_is_known(heading, kind) for heading in rest) and not has_amount:
        return False
    below = [other for other in others if other.number > row.number]
    are_of_a_series = not {_SERIAL.sub("", end) for end in ends}.isdisjoint(
        _SERIAL.sub("", name) for name in names
    )
    is_alone = not others and not rest
    return has_amount or is_alone or (are_of_a_series and not _is_over_amounts(row, below, kind))


def _is_over_amounts(row: Row, below: Sequence[Row], kind: Kind) -> bool:
    """Whether one of its words stands over a column of amounts."""
    for index, heading in enumerate(headings_of(row)):
        cells = [other.text(index) for other in below if not is_blank(other.at(index))]
        amounts = sum(is_amount(cell, kind.matrix_of) for cell in cells)
        if not is_blank(heading) and not is_number(heading) and amounts > 0.6 * len(cells):
            return True
    return False


def _names_a_node(row: Row, later: Sequence[Row], search: Search) -> bool:
    """Whether one of its first two cells is a node, as the network or a later row shows."""
    ends = {row.text(0), row.text(1)} - {""} if row.cells[1:] else set()
    return any(end in search.nodes for end in ends) or any(
        other.text(0) in ends or other.text(1) in ends
        for other in later
        if other.cells != row.cells
    )


def _is_unknown_header(row: Row, later: Sequence[Row], search: Search) -> bool:
    kind, headings = search.kind, headings_of(row)
    if not later or any(is_amount(heading, kind.matrix_of) for heading in headings):
        return False
    has_known_word = any(h[1:] and (_is_known(h, kind) or side_of(h) is not None) for h in headings)
    return not _names_a_node(row, later, search) and (
        _is_over_amounts(row, later, kind) or (has_known_word and not _is_a_name(row, later))
    )


def _is_a_name(row: Row, later: Sequence[Row]) -> bool:
    """With two columns of names, one known word may be a site such as Start or Link."""
    return len(row.cells) == 2 and all(len(other.cells) == 2 for other in later)


def _commented_header(table: Table, width: int, kind: Kind) -> Row | None:
    for comment in reversed(table.comments):
        # The mark itself may head a column of row numbers.
        for header in (comment, comment._replace(cells=["#", *comment.cells])):
            if len(header.cells) == width and names_columns(header, kind):
                is_a_sentence = len(comment.cells) < width and width <= 3
                if not is_a_sentence and not _is_data(header, table.rows[:_ROWS_SAMPLED], kind):
                    return header
    return None
