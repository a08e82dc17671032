"""Memory and restart time with 10,000 connections on 500 nodes: `python -m benchmarks.scale`."""

from itertools import islice
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

import psutil

from benchmarks.networks import from_topohub
from benchmarks.processes import Running, running
from benchmarks.report import Result, print_header, show
from lbag_client import Client
from lbag_client.traffic import TrafficModel

CONNECTIONS = 10_000
STARTS = 3


def megabytes(server: Running) -> float:
    return psutil.Process(server.pid).memory_info().rss / 1e6


def fill(client: Client) -> None:
    arrivals = TrafficModel(1).arrivals([node.id for node in client.network().nodes], seed=1)
    while missing := CONNECTIONS - client.stats().connections:
        result = client.batch(
            {
                "connect": {
                    "source": a.source,
                    "destination": a.destination,
                    "bandwidth": a.bandwidth,
                }
            }
            for a in islice(arrivals, min(missing, 1_000))
        )
        if missing > 100 and not any(one.connection for one in result.results):
            raise RuntimeError("the network is full")


def seconds_to_start(*command: str) -> float:
    with running(*command) as server:
        return server.seconds_to_start


def main() -> None:
    with TemporaryDirectory(dir=".") as folder:
        network = Path(folder, "network.json")
        network.write_text(from_topohub("gabriel/500/0", 96, 32).model_dump_json())
        serve = ("lbag", "serve", "--network", str(network), "--db")
        with (
            running(*serve, f"{folder}/full.db") as server,
            Client(f"http://127.0.0.1:{server.port}", timeout=300) as client,
        ):
            fill(client)
            filled = megabytes(server)
            client.state()
            exported = megabytes(server)
        with running(*serve, f"{folder}/full.db") as server:
            restarted = megabytes(server)
        empty = median(seconds_to_start(*serve, f"{folder}/{n}.db") for n in range(STARTS))
        full = median(seconds_to_start(*serve, f"{folder}/full.db") for _ in range(STARTS))
    print_header()
    show(Result("resident MB, once filled", "", filled, at_most=300))
    show(Result("resident MB, after a snapshot too", "", exported, at_most=300))
    show(Result("resident MB, after a restart", "", restarted, at_most=300))
    show(
        Result(
            "restart against an empty start",
            f"{full:.2f} s, {empty:.2f} s",
            full / empty,
            at_most=3,
        )
    )


if __name__ == "__main__":
    main()
