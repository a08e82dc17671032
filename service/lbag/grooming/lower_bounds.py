"""Lower bounds on the weight still to come, which aim A*."""

from collections.abc import Sequence
from typing import TypeAlias

from lbag.grooming.weights import NEW_LIGHTPATH, Weights
from lbag.network.distances import Distances, make_room_in
from lbag.network.network import Network

Bound: TypeAlias = tuple[Sequence[int], Sequence[int]]
"""By node index: the least weight to the destination from the virtual and the physical node."""


def zero_bound(node_count: int) -> Bound:
    zeros = [0] * node_count
    return zeros, zeros


class Bounds(dict[int, Bound]):
    """For each destination, on first use: distances over the bare topology under static weights.

    Whatever is in use, a path crosses links and needs one more lightpath to leave a virtual node,
    so these are consistent bounds until the network is replaced. They hold for lightpaths that are
    at least `width` slots wide.
    """

    def __init__(self, network: Network, weights: Weights, width: int = 1) -> None:
        self._network, self._weights = network, weights
        self._distances = Distances(network.bundles_into, link_weights(network, weights, width))
        # The next lightpath may exist already, so it does not count as new.
        self._departures = [weights.transmitter[n.index] - NEW_LIGHTPATH for n in network.nodes]
        self._arrivals = [weights.receiver[node.index] for node in network.nodes]
        self.regeneration = min(self._arrivals) + min(self._departures)
        """The least that one more lightpath adds."""
        self._by_width: dict[int, Bounds] = {}

    def at_width(self, width: int) -> "Bounds":
        if width > 1 and width not in self._by_width:
            self._by_width[width] = type(self)(self._network, self._weights, width)
        return self._by_width.get(width, self)

    def before_regenerations(self, destination: int) -> Sequence[int]:
        """The bound from physical nodes to which a count of `regeneration`s may be added."""
        return self[destination][1]

    def __missing__(self, destination: int) -> Bound:
        make_room_in(self, len(self._departures))
        bound = self[destination] = self._bound(destination)
        return bound

    def _bound(self, destination: int) -> Bound:
        arrival = self._arrivals[destination]
        physical = [distance + arrival for distance in self._distances.to(destination)]
        virtual = [
            ahead + departure for ahead, departure in zip(physical, self._departures, strict=True)
        ]
        virtual[destination] = 0
        return virtual, physical


def link_weights(network: Network, weights: Weights, width: int) -> list[int]:
    """By bundle index, for a new lightpath of this width."""
    first, further, extra = weights.wavelength, weights.extra_slot, width - 1
    return [first[index] + extra * further[index] for index in range(len(network.bundles))]
