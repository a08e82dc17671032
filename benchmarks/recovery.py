"""What constraints and recovery cost and gain: `python -m benchmarks.recovery`."""

import time
from contextlib import suppress
from dataclasses import replace
from itertools import islice
from pathlib import Path
from random import Random
from statistics import median
from tempfile import TemporaryDirectory

import lbag
from benchmarks.networks import from_topohub
from benchmarks.report import Result, print_header, show
from lbag import Constraints, Engine, Request
from lbag.simulation.scenario import Scenario
from lbag.simulation.sweep import Sweep
from lbag_client.traffic import TrafficModel

CUTS = 10
HARD_REQUESTS = 30
SIMULATED_REQUESTS = 60_000


def filled(network: lbag.NetworkDocument, connections: int) -> Engine:
    engine = Engine(network)
    for arrival in islice(TrafficModel(1).arrivals(list(engine.nodes), seed=1), 3 * connections):
        if len(engine.connections) < connections:
            with suppress(lbag.Blocked):
                engine.connect(Request(arrival.source, arrival.destination, arrival.bandwidth))
    assert len(engine.connections) == connections
    return engine


def restoration() -> None:
    """For each of the busiest links, on fresh copies of one state."""
    full = filled(from_topohub("sndlib/germany50", 40, 32), 2_000)
    snapshot = full.snapshot()
    riders = {
        id: [c for c in full.connections.values() if any(lp.crosses(link) for lp in c.lightpaths)]
        for id, link in full.links.items()
    }
    restoring = connecting = 0.0
    busiest = sorted(riders, key=lambda id: -len(riders[id]))[:CUTS]
    for link in busiest:
        cut, intact = Engine.from_snapshot(snapshot), Engine.from_snapshot(snapshot)
        for engine in (cut, intact):
            for connection in riders[link]:  # Neither pays for the search's first use.
                engine.compute(connection.request)
        for connection in riders[link]:
            intact.release(connection.id)
        started = time.process_time()
        cut.set_link_status(link, "down")
        restored = time.process_time()
        for connection in riders[link]:
            intact.connect(connection.request)
        restoring += restored - started
        connecting += time.process_time() - restored
    hit = sum(len(riders[link]) for link in busiest) / CUTS
    measured = f"{1e3 * restoring / CUTS:.1f} ms, {1e3 * connecting / CUTS:.1f} ms"
    show(
        Result(
            f"restoring / connecting {hit:.0f}, germany50",
            measured,
            restoring / connecting,
            at_most=3,
        )
    )


def hard_requests() -> None:
    """The slowest of each kind, against the median plain request between the same nodes."""
    engine, random = filled(from_topohub("gabriel/500/0", 96, 32), 4_000), Random(1)
    kinds = {
        "plain": lambda path: {},
        "a tight length": lambda path: {
            "constraints": Constraints(max_length_km=0.93 * path.length_km)
        },
        "2 included nodes": lambda path: {
            "constraints": Constraints(include_nodes=elsewhere(path, 2))
        },
        "12 included nodes": lambda path: {
            "constraints": Constraints(include_nodes=elsewhere(path, 12))
        },
        "bidirectional": lambda path: {"bidirectional": True},
        "node protection": lambda path: {"protection": "dedicated", "diversity": "node"},
    }

    def elsewhere(path: lbag.Path, count: int) -> list[str]:
        return random.sample(sorted(engine.nodes.keys() - set(path.nodes)), count)

    requests = [Request(*random.sample(list(engine.nodes), 2), 4) for _ in range(HARD_REQUESTS)]
    paths, plain = list(map(engine.compute, requests)), 0.0
    for kind, options in kinds.items():
        seconds, gave_up = [], 0
        for request, path in zip(requests, paths, strict=True):
            started = time.process_time()
            try:
                engine.plan(replace(request, **options(path)))
            except lbag.Blocked as blocked:
                gave_up += blocked.reason == "budget_exhausted"
            seconds.append(time.process_time() - started)
        plain = plain or median(seconds)
        measured = f"{1e3 * median(seconds):.0f} ms, {1e3 * max(seconds):.0f} ms, {gave_up} gave up"
        show(Result(f"{kind}, 500 nodes", measured, max(seconds) / plain))


def reoptimization() -> None:
    for name, start in (("nsf", 1_050), ("europe22", 2_900)):
        for policy in (lbag.Adaptive(), lbag.LR()):
            never = Scenario(
                lbag.load_network(name),
                TrafficModel(start),
                SIMULATED_REQUESTS,
                seed=1,
                policy=policy,
                target_tbp=0.01,
            )
            with TemporaryDirectory() as folder:
                runs = Sweep(Path(folder)).run(
                    [replace(never, reoptimize_every=1), never], lambda _: None
                )
            moved, still = (run["load"] for run in runs)
            measured = (
                f"{moved:,.0f}, {still:,.0f}; {runs[0]['moves'] / SIMULATED_REQUESTS:.2f} moves"
            )
            show(
                Result(
                    f"Erlangs re-optimized / not, {name}, {policy.name}", measured, moved / still
                )
            )


if __name__ == "__main__":
    print_header()
    restoration()
    hard_requests()
    reoptimization()
