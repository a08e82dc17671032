"""The lock and the tables are those of one schema, whatever `search_path` says."""

from contextlib import contextmanager

import psycopg
import pytest

from lbag.engine.journaled import JournaledEngine
from lbag.store.errors import StoreBusy, StoreError
from lbag.store.store import Store
from tests.support.postgres import PASSWORD, on_path
from tests.support.servers import new_state
from tests.support.stores import connect_many, fill, save, sql


@pytest.fixture
def db(postgres):
    db = postgres.new_database()
    sql(db, "CREATE SCHEMA staging")
    return db


@contextmanager
def locking_like_the_first_release(db):
    """Yields whether it got the lock."""
    with psycopg.connect(db, autocommit=True) as session:
        lock = "SELECT pg_try_advisory_lock(1818386791, current_schema()::regnamespace::oid::int)"
        yield session.execute(lock).fetchone()[0]


@pytest.mark.parametrize("path", ["staging,public", "pg_temp,public", "absent,pg_catalog,public"])
def test_two_paths_to_the_same_tables_have_one_holder(db, path):
    other = on_path(fill(db), path)
    for first, second in ((db, other), (other, db)):
        with Store(first) as store:
            assert len(store.load().connections) == 100
            with pytest.raises(StoreBusy):
                Store(second)


def test_a_schema_that_is_created_later_does_not_hide_the_state(db, caplog):
    with Store(fill(db)):
        sql(db, "CREATE SCHEMA lbag")  # The "$user" of the default path.
        with pytest.raises(StoreBusy):
            Store(db)
    with Store(db) as store:
        assert len(store.load().connections) == 100
    assert "'lbag'" in caplog.text


def test_tables_that_appear_earlier_on_the_path_do_not_take_a_holders_writes(db):
    with Store(fill(db)) as store:
        engine = JournaledEngine.on(store.load())
        sql(db, "CREATE SCHEMA lbag")
        fill(on_path(db, "lbag"))
        connect_many(engine, 1)
        save(store, engine)
    revisions = "SELECT a.revision, b.revision FROM public.counters a, lbag.counters b"
    assert sql(db, revisions) == [(101, 100)]


@pytest.mark.parametrize("name", ['"Pce"', '"a b.c"', '"100%s, :x ""y"""', '"łódź"', '"select"'])
def test_a_schema_of_ones_own_is_used_whatever_public_holds(db, name):
    sql(db, f"CREATE SCHEMA {name}; CREATE SCHEMA pce")
    sql(
        db,
        "CREATE TABLE events (name text); CREATE TABLE alembic_version AS SELECT 'x' version_num",
    )
    with Store(fill(on_path(db, f"{name},public"))) as store, Store(on_path(db, "pce")) as other:
        assert (len(store.load().connections), other.load()) == (100, None)
    assert sql(db, f"SELECT version_num FROM {name}.alembic_version") == [("0002",)]
    assert sql(db, "SELECT version_num FROM public.alembic_version") == [("x",)]


def test_the_state_is_never_put_in_temporary_tables(db):
    fill(on_path(db, "pg_temp,staging"))
    assert sql(db, "SELECT revision FROM staging.counters") == [(100,)]


@pytest.mark.parametrize("path", ["pg_temp", "absent"])
def test_a_path_with_no_schema_is_refused_by_name(db, path):
    with pytest.raises(StoreError, match=f"search_path.*{path}"):
        Store(on_path(db, path))


def test_of_two_states_on_the_path_the_first_is_used_and_the_other_is_named(db, caplog):
    with Store(on_path(db, "staging")) as store:
        store.create(new_state())
    with Store(fill(db)), Store(on_path(db, "staging,public")) as store:
        assert store.load().revision == 0
    assert "'public'" in caplog.text


def test_empty_tables_in_front_of_a_state_are_refused(db):
    Store(on_path(fill(db), "staging")).close()
    with pytest.raises(StoreError, match=r"'staging'.*'public'.*search_path"):
        Store(on_path(db, "staging,public"))


def test_a_state_that_the_user_may_not_reach_is_not_replaced_by_a_new_one(db):
    fill(on_path(db, "staging"))
    sql(db, f"CREATE USER guest PASSWORD '{PASSWORD}'; GRANT ALL ON SCHEMA public TO guest")
    with pytest.raises(StoreError, match=r"'staging'.*USAGE"):
        Store(on_path(db.replace("//lbag:", "//guest:"), "Staging,public"))


@pytest.mark.parametrize("path", ["staging,public", "public"])
def test_a_holder_of_the_first_release_is_waited_for(db, path):
    with locking_like_the_first_release(on_path(fill(db), "staging,public")):
        with pytest.raises(StoreBusy):
            Store(on_path(db, path))
        sql(db, "CREATE SCHEMA fresh")
        Store(on_path(db, "fresh")).close()


@pytest.mark.parametrize("path", ["staging,public", "public"])
def test_the_first_release_cannot_have_its_lock_beside_a_holder(db, path):
    with (
        Store(on_path(fill(db), "staging,public")),
        locking_like_the_first_release(on_path(db, path)) as locked,
    ):
        assert not locked


def test_a_holder_gives_way_to_one_that_took_the_tables_under_another_lock(db):
    with Store(fill(db)) as store:
        store.load()
        sql(db, "UPDATE counters SET owner = 'another'")
        for attempt in (store.heartbeat, store.load):
            with pytest.raises(StoreError, match="no longer ours"):
                attempt()
        assert not store.surely_held
    assert sql(db, "SELECT owner FROM counters") == [("another",)]
