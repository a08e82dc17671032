"""Failure, repair and re-optimization: the routes that move live connections."""

from fastapi import Request, Response

from lbag.api.bodies import BODY_ERRORS
from lbag.api.dispatch import ItemId, new_router, service_of
from lbag.api.problems import documented
from lbag.api.replies import json_reply
from lbag.engine.changes import Reaction
from lbag.engine.journaled import JournaledEngine
from lbag.engine.records.views import describe_outcomes, describe_status
from lbag_client import models
from lbag_client.wire.changes import LinkChange, NodeChange, ReoptimizeRequest

router = new_router("failure and repair")


@router.patch(
    "/links/{id:id}",
    response_model=models.Reaction,
    responses=documented(*BODY_ERRORS, "not_found", "network_in_use"),
)
async def change_link(request: Request, id: ItemId, body: LinkChange) -> Response:
    """Fail or repair a link, or set its reserved wavelengths.

    Protected connections switch to their backups, and the others are rerouted or go `down`.
    """

    def change(engine: JournaledEngine) -> Response:
        reaction = engine.change_link(id, body)
        status = body.status or describe_status(engine.links[id])
        return _reply(engine, id, status, body.dry_run, reaction)

    return await service_of(request).sequencer.write(change, slow=True)


@router.patch(
    "/nodes/{id:id}",
    response_model=models.Reaction,
    responses=documented(*BODY_ERRORS, "not_found"),
)
async def change_node(request: Request, id: ItemId, body: NodeChange) -> Response:
    """Fail or repair a node. While it is down, none of its links can be used."""

    def change(engine: JournaledEngine) -> Response:
        reaction = engine.set_node_status(id, body.status, dry_run=body.dry_run)
        return _reply(engine, id, body.status, body.dry_run, reaction)

    return await service_of(request).sequencer.write(change, slow=True)


@router.post(
    "/reoptimize", response_model=models.Reoptimization, responses=documented(*BODY_ERRORS)
)
async def reoptimize(request: Request, body: ReoptimizeRequest) -> Response:
    """Move connections to better paths and empty thin lightpaths, make-before-break."""
    sequencer = service_of(request).sequencer

    def move(engine: JournaledEngine) -> Response:
        result = engine.reoptimize(**dict(body), now=sequencer.clock())
        about = {"revision": engine.revision, "dry_run": body.dry_run}
        return json_reply(about | vars(result) | {"moves": describe_outcomes(result.moves)})

    return await sequencer.write(move, slow=True)


def _reply(
    engine: JournaledEngine, id: str, status: str, dry_run: bool, reaction: Reaction
) -> Response:
    return json_reply(
        {
            "id": id,
            "status": status,
            "revision": engine.revision,
            "dry_run": dry_run,
            "connections": describe_outcomes(reaction.outcomes),
            "set_up": [lightpath.id for lightpath in reaction.set_up],
            "torn_down": [lightpath.id for lightpath in reaction.torn_down],
        }
    )
