"""Connecting, as a single request and a batch both do it."""

import time
from dataclasses import dataclass, field

import orjson

from lbag.api.service import Service
from lbag.engine.journaled import JournaledEngine
from lbag.engine.views import as_json, describe_connection
from lbag.errors import Blocked
from lbag_client.models import ConnectionRequest

CONNECT_ERRORS = ("stale_path", "id_conflict", "id_ended")


@dataclass
class Offers:
    """The requests of one call. They are counted only once its outcome is on disk."""

    service: Service
    outcomes: list[tuple[int, str | None]] = field(default_factory=list)

    def connect(
        self, engine: JournaledEngine, asked: ConnectionRequest, now: float
    ) -> tuple[int, str, orjson.Fragment]:
        """The status, which is 200 for a retry, and the connection's id and JSON."""
        state = engine.state
        revision = state.revision
        request = self.service.defaults.resolve(
            asked, state.network.document, asked.duration_seconds, asked.hold_seconds
        )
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
            return 200, connection.id, view
        engine.share_with_its_event(view)
        self.outcomes.append((request.bandwidth, None))
        return 201, connection.id, view

    def forget_the_carried(self) -> None:
        self.outcomes = [outcome for outcome in self.outcomes if outcome[1]]

    def count(self) -> None:
        for bandwidth, blocked_reason in self.outcomes:
            self.service.metrics.tally.add(bandwidth, blocked_reason)
