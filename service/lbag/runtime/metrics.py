"""What the service counts and times, for Prometheus."""

from bisect import bisect_left
from collections import Counter
from collections.abc import Iterator
from itertools import accumulate

from prometheus_client import (
    CollectorRegistry,
    Metric,
    ProcessCollector,
    generate_latest,
)
from prometheus_client.core import CounterMetricFamily, GaugeMetricFamily, HistogramMetricFamily
from prometheus_client.registry import Collector

from lbag.engine.records.views import View
from lbag_client.traffic.tally import Tally

_BUCKETS = (0.0001, 0.00025, 0.0005, 0.001, 0.0025, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 1, 5)
_RESOURCES = {
    "wavelengths": "Unreserved wavelengths or slots, counted on each fiber in each direction,",
    "transmitters": "Transmitters",
    "receivers": "Receivers",
}


class Timings:
    """A histogram without the locks of the library's own, which cost as much as a short search."""

    def __init__(self) -> None:
        self._counts, self._seconds = [0] * (len(_BUCKETS) + 1), 0.0

    def observe(self, seconds: float) -> None:
        self._counts[bisect_left(_BUCKETS, seconds)] += 1
        self._seconds += seconds

    def as_metric(self, name: str, meaning: str) -> Metric:
        limits = [*(str(float(limit)) for limit in _BUCKETS), "+Inf"]
        buckets = list(zip(limits, accumulate(self._counts), strict=True))
        return HistogramMetricFamily(name, meaning, buckets, self._seconds)


class Metrics(Collector):
    """Since the process started. Counts are plain counters here, and are converted when scraped."""

    def __init__(self) -> None:
        self.tally = Tally()
        self.http_requests: Counter[tuple[str, int]] = Counter()  # By operation and status.
        self._usage: View | None = None
        self._registry = CollectorRegistry()
        self.compute_seconds, self.commit_seconds = Timings(), Timings()
        ProcessCollector(registry=self._registry)
        self._registry.register(self)

    def add(self, collector: Collector) -> None:
        """A front end's own metrics."""
        self._registry.register(collector)

    def text(self, usage: View | None) -> bytes:
        """`usage` is None on a standby."""
        self._usage = usage
        return generate_latest(self._registry)

    def collect(self) -> Iterator[Metric]:
        tally = self.tally
        answered = CounterMetricFamily(
            "lbag_http_requests",
            "HTTP requests answered, by operation and status",
            labels=["operation", "status"],
        )
        for (operation, status), count in self.http_requests.items():
            answered.add_metric([operation, str(status)], count)
        blocked = CounterMetricFamily(
            "lbag_blocked_requests",
            "Connection requests that found no path, by reason",
            labels=["reason"],
        )
        for reason, count in tally.reasons.items():
            blocked.add_metric([reason], count)
        yield self.compute_seconds.as_metric(
            "lbag_compute_seconds", "Time taken to find a path, or the reason that there is none"
        )
        yield self.commit_seconds.as_metric(
            "lbag_commit_seconds", "Time taken to store one group of changes in the database"
        )
        yield answered
        yield blocked
        yield CounterMetricFamily(
            "lbag_offered_requests",
            "Connection requests, whether connected or blocked",
            tally.offered.total(),
        )
        yield CounterMetricFamily(
            "lbag_offered_bandwidth",
            "Bandwidth of all connection requests, in grooming units",
            tally.offered_bandwidth,
        )
        yield CounterMetricFamily(
            "lbag_blocked_bandwidth",
            "Bandwidth of blocked requests, in grooming units",
            tally.blocked_bandwidth,
        )
        yield GaugeMetricFamily(
            "lbag_active", "1 on the active instance, and 0 on a standby", self._usage is not None
        )
        if usage := self._usage:
            yield GaugeMetricFamily(
                "lbag_revision",
                "The revision of the state, which each change raises",
                usage["revision"],
            )
            for name in ("connections", "lightpaths"):
                yield GaugeMetricFamily(f"lbag_{name}", f"How many {name} exist now", usage[name])
            for name, counted in _RESOURCES.items():
                yield GaugeMetricFamily(
                    f"lbag_{name}_used", f"{counted} in use", usage[name]["used"]
                )
                yield GaugeMetricFamily(
                    f"lbag_{name}_installed",
                    f"{counted} in all, free or in use",
                    usage[name]["total"],
                )
