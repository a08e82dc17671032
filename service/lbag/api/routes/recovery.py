"""Failure, repair and re-optimization: the routes that move live connections."""

from fastapi import Request, Response

from lbag.api import replays
from lbag.api.bodies import BODY_ERRORS
from lbag.api.dispatch import ItemId, new_router, service_of
from lbag.api.problems import documented
from lbag.api.replies import encoded_reply
from lbag.api.retries import done_once
from lbag.runtime import recovery
from lbag_client import models
from lbag_client.wire.changes import LinkChange, NodeChange, OutageRequest, ReoptimizeRequest

router = new_router("failure and repair")


@router.patch(
    "/links/{id:id}",
    response_model=models.Reaction,
    responses=documented(*BODY_ERRORS, "not_found", "network_in_use"),
)
@done_once(replays.reacted)
async def change_link(request: Request, id: ItemId, body: LinkChange) -> Response:
    """Fail or repair a link, begin or end its maintenance, or set its reserved wavelengths.

    Protected connections switch to their backups, and the others are rerouted or go `down`.
    """
    return encoded_reply(await recovery.change_link(service_of(request).sequencer, id, body))


@router.patch(
    "/nodes/{id:id}",
    response_model=models.Reaction,
    responses=documented(*BODY_ERRORS, "not_found"),
)
@done_once(replays.reacted)
async def change_node(request: Request, id: ItemId, body: NodeChange) -> Response:
    """Fail or repair a node. While it is down, none of its links can be used."""
    return encoded_reply(await recovery.change_node(service_of(request).sequencer, id, body))


@router.post(
    "/outages", response_model=models.Outage, responses=documented(*BODY_ERRORS, "unknown_node")
)
@done_once(replays.outage_set)
async def set_outage(request: Request, body: OutageRequest) -> Response:
    """Fail or repair many links and nodes, such as those of a duct, as one change.

    Nothing is moved onto one of them on its way off another.
    """
    return encoded_reply(await recovery.set_outage(service_of(request).sequencer, body))


@router.post(
    "/reoptimize", response_model=models.Reoptimization, responses=documented(*BODY_ERRORS)
)
async def reoptimize(request: Request, body: ReoptimizeRequest) -> Response:
    """Move connections to better paths and empty thin lightpaths, make-before-break."""
    return encoded_reply(await recovery.reoptimize(service_of(request).sequencer, body))
