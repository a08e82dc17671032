"""The tables, as the latest migration leaves them. A test holds the two to each other."""

from sqlalchemy import BigInteger, Column, Double, Integer, MetaData, Table, Text

# SQLite's INTEGER has 64 bits, and only under that name does a key become the row id.
_Key = BigInteger().with_variant(Integer, "sqlite")

metadata = MetaData()

network = Table("network", metadata, Column("document", Text, nullable=False))

counters = Table(
    "counters",
    metadata,
    Column("revision", BigInteger, nullable=False),
    Column("next_lightpath", BigInteger, nullable=False),
    Column("owner", Text, nullable=False),  # Who may write: whoever opened the database last.
    Column("padding", Text, nullable=False),  # Filled and emptied to see if the disk has room.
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

# A row holds a run of events, one a line, up to and including its revision.
events = Table(
    "events",
    metadata,
    Column("revision", _Key, primary_key=True, autoincrement=False),
    Column("lines", Text, nullable=False),
)
