"""What is particular to a file."""

import shutil
import sqlite3
from pathlib import Path

import pytest

from lbag import load_network
from lbag.engine.journaled import JournaledEngine
from lbag.store.errors import StoreError
from lbag.store.store import Store
from tests.support.oracle import as_json
from tests.support.servers import new_state
from tests.support.stores import connect_many, fill, save


@pytest.fixture
def filled(db):
    return fill(db)


def assert_refused_and_untouched(db, message):
    before = db.read_bytes()
    with pytest.raises(StoreError, match=message), Store(str(db)) as store:
        store.load()
    assert db.read_bytes() == before


def test_commits_are_synced_to_the_disk(db):
    with Store(f"sqlite:///{db}") as store:
        raw = store._db.connection.driver_connection
        settings = [
            raw.execute(f"PRAGMA {name}").fetchone() for name in ("journal_mode", "synchronous")
        ]
        assert settings == [("wal",), (2,)]


def test_a_second_holder_is_refused_under_any_name_until_the_first_closes(filled, tmp_path):
    alias = tmp_path / "alias.db"
    alias.symlink_to(filled)
    with Store(str(filled)), pytest.raises(StoreError, match="in use by another process"):
        Store(str(alias))
    with Store(str(alias)) as store:
        assert len(store.load().connections) == 100


@pytest.mark.parametrize(
    "damage",
    [
        lambda data: b"some text, saved over it\n" * 100,
        lambda data: b"x",
        lambda data: data[: len(data) // 2],
        lambda data: data[:-8192] + b"\xff" * 8192,
        lambda data: data.replace(b'"request"', b'"req\xff\x00st"', 1),
        lambda data: data.replace(b'"bandwidth":1', b'"bandwidth":0', 1),
    ],
)
def test_a_corrupt_file_is_refused(filled, damage):
    filled.write_bytes(damage(filled.read_bytes()))
    assert_refused_and_untouched(filled, "damaged|corrupt")


@pytest.mark.parametrize(
    ("location", "message"),
    [
        ("{}/no/such/folder.db", "its folder must exist"),
        ("{}", "cannot be opened"),
        (":memory:", "survives a restart"),
        (
            "mysql://me:secret@127.0.0.1/pce",
            "^--db: mysql:// is not supported; give an SQLite file or a postgresql:// URL$",
        ),
    ],
)
def test_a_bad_location(tmp_path, location, message):
    with pytest.raises(StoreError, match=message):
        Store(location.format(tmp_path))


def test_a_write_that_does_not_fit_leaves_the_stored_state_whole(filled):
    with Store(str(filled)) as store:
        engine = JournaledEngine.on(store.load())
        before = as_json(engine)
        store._db.connection.driver_connection.execute("PRAGMA max_page_count = 1")
        engine.release("auto-1", now=0)
        connect_many(engine, 100)

        with pytest.raises(StoreError, match="the disk is full"):
            save(store, engine)
        with pytest.raises(StoreError, match="the disk is full"):
            store.probe()

        assert as_json(JournaledEngine.on(store.load())) == before


@pytest.fixture
def crashed(db, tmp_path):
    """The files as a kill would leave them, with 20 connections in the write-ahead log."""
    copy = tmp_path / "crashed.db"
    with Store(str(db)) as store:
        store.create(state := new_state())
        engine = JournaledEngine.on(state)
        for _ in range(20):
            connect_many(engine, 1)
            save(store, engine)
        for suffix in ("", "-wal"):
            shutil.copy(f"{db}{suffix}", f"{copy}{suffix}")
    return copy, Path(f"{copy}-wal")


def flip(file, share):
    data = bytearray(file.read_bytes())
    data[int(share * (len(data) - 1))] ^= 0xFF
    file.write_bytes(data)


@pytest.mark.parametrize("share", [0, 0.1, 0.7])
def test_a_log_that_is_damaged_before_its_end_is_refused(crashed, share):
    db, log = crashed
    flip(log, share)
    assert_refused_and_untouched(db, "crashed.db-wal has a bad block")


def test_an_emptied_file_beside_its_log_is_refused(crashed):
    crashed[0].write_bytes(b"")
    assert_refused_and_untouched(crashed[0], "cut short")


def test_a_torn_last_transaction_is_dropped(crashed):
    db, log = crashed
    flip(log, 1)
    with Store(str(db)) as store:
        assert len(store.load().connections) == 19


def test_nothing_is_acknowledged_into_a_deleted_file(filled):
    with Store(str(filled)) as store:
        engine = JournaledEngine.on(store.load())
        connect_many(engine, 1)
        filled.unlink()
        with pytest.raises(StoreError, match="deleted or moved"):
            save(store, engine)


def test_no_statement_has_more_variables_than_an_older_sqlite_allows(db, monkeypatch):
    def connect(*arguments, connect=sqlite3.connect, **options):
        connection = connect(*arguments, **options)
        connection.setlimit(sqlite3.SQLITE_LIMIT_VARIABLE_NUMBER, 999)
        return connection

    monkeypatch.setattr(sqlite3, "connect", connect)
    engine = JournaledEngine.on(new_state(load_network("nsf").model_copy(update={"capacity": 999})))
    connect_many(engine, 1200)
    engine.take_changes()
    with Store(str(db)) as store:
        store.create(engine.state)
        for id in list(engine.state.connections):
            engine.release(id, now=1)
        save(store, engine)
        assert as_json(JournaledEngine.on(store.load())) == as_json(engine)
