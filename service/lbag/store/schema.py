"""The tables, as the latest migration leaves them. A test holds the two to each other."""

from sqlalchemy import BigInteger, Column, Double, Index, Integer, MetaData, Table, Text

# SQLite's INTEGER has 64 bits, and only under that name does a key become the row id.
_Key = BigInteger().with_variant(Integer, "sqlite")

metadata = MetaData()

network = Table(
    "network",
    metadata,
    Column("document", Text, nullable=False),
    # Empty if the document implies them.
    Column("addresses", Text, nullable=False, server_default=""),
)

counters = Table(
    "counters",
    metadata,
    Column("revision", BigInteger, nullable=False),
    Column("next_lightpath", BigInteger, nullable=False),
    Column("owner", Text, nullable=False),  # Who may write: whoever opened the database last.
    Column("padding", Text, nullable=False),  # Filled and emptied to see if the disk has room.
    Column("indexed_blocks", BigInteger, nullable=False, server_default="0"),  # In `event_index`.
)

lightpaths = Table(
    "lightpaths",
    metadata,
    Column("number", _Key, primary_key=True, autoincrement=False),
    Column("hops", Text, nullable=False),
)

# Keyed by the revision that made each, so that new rows go at the end whatever their ids.
connections = Table(
    "connections",
    metadata,
    Column("revision", _Key, primary_key=True, autoincrement=False),
    Column("record", Text, nullable=False),
)

outages = Table(
    "outages",
    metadata,
    Column("kind", Text, nullable=False),  # "link", "node" or "maintenance".
    Column("id", Text, nullable=False),
)

ended_ids = Table(
    "ended_ids",
    metadata,
    Column("id", Text, nullable=False),
    Column("ended_at", Double, nullable=False, index=True),
)

# A row holds a run of events, one a line, up to and including its revision. In the rows that
# release 0.1.0 stored, the columns after `lines` have their defaults.
events = Table(
    "events",
    metadata,
    Column("revision", _Key, primary_key=True, autoincrement=False),
    Column("lines", Text, nullable=False),
    Column("time_us", BigInteger, nullable=False, server_default="0"),  # Since 1970, in UTC.
    Column("bytes", BigInteger, nullable=False, server_default="0"),
    Column("total_bytes", BigInteger, nullable=False, server_default="0"),  # Of all rows so far.
    Column("subjects", Text),
    Index("ix_events_time", "time_us", "revision"),
)

# A row says which revisions, of one block of them, are about one subject. See `history.index`.
event_index = Table(
    "event_index",
    metadata,
    Column("key", BigInteger, primary_key=True),
    Column("block", BigInteger, primary_key=True),
    Column("revisions", Text, nullable=False),
    sqlite_with_rowid=False,
)
