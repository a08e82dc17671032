"""What holds for every kind of database."""

import pytest
from alembic.autogenerate import compare_metadata
from alembic.runtime.migration import MigrationContext
from sqlalchemy import create_engine

from lbag import Request
from lbag.engine.journaled import JournaledEngine
from lbag.store import schema
from lbag.store.errors import StoreError
from lbag.store.store import Store
from tests.support.circuits import HEADER, take_over
from tests.support.oracle import as_json
from tests.support.servers import new_state
from tests.support.stores import connect_many, fill, save, sql


@pytest.fixture(params=["sqlite", "postgresql"])
def db(request, tmp_path):
    if request.param == "sqlite":
        return str(tmp_path / "lbag.db")
    return request.getfixturevalue("postgres").new_database()


@pytest.fixture
def filled(db):
    return fill(db)


def assert_refused(db, message):
    with pytest.raises(StoreError, match=message), Store(db) as store:
        store.load()


def test_the_migrations_lead_to_the_schema(filled):
    url = (
        filled.replace("postgresql:", "postgresql+psycopg:")
        if "://" in filled
        else f"sqlite:///{filled}"
    )
    engine = create_engine(url)
    with engine.connect() as connection:
        assert compare_metadata(MigrationContext.configure(connection), schema.metadata) == []
    engine.dispose()


def test_every_kind_of_change_is_read_back_with_its_event(filled):
    with Store(filled) as store:
        engine = JournaledEngine.on(store.load())
        held = Request("Boulder", "Ithaca", 16, hold_seconds=0.1, duration_seconds=1 / 3)
        engine.connect(held, id="100% 'São' \\ Paulo", now=1.8e9)
        engine.connect(held, id="confirmed", now=1.8e9)
        events = save(store, engine)
        engine.confirm("confirmed")
        engine.replace_network(engine.network.model_copy(update={"wavelengths": 20}))
        for number in range(1, 60):
            engine.release(f"auto-{number}", now=1.8e9 + number)
        events += save(store, engine)

    with Store(filled) as store:
        assert as_json(JournaledEngine.on(store.load())) == as_json(engine)
        assert store.load_events() == events
    assert len(events) == 63


def test_a_second_holder_is_refused_until_the_first_closes(filled):
    with Store(filled):
        assert_refused(filled, "in use by another process")
    with Store(filled) as store:
        assert len(store.load().connections) == 100


def test_a_write_from_another_revision_is_fenced_out(filled):
    with Store(filled) as store:
        engine = JournaledEngine.on(store.load())
        store._revision -= 1
        connect_many(engine, 1)
        with pytest.raises(StoreError, match="no longer ours"):
            save(store, engine)
        assert len(store.load().connections) == 100


def test_a_newer_schema_is_refused(filled):
    sql(filled, "UPDATE alembic_version SET version_num = '9999'")
    assert_refused(filled, r"newer schema \('9999'\).*upgrade")


@pytest.mark.parametrize("table", ["recipes (name text)", "alembic_version (version_num text)"])
def test_another_programs_database_is_refused(db, table):
    sql(db, f"CREATE TABLE {table}")
    assert_refused(db, "another program's database")


@pytest.mark.parametrize(
    "statement",
    [
        "DELETE FROM lightpaths WHERE number = 1",
        "DELETE FROM connections",
        "DELETE FROM counters",
        "DELETE FROM network",
        "UPDATE counters SET next_lightpath = 1",
        "UPDATE counters SET revision = 1",
        "UPDATE lightpaths SET hops = (SELECT hops FROM lightpaths WHERE number = 1)",
        "UPDATE connections SET record = '[]'",
        "UPDATE network SET document = '{}'",
    ],
)
def test_rows_that_do_not_add_up_are_refused(filled, statement):
    sql(filled, statement)
    assert_refused(filled, "is damaged")


def test_only_an_empty_database_is_filled(filled):
    with Store(filled) as store:
        with pytest.raises(StoreError, match="not empty"):
            store.create(new_state())
        assert len(store.load().connections) == 100


def test_forgotten_ids_leave_the_database(filled):
    with Store(filled) as store:
        engine = JournaledEngine.on(store.load())
        engine.release("auto-1", now=10)
        save(store, engine)
        engine.expire(5000)
        engine.release("auto-2", now=5000)
        save(store, engine)

    assert sql(filled, "SELECT id FROM ended_ids") == [("auto-2",)]


def test_a_circuit_that_is_corrected_or_brought_back_is_read_back(filled, tmp_path):
    def correct(rate):
        table = f"{HEADER}\nK;{rate};Seattle>Palo Alto;15"
        take_over(tmp_path, engine, table, now=1, replace=True)
        save(store, engine)

    with Store(filled) as store:
        engine = JournaledEngine.on(store.load())
        for now, other in enumerate(["auto-1", "auto-2"]):
            correct("1 units")
            engine.release("K", now=10 + now)
            engine.release(other, now=10.5 + now)
        correct("1 units")
        correct("2 units")
    with Store(filled) as store:
        assert as_json(JournaledEngine.on(store.load())) == as_json(engine)
        engine.release("K", now=20)
        save(store, engine)
    with Store(filled) as store:
        assert as_json(JournaledEngine.on(store.load())) == as_json(engine)
