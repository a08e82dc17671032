"""Items in order of position, indexed so that a page of them is found without a scan."""

from bisect import bisect_left, insort
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from heapq import heapify, heappop, heapreplace
from itertools import cycle
from typing import Any, Generic, TypeAlias, TypeVar

T = TypeVar("T")
Filter: TypeAlias = Callable[[T], Iterable[Hashable]]
"""The values of a filter that an item matches."""


@dataclass(frozen=True)
class AtLeast:
    """Given for a filter, it matches this value and any greater."""

    least: int


class AllOf(tuple[Hashable, ...]):
    """Given for a filter, it matches the items that match each of these values."""

    __slots__ = ()


class Listing(Generic[T]):
    """A filter's index is built when it is first used, and kept up to date from then on."""

    def __init__(self, items: dict[int, T], filters: Mapping[str, Filter[T]]) -> None:
        self._items, self._filters = items, filters
        self._positions = sorted(items)
        self._indexes: dict[str, _Index] = {}

    def put(self, position: int, item: T | None) -> None:
        """The item is new or has changed, or with None, it has gone."""
        if item is not None:
            if position not in self._items:
                insort(self._positions, position)
            self._items[position] = item
        elif self._items.pop(position, None) is not None:
            _remove(self._positions, position)
        for name, index in self._indexes.items():
            index.file(position, () if item is None else self._filters[name](item))

    def after(self, position: int, **wanted: Hashable) -> Iterator[tuple[int, T]]:
        """What matches every filter that is not None, in order. Read it before the next `put`."""
        readers = [
            _Reader(self._index(name).lists_for(value))
            for name, values in wanted.items()
            for value in (values if isinstance(values, AllOf) else [values])
            if value is not None
        ] or [_Reader([self._positions])]
        # Each filter in turn skips to its next match, until they all stand on the same one.
        candidate, agreed = position + 1, 0
        for reader in cycle(readers):
            found = reader.first_from(candidate)
            if found is None:
                return
            candidate, agreed = found, agreed + 1 if found == candidate else 1
            if agreed == len(readers):
                yield candidate, self._items[candidate]
                candidate, agreed = candidate + 1, 0

    def _index(self, name: str) -> "_Index":
        if name not in self._indexes:
            index, values_of = _Index(), self._filters[name]
            for position in self._positions:
                index.file(position, values_of(self._items[position]))
            self._indexes[name] = index
        return self._indexes[name]


class _Index:
    """For each value of one filter, the sorted positions that match it."""

    def __init__(self) -> None:
        self._positions: dict[Any, list[int]] = {}
        self._values: dict[int, tuple[Hashable, ...]] = {}

    def file(self, position: int, values: Iterable[Hashable]) -> None:
        old, new = self._values.pop(position, ()), tuple(dict.fromkeys(values))
        if new:
            self._values[position] = new
        if new == old:
            return
        for value in old:
            _remove(self._positions[value], position)
            if not self._positions[value]:
                del self._positions[value]
        for value in new:
            insort(self._positions.setdefault(value, []), position)

    def lists_for(self, wanted: Hashable) -> list[list[int]]:
        if isinstance(wanted, AtLeast):
            return [found for value, found in self._positions.items() if value >= wanted.least]
        return [self._positions.get(wanted, [])]


class _Reader:
    """Goes forward through sorted lists that share no position, as if they were one."""

    def __init__(self, lists: list[list[int]]) -> None:
        self._heads = [(positions[0], positions) for positions in lists if positions]
        heapify(self._heads)

    def first_from(self, position: int) -> int | None:
        heads = self._heads
        while heads and heads[0][0] < position:
            positions = heads[0][1]
            if (at := bisect_left(positions, position)) < len(positions):
                heapreplace(heads, (positions[at], positions))
            else:
                heappop(heads)
        return heads[0][0] if heads else None


def _remove(positions: list[int], position: int) -> None:
    del positions[bisect_left(positions, position)]
