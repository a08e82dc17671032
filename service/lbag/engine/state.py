"""All that is committed, and the few steps that change it."""

from collections.abc import Iterable
from dataclasses import replace

from lbag.engine.changes import (
    Change,
    Confirmed,
    Connected,
    Lit,
    MaintenanceStep,
    NetworkReplaced,
    NetworkStep,
    PutOut,
    Released,
    Rerouted,
    StatusStep,
    Step,
    Updated,
)
from lbag.engine.connection import Connection
from lbag.engine.deadlines import Deadlines
from lbag.engine.ended_ids import EndedIds
from lbag.engine.recovery.waiting import Waiting
from lbag.grooming.groomer import Groomer
from lbag.grooming.path import Segment
from lbag.network.admission import assess
from lbag.network.lightpath import Hop, Lightpath
from lbag.network.modes import Mode
from lbag.network.network import Network
from lbag.routing.budget import Budgets


class State:
    """Each step takes the next revision. The caller has checked that it can be taken."""

    def __init__(
        self,
        network: Network,
        connections: dict[str, Connection] | None = None,
        *,
        revision: int = 0,
        next_lightpath: int = 1,
        ended_ids: Iterable[tuple[str, float]] = (),
    ) -> None:
        self.revision = revision
        self.next_lightpath = next_lightpath
        self.ended_ids = EndedIds(ended_ids)
        self.seed = 0
        self.journal: list[Change] | None = None  # Changes are recorded while this is a list.
        self._take_on(network, connections or {})

    def _take_on(self, network: Network, connections: dict[str, Connection]) -> None:
        self.network = network
        self.connections = connections
        self.groomer = Groomer(network, lambda: self.seed << 64 | self.revision)
        self.budgets = Budgets(len(network.bundles))
        self.deadlines = Deadlines(connections)
        waiting = {connection.id for connection in connections.values() if connection.wants_a_path}
        self.waiting = Waiting(waiting, this_round=set(waiting))
        self.examined: set[object] = set()  # By a re-optimization that ran out of budget.

    def commit(self, connection: Connection, cause: str | None = None) -> None:
        """Set up the new lightpaths of a connection's paths, and put it on them."""
        set_up = self._board(connection)
        self.connections[connection.id] = connection
        if connection.expires_at is not None or connection.hold_expires_at is not None:
            self._enter(connection)
        self.revision += 1
        if self.journal is not None:
            self.journal.append(Connected(connection, set_up, None, cause))

    def adopt(self, connection: Connection, cause: str = "imported") -> None:
        """Like `commit`, for a circuit that exists already, whose lightpaths may have faults."""
        first_new = self.next_lightpath
        self.commit(connection, cause)
        for lightpath in connection.lightpaths:
            if lightpath.number >= first_new:
                assess(self.network, lightpath)

    def light(self, hops: tuple[Hop, ...], mode: Mode, grooming: bool = True) -> Lightpath:
        """Set up a permanent lightpath, on hops that `admit` has accepted."""
        lightpath = Lightpath(self.next_lightpath, hops, mode, grooming, permanent=True)
        self.next_lightpath += 1
        self.network.set_up(lightpath)
        assess(self.network, lightpath)
        self.record(Lit(lightpath, lightpath.down))
        return lightpath

    def put_out(self, lightpath: Lightpath) -> None:
        """Tear down a permanent lightpath that is empty."""
        self.network.tear_down(lightpath)
        self.record(PutOut(lightpath))

    def update(self, after: Connection) -> None:
        self.record(Updated(self.swap(after)))

    def confirm(self, reservation: Connection, relabeled: Connection | None = None) -> Connection:
        connection = replace(relabeled or reservation, hold_expires_at=None)
        self._enter(connection)
        self.record(Confirmed(connection, reservation))
        return connection

    def release(
        self, connection: Connection, now: float | None, cause: str = "requested"
    ) -> list[Lightpath]:
        """Take a connection off its lightpaths, and tear down and give those left empty."""
        del self.connections[connection.id]
        torn_down = self._alight(connection, connection.segments)
        if now is not None:
            self.ended_ids[connection.id] = now
        if self.waiting.ids:
            self.waiting.note(connection.id, False)
        self.revision += 1
        if self.journal is not None:
            self.journal.append(Released(connection, torn_down, now, cause))
        return torn_down

    def swap(self, after: Connection) -> Step:
        """Give a connection other paths, make-before-break. It is part of another change."""
        before = self.connections[after.id]
        set_up = self._board(after)
        kept = [segment.lightpath for segment in after.segments]
        torn_down = self._alight(before, [s for s in before.segments if s.lightpath not in kept])
        self._enter(after)
        return Step(before, after, set_up, torn_down)

    def record(self, change: Change) -> None:
        self.revision += 1
        if self.journal is not None:
            self.journal.append(change)

    def _board(self, connection: Connection) -> list[Lightpath]:
        """A lightpath that two of its paths share holds its bandwidth once."""
        network, id, set_up = self.network, connection.id, []
        for segment in connection.segments:
            lightpath = segment.lightpath
            if lightpath is None:
                lightpath = Lightpath(
                    self.next_lightpath, segment.hops, segment.mode, connection.request.grooming
                )
                self.next_lightpath += 1
                network.set_up(lightpath)
                segment.lightpath = lightpath
                set_up.append(lightpath)
            elif id in lightpath.connections:
                continue
            network.board(lightpath, id, connection.request.bandwidth)
        return set_up

    def _alight(self, connection: Connection, segments: list[Segment]) -> list[Lightpath]:
        torn_down = []
        for segment in segments:
            lightpath = segment.lightpath
            if lightpath and connection.id in lightpath.connections:
                self.network.alight(lightpath, connection.id, connection.request.bandwidth)
                if not (lightpath.connections or lightpath.permanent):
                    self.network.tear_down(lightpath)
                    torn_down.append(lightpath)
        return torn_down

    def _enter(self, connection: Connection) -> None:
        """Make the lightpaths, deadlines and waiting follow this version of a connection."""
        self.connections[connection.id] = connection
        self.deadlines.add(connection)
        self.waiting.note(connection.id, connection.wants_a_path)
        pending = [segment.lightpath for segment in connection.unconfirmed]
        for segment in connection.segments:
            if segment.new and segment.lightpath:
                self.network.set_pending(segment.lightpath, segment.lightpath in pending)

    def replace(self, network: Network, connections: dict[str, Connection]) -> None:
        if self.journal is not None:
            previous, failing = (self.network, self.connections), network.below_margin()
            self.journal.append(
                NetworkReplaced(network.document, previous, [lp.id for lp in failing])
            )
        self._take_on(network, connections)
        self.revision += 1

    def undo(self, change: Change) -> None:
        """Take back the latest change, by making its opposite off the record."""
        revision, journal, self.journal = self.revision, self.journal, None
        match change:
            case Connected(connection, set_up):
                self.release(connection, None)
                self.next_lightpath -= len(set_up)
            case Confirmed(reservation=reservation):
                self._enter(reservation)
            case Released(connection, torn_down, ended_at):
                for lightpath in torn_down:
                    self.network.set_up(lightpath)
                self._board(connection)
                self._enter(connection)
                if ended_at is not None:
                    self.ended_ids.pop(connection.id, None)
            case Updated(step):
                self.take_back(step)
            case Lit(lightpath):
                self.network.tear_down(lightpath)
                self.next_lightpath -= 1
            case PutOut(lightpath):
                self.network.set_up(lightpath)
            case Rerouted():
                self.take_all_back(change)
            case NetworkReplaced(previous=previous):
                self.replace(*previous)
        self.revision, self.journal = revision - 1, journal

    def take_all_back(self, change: Rerouted) -> None:
        for step in reversed(change.steps):
            self.take_back(step)
        self.waiting = change.waiting_before

    def take_back(self, step: Step | NetworkStep) -> None:
        match step:
            case StatusStep(elements, down):
                self.network.set_status(elements, not down)
            case MaintenanceStep(link, on):
                self.network.set_maintenance(link, not on)
            case Step(before, _, set_up, torn_down):
                for lightpath in torn_down:
                    self.network.set_up(lightpath)
                self.swap(before)
                self.next_lightpath -= len(set_up)
