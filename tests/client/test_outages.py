"""What runs for long, when the service stops and comes back."""

import asyncio
import json
import subprocess
import time
from concurrent.futures import ThreadPoolExecutor

import httpx
import pytest

from lbag_client import AsyncClient, Client, NotAllowed, UnexpectedReply, Unreachable
from lbag_client.emulator import _follower, run_emulator
from lbag_client.traffic import TrafficModel, run_traffic
from tests.support.servers import ENVIRONMENT, LBAG, free_port, server_process, wait_until


def stream(revision):
    event = json.dumps({"type": "network.replaced", "revision": revision})
    headers = {"Content-Type": "text/event-stream", "Lbag-After": str(revision - 1)}
    return httpx.Response(200, headers=headers, text=f"id: {revision - 1}\n\ndata: {event}\n\n")


def problem(status, code):
    return httpx.Response(status, json={"title": "", "status": status, "code": code, "detail": ""})


def test_events_wait_out_an_outage_but_not_a_wrong_token(make_client):
    outage = [httpx.ConnectError("refused"), httpx.Response(502), problem(503, "standby")] * 2
    script, asked = [stream(1), *outage, stream(2), problem(401, "unauthorized")], []

    def play(request):
        asked.append(request.url.params["after"])
        if isinstance(step := script.pop(0), Exception):
            raise step
        return step

    events = make_client(transport=httpx.MockTransport(play), retries=0).events(0)

    assert [next(events).revision, next(events).revision] == [1, 2]
    with pytest.raises(NotAllowed):
        next(events)
    assert asked == ["0", *["1"] * 7, "2"]


def test_events_fail_where_the_service_has_never_answered(make_client):
    with pytest.raises(Unreachable):
        next(make_client(f"http://127.0.0.1:{free_port()}").events())
    with pytest.raises(UnexpectedReply, match="502"):
        next(make_client(transport=httpx.MockTransport(lambda _: httpx.Response(502))).events())


def test_traffic_and_events_carry_on_across_a_long_restart(db):
    options = "--db", db, "--port", free_port()
    with ThreadPoolExecutor() as pool:
        with server_process(*options) as server, Client(server.url) as client:
            reader = Client(server.url, retries=0)
            seen = pool.submit(next, (e for e in reader.events(0) if e.type == "network.replaced"))
            arguments = "--url", server.url, "--load", "50", "--requests", "600", "--json"
            traffic = subprocess.Popen(
                [*LBAG, "traffic", *arguments], stdout=subprocess.PIPE, env=ENVIRONMENT
            )
            wait_until(lambda: client.stats().offered_requests > 50)
        time.sleep(3)  # Longer than a client's usual retries last.
        with traffic, reader, server_process(*options), Client(server.url) as client:
            output = traffic.communicate(timeout=60)[0]
            client.replace_network(client.network())

            assert (traffic.returncode, client.stats().connections) == (0, 0)
            assert (json.loads(output)["requests"], seen.result(30).revision) == (600, 1201)


def test_traffic_releases_the_rest_even_if_that_call_is_lost(url, http, client):
    faults = [httpx.Response(502)]

    def carry(request):
        if request.url.path == "/v1/batch" and faults:
            return faults.pop()
        return httpx.Response((reply := http.send(request)).status_code, content=reply.content)

    with Client(url, transport=httpx.MockTransport(carry)) as pce:
        run_traffic(pce, TrafficModel(100), requests=10)

    assert (faults, client.stats().connections) == ([], 0)


def test_the_emulator_gives_up_on_a_service_that_stays_away(url, http, monkeypatch):
    """It has just been given a reservation, and waits only for that one's event."""
    monkeypatch.setattr(_follower, "_SECONDS_BETWEEN_CHECKS", 0.05)
    gone = []

    def carry(request):
        if gone or request.url.path == "/v1/events":
            raise httpx.ConnectError("refused")
        gone.extend([True] * (request.method == "POST"))
        return httpx.Response((reply := http.send(request)).status_code, content=reply.content)

    async def run():
        async with AsyncClient(url, retries=0, transport=httpx.MockTransport(carry)) as pce:
            await asyncio.wait_for(run_emulator(pce, TrafficModel(1), requests=1), 10)

    with pytest.raises(Unreachable):
        asyncio.run(run())


def test_a_service_whose_proxy_answers_for_it_is_not_ready(make_client):
    assert not make_client(transport=httpx.MockTransport(lambda _: httpx.Response(502))).ready()
