"""One direction of a connection, as the constrained search walks it from source to destination.

The reverse direction of a bidirectional connection is walked against its flow, over the same links.
So its lightpaths start at receivers, and its wavelengths are converted backward.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import Literal, NamedTuple, TypeAlias

from lbag.grooming.graph import AuxiliaryGraph, Leg, NewLightpath
from lbag.grooming.searches.base import Trail, legs_of
from lbag.grooming.weights import Weights
from lbag.network.equipment import Bundle
from lbag.network.lightpath import Lightpath
from lbag.network.modes import Mode
from lbag.network.network import Network
from lbag.network.wavelengths import WavelengthSet
from lbag.routing.constrained.stages import Edge, Stages

Phase: TypeAlias = Literal["optical", "dropped", "electronic"] | tuple[Bundle, ...]
"""On a new lightpath; just off one; just off an existing one; or on one, with these hops to go."""


class Position(NamedTuple):
    """A length or count that nothing bounds stays 0, so that it tells no labels apart."""

    phase: Phase
    mode: Mode | None
    """Of the new lightpath that it is on."""
    wavelengths: WavelengthSet
    strain: int
    lightpaths: int
    trail: Trail


ANY: WavelengthSet = -1
START = Position("electronic", None, ANY, 0, 0, None)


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
        counts_lightpaths: bool,
    ) -> None:
        self._backward, self._counted = backward, int(counts_lightpaths)
        self._modes, self._weights, self._duplex = graph.modes, weights, graph.duplex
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
                self._add_ride(lightpath, node, weights)
        self._stages = stages
        self._ahead = stages.distances(self._edges(graph.node_count), 2 * stages.destination)

    def _add_ride(self, lightpath: Lightpath, start: int, weights: Weights) -> None:
        route = tuple([hop.bundle for hop in lightpath.hops_from(start)])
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
            for name, bundle, weight in self._fibers[node]:
                least = weight + self._extra(bundle, self._modes[0])
                yield 2 * node + 1, 2 * name.target.index + 1, least, (name,)
            for _, route, weight in self._rides[node]:
                yield 2 * node, 2 * route[-1].target.index, weight, route

    def _extra(self, bundle: Bundle, mode: Mode) -> int:
        return (mode.width - 1) * self._weights.extra_slot[bundle.index] if mode.width > 1 else 0

    def least_ahead(self, stage: int, node: int, phase: Phase) -> float | None:
        """What the rest would weigh with full conversion and no bounds. None if there is no way."""
        if not isinstance(phase, tuple):
            return self._ahead[stage].get(2 * node + (phase == "optical"))
        later = self._stages.after(stage, phase)
        return None if later is None else self._ahead[later].get(2 * phase[-1].target.index)

    def drop(self, node: int, at: Position) -> tuple[int, Position] | None:
        """End a new lightpath here."""
        if at.mode is None or not self._free_ends[node]:
            return None
        # A policy weighs a mode at the transmitter, which a backward walk comes to last.
        weight = self._end[node] + (self._weights.mode(node, at.mode) if self._backward else 0)
        return weight, Position("dropped", None, ANY, 0, at.lightpaths, (at.trail, at.mode))

    def hops(self, node: int, at: Position, taken: int) -> Iterator[tuple[Bundle, int, Position]]:
        """Each way to cross one more link. The other direction has `taken` transceivers here."""
        phase, mode, wavelengths, strain, count, trail = at
        if isinstance(phase, tuple):
            yield phase[0], 0, Position(phase[1:] or "electronic", None, ANY, 0, count, trail)
            return
        if mode:
            wavelengths, starts = self._convert[node](wavelengths), [(mode, 0)]
        else:
            count += self._counted
            for lightpath, route, weight in self._rides[node]:
                ridden = trail, lightpath
                yield (
                    route[0],
                    weight,
                    Position(route[1:] or "electronic", None, ANY, 0, count, ridden),
                )
            if self._free_starts[node] <= taken + (self._duplex and phase == "dropped"):
                return
            starts = [
                (
                    mode,
                    self._start[node] + (0 if self._backward else self._weights.mode(node, mode)),
                )
                for mode in self._modes
            ]
        for mode, start in starts:
            reach = mode.reach
            for name, bundle, weight in self._fibers[node]:
                onward = wavelengths & bundle.starts[mode.width]
                if onward and reach.allows(further := strain + reach.strains[bundle.index]):
                    position = Position("optical", mode, onward, further, count, (trail, bundle))
                    yield name, start + weight + self._extra(bundle, mode), position

    def legs(self, at: Position) -> Sequence[Leg]:
        legs = legs_of(at.trail)
        if self._backward:
            legs.reverse()
            for leg in legs:
                if isinstance(leg, NewLightpath):
                    leg.bundles.reverse()
        return legs
