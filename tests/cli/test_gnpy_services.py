"""`lbag connect --from` with GNPy's service file or sheet."""

import json

import pytest

from tests.support.files import workbook

# Two routes from A to D share the node M, and a third goes round it.
SPANS = "AB BM MC CD AE EM MF FD AP PQ QR RS SD"
MODES = [
    {"id": "Red/slow", "gbps": 100, "width": 4},
    {"id": "Red/fast", "gbps": 200, "width": 4},
    {"id": "Blue/slow", "gbps": 100, "width": 3},
]


@pytest.fixture
def connect(lbag, client, tmp_path):
    nodes = [{"id": id, "transmitters": 9, "receivers": 9} for id in sorted(set(SPANS) - {" "})]
    links = [{"source": a, "target": b} for a, b in SPANS.split()]
    optics = {"duplex": True, "wavelengths": 40, "unit_gbps": 1.25, "grid": {"kind": "flex"}}
    client.replace_network(optics | {"modes": MODES, "nodes": nodes, "links": links})

    def run(*services, apart=None, options=()):
        tree = {"path-request": services}
        if apart:
            ids = [service["request-id"] for service in services]
            tree["synchronization"] = [{"svec": {"disjointness": apart, "request-id-number": ids}}]
        content = services[0] if isinstance(services[0], bytes) else json.dumps(tree).encode()
        (tmp_path / "services").write_bytes(content)
        command = "connect", "--from", tmp_path / "services", "--policy", "lph", "--json"
        _, output, errors = lbag(*command, *options)
        return [result["status"] for result in json.loads(output)], errors

    return run


def service(id, *route, gbps=100, **wanted):
    """A name in the route that starts with a minus is to be avoided."""
    steps = [
        {
            "index": index,
            "explicit-route-usage": f"route-{'ex' if name[0] == '-' else 'in'}clude-ero",
            "num-unnum-hop": {"node-id": name.lstrip("-"), "hop-type": "STRICT"},
        }
        for index, name in enumerate(route)
    ]
    return {
        "request-id": id,
        "source": "trx A",
        "destination": "trx D",
        "path-constraints": {"te-bandwidth": wanted | {"path_bandwidth": gbps * 1e9}},
        "explicit-route-objects": {"route-object-include-exclude": steps[::-1]},
    }


def routes(client):
    return {
        c.id: "A" + "".join(hop.target for segment in c.path.segments for hop in segment.hops)
        for c in client.connections()
    }


def modes(client):
    return {c.id: c.path.segments[0].mode for c in client.connections()}


def test_the_transceiver_and_its_mode(connect, client):
    _, errors = connect(
        service("free"),
        service("named", gbps=200, trx_type="Red", trx_mode="slow", spacing=50e9),
        service("any", gbps=200, trx_type="Red", trx_mode=None),
    )

    halves = dict.fromkeys(("named/1", "named/2"), "Red/slow")
    assert modes(client) == {"free": "Blue/slow", **halves, "any": "Red/fast"}
    assert "not honored" not in errors


def test_route_objects(connect, client):
    _, errors = connect(service("by", "roadm A", "roadm E", "roadm C"), service("not", "-roadm M"))

    assert routes(client) == {"by": "AEMCD", "not": "APQRSD"}
    assert "not honored" not in errors


@pytest.mark.parametrize(("apart", "second"), [("link", "AEMFD"), ("node link", "APQRSD")])
def test_disjointness_holds_for_every_part(connect, client, apart, second):
    services = service("1", "B", "C", gbps=400), service("2")

    for _ in range(2):  # The second time changes nothing.
        assert connect(*services, apart=apart, options=["--id", "x"])[0] == ["connected"] * 2

    assert routes(client) == {"x-1/1": "ABMCD", "x-1/2": "ABMCD", "x-2": second}


def test_a_service_that_was_blocked_later_avoids_its_partner(connect, client):
    client.set_node_status("M", "down")
    services = service("1", "-P"), service("2", "Q")
    assert connect(*services, apart="link")[0] == ["blocked", "connected"]
    client.set_node_status("M", "up")

    assert connect(*services, apart="link")[0] == ["connected"] * 2
    assert client.connection("1").request.constraints.disjoint_from == ["2"]


def test_the_commands_constraints_hold_too(connect, client):
    options = "--exclude-node", "C", "--mode", "Red/slow"
    services = service("1", "-B", trx_type="Red"), service("2", trx_type="Blue")

    assert connect(*services, options=options)[0] == ["connected", "refused"]
    assert (routes(client), modes(client)) == ({"1": "AEMFD"}, {"1": "Red/slow"})


def test_the_rest_is_reported(connect):
    slot = {"effective-freq-slot": [{"N": None, "M": 4}]}

    _, errors = connect(
        service("1", "east edfa in B", trx_type="Green"),
        service("2", trx_type="Blue", spacing=50e9, tx_power=0.001, **slot),
    )

    assert [
        line.partition("not honored: ")[2] for line in errors.splitlines() if "not h" in line
    ] == [
        "the transceiver 'Green/*', which is not among the network's modes (1): '1'",
        "route objects that name no ROADM of the network (1): '1'",
        "a frequency slot (1): '2'",
        "a power or a number of channels (1): '2'",
        "a spacing other than the mode's own width (1): '2'",
    ]


def test_a_sheet(connect, client):
    header = "route id,Source,Destination,TRX type,Mode,routing: disjoint from,routing: path"
    rows = [
        [*header.split(","), "path bandwidth"],
        [1, "A", "D", "Red", "slow", 2, "E | C", 100],
        [2, "A", "D", "Blue", None, None, None, 100],
    ]

    connect(workbook(Service=rows))

    assert routes(client) == {"1": "AEMCD", "2": "APQRSD"}
    assert modes(client) == {"1": "Red/slow", "2": "Blue/slow"}
