"""Computing paths and connecting for a front end, timed and counted for the metrics."""

import time
from dataclasses import dataclass, field

import orjson

from lbag.engine.journaled import JournaledEngine
from lbag.engine.records.views import View, as_json, describe_connection, describe_path
from lbag.errors import Blocked
from lbag.runtime.service import Service
from lbag_client.models import ConnectionRequest, PathRequest


@dataclass
class Offers:
    """The requests of one call. They are counted only once its outcome is on disk."""

    service: Service
    outcomes: list[tuple[int, str | None]] = field(default_factory=list)

    def connect(
        self, engine: JournaledEngine, asked: ConnectionRequest, now: float
    ) -> tuple[bool, str, orjson.Fragment]:
        """Whether the connection is new, which it is not for a retry, and its id and JSON."""
        state = engine.state
        revision = state.revision
        request = self.service.defaults.resolve(asked, state.network.document)
        started = time.perf_counter()
        try:
            connection = engine.connect(
                request, id=asked.id, path=asked.path, backup=asked.backup, now=now
            )
        except Blocked as blocked:
            self.outcomes.append((request.bandwidth, blocked.reason))
            raise
        finally:
            self.service.metrics.compute_seconds.observe(time.perf_counter() - started)
        view = orjson.Fragment(as_json(describe_connection(connection)))
        if state.revision == revision:
            return False, connection.id, view
        engine.share_with_its_event(view)
        self.outcomes.append((request.bandwidth, None))
        return True, connection.id, view

    def forget_the_carried(self) -> None:
        self.outcomes = [outcome for outcome in self.outcomes if outcome[1]]

    def count(self) -> None:
        for bandwidth, blocked_reason in self.outcomes:
            self.service.metrics.tally.add(bandwidth, blocked_reason)


def computed(service: Service, engine: JournaledEngine, asked: PathRequest) -> View:
    resolved = service.defaults.resolve(asked, engine.state.network.document)
    started = time.perf_counter()
    try:
        plan = engine.plan(resolved, alternatives=asked.alternatives)
    finally:
        service.metrics.compute_seconds.observe(time.perf_counter() - started)
    reply: View = {"revision": engine.revision, "path": describe_path(plan.path)}
    if plan.backup:
        reply["backup"] = describe_path(plan.backup)
    if asked.alternatives:
        reply["alternatives"] = list(map(describe_path, plan.alternatives))
        reply["gave_up"] = plan.gave_up
    return reply
