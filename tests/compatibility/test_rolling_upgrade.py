"""An installed release and today's service, side by side on one PostgreSQL database."""

import time

import pytest

from lbag.engine.journaled import JournaledEngine
from lbag.store.store import Store
from lbag_client import Client
from tests.support.postgres import on_path
from tests.support.servers import is_ready, server_process, wait_until
from tests.support.slow_line import slow_line
from tests.support.stores import fill, huge_document, save, sql

pytestmark = pytest.mark.slow


def connect(server, id):
    wait_until(lambda: is_ready(server))
    with Client(server.url) as client:
        client.connect("Seattle", "Ithaca", 1, id=id)
        return {connection.id for connection in client.state().connections}


def assert_stands_by(standby, active):
    for _ in range(4):  # It tries again every 0.25 s.
        assert (is_ready(standby), is_ready(active)) == (False, True)
        time.sleep(0.25)


@pytest.mark.parametrize(
    ("old_path", "new_path"),
    [("public", "public"), ("staging,public", "staging,public"), ("public", "staging,public")],
)
def test_an_upgrade_and_its_rollback_have_one_active_instance(
    release, postgres, old_path, new_path
):
    db = fill(postgres.new_database())
    sql(db, "CREATE SCHEMA staging")
    with server_process("--db", on_path(db, old_path), command=release.command) as old:
        ids = connect(old, "before")
        with server_process("--db", on_path(db, new_path)) as new:
            assert_stands_by(new, old)
            old.kill()
            assert connect(new, "after") == ids | {"after"}

            with server_process("--db", on_path(db, old_path), command=release.command) as again:
                assert_stands_by(again, new)
                new.kill()
                assert connect(again, "back") == ids | {"after", "back"}


def test_a_release_that_locks_another_schema_is_never_left_with_a_rival(release, postgres):
    db = fill(postgres.new_database())
    sql(db, "CREATE SCHEMA staging")
    with server_process("--db", db) as new:
        ids = connect(new, "first")
        with server_process("--db", on_path(db, "staging,public"), command=release.command) as old:
            wait_until(lambda: is_ready(old) != is_ready(new), seconds=5)
            active, standby = (old, new) if is_ready(old) else (new, old)
            assert_stands_by(standby, active)
            assert connect(active, "second") == ids | {"second"}
        assert connect(new, "third") == ids | {"second", "third"}


def test_a_released_standby_lets_a_slow_load_finish(release, postgres):
    db = fill(postgres.new_database())
    with Store(db) as store:
        engine = JournaledEngine.on(store.load())
        engine.replace_network(huge_document(2_400_000))
        save(store, engine)
    with (
        slow_line(db, mbit_per_second=2) as line,
        server_process("--db", line.url) as new,
    ):
        wait_until(lambda: line.bytes_carried > 100_000)
        with server_process("--db", db, command=release.command) as old:
            wait_until(lambda: is_ready(new) or is_ready(old))
            assert_stands_by(old, new)


def test_a_latin1_database_that_a_release_filled_opens_and_takes_any_id(release, postgres):
    db = postgres.new_database("LATIN1")
    with server_process("--db", db, command=release.command) as old:
        connect(old, "São Paulo")
    with server_process("--db", db) as new:
        connect(new, "Łódź")
    with server_process("--db", db) as new:
        assert connect(new, "東京") == {"São Paulo", "Łódź", "東京"}
