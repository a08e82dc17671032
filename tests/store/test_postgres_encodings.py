"""Databases that are not in UTF-8."""

import orjson
import pytest
from sqlalchemy import NullPool, create_engine

from lbag import Request, load_network
from lbag.engine.journaled import JournaledEngine
from lbag.store import migrate
from lbag.store.errors import StoreError
from lbag.store.store import Store
from lbag_client.models import NetworkDocument
from tests.support.oracle import as_json
from tests.support.servers import new_state
from tests.support.stores import save, sql

IDS = ["São", "Łódź", "東京 🗼", "€ ¥ ‾ Ж", '\\u0141 "\\Ł', '"\\u0141"']


def with_tables(db):
    """As the first release left a database of any encoding."""
    url = db.replace("postgresql:", "postgresql+psycopg:")
    engine = create_engine(url, poolclass=NullPool, connect_args={"client_encoding": "utf8"})
    with engine.begin() as connection:
        migrate.upgrade(connection, "it")
    return db


def test_a_new_database_that_cannot_hold_every_id_is_refused(postgres):
    db = postgres.new_database("LATIN1")
    with pytest.raises(StoreError, match=r"LATIN1.*UTF8"):
        Store(db)
    assert sql(db, "SELECT tablename FROM pg_tables WHERE schemaname = 'public'") == []


@pytest.mark.parametrize(
    ("encoding", "query"),
    [
        *((name, "") for name in ("LATIN1", "WIN1251", "EUC_JP", "SQL_ASCII", "UTF8")),
        ("UTF8", "?client_encoding=latin1"),
        ("SQL_ASCII", "?client_encoding=latin1"),
    ],
)
def test_a_database_in_use_holds_every_id(postgres, encoding, query):
    db = with_tables(postgres.new_database(encoding)) + query
    document = load_network("nsf").model_dump()
    for link, id in zip(document["links"], IDS, strict=False):
        link["id"] = id
    engine = JournaledEngine.on(new_state(NetworkDocument.model_validate(document)))
    with Store(db) as store:
        store.create(engine.state)
        for id in IDS:
            engine.connect(Request("Seattle", "Ithaca", 1), id=id)
            engine.release(engine.connect(Request("Seattle", "Ithaca", 1), id=f"{id}2").id, now=1)
        for id in IDS:
            engine.set_link_status(id, "down")
        events = save(store, engine)

    with Store(db) as store:
        assert as_json(JournaledEngine.on(store.load())) == as_json(engine)
        assert parsed(store.load_events()) == parsed(events)
    if encoding == "LATIN1":  # What fits is stored as it is, so the first release can read it.
        assert ("São",) in sql(db, "SELECT id FROM outages")


def parsed(events):
    return [orjson.loads(line.partition(b" ")[2]) for line in events]
