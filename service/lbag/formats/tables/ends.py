"""Which two columns hold the nodes that a row joins."""

import re
from collections.abc import Callable, Collection, Sequence
from functools import cache, lru_cache
from itertools import combinations, permutations
from typing import NamedTuple

from lbag.errors import InvalidInput
from lbag.formats.parsing.numbers import is_number
from lbag.formats.parsing.records import plain_name
from lbag.formats.parsing.tables import Row
from lbag.formats.reading import settle
from lbag.formats.tables.kinds import Search, shown
from lbag.formats.tables.words import LETTERED_SIDES, NODE_NOUNS, OTHER_NOUNS, WORDED_SIDES

_SIDES = {pair: rank for rank, pair in enumerate(WORDED_SIDES + LETTERED_SIDES)}
_WORDED = {side for pair in WORDED_SIDES for side in pair}
_FIRST, _SECOND = ({pair[n] for pair in _SIDES} - {"az"[1 - n]} for n in (0, 1))
_NOUNS = f"(?:{'|'.join(NODE_NOUNS + OTHER_NOUNS)})"
_END = re.compile(f"({_NOUNS}{{0,2}}?)({'|'.join(sorted(_FIRST | _SECOND))})({_NOUNS}{{0,2}})")
_PLAIN_NOUNS = re.compile(f"(?:{'|'.join(NODE_NOUNS)})*")
_DATE = re.compile(r"(19|20)[0-9]{2}|[0-9]{1,4}([-/.])[0-9]{1,2}\2[0-9]{2,4}([ T].*)?|.*:[0-9]{2}")
_MOST_END_HEADINGS = 24
_ROWS_SAMPLED = 1_000


class Pair(NamedTuple):
    source: int
    target: int
    is_matched: bool = False
    """Whether the headings go together, as Site A does with Site B and not with Target."""
    is_plain: bool = False
    """Whether they speak of nodes, and not of cities or devices."""
    is_worded: bool = False
    """Whether they could not be the names of nodes, as A and B could."""


@lru_cache(maxsize=4096)
def _side_and_nouns(heading: str) -> tuple[str, str] | None:
    found = _END.fullmatch(plain_name(heading[:100]))
    return (found[2], found[1] + found[3]) if found and not found[0].isdecimal() else None


def side_of(heading: str) -> int | None:
    """0 for a word such as From, and 1 for one such as To."""
    side, _ = _side_and_nouns(heading) or ("", "")
    return None if side not in _WORDED else int(side in _SECOND)


def named_pairs(headings: Sequence[str]) -> list[Pair]:
    """Each way to take two of the headings for the ends, the likeliest first."""
    ends = [(i, *end) for i, text in enumerate(headings) if (end := _side_and_nouns(text))]
    pairs = [
        Pair(
            i,
            j,
            (a, z) in _SIDES and a_nouns == z_nouns,
            bool(_PLAIN_NOUNS.fullmatch(a_nouns + z_nouns)),
            a in _WORDED and z in _WORDED,
        )
        for (i, a, a_nouns), (j, z, z_nouns) in permutations(ends[:_MOST_END_HEADINGS], 2)
        if (a, z) in _SIDES or (a in _FIRST and z in _SECOND)
    ]
    return sorted(pairs, key=lambda pair: (not pair.is_matched, not pair.is_plain))


def find_ends(
    headings: Sequence[str], free: Collection[int], rows: list[Row], search: Search, where: str
) -> Pair:
    """By their headings, or else among the `free` columns, whose headings are unknown."""
    rows, kind = rows[:_ROWS_SAMPLED], search.kind

    @cache
    def names(column: int) -> list[str]:
        return [row.text(column) for row in rows]

    @cache
    def distinct(column: int) -> set[str]:
        return set(names(column)) - {""}

    def share(column: int, test: Callable[[str], object]) -> float:
        return sum(bool(test(name)) for name in distinct(column)) / (len(distinct(column)) or 1)

    def hold_names(pair: Pair) -> bool:
        loops = sum(a == z for a, z in zip(names(pair.source), names(pair.target), strict=True))
        return 4 * loops <= len(rows) and all(
            distinct(column) and share(column, _DATE.fullmatch) < 1 for column in pair[:2]
        )

    def hold_the_same_nodes(pair: Pair) -> bool:
        if search.nodes:
            return all(share(column, search.nodes.__contains__) >= 0.5 for column in pair[:2])
        return not distinct(pair.source).isdisjoint(distinct(pair.target))

    def are_alike(pair: Pair) -> bool:
        return (share(pair.source, is_number) > 0.5) == (share(pair.target, is_number) > 0.5)

    def are_renamed(one: Pair, other: Pair) -> bool:
        """As are the ids and the names of the same nodes."""
        ours, theirs = (names(pair.source) + names(pair.target) for pair in (one, other))
        return len(set(zip(ours, theirs, strict=True))) == len(set(ours)) == len(set(theirs))

    pairs = named = named_pairs(headings)
    if not named:
        pairs = [Pair(*columns) for columns in combinations(sorted(free)[:_MOST_END_HEADINGS], 2)]
        if Pair(0, 1) in pairs and headings[0][:-1] == headings[1][:-1]:  # As are n1 and n2.
            pairs[0] = Pair(0, 1, is_matched=True)
        pairs = [Pair(p.target, p.source) if side_of(headings[p.source]) else p for p in pairs]
        # One heading of an end, without the other, says that a column is missing.
        lone = any(heading[1:] and _side_and_nouns(heading) for heading in headings)
        pairs = [p for p in pairs if hold_the_same_nodes(p) or (not lone and are_alike(p))]
    assert kind.ends
    if not pairs:
        missing = [
            role for side, role in enumerate(kind.ends) if side not in map(side_of, headings)
        ]
        raise InvalidInput(
            where,
            f"no column is the {' or the '.join(missing or kind.ends)}; "
            f"name the columns in order with {kind.option}",
        )
    pair = settle(
        {f"{shown(headings, p.source)} and {shown(headings, p.target)}": p for p in pairs},
        hold_names,
        hold_the_same_nodes,
        lambda pair: pair.is_matched,
        lambda pair: pair.is_plain,
        same=are_renamed,
        where=where,
        doubt="the ends may be",
        advice=f"name the columns in order with {kind.option}",
    )
    if not named:
        source, target = (repr(headings[column]) for column in pair[:2])
        search.notes.add(f"{source} and {target} are read as the ends; {kind.option} names others")
    return pair
