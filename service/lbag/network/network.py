"""A network's equipment, and the books of what its lightpaths take."""

from bisect import insort
from operator import attrgetter
from typing import Protocol

from rapidfuzz import fuzz, process

from lbag.errors import UnknownNode
from lbag.network.conversion import conversion_from
from lbag.network.equipment import Bundle, Link, Node, TransceiverPools
from lbag.network.geography import great_circle_km
from lbag.network.grid import grid_channels
from lbag.network.lightpath import Lightpath, number_in
from lbag.network.wavelengths import first_n, set_of
from lbag_client.models import LinkSpec, NetworkDocument

_by_age = attrgetter("number")


def near_names(name: str, names: list[str]) -> list[str]:
    near = process.extract(
        name, names, scorer=fuzz.WRatio, processor=str.casefold, limit=3, score_cutoff=70
    )
    return [match for match, _, _ in near]


class Watcher(Protocol):
    """Keeps something that follows from what is in use."""

    def resources_changed(self, lightpath: Lightpath) -> None:
        """It has been set up or torn down."""

    def riders_changed(self, lightpath: Lightpath) -> None:
        """A connection has joined or left it."""


class Network:
    """Nodes and links are indexed in the order of the document."""

    def __init__(self, document: NetworkDocument) -> None:
        self.document = document
        self.capacity = document.capacity
        self.spectrum = first_n(document.wavelengths)
        self.grid = grid_channels(document)
        self.free = TransceiverPools(
            [spec.transmitters for spec in document.nodes],
            [spec.receivers for spec in document.nodes],
        )
        self.nodes = [
            Node(
                spec.id,
                spec.transmitters,
                spec.receivers,
                index,
                conversion_from(spec.conversion, document.wavelengths),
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
        self.bundles_from: list[list[Bundle]] = [[] for _ in self.nodes]
        for spec in document.links:
            self._install(spec)

        self.lightpaths: dict[int, Lightpath] = {}
        # Those that can be groomed onto, oldest first.
        self.lightpaths_from: list[list[Lightpath]] = [[] for _ in self.nodes]
        self.wavelength_use = [0] * document.wavelengths  # Lit channels, over the whole network.
        self.lit_channels = 0
        self.watchers: list[Watcher] = []

    def _install(self, spec: LinkSpec) -> None:
        assert spec.id is not None, "validation names every link"
        source, target = self.node_by_id[spec.source], self.node_by_id[spec.target]
        length_km = spec.length_km
        if length_km is None:
            places = self.document.nodes
            length_km = great_circle_km(places[source.index], places[target.index])
        link = self.links[spec.id] = Link(spec.id, len(self.links), length_km, self.grid)
        usable = self.spectrum & ~set_of(spec.reserved_wavelengths)
        directions = (
            [(source, target), (target, source)] if spec.bidirectional else [(source, target)]
        )
        for tail, head in directions:
            bundle = Bundle(len(self.bundles), link, tail, head, spec.fibers, usable)
            self.bundles.append(bundle)
            self.bundles_from[tail.index].append(bundle)
            link.bundles.append(bundle)

    def node(self, id: str, field: str) -> Node:
        """The node that a request names in `field`."""
        if node := self.node_by_id.get(id):
            return node
        raise UnknownNode(field, id, near_names(str(id), list(self.node_by_id)))

    def lightpath(self, id: str) -> Lightpath | None:
        number = number_in(id)
        return None if number is None else self.lightpaths.get(number)

    def set_up(self, lightpath: Lightpath) -> None:
        """Take a lightpath's channels and transceivers, which the caller knows to be free."""
        for hop in lightpath.hops:
            hop.bundle.take(hop.fiber, hop.wavelength)
            self.wavelength_use[hop.wavelength] += 1
        self.lit_channels += len(lightpath.hops)
        self.free.transmitters[lightpath.tail] -= 1
        self.free.receivers[lightpath.head] -= 1
        self.lightpaths[lightpath.number] = lightpath
        if not lightpath.pending:
            self._open(lightpath)
        for watcher in self.watchers:
            watcher.resources_changed(lightpath)

    def tear_down(self, lightpath: Lightpath) -> None:
        for hop in lightpath.hops:
            hop.bundle.give_back(hop.fiber, hop.wavelength)
            self.wavelength_use[hop.wavelength] -= 1
        self.lit_channels -= len(lightpath.hops)
        self.free.transmitters[lightpath.tail] += 1
        self.free.receivers[lightpath.head] += 1
        del self.lightpaths[lightpath.number]
        if not lightpath.pending:
            self.lightpaths_from[lightpath.tail].remove(lightpath)
        for watcher in self.watchers:
            watcher.resources_changed(lightpath)

    def set_pending(self, lightpath: Lightpath, pending: bool) -> None:
        if pending and not lightpath.pending:
            self.lightpaths_from[lightpath.tail].remove(lightpath)
        elif lightpath.pending and not pending:
            self._open(lightpath)
        lightpath.pending = pending

    def _open(self, lightpath: Lightpath) -> None:
        siblings = self.lightpaths_from[lightpath.tail]
        if siblings and siblings[-1].number > lightpath.number:
            insort(siblings, lightpath, key=_by_age)
        else:
            siblings.append(lightpath)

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
