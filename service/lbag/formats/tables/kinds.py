"""How a kind of table is described, and what reading one gives."""

import re
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property, lru_cache
from typing import NamedTuple

from lbag.formats.parsing.limits import Limit
from lbag.formats.parsing.records import Record, plain_name
from lbag.formats.parsing.text import quoted
from lbag.formats.reading import Notes, Reading
from lbag.formats.tables.words import BEFORE_A_UNIT

_BRACKETS = re.compile(r"[(\[]([^()\[\]]*)[)\]]")


class Quantity(NamedTuple):
    amount: float
    unit: str
    """Empty if the file names none."""


class Match(NamedTuple):
    """How a heading names a column."""

    rank: int
    """The lower, the clearer."""
    unit: str = ""
    """As the heading has it, if it is not one of the column's units."""


@dataclass(frozen=True, eq=False)
class Column:
    role: str
    words: Sequence[str]
    """Its headings, in ranks from the clearest down. One that ends in + needs a unit."""
    required: bool = False
    numeric: bool = False
    units: Mapping[str, str] = field(default_factory=dict)
    """By their spellings. A column that has some holds quantities. A unit is a heading too."""
    sizes: Mapping[str, float] = field(default_factory=dict)
    """Of the units, to tell that two columns say the same."""
    unit_rank: int = 0
    """The rank of a heading that is only a unit."""
    telling_units: Collection[str] = ()
    """If no heading is known, one in such a unit will do."""
    false_units: re.Pattern[str] | None = None
    """Those that differ from one of its own only by case, and are never taken for it."""
    has_other_units: bool = False
    """Whether a column called Unit that has none of its units is about something else."""
    named_amount: Callable[[str], Quantity | None] = lambda text: None
    """For cells that are no number with a unit, such as OC-48."""
    gathers: bool = False
    """Whether it is a list, of the values of all the columns that it matches."""
    names_nodes: bool = False
    shared: bool = False
    """Whether its column can have another role too."""
    occurrence: int | None = None
    """Which, of columns with the same heading, from 1."""
    option: str = ""
    """That which names this column, if it has one of its own."""

    @cached_property
    def _ranks(self) -> dict[str, int]:
        return {
            plain_name(word) + "+" * word.endswith("+"): rank
            for rank, text in reversed([*enumerate(self.words)])
            for word in text.split()
        }

    def is_guess(self, match: Match) -> bool:
        return match.rank == len(self.words)

    def match(self, heading: str) -> Match | None:
        match = _match(self, heading[:200])
        if match and (unit := self.false_unit_in(heading)):
            return match._replace(unit=unit)
        return match

    def false_unit_in(self, text: str) -> str:
        found = self.false_units and self.false_units.search(text[:200])
        return found[0] if found else ""

    def unit_in(self, heading: str) -> str:
        """The unit in a heading's brackets or its last word. `dB/km` and `100 m` are none."""
        last_words = re.split(r"[\s_,]+", heading.strip())[-2:]
        for text in (*_BRACKETS.findall(heading), " ".join(last_words)):
            *before, last = text.split() or [""]
            is_scaled = any(word[-1] in "0123456789/" or word == "per" for word in before)
            if unit := not is_scaled and self.units.get(plain_name(last)):
                return unit
        return ""

    def stated_unit(self, heading: str) -> str:
        """The unit of a column that is known to be this one, whatever its heading."""
        match = self.match(heading)
        return match.unit if match else self.unit_in(heading)


@lru_cache(maxsize=4096)
def _match(column: Column, heading: str) -> Match | None:
    name, ranks = plain_name(heading), column._ranks
    if name in ranks:
        return Match(ranks[name])
    if name in column.units:
        return Match(column.unit_rank, column.units[name])
    for spelled, unit in column.units.items():
        stems = [name.removesuffix(joint + spelled) for joint in ("", *BEFORE_A_UNIT)]
        for stem in (*stems, name.removeprefix(spelled)):
            if stem != name and (rank := ranks.get(stem, ranks.get(f"{stem}+"))) is not None:
                return Match(rank, unit)
    unit, stem = column.unit_in(heading), plain_name(_BRACKETS.sub("", heading))
    if column.units and stem in ranks:
        return Match(ranks[stem], unit or _BRACKETS.findall(heading)[0])
    return Match(len(column.words), unit) if unit in column.telling_units else None


@dataclass(frozen=True)
class Kind:
    name: str
    """Of its rows, in the plural."""
    option: str
    """That with which users name the columns."""
    columns: Sequence[Column]
    """In the order in which they take their pick of the headings."""
    ends: tuple[str, str] | None = None
    """The roles of the two nodes, if each row joins two."""
    matrix_of: Column | None = None
    """What the cells of a matrix hold, and the third column of a list that has no header."""
    most_cells: Limit | None = None
    """That are filled in a matrix."""
    other_words: Collection[str] = ()
    """Headings that are known to be none of its columns."""
    sheet_words: Sequence[str] = ()
    """What its sheet may be called, in ranks from the clearest down."""
    other_sheets: Collection[str] = ()
    """Words in the names of sheets that are about something else."""
    other_headings: Collection[str] = ()
    """A sheet that has all of these is about something else too."""
    sheet_option: str = "--sheet"
    unit_option: str = ""


@dataclass(frozen=True)
class Search:
    """A kind of table, and all that is known before the table is read."""

    kind: Kind
    how: Reading
    notes: Notes
    nodes: Collection[str] = ()
    """All the names that the nodes go by, if the network is known."""
    node_order: Sequence[str] = ()
    headings: Mapping[str, str] = field(default_factory=dict)
    """Those that the user has named, by role."""
    unit_is_given: bool = False
    """Whether the user has named the unit of amounts that have none."""
    count_ends: Callable[[str, str], None] | None = None
    """Is told the two nodes of each row before any amount is read, and may refuse the list."""


class Entry(Record):
    """A row of a list or a cell of a matrix, with its values by role."""

    __slots__ = ("labels",)

    def __init__(
        self, values: Mapping[str, object], where: str, labels: Mapping[str, str] | None = None
    ) -> None:
        super().__init__(values, where)
        self.labels = labels or {}
        """The cells that have no role and are not blank, by their headings."""

    def quantity(self, role: str) -> Quantity | None:
        value = self.raw.get(role)
        return value if isinstance(value, Quantity) else None


@dataclass(frozen=True)
class Contents:
    entries: list[Entry]
    headings: Mapping[str, str] = field(default_factory=dict)
    """By role."""
    unread: Sequence[str] = ()
    """The other headings."""
    matrix_nodes: Sequence[str] = ()
    """Empty for a list."""


def shown(headings: Sequence[str], index: int) -> str:
    """A column, for a message."""
    heading = headings[index]
    return quoted(heading) if heading and headings.count(heading) == 1 else f"column {index + 1}"
