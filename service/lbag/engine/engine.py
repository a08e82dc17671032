"""The constrained integrated grooming algorithm (CIGA, Figure 6)."""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from types import MappingProxyType
from typing import Self

from pydantic import ValidationError

from lbag.engine.connection import Connection
from lbag.engine.given_path import GivenPath, checked_path, same_channels
from lbag.engine.records import moved_onto
from lbag.engine.snapshots import describe_state, state_from
from lbag.engine.state import State
from lbag.errors import IdConflict, IdEnded, InvalidInput, NotFound
from lbag.grooming.path import Path
from lbag.grooming.policies import Policy
from lbag.grooming.request import Request
from lbag.network.equipment import Link, Node
from lbag.network.lightpath import Lightpath
from lbag.network.network import Network
from lbag_client.models import NetworkDocument, Snapshot
from lbag_client.models._base import check_id
from lbag_client.models._requests import MAX_DURATION_SECONDS


class Engine:
    """A network and the connections on it. `seed` drives `random` wavelength assignment.

    An operation that raises has changed nothing. What the engine hands out is its own: read it,
    and do not change it. It is not safe to use from two threads at once.
    """

    def __init__(self, network: NetworkDocument, *, seed: int = 0) -> None:
        self._state = State(Network(_own_copy(network)))
        self._state.seed = seed

    @classmethod
    def from_snapshot(cls, snapshot: Snapshot, *, policies: Iterable[Policy] = ()) -> Self:
        """Restore an engine. `policies` are those of your own that its connections used."""
        return cls._on(state_from(snapshot, policies))

    @classmethod
    def _on(cls, state: State) -> Self:
        engine = cls.__new__(cls)
        engine._state = state
        return engine

    def snapshot(self) -> Snapshot:
        return Snapshot.model_validate(describe_state(self._state))

    @property
    def revision(self) -> int:
        """How many changes have been made."""
        return self._state.revision

    @property
    def network(self) -> NetworkDocument:
        """A copy of the document, which can be edited and passed to `replace_network`."""
        return self._state.network.document.model_copy(deep=True)

    @property
    def nodes(self) -> Mapping[str, Node]:
        return MappingProxyType(self._state.network.node_by_id)

    @property
    def links(self) -> Mapping[str, Link]:
        return MappingProxyType(self._state.network.links)

    @property
    def lightpaths(self) -> Mapping[str, Lightpath]:
        return {lightpath.id: lightpath for lightpath in self._state.network.lightpaths.values()}

    @property
    def connections(self) -> Mapping[str, Connection]:
        return MappingProxyType(self._state.connections)

    def compute(self, request: Request) -> Path:
        """The path that `connect` would take now. Raises `Blocked`."""
        groomer = self._state.groomer
        if path := groomer.find(request):
            return path
        raise groomer.explain(request)

    def connect(
        self,
        request: Request,
        *,
        id: str | None = None,
        path: GivenPath | None = None,
        now: float | None = None,
    ) -> Connection:
        """Compute and commit, or commit exactly `path`. A duration or a hold needs `now`.

        The same request with the same `id` again gives the same connection, and changes nothing.
        """
        state = self._state
        if id is None:
            id = self._unused_id()
        elif existing := self._retried(id, request, path):
            return existing
        expires_at = _deadline("duration_seconds", request.duration_seconds, now)
        hold_expires_at = _deadline("hold_seconds", request.hold_seconds, now)
        if path is None:
            path = self.compute(request)
        else:
            state.groomer.check(request)
            weights, _ = state.groomer.pricing(request.policy)
            path = checked_path(state.network, weights, request, path)
        connection = Connection(id, request, path, state.revision + 1, expires_at, hold_expires_at)
        state.commit(connection)
        return connection

    def confirm(self, id: str) -> Connection:
        """Make a reservation active, and open its new lightpaths. Doing so twice is harmless."""
        connection = self._live(id)
        return self._state.confirm(connection) if connection.state == "reserved" else connection

    def release(self, id: str, *, now: float | None = None) -> None:
        """Tear a connection down, with every lightpath that this leaves empty.

        With `now`, its id cannot be used again until `expire` is called an hour later.
        """
        self._state.release(self._live(id), now)

    def expire(self, now: float) -> list[Connection]:
        """Release, and return, the connections whose duration or hold is over."""
        expired = []
        while connection := self._state.deadlines.due(now):
            unconfirmed = connection.deadline == connection.hold_expires_at
            self._state.release(connection, now, "unconfirmed" if unconfirmed else "expired")
            expired.append(connection)
        self._state.ended_ids.forget_old(now)
        return expired

    def replace_network(self, network: NetworkDocument) -> None:
        """Keep every connection on its channels under a new document, or raise `NetworkInUse`."""
        self._state.replace(*moved_onto(_own_copy(network), self._state))

    @contextmanager
    def atomic(self) -> Iterator[None]:
        """Undo every change made in the block if it raises."""
        state, outer = self._state, self._state.journal
        changes = state.journal = []
        try:
            yield
        except BaseException:
            for change in reversed(changes):
                state.undo(change)
            raise
        else:
            if outer is not None:
                outer += changes
        finally:
            state.journal = outer

    def _live(self, id: str) -> Connection:
        if connection := self._state.connections.get(id):
            return connection
        raise NotFound("connection", id)

    def _unused_id(self) -> str:
        state = self._state
        id, tries = f"auto-{state.revision + 1}", 1
        while id in state.connections or id in state.ended_ids:
            tries += 1
            id = f"auto-{state.revision + 1}-{tries}"
        return id

    def _retried(self, id: str, request: Request, path: GivenPath | None) -> Connection | None:
        """The connection that this very request made before, or None if `id` is free to use."""
        try:
            check_id(id)
        except ValueError as error:
            raise InvalidInput("id", str(error)) from None
        if id in self._state.ended_ids:
            raise IdEnded(f"id: connection {id!r} has ended, and its id cannot be used again yet")
        existing = self._state.connections.get(id)
        if existing and (
            existing.request != request or (path and not same_channels(path, existing.path))
        ):
            raise IdConflict(f"id: connection {id!r} exists, and was made by another request")
        return existing


def _own_copy(document: NetworkDocument) -> NetworkDocument:
    """A model can be edited after it was validated, so take a copy by validating it again."""
    if not isinstance(document, NetworkDocument):
        raise InvalidInput("network", "must be a document, such as load_network('nsf') gives")
    try:
        return NetworkDocument.model_validate(document.model_dump(warnings=False))
    except ValidationError as error:
        raise InvalidInput.from_validation(error) from None


def _deadline(field: str, seconds: float | None, now: float | None) -> float | None:
    if seconds is None:
        return None
    if not 0 < seconds <= MAX_DURATION_SECONDS:
        raise InvalidInput(field, f"must be above 0, and at most {MAX_DURATION_SECONDS}")
    if now is None:
        raise InvalidInput("now", f"required for a request with {field}")
    return now + seconds
