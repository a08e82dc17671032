"""The rows of the paper's sweep, sorted into its experiments."""

from collections.abc import Sequence

from lbag.formats.networks.loading import load_network
from lbag.simulation.curves import where
from lbag.simulation.paper.experiments import ENOUGH_K, WAVELENGTHS_AT_LOAD
from lbag.simulation.scenario import Row


class Results:
    """One network's rows, by experiment."""

    def __init__(self, network: str, rows: Sequence[Row]) -> None:
        self.network = network
        rows = [
            r | {"microseconds": 1e6 / r["requests_per_second"]}
            for r in where(rows, network=network)
        ]
        lengths = [row["requests"] for row in rows]  # The runs for Figure 16 are the short ones.
        usual = where(rows, requests=max(lengths), wavelengths=load_network(network).wavelengths)
        unit = {(r["load"], r["seed"]): r["microseconds"] for r in where(usual, k=1, dpp=False)}
        self.policies = where(usual, k=3, dpp=True)
        self.searches = [
            row | {"relative_time": row["microseconds"] / unit[row["load"], row["seed"]]}
            for row in where(usual, policy="lr")
        ]
        short = where(rows, requests=min(lengths), policy="lr", load=WAVELENGTHS_AT_LOAD[network])
        self.wavelengths = where(short, k=ENOUGH_K[network], dpp=True) + where(short, k=None)

    def cgsp(self, ks: Sequence[int], dpp: bool) -> list[Row]:
        return [row for row in where(self.searches, dpp=dpp) if row["k"] in ks]

    def against_layered(self) -> list[Row]:
        return self.cgsp((1, 2, 3, 5), dpp=True) + where(self.searches, k=None)

    def with_and_without_dpp(self) -> list[Row]:
        return self.cgsp((1, 2, 3, 5), dpp=False) + self.cgsp((2, 3, 5), dpp=True)
