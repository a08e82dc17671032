"""Shortest distances over the bare topology, whatever is in use or down."""

from collections.abc import Sequence
from heapq import heappop, heappush
from typing import Any

from lbag.network.equipment import Bundle

UNREACHED = 1 << 200

_MOST_ENTRIES = 1_000_000  # About 50 MB; every destination of a 1,000-node network fits.


class Distances(dict[int, list[int]]):
    """For each destination, on first use: how far each node is from it. All are by index."""

    def __init__(
        self,
        bundles_into: Sequence[Sequence[Bundle]],
        lengths: Sequence[int],
        unreached: int = UNREACHED,
    ) -> None:
        self._unreached = unreached
        self._bundles_into = bundles_into
        self.lengths = lengths

    def __missing__(self, destination: int) -> list[int]:
        make_room_in(self, len(self._bundles_into))
        distances = self[destination] = self.to(destination)
        return distances

    def to(self, destination: int) -> list[int]:
        """Not kept."""
        bundles_into, lengths = self._bundles_into, self.lengths
        distances = [self._unreached] * len(bundles_into)
        distances[destination] = 0
        queue = [(0, destination)]
        while queue:
            distance, node = heappop(queue)
            if distance == distances[node]:
                for bundle in bundles_into[node]:
                    further = distance + lengths[bundle.index]
                    if further < distances[tail := bundle.source.index]:
                        distances[tail] = further
                        heappush(queue, (further, tail))
        return distances


def make_room_in(kept: dict[int, Any], node_count: int) -> None:
    """Forget the oldest destination, if the tables have grown large."""
    if len(kept) * node_count >= _MOST_ENTRIES:
        del kept[next(iter(kept))]
