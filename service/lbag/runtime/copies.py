"""Long work that changes nothing runs on a copy of the state, away from the writer."""

import asyncio
import gc
import logging
import pickle
from collections.abc import Awaitable, Callable, Iterator
from concurrent.futures import BrokenExecutor
from typing import Any, NamedTuple, Self, TypeAlias, TypeVar

from lbag.engine.journaled import JournaledEngine
from lbag.engine.own_code import OwnCode
from lbag.engine.records.rebuilding import restored
from lbag.engine.records.saved import Capture, StateRecord, Unstored
from lbag.runtime.pieces import in_pieces
from lbag.runtime.processes import ProcessPool, packed, unpacked
from lbag.store.rows import connection_record, connection_row, lightpath_record, lightpath_row

MOST_AT_ONCE = 2
# Connections, nodes and links. Up to here, most work is over before a worker would have started.
LARGEST_FOR_A_THREAD = 3_000
_IDLE_SECONDS = 60
_IDS_IN_A_PIECE = 1_000
_ALLOCATIONS_BETWEEN_COLLECTIONS = 500_000  # A copy has no garbage, so the usual 700 is in vain.

T = TypeVar("T")
_Operation: TypeAlias = Callable[[JournaledEngine], T]

log = logging.getLogger("lbag")


class _CannotBeSent(Exception):
    """The user's own code holds something, such as a lock, that no other process can have."""


class Copies:
    """The writer's part is only a `Capture`, which `read` hands over once it is on disk.

    A large state goes to a worker process, since a busy thread would slow every other request.
    """

    def __init__(self, read: Callable[..., Awaitable[Any]], own_code: OwnCode) -> None:
        self._read, self._own_code = read, own_code
        self._room = asyncio.Semaphore(MOST_AT_ONCE)
        self._queued: dict[_Operation[Any], asyncio.Task[Any]] = {}
        self._running: set[asyncio.Task[Any]] = set()
        self._pool: ProcessPool | None = None
        self._idle: asyncio.TimerHandle | None = None
        self._has_warned = False

    async def run(self, operation: _Operation[T], *, uses_policies: bool = True) -> T:
        """The operation must leave its engine as it was, and it and its result must pickle.

        Callers that wait for room hold no copy, and those with the same operation share one run.
        """
        if operation not in self._queued:
            needs_own_code = uses_policies and not self._own_code.is_empty
            task = asyncio.create_task(self._run_in_turn(operation, needs_own_code))
            self._queued[operation] = task
            self._running.add(task)
            task.add_done_callback(self._note_the_end)
        result: T = await asyncio.shield(self._queued[operation])
        return result

    def stop_workers(self) -> None:
        """They give back their memory, and the next large copy starts them again."""
        pool, self._pool = self._pool, None
        if pool:
            asyncio.get_running_loop().run_in_executor(None, pool.close)

    def _note_the_end(self, task: asyncio.Task[Any]) -> None:
        self._running.remove(task)
        if self._pool and not self._running:
            self._idle = asyncio.get_running_loop().call_later(_IDLE_SECONDS, self.stop_workers)

    async def _run_in_turn(self, operation: _Operation[T], needs_own_code: bool) -> T:
        if self._idle:
            self._idle.cancel()
        async with self._room:
            del self._queued[operation]  # Whoever comes now may know of a later revision.
            try:
                try:
                    return await self._run_on_a_copy(operation, needs_own_code)
                except BrokenExecutor:
                    log.warning("a worker process died, so another takes over its work")
                    return await self._run_on_a_copy(operation, needs_own_code)
            except _CannotBeSent as error:
                if not self._has_warned:
                    self._has_warned = True
                    log.warning(
                        "your own code cannot be sent to a worker process (%s), "
                        "so other requests wait during a dry run",
                        error,
                    )
        result: T = await self._read(operation, slow=True)
        return result

    async def _run_on_a_copy(self, operation: _Operation[T], needs_own_code: bool) -> T:
        capture: Capture = await self._read(lambda engine: Capture.of(engine.state))
        # The user's own code may keep state, so it never runs in a thread beside the writer's.
        if capture.size <= LARGEST_FOR_A_THREAD and not needs_own_code:
            return await asyncio.to_thread(
                lambda: operation(_Parcel.of(capture).opened(self._own_code))
            )
        own_code = self._own_code if needs_own_code else OwnCode()
        pool = self._pool = self._pool or ProcessPool(MOST_AT_ONCE)
        try:
            return await asyncio.to_thread(_send, pool, capture, operation, own_code)
        except BrokenExecutor:
            if pool is self._pool:
                self.stop_workers()
            raise


class _Parcel(NamedTuple):
    """A capture as the store's rows, pickled in pieces: no call is long, and no objects pile up."""

    head: StateRecord
    unstored: Unstored
    lightpaths: list[bytes]
    connections: list[bytes]
    ended_ids: list[bytes]

    @classmethod
    def of(cls, capture: Capture) -> Self:
        ended_ids = zip(capture.ended_ids, capture.ended_at, strict=True)
        return cls(
            capture.head,
            capture.unstored,
            list(map(pickle.dumps, in_pieces(map(lightpath_row, capture.lightpaths)))),
            list(map(pickle.dumps, in_pieces(map(connection_row, capture.connections)))),
            list(map(pickle.dumps, in_pieces(ended_ids, _IDS_IN_A_PIECE))),
        )

    def opened(self, own_code: OwnCode) -> JournaledEngine:
        def rows(pieces: list[bytes]) -> Iterator[Any]:
            return (row for piece in pieces for row in pickle.loads(piece))

        record = self.head._replace(
            lightpaths=(lightpath_record(*row) for row in sorted(rows(self.lightpaths))),
            connections=(
                connection_record(revision, text, own_code)
                for revision, text in rows(self.connections)
            ),
            ended_ids=rows(self.ended_ids),
        )
        state = restored(record)
        self.unstored.put_into(state)
        return JournaledEngine.on(state)


def _send(pool: ProcessPool, capture: Capture, operation: _Operation[T], own_code: OwnCode) -> T:
    try:
        job = packed((operation, own_code), own_code.policies.values())
    except Exception as error:
        if own_code.is_empty:
            raise
        raise _CannotBeSent(repr(error)) from None
    parcel = _Parcel.of(capture)
    try:
        future = pool.submit(_run_in_a_worker, parcel, job)
    except RuntimeError as error:  # The pool was closed meanwhile.
        raise BrokenExecutor from error
    result: T = future.result()
    return result


def _run_in_a_worker(parcel: _Parcel, job: bytes) -> Any:
    logging.disable()  # The service's log is about what really happens.
    try:
        operation, own_code = unpacked(job)
    except Exception as error:
        raise _CannotBeSent(repr(error)) from None
    gc.collect()  # The copy before this one.
    gc.set_threshold(_ALLOCATIONS_BETWEEN_COLLECTIONS)
    return operation(parcel.opened(own_code))
