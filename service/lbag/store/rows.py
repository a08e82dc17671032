"""Changes as rows, and rows as records."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Self

import orjson

from lbag.engine.changes import Change, Confirmed, Connected, NetworkReplaced, Released
from lbag.engine.connection import Connection
from lbag.engine.options import describe_request, request_from
from lbag.engine.records import ConnectionRecord, LightpathRecord
from lbag.engine.state import State
from lbag.engine.views import describe_change
from lbag.network.lightpath import Lightpath
from lbag_client.models import NetworkDocument


@dataclass
class Delta:
    """The net effect of consecutive changes, up to `revision`."""

    revision: int = 0
    next_lightpath: int = 1
    oldest_ended_at: float | None = None
    changes: list[Change] = field(default_factory=list)
    document: NetworkDocument | None = None
    new_lightpaths: dict[int, Lightpath] = field(default_factory=dict)
    new_connections: dict[int, Connection] = field(default_factory=dict)
    gone_lightpaths: list[int] = field(default_factory=list)
    gone_connections: list[int] = field(default_factory=list)
    ended_ids: list[tuple[str, float]] = field(default_factory=list)

    @classmethod
    def from_nothing_to(cls, state: State) -> Self:
        delta = cls(
            document=state.network.document,
            new_lightpaths=dict(state.network.lightpaths),
            new_connections={c.revision: c for c in state.connections.values()},
            ended_ids=list(state.ended_ids.items()),
        )
        delta.add([], state)
        return delta

    def add(self, changes: Sequence[Change], state: State) -> None:
        """Fold in the changes that led to `state`."""
        self.changes += changes
        for change in changes:
            if isinstance(change, Connected):
                self.new_connections[change.connection.revision] = change.connection
                for lightpath in change.set_up:
                    self.new_lightpaths[lightpath.number] = lightpath
            elif isinstance(change, Released):
                self._add_release(change)
            elif isinstance(change, Confirmed):
                self._remove(change.reservation)
                self.new_connections[change.connection.revision] = change.connection
            elif isinstance(change, NetworkReplaced):
                self.document = change.document
        self.revision, self.next_lightpath = state.revision, state.next_lightpath
        self.oldest_ended_at = state.ended_ids.oldest

    def _remove(self, connection: Connection) -> None:
        if not self.new_connections.pop(connection.revision, None):
            self.gone_connections.append(connection.revision)

    def _add_release(self, change: Released) -> None:
        self._remove(change.connection)
        for lightpath in change.torn_down:
            if not self.new_lightpaths.pop(lightpath.number, None):
                self.gone_lightpaths.append(lightpath.number)
        if change.at is not None:
            self.ended_ids.append((change.connection.id, change.at))


def event_lines(delta: Delta) -> list[bytes]:
    """For each change, its event's type, a space, and its JSON."""
    lines = []
    for revision, change in enumerate(delta.changes, delta.revision - len(delta.changes) + 1):
        event = describe_change(change, revision)
        lines.append(
            b"%b %b" % (event["type"].encode(), orjson.dumps(event, option=orjson.OPT_UTC_Z))
        )
    return lines


def lightpath_row(lightpath: Lightpath) -> tuple[int, str]:
    hops = [
        (hop.bundle.link.id, hop.bundle.source.id, hop.bundle.target.id, hop.fiber, hop.wavelength)
        for hop in lightpath.hops
    ]
    return lightpath.number, orjson.dumps(hops).decode()


def lightpath_record(number: int, hops: str) -> LightpathRecord:
    return number, orjson.loads(hops)


def connection_row(connection: Connection) -> tuple[int, str]:
    path = connection.path
    record = {
        "id": connection.id,
        "request": describe_request(connection.request),
        "expires_at": connection.expires_at,
        "hold_expires_at": connection.hold_expires_at,
        "cost": path.cost,
        "optimal": path.optimal,
        "segments": [(s.lightpath.number, s.new) for s in path.segments if s.lightpath],
    }
    return connection.revision, orjson.dumps(record).decode()


def connection_record(revision: int, record: str) -> ConnectionRecord:
    fields = orjson.loads(record)
    return ConnectionRecord(
        revision=revision, request=request_from(fields.pop("request")), **fields
    )
