"""Today's client works with a later service, and loses nothing that it was given."""

import json

import httpx
import pytest
from pydantic import ValidationError

from lbag_client import Client, models
from tests.compatibility.programs import client_tour
from tests.support.later_service import FIELD, later_service, with_later_fields

DEMAND = {"source": "Seattle", "destination": "Princeton", "bandwidth": 4}
CONSTRAINED = DEMAND | {"constraints": {"max_lightpaths": 2}}


@pytest.fixture
def later(url, client):
    client.connect(**CONSTRAINED, id="first", protection="dedicated", bidirectional=True)
    with later_service(url) as later:
        yield later


def test_every_method_of_both_clients(url):
    with later_service(url) as later:
        client_tour.main(later.url)


@pytest.mark.parametrize(
    ("model", "path"),
    [
        (models.Connection, "connections/first"),
        (models.Lightpath, "lightpaths/lp-1"),
        (models.Node, "nodes/Seattle"),
        (models.Snapshot, "state"),
    ],
)
def test_a_model_reads_a_reply_that_was_fetched_without_the_client(later, http, model, path):
    reply, known = httpx.get(f"{later.url}/v1/{path}"), http.get(f"/v1/{path}").json()

    for parsed in (model.model_validate(reply.json()), model.model_validate_json(reply.content)):
        assert parsed.model_dump() == model.model_validate(known).model_dump()
    with pytest.raises(ValidationError, match=FIELD):
        model.model_validate_json(reply.content, extra="forbid")


def test_the_parts_of_a_path_are_read_on_their_own(later):
    path = httpx.post(f"{later.url}/v1/paths", json=DEMAND).json()["path"]
    segment = path["segments"][0]

    assert models.Path.model_validate(path).segments[0] == models.Segment.model_validate(segment)
    assert models.Hop.model_validate(segment["hops"][0]).link == segment["hops"][0]["link"]


def test_what_is_sent_back_keeps_its_later_fields(later):
    def fetched(method, path, body=None):
        return httpx.request(method, f"{later.url}/v1/{path}", json=body).json()

    network, path = fetched("GET", "network"), fetched("POST", "paths", DEMAND)["path"]
    constraints = fetched("GET", "connections/first")["request"]["constraints"]
    with Client(later.url) as pce:
        received = {
            "path": pce.compute(**DEMAND).path,
            "constraints": pce.connection("first").request.constraints,
        }
        later.bodies.clear()
        pce.connect(**DEMAND, **received)
        pce.batch([{"connect": DEMAND | received}])
        pce.batch([models.Operation(connect=models.ConnectionRequest(**DEMAND, **received))])
        pce.replace_network(pce.network())
    connect, *batches, replace = later.bodies

    for sent in (connect, *(batch["operations"][0]["connect"] for batch in batches)):
        assert (sent["path"], sent["constraints"]) == (path, constraints)
    assert replace == network


def test_the_commands(later, lbag):
    def run(*arguments):
        status, output, errors = lbag(*arguments, "--json", "--url", later.url)
        assert not status, errors
        return json.loads(output)

    assert run("state", "export") == httpx.get(f"{later.url}/v1/state").json()
    assert run("cuts") == json.loads(lbag("cuts", "--json")[1])
    assert run("traffic", "--load", 20, "--requests", 20)["requests"] == 20
    faults = ["--cut-rate", 3, "--failure-rate", 0.2, "--protected-share", 0.3]
    assert run("emulator", "--load", 10, "--requests", 20, *faults)["faults"] == []


def test_a_request_with_a_later_field_is_refused(http):
    path = with_later_fields(http.post("/v1/paths", json=DEMAND).json()["path"])
    network = with_later_fields(http.get("/v1/network").json())

    for reply in (
        http.post("/v1/connections", json=DEMAND | {"path": path}),
        http.put("/v1/network", json=network),
    ):
        assert reply.status_code == 422
        assert FIELD in reply.json()["detail"]
    with pytest.raises(ValidationError, match=FIELD):
        models.ConnectionRequest.model_validate(DEMAND | {"path": path})
    with pytest.raises(ValidationError, match=FIELD):
        models.NetworkDocument.model_validate(network)


@pytest.mark.parametrize("part", ["network", "lightpaths", "connections"])
def test_a_snapshot_with_a_later_field_is_not_restored(later, http, lbag, tmp_path, part):
    state, file = http.get("/v1/state").json(), tmp_path / "state.json"
    file.write_text(json.dumps(state | {part: with_later_fields(state[part])}))

    status, _, errors = lbag("state", "restore", file, "--db", tmp_path / "new.db")

    assert status == 1
    assert FIELD in errors
    assert not (tmp_path / "new.db").exists()


def test_a_network_file_with_a_later_field_is_refused(http, lbag, tmp_path):
    file = tmp_path / "network.json"
    file.write_text(json.dumps(with_later_fields(http.get("/v1/network").json())))

    status, _, errors = lbag("network", "show", file)

    assert status == 1
    assert FIELD in errors
