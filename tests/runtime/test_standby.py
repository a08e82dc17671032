"""Two real instances on a real PostgreSQL, under traffic, as one or the other part fails."""

import asyncio
import signal
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from random import Random

import httpx
import psycopg
import pytest

from lbag.engine.journaled import JournaledEngine
from lbag.runtime import roles
from lbag.runtime.service import Service
from lbag.store.errors import StoreBusy, StoreError
from lbag.store.store import Store
from lbag_client import Blocked, Client
from tests.support.oracle import audit
from tests.support.postgres import PASSWORD
from tests.support.servers import is_ready, run_lbag, server_process, wait_until
from tests.support.stores import connect_many, fill, save, sql


@contextmanager
def pair(db):
    with server_process("--db", db) as first:
        wait_until(lambda: is_ready(first))
        with server_process("--db", db) as second:
            yield first, second


@contextmanager
def under_traffic(*servers):
    """No call may fail, and afterwards the state must be exactly what was acknowledged."""
    live, done, stop = {}, [], threading.Event()

    def write(number):
        random, mine = Random(number), []
        while not stop.is_set():
            if len(mine) > 20:
                client.release(id := mine.pop(0))
                del live[id]
            with suppress(Blocked):
                connection = client.connect(*random.sample(nodes, 2), random.choice([1, 4, 16]))
                live[connection.id] = connection
                mine.append(connection.id)
            done.append(None)

    def goes_on():
        enough = len(done) + 100
        wait_until(lambda: len(done) > enough or any(writer.done() for writer in writers))

    with (
        Client([server.url for server in servers], timeout=2) as client,
        ThreadPoolExecutor() as pool,
    ):
        nodes = [node.id for node in client.network().nodes]
        writers = [pool.submit(write, number) for number in range(4)]
        try:
            goes_on()
            yield goes_on
            goes_on()
        finally:
            stop.set()
        for writer in writers:
            writer.result()
        state = client.state()
        audit(state.model_dump())
        assert {connection.id: connection for connection in state.connections} == live
        events = zip(range(1, state.revision + 1), client.events(0), strict=False)
        assert all(event.revision == expected for expected, event in events)
        past = [event.revision for event in client.history(actor="anonymous")]
        assert past == list(range(1, state.revision + 1))


def test_a_standby_is_alive_but_not_ready_and_takes_over_after_a_kill(postgres):
    with pair(postgres.new_database()) as (first, second):
        with httpx.Client(base_url=second.url) as http:
            paths = "/healthz", "/readyz", "/v1/network", "/v1/events"
            assert [http.get(path).status_code for path in paths] == [200, 503, 503, 503]
            assert http.delete("/v1/connections/x").json()["code"] == "standby"
            assert "lbag_active 0" in http.get("/metrics").text
        with Client([second.url, first.url]) as client:
            assert client.batch([]).results == []

        with under_traffic(first, second):
            first.kill()
        second.terminate()
        assert second.wait(30) == 0
        assert PASSWORD not in second.greeting + second.stderr.read()


def test_a_paused_instance_is_replaced_and_comes_back_as_a_standby(postgres):
    with pair(postgres.new_database()) as (first, second), under_traffic(first, second) as goes_on:
        first.send_signal(signal.SIGSTOP)
        wait_until(lambda: is_ready(second))
        goes_on()
        first.send_signal(signal.SIGCONT)

        assert httpx.get(f"{first.url}/v1/stats", timeout=30).status_code == 503
        goes_on()
        second.terminate()
        wait_until(lambda: is_ready(first))


def test_one_instance_is_active_again_after_the_database_restarts(postgres):
    with pair(postgres.new_database()) as servers:
        with under_traffic(*servers):
            postgres.crash()
            wait_until(lambda: not any(map(is_ready, servers)))
            postgres.start()
        assert sorted(map(is_ready, servers)) == [False, True]


def test_a_holder_that_lost_its_session_never_writes_again(postgres):
    db = fill(postgres.new_database())
    with Store(db) as old:
        engine = JournaledEngine.on(old.load())
        sql(db, "SELECT pg_terminate_backend(pid, 5000) FROM pg_locks WHERE locktype = 'advisory'")
        connect_many(engine, 1)
        for attempt in (lambda: save(old, engine), old.load, old.heartbeat, old.probe):
            with pytest.raises(StoreError):
                attempt()
    assert sql(db, "SELECT revision FROM counters") == [(100,)]


def test_the_fence_holds_even_if_two_sessions_think_they_have_the_lock(postgres):
    db = fill(postgres.new_database())
    with Store(db) as old:
        engine = JournaledEngine.on(old.load())
        with old._transaction():
            old._db.exec_driver_sql("SELECT pg_advisory_unlock_all()")
        with Store(db) as new:
            new.load()
            connect_many(engine, 1)
            with pytest.raises(StoreError, match="no longer ours"):
                save(old, engine)


def test_a_holder_that_the_idle_timeouts_miss_is_ended_by_the_standby(postgres):
    def take_over():
        with suppress(StoreBusy), Store(db) as store:
            return store.load()

    db = fill(postgres.new_database())
    with psycopg.connect(db, autocommit=True) as silent:
        silent.execute("SELECT pg_advisory_lock(1818386791, 'public'::regnamespace::oid::int)")
        assert take_over() is None
        wait_until(take_over)


def test_computations_that_take_every_thread_do_not_stop_the_heartbeat(postgres):
    async def compute_for_longer_than_the_lease():
        asyncio.get_running_loop().set_default_executor(ThreadPoolExecutor(1))
        service = Service()
        async with roles.taking_turns(service, postgres.new_database(), None):
            first = service.sequencer
            await asyncio.to_thread(time.sleep, 3.2)
            assert service.sequencer is first

    asyncio.run(compute_for_longer_than_the_lease())


def test_an_instance_starts_to_answer_before_a_long_load_is_over(postgres, monkeypatch):
    answering, load = threading.Event(), Store.load
    monkeypatch.setattr(Store, "load", lambda store: answering.wait(10) and load(store))
    monkeypatch.setattr(roles, "_START_SECONDS", 0.1)

    async def start():
        service = Service()
        async with roles.taking_turns(service, fill(postgres.new_database()), None):
            assert (service.active, service.why_not_active) == (None, "this instance is starting")
            answering.set()
            await asyncio.to_thread(wait_until, lambda: service.active)

    asyncio.run(start())


@pytest.mark.parametrize("wrong", [f"{PASSWORD}x", f"{PASSWORD}@{PASSWORD}"])
def test_a_wrong_password_is_told_at_once_and_not_repeated(postgres, wrong):
    result = run_lbag(
        "serve", "--port", 0, "--db", postgres.new_database().replace(PASSWORD, wrong)
    )

    assert (result.returncode, "password" in result.stderr, PASSWORD in result.stderr) == (
        1,
        True,
        False,
    )
