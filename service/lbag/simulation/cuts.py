"""What the cut of each link would cost, on many cores."""

import pickle
from collections.abc import Generator, Sequence
from concurrent.futures import BrokenExecutor
from contextlib import closing
from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory

from lbag.engine.engine import Engine
from lbag.engine.recovery.impact import Impact, impact_of_cutting
from lbag.runtime.processes import ProcessPool, usable_cores
from lbag.simulation.workers import WorkersFailed

# Connections times links. Up to here, all the cuts take about as long as a worker needs to start.
_QUICK_WORK = 200_000


def impacts_of_cuts(
    engine: Engine, links: Sequence[str], workers: int | None = None
) -> Generator[Impact, None, None]:
    """In the order of `links`. Closing it stops the rest."""
    if workers is None:
        workers = usable_cores() if len(engine.connections) * len(links) > _QUICK_WORK else 1
    workers = min(workers, len(links))
    if workers <= 1:
        yield from (impact_of_cutting(engine, link) for link in links)
        return
    # Through a file, each worker gets the engine once, and none waits for another to start.
    with TemporaryDirectory(prefix="lbag-") as folder, closing(ProcessPool(workers)) as pool:
        file = Path(folder, "engine")
        file.write_bytes(pickle.dumps(engine))
        try:
            for future in [pool.submit(_impact, file, link) for link in links]:
                yield future.result()
        except BrokenExecutor:
            raise WorkersFailed(
                "a worker process died; if memory ran out, use fewer workers"
            ) from None


def _impact(file: Path, link: str) -> Impact:
    return impact_of_cutting(_engine_in(file), link)


@cache
def _engine_in(file: Path) -> Engine:
    engine: Engine = pickle.loads(file.read_bytes())
    return engine
