"""flexnetsim on `nsf`: 16 slots, one slot a request, first-fit over 5 fixed paths."""

import json
import time
from contextlib import redirect_stdout
from io import StringIO
from itertools import islice, permutations
from pathlib import Path
from tempfile import TemporaryDirectory

import networkx as nx
from flexnetsim import Controller, Simulator

import lbag

SLOTS, PATHS = 16, 5
ERLANGS = 168  # Gives about 3% blocking.


def _write_inputs(folder: Path) -> tuple[str, str]:
    network = lbag.load_network("nsf")
    index = {node.id: number for number, node in enumerate(network.nodes)}
    graph = nx.Graph(
        (index[link.source], index[link.target]) for link in network.links
    ).to_directed()
    links = [
        {"id": id, "src": tail, "dst": head, "length": 1, "slots": SLOTS}
        for id, (tail, head) in enumerate(graph.edges)
    ]
    routes = [
        {"src": a, "dst": b, "paths": list(islice(nx.shortest_simple_paths(graph, a, b), PATHS))}
        for a, b in permutations(graph, 2)
    ]
    files = folder / "network.json", folder / "routes.json"
    files[0].write_text(json.dumps({"nodes": [{"id": id} for id in sorted(graph)], "links": links}))
    files[1].write_text(json.dumps({"routes": routes}))
    return str(files[0]), str(files[1])


def run(requests: int) -> tuple[float, float]:
    """Requests a second of CPU time, and the share that was blocked."""
    blocked = 0

    def first_fit(source, destination, rate, connection, network, paths):
        nonlocal blocked
        links = network.links
        for path in paths[source][destination]:
            used = links[path[0]].slots
            for link in path[1:]:
                used = used | links[link].slots
            slot = int(used.argmin())
            if not used[slot]:
                for link in path:
                    connection.add_link(link, slots=[slot])
                return Controller.status.ALLOCATED, connection
        blocked += 1
        return Controller.status.NOT_ALLOCATED, connection

    with TemporaryDirectory() as folder:
        simulator = Simulator(*_write_inputs(Path(folder)))
    simulator.lambdaS, simulator.mu, simulator.goalConnections = ERLANGS, 1, requests
    # By default all its streams share one seed, which ties the holding times to the arrivals.
    simulator.seedDeparture = 1
    simulator.set_allocation_algorithm(first_fit)
    started = time.process_time()
    with redirect_stdout(StringIO()):
        simulator.init()
        simulator.run()
    return requests / (time.process_time() - started), blocked / requests
