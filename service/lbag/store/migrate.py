"""Bringing a database's schema up to date."""

from pathlib import Path

from alembic import command
from alembic.config import Config
from alembic.runtime.migration import MigrationContext
from alembic.script import ScriptDirectory
from sqlalchemy import Connection, inspect

from lbag.store import schema
from lbag.store.errors import StoreError

_SCRIPTS = Path(__file__).with_name("migrations")


def upgrade(connection: Connection, name: str) -> None:
    """Migrate inside the caller's transaction, or refuse a database that is not ours to change."""
    config = Config(attributes={"connection": connection})
    config.set_main_option("script_location", str(_SCRIPTS).replace("%", "%%"))
    known = [script.revision for script in ScriptDirectory.from_config(config).walk_revisions()]
    tables = set(inspect(connection).get_table_names())
    versions = MigrationContext.configure(connection).get_current_heads()
    if tables and not (versions and {schema.counters.name, schema.network.name} <= tables):
        raise StoreError(f"{name} is another program's database, and was left as it is")
    for version in versions:
        if version not in known:
            raise StoreError(
                f"{name} has a newer schema ({version!r}) than this release knows ({known[0]!r}), "
                "and was left as it is; upgrade lbag-pce"
            )
    if versions != (known[0],):
        command.upgrade(config, "head")
