"""When an emulated controller takes up each demand, and when it ends it."""

import asyncio
import time
from collections.abc import AsyncIterator, Awaitable, Callable, Coroutine, Iterable
from contextlib import asynccontextmanager, suppress
from heapq import heappop, heappush
from math import inf
from typing import Any, TypeVar

from lbag_client.traffic import Arrival

Held = TypeVar("Held")


class Pace:
    def __init__(self, holding_seconds: float | None, stop: asyncio.Event) -> None:
        self._holding_seconds, self._stop, self._started = holding_seconds, stop, time.monotonic()

    @staticmethod
    def check(holding_seconds: float | None) -> None:
        if holding_seconds is not None and not 0 < holding_seconds < inf:
            raise ValueError(f"holding_seconds: must be above 0, not {holding_seconds!r}")

    async def wait_until(self, model_time: float) -> bool:
        """False if the run has been stopped."""
        if self._holding_seconds:
            with suppress(TimeoutError):
                due = self._started + model_time * self._holding_seconds
                await asyncio.wait_for(self._stop.wait(), due - time.monotonic())
        return not self._stop.is_set()


async def offer(
    arrivals: Iterable[Arrival],
    pace: Pace,
    concurrency: int,
    establish: Callable[[int, Arrival], Coroutine[Any, Any, Held | None]],
    release: Callable[[Held], Awaitable[None]],
    before_each: Callable[[float], Awaitable[None]] | None = None,
) -> None:
    """What `establish` gives for a demand is released at its time, if that is before the end."""
    room = asyncio.Semaphore(concurrency)
    departures: list[tuple[float, int, asyncio.Task[Held | None]]] = []

    async def start(
        work: Callable[..., Coroutine[Any, Any, Held | None]], *arguments: Any
    ) -> asyncio.Task[Held | None]:
        await room.acquire()
        task = tasks.create_task(work(*arguments))
        task.add_done_callback(lambda _: room.release())
        return task

    async def depart(arrived: asyncio.Task[Held | None]) -> None:
        if held := await arrived:
            await release(held)

    async with asyncio.TaskGroup() as tasks:
        for number, arrival in enumerate(arrivals, 1):
            while (
                departures
                and departures[0][0] <= arrival.time
                and await pace.wait_until(departures[0][0])
            ):
                await start(depart, heappop(departures)[2])
            if not await pace.wait_until(arrival.time):
                break
            if before_each:
                await before_each(arrival.time)
            arrived = await start(establish, number, arrival)
            heappush(departures, (arrival.time + arrival.holding_time, number, arrived))


@asynccontextmanager
async def in_the_background(*work: Coroutine[Any, Any, None]) -> AsyncIterator[None]:
    """Runs it for as long as the block. The first error of either ends both, and is raised bare."""
    try:
        async with asyncio.TaskGroup() as tasks:
            running = [tasks.create_task(each) for each in work]
            yield
            for task in running:
                task.cancel()
    except ExceptionGroup as errors:
        raise _first_of(errors) from None


def _first_of(error: Exception) -> Exception:
    return _first_of(error.exceptions[0]) if isinstance(error, ExceptionGroup) else error
