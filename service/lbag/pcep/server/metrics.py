"""The server's counters, for Prometheus. No label comes from a peer, so their number is fixed."""

from collections import Counter
from collections.abc import Collection, Iterator
from typing import Literal, TypeAlias, get_args

from prometheus_client import Metric
from prometheus_client.core import CounterMetricFamily, GaugeMetricFamily
from prometheus_client.registry import Collector

from lbag.pcep.server.conversation import Conversation

Refusal: TypeAlias = Literal["not_a_peer", "standby", "no_grid", "second_session", "limit"]

_COUNTERS = {
    "sessions_opened": "PCEP sessions that came up",
    "requests": "PCEP path requests that were answered",
    "no_paths": "PCEP path requests that were answered with NO-PATH",
    "reports": "Reports of an LSP's state",
    "errors_sent": "PCErr messages to peers",
    "errors_received": "PCErr messages from peers",
}


class PcepMetrics(Collector):
    def __init__(self, live: Collection[Conversation]) -> None:
        self._live = live
        self.of_the_ended: Counter[str] = Counter()
        self.refused: Counter[Refusal] = Counter()

    def collect(self) -> Iterator[Metric]:
        states = Counter(conversation.state for conversation in self._live)
        sessions = GaugeMetricFamily(
            "lbag_pcep_sessions", "PCEP peers that are connected, by state", labels=["state"]
        )
        for state in ("opening", "up", "closing"):
            sessions.add_metric([state], states[state])
        yield sessions
        refused = CounterMetricFamily(
            "lbag_pcep_refused_connections",
            "PCEP connections refused, by reason",
            labels=["reason"],
        )
        for reason in get_args(Refusal):
            refused.add_metric([reason], self.refused[reason])
        yield refused
        totals = sum((conversation.counts() for conversation in self._live), self.of_the_ended)
        for name, meaning in _COUNTERS.items():
            yield CounterMetricFamily(f"lbag_pcep_{name}", meaning, totals[name])
