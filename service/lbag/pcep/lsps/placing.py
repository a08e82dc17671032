"""The lightpaths under a route that a peer has lit: those on record, or else new ones."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from itertools import chain, pairwise
from typing import NamedTuple, Self

from lbag.engine.connection import Connection
from lbag.engine.given_path import check_chain, check_channels_differ, check_transceivers
from lbag.engine.state import State
from lbag.errors import listed
from lbag.grooming.path import Path, Segment
from lbag.network.admission import DoesNotFit, admit
from lbag.network.equipment import Node
from lbag.network.lightpath import Lightpath
from lbag.network.modes import Mode
from lbag.pcep.paths.route import Channel, Leg, Route, leg_of
from lbag.routing.compliance import check_path
from lbag.routing.request import Request, as_asked


class ChannelTaken(DoesNotFit):
    def __init__(self, holders: list[str]) -> None:
        super().__init__(f"its channel is taken by {listed(holders)}")
        self.holders = holders


class Claim(NamedTuple):
    """What a peer says that an LSP takes. None is what it does not say."""

    route: Route
    bandwidth: int | None = None
    grooming: bool | None = None

    @classmethod
    def of(cls, connection: Connection) -> Self | None:
        request, path = connection.request, connection.path
        return cls(Route.of(path), request.bandwidth, request.grooming) if path else None

    def is_met_by(self, connection: Connection) -> bool:
        booked = Claim.of(connection)
        return booked is not None and self.completed_by(booked) == booked

    def completed_by(self, other: "Claim | None") -> Self:
        if other is None:
            return self
        grooming = other.grooming if self.grooming is None else self.grooming
        return self._replace(bandwidth=self.bandwidth or other.bandwidth, grooming=grooming)


class Placer:
    """Like an import, it accepts what is lit even if it is cut, or beyond its reach or margin."""

    def __init__(self, state: State) -> None:
        self._state, self._network = state, state.network
        self._known_modes: dict[Leg, Mode] = {}
        self._known_ways_back: dict[Route, tuple[Leg, ...]] = {}
        self._loads = Counter[Leg]()

    def remember(self, connection: Connection) -> None:
        """What a route does not tell, for a path that may be put on record again."""
        if (path := connection.path) and path.reverse:
            legs = tuple(leg_of(segment.hops) for segment in path.reverse.segments)
            self._known_ways_back[Route.of(path)] = legs
        for segment in connection.segments:
            self._known_modes[self._either_way(leg_of(segment.hops))] = segment.mode

    def expect(self, claim: Claim) -> None:
        """So that a new lightpath gets a mode that carries all who will ride it."""
        for leg in self._legs(claim.route, grooming=True) if claim.grooming else ():
            self._loads[self._either_way(leg)] += claim.bandwidth or 0

    def place(self, claim: Claim, template: Request) -> tuple[Request, Path]:
        """The template with what the claim says, and a path to commit. Raises `DoesNotFit`."""
        network, route = self._network, claim.route
        grooming = bool(claim.grooming)
        legs = self._legs(route, grooming)
        segments = [self._segment(leg, claim.bandwidth, grooming) for leg in legs]
        source, destination = route.ends
        request = replace(
            template,
            source=source,
            destination=destination,
            bandwidth=claim.bandwidth or min(segment.mode.capacity for segment in segments),
            grooming=grooming,
            bidirectional=bool(route.upstream),
        )
        there, back = segments[: len(route.legs)], segments[len(route.legs) :]
        check_chain(source, destination, there)
        if back:
            check_chain(destination, source, back)
        check_channels_differ(segments)
        path = as_asked(self._priced(there, request), request, network)
        if back:
            path.reverse = self._priced(back, request)
        if Route.of(path) != route:
            raise DoesNotFit("on a duplex network, the upstream labels must be the same")
        check_path(network, request, path)
        check_transceivers(network, [path])
        return request, path

    def transceivers(self, route: Route) -> set[tuple[Node, bool]]:
        """Each node where it takes one, and whether that is a transmitter."""
        taken = {(leg[0].bundle.source, True) for leg in route.legs}
        taken |= {(leg[-1].bundle.target, False) for leg in route.legs}
        if route.upstream or self._network.duplex:
            taken |= {(node, not transmits) for node, transmits in taken}
        return taken

    def _legs(self, route: Route, grooming: bool) -> tuple[Leg, ...]:
        if self._network.duplex:
            return route.legs
        back = self._known_ways_back.get(route) or tuple(self._way_back(route, grooming))
        return route.legs + back

    def _way_back(self, route: Route, grooming: bool) -> Iterator[Leg]:
        """A route marks only where the way there is regenerated, so this is the likeliest cut."""
        stops, rest = {leg[0].bundle.source for leg in route.legs}, route.upstream

        def ends_between(before: Channel, after: Channel) -> bool:
            node = after.bundle.source
            can_pass = node.conversion.forward(1 << before.wavelength) >> after.wavelength & 1
            has_two_spare = min(node.usable_transmitters, node.usable_receivers) >= 2
            is_lit = not after.bundle.unlit >> after.wavelength & 1
            return (
                is_lit
                or not can_pass
                or before.width != after.width
                or (node in stops and has_two_spare)
            )

        while rest:
            ridden = (leg for _, leg in self._lit_from(rest[0])) if grooming else ()
            size = next((len(leg) for leg in ridden if rest[: len(leg)] == leg), None) or next(
                (size for size, pair in enumerate(pairwise(rest), 1) if ends_between(*pair)),
                len(rest),
            )
            yield rest[:size]
            rest = rest[size:]

    def _lit_from(self, first: Channel) -> Iterator[tuple[Lightpath, Leg]]:
        """The lightpaths that start on this channel. Those that are open to searches come first."""
        bundle, network = first.bundle, self._network
        if not any(bundle.is_lit(fiber, first.wavelength) for fiber in range(bundle.fibers)):
            return
        start = bundle.source.index
        for lightpath in chain(network.lightpaths_from[start], network.lightpaths.values()):
            hops = lightpath.hops_from(start)
            if hops[0].bundle is bundle and hops[0].wavelength == first.wavelength:
                yield lightpath, leg_of(hops)

    def _either_way(self, leg: Leg) -> Leg:
        """The same for both directions of a duplex lightpath."""
        start, end = leg[0].bundle.source, leg[-1].bundle.target
        if start.index < end.index or not self._network.duplex:
            return leg
        return tuple(c._replace(bundle=c.bundle.twin or c.bundle) for c in reversed(leg))

    def _priced(self, segments: list[Segment], request: Request) -> Path:
        weights, _ = self._state.groomer.pricing(request.policy, request.grooming)
        return weights.priced(segments)

    def _segment(self, leg: Leg, bandwidth: int | None, grooming: bool) -> Segment:
        fibers = [c.bundle.first_free_fiber(c.wavelength, c.width) for c in leg]
        is_free = all(fiber < c.bundle.fibers for fiber, c in zip(fibers, leg, strict=True))
        for lightpath, lit in self._lit_from(leg[0]) if grooming or not is_free else ():
            has_room = lightpath.free >= (bandwidth or lightpath.capacity)
            is_shared = grooming and not lightpath.pending
            may_join = lightpath.grooming == grooming and (is_shared or not lightpath.connections)
            if has_room and may_join and lit == leg:
                return Segment.riding(lightpath, leg[0].bundle.source.index)
        if is_free:
            return self._new_segment(leg, fibers, bandwidth)
        raise ChannelTaken(self._holders(leg))

    def _new_segment(self, leg: Leg, fibers: list[int], bandwidth: int | None) -> Segment:
        if len({(channel.width, channel.mid_slot) for channel in leg}) > 1:
            raise DoesNotFit("the labels of one lightpath differ in width")
        mode = self._mode_for(leg, bandwidth)
        records = [
            (c.bundle.link.id, c.bundle.source.id, c.bundle.target.id, fiber, c.wavelength)
            for c, fiber in zip(leg, fibers, strict=True)
        ]
        return Segment(None, True, admit(self._network, records, mode, leg[0].mid_slot), mode)

    def _mode_for(self, leg: Leg, bandwidth: int | None) -> Mode:
        """If it is not known, the slowest that will do: that promises no room that is lacking."""
        width, key = leg[0].width - leg[0].mid_slot, self._either_way(leg)
        modes = [
            m for m in self._network.modes if m.width == width and m.capacity >= (bandwidth or 1)
        ]
        if not modes:
            raise DoesNotFit(f"no mode of that width carries {bandwidth or 1} units")
        route = [channel.bundle for channel in leg]
        return min(
            modes,
            key=lambda mode: (
                mode.capacity < self._loads[key],
                mode is not self._known_modes.get(key),
                not mode.reach.covers(route),
                mode.capacity,
            ),
        )

    def _holders(self, leg: Leg) -> list[str]:
        slots = {
            (channel.bundle.spectrum_holder, slot)
            for channel in leg
            for slot in range(channel.wavelength, channel.wavelength + channel.width)
        }
        holders = (
            holder
            for lightpath in self._network.lightpaths.values()
            if any(
                (hop.bundle.spectrum_holder, slot) in slots
                for hop in lightpath.hops
                for slot in range(hop.wavelength, hop.wavelength + hop.width)
            )
            for holder in sorted(lightpath.connections) or [lightpath.id]
        )
        return list(dict.fromkeys(holders))
