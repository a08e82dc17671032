"""Worker processes that never outlive the one that started them."""

import multiprocessing
import os
import signal
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ProcessPoolExecutor
from contextlib import contextmanager, suppress
from multiprocessing.connection import Connection
from threading import Thread
from typing import Any, TypeVar

import cloudpickle

from lbag.grooming.policies import Policy

T = TypeVar("T")


class ProcessPool:
    """Up to `size` workers, each started when there is work for it.

    They are spawned, since a fork would inherit the database's lock and the listening socket.
    """

    def __init__(self, size: int) -> None:
        context = multiprocessing.get_context("spawn")
        watched, self._lifeline = context.Pipe(duplex=False)
        self._pool = ProcessPoolExecutor(
            size, context, initializer=_live_while_open, initargs=(watched,)
        )

    def submit(self, function: Callable[..., T], *arguments: object) -> Future[T]:
        with _interrupts_held_back():
            return self._pool.submit(function, *arguments)

    def close(self) -> None:
        """End the workers, in mid-run if need be. Their futures get `BrokenExecutor`."""
        self._lifeline.close()
        self._pool.shutdown()


def usable_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def packed(thing: object, policies: Iterable[Policy]) -> bytes:
    """With any code of the user's own, which a worker could not import."""
    data: bytes = cloudpickle.dumps((thing, [(policy, policy.static) for policy in policies]))
    return data


def unpacked(data: bytes) -> Any:
    thing, policies = cloudpickle.loads(data)
    for policy, is_static in policies:
        # A class that came by value was made again without its `static=True`.
        type(policy).static = is_static
    return thing


@contextmanager
def _interrupts_held_back() -> Iterator[None]:
    """A new worker inherits this, so Ctrl-C cannot make it print a traceback while it starts."""
    if not hasattr(signal, "pthread_sigmask"):
        yield
        return
    before = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)


def _live_while_open(lifeline: Connection) -> None:
    """End this worker, in mid-run if need be, when its parent is done or dead."""

    def watch() -> None:
        with suppress(EOFError):
            lifeline.recv()
        os._exit(0)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    Thread(target=watch, daemon=True).start()
