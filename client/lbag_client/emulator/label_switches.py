"""The devices of a GMPLS controller, which knows each of its LSPs only as links and labels.

A label names no fiber, mode or lightpath. So these count the fewest lightpaths that could carry
the LSPs, and object only if even those do not fit. With one fiber a link, that is exact.
"""

from collections import Counter, defaultdict
from collections.abc import Hashable, Iterable, Iterator
from itertools import pairwise
from math import ceil, floor
from typing import NamedTuple, TypeAlias

from lbag_client.emulator._devices import Faults, can_convert
from lbag_client.emulator._mirror import Mirror
from lbag_client.emulator._optics import Optics, width_of
from lbag_client.models import Connection, NetworkDocument, Snapshot

_SLOT_GHZ = 12.5  # ITU-T G.694.1


class Channel(NamedTuple):
    link: str
    source: str
    target: str
    slots: range


Leg: TypeAlias = tuple[Channel, ...]
"""The channels of one lightpath."""
Route: TypeAlias = tuple[Leg, ...]


class Load(NamedTuple):
    bandwidth: int
    groomed: bool


def route_of(connection: Connection) -> Route:
    return tuple(
        tuple(
            Channel(h.link, h.source, h.target, range(h.wavelength, h.wavelength + width_of(h)))
            for h in segment.hops
        )
        for segment in (connection.path.segments if connection.path else ())
    )


class LabelSwitches:
    """What cannot work is counted and programmed anyway, so that it can be undone."""

    def __init__(self, network: NetworkDocument) -> None:
        self.faults = Faults()
        # For each rider, once for each of its paths there: the two of a make-before-break share.
        self._riders: defaultdict[Leg, Counter[tuple[str, Load]]] = defaultdict(Counter)
        self._lit: Counter[Leg] = Counter()
        self._in_use: Counter[Hashable] = Counter()
        self.equip(network)

    def equip(self, network: NetworkDocument) -> None:
        self.network, self._optics = network, Optics(network)
        self._nodes = {node.id: node for node in network.nodes}
        self._links = {link.id: link for link in network.links}

    def slots_at(self, center_ghz: float, width_ghz: float | None) -> range | None:
        """Those of a label, or None if it is not of the grid. Only a flex one has a width."""
        grid = self.network.grid
        if grid is None or (grid.kind == "flex") != bool(width_ghz):
            return None
        above_ghz = round(center_ghz - grid.first_frequency_thz * 1000, 3)
        if width_ghz:
            lower, upper = ((above_ghz + side * width_ghz / 2) / _SLOT_GHZ for side in (-1, 1))
            return range(floor(lower), ceil(upper))
        number, off = divmod(above_ghz, grid.spacing_ghz)
        return None if off else range(int(number), int(number) + 1)

    def program(self, name: str, route: Route, load: Load) -> None:
        for leg in route:
            self._check(name, leg, load)
            for taken in self._ride(leg, name, load, 1):
                self.faults.add("collisions", f"{name!r} needs {taken}, which is taken")

    def clear(self, name: str, route: Route, load: Load) -> None:
        for leg in route:
            self._ride(leg, name, load, -1)

    def check_everyone(self, snapshot: Snapshot) -> None:
        """That the circuits of all the service's clients could be lit together."""
        self.faults.include(Mirror(snapshot).faults)

    def _check(self, name: str, leg: Leg, load: Load) -> None:
        for link, source, _, slots in leg:
            spec = self._links[link]
            is_in_band = slots.start >= 0 and slots.stop <= self.network.wavelengths
            is_open = spec.bidirectional or source == spec.source
            if not (is_in_band and is_open and set(slots).isdisjoint(spec.reserved_wavelengths)):
                self.faults.add("mismatches", f"{source!r} has no slot {slots.start} on {link!r}")
        if self._capacity(leg) < load.bandwidth:
            self.faults.add("mismatches", f"no mode carries {name!r} so far, on such a channel")
        for before, after in pairwise(leg):
            node, turn = self._nodes[after.source], (before.slots.start, after.slots.start)
            if len(before.slots) != len(after.slots) or not can_convert(node.conversion, *turn):
                fault = f"{node.id!r} cannot turn {turn[0]} into {turn[1]}"
                self.faults.add("impossible_conversions", fault)

    def _capacity(self, leg: Leg) -> int:
        return self._optics.most_carried([channel.link for channel in leg], len(leg[0].slots))

    def _ride(self, leg: Leg, name: str, load: Load, more: int) -> list[str]:
        """Gives the first resource that this takes more of than there is, if any."""
        if self.network.duplex and leg[0].source > leg[-1].target:
            leg = tuple(Channel(link, b, a, slots) for link, a, b, slots in reversed(leg))
        riders = self._riders[leg]
        riders[name, load] += more
        if not riders[name, load]:
            del riders[name, load]
        needed = _lightpaths_for((load for _, load in riders), self._capacity(leg))
        added, self._lit[leg] = needed - self._lit[leg], needed
        if not riders:
            del self._riders[leg], self._lit[leg]
        overbooked = []
        for resource, there_are in self._resources(leg):
            self._in_use[resource] += added
            if added > 0 and self._in_use[resource] > there_are:
                overbooked.append(resource)
        return overbooked[:1]

    def _resources(self, leg: Leg) -> Iterator[tuple[str, int]]:
        """What one lightpath takes, each with how many there are. Any may have been removed."""
        for link, source, target, slots in leg:
            fibers = self._links[link].fibers if link in self._links else 0
            for sender in (source, target) if self.network.duplex else (source,):
                yield from ((f"slot {slot} of {link!r} from {sender!r}", fibers) for slot in slots)
        ends = leg[0].source, leg[-1].target
        for start, end in (ends, ends[::-1]) if self.network.duplex else (ends,):
            yield f"a transmitter at {start!r}", getattr(self._nodes.get(start), "transmitters", 0)
            yield f"a receiver at {end!r}", getattr(self._nodes.get(end), "receivers", 0)


def _lightpaths_for(loads: Iterable[Load], capacity: int) -> int:
    alone = shared = 0
    for bandwidth, groomed in loads:
        alone, shared = alone + (not groomed), shared + bandwidth * groomed
    return alone + ceil(shared / (capacity or shared or 1))
