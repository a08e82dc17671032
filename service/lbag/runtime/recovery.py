"""Failure, repair and re-optimization for a front end, for real or as a dry run.

Each gives its reply as JSON, since that is how a large one comes back from a worker most cheaply.
"""

from collections.abc import Callable, Mapping
from functools import partial

from lbag.engine.changes import Reaction
from lbag.engine.journaled import JournaledEngine
from lbag.engine.records.views import as_json, describe_outcomes, describe_reaction, describe_status
from lbag.engine.recovery.outages import elements_named, ids_by_kind
from lbag.engine.recovery.reoptimization import Reoptimization
from lbag.runtime.sequencer import Sequencer
from lbag_client.wire.changes import LinkChange, NodeChange, OutageRequest, ReoptimizeRequest


async def change_link(sequencer: Sequencer, id: str, change: LinkChange) -> bytes:
    return await _run(sequencer, partial(_change_link, id, change), change.dry_run)


async def change_node(sequencer: Sequencer, id: str, change: NodeChange) -> bytes:
    return await _run(sequencer, partial(_change_node, id, change), change.dry_run)


async def set_outage(sequencer: Sequencer, asked: OutageRequest) -> bytes:
    return await _run(sequencer, partial(_set_outage, asked), asked.dry_run)


async def reoptimize(sequencer: Sequencer, asked: ReoptimizeRequest) -> bytes:
    def move(engine: JournaledEngine, arrived_at: float) -> bytes:
        result = engine.reoptimize(**dict(asked), now=arrived_at)
        engine.postpone_new_deadlines(sequencer.clock() - arrived_at)
        return _moves(engine, asked, result)

    if asked.dry_run:
        return await sequencer.copies.run(partial(_foresee_moves, asked, sequencer.clock()))
    return await sequencer.write_as_of_arrival(move, slow=True)


async def _run(
    sequencer: Sequencer, operation: Callable[[JournaledEngine], bytes], dry_run: bool
) -> bytes:
    if dry_run:
        return await sequencer.copies.run(operation)
    return await sequencer.write(operation, slow=True)


def _change_link(id: str, change: LinkChange, engine: JournaledEngine) -> bytes:
    reaction = engine.change_link(id, change)
    status = change.status or describe_status(engine.links[id])
    return _reaction(engine, {"id": id}, status, change.dry_run, reaction)


def _change_node(id: str, change: NodeChange, engine: JournaledEngine) -> bytes:
    reaction = engine.set_node_status(id, change.status, dry_run=change.dry_run)
    return _reaction(engine, {"id": id}, change.status, change.dry_run, reaction)


def _set_outage(asked: OutageRequest, engine: JournaledEngine) -> bytes:
    reaction = engine.set_outage(**dict(asked))
    return _reaction(engine, named_by(asked, engine), asked.status, asked.dry_run, reaction)


def named_by(asked: OutageRequest, engine: JournaledEngine) -> dict[str, list[str]]:
    return ids_by_kind(elements_named(engine.state.network, asked.links, asked.nodes, asked.srlgs))


def _foresee_moves(asked: ReoptimizeRequest, now: float, engine: JournaledEngine) -> bytes:
    return _moves(engine, asked, engine.reoptimize(**dict(asked), now=now))


def _moves(engine: JournaledEngine, asked: ReoptimizeRequest, result: Reoptimization) -> bytes:
    about = {"revision": engine.revision, "dry_run": asked.dry_run}
    return as_json(about | vars(result) | {"moves": describe_outcomes(result.moves)})


def _reaction(
    engine: JournaledEngine,
    subject: Mapping[str, object],
    status: str,
    dry_run: bool,
    reaction: Reaction,
) -> bytes:
    about = {**subject, "status": status, "revision": engine.revision, "dry_run": dry_run}
    return as_json(about | describe_reaction(reaction))
