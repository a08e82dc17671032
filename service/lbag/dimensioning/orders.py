"""The orders in which to offer the demands."""

from collections.abc import Iterator
from itertools import count, islice
from random import Random

import networkx

from lbag.dimensioning.forecast import Forecast

FILE_ORDER = "as in the file"


def orders_of(forecast: Forecast, most: int, seed: int) -> dict[str, list[int]]:
    """By name, the file's own first. One that repeats an earlier one is left out."""
    names: dict[tuple[int, ...], str] = {}
    for name, order in islice(_orders(forecast, Random(seed)), most):
        names.setdefault(tuple(order), name)
    return {name: list(order) for order, name in names.items()}


def _orders(forecast: Forecast, random: Random) -> Iterator[tuple[str, list[int]]]:
    listed = range(len(forecast.demands))
    yield FILE_ORDER, list(listed)
    size, hops = [demand.bandwidth for demand in forecast.demands], _fewest_hops(forecast)
    yield "largest first", sorted(listed, key=lambda i: (-size[i], -hops[i]))
    # Long demands can then ride the lightpaths of short ones, and full links block the fewest.
    yield "shortest first", sorted(listed, key=lambda i: (hops[i], -size[i]))
    yield "longest first", sorted(listed, key=lambda i: (-hops[i], -size[i]))
    for number in count(1):
        shuffled = random.sample(listed, len(listed))
        if number % 2:
            yield f"shuffle {number}, largest first", sorted(shuffled, key=lambda i: -size[i])
        else:
            yield f"shuffle {number}", shuffled


def _fewest_hops(forecast: Forecast) -> list[int]:
    graph: networkx.Graph[str] = networkx.Graph()
    graph.add_nodes_from(node.id for node in forecast.network.nodes)
    graph.add_edges_from((link.source, link.target) for link in forecast.network.links)
    sources = {demand.source for demand in forecast.demands}
    hops = {node: networkx.single_source_shortest_path_length(graph, node) for node in sources}
    return [hops[demand.source].get(demand.destination, 0) for demand in forecast.demands]
