"""What is particular to SQLite: its settings, its lock, and its errors."""

import os
import sqlite3
from contextlib import suppress
from pathlib import Path

from sqlalchemy import Connection, NullPool, create_engine, event

from lbag.store import wal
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
    return Path(os.path.expanduser(file)).absolute()  # noqa: PTH111 (pathlib's can raise)


def connect(path: Path) -> Connection:
    """The one connection to a file. From its first transaction on, it locks everyone else out."""

    _check_files(path)

    def open_file() -> sqlite3.Connection:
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


def _check_files(path: Path) -> None:
    """Refuse the damage that SQLite would silently take for less data, or for none."""
    name, log = f"the database {path}", Path(f"{path.resolve()}-wal")
    with suppress(OSError):  # Either there is no such file, or SQLite will say what is wrong.
        size = path.stat().st_size
        if size == 1 or (size == 0 and log.stat().st_size):
            raise damaged(name, "it has been cut short")
        # Twice, because a log that a running service is writing can look damaged for an instant.
        if wal.is_damaged(log) and wal.is_damaged(log):
            raise damaged(name, f"{log.name} has a bad block before its end")


def identity_of(path: Path) -> tuple[int, int] | None:
    """Changes if the file is deleted or replaced, after which writes to it would vanish."""
    try:
        status = path.stat()
    except OSError:
        return None
    return status.st_dev, status.st_ino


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
