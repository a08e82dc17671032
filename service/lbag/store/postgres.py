"""What is particular to PostgreSQL, where several instances may share a database.

The active one holds an advisory lock, in the same session that it writes with. The server ends a
session that falls silent, which frees the lock and makes any later write of that instance fail.
"""

from sqlalchemy import Connection, NullPool, create_engine, make_url
from sqlalchemy.exc import ArgumentError

from lbag.errors import needing_extra
from lbag.store.backend import Backend
from lbag.store.errors import StoreBusy, StoreError

_SILENCE_MS = 3_000
_LOCK = "1818386791, current_schema()::regnamespace::oid::int"  # "lbag" in ASCII, for each schema.

_SETTINGS = f"""
    SET idle_session_timeout = {_SILENCE_MS};
    SET idle_in_transaction_session_timeout = {_SILENCE_MS};
    SELECT set_config('synchronous_commit', 'on', false)
    WHERE current_setting('synchronous_commit') = 'off'
"""
# Those timeouts miss a holder that was paused in the middle of sending or receiving a statement.
_END_A_SILENT_HOLDER = f"""
    SELECT pg_terminate_backend(pid) FROM pg_locks JOIN pg_stat_activity USING (pid)
    WHERE locktype = 'advisory' AND granted AND (classid::int, objid::int) = ({_LOCK})
        AND datname = current_database() AND usename = current_user AND wait_event_type = 'Client'
        AND state_change < clock_timestamp() - interval '{_SILENCE_MS} milliseconds'
"""
# So that an instance that is cut off finds out, and does not wait for a reply for ever.
_CONNECTION_DEFAULTS = {
    "application_name": "lbag-pce",
    "client_encoding": "utf8",
    "connect_timeout": "3",
    "keepalives_idle": "2",
    "keepalives_interval": "1",
    "keepalives_count": "3",
    "tcp_user_timeout": "5000",
}


class Postgres(Backend):
    lease_seconds = _SILENCE_MS / 1000 - 0.5

    def __init__(self, location: str) -> None:
        try:
            url = make_url(location)
        except (ArgumentError, ValueError):
            url = None
        if url is None or "@" in (url.host or ""):
            raise StoreError(
                "--db: write postgresql://user@host:5432/database, and percent-encode a password"
            )
        shown = url.set(query={}).render_as_string(hide_password=True)
        self.name = f"the database {shown}"
        self._url = url.set(
            drivername="postgresql+psycopg", query=_CONNECTION_DEFAULTS | dict(url.query)
        )

    def connect(self) -> Connection:
        with needing_extra("postgres"):
            engine = create_engine(self._url, poolclass=NullPool, paramstyle="format")
        connection = engine.connect()
        try:
            with connection.begin():
                connection.exec_driver_sql(_SETTINGS)
                locked = connection.exec_driver_sql(
                    f"SELECT pg_try_advisory_lock({_LOCK})"
                ).scalar()
                if not locked:
                    connection.exec_driver_sql(_END_A_SILENT_HOLDER)
            if locked is None:
                raise StoreError(f"{self.name} has no schema that this user may use")
            if not locked:
                raise StoreBusy(
                    f"{self.name} is in use by another process, which is the active one"
                )
        except BaseException:
            connection.close()
            raise
        return connection

    def explain(self, error: BaseException) -> StoreError:
        cause = str(error).strip().partition("\n")[0]
        return StoreError(f"{self.name} cannot be used: {cause}")
