"""Deadlines and long reads while the writer is busy. The tests hold work still with events."""

import asyncio
import threading
from contextlib import asynccontextmanager
from datetime import datetime

import httpx
import pytest

from lbag.api.app import create_app
from lbag.engine.journaled import JournaledEngine
from lbag.grooming.groomer import Groomer
from lbag.grooming.searches import Exact
from lbag.runtime import roles
from lbag.runtime.service import Service
from lbag.store.store import Store
from tests.support.networks import engine_on

A_TO_B = {"source": "A", "destination": "B", "bandwidth": 1}
HOP = {"source": "B", "target": "C", "wavelength": 0}
CIRCUIT = {"id": "K1", "bandwidth": 1, "path": [{"hops": [HOP]}]}
DRAIN = {"drain_links": ["ab"], "hold_seconds": 10}


@asynccontextmanager
async def triangle(db, clock):
    """The application on the test's own event loop, so that the order of requests is known."""
    service, network = Service(clock=clock), engine_on([("AB", {"id": "ab"}), "BC", "AC"]).network
    with Store(str(db)) as store:
        role = roles.active(service, roles.open_sequencer(service, store, network))
        transport = httpx.ASGITransport(create_app(service, role))
        async with role, httpx.AsyncClient(transport=transport, base_url="http://pce/v1") as http:
            yield http, service.sequencer


async def queued(coroutine):
    task = asyncio.ensure_future(coroutine)
    for _ in range(50):
        await asyncio.sleep(0)
    return task


@asynccontextmanager
async def busy(sequencer):
    go = threading.Event()
    long = await queued(sequencer.write(lambda _: go.wait(30), slow=True))
    try:
        yield
    finally:
        go.set()
        await long


def seconds_left(time, clock):
    return datetime.fromisoformat(time).timestamp() - clock.now


@pytest.mark.parametrize("first", ["nothing", "the timer", "another confirmation"])
@pytest.mark.parametrize("held", ["reservation", "move"])
def test_a_confirmation_counts_from_when_it_arrived(db, clock, held, first):
    async def scenario():
        async with triangle(db, clock) as (http, sequencer):
            for id in ("other", "early", "late"):
                hold = {"hold_seconds": 10} if held == "reservation" else {}
                await http.post("/connections", json=A_TO_B | {"id": id} | hold)
            if held == "move":  # The detour has wavelengths for two pending lightpaths.
                await http.delete("/connections/other")
                assert len((await http.post("/reoptimize", json=DRAIN)).json()["moves"]) == 2
            async with busy(sequencer):
                clock.now += 9
                if first == "the timer":
                    await queued(sequencer.tick())
                elif first == "another confirmation":
                    await queued(http.post("/connections/other/confirm"))
                early = await queued(http.post("/connections/early/confirm"))
                clock.now += 1
                late = await queued(http.post("/connections/late/confirm"))
                clock.now += 100
            return await early, await late

    early, late = asyncio.run(scenario())

    assert (early.status_code, early.json().get("state")) == (200, "active")
    if held == "move":
        assert (early.json()["reroutes"], late.json()["reroutes"]) == (1, 0)
    else:
        assert late.status_code == 404


@pytest.mark.parametrize("in_a_batch", [False, True])
def test_a_release_that_arrived_in_time_finds_its_connection(db, clock, in_a_batch):
    async def scenario():
        async with triangle(db, clock) as (http, sequencer):
            await http.post("/connections", json=A_TO_B | {"id": "a", "duration_seconds": 10})
            async with busy(sequencer):
                await queued(sequencer.tick())
                release = await queued(
                    http.post("/batch", json={"operations": [{"release": "a"}], "atomic": True})
                    if in_a_batch
                    else http.delete("/connections/a")
                )
                clock.now += 100
            return await release

    assert asyncio.run(scenario()).is_success


@pytest.mark.parametrize("call", ["connect", "batch", "reoptimize"])
def test_a_hold_or_duration_starts_when_its_call_is_done(db, clock, monkeypatch, call):
    find, timed = Exact.find, A_TO_B | {"hold_seconds": 10, "duration_seconds": 20}

    def slow_find(*arguments):
        clock.now += 60
        return find(*arguments)

    async def scenario():
        async with triangle(db, clock) as (http, sequencer):
            await http.post("/connections", json=A_TO_B | {"id": "a"})
            monkeypatch.setattr(Exact, "find", slow_find)
            expected = {"hold_expires_at": 10, "expires_at": 20}
            if call == "connect":
                shown = (await http.post("/connections", json=timed)).json()
            elif call == "batch":
                reply = await http.post("/batch", json={"operations": [{"connect": timed}] * 3})
                shown = reply.json()["results"][0]["connection"]
            else:
                shown = (await http.post("/reoptimize", json=DRAIN)).json()["moves"][0][
                    "connection"
                ]
                expected = {"move_expires_at": 10}
            assert {name: seconds_left(shown[name], clock) for name in expected} == expected
            events = b"".join(sequencer.recent.after(1)).decode()
            assert all(shown[name] in events for name in expected)

            for seconds, is_unchanged in ((9, True), (1, False)):
                clock.now += seconds
                await sequencer.tick()
                now = (await http.get(f"/connections/{shown['id']}")).json()
                assert (now == shown) is is_unchanged

    asyncio.run(scenario())


@pytest.mark.parametrize(
    ("method", "path", "body", "held"),
    [
        ("PATCH", "/links/ab", {"status": "down"}, "change_link"),
        ("PATCH", "/links/ab", {"reserved_wavelengths": [1]}, "change_link"),
        ("PATCH", "/nodes/C", {"status": "down"}, "set_node_status"),
        ("POST", "/outages", {"links": ["ab"], "status": "down"}, "set_outage"),
        ("POST", "/circuits/import", {"circuits": [CIRCUIT]}, "pricing"),
        ("POST", "/reoptimize", DRAIN, "reoptimize"),
        ("GET", "/state", None, "snapshot"),
        ("GET", "/graph", None, "pricing"),
        ("GET", "/network", None, "model_dump"),
    ],
)
def test_a_change_goes_through_while_a_long_read_is_held(
    db, clock, monkeypatch, method, path, body, held
):
    entered, go = threading.Event(), threading.Event()

    def hold_once(owner, name):
        original = getattr(owner, name)

        def holding(*arguments, **options):
            if not entered.is_set():
                entered.set()
                assert go.wait(5), "the change had to wait"
            return original(*arguments, **options)

        monkeypatch.setattr(owner, name, holding)

    async def scenario():
        async with triangle(db, clock) as (http, sequencer):
            await http.post("/connections", json=A_TO_B)
            asked = {"json": body | {"dry_run": True}} if body else {}
            before = await http.request(method, path, **asked)
            document = type(sequencer.engine.network)
            if held in ("snapshot", "model_dump"):
                hold_once(document, "model_dump")
            else:
                hold_once(Groomer if held == "pricing" else JournaledEngine, held)
            long = await queued(http.request(method, path, **asked))
            assert await asyncio.to_thread(entered.wait, 30)

            assert (await http.post("/connections", json=A_TO_B)).status_code == 201

            assert not long.done()
            go.set()
            assert (await long).json() == before.raise_for_status().json()

    asyncio.run(scenario())
