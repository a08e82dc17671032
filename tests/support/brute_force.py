"""Every path there is, with every choice of modes and channels, from a snapshot's JSON.

Lengths and weights must be exact in floating point.
"""

from collections import Counter
from itertools import product
from math import inf
from typing import NamedTuple

import networkx as nx

from tests.support import oracle
from tests.support.oracle import can_convert, directions, is_up


class Walk(NamedTuple):
    nodes: tuple
    links: tuple = ()
    stops: tuple = ()
    new: tuple = ()  # For each new lightpath, its width and its hops.
    transceivers: tuple = ()
    cost: float = 0
    km: float = 0


class BruteForce:
    """A link weighs its `weights` times the width of the mode."""

    def __init__(self, state, bandwidth, weights, *, grooming=True, modes=None, leeway_db=0):
        self.network, (self.link_weight, self.own_weight) = state["network"], weights
        self.nodes = {node["id"]: node for node in self.network["nodes"]}
        self.links = {link["id"]: link for link in self.network["links"] if is_up(state, link)}
        self.lit, self.spare = set(oracle.lit_channels(state)), oracle.spare_transceivers(state)
        self.modes = {
            id: mode
            for id, mode in oracle.modes(self.network).items()
            if mode["capacity"] >= bandwidth and (not modes or id in modes)
        }
        self._assignable, self._leeway_db = {}, leeway_db
        self.rides = [
            (hops, self.modes[lp.get("mode")])
            for lp in state["lightpaths"]
            if lp["free"] >= bandwidth and lp["state"] == "up" and lp.get("mode") in self.modes
            if grooming and lp.get("grooming", True) and not lp.get("below_margin")
            for hops in oracle.ways_to_ride(self.network, lp)
        ]

    def walks(self, source, destination, keep):
        """`keep` is asked about every walk so far."""
        yield from self._from_a_stop(Walk((source,), stops=(source,)), destination, keep)

    def _from_a_stop(self, walk, destination, keep):
        at = walk.nodes[-1]
        if at == destination:
            if self._can_be_assigned(walk.new):
                yield walk
            return
        walk = walk._replace(cost=walk.cost + self.own_weight)
        for hops, mode in self.rides:
            if hops[0]["source"] == at and hops[-1]["target"] not in walk.stops:
                ridden = walk._replace(stops=(*walk.stops, hops[-1]["target"]))
                for hop in hops:
                    ridden = self._across(ridden, self.links[hop["link"]], hop["target"], mode)
                if keep(ridden):
                    yield from self._from_a_stop(ridden, destination, keep)
        if self.spare[at, "transmitters"]:
            for mode in self.modes.values():
                yield from self._optically(walk, mode, (), walk.km, destination, keep)

    def _optically(self, walk, mode, hops, lit_at_km, destination, keep):
        at, so_far = walk.nodes[-1], ((mode["width"], hops),)
        if hops and not self._can_be_assigned(so_far):
            return
        if hops and at not in walk.stops and self._works(mode["spec"], hops):
            taken = oracle.transceivers_for(self.network, walk.stops[-1], at)
            ended = walk._replace(
                stops=(*walk.stops, at),
                transceivers=(*walk.transceivers, *taken),
                new=walk.new + so_far,
            )
            if self._are_spare(ended.transceivers) and keep(ended):
                yield from self._from_a_stop(ended, destination, keep)
        for link in self.links.values():
            for head in (head for tail, head in directions(link) if tail == at):
                further, onward = (
                    self._across(walk, link, head, mode),
                    (*hops, (link["id"], at, head)),
                )
                within_reach = further.km - lit_at_km <= mode["reach_km"]
                if within_reach and not self._loops_in_vain(onward) and keep(further):
                    yield from self._optically(further, mode, onward, lit_at_km, destination, keep)

    def _works(self, mode, hops):
        if "required_osnr_db" not in mode:
            return True
        hops = [dict(zip(("link", "source", "target"), hop, strict=True)) for hop in hops]
        return oracle.signal(self.network, mode, hops)[1] >= -self._leeway_db

    def _loops_in_vain(self, hops):
        """A lightpath gains nothing by coming back to a node, unless it has passed a converter."""
        for _, node, _ in reversed(hops):
            if node == hops[-1][2]:
                return True
            if self.nodes[node]["conversion"]["kind"] != "none":
                return False
        return False

    def _can_be_assigned(self, lightpaths):
        if lightpaths not in self._assignable:
            hops = [(w, i > 0, hop) for w, route in lightpaths for i, hop in enumerate(route)]
            self._assignable[lightpaths] = self._try_every_channel(hops, None, self.lit)
        return self._assignable[lightpaths]

    def _try_every_channel(self, hops, before, taken):
        if not hops:
            return True
        (width, continues, (id, source, target)), *rest = hops
        link, reserved = self.links[id], set(self.links[id]["reserved_wavelengths"])
        for w, fiber in product(
            range(self.network["wavelengths"] - width + 1), range(link["fibers"])
        ):
            if reserved.isdisjoint(range(w, w + width)) and (
                not continues or self._converts(source, before, w)
            ):
                hop = {"link": id, "source": source, "target": target, "fiber": fiber}
                channels = oracle.channels(self.network, hop | {"wavelength": w, "width": width})
                if taken.isdisjoint(channels) and self._try_every_channel(
                    rest, w, taken.union(channels)
                ):
                    return True
        return False

    def _converts(self, node, before, after):
        conversion = self.nodes[node]["conversion"]
        return can_convert(conversion, before, after) and (
            not self.network.get("duplex") or can_convert(conversion, after, before)
        )

    def _are_spare(self, transceivers):
        return all(self.spare[kind] >= count for kind, count in Counter(transceivers).items())

    def _across(self, walk, link, head, mode):
        return walk._replace(
            nodes=(*walk.nodes, head),
            links=(*walk.links, link["id"]),
            cost=walk.cost + self.link_weight(link) * mode["width"],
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
        return self._are_spare(one.transceivers + other.transceivers)

    def risks(self, walk, diversity):
        groups = {group for link in walk.links for group in self.links[link]["srlgs"]}
        return (
            set(walk.links)
            | {"link": set(), "node": set(walk.nodes[1:-1]), "srlg": groups}[diversity]
        )


def is_loop_free(walk):
    return len(set(walk.nodes)) == len(walk.nodes)
