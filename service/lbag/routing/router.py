"""The best path for one request, again and again with other things to avoid."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial

from lbag.errors import InvalidInput, MissingLength
from lbag.grooming.continuity import segments_of
from lbag.grooming.graph import AuxiliaryGraph, Leg, NewLightpath, Route
from lbag.grooming.groomer import Groomer
from lbag.grooming.path import Path, Segment
from lbag.grooming.searches import Exact, Query
from lbag.grooming.weights import cost_of
from lbag.network.modes import Mode
from lbag.network.reach import Reach
from lbag.routing import mode_search
from lbag.routing.aiming import aim_at_any_path, aim_at_one_lightpath
from lbag.routing.budget import Budget, GaveUp
from lbag.routing.constrained.directions import Direction
from lbag.routing.constrained.memory import Memory
from lbag.routing.constrained.search import ConstrainedSearch
from lbag.routing.constrained.stages import Stages
from lbag.routing.constraints import UNCONSTRAINED
from lbag.routing.detours import PERCENT_HEAVIER, Detours
from lbag.routing.request import Request, as_asked, modes_for, needs_a_way_back
from lbag.routing.risks import (
    EXISTING_LIGHTPATHS,
    NO_RISKS,
    Risks,
    excluded_by,
    links_under,
    without,
)

_SHARE_KEPT_FOR_A_HURRY = 0.35


class Router:
    """It serves while the network does not change. Any call can raise `GaveUp`.

    It first runs a quick search that knows only of resources and reach. That one's best route most
    often keeps to the request's other bounds too. Only if not does the constrained search run.
    """

    def __init__(
        self,
        groomer: Groomer,
        request: Request,
        avoid: Risks,
        budget: Budget,
        *,
        reach_of: Callable[[Mode], Reach] | None = None,
    ) -> None:
        network = groomer.network
        self.network, self.request, self.budget = network, request, budget
        source, destination = request.check_on(network)
        pricing = groomer.pricing(request.policy, request.grooming)
        self._groomer = groomer
        self._query = Query(source.index, destination.index, request.bandwidth, *pricing)
        self._constraints = request.constraints or UNCONSTRAINED
        self.avoid = avoid | excluded_by(request.constraints) if request.constraints else avoid
        self._modes = modes_for(request, network)
        if reach_of:  # To ask what the reach is to blame for.
            self._modes = [replace(mode, reach=reach_of(mode)) for mode in self._modes]
        self._two_ways = needs_a_way_back(request, network)
        self._is_exact = type(request.algorithm) is Exact
        self._found: dict[Risks, Path | None] = {}
        if not self._is_exact:
            self._refuse_what_only_exact_honors()
        if network.unmeasured and self._constraints.bounds_length:
            excluded = links_under(network, self.avoid)
            for link in (link for link in network.unmeasured if link not in excluded):
                raise MissingLength(link.id, "constraints")

    def with_reach(self, reach_of: Callable[[Mode], Reach]) -> "Router":
        return Router(self._groomer, self.request, self.avoid, self.budget, reach_of=reach_of)

    def _refuse_what_only_exact_honors(self) -> None:
        request, constraints = self.request, self._constraints
        asked = {
            "max_length_km": constraints.max_length_km is not None,
            "max_latency_ms": constraints.max_latency_ms is not None,
            "max_lightpaths": constraints.max_lightpaths is not None,
            "include_nodes": bool(constraints.include_nodes),
            "bidirectional": request.bidirectional,
            "protection": request.protection != "none",
        }
        names = [name for name, is_asked in asked.items() if is_asked]
        if listed := " or ".join(names + self.network.beyond_the_paper):
            raise InvalidInput(
                "algorithm", f"{request.algorithm.name!r} cannot honor {listed}; 'exact' can"
            )

    def best(self, avoid: Risks = NO_RISKS) -> Path | None:
        """The best path that also avoids these."""
        if avoid not in self._found:
            if self._found:
                self.budget.check()
            self.budget.left -= 30 + len(self.avoid) + len(avoid) + len(self.network.nodes) // 20
            path = self._search(self.avoid | avoid)
            self._found[avoid] = path and as_asked(path, self.request, self.network)
        return self._found[avoid]

    def _search(self, avoid: Risks) -> Path | None:
        if not self.request.grooming:
            avoid |= {EXISTING_LIGHTPATHS}
        graph, query = self._groomer.graph, self._query
        if self._modes != graph.modes:
            graph = replace(graph, modes=self._modes)
        if avoid or self._constraints.modes:
            graph, query = without(avoid, self.network, graph, query, self.budget)
        if not self._is_exact:
            return self._groomer.answer(self.request, query, graph)
        if graph.modes[1:]:
            graph = replace(graph, modes=mode_search.worth_trying(graph.modes, query.weights))
        keep = int(self.budget.left * _SHARE_KEPT_FOR_A_HURRY)
        routes = self._quick_routes(graph, query)
        self.budget.left -= keep
        try:
            if (route := next(routes, None)) is None:
                return None
            if path := self._as_it_is(route, graph):
                return self._with_detours(path, graph, query, routes)
        except GaveUp:
            pass
        finally:
            self.budget.left += keep
        return self._thoroughly(avoid, keep)

    def _quick_routes(self, graph: AuxiliaryGraph, query: Query) -> Iterator[Route]:
        """The lightest, and for one new lightpath also its detours, if those are wanted."""
        mode, percent_more = graph.modes[0], 0
        if self._constraints.max_lightpaths == 1:
            aim = aim_at_one_lightpath(self.network, graph, query)
            percent_more = PERCENT_HEAVIER * self._has_its_detours
        elif mode.id or mode.reach.limit:
            aim = aim_at_any_path(self.network, graph, query)
        else:
            return filter(None, [self.request.algorithm.find(graph, query)])
        return mode_search.routes(graph, query, aim, self.budget, percent_more)

    @property
    def _has_its_detours(self) -> bool:
        request = self.request
        is_one_new_lightpath = self._constraints.max_lightpaths == 1 and not request.grooming
        return is_one_new_lightpath and request.assignment == "least-loss"

    def _as_it_is(self, route: Route, graph: AuxiliaryGraph) -> Path | None:
        """The quick search's route as a path, unless something is wrong with it."""
        weight, legs = route
        if self._two_ways or (legs[1:] and not self._has_transceivers(graph, legs)):
            return None
        segments = segments_of(self._query.source, legs, self._groomer.heuristic(self.request))
        if segments and self._keeps_to_the_bounds(segments):
            return Path(cost_of(weight), True, segments)
        return None

    def _has_transceivers(self, graph: AuxiliaryGraph, legs: Sequence[Leg]) -> bool:
        """On a duplex network, the lightpaths that end and start at a node draw on one pool."""
        if not graph.duplex:
            return True
        new = [leg.bundles for leg in legs if isinstance(leg, NewLightpath)]
        ends = [node.index for route in new for node in (route[0].source, route[-1].target)]
        return all(ends.count(node) <= graph.free_receivers[node] for node in ends)

    def _keeps_to_the_bounds(self, segments: list[Segment]) -> bool:
        constraints = self.request.constraints
        return not (
            constraints and constraints.broken_bound(Path(0, False, segments), self.network)
        )

    def _with_detours(
        self, path: Path, graph: AuxiliaryGraph, query: Query, routes: Iterator[Route]
    ) -> Path:
        if self.request.assignment != "least-loss":
            return path
        detours = Detours(self.network, graph, query, self.budget, self.request.grooming)
        segments = detours.taken(
            path.segments, self._keeps_to_the_bounds, routes if self._has_its_detours else None
        )
        if segments is path.segments:
            return path
        cost = cost_of(query.weights.of(segments))
        return Path(cost, cost <= path.cost, segments)

    def _thoroughly(self, avoid: Risks, keep: int) -> Path | None:
        search = self._constrained_search(avoid)
        memory = Memory(self.network)
        try:
            while ways := search.find(memory, keep=keep):
                if memory.learns_from(self._query.source, ways[0], self._loop_free):
                    continue
                if path := self._assigned(ways, optimal=True):
                    return path
                memory.remember_channels_of(ways[0])
            return None
        except GaveUp:
            ways = search.find(Memory.of_every_node(self.network), hurry=True)
            if ways and (path := self._assigned(ways, optimal=False)):
                return path
            raise

    @property
    def _loop_free(self) -> bool:
        return self._two_ways or bool(self._constraints.include_nodes)

    def _constrained_search(self, avoid: Risks) -> ConstrainedSearch:
        network, request, constraints = self.network, self.request, self._constraints
        graph = replace(self._groomer.graph, modes=self._modes)
        graph, query = without(avoid, network, graph, self._query, self.budget)
        graph = replace(graph, modes=mode_search.worth_trying(graph.modes, query.weights))
        counts = constraints.max_lightpaths is not None or constraints.max_latency_ms is not None
        waypoints = constraints.waypoints(request.source, request.destination)
        stops = [
            network.node_by_id[id].index for id in (request.source, *waypoints, request.destination)
        ]
        stages = Stages(stops, self._loop_free, self.budget)
        direction = partial(
            Direction, network, graph, query.weights, stages, counts_lightpaths=counts
        )
        return ConstrainedSearch(
            [direction(backward=way) for way in (False, True)[: 1 + self._two_ways]],
            stages,
            partial(constraints.longest_km, delay_ms=network.document.lightpath_delay_ms),
            measures_km=constraints.bounds_length,
            budget=self.budget,
        )

    def _assigned(self, ways: list[Sequence[Leg]], optimal: bool) -> Path | None:
        paths, query = [], self._query
        for source, legs in zip((query.source, query.destination), ways, strict=False):
            segments = segments_of(source, legs, self._groomer.heuristic(self.request))
            if segments is None:
                return None
            paths.append(Path(cost_of(query.weights.of(segments)), optimal, segments))
        return replace(paths[0], reverse=paths[1]) if paths[1:] else paths[0]
