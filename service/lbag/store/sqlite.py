"""What is particular to SQLite: its settings, its lock, and its errors."""

import os
import sqlite3
from contextlib import suppress
from pathlib import Path

from sqlalchemy import Connection, NullPool, create_engine, event

from lbag.store import wal
from lbag.store.backend import Backend, damaged
from lbag.store.errors import StoreBusy, StoreError

_EXPLANATIONS = {
    sqlite3.SQLITE_CANTOPEN: "cannot be opened; its folder must exist and be writable",
    sqlite3.SQLITE_NOTADB: "is corrupt or not an SQLite database, and was left as it is",
    sqlite3.SQLITE_FULL: "cannot be written: the disk is full",
    sqlite3.SQLITE_IOERR: "met a {cause}; the disk may be full or failing",
    sqlite3.SQLITE_READONLY: "is read-only",
}


class Sqlite(Backend):
    driver_error = sqlite3.Error

    def __init__(self, file: str) -> None:
        if file in ("", ":memory:"):
            raise StoreError("--db: give the path of a file, so that the state survives a restart")
        self.path = Path(os.path.expanduser(file)).absolute()  # noqa: PTH111 (pathlib's can raise)
        self.name = f"the database {self.path}"

    def connect(self) -> Connection:
        self._check_files()
        # The timeout gives a predecessor that is shutting down a moment to let go.
        raw = sqlite3.connect(self.path, timeout=1, isolation_level=None, check_same_thread=False)
        try:
            raw.execute("PRAGMA locking_mode = EXCLUSIVE")
            raw.execute("PRAGMA synchronous = FULL")
            raw.execute("PRAGMA fullfsync = ON")  # On macOS, plain fsync stops short of the disk.
            # Some builds overwrite what is deleted, which writes each old event a second time.
            raw.execute("PRAGMA secure_delete = FAST")
            (verdict,) = raw.execute("PRAGMA quick_check(1)").fetchone()
            if verdict != "ok":
                raise damaged(self.name, verdict.splitlines()[-1])
        except BaseException:
            raw.close()
            raise
        self._raw, self._identity = raw, self._identify()
        engine = create_engine("sqlite://", creator=lambda: raw, poolclass=NullPool)
        # The driver's own transactions would leave out schema changes.
        event.listen(engine, "begin", lambda _: raw.execute("BEGIN EXCLUSIVE"))
        return engine.connect()

    def after_migrating(self, connection: Connection) -> None:
        self._raw.execute("PRAGMA journal_mode = WAL")  # One sync for each commit, not three.

    def before_writing(self) -> None:
        if self._identify() != self._identity:
            raise StoreError(f"{self.name} was deleted or moved; save /v1/state before stopping")

    def explain(self, error: BaseException) -> StoreError:
        code = getattr(error, "sqlite_errorcode", 0) & 0xFF
        if code == sqlite3.SQLITE_BUSY:
            return StoreBusy(
                f"{self.name} is in use by another process, such as another `lbag serve`"
            )
        if code == sqlite3.SQLITE_CORRUPT:
            return damaged(self.name, error)
        explanation = _EXPLANATIONS.get(code, "cannot be used: {cause}")
        return StoreError(f"{self.name} {explanation.format(cause=error)}")

    def _identify(self) -> tuple[int, int] | None:
        try:
            status = self.path.stat()
        except OSError:
            return None
        return status.st_dev, status.st_ino

    def _check_files(self) -> None:
        """Refuse the damage that SQLite would silently take for less data, or for none."""
        log = Path(f"{self.path.resolve()}-wal")
        with suppress(OSError):  # Either there is no such file, or SQLite will say what is wrong.
            size = self.path.stat().st_size
            if size == 1 or (size == 0 and log.stat().st_size):
                raise damaged(self.name, "it has been cut short")
            # Twice, because a log that a service is writing can look damaged for an instant.
            if wal.is_damaged(log) and wal.is_damaged(log):
                raise damaged(self.name, f"{log.name} has a bad block before its end")
