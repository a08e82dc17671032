"""The experiments behind the paper's Figures 10 to 16."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from lbag.formats.networks.loading import load_network
from lbag.grooming.policies import LPH, LR, LVH
from lbag.grooming.searches import CGSP, Exact, Layered
from lbag.simulation.scenario import Scenario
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
