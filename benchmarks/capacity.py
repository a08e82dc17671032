"""The load that each policy carries at 1% TBP: `python -m benchmarks.capacity`."""

from pathlib import Path
from tempfile import TemporaryDirectory

import lbag
from benchmarks.networks import from_topohub
from benchmarks.report import Result, print_header, show
from lbag.simulation.scenario import Scenario
from lbag.simulation.sweep import Sweep
from lbag_client.traffic import TrafficModel

REQUESTS = 200_000
POLICIES = (lbag.LPH(), lbag.LVH(), lbag.LR(), lbag.Adaptive())


def main() -> None:
    # Each network, a load to start looking from, and the target for adaptive.
    cases = [
        (lbag.load_network("nsf"), 900, 1.2),
        (lbag.load_network("europe22"), 2400, 1.15),
        (from_topohub("sndlib/geant", 24, 36), 1500, 1.5),
        (from_topohub("sndlib/germany50", 40, 32), 2500, 1.5),
    ]
    print_header()
    print("Erlangs under LPH, LVH, LR and adaptive; then adaptive against the best of the others")
    for network, start, target in cases:
        scenarios = [
            Scenario(network, TrafficModel(start), REQUESTS, seed=1, policy=policy, target_tbp=0.01)
            for policy in POLICIES
        ]
        with TemporaryDirectory() as folder:
            slowest_first = scenarios[::-1]
            rows = Sweep(Path(folder)).run(slowest_first, lambda done: None)[::-1]
        *others, adaptive = loads = [row["load"] for row in rows]
        measured = " ".join(f"{load:,.0f}" for load in loads)
        show(Result(network.name, measured, adaptive / max(others), at_least=target))
        for row in rows:
            by_rate = ", ".join(f"{row[f'blocking_{rate}']:.3%}" for rate in (1, 4, 16))
            print(f"  {row['policy']:<9} blocks {by_rate} of rates 1, 4, 16", flush=True)


if __name__ == "__main__":
    main()
