"""Making the record of a peer's LSPs what the peer says that it is (RFC 8231, section 5.6)."""

from collections import defaultdict, deque
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from lbag.engine.connection import Connection
from lbag.network.admission import DoesNotFit
from lbag.pcep.lsps import names
from lbag.pcep.lsps.ledger import Ledger
from lbag.pcep.lsps.placing import ChannelTaken, Claim
from lbag.pcep.paths.route import Route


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


class Synchronization:
    def __init__(self, ledger: Ledger, reported: Sequence[Signaled]) -> None:
        self._ledger, self._reported = ledger, reported
        self._by_name: defaultdict[str | None, list[Signaled]] = defaultdict(list)
        for signaled in reported:
            self._by_name[signaled.name].append(signaled)
        self._idle: list[str] = []  # The ids of the connections that stay, and are not up.
        self._gave_way: set[str] = set()

    def apply(self) -> None:
        """First release what was not reported, and then book the rest. Raises `NotBooked`."""
        self._release_the_unreported()
        waiting = deque(self._reported)
        self._ledger.expect(signaled.claim for signaled in waiting if signaled.is_up)
        while waiting:
            name, lsp_id, claim, is_up = waiting[0]
            try:
                if is_up and claim:
                    with self._ledger.atomic():
                        self._ledger.book(name, lsp_id, claim)
                waiting.popleft()
            except DoesNotFit as error:
                if not (in_the_way := claim and self._in_the_way(claim.route, error)):
                    raise NotBooked(name, str(error)) from None
                for connection in in_the_way:
                    self._gave_way.add(connection.id)
                    self._ledger.take_off(connection, "superseded")
                    waiting += self._by_name[names.name_of(connection)]

    def _release_the_unreported(self) -> None:
        routes = _routes_of(self._reported)
        for connection in self._ledger.connections():
            name = names.name_of(connection)
            its_reports = self._by_name[name]
            if names.is_reservation(connection):
                route = connection.path and Route.of(connection.path)
                is_awaited = not all(signaled.is_up for signaled in its_reports)
                stays = is_awaited or route in (_routes_of(its_reports) if name else routes)
                is_up = False
            else:
                on_it = [signaled for signaled in its_reports if _is_on(connection, signaled)]
                stays, is_up = bool(on_it), any(signaled.is_up for signaled in on_it)
                if stays:
                    self._ledger.set_lsp_ids(connection, {signaled.lsp_id for signaled in on_it})
            if not stays:
                self._ledger.take_off(connection, "superseded" if its_reports else "unreported")
            elif not is_up:
                self._idle.append(connection.id)

    def _in_the_way(self, route: Route, error: DoesNotFit) -> list[Connection]:
        """Those of the peer's own connections that give way to a path that is up, each only once.

        One that is not up has lost its channel or its transceiver to that path. Those that are up
        are booked again after it, since the mode of a lightpath that they share was only a guess.
        """
        idle = self._ledger.own(id for id in self._idle if id not in self._gave_way)
        if isinstance(error, ChannelTaken):
            holders = self._ledger.own(id for id in error.holders if id not in self._gave_way)
            return [connection for connection in idle if connection in holders][:1] or holders
        return self._ledger.with_a_transceiver_for(route, idle)[:1]


def _routes_of(reported: Iterable[Signaled]) -> set[Route]:
    return {signaled.claim.route for signaled in reported if signaled.claim}


def _is_on(connection: Connection, signaled: Signaled) -> bool:
    """One that is down need not repeat its route."""
    if signaled.claim:
        return signaled.claim.is_met_by(connection)
    return signaled.lsp_id in names.lsp_ids_of(connection)
