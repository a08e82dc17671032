"""From a request to a path: the SAG-LB method (section IV-C)."""

from random import Random
from typing import TypeAlias

from lbag.errors import Blocked, InvalidInput
from lbag.grooming.assignment import heuristics
from lbag.grooming.blocking import Diagnosis
from lbag.grooming.bounds import Bounds
from lbag.grooming.continuity import assign
from lbag.grooming.graph import AuxiliaryGraph
from lbag.grooming.path import Path, Segment
from lbag.grooming.policies import Policy, weighs_lightpaths
from lbag.grooming.request import Request
from lbag.grooming.searches import Algorithm
from lbag.grooming.weights import Weights, cost_of
from lbag.network.equipment import Node
from lbag.network.network import Network

_KEPT_POLICIES = 6  # Callers choose alpha, so there is no end to the policies that they may name.

Pricing: TypeAlias = tuple[Weights, Bounds | None]


class Groomer:
    """Finds paths on one network, and keeps what can be reused from search to search."""

    def __init__(self, network: Network, random: Random) -> None:
        self._network = network
        self._graph = AuxiliaryGraph.of(network)
        self._heuristics = heuristics(network, random)
        self._kept: list[Pricing] = []

    def find(self, request: Request) -> Path | None:
        source, destination = self.check(request)
        weights, bounds = self.pricing(request.policy)
        route = request.algorithm.find(
            self._graph, weights, bounds, source.index, destination.index, request.bandwidth
        )
        if route is None:
            return None
        weight, legs = route
        choose = self._heuristics[request.assignment]
        segments = [
            Segment(None, True, assign(leg, choose))
            if isinstance(leg, list)
            else Segment(leg, False, leg.hops)
            for leg in legs
        ]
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

    def pricing(self, policy: Policy) -> Pricing:
        """A policy's weights as they are now, and its bounds if it has any."""
        for kept in self._kept:
            if kept[0].policy is policy or kept[0].policy == policy:
                return kept
        weights = Weights(self._network, policy)
        pricing = weights, self._bounds(weights)
        if policy.static:
            self._kept = [pricing, *self._kept][:_KEPT_POLICIES]
        return pricing

    def _bounds(self, weights: Weights) -> Bounds | None:
        floor = weights.policy.lower_bound()
        if floor is None:
            return None
        if not floor.static or weighs_lightpaths(floor):
            raise InvalidInput(
                "policy", "its lower bound must be static, and must not override `lightpath`"
            )
        return Bounds(self._network, weights) if floor is weights.policy else self.pricing(floor)[1]
