"""The experiments behind the paper's Figures 10 to 16."""

from collections.abc import Iterator, Sequence
from itertools import product
from math import ceil

from lbag.formats.networks.loading import load_network
from lbag.grooming.policies import LPH, LR, LVH
from lbag.grooming.searches import CGSP, Exact, Layered
from lbag.simulation.paper.labels import CountedScenario
from lbag.simulation.scenario import Scenario
from lbag_client.models import NetworkDocument
from lbag_client.traffic import TrafficModel

# Together, the paper's 300,000 requests for each point.
SEEDS = (1, 2, 3, 4, 5)
REQUESTS, QUICK_REQUESTS = 60_000, 5_000

# The paper's text does not give its loads. These take LR from under 1% blocking to 11%, and to 6%.
LOADS = {"nsf": (700, 900, 1100), "europe22": (2300, 2550, 2800)}
# Figure 16 varies the wavelengths at one load. It shows only times, which settle in a short run.
WAVELENGTHS = (16, 24, 40, 64)
WAVELENGTHS_AT_LOAD = {"nsf": 900, "europe22": 2550}
_SHARE_FOR_TIMES = 1 / 6
# The k at which the paper finds CGSP as good as the layered graph.
ENOUGH_K = {"nsf": 3, "europe22": 5}

_CGSPS = [*(CGSP(k, dpp=False) for k in (1, 2, 3, 4, 5)), *(CGSP(k) for k in (1, 2, 3, 5))]


def scenarios(requests: int, networks: Sequence[str], seeds: Sequence[int]) -> Iterator[Scenario]:
    """Seed by seed, so that a drift in the machine's speed falls on all searches alike."""
    for seed, network in product(seeds, map(load_network, networks)):
        yield from _by_load(network, requests, seed)
        yield from _by_wavelengths(network, ceil(requests * _SHARE_FOR_TIMES), seed)


def _by_load(network: NetworkDocument, requests: int, seed: int) -> Iterator[Scenario]:
    """Figures 10 to 15."""
    for load in LOADS[network.name]:
        run = network, TrafficModel(load), requests, None, seed
        yield from (CountedScenario(*run, LR(), search) for search in _CGSPS)
        yield from (Scenario(*run, LR(), search) for search in (Layered(), Exact()))
        yield from (Scenario(*run, policy, CGSP(3)) for policy in (LPH(), LVH()))


def _by_wavelengths(network: NetworkDocument, requests: int, seed: int) -> Iterator[Scenario]:
    """Figure 16."""
    traffic = TrafficModel(WAVELENGTHS_AT_LOAD[network.name])
    for count, search in product(WAVELENGTHS, (CGSP(ENOUGH_K[network.name]), Layered(), Exact())):
        equipped = network.model_copy(update={"wavelengths": count})
        yield Scenario(equipped, traffic, requests, None, seed, LR(), search)
