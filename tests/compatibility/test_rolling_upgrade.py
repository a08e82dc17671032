"""An installed release and today's service, side by side on one PostgreSQL database."""

import re
import time
from contextlib import ExitStack
from subprocess import check_output

import pytest

from lbag.engine.journaled import JournaledEngine
from lbag.store.store import Store
from lbag_client import Client
from tests.support.postgres import on_path
from tests.support.servers import ROOT, is_ready, run_lbag, server_process, wait_until
from tests.support.slow_line import slow_line
from tests.support.stores import fill, huge_document, save, sql
from tests.support.tools import need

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
def test_an_upgrade_has_one_active_instance_and_a_standby_does_not_migrate(
    release, postgres, old_path, new_path
):
    db = postgres.new_database()
    with server_process("--db", db, command=release.command) as first:
        ids = connect(first, "first")
    sql(db, "CREATE SCHEMA staging")
    with server_process("--db", on_path(db, old_path), command=release.command) as old:
        wait_until(lambda: is_ready(old))
        with server_process("--db", on_path(db, new_path)) as new:
            assert_stands_by(new, old)
            assert connect(old, "before") == ids | {"before"}
            assert sql(db, "SELECT version_num FROM alembic_version") == [("0001",)]
            old.kill()
            assert connect(new, "after") == ids | {"before", "after"}
            with Client(new.url) as client:
                told = [(event.connection_id, event.actor) for event in client.history()]
            assert told == [("first", None), ("before", None), ("after", "anonymous")]

            with server_process("--db", on_path(db, old_path), command=release.command) as again:
                assert_stands_by(again, new)
                new.kill()
                while "newer schema" not in (line := again.stderr.readline()):
                    assert line
                assert not is_ready(again)


def test_the_way_back_is_a_snapshot(release, postgres, tmp_path):
    db, snapshot = fill(postgres.new_database()), tmp_path / "snapshot.json"
    with server_process("--db", db) as new:
        ids = connect(new, "after")
        exported = run_lbag("state", "export", "--url", new.url).stdout
    [documented] = re.findall(r"\| jq '(.*)' >", (ROOT / "docs" / "operations.md").read_text())
    snapshot.write_bytes(check_output([need("jq"), documented], input=exported.encode()))
    back = postgres.new_database()

    restored = run_lbag("state", "restore", snapshot, "--db", back, command=release.command)

    assert restored.returncode == 0, restored.stderr
    with server_process("--db", back, command=release.command) as old:
        assert connect(old, "back") == ids | {"back"}


def test_a_release_that_locks_another_schema_is_never_a_rival(release, postgres):
    db = postgres.new_database()
    with server_process("--db", db, command=release.command) as first:
        ids = connect(first, "first")
    sql(db, "CREATE SCHEMA staging")
    astray = "--db", on_path(db, "staging,public")
    with ExitStack() as stack:
        old = stack.enter_context(server_process(*astray, command=release.command))
        wait_until(lambda: is_ready(old))
        new = stack.enter_context(server_process("--db", db))
        assert_stands_by(new, old)
        assert connect(old, "second") == ids | {"second"}
        old.kill()
        assert connect(new, "third") == ids | {"second", "third"}

        refused = run_lbag("serve", "--port", 0, *astray, command=release.command)

        assert "newer schema" in refused.stderr
        assert connect(new, "fourth") == ids | {"second", "third", "fourth"}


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
