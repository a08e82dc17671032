"""What the service counts and times, for Prometheus."""

from collections import Counter
from collections.abc import Iterator

from prometheus_client import (
    CollectorRegistry,
    Histogram,
    Metric,
    ProcessCollector,
    generate_latest,
)
from prometheus_client.core import CounterMetricFamily, GaugeMetricFamily
from prometheus_client.registry import Collector

from lbag.engine.views import View
from lbag_client.traffic._tally import Tally

_BUCKETS = (0.0001, 0.00025, 0.0005, 0.001, 0.0025, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 1, 5)


class Metrics(Collector):
    """Since the process started. Counts are plain counters here, and are converted when scraped."""

    def __init__(self) -> None:
        self.tally = Tally()
        self.http_requests: Counter[tuple[str, int]] = Counter()  # By operation and status.
        self._usage: View | None = None
        self._registry = CollectorRegistry()
        self.compute_seconds = self._histogram("compute", "Finding a path, or why there is none")
        self.commit_seconds = self._histogram("commit", "Storing one group of changes")
        ProcessCollector(registry=self._registry)
        self._registry.register(self)

    def _histogram(self, name: str, meaning: str) -> Histogram:
        return Histogram(f"lbag_{name}_seconds", meaning, buckets=_BUCKETS, registry=self._registry)

    def text(self, usage: View | None) -> bytes:
        """`usage` is None on a standby."""
        self._usage = usage
        return generate_latest(self._registry)

    def collect(self) -> Iterator[Metric]:
        tally = self.tally
        answered = CounterMetricFamily(
            "lbag_http_requests", "Answered", labels=["operation", "status"]
        )
        for (operation, status), count in self.http_requests.items():
            answered.add_metric([operation, str(status)], count)
        blocked = CounterMetricFamily(
            "lbag_blocked_requests", "Connections refused", labels=["reason"]
        )
        for reason, count in tally.reasons.items():
            blocked.add_metric([reason], count)
        yield answered
        yield blocked
        yield CounterMetricFamily(
            "lbag_offered_requests", "Connections asked for", tally.offered.total()
        )
        yield CounterMetricFamily(
            "lbag_offered_bandwidth", "Units asked for", tally.offered_bandwidth
        )
        yield CounterMetricFamily(
            "lbag_blocked_bandwidth", "Units refused", tally.blocked_bandwidth
        )
        yield GaugeMetricFamily("lbag_active", "0 on a standby", self._usage is not None)
        if usage := self._usage:
            yield GaugeMetricFamily("lbag_revision", "Changes so far", usage["revision"])
            for name in ("connections", "lightpaths"):
                yield GaugeMetricFamily(f"lbag_{name}", "Live now", usage[name])
            for name in ("wavelengths", "transmitters", "receivers"):
                yield GaugeMetricFamily(f"lbag_{name}_used", "In use", usage[name]["used"])
                yield GaugeMetricFamily(f"lbag_{name}_installed", "Usable", usage[name]["total"])
