"""The overlay model (section II-A), in which the two layers are routed apart."""

from dataclasses import dataclass, replace

from lbag.grooming.bounds import Bounds
from lbag.grooming.graph import AuxiliaryGraph, Route
from lbag.grooming.searches.base import Algorithm
from lbag.grooming.searches.exact import Exact
from lbag.grooming.weights import Weights


@dataclass(frozen=True)
class Overlay(Algorithm):
    """Route over existing lightpaths alone; failing that, set up one new lightpath end to end."""

    name = "overlay"
    optimal = False

    def find(
        self,
        graph: AuxiliaryGraph,
        weights: Weights,
        bounds: Bounds | None,
        source: int,
        destination: int,
        bandwidth: int,
    ) -> Route | None:
        def best_in(layer: AuxiliaryGraph) -> Route | None:
            return Exact().find(layer, weights, bounds, source, destination, bandwidth)

        transmitters = [0] * graph.node_count
        if groomed := best_in(replace(graph, free_transmitters=transmitters)):
            return groomed
        transmitters[source] = graph.free_transmitters[source]
        no_lightpaths = [()] * graph.node_count
        return best_in(
            replace(graph, free_transmitters=transmitters, lightpaths_from=no_lightpaths)
        )
