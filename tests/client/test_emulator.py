"""The emulator finds nothing wrong with the service, and does find what is."""

import asyncio
import json
import subprocess
import time
from contextlib import suppress
from itertools import islice

import httpx
import pytest

from lbag_client import AsyncClient, Client, NotFound, models
from lbag_client.emulator import Signaling, run_emulator
from lbag_client.emulator._mirror import Mirror
from lbag_client.traffic import TrafficModel
from tests.support.networks import converts, document
from tests.support.servers import ENVIRONMENT, LBAG, free_port, run_lbag, server_process, wait_until

CLEAN = {"collisions": 0, "impossible_conversions": 0, "mismatches": 0, "leaked": 0, "faults": []}


def emulate(url, requests, transport=None, **signaling):
    async def run():
        async with AsyncClient(url, transport=transport) as client:
            model = TrafficModel(20, rates=[1, 4])
            return await run_emulator(
                client, model, requests=requests, signaling=Signaling(**signaling)
            )

    return asyncio.run(run())


def started(*arguments):
    return subprocess.Popen([*LBAG, *map(str, arguments)], stdout=subprocess.PIPE, env=ENVIRONMENT)


@pytest.mark.parametrize("demands", [1_000, pytest.param(20_000, marks=pytest.mark.slow)])
def test_failing_set_ups_and_a_kill_midway_leave_nothing_wrong(db, demands):
    port = free_port()
    options = (
        "--load",
        min(1100, demands // 3),
        "--requests",
        demands,
        "--failure-rate",
        0.05,
        "--seed",
        1,
    )
    with server_process("--db", db, "--port", port) as server, Client(server.url) as client:
        emulator = started("emulator", "--url", server.url, *options, "--json")
        wait_until(lambda: client.stats().offered_requests > demands / 2 or time.sleep(0.2), 900)
    with (
        emulator,
        server_process("--db", db, "--port", port) as server,
        Client(server.url) as client,
    ):
        report = json.loads(emulator.communicate(timeout=900)[0])
        state = client.state()

    assert (emulator.returncode, report | CLEAN) == (0, report)
    assert (
        sum(report[outcome] for outcome in ("established", "blocked", "failed", "lost")) == demands
    )
    assert report["failed_set_ups"] == pytest.approx(0.05 * demands, rel=0.4)
    assert report["crankbacks"] > 0.9 * report["failed_set_ups"] > 2 * report["failed"]
    assert report["established"] > 0.9 * demands
    assert state.connections == state.lightpaths == []


def test_it_follows_other_clients_and_cleans_up_after_its_own_kill(url, client):
    network = client.network().model_copy(update={"wavelengths": 3})
    client.replace_network(network)
    theirs = client.connect("Seattle", "Boulder", 4, id="emulator-of-someone-else")
    options = "--url", url, "--load", 100, "--requests"
    with started("emulator", *options, 100_000) as killed:
        wait_until(lambda: client.stats().connections > 30)
        killed.kill()

    with (
        started("traffic", *options, 100_000) as traffic,
        started("emulator", *options, 400, "--json") as emulator,
    ):
        wait_until(
            lambda: any(c.state == "reserved" and c.revision > 400 for c in client.connections())
        )
        client.replace_network(network)
        report = json.loads(emulator.communicate(timeout=120)[0])
        traffic.terminate()

    assert report | CLEAN == report
    assert report["resynchronizations"] == 1
    assert list(client.connections()) == [theirs]


def test_random_cuts_and_moves_leave_nothing_wrong(url, client):
    client.replace_network(client.network().model_copy(update={"wavelengths": 4}))
    client.connect("Seattle", "Atlanta", 4, bidirectional=True, protection="dedicated", id="theirs")
    options = "--load", 150, "--requests", 1200, "--cut-rate", 8, "--protected-share", 0.2
    moves = 0
    with started("emulator", "--url", url, *options, "--failure-rate", 0.05, "--json") as emulator:
        while emulator.poll() is None:
            moves += len(client.reoptimize(max_moves=5).moves)
            for move in client.reoptimize(max_moves=4, hold_seconds=60).moves[::2]:
                with suppress(NotFound):
                    client.confirm(move.id)
            time.sleep(0.3)
        report = json.loads(emulator.stdout.read())

    assert report | CLEAN == report
    assert min(report["cuts"], report["rerouted"] - moves, report["crankbacks"], moves) > 10
    assert report["resynchronizations"] == 0
    assert client.state().down_links == []
    assert client.connection("theirs").state == "active"


def test_a_failed_set_up_is_tried_again_around_the_link_at_fault(url, client):
    client.replace_network(
        document(["AB", ("AB", {"id": "other"})], wavelengths=40, transceivers=40)
    )

    report = emulate(url, 1, failure_rate=1, hop_delay_ms=0)

    first, second = (event.connection for event in islice(client.events(1), 0, 4, 2))
    assert second.request.constraints.exclude_links == [first.path.segments[0].hops[0].link]
    assert (report.failed, report.failed_set_ups, report.crankbacks) == (1, 2, 2)


def test_a_hold_that_ends_in_mid_signaling_is_lost_cleanly(db):
    with server_process("--db", db) as server:
        report = emulate(server.url, 8, hop_delay_ms=300, hold_seconds=0.1)

    assert vars(report) | CLEAN | {"lost": 8} == vars(report)


class Lying(httpx.AsyncHTTPTransport):
    """Tells the emulator that every hop is on wavelength 0."""

    async def handle_async_request(self, request):
        response = await super().handle_async_request(request)

        async def altered():
            async for line in response.aiter_lines():
                yield line.replace('"wavelength":1', '"wavelength":0').encode() + b"\n"

        headers = {k: v for k, v in response.headers.items() if k != "content-length"}
        return httpx.Response(response.status_code, headers=headers, content=altered())


def test_it_notices_a_service_that_hands_out_wrong_paths(url, client):
    client.replace_network(document(["AB"]))

    report = emulate(url, 40, Lying(), hop_delay_ms=0)

    assert report.collisions > 0
    assert "sends on ('AB', 0, 0) twice" in report.faults[0]


def created(hops, *, lightpath="lp-2", new=True, bandwidth=1, revision=3):
    """An event. Each hop is like "AB0"."""
    hops = [
        {
            "link": "".join(sorted(h[:2])),
            "source": h[0],
            "target": h[1],
            "fiber": 0,
            "wavelength": int(h[2]),
        }
        for h in hops
    ]
    ends = {"source": hops[0]["source"], "destination": hops[-1]["target"]}
    asked = {**ends, "bandwidth": bandwidth}
    connection = {
        **asked,
        "id": "wrong",
        "state": "active",
        "path": {"segments": [{"lightpath": lightpath, "new": new, "hops": hops, **ends}]},
        "request": {**asked, "policy": "lr", "algorithm": "exact", "assignment": "first-fit"},
        "revision": revision,
        "expires_at": None,
        "hold_expires_at": None,
    }
    return models.Event(type="connection.created", revision=revision, connection=connection)


@pytest.mark.parametrize(
    ("event", "counts"),
    [
        (created(["BC0", "CD1"]), (0, 0, 0)),
        (created(["AB0", "BC0"]), (1, 0, 0)),
        (created(["AB0"], lightpath="lp-1", new=False, bandwidth=4), (1, 0, 0)),
        (created(["DC0"]), (1, 0, 0)),
        (created(["AB1", "BC2"]), (0, 1, 0)),
        (created(["BC0", "CD2"]), (0, 1, 0)),
        (created(["AC0"]), (0, 0, 1)),
        (created(["AB3"]), (0, 0, 1)),
        (created(["AB1", "CD1"]), (0, 0, 1)),
        (created(["AB1"], lightpath="lp-7", new=False), (0, 0, 1)),
        (created(["AB1"], revision=9), (0, 0, 1)),
        (models.Event(type="link.down", revision=3, link="AB", cause="failure"), (0, 0, 1)),
        (models.Event(type="connection.released", revision=3, connection_id="right"), (0, 0, 1)),
    ],
)
def test_each_kind_of_wrong_path_is_counted(client, event, counts):
    nodes = {"C": converts("limited", range=1), "D": {"transmitters": 0}}
    client.replace_network(document(["AB", "BC", "CD"], wavelengths=3, nodes=nodes))
    client.connect("A", "B", 1, id="right")
    mirror = Mirror(snapshot := client.state())

    mirror.apply(event)

    faults = mirror.faults
    assert (faults.collisions, faults.impossible_conversions, faults.mismatches) == counts
    mirror.audit(snapshot)
    assert faults.mismatches > counts[2]


def test_a_service_that_is_not_there_is_told_at_once():
    result = run_lbag(
        "emulator", "--url", f"http://127.0.0.1:{free_port()}", "--load", 1, "--requests", 1
    )

    assert (result.returncode, "Is `lbag serve` running" in result.stderr) == (1, True)
