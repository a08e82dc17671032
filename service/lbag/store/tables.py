"""Moving rows in and out of tables, inside the caller's transaction."""

from collections.abc import Iterable, Sequence
from itertools import chain, islice
from typing import Any, TypeAlias

from sqlalchemy import Connection, Table, bindparam

from lbag.store.lease import Lease
from lbag.store.schema import metadata

Row: TypeAlias = Sequence[Any]

_MOST_VARIABLES = 999  # In a statement, for SQLite before 3.32.
_ROWS_IN_A_STATEMENT = 200


class Tables:
    def __init__(self, db: Connection, lease: Lease) -> None:
        self._db, self._lease = db, lease
        # Compiled once and given tuples, because binding by name costs more than the insert.
        self._inserts = {t: str(t.insert().compile(db)) for t in metadata.tables.values()}
        self._deletes = {
            table: table.delete().where(key.in_(bindparam("keys", expanding=True)))
            for table in metadata.tables.values()
            for key in table.primary_key
        }

    def read(
        self,
        table: Table,
        order: str | None = None,
        *,
        where: str = "1 = 1",
        columns: Sequence[str] = (),
    ) -> Sequence[Row]:
        """`where` is SQL, so it must hold no text of a user's. By default, every column."""
        query = f"SELECT {', '.join(columns or table.columns.keys())} FROM {table} WHERE {where}"
        return self._db.exec_driver_sql(f"{query} ORDER BY {order}" if order else query).all()

    def insert(self, table: Table, rows: Iterable[Row]) -> None:
        """Takes the rows as it goes, so that making many leaves no long silence."""
        # Many rows to a statement: after each, this thread must win the GIL back from the loop.
        count = min(_ROWS_IN_A_STATEMENT, _MOST_VARIABLES // len(table.columns))
        remaining = iter(rows)
        while some := list(islice(remaining, count)):
            self._insert_some(table, some)

    def delete(self, table: Table, keys: Sequence[int]) -> None:
        for start in range(0, len(keys), _MOST_VARIABLES):
            some = keys[start : start + _MOST_VARIABLES]
            with self._lease.renewed():
                self._db.execute(self._deletes[table], {"keys": some})

    def _insert_some(self, table: Table, rows: Sequence[Row]) -> None:
        head, keyword, placeholders = self._inserts[table].partition(" VALUES ")
        statement = head + keyword + ", ".join([placeholders] * len(rows))
        self._execute(statement, chain.from_iterable(rows))

    def _execute(self, statement: str, values: Iterable[Any] = ()) -> None:
        with self._lease.renewed():
            self._db.exec_driver_sql(statement, tuple(values))
