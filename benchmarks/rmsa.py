"""Six published flex-grid cases: `python -m benchmarks.rmsa XLRON_TOPOLOGY_FOLDER`.

Each request is one new lightpath, with no grooming and no regeneration, as the papers have it.
"""

import argparse
from heapq import heappop, heappush
from itertools import islice, pairwise
from math import inf, log
from pathlib import Path
from tempfile import TemporaryDirectory

import networkx as nx

import lbag
from benchmarks.report import Result, print_header, show
from benchmarks.rmsa_cases import CASES, Case
from lbag.simulation.scenario import Row, Scenario
from lbag.simulation.sweep import Sweep

TARGET_BLOCKING = 0.001
LOADS = 1.03, 1.10  # Times the best published one.
WARMUP = 3_000
BASELINE_REQUESTS = 100_000


def five_shortest_first_fit(case: Case, network: lbag.NetworkDocument) -> float:
    """The papers' baseline, with none of the engine's code. Gives the share of requests blocked."""
    graph = nx.Graph((link.source, link.target, {"km": link.length_km}) for link in network.links)
    name = frozenset if network.duplex else tuple
    lit = {name(way): 0 for way in graph.to_directed().edges}
    routes, departures, blocked = {}, [], 0
    arrivals = case.traffic(case.baseline_load).arrivals(list(graph), seed=1)
    for number, arrival in enumerate(islice(arrivals, WARMUP + BASELINE_REQUESTS)):
        while departures and departures[0][0] <= arrival.time:
            _, _, links, slots = heappop(departures)
            for link in links:
                lit[link] ^= slots
        if (ends := (arrival.source, arrival.destination)) not in routes:
            paths = islice(nx.shortest_simple_paths(graph, *ends, "km"), 5)
            routes[ends] = [
                (nx.path_weight(graph, p, "km"), [*map(name, pairwise(p))]) for p in paths
            ]
        for km, links in routes[ends]:
            width = min(
                mode.width
                for mode in network.modes
                if mode.gbps >= arrival.bandwidth and km <= (mode.reach_km or inf)
            )
            taken = 0
            for link in links:
                taken |= lit[link]
            runs = ((1 << width) - 1 << first for first in range(case.slots - width + 1))
            if slots := next((run for run in runs if not run & taken), 0):
                for link in links:
                    lit[link] |= slots
                heappush(departures, (arrival.time + arrival.holding_time, number, links, slots))
                break
        else:
            blocked += number >= WARMUP
    return blocked / BASELINE_REQUESTS


def blocking(rows: list[Row]) -> float:
    return sum(row["blocked"] for row in rows) / sum(row["requests"] for row in rows)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("topologies", type=Path)
    parser.add_argument("--requests", type=int, default=50_000, help="for each seed and load")
    parser.add_argument("--seeds", type=int, default=4)
    parser.add_argument("--workers", type=int)
    parser.add_argument("--out", type=Path, help="a folder in which to keep the runs, and resume")
    options = parser.parse_args()
    networks = {case: case.network(options.topologies) for case in CASES}

    print_header()
    print("5-SP-FF: our blocking and the published one, and their ratio")
    for case, network in networks.items():
        ours, published = five_shortest_first_fit(case, network), case.baseline_blocking
        measured = f"{ours:.2%}, {published:.2%}"
        show(Result(f"{case.name}, {case.baseline_load} Erlangs", measured, ours / published))

    print(f"\nBlocking at {LOADS[0]} and {LOADS[1]} times the best published load; Erlangs at 0.1%")
    with TemporaryDirectory() as scratch:
        for case, network in networks.items():
            scenarios = [
                Scenario(
                    network,
                    case.traffic(factor * case.best_published_load),
                    options.requests,
                    WARMUP,
                    seed,
                    grooming=False,
                    max_lightpaths=1,
                )
                for factor in LOADS
                for seed in range(1, options.seeds + 1)
            ]
            rows = Sweep(options.out or Path(scratch), options.workers).run(
                scenarios, lambda _: None
            )
            low, high = blocking(rows[: options.seeds]), blocking(rows[options.seeds :])
            # Over so short a range, the logarithm of the blocking is nearly straight.
            factor = LOADS[0] + (LOADS[1] - LOADS[0]) * log(TARGET_BLOCKING / low) / log(high / low)
            measured = f"{low:.3%}, {high:.3%}; {factor * case.best_published_load:.0f}"
            what = f"{case.name}, against {case.best_published_load}"
            show(Result(what, measured, factor, at_least=1.03))


if __name__ == "__main__":
    main()
