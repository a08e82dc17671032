"""Changes as rows, and rows as records."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Self

import orjson

from lbag.engine.changes import (
    Change,
    Confirmed,
    Connected,
    Lit,
    NetworkReplaced,
    NetworkStep,
    PutOut,
    Released,
    Step,
    Updated,
)
from lbag.engine.connection import Connection
from lbag.engine.own_code import OwnCode
from lbag.engine.records.requests import describe_request, request_from
from lbag.engine.records.saved import ConnectionRecord, LightpathRecord, path_record
from lbag.engine.state import State
from lbag.network.lightpath import Lightpath
from lbag.network.network import Outages
from lbag.store.history.actors import ANONYMOUS
from lbag_client.models import NetworkDocument
from lbag_client.wire.addresses import AddressBook

_OUTAGE_KINDS = ("link", "node", "maintenance")


@dataclass
class Delta:
    """The net effect of consecutive changes, up to `revision`."""

    revision: int = 0
    next_lightpath: int = 1
    oldest_ended_at: float | None = None
    changes: list[Change] = field(default_factory=list)
    callers: list[tuple[str, str | None]] = field(default_factory=list)
    """For each change, its actor, and the name that was given to the call that made it."""
    time: float = 0.0
    """When it is stored, which is the time of all its events."""
    document: NetworkDocument | None = None
    addresses: AddressBook | None = None
    """Those that go with `document`."""
    outages: Outages | None = None
    new_lightpaths: dict[int, Lightpath] = field(default_factory=dict)
    new_connections: dict[int, Connection] = field(default_factory=dict)
    gone_lightpaths: list[int] = field(default_factory=list)
    gone_connections: list[int] = field(default_factory=list)
    ended_ids: list[tuple[str, float]] = field(default_factory=list)

    @classmethod
    def from_nothing_to(cls, state: State) -> Self:
        delta = cls(
            document=state.network.document,
            addresses=state.network.kept_addresses,
            outages=state.network.outages,
            new_lightpaths=dict(state.network.lightpaths),
            new_connections={c.revision: c for c in state.connections.values()},
            ended_ids=list(state.ended_ids.items()),
        )
        delta.add([], state)
        return delta

    def add(
        self,
        changes: Sequence[Change],
        state: State,
        actor: str = ANONYMOUS,
        call: str | None = None,
    ) -> None:
        """Fold in the changes that led to `state`."""
        self.changes += changes
        self.callers += [(actor, call)] * len(changes)
        for change in changes:
            if isinstance(change, Connected):
                self._put(change.connection, change.set_up)
            elif isinstance(change, Released):
                self._remove(change.connection, change.torn_down)
                if change.at is not None:
                    self.ended_ids.append((change.connection.id, change.at))
            elif isinstance(change, Confirmed):
                self._remove(change.reservation, ())
                self._put(change.connection, ())
            elif isinstance(change, NetworkReplaced):
                self.document, self.outages = change.document, state.network.outages
                self.addresses = state.network.kept_addresses
            elif isinstance(change, Lit):
                self.new_lightpaths[change.lightpath.number] = change.lightpath
            elif isinstance(change, PutOut):
                self._remove_lightpath(change.lightpath)
            else:
                self._add_steps(
                    [change.step] if isinstance(change, Updated) else change.steps, state
                )
        self.revision, self.next_lightpath = state.revision, state.next_lightpath
        self.oldest_ended_at = state.ended_ids.oldest

    def _add_steps(self, steps: Sequence[Step | NetworkStep], state: State) -> None:
        for step in steps:
            if isinstance(step, Step):
                self._remove(step.before, step.torn_down)
                self._put(step.after, step.set_up)
            else:
                self.outages = state.network.outages

    def _put(self, connection: Connection, set_up: Sequence[Lightpath]) -> None:
        self.new_connections[connection.revision] = connection
        for lightpath in set_up:
            self.new_lightpaths[lightpath.number] = lightpath

    def _remove(self, connection: Connection, torn_down: Sequence[Lightpath]) -> None:
        if not self.new_connections.pop(connection.revision, None):
            self.gone_connections.append(connection.revision)
        for lightpath in torn_down:
            self._remove_lightpath(lightpath)

    def _remove_lightpath(self, lightpath: Lightpath) -> None:
        if not self.new_lightpaths.pop(lightpath.number, None):
            self.gone_lightpaths.append(lightpath.number)


def network_row(document: NetworkDocument, addresses: AddressBook | None) -> tuple[str, str]:
    return document.model_dump_json(
        exclude_none=True
    ), addresses.model_dump_json() if addresses else ""


def outage_rows(outages: Outages) -> list[tuple[str, str]]:
    return [(kind, id) for kind, ids in zip(_OUTAGE_KINDS, outages, strict=True) for id in ids]


def outages_from(rows: Iterable[tuple[str, str]]) -> Outages:
    ids: dict[str, list[str]] = {kind: [] for kind in _OUTAGE_KINDS}
    for kind, id in rows:
        ids[kind].append(id)
    return Outages(*ids.values())


def ended_ids_from(rows: Iterable[tuple[str, float]]) -> Iterable[tuple[str, float]]:
    """Both are oldest first. An id that came back and ended again counts from its last row."""
    last: dict[str, float] = {}
    for id, at in rows:
        last.pop(id, None)
        last[id] = at
    return last.items()


def lightpath_row(lightpath: Lightpath) -> tuple[int, str]:
    """The list of its hops, or an object if there is more to say."""
    record, defaults = LightpathRecord.of(lightpath), LightpathRecord._field_defaults
    more = {name: value for name in defaults if (value := getattr(record, name)) != defaults[name]}
    fields = {"hops": record.hops, **more} if more else record.hops
    return record.number, orjson.dumps(fields).decode()


def lightpath_record(number: int, text: str) -> LightpathRecord:
    fields = orjson.loads(text)
    if isinstance(fields, list):
        return LightpathRecord(number, fields)
    return LightpathRecord(number, **fields)


def connection_row(connection: Connection) -> tuple[int, str]:
    record: dict[str, object] = {
        "id": connection.id,
        "request": describe_request(connection.request),
        "path": path_record(connection.path),
        "expires_at": connection.expires_at,
        "hold_expires_at": connection.hold_expires_at,
        "created_at": connection.created_at,
    }
    request = connection.request
    if connection.pinned != request.pinned or connection.labels != (request.labels or {}):
        record |= {"labels": connection.labels, "pinned": connection.pinned}
    if connection.backup or connection.pending_path or connection.reroutes:
        record |= {
            "backup": path_record(connection.backup),
            "pending_path": path_record(connection.pending_path),
            "move_expires_at": connection.move_expires_at,
            "reroutes": connection.reroutes,
            "has_first_backup": connection.backup is connection.first_backup,
        }
    return connection.revision, orjson.dumps(record).decode()


def connection_record(revision: int, record: str, own_code: OwnCode) -> ConnectionRecord:
    fields = orjson.loads(record)
    return ConnectionRecord(
        revision=revision, request=request_from(fields.pop("request"), own_code), **fields
    )
