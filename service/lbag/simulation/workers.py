"""Where scenarios run: on local cores, or on a Dask cluster."""

import multiprocessing
import os
import signal
from collections.abc import Generator, Mapping
from concurrent.futures import BrokenExecutor, ProcessPoolExecutor, as_completed
from contextlib import suppress
from multiprocessing.connection import Connection
from threading import Thread
from typing import TypeAlias

import cloudpickle

from lbag.errors import LbagError, needing_extra
from lbag.simulation.scenario import Row, Scenario

_CONNECT_SECONDS = 10

Results: TypeAlias = Generator[tuple[str, Row], None, None]
"""Each job's key and row, as it finishes. Closing it stops the rest."""


class WorkersFailed(LbagError):
    """The workers cannot be reached, or one died."""


def _packed(scenario: Scenario) -> bytes:
    """With any code of the user's own, which a worker could not import."""
    packed: bytes = cloudpickle.dumps((scenario, scenario.policy.static))
    return packed


def _run(packed: bytes) -> Row:
    scenario: Scenario
    scenario, is_static = cloudpickle.loads(packed)
    # A class that came by value was made again without its `static=True`.
    type(scenario.policy).static = is_static
    return scenario.run()


def run_locally(jobs: Mapping[str, Scenario], workers: int | None) -> Results:
    context = multiprocessing.get_context("spawn")
    watched, lifeline = context.Pipe(duplex=False)
    size = min(workers or _usable_cores(), len(jobs))
    pool = ProcessPoolExecutor(size, context, initializer=_live_while_open, initargs=(watched,))
    try:
        keys = {pool.submit(_run, _packed(scenario)): key for key, scenario in jobs.items()}
        for future in as_completed(keys):
            yield keys[future], future.result()
    except BrokenExecutor:
        raise WorkersFailed("a worker process died; run the command again to resume") from None
    finally:
        lifeline.close()
        pool.shutdown()


def _usable_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _live_while_open(lifeline: Connection) -> None:
    """End this worker, in mid-run if need be, when its parent is done or dead."""

    def watch() -> None:
        with suppress(EOFError):
            lifeline.recv()
        os._exit(0)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    Thread(target=watch, daemon=True).start()


def run_on_cluster(jobs: Mapping[str, Scenario], scheduler: str) -> Results:
    with needing_extra("dask"):
        import distributed

    try:
        client = distributed.Client(scheduler, timeout=_CONNECT_SECONDS)
    except (OSError, ValueError) as error:
        raise WorkersFailed(f"cannot reach the Dask scheduler at {scheduler}: {error}") from None
    with client:
        keys = {
            client.submit(_run, _packed(scenario), pure=False): key
            for key, scenario in jobs.items()
        }
        for future in distributed.as_completed(keys):
            try:
                row = future.result()
            except LbagError:
                raise
            except Exception as error:
                raise WorkersFailed(
                    f"a run failed on the cluster ({error!r}); do its workers have this release?"
                ) from error
            yield keys[future], row
