"""Calls every method of both clients, and checks the answers. Give it a new service on `nsf`."""

import asyncio
import inspect
import sys
from contextlib import contextmanager
from itertools import islice

import httpx

import lbag_client
from lbag_client import AsyncClient, Client, models

ENDS = "Seattle", "Princeton"
CONSTRAINTS = {"exclude_nodes": ["Boulder"], "max_lightpaths": 2, "max_length_km": 20_000}


class Watched:
    """Either client, behind the interface of `Client`. It knows which methods have been called."""

    def __init__(self, client, run):
        self._client, self._run = client, run
        self.not_called = {name for name in dir(client) if not name.startswith("_")}

    def __getattr__(self, name):
        self.not_called.discard(name)

        def call(*arguments, **options):
            result = getattr(self._client, name)(*arguments, **options)
            if inspect.isasyncgen(result):
                return self._each(result)
            return self._run(result) if inspect.iscoroutine(result) else result

        return call

    def _each(self, items):
        async def following():
            return await anext(items, None)

        while (item := self._run(following())) is not None:
            yield item


@contextmanager
def raises(kind):
    try:
        yield
    except kind:
        return
    raise AssertionError(f"no {kind.__name__}")


def hops(path):
    return [hop for segment in path.segments for hop in segment.hops]


def links(path):
    return [hop.link for hop in hops(path)]


def outcomes(reaction):
    return {outcome.id: outcome.outcome for outcome in reaction.connections}


def edit_the_network(pce):
    network = pce.network()
    network.grid = models.Grid(spacing_ghz=100, first_frequency_thz=192.1)
    network.nodes[0].conversion = models.Conversion(kind="limited", range=1)
    network.links[0].srlgs.append("duct")

    assert pce.replace_network(network).grid.spacing_ghz == 100
    assert [node.id for node in pce.nodes(conversion="limited")] == [network.nodes[0].id]
    assert [link.id for link in pce.links(srlg="duct")] == [network.links[0].id]
    pce.reserve_wavelengths("houston_atlanta", [0, 1])
    assert pce.link("houston_atlanta").reserved_wavelengths == [0, 1]


def connect_on_a_computed_path(pce, id):
    options = {"constraints": CONSTRAINTS, "protection": "dedicated", "bidirectional": True}
    computed = pce.compute(*ENDS, 4, **options)
    given = {"path": computed.path, "backup": computed.backup}
    connection = pce.connect(*ENDS, 4, id=id, duration_seconds=3600, **given, **options)

    first = hops(connection.path)[0]
    assert round(first.frequency_thz - first.wavelength / 10, 6) == 192.1
    assert links(connection.path) == links(computed.path) == links(connection.path.reverse)[::-1]
    assert set(links(connection.path)).isdisjoint(links(connection.backup))
    assert connection.request.constraints.exclude_nodes == ["Boulder"]
    assert connection.expires_at is not None
    assert pce.connect(*ENDS, 4, id=id, duration_seconds=3600, **given, **options) == connection
    assert pce.connection(id) == connection
    with raises(lbag_client.StalePath):
        pce.connect(*ENDS, 4, **given, **options)
    return connection


def reserve(pce):
    routing = {"policy": "lr", "alpha": 2, "algorithm": "cgsp", "k": 2, "assignment": "most-used"}
    held = pce.connect("Boulder", "Houston", rate="OC-12", hold_seconds=600, **routing)
    lightpath = held.path.segments[0].lightpath

    assert (held.state, held.bandwidth, held.request.k) == ("reserved", 4, 2)
    assert pce.lightpath(lightpath).state == "pending"
    assert pce.confirm(held.id).state == "active"
    assert [one.connections for one in pce.lightpaths(source="Boulder")] == [[held.id]]
    return held


def move(pce, connection):
    [link] = links(connection.path)
    [held] = pce.reoptimize(drain_links=[link], hold_seconds=600).moves

    assert (held.id, held.outcome) == (connection.id, "move_held")
    assert links(pce.confirm(connection.id).path) == links(held.connection.pending_path) != [link]


def fail_and_repair(pce, protected):
    link, id = links(protected.path)[0], protected.id

    assert pce.set_link_status(link, "down", dry_run=True).dry_run
    assert outcomes(pce.set_link_status(link, "down"))[id] == "switched"
    assert pce.set_link_status(link, "up").status == "up"
    assert outcomes(pce.set_node_status("Princeton", "down"))[id] == "down"
    assert [one.id for one in pce.connections(state="down")] == [id]
    assert pce.node("Princeton").status == "down"
    assert outcomes(pce.set_node_status("Princeton", "up"))[id] == "restored"


def batch(pce, id):
    demand = {"source": "Atlanta", "destination": "Ithaca", "bandwidth": 1}
    operations = [
        models.Operation(compute=models.PathRequest(**demand, alternatives=2)),
        models.Operation(connect=models.ConnectionRequest(**demand, id=id)),
        {"release": id},
        {"release": id},
    ]
    results = pce.batch(operations).results

    assert [result.status for result in results] == [200, 201, 204, 404]
    assert len(results[0].computed.alternatives) == 2
    assert results[3].problem.code == "not_found"
    with raises(lbag_client.NotFound):
        pce.batch([{"connect": demand}, {"release": id}], atomic=True)


def be_refused(pce, taken):
    with raises(lbag_client.Blocked):
        pce.connect(*ENDS, 1, constraints=models.Constraints(max_length_km=1))
    with raises(lbag_client.InvalidRequest):
        pce.compute("Seatle", "Princeton", 1)
    with raises(lbag_client.Conflict):
        pce.connect(*ENDS, 1, id=taken)


def read_everything(pce, url, since):
    state, stats = pce.state(), pce.stats()
    events = list(islice(pce.events(since), state.revision - since))

    assert (stats.connections, stats.lightpaths) == (2, len(state.lightpaths))
    assert len(pce.graph(policy="lph").nodes) == 2 * len(state.network.nodes)
    assert [event.revision for event in events] == list(range(since + 1, state.revision + 1))
    assert {event.type for event in events} >= {
        *("connection.created", "connection.confirmed", "connection.released"),
        *("link.down", "link.up", "node.down", "node.up"),
        *("connections.changed", "network.replaced"),
    }
    # With no client between, the models of 0.1.0 refuse a new field in a path or a network.
    raw = models.Snapshot.model_validate(httpx.get(f"{url}/v1/state").json())
    assert raw.model_dump() == state.model_dump()


def tour(pce, url, name):
    assert pce.ready()
    since = pce.stats().revision
    edit_the_network(pce)
    protected = connect_on_a_computed_path(pce, f"{name}-protected")
    plain = reserve(pce)
    move(pce, plain)
    fail_and_repair(pce, protected)
    batch(pce, f"{name}-brief")
    be_refused(pce, protected.id)
    read_everything(pce, url, since)
    for connection in (protected, plain):
        pce.release(connection.id)
    assert pce.stats().lightpaths == 0


def main(url):
    with asyncio.Runner() as runner:
        for client, close in ((Client(url), "close"), (AsyncClient(url), "aclose")):
            pce = Watched(client, runner.run)
            original = pce.network()
            tour(pce, url, close)
            pce.replace_network(original)
            getattr(pce, close)()
            print(type(client).__name__, "did not call:", sorted(pce.not_called))


if __name__ == "__main__":
    main(sys.argv[1])
