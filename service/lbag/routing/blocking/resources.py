"""What the network lacks for a plain request: a route, wavelengths, converters or transceivers."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from itertools import pairwise

from lbag.errors import Blocked, listed
from lbag.grooming.graph import AuxiliaryGraph
from lbag.grooming.groomer import Groomer
from lbag.grooming.plain_request import PlainRequest
from lbag.grooming.policies import Policy
from lbag.grooming.searches import Algorithm, Exact, Query
from lbag.grooming.weights import Weights
from lbag.network.conversion import FullConversion
from lbag.network.equipment import Bundle, Node
from lbag.network.network import Network


def lacking_resources(groomer: Groomer, request: PlainRequest) -> Blocked:
    """Why the groomer found no path for this request."""
    ends = request.check_on(groomer.network)
    return _Diagnosis(
        groomer.network, groomer.graph, request.algorithm, *ends, request.bandwidth
    ).explain()


class _FewestMissing(Policy):
    """Prefers the path that needs the fewest transceivers that are not there."""

    def transmitter(self, node: Node) -> float:
        return not node.free_transmitters

    def receiver(self, node: Node) -> float:
        return not node.free_receivers

    def lightpath(self, lightpath: object) -> float:
        return 0


@dataclass(frozen=True)
class _Diagnosis:
    """A request that `algorithm` found no path for."""

    network: Network
    graph: AuxiliaryGraph
    algorithm: Algorithm
    source: Node
    destination: Node
    bandwidth: int

    def explain(self) -> Blocked:
        """The first reason that holds, with the nodes and links to blame."""
        if not self.network.connects(self.source.id, self.destination.id):
            return self._no_route()

        if not self.algorithm.optimal and (missed := self._new_lightpaths(self.graph)) is not None:
            cause = f"{self.algorithm.name!r} missed a path that 'exact' would find"
            return self._blocked("search_limit", cause, bundles=(b for leg in missed for b in leg))

        supplied = self._reachable(self._not_full)
        if self.destination.index not in supplied:
            return self._full_cut(supplied)

        node_count = self.graph.node_count
        full_conversion = [FullConversion(self.graph.spectrum).forward] * node_count
        converting = replace(self.graph, converters=full_conversion)
        if legs := self._new_lightpaths(converting):
            nodes, bundles = _breaks_in_continuity(legs)
            cause = f"no free wavelength continues through {_listed(nodes)}"
            return self._blocked("wavelength_continuity", cause, nodes, bundles)

        one_each = [1] * node_count
        equipped = replace(self.graph, free_transmitters=one_each, free_receivers=one_each)
        if legs := self._new_lightpaths(equipped):
            nodes, cause = _missing_transceivers(legs)
            return self._blocked("transceivers", cause, nodes)

        # No cut is full, yet neither converters nor transceivers alone would do: blame both.
        legs = self._new_lightpaths(replace(equipped, converters=full_conversion)) or []
        nodes, bundles = _breaks_in_continuity(legs)
        short, shortage = _missing_transceivers(legs)
        cause = f"no free wavelength continues through {_listed(nodes)}, and {shortage}"
        return self._blocked("wavelengths", cause, nodes + short, bundles)

    def _new_lightpaths(self, graph: AuxiliaryGraph) -> list[list[Bundle]] | None:
        """What a path through `graph` would set up, or None if there is no path."""
        weights = Weights(self.network, _FewestMissing())
        query = Query(self.source.index, self.destination.index, self.bandwidth, weights)
        route = Exact().find(graph, query)
        return None if route is None else [leg for leg in route[1] if isinstance(leg, list)]

    def _no_route(self) -> Blocked:
        ends = [self.source, self.destination]
        near_side = self._reachable(self._linked)
        cut = [b for b in self._cut(near_side) if b.down]
        if down := [node for node in ends if node.down]:
            return self._blocked("no_route", f"node {_listed(down)} is down", down)
        if not cut:
            return self._blocked("no_route", "no links lead there", ends)
        nodes, links = [b.target for b in cut if b.target.down], [b for b in cut if b.link.down]
        names = [node.id for node in nodes] + [bundle.link.id for bundle in links]
        cause = f"no links that are up lead there; down: {listed(list(dict.fromkeys(names)))}"
        return self._blocked("no_route", cause, nodes, links)

    def _linked(self, node: int) -> list[int]:
        return [b.target.index for b in self.network.bundles_from[node] if not b.down]

    def _not_full(self, node: int) -> list[int]:
        """The nodes one free wavelength, or one lightpath with room, away."""
        lightpaths = self.network.lightpaths_from[node]
        groomed = [lightpath.head for lightpath in lightpaths if lightpath.free >= self.bandwidth]
        return groomed + [b.target.index for b in self.network.bundles_from[node] if b.free]

    def _reachable(self, neighbors: Callable[[int], list[int]]) -> set[int]:
        reached, frontier = {self.source.index}, [self.source.index]
        while frontier and self.destination.index not in reached:
            found = set(neighbors(frontier.pop())) - reached
            reached |= found
            frontier += found
        return reached

    def _full_cut(self, near_side: set[int]) -> Blocked:
        cut = [bundle for bundle in self._cut(near_side) if not bundle.down]
        cause = f"no wavelength is free on {listed([bundle.link.id for bundle in cut])}"
        return self._blocked("wavelengths", cause, bundles=cut)

    def _cut(self, near_side: set[int]) -> list[Bundle]:
        """The links out of `near_side`, save those into dead ends."""
        into: dict[int, list[Bundle]] = {}
        for bundle in self.network.bundles:
            into.setdefault(bundle.target.index, []).append(bundle)
        cut: list[Bundle] = []
        far_side, frontier = {self.destination.index}, [self.destination.index]
        while frontier:
            for bundle in into.get(frontier.pop(), ()):
                tail = bundle.source.index
                if tail in near_side:
                    cut.append(bundle)
                elif tail not in far_side:
                    far_side.add(tail)
                    frontier.append(tail)
        return sorted(cut, key=lambda bundle: bundle.index)

    def _blocked(
        self, reason: str, cause: str, nodes: Iterable[Node] = (), bundles: Iterable[Bundle] = ()
    ) -> Blocked:
        return Blocked(
            reason,
            f"no path from {self.source.id!r} to {self.destination.id!r}: {cause}",
            list(dict.fromkeys(node.id for node in nodes)),
            list(dict.fromkeys(bundle.link.id for bundle in bundles)),
        )


def _breaks_in_continuity(legs: list[list[Bundle]]) -> tuple[list[Node], list[Bundle]]:
    """The nodes where these lightpaths need a converter, and the bundles on either side."""
    nodes: list[Node] = []
    bundles: list[Bundle] = []
    for leg in legs:
        wavelengths = leg[0].free
        for before, after in pairwise(leg):
            wavelengths = after.source.conversion.forward(wavelengths) & after.free
            if not wavelengths:
                nodes.append(after.source)
                bundles += before, after
                wavelengths = after.free
    return nodes, bundles


def _missing_transceivers(legs: list[list[Bundle]]) -> tuple[list[Node], str]:
    mute = [leg[0].source for leg in legs if not leg[0].source.free_transmitters]
    deaf = [leg[-1].target for leg in legs if not leg[-1].target.free_receivers]
    shortages = [
        f"no {kind} is free at {_listed(nodes)}"
        for kind, nodes in (("transmitter", mute), ("receiver", deaf))
        if nodes
    ]
    return mute + deaf, ", and ".join(shortages)


def _listed(nodes: list[Node]) -> str:
    return listed([node.id for node in nodes])
