"""The first schema."""

import sqlalchemy as sa
from alembic import op

revision = "0001"
down_revision = None


def upgrade() -> None:
    key = sa.BigInteger().with_variant(sa.Integer, "sqlite")
    op.create_table("network", sa.Column("document", sa.Text, nullable=False))
    op.create_table(
        "counters",
        sa.Column("revision", sa.BigInteger, nullable=False),
        sa.Column("next_lightpath", sa.BigInteger, nullable=False),
        sa.Column("owner", sa.Text, nullable=False),
        sa.Column("padding", sa.Text, nullable=False),
    )
    op.create_table(
        "lightpaths",
        sa.Column("number", key, primary_key=True, autoincrement=False),
        sa.Column("hops", sa.Text, nullable=False),
    )
    op.create_table(
        "connections",
        sa.Column("revision", key, primary_key=True, autoincrement=False),
        sa.Column("record", sa.Text, nullable=False),
    )
    op.create_table(
        "outages",
        sa.Column("kind", sa.Text, nullable=False),
        sa.Column("id", sa.Text, nullable=False),
    )
    op.create_table(
        "ended_ids",
        sa.Column("id", sa.Text, nullable=False),
        sa.Column("ended_at", sa.Double, nullable=False, index=True),
    )
    op.create_table(
        "events",
        sa.Column("revision", key, primary_key=True, autoincrement=False),
        sa.Column("lines", sa.Text, nullable=False),
    )
