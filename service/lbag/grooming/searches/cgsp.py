"""The paper's constrained grooming shortest path (Figure 8).

It is read with three repairs: RELAX line 9 intersects with W_a(u, v); an improved virtual node is
queued; and under DPP a path equal to a stored one in cost and wavelengths is dropped too.

Line 14 relaxes only a node that is "not in the path". That is asked of each lightpath, not of the
whole path, or no new lightpath could start where another ends. The rest of the line stands: the
lightpath that ends and the one that starts are two of that physical node's k paths.

A virtual node is settled once, so a route stops at no node twice, and takes at most one transmitter
and one receiver there. Two of its new lightpaths may cross the same bundle, though, so they must be
given their wavelengths together.
"""

from dataclasses import dataclass
from heapq import heappop, heappush
from itertools import count
from typing import TypeAlias

from lbag.errors import InvalidInput
from lbag.grooming.graph import AuxiliaryGraph, Route
from lbag.grooming.searches.base import Algorithm, Query, Trail, legs_of
from lbag.network.distances import UNREACHED
from lbag.network.wavelengths import WavelengthSet
from lbag_client.wire.requests import MAX_K

_VIRTUAL: WavelengthSet = 0

_Label: TypeAlias = tuple[int, int, int, WavelengthSet, int, Trail]
"""Weight, order, node, wavelengths (none at a virtual node), this lightpath's nodes, trail."""


@dataclass(frozen=True)
class CGSP(Algorithm):
    """Dijkstra with up to `k` paths at each physical node, and no loop within a lightpath.

    With `dpp`, a path is pruned when another costs no more and has all of its wavelengths.
    """

    k: int = 3
    dpp: bool = True

    name = "cgsp"
    optimal = False

    def __post_init__(self) -> None:
        if not isinstance(self.k, int) or not 1 <= self.k <= MAX_K:
            raise InvalidInput("k", f"must be a whole number from 1 to {MAX_K}, not {self.k!r}")

    def find(self, graph: AuxiliaryGraph, query: Query) -> Route | None:
        weights, destination, bandwidth = query.weights, query.destination, query.bandwidth
        best = [UNREACHED] * graph.node_count  # At virtual nodes, this is plain Dijkstra.
        best[query.source] = 0
        stored: list[list[_Label]] = [[] for _ in best]
        unsettled = [self.k] * len(best)  # k less the paper's spc: at 0, a physical node is black.
        order, [mode] = count(1), graph.modes
        queue: list[_Label] = [(0, 0, query.source, _VIRTUAL, 0, None)]

        while queue:
            weight, _, node, wavelengths, visited, trail = label = heappop(queue)
            if not wavelengths:
                if node == destination:
                    return weight, legs_of(trail)
                if weight > best[node]:
                    continue
                for lightpath in graph.lightpaths_from[node]:
                    if lightpath.free >= bandwidth:
                        if lightpath.weighed_by is not weights.stamp:
                            weights.lightpath(lightpath)
                        total, head = weight + lightpath.weight, lightpath.head
                        if total < best[head]:
                            best[head] = total
                            heappush(
                                queue, (total, next(order), head, _VIRTUAL, 0, (trail, lightpath))
                            )
                if graph.free_transmitters[node] and unsettled[node]:
                    total = weight + weights.transmitter[node]
                    label = total, next(order), node, graph.spectrum, 0, trail
                    if self._store(label, stored[node]):
                        heappush(queue, label)
                continue

            if not unsettled[node] or label not in stored[node]:
                continue
            unsettled[node] -= 1
            visited |= 1 << node
            if (
                graph.free_receivers[node]
                and (total := weight + weights.receiver[node]) < best[node]
            ):
                best[node] = total
                heappush(queue, (total, next(order), node, _VIRTUAL, 0, (trail, mode)))
            if convert := graph.converters[node]:
                wavelengths = convert(wavelengths)
            for bundle, head, edge_weight in weights.bundles_from[node]:
                if (
                    unsettled[head]
                    and not visited >> head & 1
                    and (onward := wavelengths & bundle.free)
                ):
                    label = (
                        weight + edge_weight,
                        next(order),
                        head,
                        onward,
                        visited,
                        (trail, bundle),
                    )
                    if self._store(label, stored[head]):
                        heappush(queue, label)
        return None

    def _store(self, label: _Label, stored: list[_Label]) -> bool:
        """RELAX lines 12 to 17: whether a physical node keeps this path."""
        if self.dpp and stored:
            weight, wavelengths = label[0], label[3]
            for other in stored:
                if other[0] <= weight and not wavelengths & ~other[3]:
                    return False
            for other in stored.copy():
                if weight <= other[0] and not other[3] & ~wavelengths:
                    stored.remove(other)
        if len(stored) == self.k:
            longest = max(stored)
            if longest < label:
                return False
            stored.remove(longest)
        stored.append(label)
        return True
