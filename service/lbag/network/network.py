"""A network's equipment, and the books of what its lightpaths take."""

from bisect import insort
from collections.abc import Collection, Iterable, Sequence
from functools import reduce
from operator import and_, attrgetter
from typing import NamedTuple, Protocol

from rapidfuzz import fuzz, process

from lbag.errors import UnknownNode
from lbag.network.addresses import Addresses, address_book
from lbag.network.conversion import conversion_from
from lbag.network.equipment import Bundle, Link, Node, TransceiverPools
from lbag.network.geography import great_circle_km
from lbag.network.grid import Frequencies
from lbag.network.lightpath import Lightpath, number_in
from lbag.network.modes import modes_of
from lbag.network.reach import Reaches
from lbag.network.wavelengths import WavelengthSet, first_n, highest, set_of
from lbag_client.models import LinkSpec, NetworkDocument
from lbag_client.wire.addresses import AddressBook

_by_age = attrgetter("number")


def near_names(name: str, names: list[str]) -> list[str]:
    near = process.extract(
        name, names, scorer=fuzz.WRatio, processor=str.casefold, limit=3, score_cutoff=70
    )
    return [match for match, _, _ in near]


class Outages(NamedTuple):
    """The ids of what is down, and of the links in maintenance."""

    links: Sequence[str] = ()
    nodes: Sequence[str] = ()
    maintenance: Sequence[str] = ()


class Watcher(Protocol):
    """Keeps something that follows from what is in use."""

    def resources_changed(self, lightpath: Lightpath) -> None:
        """It has been set up or torn down."""

    def riders_changed(self, lightpath: Lightpath) -> None:
        """A connection has joined or left it."""


class Network:
    """Nodes and links are indexed in the order of the document."""

    def __init__(
        self, document: NetworkDocument, kept_addresses: AddressBook | None = None
    ) -> None:
        self.document = document
        self.kept_addresses = kept_addresses  # None while the document alone gives the same.
        self._addresses: Addresses | None = None
        self.capacity = document.capacity
        self.spectrum = first_n(document.wavelengths)
        self.duplex = document.duplex
        self.grid = Frequencies(document.grid)
        self.free = TransceiverPools.of(document.nodes, document.duplex)
        self.nodes = [
            Node(
                spec.id,
                spec.transmitters,
                spec.receivers,
                index,
                conversion_from(spec.conversion, document.wavelengths, document.duplex),
                self.free,
            )
            for index, spec in enumerate(document.nodes)
        ]
        # Then a search may have to shift a wavelength a step at a time, which is slow.
        self.converts_in_part = any(
            spec.conversion.kind in ("limited", "table") for spec in document.nodes
        )
        self.node_by_id = {node.id: node for node in self.nodes}
        self.links: dict[str, Link] = {}
        self.bundles: list[Bundle] = []
        self.bundles_from = [node.bundles for node in self.nodes]
        self.bundles_into: list[list[Bundle]] = [[] for _ in self.nodes]
        self.links_at: dict[str, list[Link]] = {node.id: [] for node in self.nodes}
        self.links_in: dict[str, list[Link]] = {}  # By SRLG.
        for spec in document.links:
            self._install(spec)
        self.unmeasured = [link for link in self.links.values() if link.length_km is None]
        self.reaches = Reaches(self.bundles, self.bundles_into)
        self.modes = modes_of(document, self.reaches, self.bundles)
        self.mode_by_id = {mode.id: mode for mode in self.modes}
        self.is_flex = document.grid is not None and document.grid.kind == "flex"
        features = {
            "a duplex network": document.duplex,
            "a flex grid": self.is_flex,
            "the network's modes": document.modes,
            "the network's max_reach_km": document.max_reach_km,
        }
        self.beyond_the_paper = [name for name, has_it in features.items() if has_it]

        self.lightpaths: dict[int, Lightpath] = {}
        # Those that a connection can board at each node, oldest first.
        self.lightpaths_from: list[list[Lightpath]] = [[] for _ in self.nodes]
        self.wavelength_use = [0] * document.wavelengths  # By how many hops, over the network.
        self.lit_slots = 0  # A duplex one counts once here, and twice as a channel.
        self._highest_unreserved = highest(
            reduce(and_, (b.usable for b in self.bundles), self.spectrum)
        )
        self.watchers: list[Watcher] = []

    def _install(self, spec: LinkSpec) -> None:
        assert spec.id is not None, "validation names every link"
        source, target = self.node_by_id[spec.source], self.node_by_id[spec.target]
        length_km = spec.length_km
        if length_km is None:
            places = self.document.nodes
            length_km = great_circle_km(places[source.index], places[target.index])
        link = self.links[spec.id] = Link(
            spec.id, len(self.links), length_km, self.grid, spec.srlgs
        )
        self.links_at[source.id].append(link)
        self.links_at[target.id].append(link)
        for group in spec.srlgs:
            self.links_in.setdefault(group, []).append(link)
        usable = self.spectrum & ~set_of(spec.reserved_wavelengths)
        directions = (
            [(source, target), (target, source)] if spec.bidirectional else [(source, target)]
        )
        for tail, head in directions:
            bundle = Bundle(len(self.bundles), link, tail, head, spec.fibers, usable)
            self.bundles.append(bundle)
            self.bundles_from[tail.index].append(bundle)
            self.bundles_into[head.index].append(bundle)
            link.bundles.append(bundle)
        if spec.bidirectional:
            there, back = link.bundles
            there.opposite, back.opposite = back, there
            if self.duplex:
                there.share_spectrum_with(back)

    @property
    def addresses(self) -> Addresses:
        """Worked out on first use, since most networks are never asked."""
        if self._addresses is None:
            book = address_book(self.document, self.kept_addresses)
            self._addresses = Addresses(book, self.nodes, self.links.values())
        return self._addresses

    def node(self, id: str, field: str) -> Node:
        """The node that a request names in `field`."""
        if node := self.node_by_id.get(id):
            return node
        raise UnknownNode(field, id, near_names(str(id), list(self.node_by_id)))

    def lightpath(self, id: str) -> Lightpath | None:
        number = number_in(id)
        return None if number is None else self.lightpaths.get(number)

    def in_gbps(self, units: int) -> str:
        """To follow a number of units in a message. Where there are modes, people think in Gb/s."""
        return f" ({units * self.document.unit_gbps:g} Gb/s)" if self.document.modes else ""

    @property
    def ways(self) -> int:
        """In how many directions a lightpath runs."""
        return 2 if self.duplex else 1

    @property
    def lit_channels(self) -> int:
        return self.lit_slots * self.ways

    def idle_wavelength(self) -> WavelengthSet:
        """The highest that no link reserves, if nothing uses it either. Else the empty set."""
        wavelength = self._highest_unreserved
        return 1 << wavelength if wavelength >= 0 and not self.wavelength_use[wavelength] else 0

    def connects(self, source: str, destination: str, without: Collection[Link] = ()) -> bool:
        """Whether open links lead there, whatever is in use."""
        goal, frontier = self.node_by_id[destination], [self.node_by_id[source]]
        reached = set(frontier)
        while frontier and goal not in reached:
            for bundle in self.bundles_from[frontier.pop().index]:
                if not (bundle.target in reached or bundle.closed or bundle.link in without):
                    reached.add(bundle.target)
                    frontier.append(bundle.target)
        return goal in reached

    def below_margin(self) -> list[Lightpath]:
        """Oldest first."""
        return sorted((lp for lp in self.lightpaths.values() if lp.below_margin), key=_by_age)

    def lightpaths_over(self, links: Collection[Link]) -> set[Lightpath]:
        return {
            lp for lp in self.lightpaths.values() for hop in lp.hops if hop.bundle.link in links
        }

    @property
    def outages(self) -> Outages:
        links = self.links.values()
        return Outages(
            [link.id for link in links if link.down],
            [node.id for node in self.nodes if node.down],
            [link.id for link in links if link.maintenance],
        )

    def set_status(self, elements: Iterable[Link | Node], down: bool) -> set[Lightpath]:
        """Gives the lightpaths over them. Those stay lit until the caller tears them down."""
        links: set[Link] = set()
        for element in elements:
            element.down = down
            links.update([element] if isinstance(element, Link) else self.links_at[element.id])
        return self._follow_status(links)

    def set_maintenance(self, link: Link, on: bool) -> None:
        link.maintenance = on
        self._follow_status({link})

    def _follow_status(self, links: Collection[Link]) -> set[Lightpath]:
        for link in links:
            for bundle in link.bundles:
                bundle.follow_status()
        lightpaths = self.lightpaths_over(links)
        for lightpath in lightpaths:
            self.follow_status_of(lightpath)
        return lightpaths

    def follow_status_of(self, lightpath: Lightpath) -> None:
        """Open it to new connections, or close it."""
        pending = lightpath.pending
        self.set_pending(lightpath, True)  # Which takes it off the lists that it is on.
        lightpath.follow_status()
        self.set_pending(lightpath, pending)

    def set_up(self, lightpath: Lightpath) -> None:
        """Take a lightpath's channels and transceivers, which the caller knows to be free."""
        self.lightpaths[lightpath.number] = lightpath
        if not lightpath.pending:
            self._open(lightpath)
        self._book(lightpath, 1)

    def tear_down(self, lightpath: Lightpath) -> None:
        del self.lightpaths[lightpath.number]
        if not lightpath.pending:
            self._close(lightpath)
        self._book(lightpath, -1)

    def _book(self, lightpath: Lightpath, more: int) -> None:
        use, width = self.wavelength_use, lightpath.hops[0].width
        for hop in lightpath.hops:
            hop.bundle.flip(hop.fiber, hop.wavelength, width, more)
            use[hop.wavelength] += more
            if width > 1:
                for slot in range(hop.wavelength + 1, hop.wavelength + width):
                    use[slot] += more
        self.lit_slots += more * width * len(lightpath.hops)
        self.free.transmitters[lightpath.tail] -= more
        self.free.receivers[lightpath.head] -= more
        for watcher in self.watchers:
            watcher.resources_changed(lightpath)

    def set_pending(self, lightpath: Lightpath, pending: bool) -> None:
        if pending and not lightpath.pending:
            self._close(lightpath)
        elif lightpath.pending and not pending:
            self._open(lightpath)
        lightpath.pending = pending

    def _open(self, lightpath: Lightpath) -> None:
        for node in lightpath.boarded_at:
            siblings = self.lightpaths_from[node]
            if siblings and siblings[-1].number > lightpath.number:
                insort(siblings, lightpath, key=_by_age)
            else:
                siblings.append(lightpath)

    def _close(self, lightpath: Lightpath) -> None:
        for node in lightpath.boarded_at:
            self.lightpaths_from[node].remove(lightpath)

    def board(self, lightpath: Lightpath, connection_id: str, bandwidth: int) -> None:
        lightpath.free -= bandwidth
        lightpath.connections.add(connection_id)
        for watcher in self.watchers:
            watcher.riders_changed(lightpath)

    def alight(self, lightpath: Lightpath, connection_id: str, bandwidth: int) -> None:
        lightpath.free += bandwidth
        lightpath.connections.remove(connection_id)
        for watcher in self.watchers:
            watcher.riders_changed(lightpath)
