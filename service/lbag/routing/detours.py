"""The part of `least-loss` that chooses a route.

Each new lightpath may take a somewhat heavier route between its two ends, if its slots there
destroy fewer windows.
"""

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import islice

from lbag.grooming.continuity import assign
from lbag.grooming.graph import AuxiliaryGraph, NewLightpath
from lbag.grooming.least_loss import LeastLoss
from lbag.grooming.path import Segment
from lbag.grooming.searches import Query
from lbag.network.lightpath import overlap
from lbag.network.network import Network
from lbag.routing import mode_search
from lbag.routing.aiming import aim_at_one_lightpath
from lbag.routing.budget import Budget, GaveUp

_MOST_ROUTES = 4
_PERCENT_HEAVIER = 50


@dataclass
class Detours:
    network: Network
    graph: AuxiliaryGraph
    query: Query
    budget: Budget
    keep_modes: bool
    """Where a mode was chosen for its room, a detour does not trade that away."""

    def taken(
        self, segments: list[Segment], allowed: Callable[[list[Segment]], bool]
    ) -> list[Segment]:
        """The same list if no detour loses less."""
        judge = LeastLoss(self.network)
        for place, segment in enumerate(segments):
            if segment.lightpath is None:
                least = judge.loss_of(segment.hops)
                with suppress(GaveUp):
                    for leg in islice(self._other_routes(segment), _MOST_ROUTES - 1):
                        hops = assign(leg.bundles, judge.choose, leg.mode.width)
                        if (loss := judge.loss_of(hops)) < least:
                            trial = segments.copy()
                            trial[place] = Segment(None, True, hops, leg.mode)
                            new_hops = (hop for s in trial if s.lightpath is None for hop in s.hops)
                            if not overlap(new_hops) and allowed(trial):
                                segments, least = trial, loss
        return segments

    def _other_routes(self, segment: Segment) -> Iterator[NewLightpath]:
        seen = [[hop.bundle for hop in segment.hops]]
        query = replace(
            self.query, source=seen[0][0].source.index, destination=seen[0][-1].target.index
        )
        graph = replace(
            self.graph,
            modes=[segment.mode] if self.keep_modes else self.graph.modes,
            lightpaths_from=[()] * self.graph.node_count,
        )
        aim = aim_at_one_lightpath(self.network, graph, query)
        for _, [leg] in mode_search.routes(graph, query, aim, self.budget, _PERCENT_HEAVIER):
            if isinstance(leg, NewLightpath) and leg.bundles not in seen:
                seen.append(leg.bundles)
                yield leg
