"""One job of a sweep: a simulation, or a search for the load at which a blocking is reached."""

from collections.abc import Callable
from dataclasses import asdict, dataclass, field, replace
from hashlib import sha256
from importlib.metadata import version
from math import ceil
from typing import Any, TypeAlias

from pydantic_core import to_json

from lbag.engine.defaults import usual_assignment
from lbag.engine.records.requests import describe_routing
from lbag.grooming.assignment import Assignment
from lbag.grooming.plain_request import DEFAULT_ALGORITHM, DEFAULT_POLICY
from lbag.grooming.policies import Policy
from lbag.grooming.searches import Algorithm
from lbag.simulation.load_search import load_at
from lbag.simulation.simulator import simulate
from lbag.simulation.statistics import SimulationReport
from lbag_client.models import NetworkDocument, Protection
from lbag_client.traffic import TrafficModel

FILLING_HOLDING_TIMES = 5  # After this long, an empty network is within 1% of its steady load.
_ROUTING_COLUMNS = ("policy", "alpha", "algorithm", "k", "dpp", "assignment")

Row: TypeAlias = dict[str, Any]
"""A job's settings and results, flat, as in the CSV."""


@dataclass(frozen=True)
class Scenario:
    """With a `target_tbp`, the traffic's load is only where the search starts."""

    network: NetworkDocument = field(repr=False)
    traffic: TrafficModel
    requests: int
    warmup: int | None = None  # None is long enough to fill the network.
    seed: int = 0
    policy: Policy = DEFAULT_POLICY
    algorithm: Algorithm = DEFAULT_ALGORITHM
    assignment: Assignment | None = None
    target_tbp: float | None = None
    reoptimize_every: float | None = None
    grooming: bool = True
    max_lightpaths: int | None = None
    protection: Protection = "none"
    code_digest: str = ""
    """Of the files that define a policy or assignment of the user's own."""

    def key(self) -> str:
        """The same only for scenarios that give the same result."""
        facts = version("lbag-pce"), self.network, self.traffic, self._settings(), self.code_digest
        return sha256(to_json(facts)).hexdigest()

    def run(self) -> Row:
        if self.target_tbp is None:
            return self._settings() | _flat(self.simulate())
        load = load_at(self.target_tbp, self.traffic.load, self._tbp_at)
        found = replace(self, traffic=replace(self.traffic, load=load))
        return found._settings() | _flat(found.simulate())

    def simulate(self, progress: Callable[[int], None] | None = None) -> SimulationReport:
        return simulate(
            self.network,
            self.traffic.arrivals([node.id for node in self.network.nodes], self.seed),
            requests=self.requests,
            warmup=self._warmup,
            policy=self.policy,
            algorithm=self.algorithm,
            assignment=self.assignment,
            grooming=self.grooming,
            max_lightpaths=self.max_lightpaths,
            protection=self.protection,
            reoptimize_every=self.reoptimize_every,
            progress=progress,
        )

    def _tbp_at(self, load: float, share_of_requests: float) -> float:
        requests = max(ceil(self.requests * share_of_requests), min(self.requests, 5_000))
        return (
            replace(self, traffic=replace(self.traffic, load=load), requests=requests)
            .simulate()
            .tbp
        )

    @property
    def _warmup(self) -> int:
        return (
            ceil(FILLING_HOLDING_TIMES * self.traffic.load) if self.warmup is None else self.warmup
        )

    def _settings(self) -> Row:
        assignment = self.assignment or usual_assignment(self.network)
        routing = describe_routing(self.policy, self.algorithm, assignment)
        return {
            "network": self.network.name,
            "wavelengths": self.network.wavelengths,
            **{name: routing.get(name) for name in _ROUTING_COLUMNS},
            **self._unusual_requirements(),
            "reoptimize_every": self.reoptimize_every,
            "target_tbp": self.target_tbp,
            "load": self.traffic.load,
            "seed": self.seed,
            "warmup": self._warmup,
            "requests": self.requests,
        }

    def _unusual_requirements(self) -> Row:
        """A column only where it is used, so that other tables keep theirs."""
        values = {
            name: getattr(self, name) for name in ("grooming", "max_lightpaths", "protection")
        }
        return {name: value for name, value in values.items() if value != getattr(Scenario, name)}


def _flat(report: SimulationReport) -> Row:
    row = asdict(report)
    by_rate = row.pop("by_rate")
    return row | {f"blocking_{rate}": of["blocking"] for rate, of in by_rate.items()}
