"""Events gain a time, subjects and an index, and the network its addresses. No row is rewritten."""

import sqlalchemy as sa
from alembic import op

revision = "0002"
down_revision = "0001"


def upgrade() -> None:
    for name in ("time_us", "bytes", "total_bytes"):
        op.add_column("events", sa.Column(name, sa.BigInteger, nullable=False, server_default="0"))
    op.add_column("events", sa.Column("subjects", sa.Text))
    op.create_index("ix_events_time", "events", ["time_us", "revision"])
    op.add_column(
        "counters", sa.Column("indexed_blocks", sa.BigInteger, nullable=False, server_default="0")
    )
    op.add_column("network", sa.Column("addresses", sa.Text, nullable=False, server_default=""))
    op.create_table(
        "event_index",
        sa.Column("key", sa.BigInteger, primary_key=True),
        sa.Column("block", sa.BigInteger, primary_key=True),
        sa.Column("revisions", sa.Text, nullable=False),
        sqlite_with_rowid=False,
    )
