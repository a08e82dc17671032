"""One direction of a connection, as the constrained search walks it from source to destination.

The reverse direction of a bidirectional connection is walked against its flow, over the same links.
So its lightpaths start at receivers, and its wavelengths are converted backward.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from math import inf
from typing import Literal, NamedTuple, TypeAlias

from lbag.grooming.graph import AuxiliaryGraph, Leg
from lbag.grooming.searches.base import Trail, legs_of
from lbag.grooming.weights import Weights
from lbag.network.equipment import Bundle
from lbag.network.lightpath import Lightpath
from lbag.network.network import LENGTH_SLACK_KM, Network
from lbag.network.wavelengths import WavelengthSet
from lbag.routing.constrained.stages import Edge, Stages

Mode: TypeAlias = Literal["optical", "dropped", "electronic"] | tuple[Bundle, ...]
"""On a new lightpath; just off one; just off an existing one; or on one, with these hops to go."""


class Position(NamedTuple):
    """A length or count that nothing bounds stays 0, so that it tells no labels apart."""

    mode: Mode
    wavelengths: WavelengthSet
    lit_km: float
    lightpaths: int
    trail: Trail


ANY: WavelengthSet = -1
START = Position("electronic", ANY, 0, 0, None)


class Direction:
    """Bundles are named by the one that runs toward the destination, whichever way is used."""

    def __init__(
        self,
        network: Network,
        graph: AuxiliaryGraph,
        weights: Weights,
        stages: Stages,
        *,
        backward: bool,
        reach_km: float | None,
        counts_lightpaths: bool,
    ) -> None:
        self._backward, self._counted = backward, int(counts_lightpaths)
        self._reach_km = inf if reach_km is None else reach_km + LENGTH_SLACK_KM
        ends = [
            (graph.free_transmitters, weights.transmitter),
            (graph.free_receivers, weights.receiver),
        ]
        (self._free_starts, self._start), (self._free_ends, self._end) = ends[
            :: -1 if backward else 1
        ]
        conversions = [node.conversion for node in network.nodes]
        self._convert = [c.backward if backward else c.forward for c in conversions]
        self.crossable: set[Bundle] = set()
        self._fibers: dict[int, list[tuple[Bundle, Bundle, int]]] = defaultdict(list)
        self._rides: dict[int, list[tuple[Lightpath, tuple[Bundle, ...], int]]] = defaultdict(list)
        for node in range(graph.node_count):
            for bundle, _, weight in weights.bundles_from[node]:
                if bundle.free and (name := bundle.opposite if backward else bundle):
                    self._fibers[name.source.index].append((name, bundle, weight))
                    self.crossable.add(name)
        for node in range(graph.node_count):
            for lightpath in graph.lightpaths_from[node]:
                self._add_ride(lightpath, weights)
        self._stages = stages
        self._ahead = stages.distances(self._edges(graph.node_count), 2 * stages.destination)

    def _add_ride(self, lightpath: Lightpath, weights: Weights) -> None:
        route = tuple([hop.bundle for hop in lightpath.hops])
        if self._backward:
            route = tuple([bundle.opposite for bundle in reversed(route) if bundle.opposite])
        if len(route) == len(lightpath.hops):
            weight = weights.lightpath(lightpath)
            self._rides[route[0].source.index].append((lightpath, route, weight))
            self.crossable.update(route)

    def _edges(self, node_count: int) -> Iterator[Edge]:
        """The auxiliary graph with no wavelengths. Node n is the vertices 2n and, lit, 2n + 1."""
        for node in range(node_count):
            if self._free_starts[node]:
                yield 2 * node, 2 * node + 1, self._start[node], ()
            if self._free_ends[node]:
                yield 2 * node + 1, 2 * node, self._end[node], ()
            for name, _, weight in self._fibers[node]:
                yield 2 * node + 1, 2 * name.target.index + 1, weight, (name,)
            for _, route, weight in self._rides[node]:
                yield 2 * node, 2 * route[-1].target.index, weight, route

    def least_ahead(self, stage: int, node: int, mode: Mode) -> float | None:
        """What the rest would weigh with full conversion and no bounds. None if there is no way."""
        if not isinstance(mode, tuple):
            return self._ahead[stage].get(2 * node + (mode == "optical"))
        later = self._stages.after(stage, mode)
        return None if later is None else self._ahead[later].get(2 * mode[-1].target.index)

    def drop(self, node: int, at: Position) -> tuple[int, Position] | None:
        """End a new lightpath here."""
        if at.mode != "optical" or not self._free_ends[node]:
            return None
        return self._end[node], Position("dropped", ANY, 0, at.lightpaths, (at.trail, None))

    def hops(self, node: int, at: Position, taken: int) -> Iterator[tuple[Bundle, int, Position]]:
        """Each way to cross one more link. The other direction has `taken` transceivers here."""
        mode, wavelengths, lit_km, count, trail = at
        if isinstance(mode, tuple):
            yield (
                mode[0],
                0,
                Position(mode[1:] or "electronic", ANY, 0, count, trail),
            )
            return
        start = 0
        if mode == "optical":
            wavelengths = self._convert[node](wavelengths)
        else:
            count += self._counted
            for lightpath, route, weight in self._rides[node]:
                position = Position(route[1:] or "electronic", ANY, 0, count, (trail, lightpath))
                yield route[0], weight, position
            if self._free_starts[node] <= taken:
                return
            start = self._start[node]
        for name, bundle, weight in self._fibers[node]:
            onward = wavelengths & bundle.free
            further = lit_km + bundle.length_km if self._reach_km < inf else 0
            if onward and further <= self._reach_km:
                yield (
                    name,
                    start + weight,
                    Position("optical", onward, further, count, (trail, bundle)),
                )

    def legs(self, at: Position) -> Sequence[Leg]:
        legs = legs_of(at.trail)
        if self._backward:
            return [leg[::-1] if isinstance(leg, list) else leg for leg in reversed(legs)]
        return legs
