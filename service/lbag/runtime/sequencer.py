"""One writer, durable before visible."""

import asyncio
import logging
import time
from collections.abc import AsyncIterator, Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import asynccontextmanager, suppress
from contextvars import Context, ContextVar
from dataclasses import dataclass, field
from typing import Concatenate, ParamSpec, TypeAlias, TypeVar

from lbag.engine.changes import Change
from lbag.engine.journaled import JournaledEngine
from lbag.engine.own_code import OwnCode
from lbag.engine.state import State
from lbag.errors import LbagError
from lbag.runtime.catalog import Catalog
from lbag.runtime.copies import Copies
from lbag.runtime.recent_events import MOST_BYTES, RecentEvents
from lbag.store.errors import StoreError
from lbag.store.history.actors import ANONYMOUS
from lbag.store.history.log import EventLog
from lbag.store.history.retention import Retention
from lbag.store.rows import Delta
from lbag.store.store import Store

_TICK_SECONDS = 0.05
_PROBE_SECONDS = 0.5

P = ParamSpec("P")
T = TypeVar("T")
Operation: TypeAlias = Callable[[JournaledEngine], T]

call_name: ContextVar[str | None] = ContextVar("call_name", default=None)
"""If a front end sets it, the events of its operations carry it."""
actor: ContextVar[str] = ContextVar("actor", default=ANONYMOUS)
"""Who is asking. A front end sets it before its operations, and their events carry it."""

log = logging.getLogger("lbag")


@dataclass
class _Group:
    """The changes that share a transaction, and what became of it."""

    delta: Delta = field(default_factory=Delta)
    settled: asyncio.Event = field(default_factory=asyncio.Event)
    failure: str | None = None


class NotActive(LbagError):
    """This instance does not hold the database, and has done nothing with the request."""

    code = "standby"


class _RolledBack(StoreError):
    """What an operation did or saw never reached the disk."""


class Sequencer:
    """Runs operations on the engine one at a time, and stores their changes in groups.

    An operation works on memory at once, while the group before it may still be on its way to the
    disk. Its answer, even a read's or a refusal's, then waits until all that it could see is
    stored. If a write fails, memory is loaded again from the store.
    """

    def __init__(
        self,
        store: Store,
        state: State,
        recent: RecentEvents,
        retention: Retention,
        clock: Callable[[], float],
        note_commit_seconds: Callable[[float], None],
        own_code: OwnCode,
    ) -> None:
        self.recent = recent
        self.retention = retention
        self.clock = clock
        self._note_commit_seconds = note_commit_seconds
        self.engine = JournaledEngine.on(state)
        self.catalog = Catalog(state)
        self.copies = Copies(self.read, own_code)
        self.fault: str | None = None  # Why the last write failed, until one works again.
        self._store = store
        self._disk = ThreadPoolExecutor(1, thread_name_prefix="lbag-store")
        self._turn = asyncio.Lock()
        self._log_turn = asyncio.Lock()
        self._stale = False  # Memory is ahead of the store, and has yet to be loaded again.
        self._retired = False
        self._filling: _Group | None = None
        self._newest: _Group | None = None  # Of the groups that are not yet stored.
        self._writer: asyncio.Task[None] | None = None

    @asynccontextmanager
    async def running(self) -> AsyncIterator[None]:
        """Keep time for as long as the block lasts, and finish writing before it ends."""
        await self.tick()  # What expired while the service was down is never shown.
        timer = asyncio.create_task(self._keep_time())
        try:
            yield
        finally:
            timer.cancel()
            self.recent.close()
            async with self._turn:  # An operation may still be running in its thread.
                self._retired = True
            if self._writer:
                await self._writer
            self._disk.shutdown()
            self.copies.stop_workers()

    def check_active(self) -> None:
        if self._retired or not self._store.surely_held:
            raise NotActive("this instance has lost its hold on the database")

    @property
    def _may_restore(self) -> bool:
        """Whether freeing resources would start searches for connections that wait."""
        waiting = self.engine.state.waiting
        return len(waiting.ids) > len(waiting.cut_off)

    async def read(self, operation: Operation[T], *, slow: bool = False) -> T:
        """Like `write`, for an operation that changes nothing and so can simply be run again."""
        while True:
            with suppress(_RolledBack):
                return await self.write(operation, slow=slow)

    async def write(self, operation: Operation[T], *, slow: bool = False, frees: bool = False) -> T:
        """Run an operation. A `slow` one gets a thread, so that the event loop goes on meanwhile.

        One that `frees` resources is slow if, when its turn comes, connections wait for them.
        """
        async with self._turn:
            self.check_active()
            if self._stale:
                raise StoreError(self.fault)
            refusal = None
            changes: list[Change] = []
            try:
                if slow or (frees and self._may_restore):
                    result = await self._in_thread(operation, changes)
                else:
                    result = self._run(operation, changes)
            except LbagError as error:
                refusal = error
            finally:
                group = self._enqueue(changes)
        if group:
            await group.settled.wait()
            if group.failure:
                raise _RolledBack(f"the change failed: {group.failure}")
        if refusal:
            raise refusal
        return result

    async def write_as_of_arrival(
        self,
        operation: Callable[[JournaledEngine, float], T],
        *,
        slow: bool = False,
        frees: bool = False,
    ) -> T:
        """Like `write`, for an operation that needs the time. It gets the time of this call.

        Operations run in the order of their calls. So none can see a deadline as passed while
        another, which came before that deadline, still waits for its turn.
        """
        arrived_at = self.clock()
        return await self.write(
            lambda engine: operation(engine, arrived_at), slow=slow, frees=frees
        )

    async def read_log(
        self, read: Callable[Concatenate[EventLog, P], T], *arguments: P.args, **options: P.kwargs
    ) -> T:
        """One short read of the stored events. A commit never waits for more than one of these."""
        async with self._log_turn:
            self.check_active()
            return await self._on_disk(lambda: read(self._store.log, *arguments, **options))

    def _run(self, operation: Operation[T], changes: list[Change]) -> T:
        """What it did is added to `changes`, even if it raises."""
        try:
            return operation(self.engine)
        finally:
            changes += self.engine.take_changes()
            if changes:
                self.catalog = self.catalog.after(changes)

    async def _in_thread(self, operation: Operation[T], changes: list[Change]) -> T:
        work = asyncio.get_running_loop().run_in_executor(None, self._run, operation, changes)
        try:
            return await asyncio.shield(work)
        except asyncio.CancelledError:
            await asyncio.wait([work])  # The thread has the engine, so the turn cannot pass yet.
            raise

    def _enqueue(self, changes: list[Change]) -> _Group | None:
        """The group that must be stored before the present state may be shown, if any."""
        if changes:
            if self._filling is None:
                self._filling = self._newest = _Group()
            self._filling.delta.add(changes, self.engine.state, actor.get(), call_name.get())
            if self._writer is None:  # It writes for many requests, so it takes no one's id.
                self._writer = asyncio.create_task(self._write_groups(), context=Context())
        return self._newest

    async def _write_groups(self) -> None:
        while group := self._filling:
            self._filling = None
            group.delta.time = self.clock()
            started = time.perf_counter()
            try:
                events = await self._on_disk(
                    self._store.write, group.delta, self.recent.oldest, self.retention
                )
            except Exception as error:
                await self._roll_back(group, error)
            else:
                self._note_commit_seconds(time.perf_counter() - started)
                self._note_fault(None)
                self.recent.extend(events)
                if self._newest is group:
                    self._newest = None
                group.settled.set()
        self._writer = None

    async def _roll_back(self, failed: _Group, error: Exception) -> None:
        self._note_fault(error)
        async with self._turn:
            for group in filter(None, (failed, self._filling)):
                group.failure = self.fault
                group.settled.set()
            self._filling = self._newest = None
            self._stale = True
            await self._reload()

    async def _reload(self) -> None:
        try:
            state = await self._on_disk(self._store.load)
            events = await self._on_disk(
                self._store.load_events, self.recent.most_events, MOST_BYTES
            )
        except Exception as error:
            self._note_fault(error)
            return
        if state:
            self.engine, self._stale = JournaledEngine.on(state), False
            self.catalog = Catalog(state)
            self.recent.start_again(state.revision, events)

    async def _keep_time(self) -> None:
        while True:
            await asyncio.sleep(_PROBE_SECONDS if self.fault else _TICK_SECONDS)
            await self.tick()

    async def tick(self) -> None:
        """Recover from a failed write if the disk allows, and release what has expired."""
        try:
            if self.fault:
                await self._recover()
            await self.write_as_of_arrival(JournaledEngine.expire, frees=True)
        except NotActive:
            pass
        except Exception as error:  # Whatever it is, the next tick tries again.
            if not self.fault:
                self._note_fault(error)

    async def _recover(self) -> None:
        async with self._turn:
            if self._stale:
                await self._reload()
            await self._on_disk(self._store.probe)
            if not self._stale:
                self._note_fault(None)

    def _note_fault(self, error: Exception | None) -> None:
        expected = isinstance(error, StoreError)
        fault = None if error is None else str(error) if expected else repr(error)
        if fault and fault != self.fault:
            log.error("changes are refused: %s", fault, exc_info=None if expected else error)
        elif self.fault and not fault:
            log.warning("the database takes changes again")
        self.fault = fault

    def _on_disk(self, function: Callable[..., T], *arguments: object) -> "asyncio.Future[T]":
        return asyncio.get_running_loop().run_in_executor(self._disk, function, *arguments)
