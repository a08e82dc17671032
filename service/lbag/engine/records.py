"""Lightpaths and connections as plain records, and the way back onto a network.

A restart, a restore and a new network document all come through here. Routes and wavelengths are
put back as they were and checked; nothing is computed again.
"""

from collections.abc import Iterable
from typing import NamedTuple, Self, TypeAlias

from lbag.engine.connection import Connection
from lbag.engine.given_path import check_chain
from lbag.engine.link_ids import shifted_ids
from lbag.engine.state import State
from lbag.errors import InvalidInput, NetworkInUse
from lbag.grooming.path import Path, Segment
from lbag.grooming.request import Request
from lbag.network.admission import DoesNotFit, HopRecord, admit, hop_records
from lbag.network.lightpath import ID_PREFIX, Lightpath
from lbag.network.network import Network
from lbag_client.models import NetworkDocument

LightpathRecord: TypeAlias = tuple[int, list[HopRecord]]
"""A lightpath's number and hops."""


class ConnectionRecord(NamedTuple):
    id: str
    revision: int
    request: Request
    expires_at: float | None
    hold_expires_at: float | None
    cost: float
    optimal: bool
    segments: list[tuple[int, bool]]  # Each lightpath's number, and whether it was new.

    @classmethod
    def of(cls, connection: Connection) -> Self:
        path = connection.path
        return cls(
            connection.id,
            connection.revision,
            connection.request,
            connection.expires_at,
            connection.hold_expires_at,
            path.cost,
            path.optimal,
            [(s.lightpath.number, s.new) for s in path.segments if s.lightpath],
        )


def moved_onto(document: NetworkDocument, state: State) -> tuple[Network, dict[str, Connection]]:
    """A copy of what is live, on another network. Raises `NetworkInUse`."""
    live = sorted(state.connections.values(), key=lambda connection: connection.revision)
    if live and (cause := _change_of_meaning(state.network.document, document)):
        raise NetworkInUse({connection.id: cause for connection in live})
    lightpaths = sorted(state.network.lightpaths.items())
    rebuilt = _Rebuilt(
        document,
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
    if misfits:
        raise NetworkInUse(misfits)
    return rebuilt.network, rebuilt.connections


def _change_of_meaning(before: NetworkDocument, after: NetworkDocument) -> str | None:
    if before.unit_gbps != after.unit_gbps:
        return "a new unit_gbps would change what its bandwidth means"
    if before.grid and after.grid and before.grid.model_dump() != after.grid.model_dump():
        return "a new grid would change its frequencies"
    return None


def restored(
    document: NetworkDocument,
    lightpaths: Iterable[LightpathRecord],
    connections: Iterable[ConnectionRecord],
    *,
    revision: int,
    next_lightpath: int,
    ended_ids: Iterable[tuple[str, float]],
) -> State:
    """The state that was saved as these records. Raises `InvalidInput` if they do not add up."""
    rebuilt = _Rebuilt(document, lightpaths, connections)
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
        lightpaths: Iterable[LightpathRecord],
        connections: Iterable[ConnectionRecord],
    ) -> None:
        self.network = Network(document)
        self.connections: dict[str, Connection] = {}
        self.unlit: dict[int, str] = {}
        self.misfits: dict[str, str] = {}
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
        bandwidth = record.request.bandwidth
        segments = []
        for number, new in record.segments:
            lightpath = self.network.lightpaths.get(number)
            if lightpath is None:
                raise DoesNotFit(self.unlit.get(number, f"there is no '{ID_PREFIX}{number}'"))
            if not 0 < bandwidth <= lightpath.free:
                raise DoesNotFit(f"lightpath {lightpath.id!r} has no room for {bandwidth} units")
            segments.append(Segment(lightpath, new, lightpath.hops))
        check_chain(record.request, segments)
        path = Path(record.cost, record.optimal, segments)
        connection = Connection(
            record.id,
            record.request,
            path,
            record.revision,
            record.expires_at,
            record.hold_expires_at,
        )
        for lightpath in connection.lightpaths:
            self.network.board(lightpath, record.id, bandwidth)
        for segment in segments:
            if segment.new and segment.lightpath and connection.state == "reserved":
                self.network.set_pending(segment.lightpath, True)
        self.connections[record.id] = connection
