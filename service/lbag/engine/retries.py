"""Telling a request that is sent again from another request with the same id."""

from collections.abc import Sequence

from lbag.engine.connection import Connection
from lbag.engine.given_path import GivenPath, same_channels
from lbag.engine.state import State
from lbag.errors import IdConflict, IdEnded, InvalidInput
from lbag.routing.request import Request
from lbag_client.wire.base import check_id


def unused_id(state: State) -> str:
    id, tries = f"auto-{state.revision + 1}", 1
    while id in state.connections or id in state.ended_ids:
        tries += 1
        id = f"auto-{state.revision + 1}-{tries}"
    return id


def retried(state: State, id: str, request: Request, *given: GivenPath | None) -> Connection | None:
    """The connection that this very request made before, or None if `id` is free to use."""
    try:
        check_id(id)
    except ValueError as error:
        raise InvalidInput("id", str(error)) from None
    if id in state.ended_ids:
        raise IdEnded(f"id: connection {id!r} has ended, and its id cannot be used again yet")
    existing = state.connections.get(id)
    if existing and (existing.request != request or not _could_have_made(given, existing)):
        raise IdConflict(f"id: connection {id!r} exists, and was made by another request")
    return existing


def _could_have_made(given: Sequence[GivenPath | None], connection: Connection) -> bool:
    """After a failure or a move, its first paths are no longer there to compare."""
    pairs = list(zip(given, (connection.path, connection.backup), strict=True))
    if connection.backup is not connection.first_backup:
        del pairs[1]
    has_moved = bool(connection.reroutes) or connection.wants_a_path
    return has_moved or all(same_channels(one, other) for one, other in pairs if one)
