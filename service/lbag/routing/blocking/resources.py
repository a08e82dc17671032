"""What the network lacks for a request: a route, spectrum, converters or transceivers."""

from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace

from lbag.errors import Blocked, listed
from lbag.grooming.graph import AuxiliaryGraph, NewLightpath
from lbag.grooming.groomer import Groomer
from lbag.grooming.policies import Policy
from lbag.grooming.searches import Exact, Query
from lbag.grooming.weights import Weights
from lbag.network.conversion import FullConversion
from lbag.network.equipment import Bundle, Node
from lbag.network.modes import Mode
from lbag.routing import mode_search
from lbag.routing.aiming import aim_at_any_path
from lbag.routing.blocking.spectrum import (
    StartsIf,
    breaks_in_continuity,
    if_all_were_free,
    if_side_by_side,
    is_only_scattered,
    pretending,
    without_a_run,
)
from lbag.routing.budget import Budget
from lbag.routing.request import Request, modes_for


def lacking_resources(groomer: Groomer, request: Request, budget: Budget) -> Blocked:
    """Why a request with no constraints has no path one way. Raises `GaveUp` if it is not plain."""
    return Diagnosis(groomer, request, budget).explain()


class _FewestMissing(Policy):
    """Prefers the path that needs the fewest transceivers that are not there."""

    def transmitter(self, node: Node) -> float:
        return not node.usable_transmitters

    def receiver(self, node: Node) -> float:
        return not node.usable_receivers

    def lightpath(self, lightpath: object) -> float:
        return 0


class Diagnosis:
    """A request that its algorithm found no path for."""

    def __init__(self, groomer: Groomer, request: Request, budget: Budget) -> None:
        self.budget = budget
        network, graph = groomer.network, groomer.graph
        self.network, self.algorithm, self.bandwidth = network, request.algorithm, request.bandwidth
        self.source, self.destination = request.check_on(network)
        modes = modes_for(request, network)
        if not network.document.modes:  # That `max_reach_km` is not to blame is known already.
            modes = [replace(mode, reach=network.reaches.unlimited) for mode in modes]
        lightpaths = graph.lightpaths_from if request.grooming else [()] * graph.node_count
        self.graph = replace(graph, modes=modes, lightpaths_from=lightpaths)

    def explain(self) -> Blocked:
        """The first reason that holds, with the nodes and links to blame."""
        if not self.network.connects(self.source.id, self.destination.id):
            return self._no_route()

        if not self.algorithm.optimal and (missed := self._new_lightpaths(self.graph)) is not None:
            cause = f"{self.algorithm.name!r} missed a path that 'exact' would find"
            bundles = [bundle for leg in missed for bundle in leg.bundles]
            return self._blocked("search_limit", cause, bundles=bundles)

        supplied = self._reachable(self._not_full)
        if self.destination.index not in supplied:
            return self._full_cut(supplied)

        graph, node_count = self.graph, self.graph.node_count
        full_conversion = [FullConversion(graph.spectrum).forward] * node_count
        converting = replace(graph, converters=full_conversion)
        legs = self._new_lightpaths(converting) or []
        nodes, bundles = breaks_in_continuity(legs)
        if nodes and not any(map(is_only_scattered, legs)):
            return self._blocked("wavelength_continuity", _broken_at(nodes, legs), nodes, bundles)

        if graph.modes[-1].width > 1:
            legs = legs or self._new_lightpaths(graph, if_side_by_side) or []
            if scattered := without_a_run(legs) or breaks_in_continuity(legs)[1]:
                cause = f"enough slots are free on {_links(scattered)}, but not side by side"
                return self._blocked("fragmentation", cause, bundles=scattered)

        enough = [self.network.ways] * node_count
        equipped = replace(graph, free_transmitters=enough, free_receivers=enough)
        short, shortage = self._missing_transceivers(self._new_lightpaths(equipped) or [])
        if short:
            return self._blocked("transceivers", shortage, short)
        return self._for_several_causes(replace(equipped, converters=full_conversion))

    def more_spectrum_would_do(self) -> bool:
        return self._new_lightpaths(self.graph, if_all_were_free) is not None

    def _for_several_causes(self, converting_and_equipped: AuxiliaryGraph) -> Blocked:
        """No cut is full, yet neither converters nor transceivers alone would do."""
        legs = self._new_lightpaths(converting_and_equipped)
        if legs is None:
            legs = self._new_lightpaths(converting_and_equipped, if_all_were_free)
        if legs is None:
            return self._beyond_every_mode(converting_and_equipped)
        nodes, bundles = breaks_in_continuity(legs)
        short, shortage = self._missing_transceivers(legs)
        if lacking := without_a_run(legs):
            nodes, bundles = [], lacking
            cause = f"the modes that reach do not fit on {_links(lacking)}"
        elif nodes:
            cause = _broken_at(nodes, legs)
        else:
            cause = "every route needs one of the last channels or transceivers twice"
        cause += f", and {shortage}" if short else ""
        return self._blocked("wavelengths", cause, nodes + short, bundles)

    def _beyond_every_mode(self, graph: AuxiliaryGraph) -> Blocked:
        unlimited = [replace(mode, reach=self.network.reaches.unlimited) for mode in graph.modes]
        legs = self._new_lightpaths(replace(graph, modes=unlimited), if_all_were_free) or []
        too_long = out_of_reach([bundle for leg in legs for bundle in leg.bundles], graph.modes)
        cause = "every route has a link across which no mode that carries it reaches"
        within_km = [self.network.reaches.within(mode.reach_km) for mode in graph.modes]
        is_noise = all(any(reach.covers([link]) for reach in within_km) for link in too_long)
        reason = "signal_quality" if too_long and is_noise else "reach"
        return self._blocked(reason, f"{cause}, such as {_links(too_long)}", bundles=too_long)

    def _new_lightpaths(
        self, graph: AuxiliaryGraph, starts: StartsIf | None = None
    ) -> list[NewLightpath] | None:
        """What a path through `graph` would set up, or None if there is no path."""
        weights = Weights(self.network, _FewestMissing())
        query = Query(self.source.index, self.destination.index, self.bandwidth, weights)
        if not self.network.beyond_the_paper:
            route = Exact().find(graph, query)
        else:
            graph = replace(graph, modes=mode_search.worth_trying(graph.modes, weights))
            if starts:
                weights.bundles_from = [
                    [(pretending(b, graph, starts), head, weight) for b, head, weight in edges]
                    for edges in map(weights.bundles_from.__getitem__, range(graph.node_count))
                ]
            aim = aim_at_any_path(self.network, graph, query)
            route = next(mode_search.routes(graph, query, aim, self.budget), None)
        if route is None:
            return None
        real = self.network.bundles
        return [
            NewLightpath(leg.mode, [real[bundle.index] for bundle in leg.bundles])
            for leg in route[1]
            if isinstance(leg, NewLightpath)
        ]

    def _missing_transceivers(self, legs: list[NewLightpath]) -> tuple[list[Node], str]:
        starts = [leg.bundles[0].source for leg in legs]
        ends = [leg.bundles[-1].target for leg in legs]
        if self.network.duplex:
            needed = Counter(starts + ends)
            short = [node for node, count in needed.items() if node.usable_transmitters < count]
            return short, f"too few transceivers are free at {_listed(short)}"
        mute = [node for node in starts if not node.usable_transmitters]
        deaf = [node for node in ends if not node.usable_receivers]
        shortages = [
            f"no {kind} is free at {_listed(nodes)}"
            for kind, nodes in (("transmitter", mute), ("receiver", deaf))
            if nodes
        ]
        return mute + deaf, ", and ".join(shortages)

    def _no_route(self) -> Blocked:
        ends = [self.source, self.destination]
        near_side = self._reachable(self._linked)
        cut = [b for b in self._cut(near_side) if b.closed]
        if down := [node for node in ends if node.down]:
            return self._blocked("no_route", f"node {_listed(down)} is down", down)
        if not cut:
            return self._blocked("no_route", "no links lead there", ends)
        nodes, links = [b.target for b in cut if b.target.down], [b for b in cut if b.link.down]
        names = [node.id for node in nodes] + [bundle.link.id for bundle in links]
        cause = "no links that are up lead there"
        if in_maintenance := [bundle for bundle in cut if not bundle.down]:
            ids = list(dict.fromkeys(bundle.link.id for bundle in in_maintenance))
            cause = f"no links that take new traffic lead there; in maintenance: {listed(ids)}"
        if names:
            cause += f"; down: {listed(list(dict.fromkeys(names)))}"
        return self._blocked("no_route", cause, nodes, links + in_maintenance)

    def _linked(self, node: int) -> list[int]:
        return [b.target.index for b in self.network.bundles_from[node] if not b.closed]

    def _not_full(self, node: int) -> list[int]:
        """The nodes one link with enough free, or one lightpath with room, away."""
        lightpaths, width = self.graph.lightpaths_from[node], self.graph.modes[0].width
        groomed = [lp.ends ^ node for lp in lightpaths if lp.free >= self.bandwidth]
        bundles = self.network.bundles_from[node]
        return groomed + [b.target.index for b in bundles if b.free and if_side_by_side(b, width)]

    def _reachable(self, neighbors: Callable[[int], list[int]]) -> set[int]:
        reached, frontier = {self.source.index}, [self.source.index]
        while frontier and self.destination.index not in reached:
            found = set(neighbors(frontier.pop())) - reached
            reached |= found
            frontier += found
        return reached

    def _full_cut(self, near_side: set[int]) -> Blocked:
        cut = [bundle for bundle in self._cut(near_side) if not bundle.closed]
        width = self.graph.modes[0].width
        cause = (
            f"no wavelength is free on {_links(cut)}"
            if width == 1
            else f"no fiber of {_links(cut)} has {width} slots free"
        )
        return self._blocked("wavelengths", cause, bundles=cut)

    def _cut(self, near_side: set[int]) -> list[Bundle]:
        """The links out of `near_side`, save those into dead ends."""
        into: dict[int, list[Bundle]] = {}
        for bundle in self.network.bundles:
            into.setdefault(bundle.target.index, []).append(bundle)
        cut: list[Bundle] = []
        far_side, frontier = {self.destination.index}, [self.destination.index]
        while frontier:
            for bundle in into.get(frontier.pop(), ()):
                tail = bundle.source.index
                if tail in near_side:
                    cut.append(bundle)
                elif tail not in far_side:
                    far_side.add(tail)
                    frontier.append(tail)
        return sorted(cut, key=lambda bundle: bundle.index)

    def _blocked(
        self, reason: str, cause: str, nodes: Iterable[Node] = (), bundles: Iterable[Bundle] = ()
    ) -> Blocked:
        return Blocked(
            reason,
            f"no path from {self.source.id!r} to {self.destination.id!r}: {cause}",
            list(dict.fromkeys(node.id for node in nodes)),
            list(dict.fromkeys(bundle.link.id for bundle in bundles)),
        )


def out_of_reach(bundles: list[Bundle], modes: Sequence[Mode]) -> list[Bundle]:
    """Those that no regeneration would help to cross."""
    return [b for b in bundles if not any(mode.reach.covers([b]) for mode in modes)]


def _broken_at(nodes: list[Node], legs: list[NewLightpath]) -> str:
    width = max(leg.mode.width for leg in legs if breaks_in_continuity([leg])[0])
    lack = "free wavelength continues" if width == 1 else f"{width} free slots in a row continue"
    return f"no {lack} through {_listed(nodes)}"


def _listed(nodes: list[Node]) -> str:
    return listed([node.id for node in nodes])


def _links(bundles: list[Bundle]) -> str:
    return listed(list(dict.fromkeys(bundle.link.id for bundle in bundles)))
