"""What long reads, lists and `lbag cuts` cost on 500 nodes: `python -m benchmarks.busy_writer`.

`--scale 0.1` tries it small, and `--keep FOLDER` keeps its databases for the next run.
"""

import json
import shutil
import time
from argparse import ArgumentParser
from collections import Counter
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager, suppress
from http.client import HTTPConnection
from pathlib import Path
from random import Random
from statistics import mean, median
from tempfile import TemporaryDirectory

from benchmarks.networks import from_topohub
from benchmarks.processes import running
from benchmarks.report import Result, print_header, show
from lbag import LR, Blocked, Request
from lbag.engine.journaled import JournaledEngine
from lbag.engine.state import State
from lbag.network.network import Network
from lbag.runtime.processes import usable_cores
from lbag.simulation.cuts import impacts_of_cuts
from lbag.store.store import Store

FEW, BUSY, MANY = 5_000, 20_000, 50_000
CONNECTIONS_OF_A_PAIR = 10
PAGES = 30
PAUSE_SECONDS = 0.005


def database(folder: Path, connections: int) -> Path:
    file = folder / f"{connections}.db"
    if not file.exists():
        engine = JournaledEngine.on(State(Network(from_topohub("gabriel/500/0", 96, 64))))
        random, nodes = Random(1), list(engine.nodes)
        while len(engine.connections) < connections:
            source, destination = random.sample(nodes, 2)
            with suppress(Blocked):
                for _ in range(CONNECTIONS_OF_A_PAIR):
                    engine.connect(Request(source, destination, 1, policy=LR()))
        with Store(str(file)) as store:
            store.create(engine.state)
    return file


def engine_in(file: Path) -> JournaledEngine:
    with Store(str(file)) as store:
        state = store.load()
    assert state
    return JournaledEngine.on(state)


def busiest_link(engine: JournaledEngine) -> str:
    lightpaths = engine.lightpaths.values()
    riders = Counter(hop.link for lp in lightpaths for hop in lp.hops for _ in lp.connections)
    return riders.most_common(1)[0][0]


@contextmanager
def serving_a_copy(file: Path) -> Iterator[int]:
    with TemporaryDirectory(dir=file.parent) as folder:
        copy = shutil.copy(file, folder)
        with running("lbag", "serve", "--db", str(copy)) as server:
            yield server.port


def seconds_for(port: int, method: str, path: str, body: object = None) -> float:
    started = time.perf_counter()
    with closing(HTTPConnection("127.0.0.1", port, timeout=300)) as http:
        text = None if body is None else json.dumps(body)
        http.request(method, f"/v1/{path}", text, {"Content-Type": "application/json"})
        reply = http.getresponse()
        while reply.read(1 << 16):
            pass
    if reply.status != 200:
        raise RuntimeError(f"{method} {path} gave {reply.status}")
    return time.perf_counter() - started


def small_changes(file: Path) -> None:
    """A connect and a release in one batch, so that it needs both the writer and the disk."""
    engine = engine_in(file)
    link = busiest_link(engine)
    bundle = engine.links[link].bundles[0]
    ends = {"source": bundle.source.id, "destination": bundle.target.id, "bandwidth": 1}
    long_reads = {
        "a dry cut": ("PATCH", f"links/{link}", {"status": "down", "dry_run": True}),
        "a dry reoptimize": ("POST", "reoptimize", {"dry_run": True}),
        "a snapshot": ("GET", "state", None),
    }

    def small_change() -> float:
        time.sleep(PAUSE_SECONDS)
        id = str(time.time_ns())
        operations = [{"connect": ends | {"id": id, "policy": "lr"}}, {"release": id}]
        return seconds_for(port, "POST", "batch", {"operations": operations, "atomic": True})

    with serving_a_copy(file) as port, ThreadPoolExecutor(1) as other_caller:
        small_change()
        idle = mean(small_change() for _ in range(200))
        for name, call in long_reads.items():
            long_read, waits = other_caller.submit(seconds_for, port, *call), [small_change()]
            while not long_read.done():
                waits.append(small_change())
            what = f"a change in {name} of {long_read.result():.1f} s / idle"
            measured = f"{1e3 * mean(waits):.1f} (max {1e3 * max(waits):.0f}), {1e3 * idle:.1f} ms"
            show(Result(what, measured, mean(waits) / idle, at_most=3))


def pages(file: Path) -> dict[str, float]:
    """Of ten items, which every list fills at both sizes."""
    engine = engine_in(file)
    link = busiest_link(engine)
    source = next(lp.source for lp in engine.lightpaths.values() if lp.crosses(engine.links[link]))
    queries = {
        "connections, deep cursor": f"connections?cursor={engine.revision - 20}",
        "connections by link": f"connections?link={link}",
        "connections by link and source": f"connections?link={link}&source={source}",
        "connections by state, none": "connections?state=down",
        "lightpaths by min_free": "lightpaths?min_free=1",
    }
    with serving_a_copy(file) as port:
        return {
            name: median(seconds_for(port, "GET", f"{query}&limit=10") for _ in range(PAGES))
            for name, query in queries.items()
        }


def cuts(file: Path) -> None:
    engine, seconds, results = engine_in(file), [], []
    links = list(engine.links)
    for workers in (1, usable_cores()):
        started = time.perf_counter()
        results.append(list(impacts_of_cuts(engine, links, workers)))
        seconds.append(time.perf_counter() - started)
    assert results[0] == results[1]
    what = f"{len(links)} cuts among {file.stem}, 1 core / {usable_cores()}"
    show(Result(what, "{:.1f} s, {:.1f} s".format(*seconds), seconds[0] / seconds[1]))


def main() -> None:
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("--scale", type=float, default=1, help="times the usual connections")
    parser.add_argument("--keep", type=Path, metavar="FOLDER")
    options = parser.parse_args()
    print_header()
    with TemporaryDirectory(dir=".") as scratch:
        folder = options.keep or Path(scratch)
        folder.mkdir(exist_ok=True)
        few, busy, many = (database(folder, int(n * options.scale)) for n in (FEW, BUSY, MANY))
        small_changes(busy)
        of_few, of_many = pages(few), pages(many)
        for name, seconds in of_many.items():
            what = f"{name}, {many.stem} / {few.stem}"
            measured = f"{1e3 * seconds:.1f} ms, {1e3 * of_few[name]:.1f} ms"
            show(Result(what, measured, seconds / of_few[name], at_most=2))
        cuts(few)
        cuts(busy)


if __name__ == "__main__":
    main()
