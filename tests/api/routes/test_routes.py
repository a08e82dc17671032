"""The contract, route by route, over plain HTTP."""

import threading
from concurrent.futures import ThreadPoolExecutor
from urllib.parse import quote

import httpx
import networkx as nx
import pytest

from lbag.api.routes import batch
from lbag_client import models
from lbag_client.wire import replies as wire_replies
from lbag_client.wire.pcep import PcepSessions
from tests.support.networks import converts, document
from tests.support.oracle import audit
from tests.support.servers import serving, wait_until

WEST_EAST = {"source": "Seattle", "destination": "Princeton", "bandwidth": 4}


def connect(http, **fields):
    return http.post("/v1/connections", json=WEST_EAST | fields)


def status_and_code(response):
    assert response.headers["content-type"] == "application/problem+json"
    return response.status_code, response.json()["code"]


def test_compute_connect_read_release(http):
    computed = http.post("/v1/paths", json=WEST_EAST).json()
    [segment] = computed["path"]["segments"]
    assert (computed["revision"], segment["lightpath"], segment["new"]) == (0, None, True)
    assert [hop["target"] for hop in segment["hops"]] == ["Champaign", "Pittsburgh", "Princeton"]

    created = connect(http, policy="lr")
    assert (created.status_code, created.json()["state"]) == (201, "active")
    assert created.json()["path"] == {
        "cost": 4,
        "length_km": 2800 + 700 + 500,
        "optimal": True,
        "segments": [segment | {"lightpath": "lp-1"}],
    }
    location = created.headers["location"]
    assert http.get(location).json() == created.json()
    assert http.get("/v1/lightpaths/lp-1").json()["free"] == 12
    assert http.get("/v1/nodes/Seattle").json()["free_transmitters"] == 23
    ways = http.get("/v1/links/seattle_champaign").json()["directions"]
    assert [way["free_wavelengths"] for way in ways] == [list(range(1, 16)), list(range(16))]

    assert http.delete(location).status_code == 204
    for gone in (http.get(location), http.delete(location), http.get("/v1/lightpaths/lp-1")):
        assert status_and_code(gone) == (404, "not_found")


def test_every_reply_is_exactly_its_model(http):
    connect(http, id="x", algorithm="cgsp", duration_seconds=9)
    operations = [{"connect": WEST_EAST | {"id": "y"}}, {"release": "y"}, {"release": "z"}]
    replies = {
        models.ComputedPath: http.post("/v1/paths", json=WEST_EAST),
        models.BatchResult: http.post("/v1/batch", json={"operations": operations}),
        models.Problem: connect(http, source="Seatle"),
        models.Connection: http.get("/v1/connections/x"),
        models.NetworkDocument: http.get("/v1/network"),
        models.Snapshot: http.get("/v1/state"),
        models.Stats: http.get("/v1/stats"),
        PcepSessions: http.get("/v1/pcep/sessions"),
        models.Graph: http.get("/v1/graph"),
        wire_replies.ConnectionPage: http.get("/v1/connections"),
        wire_replies.LightpathPage: http.get("/v1/lightpaths"),
        wire_replies.LinkPage: http.get("/v1/links"),
        wire_replies.NodePage: http.get("/v1/nodes"),
        wire_replies.Health: http.get("/readyz"),
    }
    for model, reply in replies.items():
        parsed = model.model_validate_json(reply.content, strict=True, extra="forbid")
        assert parsed.model_dump(mode="json", exclude_unset=True) == reply.json()


def test_the_resolved_request_is_kept(http):
    asked = {"bandwidth": None, "rate": "2.5G", "alpha": 0.5, "algorithm": "cgsp", "dpp": False}

    assert connect(http, **asked).json()["request"] == WEST_EAST | {
        "bandwidth": 16,
        "policy": "lr",
        "alpha": 0.5,
        "algorithm": "cgsp",
        "k": 3,
        "dpp": False,
        "assignment": "first-fit",
        "protection": "none",
        "diversity": "link",
        "bidirectional": False,
        "restoration_priority": 4,
    }


def test_ids_make_retries_safe(http, clock):
    first = connect(http, id="x")
    again = connect(http, id="x")
    assert (first.status_code, again.status_code, again.json()) == (201, 200, first.json())
    assert status_and_code(connect(http, id="x", bandwidth=1)) == (409, "id_conflict")

    http.delete("/v1/connections/x")
    assert status_and_code(connect(http, id="x")) == (409, "id_ended")
    clock.now += 3600
    wait_until(lambda: connect(http, id="x").status_code == 201)


def test_a_computed_path_is_committed_once(http):
    path = http.post("/v1/paths", json=WEST_EAST).json()["path"]

    assert connect(http, id="x", path=path).status_code == 201
    assert connect(http, id="x", path=path).status_code == 200
    assert status_and_code(connect(http, path=path)) == (409, "stale_path")


def test_durations_end_on_time_across_a_restart(db, clock):
    with serving(db, clock) as url, httpx.Client(base_url=url) as http:
        for seconds in (10, 20, 30):
            connection = connect(http, id=str(seconds), duration_seconds=seconds).json()
        assert connection["expires_at"] == "2027-01-15T08:00:30Z"
        clock.now += 10
        wait_until(lambda: http.get("/v1/connections/10").status_code == 404)
    clock.now += 10
    with serving(db, clock) as url, httpx.Client(base_url=url) as http:
        assert [c["id"] for c in http.get("/v1/connections").json()["items"]] == ["30"]
        assert status_and_code(connect(http, id="10")) == (409, "id_ended")
        clock.now += 10
        wait_until(lambda: not http.get("/v1/state").json()["lightpaths"])


@pytest.mark.parametrize(
    "name", ["São Paulo", "Minneapolis/St Paul", "a/../b", "/", "50%2F?#&", " x ", "…" * 200]
)
def test_awkward_ids_work_in_every_route(http, name):
    http.put("/v1/network", json=document([((name, "B"), {"id": name})])).raise_for_status()

    created = connect(http, id=name, source=name, destination="B")

    for kind in ("connections", "links", "nodes"):
        assert http.get(f"/v1/{kind}/{quote(name, safe='')}").json()["id"] == name
    assert (
        len(http.get("/v1/connections", params={"source": name, "link": name}).json()["items"]) == 1
    )
    assert http.delete(created.headers["location"] + "%0A").status_code == 404
    assert http.delete(created.headers["location"]).status_code == 204


def test_replacing_the_network(http):
    connect(http, id="x")
    network = http.get("/v1/network").json()
    before = http.get("/v1/state").json()

    refused = http.put("/v1/network", json=network | {"links": network["links"][3:]})
    assert status_and_code(refused) == (409, "network_in_use")
    assert refused.json()["connections"] == ["x"]
    assert http.get("/v1/state").json() == before

    network["links"] += [{"source": "Seattle", "target": "Boulder"}] * 2
    links = http.put("/v1/network", json=network).json()["links"]
    assert [link["id"] for link in links[-2:]] == ["Seattle_Boulder", "Seattle_Boulder_2"]
    assert http.get("/v1/state").json()["connections"] == before["connections"]


def test_paging_survives_changes_between_pages(http):
    for id in "abcde":
        connect(http, id=id)

    first = http.get("/v1/connections", params={"limit": 2}).json()
    http.delete("/v1/connections/b")
    http.delete("/v1/connections/a")
    connect(http, id="f")
    rest = http.get("/v1/connections", params={"limit": 4, "cursor": first["next_cursor"]}).json()

    assert [c["id"] for c in first["items"] + rest["items"]] == list("abcdef")
    assert rest["next_cursor"] is None


def test_filters(http):
    network = document([("AB", {"srlgs": ["duct"]}), "BC"], nodes={"B": converts("full")})
    http.put("/v1/network", json=network)
    connect(http, id="ab", source="A", destination="B", bandwidth=4)
    connect(http, id="cb", source="C", destination="B", bandwidth=1)
    connect(http, id="ac", source="A", destination="C", bandwidth=2)
    expected = {
        "connections?source=A": "ab ac",
        "connections?destination=B&link=BC": "cb",
        "connections?lightpath=lp-3": "ac",
        "connections?state=active": "ab cb ac",
        "connections?state=down": "",
        "lightpaths?source=C": "lp-2",
        "lightpaths?destination=B": "lp-1 lp-2",
        "lightpaths?link=AB&min_free=2": "lp-3",
        "links?node=C": "BC",
        "links?srlg=duct": "AB",
        "nodes?conversion=full": "B",
    }

    found = {q: " ".join(i["id"] for i in http.get(f"/v1/{q}").json()["items"]) for q in expected}

    assert found == expected


def test_a_batch_gives_a_result_for_each_operation_and_stats_count_them(http):
    http.put("/v1/network", json=document(["AB"], wavelengths=1))
    ab = {"source": "A", "destination": "B"}
    operations = [
        {"connect": ab | {"bandwidth": 3, "id": "x"}},
        {"connect": ab | {"bandwidth": 3, "id": "x"}},
        {"connect": ab | {"bandwidth": 2}},
        {"connect": ab | {"bandwidth": 5}},
        {"release": "nothing"},
        {"release": "x"},
        {"connect": ab | {"bandwidth": 3}},
    ]

    reply = http.post("/v1/batch", json={"operations": operations}).json()

    assert [result["status"] for result in reply["results"]] == [201, 200, 409, 422, 404, 204, 201]
    assert reply["results"][2]["problem"]["links"] == ["AB"]
    assert http.get("/v1/stats").json() == {
        "network": {
            "wavelengths": 1,
            "unit_gbps": 0.15552,
            "grid": None,
            "duplex": False,
            "modes": [],
        },
        "revision": reply["revision"],
        "connections": 1,
        "lightpaths": 1,
        "wavelengths": {"used": 1, "total": 2, "utilization": 0.5},
        "transmitters": {"used": 1, "total": 8, "utilization": 0.125},
        "receivers": {"used": 1, "total": 8, "utilization": 0.125},
        "offered_requests": 3,
        "blocked_requests": 1,
        "offered_bandwidth": 8,
        "blocked_bandwidth": 2,
        "tbp": 0.25,
        "blocked_by_reason": {"wavelengths": 1},
    }


def test_an_atomic_batch_is_all_or_nothing(http):
    connect(http, id="x")
    before = http.get("/v1/state").json()
    operations = [{"release": "x"}] + [{"connect": WEST_EAST | {"bandwidth": 16}}] * 25

    refused = http.post("/v1/batch", json={"operations": operations, "atomic": True})
    assert status_and_code(refused) == (409, "blocked")
    assert (refused.json()["operation"], refused.json()["reason"]) == (25, "transceivers")
    assert http.get("/v1/state").json() == before

    http.post("/v1/batch", json={"operations": operations[:-1], "atomic": True}).raise_for_status()
    state = http.get("/v1/state").json()
    audit(state)
    assert len(state["connections"]) == 24


def test_health_checks_answer_in_the_middle_of_a_long_batch(http, monkeypatch):
    inside, go, apply = threading.Event(), threading.Event(), batch._apply

    def held(*arguments):
        inside.set()
        assert go.wait(30)
        return apply(*arguments)

    monkeypatch.setattr(batch, "_apply", held)
    with ThreadPoolExecutor() as pool:
        reply = pool.submit(http.post, "/v1/batch", json={"operations": [{"release": "x"}] * 200})
        assert inside.wait(30)
        assert [http.get(check).status_code for check in ("/healthz", "/readyz")] == [200, 200]
        go.set()
        assert reply.result().status_code == 200


@pytest.mark.parametrize(
    "options", [{"policy": "sp"}, {"policy": "lvh"}, {"policy": "lr", "alpha": 0.25}]
)
def test_the_graph_gives_networkx_the_same_cost(http, options):
    connect(http, destination="Pittsburgh")
    connect(http, destination="Pittsburgh", bandwidth=16)

    graph = nx.node_link_graph(http.get("/v1/graph", params=options).json(), edges="edges")
    cost = http.post("/v1/paths", json=WEST_EAST | options).json()["path"]["cost"]

    assert nx.shortest_path_length(graph, "virtual:Seattle", "virtual:Princeton", "weight") == cost
    assert list(graph["virtual:Seattle"]["virtual:Pittsburgh"]) == ["lp-1"]
