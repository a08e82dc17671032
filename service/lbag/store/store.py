"""Reading and writing the state, each time in one transaction."""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from itertools import starmap
from secrets import token_hex
from threading import RLock
from typing import Self

from sqlalchemy import bindparam, select
from sqlalchemy.exc import DBAPIError

from lbag.engine.own_code import OwnCode
from lbag.engine.records.rebuilding import restored
from lbag.engine.records.saved import StateRecord
from lbag.engine.state import State
from lbag.errors import InvalidInput
from lbag.store import migrate, rows
from lbag.store.backend import damaged
from lbag.store.errors import StoreError
from lbag.store.history.log import EventLog
from lbag.store.history.retention import Retention
from lbag.store.lease import Lease
from lbag.store.locations import backend_for
from lbag.store.rows import Delta
from lbag.store.schema import (
    connections,
    counters,
    ended_ids,
    lightpaths,
    network,
    outages,
)
from lbag_client.models import NetworkDocument
from lbag_client.wire.addresses import AddressBook

_PROBE_BYTES = 64 << 10
_PRUNE_EVERY_SECONDS = 1.0

# The fence. In the same transaction as the changes, it lets in only the owner's next revisions.
_ADVANCE = (
    counters.update()
    .where(counters.c.revision == bindparam("stored"), counters.c.owner == bindparam("me"))
    .values(revision=bindparam("to"), next_lightpath=bindparam("next"))
)


class Store:
    """A database, held by this process alone for as long as it is open."""

    def __init__(self, location: str, own_code: OwnCode | None = None) -> None:
        self._own_code = own_code or OwnCode()
        self._backend = backend = backend_for(location)
        self._me = token_hex(8)
        self._is_owner = False
        self._revision = 0
        self._ids_pruned_to = 0.0
        self._in_use = RLock()
        self._lease = Lease(backend.lease_seconds)
        with self._explained():
            self._db = backend.connect()
        self.name = backend.name
        self._tables = backend.tables(self._db, self._lease)
        self.log = EventLog(self._db, self._tables, self._transaction)
        try:
            with self._transaction():
                migrate.upgrade(self._db, self.name)
            with self._explained():
                backend.after_migrating(self._db)
        except BaseException:
            self.close()
            raise

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        with self._in_use, suppress(DBAPIError):
            self._db.close()

    @property
    def surely_held(self) -> bool:
        """False once we have been silent for so long that another instance may have taken over."""
        return self._lease.is_running

    def heartbeat(self) -> None:
        with self._transaction():
            self._check_owner()

    def load(self) -> State | None:
        """What is stored, or None if nothing is yet."""
        with self._transaction():
            if self._backend.lease_seconds:
                self._check_owner()
                # First, so that no earlier owner can write between two of the reads.
                self._db.execute(counters.update().values(owner=self._me))
            read = self._tables.read
            counted, documents, down = read(counters), read(network), read(outages)
            lit, carried = read(lightpaths, "number"), read(connections, "revision")
            ended = read(ended_ids, "ended_at")
        self._is_owner = bool(counted)
        if not (counted or documents or lit or carried):
            return None
        try:
            [(revision, next_lightpath, owner, *_)], [(document, addresses)] = counted, documents
            self.log.load(revision)
            saved = StateRecord(
                NetworkDocument.model_validate_json(document),
                rows.outages_from((kind, id) for kind, id in down),
                starmap(rows.lightpath_record, lit),
                (rows.connection_record(number, text, self._own_code) for number, text in carried),
                revision=revision,
                next_lightpath=next_lightpath,
                ended_ids=rows.ended_ids_from((id, float(at)) for id, at in ended),
                addresses=AddressBook.model_validate_json(addresses) if addresses else None,
            )
            state = restored(saved)
        except (InvalidInput, ValueError, LookupError, TypeError, AttributeError) as error:
            raise damaged(self.name, str(error).partition("\n")[0]) from error
        self._revision = revision
        if not self._backend.lease_seconds:
            self._me = owner  # The file's lock never passes on, and opening it must need no room.
        return state

    def load_events(self, most_events: int = 2**62, most_bytes: int = 2**62) -> list[bytes]:
        """The latest events as `write` gave them, up to the loaded revision."""
        return self.log.latest(most_events, most_bytes)

    def create(self, state: State) -> None:
        """Fill an empty database."""
        with self._transaction():
            tables = (counters, network, lightpaths, connections)
            if any(self._db.scalar(select(table.select().exists())) for table in tables):
                raise StoreError(f"{self.name} is not empty, and was left as it is")
            counted = state.revision, state.next_lightpath, self._me, "", 0
            self._tables.insert(counters, [counted])
            self._apply(Delta.from_nothing_to(state))
        self.log.load(state.revision)
        self._revision, self._is_owner = state.revision, True

    def write(
        self, delta: Delta, oldest_event: int = 0, retention: Retention | None = None
    ) -> list[bytes]:
        """Store the changes since the last load or write, and give their events.

        They are on disk when this returns. Events before the revision `oldest_event` go when the
        retention says so.
        """
        events = self.log.describe(delta)
        self._backend.before_writing()
        with self._transaction():
            fence = {"stored": self._revision, "me": self._me}
            values = fence | {"to": delta.revision, "next": delta.next_lightpath}
            if self._db.execute(_ADVANCE, values).rowcount != 1:
                raise self._no_longer_ours()
            self._apply(delta)
            appended = self.log.append(events, retention or Retention(), oldest_event)
        self.log.committed(appended)
        self._revision = delta.revision
        return events.lines

    def probe(self) -> None:
        """Raise `StoreError` unless there is room to write again."""
        self._backend.before_writing()
        for padding in (token_hex(_PROBE_BYTES // 2), ""):
            with self._transaction():
                self._db.execute(counters.update().values(padding=padding))

    def _check_owner(self) -> None:
        """Give way to an instance that took the tables without our lock, as 0.1.0 can."""
        owner = self._db.scalar(select(counters.c.owner))
        if self._is_owner and owner != self._me:
            self._lease.end()
            raise self._no_longer_ours()

    def _no_longer_ours(self) -> StoreError:
        return StoreError(f"{self.name} is no longer ours at revision {self._revision}")

    def _apply(self, delta: Delta) -> None:
        if delta.document:
            self._db.execute(network.delete())
            self._tables.insert(network, [rows.network_row(delta.document, delta.addresses)])
        if delta.outages is not None:
            self._db.execute(outages.delete())
            self._tables.insert(outages, rows.outage_rows(delta.outages))
        self._tables.delete(connections, delta.gone_connections)
        self._tables.delete(lightpaths, delta.gone_lightpaths)
        self._tables.insert(lightpaths, map(rows.lightpath_row, delta.new_lightpaths.values()))
        self._tables.insert(connections, map(rows.connection_row, delta.new_connections.values()))
        self._tables.insert(ended_ids, delta.ended_ids)
        oldest = delta.oldest_ended_at
        if oldest is not None and oldest > self._ids_pruned_to + _PRUNE_EVERY_SECONDS:
            self._db.execute(ended_ids.delete().where(ended_ids.c.ended_at < oldest))
            self._ids_pruned_to = oldest

    @contextmanager
    def _transaction(self) -> Iterator[None]:
        with self._in_use, self._explained():
            if self._db.invalidated or self._db.closed:  # A new connection would not have the lock.
                raise StoreError(f"the connection to {self.name} was lost")
            # `begin` must do the commit itself, since only then does it roll a failed one back.
            with ExitStack() as around_the_commit, self._db.begin():
                yield
                around_the_commit.enter_context(self._lease.renewed())

    @contextmanager
    def _explained(self) -> Iterator[None]:
        try:
            yield
        except DBAPIError as error:
            raise self._backend.explain(error.orig or error) from error
        except self._backend.driver_error as error:
            raise self._backend.explain(error) from error
