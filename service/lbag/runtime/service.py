"""What a front end works with: the settings, the metrics, and the sequencer while it is active."""

import time
from collections.abc import Callable
from contextlib import AbstractAsyncContextManager
from dataclasses import dataclass, field
from typing import Protocol

from lbag.engine.defaults import Defaults
from lbag.engine.state import State
from lbag.grooming.searches import Exact
from lbag.routing.request import Request, is_plain
from lbag.runtime.metrics import Metrics
from lbag.runtime.recent_events import DEFAULT_MOST_EVENTS, MOST_BYTES, RecentEvents
from lbag.runtime.sequencer import NotActive, Sequencer
from lbag.store.history.retention import Retention
from lbag.store.store import Store
from lbag_client.wire.pcep import PcepSession
from lbag_client.wire.requests import Traffic

# Up to here, `exact` is over in a few milliseconds, and a thread would cost more than it saves.
_QUICK_BUNDLES = 4_000
_QUICK_LAYERED_NODES = 50_000


class PcepFrontEnd(Protocol):
    """What the rest of the service knows of its PCEP server."""

    @property
    def address(self) -> str: ...

    def running(self) -> AbstractAsyncContextManager[None]: ...

    def sessions(self) -> list[PcepSession]: ...


@dataclass
class Service:
    defaults: Defaults = field(default_factory=Defaults)
    event_history: int = DEFAULT_MOST_EVENTS
    retention: Retention = field(default_factory=Retention)
    clock: Callable[[], float] = time.time
    metrics: Metrics = field(default_factory=Metrics)
    active: Sequencer | None = None
    why_not_active: str = "this instance is starting"
    pcep: PcepFrontEnd | None = None

    @property
    def sequencer(self) -> Sequencer:
        if self.active is None:
            raise NotActive(self.why_not_active)
        self.active.check_active()
        return self.active

    def new_sequencer(self, store: Store, state: State) -> Sequencer:
        lines = store.load_events(self.event_history, MOST_BYTES)
        recent = RecentEvents(state.revision, lines, self.event_history)
        note_commit_seconds = self.metrics.commit_seconds.observe
        return Sequencer(
            store,
            state,
            recent,
            self.retention,
            self.clock,
            note_commit_seconds,
            self.defaults.own_code,
        )

    def may_take_long(self, asked: Traffic | Request, sequencer: Sequencer) -> bool:
        algorithm = asked.algorithm.name if type(asked) is Request else asked.algorithm
        network = sequencer.engine.state.network
        return (
            (algorithm or self.defaults.algorithm) != Exact.name
            or not is_plain(asked, network)
            or not isinstance(self.defaults.policy, str)  # The user's own code may be slow.
            or callable(self.defaults.assignment)
            or network.converts_in_part
            or len(network.bundles) > _QUICK_BUNDLES
            or len(network.nodes) * network.document.wavelengths > _QUICK_LAYERED_NODES
        )
