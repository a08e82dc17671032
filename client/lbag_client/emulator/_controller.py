"""Taking each demand through reserving, signaling and confirming."""

import asyncio
import re
from collections import Counter
from collections.abc import Callable, Coroutine, Iterable
from contextlib import suppress
from dataclasses import dataclass
from math import inf
from random import Random
from secrets import token_hex
from typing import Any

from lbag_client._async import AsyncClient
from lbag_client._errors import Blocked, Conflict, NotFound, StalePath
from lbag_client.emulator._cuts import Digger
from lbag_client.emulator._follower import Follower
from lbag_client.emulator.schedule import Pace, offer
from lbag_client.traffic import Arrival
from lbag_client.wire.requests import RoutingOptions


@dataclass(frozen=True, kw_only=True)
class Signaling:
    """How the emulated controller works."""

    hop_delay_ms: float = 1.0
    failure_rate: float = 0.0
    """The share of set-ups that fail part of the way through."""
    crankbacks: int = 2
    """How often a failed set-up is tried again, around the links at fault."""
    protected_share: float = 0.0
    """The share of demands that ask for a backup."""
    hold_seconds: float = 30.0
    concurrency: int = 8
    """How many set-ups and releases may be under way at once."""
    name: str = "emulator"
    """Starts its connections' ids. What an earlier run of this name left behind is released."""

    def __post_init__(self) -> None:
        if not 0 <= self.hop_delay_ms < inf or self.concurrency < 1:
            raise ValueError("hop_delay_ms must be 0 or more, and concurrency 1 or more")
        for name in ("failure_rate", "protected_share"):
            if not 0 <= (share := getattr(self, name)) <= 1:
                raise ValueError(f"{name}: must be from 0 to 1, not {share!r}")


class Controller:
    def __init__(
        self,
        client: AsyncClient,
        follower: Follower,
        signaling: Signaling,
        random: Random,
        routing: RoutingOptions,
    ) -> None:
        self._client, self._follower, self._mirror = client, follower, follower.mirror
        self._signaling, self._random, self._routing = signaling, random, routing
        self.prefix = f"{signaling.name}-{token_hex(6)}-"
        self.outcomes: Counter[str] = Counter()
        self.failed_set_ups = self.crankbacks = 0

    async def release_leftovers(self) -> None:
        """Before the first demand those of an earlier run, and after the last our own."""
        await self._follower.reach((await self._client.stats()).revision)
        earlier = rf"{re.escape(self._signaling.name)}-[0-9a-f]{{12}}-"
        ours = re.compile(
            rf"{re.escape(self.prefix) if self.outcomes else earlier}[0-9]+(-[0-9]+)?"
        )
        for id in list(filter(ours.fullmatch, self._mirror.connections)):
            await self._release(id)

    async def offer(
        self,
        arrivals: Iterable[Arrival],
        pace: Pace,
        digger: Digger,
        progress: Callable[[int], None] | None,
    ) -> None:
        async def arrive(id: str, arrival: Arrival, luck: Random) -> str | None:
            outcome, id = await self._establish(id, arrival, luck)
            self.outcomes[outcome] += 1
            if progress:
                progress(self.outcomes.total())
            return id if outcome == "established" else None

        def with_luck(number: int, arrival: Arrival) -> Coroutine[Any, Any, str | None]:
            # Each demand has its own, whatever order the set-ups run in.
            return arrive(f"{self.prefix}{number}", arrival, Random(self._random.random()))

        concurrency = self._signaling.concurrency
        await offer(arrivals, pace, concurrency, with_luck, self._release, digger.work_until)

    async def _establish(self, first_id: str, arrival: Arrival, luck: Random) -> tuple[str, str]:
        """The outcome, and the id of the last try. A failed one is cranked back (RFC 4920)."""
        signaling = self._signaling
        protected = luck.random() < signaling.protected_share
        at_fault: list[str] = []
        for tries in range(signaling.crankbacks + 1):
            id = f"{first_id}-{tries}" if tries else first_id
            self.crankbacks += bool(tries)
            fails_at = luck.random() if luck.random() < signaling.failure_rate else None
            outcome = await self._set_up(id, arrival, protected, at_fault, fails_at)
            if outcome != "failed":
                return "failed" if tries and outcome == "blocked" else outcome, id
            self.failed_set_ups += 1
        return "failed", id

    async def _set_up(
        self,
        id: str,
        arrival: Arrival,
        protected: bool,
        at_fault: list[str],
        fails_at: float | None,
    ) -> str:
        """It fails once the share `fails_at` of its messages are through, and blames a link."""
        try:
            reservation = await self._client.connect(
                arrival.source,
                arrival.destination,
                arrival.bandwidth,
                id=id,
                hold_seconds=self._signaling.hold_seconds,
                protection="dedicated" if protected else None,
                constraints={"exclude_links": at_fault} if at_fault else None,
                **self._routing,
            )
        except Blocked:
            return "blocked"
        except Conflict:  # The reply was lost, and the hold ended before a retry got through.
            return "lost"
        # Its wavelengths may have been freed a moment ago, by a release that we have yet to see.
        await self._follower.reach(reservation.revision)
        links = self._mirror.links_signaled(id) if id in self._mirror.connections else []
        if not await self._signal(id, inf if fails_at is None else fails_at * 2 * len(links)):
            return "lost"
        if fails_at is not None:
            at_fault += links[int(fails_at * len(links)) :][:1]
            self._mirror.roll_back(id)
            await self._release(id)
            return "failed"
        try:
            await self._client.confirm(id)
        except NotFound:
            return "lost"
        except StalePath:  # The network's figures have got worse meanwhile.
            await self._release(id)
            return "failed"
        return "established"

    async def _signal(self, id: str, most_messages: float) -> bool:
        """False if the reservation has ended, in which case the mirror has undone the work."""
        connections, signaled = self._mirror.connections, None
        while id in connections and connections[id] is not signaled:
            signaled = connections[id]  # If a failure reroutes it meanwhile, it starts again.
            for sent, _ in enumerate(self._mirror.signaling(id), 1):
                await asyncio.sleep(self._signaling.hop_delay_ms / 1000)
                if connections.get(id) is not signaled or sent > most_messages:
                    break
        return id in connections

    async def _release(self, id: str) -> None:
        with suppress(NotFound):
            await self._client.release(id)
