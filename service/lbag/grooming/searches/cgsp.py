"""The paper's constrained grooming shortest path (Figure 8).

It is read with three repairs: RELAX line 9 intersects with W_a(u, v); an improved virtual node is
queued; and under DPP a path equal to a stored one in cost and wavelengths is dropped too.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from heapq import heappop, heappush
from itertools import count
from operator import attrgetter

from lbag.errors import InvalidInput
from lbag.grooming.bounds import Bounds
from lbag.grooming.graph import AuxiliaryGraph, Route
from lbag.grooming.searches.base import Algorithm, Trail, legs_of
from lbag.grooming.weights import Weights
from lbag.network.wavelengths import WavelengthSet
from lbag_client.models._requests import MAX_K


@dataclass(frozen=True)
class CGSP(Algorithm):
    """Dijkstra with up to `k` paths at each physical node, and no node visited twice.

    With `dpp`, a path is pruned when another costs no more and has all of its wavelengths.
    """

    k: int = 3
    dpp: bool = True

    name = "cgsp"
    optimal = False

    def __post_init__(self) -> None:
        if not isinstance(self.k, int) or not 1 <= self.k <= MAX_K:
            raise InvalidInput("k", f"must be a whole number from 1 to {MAX_K}, not {self.k!r}")

    def find(
        self,
        graph: AuxiliaryGraph,
        weights: Weights,
        bounds: Bounds | None,
        source: int,
        destination: int,
        bandwidth: int,
    ) -> Route | None:
        search = _Search(self, graph, weights, bandwidth)
        search.relax(_Label(source, 0, 0, 1 << source, None))
        for label in search.shortest_first():
            if label.vertex == destination:
                return label.weight, legs_of(label.trail)
            search.extend(label)
        return None


@dataclass(slots=True, eq=False)
class _Label:
    """A stored path. Virtual node i is vertex i, and physical node i is vertex N + i."""

    vertex: int
    weight: int
    wavelengths: WavelengthSet
    visited: int  # A bit set of vertices.
    trail: Trail
    stored: bool = True

    def dominates(self, other: "_Label") -> bool:
        return self.weight <= other.weight and not other.wavelengths & ~self.wavelengths


class _Search:
    def __init__(
        self, options: CGSP, graph: AuxiliaryGraph, weights: Weights, bandwidth: int
    ) -> None:
        self._options = options
        self._graph = graph
        self._weights = weights
        self._bandwidth = bandwidth
        self._physical = graph.node_count
        self._stored: defaultdict[int, list[_Label]] = defaultdict(list)
        self._settled: Counter[int] = Counter()  # The paper's spc.
        self._black = 0  # A bit set of the vertices that have all their paths.
        self._queue: list[tuple[int, int, _Label]] = []
        self._order = count()

    def _room_at(self, vertex: int) -> int:
        return self._options.k if vertex >= self._physical else 1

    def shortest_first(self) -> Iterator[_Label]:
        """CGSP lines 3 to 12."""
        while self._queue:
            _, _, label = heappop(self._queue)
            if label.stored and not self._black >> label.vertex & 1:
                self._settled[label.vertex] += 1
                if self._settled[label.vertex] == self._room_at(label.vertex):
                    self._black |= 1 << label.vertex
                yield label

    def extend(self, label: _Label) -> None:
        """CGSP lines 13 to 15."""
        closed = label.visited | self._black
        for vertex, weight, wavelengths, trail in self._usable_edges(label):
            if not closed >> vertex & 1:
                visited = label.visited | 1 << vertex
                self.relax(_Label(vertex, label.weight + weight, wavelengths, visited, trail))

    def _usable_edges(self, label: _Label) -> Iterator[tuple[int, int, WavelengthSet, Trail]]:
        graph, weights, trail = self._graph, self._weights, label.trail
        if label.vertex < self._physical:
            node = label.vertex
            for lightpath in graph.lightpaths_from[node]:
                if lightpath.free >= self._bandwidth:
                    yield lightpath.head, weights.lightpath(lightpath), 0, (trail, lightpath)
            if graph.free_transmitters[node]:
                yield self._physical + node, weights.transmitter[node], graph.spectrum, trail
            return
        node = label.vertex - self._physical
        if graph.free_receivers[node]:
            yield node, weights.receiver[node], 0, (trail, None)
        convert = graph.converters[node]
        leaving = convert(label.wavelengths) if convert else label.wavelengths
        for bundle, head, weight in weights.bundles_from[node]:
            if onward := leaving & bundle.free:
                yield self._physical + head, weight, onward, (trail, bundle)

    def relax(self, label: _Label) -> None:
        """RELAX. A virtual node is the case of one path with no wavelengths."""
        stored = self._stored[label.vertex]
        if self._options.dpp and stored:
            if any(other.dominates(label) for other in stored):
                return
            for other in stored:
                other.stored = not label.dominates(other)
            stored[:] = [other for other in stored if other.stored]
        if len(stored) == self._room_at(label.vertex):
            longest = max(reversed(stored), key=attrgetter("weight"))
            if longest.weight <= label.weight:
                return
            longest.stored = False
            stored.remove(longest)
        stored.append(label)
        heappush(self._queue, (label.weight, next(self._order), label))
