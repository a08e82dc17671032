"""Computing, connecting and releasing for a front end, counted for the metrics."""

import time
from dataclasses import dataclass, field

import orjson

from lbag.engine.connection import Connection
from lbag.engine.journaled import JournaledEngine
from lbag.engine.parts import connect_in_parts, resolve_demand
from lbag.engine.records.views import View, describe_path
from lbag.errors import Blocked
from lbag.runtime.service import Service
from lbag_client.models import ConnectionRequest, PathRequest
from lbag_client.wire.changes import ConnectionChange, DemandRequest


@dataclass
class Offers:
    """The requests of one call. They are counted only once its outcome is on disk."""

    service: Service
    outcomes: list[tuple[int, str | None]] = field(default_factory=list)

    def connect(
        self, engine: JournaledEngine, asked: ConnectionRequest, now: float
    ) -> tuple[bool, Connection]:
        """Whether the connection is new, which it is not for a retry, and the connection."""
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
        if is_new := state.revision > revision:
            self.outcomes.append((request.bandwidth, None))
        return is_new, connection

    def connect_in_parts(
        self, engine: JournaledEngine, asked: DemandRequest, now: float
    ) -> tuple[bool, list[Connection]]:
        """Like `connect`. Only the outcome is counted, and none of the splits that were tried."""
        network, revision = engine.state.network.document, engine.revision
        request, splits = resolve_demand(self.service.defaults, asked, network)
        started = time.perf_counter()
        try:
            parts = connect_in_parts(engine, request, splits, asked.id, now)
        except Blocked as blocked:
            self.outcomes.append((splits[0].size, blocked.reason))
            raise
        finally:
            self.service.metrics.compute_seconds.observe(time.perf_counter() - started)
        self.outcomes += [(p.request.bandwidth, None) for p in parts if p.revision > revision]
        return engine.revision > revision, parts

    def forget_the_carried(self) -> None:
        self.outcomes = [outcome for outcome in self.outcomes if outcome[1]]

    def count(self) -> None:
        for bandwidth, blocked_reason in self.outcomes:
            self.service.metrics.tally.add(bandwidth, blocked_reason)


async def connect(service: Service, asked: ConnectionRequest) -> tuple[bool, str, orjson.Fragment]:
    """Whether the connection is new, and its id and JSON."""
    sequencer, offers = service.sequencer, Offers(service)

    def run(engine: JournaledEngine, arrived_at: float) -> tuple[bool, str, orjson.Fragment]:
        is_new, connection = offers.connect(engine, asked, arrived_at)
        if connection.deadline is not None:
            engine.postpone_new_deadlines(sequencer.clock() - arrived_at)
        return is_new, connection.id, engine.json_of(connection)

    try:
        made = await sequencer.write_as_of_arrival(
            run, slow=service.may_take_long(asked, sequencer)
        )
    except Blocked:
        offers.count()
        raise
    offers.count()
    return made


async def confirm(service: Service, id: str) -> Connection:
    """It is honored if this call came before the deadline, however long it then waits."""

    def run(engine: JournaledEngine, arrived_at: float) -> Connection:
        engine.expire(arrived_at)
        return engine.confirm(id)

    return await service.sequencer.write_as_of_arrival(run, frees=True)


async def update(service: Service, id: str, change: ConnectionChange) -> Connection:
    # Unpinning one that is down searches for a path.
    return await service.sequencer.write(
        lambda engine: engine.update_connection(id, **dict(change)), slow=change.pinned is False
    )


async def release(service: Service, id: str) -> None:
    await service.sequencer.write_as_of_arrival(
        lambda engine, arrived_at: engine.release(id, now=arrived_at), frees=True
    )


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
