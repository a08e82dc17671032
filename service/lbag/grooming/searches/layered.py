"""The paper's baseline: Dijkstra on the layered auxiliary graph (Figure 3c)."""

from dataclasses import dataclass
from heapq import heappop, heappush

from lbag.errors import InvalidInput
from lbag.grooming.graph import AuxiliaryGraph, Route
from lbag.grooming.searches.base import Algorithm, Query, Trail, legs_of
from lbag.network.distances import UNREACHED
from lbag.network.wavelengths import members

MAX_VERTICES = 1_000_000


@dataclass(frozen=True)
class Layered(Algorithm):
    """One layer for each wavelength, plus the lightpath and access layers: 2N(W + 2) vertices.

    Every layer reads the one kept adjacency, and tests its own bit for a free wavelength. The edges
    inside a node weigh nothing, so they are followed at once: only a node's W input ports and one
    vertex for its electronic side ever go through the heap.
    """

    name = "layered"
    optimal = True

    def find(self, graph: AuxiliaryGraph, query: Query) -> Route | None:
        source, destination, bandwidth = query.source, query.destination, query.bandwidth
        weights = query.weights
        node_count, layer_count = graph.node_count, graph.spectrum.bit_length()
        _check_size(node_count, layer_count)
        converters, free_receivers = graph.converters, graph.free_receivers
        bundles_from, receiver = weights.bundles_from, weights.receiver
        # Vertex `layer * node_count + node`. Layer 0 is electronic; layer w + 1 is wavelength w.
        best = [UNREACHED] * (node_count * (layer_count + 1))
        trails: dict[int, Trail] = {source: None}
        open_outputs = [graph.spectrum] * node_count
        best[source] = 0
        queue = [(0, source)]

        while queue:
            weight, vertex = heappop(queue)
            if weight > best[vertex]:
                continue
            trail = trails[vertex]
            if vertex < node_count:
                if vertex == destination:
                    return weight, legs_of(trail)
                for lightpath in graph.lightpaths_from[vertex]:
                    if lightpath.free >= bandwidth:
                        if lightpath.weighed_by is not weights.stamp:
                            weights.lightpath(lightpath)
                        total, head = weight + lightpath.weight, lightpath.head
                        if total < best[head]:
                            best[head], trails[head] = total, (trail, lightpath)
                            heappush(queue, (total, head))
                if graph.free_transmitters[vertex]:
                    total = weight + weights.transmitter[vertex]
                    for port in range(vertex + node_count, len(best), node_count):
                        if total < best[port]:
                            best[port], trails[port] = total, trail
                            heappush(queue, (total, port))
                continue

            layer, node = divmod(vertex, node_count)
            if free_receivers[node] and (total := weight + receiver[node]) < best[node]:
                best[node], trails[node] = total, (trail, graph.modes[0])
                heappush(queue, (total, node))
            outputs = [layer - 1]
            if convert := converters[node]:
                reached = convert(1 << layer - 1) & open_outputs[node]
                open_outputs[node] ^= reached
                outputs = members(reached)
            for wavelength in outputs:
                bit, offset = 1 << wavelength, (wavelength + 1) * node_count
                for bundle, head, edge_weight in bundles_from[node]:
                    if bundle.free & bit:
                        total, port = weight + edge_weight, offset + head
                        if total < best[port]:
                            best[port], trails[port] = total, (trail, bundle)
                            heappush(queue, (total, port))
        return None


def _check_size(node_count: int, wavelength_count: int) -> None:
    vertices = 2 * node_count * (wavelength_count + 2)
    if vertices > MAX_VERTICES:
        raise InvalidInput(
            "algorithm",
            f"this network's layered graph has {vertices} vertices, and the limit is "
            f"{MAX_VERTICES}; 'exact' finds a path of the same cost",
        )
