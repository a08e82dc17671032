"""What a release is made to store: one of each kind of thing that a database can hold."""

import json


def _node(id, **fields):
    return {"id": id, "transmitters": 12, "receivers": 11, **fields}


def _link(source, target, length_km, **fields):
    return {"source": source, "target": target, "length_km": length_km, **fields}


NETWORK = {
    "name": "stored",
    "wavelengths": 6,
    "capacity": 8,
    "unit_gbps": 1.25,
    "grid": {"spacing_ghz": 100, "first_frequency_thz": 192.1},
    "lightpath_delay_ms": 0.02,
    "nodes": [
        _node("Lund", latitude=55.7, longitude=13.2),
        _node("Malmö", conversion={"kind": "table", "pairs": [[0, 1]]}),
        _node("Kalmar", conversion={"kind": "limited", "range": 1}),
        _node("Solna", conversion={"kind": "full"}),
        _node("Visby"),
        _node("Umeå"),
    ],
    "links": [
        _link("Lund", "Malmö", 20, id="short"),
        _link("Lund", "Kalmar", 250, srlgs=["coast"], reserved_wavelengths=[0]),
        _link("Malmö", "Kalmar", 280, srlgs=["coast"]),
        _link("Kalmar", "Solna", 400),
        _link("Lund", "Solna", 600, fibers=2),
        _link("Malmö", "Solna", 620),
        _link("Kalmar", "Visby", 150, id="sea"),
        _link("Solna", "Umeå", 640, bidirectional=False),
    ],
}


def _request(source, destination, bandwidth, **fields):
    return {"source": source, "destination": destination, "bandwidth": bandwidth, **fields}


_CONSTRAINTS = {
    "exclude_nodes": ["Visby"],
    "exclude_links": ["short"],
    "include_nodes": ["Kalmar"],
    "max_length_km": 800,
    "max_latency_ms": 9.5,
    "max_lightpaths": 2,
}
REQUESTS = {
    "plain": _request("Lund", "Kalmar", 2),
    "groomed": {"source": "Lund", "destination": "Kalmar", "rate": "2.5G", "policy": "lvh"},
    "protected": _request("Lund", "Solna", 3, protection="dedicated", diversity="node"),
    "two-way": _request("Malmö", "Kalmar", 8, bidirectional=True, restoration_priority=1),
    "protected two-way": _request(
        "Solna", "Kalmar", 1, bidirectional=True, protection="dedicated", policy="sp"
    ),
    "constrained": _request("Malmö", "Solna", 4, constraints=_CONSTRAINTS),
    "disjoint": _request(
        "Solna",
        "Malmö",
        1,
        constraints={"disjoint_from": ["two-way"], "exclude_srlgs": ["coast"]},
        diversity="srlg",
    ),
    "tuned": _request(
        "Kalmar", "Lund", 5, policy="lr", alpha=2.5, algorithm="cgsp", k=2, dpp=False
    ),
    "layered": _request("Solna", "Lund", 8, algorithm="layered", assignment="least-used"),
    "timed": _request("Kalmar", "Solna", 2, duration_seconds=900.5),
    "reserved": _request("Kalmar", "Malmö", 6, hold_seconds=300),
    "behind a down link": _request("Lund", "Visby", 1),
    "at a down node": _request("Lund", "Umeå", 2),
    "ended": _request("Solna", "Lund", 7),
    "half-moved": _request("Lund", "Malmö", 7, policy="sp"),
}
MOVE_SECONDS = 600


def play(http):
    """Gives the requests that made the connections, by id, and the events."""

    def send(method, path, body=None):
        reply = http.request(method, f"/v1/{path}", json=body)
        assert reply.is_success, reply.text
        return reply.content and reply.json()

    send("PUT", "network", NETWORK)
    given = _request("Solna", "Kalmar", 8)
    requests = {"given path": given | {"path": send("POST", "paths", given)["path"]}, **REQUESTS}
    for id, request in requests.items():
        send("POST", "connections", request | {"id": id})
    unnamed = _request("Malmö", "Solna", 1, hold_seconds=60)
    id = send("POST", "connections", unnamed)["id"]
    send("POST", f"connections/{id}/confirm")
    send("DELETE", "connections/ended")
    for status in ("down", "up"):  # So that some have been rerouted.
        send("PATCH", "links/Lund_Kalmar", {"status": status})
    send("PATCH", "links/sea", {"status": "down"})
    send("PATCH", "nodes/Umeå", {"status": "down"})
    send("POST", "reoptimize", {"drain_links": ["short"], "hold_seconds": MOVE_SECONDS})
    return {"requests": requests | {id: unnamed}, "events": events(http)}


def events(http):
    """All that the service has, from the first."""
    revision = http.get("/v1/stats").json()["revision"]
    found = []
    with http.stream("GET", "/v1/events", params={"after": 0}) as stream:
        for line in stream.iter_lines():
            if line.startswith("data:"):
                found.append(json.loads(line.removeprefix("data:")))
            # A comment says that the service has nothing more to send.
            if line == ":" or (found and found[-1]["revision"] == revision):
                break
    return found
