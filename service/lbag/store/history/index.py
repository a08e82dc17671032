"""Finding the events about a subject, however rare it is and however many others there are.

To add index rows with each commit would cost more than the commit itself. So revisions are taken in
blocks. A block is indexed in memory while it fills, and is then written as one row a subject.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from hashlib import blake2b
from itertools import chain
from typing import NamedTuple

import orjson
from sqlalchemy import Connection, bindparam, select

from lbag.store.history.subjects import Subjects
from lbag.store.schema import counters, event_index
from lbag.store.tables import Tables

BLOCK = 2_048  # Revisions. Stored rows depend on it.
_KEYS = 1 << 63
_ROWS_AT_A_TIME = 16
_BLOCKS_IN_A_SWEEP = 4

_key, _block = event_index.c.key, event_index.c.block
_ROWS = select(event_index.c.revisions).where(
    _key == bindparam("key"), _block.between(bindparam("low"), bindparam("high"))
)
_ROWS_BY_STEP = {
    1: _ROWS.order_by(_block).limit(_ROWS_AT_A_TIME),
    -1: _ROWS.order_by(_block.desc()).limit(_ROWS_AT_A_TIME),
}


class Term(NamedTuple):
    """What can be looked up: a connection alone, or a link, an actor or both."""

    connection: str | None = None
    link: str | None = None
    actor: str | None = None


def _key_of(*term: str | None) -> int:
    """A hash, so that a row is small whatever the ids, and in any encoding."""
    return int.from_bytes(blake2b(orjson.dumps(term), digest_size=8).digest()) >> 1


class _Block:
    """The revisions of each term, in rising order."""

    def __init__(self) -> None:
        self.of_connection: dict[str, list[int]] = defaultdict(list)
        self.of_actor: dict[str | None, list[int]] = defaultdict(list)
        self.of_link: dict[str, dict[str | None, list[int]]] = defaultdict(
            lambda: defaultdict(list)
        )

    def add(self, first: int, subjects: Iterable[Subjects]) -> None:
        of_connection, of_actor, of_link = self.of_connection, self.of_actor, self.of_link
        for revision, (actor, connections, links) in enumerate(subjects, first):
            of_actor[actor].append(revision)
            for connection in connections:
                of_connection[connection].append(revision)
            for link in links:
                of_link[link][actor].append(revision)

    def find(self, term: Term) -> list[int]:
        if term.connection is not None:
            return self.of_connection.get(term.connection, [])
        by_actor = self.of_actor if term.link is None else self.of_link.get(term.link, {})
        if term.actor is None:
            return sorted(chain.from_iterable(by_actor.values()))
        return by_actor.get(term.actor, [])

    def by_key(self) -> Iterator[tuple[int, list[int]]]:
        for connection, revisions in self.of_connection.items():
            yield _key_of(connection, None, None), revisions
        for link in self.of_link:
            yield _key_of(None, link, None), self.find(Term(link=link))
        for link_or_any, by_actor in ((None, self.of_actor), *self.of_link.items()):
            for actor, revisions in by_actor.items():
                if actor is not None:
                    yield _key_of(None, link_or_any, actor), revisions


class Index:
    """Its methods run inside the caller's transaction, except the two that follow a commit."""

    def __init__(self, db: Connection, tables: Tables) -> None:
        self._db, self._tables = db, tables
        self._unwritten: dict[int, _Block] = {}
        self._swept_to: int | None = None

    def start_again(self) -> int:
        """Gives the revision from which the caller must `add` the stored events."""
        self._unwritten = {}
        return (self._db.scalar(select(counters.c.indexed_blocks)) or 0) * BLOCK

    def add(self, first: int, subjects: list[Subjects]) -> None:
        """Events that have been committed, from the revision `first` on."""
        done = 0
        while done < len(subjects):
            number, place = divmod(first + done, BLOCK)
            if number not in self._unwritten:
                self._unwritten[number] = _Block()
            some = subjects[done : done + BLOCK - place]
            self._unwritten[number].add(first + done, some)
            done += len(some)

    def write_full_blocks(self, kept: range) -> list[int]:
        """Gives their numbers, to be passed to `forget` after the commit."""
        filling = kept.stop // BLOCK
        full = [number for number in self._unwritten if number < filling]
        for number in full:
            rows = [
                (key, number, orjson.dumps(revisions).decode())
                for key, revisions in self._unwritten[number].by_key()
            ]
            self._tables.insert(event_index, sorted(rows))
            self._sweep(range(kept.start // BLOCK, filling))
        if full:
            self._db.execute(counters.update().values(indexed_blocks=filling))
        return full

    def forget(self, written: list[int]) -> None:
        for number in written:
            del self._unwritten[number]

    def _sweep(self, kept_blocks: range) -> None:
        """Delete the rows of dropped events from the next stretch of keys.

        Keys are spread evenly, so a stretch can be sized to take the same time in any history.
        """
        # Not from 0, or a service that restarts often would never reach the high keys.
        low = _key_of(str(kept_blocks)) if self._swept_to is None else self._swept_to
        high = min(_KEYS, low + _KEYS * _BLOCKS_IN_A_SWEEP // max(1, len(kept_blocks)))
        if kept_blocks.start:
            stale = _key.between(low, high - 1) & (_block < kept_blocks.start)
            self._db.execute(event_index.delete().where(stale))
        self._swept_to = high % _KEYS

    def find(self, term: Term, span: range) -> list[int]:
        """The first few of a term's revisions in a span, which may fall. Empty if it has none."""
        low, high = sorted((span[0] // BLOCK, span[-1] // BLOCK))
        bounds = {"key": _key_of(*term), "low": low, "high": high}
        rows = self._db.scalars(_ROWS_BY_STEP[span.step], bounds).all()
        found = [revision for row in rows for revision in orjson.loads(row)]
        # Blocks in memory come after all that are written, so they must not be reached by a leap.
        if span.step < 0 or len(rows) < _ROWS_AT_A_TIME:
            found += chain.from_iterable(block.find(term) for block in self._unwritten.values())
        return sorted(filter(span.__contains__, found), reverse=span.step < 0)
