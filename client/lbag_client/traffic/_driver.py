"""Offering a traffic model to a running service."""

import time
from array import array
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from heapq import heappop, heappush
from itertools import islice
from math import ceil, inf
from threading import Event
from typing import Unpack, cast
from uuid import uuid4

from lbag_client._errors import Blocked, ClientError, NotFound, Unreachable
from lbag_client._sync import Client
from lbag_client.traffic._model import Arrival, TrafficModel
from lbag_client.traffic.tally import RateBlocking, Tally
from lbag_client.wire.requests import Protection, RoutingOptions, TrafficOptions

_RELEASES_IN_A_BATCH = 1_000
_PERCENTILES = {"p50": 0.5, "p90": 0.9, "p99": 0.99, "max": 1.0}


@dataclass(frozen=True)
class TrafficReport:
    """What became of the requests after the warm-up."""

    requests: int
    blocked: int
    tbp: float
    by_rate: dict[int, RateBlocking]
    by_reason: dict[str, int]
    latency_ms: dict[str, float]
    """Of the connect calls, as the client saw them: `p50`, `p90`, `p99` and `max`."""
    seconds: float
    """For the whole run, warm-up included."""
    interrupted: bool


def run_traffic(
    client: Client,
    model: TrafficModel,
    *,
    requests: int,
    warmup: int = 0,
    seed: int = 0,
    holding_seconds: float | None = None,
    stop: Event | None = None,
    progress: Callable[[int, float], None] | None = None,
    grooming: bool = True,
    max_lightpaths: int | None = None,
    protection: Protection = "none",
    **routing: Unpack[RoutingOptions],
) -> TrafficReport:
    """Offer `warmup` and then `requests` requests, and release whatever is left, on an error too.

    Calls go one at a time, in the model's order, so a seed always gives the same blocking. They go
    as fast as they can, unless `holding_seconds` sets the mean holding time in real time. Setting
    `stop` ends the run early. `progress` is told the requests made and the TBP so far.
    `grooming`, `max_lightpaths` and `protection` hold for every request.
    """
    if requests < 1 or warmup < 0:
        raise ValueError("requests must be 1 or more, and warmup 0 or more")
    if holding_seconds is not None and not 0 < holding_seconds < inf:
        raise ValueError(f"holding_seconds: must be above 0, not {holding_seconds!r}")
    network = client.network()
    model.check_fits(network)
    arrivals = islice(model.arrivals([node.id for node in network.nodes], seed), warmup + requests)
    options = cast(TrafficOptions, routing) | {
        "grooming": None if grooming else False,
        "constraints": None if max_lightpaths is None else {"max_lightpaths": max_lightpaths},
        "protection": None if protection == "none" else protection,
    }
    run = _Run(client, options, holding_seconds, stop or Event())
    try:
        run.offer(arrivals, warmup, progress)
        seconds = time.monotonic() - run.started
    finally:
        run.release_the_rest()
    tally = run.tally
    return TrafficReport(
        requests=tally.offered.total(),
        blocked=tally.blocked.total(),
        tbp=tally.tbp,
        by_rate=tally.by_rate(),
        by_reason=dict(tally.reasons.most_common()),
        latency_ms=_percentiles(run.latencies_ms),
        seconds=seconds,
        interrupted=tally.offered.total() < requests,
    )


class _Run:
    def __init__(
        self, client: Client, options: TrafficOptions, holding_seconds: float | None, stop: Event
    ) -> None:
        self._client = client
        self._options = options
        self._holding_seconds = holding_seconds
        self._stop = stop
        # Not from the seed: the service refuses ids that an earlier run has used.
        self._prefix = f"traffic-{uuid4().hex[:12]}-"
        self._departures: list[tuple[float, str]] = []
        self._maybe_live: set[str] = set()  # From before the connect until after the release.
        self.tally = Tally()
        self.latencies_ms = array("f")
        self.started = time.monotonic()

    def offer(
        self,
        arrivals: Iterable[Arrival],
        warmup: int,
        progress: Callable[[int, float], None] | None,
    ) -> None:
        for number, arrival in enumerate(arrivals, 1):
            self._depart_until(arrival.time)
            if not self._wait_until(arrival.time):
                return
            sent = time.perf_counter()
            blocked_reason = self._connect(f"{self._prefix}{number}", arrival)
            if number > warmup:
                self.latencies_ms.append((time.perf_counter() - sent) * 1000)
                self.tally.add(arrival.bandwidth, blocked_reason)
            if progress:
                progress(number, self.tally.tbp)

    def _connect(self, id: str, arrival: Arrival) -> str | None:
        """The reason, if the request is blocked."""
        self._maybe_live.add(id)
        try:
            self._client.connect(
                arrival.source, arrival.destination, arrival.bandwidth, id=id, **self._options
            )
        except Blocked as blocked:
            self._maybe_live.remove(id)
            return blocked.reason
        heappush(self._departures, (arrival.time + arrival.holding_time, id))
        return None

    def _depart_until(self, model_time: float) -> None:
        departures = self._departures
        while departures and departures[0][0] <= model_time and self._wait_until(departures[0][0]):
            _, id = heappop(departures)
            with suppress(NotFound):  # Someone else may have released it.
                self._client.release(id)
            self._maybe_live.remove(id)

    def _wait_until(self, model_time: float) -> bool:
        """False if the run has been stopped."""
        if self._holding_seconds is None:
            return not self._stop.is_set()
        due = self.started + model_time * self._holding_seconds
        while not self._stop.is_set() and (left := due - time.monotonic()) > 0:
            self._stop.wait(min(left, 60))
        return not self._stop.is_set()

    def release_the_rest(self) -> None:
        left = sorted(self._maybe_live)
        try:
            while left:
                self._release_all(left[-_RELEASES_IN_A_BATCH:])
                del left[-_RELEASES_IN_A_BATCH:]
        except ClientError as error:
            raise Unreachable(
                f"{error}; up to {len(left)} connections named {self._prefix}* were not released"
            ) from error

    def _release_all(self, ids: Sequence[str]) -> None:
        try:
            self._client.batch({"release": id} for id in ids)
        except ClientError as error:
            if not error.maybe_done:
                raise
            for id in ids:  # Unlike a batch, these are retried.
                with suppress(NotFound):
                    self._client.release(id)


def _percentiles(samples: Sequence[float]) -> dict[str, float]:
    """By nearest rank."""
    ranked = sorted(samples)
    return {
        name: round(ranked[ceil(share * len(ranked)) - 1], 3)
        for name, share in _PERCENTILES.items()
        if ranked
    }
