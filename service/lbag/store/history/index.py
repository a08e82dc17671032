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
from itertools import chain, compress, islice
from secrets import randbelow
from typing import NamedTuple

import orjson
from sqlalchemy import Connection, bindparam, select

from lbag.store.history.hash_table import RevisionsById
from lbag.store.history.subjects import Subjects
from lbag.store.schema import counters, event_index
from lbag.store.tables import Row, Tables

BLOCK = 4_096  # Revisions. Stored rows depend on it.
_LAST_KEY = 2**63 - 1
_KEY_OF_CONNECTIONS = 0
_NEXT_ROWS_IN_A_STEP = 6
_EVENTS_IN_A_STEP = 32
_BLOCKS_BETWEEN_SWEEPS = 4
_BLOCKS_IN_A_SWEEP = 2 * _BLOCKS_BETWEEN_SWEEPS

_key, _block = event_index.c.key, event_index.c.block
_ROWS = select(_block, event_index.c.revisions).where(_key == bindparam("key"))
_CHOSEN_ROWS = _ROWS.where(_block.in_(bindparam("blocks", expanding=True)))
_ROWS_BETWEEN = _ROWS.where(_block.between(bindparam("low"), bindparam("high")))
_NEXT_ROWS = {
    1: _ROWS_BETWEEN.order_by(_block).limit(_NEXT_ROWS_IN_A_STEP),
    -1: _ROWS_BETWEEN.order_by(_block.desc()).limit(_NEXT_ROWS_IN_A_STEP),
}
_DROPPED = event_index.delete().where(_block < bindparam("oldest"))
_DROP_CONNECTIONS = _DROPPED.where(_key == _KEY_OF_CONNECTIONS)
_DROP_BETWEEN = _DROPPED.where(_key.between(bindparam("low"), bindparam("high")))


class Term(NamedTuple):
    """What the events that are looked for must have. None stands for any."""

    connection: str | None = None
    link: str | None = None
    actor: str | None = None


def beyond(span: range, revision: int) -> range:
    """What is left of a rising or falling span after a revision, which need not be in it."""
    return span[max(0, (revision - span.start) * span.step + 1) :]


def _key_of(term: Term) -> int:
    """A hash, so that a row is small whatever the ids, and in any encoding."""
    return int.from_bytes(blake2s(orjson.dumps((term.link, term.actor))).digest()[:8]) >> 1


def _revisions(block: int, places: Iterable[int]) -> Iterator[int]:
    return map((block * BLOCK).__add__, places)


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

    def find(self, term: Term) -> list[int]:
        """By its connection alone, if it has one."""
        connection, link, actor = term
        if connection is not None:
            return [*compress(self.places_of_connections, map(connection.__eq__, self.connections))]
        if link is None:
            return self.of_actor.get(actor, [])
        if actor is not None:
            return self.of_actor_and_link.get(actor, {}).get(link, [])
        of_each_actor = (of_link.get(link, ()) for of_link in self.of_actor_and_link.values())
        return sorted(chain.from_iterable(of_each_actor))

    def rows(self) -> Iterator[Row]:
        connections = orjson.dumps((self.connections, self.places_of_connections))
        yield _KEY_OF_CONNECTIONS, self.number, connections.decode()
        terms = {
            Term(link=link, actor=actor_or_any)
            for actor, of_link in self.of_actor_and_link.items()
            for link in (None, *of_link)
            for actor_or_any in (None, actor)
        }
        for term in terms - {Term()}:
            yield _key_of(term), self.number, orjson.dumps(self.find(term)).decode()


class Index:
    """What takes the database runs inside the caller's transaction."""

    def __init__(self, db: Connection, tables: Tables) -> None:
        self._db, self._tables = db, tables
        self._unwritten: dict[int, _Block] = {}
        self._of_connections = RevisionsById()
        # Not from 0, or a service that restarts often would never reach the high keys.
        self._swept_to = randbelow(_LAST_KEY)

    def read(self, oldest: int) -> tuple[int, Iterable[Row]]:
        """The first revision that no stored block has, and what `start_again` needs."""
        blocks = self._db.scalar(select(counters.c.indexed_blocks)) or 0
        wanted = f"key = {_KEY_OF_CONNECTIONS} AND block >= {oldest // BLOCK}"
        return blocks * BLOCK, self._tables.read(event_index, "block", where=wanted)

    def start_again(self, rows: Iterable[Row]) -> None:
        """From the stored blocks. The caller must `add` the events that came after them."""
        self._unwritten, self._of_connections = {}, RevisionsById()
        for _, number, text in rows:
            ids, places = orjson.loads(text)
            self._of_connections.add(ids, _revisions(number, places))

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

    def write_full_blocks(self, kept: range) -> list[int]:
        """Gives their numbers, to be passed to `forget` after the commit."""
        filling = kept.stop // BLOCK
        full = [number for number in self._unwritten if number < filling]
        for number in full:
            self._tables.insert(event_index, sorted(self._unwritten[number].rows(), key=tuple))
            if number % _BLOCKS_BETWEEN_SWEEPS == 0:
                self._sweep(range(kept.start // BLOCK, filling))
        if full:
            self._db.execute(counters.update().values(indexed_blocks=filling))
        return full

    def forget(self, written: list[int], oldest: int) -> None:
        for number in written:
            block = self._unwritten.pop(number)
            revisions = _revisions(number, block.places_of_connections)
            self._of_connections.add(block.connections, revisions)
        if written:
            self._of_connections.drop_before(oldest)

    def _sweep(self, kept_blocks: range) -> None:
        """Delete the rows of dropped events from the next stretch of keys.

        Keys are spread evenly, so a stretch can be sized to take the same time in any history.
        """
        low = self._swept_to
        high = min(_LAST_KEY, low + _LAST_KEY * _BLOCKS_IN_A_SWEEP // max(1, len(kept_blocks)))
        if oldest := kept_blocks.start:
            self._db.execute(_DROP_CONNECTIONS, {"oldest": oldest})
            self._db.execute(_DROP_BETWEEN, {"low": low + 1, "high": high, "oldest": oldest})
        self._swept_to = high % _LAST_KEY

    def find(self, term: Term, span: range) -> tuple[list[int], range]:
        """One short step along a span, which may fall: what it finds, and the rest of the span."""
        if term.connection is None:
            return self._with_unwritten(term, span, *self._in_next_rows(term, span))
        written = list(islice(self._of_connections.find(term.connection, span), _EVENTS_IN_A_STEP))
        found, rest = self._with_unwritten(term, span, written, len(written) == _EVENTS_IN_A_STEP)
        if term.link is None and term.actor is None:
            return found, rest
        return self._those_with(term._replace(connection=None), found), rest

    def _in_next_rows(self, term: Term, span: range) -> tuple[list[int], bool]:
        """What is found, and whether more may be written."""
        low, high = sorted((span[0] // BLOCK, span[-1] // BLOCK))
        bounds = {"key": _key_of(term), "low": low, "high": high}
        rows = self._db.execute(_NEXT_ROWS[span.step], bounds).all()
        found: list[int] = []
        for number, places in rows:
            found += filter(span.__contains__, _revisions(number, orjson.loads(places)))
            if len(found) >= _EVENTS_IN_A_STEP:
                return found, True
        return found, len(rows) == _NEXT_ROWS_IN_A_STEP

    def _with_unwritten(
        self, term: Term, span: range, found: list[int], has_more: bool
    ) -> tuple[list[int], range]:
        # Unwritten blocks come last, so a rising search must not leap ahead to them.
        if span.step < 0 or not has_more:
            for number, block in self._unwritten.items():
                found += filter(span.__contains__, _revisions(number, block.find(term)))
        found.sort(reverse=span.step < 0)
        return found, beyond(span, found[-1]) if has_more else range(0)

    def _those_with(self, term: Term, revisions: list[int]) -> list[int]:
        blocks = {revision // BLOCK for revision in revisions}
        rows = self._db.execute(_CHOSEN_ROWS, {"key": _key_of(term), "blocks": list(blocks)})
        places = {number: orjson.loads(text) for number, text in rows}
        places |= {number: block.find(term) for number, block in self._unwritten.items()}
        return [each for each in revisions if each % BLOCK in places.get(each // BLOCK, ())]
