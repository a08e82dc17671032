"""Work on a copy: the same answer as the real thing, only what is stored, and bounded memory."""

import asyncio
import os
import threading
from contextlib import suppress
from functools import partial
from random import Random

import httpx
import orjson
import psutil
import pytest

from lbag import LPH, Blocked, Engine, NotFound, Request, load_network
from lbag.engine.defaults import Defaults
from lbag.engine.records.saved import Capture
from lbag.engine.records.snapshots import describe_state
from lbag.engine.records.views import as_json, describe_document
from lbag.runtime import copies, exports, recovery
from lbag.runtime.service import Service
from lbag.store.errors import StoreError
from lbag_client.wire.changes import LinkChange, NodeChange, ReoptimizeRequest
from tests.support.networks import random_request
from tests.support.servers import Clock, new_state, server_process, wait_until
from tests.support.stores import HeldStore

SEATTLE_TO_BOULDER = Request("Seattle", "Boulder", 1)


@pytest.fixture
def run(db):
    """Runs a scenario on a running sequencer."""

    def run(scenario, state=None, **defaults):
        async def main():
            service = Service(Defaults(**defaults), clock=Clock())
            sequencer = service.new_sequencer(store, state)
            async with sequencer.running():
                await scenario(sequencer, store)

        state = state or new_state()
        with HeldStore(db) as store:
            store.go.set()
            store.create(state)
            asyncio.run(main())

    return run


def has_ended(pid):
    with suppress(psutil.NoSuchProcess):
        return psutil.Process(pid).status() == "zombie"
    return True


@pytest.mark.parametrize("largest_for_a_thread", [10**6, 0], ids=["thread", "process"])
def test_a_dry_run_gives_what_the_real_change_then_does(run, monkeypatch, largest_for_a_thread):
    monkeypatch.setattr(copies, "LARGEST_FOR_A_THREAD", largest_for_a_thread)
    random, engine = Random(1), Engine(load_network("nsf"), seed=7)
    for _ in range(150):
        options = {
            "assignment": random.choice(["random", "most-used"]),
            "protection": random.choice(["none", "none", "dedicated"]),
            "bidirectional": random.random() < 0.2,
            "hold_seconds": random.choice([None, None, 30]),
        }
        with suppress(Blocked):
            engine.connect(random_request(random, engine, **options), now=Clock().now)
    for id in random.sample(list(engine.connections), 40):
        engine.release(id, now=Clock().now)
    engine._state.examined = set(list(engine.connections)[::2]) | set(range(0, 300, 2))
    first, second, *_ = engine.links
    changes = [
        (recovery.reoptimize, ReoptimizeRequest(max_moves=5, hold_seconds=10)),
        (partial(recovery.change_link, id=first), LinkChange(status="down")),
        (partial(recovery.change_node, id="Boulder"), NodeChange(status="down")),
        (partial(recovery.change_link, id=first), LinkChange(status="up")),
        (partial(recovery.change_node, id="Boulder"), NodeChange(status="up")),
        (recovery.reoptimize, ReoptimizeRequest(drain_links=[second])),
    ]

    async def scenario(sequencer, _):
        for call, real in changes:
            name = "asked" if call is recovery.reoptimize else "change"
            before = as_json(describe_state(sequencer.engine.state))
            dry = real.model_copy(update={"dry_run": True})
            foreseen = orjson.loads(await call(sequencer, **{name: dry}))
            assert await exports.snapshot(sequencer) == before
            assert foreseen["revision"] == sequencer.engine.revision

            done = orjson.loads(await call(sequencer, **{name: real}))

            assert foreseen | {"revision": done["revision"], "dry_run": False} == done
        with pytest.raises(NotFound, match="nowhere"):
            await recovery.change_link(sequencer, "nowhere", LinkChange(status="up", dry_run=True))

    run(scenario, engine._state)


def test_a_document_in_pieces_is_the_same_document():
    network = new_state(load_network("europe22")).network

    assert asyncio.run(exports.network(network.document)) == as_json(describe_document(network))


def test_a_copy_has_nothing_that_failed_to_reach_the_disk(run):
    async def scenario(sequencer, store):
        store.go.clear()
        store.broken = {"write"}
        change = asyncio.create_task(sequencer.write(lambda e: e.connect(SEATTLE_TO_BOULDER)))
        snapshot = asyncio.create_task(exports.snapshot(sequencer))
        for _ in range(20):
            await asyncio.sleep(0)
        assert sequencer.engine.connections
        store.go.set()
        with pytest.raises(StoreError):
            await change
        assert orjson.loads(await snapshot)["connections"] == []

    run(scenario)


def test_callers_that_wait_hold_no_copy_and_share_the_next(run, monkeypatch):
    go, entered, captures, capture = threading.Event(), threading.Semaphore(0), [], Capture.of
    monkeypatch.setattr(Capture, "of", lambda state: captures.append(1) or capture(state))

    def held(engine):
        entered.release()
        assert go.wait(30)
        return engine.revision

    async def scenario(sequencer, _):
        calls = [asyncio.create_task(sequencer.copies.run(partial(held))) for _ in range(5)]
        calls += [asyncio.create_task(sequencer.copies.run(held)) for _ in range(50)]
        for _ in range(copies.MOST_AT_ONCE):
            assert await asyncio.to_thread(entered.acquire, timeout=30)
        calls.pop(0).cancel()  # Its thread still has a copy, so that makes no room.
        await sequencer.write(lambda engine: engine.connect(SEATTLE_TO_BOULDER))
        assert len(captures) == copies.MOST_AT_ONCE
        go.set()
        assert await asyncio.gather(*calls) == [0] + [1] * 53
        assert len(captures) == 6

    run(scenario)


def test_a_dead_worker_is_replaced_and_none_outlives_the_service(run, monkeypatch):
    monkeypatch.setattr(copies, "LARGEST_FOR_A_THREAD", 0)
    pids = []

    async def scenario(sequencer, _):
        pids.append(await sequencer.copies.run(lambda _: os.getpid()))
        assert pids != [os.getpid()]
        psutil.Process(pids[0]).kill()
        pids.append(await sequencer.copies.run(lambda _: os.getpid()))

    run(scenario)

    assert len(set(pids)) == 2
    assert all(map(has_ended, pids))


def test_own_code_that_cannot_be_sent_runs_on_the_writer(run, caplog):
    class Locked(LPH):
        lock = threading.Lock()

    async def scenario(sequencer, _):
        request = Request("Seattle", "Boulder", 1, policy=policy)
        link = (await sequencer.write(lambda e: e.connect(request))).path.bundles[0].link.id
        assert orjson.loads(await exports.snapshot(sequencer))["revision"] == 1
        assert "cannot be sent" not in caplog.text
        reply = await recovery.change_link(sequencer, link, LinkChange(status="down", dry_run=True))
        assert [c["outcome"] for c in orjson.loads(reply)["connections"]] == ["rerouted"]
        assert sequencer.engine.revision == 1

    run(scenario, policy=(policy := Locked()))

    assert "cannot be sent" in caplog.text


def test_a_policy_from_a_file_runs_in_a_worker_that_dies_with_the_service(db, tmp_path):
    (file := tmp_path / "mine.py").write_text(
        "import lbag\n"
        "class Sevens(lbag.LPH, static=True):\n"
        "    def wavelength(self, bundle): return 7\n"
    )
    with (
        server_process("--db", db, "--policy", f"{file}:Sevens") as server,
        httpx.Client(base_url=f"{server.url}/v1", timeout=60) as http,
    ):
        ends = {"source": "Seattle", "destination": "Boulder", "bandwidth": 1}
        path = http.post("/connections", json=ends).json()["path"]
        link = f"/links/{path['segments'][0]['hops'][0]['link']}"
        [foreseen] = http.patch(link, json={"status": "down", "dry_run": True}).json()[
            "connections"
        ]
        workers = [child.pid for child in psutil.Process(server.pid).children()]

        assert http.patch(link, json={"status": "down"}).json()["connections"] == [foreseen]
        assert foreseen["connection"]["path"]["cost"] % 7 == 0
        server.kill()
        assert workers
        wait_until(lambda: all(map(has_ended, workers)))
        assert "cannot be sent" not in server.stderr.read()
