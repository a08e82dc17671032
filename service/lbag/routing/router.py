"""The best path for one request, again and again with other things to avoid."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from itertools import chain

from lbag.errors import InvalidInput, MissingLength
from lbag.grooming.continuity import segments_together
from lbag.grooming.graph import AuxiliaryGraph, Leg
from lbag.grooming.groomer import Groomer
from lbag.grooming.path import Path
from lbag.grooming.searches import Exact
from lbag.grooming.weights import Weights, cost_of
from lbag.network.equipment import Bundle
from lbag.routing.budget import Budget, GaveUp
from lbag.routing.constrained.directions import Direction
from lbag.routing.constrained.search import ConstrainedSearch
from lbag.routing.constrained.stages import Stages
from lbag.routing.constraints import UNCONSTRAINED
from lbag.routing.request import Request
from lbag.routing.risks import NO_RISKS, Risks, excluded_by, links_under, without

_SHARE_KEPT_FOR_A_HURRY = 0.35


class Router:
    """It serves while the network does not change. Any call can raise `GaveUp`."""

    def __init__(
        self,
        groomer: Groomer,
        request: Request,
        avoid: Risks,
        budget: Budget,
        *,
        any_reach: bool = False,
    ) -> None:
        self.network, self.request, self.budget = groomer.network, request, budget
        self._groomer, self._query = groomer, groomer.query(request)
        self._constraints = request.constraints or UNCONSTRAINED
        self.avoid = avoid | excluded_by(request.constraints) if request.constraints else avoid
        self._reach_km = None if any_reach else self.network.document.max_reach_km
        self._found: dict[Risks, Path | None] = {}
        if type(request.algorithm) is not Exact:
            self._refuse_what_only_exact_honors()
        if self._constraints.bounds_length and self.network.unmeasured:
            excluded = links_under(self.network, self.avoid)
            for link in (link for link in self.network.unmeasured if link not in excluded):
                raise MissingLength(link.id, "constraints")

    def _refuse_what_only_exact_honors(self) -> None:
        request, constraints = self.request, self._constraints
        asked = {
            "max_length_km": constraints.max_length_km is not None,
            "max_latency_ms": constraints.max_latency_ms is not None,
            "max_lightpaths": constraints.max_lightpaths is not None,
            "include_nodes": bool(constraints.include_nodes),
            "bidirectional": request.bidirectional,
            "protection": request.protection != "none",
            "the network's max_reach_km": self._reach_km is not None,
        }
        if names := " or ".join(name for name, is_asked in asked.items() if is_asked):
            raise InvalidInput(
                "algorithm", f"{request.algorithm.name!r} cannot honor {names}; 'exact' can"
            )

    def best(self, avoid: Risks = NO_RISKS) -> Path | None:
        """The best path that also avoids these."""
        if avoid not in self._found:
            if self._found:
                self.budget.check()
            self.budget.left -= 30 + len(self.avoid) + len(avoid) + len(self.network.nodes) // 20
            self._found[avoid] = self._search(self.avoid | avoid)
        return self._found[avoid]

    def _search(self, avoid: Risks) -> Path | None:
        groomer, request, query = self._groomer, self.request, self._query
        graph, weights = without(
            avoid, self.network, groomer.graph, query.weights, request.bandwidth, self.budget
        )
        # The best path with no bounds is much quicker to find, and most often keeps to them.
        path = groomer.answer(request, replace(query, weights=weights), graph)
        if path is None or (not request.bidirectional and self._keeps_to_the_bounds(path)):
            return path
        search = self._constrained_search(graph, weights)
        try:
            return self._exactly(search, int(self.budget.left * _SHARE_KEPT_FOR_A_HURRY))
        except GaveUp:
            each_node_once = {bundle: 1 << bundle.target.index for bundle in search.bundles}
            ways = search.find(each_node_once, hurry=True)
            if ways and (path := self._assigned(ways, optimal=False)):
                return path
            raise

    def _keeps_to_the_bounds(self, path: Path) -> bool:
        return not self._constraints.broken_bound(path, self.network) and (
            self._reach_km is None or all(self.network.reaches(s.hops) for s in path.segments)
        )

    @property
    def _loop_free(self) -> bool:
        return self.request.bidirectional or bool(self._constraints.include_nodes)

    def _constrained_search(self, graph: AuxiliaryGraph, weights: Weights) -> ConstrainedSearch:
        network, request, constraints = self.network, self.request, self._constraints
        counts = constraints.max_lightpaths is not None or constraints.max_latency_ms is not None
        waypoints = constraints.waypoints(request.source, request.destination)
        stops = [
            network.node_by_id[id].index for id in (request.source, *waypoints, request.destination)
        ]
        stages = Stages(stops, self._loop_free, self.budget)
        direction = partial(
            Direction,
            network,
            graph,
            weights,
            stages,
            reach_km=self._reach_km,
            counts_lightpaths=counts,
        )
        return ConstrainedSearch(
            [direction(backward=way) for way in (False, True)[: 1 + request.bidirectional]],
            stages,
            partial(constraints.longest_km, delay_ms=network.document.lightpath_delay_ms),
            measures_km=constraints.bounds_length,
            budget=self.budget,
        )

    def _exactly(self, search: ConstrainedSearch, keep: int) -> Path | None:
        """Tracking every node would make few labels comparable, so only those that repeat are."""
        marks: dict[Bundle, int] = {}
        optimal = True
        while ways := search.find(marks, keep=keep):
            crossed = Counter(chain.from_iterable(map(_bundles_of, ways[0])))
            entered = Counter(bundle.target for bundle in crossed.elements())
            if self._loop_free and max(entered.values()) > 1:
                marks |= {b: 1 << b.target.index for b in search.bundles if entered[b.target] > 1}
            elif path := self._assigned(ways, optimal):
                return path
            else:
                # To reach a regenerator it crossed a link twice, and needed the same channel twice.
                twice = (bundle for bundle, times in crossed.items() if times > 1)
                marks |= {bundle: 1 << bundle.index for bundle in twice}
                optimal = False
        return None

    def _assigned(self, ways: list[Sequence[Leg]], optimal: bool) -> Path | None:
        paths = []
        for legs in ways:
            segments = segments_together(legs, self._groomer.heuristic(self.request))
            if segments is None:
                return None
            paths.append(Path(cost_of(self._query.weights.of(segments)), optimal, segments))
        return replace(paths[0], reverse=paths[1]) if paths[1:] else paths[0]


def _bundles_of(leg: Leg) -> list[Bundle]:
    return leg if isinstance(leg, list) else [hop.bundle for hop in leg.hops]
