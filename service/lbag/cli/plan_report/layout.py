"""Where each node goes on the map: by its coordinates, or so that distances follow hop counts."""

from cmath import phase, rect
from collections import Counter
from math import cos, pi, radians, sqrt
from random import Random
from statistics import fmean

import networkx

from lbag_client.models import NetworkDocument

_ROUNDS = 30
_MOST_PAIRS = 40_000

Places = dict[str, complex]
"""The real part grows to the right, and the imaginary part downward."""


def has_geography(network: NetworkDocument) -> bool:
    return 2 * sum(node.latitude is not None for node in network.nodes) >= len(network.nodes)


def places_of(network: NetworkDocument) -> Places:
    graph: networkx.Graph[str] = networkx.Graph()
    graph.add_nodes_from(node.id for node in network.nodes)
    graph.add_edges_from((link.source, link.target) for link in network.links)
    return _apart(_geographic(network, graph) if has_geography(network) else _by_stress(graph))


def size_of(places: Places) -> tuple[float, float]:
    xs, ys = [p.real for p in places.values()], [p.imag for p in places.values()]
    return max(xs) - min(xs), max(ys) - min(ys)


def _geographic(network: NetworkDocument, graph: "networkx.Graph[str]") -> Places:
    """A node with no coordinates goes amid its neighbors."""
    known = {
        node.id: (node.longitude, node.latitude)
        for node in network.nodes
        if node.longitude is not None and node.latitude is not None
    }
    # The map is cut where that makes it narrower: at 180°, or else at Greenwich.
    longitudes = [longitude for longitude, _ in known.values()]
    eastward = [longitude % 360 for longitude in longitudes]
    if max(eastward) - min(eastward) < max(longitudes) - min(longitudes):
        longitudes = eastward
    shrink = cos(radians(fmean(latitude for _, latitude in known.values())))
    places = {
        id: complex(x * shrink, -known[id][1]) for id, x in zip(known, longitudes, strict=True)
    }
    places = dict.fromkeys(graph, sum(places.values()) / len(places)) | places
    for _ in range(_ROUNDS):
        for id in graph:
            if id not in known and graph[id]:
                places[id] = sum(places[other] for other in graph[id]) / len(graph[id])
    return places


def _by_stress(graph: "networkx.Graph[str]") -> Places:
    """Stochastic gradient descent on the error of each distance, as in the console."""
    random, ids = Random(0), list(graph)
    pairs: list[tuple[str, str, float]] = [(a, b, 1) for a, b in graph.edges]
    for pivot in ids[:: 1 + len(ids) ** 2 // _MOST_PAIRS]:
        hops = networkx.single_source_shortest_path_length(graph, pivot)
        pairs += [(pivot, id, hops.get(id, sqrt(len(ids)))) for id in ids if id != pivot]
    places = {id: complex(random.random(), random.random()) for id in ids}
    widest = max((hops for *_, hops in pairs), default=1) ** 2
    for done in range(_ROUNDS):
        rate = widest * (0.05 / widest) ** (done / (_ROUNDS - 1))
        random.shuffle(pairs)
        for a, b, wanted in pairs:
            gap = places[a] - places[b]
            step = rect(min(rate / wanted**2, 1) * (abs(gap) - wanted) / 2, phase(gap))
            places[a] -= step
            places[b] += step
    turns = ({id: p * rect(1, pi * n / 36) for id, p in places.items()} for n in range(36))
    return min(turns, key=lambda turned: size_of(turned)[1])


def _apart(places: Places) -> Places:
    """Nodes in one place go on a small spiral."""
    step, earlier, moved = (max(size_of(places)) or 1) / 30, Counter[complex](), {}
    for id, place in places.items():
        spot = complex(round(place.real, 4), round(place.imag, 4))
        moved[id] = place + rect(step * sqrt(earlier[spot]), 2.4 * earlier[spot])
        earlier[spot] += 1
    return moved
