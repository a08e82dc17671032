"""The way from saved records back onto a network.

A restart, a restore and a new network document all come through here. Routes and wavelengths are
put back as they were and checked; nothing is computed again.
"""

from collections.abc import Iterable

from lbag.engine.connection import Connection
from lbag.engine.given_path import check_chain
from lbag.engine.records.saved import ConnectionRecord, LightpathRecord, PathRecord, StateRecord
from lbag.engine.state import State
from lbag.errors import InvalidInput
from lbag.grooming.path import Path, Segment
from lbag.network.addresses import carried_over
from lbag.network.admission import DoesNotFit, admit, assess, mode_named
from lbag.network.lightpath import ID_PREFIX, Lightpath
from lbag.network.network import Network, Outages
from lbag.routing.compliance import check_backup, check_path
from lbag.routing.request import Request, as_asked, modes_for
from lbag_client.models import NetworkDocument
from lbag_client.wire.addresses import AddressBook


def restored(saved: StateRecord) -> State:
    """The state that was saved as these records. Raises `InvalidInput` if they do not add up."""
    revision, next_lightpath, outages = saved.revision, saved.next_lightpath, saved.outages
    rebuilt = Rebuilt(saved.document, saved.addresses, outages, saved.lightpaths, saved.connections)
    for field, down, found in zip(
        ("down_links", "down_nodes", "maintenance_links"),
        outages,
        rebuilt.network.outages,
        strict=True,
    ):
        for id in set(down).difference(found):
            raise InvalidInput(field, f"{id!r} is not in the network")
    for id, cause in rebuilt.misfits.items():
        raise InvalidInput("connections", f"{id!r} does not fit: {cause}")
    for number, cause in rebuilt.unlit.items():
        raise InvalidInput("lightpaths", f"'{ID_PREFIX}{number}' does not fit: {cause}")
    for lightpath in rebuilt.network.lightpaths.values():
        if not (lightpath.connections or lightpath.permanent):
            raise InvalidInput("lightpaths", f"{lightpath.id!r} carries no connection")
        if lightpath.pending and len(lightpath.connections) > 1:
            raise InvalidInput("lightpaths", f"{lightpath.id!r} is pending, and yet is shared")
        if not lightpath.grooming and len(lightpath.connections) > 1:
            raise InvalidInput("lightpaths", f"{lightpath.id!r} is not for grooming, yet is shared")
        if lightpath.number >= next_lightpath:
            raise InvalidInput("next_lightpath", f"{lightpath.id!r} exists already")
    state = State(
        rebuilt.network,
        rebuilt.connections,
        revision=revision,
        next_lightpath=next_lightpath,
        ended_ids=saved.ended_ids,
    )
    revisions = set()
    for connection in state.connections.values():
        if not 0 < connection.revision <= revision or connection.revision in revisions:
            raise InvalidInput("connections", f"{connection.id!r} cannot have that revision")
        revisions.add(connection.revision)
    # An id can be live again once it has been forgotten, and the store forgets later.
    for id in state.connections.keys() & state.ended_ids.keys():
        del state.ended_ids[id]
    return state


class Rebuilt:
    """Whatever fits on a fresh network, and for the rest, why not."""

    def __init__(
        self,
        document: NetworkDocument,
        addresses: AddressBook | None,
        outages: Outages,
        lightpaths: Iterable[LightpathRecord],
        connections: Iterable[ConnectionRecord],
    ) -> None:
        self.network = Network(document, addresses and carried_over(addresses, document))
        self.connections: dict[str, Connection] = {}
        self.unlit: dict[int, str] = {}
        self.misfits: dict[str, str] = {}
        links, nodes = self.network.links, self.network.node_by_id
        down = *map(links.get, outages.links), *map(nodes.get, outages.nodes)
        self.network.set_status(filter(None, down), True)
        for link in filter(None, map(links.get, outages.maintenance)):
            self.network.set_maintenance(link, True)
        for lightpath in lightpaths:
            try:
                self._light(lightpath)
            except DoesNotFit as error:
                self.unlit[lightpath.number] = str(error)
        for record in connections:
            try:
                self._carry(record)
            except DoesNotFit as error:
                self.misfits[record.id] = str(error)

    def _light(self, record: LightpathRecord) -> None:
        if record.number in self.network.lightpaths:
            raise DoesNotFit("its id is used twice")
        mode = mode_named(self.network, record.mode)
        hops = admit(self.network, record.hops, mode, record.mid_slot)
        lightpath = Lightpath(record.number, hops, mode, record.grooming, record.permanent)
        self.network.set_up(lightpath)
        assess(self.network, lightpath)

    def _carry(self, record: ConnectionRecord) -> None:
        if record.id in self.connections:
            raise DoesNotFit("its id is used twice")
        request, network = record.request, self.network
        connection = Connection(
            record.id,
            request,
            record.path and self._path(record.path, request),
            record.revision,
            record.expires_at,
            record.hold_expires_at,
            record.backup and self._path(record.backup, request),
            record.pending_path and self._path(record.pending_path, request),
            record.move_expires_at,
            record.reroutes,
            labels=(request.labels or {}) if record.labels is None else record.labels,
            pinned=request.pinned if record.pinned is None else record.pinned,
            created_at=record.created_at,
        )
        if record.has_first_backup:
            connection.first_backup = connection.backup
        self._check(connection)
        for lightpath in connection.lightpaths:
            network.board(lightpath, record.id, request.bandwidth)
        for segment in connection.unconfirmed:
            if segment.lightpath:
                network.set_pending(segment.lightpath, True)
        self.connections[record.id] = connection

    def _path(self, record: PathRecord, request: Request) -> Path:
        ends, reverse = (request.source, request.destination), record[3]
        path = self._one_way(record, ends, request.bandwidth)
        if reverse and not self.network.duplex:
            path.reverse = self._one_way(reverse, ends[::-1], request.bandwidth)
        return as_asked(path, request, self.network)

    def _one_way(self, record: PathRecord, ends: tuple[str, str], bandwidth: int) -> Path:
        cost, optimal, numbers, _ = record
        segments, at = [], ends[0]
        for number, new in numbers:
            lightpath = self.network.lightpaths.get(number)
            if lightpath is None:
                raise DoesNotFit(self.unlit.get(number, f"there is no '{ID_PREFIX}{number}'"))
            if not 0 < bandwidth <= lightpath.free:
                size = f"{bandwidth} units{self.network.in_gbps(bandwidth)}"
                raise DoesNotFit(f"lightpath {lightpath.id!r} has no room for {size}")
            start = lightpath.tail if at == lightpath.source else lightpath.head
            segments.append(Segment.riding(lightpath, start, new))
            at = segments[-1].destination
        check_chain(*ends, segments)
        return Path(cost, optimal, segments)

    def _check(self, connection: Connection) -> None:
        request, network = connection.request, self.network
        if (connection.pending_path is None) != (connection.move_expires_at is None):
            raise DoesNotFit("it needs both or neither of pending_path and move_expires_at")
        if connection.pending_path and connection.state != "active":
            raise DoesNotFit("it has a pending_path, and is not active")
        if connection.pinned and (connection.path is None or connection.pending_path):
            raise DoesNotFit("it is pinned, and has no path or has a pending_path")
        if connection.as_the_outages_leave_it() is not connection:
            raise DoesNotFit("a link of its path, or a node at the end of one, is down")
        if connection.path is None:
            self._check_it_could_return(connection)
        for path in connection.paths:
            check_path(network, request, path)
            if connection.backup and path is not connection.backup:
                check_backup(request, path, connection.backup)

    def _check_it_could_return(self, connection: Connection) -> None:
        request = connection.request
        included = request.constraints.include_nodes if request.constraints else ()
        for node in (request.source, *included, request.destination):
            if node not in self.network.node_by_id:
                raise DoesNotFit(f"there is no node {node!r}")
        if request.bandwidth < 1 or not modes_for(request, self.network):
            size = f"{request.bandwidth} units{self.network.in_gbps(request.bandwidth)}"
            if self.network.document.modes or (request.constraints and request.constraints.modes):
                raise DoesNotFit(f"no mode that it allows carries {size}")
            raise DoesNotFit(f"a wavelength has no room for {size}")
        if connection.backup:
            raise DoesNotFit("it has a backup, and no path")
