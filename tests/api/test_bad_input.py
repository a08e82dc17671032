"""Bad input gets a 4xx that names the field, and changes nothing."""

import httpx
import pytest

from tests.support.networks import converts, document
from tests.support.servers import serving

GOOD = {"source": "Seattle", "destination": "Princeton", "bandwidth": 4}
JSON = {"Content-Type": "application/json"}


@pytest.fixture(scope="module")
def http(tmp_path_factory):
    with (
        serving(tmp_path_factory.mktemp("db") / "lbag.db") as url,
        httpx.Client(base_url=url) as http,
    ):
        yield http


def assert_refused(http, response, status, naming):
    assert response.headers["content-type"] == "application/problem+json"
    assert (response.status_code, response.json()["status"]) == (status, status)
    assert naming in response.json()["detail"]
    assert http.get("/v1/stats").json()["revision"] == 0


@pytest.mark.parametrize("route", ["/v1/paths", "/v1/connections"])
@pytest.mark.parametrize(
    ("fields", "naming"),
    [
        ({"source": None}, "source"),
        (
            {"destination": "princton"},
            "destination: there is no node 'princton'; did you mean 'Princeton'",
        ),
        ({"destination": "Seattle"}, "destination"),
        *[({"bandwidth": bad}, "bandwidth") for bad in (None, 0, -1, 17, 1.5, "4", True, 10**30)],
        ({"rate": "OC-3"}, "either bandwidth or rate"),
        ({"bandwidth": None, "rate": "10G"}, "rate: '10G' takes 64 units"),
        ({"bandwidth": None, "rate": ""}, "rate"),
        ({"policy": "best"}, "policy"),
        ({"alpha": -1}, "alpha"),
        ({"policy": "lph", "alpha": 2}, "alpha: only policy 'lr'"),
        ({"k": 2}, "k: only algorithm 'cgsp'"),
        ({"algorithm": "layered", "dpp": False}, "dpp: only algorithm 'cgsp'"),
        ({"algorithm": "cgsp", "k": 33}, "k: input should be less than or equal to 32"),
        *[({"id": bad}, "id") for bad in ("", ".", "..", "a\nb", "x" * 201)],
        ({"duration_seconds": 0}, "duration_seconds"),
        ({"path": {"segments": []}}, "path"),
        ({"bandwith": 4}, "bandwith: unknown field"),
        ({"constraints": {"max_hops": 2}}, "constraints.max_hops: unknown field"),
        ({"constraints": {"exclude_nodes": ["Bolder"]}}, "did you mean 'Boulder'"),
        ({"constraints": {"max_lightpaths": 0}}, "constraints.max_lightpaths"),
        ({"constraints": {"include_nodes": ["Boulder"] * 33}}, "constraints.include_nodes"),
        ({"protection": "shared"}, "protection"),
        ({"protection": "dedicated", "algorithm": "overlay"}, "cannot honor protection"),
        ({"restoration_priority": 8}, "restoration_priority"),
        ({"alternatives": 17}, "alternatives"),
        ({"hold_seconds": 0}, "hold_seconds"),
    ],
)
def test_requests(http, route, fields, naming):
    assert_refused(http, http.post(route, json=GOOD | fields), 422, naming)


def a_node(**fields):
    return document(["AB"], nodes={"A": fields})


@pytest.mark.parametrize(
    ("network", "naming"),
    [
        (document(["AB", "AB"]), "links[1].id: 'AB' is used twice"),
        (document(["AA"]), "links[0].target"),
        (document([("AB", {"target": "Z"})]), "links[0].target: 'Z' is not one of the nodes"),
        (document([("AB", {"reserved_wavelengths": [2]})]), "links[0].reserved_wavelengths"),
        (document([("AB", {"fibers": 0})]), "links[0].fibers"),
        (document([("AB", {"length_km": -1})]), "links[0].length_km"),
        (
            document(["AB"], wavelengths=1025),
            "wavelengths: input should be less than or equal to 1024",
        ),
        (document(["AB"]) | {"grid": {"kind": "flexible"}}, "grid.kind"),
        (document(["AB"]) | {"grid": {"spacing_ghz": 75}}, "grid.spacing_ghz"),
        (document(["AB"]) | {"grid": {"first_frequency_thz": 193.11}}, "grid.first_frequency_thz"),
        (document(["AB"]) | {"nodes": [{}] * 5001}, "nodes"),
        (document(["AB"]) | {"links": [{"source": "A", "target": "B"}] * 50_001}, "at most 50000"),
        (a_node(id="B"), "nodes[1].id: 'B' is used twice"),
        (a_node(latitude=1), "nodes[0].longitude"),
        (a_node(**converts("limited")), "nodes[0].conversion.range: required"),
        (a_node(**converts("full", range=1)), "nodes[0].conversion.range: only for"),
        (a_node(**converts("table", pairs=[[0, 2]])), "nodes[0].conversion.pairs: no wavelength 2"),
    ],
)
def test_network_documents(http, network, naming):
    assert_refused(http, http.put("/v1/network", json=network), 422, naming)


@pytest.mark.parametrize(
    ("operations", "naming"),
    [
        ([{"connect": GOOD}, {}], "operations[1].connect"),
        ([{"connect": GOOD}, {"connect": GOOD | {"k": 0}}], "operations[1].connect.k"),
        ([{"release": "x"}] * 10_001, "at most 10000"),
    ],
)
def test_batches(http, operations, naming):
    assert_refused(http, http.post("/v1/batch", json={"operations": operations}), 422, naming)


@pytest.mark.parametrize(
    ("body", "status", "naming"),
    [
        (b"", 400, "body"),
        (b'{"source": ', 400, "line 1"),
        (b'{"source": "\xff"}', 400, "body"),
        (b'{"source": "\\ud800"}', 400, "body"),
        (b"[" * 100_000, 400, "nested too deeply"),
        (b'{"k": ' + b"9" * 10_000 + b"}", 400, "body"),
        (b"[]", 422, "object"),
        (b'{"alpha": NaN}', 422, "alpha"),
        (b'{"alpha": 1e999}', 422, "alpha"),
        (b" " * (1 << 20) + b"{}", 413, "1 MiB"),
        (iter([b" " * 65536] * 17), 413, "1 MiB"),
    ],
    ids=lambda value: str(value)[:20] if isinstance(value, bytes | int | str) else "chunked",
)
def test_bodies(http, body, status, naming):
    assert_refused(http, http.post("/v1/connections", content=body, headers=JSON), status, naming)


def test_a_body_must_be_marked_as_json(http):
    response = http.post("/v1/connections", json=GOOD, headers={"Content-Type": "text/plain"})
    assert_refused(http, response, 415, "Content-Type")


@pytest.mark.parametrize(
    ("url", "status", "naming"),
    [
        ("/v1/links?limit=0", 422, "limit"),
        ("/v1/links?limit=1001", 422, "limit"),
        ("/v1/links?cursor=x", 422, "cursor"),
        ("/v1/links?colour=red", 422, "colour: unknown field"),
        ("/v1/links?node=Bolder", 422, "did you mean 'Boulder'"),
        ("/v1/connections?link=x", 422, "link: there is no link 'x'"),
        ("/v1/graph?policy=sp&alpha=1", 422, "alpha"),
        ("/v1/events?after=-1", 422, "after"),
        ("/v1/state?format=xml", 422, "format"),
        ("/v1/nodes/%FF", 404, "node"),
        ("/v2/links", 404, "/v2/links"),
        ("/v1/paths", 405, "GET"),
    ],
)
def test_urls(http, url, status, naming):
    assert_refused(http, http.get(url), status, naming)


def test_a_wrong_method_is_told_all_the_right_ones(http):
    assert http.put("/v1/connections").headers["allow"] == "GET, POST"
