"""`/v1/events`, and the client that follows it."""

import json
import socket
from concurrent.futures import ThreadPoolExecutor
from itertools import islice

import httpx
import pytest

from lbag_client import Client, models
from tests.support.servers import free_port, server_process, serving, wait_until

ASKED = {"source": "Seattle", "destination": "Princeton", "bandwidth": 1}


def churn(client, pairs, prefix="x"):
    ids = [f"{prefix}{number}" for number in range(pairs)]
    client.batch(step for id in ids for step in ({"connect": ASKED | {"id": id}}, {"release": id}))


def frames(url, count, **request):
    with httpx.stream("GET", f"{url}/v1/events", **request) as response:
        assert response.headers["content-type"].startswith("text/event-stream")
        lines = (line for line in response.iter_lines() if line and not line.startswith(":"))
        assert next(lines) == f"id: {response.headers['lbag-after']}"
        return [dict(line.split(": ", 1) for line in islice(lines, 3)) for _ in range(count)]


def test_every_change_is_one_event_with_its_revision_as_id(url, client, clock):
    reserved = client.connect(**ASKED, id="a", hold_seconds=5, duration_seconds=20)
    client.confirm("a")
    client.connect(**ASKED, id="b", hold_seconds=5)
    client.release(client.connect(**ASKED).id)
    client.replace_network(client.network())
    clock.now += 20
    wait_until(lambda: client.stats().connections == 0)

    sent = frames(url, 8, headers={"Last-Event-ID": "0"}, params={"after": 5})

    events = [models.Event.model_validate_json(frame["data"], extra="forbid") for frame in sent]
    assert [(frame["id"], frame["event"]) for frame in sent] == [
        (str(e.revision), e.type) for e in events
    ]
    assert [(e.revision, e.type.split(".")[1], e.cause, e.torn_down) for e in events] == [
        (1, "created", None, []),
        (2, "confirmed", None, []),
        (3, "created", None, []),
        (4, "created", None, []),
        (5, "released", "requested", []),
        (6, "replaced", None, []),
        (7, "released", "unconfirmed", []),
        (8, "released", "expired", ["lp-1"]),
    ]
    assert (events[0].connection, events[1].connection.state) == (reserved, "active")


@pytest.mark.parametrize("after", [9, 999])
def test_a_reader_too_far_behind_or_ahead_is_told_to_take_a_snapshot(db, after):
    with serving(db, event_history=10) as url, Client(url) as client:
        churn(client, 10)
        assert frames(url, 1, params={"after": 10})[0]["id"] == "11"

        events = client.events(after)
        assert next(events) == models.Event(type="resync", revision=20)
        client.connect(**ASKED)
        assert next(events).revision == 21


def test_the_client_misses_nothing_across_a_kill(db):
    options = "--db", db, "--port", free_port()
    with ThreadPoolExecutor() as pool:
        with server_process(*options) as server, Client(server.url) as client:
            reader = Client(server.url, retries=30)
            seen = pool.submit(lambda: [event.revision for event in islice(reader.events(0), 4000)])
            churn(client, 1000, "before")
        with server_process(*options) as server, Client(server.url) as client, reader:
            churn(client, 1000, "after")

            assert seen.result(60) == list(range(1, 4001))
            assert (
                json.loads(frames(server.url, 1, headers={"Last-Event-ID": "2"})[0]["data"])[
                    "connection_id"
                ]
                == "before1"
            )


def test_a_reader_that_stalls_holds_up_neither_changes_nor_a_stop(db):
    def stalled():
        reader = socket.socket()
        reader.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 4096)
        reader.connect(("127.0.0.1", httpx.URL(server.url).port))
        reader.sendall(b"GET /v1/events HTTP/1.1\r\nHost: localhost\r\n\r\n")
        return reader

    with (
        server_process("--db", db, "--event-history", 3000) as server,
        Client(server.url) as client,
        stalled() as late,
        stalled(),
    ):
        for round in range(16):
            churn(client, 1000, f"{round}-")

        received = b""
        while b"event: resync" not in received:
            received = received[-20:] + late.recv(1 << 20)
            assert b"id: 32000\nevent: connection" not in received, "the service kept it all"
        server.terminate()
        assert server.wait(30) == 0
        assert "Traceback" not in server.stderr.read()
