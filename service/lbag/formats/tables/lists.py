"""A table that has a row for each entry."""

import re
from collections.abc import Callable, Iterator, Sequence

from lbag.errors import InvalidInput
from lbag.formats.parsing.delimited import is_error, starts_a_comment
from lbag.formats.parsing.limits import COLUMNS
from lbag.formats.parsing.numbers import is_number
from lbag.formats.parsing.tables import Row, Table
from lbag.formats.tables import headers
from lbag.formats.tables.amounts import (
    AmountReader,
    column_styles,
    is_amount,
    is_blank,
    unit_of_remarks,
    unknown_unit,
)
from lbag.formats.tables.kinds import Column, Contents, Entry, Kind, Search
from lbag.formats.tables.roles import Place, Roles, find_roles
from lbag.formats.tables.rows import RowSorter, starts_with_units

_WHOLE_FLOAT = re.compile(r"([0-9]+)[.,]0")


def read_list(table: Table, search: Search) -> Contents:
    titles, header, body = headers.split(table, search)
    for row in titles:
        search.notes.add("rows skipped as a title", str(row)[:60])
    if header:
        body = [row for row in body if row.cells != header.cells]  # As on each printed page.
    if not body:
        return Contents([])
    where = table.where(header or body[0])
    headings, body = _headings(header, body, search, where)
    COLUMNS.check(len(headings))
    roles = find_roles(headings, body, search, where)
    is_overhanging = all(len(row.cells) < len(headings) for row in body)
    if table.separator == " " and is_overhanging and max(roles.ends, default=0) > 1:
        raise InvalidInput(
            where,
            "the header has more words than any row; put quotes around a heading or a name "
            "that has a space, or two spaces between columns",
        )

    sorter, rows, remarks = RowSorter(body, roles, table, search), [], list(titles)
    for index, row in enumerate(body):
        if (use := sorter.use_of(index)) == "data":
            rows.append(row)
        else:
            search.notes.add(f"rows skipped as {use}", str(row)[:60])
            remarks += [row] * (use == "remarks")

    styles = column_styles(rows, table, search)

    def reader(column: Column, place: Place) -> AmountReader:
        unit = place.match.unit
        if unit and unit not in column.units.values():
            if not search.unit_is_given:
                advice = f", or name it with {search.kind.unit_option}" * bool(
                    search.kind.unit_option
                )
                raise InvalidInput(
                    where, unknown_unit(headings[place.position], unit, column) + advice
                )
            unit = ""
        if not unit and column is search.kind.matrix_of and column not in roles.units:
            unit = unit_of_remarks(column, remarks, table, search)
        return AmountReader(column, styles(place.position), unit)

    taken = roles.taken()
    unread = {i: text for i, text in enumerate(headings) if text and i not in taken}
    return Contents(
        list(_entries(rows, roles, reader, unread, len(headings), table, search)),
        {column.role: headings[places[0].position] for column, places in roles.places.items()},
        [text for i, text in unread.items() if any(r.at(i) != "" for r in rows)],
    )


def _headings(
    header: Row | None, body: list[Row], search: Search, where: str
) -> tuple[list[str], list[Row]]:
    """With the units that a row under the header gives, and the rows that are then left."""
    kind, asked = search.kind, search.how.columns
    if not header:
        return list(asked or _usual_headings(body, search, where)), body
    own = headers.headings_of(header)
    headings = [*asked, *[""] * (len(own) - len(asked))] if asked else own
    units = [""] * len(headings)
    if starts_with_units(body, headings, kind):
        units, body = [body[0].text(i).strip("()[]") for i in range(len(headings))], body[1:]
    # To name a column `length` is not to say that its own heading's unit is wrong.
    originals = [*own, *[""] * len(headings)]
    return [
        _with_unit(heading, unit, original, kind)
        for heading, unit, original in zip(headings, units, originals, strict=False)
    ], body


def _with_unit(heading: str, unit: str, original: str, kind: Kind) -> str:
    for column in kind.columns:
        if column.units and (match := column.match(heading)) and not match.unit:
            unit = unit or column.stated_unit(original)
            return heading if is_blank(unit) or unit == heading else f"{heading} ({unit})"
    return heading


def _usual_headings(body: list[Row], search: Search, where: str) -> list[str]:
    kind, first = search.kind, body[0]
    if not kind.ends or not kind.matrix_of:
        wanted = ", ".join(column.role for column in kind.columns if column.required)
        advice = f"see {kind.option}" if kind.option else "put a row of headings at the top"
        raise InvalidInput(where, f"no header names the columns {wanted}; {advice}")
    usual = [*kind.ends, kind.matrix_of.role]
    sources, targets = ([row.text(index) for row in body] for index in (0, 1))
    is_one_name_each = (
        len(set(sources)) == len(body) > 1
        and all(map(is_number, targets))
        and not any(map(is_number, sources))
        and not any(target in search.nodes for target in targets)
    )
    is_out_of_order = all(
        row.cells[2:] and not is_amount(row.at(2), kind.matrix_of) for row in body
    )
    if len(first.cells) > len(usual) or is_one_name_each or is_out_of_order:
        spaces = ", and put quotes around a name that has a space" * (len(first.cells) > len(usual))
        raise InvalidInput(
            where,
            f"no header says which of {len(first.cells)} columns is which; "
            f"name them in order, like {kind.option} id,{','.join(usual)}{spaces}",
        )
    search.notes.assume(f"the columns are {', '.join(usual)} ({kind.option})")
    return usual


def _entries(
    rows: list[Row],
    roles: Roles,
    reader: Callable[[Column, Place], AmountReader],
    unread: dict[int, str],
    width: int,
    table: Table,
    search: Search,
) -> Iterator[Entry]:
    readers = {
        (column, place): reader(column, place)
        for column, places in roles.places.items()
        for place in places
        if column.units or column.numeric
    }
    ends = dict(zip(search.kind.ends or (), _node_names(rows, roles.ends, search), strict=True))
    if search.count_ends:
        for pair in filter(all, zip(*ends.values(), strict=True)):
            search.count_ends(*pair)
    for index, row in enumerate(rows):
        where = table.where(row)
        if table.separator and row.cells[width:] and not starts_a_comment(row.text(width)):
            holds = "a space" if table.separator == " " else "the delimiter"
            raise InvalidInput(
                where,
                f"{row.filled()[-1][:80]!r} is past the last of {width} columns; "
                f"put quotes around a value that holds {holds}",
            )
        values: dict[str, object] = {role: names[index] for role, names in ends.items()}
        for role in (role for role, name in values.items() if not name or is_error(str(name))):
            raise InvalidInput(where, f"it has no {role}")
        for column, places in roles.places.items():
            is_text = not (column.units or column.numeric or column.gathers)
            filled = [
                (place, cell)
                for place in places
                if (cell := row.at(place.position)) != "" and (is_text or not is_blank(cell))
            ]
            if not filled:
                if column.required:
                    raise InvalidInput(where, f"it has no {column.role}")
            elif column.gathers:
                values[column.role] = [cell for _, cell in filled]
            elif is_text:
                values[column.role] = filled[0][1]
            else:
                place, cell = filled[0]
                unit = row.text(roles.units[column]) if column in roles.units else ""
                quantity = readers[column, place].read(cell, where, unit)
                values[column.role] = quantity if column.units else quantity.amount
        labels = {heading: text for i, heading in unread.items() if (text := row.text(i))}
        yield Entry(values, where, labels)


def _node_names(rows: list[Row], ends: Sequence[int], search: Search) -> list[list[str]]:
    """pandas writes 2 as 2.0 all down a column that has ever had a blank."""
    columns = [[row.text(index) for row in rows] for index in ends]
    are_floats = [all(map(_WHOLE_FLOAT.fullmatch, names)) for names in columns]
    if all(are_floats) and not search.nodes:
        return columns
    return [
        [name if name in search.nodes else name[:-2] for name in names] if is_float else names
        for names, is_float in zip(columns, are_floats, strict=True)
    ]
