"""The part of `least-loss` that chooses a route.

Each new lightpath may take a somewhat heavier route between its two ends, if its slots there
destroy fewer windows.
"""

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import reduce
from operator import and_

from lbag.grooming.graph import AuxiliaryGraph, NewLightpath, Route
from lbag.grooming.least_loss import LeastLoss
from lbag.grooming.path import Segment
from lbag.grooming.searches import Query
from lbag.network.lightpath import Hop, overlap
from lbag.network.network import Network
from lbag.routing import mode_search
from lbag.routing.aiming import aim_at_one_lightpath
from lbag.routing.budget import Budget, GaveUp

_MOST_ROUTES = 4
PERCENT_HEAVIER = 50


@dataclass
class Detours:
    network: Network
    graph: AuxiliaryGraph
    query: Query
    budget: Budget
    keep_modes: bool
    """Where a mode was chosen for its room, a detour does not trade that away."""

    def taken(
        self,
        segments: list[Segment],
        allowed: Callable[[list[Segment]], bool],
        heavier: Iterator[Route] | None = None,
    ) -> list[Segment]:
        """The same list if no detour loses less.

        For a path of one lightpath, the search that found it can go on to give the `heavier` ones.
        """
        judge = LeastLoss(self.network)
        for place, segment in enumerate(segments):
            if segment.lightpath:
                continue
            least = None
            for leg in _others(segment, heavier or self._routes_beside(segment)):
                least = judge.loss_of(segment.hops) if least is None else least
                width = leg.mode.width
                common = reduce(and_, [bundle.starts[width] for bundle in leg.bundles])
                loss, slot = judge.least(common, leg.bundles, width, least)
                if loss < least:
                    hops = [
                        Hop(b, b.first_free_fiber(slot, width), slot, width) for b in leg.bundles
                    ]
                    trial = segments.copy()
                    trial[place] = Segment(None, True, tuple(hops), leg.mode)
                    new_hops = (hop for s in trial if s.lightpath is None for hop in s.hops)
                    if not overlap(new_hops) and allowed(trial):
                        segments, least = trial, loss
        return segments

    def _routes_beside(self, segment: Segment) -> Iterator[Route]:
        first, last = segment.hops[0].bundle, segment.hops[-1].bundle
        query = replace(self.query, source=first.source.index, destination=last.target.index)
        graph = replace(
            self.graph,
            modes=[segment.mode] if self.keep_modes else self.graph.modes,
            lightpaths_from=[()] * self.graph.node_count,
        )
        aim = aim_at_one_lightpath(self.network, graph, query)
        return mode_search.routes(graph, query, aim, self.budget, PERCENT_HEAVIER)


def _others(segment: Segment, routes: Iterator[Route]) -> list[NewLightpath]:
    """The lightest few over other links, or as many as the budget allows."""
    seen, others = [[hop.bundle for hop in segment.hops]], []
    with suppress(GaveUp):
        for _, [leg] in routes:
            if isinstance(leg, NewLightpath) and leg.bundles not in seen:
                seen.append(leg.bundles)
                others.append(leg)
                if len(seen) == _MOST_ROUTES:
                    break
    return others
