"""The constrained integrated grooming algorithm (CIGA, Figure 6)."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import replace
from types import MappingProxyType
from typing import Any, Self, TypeVar

from pydantic import ValidationError

from lbag.engine import permanent
from lbag.engine.changes import Reaction
from lbag.engine.connection import Connection
from lbag.engine.given_path import GivenPath, GivenSegment, checked_lightpath, checked_paths
from lbag.engine.own_code import OwnCode
from lbag.engine.records.rebuilding import restored
from lbag.engine.records.replacement import moved_onto
from lbag.engine.records.saved import StateRecord, Unstored
from lbag.engine.records.snapshots import describe_state, state_from
from lbag.engine.recovery import restoration
from lbag.engine.recovery.outages import elements_named
from lbag.engine.recovery.reoptimization import Reoptimization, reoptimize
from lbag.engine.recovery.rerouting import apart_from, rerouting
from lbag.engine.retries import retried, unused_id
from lbag.engine.state import State
from lbag.engine.updates import merged_labels, updated
from lbag.errors import InvalidInput, NotFound, StalePath
from lbag.grooming.assignment import OwnAssignment
from lbag.grooming.path import Path
from lbag.grooming.policies import Policy
from lbag.network.equipment import Link, Node
from lbag.network.lightpath import Lightpath
from lbag.network.network import Network
from lbag.routing.blocking.resources import lacking_resources
from lbag.routing.constraints import Constraints
from lbag.routing.planning import Plan, plan
from lbag.routing.request import Request, is_plain
from lbag.routing.risks import Risks
from lbag_client.models import NetworkDocument, Snapshot, Status
from lbag_client.wire.changes import DEFAULT_MOVES
from lbag_client.wire.requests import MAX_DURATION_SECONDS

T = TypeVar("T")


class Engine:
    """A network and the connections on it. `seed` drives `random` wavelength assignment.

    An operation that raises has changed nothing. What the engine hands out is its own: read it,
    and do not change it. It is not safe to use from two threads at once.
    """

    def __init__(self, network: NetworkDocument, *, seed: int = 0) -> None:
        self._state = State(Network(_own_copy(network)))
        self._state.seed = seed

    @classmethod
    def from_snapshot(
        cls,
        snapshot: Snapshot,
        *,
        policies: Iterable[Policy] = (),
        assignments: Iterable[OwnAssignment] = (),
    ) -> Self:
        """Restore an engine, with the policies and assignments of your own that it used.

        For one that you leave out, the default stands in, and a warning is logged.
        """
        return cls._on(state_from(snapshot, OwnCode(policies, assignments)))

    @classmethod
    def _on(cls, state: State) -> Self:
        engine = cls.__new__(cls)
        engine._state = state
        return engine

    def __getstate__(self) -> dict[str, Any]:
        # Flat records, because nodes and links refer to each other too deeply for pickle.
        state = self._state
        saved = StateRecord.of(state), *Unstored.of(state)
        return vars(self) | {"_state": saved}

    def __setstate__(self, attributes: dict[str, Any]) -> None:
        vars(self).update(attributes)
        record, *unstored = attributes["_state"]
        self._state = restored(record)
        Unstored(*unstored).put_into(self._state)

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
        if not is_plain(request, groomer.network):
            return self.plan(request).path
        if path := groomer.find(request):
            return path
        with self._state.budgets.one() as budget:
            raise lacking_resources(groomer, request, budget)

    def plan(self, request: Request, *, alternatives: int = 0) -> Plan:
        """Like `compute`, with the backup too, or with so many other paths."""
        state = self._state
        if is_plain(request, state.network) and not alternatives:
            return Plan(self.compute(request))
        return plan(
            state.groomer, state.budgets, request, self._checked_constraints(request), alternatives
        )

    def connect(
        self,
        request: Request,
        *,
        id: str | None = None,
        path: GivenPath | None = None,
        backup: GivenPath | None = None,
        now: float | None = None,
    ) -> Connection:
        """Compute and commit, or commit exactly `path`. A duration or a hold needs `now`.

        The same request with the same `id` again gives the same connection, and changes nothing.
        """
        state = self._state
        labels = {}
        if request.labels is not None:
            labels = merged_labels({}, request.labels)
            request = replace(request, labels=labels or None)
        if id is None:
            id = unused_id(state)
        elif existing := retried(state, id, request, path, backup):
            return existing
        expires_at = hold_expires_at = None
        if request.duration_seconds is not None or request.hold_seconds is not None:
            expires_at = _deadline("duration_seconds", request.duration_seconds, now)
            hold_expires_at = _deadline("hold_seconds", request.hold_seconds, now)
        if path is backup is None and request.protection == "none":
            path, spare = self.compute(request), None
        else:
            path, spare = self._paths_for(request, path, backup)
        connection = Connection(
            id, request, path, state.revision + 1, expires_at, hold_expires_at, spare
        )
        connection.first_backup, connection.created_at = spare, now
        connection.labels, connection.pinned = labels, request.pinned
        state.commit(connection)
        return connection

    def confirm(self, id: str) -> Connection:
        """Complete a reservation or a held move. Doing so twice is harmless."""
        state, connection = self._state, self._live(id)
        for lightpath in connection.awaited:
            if lightpath.below_margin:
                raise StalePath(f"lightpath {lightpath.id!r} has fallen below its margin")
        if connection.pending_path:
            self._end_move(
                connection.on(connection.pending_path, connection.backup), confirmed=True
            )
        elif connection.hold_expires_at is not None:
            state.confirm(connection)
            restoration.retry(state)
        return state.connections[id]

    def update_connection(
        self, id: str, *, labels: Mapping[str, str | None] | None = None, pinned: bool | None = None
    ) -> Connection:
        """Merge these labels into its own, where None removes one, or pin or unpin it."""
        state, before = self._state, self._live(id)
        if (after := updated(before, labels, pinned)) is not before:
            state.update(after)
            if before.pinned and after.wants_a_path:
                restoration.retry(state)
        return state.connections[id]

    def light(self, wanted: Request | GivenSegment, *, bandwidth: int = 1) -> Lightpath:
        """A permanent lightpath: the best for a request, or a given one with room for so much."""
        if isinstance(wanted, Request):
            self._checked_constraints(wanted)
            [segment] = self.compute(permanent.for_one_new_lightpath(wanted)).segments
        else:
            segment = checked_lightpath(self._state.network, wanted, bandwidth)
        lightpath = self._state.light(segment.hops, segment.mode)
        restoration.retry(self._state)
        return lightpath

    def put_out(self, id: str) -> None:
        """Tear a permanent lightpath down. Raises `LightpathInUse` unless it is empty."""
        permanent.put_out(self._state, id)
        restoration.retry(self._state)

    def release(self, id: str, *, now: float | None = None) -> None:
        """Tear a connection down, with every lightpath that this leaves empty and is not permanent.

        With `now`, its id cannot be used again until `expire` is called an hour later.
        """
        state, connection = self._state, self._live(id)
        torn_down = state.release(connection, now)
        if state.waiting.ids:
            restoration.retry_after_release(state, connection, torn_down)

    def expire(self, now: float) -> list[Connection]:
        """Release, and return, the connections whose duration or hold is over.

        It also undoes moves that were not confirmed in time, and goes on with any restoration.
        """
        state, revision, expired = self._state, self.revision, []
        while connection := state.deadlines.due(now):
            if connection.deadline == connection.move_expires_at:
                self._end_move(connection.on(connection.path, connection.backup), confirmed=False)
                continue
            unconfirmed = connection.deadline == connection.hold_expires_at
            state.release(connection, now, "unconfirmed" if unconfirmed else "expired")
            expired.append(connection)
        state.ended_ids.forget_old(now)
        if self.revision > revision:
            state.waiting.next_round |= state.waiting.ids - state.waiting.cut_off
        restoration.go_on(state)
        return expired

    def set_link_status(self, id: str, status: Status, *, dry_run: bool = False) -> Reaction:
        """Fail or repair a link, and switch, reroute or restore connections, as one change."""
        link = _found("link", self.links, id)
        return restoration.set_status(self._state, [link], _is_down(status), dry_run)

    def set_node_status(self, id: str, status: Status, *, dry_run: bool = False) -> Reaction:
        node = _found("node", self.nodes, id)
        return restoration.set_status(self._state, [node], _is_down(status), dry_run)

    def set_outage(
        self,
        status: Status,
        *,
        links: Sequence[str] = (),
        nodes: Sequence[str] = (),
        srlgs: Sequence[str] = (),
        dry_run: bool = False,
    ) -> Reaction:
        """Fail or repair all of these as one change, so that nothing is moved onto another."""
        elements = elements_named(self._state.network, links, nodes, srlgs)
        return restoration.set_status(self._state, elements, _is_down(status), dry_run)

    def set_maintenance(self, link: str, on: bool = True, *, dry_run: bool = False) -> Reaction:
        """While it is on, what is on the link stays, and nothing new is put on it."""
        found = _found("link", self.links, link)
        return restoration.set_maintenance(self._state, found, bool(on), dry_run)

    def reoptimize(
        self,
        *,
        max_moves: int = DEFAULT_MOVES,
        drain_links: Sequence[str] = (),
        hold_seconds: float | None = None,
        dry_run: bool = False,
        now: float | None = None,
    ) -> Reoptimization:
        """Move connections to better paths, or else off `drain_links`. A hold needs `now`."""
        for id in drain_links:
            if id not in self.links:
                raise InvalidInput("drain_links", f"there is no link {id!r}")
        links = [self.links[id] for id in drain_links]
        hold_until = _deadline("hold_seconds", hold_seconds, now)
        result = reoptimize(self._state, max_moves, links, hold_until, dry_run)
        if result.moves and not dry_run:
            restoration.retry(self._state, avoid=frozenset(("link", id) for id in drain_links))
        return result

    def replace_network(self, network: NetworkDocument) -> list[Lightpath]:
        """Keep every connection on its channels under a new document, or raise `NetworkInUse`.

        It gives the lightpaths that are now below their margin, which stay lit.
        """
        return self._replace_network(_own_copy(network))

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

    def _replace_network(self, network: NetworkDocument) -> list[Lightpath]:
        self._state.replace(*moved_onto(network, self._state))
        restoration.go_on(self._state)
        return self._state.network.below_margin()

    def _end_move(self, connection: Connection, *, confirmed: bool) -> None:
        with rerouting(self._state, "confirmed" if confirmed else "unconfirmed") as work:
            work.report(work.swap(connection), "moved" if confirmed else "move_undone")
        if confirmed:
            restoration.retry(self._state)

    def _paths_for(
        self, request: Request, path: GivenPath | None, backup: GivenPath | None
    ) -> tuple[Path, Path | None]:
        if backup is not None and (path is None or request.protection == "none"):
            raise InvalidInput("backup", "it goes with a path, and protection 'dedicated'")
        avoid, checked = self._checked_constraints(request), None
        if path is not None:
            request.check_on(self._state.network)
            checked, spare = checked_paths(self._state, request, path, backup)
            if spare or request.protection == "none":
                return checked, spare
        found = plan(self._state.groomer, self._state.budgets, request, avoid, given=checked)
        return found.path, found.backup

    def _checked_constraints(self, request: Request) -> Risks:
        """What `disjoint_from` rules out."""
        state, constraints = self._state, request.constraints
        if constraints is not None:
            request.check_on(state.network)
            if not isinstance(constraints, Constraints):
                raise InvalidInput("constraints", f"must be Constraints(...), not {constraints!r}")
            constraints.check_on(
                state.network, request.source, request.destination, request.bandwidth
            )
            for id in constraints.disjoint_from:
                if id not in state.connections:
                    raise InvalidInput(
                        "constraints.disjoint_from", f"there is no connection {id!r}"
                    )
        return apart_from(state.connections, request, state.revision + 1)


def _found(kind: str, items: Mapping[str, T], id: str) -> T:
    if id not in items:
        raise NotFound(kind, id)
    return items[id]


def _is_down(status: Status) -> bool:
    if status not in ("up", "down"):
        raise InvalidInput("status", f"must be 'up' or 'down', not {status!r}")
    return status == "down"


def _own_copy(document: NetworkDocument) -> NetworkDocument:
    """A model can be edited after it was validated, so take a copy by validating it again."""
    if not isinstance(document, NetworkDocument):
        raise InvalidInput("network", "must be a document, such as load_network('nsf') gives")
    try:
        return NetworkDocument.model_validate(document.model_dump(warnings=False))
    except ValidationError as error:
        raise InvalidInput.from_validation(error) from None


def state_of(engine: Engine) -> State:
    """Like `engine_on`, for our own packages: the state is no part of the public interface."""
    return engine._state


def engine_on(state: State) -> Engine:
    return Engine._on(state)


class _Tried(Exception):
    """Raised to undo a trial."""


@contextmanager
def trial(engine: Engine, *, explained: bool = True) -> Iterator[None]:
    """Undo the block however it ends. Unless `explained`, its `Blocked` need not say why."""
    budgets = engine._state.budgets
    usual = budgets.pay_for_reasons
    budgets.pay_for_reasons = usual and explained
    try:
        with suppress(_Tried), engine.atomic():
            yield
            raise _Tried
    finally:
        budgets.pay_for_reasons = usual


def _deadline(field: str, seconds: float | None, now: float | None) -> float | None:
    if seconds is None:
        return None
    if not 0 < seconds <= MAX_DURATION_SECONDS:
        raise InvalidInput(field, f"must be above 0, and at most {MAX_DURATION_SECONDS}")
    if now is None:
        raise InvalidInput("now", f"required for a request with {field}")
    return now + seconds
