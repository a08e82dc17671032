"""What can change in a live connection but its paths: its labels, and whether it is pinned."""

from collections.abc import Mapping
from dataclasses import replace

from lbag.engine.connection import Connection
from lbag.errors import CannotPin, InvalidInput
from lbag_client.wire.labels import check_labels


def merged_labels(labels: Mapping[str, str], changes: Mapping[str, str | None]) -> dict[str, str]:
    """None removes a label."""
    if not isinstance(changes, Mapping):
        raise InvalidInput("labels", "must be text by key, such as {'customer': 'Library'}")
    try:
        merged = check_labels({**labels, **changes})
    except ValueError as error:
        raise InvalidInput("labels", str(error)) from None
    return {key: value for key, value in merged.items() if value is not None}


def updated(
    connection: Connection, labels: Mapping[str, str | None] | None, pinned: bool | None
) -> Connection:
    """Itself, if nothing changes. Once it is unpinned, it gives up the paths that are cut."""
    merged = merged_labels(connection.labels, labels or {})
    pinned = connection.pinned if pinned is None else bool(pinned)
    if pinned and connection.path is None:
        raise CannotPin(f"pinned: connection {connection.id!r} is down, and has no path to keep")
    if pinned and connection.pending_path:
        raise CannotPin(f"pinned: connection {connection.id!r} is being moved; confirm that first")
    if (merged, pinned) == (connection.labels, connection.pinned):
        return connection
    return replace(connection, labels=merged, pinned=pinned).as_the_outages_leave_it()
