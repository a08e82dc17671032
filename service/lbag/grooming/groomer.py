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
from lbag.grooming.continuity import assign
from lbag.grooming.graph import AuxiliaryGraph
from lbag.grooming.path import Path, Segment
from lbag.grooming.policies import Policy, weighs_lightpaths
from lbag.grooming.request import Request
from lbag.grooming.searches import Algorithm, Query
from lbag.grooming.weights import Weights, cost_of
from lbag.network.equipment import Node
from lbag.network.network import Network

_KEPT_POLICIES = 6  # Callers choose alpha, so there is no end to the policies that they may name.

Pricing: TypeAlias = tuple[Weights, Bounds | None]


class Groomer:
    """Finds paths on one network, and keeps what can be reused from search to search.

    Each `random` assignment starts from `seed()`, so that computing a path changes no later one.
    """

    def __init__(self, network: Network, seed: Callable[[], int]) -> None:
        self._network = network
        self._graph = AuxiliaryGraph.of(network)
        self._seed, self._random = seed, Random()
        self._heuristics = heuristics(network, self._random)
        self._kept: list[Pricing] = []

    def find(self, request: Request) -> Path | None:
        return self.answer(request, self.query(request))

    def query(self, request: Request) -> Query:
        """A checked request. It can be answered again and again if its weights are kept."""
        source, destination = self.check(request)
        return Query(
            source.index, destination.index, request.bandwidth, *self.pricing(request.policy)
        )

    def answer(self, request: Request, query: Query) -> Path | None:
        route = request.algorithm.find(self._graph, query)
        if route is None:
            return None
        weight, legs = route
        if request.assignment == "random":
            self._random.seed(self._seed())
        segments = []
        for leg in legs:
            if isinstance(leg, list):
                segments.append(
                    Segment(None, True, assign(leg, self._heuristics[request.assignment]))
                )
            else:
                segments.append(Segment(leg, False, leg.hops))
        return Path(cost_of(weight), request.algorithm.optimal, segments)

    def explain(self, request: Request) -> Blocked:
        """Why `find` gave None."""
        ends = self.check(request)
        return Diagnosis(
            self._network, self._graph, request.algorithm, *ends, request.bandwidth
        ).explain()

    def check(self, request: Request) -> tuple[Node, Node]:
        """The two ends of a request that makes sense on this network."""
        network = self._network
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
        weights = Weights(self._network, policy)
        pricing = weights, self._bounds(weights)
        if policy.static:
            self._kept = [pricing, *self._kept][:_KEPT_POLICIES]
        return pricing

    @cached_property
    def _adaptive(self) -> Pricing:
        weights = AdaptiveWeights(self._network)
        return weights, self._bounds(weights)

    def _bounds(self, weights: Weights) -> Bounds | None:
        floor = weights.policy.lower_bound()
        if floor is None:
            return None
        if not floor.static or weighs_lightpaths(floor):
            raise InvalidInput(
                "policy", "its lower bound must be static, and must not override `lightpath`"
            )
        return Bounds(self._network, weights) if floor is weights.policy else self.pricing(floor)[1]
