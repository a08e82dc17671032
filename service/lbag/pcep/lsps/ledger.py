"""What a peer's requests and reports change in the state."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from dataclasses import replace
from functools import cached_property
from logging import INFO
from typing import NamedTuple

from lbag.engine.connection import Connection
from lbag.engine.defaults import Defaults, usual_assignment
from lbag.engine.journaled import JournaledEngine
from lbag.engine.recovery.rerouting import rerouting
from lbag.grooming.path import Path
from lbag.network.admission import DoesNotFit, assess
from lbag.pcep.lsps import names
from lbag.pcep.lsps.placing import Claim, Placer
from lbag.pcep.paths.route import Route
from lbag.pcep.peer_log import log_about
from lbag.routing.request import Request

HOLD_SECONDS = 30


class Signaled(NamedTuple):
    """One path of an LSP. It has two during make-before-break, each with its own LSP ID."""

    name: str
    lsp_id: int
    claim: Claim | None
    """None if it has no route that we can read, which only one that is not up may lack."""
    is_up: bool


class NotBooked(Exception):
    """One LSP keeps a synchronization from being applied."""

    def __init__(self, name: str, cause: str) -> None:
        self.name, self.cause = name, cause


class Ledger:
    """For one operation of the writer. If a method raises, undo what it has done."""

    def __init__(self, engine: JournaledEngine, peer: str, defaults: Defaults, now: float) -> None:
        self._engine, self._state = engine, engine.state
        self._peer, self._defaults, self._now = peer, defaults, now
        self._placer = Placer(engine.state)
        self._taken_off: dict[str, Connection] = {}

    def drop_reservations(self, ids: Iterable[str], cause: str = "superseded") -> None:
        for reservation in filter(_is_reserved, self._own(ids)):
            self._release(reservation, cause)

    def reserve(self, ids: Iterable[str], name: str | None, request: Request, path: Path) -> None:
        request = replace(
            request,
            protection="none",
            hold_seconds=HOLD_SECONDS,
            labels=names.labels_for(self._peer, name),
            pinned=True,
        )
        self._engine.connect(request, id=self._free_id(ids), path=path, now=self._now)

    def book(self, name: str, lsp_id: int, claim: Claim, plsp_id: int = 0) -> None:
        """For a path that is up. Raises `DoesNotFit`."""
        paths = self._paths_of(name)
        same = next((path for path in paths if lsp_id in names.lsp_ids_of(path)), None)
        if met := next(
            (path for path in ([same] if same else paths) if claim.is_met_by(path)), None
        ):
            self._set_lsp_ids(met, names.lsp_ids_of(met) | {lsp_id})
            # A groomed LSP that asks to move can be given the lightpaths that it is on.
            reserved = self._own(self._reserved(name, plsp_id))
            self.drop_reservations(r.id for r in reserved if Claim.of(r) == Claim.of(met))
            return
        id = names.main_id(self._peer, name)
        reservation = self._reservation_for(name, claim.route)
        if reservation and reservation.id == id and claim.is_met_by(reservation) and not same:
            self._state.confirm(reservation, self._labeled(reservation, {lsp_id}))
            return
        for earlier in filter(None, (reservation, same, *paths, self._taken_off.get(id))):
            claim = claim.completed_by(Claim.of(earlier))
        self.drop_reservations([reservation.id] if reservation else self._reserved(name, plsp_id))
        self.drop_reservations([id])
        if same:
            self._move(same, claim, {lsp_id})
        elif paths and paths[0].id == id:
            self._make_before_break(paths[0], name, claim, lsp_id)
        else:
            self._create([id], name, claim, {lsp_id})

    def remove(self, name: str, lsp_id: int | None, plsp_id: int) -> None:
        """One of its paths, or with None all of them."""
        paths = self._paths_of(name)
        named = [path for path in paths if lsp_id is None or lsp_id in names.lsp_ids_of(path)]
        if lsp_id is None or not named:  # It never came up.
            self.drop_reservations(self._reserved(name, plsp_id), "requested")
        for path in named:
            if lsp_id is not None and (others := names.lsp_ids_of(path) - {lsp_id}):
                self._set_lsp_ids(path, others)
            elif lsp_id is not None and path is paths[0] and paths[1:]:
                self._go_back(path, paths[-1])
            else:
                self._release(path, "requested")

    def synchronize(self, reported: Sequence[Signaled]) -> None:
        """First release what was not reported, and then book the rest. Raises `NotBooked`."""
        by_name: defaultdict[str | None, list[Signaled]] = defaultdict(list)
        for signaled in reported:
            by_name[signaled.name].append(signaled)
        routes = {signaled.claim.route for signaled in reported if signaled.claim}
        for connection in self._all_of_the_peer():
            its_reports = by_name[names.name_of(connection)]
            if _is_reserved(connection):
                is_awaited = not all(signaled.is_up for signaled in its_reports)
                its_routes = {signaled.claim.route for signaled in its_reports if signaled.claim}
                its_routes = its_routes if names.name_of(connection) else routes
                stays = is_awaited or _route_of(connection) in its_routes
            elif stays := bool(lsp_ids := _lsp_ids_on(connection, its_reports)):
                self._set_lsp_ids(connection, lsp_ids)
            if not stays:
                self._release(connection, "superseded" if its_reports else "unreported")
                if not _is_reserved(connection):
                    self._taken_off[connection.id] = connection
        lit = [(s.name, s.lsp_id, s.claim) for s in reported if s.is_up and s.claim]
        for *_, claim in lit:
            self._placer.expect(claim)
        for name, lsp_id, claim in lit:
            try:
                self.book(name, lsp_id, claim)
            except DoesNotFit as error:
                raise NotBooked(name, str(error)) from None

    def _make_before_break(self, main: Connection, name: str, claim: Claim, lsp_id: int) -> None:
        """The connection goes with the new path. The old one stays lit until it is removed."""
        old_id = self._free_id(names.old_ids(self._peer, name))
        old = Claim.of(main)
        self._move(main, claim, {lsp_id})
        try:
            if old:
                self._create([old_id], name, old, names.lsp_ids_of(main))
        except DoesNotFit as error:
            news = f"{main.id!r} has taken over what its old path had, which is free now: {error}"
            log_about(self._peer, INFO, news)

    def _go_back(self, main: Connection, old: Connection) -> None:
        """The new path of a make-before-break was given up."""
        self._release(old, "superseded")
        if claim := Claim.of(old):
            self._move(main, claim, names.lsp_ids_of(old))

    def _create(
        self, ids: Sequence[str], name: str, claim: Claim, lsp_ids: Collection[int]
    ) -> None:
        state, id = self._state, self._free_id(ids)
        request, path = self._placer.place(claim, self._request(name, lsp_ids))
        connection = Connection(id, request, path, state.revision + 1, created_at=self._now)
        if before := self._taken_off.pop(id, None):
            connection = before.on(path, None)
        labels = {**connection.labels, **(request.labels or {})}
        state.adopt(replace(connection, request=request, labels=labels, pinned=True), "reported")

    def _move(self, before: Connection, claim: Claim, lsp_ids: Collection[int]) -> None:
        """Its old path goes first, since the new one may take the same channels."""
        self._placer.remember(before)
        with rerouting(self._state, "reported") as work:
            pathless = work.swap(before.on(None, None))
            request, path = self._placer.place(claim, self._request(names.name_of(before), lsp_ids))
            labels = {**before.labels, **(request.labels or {})}
            after = replace(pathless.on(path, None), request=request, labels=labels, pinned=True)
            work.report(work.swap(after), "moved")
            for lightpath in work.steps_since(1)[0].set_up:
                assess(self._state.network, lightpath)

    def _release(self, connection: Connection, cause: str) -> None:
        """Its id is not kept from being used again, since a peer may use a name again at once."""
        self._placer.remember(connection)
        self._state.release(connection, None, cause)

    def _set_lsp_ids(self, connection: Connection, lsp_ids: set[int]) -> None:
        if lsp_ids != names.lsp_ids_of(connection):
            self._state.update(self._labeled(connection, lsp_ids))

    def _labeled(self, connection: Connection, lsp_ids: Collection[int]) -> Connection:
        own = names.labels_for(self._peer, names.name_of(connection), lsp_ids)
        request = replace(connection.request, labels=own)
        return replace(connection, request=request, labels={**connection.labels, **own})

    def _request(self, name: str | None, lsp_ids: Collection[int]) -> Request:
        """All but what a claim says."""
        defaults = self._defaults
        return Request(
            "",
            "",
            1,
            policy=defaults.policy_for(None, None),
            assignment=defaults.assignment or usual_assignment(self._state.network.document),
            labels=names.labels_for(self._peer, name, lsp_ids),
            pinned=True,
        )

    def _free_id(self, ids: Iterable[str]) -> str:
        for id in ids:
            if id not in self._state.connections:
                self._state.ended_ids.pop(id, None)
                return id
        raise DoesNotFit(f"the id {id!r} is taken")

    def _reserved(self, name: str, plsp_id: int) -> list[str]:
        """The ids that its reservations may have."""
        peer = self._peer
        return names.reservation_ids(peer, name) + names.nameless_reservation_ids(peer, plsp_id)

    def _reservation_for(self, name: str, route: Route) -> Connection | None:
        """A request need not name its LSP, and then only the route tells whose it is."""
        for reservation in filter(_is_reserved, self._own(names.reservation_ids(self._peer, name))):
            if _route_of(reservation) == route:
                return reservation
        return next(filter(_is_reserved, self._own(self._nameless.get(route, ()))), None)

    @cached_property
    def _nameless(self) -> dict[Route | None, list[str]]:
        ids = defaultdict(list)
        prefix = f"@{self._peer}#"
        for reservation in self._own(id for id in self._state.connections if id.startswith(prefix)):
            ids[_route_of(reservation)].append(reservation.id)
        return ids

    def _paths_of(self, name: str) -> list[Connection]:
        """The present one first."""
        ids = names.main_id(self._peer, name), *names.old_ids(self._peer, name)
        return [connection for connection in self._own(ids) if not _is_reserved(connection)]

    def _own(self, ids: Iterable[str]) -> list[Connection]:
        found = filter(None, map(self._state.connections.get, ids))
        return [connection for connection in found if names.belongs_to(self._peer, connection)]

    def _all_of_the_peer(self) -> list[Connection]:
        return self._own(self._state.connections)


def _is_reserved(connection: Connection) -> bool:
    return connection.hold_expires_at is not None


def _route_of(connection: Connection) -> Route | None:
    return Route.of(connection.path) if connection.path else None


def _lsp_ids_on(connection: Connection, reported: Iterable[Signaled]) -> set[int]:
    """Of those that are on its path. One that is down need not repeat its route."""
    return {
        signaled.lsp_id
        for signaled in reported
        if (
            signaled.claim.is_met_by(connection)
            if signaled.claim
            else signaled.lsp_id in names.lsp_ids_of(connection)
        )
    }
