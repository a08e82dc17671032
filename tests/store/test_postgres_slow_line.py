"""Over a slow line, a holder that is at work keeps the lock, and one that is cut off does not.

Each transfer takes about 4 s, where a session may be silent for 3 s.
"""

import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress

import pytest

from lbag import load_network
from lbag.engine.journaled import JournaledEngine
from lbag.store import rows
from lbag.store.errors import StoreBusy, StoreError
from lbag.store.store import Store
from tests.support.oracle import as_json
from tests.support.servers import new_state, wait_until
from tests.support.slow_line import slow_line
from tests.support.stores import connect_many, fill, huge_document, save, sql

MBIT_PER_SECOND = 4
BYTES = 2_000_000


@pytest.fixture
def line(postgres):
    db = fill(postgres.new_database())
    with slow_line(db, MBIT_PER_SECOND) as line:
        line.direct = db
        yield line


@contextmanager
def watched(store, db):
    """A standby must never get the lock, and the holder must never doubt that it has it."""
    done = threading.Event()

    def stand_by():
        while not done.wait(0.25):
            assert store.surely_held
            with pytest.raises(StoreBusy):
                Store(db).close()

    with ThreadPoolExecutor() as pool:
        standby = pool.submit(stand_by)
        try:
            yield
        finally:
            done.set()
        standby.result()


def test_many_events_are_loaded(line):
    runs = f"SELECT n, lpad(n::text, {BYTES // 100}) FROM generate_series(1, 100) AS n"
    sql(line.direct, f"INSERT INTO events {runs}")
    with Store(line.url) as store, watched(store, line.direct):
        assert list(map(int, store.load_events())) == list(range(1, 101))


def test_one_huge_row_is_written_and_loaded(line):
    with Store(line.url) as store, watched(store, line.direct):
        engine = JournaledEngine.on(store.load())
        engine.replace_network(huge_document(BYTES))
        save(store, engine)
        assert as_json(JournaledEngine.on(store.load())) == as_json(engine)
    assert line.bytes_carried > 2 * BYTES * 0.9


def test_a_commit_of_many_rows_is_written(line):
    with Store(line.url) as store:
        engine = JournaledEngine.on(store.load())
        for _ in range(2000):
            connect_many(engine, 1)
            engine.release(next(iter(engine.state.connections)), now=1)
        with watched(store, line.direct):
            events = save(store, engine)
    with Store(line.direct) as store:
        assert store.load_events() == events
    assert line.bytes_carried > BYTES * 0.9


def test_a_state_whose_rows_take_long_to_make_is_restored(postgres, monkeypatch):
    def slow_row(connection, row=rows.connection_row):
        time.sleep(0.004)
        return row(connection)

    engine = JournaledEngine.on(new_state(load_network("nsf").model_copy(update={"capacity": 999})))
    connect_many(engine, 900)
    monkeypatch.setattr(rows, "connection_row", slow_row)
    with Store(postgres.new_database()) as store:
        store.create(engine.state)
        assert len(store.load().connections) == 900


def test_a_holder_that_is_cut_off_in_the_middle_of_a_write_loses_the_lock_and_the_write(line):
    def take_over():
        with suppress(StoreBusy), Store(line.direct) as store:
            return store.load()

    with Store(line.url) as store, ThreadPoolExecutor() as pool:
        engine = JournaledEngine.on(store.load())
        engine.replace_network(huge_document(BYTES))
        writing = pool.submit(save, store, engine)
        wait_until(lambda: line.bytes_carried > BYTES / 4)
        line.is_up.clear()
        try:
            assert wait_until(take_over, seconds=10).revision == 100
            assert not store.surely_held
        finally:
            line.is_up.set()
        with pytest.raises(StoreError):
            writing.result()
    assert sql(line.direct, "SELECT revision FROM counters") == [(100,)]
