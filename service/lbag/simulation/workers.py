"""Where scenarios run: on local cores, or on a Dask cluster."""

import logging
from collections.abc import Generator, Mapping
from concurrent.futures import BrokenExecutor, as_completed
from contextlib import closing
from typing import TypeAlias

from lbag.errors import LbagError, needing_extra
from lbag.runtime.processes import ProcessPool, packed, unpacked, usable_cores
from lbag.simulation.scenario import Row, Scenario

_CONNECT_SECONDS = 10

Results: TypeAlias = Generator[tuple[str, Row], None, None]
"""Each job's key and row, as it finishes. Closing it stops the rest."""


class WorkersFailed(LbagError):
    """The workers cannot be reached, or one died."""


def _packed(scenario: Scenario) -> bytes:
    return packed(scenario, [scenario.policy])


def _run(job: bytes) -> Row:
    scenario: Scenario = unpacked(job)
    return scenario.run()


def run_locally(jobs: Mapping[str, Scenario], workers: int | None) -> Results:
    with closing(ProcessPool(min(workers or usable_cores(), len(jobs)))) as pool:
        try:
            keys = {pool.submit(_run, _packed(scenario)): key for key, scenario in jobs.items()}
            for future in as_completed(keys):
                yield keys[future], future.result()
        except BrokenExecutor:
            raise WorkersFailed("a worker process died; run the command again to resume") from None


def run_on_cluster(jobs: Mapping[str, Scenario], scheduler: str) -> Results:
    with needing_extra("dask"):
        import distributed

    try:
        client = distributed.Client(scheduler, timeout=_CONNECT_SECONDS)
    except (OSError, ValueError) as error:
        raise WorkersFailed(f"cannot reach the Dask scheduler at {scheduler}: {error}") from None
    with client:
        if not client.nthreads():  # The jobs go in all the same, which makes a cluster scale up.
            logging.getLogger("lbag").warning(
                "the scheduler has no workers; waiting for one, as from `dask worker %s`", scheduler
            )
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
                    f"a run failed on the cluster ({error!r}); "
                    "do its scheduler and its workers have this release?"
                ) from error
            yield keys[future], row
