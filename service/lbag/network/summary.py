"""A network as an undirected graph: its parts, bridges and degrees."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

from lbag.network.network import Network
from lbag_client.models import NetworkDocument

if TYPE_CHECKING:
    import networkx


@dataclass(frozen=True)
class Summary:
    name: str
    nodes: int
    links: int
    one_way_links: int
    directed_fibers: int
    wavelengths: int
    capacity: int
    total_km: float | None
    """Of the links, each counted once. None if a length is unknown."""
    min_degree: int
    mean_degree: float
    max_degree: int
    parts: int
    bridges: list[str]
    """The links whose loss splits a part."""


def graph_of(network: NetworkDocument) -> "networkx.MultiGraph[str]":
    import networkx  # Here, because it takes a while and most commands never need it.

    graph: networkx.MultiGraph[str] = networkx.MultiGraph()
    graph.add_nodes_from(node.id for node in network.nodes)
    for link in network.links:
        graph.add_edge(link.source, link.target, link.id)
    return graph


def parts_of(network: NetworkDocument) -> list[set[str]]:
    """By merging sets, the smaller into the larger. Every load asks, so it avoids networkx."""
    part_of = {node.id: {node.id} for node in network.nodes}
    for link in network.links:
        small, large = sorted((part_of[link.source], part_of[link.target]), key=len)
        if small is not large:
            large |= small
            part_of |= dict.fromkeys(small, large)
    return list({id(part): part for part in part_of.values()}.values())


def bridges_of(network: NetworkDocument) -> list[str]:
    import networkx

    graph = graph_of(network)
    return [str(id) for ends in networkx.bridges(graph) for id in graph[ends[0]][ends[1]]]


def summarize(network: NetworkDocument) -> Summary:
    degrees = [degree for _, degree in graph_of(network).degree]
    lengths = [link.length_km for link in Network(network).links.values()]
    return Summary(
        name=network.name,
        nodes=len(network.nodes),
        links=len(network.links),
        one_way_links=sum(not link.bidirectional for link in network.links),
        directed_fibers=sum(link.fibers * (1 + link.bidirectional) for link in network.links),
        wavelengths=network.wavelengths,
        capacity=network.capacity,
        total_km=None if None in lengths else round(sum(filter(None, lengths)), 3),
        min_degree=min(degrees),
        mean_degree=round(sum(degrees) / len(degrees), 2),
        max_degree=max(degrees),
        parts=len(parts_of(network)),
        bridges=bridges_of(network),
    )
