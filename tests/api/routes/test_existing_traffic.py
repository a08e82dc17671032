"""Labels, pinning, permanent lightpaths, outages and maintenance, over HTTP."""

from itertools import islice

import pytest

import lbag_client
from lbag import NetworkDocument
from lbag_client import Client
from tests.support.networks import document
from tests.support.oracle import audit
from tests.support.servers import serving

DIRECT = {"source": "Seattle", "destination": "Palo Alto", "bandwidth": 4}
LINK = "seattle_palo-alto"


def ids(items):
    return [item.id for item in items]


def test_labels_are_kept_and_filtered(client, http, clock):
    first = client.connect(**DIRECT, id="a", labels={"customer": "A&B = Ü", "ticket": "1"})
    client.connect(**DIRECT, id="b", labels={"customer": "A&B = Ü"}, pinned=True)
    assert http.post("/v1/connections", json=DIRECT).json()["labels"] == {}

    assert first.created_at.timestamp() == clock.now
    assert ids(client.connections(labels={"customer": "A&B = Ü"})) == ["a", "b"]
    assert ids(client.connections(labels=first.labels)) == ["a"]
    assert ids(client.connections(pinned=True)) == ["b"]
    client.update_connection("a", labels={"customer": None})
    assert ids(client.connections(labels={"customer": "A&B = Ü"})) == ["b"]
    assert client.connection("a").labels == {"ticket": "1"}
    assert "KEY=VALUE" in http.get("/v1/connections?label=customer").json()["detail"]


def test_everything_is_as_it_was_after_a_restart(db, clock):
    with serving(db, clock) as url, Client(url) as client:
        client.connect(**DIRECT, id="a", labels={"x": "1"}, protection="dedicated", policy="lph")
        client.update_connection("a", labels={"y": "2"}, pinned=True)
        client.light("Seattle", "Palo Alto", policy="lph")
        client.set_maintenance("seattle_champaign")
        client.set_link_status(LINK, "down")
        before = client.state()

    with serving(db, clock) as url, Client(url) as client:
        assert client.state() == before
        audit(before.model_dump(mode="json"))
        assert client.connection("a").backup_down
        assert ids(client.links(maintenance=True)) == ["seattle_champaign"]
        assert len(client.link("seattle_champaign").directions[0].free_wavelengths) > 1


def test_the_lists_follow_an_empty_lightpath_through_a_cut(client):
    lit = client.light("Seattle", "Palo Alto", policy="lph")
    assert ids(client.lightpaths(permanent=True, state="up")) == [lit.id]

    client.set_outage("down", nodes=["Seattle"])

    assert ids(client.lightpaths(state="down")) == [lit.id]
    client.put_out(lit.id)
    assert not list(client.lightpaths())


def test_each_change_is_one_event(client):
    client.connect(**DIRECT, id="a", policy="lph")
    client.update_connection("a", pinned=True)
    lit = client.light("Seattle", "Princeton")
    client.put_out(lit.id)
    client.set_maintenance(LINK)
    outage = client.set_outage("down", links=[LINK], nodes=["Ithaca"])

    updated, lighting, put_out, maintenance, failure = islice(client.events(after=1), 5)

    assert (updated.type, updated.connection.pinned) == ("connection.updated", True)
    assert (lighting.type, lighting.lightpath) == ("lightpath.lit", lit)
    assert (put_out.type, put_out.torn_down) == ("lightpath.put_out", [lit.id])
    assert (maintenance.type, maintenance.link) == ("link.changed", LINK)
    assert maintenance.maintenance is True
    assert (failure.cause, failure.links, failure.nodes) == ("failure", [LINK], ["Ithaca"])
    assert (failure.revision, failure.connections) == (outage.revision, outage.connections)
    assert [(o.outcome, bool(o.connection.path)) for o in outage.connections] == [("down", True)]


def test_a_dry_outage_says_the_same_and_changes_nothing(client):
    client.connect(**DIRECT, id="a", policy="lph")
    client.connect(**DIRECT, id="b", policy="lph", pinned=True)
    before = client.state()

    foreseen = client.set_outage("down", links=[LINK, "seattle_champaign"], dry_run=True)

    assert client.state() == before
    assert client.set_outage("down", links=foreseen.links).connections == foreseen.connections
    assert {o.id: o.outcome for o in foreseen.connections} == {"a": "rerouted", "b": "down"}


@pytest.mark.parametrize(
    ("method", "path", "body"),
    [
        ("PATCH", "/v1/connections/a", {"labels": {"x": "1"}}),
        ("POST", "/v1/lightpaths", {"source": "Seattle", "destination": "Ithaca"}),
        ("DELETE", "/v1/lightpaths/lp-2", None),
        ("POST", "/v1/outages", {"links": [LINK], "nodes": ["Ithaca"], "status": "down"}),
        ("PATCH", f"/v1/links/{LINK}", {"maintenance": True}),
    ],
)
def test_a_retry_gets_the_first_answer(client, http, method, path, body):
    client.connect(**DIRECT, id="a", policy="lph")
    client.light("Seattle", "Princeton")

    first, again = (
        http.request(method, path, json=body, headers={"Lbag-Call": name})
        for name in ("call", "call; after=0")
    )

    assert first.is_success
    assert (again.status_code, again.content) == (first.status_code, first.content)
    assert client.stats().revision == 3


@pytest.mark.parametrize(
    ("method", "path", "body", "status", "named"),
    [
        ("PATCH", "/v1/connections/a", {}, 422, "labels: required"),
        ("PATCH", "/v1/connections/b", {"pinned": True}, 404, "no connection 'b'"),
        ("PATCH", "/v1/connections/a/confirm", {"pinned": True}, 404, "connection 'a/confirm'"),
        ("POST", "/v1/connections", DIRECT | {"labels": {"a": "\x1b[2J"}}, 422, "on one line"),
        ("POST", "/v1/paths", DIRECT | {"pinned": True}, 422, "pinned: unknown field"),
        ("POST", "/v1/lightpaths", {"source": "Seattle"}, 422, "destination: required"),
        ("POST", "/v1/lightpaths", DIRECT | {"mode": "100G"}, 422, "no mode '100G'"),
        ("POST", "/v1/lightpaths", DIRECT | {"source": "Seatle"}, 422, "did you mean"),
        ("DELETE", "/v1/lightpaths/lp-1", None, 409, "carries 'a'"),
        ("DELETE", "/v1/lightpaths/lp-2", None, 404, "no lightpath"),
        ("POST", "/v1/outages", {"status": "down"}, 422, "links: required"),
        ("POST", "/v1/outages", {"status": "down", "links": [LINK, "x"]}, 422, "no link 'x'"),
    ],
)
def test_a_mistake_is_named_and_changes_nothing(client, http, method, path, body, status, named):
    client.connect(**DIRECT, id="a")

    reply = http.request(method, path, json=body)

    assert (reply.status_code, client.stats().revision) == (status, 1)
    assert named in reply.json()["detail"]


def test_a_channel_in_mid_slot_takes_the_slots_that_cover_it(db):
    network = NetworkDocument.model_validate(
        document(["AB"], wavelengths=16, capacity=80)
        | {"duplex": True, "unit_gbps": 1.25, "modes": [{"id": "100G", "gbps": 100, "width": 3}]}
        | {"grid": {"kind": "flex", "first_frequency_thz": 193.0}}
    )
    hop = {"link": "AB", "source": "A", "target": "B", "fiber": 0}
    with serving(db, network=network) as url, Client(url) as client:
        lit = client.light(hops=[hop | {"wavelength": 6, "width": 4, "m": 3}])
        with pytest.raises(lbag_client.StalePath, match="wavelength 9 of link 'AB'"):
            client.light(hops=[hop | {"wavelength": 9}])

    with serving(db) as url, Client(url) as client:
        assert client.lightpath(lit.id) == lit
        [back] = client.connect("B", "A", rate="10GE").path.segments[0].hops
        assert (back.frequency_thz, back.n, back.m, back.width) == (193.1, 0, 3, 4)
        audit(client.state().model_dump(mode="json"))
