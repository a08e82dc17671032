"""Feeding the mirror from the event stream, and auditing it against snapshots."""

import asyncio

from lbag_client._async import AsyncClient
from lbag_client.emulator._mirror import Mirror
from lbag_client.models import Snapshot

_EVENTS_BETWEEN_AUDITS = 5_000
_SECONDS_BETWEEN_CHECKS = 5
_FOLLOWED = (
    *("connection.created", "connection.confirmed", "connection.released", "connections.changed"),
    *("connection.updated", "lightpath.lit", "lightpath.put_out", "link.changed"),
    *("link.down", "link.up", "node.down", "node.up"),
)


class Follower:
    def __init__(self, client: AsyncClient, snapshot: Snapshot) -> None:
        self.mirror = Mirror(snapshot)
        self.resynchronizations = 0
        self._client = client
        self._falls = 0  # How often the service's revision has gone back.
        self._moved = asyncio.Condition()
        self._due: Snapshot | None = None  # To be audited against when its revision is reached.

    async def follow(self) -> None:
        """Runs until it is cancelled. The client picks the stream up again after a restart."""
        mirror = self.mirror
        async for event in self._client.events(mirror.revision):
            async with self._moved:
                if event.revision <= mirror.revision and event.type != "resync":
                    continue  # A snapshot has taken us past it.
                if event.type in _FOLLOWED:
                    mirror.apply(event)
                else:
                    self._falls += event.revision < mirror.revision
                    mirror.adopt(await self._client.state())
                    self.resynchronizations += 1
                    self._due = None
                if mirror.revision % _EVENTS_BETWEEN_AUDITS == 0 and not self._due:
                    self._due = await self._client.state()
                self._audit_if_due()
                self._moved.notify_all()

    async def watch(self) -> None:
        """Raises if the service stays away, for which `follow` would wait without end."""
        while True:
            await asyncio.sleep(_SECONDS_BETWEEN_CHECKS)
            await self._client.stats()

    async def reach(self, revision: int) -> None:
        """Wait until the devices know of all that the service did up to a revision."""
        if self.mirror.revision < revision:
            falls = self._falls  # A service that was restored may never get there again.
            async with self._moved:
                await self._moved.wait_for(
                    lambda: self.mirror.revision >= revision or self._falls > falls
                )

    async def audit(self) -> Snapshot:
        async with self._moved:  # While this is held, the mirror cannot get ahead of the snapshot.
            self._due = snapshot = await self._client.state()
            self._audit_if_due()
            await self._moved.wait_for(lambda: self._due is None)
        return snapshot

    def _audit_if_due(self) -> None:
        if self._due and self._due.revision <= self.mirror.revision:
            self.mirror.audit(self._due)
            self._due = None
