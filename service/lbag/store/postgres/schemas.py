"""Which of the schemas on `search_path` holds the state."""

import re
from dataclasses import dataclass

from sqlalchemy import Connection, column, select, table

from lbag.store.errors import StoreError
from lbag.store.schema import counters, metadata

# A schema with most of our tables is ours, even if it is damaged. Other programs use some names.
_SCHEMAS = f"""
    SELECT oid::int, nspname::text, array_position(current_schemas(false), nspname) AS position, (
        SELECT count(*) * 2 > {len(metadata.tables)} FROM pg_class
        WHERE relnamespace = pg_namespace.oid AND relname IN {tuple(map(str, metadata.tables))}
    )
    FROM pg_namespace WHERE NOT starts_with(nspname, 'pg_') AND nspname != 'information_schema'
    ORDER BY position
"""
_NAME_ON_A_PATH = re.compile(r'"((?:[^"]|"")*)"|([^\s,]+)')


@dataclass(frozen=True)
class Schema:
    oid: int
    name: str
    has_our_tables: bool


@dataclass(frozen=True)
class Schemas:
    every: list[Schema]
    on_the_path: list[Schema]
    """Those that exist and that this user may use, in order."""
    home: Schema
    """The first on the path that has our tables, or else the first."""

    @property
    def surprise(self) -> str | None:
        """What a user who wrote this path may not expect."""
        first, home = self.on_the_path[0], self.home
        for other in self.on_the_path:
            if other != home and other.has_our_tables:
                return f"the state in the schema {home.name!r} hides the one in {other.name!r}"
        if home != first:
            return f"the state is in the schema {home.name!r}, although {first.name!r} comes first"
        return None


def find_schemas(db: Connection, database: str) -> Schemas:
    """Raises `StoreError` rather than start a new state where the user may mean an existing one."""
    found = [(Schema(oid, name, ours), at) for oid, name, at, ours in db.exec_driver_sql(_SCHEMAS)]
    every, on_the_path = [s for s, _ in found], [s for s, position in found if position]
    ours = [schema for schema in on_the_path if schema.has_our_tables]
    if len(ours) > 1 and _is_empty(db, ours[0]):
        raise StoreError(
            f"{database} has empty tables in the schema {ours[0].name!r}, which hide those in "
            f"{ours[1].name!r}; set search_path to the one schema that you mean"
        )
    if not ours:
        path, user = db.exec_driver_sql("SELECT current_setting('search_path'), current_user").one()
        for schema in every:
            if schema.has_our_tables and schema.name in _names_on(path, user):
                raise StoreError(
                    f"{database} has a state in the schema {schema.name!r}, which this user may "
                    "not use; grant USAGE on it, or take it off search_path"
                )
        if not on_the_path:
            raise StoreError(
                f"{database} has no schema that this user may use on its search_path ({path}); "
                "create one, and put a name with capitals in double quotes"
            )
    return Schemas(every, on_the_path, (ours or on_the_path)[0])


def use_only(db: Connection, schema: Schema) -> None:
    """For the whole session, so that no other table is seen: by us, alembic or inspection."""
    db.exec_driver_sql(
        "SELECT set_config('search_path', quote_ident(%s) || ', pg_temp', false)", (schema.name,)
    )


def _is_empty(db: Connection, schema: Schema) -> bool:
    its_counters = table(counters.name, column("revision"), schema=schema.name)
    return db.scalar(select(its_counters)) is None


def _names_on(path: str, user: str) -> set[str]:
    names = (q.replace('""', '"') or bare.lower() for q, bare in _NAME_ON_A_PATH.findall(path))
    return {user if name == "$user" else name for name in names}
