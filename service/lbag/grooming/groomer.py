"""From a request to a path: the SAG-LB method (section IV-C)."""

from collections.abc import Callable
from functools import cached_property
from random import Random
from typing import TypeAlias

from lbag.errors import InvalidInput
from lbag.grooming.adaptive import (
    Adaptive,
    AdaptiveBounds,
    AdaptiveWeights,
    AdaptiveWithoutGrooming,
)
from lbag.grooming.assignment import Chooser, asking, heuristics
from lbag.grooming.continuity import segments_apart, segments_of
from lbag.grooming.graph import AuxiliaryGraph
from lbag.grooming.lower_bounds import Bounds
from lbag.grooming.path import Path, Segment
from lbag.grooming.plain_request import PlainRequest
from lbag.grooming.policies import Policy, weighs_lightpaths
from lbag.grooming.searches import Query
from lbag.grooming.weights import Weights, cost_of
from lbag.network.lightpath import Lightpath
from lbag.network.network import Network

_KEPT_POLICIES = 6  # Callers choose alpha, so there is no end to the policies that they may name.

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

    def find(self, request: PlainRequest) -> Path | None:
        return self.answer(request, self.query(request))

    def query(self, request: PlainRequest) -> Query:
        """A checked request. It can be answered again and again if its weights are kept."""
        source, destination = request.check_on(self.network)
        weights, bounds = self.pricing(request.policy)
        return Query(source.index, destination.index, request.bandwidth, weights, bounds)

    def answer(
        self, request: PlainRequest, query: Query, graph: AuxiliaryGraph | None = None
    ) -> Path | None:
        """None if the search finds no route, or one that needs the same channel twice."""
        route = request.algorithm.find(graph or self.graph, query)
        if route is None:
            return None
        weight, legs = route
        optimal, first = request.algorithm.optimal, legs[0]
        if type(first) is Lightpath and len(legs) == 1 and first.tail == query.source:  # Most are.
            return Path(cost_of(weight), optimal, [Segment(first, False, first.hops, first.mode)])
        # A best route never needs a channel twice: see `Exact`.
        assign = segments_apart if optimal else segments_of
        segments = assign(query.source, legs, self.heuristic(request))
        return Path(cost_of(weight), optimal, segments) if segments else None

    def heuristic(self, request: PlainRequest) -> Chooser:
        assignment = request.assignment
        if isinstance(assignment, str) and assignment != "random":
            return self._heuristics[assignment]
        self._random.seed(self._seed())
        if isinstance(assignment, str):
            return self._heuristics[assignment]
        return asking(assignment, self.network, self._random)

    def keeps_weights_of(self, policy: Policy) -> bool:
        return policy.static or type(policy) is Adaptive

    def pricing(self, policy: Policy, grooming: bool = True) -> Pricing:
        """A policy's weights as they are now, and its bounds if it has any."""
        if type(policy) is Adaptive:
            return self._adaptive if grooming else self._adaptive_without_grooming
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
        floor, _ = self.pricing(Adaptive().lower_bound())
        return AdaptiveWeights(self.network, Adaptive()), AdaptiveBounds(self.network, floor)

    @cached_property
    def _adaptive_without_grooming(self) -> Pricing:
        weights = AdaptiveWeights(self.network, AdaptiveWithoutGrooming())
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
