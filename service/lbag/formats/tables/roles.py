"""Which column of a list is which."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from math import isclose
from typing import NamedTuple

from lbag.errors import InvalidInput, listed
from lbag.formats.parsing.numbers import NumberStyle, is_number
from lbag.formats.parsing.records import plain_name
from lbag.formats.parsing.tables import Row
from lbag.formats.parsing.text import quoted
from lbag.formats.reading import settle
from lbag.formats.tables.amounts import AmountReader, has_unit, is_amount, is_blank
from lbag.formats.tables.ends import find_ends
from lbag.formats.tables.kinds import Column, Match, Search, shown
from lbag.formats.tables.words import UNIT_COLUMNS

_ROWS_SAMPLED = 1_000
_SAME_WITHIN = 0.02


class Place(NamedTuple):
    """A column of the table that has a role."""

    position: int
    match: Match


@dataclass(frozen=True)
class Roles:
    ends: tuple[int, ...]
    places: dict[Column, list[Place]]
    """Of several for one role, each row takes the first that it fills, unless the role gathers."""
    units: dict[Column, int]
    """The columns that hold each row's unit."""

    def taken(self) -> set[int]:
        places = {place.position for places in self.places.values() for place in places}
        return {*self.ends, *places, *self.units.values()}


def find_roles(headings: Sequence[str], rows: list[Row], search: Search, where: str) -> Roles:
    kind = search.kind
    found = {column: _candidates(column, headings, search, where) for column in kind.columns}
    ends: tuple[int, ...] = ()
    if kind.ends:
        known = {place.position for places in found.values() for place in places}
        known |= {
            i for i, heading in enumerate(headings) if plain_name(heading) in kind.other_words
        }
        ends = find_ends(headings, set(range(len(headings))) - known, rows, search, where)[:2]
    roles, taken = Roles(ends, {}, {}), set(ends)
    for column in kind.columns:
        places = [p for p in found[column] if column.shared or p.position not in taken]
        if places and not column.gathers:
            places = _chosen(column, places, headings, rows, search, where)
        if not places:
            if column.required:
                fix = f"name them all with {kind.option}" if kind.option else "give it that heading"
                raise InvalidInput(where, f"it has no {column.role}; if a column holds it, {fix}")
            continue
        roles.places[column] = places
        if not column.shared:
            taken |= {place.position for place in places}
        if column.units and not places[0].match.unit:
            for index in _unit_columns(column, headings, rows, taken)[:1]:
                roles.units[column] = index
                taken.add(index)
    return roles


def _candidates(column: Column, headings: Sequence[str], search: Search, where: str) -> list[Place]:
    asked = plain_name(search.headings.get(column.role, ""))
    seen, places = Counter[str](), []
    for index, heading in enumerate(headings):
        seen[name := plain_name(heading)] += 1
        if asked:
            if asked == (name if seen[name] == 1 else f"{name}{seen[name]}"):
                return [Place(index, Match(0, column.stated_unit(heading)))]
        elif (match := column.match(heading)) and column.occurrence in (None, seen[name]):
            places.append(Place(index, match))
    if asked:
        wanted = quoted(search.headings[column.role])
        raise InvalidInput(column.option, f"no column is {wanted}; {where} has {listed(headings)}")
    return places


def _chosen(
    column: Column,
    places: list[Place],
    headings: Sequence[str],
    rows: list[Row],
    search: Search,
    where: str,
) -> list[Place]:
    if column.units and column.role not in search.headings:
        has_rivals, width = len(places) > 1, len(headings)
        places = [p for p in places if not _numbers_the_rows(p, has_rivals, width, rows)]
        if not places:
            return []
    sample = rows[:_ROWS_SAMPLED]
    cells = {p: [c for row in sample if not is_blank(c := row.at(p.position))] for p in places}

    def fits(place: Place) -> bool:
        if column.names_nodes:
            return _nodes_in(place, rows, search) == max(_nodes_in(p, rows, search) for p in places)
        if column.units or column.numeric:
            return any(is_amount(cell, column) for cell in cells[place])
        return bool(cells[place])

    def standing(place: Place) -> tuple[int, bool]:
        is_stated = place.match.unit or any(has_unit(cell, column) for cell in cells[place][:20])
        return place.match.rank, column.is_guess(place.match) or not is_stated

    fitting = [place for place in places if fits(place)] or places
    fitting = [p for p in fitting if p.match.unit in ("", *column.units.values())] or fitting
    standings = {place: standing(place) for place in fitting}

    def is_unbeaten(place: Place) -> bool:
        """Another beats it with a clearer word, or by naming a unit, if it loses on neither."""
        rank, lacks = standings[place]
        return not any(
            other != (rank, lacks) and other[0] <= rank and other[1] <= lacks
            for other in standings.values()
        )

    option = column.option or search.kind.option
    best = settle(
        {shown(headings, p.position): p for p in sorted(fitting, key=lambda p: _order(p, column))},
        is_unbeaten,
        same=lambda one, other: _agree(column, one, other, rows),
        where=where,
        doubt=f"the {column.role} may be",
        advice=f"say which with {option}" if option else "rename one of them",
    )
    if column.is_guess(best.match):
        heading = quoted(headings[best.position])
        search.notes.add(f"{heading} is read as the {column.role}; {option} names another")
    stand_ins = [p for p in fitting if p != best and not column.is_guess(p.match)]
    if column.units:
        return [best, *(p for p in stand_ins if _fills_gaps(p, best, rows))]
    return [best, *stand_ins] if column.shared else [best]


def _order(place: Place, column: Column) -> tuple[bool, int, int]:
    units = [*dict.fromkeys(column.units.values()), place.match.unit]
    return not place.match.unit, place.match.rank, units.index(place.match.unit)


def _nodes_in(place: Place, rows: list[Row], search: Search) -> int:
    return sum(name in search.nodes for name in {row.text(place.position) for row in rows})


def _numbers_the_rows(place: Place, has_rivals: bool, width: int, rows: list[Row]) -> bool:
    """Whether a column with a vague heading, such as Demand, holds ids and not amounts."""
    texts = [text for row in rows[:_ROWS_SAMPLED] if is_number(text := row.text(place.position))]
    if place.match.unit or not place.match.rank or width < 4 or not texts:
        return False
    numbers = [int(text) for text in texts if text.isdecimal() and len(text) < 20]
    are_serial = any(numbers == list(range(first, first + len(texts))) for first in (0, 1))
    are_rising = len(numbers) == len(texts) > 1 and numbers == sorted(set(numbers))
    if place.position:
        return has_rivals and are_serial and len(numbers) > 2
    return are_serial or (has_rivals and are_rising)


def _fills_gaps(place: Place, best: Place, rows: list[Row]) -> bool:
    return any(is_blank(r.at(best.position)) and not is_blank(r.at(place.position)) for r in rows)


def _agree(column: Column, one: Place, other: Place, rows: list[Row]) -> bool:
    """Whether no row tells them apart, as with the same lengths in kilometers and in miles."""
    both = [
        cells
        for row in rows
        if not any(map(is_blank, cells := (row.at(one.position), row.at(other.position))))
    ]
    if all(a == b for a, b in both):
        return not both or len({one.match.unit, other.match.unit} - {""}) < 2
    if not column.units or one.match.unit == other.match.unit == "":
        return False
    try:
        reader = AmountReader(column, NumberStyle())
        amounts = [[reader.read(cell, "").amount for cell in cells] for cells in both]
    except InvalidInput:
        return False
    sizes = [column.sizes.get(place.match.unit, 0) for place in (one, other)]
    return all(sizes) and all(
        isclose(a * sizes[0], b * sizes[1], rel_tol=_SAME_WITHIN, abs_tol=max(sizes) / 2)
        for a, b in amounts
    )


def _unit_columns(
    column: Column, headings: Sequence[str], rows: list[Row], taken: set[int]
) -> list[int]:
    """Such as `length_unit`, and then such as `Unit`."""
    found = {}
    for index, name in enumerate(map(plain_name, headings)):
        stems = {name.removesuffix(word).removeprefix(word) for word in UNIT_COLUMNS} - {name}
        if index not in taken and any(not stem or column.match(stem) for stem in stems):
            cells = {plain_name(row.text(index)) for row in rows[:_ROWS_SAMPLED]}
            has_words = any(cell and not is_number(cell) for cell in cells)
            is_vague = column.has_other_units and "" in stems
            if cells & column.units.keys() or (has_words and not is_vague):
                found[index] = "" in stems
    return sorted(found, key=found.__getitem__)
