"""What the history costs a commit, and how a page of it scales: `python -m benchmarks.history`."""

import argparse
import asyncio
import os
import shutil
import time
from collections import deque
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager
from datetime import UTC, datetime
from http.client import HTTPConnection
from itertools import count, cycle, islice
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory
from threading import Event
from urllib.parse import urlencode

import orjson

import lbag
from benchmarks.load import Script, requests_per_second
from benchmarks.processes import running
from benchmarks.report import Result, print_header, show
from benchmarks.throughput import BATCH_SIZE, batches, connect_and_release, demands
from lbag.engine.journaled import JournaledEngine
from lbag.engine.state import State
from lbag.network.network import Network
from lbag.runtime.recent_events import DEFAULT_MOST_EVENTS
from lbag.store.history.retention import Retention
from lbag.store.rows import Delta
from lbag.store.store import Store

SMALL = 20_000
FULL = 390_000  # A little more than the default of 256 MiB holds.
PAGE = 20
RARE_LINK, NIGHT_LINK = "rare", "by night"
STARTED = time.time() - 86_400
SECONDS = 80_000  # That a history spans, whatever its size.


def fill(db: Path, size: int) -> None:
    """Two actors take turns to connect and release. A few events have a rare link or actor.

    Only `night` ever changes NIGHT_LINK, so that link and `day` are each common, but never meet.
    """
    document = lbag.load_network("nsf")
    for id in (RARE_LINK, NIGHT_LINK):
        document.links.append(document.links[0].model_copy(update={"id": id}))
    engine = JournaledEngine.on(State(Network(document)))
    for id in (RARE_LINK, NIGHT_LINK):
        engine.set_link_status(id, "down")
    engine.take_changes()
    stream, live, rare = demands(1_000), deque(), 0
    with Store(str(db)) as store:
        store.create(engine.state)
        for turn in count():
            delta = Delta(time=STARTED + SECONDS * engine.revision / size)
            for demand in islice(stream, 100):
                del demand["id"]
                live.append(engine.connect(lbag.Request(**demand), id=scattered(engine)).id)
                if len(live) > 50:
                    engine.release(live.popleft())
            if turn % 2:
                engine.set_maintenance(NIGHT_LINK, not engine.links[NIGHT_LINK].maintenance)
            delta.add(engine.take_changes(), engine.state, "night" if turn % 2 else "day")
            if engine.revision * PAGE > rare * size:
                rare += 1
                engine.set_maintenance(RARE_LINK, not engine.links[RARE_LINK].maintenance)
                busy = document.links[0]
                request = lbag.Request(busy.source, busy.target, 1, policy=lbag.SP())
                engine.release(engine.connect(request, id="rare").id)
                delta.add(engine.take_changes(), engine.state, "rare")
            if is_last := engine.revision >= size:
                while live:
                    engine.release(live.popleft())
                delta.add(engine.take_changes(), engine.state)
            store.write(delta, 0, Retention(mib=1 << 20))
            if is_last:
                return


def scattered(engine: JournaledEngine) -> str:
    return f"{engine.revision * 0x9E3779B97F4A7C15 % 2**64:016x}"


def queries() -> dict[str, dict[str, str]]:
    def at(share: float) -> str:
        return datetime.fromtimestamp(STARTED + SECONDS * share, UTC).isoformat()

    link, period = lbag.load_network("nsf").links[0].id, {"since": at(0.4), "until": at(0.9)}
    return {
        "no filter": {},
        "newest first": {"order": "newest"},
        "since": {"since": at(0.5)},
        "until, newest first": {"until": at(0.5), "order": "newest"},
        "a connection": {"connection": "rare"},
        "an unknown connection": {"connection": "unknown"},
        "a busy link": {"link": link},
        "a rare link": {"link": RARE_LINK},
        "a busy actor": {"actor": "day"},
        "a rare actor": {"actor": "rare"},
        "a busy link and a rare actor": {"link": link, "actor": "rare"},
        "a link and an actor that never meet": {"link": NIGHT_LINK, "actor": "day"},
        "a connection and an actor that never meet": {"connection": "rare", "actor": "day"},
        "a busy link and actor, in a period": {"link": link, "actor": "day", **period},
        "a connection and its actor, in a period": {
            "connection": "rare",
            "actor": "rare",
            **period,
        },
    }


@contextmanager
def caller(port: int) -> Iterator[Callable[..., bytes]]:
    with closing(HTTPConnection("127.0.0.1", port, timeout=120)) as connection:

        def call(method: str, path: str, body: object = None) -> bytes:
            content = None if body is None else orjson.dumps(body)
            connection.request(method, path, content, {"Content-Type": "application/json"})
            reply = connection.getresponse()
            if reply.status >= 300:
                raise RuntimeError(f"{method} {path}: {reply.read()!r}")
            return reply.read()

        yield call


def seconds_of(call: Callable[..., bytes], *arguments: object) -> float:
    started = time.perf_counter()
    call(*arguments)
    return time.perf_counter() - started


def path_of(query: dict[str, str]) -> str:
    return f"/v1/history?{urlencode({'limit': PAGE, **query})}"


def measure_pages(small_port: int, full_port: int) -> None:
    with caller(small_port) as small, caller(full_port) as full:
        for what, query in queries().items():
            pairs = [
                [seconds_of(call, "GET", path_of(query)) for call in (small, full)]
                for _ in range(41)
            ]
            before, after = map(median, zip(*pairs, strict=True))
            measured = f"{before * 1000:.1f} ms, {after * 1000:.1f} ms"
            show(Result(what, measured, after / before, at_most=1.5))


def seconds_of_a_change(port: int, name: str, beside_pages: bool) -> float:
    done = Event()

    def read_pages() -> None:
        with caller(port) as call:
            for query in cycle(queries().values()):
                if done.is_set() or not beside_pages:
                    return
                call("GET", path_of(query))

    with ThreadPoolExecutor(1) as pool, caller(port) as call:
        reading, seconds = pool.submit(read_pages), []
        try:
            for number, demand in enumerate(islice(demands(0), 100)):
                id = f"{name}-{number}"
                seconds.append(seconds_of(call, "POST", "/v1/connections", demand | {"id": id}))
                call("DELETE", f"/v1/connections/{id}")
        finally:
            done.set()
        reading.result()
    return median(seconds)


def measure_the_writer(small_port: int, full_port: int, rounds: int) -> None:
    cases = (full_port, False), (small_port, True), (full_port, True)
    times = [
        [seconds_of_a_change(port, f"{turn}-{beside}", beside) for port, beside in cases]
        for turn in range(rounds)
    ]
    alone, beside_small, beside_full = map(median, zip(*times, strict=True))
    for what, yardstick, target in [
        ("a change beside pages, to one alone", alone, None),
        ("the same, to one beside the small history's", beside_small, 1.5),
    ]:
        measured = f"{yardstick * 1000:.1f} ms, {beside_full * 1000:.1f} ms"
        show(Result(what, measured, beside_full / yardstick, at_most=target))


def commit_rate(module: str, db: Path, script: Callable[[int], Script], seconds: float) -> float:
    """Stored changes a second, on a copy of the database."""
    with TemporaryDirectory(dir=db.parent) as folder:
        copy = shutil.copy(db, folder)
        os.sync()  # Or the first commits would pay for the copy.
        with running(module, "serve", "--db", copy) as server, caller(server.port) as call:
            call("PATCH", f"/v1/links/{RARE_LINK}", {"status": "up"})  # A first commit prunes.
            before, started = revision(call), time.perf_counter()
            asyncio.run(requests_per_second(server.port, script, seconds))
            return (revision(call) - before) / (time.perf_counter() - started)


def revision(call: Callable[..., bytes]) -> int:
    return orjson.loads(call("GET", "/v1/stats"))["revision"]


def measure_commits(plain: Path, full: Path, seconds: float, rounds: int) -> None:
    sides = [("benchmarks.without_history", plain), ("lbag", full)]
    for what, script in [
        ("connect and release", connect_and_release),
        (f"the same, in batches of {BATCH_SIZE}", batches),
    ]:
        pairs = []
        for turn in range(rounds):
            order = -1 if turn % 2 else 1  # A shared machine's speed drifts.
            pairs.append([commit_rate(*side, script, seconds) for side in sides[::order]][::order])
        ratios = sorted(kept / without for without, kept in pairs)
        rate = median(kept for _, kept in pairs)
        measured = f"{rate:,.0f}/s, {ratios[0]:.2f} to {ratios[-1]:.2f}"
        show(Result(what, measured, median(ratios), at_least=0.9))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--events", type=int, default=FULL, help="in the full history")
    parser.add_argument("--seconds", type=float, default=3)
    parser.add_argument("--rounds", type=int, default=15)
    options = parser.parse_args()
    print_header()
    with TemporaryDirectory(dir=".") as folder:  # The system's own may be in memory.
        small, plain, full = (Path(folder, name) for name in ("small", "plain", "full"))
        for db, size in ((small, SMALL), (plain, DEFAULT_MOST_EVENTS), (full, options.events)):
            fill(db, size)
        print(f"Commits with {full.stat().st_size >> 20} MiB of history, to those with none")
        measure_commits(plain, full, options.seconds, options.rounds)
        print(f"\nA page of {PAGE} among {options.events:,} events, to one among {SMALL:,}")
        unpruned = "--history-mib", str(1 << 20)
        with (
            running("lbag", "serve", "--db", str(small)) as few,
            running("lbag", "serve", "--db", str(full), *unpruned) as many,
        ):
            measure_pages(few.port, many.port)
            print()
            measure_the_writer(few.port, many.port, options.rounds)


if __name__ == "__main__":
    main()
