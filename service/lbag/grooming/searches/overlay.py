"""The overlay model (section II-A), in which the two layers are routed apart."""

from dataclasses import dataclass, replace

from lbag.grooming.graph import AuxiliaryGraph, Route
from lbag.grooming.searches.base import Algorithm, Query
from lbag.grooming.searches.exact import Exact


@dataclass(frozen=True)
class Overlay(Algorithm):
    """Route over existing lightpaths alone; failing that, set up one new lightpath end to end."""

    name = "overlay"
    optimal = False

    def find(self, graph: AuxiliaryGraph, query: Query) -> Route | None:
        transmitters = [0] * graph.node_count
        if groomed := Exact().find(replace(graph, free_transmitters=transmitters), query):
            return groomed
        transmitters[query.source] = graph.free_transmitters[query.source]
        optical = replace(
            graph, free_transmitters=transmitters, lightpaths_from=[()] * graph.node_count
        )
        return Exact().find(optical, query)
