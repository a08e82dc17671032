"""The load carried at 1% TBP with scarce transceivers: `python -m benchmarks.flex_capacity`."""

from pathlib import Path
from tempfile import TemporaryDirectory

import lbag
from benchmarks.networks import flex_germany
from benchmarks.report import Result, print_header, show
from lbag.simulation.scenario import Scenario
from lbag.simulation.sweep import Sweep
from lbag_client.traffic import TrafficModel

REQUESTS = 20_000
RATES = 8, 32, 80  # 10, 40 and 100 Gb/s.


def main() -> None:
    network = flex_germany(transceivers=8)
    # The paper's policies take the narrowest mode, so LR is also given only the fastest.
    fastest_only = network.model_copy(update={"modes": network.modes[-1:]})
    cases = {
        "adaptive": (network, lbag.Adaptive(), 1_000),
        "LPH": (network, lbag.LPH(), 100),
        "LR": (network, lbag.LR(), 100),
        "LR, with only the 400G mode": (fastest_only, lbag.LR(), 500),
    }
    scenarios = [
        Scenario(document, TrafficModel(start, RATES), REQUESTS, None, 1, policy, target_tbp=0.01)
        for document, policy, start in cases.values()
    ]
    with TemporaryDirectory() as folder:
        rows = Sweep(Path(folder)).run(scenarios, lambda done: None)
    print_header()
    print("Erlangs; then adaptive's load against each")
    for name, row in zip(cases, rows, strict=True):
        show(Result(name, f"{row['load']:,.0f}", rows[0]["load"] / row["load"]))


if __name__ == "__main__":
    main()
