"""Reading and writing the state, each time in one transaction."""

import sqlite3
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from itertools import starmap
from typing import Any, Self

from sqlalchemy import Table, bindparam, select
from sqlalchemy.exc import DBAPIError

from lbag.engine.records import restored
from lbag.engine.state import State
from lbag.errors import InvalidInput
from lbag.store import migrate, rows, sqlite
from lbag.store.errors import StoreError
from lbag.store.rows import Delta
from lbag.store.schema import connections, counters, ended_ids, lightpaths, network
from lbag_client.models import NetworkDocument

_PROBE_BYTES = 64 << 10
_PRUNE_EVERY_SECONDS = 1.0

_ADVANCE = (
    counters.update()
    .where(counters.c.revision == bindparam("stored"))
    .values(revision=bindparam("to"), next_lightpath=bindparam("next"))
)


class Store:
    """A database, held by this process alone while open, and used by one thread at a time."""

    def __init__(self, location: str) -> None:
        self._path = path = sqlite.path_of(location)
        self.name = f"the database {path}"
        self._revision = 0
        self._pruned_to = 0.0
        with self._explained():
            self._db = sqlite.connect(path)
        self._identity = sqlite.identity_of(path)
        try:
            with self._transaction():
                sqlite.check_integrity(self._db, self.name)
                migrate.upgrade(self._db, self.name)
            with self._explained():
                sqlite.use_write_ahead_log(self._db)
        except BaseException:
            self.close()
            raise

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        self._db.close()

    def load(self) -> State | None:
        """What is stored, or None if nothing is yet."""
        with self._transaction():
            if self._is_empty():
                return None
            try:
                state = self._read()
            except (InvalidInput, ValueError, LookupError, TypeError, AttributeError) as error:
                raise sqlite.damaged(self.name, str(error).partition("\n")[0]) from error
        self._revision = state.revision
        return state

    def create(self, state: State) -> None:
        """Fill an empty database."""
        with self._transaction():
            if not self._is_empty():
                raise StoreError(f"{self.name} is not empty, and was left as it is")
            self._insert(counters, [(state.revision, state.next_lightpath, "")])
            self._apply(Delta.from_nothing_to(state))
        self._revision = state.revision

    def write(self, delta: Delta) -> None:
        """Store the changes since the last load or write. They are on disk when this returns."""
        self._check_still_there()
        with self._transaction():
            values = {"stored": self._revision, "to": delta.revision, "next": delta.next_lightpath}
            if self._db.execute(_ADVANCE, values).rowcount != 1:
                raise StoreError(f"{self.name} is no longer at revision {self._revision}")
            self._apply(delta)
        self._revision = delta.revision

    def probe(self) -> None:
        """Raise `StoreError` unless there is room to write again."""
        self._check_still_there()
        for padding in ("-" * _PROBE_BYTES, ""):
            with self._transaction():
                self._db.execute(counters.update().values(padding=padding))

    def _check_still_there(self) -> None:
        if sqlite.identity_of(self._path) != self._identity:
            raise StoreError(f"{self.name} was deleted or moved; save /v1/state before stopping")

    def _is_empty(self) -> bool:
        tables = (counters, network, lightpaths, connections)
        return not any(self._db.scalar(select(table.select().exists())) for table in tables)

    def _read(self) -> State:
        execute = self._db.execute
        [(revision, next_lightpath, _)] = execute(counters.select()).all()
        [(document,)] = execute(network.select()).all()
        return restored(
            NetworkDocument.model_validate_json(document),
            starmap(rows.lightpath_record, execute(lightpaths.select().order_by("number")).all()),
            starmap(
                rows.connection_record, execute(connections.select().order_by("revision")).all()
            ),
            revision=revision,
            next_lightpath=next_lightpath,
            ended_ids=((id, at) for id, at in execute(ended_ids.select().order_by("ended_at"))),
        )

    def _apply(self, delta: Delta) -> None:
        if delta.document:
            self._db.execute(network.delete())
            self._insert(network, [(delta.document.model_dump_json(exclude_none=True),)])
        self._delete(connections, delta.gone_connections)
        self._delete(lightpaths, delta.gone_lightpaths)
        self._insert(lightpaths, list(map(rows.lightpath_row, delta.new_lightpaths.values())))
        self._insert(connections, list(map(rows.connection_row, delta.new_connections.values())))
        self._insert(ended_ids, delta.ended_ids)
        oldest = delta.oldest_ended_at
        if oldest is not None and oldest > self._pruned_to + _PRUNE_EVERY_SECONDS:
            self._db.execute(ended_ids.delete().where(ended_ids.c.ended_at < oldest))
            self._pruned_to = oldest

    def _insert(self, table: Table, values: Sequence[tuple[Any, ...]]) -> None:
        if values:
            names = table.columns.keys()
            self._db.execute(table.insert(), [dict(zip(names, row, strict=True)) for row in values])

    def _delete(self, table: Table, keys: list[int]) -> None:
        if keys:
            [key] = table.primary_key
            statement = table.delete().where(key == bindparam("key"))
            self._db.execute(statement, [{"key": value} for value in keys])

    @contextmanager
    def _transaction(self) -> Iterator[None]:
        with self._explained(), self._db.begin():
            yield

    @contextmanager
    def _explained(self) -> Iterator[None]:
        try:
            yield
        except DBAPIError as error:
            raise sqlite.explain(self.name, error.orig or error) from error
        except sqlite3.Error as error:
            raise sqlite.explain(self.name, error) from error
