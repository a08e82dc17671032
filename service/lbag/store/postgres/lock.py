"""The advisory lock that makes an instance the active one.

There is one for each schema. Release 0.1.0 takes that of the first schema on its path, even if the
tables that it finds are in a later one, and an upgrade runs that release beside this one.
"""

from sqlalchemy import Connection

from lbag.store.errors import StoreBusy
from lbag.store.postgres.schemas import Schemas

SILENCE_MS = 3_000
_KEY = 1818386791  # "lbag" in ASCII. The schema's oid is the other half.

_HELD = f"""
    pg_locks JOIN pg_stat_activity USING (pid)
    WHERE locktype = 'advisory' AND granted AND classid = {_KEY} AND objsubid = 2
        AND datname = current_database() AND pid != pg_backend_pid()
"""
# The idle timeouts miss a holder that was paused in the middle of sending or receiving a statement.
_END_A_SILENT_HOLDER = f"""
    SELECT pg_terminate_backend(pid) FROM {_HELD} AND objid::int = %s
        AND usename = current_user AND wait_event_type = 'Client'
        AND state_change < clock_timestamp() - interval '{SILENCE_MS} milliseconds'
"""
# A session whose locks are all of schemas without our tables is using tables somewhere else.
_A_STRAY_HOLDER = f"""
    SELECT pid FROM {_HELD} AND has_schema_privilege(usesysid, %s::int::oid, 'USAGE')
    GROUP BY pid HAVING NOT bool_or(objid::int = ANY(%s))
"""


def take_lock(db: Connection, schemas: Schemas, database: str) -> None:
    """Raises `StoreBusy`, after which the caller must close the session."""
    if db.exec_driver_sql("SHOW transaction_read_only").scalar() == "on":
        raise StoreBusy(  # A replica would grant the lock, but its locks are its own.
            f"{database} is read-only, as a replica is; name the primary too, and leave "
            "target_session_attrs at read-write"
        )
    for oid in dict.fromkeys((schemas.home.oid, schemas.on_the_path[0].oid)):
        if not db.exec_driver_sql(f"SELECT pg_try_advisory_lock({_KEY}, %s)", (oid,)).scalar():
            db.exec_driver_sql(_END_A_SILENT_HOLDER, (oid,))
            raise StoreBusy(f"{database} is in use by another process, which is the active one")
    if schemas.home.has_our_tables:
        homes = [schema.oid for schema in schemas.every if schema.has_our_tables]
        if pid := db.exec_driver_sql(_A_STRAY_HOLDER, (schemas.home.oid, homes)).scalar():
            raise StoreBusy(
                f"{database} may be in use by another process, an instance of an older release "
                f"with another search_path (PostgreSQL's pid {pid}); stop it or upgrade it"
            )
