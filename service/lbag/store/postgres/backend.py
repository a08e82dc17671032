"""Opening a session: its settings, its schema, its lock and its encoding."""

import logging

from sqlalchemy import Connection, NullPool, create_engine

from lbag.errors import needing_extra
from lbag.store.backend import Backend
from lbag.store.errors import StoreError
from lbag.store.lease import Lease
from lbag.store.postgres.address import ADVICE, read_address
from lbag.store.postgres.encoding import Encoding
from lbag.store.postgres.lock import SILENCE_MS, take_lock
from lbag.store.postgres.schemas import find_schemas, use_only
from lbag.store.postgres.tables import TablesInPieces
from lbag.store.tables import Tables

_SETTINGS = f"""
    SET idle_session_timeout = {SILENCE_MS};
    SET idle_in_transaction_session_timeout = {SILENCE_MS};
    SET extra_float_digits = 1;
    SET jit = off;
    SELECT set_config('synchronous_commit', 'on', false)
    WHERE current_setting('synchronous_commit') = 'off';
    SELECT set_config('client_encoding', 'UTF8', false)
    WHERE getdatabaseencoding() != 'SQL_ASCII'
"""
# SQL_ASCII stores whatever bytes it is sent.
_STORED_ENCODING = (
    "SELECT coalesce(nullif(getdatabaseencoding(), 'SQL_ASCII'), pg_client_encoding())"
)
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

log = logging.getLogger("lbag")


class Postgres(Backend):
    lease_seconds = SILENCE_MS / 1000 - 0.5

    def __init__(self, location: str) -> None:
        self._address = address = read_address(location)
        self.name = f"the database {address.shown or 'in PostgreSQL'}"
        self._has_connected = False
        self._parameters = _CONNECTION_DEFAULTS | address.parameters
        if "," in self._parameters.get("host", ""):
            self._parameters.setdefault("target_session_attrs", "read-write")

    def connect(self) -> Connection:
        with needing_extra("postgres"):
            engine = create_engine(
                "postgresql+psycopg://",
                connect_args=self._parameters,
                poolclass=NullPool,
                paramstyle="format",
            )
        self.driver_error = engine.dialect.loaded_dbapi.Error
        connection = engine.connect()
        self._has_connected = True
        try:
            with connection.begin():
                connection.exec_driver_sql(_SETTINGS)
            with connection.begin():
                self._settle_in(connection)
        except BaseException:
            connection.close()
            raise
        return connection

    def _settle_in(self, db: Connection) -> None:
        schemas = find_schemas(db, self.name)
        self._encoding = Encoding(db.exec_driver_sql(_STORED_ENCODING).scalar_one())
        if not (schemas.home.has_our_tables or self._encoding.holds_everything):
            raise StoreError(
                f"{self.name} is in {self._encoding.name}, which cannot hold every id; "
                "use one that was created with ENCODING 'UTF8'"
            )
        take_lock(db, schemas, self.name)
        use_only(db, schemas.home)
        if surprise := schemas.surprise:
            log.warning("In %s, %s; set search_path to just one schema", self.name, surprise)
        if schemas.home.name != "public":
            self.name += f" (schema {schemas.home.name!r})"

    def tables(self, connection: Connection, lease: Lease) -> Tables:
        return TablesInPieces(connection, lease, self._encoding)

    def explain(self, error: BaseException) -> StoreError:
        if self._address.shown is None and not self._has_connected:
            return StoreError(f"{self.name} cannot be used, and its URL has a second @; {ADVICE}")
        first, *others = str(error).strip().split("\n")
        of_each_host = [line.removeprefix("- ") for line in others if line.startswith("- host")]
        return StoreError(f"{self.name} cannot be used: {'; '.join(of_each_host) or first}")
