"""The experiments behind the paper's Figures 10 to 16."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

from lbag.formats.networks import load_network
from lbag.grooming.policies import LPH, LR, LVH
from lbag.grooming.searches import CGSP, Exact, Layered
from lbag.simulation.curves import curves_of, search_name, where
from lbag.simulation.plots import Chart
from lbag.simulation.scenario import Row, Scenario
from lbag_client.traffic import TrafficModel

REQUESTS, QUICK_REQUESTS = 300_000, 5_000
_WARMUP = 15_000
_SEED = 1

# The paper's text does not give its loads. These take LR from about 1% blocking to about 10%.
LOADS = {"nsf": (700, 900, 1100), "europe22": (2300, 2550, 2800)}
# Figure 16 varies the wavelengths at one load, beside each network's own count.
WAVELENGTHS = (16, 24, 40, 64)
WAVELENGTHS_AT_LOAD = {"nsf": 900, "europe22": 2550}
# The k at which the paper finds CGSP as good as the layered graph.
ENOUGH_K = {"nsf": 3, "europe22": 5}


def scenarios(requests: int, networks: Sequence[str]) -> Iterator[Scenario]:
    searches = [
        *(CGSP(k, dpp=False) for k in (1, 2, 3, 4, 5)),
        *(CGSP(k, dpp=True) for k in (1, 2, 3, 5)),
        Layered(),
        Exact(),
    ]
    warmup = _WARMUP if requests >= REQUESTS else None
    for name in networks:
        network = load_network(name)
        for load in LOADS[name]:
            base = Scenario(network, TrafficModel(load), requests, warmup, _SEED, LR())
            yield from (replace(base, algorithm=search) for search in searches)
            yield from (replace(base, policy=p, algorithm=CGSP(3)) for p in (LPH(), LVH()))
            if load == WAVELENGTHS_AT_LOAD[name]:
                yield from (
                    replace(
                        base,
                        network=network.model_copy(update={"wavelengths": count}),
                        algorithm=search,
                    )
                    for count in WAVELENGTHS
                    if count != network.wavelengths
                    for search in (CGSP(ENOUGH_K[name]), Layered(), Exact())
                )


class Results:
    """One network's rows, by experiment."""

    def __init__(self, network: str, rows: Sequence[Row]) -> None:
        self.network = network
        rows = [
            r | {"microseconds": 1e6 / r["requests_per_second"]}
            for r in where(rows, network=network)
        ]
        usual = where(rows, wavelengths=load_network(network).wavelengths)
        unit = {r["load"]: r["microseconds"] for r in where(usual, k=1, dpp=False)}
        self.policies = where(usual, k=3, dpp=True)
        self.searches = [
            row | {"relative_time": row["microseconds"] / unit[row["load"]]}
            for row in where(usual, policy="lr")
        ]
        self.wavelengths = [
            row
            for row in where(rows, policy="lr", load=WAVELENGTHS_AT_LOAD[network])
            if (row["k"], row["dpp"]) in ((None, None), (ENOUGH_K[network], True))
        ]

    def cgsp(self, ks: Sequence[int], dpp: bool) -> list[Row]:
        return [row for row in where(self.searches, dpp=dpp) if row["k"] in ks]

    def against_layered(self) -> list[Row]:
        return self.cgsp((1, 2, 3, 5), dpp=True) + where(self.searches, k=None)

    def with_and_without_dpp(self) -> list[Row]:
        return self.cgsp((1, 2, 3, 5), dpp=False) + self.cgsp((2, 3, 5), dpp=True)


def figures(results: Sequence[Results]) -> dict[int, Chart]:
    """By the paper's numbers."""

    def chart(
        y: str,
        rows: Callable[[Results], list[Row]],
        name: Callable[[Row], str] = search_name,
        x: str = "load",
    ) -> Chart:
        return Chart(x, y, {one.network: curves_of(rows(one), x, name) for one in results})

    return {
        10: chart("tbp", lambda one: one.policies, lambda row: row["policy"].upper()),
        11: chart("tbp", lambda one: one.cgsp(range(1, 6), dpp=False)),
        12: chart("tbp", Results.with_and_without_dpp),
        13: chart("relative_time", Results.with_and_without_dpp),
        14: chart("tbp", Results.against_layered),
        15: chart("microseconds", Results.against_layered),
        16: chart(
            "microseconds", lambda one: one.wavelengths, lambda row: row["algorithm"], "wavelengths"
        ),
    }
