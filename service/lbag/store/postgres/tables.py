"""Moving rows in pieces that are small enough for a slow line.

Neither the server nor a standby can tell a long transfer from a hung instance: both see a session
that waits for its client. So no statement carries more than a piece, however large a row is.
"""

from collections.abc import Iterator, Sequence
from typing import Any

import orjson
from sqlalchemy import Connection, Table

from lbag.store.lease import Lease
from lbag.store.postgres.encoding import Encoding
from lbag.store.tables import Row, Tables

_PIECE_BYTES = 128 << 10  # About a second at 1 Mbit/s.
_BYTES_AROUND_A_VALUE = 24

# Rows become JSON arrays, which are joined in batches of about 8 MiB, which are cut into pieces.
# A table as a whole could be over the 1 GB that one value may have.
_PIECES_OF_A_TABLE = f"""
    WITH arrays AS (
        SELECT {{order}} AS place, json_build_array({{columns}})::text AS row
        FROM {{table}} WHERE {{where}}
    ), measured AS (
        SELECT row, sum(octet_length(row)) OVER (ORDER BY place ROWS UNBOUNDED PRECEDING) AS ends
        FROM arrays
    ), batches AS (
        SELECT ends >> 23 AS batch,
            convert_to(string_agg(row || ',', '' ORDER BY ends), pg_client_encoding()) AS bytes
        FROM measured GROUP BY batch
    )
    SELECT batch, start, substring(bytes FROM start FOR {_PIECE_BYTES})
    FROM batches, generate_series(1, length(bytes), {_PIECE_BYTES}) AS start
"""
# A long text waits in settings that last for the transaction. Unlike a temporary table or a large
# object, they need no privilege and cause no writes.
_SEND_A_PIECE = "SELECT set_config('lbag.piece_' || %s, %s, true) IS NULL"
_THE_PIECES_JOINED = """(
    SELECT string_agg(current_setting('lbag.piece_' || number), '' ORDER BY number)
    FROM generate_series(%s::int, %s::int) AS number
)"""


class TablesInPieces(Tables):
    def __init__(self, db: Connection, lease: Lease, encoding: Encoding) -> None:
        super().__init__(db, lease)
        self._encoding = encoding

    def read(
        self,
        table: Table,
        order: str | None = None,
        *,
        where: str = "1 = 1",
        columns: Sequence[str] = (),
    ) -> Sequence[Row]:
        names = ", ".join(columns or table.columns.keys())
        query = _PIECES_OF_A_TABLE.format(table=table, columns=names, where=where, order=order or 0)
        driver: Any = self._db.connection.driver_connection
        pieces = []
        with driver.cursor("pieces", binary=True) as cursor:  # As text, bytes would double.
            with self._lease.renewed():
                cursor.execute(query)
            while True:
                with self._lease.renewed():
                    piece = cursor.fetchone()
                if piece is None:
                    break
                pieces.append(piece)
        arrays = b"".join(piece for *_, piece in sorted(pieces)).decode(driver.info.encoding)
        return self._encoding.as_given(table, orjson.loads(f"[{arrays[:-1]}]"))

    def _insert_some(self, table: Table, rows: Sequence[Row]) -> None:
        batch: list[Row] = []
        room = _PIECE_BYTES
        for row in self._encoding.as_stored(table, rows):
            size = sum(map(_size, row))
            if size > _PIECE_BYTES:
                self._insert_in_pieces(table, row)
                continue
            if size > room:
                super()._insert_some(table, batch)
                batch, room = [], _PIECE_BYTES
            batch.append(row)
            room -= size
        if batch:
            super()._insert_some(table, batch)

    def _insert_in_pieces(self, table: Table, row: Row) -> None:
        expressions, values, sent = [], [], 0
        for value in row:
            if value and isinstance(value, str):  # No pieces would be joined as NULL.
                first = sent + 1
                for sent, piece in enumerate(_pieces(value), first):
                    self._execute(_SEND_A_PIECE, (sent, piece))
                expressions.append(_THE_PIECES_JOINED)
                values += [first, sent]
            else:
                expressions.append("%s")
                values.append(value)
        columns = ", ".join(table.columns.keys())
        self._execute(
            f"INSERT INTO {table.name} ({columns}) VALUES ({', '.join(expressions)})", values
        )


def _size(value: object) -> int:
    if not isinstance(value, str):
        return _BYTES_AROUND_A_VALUE
    return _BYTES_AROUND_A_VALUE + len(value if value.isascii() else value.encode())


def _pieces(text: str) -> Iterator[str]:
    data, start = text.encode(), 0
    while start < len(data):
        piece = data[start : start + _PIECE_BYTES].decode(errors="ignore")  # Whole characters.
        start += len(piece.encode())
        yield piece
