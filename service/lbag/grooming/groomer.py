"""From a request to a path: the SAG-LB method (section IV-C)."""

from collections.abc import Callable
from functools import cached_property
from random import Random
from typing import TypeAlias

from lbag.errors import Blocked, InvalidInput
from lbag.grooming.adaptive import Adaptive, AdaptiveWeights
from lbag.grooming.assignment import heuristics
from lbag.grooming.blocking import Diagnosis
from lbag.grooming.bounds import Bounds
from lbag.grooming.budget import Budgets
from lbag.grooming.continuity import assign
from lbag.grooming.graph import AuxiliaryGraph
from lbag.grooming.path import Path, Segment
from lbag.grooming.policies import Policy, weighs_lightpaths
from lbag.grooming.request import Request
from lbag.grooming.searches import Algorithm, Query
from lbag.grooming.weights import Weights, cost_of
from lbag.network.equipment import Node
from lbag.network.network import Network
from lbag.network.wavelengths import WavelengthSet
from lbag_client.models._requests import LAST_PRIORITY

_KEPT_POLICIES = 6  # Callers choose alpha, so there is no end to the policies that they may name.
_PRIORITIES = frozenset(range(LAST_PRIORITY + 1))

Pricing: TypeAlias = tuple[Weights, Bounds | None]


class Groomer:
    """Finds paths on one network, and keeps what can be reused from search to search.

    Each `random` assignment starts from `seed()`, so that computing a path changes no later one.
    """

    def __init__(self, network: Network, seed: Callable[[], int]) -> None:
        self.network = network
        self.graph = AuxiliaryGraph.of(network)
        self._seed, self._random = seed, Random()
        self._heuristics = heuristics(network, self._random)
        self._kept: list[Pricing] = []
        self._any_reach = network.document.max_reach_km is None
        self.budgets = Budgets(len(network.bundles))

    def is_plain(self, request: Request) -> bool:
        """Whether the paper's method is all that it needs. Any other goes to `planning`."""
        return (
            request.constraints is None
            and request.protection == "none"
            and not request.bidirectional
            and self._any_reach
        )

    def find(self, request: Request) -> Path | None:
        return self.answer(request, self.query(request))

    def query(self, request: Request) -> Query:
        """A checked request. It can be answered again and again if its weights are kept."""
        source, destination = self.check(request)
        return Query(
            source.index, destination.index, request.bandwidth, *self.pricing(request.policy)
        )

    def answer(
        self, request: Request, query: Query, graph: AuxiliaryGraph | None = None
    ) -> Path | None:
        route = request.algorithm.find(graph or self.graph, query)
        if route is None:
            return None
        weight, legs = route
        segments, choose = [], None
        for leg in legs:
            if isinstance(leg, list):
                choose = choose or self.heuristic(request)
                segments.append(Segment(None, True, assign(leg, choose)))
            else:
                segments.append(Segment(leg, False, leg.hops))
        return Path(cost_of(weight), request.algorithm.optimal, segments)

    def heuristic(self, request: Request) -> Callable[[WavelengthSet], int]:
        if request.assignment == "random":
            self._random.seed(self._seed())
        return self._heuristics[request.assignment]

    def explain(self, request: Request) -> Blocked:
        """Why `find` gave None."""
        ends = self.check(request)
        return Diagnosis(
            self.network, self.graph, request.algorithm, *ends, request.bandwidth
        ).explain()

    def check(self, request: Request) -> tuple[Node, Node]:
        """The two ends of a request that makes sense on this network."""
        network = self.network
        source = network.node(request.source, "source")
        destination = network.node(request.destination, "destination")
        if source is destination:
            raise InvalidInput("destination", f"{source.id!r} is the source too")
        if type(request.bandwidth) is not int or not 1 <= request.bandwidth <= network.capacity:
            raise InvalidInput(
                "bandwidth",
                f"must be a whole number from 1 to the capacity of a wavelength, "
                f"{network.capacity}, not {request.bandwidth!r}",
            )
        if request.assignment not in self._heuristics:
            known = ", ".join(map(repr, self._heuristics))
            raise InvalidInput("assignment", f"must be one of {known}, not {request.assignment!r}")
        if not isinstance(request.policy, Policy):
            raise InvalidInput("policy", f"must be an object such as LR(), not {request.policy!r}")
        if not isinstance(request.algorithm, Algorithm):
            raise InvalidInput(
                "algorithm", f"must be an object such as Exact(), not {request.algorithm!r}"
            )
        if request.protection not in ("none", "dedicated"):
            raise InvalidInput(
                "protection", f"must be 'none' or 'dedicated', not {request.protection!r}"
            )
        if request.diversity not in ("link", "node", "srlg"):
            raise InvalidInput(
                "diversity", f"must be 'link', 'node' or 'srlg', not {request.diversity!r}"
            )
        if request.restoration_priority not in _PRIORITIES:
            raise InvalidInput(
                "restoration_priority", f"must be a whole number from 0 to {LAST_PRIORITY}"
            )
        return source, destination

    def keeps_weights_of(self, policy: Policy) -> bool:
        return policy.static or type(policy) is Adaptive

    def pricing(self, policy: Policy) -> Pricing:
        """A policy's weights as they are now, and its bounds if it has any."""
        if type(policy) is Adaptive:
            return self._adaptive
        for kept in self._kept:
            if kept[0].policy is policy or kept[0].policy == policy:
                return kept
        weights = Weights(self.network, policy)
        pricing = weights, self._bounds(weights)
        if policy.static:
            self._kept = [pricing, *self._kept][:_KEPT_POLICIES]
        return pricing

    @cached_property
    def _adaptive(self) -> Pricing:
        weights = AdaptiveWeights(self.network)
        return weights, self._bounds(weights)

    def _bounds(self, weights: Weights) -> Bounds | None:
        floor = weights.policy.lower_bound()
        if floor is None:
            return None
        if not floor.static or weighs_lightpaths(floor):
            raise InvalidInput(
                "policy", "its lower bound must be static, and must not override `lightpath`"
            )
        return Bounds(self.network, weights) if floor is weights.policy else self.pricing(floor)[1]
