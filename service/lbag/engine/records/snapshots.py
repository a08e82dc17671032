"""The whole state as one document, and back."""

from datetime import datetime

from lbag.engine.own_code import OwnCode
from lbag.engine.records.formats import check_format, format_for
from lbag.engine.records.rebuilding import restored
from lbag.engine.records.requests import request_from
from lbag.engine.records.saved import ConnectionRecord, LightpathRecord, PathRecord, StateRecord
from lbag.engine.records.views import (
    View,
    describe_connection,
    describe_document,
    describe_lightpath,
    describe_time,
)
from lbag.engine.state import State
from lbag.engine.updates import merged_labels
from lbag.errors import InvalidInput
from lbag.network.admission import hop_records, is_mid_slot
from lbag.network.lightpath import ID_PREFIX, number_in
from lbag.network.network import Outages
from lbag_client import models

# The first release did not mark a policy as the user's own.
_UNCHECKED = {"request": {"own_policy"}}


def describe_state(state: State) -> View:
    connections = sorted(state.connections.values(), key=lambda connection: connection.revision)
    outages, addresses = state.network.outages, state.network.kept_addresses
    return {
        "format": format_for(state),
        "revision": state.revision,
        "network": describe_document(state.network),
        "lightpaths": [
            describe_lightpath(lp) for _, lp in sorted(state.network.lightpaths.items())
        ],
        "connections": list(map(describe_connection, connections)),
        "next_lightpath": state.next_lightpath,
        "ended_ids": [
            {"id": id, "ended_at": describe_time(at)} for id, at in state.ended_ids.items()
        ],
        "down_links": outages.links,
        "down_nodes": outages.nodes,
        **({"maintenance_links": outages.maintenance} if outages.maintenance else {}),
        **({"addresses": addresses.model_dump()} if addresses else {}),
    }


def state_from(snapshot: models.Snapshot, own_code: OwnCode | None = None) -> State:
    """Raises `InvalidInput` if the snapshot is inconsistent in any way."""
    check_format(snapshot.format)
    own_code = own_code or OwnCode()
    saved = StateRecord(
        snapshot.network,
        Outages(snapshot.down_links, snapshot.down_nodes, snapshot.maintenance_links or ()),
        list(map(_lightpath_record, snapshot.lightpaths)),
        [_record(connection, own_code) for connection in snapshot.connections],
        revision=snapshot.revision,
        next_lightpath=snapshot.next_lightpath,
        ended_ids=[(ended.id, ended.ended_at.timestamp()) for ended in snapshot.ended_ids],
        addresses=snapshot.addresses,
    )
    state = restored(saved)
    # A snapshot says some things twice. Where the two disagree, neither can be trusted.
    for lightpath in snapshot.lightpaths:
        rebuilt = describe_lightpath(state.network.lightpaths[_number(lightpath.id)])
        _check_same("lightpaths", lightpath, models.Lightpath.model_validate(rebuilt))
    for connection in snapshot.connections:
        state.connections[connection.id].request.check_on(state.network)
        rebuilt = describe_connection(state.connections[connection.id])
        _check_same("connections", connection, models.Connection.model_validate(rebuilt))
    return state


def _number(lightpath_id: str | None) -> int:
    number = number_in(lightpath_id or "")
    if number is None:
        raise InvalidInput("lightpaths", f"{lightpath_id!r} is not an id like '{ID_PREFIX}1'")
    return number


def _lightpath_record(lightpath: models.Lightpath) -> LightpathRecord:
    return LightpathRecord(
        _number(lightpath.id),
        hop_records(lightpath.hops),
        lightpath.mode,
        lightpath.grooming,
        lightpath.permanent,
        is_mid_slot(lightpath.hops),
    )


def _record(connection: models.Connection, own_code: OwnCode) -> ConnectionRecord:
    if (connection.expires_at is None) != (connection.request.duration_seconds is None):
        raise InvalidInput(
            "connections",
            f"{connection.id!r} needs both or neither of duration_seconds and expires_at",
        )
    return ConnectionRecord(
        connection.id,
        connection.revision,
        request_from(connection.request.model_dump(exclude_none=True), own_code),
        _path_record(connection.path),
        _seconds(connection.expires_at),
        _seconds(connection.hold_expires_at),
        _path_record(connection.backup),
        _path_record(connection.pending_path),
        _seconds(connection.move_expires_at),
        connection.reroutes,
        labels=merged_labels({}, connection.labels),
        pinned=connection.pinned,
        created_at=_seconds(connection.created_at),
    )


def _seconds(time: datetime | None) -> float | None:
    return time.timestamp() if time else None


def _path_record(path: models.OneWayPath | None) -> "PathRecord | None":
    if path is None:
        return None
    segments = [(_number(segment.lightpath), segment.new) for segment in path.segments]
    return path.cost, path.optimal, segments, _path_record(getattr(path, "reverse", None))


def _check_same(
    field: str,
    saved: models.Lightpath | models.Connection,
    rebuilt: models.Lightpath | models.Connection,
) -> None:
    found = saved.model_dump(exclude=_UNCHECKED)
    for name, value in rebuilt.model_dump(exclude=_UNCHECKED).items():
        if found[name] != value:
            raise InvalidInput(
                field, f"the {name} of {saved.id!r} disagrees with the rest of the snapshot"
            )
