"""What is particular to SQLite: its settings, its lock, and its errors."""

import os
import sqlite3
from pathlib import Path

from sqlalchemy import Connection, NullPool, create_engine, event

from lbag.store.errors import StoreError

_URL_PREFIX = "sqlite:///"
_DAMAGED = "is damaged ({cause}), and was left as it is; restore a snapshot into a new file"
_EXPLANATIONS = {
    sqlite3.SQLITE_BUSY: "is in use by another process, such as another `lbag serve`",
    sqlite3.SQLITE_CANTOPEN: "cannot be opened; its folder must exist and be writable",
    sqlite3.SQLITE_CORRUPT: _DAMAGED,
    sqlite3.SQLITE_NOTADB: "is corrupt or not an SQLite database, and was left as it is",
    sqlite3.SQLITE_FULL: "cannot be written: the disk is full",
    sqlite3.SQLITE_IOERR: "met a {cause}; the disk may be full or failing",
    sqlite3.SQLITE_READONLY: "is read-only",
}


def path_of(location: str) -> Path:
    """The file that a path or an SQLite URL names."""
    file = location.removeprefix(_URL_PREFIX)
    if "://" in file:
        scheme = file.partition("://")[0]  # The rest may hold a password.
        raise StoreError(f"--db: {scheme}:// is not supported; give the path of an SQLite file")
    if file in ("", ":memory:"):
        raise StoreError("--db: give the path of a file, so that the state survives a restart")
    return Path(file).expanduser().absolute()


def connect(path: Path) -> Connection:
    """The one connection to a file. From its first transaction on, it locks everyone else out."""

    def open_file() -> sqlite3.Connection:
        if os.access(path, os.R_OK) and path.stat().st_size == 1:  # SQLite would take it for empty.
            raise damaged(f"the database {path}", "it is one byte long")
        # The timeout gives a predecessor that is shutting down a moment to let go.
        raw = sqlite3.connect(path, timeout=1, isolation_level=None, check_same_thread=False)
        try:
            raw.execute("PRAGMA locking_mode = EXCLUSIVE")
            raw.execute("PRAGMA synchronous = FULL")
            raw.execute("PRAGMA fullfsync = ON")  # On macOS, plain fsync stops short of the disk.
        except sqlite3.Error:
            raw.close()
            raise
        return raw

    engine = create_engine("sqlite://", creator=open_file, poolclass=NullPool)
    # The driver's own transactions would leave out schema changes.
    event.listen(engine, "begin", lambda connection: _run(connection, "BEGIN EXCLUSIVE"))
    return engine.connect()


def check_integrity(connection: Connection, name: str) -> None:
    (verdict,) = _run(connection, "PRAGMA quick_check(1)")[0]
    if verdict != "ok":
        raise damaged(name, verdict.splitlines()[-1])


def use_write_ahead_log(connection: Connection) -> None:
    """One sync for each commit instead of three. This changes the file, so check it first."""
    _run(connection, "PRAGMA journal_mode = WAL")


def damaged(name: str, cause: object) -> StoreError:
    return StoreError(f"{name} {_DAMAGED.format(cause=cause)}")


def explain(name: str, error: BaseException) -> StoreError:
    code = getattr(error, "sqlite_errorcode", 0) & 0xFF
    explanation = _EXPLANATIONS.get(code, "cannot be used: {cause}")
    return StoreError(f"{name} {explanation.format(cause=error)}")


def _run(connection: Connection, statement: str) -> list[tuple[str]]:
    """Run a statement without SQLAlchemy opening a transaction around it."""
    raw = connection.connection.driver_connection
    assert isinstance(raw, sqlite3.Connection)
    return raw.execute(statement).fetchall()
