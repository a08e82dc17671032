"""Finding the events about a subject, however rare it is and however many others there are.

To add index rows with each commit would cost more than the commit itself. So revisions are taken in
blocks. A block is indexed in memory while it fills, and is then written in a few rows: one for each
link, each actor and each pair of the two.

Connections are too many for that: a row for each would rewrite a page of the database for each. So
they share one row, and the active instance keeps those rows of all blocks in memory.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from hashlib import blake2s
from itertools import chain, compress
from typing import NamedTuple

import orjson
from sqlalchemy import Connection, bindparam, select

from lbag.store.history.hash_table import RevisionsById
from lbag.store.history.subjects import Subjects
from lbag.store.schema import counters, event_index
from lbag.store.tables import Row, Tables

BLOCK = 2_048  # Revisions. Stored rows depend on it.
_LAST_KEY = 2**63 - 1
_KEY_OF_CONNECTIONS = 0
_ROWS_AT_A_TIME = 8
_BLOCKS_IN_A_SWEEP = 2

_key, _block = event_index.c.key, event_index.c.block
_ROWS = select(_block, event_index.c.revisions).where(
    _key == bindparam("key"), _block.between(bindparam("low"), bindparam("high"))
)
_ROWS_BY_STEP = {
    1: _ROWS.order_by(_block).limit(_ROWS_AT_A_TIME),
    -1: _ROWS.order_by(_block.desc()).limit(_ROWS_AT_A_TIME),
}
_DROPPED = event_index.delete().where(_block < bindparam("oldest"))
_DROP_CONNECTIONS = _DROPPED.where(_key == _KEY_OF_CONNECTIONS)
_DROP_BETWEEN = _DROPPED.where(_key.between(bindparam("low"), bindparam("high")))


class Term(NamedTuple):
    """What can be looked up: a connection alone, or a link, an actor or both."""

    connection: str | None = None
    link: str | None = None
    actor: str | None = None


def _key_of(link: str | None, actor: str | None) -> int:
    """A hash, so that a row is small whatever the ids, and in any encoding."""
    return int.from_bytes(blake2s(orjson.dumps((link, actor))).digest()[:8]) >> 1


class _Block:
    """Where in one block the events of each subject are, in rising order."""

    def __init__(self, number: int) -> None:
        self.number = number
        self.connections: list[str] = []
        self.places_of_connections: list[int] = []
        self.of_actor: dict[str | None, list[int]] = defaultdict(list)
        self.of_actor_and_link: dict[str | None, dict[str, list[int]]] = defaultdict(
            lambda: defaultdict(list)
        )

    def add(self, first_place: int, subjects: Iterable[Subjects]) -> None:
        ids, places = self.connections, self.places_of_connections
        for place, (actor, connections, links) in enumerate(subjects, first_place):
            self.of_actor[actor].append(place)
            for connection in connections:
                ids.append(connection)
                places.append(place)
            of_link = self.of_actor_and_link[actor]
            for link in links:
                of_link[link].append(place)

    def places_of(self, connection: str) -> Iterable[int]:
        return compress(self.places_of_connections, map(connection.__eq__, self.connections))

    def find(self, link: str | None, actor: str | None) -> list[int]:
        if link is None:
            return self.of_actor.get(actor, [])
        if actor is not None:
            return self.of_actor_and_link.get(actor, {}).get(link, [])
        of_each_actor = (of_link.get(link, ()) for of_link in self.of_actor_and_link.values())
        return sorted(chain.from_iterable(of_each_actor))

    def rows(self) -> Iterator[Row]:
        connections = orjson.dumps((self.connections, self.places_of_connections))
        yield _KEY_OF_CONNECTIONS, self.number, connections.decode()
        terms: set[tuple[str | None, str | None]] = set()
        for actor, of_link in self.of_actor_and_link.items():
            terms.update((link, by) for link in (None, *of_link) for by in (None, actor))
        for term in terms - {(None, None)}:
            yield _key_of(*term), self.number, orjson.dumps(self.find(*term)).decode()


class Index:
    """What takes the database runs inside the caller's transaction."""

    def __init__(self, db: Connection, tables: Tables) -> None:
        self._db, self._tables = db, tables
        self._unwritten: dict[int, _Block] = {}
        self._of_connections = RevisionsById()
        self._swept_to: int | None = None

    def read(self, oldest: int) -> tuple[int, Iterable[Row]]:
        """The first revision that no stored block has, and what `start_again` needs."""
        blocks = self._db.scalar(select(counters.c.indexed_blocks)) or 0
        wanted = f"key = {_KEY_OF_CONNECTIONS} AND block >= {oldest // BLOCK}"
        return blocks * BLOCK, self._tables.read(event_index, "block", where=wanted)

    def start_again(self, rows: Iterable[Row]) -> None:
        """From the stored blocks. The caller must `add` the events that came after them."""
        self._unwritten, self._of_connections = {}, RevisionsById()
        for _, number, text in rows:
            self._note_connections(number, *orjson.loads(text))

    def add(self, first: int, subjects: list[Subjects]) -> None:
        """Events that have been committed, from the revision `first` on."""
        done = 0
        while done < len(subjects):
            number, place = divmod(first + done, BLOCK)
            if number not in self._unwritten:
                self._unwritten[number] = _Block(number)
            some = subjects[done : done + BLOCK - place]
            self._unwritten[number].add(place, some)
            done += len(some)

    def _note_connections(self, block: int, ids: list[str], places: list[int]) -> None:
        self._of_connections.add(ids, map((block * BLOCK).__add__, places))

    def write_full_blocks(self, kept: range) -> list[int]:
        """Gives their numbers, to be passed to `forget` after the commit."""
        filling = kept.stop // BLOCK
        full = [number for number in self._unwritten if number < filling]
        for number in full:
            self._tables.insert(event_index, sorted(self._unwritten[number].rows(), key=tuple))
            self._sweep(range(kept.start // BLOCK, filling))
        if full:
            self._db.execute(counters.update().values(indexed_blocks=filling))
        return full

    def forget(self, written: list[int], oldest: int) -> None:
        for number in written:
            block = self._unwritten.pop(number)
            self._note_connections(number, block.connections, block.places_of_connections)
        if written:
            self._of_connections.drop_before(oldest)

    def _sweep(self, kept_blocks: range) -> None:
        """Delete the rows of dropped events from the next stretch of keys.

        Keys are spread evenly, so a stretch can be sized to take the same time in any history.
        """
        # Not from 0, or a service that restarts often would never reach the high keys.
        low = _key_of(str(kept_blocks), None) if self._swept_to is None else self._swept_to
        high = min(_LAST_KEY, low + _LAST_KEY * _BLOCKS_IN_A_SWEEP // max(1, len(kept_blocks)))
        if oldest := kept_blocks.start:
            self._db.execute(_DROP_CONNECTIONS, {"oldest": oldest})
            self._db.execute(_DROP_BETWEEN, {"low": low + 1, "high": high, "oldest": oldest})
        self._swept_to = high % _LAST_KEY

    def find(self, term: Term, span: range) -> list[int]:
        """The first few of a term's revisions in a span, which may fall. Empty if it has none."""
        found, blocks = [], []
        if term.connection is None:
            blocks += self._places(term.link, term.actor, span)
        else:
            found += self._of_connections.find(term.connection)
            blocks += [(n, b.places_of(term.connection)) for n, b in self._unwritten.items()]
        found += [number * BLOCK + place for number, places in blocks for place in places]
        return sorted(filter(span.__contains__, found), reverse=span.step < 0)

    def _places(
        self, link: str | None, actor: str | None, span: range
    ) -> list[tuple[int, Iterable[int]]]:
        low, high = sorted((span[0] // BLOCK, span[-1] // BLOCK))
        bounds = {"key": _key_of(link, actor), "low": low, "high": high}
        rows = self._db.execute(_ROWS_BY_STEP[span.step], bounds)
        found = [(number, orjson.loads(places)) for number, places in rows]
        # Blocks in memory come after all that are written, so they must not be reached by a leap.
        if span.step < 0 or len(found) < _ROWS_AT_A_TIME:
            found += [(n, block.find(link, actor)) for n, block in self._unwritten.items()]
        return found
