"""All that is committed, and the few steps that change it."""

from collections.abc import Iterable
from dataclasses import replace

from lbag.engine.changes import Change, Confirmed, Connected, NetworkReplaced, Released
from lbag.engine.connection import Connection
from lbag.engine.deadlines import Deadlines
from lbag.engine.ended_ids import EndedIds
from lbag.grooming.groomer import Groomer
from lbag.network.lightpath import Lightpath
from lbag.network.network import Network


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
        self._adopt(network, connections or {})

    def _adopt(self, network: Network, connections: dict[str, Connection]) -> None:
        self.network = network
        self.connections = connections
        self.groomer = Groomer(network, lambda: self.seed << 64 | self.revision)
        self.deadlines = Deadlines(connections)

    def commit(self, connection: Connection) -> None:
        """Set up the path's new lightpaths, and put the connection on it."""
        set_up = []
        for segment in connection.path.segments:
            lightpath = segment.lightpath
            if lightpath is None:
                lightpath = Lightpath(self.next_lightpath, segment.hops, self.network.capacity)
                self.next_lightpath += 1
                self.network.set_up(lightpath)
                segment.lightpath = lightpath
                set_up.append(lightpath)
            self.network.board(lightpath, connection.id, connection.request.bandwidth)
        self.connections[connection.id] = connection
        if connection.expires_at is not None or connection.hold_expires_at is not None:
            self._enter(connection)
        self.revision += 1
        if self.journal is not None:
            self.journal.append(Connected(connection, set_up))

    def confirm(self, reservation: Connection) -> Connection:
        connection = replace(reservation, hold_expires_at=None)
        self._enter(connection)
        self.revision += 1
        if self.journal is not None:
            self.journal.append(Confirmed(connection, reservation))
        return connection

    def _enter(self, connection: Connection) -> None:
        """Make the lightpaths and the deadline follow this version of a connection."""
        self.connections[connection.id] = connection
        self.deadlines.add(connection)
        for segment in connection.path.segments:
            if segment.new and segment.lightpath:
                self.network.set_pending(segment.lightpath, connection.state == "reserved")

    def release(self, connection: Connection, now: float | None, cause: str = "requested") -> None:
        """Take a connection off its lightpaths, and tear down those that this leaves empty."""
        del self.connections[connection.id]
        torn_down = []
        for segment in connection.path.segments:
            lightpath = segment.lightpath
            assert lightpath
            self.network.alight(lightpath, connection.id, connection.request.bandwidth)
            if not lightpath.connections:
                self.network.tear_down(lightpath)
                torn_down.append(lightpath)
        if now is not None:
            self.ended_ids[connection.id] = now
        self.revision += 1
        if self.journal is not None:
            self.journal.append(Released(connection, torn_down, now, cause))

    def replace(self, network: Network, connections: dict[str, Connection]) -> None:
        if self.journal is not None:
            self.journal.append(NetworkReplaced(network.document, (self.network, self.connections)))
        self._adopt(network, connections)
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
            case Released(connection, torn_down):
                for lightpath in torn_down:
                    self.network.set_up(lightpath)
                self.commit(connection)
                self.ended_ids.pop(connection.id, None)
            case NetworkReplaced(previous=previous):
                self.replace(*previous)
        self.revision, self.journal = revision - 1, journal
