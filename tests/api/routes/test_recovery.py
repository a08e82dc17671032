"""Constraints, protection, failure and re-optimization, over HTTP and from the command line."""

import json
from itertools import islice

import pytest

from lbag_client import Client, Conflict, InvalidRequest, NotFound
from tests.support.networks import document
from tests.support.oracle import audit
from tests.support.servers import server_process, wait_until

SAO_PAULO = "São Paulo/1"
TRIANGLE = document([("AB", {"id": SAO_PAULO}), "AC", "CB"])


@pytest.fixture
def triangle(client):
    client.replace_network(TRIANGLE)


def test_what_paths_gives_can_be_committed(http):
    asked = {"source": "Seattle", "destination": "Princeton", "bandwidth": 4}
    asked |= {"protection": "dedicated", "diversity": "node", "bidirectional": True}
    asked |= {"constraints": {"exclude_nodes": ["Champaign"], "max_latency_ms": 40}}
    computed = http.post("/v1/paths", json=asked).json()
    given = asked | {"id": "x", "path": computed["path"], "backup": computed["backup"]}

    assert [http.post("/v1/connections", json=given).status_code for _ in range(2)] == [201, 200]

    state = http.get("/v1/state").json()
    audit(state)
    [connection] = state["connections"]
    assert connection["backup"]["reverse"]["length_km"] == computed["backup"]["length_km"]
    assert connection["request"]["constraints"]["exclude_nodes"] == ["Champaign"]


def test_alternatives_are_only_for_computing(client):
    computed = client.compute("Seattle", "Princeton", 1, policy="sp", alternatives=5)

    lengths = [path.length_km for path in (computed.path, *computed.alternatives)]
    assert (len(lengths), lengths) == (6, sorted(lengths))
    with pytest.raises(InvalidRequest, match="alternatives: unknown field"):
        client.connect("Seattle", "Princeton", 1, alternatives=5)


def test_a_failure_is_one_event_and_a_dry_run_none(client, triangle):
    client.connect("A", "B", 1, id="x")
    before = client.state()

    dry = client.set_link_status(SAO_PAULO, "down", dry_run=True)
    assert client.state() == before
    real = client.set_link_status(SAO_PAULO, "down")
    again = client.set_link_status(SAO_PAULO, "down")
    client.set_node_status("C", "down")

    assert dry.connections == real.connections
    assert (again.revision, again.connections) == (real.revision, [])
    cut, node = islice(client.events(before.revision), 2)
    assert (cut.type, cut.link, cut.torn_down) == ("link.down", SAO_PAULO, real.torn_down)
    assert cut.connections == real.connections
    assert (node.type, node.node, node.connections[0].outcome) == ("node.down", "C", "down")
    assert [link.id for link in client.links(status="down")] == [SAO_PAULO]
    assert client.link("AC").directions[0].free_wavelengths == []
    assert [c.path for c in client.connections(state="down")] == [None]
    with pytest.raises(NotFound):
        client.set_link_status("nowhere", "down")


def test_reserved_wavelengths(client, http, triangle):
    client.connect("A", "B", 1)
    with pytest.raises(Conflict, match="is reserved"):
        client.reserve_wavelengths(SAO_PAULO, [0])
    with pytest.raises(InvalidRequest, match="no wavelength 2"):
        client.reserve_wavelengths(SAO_PAULO, [2])
    before = client.state()
    both = {"status": "down", "reserved_wavelengths": [0]}
    assert http.patch(f"/v1/links/{SAO_PAULO}", json=both | {"dry_run": True}).json()["connections"]
    assert client.state() == before

    assert http.patch(f"/v1/links/{SAO_PAULO}", json=both).is_success
    client.set_link_status(SAO_PAULO, "up")

    assert client.link(SAO_PAULO).directions[0].free_wavelengths == [1]


def test_outages_and_held_moves_survive_a_kill(db):
    with server_process("--db", db) as server, Client(server.url) as client:
        client.replace_network(document(["AB", "AC", "CB", "BD"]))
        client.connect("A", "B", 1, id="moving")
        client.connect("B", "D", 1, id="down")
        for link, status in (("AB", "down"), ("AB", "up"), ("BD", "down")):
            client.set_link_status(link, status)
        assert [m.outcome for m in client.reoptimize(hold_seconds=600).moves] == ["move_held"]
        before = client.state()
    with server_process("--db", db) as server, Client(server.url) as client:
        assert client.state() == before
        assert client.confirm("moving").path.length_km == 100
        assert client.set_link_status("BD", "up").connections[0].outcome == "restored"


def test_a_move_that_is_not_confirmed_is_undone(client, clock, triangle):
    client.connect("A", "B", 1, id="x")
    client.set_link_status(SAO_PAULO, "down")
    client.set_link_status(SAO_PAULO, "up")
    before = client.connection("x")
    revision = client.reoptimize(hold_seconds=5).revision

    clock.now += 5

    wait_until(lambda: client.connection("x") == before)
    event = next(client.events(revision))
    assert (event.cause, event.connections[0].outcome) == ("unconfirmed", "move_undone")


def test_the_commands(lbag, client):
    client.replace_network(document(["AB", "AC", "CB", "BD"]))
    assert "Backup" in lbag("connect", "A", "B", "-b", 1, "--protection", "dedicated")[1]
    assert "And back" in lbag("connect", "A", "D", "-b", 2, "--bidirectional", "--id", "x")[1]
    assert "Alternative 1" in lbag("path", "A", "B", "-b", 1, "--alternatives", 1)[1]
    assert "(constraints)" in lbag("path", "A", "D", "-b", 1, "--exclude-node", "B")[2]

    worst, *others = json.loads(lbag("cuts", "--json")[1])
    assert (worst["link"], worst["lost_bandwidth"]) == ("BD", 2)
    assert not any(other["lost_bandwidth"] for other in others)
    assert "would be down" in lbag("fail", "B", "--node", "--dry-run")[1]
    assert "switched" in lbag("fail", "AB")[1]
    assert "active, no backup" in lbag("connections")[1]
    assert "new_backup" in lbag("repair", "AB")[1]
    assert "moved" in lbag("reoptimize")[1]
    assert lbag("reoptimize", "--drain", "BD")[::2] == (1, "error: not drained: 'x'\n")
    client.release("x")
    assert lbag("reserve", "BD", "1")[0] == 0
    assert client.link("BD").reserved_wavelengths == [1]


def test_a_drain_onto_a_detour_says_that_it_takes_more(client, lbag):
    client.connect("Seattle", "Palo Alto", 1)

    _, out, _ = lbag("reoptimize", "--drain", "seattle_palo-alto")

    assert "Moves: 1, which leave as many lightpaths and 1 more channel in use" in out
