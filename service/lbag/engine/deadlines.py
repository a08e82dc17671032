"""Which connection expires next."""

from collections.abc import Mapping
from heapq import heappop, heappush

from lbag.engine.connection import Connection


class Deadlines:
    """A heap over live connections, from which released ones are dropped lazily."""

    def __init__(self, connections: Mapping[str, Connection]) -> None:
        self._connections = connections
        self._rebuild()

    def _rebuild(self) -> None:
        self._heap = sorted(
            (deadline, connection.revision, connection.id)
            for connection in self._connections.values()
            if (deadline := connection.deadline) is not None
        )

    def add(self, connection: Connection) -> None:
        """Watch a connection that has just become live, or has a new deadline."""
        if (deadline := connection.deadline) is not None:
            heappush(self._heap, (deadline, connection.revision, connection.id))
        # Connections that are released long before they expire must not pile up here.
        if len(self._heap) > 2 * len(self._connections) + 64:
            self._rebuild()

    def due(self, now: float) -> Connection | None:
        """The live connection that expired first, if any has by `now`."""
        while self._heap and self._heap[0][0] <= now:
            deadline, _, id = self._heap[0]
            connection = self._connections.get(id)
            if connection and connection.deadline == deadline:
                return connection
            heappop(self._heap)
        return None
