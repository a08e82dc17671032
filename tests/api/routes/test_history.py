"""`/v1/history`, and the time and actor of events."""

import asyncio
from datetime import UTC, datetime, timedelta, timezone
from itertools import islice

import pytest

from lbag.api.access import Access
from lbag.api.tokens import Token
from lbag.runtime import history
from lbag.store.history.retention import Retention
from lbag_client import AsyncClient, Client
from tests.support.networks import engine_on
from tests.support.servers import serving, wait_until

ACCESS = Access("unnamed", named_tokens=[Token(name, True, name * 2) for name in ("alice", "bob")])
TRIANGLE = [(id.upper(), {"id": id}) for id in ("ab", "bc", "ac")]


def told(events):
    return [(event.type, event.actor) for event in events]


def test_events_have_the_time_and_the_actor_in_the_stream_too(db, clock):
    with serving(db, clock, access=ACCESS) as url:
        for secret in ("alicealice", "bobbob", "unnamed"):
            clock.now += 1.25
            with Client(url, token=secret) as client:
                client.connect("Seattle", "Ithaca", 1)
                events = list(client.history())
                assert list(islice(client.events(0), len(events))) == events

    assert [(event.actor, event.time.timestamp() - clock.now) for event in events] == [
        ("alice", -2.5),
        ("bob", -1.25),
        ("token", 0),
    ]


def test_what_nobody_asked_for_is_the_services_own(db, clock):
    network = engine_on(TRIANGLE, wavelengths=1).network
    with serving(db, clock, network) as url, Client(url) as client:
        client.connect("A", "B", 4, id="waits")
        client.connect("A", "C", 4, id="in the way")
        client.set_link_status("ab", "down")
        client.release("in the way")
        client.connect("B", "A", 1, id="held", hold_seconds=1)
        clock.now += 2
        wait_until(lambda: len(list(client.connections())) == 1)

        assert told(client.history())[2:] == [
            ("link.down", "anonymous"),
            ("connection.released", "anonymous"),
            ("connections.changed", "service"),
            ("connection.created", "anonymous"),
            ("connection.released", "service"),
        ]


def test_it_outlives_a_restart_and_the_streams_window_but_not_its_retention(db, clock):
    settings = {"event_history": 2, "retention": Retention(days=2)}
    with serving(db, clock, **settings) as url, Client(url) as client:
        client.connect("Seattle", "Ithaca", 1, id="first")
        clock.now += 86_400
        steps = {"connect": {"source": "Seattle", "destination": "Boulder", "bandwidth": 1}}
        client.batch([steps] * 10)
    with serving(db, clock, **settings) as url, Client(url) as client:
        assert next(client.events(0)).type == "resync"
        assert [event.revision for event in client.history(connection="first")] == [1]
        clock.now += 86_401
        assert [event.revision for event in client.history()] == list(range(2, 12))


def test_a_link_has_the_events_that_name_it_or_change_what_crosses_it(db):
    network = engine_on([*TRIANGLE, ("CD", {"id": "cd"})]).network
    with serving(db, network=network) as url, Client(url) as client:
        client.connect("A", "D", 1, id="pinned", pinned=True)
        client.update_connection("pinned", labels={"customer": "Library"})
        client.put_out(client.light("B", "C").id)
        client.set_maintenance("ab", True)
        client.set_outage("down", links=["ab", "ac"])
        client.set_link_status("ac", "up")
        client.reserve_wavelengths("bc", [0])
        client.release("pinned")

        found = {id: [e.revision for e in client.history(link=id)] for id in ("ab", "bc", "cd")}
        of_it = list(client.history(connection="pinned"))

    assert found == {"ab": [5, 6], "bc": [3, 4, 8], "cd": [1, 6, 7, 9]}
    assert [event.revision for event in of_it] == [1, 2, 6, 7, 9]
    assert [e.previous.labels for e in of_it if e.previous] == [{}, {"customer": "Library"}]


def test_a_new_backup_is_no_event_of_the_working_path(db):
    links = [*TRIANGLE, ("AD", {"id": "ad"}), ("DB", {"id": "db"})]
    with serving(db, network=engine_on(links).network) as url, Client(url) as client:
        made = client.connect("A", "B", 1, protection="dedicated")
        client.set_link_status(made.backup.segments[0].hops[0].link, "down")

        counts = [len(list(client.history(link=id))) for id in ("ab", "bc", "ac", "ad", "db")]

    assert (counts[0], sorted(counts[1:])) == (1, [1, 1, 2, 2])


def test_pages_go_on_in_either_order_and_end_early_when_large(client, http, monkeypatch):
    def pages(**query):
        cursor, found = {}, []
        while cursor is not None:
            page = http.get("/v1/history", params=query | cursor).json()
            found.append([event["revision"] for event in page["items"]])
            cursor = page["next_cursor"] and {"cursor": page["next_cursor"]}
        return found

    for _ in range(4):
        client.connect("Seattle", "Ithaca", 1)

    assert pages(limit=2) == [[1, 2], [3, 4]]
    assert pages(limit=3, order="newest", actor="anonymous") == [[4, 3, 2], [1]]
    assert pages(cursor=10**17) == pages(cursor=0, order="newest") == pages(link="gone") == [[]]
    monkeypatch.setattr(history, "_PAGE_BYTES", 1)
    monkeypatch.setattr("lbag.store.history.log._READ_EVENTS", 3)
    assert pages() == [[1, 2, 3], [4]]


def test_a_period_has_its_start_and_not_its_end_in_any_zone(client, url, clock):
    async def revisions(**period):
        async with AsyncClient(url) as client:
            return [event.revision async for event in client.history(**period)]

    for _ in range(3):
        clock.now += 0.1
        client.connect("Seattle", "Ithaca", 1)
    second = list(client.history())[1].time
    in_india = second.astimezone(timezone(timedelta(hours=5.5)))

    assert asyncio.run(revisions(since=in_india)) == [2, 3]
    assert asyncio.run(revisions(until=second.astimezone().replace(tzinfo=None))) == [1]
    assert asyncio.run(revisions(since=second, until=second)) == []
    ever = {"since": "0001-01-01T00:00:00+23:00", "until": datetime.max.replace(tzinfo=UTC)}
    assert asyncio.run(revisions(**ever)) == [1, 2, 3]


@pytest.mark.parametrize(
    "query",
    [
        *("since=2030", "since=2030-01-01T00:00:00", "until=2030-01-01T00:00:00+01:00"),
        *("since=2030-13-01T00:00:00Z", "order=up", "connection=", "link=%00", "who=alice"),
    ],
)
def test_a_bad_query_is_refused_by_name(http, query):
    problem = http.get(f"/v1/history?{query}").json()

    assert problem["code"] == "invalid_request"
    assert query.partition("=")[0] in problem["detail"]
