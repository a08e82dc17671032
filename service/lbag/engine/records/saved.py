"""Lightpaths and connections as plain records, which are tied to no network."""

from collections.abc import Iterable, Mapping
from typing import NamedTuple, Self, TypeAlias

from lbag.engine.connection import Connection
from lbag.engine.recovery.waiting import Waiting
from lbag.engine.state import State
from lbag.grooming.path import MirroredPath, Path
from lbag.network.admission import HopRecord, hop_records
from lbag.network.lightpath import Lightpath, MidSlotHop
from lbag.network.network import Outages
from lbag.routing.request import Request
from lbag_client.models import NetworkDocument
from lbag_client.wire.addresses import AddressBook


class LightpathRecord(NamedTuple):
    number: int
    hops: list[HopRecord]
    mode: str | None = None
    grooming: bool = True
    permanent: bool = False
    mid_slot: bool = False

    @classmethod
    def of(cls, lightpath: Lightpath) -> Self:
        return cls(
            lightpath.number,
            hop_records(lightpath.hops),
            lightpath.mode.id,
            lightpath.grooming,
            lightpath.permanent,
            type(lightpath.hops[0]) is MidSlotHop,
        )


PathRecord: TypeAlias = "tuple[float, bool, list[tuple[int, bool]], PathRecord | None]"
"""Its cost, whether it is optimal, each lightpath's number and whether it was new, its reverse."""


def path_record(path: Path | None) -> "PathRecord | None":
    if path is None:
        return None
    segments = [(s.lightpath.number, s.new) for s in path.segments if s.lightpath]
    reverse = None if isinstance(path, MirroredPath) else path_record(path.reverse)
    return path.cost, path.optimal, segments, reverse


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
    has_first_backup: bool = False
    labels: Mapping[str, str] | None = None
    pinned: bool | None = None
    """Like `labels`, None stands for the request's."""
    created_at: float | None = None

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
            connection.backup is connection.first_backup,
            connection.labels,
            connection.pinned,
            connection.created_at,
        )


class StateRecord(NamedTuple):
    """All that is committed. It stays as it is while the state goes on."""

    document: NetworkDocument
    outages: Outages
    lightpaths: Iterable[LightpathRecord]
    connections: Iterable[ConnectionRecord]
    revision: int
    next_lightpath: int
    ended_ids: Iterable[tuple[str, float]]
    addresses: AddressBook | None

    @classmethod
    def of(cls, state: State) -> Self:
        network = state.network
        return cls(
            network.document,
            network.outages,
            [LightpathRecord.of(lp) for _, lp in sorted(network.lightpaths.items())],
            list(map(ConnectionRecord.of, state.connections.values())),
            state.revision,
            state.next_lightpath,
            list(state.ended_ids.items()),
            network.kept_addresses,
        )


class Unstored(NamedTuple):
    """What a restart forgets, and a copy needs in order to do exactly as the original would."""

    seed: int
    waiting: Waiting
    examined: set[object]

    @classmethod
    def of(cls, state: State) -> Self:
        return cls(state.seed, state.waiting.copy(), set(state.examined))

    def put_into(self, state: State) -> None:
        state.seed, state.waiting, state.examined = self


class Capture(NamedTuple):
    """A state at one revision, for the price of copying some lists. Any thread can read it.

    A connection never changes, and neither does a lightpath's `LightpathRecord`. Read nothing else
    of a lightpath: the rest goes on with the state.
    """

    head: StateRecord
    """Without its lightpaths, connections and ended ids."""
    unstored: Unstored
    lightpaths: list[Lightpath]
    connections: list[Connection]
    ended_ids: list[str]
    ended_at: list[float]

    @classmethod
    def of(cls, state: State) -> Self:
        network, ended = state.network, state.ended_ids
        return cls(
            StateRecord(
                network.document,
                network.outages,
                (),
                (),
                state.revision,
                state.next_lightpath,
                (),
                network.kept_addresses,
            ),
            Unstored.of(state),
            list(network.lightpaths.values()),
            list(state.connections.values()),
            # An OrderedDict's own iterators look each key up again, which takes ten times as long.
            list(dict.keys(ended)),
            list(dict.values(ended)),
        )

    @property
    def size(self) -> int:
        document = self.head.document
        return len(self.connections) + len(document.nodes) + len(document.links)
