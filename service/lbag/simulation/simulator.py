"""The event loop."""

import time
from collections.abc import Callable, Iterable, Iterator
from functools import lru_cache, partial
from heapq import heappop, heappush
from itertools import count, islice
from math import inf

from lbag.engine.connection import Connection
from lbag.engine.defaults import algorithm_named, policy_named, usual_assignment
from lbag.engine.engine import Engine
from lbag.errors import InvalidInput
from lbag.grooming.assignment import Assignment
from lbag.grooming.plain_request import DEFAULT_ALGORITHM, DEFAULT_POLICY
from lbag.grooming.policies import Policy
from lbag.grooming.searches import Algorithm, Query
from lbag.routing.constraints import Constraints
from lbag.routing.planning import paths_if_any
from lbag.routing.request import Request, is_plain
from lbag.simulation.statistics import Counts, SimulationReport, batch_sizes, summarize
from lbag_client.models import AlgorithmName, NetworkDocument, PolicyName, Protection
from lbag_client.traffic import Arrival
from lbag_client.wire.changes import MAX_MOVES

_PROGRESS_EVERY = 2_000
_KEPT_QUERIES = 8_192


def simulate(
    network: NetworkDocument,
    arrivals: Iterable[Arrival],
    *,
    requests: int,
    warmup: int = 0,
    policy: Policy | PolicyName = DEFAULT_POLICY,
    algorithm: Algorithm | AlgorithmName = DEFAULT_ALGORITHM,
    assignment: Assignment | None = None,
    grooming: bool = True,
    max_lightpaths: int | None = None,
    protection: Protection = "none",
    reoptimize_every: float | None = None,
    progress: Callable[[int], None] | None = None,
) -> SimulationReport:
    """Offer `warmup` arrivals to an empty network, and report on the `requests` after them.

    `reoptimize_every` is in mean holding times. A built-in policy or search can be given by name.
    The assignment is by default the service's: first-fit, or least-loss on a flex grid.
    """
    if requests < 1 or warmup < 0:
        raise InvalidInput("", "requests must be 1 or more, and warmup 0 or more")
    if reoptimize_every is not None and not reoptimize_every > 0:
        raise InvalidInput("reoptimize_every", f"must be above 0, not {reoptimize_every!r}")
    policy = policy_named(policy) if isinstance(policy, str) else policy
    algorithm = algorithm_named(algorithm) if isinstance(algorithm, str) else algorithm
    started = time.process_time()
    make_request = partial(
        Request,
        policy=policy,
        algorithm=algorithm,
        assignment=assignment or usual_assignment(network),
        grooming=grooming,
        constraints=None if max_lightpaths is None else Constraints(max_lightpaths=max_lightpaths),
        protection=protection,
    )
    simulator = _Simulator(network, make_request, reoptimize_every or inf)
    stream, done = iter(arrivals), 0

    def run(size: int) -> Counts:
        nonlocal done
        counts = Counts()
        for offset in range(0, size, _PROGRESS_EVERY):
            step = min(_PROGRESS_EVERY, size - offset)
            simulator.offer(islice(stream, step), counts)
            if counts.offered.total() < offset + step:
                raise InvalidInput(
                    "requests", f"the arrivals end before {warmup + requests} are made"
                )
            done += step
            if progress:
                progress(done)
        return counts

    run(warmup)
    batches = [run(size) for size in batch_sizes(requests)]
    return summarize(batches, simulator.state.network, done, time.process_time() - started)


class _Simulator(Engine):
    """The steps of `connect` and `release`, without ids to check or blocking to explain."""

    def __init__(
        self,
        network: NetworkDocument,
        make_request: Callable[[str, str, int], Request],
        period: float,
    ) -> None:
        super().__init__(network)
        self.state = self._state
        self._departures: list[tuple[float, int, str]] = []
        self._period = self._next_reoptimization = period
        self._numbers = count()

        def prepare(source: str, destination: str, bandwidth: int) -> tuple[Request, Query | None]:
            request, groomer = make_request(source, destination, bandwidth), self.state.groomer
            return request, groomer.query(request) if is_plain(request, groomer.network) else None

        policy = make_request("", "", 1).policy
        lasting = isinstance(policy, Policy) and self.state.groomer.keeps_weights_of(policy)
        self._prepare = lru_cache(_KEPT_QUERIES)(prepare) if lasting else prepare

    def offer(self, arrivals: Iterator[Arrival], counts: Counts) -> None:
        state, departures, prepare = self.state, self._departures, self._prepare
        network, connections = state.network, state.connections
        answer, backup = state.groomer.answer, None
        bandwidths, lightpaths = [], network.lightpaths
        channels_seen = lightpaths_seen = virtual_hops = physical_hops = 0
        for arrival, number in zip(arrivals, self._numbers, strict=False):
            now, bandwidth = arrival.time, arrival.bandwidth
            while departures and departures[0][0] <= now:
                state.release(connections[heappop(departures)[2]], None)
            if now >= self._next_reoptimization:
                counts.moves += len(self.reoptimize(max_moves=MAX_MOVES).moves)
                self._next_reoptimization = now + self._period
            bandwidths.append(bandwidth)
            channels_seen += network.lit_slots
            lightpaths_seen += len(lightpaths)

            request, query = prepare(arrival.source, arrival.destination, bandwidth)
            if query:
                path = answer(request, query)
            else:
                plan = paths_if_any(state.groomer, state.budgets, request)
                path, backup = (plan.path, plan.backup) if plan else (None, None)
            if path is None:
                counts.blocked[bandwidth] += 1
                continue
            connection = Connection(
                str(number), request, path, state.revision + 1, None, None, backup
            )
            state.commit(connection)
            heappush(departures, (now + arrival.holding_time, number, connection.id))
            counts.bandwidth_time += bandwidth * arrival.holding_time
            for segment in path.segments:
                virtual_hops += 1
                physical_hops += len(segment.hops)
        counts.offered.update(bandwidths)
        counts.channels_seen += channels_seen
        counts.lightpaths_seen += lightpaths_seen
        counts.virtual_hops += virtual_hops
        counts.physical_hops += physical_hops
