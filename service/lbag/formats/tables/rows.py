"""Which rows under a header are data, and which are units, totals, comments or remarks."""

import re
from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from functools import cached_property, lru_cache
from itertools import permutations
from math import isclose
from typing import Literal, TypeAlias

from lbag.formats.parsing.delimited import starts_a_comment
from lbag.formats.parsing.numbers import NumberStyle, is_number
from lbag.formats.parsing.records import plain_name
from lbag.formats.parsing.tables import Cell, Row, Table
from lbag.formats.parsing.text import quoted
from lbag.formats.reading import settle
from lbag.formats.tables.amounts import is_amount, is_blank, number_and_unit
from lbag.formats.tables.kinds import Kind, Search
from lbag.formats.tables.roles import Roles
from lbag.formats.tables.words import REMARKS, TOTALS

Use: TypeAlias = Literal["data", "totals", "comments", "remarks"]

_BRACKETED = re.compile(r"[(\[].*[)\]]")
_COUNT = re.compile(r"\(?[0-9]+ \D+")


@lru_cache(maxsize=16_384)
def is_total(label: str) -> bool:
    """`Total`, `Total length` and `Oslo total` can all head a row of totals."""
    words = re.findall(r"\w+", label[:100]) or [""]
    return any(plain_name(word) in TOTALS for word in (label[:100], words[0], words[-1]))


def is_sum(total: Cell, parts: Sequence[Cell]) -> bool:
    """In either style of number, since the rows that would show the style are not yet known."""
    for style in map(NumberStyle.asked, ("point", "comma")):
        with suppress(ValueError):
            whole, *amounts = (
                style.parse(number_and_unit(cell)[0]) if isinstance(cell, str) else float(cell)
                for cell in (total, *parts)
                if not is_blank(cell) or cell is total
            )
            if isclose(whole, sum(amounts), rel_tol=0.002):
                return True
    return False


def starts_with_units(body: Sequence[Row], headings: Sequence[str], kind: Kind) -> bool:
    """Whether the first row gives a unit, or only it has brackets, and it has no amount."""
    row = body[0]
    cells = {i: row.text(i) for i in range(len(row.cells)) if not is_blank(row.at(i))}
    if row.place or not body[1:] or any(is_amount(c, kind.matrix_of) for c in cells.values()):
        return False
    under_amounts = [
        plain_name(cell) in column.units or len(cells) == 1
        for column in kind.columns
        for index, cell in cells.items()
        if column.units and index < len(headings) and column.match(headings[index])
    ]
    is_bracketed = all(map(_BRACKETED.fullmatch, cells.values()))
    return any(under_amounts) or (is_bracketed and not _BRACKETED.fullmatch(body[1].filled()[0]))


class RowSorter:
    """Judges each row by the others: a name that other rows use is a node, whatever it says."""

    def __init__(self, rows: list[Row], roles: Roles, table: Table, search: Search) -> None:
        self._rows, self._table, self._search, self._ends = rows, table, search, roles.ends
        first = {column: places[0].position for column, places in roles.places.items()}
        self._amounts = {i: column for column, i in first.items() if column.units}
        self._keys = [*roles.ends, *(i for c, i in first.items() if c.required and not c.units)]
        self._whole = [row for row in rows if all(row.at(key) != "" for key in self._keys)]
        self._uses = Counter(name for row in self._whole for name in set(self._names(row)))
        self._marks_are_text = all(map(_is_marked, rows)) or any(
            starts_a_comment(name)
            for row in self._whole
            for key in self._ends
            if key and (name := row.text(key))
        )
        self._rows_with_amounts = sum(map(self._has_amount, self._whole))

    def use_of(self, index: int) -> Use:
        row = self._rows[index]
        if _is_marked(row) and not self._marks_are_text and row.text(0) not in self._search.nodes:
            return self._of_marked(row)
        is_whole = all(row.at(key) != "" for key in self._keys)
        label = next((name for name in self._names(row) if is_total(name)), "")
        if not is_whole:
            label = next(filter(is_total, row.filled()[:2]), "")
            if self._adds_up(index) and (label or not any(self._names(row))):
                return "totals"
            if label and label not in self._beside_nodes and label not in self._search.nodes:
                return "totals" if label == row.filled()[0] else "data"
        elif label and not self._is_node(label):
            return self._of_labeled(index, label)
        return "remarks" if self._is_remark(index, is_whole) else "data"

    def _names(self, row: Row) -> list[str]:
        return [row.text(key) for key in self._keys]

    def _is_node(self, name: str) -> bool:
        """Going by more than the one row that is being judged."""
        is_used_again = self._uses[name] > 1 and (not is_total(name) or name in self._beside_nodes)
        return is_used_again or name in self._search.nodes

    @cached_property
    def _beside_nodes(self) -> set[str]:
        """The names in rows that join a node which other rows use too."""
        return {
            name
            for names in map(self._names, self._whole)
            for name, other in permutations(names, 2)
            if other != name and self._uses[other] > 1 and not _COUNT.match(other)
        }

    def _has_amount(self, row: Row) -> bool:
        return any(is_amount(row.at(i), column) for i, column in self._amounts.items())

    def _adds_up(self, index: int) -> bool:
        """Whether it has the sum of all the other rows, or of those since the last total."""
        if index < len(self._rows) - 3:  # A subtotal goes by its label alone.
            return False
        above = [r for r in self._rows[:index] if not any(map(is_total, r.filled()[:2]))]
        above = [row for row in above if not _is_marked(row) and self._has_amount(row)]
        return len(above) > 1 and any(
            is_sum(self._rows[index].at(i), [row.at(i) for row in above]) for i in self._amounts
        )

    def _of_marked(self, row: Row) -> Use:
        name = row.text(0).lstrip("#%/ ")
        is_a_new_node = (
            0 in self._ends and name not in self._uses and name not in self._search.nodes
        )
        looks_like_data = self._has_amount(row) or not self._amounts
        return settle(
            {"a comment": "comments", "a node": "data"},
            lambda use: use == "comments" and not (is_a_new_node and looks_like_data),
            where=self._table.where(row),
            doubt=f"{quoted(row.text(0))} may be",
            advice="put a space after the mark of a comment, or rename the node",
        )

    def _of_labeled(self, index: int, label: str) -> Use:
        """A row that is filled like data, but one of whose names is a word for a total."""
        row = self._rows[index]
        others = [name for name in self._names(row) if name != label]
        names_a_node = any(map(self._is_node, others))
        is_a_count = any(
            _COUNT.fullmatch(name) or is_total(name) or is_blank(name) or name == str(index)
            for name in others
        )
        adds_up = self._adds_up(index)
        lacks_data = is_a_count if others else not self._has_amount(row)
        is_totals = adds_up or (lacks_data and not names_a_node)
        use: Use = settle(
            {"a row of totals": "totals", f"one of the {self._search.kind.name}": "data"},
            lambda use: is_totals if use == "totals" else names_a_node or not is_totals,
            where=self._table.where(row),
            doubt=f"{quoted(row)} may be",
            advice="delete it if it is a total, or else move it to the top",
        )
        if use == "data" and not names_a_node:
            self._search.notes.add("rows read as data, though they may be totals", str(row))
        return use

    def _is_remark(self, index: int, is_whole: bool) -> bool:
        """Words that name no node and give no amount, such as a footnote or a section's title."""
        row = self._rows[index]
        if row.place or self._has_amount(row):
            return False
        names = self._names(row)
        if any(name in self._search.nodes or self._uses[name] > is_whole for name in names):
            return False
        first, *rest = row.filled()
        words = str(row).split()
        is_apart = index > 0 and row.number > self._rows[index - 1].number + 1
        is_marked = first[0] in "*(" or ":" in words[0][-1] or plain_name(words[0]) in REMARKS
        if not rest:
            return not is_number(first) and (is_apart or is_marked or len(words) > 1)
        lacks_an_amount = 2 * self._rows_with_amounts >= len(self._whole) - 1 > 0
        is_prose = len(first.split()) > 3 or (is_apart and len(words) > 2)
        return bool(self._ends) and lacks_an_amount and (is_marked or is_prose)


def _is_marked(row: Row) -> bool:
    return not row.place and starts_a_comment(str(row.cells[0]))
