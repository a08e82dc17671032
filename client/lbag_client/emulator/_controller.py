"""Taking each demand through reserving, signaling and confirming."""

import asyncio
import re
import time
from collections import Counter
from collections.abc import Callable, Coroutine, Iterable
from contextlib import suppress
from dataclasses import dataclass
from heapq import heappop, heappush
from itertools import islice
from math import inf
from random import Random
from secrets import token_hex
from typing import Any, Unpack

from lbag_client._async import AsyncClient
from lbag_client._errors import Blocked, Conflict, NotFound
from lbag_client._options import RoutingOptions
from lbag_client.emulator._follower import Follower
from lbag_client.traffic import Arrival, TrafficModel


@dataclass(frozen=True, kw_only=True)
class Signaling:
    """How the emulated controller works."""

    hop_delay_ms: float = 1.0
    failure_rate: float = 0.0
    """The share of set-ups that fail part of the way through."""
    hold_seconds: float = 30.0
    concurrency: int = 8
    """How many set-ups and releases may be under way at once."""
    name: str = "emulator"
    """Starts its connections' ids. What an earlier run of this name left behind is released."""

    def __post_init__(self) -> None:
        if not 0 <= self.hop_delay_ms < inf or self.concurrency < 1:
            raise ValueError("hop_delay_ms must be 0 or more, and concurrency 1 or more")
        if not 0 <= self.failure_rate <= 1:
            raise ValueError(f"failure_rate: must be from 0 to 1, not {self.failure_rate!r}")


@dataclass(frozen=True)
class EmulatorReport:
    """What became of the demands, and what the devices found wrong."""

    requests: int
    established: int
    blocked: int
    failed: int
    """Set-ups that were made to fail, and were rolled back."""
    lost: int
    """Reservations that ended before they were confirmed."""
    collisions: int
    """A channel, a transceiver or a lightpath's bandwidth was needed and was taken."""
    impossible_conversions: int
    mismatches: int
    leaked: int
    """Connections of this run that the service still had at the end."""
    faults: list[str]
    """The first few, in words."""
    resynchronizations: int
    seconds: float
    interrupted: bool


async def run_emulator(
    client: AsyncClient,
    model: TrafficModel,
    *,
    requests: int,
    seed: int = 0,
    signaling: Signaling | None = None,
    holding_seconds: float | None = None,
    stop: asyncio.Event | None = None,
    progress: Callable[[int], None] | None = None,
    **routing: Unpack[RoutingOptions],
) -> EmulatorReport:
    """Offer `requests` demands, release what is left, and audit. See also `run_traffic`."""
    if holding_seconds is not None and not 0 < holding_seconds < inf:
        raise ValueError(f"holding_seconds: must be above 0, not {holding_seconds!r}")
    started, snapshot = time.monotonic(), await client.state()
    model.check_fits(snapshot.network)
    arrivals = islice(model.arrivals([node.id for node in snapshot.network.nodes], seed), requests)
    follower = Follower(client, snapshot)
    controller = _Controller(
        client, follower, signaling or Signaling(), Random(f"failures {seed}"), routing
    )
    try:
        async with asyncio.TaskGroup() as tasks:
            following = tasks.create_task(follower.follow())
            await controller.release_leftovers()
            await controller.offer(
                arrivals, _Pace(holding_seconds, stop or asyncio.Event()), progress
            )
            await controller.release_leftovers()
            snapshot = await follower.audit()
            following.cancel()
    except ExceptionGroup as errors:
        raise _first_of(errors) from None
    outcomes, faults = controller.outcomes, follower.mirror.faults
    return EmulatorReport(
        requests=outcomes.total(),
        established=outcomes["established"],
        blocked=outcomes["blocked"],
        failed=outcomes["failed"],
        lost=outcomes["lost"],
        collisions=faults.collisions,
        impossible_conversions=faults.impossible_conversions,
        mismatches=faults.mismatches,
        leaked=sum(
            connection.id.startswith(controller.prefix) for connection in snapshot.connections
        ),
        faults=faults.described,
        resynchronizations=follower.resynchronizations,
        seconds=time.monotonic() - started,
        interrupted=outcomes.total() < requests,
    )


def _first_of(error: Exception) -> Exception:
    return _first_of(error.exceptions[0]) if isinstance(error, ExceptionGroup) else error


class _Pace:
    def __init__(self, holding_seconds: float | None, stop: asyncio.Event) -> None:
        self._holding_seconds, self._stop, self._started = holding_seconds, stop, time.monotonic()

    async def wait_until(self, model_time: float) -> bool:
        """False if the run has been stopped."""
        if self._holding_seconds:
            with suppress(TimeoutError):
                due = self._started + model_time * self._holding_seconds
                await asyncio.wait_for(self._stop.wait(), due - time.monotonic())
        return not self._stop.is_set()


class _Controller:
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

    async def release_leftovers(self) -> None:
        """Before the first demand those of an earlier run, and after the last our own."""
        await self._follower.reach((await self._client.stats()).revision)
        earlier = rf"{re.escape(self._signaling.name)}-[0-9a-f]{{12}}-"
        ours = re.compile(rf"{re.escape(self.prefix) if self.outcomes else earlier}[0-9]+")
        for id in list(filter(ours.fullmatch, self._mirror.connections)):
            await self._release(id)

    async def offer(
        self, arrivals: Iterable[Arrival], pace: _Pace, progress: Callable[[int], None] | None
    ) -> None:
        room = asyncio.Semaphore(self._signaling.concurrency)
        departures: list[tuple[float, str, asyncio.Task[str]]] = []

        async def start(
            work: Callable[..., Coroutine[Any, Any, str]], *arguments: Any
        ) -> asyncio.Task[str]:
            await room.acquire()
            task = tasks.create_task(work(*arguments))
            task.add_done_callback(lambda _: room.release())
            return task

        async def arrive(id: str, arrival: Arrival, fails_at: float | None) -> str:
            outcome = await self._set_up(id, arrival, fails_at)
            self.outcomes[outcome] += 1
            if progress:
                progress(self.outcomes.total())
            return outcome

        async def depart(id: str, arrived: asyncio.Task[str]) -> str:
            if await arrived == "established":
                await self._release(id)
            return id

        async with asyncio.TaskGroup() as tasks:
            for number, arrival in enumerate(arrivals, 1):
                while (
                    departures
                    and departures[0][0] <= arrival.time
                    and await pace.wait_until(departures[0][0])
                ):
                    await start(depart, *heappop(departures)[1:])
                if not await pace.wait_until(arrival.time):
                    break
                id, fails = (
                    f"{self.prefix}{number}",
                    self._random.random() < self._signaling.failure_rate,
                )
                arrived = await start(arrive, id, arrival, self._random.random() if fails else None)
                heappush(departures, (arrival.time + arrival.holding_time, id, arrived))

    async def _set_up(self, id: str, arrival: Arrival, fails_at: float | None) -> str:
        """`fails_at` is the share of the messages that get through before the set-up fails."""
        try:
            reservation = await self._client.connect(
                arrival.source,
                arrival.destination,
                arrival.bandwidth,
                id=id,
                hold_seconds=self._signaling.hold_seconds,
                **self._routing,
            )
        except Blocked:
            return "blocked"
        except Conflict:  # The reply was lost, and the hold ended before a retry got through.
            return "lost"
        # Its wavelengths may have been freed a moment ago, by a release that we have yet to see.
        await self._follower.reach(reservation.revision)
        segments = reservation.path.segments if reservation.path else []
        messages = sum(2 * len(segment.hops) for segment in segments if segment.new)
        if not await self._signal(id, inf if fails_at is None else fails_at * messages):
            return "lost"
        if fails_at is not None:
            self._mirror.roll_back(id)
            await self._release(id)
            return "failed"
        try:
            await self._client.confirm(id)
        except NotFound:
            return "lost"
        return "established"

    async def _signal(self, id: str, most_messages: float) -> bool:
        """False if the reservation has ended, in which case the mirror has undone the work."""
        if id in self._mirror.connections:
            for sent, _ in enumerate(self._mirror.signaling(id), 1):
                await asyncio.sleep(self._signaling.hop_delay_ms / 1000)
                if id not in self._mirror.connections or sent > most_messages:
                    break
        return id in self._mirror.connections

    async def _release(self, id: str) -> None:
        with suppress(NotFound):
            await self._client.release(id)
