"""Every path there is, channel by channel, from a snapshot's JSON.

Lengths and weights must be exact in floating point.
"""

from collections import Counter
from itertools import product
from math import inf
from typing import NamedTuple

import networkx as nx

from tests.support.oracle import can_convert, channel, directions, is_up


class Walk(NamedTuple):
    nodes: tuple
    links: tuple = ()
    stops: tuple = ()
    channels: frozenset = frozenset()
    transceivers: tuple = ()
    cost: float = 0
    km: float = 0


class BruteForce:
    def __init__(self, state, bandwidth, weights):
        self.network, (self.link_weight, self.own_weight) = state["network"], weights
        self.nodes = {node["id"]: node for node in self.network["nodes"]}
        self.links = {link["id"]: link for link in self.network["links"] if is_up(state, link)}
        self.lit = {channel(hop) for lightpath in state["lightpaths"] for hop in lightpath["hops"]}
        self.usable = [
            lp for lp in state["lightpaths"] if lp["free"] >= bandwidth and lp["state"] == "up"
        ]
        self.spare = Counter(
            {
                (id, kind): node[kind]
                for id, node in self.nodes.items()
                for kind in ("transmitters", "receivers")
            }
        )
        for lightpath in state["lightpaths"]:
            self.spare.subtract(
                [(lightpath["source"], "transmitters"), (lightpath["destination"], "receivers")]
            )
        self.reach = self.network["max_reach_km"] or inf

    def walks(self, source, destination, keep):
        """`keep` is asked about every walk so far."""
        yield from self._from_a_stop(Walk((source,), stops=(source,)), destination, keep)

    def _from_a_stop(self, walk, destination, keep):
        at = walk.nodes[-1]
        if at == destination:
            yield walk
            return
        walk = walk._replace(cost=walk.cost + self.own_weight)
        for lightpath in self.usable:
            if lightpath["source"] == at and lightpath["destination"] not in walk.stops:
                ridden = walk._replace(stops=(*walk.stops, lightpath["destination"]))
                for hop in lightpath["hops"]:
                    ridden = self._across(ridden, self.links[hop["link"]], hop["target"])
                if keep(ridden):
                    yield from self._from_a_stop(ridden, destination, keep)
        if self.spare[at, "transmitters"]:
            lit = walk._replace(transceivers=(*walk.transceivers, (at, "transmitters")))
            yield from self._optically(lit, (), walk.km, destination, keep)

    def _optically(self, walk, arrivals, lit_at_km, destination, keep):
        """A lightpath gains nothing by coming to a node twice on the same wavelength."""
        at, before = walk.nodes[-1], arrivals[-1][1] if arrivals else None
        if before is not None and self.spare[at, "receivers"] and at not in walk.stops:
            ended = walk._replace(
                stops=(*walk.stops, at), transceivers=(*walk.transceivers, (at, "receivers"))
            )
            if keep(ended):
                yield from self._from_a_stop(ended, destination, keep)
        for link, w in product(self.links.values(), range(self.network["wavelengths"])):
            if w in link["reserved_wavelengths"] or not (
                before is None or can_convert(self.nodes[at]["conversion"], before, w)
            ):
                continue
            for head in (
                head for tail, head in directions(link) if tail == at and (head, w) not in arrivals
            ):
                channels = ((link["id"], at, fiber, w) for fiber in range(link["fibers"]))
                if free := [c for c in channels if c not in self.lit and c not in walk.channels]:
                    further = self._across(
                        walk._replace(channels=walk.channels | {free[0]}), link, head
                    )
                    if further.km - lit_at_km <= self.reach and keep(further):
                        yield from self._optically(
                            further, (*arrivals, (head, w)), lit_at_km, destination, keep
                        )

    def _across(self, walk, link, head):
        return walk._replace(
            nodes=(*walk.nodes, head),
            links=(*walk.links, link["id"]),
            cost=walk.cost + self.link_weight(link),
            km=walk.km + link["length_km"],
        )

    def allows(self, walk, constraints):
        """All but the included nodes, which only a whole path can be held to."""
        lightpaths = len(walk.stops) - 1
        groups = {group for link in walk.links for group in self.links[link]["srlgs"]}
        latency = walk.km * 0.0049 + lightpaths * self.network["lightpath_delay_ms"]
        return (
            not set(walk.nodes) & set(constraints.exclude_nodes)
            and not set(walk.links) & set(constraints.exclude_links)
            and not groups & set(constraints.exclude_srlgs)
            and (constraints.max_length_km is None or walk.km <= constraints.max_length_km)
            and latency <= (constraints.max_latency_ms or inf)
            and lightpaths <= (constraints.max_lightpaths or inf)
        )

    def optimum(self, source, destination, constraints, most_hops=8):
        best, included = inf, list(constraints.include_nodes)
        allowed = [link for id, link in self.links.items() if id not in constraints.exclude_links]
        topology = nx.DiGraph(ends for link in allowed for ends in directions(link))
        topology.add_node(destination)
        hops_ahead = nx.shortest_path_length(topology, target=destination)

        def keep(walk):
            fewest_hops = len(walk.links) + hops_ahead.get(walk.nodes[-1], inf)
            fits = is_loop_free(walk) if included else fewest_hops <= most_hops
            return fits and walk.cost < best and self.allows(walk, constraints)

        for walk in self.walks(source, destination, keep):
            if [node for node in walk.nodes if node in included] == included:
                best = min(best, walk.cost)
        return None if best == inf else best

    def loop_free(self, source, destination):
        """One walk for each choice of links and transceivers: the cheapest."""
        found = sorted(self.walks(source, destination, is_loop_free), key=lambda walk: -walk.cost)
        return list({(walk.links, walk.transceivers): walk for walk in found}.values())

    def fit_together(self, one, other):
        needed = Counter(one.transceivers + other.transceivers)
        return all(self.spare[transceiver] >= count for transceiver, count in needed.items())

    def risks(self, walk, diversity):
        groups = {group for link in walk.links for group in self.links[link]["srlgs"]}
        return (
            set(walk.links)
            | {"link": set(), "node": set(walk.nodes[1:-1]), "srlg": groups}[diversity]
        )


def is_loop_free(walk):
    return len(set(walk.nodes)) == len(walk.nodes)
