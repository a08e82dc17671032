"""Filling a store, and going behind its back."""

import sqlite3
import threading
from contextlib import closing

import psycopg

from lbag import Request, load_network
from lbag.engine.journaled import JournaledEngine
from lbag.store.errors import StoreError
from lbag.store.rows import Delta
from lbag.store.store import Store
from tests.support.servers import new_state


def save(store, engine, **options):
    delta = Delta()
    delta.add(engine.take_changes(), engine.state)
    return store.write(delta, **options)


def connect_many(engine, count):
    for number in range(count):
        engine.connect(Request("Seattle", list(engine.nodes)[1 + number % 13], 1))


def huge_document(size):
    document = load_network("nsf")
    for link in document.links:
        count = size // len(document.links) // 115
        link.srlgs = [f"{number} é'\\{'x' * 100}" for number in range(count)]
    return document


def fill(location):
    engine = JournaledEngine.on(new_state())
    connect_many(engine, 100)
    with Store(str(location)) as store:
        store.create(engine.state)
    return location


def sql(location, statement):
    driver = psycopg if str(location).startswith("postgresql://") else sqlite3
    with closing(driver.connect(location)) as connection:
        cursor = connection.execute(statement)
        rows = cursor.fetchall() if cursor.description else None
        connection.commit()
        return rows


class HeldStore(Store):
    """Its writes wait for `go`, and what is named in `broken` fails."""

    def __init__(self, db):
        super().__init__(str(db))
        self.go = threading.Event()
        self.writes = 0
        self.broken = set()

    def _fail_if(self, what):
        if what in self.broken:
            raise StoreError(f"cannot {what}")

    def write(self, *arguments):
        assert self.go.wait(30)
        self._fail_if("write")
        events = super().write(*arguments)
        self.writes += 1
        self._fail_if("acknowledge")
        return events

    def load(self):
        self._fail_if("load")
        return super().load()
