"""What a peer's requests and reports change in the state."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager, suppress
from dataclasses import replace
from functools import cached_property
from logging import INFO

from lbag.engine.connection import Connection
from lbag.engine.defaults import Defaults
from lbag.engine.journaled import JournaledEngine
from lbag.engine.recovery.rerouting import rerouting
from lbag.grooming.path import Path
from lbag.grooming.policies import LPH, SP
from lbag.network.admission import DoesNotFit, assess
from lbag.pcep.lsps import names
from lbag.pcep.lsps.displaced import Displaced
from lbag.pcep.lsps.placing import Claim, Placer
from lbag.pcep.paths.route import Route
from lbag.pcep.peer_log import log_about
from lbag.routing.request import Request

HOLD_SECONDS = 30


class Ledger:
    """For one operation of the writer."""

    def __init__(
        self,
        engine: JournaledEngine,
        peer: str,
        defaults: Defaults,
        displaced: Displaced,
        now: float,
    ) -> None:
        self._engine, self._state = engine, engine.state
        self._peer, self._defaults, self._displaced, self._now = peer, defaults, displaced, now
        self._placer = Placer(engine.state)
        self._taken_off: dict[str, Connection] = {}
        self._created: list[str] = []

    @contextmanager
    def transaction(self) -> Iterator[None]:
        """Around the whole operation, which is undone if it raises."""
        with self.atomic():
            yield
        for id in self._created:  # Only now, since this could not be undone.
            if id in self._state.connections:
                self._state.ended_ids.pop(id, None)

    def atomic(self) -> AbstractContextManager[None]:
        return self._engine.atomic()

    def connections(self) -> list[Connection]:
        return self.own(self._state.connections)

    def own(self, ids: Iterable[str]) -> list[Connection]:
        """Those of these connections that exist, and are the peer's."""
        found = filter(None, map(self._state.connections.get, ids))
        return [connection for connection in found if names.belongs_to(self._peer, connection)]

    def with_a_transceiver_for(self, route: Route, among: list[Connection]) -> list[Connection]:
        """Those that have a transceiver of a kind and at a node where the route needs one."""
        needed = self._placer.transceivers(route)
        return [
            connection
            for connection in among
            if (other := _route_of(connection)) and needed & self._placer.transceivers(other)
        ]

    def expect(self, claims: Iterable[Claim | None]) -> None:
        """Of those that will be booked."""
        for claim in filter(None, claims):
            self._placer.expect(claim)

    def drop_reservations(self, ids: Iterable[str], cause: str = "superseded") -> None:
        for reservation in self._reservations(ids):
            self._release(reservation, cause)

    def reserve(self, ids: Iterable[str], name: str | None, request: Request, path: Path) -> None:
        request = replace(
            request,
            protection="none",
            hold_seconds=HOLD_SECONDS,
            labels=names.labels_for(self._peer, name),
            pinned=True,
        )
        id = self._free_id(ids)
        self._state.ended_ids.pop(id, None)
        self._engine.connect(request, id=id, path=path, now=self._now)

    def book(self, name: str, lsp_id: int, claim: Claim, plsp_id: int = 0) -> None:
        """For a path that is up. Raises `DoesNotFit`."""
        paths = self._paths_of(name)
        displaced = self._displaced.claims(self._state.network, name).get(lsp_id)
        if paths and displaced and claim.completed_by(displaced) == displaced:
            return
        same = next((path for path in paths if lsp_id in names.lsp_ids_of(path)), None)
        met = next(filter(claim.is_met_by, [same] if same else paths), None)
        if met is None:
            self._book_anew(name, lsp_id, claim, plsp_id, same)
        else:
            self.set_lsp_ids(met, names.lsp_ids_of(met) | {lsp_id})
            # A groomed LSP that asks to move can be given the lightpaths that it is on.
            reserved = self.own(self._reserved(name, plsp_id))
            self.drop_reservations(r.id for r in reserved if Claim.of(r) == Claim.of(met))
        self._displaced.forget(name, lsp_id)

    def remove(self, name: str, lsp_id: int | None, plsp_id: int) -> None:
        """One of its paths, or with None all of them."""
        paths = self._paths_of(name)
        named = [path for path in paths if lsp_id is None or lsp_id in names.lsp_ids_of(path)]
        was_up = self._displaced.forget(name, lsp_id) or named
        if lsp_id is None or not was_up:
            self.drop_reservations(self._reserved(name, plsp_id), "requested")
        for path in named:
            if lsp_id is not None and (others := names.lsp_ids_of(path) - {lsp_id}):
                self.set_lsp_ids(path, others)
            elif lsp_id is None or not self._go_on_with_another_path(path, name):
                self._release(path, "requested")

    def take_off(self, connection: Connection, cause: str) -> None:
        """Release it. If it is booked again, it keeps its labels and its age."""
        self._release(connection, cause)
        if not names.is_reservation(connection):
            self._taken_off[connection.id] = connection

    def set_lsp_ids(self, connection: Connection, lsp_ids: set[int]) -> None:
        if lsp_ids != names.lsp_ids_of(connection):
            self._state.update(self._labeled(connection, lsp_ids))

    def _book_anew(
        self, name: str, lsp_id: int, claim: Claim, plsp_id: int, same: Connection | None
    ) -> None:
        """`same` has that LSP ID on another path."""
        id, paths = names.main_id(self._peer, name), self._paths_of(name)
        reservation = self._reservation_for(name, plsp_id, claim)
        if reservation and reservation.id == id and claim.is_met_by(reservation) and not same:
            if reservation.hold_expires_at is None:
                self.set_lsp_ids(reservation, {lsp_id})
            else:
                self._state.confirm(reservation, self._labeled(reservation, {lsp_id}))
            return
        for earlier in filter(None, (reservation, same, *paths, self._taken_off.get(id))):
            claim = claim.completed_by(Claim.of(earlier))
        if reservation:
            self._release(reservation, "superseded")
        if not (reservation and names.name_of(reservation)):  # Else any other is of its pair.
            self.drop_reservations([id] if reservation else self._reserved(name, plsp_id))
        if moving := same or next((path for path in paths if path.id == id), None):
            self._move(moving, claim, {lsp_id})
            self._hold_the_old_path(moving, name, names.lsp_ids_of(moving) - {lsp_id})
        else:
            self._create(names.path_ids(self._peer, name), name, claim, {lsp_id})

    def _hold_the_old_path(self, before: Connection, name: str, lsp_ids: set[int]) -> None:
        """In make-before-break it stays lit, under these LSP IDs, until they are removed."""
        if not (lsp_ids and (old := Claim.of(before))):
            return
        id = self._free_id(names.old_ids(self._peer, name))
        try:
            self._create([id], name, old, lsp_ids)
        except DoesNotFit as error:
            self._displaced.add(self._state.network, name, lsp_ids, before)
            news = f"{before.id!r} has taken over what its old path had, which is free now: {error}"
            log_about(self._peer, INFO, news)

    def _go_on_with_another_path(self, removed: Connection, name: str) -> bool:
        """Move a connection whose path is removed to one that its LSP still has lit, if any."""
        for lsp_id, claim in self._displaced.claims(self._state.network, name).items():
            with suppress(DoesNotFit), self.atomic():
                self._move(removed, claim, {lsp_id})
                self._displaced.forget(name, lsp_id)
                return True
        present, *older = self._paths_of(name)
        for old in reversed(older) if removed is present else ():
            if old_claim := Claim.of(old):
                with suppress(DoesNotFit), self.atomic():
                    self._release(old, "superseded")
                    self._move(removed, old_claim, names.lsp_ids_of(old))
                    return True
        return False

    def _create(
        self, ids: Sequence[str], name: str, claim: Claim, lsp_ids: Collection[int]
    ) -> None:
        state, id = self._state, self._free_id(ids)
        request, path = self._placer.place(claim, self._request(name, lsp_ids))
        connection = Connection(id, request, path, state.revision + 1, created_at=self._now)
        if before := self._taken_off.pop(id, None):
            connection = before.on(path, None)
        labels = names.shown_with(connection.labels, request.labels)
        state.adopt(replace(connection, request=request, labels=labels, pinned=True), "reported")
        self._created.append(id)

    def _move(self, before: Connection, claim: Claim, lsp_ids: Collection[int]) -> None:
        """Its old path goes first, since the new one may take the same channels."""
        self._placer.remember(before)
        with rerouting(self._state, "reported") as work:
            pathless = work.swap(before.on(None, None))
            request, path = self._placer.place(claim, self._request(names.name_of(before), lsp_ids))
            labels = names.shown_with(before.labels, request.labels)
            after = replace(pathless.on(path, None), request=request, labels=labels, pinned=True)
            work.report(work.swap(after), "moved")
            for lightpath in work.steps_since(1)[0].set_up:
                assess(self._state.network, lightpath)

    def _release(self, connection: Connection, cause: str) -> None:
        """Its id is not kept from being used again, since a peer may use a name again at once."""
        self._placer.remember(connection)
        self._state.release(connection, None, cause)

    def _labeled(self, connection: Connection, lsp_ids: Collection[int]) -> Connection:
        own = names.labels_for(self._peer, names.name_of(connection), lsp_ids)
        request = replace(connection.request, labels=own)
        return replace(connection, request=request, labels=names.shown_with(connection.labels, own))

    def _request(self, name: str | None, lsp_ids: Collection[int]) -> Request:
        """All but what a claim says."""
        defaults, network = self._defaults, self._state.network
        policy = defaults.policy_for(None, None)
        return Request(
            "",
            "",
            1,
            policy=LPH() if network.unmeasured and isinstance(policy, SP) else policy,
            assignment=defaults.assignment_on(network.document),
            labels=names.labels_for(self._peer, name, lsp_ids),
            pinned=True,
        )

    def _free_id(self, ids: Iterable[str]) -> str:
        for id in ids:
            if id not in self._state.connections:
                return id
        raise DoesNotFit(f"the id {id!r} is taken")

    def _reserved(self, name: str, plsp_id: int) -> list[str]:
        """The ids that its reservations may have."""
        peer = self._peer
        return names.reservation_ids(peer, name) + names.nameless_reservation_ids(peer, plsp_id)

    def _reservation_for(self, name: str, plsp_id: int, claim: Claim) -> Connection | None:
        """If its request named no LSP, then in a later session only the route tells whose it is."""
        for ids in (self._reserved(name, plsp_id), self._nameless_on(claim.route)):
            found = [c for c in self._reservations(ids) if _route_of(c) == claim.route]
            if found:
                return next(filter(claim.is_met_by, found), found[0])
        return None

    def _reservations(self, ids: Iterable[str]) -> list[Connection]:
        return list(filter(names.is_reservation, self.own(ids)))

    def _nameless_on(self, route: Route) -> Iterator[str]:
        """It looks through the connections only once it is read."""
        yield from self._nameless.get(route, ())

    @cached_property
    def _nameless(self) -> dict[Route | None, list[str]]:
        ids = defaultdict(list)
        prefix = f"@{self._peer}#"
        for reservation in self.own(id for id in self._state.connections if id.startswith(prefix)):
            ids[_route_of(reservation)].append(reservation.id)
        return ids

    def _paths_of(self, name: str) -> list[Connection]:
        """The present one first."""
        found = self.own(names.path_ids(self._peer, name))
        return [connection for connection in found if not names.is_reservation(connection)]


def _route_of(connection: Connection) -> Route | None:
    return Route.of(connection.path) if connection.path else None
