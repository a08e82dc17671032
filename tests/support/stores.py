"""Filling a store, and going behind its back."""

import sqlite3
from contextlib import closing

import psycopg

from lbag import Request
from lbag.engine.journaled import JournaledEngine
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
