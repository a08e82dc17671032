"""Lower bounds on the weight still to come, which aim A*."""

from collections.abc import Sequence
from heapq import heappop, heappush
from typing import TypeAlias

from lbag.grooming.weights import NEW_LIGHTPATH, UNREACHED, Weights
from lbag.network.network import Network

_MOST_ENTRIES = 1_000_000  # About 100 MB; every destination of a 1,000-node network fits.

Bound: TypeAlias = tuple[Sequence[int], Sequence[int]]
"""By node index: the least weight to the destination from the virtual and the physical node."""


def zero_bound(node_count: int) -> Bound:
    zeros = [0] * node_count
    return zeros, zeros


class Bounds(dict[int, Bound]):
    """For each destination, on first use: distances over the bare topology under static weights.

    Whatever is in use, a path crosses links and needs one more lightpath to leave a virtual node,
    so these are consistent bounds until the network is replaced.
    """

    def __init__(self, network: Network, weights: Weights) -> None:
        self._edges_into: list[list[tuple[int, int]]] = [[] for _ in network.nodes]
        for bundle in network.bundles:
            edge = bundle.source.index, weights.wavelength[bundle.index]
            self._edges_into[bundle.target.index].append(edge)
        # The next lightpath may exist already, so it does not count as new.
        self._departures = [weights.transmitter[n.index] - NEW_LIGHTPATH for n in network.nodes]
        self._arrivals = weights.receiver

    def __missing__(self, destination: int) -> Bound:
        if len(self) * len(self._departures) >= _MOST_ENTRIES:
            del self[next(iter(self))]
        physical = self._distances_to(destination)
        virtual = [
            ahead + departure for ahead, departure in zip(physical, self._departures, strict=True)
        ]
        virtual[destination] = 0
        self[destination] = virtual, physical
        return virtual, physical

    def _distances_to(self, destination: int) -> list[int]:
        distances = [UNREACHED] * len(self._departures)
        distances[destination] = self._arrivals[destination]
        queue = [(distances[destination], destination)]
        while queue:
            distance, node = heappop(queue)
            if distance == distances[node]:
                for tail, weight in self._edges_into[node]:
                    if distance + weight < distances[tail]:
                        distances[tail] = distance + weight
                        heappush(queue, (distance + weight, tail))
        return distances
