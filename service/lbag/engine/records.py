"""Lightpaths and connections as plain records, and the way back onto a network.

A restart, a restore and a new network document all come through here. Routes and wavelengths are
put back as they were and checked; nothing is computed again.
"""

from collections.abc import Iterable
from typing import NamedTuple, Self, TypeAlias

from lbag.engine.compliance import check_backup, check_path
from lbag.engine.connection import Connection
from lbag.engine.given_path import check_chain
from lbag.engine.link_ids import renamed_ids, shifted_ids
from lbag.engine.rerouting import apart_from
from lbag.engine.state import State
from lbag.errors import InvalidInput, NetworkInUse
from lbag.grooming.path import Path, Segment
from lbag.grooming.request import Request
from lbag.grooming.risks import Risk, met_by
from lbag.network.admission import DoesNotFit, HopRecord, admit, hop_records
from lbag.network.lightpath import ID_PREFIX, Lightpath
from lbag.network.network import Network, Outages
from lbag_client.models import NetworkDocument

LightpathRecord: TypeAlias = tuple[int, list[HopRecord]]
"""A lightpath's number and hops."""


PathRecord: TypeAlias = "tuple[float, bool, list[tuple[int, bool]], PathRecord | None]"
"""Its cost, whether it is optimal, each lightpath's number and whether it was new, its reverse."""


def path_record(path: Path | None) -> "PathRecord | None":
    if path is None:
        return None
    segments = [(s.lightpath.number, s.new) for s in path.segments if s.lightpath]
    return path.cost, path.optimal, segments, path_record(path.reverse)


class ConnectionRecord(NamedTuple):
    id: str
    revision: int
    request: Request
    path: "PathRecord | None"
    expires_at: float | None
    hold_expires_at: float | None
    backup: "PathRecord | None" = None
    pending_path: "PathRecord | None" = None
    move_expires_at: float | None = None
    reroutes: int = 0

    @classmethod
    def of(cls, connection: Connection) -> Self:
        return cls(
            connection.id,
            connection.revision,
            connection.request,
            path_record(connection.path),
            connection.expires_at,
            connection.hold_expires_at,
            path_record(connection.backup),
            path_record(connection.pending_path),
            connection.move_expires_at,
            connection.reroutes,
        )


def moved_onto(document: NetworkDocument, state: State) -> tuple[Network, dict[str, Connection]]:
    """A copy of what is live, on another network. Raises `NetworkInUse`."""
    live = sorted(state.connections.values(), key=lambda connection: connection.revision)
    if live and (cause := _change_of_meaning(state.network.document, document)):
        raise NetworkInUse({connection.id: cause for connection in live})
    lightpaths = sorted(state.network.lightpaths.items())
    rebuilt = _Rebuilt(
        document,
        state.network.outages,
        ((number, hop_records(lightpath.hops)) for number, lightpath in lightpaths),
        map(ConnectionRecord.of, live),
    )
    shifted = shifted_ids(state.network.document, document)
    misfits = rebuilt.misfits | {
        id: f"{hop.link!r} would name another of its parallel links; give each of them its id"
        for _, lightpath in lightpaths
        for hop in lightpath.hops
        if hop.link in shifted
        for id in sorted(lightpath.connections)
    }
    renamed = renamed_ids(state.network.document, document)
    for id in sorted(renamed.intersection(state.network.outages.links)):
        raise InvalidInput(
            "links", f"{id!r} is down, and seems to be renamed; keep its id, or set it up first"
        )
    misfits = (
        _no_longer_apart(state, rebuilt.connections) | _exclusions_voided(live, renamed) | misfits
    )
    if misfits:
        raise NetworkInUse(misfits)
    return rebuilt.network, rebuilt.connections


def _exclusions_voided(live: list[Connection], renamed: set[str]) -> dict[str, str]:
    return {
        connection.id: f"it excludes link {id!r}, which seems to be renamed"
        for connection in live
        if connection.request.constraints
        for id in connection.request.constraints.exclude_links
        if id in renamed
    }


def _no_longer_apart(state: State, moved: dict[str, Connection]) -> dict[str, str]:
    """New risk groups can join connections that were disjoint."""

    def shared(connections: dict[str, Connection], connection: Connection) -> list[Risk]:
        avoid = apart_from(connections, connection.request, connection.revision)
        return [risk for path in connection.paths for risk in met_by(path, avoid)]

    return {
        id: f"it would share {risks[0][0]} {risks[0][1]!r} with one that it is disjoint from"
        for id, connection in moved.items()
        if connection.request.constraints
        and (risks := shared(moved, connection))
        and not shared(state.connections, state.connections[id])
    }


def _change_of_meaning(before: NetworkDocument, after: NetworkDocument) -> str | None:
    if before.unit_gbps != after.unit_gbps:
        return "a new unit_gbps would change what its bandwidth means"
    if before.grid and after.grid and before.grid.model_dump() != after.grid.model_dump():
        return "a new grid would change its frequencies"
    return None


def restored(
    document: NetworkDocument,
    outages: Outages,
    lightpaths: Iterable[LightpathRecord],
    connections: Iterable[ConnectionRecord],
    *,
    revision: int,
    next_lightpath: int,
    ended_ids: Iterable[tuple[str, float]],
) -> State:
    """The state that was saved as these records. Raises `InvalidInput` if they do not add up."""
    rebuilt = _Rebuilt(document, outages, lightpaths, connections)
    for field, saved, found in zip(
        ("links", "nodes"), outages, rebuilt.network.outages, strict=True
    ):
        for id in set(saved).difference(found):
            raise InvalidInput(f"down_{field}", f"{id!r} is not in the network")
    for id, cause in rebuilt.misfits.items():
        raise InvalidInput("connections", f"{id!r} does not fit: {cause}")
    for number, cause in rebuilt.unlit.items():
        raise InvalidInput("lightpaths", f"'{ID_PREFIX}{number}' does not fit: {cause}")
    for lightpath in rebuilt.network.lightpaths.values():
        if not lightpath.connections:
            raise InvalidInput("lightpaths", f"{lightpath.id!r} carries no connection")
        if lightpath.pending and len(lightpath.connections) > 1:
            raise InvalidInput("lightpaths", f"{lightpath.id!r} is pending, and yet is shared")
        if lightpath.number >= next_lightpath:
            raise InvalidInput("next_lightpath", f"{lightpath.id!r} exists already")
    state = State(
        rebuilt.network,
        rebuilt.connections,
        revision=revision,
        next_lightpath=next_lightpath,
        ended_ids=ended_ids,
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


class _Rebuilt:
    """Whatever fits on a fresh network, and for the rest, why not."""

    def __init__(
        self,
        document: NetworkDocument,
        outages: Outages,
        lightpaths: Iterable[LightpathRecord],
        connections: Iterable[ConnectionRecord],
    ) -> None:
        self.network = Network(document)
        self.connections: dict[str, Connection] = {}
        self.unlit: dict[int, str] = {}
        self.misfits: dict[str, str] = {}
        for element in (
            *map(self.network.links.get, outages.links),
            *map(self.network.node_by_id.get, outages.nodes),
        ):
            if element:
                self.network.set_status(element, True)
        for number, hops in lightpaths:
            try:
                self._light(number, hops)
            except DoesNotFit as error:
                self.unlit[number] = str(error)
        for record in connections:
            try:
                self._carry(record)
            except DoesNotFit as error:
                self.misfits[record.id] = str(error)

    def _light(self, number: int, hops: list[HopRecord]) -> None:
        if number in self.network.lightpaths:
            raise DoesNotFit("its id is used twice")
        self.network.set_up(Lightpath(number, admit(self.network, hops), self.network.capacity))

    def _carry(self, record: ConnectionRecord) -> None:
        if record.id in self.connections:
            raise DoesNotFit("its id is used twice")
        request, network = record.request, self.network
        ends = request.source, request.destination
        connection = Connection(
            record.id,
            request,
            record.path and self._path(record.path, ends, request.bandwidth),
            record.revision,
            record.expires_at,
            record.hold_expires_at,
            record.backup and self._path(record.backup, ends, request.bandwidth),
            record.pending_path and self._path(record.pending_path, ends, request.bandwidth),
            record.move_expires_at,
            record.reroutes,
        )
        self._check(connection)
        for lightpath in connection.lightpaths:
            network.board(lightpath, record.id, request.bandwidth)
        for segment in connection.unconfirmed:
            if segment.lightpath:
                network.set_pending(segment.lightpath, True)
        self.connections[record.id] = connection

    def _path(self, record: PathRecord, ends: tuple[str, str], bandwidth: int) -> Path:
        cost, optimal, numbers, reverse = record
        segments = []
        for number, new in numbers:
            lightpath = self.network.lightpaths.get(number)
            if lightpath is None:
                raise DoesNotFit(self.unlit.get(number, f"there is no '{ID_PREFIX}{number}'"))
            if not 0 < bandwidth <= lightpath.free:
                raise DoesNotFit(f"lightpath {lightpath.id!r} has no room for {bandwidth} units")
            segments.append(Segment(lightpath, new, lightpath.hops))
        check_chain(*ends, segments)
        return Path(cost, optimal, segments, reverse and self._path(reverse, ends[::-1], bandwidth))

    def _check(self, connection: Connection) -> None:
        request, network = connection.request, self.network
        if (connection.pending_path is None) != (connection.move_expires_at is None):
            raise DoesNotFit("it needs both or neither of pending_path and move_expires_at")
        if connection.pending_path and connection.state != "active":
            raise DoesNotFit("it has a pending_path, and is not active")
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
        if not 0 < request.bandwidth <= self.network.capacity:
            raise DoesNotFit(f"a wavelength has no room for {request.bandwidth} units")
        if connection.backup:
            raise DoesNotFit("it has a backup, and no path")
