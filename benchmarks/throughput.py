"""The service's request rates beside an empty FastAPI route: `python -m benchmarks.throughput`."""

import argparse
import asyncio
import time
from collections import deque
from collections.abc import Callable, Iterator
from itertools import cycle, islice
from statistics import median
from tempfile import TemporaryDirectory

import orjson

import lbag
from benchmarks.load import Script, request, requests_per_second
from benchmarks.processes import running
from benchmarks.report import Result, print_header, show
from lbag_client import Client
from lbag_client.traffic import TrafficModel

# With 32 callers this keeps 800 connections on `nsf`, where the paper's policies begin to block.
LIVE_PER_CALLER = 25
BATCH_SIZE = 2 * LIVE_PER_CALLER
NODES = [node.id for node in lbag.load_network("nsf").nodes]


def demands(seed: int) -> Iterator[dict]:
    for number, arrival in enumerate(TrafficModel(1).arrivals(NODES, seed)):
        yield {
            "id": f"{seed}-{number}",
            "source": arrival.source,
            "destination": arrival.destination,
            "bandwidth": arrival.bandwidth,
        }


def empty(_: int) -> Script:
    while True:
        yield request("GET", "/")


def paths(caller: int) -> Script:
    bodies = [{k: v for k, v in d.items() if k != "id"} for d in islice(demands(caller), 100)]
    for prepared in cycle([request("POST", "/v1/paths", body) for body in bodies]):
        _ = yield prepared


def connect_and_release(caller: int) -> Script:
    live: deque[str] = deque()
    for demand in demands(caller):
        status, _ = yield request("POST", "/v1/connections", demand)
        if status == 201:
            live.append(demand["id"])
        if len(live) > LIVE_PER_CALLER:
            yield request("DELETE", f"/v1/connections/{live.popleft()}")


def batches(caller: int) -> Script:
    """Each batch releases what the one before connected, so every operation reaches the disk."""
    stream, live = demands(caller), []
    while True:
        connects = [{"connect": demand} for demand in islice(stream, LIVE_PER_CALLER)]
        operations = [{"release": id} for id in live] + connects
        _, body = yield request("POST", "/v1/batch", {"operations": operations})
        live = [r["connection"]["id"] for r in orjson.loads(body)["results"] if r["status"] == 201]


def empty_rate(seconds: float) -> float:
    uvicorn = ("uvicorn", "benchmarks.empty_route:app", "--no-access-log", "--no-proxy-headers")
    with running(*uvicorn, "--no-server-header", ready_path="/") as server:
        return asyncio.run(requests_per_second(server.port, empty, seconds))


def service_rate(script: Callable[[int], Script], seconds: float) -> float:
    """Requests a second for `paths`, on a loaded network. Otherwise, stored changes a second."""
    with (
        TemporaryDirectory(dir=".") as folder,  # The system's own may be in memory.
        running("lbag", "serve", "--db", f"{folder}/lbag.db") as server,
        Client(f"http://127.0.0.1:{server.port}") as client,
    ):
        if script is paths:
            client.batch({"connect": demand} for demand in islice(demands(99), 800))
            return asyncio.run(requests_per_second(server.port, script, seconds))
        started = time.perf_counter()
        asyncio.run(requests_per_second(server.port, script, seconds))
        return client.stats().revision / (time.perf_counter() - started)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=float, default=3)
    parser.add_argument("--rounds", type=int, default=7)
    options = parser.parse_args()
    workloads = [
        ("POST /v1/paths", paths, 0.6),
        ("durable connect and release", connect_and_release, 0.4),
        (f"operations in batches of {BATCH_SIZE}", batches, 2),
    ]
    rounds = [
        [empty_rate(options.seconds), *(service_rate(s, options.seconds) for _, s, _ in workloads)]
        for _ in range(options.rounds)
    ]
    yardstick, *rates = map(median, zip(*rounds, strict=True))
    print_header()
    show(Result("empty FastAPI route", f"{yardstick:,.0f}/s", 1))
    for column, ((what, _, target), rate) in enumerate(zip(workloads, rates, strict=True), 1):
        # Within each round, because a shared machine's speed drifts from one to the next.
        ratios = sorted(one[column] / one[0] for one in rounds)
        measured = f"{rate:,.0f}/s, {ratios[0]:.2f} to {ratios[-1]:.2f}"
        show(Result(what, measured, median(ratios), at_least=target))


if __name__ == "__main__":
    main()
