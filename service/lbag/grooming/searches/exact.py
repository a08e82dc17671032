"""The default search: the layered graph's optimum, at the LBAG's size."""

from dataclasses import dataclass
from heapq import heappop, heappush
from typing import TypeAlias

from lbag.grooming.graph import AuxiliaryGraph, Route
from lbag.grooming.lower_bounds import zero_bound
from lbag.grooming.searches.base import Algorithm, Query, Trail, legs_of
from lbag.network.distances import UNREACHED
from lbag.network.wavelengths import WavelengthSet

_VIRTUAL: WavelengthSet = 0

Label: TypeAlias = tuple[int, int, int, int, WavelengthSet, Trail]
"""Estimated total, order, weight so far, node, wavelengths (none at a virtual node) and trail.

A ride that has yet to be weighed has the complement of its node, and the weight before it.
"""


@dataclass(frozen=True)
class Exact(Algorithm):
    """A* on every wavelength layer at once.

    A label carries a set of wavelengths. At a physical node it keeps only those that no lighter
    label has settled there, and is dropped when none is left.

    A best route never takes a channel or a transceiver twice, whichever wavelengths it is then
    given: cutting out what lies between the two uses would leave a better one. (On a duplex
    network, though, it may end one lightpath and start another on a node's last transceiver.)

    This loop serves a network with no modes and no limit on the reach. `routing.mode_search` is
    the same method for any other.
    """

    name = "exact"
    optimal = True

    def find(self, graph: AuxiliaryGraph, query: Query) -> Route | None:
        # One flat loop over locals: this is where a simulation spends its time.
        source, destination, bandwidth = query.source, query.destination, query.bandwidth
        weights, bounds = query.weights, query.bounds
        lightpaths_from = graph.lightpaths_from
        virtual_ahead, physical_ahead = (
            zero_bound(graph.node_count) if bounds is None else bounds[destination]
        )
        stamp = weights.stamp

        # Most requests find a direct lightpath that is as good as the bound, and need no search.
        direct, ends = UNREACHED, source ^ destination
        for lightpath in lightpaths_from[source]:
            if lightpath.ends == ends and lightpath.free >= bandwidth:
                if lightpath.weighed_by is not stamp:
                    weights.lightpath(lightpath)
                if lightpath.weight == virtual_ahead[source]:
                    return lightpath.weight, [lightpath]
                if lightpath.weight < direct:
                    direct = lightpath.weight

        bundles_from, free_receivers = weights.bundles_from, graph.free_receivers
        least_ride, spectrum, mode = weights.least_ride, graph.spectrum, graph.modes[0]
        if least_ride is not None:
            # Such a search spreads wide. If one wavelength is free everywhere, it needs no other.
            spectrum = graph.idle_wavelength() or spectrum
        converters = graph.converters
        unsettled = [spectrum] * len(converters)
        best = [UNREACHED] * len(converters)
        best[source], best[destination] = 0, direct + 1
        order = 0  # Falls, so that of equal labels the newest, and so the furthest, goes first.
        queue: list[Label] = [(0, order, 0, source, _VIRTUAL, None)]

        while queue:
            least, _, weight, node, wavelengths, trail = heappop(queue)
            if not wavelengths:
                if node == destination:
                    return weight, legs_of(trail)
                if node < 0:  # A ride has come up, and only now is it weighed.
                    lightpath = trail[1]  # type: ignore[assignment, index]
                    if weight < best[node := ~node]:
                        if lightpath.weighed_by is not stamp:
                            weights.lightpath(lightpath)
                        if (total := weight + lightpath.weight) < best[node]:
                            best[node] = total
                            order -= 1
                            estimate = total + virtual_ahead[node]
                            heappush(queue, (estimate, order, total, node, _VIRTUAL, trail))
                    continue
                if weight > best[node]:
                    continue
                for lightpath in lightpaths_from[node]:
                    if lightpath.free >= bandwidth and weight < best[head := lightpath.ends ^ node]:
                        if least_ride is not None:
                            # Weights that change are dear to keep, and most rides never come up.
                            total = weight + least_ride[len(lightpath.hops)]
                            estimate = total + virtual_ahead[head]
                            if total < best[head] and estimate <= best[destination]:
                                ride = trail, lightpath
                                heappush(
                                    queue, (estimate, lightpath.number, weight, ~head, 0, ride)
                                )
                            continue
                        if lightpath.weighed_by is not stamp:
                            weights.lightpath(lightpath)
                        total = weight + lightpath.weight
                        if total < best[head]:
                            best[head] = total
                            if (estimate := total + virtual_ahead[head]) <= best[destination]:
                                order -= 1
                                ride = trail, lightpath
                                heappush(queue, (estimate, order, total, head, _VIRTUAL, ride))
                if graph.free_transmitters[node] and unsettled[node]:
                    total = weight + weights.transmitter[node]
                    order -= 1
                    estimate = total + physical_ahead[node]
                    heappush(queue, (estimate, order, total, node, spectrum, trail))
                continue

            wavelengths &= unsettled[node]
            if not wavelengths:
                continue
            unsettled[node] ^= wavelengths
            if free_receivers[node]:
                total = weight + weights.receiver[node]
                if total < best[node]:
                    if node == destination and total == least:
                        return total, legs_of((trail, mode))
                    best[node] = total
                    order -= 1
                    estimate = total + virtual_ahead[node]
                    heappush(queue, (estimate, order, total, node, _VIRTUAL, (trail, mode)))
            if convert := converters[node]:
                wavelengths = convert(wavelengths)
            for bundle, head, edge_weight in bundles_from[node]:
                if onward := wavelengths & bundle.free & unsettled[head]:
                    total = weight + edge_weight
                    order -= 1
                    estimate = total + physical_ahead[head]
                    heappush(queue, (estimate, order, total, head, onward, (trail, bundle)))
        return None
